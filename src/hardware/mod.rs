//! The instructions, registers and interrupts that students add to a machine, declared in TOML.
//!
//! A file is read in two steps. [`Declarations`] are what the assembler needs. Once the program's labels
//! are known, they become the [`crate::machine::Extension`] that the engine runs.

mod behaviour;
mod bind;
mod file;
mod form;
mod pattern;
#[cfg(test)]
pub mod tests;

pub use file::{Declarations, Problems};
pub use form::{Form, FormOperand};
pub use pattern::deposit;

/// The name of the file that is used without being asked for.
pub const USUAL_NAME: &str = "hardware.toml";
