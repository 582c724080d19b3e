use std::sync::Arc;

use serde_json::{Value, json};

use crate::isa::{self, Isa};
use crate::machine::Program;
use crate::testing::{self, Dice, after, says, try_load_with_hardware};

/// Declarations that take over some of a random program's own words, and interrupts that come at odd times.
pub fn random_hardware(dice: &mut Dice, isa: &'static Isa, text: &str) -> String {
    let program = testing::load(isa, text);
    let (architecture, image) = (&program.architecture, &program.image);
    let [a, b] = [1, 2].map(|index| &architecture.registers[index].name);
    let entries = |dice: &mut Dice| {
        let cell = image.data.start.0;
        let choices = [
            format!("{a} = get(x)"),
            format!("put(x, {b} + 64)"),
            format!("@{cell} = {a} + count"),
            "count = count + 1".into(),
            format!("R[x] = {b} / (count != 2)"),
            format!("{b} = ready(0)"),
        ];
        [(); 2].map(|()| dice.pick(&choices))
    };
    let width = architecture.instruction_bits.unwrap() as usize;
    let mut words: Vec<u32> = (0..3).map(|_| dice.pick(&image.machine_code) >> 1).collect();
    words.sort();
    words.dedup();
    let mut file = "state = ['count']\n".to_owned();
    for word in words {
        let (bits, also) = (format!("{word:0digits$b}x", digits = width - 1), dice.below(3) > 0);
        file += &format!("[[instruction]]\nbits = '{bits}'\nalso = {also}\ndo = {:?}\n", entries(dice));
    }
    for _ in 0..dice.below(3) {
        let when = dice.pick(&[
            "ready(1)".to_owned(),
            "$t % 37 == 5".into(),
            format!("ready(0) && {a} == 1"),
            format!("{b} != 0 && @{} != 0", image.data.start.0),
        ]);
        let saves = if architecture.interrupt_return.is_some() && dice.below(2) == 0 {
            "'pc', 'flags', 'registers'"
        } else {
            ""
        };
        let handler = dice.pick(program.listing.operations()).address.0;
        file += &format!(
            "[[interrupt]]\nwhen = '{when}'\nsaves = [{saves}]\ndo = ['count = get(1)', 'pc = {handler}']\n"
        );
    }
    file
}

/// A random program, half the time with random hardware if its machine can have any.
pub fn random_machine(dice: &mut Dice, isa: &'static Isa) -> (String, Arc<Program>) {
    let text = (isa.random_program)(dice);
    if isa.machine_code.is_none() || dice.below(2) == 0 {
        return (text.clone(), testing::load(isa, &text));
    }
    let hardware = random_hardware(dice, isa, &text);
    (format!("{text}\n{hardware}"), load(isa.name(), &text, &hardware))
}

fn load(isa: &str, text: &str, hardware: &str) -> Arc<Program> {
    try_load_with_hardware(isa::by_name(isa).unwrap(), text, hardware.as_bytes())
        .unwrap_or_else(|error| panic!("{error}"))
}

fn report(program: Arc<Program>, commands: &[&str]) -> Value {
    serde_json::from_str(&says(&mut after(program, commands), "info json")).unwrap()
}

const KEYS: &str = include_str!("../../sample-programs/hera-keyboards/hardware.toml");

#[test]
fn a_polling_loop_waits_as_of_its_first_round_on_the_keyboard_that_it_asks() {
    let (instructions, _) = KEYS.split_once("[[interrupt]]").unwrap();
    let program =
        load("hera", "SET(R5, 9)\nLABEL(poll) GETCHAR(R1, 2) FLAGS(R1) BZ(poll)\nHALT()", instructions);
    let mut session = testing::session(program, None, Default::default());
    assert!(says(&mut session, "continue").contains("waiting for input"));
    // The first round changes the flags and R11, so the second is the first that repeats.
    assert_eq!((session.debugger.now().0, session.debugger.timeline().awaited_keyboard().index()), (8, 2));
    says(&mut session, "keyboard 2 q");
    assert!(says(&mut session, "continue").contains("halted after 15 steps"));
}

#[test]
fn an_interrupt_stops_at_a_breakpoint_in_its_handler_and_shows_as_a_call() {
    let text = include_str!("../../sample-programs/hera-keyboards/echo.hera");
    let mut session =
        after(load("hera", text, KEYS), &["seek 30", "keyboard 1 hi", "seek 0", "break handler", "continue"]);
    assert_eq!(session.debugger.now().0, 30);
    assert!(says(&mut session, "backtrace").contains("called from an interrupt before line"));
    says(&mut session, "continue");
    assert!(says(&mut session, "why R2").contains("the interrupt after line"));
}

#[test]
fn an_interrupt_comes_in_the_step_that_changes_what_its_condition_reads() {
    let text = "LABEL(again) INC(R1, 1) STORE(R1, 9, R0) BRR(again) LABEL(stop) HALT()";
    for (when, time) in [("R1 == 50", 148), ("@9 == 50", 149), ("R1 > 48 && @(R1 - 41) == 50", 149)] {
        let hardware = format!("[[interrupt]]\nwhen = '{when}'\nsaves = ['pc']\ndo = ['pc = stop']");
        assert_eq!(report(load("hera", text, &hardware), &["continue"])["steps"], time + 1, "{when}");
    }
}

#[test]
fn a_loop_waits_for_a_key_that_an_interrupt_asks_for_after_a_register() {
    let hardware = "[[interrupt]]\nwhen = 'R1 == 1 && ready(1)'\ndo = ['R2 = get(1)']";
    let program = load("hera", "LABEL(again) SETLO(R1, 1) SETLO(R1, 0) BRR(again)", hardware);
    let mut session = testing::session(program, None, Default::default());
    assert!(says(&mut session, "continue").contains("waiting for input"));
}

#[test]
fn a_timer_comes_between_the_halves_of_an_operation_and_leaves_it_whole() {
    let timer = "[[interrupt]]\nwhen = '$t == 1'\nsaves = ['pc', 'registers']\ndo = ['pc = tick']";
    let report = report(
        load("hera", "SET(R1, 0x1234) HALT() LABEL(tick) SET(R1, 7) STORE(R1, 0, R0) RTI()", timer),
        &["continue"],
    );
    assert_eq!(
        (&report["registers"]["R1"], &report["memory"], &report["calls"]),
        (&json!(0x1234), &json!({"0": 7}), &json!([]))
    );
}

#[test]
fn a_fault_of_the_machines_own_instruction_takes_back_what_was_declared_with_it() {
    let also =
        "[[instruction]]\nbits = '00000001 00000000 00000011'\nalso = true\ndo = ['R2 = 5', 'put(0, 65)']";
    let report = report(load("sdx", "ldc R2 1\nsub R1 R2\nldr R0 R1", also), &["continue"]);
    assert_eq!(
        (&report["status"], &report["registers"]["R2"], &report["output"]),
        (&json!("fault"), &json!(1), &json!(""))
    );
}

#[test]
fn a_form_is_assembled_executed_and_explained_on_quinix_too() {
    let xor = "[[instruction]]\nform = 'xori d n'\nbits = '01000000 00dddddd nnnnnnnn nnnnnnnn'\ndo = ['R[d] = R[d] ^ n']";
    let mut session = after(load("quinix", "XORI r3 @end\n@end: halt", xor), &["step", "execute xori r3 1"]);
    assert_eq!(says(&mut session, "print :x r3"), "r3 = 0x00001000\n");
    assert_eq!(says(&mut session, "dis 0x40030007"), "40030007  xori r3 7\n");
    assert!(says(&mut session, "asm xori r3 65536").contains("from 0 to 65535"));
    assert!(says(&mut session, "doc xori").contains("Does R[d] = R[d] ^ n."));
}

#[test]
fn each_mistake_is_named() {
    let instruction = |rest: &str| format!("[[instruction]]\nbits = '0010 0100 rrrr 0000'\n{rest}\n");
    let many = (0..65).map(|n| format!("[[instruction]]\nbits = '{n:016b}'\ndo = []\n")).collect();
    for (file, message) in [
        (instruction("do = []\nalso_ = true"), "unknown field `also_`"),
        (instruction("do = ['R[r] = nothing']"), "`nothing` is not a register"),
        (instruction("do = ['R[r] + 1']"), "expected `PLACE = EXPR`"),
        (instruction("do = ['r = 1']"), "can be assigned"),
        (instruction("do = []\nform = 'X(q)'"), "no field `q`"),
        (instruction("do = []").repeat(2), "an earlier pattern takes every word"),
        ("[[interrupt]]\nwhen = 'get(0)'\ndo = []".into(), "cannot take a key"),
        ("state = ['SP']".into(), "names something already"),
        (many, "the limit is 64 instructions"),
        (" ".repeat(65 << 10), "limit of 64 KiB"),
    ] {
        let error = try_load_with_hardware(isa::ALL[0], "HALT()", file.as_bytes()).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
}
