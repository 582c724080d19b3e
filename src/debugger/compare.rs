//! What differs between two moments.

use std::collections::BTreeMap;

use super::{Debugger, Mark};
use crate::machine::{Address, Engine, Place, Time, Value};
use crate::timeline::{Interrupted, Supervisor};

/// A copy of all that a program can see, and what it has printed.
pub struct StateCopy {
    pub time: Time,
    pub pc: Address,
    pub depth: usize,
    pub output: String,
    /// Cells that are 0 are left out.
    values: BTreeMap<Place, Value>,
}

/// A place whose values differ between two moments.
pub struct Difference {
    pub place: Place,
    /// `None` for a slot above the top of the stack.
    pub then: Option<Value>,
    pub now: Option<Value>,
}

impl StateCopy {
    pub fn of(engine: &dyn Engine) -> Self {
        let places = engine
            .program()
            .architecture
            .register_places()
            .chain((0..engine.operand_count() as u32).map(Place::Slot));
        let cells = engine.non_zero_cells().into_iter().map(|(address, value)| (Place::Cell(address), value));
        let values = places.filter_map(|place| Some((place, engine.read(place)?))).chain(cells).collect();
        Self {
            time: engine.now(),
            pc: engine.pc(),
            depth: engine.depth(),
            output: engine.core().output.text(),
            values,
        }
    }

    fn get(&self, place: Place) -> Option<Value> {
        self.values.get(&place).copied().or(matches!(place, Place::Cell(_)).then_some(0))
    }

    pub fn differences(&self, now: &Self) -> Vec<Difference> {
        let only_now = now.values.keys().filter(|place| !self.values.contains_key(place));
        let all = self.values.keys().chain(only_now).map(|&place| Difference {
            place,
            then: self.get(place),
            now: now.get(place),
        });
        let mut differences: Vec<_> = all.filter(|difference| difference.then != difference.now).collect();
        differences.sort_by_key(|difference| difference.place);
        differences
    }
}

impl Debugger {
    /// The machine at a mark. The debugger stays where it is.
    pub fn copy_state_at(
        &mut self,
        mark: &Mark,
        supervisor: &mut dyn Supervisor,
    ) -> Result<StateCopy, Interrupted> {
        self.timeline
            .excursion(|timeline| mark.visit(timeline, supervisor).map(|()| StateCopy::of(timeline.engine())))
    }
}
