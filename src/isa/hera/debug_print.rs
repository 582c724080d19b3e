//! The debugging operations, which print for the programmer and have no machine code.

use std::fmt;

use super::cell;
use super::library::HEAP_POINTER;
use super::table::{Op, Operand, Row, spell};
use super::{FLAGS, SP};
use crate::machine::{Cpu, Machine, Observer, Purpose, Register, Value};

/// One debugging operation, with its operands.
pub struct DebugPrint {
    pub row: &'static Row,
    pub text: String,
    pub numbers: Vec<Value>,
}

impl DebugPrint {
    pub fn text<M: Machine<Word = u16>, O: Observer>(&self, mut cpu: Cpu<M, O>) -> String {
        let [first, second] = [0, 1].map(|index| self.numbers.get(index).map_or(0, |&number| number as u16));
        if self.row.op == Op::PrintReg {
            return register_line(first, cpu.get(Register(first as u8), Purpose::Output));
        }
        // Dumps show whatever is there, so they are not reads that the bug finder should doubt.
        let registers = |from: u16, to: u16| -> String {
            (from..=to).map(|number| register_line(number, cpu.peek(Register(number as u8)))).collect()
        };
        let flag = |index: usize| format!("{} = {}", FLAGS[index].name, cpu.peek(FLAGS[index].register));
        let flags = || (0..FLAGS.len()).map(flag).collect::<Vec<_>>().join(", ") + "\n";
        let value = |address: u16| cpu.memory().get(cell(address));
        let cell_line = |address: u16| format!("@{address:#06x} = {}\n", word_text(value(address)));
        let cells = |from: u16, count: u16| (0..count).map(move |offset| from.wrapping_add(offset));
        let used_to =
            |last: u16| (0..=last).filter(|&address| value(address) != 0).map(cell_line).collect::<String>();
        let dump = || registers(1, 15) + &flags();
        match self.row.op {
            Op::Print => self.text.clone(),
            Op::Println => format!("{}\n", self.text),
            Op::PrintRegs => registers(first.min(second), first.max(second)),
            Op::PrintFlag => flag(usize::from(first).min(FLAGS.len() - 1)) + "\n",
            Op::PrintFlags => flags(),
            Op::PrintStack => cells(0, cpu.peek(SP)).map(cell_line).collect(),
            Op::PrintMem => cells(first, second).map(|address| word_text(value(address)) + "\n").collect(),
            Op::PrintMemWithAddr => cells(first, second).map(cell_line).collect(),
            Op::PrintLots => dump() + &cells(0, first).map(cell_line).collect::<String>(),
            Op::DumpWithMem => dump() + &used_to(u16::MAX),
            Op::DumpWithPreheap => dump() + &used_to(HEAP_POINTER - 1),
            _ => dump(),
        }
    }
}

impl fmt::Display for DebugPrint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let operand = |(&kind, number): (&Operand, &Value)| match kind {
            Operand::Text => format!("{:?}", self.text),
            _ if kind.is_register() => format!("R{number}"),
            _ => number.to_string(),
        };
        f.write_str(&spell(
            self.row.name,
            &self.row.operands.iter().zip(&self.numbers).map(operand).collect::<Vec<_>>(),
        ))
    }
}

fn register_line(number: u16, value: u16) -> String {
    format!("R{number} = {}\n", word_text(value))
}

/// A word as hera-py prints it, Python's way of quoting included.
fn word_text(value: u16) -> String {
    let extra = match value {
        0x27 => " = \"'\"".to_owned(),
        0x5c => " = '\\\\'".to_owned(),
        0x20..=0x7e => format!(" = '{}'", char::from(value as u8)),
        0x8000.. => format!(" = {}", value.cast_signed()),
        _ => String::new(),
    };
    format!("{value:#06x} = {value}{extra}")
}
