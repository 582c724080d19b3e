//! The 4-register, 256-word machine of Greg Wilson's *Software Design by Example*.

mod assemble;
mod code_file;
mod machine;
mod table;
#[cfg(test)]
mod tests;

use std::sync::{Arc, LazyLock};

use super::table::spaced;
use super::{Demo, Isa};
use crate::machine::{Architecture, CodeStore, RegisterInfo, WordType};

const REGISTERS: u8 = 4;
const MEMORY_SIZE: u32 = 256;

pub static ISA: Isa = Isa {
    architecture: &ARCHITECTURE,
    extensions: &["as"],
    include_variables: &[],
    flags: &[],
    demo: Demo { name: "total-bug.as", text: include_str!("../../../sample-programs/sdx/total-bug.as") },
    assemble: |assembly| {
        assemble::assemble(assembly);
        Arc::new(machine::Sdx)
    },
    machine_code: Some(code_file::FORMAT),
    #[cfg(test)]
    random_program: tests::random_program,
};

static ARCHITECTURE: LazyLock<Architecture> = LazyLock::new(|| Architecture {
    name: "sdx",
    title: "SDX",
    about: "The 4-register, 256-word virtual machine of Greg Wilson's book Software Design by Example.",
    word: WordType { bits: 64, signed: true },
    instruction_bits: Some(24),
    raw_word: Some(".word"),
    registers: RegisterInfo::numbered("R", REGISTERS),
    flags: &[],
    pc_names: &["pc", "ip"],
    zero_register: None,
    stack_pointer: None,
    frame_pointer: None,
    result_register: None,
    has_calls: false,
    reads_input: false,
    has_operand_stack: false,
    code_store: CodeStore::InMemory,
    clock_cell: None,
    line_comment: "#",
    block_comment: None,
    operations: table::TABLE.iter().map(|row| row.doc(spaced, table::pattern(row))).collect(),
    library: Vec::new(),
});
