//! The machines, and the one list that registers them.

mod assembly;
mod declared;
mod flags;
mod hex_words;
mod load;
mod operands;
mod table;
mod tokens;

mod hera;
mod lc3;
mod quinix;
mod sdx;
mod stack;
mod ts_asm;

use std::sync::{Arc, LazyLock};

use assembly::Assembly;
pub use flags::{Flag, Takes};
pub use hex_words::LOGISIM_HEADER;
pub use load::{Form, LoadError, Request, load, load_text, reload};

use crate::machine::{Architecture, Backend, Program};

pub static ALL: &[&Isa] = &[&hera::ISA, &ts_asm::ISA, &sdx::ISA, &stack::ISA, &quinix::ISA, &lc3::ISA];

pub fn by_name(name: &str) -> Option<&'static Isa> {
    ALL.iter().copied().find(|isa| isa.name().eq_ignore_ascii_case(name))
}

/// A kind of machine, and how its programs are loaded.
pub struct Isa {
    pub architecture: &'static LazyLock<Architecture>,
    /// Those of its source files, the usual one first.
    pub extensions: &'static [&'static str],
    /// Whether other machines' programs often have those extensions too, so that the content must agree.
    pub shares_extensions: bool,
    /// Whether its loaders read [`crate::machine::Options::extra_files`].
    pub loads_extra_files: bool,
    /// The environment variables that name folders of files to include.
    pub include_variables: &'static [&'static str],
    pub flags: &'static [&'static Flag],
    pub demo: Demo,
    /// Turns the main file into a machine. What it returns after reporting an error is never run.
    assemble: fn(&mut Assembly) -> Arc<dyn Backend>,
    pub machine_code: Option<MachineCode>,
    /// Writes a program with jumps, calls and memory traffic. The property tests run on these.
    #[cfg(test)]
    pub random_program: fn(&mut crate::testing::Dice) -> String,
}

impl Isa {
    pub fn name(&self) -> &'static str {
        self.architecture.name
    }
}

/// The sample that `stepback demo` opens.
pub struct Demo {
    pub name: &'static str,
    pub text: &'static str,
}

/// A machine's binary format.
pub struct MachineCode {
    pub extension: &'static str,
    /// Whether output files are named `a.src.ext` rather than `a.ext`.
    pub keeps_source_extension: bool,
    /// Whether a source declares its data before its code.
    pub data_comes_first: bool,
    /// Whether its files are hexadecimal words, as Logisim's images are, rather than binary.
    pub is_text: bool,
    /// The extension of a file of data that is loaded beside the code.
    data_extension: Option<&'static str>,
    load: fn(&[u8], &mut Assembly) -> Arc<dyn Backend>,
    /// The files that `assemble` writes, in the order in which it prints them.
    pub files: fn(&Program) -> Vec<CodeFile>,
    /// The statements that declare the program's data.
    pub data_statements: fn(&Program) -> Vec<String>,
    /// A text that assembles to the program's words.
    pub disassemble: fn(&Program) -> String,
    /// The statement that assembles to a given word.
    pub raw_word: fn(u32) -> String,
}

/// Which part of a program a file of machine code holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Code,
    Data,
    /// Labels, for other tools. They are written only beside a file of code.
    Symbols,
}

/// One file that `assemble` writes.
pub struct CodeFile {
    pub section: Section,
    pub extension: &'static str,
    pub bytes: Vec<u8>,
}
