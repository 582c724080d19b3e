//! `overrun`: a store that walks through one labelled block goes on into the next, whose declared value is
//! then lost. The label only names part of one array if a load walks across it too, if the same value is
//! declared on both sides of it, or if the store goes on to fill the whole of a second array.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use super::{ByAddress, Check, Inspection, Moment};
use crate::machine::{Address, Engine, Place, Program, Purpose, SymbolKind, Time, Value, Write};

/// An instruction's latest cell, and how many single steps in one direction led there.
#[derive(Clone, Copy, Default)]
struct Walk {
    cell: Address,
    steps: i32,
}

/// A store's step from one block into another.
struct Crossing {
    at: Moment,
    from: Address,
    into: Address,
    lost: Value,
}

/// The walk of each load and store through the program's data.
pub struct Overrun {
    data: Range<Address>,
    /// For each cell of the data, whether it has a label.
    labelled: Vec<bool>,
    walks: ByAddress<Walk>,
    crossed_by_loads: HashSet<Address>,
    /// The first at each label.
    doubts: BTreeMap<Address, Crossing>,
}

impl Overrun {
    pub fn new(program: &Program) -> Self {
        let data = program.image.data.clone();
        let mut labelled = vec![false; data.end.index().saturating_sub(data.start.index())];
        for symbol in program.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Data) {
            let index = (symbol.value as usize).wrapping_sub(data.start.index());
            labelled.get_mut(index).into_iter().for_each(|is_labelled| *is_labelled = true);
        }
        Self {
            data,
            labelled,
            walks: ByAddress::default(),
            crossed_by_loads: HashSet::new(),
            doubts: BTreeMap::new(),
        }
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
    fn crossed(&mut self, edge: Address, steps: i32, write: Write, run: &Inspection) {
        let (before, after) = (Address(edge.0.wrapping_sub(1)), edge);
        let (from, into) = if steps > 0 { (before, after) } else { (after, before) };
        // Labelled cells in a row are variables that are being set in turn.
        let left_a_block = steps.abs() > 1 && !self.is_labelled(if steps > 0 { before } else { edge + 1 });
        let declared = |cell| run.program.image.declared(cell);
        let is_lost = |&value: &Value| value != 0 && value != write.new && write.old == Some(value);
        if let Some(lost) = declared(into).filter(is_lost)
            && left_a_block
            && declared(from) != Some(lost)
        {
            self.doubts.entry(edge).or_insert(Crossing { at: run.visible(), from, into, lost });
        }
    }

    /// Whether the store went on, and stopped at the far end of a block.
    fn filled_block(&self, &Crossing { at, from, into, .. }: &Crossing) -> bool {
        let Some(&Walk { cell: last, .. }) = self.walks.0.get(at.pc.index()) else { return false };
        if from < into {
            last > into && (self.is_labelled(last + 1) || last + 1 == self.data.end)
        } else {
            last < into && self.is_labelled(last)
        }
    }
}

fn report(Crossing { at, from, into, lost }: Crossing, run: &mut Inspection) {
    run.report_at(at, "overrun", |program| {
        let [from, into] = [from, into].map(|cell| {
            program.symbols.label_before(SymbolKind::Data, cell).map_or("", |(label, _)| &label.name)
        });
        format!(
            "this store walks out of `{from}` into `{into}`, whose declared {} is lost; does the loop go round once too often, or is `{from}` too short?",
            program.value_text(lost)
        )
    });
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

    fn conclude(&mut self, doubted_before: Time, _: &dyn Engine, run: &mut Inspection) {
        let due: Vec<_> = self.doubts.extract_if(.., |_, doubt| doubt.at.time < doubted_before).collect();
        for (edge, crossing) in due {
            if !self.crossed_by_loads.contains(&edge) && !self.filled_block(&crossing) {
                report(crossing, run);
            }
        }
    }
}
