//! A debugger with no checkpoints, tripwires or searches: it runs the program from the start one
//! instruction at a time, and keeps everything.

use std::sync::Arc;

use crate::command::Session;
use crate::debugger::Trigger;
use crate::expr::Datum;
use crate::machine::{Action, Cause, Engine, Event, Journal, Place, Probe, Program, Time, Write};
use crate::testing;
use crate::timeline::InputPiece;

/// How far the model follows a program.
pub const HORIZON: usize = 250;
pub const INPUT: &str = "12 ab\n-3\nxyz\n";

/// All that determines the naive debugger's state.
#[derive(Clone, Default)]
pub struct Model {
    pub edits: Vec<(usize, Action)>,
    pub input: Vec<InputPiece>,
    pub triggers: Vec<Trigger>,
    pub now: usize,
}

/// The machine at one time.
pub struct Moment {
    pub pc: crate::machine::Address,
    pub boundary: bool,
    pub depth: usize,
    /// Whether a breakpoint or a watch stops here.
    pub is_stop: bool,
    /// What the edits at this time wrote.
    pub edits: Vec<Vec<Write>>,
    /// What the instruction that was next did.
    pub events: Vec<Event>,
}

/// Every moment of a model's history.
pub struct Run {
    pub moments: Vec<Moment>,
    /// Whether the program cannot go past the last moment.
    pub ends: bool,
}

fn is_true(value: &Option<Datum>) -> bool {
    !matches!(value, None | Some(Datum::Number(0)))
}

impl Model {
    /// With `INPUT`, and no more.
    pub fn fed() -> Self {
        Self { input: vec![InputPiece::Text(INPUT.into()), InputPiece::End], ..Self::default() }
    }

    fn boot(&self, program: &Arc<Program>) -> Box<dyn Engine> {
        let mut engine = program.boot();
        self.input.iter().for_each(|piece| engine.core_mut().input.give(piece));
        engine.take_interrupt().unwrap();
        engine
    }

    /// Makes the edits of the engine's time, and returns what each wrote.
    fn edit(&self, engine: &mut dyn Engine) -> Vec<Vec<Write>> {
        let now = engine.now().0 as usize;
        let due = self.edits.iter().filter(|(time, _)| *time == now);
        due.map(|(_, action)| [engine.apply(action).unwrap(), engine.take_interrupt().unwrap()].concat())
            .collect()
    }

    /// The whole state at a time, as text.
    pub fn state_at(&self, program: &Arc<Program>, time: usize) -> String {
        let mut engine = self.boot(program);
        self.edit(&mut *engine);
        for next in (1..=time as u64).map(Time) {
            engine.run(next, Probe::Journal(&mut Journal::default()));
            assert_eq!(engine.now(), next);
            self.edit(&mut *engine);
        }
        testing::state(&*engine)
    }

    pub fn run(&self, program: &Arc<Program>) -> Run {
        let mut engine = self.boot(program);
        let (mut moments, mut asked) = (Vec::new(), false);
        let (mut last_values, mut read_cells): (Option<Vec<Option<Datum>>>, Vec<Place>) = (None, Vec::new());
        loop {
            let time = moments.len();
            let edits = self.edit(&mut *engine);
            let mut is_stop = asked || self.triggers.iter().any(|trigger| trigger.fires_at(&*engine));
            if engine.at_boundary() {
                let values: Vec<_> = self
                    .triggers
                    .iter()
                    .map(|trigger| trigger.expression()?.watched_value(&*engine, None))
                    .collect();
                is_stop |= self.triggers.iter().zip(last_values.iter().flatten().zip(&values)).any(
                    |(trigger, (old, new))| match trigger {
                        Trigger::Changes(_) => old != new,
                        Trigger::TurnsTrue(_) => !is_true(old) && is_true(new),
                        Trigger::Read { place, .. } => read_cells.contains(place),
                        Trigger::At { .. } => false,
                    },
                );
                (last_values, read_cells) = (Some(values), Vec::new());
            }
            let (boundary, depth, halted) = (engine.at_boundary(), engine.depth(), engine.core().halted);
            let (pc, mut journal) = (engine.pc(), Journal::default());
            let cause = engine.run(Time(time as u64 + 1), Probe::Journal(&mut journal)).cause;
            let events: Vec<Event> = journal.steps().flat_map(|step| step.events).copied().collect();
            read_cells.extend(
                events.iter().filter_map(|event| {
                    if let Event::Read { place, .. } = event { Some(*place) } else { None }
                }),
            );
            moments.push(Moment { pc, boundary, depth, is_stop, edits, events });
            let ends = halted || matches!(cause, Cause::Blocked(_));
            if ends || time == HORIZON {
                return Run { moments, ends };
            }
            asked = cause == Cause::Break;
        }
    }

    /// Takes over the edit that a session has just made.
    pub fn copy_edit(&mut self, session: &Session) {
        let action = session.debugger.timeline().branch().edits.last().unwrap().action.clone();
        self.edits.retain(|(time, _)| *time <= self.now);
        self.edits.push((self.now, action));
    }
}
