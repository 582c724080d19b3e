//! `overrun`: a store that walks through one labelled block goes on into the next, whose declared value is
//! then lost. Where a load has walked across the same label, the label only names part of one array.

use std::collections::HashSet;
use std::ops::Range;

use super::{ByAddress, Check, Inspection};
use crate::machine::{Address, Place, Program, Purpose, SymbolKind, Value, Write};

/// An instruction's latest cell, and how many single steps in one direction led there.
#[derive(Clone, Copy, Default)]
struct Walk {
    cell: Address,
    steps: i32,
}

/// The walk of each load and store through the program's data.
pub struct Overrun {
    data: Range<Address>,
    /// For each cell of the data, whether it has a label.
    labelled: Vec<bool>,
    walks: ByAddress<Walk>,
    crossed_by_loads: HashSet<Address>,
}

impl Overrun {
    pub fn new(program: &Program) -> Self {
        let data = program.image.data.clone();
        let mut labelled = vec![false; data.end.index().saturating_sub(data.start.index())];
        for symbol in program.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Data) {
            let index = (symbol.value as usize).wrapping_sub(data.start.index());
            labelled.get_mut(index).into_iter().for_each(|is_labelled| *is_labelled = true);
        }
        Self { data, labelled, walks: ByAddress::default(), crossed_by_loads: HashSet::new() }
    }

    /// The label that this instruction has just walked across, and how many steps it has taken.
    #[inline(always)]
    fn walk_to(&mut self, place: Place, run: &Inspection) -> Option<(Address, i32)> {
        let Place::Cell(cell) = place else { return None };
        let walk = self.data.contains(&cell).then(|| self.walks.at(run.now.pc))?;
        let edge = cell.max(walk.cell);
        let steps = match cell.0.wrapping_sub(walk.cell.0) {
            1 => walk.steps.max(0) + 1,
            u32::MAX => walk.steps.min(0) - 1,
            _ => 0,
        };
        *walk = Walk { cell, steps };
        (steps != 0 && self.is_labelled(edge)).then_some((edge, steps))
    }

    fn is_labelled(&self, cell: Address) -> bool {
        self.labelled.get(cell.index().wrapping_sub(self.data.start.index())) == Some(&true)
    }

    #[cold]
    fn crossed(&self, edge: Address, steps: i32, write: Write, run: &mut Inspection) {
        let (before, after) = (Address(edge.0.wrapping_sub(1)), edge);
        let (from, into) = if steps > 0 { (before, after) } else { (after, before) };
        // Labelled cells in a row are variables that are being set in turn.
        let left_a_block = steps.abs() > 1 && !self.is_labelled(if steps > 0 { before } else { edge + 1 });
        let lost = run.program.image.declared(into).filter(|&value| value != 0 && value != write.new);
        if let Some(lost) =
            lost.filter(|_| left_a_block && lost == write.old && !self.crossed_by_loads.contains(&edge))
        {
            run.report("overrun", |program| {
                let [from, into] = [from, into].map(|cell| {
                    program.symbols.label_before(SymbolKind::Data, cell).map_or("", |(label, _)| &label.name)
                });
                format!(
                    "this store walks out of `{from}` into `{into}`, whose declared {} is lost; does the loop go round once too often, or is `{from}` too short?",
                    program.value_text(lost)
                )
            });
        }
    }
}

impl Check for Overrun {
    #[inline(always)]
    fn read(&mut self, place: Place, _: Value, _: Purpose, run: &mut Inspection) {
        if let Some((edge, _)) = self.walk_to(place, run) {
            self.crossed_by_loads.insert(edge);
        }
    }

    #[inline(always)]
    fn write(&mut self, write: Write, run: &mut Inspection) {
        if let Some((edge, steps)) = self.walk_to(write.place, run) {
            self.crossed(edge, steps, write, run);
        }
    }
}
