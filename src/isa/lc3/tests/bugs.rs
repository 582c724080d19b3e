//! What the bug finder reports, and the correct habits that it leaves alone.

use super::super::ISA;
use super::{edition, load_files};
use crate::machine::Options;
use crate::testing::{after, findings, load};

const STACK: &str =
    "LD R6, TOP\nJSR SUB\nHALT\nTOP .FILL xF000\nSUB ADD R6, R6, #-3\nSTR R7, R6, #0\nLDR R7, R6, #0";

fn found(body: &str) -> Vec<(&'static str, usize)> {
    findings(&ISA, &format!(".ORIG x3000\n{body}"))
}

fn codes(name: &str, text: &str, options: &Options) -> Vec<&'static str> {
    let session = after(load_files(&[(name, text.as_bytes())], options).unwrap(), &["lint"]);
    session.debugger.findings().iter().map(|finding| finding.code).collect()
}

#[test]
fn each_classic_bug_is_found_at_its_line() {
    let cases = [
        ("NOP\n.BLKW 2\n.FILL 5\nHALT", "ran-into-data", 2),
        ("BR DATA\nDATA .FILL #5\nHALT", "ran-into-data", 2),
        ("NOP\nMASK .FILL x5260\n.FILL 5\nHALT", "ran-into-data", 2),
        ("NOP\nNOP", "ran-into-data", 3),
        ("AND R1, R1, #0\nLEA R0, DONE\nBRp DONE\nDONE HALT", "stale-flags", 4),
        ("LDR R1, R2, #0\nHALT", "unwritten-read", 2),
        ("LDI R1, DATA\nBRz DONE\nDONE HALT\nDATA .FILL x4000", "unwritten-read", 3),
        (&format!("{STACK}\nRET"), "unbalanced-stack", 9),
        (&format!("{STACK}\nADD R6, R6, #4\nRET"), "unbalanced-stack", 10),
        ("AND R1, R1, #0\nST R1, DONE\nDONE NOP\nHALT", "code-overwritten", 3),
        ("AND R0, R0, #0\nADD R0, R0, #5\nOUT\nHALT", "bad-character", 4),
        ("AND R0, R0, #0\nOUT\nHALT", "bad-character", 3),
        ("LEA R0, TEXT\nPUTS\nHALT\nTEXT .FILL x41\n.FILL xF000\n.FILL 0", "bad-character", 3),
    ];
    for (body, code, line) in cases {
        assert_eq!(found(body), [(code, line)], "{body}");
    }
}

#[test]
fn correct_habits_raise_no_alarm() {
    let cases = [
        // A result slot, and a balanced frame.
        &format!("{STACK}\nADD R6, R6, #2\nRET"),
        &format!("{STACK}\nADD R6, R6, #3\nRET"),
        // Routines whose job is to move the stack.
        "LD R6, TOP\nJSR PUSH\nJSR PUSH\nJSR POP\nHALT\nTOP .FILL xF000\n\
        PUSH ADD R6, R6, #-2\nSTR R0, R6, #0\nRET\nPOP ADD R6, R6, #2\nRET",
        // A routine that sets up its own stack.
        "JSR MAIN\nHALT\nTOP .FILL xF000\nMAIN LD R6, TOP\nADD R6, R6, #-1\nSTR R7, R6, #0\nLDR R7, R6, #0\nRET",
        // A trap routine on the supervisor's stack.
        "TRAP x30\nHALT\nOWN ADD R6, R6, #-1\nSTR R7, R6, #0\nADD R6, R6, #1\nRTI\n.ORIG x30\n.FILL OWN",
        // Saving registers that were never set, in variables among the code.
        "JSR SUB\nHALT\nSAVE .BLKW 1\nSUB ST R1, SAVE\nAND R1, R1, #0\nLD R1, SAVE\nRET",
        "AND R1, R1, #0\nST R1, NEXT\nBRz DONE\nBRnp DONE\nNEXT .FILL x4000\nDONE HALT",
        // Code that the program writes, or that is written as a word.
        "LD R1, WORD\nST R1, SLOT\nSLOT .BLKW 1\n.FILL x5260\nHALT\nWORD .FILL x5260",
        "LEA R1, TEXT\nNEXT LDR R0, R1, #0\nOUT\nADD R1, R1, #1\nADD R0, R0, #0\nBRnp NEXT\nHALT\nTEXT .STRINGZ \"é\"",
        "LEA R0, DONE\nBRnzp DONE\nDONE HALT",
    ];
    for body in cases {
        assert_eq!(found(body), [], "{body}");
    }
}

#[test]
fn a_finding_has_the_time_of_its_step() {
    let session = after(load(&ISA, ".ORIG x3000\nAND R0, R0, #0\nADD R0, R0, #5\nOUT\nHALT"), &["lint"]);
    assert_eq!(session.debugger.findings()[0].time.0, 2);
}

#[test]
fn a_supervisor_is_given_its_stack() {
    assert_eq!(findings(&ISA, ".ORIG x0200\nSTR R6, R6, #-1\nHALT"), []);
}

#[test]
fn the_third_edition_may_count_on_lea() {
    let text = ".ORIG x3000\nAND R1, R1, #0\nLEA R0, DONE\nBRz DONE\nDONE HALT";
    let codes = [Options::default(), edition(2), edition(3)].map(|options| codes("a.asm", text, &options));
    assert_eq!(codes, [vec!["stale-flags"], vec![], vec![]]);
}

#[test]
fn a_variable_among_words_written_by_hand_is_no_code() {
    assert_eq!(codes("a.hex", "3000\n5020\n3001\n0E01\n0000\nF025", &Options::default()), [""; 0]);
}
