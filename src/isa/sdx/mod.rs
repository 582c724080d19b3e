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
use crate::machine::{Architecture, RegisterInfo, WordType};

const REGISTERS: u8 = 4;
const MEMORY_SIZE: u32 = 256;

pub static ISA: Isa = Isa {
    architecture: &ARCHITECTURE,
    extensions: &["as"],
    shares_extensions: false,
    loads_extra_files: false,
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
    instruction_bits: Some(24),
    raw_word: Some(".word"),
    registers: RegisterInfo::numbered("R", REGISTERS),
    pc_names: &["pc", "ip"],
    has_calls: false,
    line_comment: "#",
    operations: table::TABLE.iter().map(|row| row.doc(spaced, table::pattern(row))).collect(),

    ..Architecture::plain(WordType { bits: 64, signed: true })
});
