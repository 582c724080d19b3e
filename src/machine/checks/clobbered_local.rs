//! `clobbered-local`: a routine reads back a cell that it stored beyond the stack pointer, and that a
//! routine which it called has overwritten. A cell that the callee reads first is an argument. One that was
//! reached through the stack pointer, and that the callee only writes, is the place for a result.

use super::{Check, Inspection};
use crate::machine::{Address, Place, Purpose, Time, Value, Write};

const MAX_EXPOSED: usize = 32;

struct Local {
    cell: Address,
    depth: usize,
    stored_by: Address,
    overwritten_by: Option<Address>,
    may_be_result: bool,
}

/// The cells that active calls have stored in, and that the stack pointer does not protect.
#[derive(Default)]
pub struct ClobberedLocal {
    exposed: Vec<Local>,
    /// When the stack pointer last gave an address.
    pointer_used: Option<Time>,
}

impl ClobberedLocal {
    #[inline(never)]
    fn loaded(&mut self, cell: Address, run: &mut Inspection) {
        let Some(index) = self.exposed.iter().position(|local| local.cell == cell) else { return };
        match self.exposed[index] {
            Local { depth, stored_by, overwritten_by: Some(culprit), may_be_result: false, .. } if depth == run.depth => {
                run.report("clobbered-local", |program| {
                    format!(
                        "this reads cell {}, which {} stored beyond the stack pointer, so a call overwrote it at {}; make the frame large enough to hold it",
                        program.address_text(cell), program.describe_code(stored_by), program.describe_code(culprit)
                    )
                })
            }
            Local { depth, overwritten_by: None, .. } if depth < run.depth => drop(self.exposed.swap_remove(index)),
            Local { depth, .. } if depth < run.depth => self.exposed[index].may_be_result = false,
            _ => {}
        }
    }

    #[inline(never)]
    fn stored(&mut self, cell: Address, is_exposed: bool, run: &Inspection) {
        self.exposed.retain(|local| local.cell != cell || local.depth < run.depth);
        if let Some(local) = self.exposed.iter_mut().find(|local| local.cell == cell) {
            local.overwritten_by.get_or_insert(run.visible().pc);
            local.may_be_result &= run.depth == local.depth + 1;
        } else if is_exposed && self.exposed.len() < MAX_EXPOSED {
            let (depth, may_be_result) = (run.depth, self.pointer_used == Some(run.now.time));
            self.exposed.push(Local {
                cell,
                depth,
                stored_by: run.now.pc,
                overwritten_by: None,
                may_be_result,
            });
        }
    }
}

#[inline(always)]
fn is_beyond(cell: Address, run: &Inspection) -> bool {
    run.above(cell.0.into(), run.top()) > 0
}

impl Check for ClobberedLocal {
    #[inline(always)]
    fn read(&mut self, place: Place, _: Value, purpose: Purpose, run: &mut Inspection) {
        match place {
            Place::Cell(cell) if !self.exposed.is_empty() => self.loaded(cell, run),
            _ if purpose == Purpose::Address && run.is_stack_pointer(place) => {
                self.pointer_used = Some(run.now.time)
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn write(&mut self, write: Write, run: &mut Inspection) {
        let Place::Cell(cell) = write.place else { return };
        let is_exposed = run.uses_stack() && is_beyond(cell, run);
        if is_exposed || !self.exposed.is_empty() {
            self.stored(cell, is_exposed, run);
        }
    }

    fn move_stack(&mut self, _: Value, run: &mut Inspection) {
        self.exposed.retain(|local| {
            local.depth < run.depth || local.overwritten_by.is_some() || is_beyond(local.cell, run)
        });
    }

    #[inline(always)]
    fn leave(&mut self, run: &mut Inspection) {
        self.exposed.retain(|local| local.depth <= run.depth);
    }
}
