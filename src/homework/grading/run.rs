//! Runs one try to its end, within the limits that keep a submission from harming the others.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::start::{Start, StartError, Starter};
use super::vary::Draw;
use crate::machine::{Engine, Fault, Time};
use crate::timeline::{Cycle, Host, InputPiece, Interrupted, Status, Supervisor, run_straight};

/// How much more than the expected output a program may print before it is stopped.
pub const SPARE_OUTPUT_BYTES: usize = 1 << 20;
/// A backstop for steps that are each very costly, such as comparing huge strings. It is far above
/// what ordinary steps take on any computer, so it does not decide ordinary cases.
const TIME_PER_TRY: Duration = Duration::from_secs(10);
const TIME_PER_STEP: Duration = Duration::from_micros(1);
/// The proof of an endless loop would cost more than most tries do, so only longer ones get it.
const SHORT_RUN: u64 = 1 << 14;

/// Why a try did not come to a proper end.
pub enum Unfinished {
    /// The program halted inside the routine that the case called.
    HaltedInCall,
    /// It left that routine, but not for the test.
    Strayed,
    Fault(Fault),
    Loop(Option<Arc<Cycle>>),
    Flooded,
    TimedOut,
    OutOfSteps,
}

/// Why a try was not judged.
#[derive(Debug, thiserror::Error)]
pub enum Unjudged {
    #[error(transparent)]
    Start(#[from] StartError),
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

/// A try that has been run. The machine stands at its end.
pub struct Run {
    pub start: Start,
    pub output: String,
    pub unfinished: Option<Unfinished>,
}

/// The program's console, and the limits on it.
struct Console<'a> {
    output: String,
    output_limit: usize,
    deadline: Option<Instant>,
    excess: Option<Unfinished>,
    /// In a long run: who may interrupt it, and a machine to show them while the real one is busy.
    watch: Option<(&'a mut dyn Supervisor, &'a dyn Engine)>,
    polled: Result<(), Interrupted>,
}

impl Host for Console<'_> {
    fn output(&mut self, text: &str) -> ControlFlow<()> {
        self.output += text;
        if self.output.len() > self.output_limit {
            self.excess = Some(Unfinished::Flooded);
        } else if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            self.excess = Some(Unfinished::TimedOut);
        }
        if let Some((supervisor, idle)) = &mut self.watch {
            self.polled = supervisor.poll(*idle, Time::START);
        }
        if self.excess.is_some() || self.polled.is_err() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn input(&mut self, _: &dyn Engine) -> ControlFlow<(), InputPiece> {
        ControlFlow::Continue(InputPiece::End)
    }
}

/// Runs tries of one case on one program.
pub struct Runner<'a> {
    pub starter: Starter<'a>,
    /// The length of the longest right output.
    pub expected_bytes: usize,
    /// A second machine for the supervisor to look at. It is there once a try has run long.
    idle: Option<Box<dyn Engine>>,
}

impl<'a> Runner<'a> {
    pub fn new(starter: Starter<'a>) -> Self {
        let expected_bytes = starter.case.output.as_ref().map_or(0, String::len);
        Self { starter, expected_bytes, idle: None }
    }

    pub fn engine(&self) -> &dyn Engine {
        &*self.starter.engine
    }

    pub fn run(&mut self, draw: &Draw, supervisor: &mut dyn Supervisor) -> Result<Run, Unjudged> {
        supervisor.poll(self.engine(), Time::START)?;
        if self.idle.is_none() {
            let run = self.run_for(draw, SHORT_RUN.min(self.starter.case.max_steps), supervisor)?;
            if !matches!(run.unfinished, Some(Unfinished::OutOfSteps)) {
                return Ok(run);
            }
            // Starting again makes the proof the same whichever try was the first long one.
            self.idle = Some(self.engine().program().boot());
        }
        self.run_for(draw, self.starter.case.max_steps, supervisor)
    }

    fn run_for(&mut self, draw: &Draw, steps: u64, supervisor: &mut dyn Supervisor) -> Result<Run, Unjudged> {
        let start = self.starter.start(draw)?;
        let engine = &mut *self.starter.engine;
        let allowance = TIME_PER_TRY + TIME_PER_STEP * u32::try_from(steps).unwrap_or(u32::MAX);
        let mut console = Console {
            output: String::new(),
            output_limit: self.expected_bytes + SPARE_OUTPUT_BYTES,
            deadline: Instant::now().checked_add(allowance),
            excess: None,
            watch: self.idle.as_deref().map(|idle| (supervisor as _, idle)),
            polled: Ok(()),
        };
        let test_call = self.starter.routine.and(engine.core().calls.frames().first().copied());
        let unfinished = match run_straight(engine, Time(steps), self.idle.is_some(), &mut console) {
            Status::Halted => test_call
                .filter(|frame| !engine.has_returned_from(frame))
                .map(|_| if engine.depth() > 0 { Unfinished::HaltedInCall } else { Unfinished::Strayed }),
            Status::Fault(fault) => Some(Unfinished::Fault(fault)),
            Status::Loop(cycle) => Some(Unfinished::Loop(cycle)),
            _ => console.excess.or(Some(Unfinished::OutOfSteps)),
        };
        console.polled?;
        Ok(Run { start, output: console.output, unfinished })
    }
}
