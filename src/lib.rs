//! A time-travel debugger for the small machines on which people learn assembly.
//!
//! The public interface is the command line, so the library exports only what `main` needs.
//! `docs/architecture.md` says how the modules fit together.

mod cli;
mod command;
mod dap;
mod debugger;
mod expr;
mod hardware;
mod homework;
mod isa;
mod machine;
mod shell;
mod source;
#[cfg(test)]
mod testing;
mod timeline;
mod tui;

pub use cli::main;
