//! All that the user has set up, as one persistent value.

use std::sync::Arc;

use super::{Launch, Stop, Trigger};
use crate::expr::Expr;
use crate::machine::Time;
use crate::machine::persistent::Roster;
use crate::timeline::{Branch, Interrupted, Supervisor, Timeline};

/// The number by which the user knows a stop or a display. Each kind counts from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number(pub u32);

impl std::fmt::Display for Number {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl Number {
    fn advance(&mut self) -> Self {
        self.0 = self.0.saturating_add(1);
        *self
    }
}

/// An expression that is shown after every move.
#[derive(Clone)]
pub struct Display {
    pub number: Number,
    pub expr: Expr,
}

/// A named moment. It keeps its own branch, so later edits do not change it.
#[derive(Clone)]
pub struct Mark {
    pub name: String,
    pub time: Time,
    pub branch: Branch,
}

impl Mark {
    pub fn is_on(&self, branch: &Branch) -> bool {
        let earlier_edits = self.branch.edits.partition_point(|edit| edit.time <= self.time);
        branch.edits.starts_like(&self.branch.edits, earlier_edits)
            && branch.edits.get(earlier_edits).is_none_or(|next| next.time > self.time)
            && branch.input.starts_like(&self.branch.input, self.branch.input.len())
    }

    pub(super) fn visit(
        &self,
        timeline: &mut Timeline,
        supervisor: &mut dyn Supervisor,
    ) -> Result<(), Interrupted> {
        if timeline.branch().continues(&self.branch) {
            timeline.seek(self.time, supervisor)
        } else {
            timeline.switch(self.branch.clone(), self.time, supervisor)
        }
    }
}

/// The program, and the user's stops, displays and marks.
#[derive(Clone)]
pub struct Setup {
    pub launch: Arc<Launch>,
    pub stops: Roster<Stop>,
    pub displays: Roster<Display>,
    pub marks: Roster<Mark>,
    pub last_stop: Number,
    pub last_display: Number,
    /// Whether a run-time warning ends a move. It is the front end's choice, and is not saved.
    pub stops_at_warnings: bool,
}

impl Setup {
    pub fn new(launch: Launch) -> Self {
        let (stops, displays, marks, last_stop, last_display) = Default::default();
        Self {
            launch: Arc::new(launch),
            stops,
            displays,
            marks,
            last_stop,
            last_display,
            stops_at_warnings: false,
        }
    }

    pub fn stop(&self, number: Number) -> Option<&Stop> {
        self.stops.iter().map(|stop| &**stop).find(|stop| stop.number == number)
    }

    pub fn add_stop(&mut self, trigger: Trigger, guard: Option<Expr>, temporary: bool) -> Arc<Stop> {
        let stop = Arc::new(Stop { guard, temporary, ..Stop::new(self.last_stop.advance(), trigger) });
        self.stops.push(Arc::clone(&stop));
        stop
    }

    pub fn remove_stops(&mut self, numbers: &[Number]) {
        self.stops.remove(|stop| numbers.contains(&stop.number));
    }

    pub fn change_stop(&mut self, number: Number, change: impl Fn(&mut Stop)) {
        let changed = |stop: &Stop| {
            let mut stop = stop.clone();
            change(&mut stop);
            Some(stop)
        };
        self.stops.update(|stop| stop.number == number, changed);
    }

    pub fn add_display(&mut self, expr: Expr) -> Display {
        let display = Display { number: self.last_display.advance(), expr };
        self.displays.push(display.clone());
        display
    }

    pub fn remove_displays(&mut self, numbers: &[Number]) {
        self.displays.remove(|display| numbers.contains(&display.number));
    }

    pub fn mark(&self, name: &str) -> Option<Arc<Mark>> {
        self.marks.iter().find(|mark| mark.name == name).cloned()
    }

    /// Replaces any mark of the same name.
    pub fn add_mark(&mut self, mark: Mark) {
        self.marks.remove(|other| other.name == mark.name);
        self.marks.push(Arc::new(mark));
    }
}
