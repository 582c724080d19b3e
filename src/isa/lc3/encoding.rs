//! From a word to its instruction.

use std::sync::LazyLock;

use super::table::{IMMEDIATE, Op, Operand, Row, TABLE, spell};
use crate::machine::Register;

/// Words below this are branches on no flag, which do nothing.
pub const FIRST_EFFECTIVE: u16 = 0x0200;

/// A word, taken apart.
#[derive(Clone, Copy)]
#[repr(align(8))]
pub struct Decoded {
    pub op: Op,
    /// The registers in bits 11-9, 8-6 and 2-0.
    pub d: Register,
    pub a: Register,
    pub b: Register,
    /// The number or offset, sign-extended, or a trap's vector.
    pub n: u16,
    pub word: u16,
}

/// Every word's meaning. Programs may rewrite their code, so it is words that are decoded ahead, not
/// addresses.
pub type Decodings = [Decoded; 1 << 16];

pub fn decodings() -> &'static Decodings {
    static ALL: LazyLock<Box<Decodings>> = LazyLock::new(|| {
        let mut all: Vec<Decoded> = (0..=u16::MAX).map(unlisted).collect();
        for (row, code) in TABLE.iter().rev().filter_map(|row| Some((row, row.code? as u16))) {
            let free = row.operands.iter().fold(0, |mask, operand| mask | operand.mask());
            let subsets = std::iter::successors(Some(free), |bits| Some(bits.checked_sub(1)? & free));
            for word in subsets.map(|bits| code | bits) {
                all[usize::from(word)] = decode_as(row, word);
            }
        }
        all.try_into().unwrap_or_else(|_| Box::new([unlisted(0); 1 << 16]))
    });
    &ALL
}

pub fn decode(word: u16) -> Decoded {
    decodings()[usize::from(word)]
}

fn unlisted(word: u16) -> Decoded {
    let register = |shift: u32| Register((word >> shift & 7) as u8);
    let op = if word < FIRST_EFFECTIVE { Op::Nop } else { Op::Invalid };
    Decoded { op, d: register(9), a: register(6), b: register(0), n: word & Operand::Vector.mask(), word }
}

fn decode_as(row: &Row, word: u16) -> Decoded {
    let plain = Decoded { op: row.op, ..unlisted(word) };
    let signed = |bits: u32| ((word << (16 - bits)).cast_signed() >> (16 - bits)).cast_unsigned();
    match row.operands.last() {
        Some(Operand::Second) if word & IMMEDIATE != 0 => Decoded {
            op: if row.op == Op::Add { Op::AddNumber } else { Op::AndNumber },
            n: signed(5),
            ..plain
        },
        Some(Operand::Second) if word & 0b11000 != 0 => unlisted(word),
        Some(&last @ (Operand::Offset | Operand::Near | Operand::Far)) => {
            Decoded { n: signed(last.field().1), ..plain }
        }
        _ => plain,
    }
}

impl Decoded {
    /// The row that assembles to exactly this word.
    pub fn row(self) -> Option<&'static Row> {
        match self.op {
            Op::AddNumber => Op::Add.row(),
            Op::AndNumber => Op::And.row(),
            Op::Nop if self.word != 0 => None,
            op => op.row(),
        }
    }

    /// The address that its label stands for, if it has one and lies at `address`.
    pub fn target(self, address: u16) -> Option<u16> {
        matches!(self.row()?.operands.last()?, Operand::Near | Operand::Far)
            .then(|| address.wrapping_add(1).wrapping_add(self.n))
    }

    /// Whether it has the opcode that the book leaves free.
    pub fn is_reserved(self) -> bool {
        self.word >> 12 == 0b1101
    }

    pub fn is_branch(self) -> bool {
        (FIRST_EFFECTIVE..0x1000).contains(&self.word)
    }

    /// Whether the next word may run after it, at once or when a call returns.
    pub fn falls_through(self) -> bool {
        !matches!(self.op, Op::BrNzp | Op::Jmp | Op::Ret | Op::Rti | Op::Halt)
    }

    /// A text that assembles to exactly this word. Without a label, an offset is a number.
    pub fn text(self, label: Option<&str>) -> String {
        let Some(row) = self.row() else { return raw_word(self.word) };
        let number = || format!("#{}", self.n.cast_signed());
        let operand = |operand: &Operand| match operand {
            Operand::D | Operand::S => format!("R{}", self.d.0),
            Operand::A | Operand::Base => format!("R{}", self.a.0),
            Operand::Second if self.word & IMMEDIATE == 0 => format!("R{}", self.b.0),
            Operand::Near | Operand::Far => label.map_or_else(number, str::to_owned),
            Operand::Vector => format!("x{:02X}", self.n),
            _ => number(),
        };
        spell(row.name, &row.operands.iter().map(operand).collect::<Vec<_>>())
    }
}

pub fn raw_word(word: u16) -> String {
    format!("{} x{word:04X}", Op::Fill.name())
}
