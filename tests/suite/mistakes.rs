//! The mistakes that a beginner is likeliest to make. Each message says what is wrong and how to mend it.

use crate::sandbox::Sandbox;

#[rustfmt::skip]
const MISTAKES: &[(&str, &str, &str)] = &[
    ("hera", "a missing comma", "SET(R1 5)"),
    ("hera", "swapped operands", "SET(5, R1)"),
    ("hera", "base and offset swapped", "LOAD(R1, R2, 0)"),
    ("hera", "D_LABEL", "D_LABEL(x)\nINTEGER(1)"),
    ("hera", "a number for a register", "ADD(R1, R1, 1)"),
    ("hera", "a register for a number", "SET(R1, R2)"),
    ("hera", "a label's case", "LABEL(loop)\nBR(Loop)"),
    ("hera", "a label with a colon", "loop:\nHALT()"),
    ("hera", "no parentheses", "ADD R1, R2, R3"),
    ("hera", "a missing parenthesis", "SET(R1, 5\nHALT()"),
    ("hera", "a missing operand", "ADD(R1, R2)"),
    ("hera", "a register that does not exist", "SET(R16, 1)"),
    ("hera", "too large a number", "INC(R1, 100)"),
    ("hera", "another machine's mnemonic", "CMP(R1, R2)\nBEQ(R3)"),
    ("hera", "no parentheses anywhere", "SET R1, 5\nSET R2, 5\nADD R3, R1, R2\nHALT"),
    ("hera", "quotes from a PDF", "print(“hello”)"),
    ("hera", "a minus from a PDF", "SET(R1, −1)"),
    ("hera", "a soft hyphen from a web page", "AD\u{ad}D(R1, R1, R1)"),
    ("hera", "colours from a terminal", "\x1b[32mNOP()"),
    ("hera", "a library routine in the wrong case", "CALL(FP_alt, printInt)"),
    ("hera", "another language's comment", "SET(R1, 1) ; one more"),
    ("hera", "C++", "cout << R1 << endl;"),
    ("hera", "a forgotten halt", "CBON()\nLABEL(f)\nINC(R1, 1)\nRETURN(FP_alt, PC_ret)"),
    ("tsasm", "a missing comma", "MOV r0 #00000001"),
    ("tsasm", "a number without #", "MOV r0, 5"),
    ("tsasm", "a short binary number", "MOV r0, #101"),
    ("tsasm", "no braces", "PUSH r0"),
    ("tsasm", "no brackets", "LDR r0, r1"),
    ("tsasm", "a label without its colon", "loop\nMOV r0, #1"),
    ("tsasm", "flags that are not there", "CMP r0, r1\nMOV r0, #1"),
    ("as", "a label without @", "loop:\nbne R0 loop\nhlt"),
    ("as", "a number for a register", "add R0 1\nhlt"),
    ("as", "swapped operands", "ldc 5 R0\nhlt"),
    ("as", "a forgotten halt", "ldc R0 1\nprr R0"),
    ("as", "data without .data", "hlt\narray: 10"),
    ("as", "the wrong machine's syntax", "SET(R1, 5)\nHALT()"),
    ("stack", "a Forth word", "1 dup +"),
    ("stack", "a label without @", "end jump end:"),
    ("stack", "a missing operand", "1 +"),
    ("stack", "a forgotten index", "5 7 copy"),
    ("qasm", "a number for a register", "add r0 r0 1"),
    ("qasm", "a jump straight to a label", "@loop:\njmp @loop"),
    ("qasm", "a label without @", "loop:\nhalt"),
    ("qasm", "a float without f", "constant r0 1.5"),
    ("qasm", "a string in double quotes", "data @s \"hi\""),
];

#[test]
fn each_gets_a_message_that_says_how_to_mend_it() {
    for extension in ["hera", "tsasm", "as", "stack", "qasm"] {
        let message = |(_, name, source): &(&str, &str, &str)| {
            let file = format!("a.{extension}");
            let ran = Sandbox::with(&file, source).run(&format!("run {file}"));
            assert!(ran.err.contains("= help: "), "{name}: {ran:?}");
            format!("==== {name} (exit {})\n{}\n", ran.code, ran.err.trim_end())
        };
        let messages: Vec<String> =
            MISTAKES.iter().filter(|(each, ..)| *each == extension).map(message).collect();
        insta::assert_snapshot!(extension, messages.join("\n"));
    }
}

#[test]
fn the_caret_is_at_the_display_column_and_control_characters_are_shown_not_sent() {
    let ran = Sandbox::with("a.hera", "\t/* 字\x1b[2J */ SET(R99, 1)\n").run("check -q a.hera");
    insta::assert_snapshot!(ran.err);
}

#[test]
fn past_fifty_errors_there_is_a_count() {
    let ran = Sandbox::with("a.hera", "NOPE()\n".repeat(1200)).run("check a.hera");
    assert_eq!(ran.err.matches("error[").count(), 50);
    ran.fails(1, "1,150 more problems");
}
