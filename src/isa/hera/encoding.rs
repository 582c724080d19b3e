//! Between words of machine code and decoded instructions, by the table.

use super::table::{ALIASES, Op, Operand, Row, TABLE, spell};
use super::{CARRY_BIT, SP};
use crate::expr::extract;
use crate::hardware::deposit;
use crate::isa::table::OperandKind;
use crate::machine::{OperationDoc, Register, Value};

/// An instruction with its fields taken apart, ready to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(8))]
pub struct Decoded {
    pub op: Op,
    pub d: Register,
    pub a: Register,
    pub b: Register,
    /// The number in it, sign-extended where it has a sign.
    pub n: u16,
    pub word: u16,
}

impl Decoded {
    /// One that has no machine code. `n` says which debugging operation or routine it is.
    pub fn without_code(op: Op, n: u16) -> Self {
        Self { op, d: Register(0), a: Register(0), b: Register(0), n, word: 0 }
    }
}

fn bias(operand: Operand) -> Value {
    (operand == Operand::Delta).into()
}

/// The operands must be in range.
pub fn encode(op: Op, operands: &[Value]) -> u16 {
    let Some(row) = op.row() else { return 0 };
    let field = |(&kind, &value): (&Operand, &Value)| -> u16 {
        deposit((value - bias(kind)) as u32, kind.field().into()) as u16
    };
    row.operands
        .iter()
        .zip(operands)
        .map(field)
        .fold(row.code.unwrap_or(0) as u16, |word, field| word | field)
}

fn operand(kind: Operand, word: u16) -> Value {
    let raw = extract(word.into(), kind.field().into());
    if kind == Operand::Relative { (raw as i8).into() } else { Value::from(raw) + bias(kind) }
}

/// A word that is no instruction becomes `OPCODE`.
pub fn decode(word: u16) -> Decoded {
    let matches = |row: &&Row| {
        let fields = row.operands.iter().fold(0, |fields, kind| fields | kind.field());
        row.code == Some((word & !fields).into())
    };
    let mut decoded = Decoded { word, ..Decoded::without_code(Op::Opcode, word) };
    let Some(row) = TABLE.iter().find(matches) else { return decoded };
    decoded.op = row.op;
    for &kind in row.operands {
        let value = operand(kind, word);
        match kind {
            Operand::D => decoded.d = Register(value as u8),
            Operand::A => decoded.a = Register(value as u8),
            Operand::B | Operand::Target => decoded.b = Register(value as u8),
            Operand::Byte => decoded.n = value as i8 as u16,
            _ => decoded.n = value as u16,
        }
    }
    decoded
}

/// Gives the first instruction of each `SET`, `CMP` and `CALL` of a label the operands of the others, so that one
/// dispatch serves them all. The others stay as they are, for a run that pauses or jumps between them.
pub fn pair_up(code: &mut [Decoded]) {
    for index in 1..code.len() {
        let (first, second) = (code[index - 1], code[index]);
        code[index - 1] = match (first.op, second.op) {
            // A write to SP may warn.
            (Op::SetLo, Op::SetHi) if first.d == second.d && first.d != SP => {
                let set = Decoded { op: Op::SetLoHi, n: second.n << 8 | first.n & 0xff, ..first };
                match code.get(index + 1) {
                    Some(&Decoded { op: Op::Call, a, b, .. }) => Decoded { op: Op::SetCall, a, b, ..set },
                    _ => set,
                }
            }
            (Op::FOn, Op::Sub) if first.n == CARRY_BIT => {
                Decoded { op: Op::COnSub, word: first.word, ..second }
            }
            _ => first,
        };
    }
}

pub fn disassemble(word: u16) -> String {
    let Some(row) = decode(word).op.row().filter(|row| row.code.is_some()) else {
        return raw_word(word.into());
    };
    let text = |&kind: &Operand| {
        let prefix = if kind.is_register() || kind == Operand::Target { "R" } else { "" };
        format!("{prefix}{}", operand(kind, word))
    };
    spell(row.name, &row.operands.iter().map(text).collect::<Vec<_>>())
}

pub fn raw_word(word: u32) -> String {
    format!("OPCODE({word:#06x})")
}

/// The encoding as the manual shows it, such as `1010 dddd aaaa bbbb`.
fn pattern(row: &Row) -> String {
    let Some(code) = row.code else { return String::new() };
    let letter = |bit: u32| match row.operands.iter().find(|kind| kind.field() >> bit & 1 == 1) {
        Some(kind) => kind.placeholder(),
        None => ["0", "1"][code as usize >> bit & 1],
    };
    [12, 8, 4, 0].map(|low| (low..low + 4).rev().map(letter).collect::<String>()).join(" ")
}

pub fn docs() -> Vec<OperationDoc> {
    let doc = |row: &Row| row.doc(spell, pattern(row));
    let aliases = ALIASES.iter().filter_map(|&(name, op)| {
        let original = doc(op.row()?);
        let (form, help) =
            (original.form.replacen(&original.name, name, 1), format!("Another name for {}.", original.name));
        Some(OperationDoc { name: name.to_owned(), form, help, ..original })
    });
    TABLE.iter().map(doc).chain(aliases).collect()
}
