use super::ISA;
use crate::testing::{Dice, run};

pub fn random_program(dice: &mut Dice) -> String {
    let operation = |dice: &mut Dice| {
        let [d, n] = [(); 2].map(|()| dice.one_of("r1 r2 r3"));
        let x = dice.one_of("r1 r2 r3 #1 #2 #0xff pc");
        match dice.below(10) {
            0 => format!("MOV {d}, {x}"),
            1..=3 => format!("{} {d}, {n}, {x}", dice.one_of("ADD SUB LSL LSR")),
            4 | 5 => format!("{} {d}, [r0, #0x0{}]", dice.one_of("LDR STR STR"), dice.below(4)),
            6 => format!("{} {{{d}}}", dice.one_of("PUSH POP")),
            7 => format!("{} {n}, {}", dice.one_of("CBZ CBNZ"), dice.one_of("one two")),
            _ => format!("BL {}", dice.one_of("leaf inner")),
        }
    };
    let body = dice.lines(12, &["one:", "two:"], operation);
    format!(
        "MOV r7, #4\nagain:\n{body}SUB r7, r7, #1\nCBNZ r7, again\nB end\ninner: PUSH {{lr}}\nBL leaf\nPOP {{pc}}\nleaf: ADD r2, r2, r1\nBR lr\nend:\n"
    )
}

#[test]
fn a_return_past_a_caller_closes_both_frames() {
    let report = run(&ISA, "BL f\nB end\nf: MOV r1, lr\nBL g\ng: BR r1\nend:", "");
    assert_eq!((&report["status"], &report["calls"]), (&"halted".into(), &serde_json::json!([])));
}

#[test]
fn a_full_program_halts_by_running_past_its_last_index() {
    let report = run(&ISA, &"ADD r0, r0, #1\n".repeat(256), "");
    assert_eq!(
        (&report["status"], &report["pc"], &report["registers"]["r0"]),
        (&"halted".into(), &256.into(), &0.into())
    );
}

#[test]
fn a_program_in_typescript_may_have_a_name_and_only_the_first_runs() {
    let text = "/* InterpretProgram<`MOV r0, #1`> */ const s = \"it's `\";\nconst code = `\nMOV r0, #7` as const;\n\
        type A = InterpretProgram<typeof code>;\ntype B = InterpretProgram<`MOV r0, #9`>;";
    let report = run(&ISA, text, "");
    assert_eq!((&report["registers"]["r0"], &report["diagnostics"][0]["line"]), (&7.into(), &5.into()));
}

#[test]
fn a_short_label_without_its_colon_is_not_taken_for_part_of_a_mnemonic() {
    let error = crate::testing::try_load(Some(&ISA), crate::isa::Form::Source, b"n").err().unwrap();
    assert!(error.to_string().contains("write `n:`"), "{error}");
}
