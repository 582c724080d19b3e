//! The LC-3, the machine of Yale Patt and Sanjay Patel's *Introduction to Computing Systems*.

mod advice;
mod assemble;
mod block;
mod branches;
mod calls;
mod code_file;
mod cpu;
mod devices;
mod digits;
mod disassemble;
mod encoding;
mod labels;
mod landmarks;
mod link;
mod lint;
mod literal;
mod machine;
mod object;
mod operand;
mod reach;
mod read;
mod snippet;
mod state;
mod statement;
mod system;
mod table;
#[cfg(test)]
mod tests;
mod traps;

use std::sync::{Arc, LazyLock};

use super::{Demo, Flag, Isa, Takes};
use crate::machine::{Address, Architecture, FlagInfo, Notation, Options, Register, RegisterInfo, WordType};

const MEMORY_SIZE: u32 = 1 << 16;
/// The trap table and the interrupt table lie below it.
const SYSTEM_SPACE: u16 = 0x0200;
const USER_SPACE: u16 = 0x3000;
const DEVICES: u16 = 0xfe00;

const R0: Register = Register(0);
const STACK: Register = Register(6);
const LINK: Register = Register(7);
const NEGATIVE: Register = Register(8);
const ZERO: Register = Register(9);
const POSITIVE: Register = Register(10);

/// Graders start these at random. The last is not among them where the program starts with a stack.
static UNSET: [Register; 8] =
    [R0, Register(1), Register(2), Register(3), Register(4), Register(5), LINK, STACK];

#[inline(always)]
fn cell(address: u16) -> Address {
    Address(address.into())
}

/// Which edition of the book the machine follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edition {
    /// What runs the most programs of both.
    Either,
    Second,
    Third,
}

static EDITION: Flag = Flag::new(
    "edition",
    Takes::Number("N", 2..=3),
    "follow edition 2 or 3 of the book strictly, in traps, LEA and access to system space",
);

impl Edition {
    fn chosen(options: &Options) -> Self {
        match EDITION.number(options) {
            Some(2) => Self::Second,
            Some(3) => Self::Third,
            _ => Self::Either,
        }
    }
}

pub static ISA: Isa = Isa {
    architecture: &ARCHITECTURE,
    extensions: &["asm", "bin", "hex"],
    shares_extensions: true,
    loads_extra_files: true,
    include_variables: &[],
    flags: &[&EDITION],
    demo: Demo { name: "budget-bug.asm", text: include_str!("../../../sample-programs/lc3/budget-bug.asm") },
    assemble: |assembly| Arc::new(link::link(read::main_text(assembly), assembly)),
    machine_code: Some(code_file::FORMAT),
    #[cfg(test)]
    random_program: tests::random_program,
};

static ARCHITECTURE: LazyLock<Architecture> = LazyLock::new(|| Architecture {
    name: "lc3",
    title: "LC-3",
    about: "The 16-bit machine of Yale Patt and Sanjay Patel's book Introduction to Computing Systems.",
    instruction_bits: Some(16),
    raw_word: Some(".FILL"),
    registers: RegisterInfo::numbered("R", 8),
    flags: &[
        FlagInfo { name: "n", long_name: "negative", register: NEGATIVE },
        FlagInfo { name: "z", long_name: "zero", register: ZERO },
        FlagInfo { name: "p", long_name: "positive", register: POSITIVE },
    ],
    unset_registers: &UNSET,
    reads_input: true,
    polls: true,
    has_terminal: true,
    interrupt_return: Some("RTI"),
    notation: Notation::Textbook,
    line_comment: ";",
    operations: table::TABLE.iter().map(|row| row.doc(table::spell, table::pattern(row))).collect(),
    ..Architecture::plain(WordType { bits: 16, signed: false })
});
