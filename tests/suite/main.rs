//! Tests of the binary, as users meet it. They are one crate so that it is linked once.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a failed test panics, in helpers too")]

mod bug_finder;
mod command_line;
mod commands;
mod conformance;
mod dap;
mod grading;
mod hardware;
mod lc3;
mod limits;
mod mistakes;
#[cfg(unix)]
mod pty;
mod recordings;
mod samples;
mod sandbox;
#[cfg(unix)]
mod terminal;
mod tutorial;
