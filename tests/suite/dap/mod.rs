//! `stepback dap`, as an editor meets it. `editors/tests` drives it with an outside client too.

mod breakpoints;
mod editor;
mod launching;
mod long_runs;
mod looking;
mod messages;
mod moving;

/// A counter of 48 bits, which comes back to no earlier state in any time that a test takes.
const ENDLESS: &str = "CBON()\nLABEL(a)\nINC(R1, 1)\nBNZ(a)\nINC(R2, 1)\nBNZ(a)\nINC(R3, 1)\nBR(a)\n";
const SQUARES: &str = "squares-bug.hera";
