use super::ISA;
use super::code_file::FORMAT;
use crate::isa::Form;
use crate::testing::{Dice, check, load, run, try_load};

pub fn random_program(dice: &mut Dice) -> String {
    let mut calls = 0;
    let operation = |dice: &mut Dice| {
        let [d, a, b] = [(); 3].map(|()| dice.one_of("r1 r2 r3"));
        calls += 1;
        match dice.below(18) {
            0 | 1 => format!("constant {d} {}", dice.one_of("0 1 2 -1 77 1.5f")),
            2..=5 => format!("{} {d} {a} {b}", dice.one_of("add sub mul div lt eq shl sar fadd")),
            6 | 7 => format!("constant r9 @{}\nstore r9 {a}", dice.one_of("a b c a b c a b two")),
            8 => format!("constant r9 @{}\nload {d} r9", dice.one_of("a b c")),
            9 | 10 => format!("constant r9 @{}\n{} {a} r9", dice.one_of("one two"), dice.one_of("jz jnz")),
            11 | 12 => format!("constant r9 @leaf\nconstant r0 @back{calls}\njmp r9\n@back{calls}:"),
            13 => format!(
                "constant r9 {}\nstore r9 {}",
                dice.one_of("0x300 0x303 0x305 0x403"),
                dice.one_of("r10 r11")
            ),
            14 => "int r11".to_owned(),
            15 => format!("constant r9 @a\nadd r9 r9 {a}\n{}", dice.pick(&["store r9 r1", "load r2 r9"])),
            16 => format!("constant r9 @two\nadd {d} {a} {b}\njmp r9"),
            _ => dice.one_of("nop nop wait").to_owned(),
        }
    };
    let body = dice.lines(12, &["@one:", "@two:"], operation);
    format!(
        "constant r8 4\nconstant r10 1\nconstant r11 2\nconstant r9 0x47\nconstant r12 @handler\nstore r9 r12\n@again:\n{body}\
        sub r8 r8 r10\nconstant r9 @again\njnz r8 r9\nhalt\n@leaf:\nadd r2 r2 r1\njmp r0\n\
        @handler:\nconstant r9 @c\nstore r9 r8\nconstant r9 0\nint r9\ndata @a 5\ndata @b 0\ndata @c 0 0\n"
    )
}

#[test]
fn any_image_survives_disassembly_and_assembly() {
    check(200, |dice| {
        let mut words: Vec<u32> = (0..dice.below(12))
            .map(|_| dice.word() & dice.pick(&[!0, 0x073f_3f00, 0x053f_0000, 0, 0]))
            .collect();
        words.extend(vec![0; dice.below(5)]);
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let text = (FORMAT.disassemble)(&try_load(Some(&ISA), Form::MachineCode, &bytes).ok().unwrap());
        assert_eq!(load(&ISA, &text).image.machine_code, words, "{text}");
    });
}

#[test]
fn the_timer_interrupts_a_busy_loop_and_the_clock_counts() {
    let text = "constant r1 0x47\nconstant r2 @tick\nstore r1 r2\nconstant r1 0x300\nconstant r2 3\nconstant r3 @spin\nstore r1 r2
        @spin: jmp r3\n@tick: constant r1 0x301\nload r0 r1\nhalt";
    let report = run(&ISA, text, "");
    assert_eq!(
        (&report["status"], &report["steps"], &report["registers"]["r0"]),
        (&"halted".into(), &30_010.into(), &3.into())
    );
}

#[test]
fn a_loop_that_waits_for_the_clock_is_not_endless_but_one_that_ignores_it_is() {
    assert_eq!(
        run(&ISA, "constant r1 0x301\nconstant r2 @spin\n@spin: load r0 r1\njz r0 r2\nhalt", "")["status"],
        "halted"
    );
    assert_eq!(run(&ISA, "constant r2 @spin\n@spin: jmp r2", "")["status"], "loop");
}

#[test]
fn a_fault_in_the_fault_handler_is_the_debuggers() {
    let report = run(
        &ISA,
        "constant r1 0x46\nconstant r2 @handler\nstore r1 r2\nconstant r3 -1\n@handler: load r4 r3",
        "",
    );
    assert_eq!(
        (&report["fault"]["kind"], &report["steps"], &report["memory"]["67"]),
        (&"invalid-address".into(), &5.into(), &4.into())
    );
}

#[test]
fn a_long_line_of_input_comes_in_parts_and_its_end_is_signalled() {
    let read = |register| format!("store r1 r2\nload {register} r3\n");
    let text = format!(
        "constant r1 0x403\nconstant r2 2\nconstant r3 0x405\n{}{}{}load r7 r1",
        read("r4"),
        read("r5"),
        read("r6")
    );
    let registers = &run(&ISA, &text, &format!("{}\n", "é".repeat(300)))["registers"];
    assert_eq!(
        ["r4", "r5", "r6", "r7"].map(|name| registers[name].as_u64().unwrap()),
        [253, 47, 0, 0xffff_ffff]
    );
}

#[test]
fn the_break_device_stops_the_debugger() {
    let report = run(&ISA, "constant r1 3\nint r1\nconstant r0 9", "");
    assert_eq!((&report["status"], &report["steps"]), (&"running".into(), &2.into()));
}

#[test]
fn a_stop_on_the_clock_fires_in_a_loop_that_is_otherwise_endless() {
    for stop in ["watch @0x301 / 3", "break 3 if @(r2 + 1) == 3", "break if @0x301 == 3"] {
        let program = load(&ISA, "constant r1 @spin\nconstant r2 0x300\n@spin: jmp r1");
        assert_eq!(crate::testing::after(program, &[stop, "continue"]).debugger.now().0, 30_000, "{stop}");
    }
}

#[test]
fn compiled_code_is_started_unless_it_starts_itself() {
    let functions = "@global::_init:\nconstant r5 3\njmp r0\n@global::main: ; not @global::main\nconstant r9 @global::main\njmp r0";
    let registers = &run(&ISA, functions, "")["registers"];
    assert_eq!(["r5", "r62", "r63"].map(|name| registers[name].as_u64().unwrap()), [3, 1, 0xf_ffff]);
    let own_start = format!("constant r0 @end\nconstant r1 @global::main\njmp r1\n@end: halt\n{functions}");
    assert_eq!(run(&ISA, &own_start, "")["steps"], 6);
}

#[test]
fn only_the_first_store_to_the_display_warns() {
    let report = run(&ISA, "constant r1 0x603\nstore r1 r1\nconstant r1 0x606\nstore r1 r1", "");
    assert!(
        matches!(&report["diagnostics"].as_array().unwrap()[..], [only] if only["code"] == "absent-device")
    );
}
