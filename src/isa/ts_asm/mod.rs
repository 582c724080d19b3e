//! ts-asm, Jude Hunter's 8-bit ARM-like machine.

mod assemble;
mod immediate;
mod machine;
mod table;
#[cfg(test)]
mod tests;
mod typescript;

use std::sync::{Arc, LazyLock};

use super::{Demo, Isa};
use crate::machine::{Architecture, CodeStore, Register, RegisterInfo, StackGrowth, WordType};

const SP: Register = Register(8);
const LR: Register = Register(9);
/// Stands for the program counter in an instruction. The register of that number is never written, and reads as 0.
const PC: Register = Register(10);

/// The size of both the code space and the data memory.
const SPACE: u32 = 256;

pub static ISA: Isa = Isa {
    architecture: &ARCHITECTURE,
    extensions: &["tsasm", "ts"],
    shares_extensions: false,
    loads_extra_files: false,
    include_variables: &[],
    flags: &[],
    demo: Demo {
        name: "change-bug.tsasm",
        text: include_str!("../../../sample-programs/ts-asm/change-bug.tsasm"),
    },
    assemble: |assembly| Arc::new(assemble::assemble(assembly)),
    machine_code: None,
    #[cfg(test)]
    random_program: tests::random_program,
};

static ARCHITECTURE: LazyLock<Architecture> = LazyLock::new(|| {
    let mut registers = RegisterInfo::numbered("r", 8);
    registers.extend(["sp", "lr"].map(RegisterInfo::named));
    Architecture {
        name: "ts-asm",
        title: "ts-asm",
        about: "The 8-bit ARM-like machine that Jude Hunter wrote in TypeScript's type system.",
        registers,
        stack_pointer: Some(SP),
        stack_growth: StackGrowth::DownFromFree,
        code_store: CodeStore::Apart(SPACE),
        line_comment: "//",
        operations: table::TABLE.iter().map(|row| row.doc(table::spell, String::new())).collect(),

        ..Architecture::plain(WordType { bits: 8, signed: false })
    }
});
