//! The debugger against a naive model, on random programs for every machine.

mod causes;
mod identity;
mod long_runs;
mod model;
mod questions;
pub mod travel;
