//! The instructions of SDX. A word is `op | first << 8 | second << 16`.

use self::Operand::*;
use super::REGISTERS;
use crate::isa::table::{OperandKind, operations, spaced};

/// What may stand in one position of an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    A,
    B,
    Byte,
    Raw,
}

impl OperandKind for Operand {
    fn placeholder(self) -> &'static str {
        match self {
            A => "a",
            B => "b",
            Byte | Raw => "n",
        }
    }

    fn expected(self) -> &'static str {
        match self {
            A | B => "a register",
            Byte => "a number or `@label`",
            Raw => "a number",
        }
    }
}

operations! {
    operands: Operand;
    unnamed: [];

    Hlt = 1, "hlt", [], "Ends the program.";
    Ldc = 2, "ldc", [A, Byte], "Sets a to n. n is 0 to 255, or @label.";
    Ldr = 3, "ldr", [A, B], "Sets a to the memory cell whose address is in b.";
    Cpy = 4, "cpy", [A, B], "Sets a to b.";
    Str = 5, "str", [A, B], "Sets the memory cell whose address is in b to a.";
    Add = 6, "add", [A, B], "Adds b to a.";
    Sub = 7, "sub", [A, B], "Takes b from a.";
    Beq = 8, "beq", [A, Byte], "Jumps to n if a is 0.";
    Bne = 9, "bne", [A, Byte], "Jumps to n if a is not 0.";
    Prr = 10, "prr", [A], "Prints a.";
    Prm = 11, "prm", [A], "Prints the memory cell whose address is in a.";
    Word, ".word", [Raw], "Is the word n of machine code. stepback's disassembler uses it for a word that is no instruction.";
}

/// The encoding as the manual shows it, such as `bb aa 06`.
pub fn pattern(row: &Row) -> String {
    let field =
        |index: usize| row.operands.get(index).map_or("00".into(), |kind| kind.placeholder().repeat(2));
    row.code.map(|code| format!("{} {} {code:02x}", field(1), field(0))).unwrap_or_default()
}

pub fn raw_word(word: u32) -> String {
    format!("{} {word:#08x}", Op::Word.name())
}

/// A text that assembles to exactly this word.
pub fn disassemble(word: u32) -> String {
    let [code, fields @ ..] = word.to_le_bytes();
    let text = Op::with_code(code.into()).and_then(Op::row).and_then(|row| {
        let (used, unused) = fields.split_at(row.operands.len());
        let operand = |(&kind, &field): (&Operand, &u8)| match kind {
            A | B => (field < REGISTERS).then(|| format!("R{field}")),
            Byte | Raw => Some(field.to_string()),
        };
        let operands = row.operands.iter().zip(used).map(operand).collect::<Option<Vec<_>>>()?;
        unused.iter().all(|&field| field == 0).then(|| spaced(row.name, &operands))
    });
    text.unwrap_or_else(|| raw_word(word))
}
