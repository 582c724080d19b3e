//! The dialects that the assembler takes, and what it says to the rest.

use super::super::ISA;
use super::cells;
use crate::isa::Form;
use crate::source::{Diagnostics, Sources};
use crate::testing::{load, try_load};

fn words(body: &str) -> Vec<u16> {
    cells(&load(&ISA, &format!(".ORIG x3000\n{body}"))).into_iter().map(|(_, word)| word).collect()
}

/// Each diagnostic's line, code and text.
fn problems(source: &str) -> Vec<(usize, &'static str, String)> {
    let list = |diagnostics: &Diagnostics, sources: &Sources| {
        let line = |span: Option<_>| span.map_or(0, |span| sources.position(span).line);
        diagnostics.iter().map(|each| (line(each.span), each.code, each.summary())).collect()
    };
    match try_load(Some(&ISA), Form::Source, source.as_bytes()) {
        Ok(program) => list(&program.warnings, &program.sources),
        Err(error) => list(&error.diagnostics, &error.sources),
    }
}

#[test]
fn each_dialect_gives_its_words() {
    let cases: &[(&str, &[u16])] = &[
        (".FILL -x1F\n.FILL 0x-1f\n.FILL #+7\n.FILL 0B11\n.FILL b-1", &[0xffe1, 0xffe1, 7, 3, 0xffff]),
        ("xA .FILL xA\nLD R0, xA\nADD R0, R0, xA", &[10, 0x21fe, 0x102a]),
        ("b1 ADD R0, R0, b1\n.FILL B1\n.FILL b10", &[0x1021, 0x3000, 2]),
        ("1ST .FILL 1st\nA-1 : BR a-1", &[0x3000, 0x0fff]),
        ("ONE TWO: THREE\nFOUR:RET\n.FILL TWO\n.FILL THREE", &[0xc1c0, 0x3000, 0x3000]),
        ("IN .BLKW 1\nADD: LD R0, in\nJSR ADD", &[0, 0x21fe, 0x4ffe]),
        ("SUB NOT R1 R1\nMUL\nJSR SUB\nJSR MUL\nRTT BR RTT", &[0x927f, 0x4ffe, 0x4ffe, 0x0fff]),
        ("R8 .FILL R8\nR1X .FILL r1x", &[0x3000, 0x3001]),
        ("BR xFFFF\nLDR R0, R0, xFFE0\nADD R0, R0, '\\n'", &[0x0fff, 0x6020, 0x102a]),
        (".STRINGZ\"é\\q\\0\\'\"", &[0xc3, 0xa9, 0x5c, 0x71, 0, 0x27, 0]),
        (".FILL '\\'\n.FILL ':'\n.FILL '''", &[0x5c, 0x3a, 0x27]),
        ("HERE .BLKW 2 HERE\n.BLKW x1, 'a'", &[0x3000, 0x3000, 0x61]),
        (
            ".FILL LAST\nLAST .END\nsay .ORIG first\nLAST HALT\nNEXT .ORIG x4000\n.FILL NEXT",
            &[0x3001, 0x4000],
        ),
        ("HALT\n.END\u{1a}", &[0xf025]),
    ];
    for &(body, expected) in cases {
        assert_eq!(words(body), expected, "{body}");
    }
}

#[test]
fn each_mistake_gets_one_message_that_says_what_to_do() {
    let cases = [
        ("LOOP SUB R1, R2, R3", "unknown-operation", "PennSim's own"),
        ("MUL R1, R2, R3", "unknown-operation", "PennSim's own"),
        ("JMPT R7", "unknown-operation", "PennSim's jump"),
        ("RTT", "unknown-operation", "PennSim's return"),
        (".EXTERNAL DATA", "unknown-operation", "`--load`"),
        ("BRzn DONE", "unknown-operation", "order n, z, p"),
        ("ADDD R1, R1, #1", "unknown-operation", "did you mean `ADD`"),
        ("X FILL #5", "unknown-operation", "`.FILL`"),
        ("X #5", "unknown-operation", "put `.FILL` between"),
        ("// add them", "unknown-operation", "comments start with `;`"),
        ("ADD R1, R1, #1 // one", "operand-count", "comments start with `;`"),
        ("OUT ADD R1, R1, #1", "two-operations", "put a `:`"),
        ("JMP DONE", "operand-kind", "`BRnzp DONE`"),
        ("JSR R2", "operand-kind", "`JSRR R2`"),
        ("LD R1, R2", "operand-kind", "`LDR d, b, #0`"),
        ("ADD RO, R1, #1", "operand-kind", "the letter O"),
        ("ADD R1, R1, DONE", "operand-kind", "with `LD`"),
        (".STRINGZ 'hello'", "operand-kind", "double quotes"),
        (".STRINGZ “hello”", "typographic-character", "replace it with `\"`"),
        (".STRINGZ \"a\\\"", "unclosed-string", "same line"),
        (".FILL 'ab'", "bad-literal", "`.STRINGZ`"),
        ("LD R1, x3100", "out-of-range", "a distance, not an address"),
        ("ADD R1, R1, #48", "out-of-range", "-16 to 15"),
        (".BLKW #-1", "out-of-range", "a count"),
        ("BR DONNE", "undefined-symbol", "did you mean `DONE`"),
        (".FILL FE00", "undefined-symbol", "`xFE00`"),
        ("BR ab\nAb HALT\naB HALT", "undefined-symbol", "`Ab` or `aB`"),
        (
            "LD R0, DONE\n.BLKW 300",
            "out-of-reach",
            "300 words ahead, and `LD` reaches 255; put a `.FILL DONE` nearby and use `LDI`",
        ),
        ("JSR DONE\n.BLKW 1024", "out-of-reach", "`JSRR`"),
        ("loop.2 ADD R1, R1, R1", "bad-label", "letters, digits"),
        ("R1: HALT", "bad-label", "a register"),
        ("AND R1, R1, #16", "negative-field", "means -16"),
        ("HLT", "lone-label", "did you mean `HALT`"),
        ("now add_them up", "lone-label", "start it with `;`"),
        ("HALT .END\n.ORIG x4000", "lone-label", "a line of its own"),
    ];
    for (body, code, says) in cases {
        let found = problems(&format!(".ORIG x3000\n{body}\nDONE HALT\nHALT\nHALT\n.END"));
        assert!(
            matches!(&found[..], [(2, found, text)] if *found == code && text.contains(says)),
            "{body}: {found:?}"
        );
    }
}

#[test]
fn labels_that_are_meant_get_no_warning() {
    assert_eq!(problems(".ORIG x3000\nMAIN\nBR HLT\nHLT\nOUT2\nRETN:\nHALT\nPUT .FILL 1\n"), []);
}

#[test]
fn a_missing_origin_is_one_error() {
    let found = problems("ADD R1, R1, #1\nLOOP BR LOOP\nHALT\n.END\n");
    assert!(matches!(found[..], [(1, "no-origin", _)]), "{found:?}");
}

#[test]
fn overlapping_blocks_cannot_use_up_memory() {
    let found = problems(&".ORIG 0\n.BLKW 65000\n".repeat(100));
    assert!(found.iter().any(|(_, code, _)| *code == "too-large"), "{found:?}");
}
