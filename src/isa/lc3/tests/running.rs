//! The corners of the machine that the conformance cases leave out.

use serde_json::{Value, json};

use super::super::ISA;
use super::{edition, load_files};
use crate::machine::{Options, Program};
use crate::testing::{after, load, run, says, session};
use crate::timeline::Settings;

fn report(body: &str, input: &str) -> Value {
    run(&ISA, &format!(".ORIG x3000\n{body}"), input)
}

fn report_of(program: std::sync::Arc<Program>) -> Value {
    serde_json::from_str(&says(&mut after(program, &["continue"]), "info json")).unwrap()
}

#[test]
fn a_program_that_loses_its_way_is_told_how() {
    let cases = [
        (
            "ADD R1, R1, #1\nNOT R1, R1\n.STRINGZ \"x\"",
            "past `NOT R1, R1` at line 3 until xFE00",
            "`HALT` missing",
        ),
        ("BR DONE\nHALT\nDONE .END", "`BR DONE` at line 2 led to x3002", "`HALT` missing"),
        ("JSR SUB\nHALT\nSUB AND R7, R7, #0\nRET", "`RET` at line 5 led to x0000", "R7 held no return"),
        ("LD R1, FAR\nJSRR R1\nHALT\nFAR .FILL x5000", "`JSRR R1` at line 3 led to x5000", "`--load`"),
        ("ADD R1, R1, #1\nDATA .FILL #-1", "xFFFF at x3001 is not an instruction", "data, from line 3"),
        ("TRAP 25", "no trap x19", "`TRAP x25`"),
    ];
    for (body, what, why) in cases {
        let message = report(body, "")["fault"]["message"].to_string();
        assert!(message.contains(what) && message.contains(why), "{message}");
    }
}

#[test]
fn system_space_runs_where_it_was_loaded_or_written() {
    let body = "LD R1, LOW\nSTR R0, R1, #0\nLD R2, BACK\nSTR R2, R1, #1\nJSRR R1\nADD R1, R1, #2\nJMP R1\n\
        LOW .FILL x1000\nBACK RET\n.ORIG x1002\n.BLKW 2";
    let report = report(body, "");
    assert_eq!((&report["fault"]["kind"], &report["pc"]), (&json!("invalid-address"), &json!(0x1004)));
}

#[test]
fn the_third_edition_gives_a_forbidden_fetch_to_the_handler() {
    let source = b".ORIG x3000\nLD R1, LOW\nJMP R1\nLOW .FILL ON\n.ORIG x0102\n.FILL ON\n.ORIG x1000\nON LDR R2, R6, #0\nHALT";
    let report = report_of(load_files(&[("a.asm", source)], &edition(3)).unwrap());
    assert_eq!((&report["steps"], &report["registers"]["R2"]), (&json!(5), &json!(0x1000)));
}

#[test]
fn a_supervisor_has_no_stack_in_the_second_edition() {
    let stack = |options| {
        report_of(load_files(&[("a.asm", b".ORIG x0200\nHALT")], &options).unwrap())["registers"]["R6"]
            .clone()
    };
    assert_eq!([stack(Options::default()), stack(edition(2))], [0x3000, 0]);
}

#[test]
fn no_branch_is_taken_while_every_flag_is_off() {
    let report = report(
        "LD R0, USER\nSTI R0, PSR\nBR DONE\nADD R1, R1, #1\nDONE HALT\nUSER .FILL x8000\nPSR .FILL xFFFC",
        "",
    );
    assert_eq!(report["registers"]["R1"], 1);
}

#[test]
fn output_is_bytes() {
    let report =
        report("LEA R0, TEXT\nPUTS\nLD R0, STRAY\nOUT\nHALT\nSTRAY .FILL xE9\nTEXT .STRINGZ \"字\\r\"", "");
    assert_eq!(report["output"], "字\ré");
}

#[test]
fn a_jump_closes_every_call_that_it_leaves() {
    let report = report("JSR OUTER\nHALT\nOUTER ADD R5, R7, #0\nJSR INNER\nINNER ADD R7, R5, #0\nRET", "");
    assert_eq!((&report["calls"], &report["diagnostics"]), (&json!([]), &json!([])));
}

#[test]
fn a_call_made_by_hand_is_no_wrong_return() {
    let report =
        report("JSR OUTER\nHALT\nOUTER ADD R5, R7, #0\nLEA R7, BACK\nBR INNER\nBACK JMP R5\nINNER RET", "");
    assert_eq!((&report["status"], &report["diagnostics"]), (&json!("halted"), &json!([])));
}

const COUNTS_BETWEEN_KEYS: &str = ".ORIG x3000\nLD R0, ON\nSTI R0, KBSR\nSPIN ADD R1, R1, #1\nBR SPIN\n\
    KEY LDI R2, KBDR\nRTI\nON .FILL x4000\nKBSR .FILL xFE00\nKBDR .FILL xFE02\n.ORIG x0180\n.FILL KEY";

#[test]
fn keys_interrupt_a_gap_apart_in_either_direction() {
    let mut session = session(load(&ISA, COUNTS_BETWEEN_KEYS), Some("abc"), Settings::default());
    says(&mut session, "break KEY");
    let times = ["continue", "continue", "continue", "reverse-continue"].map(|command| {
        says(&mut session, command);
        serde_json::from_str::<Value>(&says(&mut session, "info json")).unwrap()["steps"].clone()
    });
    assert_eq!(times, [10_003, 20_005, 30_007, 20_005]);
    assert!(says(&mut session, "why R6").contains("the interrupt before line"));
}

#[test]
fn a_key_with_no_handler_is_a_fault() {
    let report = run(&ISA, &COUNTS_BETWEEN_KEYS.replace(".FILL KEY", ""), "a");
    assert_eq!((&report["fault"]["kind"], &report["steps"]), (&json!("invalid-interrupt"), &json!(10_002)));
}

#[test]
fn typed_operations_all_see_labels_from_the_present_address() {
    let program = load(&ISA, ".ORIG x3000\nHALT\nFIVE .FILL #5");
    let mut session = after(program, &["execute LD R1, five; LD R2, FIVE; ADD R3, R1, R2"]);
    assert_eq!(says(&mut session, "print :d R3"), "R3 = 10\n");
    assert!(says(&mut session, "execute .BLKW 2").contains("labels and data belong"));
}

#[test]
fn a_later_file_wins_and_each_keeps_its_labels() {
    let files: [(&str, &[u8]); 2] = [
        ("main.asm", b".ORIG x3000\nLD R1, X\nHALT\nX .FILL 1\nY .FILL 2"),
        ("data.asm", b".ORIG x3002\nY .FILL X\nX .FILL 0"),
    ];
    let program =
        load_files(&files, &Options { extra_files: vec!["data.asm".into()], ..Options::default() }).unwrap();
    let warnings: Vec<_> = program.warnings.iter().map(|warning| warning.message.as_str()).collect();
    assert_eq!(
        warnings,
        ["the block at x3002 in data.asm replaces x3002 to x3003 of the block at x3000 in main.asm"]
    );
    assert_eq!(report_of(program)["registers"]["R1"], 0x3003);
}

#[test]
fn a_cell_is_not_said_to_be_declared_in_another_block() {
    let mut session = after(load(&ISA, ".ORIG x3000\nHALT\nNEAR .FILL 1\n.ORIG x4000\n.FILL 2"), &[]);
    assert!(says(&mut session, "why @NEAR").contains("as declared at line 3"));
    assert!(!says(&mut session, "why @x4000").contains("as declared"));
}
