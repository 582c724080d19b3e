//! The instructions of Quinix. A word is `op << 24 | d << 16 | a << 8 | b`.

use self::Operand::*;
use super::{IP, REGISTERS};
use crate::isa::table::{OperandKind, operations, spaced};

/// A field of an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    D,
    A,
    B,
    /// A whole word of its own.
    Value,
}

impl Operand {
    /// Where a register's number lies in the word.
    pub fn shift(self) -> Option<u32> {
        match self {
            D => Some(16),
            A => Some(8),
            B => Some(0),
            Value => None,
        }
    }
}

impl OperandKind for Operand {
    fn placeholder(self) -> &'static str {
        match self {
            D => "d",
            A => "a",
            B => "b",
            Value => "value",
        }
    }

    fn expected(self) -> &'static str {
        match self {
            D => "a register from r0 to r63",
            A | B => "a register",
            Value => "a number or `@label`",
        }
    }
}

operations! {
    operands: Operand;
    unnamed: [];

    Halt = 0, "halt", [], "Ends the program. Its result is r0.";
    Int = 1, "int", [A], "Raises interrupt number a. Number 0 returns from a handler.";
    Load = 2, "load", [D, A], "Sets d to the memory cell whose address is in a.";
    Store = 3, "store", [D, A], "Sets the memory cell whose address is in d to a.";
    Mov = 4, "mov", [D, A], "Sets d to a.";
    Constant = 5, "constant", [D, Value], "Sets d to a number or a label's address. The value takes a second word.";
    Add = 6, "add", [D, A, B], "Sets d to a + b. The result wraps.";
    Sub = 7, "sub", [D, A, B], "Sets d to a - b. The result wraps.";
    Mul = 8, "mul", [D, A, B], "Sets d to a * b. The result wraps.";
    Div = 9, "div", [D, A, B], "Sets d to a / b, unsigned. Dividing by 0 gives 0.";
    Mod = 10, "mod", [D, A, B], "Sets d to the remainder of a / b, unsigned. Dividing by 0 gives 0.";
    And = 11, "and", [D, A, B], "Sets d to the bits that are on in both a and b.";
    Or = 12, "or", [D, A, B], "Sets d to the bits that are on in a or b.";
    Not = 13, "not", [D, A], "Sets d to a with every bit flipped.";
    Shl = 14, "shl", [D, A, B], "Sets d to a shifted left by b. b counts modulo 32.";
    Shr = 15, "shr", [D, A, B], "Sets d to a shifted right by b. b counts modulo 32.";
    Eq = 16, "eq", [D, A, B], "Sets d to 1 if a equals b, and else to 0.";
    Neq = 17, "neq", [D, A, B], "Sets d to 1 if a differs from b, and else to 0.";
    Lt = 18, "lt", [D, A, B], "Sets d to 1 if a is less than b, and else to 0. Unsigned.";
    Gt = 19, "gt", [D, A, B], "Sets d to 1 if a is greater than b, and else to 0. Unsigned.";
    Jmp = 20, "jmp", [A], "Jumps to the address in a. It is a call if r0 holds the address after it.";
    Jz = 21, "jz", [A, B], "Jumps to the address in b if a is 0.";
    Jnz = 22, "jnz", [A, B], "Jumps to the address in b if a is not 0.";
    Nop = 23, "nop", [], "Does nothing.";
    Wait = 24, "wait", [], "Waits for the timer's interrupt. Its handler returns to this same instruction.";
    FAdd = 25, "fadd", [D, A, B], "Sets d to a + b, as floats.";
    FSub = 26, "fsub", [D, A, B], "Sets d to a - b, as floats.";
    FMul = 27, "fmul", [D, A, B], "Sets d to a * b, as floats.";
    FDiv = 28, "fdiv", [D, A, B], "Sets d to a / b, as floats.";
    FEq = 29, "feq", [D, A, B], "Sets d to 1 if the floats a and b are equal, and else to 0.";
    FLt = 30, "flt", [D, A, B], "Sets d to 1 if the float a is less than b, and else to 0.";
    FGt = 31, "fgt", [D, A, B], "Sets d to 1 if the float a is greater than b, and else to 0.";
    IToF = 32, "itof", [D, A], "Sets d to the float nearest to the signed number a.";
    UToF = 33, "utof", [D, A], "Sets d to the float nearest to the unsigned number a.";
    FToI = 34, "ftoi", [D, A], "Sets d to the float a, cut to a whole number. It wraps; NaN and infinities give 0.";
    RJmp = 35, "rjmp", [A], "Jumps a words from here. a is signed.";
    RJz = 36, "rjz", [A, B], "Jumps b words from here if a is 0.";
    RJnz = 37, "rjnz", [A, B], "Jumps b words from here if a is not 0.";
    SLt = 38, "slt", [D, A, B], "Sets d to 1 if a is less than b, and else to 0. Signed.";
    SGt = 39, "sgt", [D, A, B], "Sets d to 1 if a is greater than b, and else to 0. Signed.";
    SDiv = 40, "sdiv", [D, A, B], "Sets d to a / b, signed. Dividing by 0 gives 0.";
    SMod = 41, "smod", [D, A, B], "Sets d to the remainder of a / b, signed. Dividing by 0 gives 0.";
    Sar = 42, "sar", [D, A, B], "Sets d to a shifted right by b, keeping its sign. b counts modulo 32.";
    Word, ".word", [Value], "Is this word of machine code. stepback's disassembler uses it for a word that is no instruction.";
    Unpadded, ".unpadded", [], "Leaves out the zero words around the data. stepback's disassembler uses it for an image without them.";
}

impl Op {
    /// Its word, with every field 0.
    pub fn word(self) -> u32 {
        self.row().and_then(|row| row.code).unwrap_or(0) << 24
    }
}

/// The encoding as the manual shows it, such as `06 dd aa bb`.
pub fn pattern(row: &Row) -> String {
    let field =
        |kind: Operand| if row.operands.contains(&kind) { kind.placeholder().repeat(2) } else { "00".into() };
    row.code.map(|code| format!("{code:02x} {} {} {}", field(D), field(A), field(B))).unwrap_or_default()
}

pub fn raw_word(word: u32) -> String {
    format!("{} {word:#010x}", Op::Word.name())
}

pub fn number_text(value: u32) -> String {
    if value < 0x100 { value.to_string() } else { format!("{value:#x}") }
}

/// The instruction that these words start with, and its size, if that text assembles to the same words.
pub fn disassemble(words: &[u32]) -> Option<(String, usize)> {
    let word = *words.first()?;
    let row = Op::with_code(word >> 24)?.row()?;
    let operand = |kind: &Operand| match kind.shift().map(|shift| (word >> shift) as u8) {
        None => words.get(1).copied().map(number_text),
        Some(IP) if *kind != D => Some("ip".to_owned()),
        Some(number) => (number < REGISTERS).then(|| format!("r{number}")),
    };
    let operands = row.operands.iter().map(operand).collect::<Option<Vec<_>>>()?;
    let used = row
        .operands
        .iter()
        .filter_map(|kind| kind.shift())
        .fold(0xff00_0000, |used, shift| used | 0xff << shift);
    (word & !used == 0).then(|| (spaced(row.name, &operands), 1 + usize::from(row.op == Op::Constant)))
}
