//! Quinix, Zach Snow's 32-bit machine with interrupts and devices.

mod assemble;
mod code_file;
mod devices;
mod entry;
mod interrupts;
mod machine;
mod table;
#[cfg(test)]
mod tests;

use std::sync::{Arc, LazyLock};

use super::table::spaced;
use super::{Demo, Isa};
use crate::machine::{Address, Architecture, Register, RegisterInfo, StringLayout, WordType};

const REGISTERS: u8 = 64;
/// The number of `ip`, which can only be read.
const IP: u8 = 64;
/// By the compiler's convention.
const STACK_POINTER: Register = Register(63);
const MEMORY_SIZE: u32 = 0x40_0000;
/// Where the program is loaded. Interrupts and devices have the cells below.
const ORIGIN: Address = Address(0x1000);

pub static ISA: Isa = Isa {
    architecture: &ARCHITECTURE,
    extensions: &["qasm"],
    shares_extensions: false,
    loads_extra_files: false,
    include_variables: &[],
    flags: &[],
    demo: Demo {
        name: "digits-bug.qasm",
        text: include_str!("../../../sample-programs/quinix/digits-bug.qasm"),
    },
    assemble: |assembly| Arc::new(assemble::assemble(assembly)),
    machine_code: Some(code_file::FORMAT),
    #[cfg(test)]
    random_program: tests::random_program,
};

static ARCHITECTURE: LazyLock<Architecture> = LazyLock::new(|| Architecture {
    name: "quinix",
    title: "Quinix",
    about: "The 32-bit virtual machine of Zach Snow's Quinix, with its interrupts, timer and console.",
    instruction_bits: Some(32),
    raw_word: Some(".word"),
    registers: RegisterInfo::numbered("r", REGISTERS),
    pc_names: &["pc", "ip"],
    result_register: Some(Register(0)),
    reads_input: true,
    interrupt_return: Some("int"),
    strings: StringLayout::LengthFirst,
    clock_cell: Some(devices::CLOCK),
    line_comment: ";",
    operations: table::TABLE.iter().map(|row| row.doc(spaced, table::pattern(row))).collect(),

    ..Architecture::plain(WordType { bits: 32, signed: false })
});
