//! What the screen shows of the past and the future. Each piece comes from a short replay or from
//! checkpoints, so its cost does not grow with the history.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use super::frame_facts::FrameFacts;
use crate::debugger::{Debugger, Trace, Trigger};
use crate::machine::persistent::Stamp;
use crate::machine::{Address, Engine, Event, Place, Purpose, RunCounts, Time, Value};
use crate::timeline::{Interrupted, Supervisor};

pub const SPARKLINE_POINTS: usize = 24;
const MAX_SPARKLINES: usize = 16;
/// How many entries at the top of the operand stack are checked for changes.
const WATCHED_SLOTS: usize = 256;
/// Up to this distance, a move's writes are all known.
const NEAR_STEPS: u64 = 256;

/// Gives up on a replay that turns out to be costly, such as one that prints megabytes.
pub struct TimeLimit {
    free_polls: u32,
    deadline: Instant,
}

impl TimeLimit {
    pub fn new() -> Self {
        Self { free_polls: 32, deadline: Instant::now() + Duration::from_millis(5) }
    }
}

impl Supervisor for TimeLimit {
    fn poll(&mut self, _: &dyn Engine, _: Time) -> Result<(), Interrupted> {
        self.free_polls = self.free_polls.saturating_sub(1);
        let limit =
            if self.free_polls > 0 { self.deadline + Duration::from_millis(100) } else { self.deadline };
        if Instant::now() > limit { Err(Interrupted) } else { Ok(()) }
    }
}

/// What was on show before a command, to tell afterwards what it changed.
pub struct Baseline {
    time: Time,
    edits: Stamp,
    input: Stamp,
    values: Vec<(Place, Option<Value>)>,
}

impl Baseline {
    pub fn of(debugger: &Debugger, cells: impl Iterator<Item = Address>) -> Self {
        let engine = debugger.engine();
        let top = engine.operand_count();
        let slots =
            (top.saturating_sub(WATCHED_SLOTS)..top + WATCHED_SLOTS).map(|slot| Place::Slot(slot as u32));
        let places =
            engine.program().architecture.register_places().chain(cells.map(Place::Cell)).chain(slots);
        Self {
            time: engine.now(),
            edits: debugger.timeline().branch().edits.stamp(),
            input: debugger.timeline().branch().input.stamp(),
            values: places.map(|place| (place, engine.read(place))).collect(),
        }
    }

    pub fn is_current(&self, debugger: &Debugger) -> bool {
        let branch = debugger.timeline().branch();
        (self.time, self.edits) == (debugger.now(), branch.edits.stamp())
            && branch.input.starts_with(self.input)
    }
}

/// What the panes show that the present state does not hold.
#[derive(Default)]
pub struct ReplayFacts {
    /// What the next operation will do.
    pub preview: Option<Trace>,
    pub runs: RunCounts,
    /// What the last move or edit changed.
    pub changed: HashSet<Place>,
    /// The cell that it wrote last.
    pub last_cell: Option<Address>,
    /// The value that a student most likely wonders about: the result, or the last one printed or computed.
    pub suspect: Option<Place>,
    /// By the text of the expression.
    pub sparklines: HashMap<String, Vec<Value>>,
    pub frames: FrameFacts,
    pub depths: Vec<usize>,
    depths_of: Option<([Stamp; 2], Time, usize)>,
}

impl ReplayFacts {
    /// What can be known of a machine that is still running.
    pub fn in_passing(engine: &dyn Engine) -> Self {
        Self { runs: engine.core().visits.counts(), ..Self::default() }
    }

    /// The cell that the next operation reads or writes last.
    pub fn next_cell(&self) -> Option<Address> {
        let trace = self.preview.as_ref()?;
        let places = trace
            .operands()
            .into_iter()
            .map(|operand| operand.place)
            .chain(trace.writes().into_iter().map(|write| write.place));
        places
            .filter_map(|place| if let Place::Cell(address) = place { Some(address) } else { None })
            .next_back()
    }

    /// `baseline` is given if the machine has moved or been edited since the last time.
    pub fn refresh(&mut self, debugger: &mut Debugger, baseline: Option<&Baseline>) {
        (self.preview, self.runs) = (debugger.preview(), debugger.engine().core().visits.counts());
        let mut time_limit = TimeLimit::new();
        if let Some(baseline) = baseline {
            self.note_changes(debugger, baseline, &mut time_limit);
        }
        let setup = std::sync::Arc::clone(debugger.setup());
        let watched = setup
            .stops
            .iter()
            .filter_map(|stop| if let Trigger::Changes(expr) = &stop.trigger { Some(expr) } else { None });
        let expressions =
            watched.chain(setup.displays.iter().map(|display| &display.expr)).take(MAX_SPARKLINES);
        let sparkline = |expr: &crate::expr::Expr| {
            Some((
                expr.text().to_owned(),
                debugger.recent_values(expr, SPARKLINE_POINTS, &mut time_limit).ok()?,
            ))
        };
        self.sparklines = expressions.map_while(sparkline).collect();
    }

    fn note_changes(&mut self, debugger: &mut Debugger, baseline: &Baseline, time_limit: &mut TimeLimit) {
        let now = debugger.now();
        let before = debugger.recent_events(Time::START, now, time_limit).unwrap_or_default();
        let same_edits = baseline.edits == debugger.timeline().branch().edits.stamp();
        let is_near = same_edits && now.0.abs_diff(baseline.time.0) <= NEAR_STEPS;
        let passed = if is_near {
            debugger
                .recent_events(now.min(baseline.time), now.max(baseline.time), time_limit)
                .unwrap_or_default()
        } else {
            Vec::new()
        };
        let edit = debugger.timeline().branch().edits.last().filter(|edit| !same_edits && edit.time == now);
        let writes = |events: &[Event]| {
            events
                .iter()
                .filter_map(|event| if let Event::Write(write) = event { Some(*write) } else { None })
                .collect::<Vec<_>>()
        };
        let direct = edit.map_or_else(|| writes(&passed), |edit| edit.writes.clone());

        let (engine, architecture) = (debugger.engine(), &debugger.program().architecture);
        self.changed =
            direct.iter().filter(|write| write.old != Some(write.new)).map(|write| write.place).collect();
        for &(place, value) in &baseline.values {
            if engine.read(place) == value {
                self.changed.remove(&place)
            } else {
                self.changed.insert(place)
            };
        }
        let latest = if is_near || edit.is_some() { direct } else { writes(&before) };
        self.last_cell = latest
            .iter()
            .rev()
            .find_map(|write| if let Place::Cell(address) = write.place { Some(address) } else { None });

        let is_scratch = |place| matches!(place, Place::Register(register) if architecture.registers.get(register.index()).is_none_or(|info| info.role.is_some()));
        let is_link = |place| {
            before.iter().any(|event| matches!(*event, Event::Read { place: read, purpose: Purpose::Target, .. } if read == place))
        };
        let candidate = |event: &Event| match *event {
            Event::Read { place, purpose: Purpose::Output, .. } => Some(place),
            Event::Write(write) => Some(write.place),
            _ => None,
        };
        let halted_silently = engine.core().halted && engine.core().output.total_bytes() == 0;
        let result = architecture.result_register.filter(|_| halted_silently).map(Place::Register);
        let mut recent = before.iter().rev().filter_map(candidate);
        self.suspect = result.or_else(|| {
            recent.find(|&place| {
                !is_scratch(place)
                    && !architecture.is_pointer(place)
                    && !is_link(place)
                    && engine.read(place).is_some()
            })
        });
    }

    pub fn refresh_depths(&mut self, debugger: &mut Debugger, columns: usize) {
        let branch = debugger.timeline().branch();
        let key = Some(([branch.edits.stamp(), branch.input.stamp()], branch.end, columns));
        if std::mem::replace(&mut self.depths_of, key) != key {
            self.depths = debugger.depth_profile(columns, &mut TimeLimit::new());
        }
    }
}
