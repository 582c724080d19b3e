//! StackAssembly, Hanno Braun's stack language.

mod assemble;
mod machine;
mod table;
#[cfg(test)]
mod tests;

use std::sync::{Arc, LazyLock};

use super::{Demo, Flag, Isa, Takes};
use crate::machine::{Architecture, CodeStore, MAX_CELLS, WordType};

const DEFAULT_MEMORY_WORDS: u32 = 1024;
static MEMORY: Flag = Flag::new("memory", Takes::Number("WORDS", 1..=MAX_CELLS), "the size of memory");

pub static ISA: Isa = Isa {
    architecture: &ARCHITECTURE,
    extensions: &["stack"],
    shares_extensions: false,
    loads_extra_files: false,
    include_variables: &[],
    flags: &[&MEMORY],
    demo: Demo {
        name: "average-bug.stack",
        text: include_str!("../../../sample-programs/stack/average-bug.stack"),
    },
    assemble: |assembly| Arc::new(assemble::assemble(assembly)),
    machine_code: None,
    #[cfg(test)]
    random_program: tests::random_program,
};

static ARCHITECTURE: LazyLock<Architecture> = LazyLock::new(|| Architecture {
    name: "stack",
    title: "StackAssembly",
    about: "Hanno Braun's minimal stack language, as in version 1.0.2 of the stack-assembly crate.",
    has_operand_stack: true,
    // More operators than a source file can hold.
    code_store: CodeStore::Apart(1 << 24),
    line_comment: "#",
    operations: table::TABLE.iter().map(|row| row.doc(table::spell, String::new())).collect(),

    ..Architecture::plain(WordType { bits: 32, signed: true })
});
