//! The machine instructions that an operation becomes.

use super::encoding::encode;
use super::table::Op;
use super::{PC_RET, RT};
use crate::machine::{Register, Value};

const CARRY_BIT: Value = super::CARRY_BIT as Value;
const CARRY_BLOCK_BIT: Value = super::CARRY_BLOCK_BIT as Value;

/// The words of one operation.
pub struct Expansion {
    pub words: Vec<u16>,
    /// The register that it overwrites without naming it.
    pub scratch: Option<Register>,
}

/// `to_label` says that the last operand of a branch or a call is an address, not a register.
pub fn expand(op: Op, operands: &[Value], to_label: bool) -> Expansion {
    let [x, y] = [0, 1].map(|index| operands.get(index).copied().unwrap_or(0));
    let set =
        |d: Value, n: Value| [encode(Op::SetLo, &[d, n & 0xff]), encode(Op::SetHi, &[d, n >> 8 & 0xff])];
    let flags = |a: Value| [encode(Op::FOff, &[CARRY_BIT]), encode(Op::Add, &[0, a, 0])];
    let subtract = |operands: [Value; 3]| vec![encode(Op::FOn, &[CARRY_BIT]), encode(Op::Sub, &operands)];
    let through = |scratch: Register, n: Value, last: u16| {
        let [low, high] = set(scratch.0.into(), n);
        Expansion { words: vec![low, high, last], scratch: Some(scratch) }
    };
    let words = match op {
        Op::Call if to_label => return through(PC_RET, y, encode(op, &[x, PC_RET.0.into()])),
        _ if to_label => return through(RT, x, encode(op, &[RT.0.into()])),
        Op::Not => return through(RT, 0xffff, encode(Op::Xor, &[x, RT.0.into(), y])),
        Op::Set => set(x, y).to_vec(),
        Op::SetRf => [set(x, y), flags(x)].concat(),
        Op::Flags => flags(x).to_vec(),
        Op::Cmp => subtract([0, x, y]),
        Op::Neg => subtract([x, 0, y]),
        Op::Move => vec![encode(Op::Or, &[x, y, 0])],
        Op::COn => vec![encode(Op::FOn, &[CARRY_BIT])],
        Op::COff => vec![encode(Op::FOff, &[CARRY_BIT])],
        Op::CbOn => vec![encode(Op::FOn, &[CARRY_BLOCK_BIT])],
        Op::CcbOff => vec![encode(Op::FOff, &[CARRY_BIT | CARRY_BLOCK_BIT])],
        Op::Halt => vec![encode(Op::BrR, &[0])],
        Op::Nop => vec![encode(Op::BrR, &[1])],
        Op::Opcode => vec![x as u16],
        _ => vec![encode(op, operands)],
    };
    Expansion { words, scratch: None }
}
