//! `code-overwritten`: a store lands on an instruction.

use crate::machine::{Check, Place, Program, RaiseFinding, Step};

/// The check, which needs no state.
pub struct OverwrittenCode;

impl Check for OverwrittenCode {
    fn inspect(&mut self, step: Step, program: &Program, report: &mut RaiseFinding) {
        for write in step.writes() {
            if let Place::Cell(address) = write.place
                && program.image.code.contains(&address)
            {
                report("code-overwritten", &|| {
                    let (cell, victim) = (program.address_text(address), program.describe_code(address));
                    format!(
                        "this stores {} in cell {cell}, over the instruction at {victim}; are the operands in the right order?",
                        write.new
                    )
                });
            }
        }
    }
}
