//! HERA 2.4, the Haverford Educational RISC Architecture.

mod argument;
mod assemble;
mod code_file;
mod constant;
mod debug_print;
mod encoding;
mod expand;
mod expanded;
mod flags;
mod lexer;
mod library;
mod lint;
mod machine;
mod macros;
mod preprocess;
mod statement;
mod table;
#[cfg(test)]
mod tests;

use std::sync::{Arc, LazyLock};

use super::{Demo, Isa};
use crate::machine::{
    Address, Architecture, CodeStore, FlagInfo, Register, RegisterInfo, StackGrowth, StringLayout, WordType,
};

mod grammar {
    /// The parser of tokens and statements.
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/hera.pest"]
    pub struct Grammar;
}

const R0: Register = Register(0);
const RT: Register = Register(11);
const FP_ALT: Register = Register(12);
const PC_RET: Register = Register(13);
const FP: Register = Register(14);
const SP: Register = Register(15);

const SIGN: Register = Register(16);
const ZERO: Register = Register(17);
const OVERFLOW: Register = Register(18);
const CARRY: Register = Register(19);
const CARRY_BLOCK: Register = Register(20);

/// In the order of their bits.
const FLAGS: [FlagInfo; 5] = [
    FlagInfo { name: "s", long_name: "sign", register: SIGN },
    FlagInfo { name: "z", long_name: "zero", register: ZERO },
    FlagInfo { name: "v", long_name: "overflow", register: OVERFLOW },
    FlagInfo { name: "c", long_name: "carry", register: CARRY },
    FlagInfo { name: "cb", long_name: "carry-block", register: CARRY_BLOCK },
];

const CARRY_BIT: u16 = 8;
const CARRY_BLOCK_BIT: u16 = 16;

/// The size of both the code space and the data memory.
const SPACE: u32 = 1 << 16;
const DATA_START: u16 = 0xc001;
const BIG_STACK_DATA_START: u16 = 0xc167;

#[inline(always)]
fn cell(address: u16) -> Address {
    Address(address.into())
}

pub static ISA: Isa = Isa {
    architecture: &ARCHITECTURE,
    extensions: &["hera"],
    shares_extensions: false,
    loads_extra_files: false,
    include_variables: &["HERA_PY_DIR", "HERA_C_DIR"],
    flags: flags::ALL,
    demo: Demo {
        name: "squares-bug.hera",
        text: include_str!("../../../sample-programs/hera/squares-bug.hera"),
    },
    assemble: |assembly| Arc::new(assemble::assemble(assembly)),
    machine_code: Some(code_file::FORMAT),
    #[cfg(test)]
    random_program: tests::random_program,
};

static ARCHITECTURE: LazyLock<Architecture> = LazyLock::new(|| {
    let mut registers = RegisterInfo::numbered("R", 16);
    let other_names: [(_, &[&str]); 6] = [
        (None, &["RA"]),
        (Some("Rt"), &["TMP", "RB"]),
        (Some("FP_alt"), &["r_DL", "RC"]),
        (Some("PC_ret"), &["r_RA", "RD"]),
        (Some("FP"), &["RE"]),
        (Some("SP"), &["RF"]),
    ];
    registers[10..]
        .iter_mut()
        .zip(other_names)
        .for_each(|(register, names)| (register.role, register.aliases) = names);
    Architecture {
        name: "hera",
        title: "HERA",
        about: "The 16-bit Haverford Educational RISC Architecture, version 2.4, by David Wonnacott.",
        instruction_bits: Some(16),
        raw_word: Some("OPCODE"),
        registers,
        flags: &FLAGS,
        zero_register: Some(R0),
        stack_pointer: Some(SP),
        frame_pointer: Some(FP),
        stack_growth: StackGrowth::Up,
        interrupt_return: Some("RTI()"),
        strings: StringLayout::LengthFirst,
        reads_input: true,
        code_store: CodeStore::Apart(SPACE),
        line_comment: "//",
        block_comment: Some(("/*", "*/")),
        operations: encoding::docs(),
        library: library::docs(),
        ..Architecture::plain(WordType { bits: 16, signed: false })
    }
});
