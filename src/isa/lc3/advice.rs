//! What to say about a statement that the LC-3 does not have.

use super::labels::Labels;
use super::literal;
use super::statement::{Statement, Token};
use super::table::{Op, TABLE};
use crate::isa::Assembly;
use crate::isa::assembly::advice_for;
use crate::source::Diagnostic;
use crate::source::wording::quoted;

const ADVICE: &[(&str, &str)] = &[
    ("SUB", "`SUB` is PennSim's own; to subtract, negate with `NOT` and `ADD` of #1, then `ADD`"),
    ("MUL", "`MUL` is PennSim's own; multiply with a loop of `ADD`"),
    ("JMPT", "`JMPT` is PennSim's jump into user mode; use `JMP`, or `RTI` to leave supervisor mode"),
    ("RTT", "`RTT` is PennSim's return into user mode; use `RET`, or `RTI` to leave supervisor mode"),
    (
        ".EXTERNAL .EXTERN",
        "it asks a linker for another file's label, but each file has its own; put both blocks in one file, or `.FILL` the address and add the other file with `--load`",
    ),
    ("MOV MOVE", "`ADD R1, R2, #0` copies R2 to R1"),
    ("CLR CLEAR", "`AND R1, R1, #0` clears R1"),
    ("INC DEC", "`ADD R1, R1, #1` counts up, and `ADD R1, R1, #-1` counts down"),
    ("NEG", "`NOT R1, R1` and then `ADD R1, R1, #1` negate R1"),
    ("OR", "`NOT` both operands, `AND` them, and `NOT` the result"),
    ("DIV MOD", "divide with a loop that subtracts"),
    ("CMP", "subtract one from the other; the result sets the flags for `BRn`, `BRz` and `BRp`"),
    ("PUSH", "`ADD R6, R6, #-1` and then `STR R1, R6, #0` push R1"),
    ("POP", "`LDR R1, R6, #0` and then `ADD R6, R6, #1` pop R1"),
    ("CALL", "`JSR` calls a subroutine"),
    ("BRzn BRpn BRpz BRnpz BRznp BRzpn BRpnz BRpzn", "a branch names its flags in the order n, z, p"),
    (".WORD .DATA", "`.FILL` declares a word"),
    (".STRING .ASCIZ .ASCIIZ", "`.STRINGZ` declares a string"),
    (".ORG", "`.ORIG` gives a block's address"),
];

pub fn unknown_operation(name: &Token, operands: &[Token], assembly: &Assembly) -> Diagnostic {
    let error = assembly.unknown_operation(name.text, name.span, ADVICE);
    let comment = operands.first().and_then(|first| assembly.comment_advice(first.text));
    match Op::find(&format!(".{}", name.text)) {
        Some(row) => error.help(format!("a directive starts with a dot: `{}`", row.name)),
        None if operands.is_empty() && literal::number(name.text).is_some() => error
            .help(format!("to put a number in a cell, write {}", quoted(&format!(".FILL {}", name.text)))),
        None if is_advised(name.text) || near_miss(name.text).is_some() => error,
        None if comment.is_some() => error.help(comment),
        None if operands.len() == 1 && literal::number(operands[0].text).is_some() => {
            error.hint("if it is a label for this number, put `.FILL` between them")
        }
        None => error,
    }
}

fn is_advised(name: &str) -> bool {
    advice_for(name, ADVICE).is_some()
}

/// The operation without operands that a name is one slip away from.
fn near_miss(name: &str) -> Option<&'static str> {
    let name = Some(name).filter(|name| (3..8).contains(&name.len()))?.to_ascii_uppercase();
    // `OUT2` is a label on purpose.
    let is_near = |known: &&str| {
        strsim::osa_distance(&name, known) <= 1 && name.bytes().all(|byte| byte.is_ascii_alphabetic())
    };
    let bare = TABLE.iter().filter(|row| row.operands.is_empty() && row.code.is_some()).map(|row| row.name);
    bare.filter(|known| known.len() > 2).find(is_near).or((name == "RETURN").then_some("RET"))
}

/// Reports a line with no operation whose last label, which nothing uses, was likely meant as one.
pub fn check_lone_label(statement: &Statement, labels: &Labels, assembly: &mut Assembly) {
    let last = statement.labels.last().filter(|label| !label.has_colon && !labels.is_used(label.name.text));
    let Some(name) = last.map(|label| &label.name) else { return };
    if statement.operation.is_some() && (statement.op() != Some(Op::End) || Op::find(name.text).is_none()) {
        return;
    }
    if name.text.eq_ignore_ascii_case("RTT") {
        return assembly.report(unknown_operation(name, &[], assembly));
    }
    let help = match near_miss(name.text) {
        _ if statement.operation.is_some() => "put `.END` on a line of its own".to_owned(),
        Some(operation) => format!("did you mean `{operation}`? If it is a label, put a `:` after it"),
        None if statement.labels.iter().filter(|label| !label.has_colon).count() > 1 => {
            "if this line is a comment, start it with `;`".to_owned()
        }
        None => return,
    };
    let message = format!("{} is read as a label here, and nothing uses it", quoted(name.text));
    assembly.report(Diagnostic::warning("lone-label", name.span, message).help(help));
}
