//! Time travel. A machine is deterministic, so its state at any time follows from the program, the
//! input and the user's edits: a [`Branch`]. Checkpoints are only a cache that shortens replays.

mod branch;
mod checkpoints;
mod loop_proof;
mod search;
mod straight;
mod supervisor;
mod survey;
mod windows;

use std::sync::Arc;

pub use branch::{Branch, Edit, Status};
use checkpoints::{Checkpoint, Checkpoints};
pub use loop_proof::{Cycle, LoopProof};
pub use search::Sought;
pub use straight::{Host, run_straight};
pub use supervisor::{Interrupted, Supervisor, Unattended};
pub use windows::Windows;

pub use crate::machine::InputPiece;
use crate::machine::persistent::Stamp;
use crate::machine::{
    Action, Address, Blocked, Cause, EditError, Engine, Port, Probe, Program, Snapshot, Time,
};

/// About a millisecond of work between two polls of the supervisor, counted in steps.
const WORK_PER_POLL: u64 = 1 << 18;
/// What leaving the hot loop and looking at the state costs, counted in steps.
const WORK_PER_SLICE: u64 = 64;

/// A checkpoint of this size or less, which is a few pages, is taken as often as the settings allow.
const CHEAP_CHECKPOINT_BYTES: u64 = 16 << 10;
/// How many steps are taken for each further byte.
const STEPS_PER_BYTE: u64 = 16;

/// How a timeline trades memory for speed, and whether it can ask for input.
#[derive(Clone, Copy)]
pub struct Settings {
    pub budget_bytes: usize,
    /// The fewest and the most steps between two new checkpoints, unless those are large. Both are powers of two.
    pub min_interval: u64,
    pub max_interval: u64,
    /// Whether no one is there to be asked for input. A program that wants more then gets its end, which
    /// becomes part of the branch like any other input.
    pub unattended: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { budget_bytes: 256 << 20, min_interval: 1 << 10, max_interval: 1 << 20, unattended: false }
    }
}

/// What happened in a slice.
#[derive(Default)]
pub struct Advance {
    /// See [`crate::machine::Pause`].
    pub culprit: Option<Address>,
    /// The program asked the debugger to stop.
    pub requested_stop: bool,
    /// The slice ended at a time that has edits, and they have been applied.
    pub edited: bool,
    /// The program has halted, or cannot complete its next instruction.
    pub stuck: bool,
}

/// A moment to come back to at once, however thin the history is.
pub struct Anchor {
    checkpoint: Checkpoint,
    branch: Branch,
}

impl Anchor {
    pub fn snapshot(&self) -> &Snapshot {
        &self.checkpoint.snapshot
    }
}

/// An engine that can be put at any time of a [`Branch`], and moved to another branch.
pub struct Timeline {
    engine: Box<dyn Engine>,
    settings: Settings,
    branch: Branch,
    checkpoints: Checkpoints,
    /// How many of the branch's edits the engine has had.
    applied: usize,
    /// The input that the engine holds.
    fed: Stamp,
    next_edit: Time,
    next_checkpoint: Time,
    /// What the latest checkpoint added to the history.
    checkpoint_bytes: u64,
    work_since_poll: u64,
    /// The keyboard that the program was last found to wait for.
    awaited_keyboard: Port,
    /// False for a helper that only replays another timeline's past.
    keeps_checkpoints: bool,
}

impl Timeline {
    pub fn new(program: &Arc<Program>, branch: Branch, settings: Settings) -> Self {
        let mut engine = program.boot();
        let start = Checkpoint { snapshot: engine.save(), edits: Stamp::default(), input: Stamp::default() };
        let mut timeline = Self {
            engine,
            settings,
            branch,
            checkpoints: Checkpoints::new(start),
            applied: 0,
            fed: Stamp::default(),
            next_edit: Time::START,
            next_checkpoint: Time::START,
            checkpoint_bytes: 0,
            work_since_poll: 0,
            awaited_keyboard: Port::MAIN,
            keeps_checkpoints: true,
        };
        timeline.settle();
        timeline
    }

    pub fn engine(&self) -> &dyn Engine {
        &*self.engine
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn branch(&self) -> &Branch {
        &self.branch
    }

    pub fn now(&self) -> Time {
        self.engine.now()
    }

    pub fn awaited_keyboard(&self) -> Port {
        self.awaited_keyboard
    }

    pub fn status(&self) -> Status {
        self.branch.status(self.engine())
    }

    /// The time and call depth of each checkpoint on this branch.
    pub fn landmarks(&self) -> impl Iterator<Item = (Time, usize)> {
        self.checkpoints
            .on(&self.branch)
            .map(|checkpoint| (checkpoint.snapshot.time, checkpoint.snapshot.call_depth))
    }

    /// Runs one slice, to `limit` at the latest. On an error nothing has run.
    pub fn advance(
        &mut self,
        limit: Time,
        probe: Probe,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Advance, Interrupted> {
        if self.work_since_poll >= WORK_PER_POLL {
            self.work_since_poll = 0;
            supervisor.poll(&*self.engine, self.branch.end)?;
        }
        let before = self.now();
        let pause = self.engine.run(limit.min(self.next_edit).min(self.next_checkpoint), probe);
        let core = self.engine.core();
        let (now, halted) = (core.now, core.halted);
        self.work_since_poll +=
            now - before + if pause.cause == Cause::Costly { WORK_PER_POLL } else { WORK_PER_SLICE };
        self.branch.reach(now);
        let mut advance = Advance { culprit: pause.culprit, stuck: halted, ..Advance::default() };
        match pause.cause {
            Cause::Blocked(Blocked::NeedsInput) if self.expects_no_input() => self.add_input(InputPiece::End),
            Cause::Blocked(blocked) => {
                self.awaited_keyboard = Port::MAIN;
                (self.branch.end, self.branch.blocked, advance.stuck) = (now, Some(blocked), true)
            }
            cause => advance.requested_stop = cause == Cause::Break,
        }
        if now == self.next_edit {
            self.apply_due_edits();
            (advance.edited, advance.stuck) = (true, self.engine.core().halted);
        }
        if now == self.next_checkpoint {
            self.add_checkpoint();
        }
        Ok(advance)
    }

    /// Whether the input given so far is all that there will be.
    fn expects_no_input(&self) -> bool {
        self.branch.input_is_complete || self.settings.unattended
    }

    /// Goes to a time, or to the program's end if that comes first.
    pub fn seek(&mut self, target: Time, supervisor: &mut dyn Supervisor) -> Result<(), Interrupted> {
        let nearest = self.checkpoints.latest(&self.branch, target);
        if !(nearest.snapshot.time..=target).contains(&self.now()) {
            self.restore(&nearest.clone());
            // The checkpoint may be left from a longer run that was undone.
            self.branch.reach(self.now());
        }
        // Checkpoints just before the target make the next steps back cheap.
        for grain in [self.settings.min_interval << 6, self.settings.min_interval << 2] {
            let stage = Time(target.0 / grain * grain);
            if stage > self.now() && self.run_to(stage, supervisor)? {
                self.add_checkpoint();
            }
        }
        self.run_to(target, supervisor).map(drop)
    }

    /// Whether the program got that far.
    fn run_to(&mut self, target: Time, supervisor: &mut dyn Supervisor) -> Result<bool, Interrupted> {
        while self.now() < target && !self.advance(target, Probe::None, supervisor)?.stuck {}
        Ok(self.now() == target)
    }

    /// Goes to a time on another branch.
    pub fn switch(
        &mut self,
        branch: Branch,
        target: Time,
        supervisor: &mut dyn Supervisor,
    ) -> Result<(), Interrupted> {
        let state_holds =
            branch.passes_through(self.now(), self.branch.edits.stamp_of_first(self.applied), self.fed);
        self.branch = branch;
        if state_holds {
            self.settle();
        } else {
            self.restore(&self.checkpoints.latest(&self.branch, target).clone());
        }
        self.seek(target, supervisor)
    }

    /// Makes an action part of the present state. It replaces the future.
    pub fn edit(&mut self, action: Action) -> Result<(), EditError> {
        let (time, mut writes) = (self.now(), self.engine.apply(&action)?);
        writes.extend(self.engine.take_interrupt().unwrap_or_default());
        self.branch.edits.keep_first(self.applied);
        self.branch.edits.push(Edit { time, action, writes, before_start: false });
        (self.branch.end, self.branch.blocked, self.branch.cycle) = (time, None, None);
        (self.applied, self.next_edit) = (self.applied + 1, Time::NEVER);
        Ok(())
    }

    /// For a program that polls, this is an edit.
    pub fn give_input(&mut self, port: Port, piece: InputPiece) {
        if self.engine.program().architecture.polls {
            // Typing cannot fail.
            return drop(self.edit(Action::Type(port, piece)));
        }
        self.add_input(piece);
    }

    /// The end of input that was complete from the start has no time, even for a program that polls.
    fn add_input(&mut self, piece: InputPiece) {
        self.branch.input.push(piece);
        self.branch.blocked.take_if(|blocked| *blocked == Blocked::NeedsInput);
        self.feed_input();
    }

    pub fn snapshot(&mut self) -> Snapshot {
        self.engine.save()
    }

    /// A machine in the present state, to try things on.
    pub fn scratch_engine(&mut self) -> Box<dyn Engine> {
        let mut engine = self.engine.program().boot();
        self.branch.input.iter().for_each(|piece| engine.core_mut().input.give(piece));
        engine.restore(&self.snapshot());
        engine
    }

    pub fn anchor(&mut self) -> Anchor {
        Anchor { checkpoint: self.checkpoint(), branch: self.branch.clone() }
    }

    /// Goes back to an anchor, and forgets any run beyond what had been recorded then.
    pub fn return_to(&mut self, anchor: Anchor) {
        self.branch = anchor.branch;
        self.restore(&anchor.checkpoint);
    }

    /// Travels at will, then comes back.
    pub fn excursion<T>(&mut self, travel: impl FnOnce(&mut Self) -> T) -> T {
        let anchor = self.anchor();
        let result = travel(self);
        self.return_to(anchor);
        result
    }

    fn checkpoint(&mut self) -> Checkpoint {
        Checkpoint {
            snapshot: self.engine.save(),
            edits: self.branch.edits.stamp_of_first(self.applied),
            input: self.fed,
        }
    }

    fn add_checkpoint(&mut self) {
        if self.checkpoints.latest(&self.branch, self.now()).snapshot.time < self.now() {
            let before = self.engine.core().ledger.bytes();
            let checkpoint = self.checkpoint();
            self.checkpoint_bytes = self.engine.core().ledger.bytes().saturating_sub(before) as u64;
            self.checkpoints.insert(checkpoint);
            self.checkpoints.thin(
                &self.branch,
                self.engine.now(),
                &self.engine.core().ledger,
                &self.settings,
            );
        }
        self.plan_checkpoint();
    }

    /// The interval grows with time, so that a short run has enough checkpoints to draw its timeline.
    fn plan_checkpoint(&mut self) {
        let Time(now) = self.now();
        let Settings { min_interval, max_interval, .. } = self.settings;
        let usual = (now / 128).next_power_of_two().clamp(min_interval, max_interval);
        // A program that rewrites much memory would spend its time filling fresh pages, only to have them thinned.
        let frugal = (self.checkpoint_bytes.saturating_sub(CHEAP_CHECKPOINT_BYTES) * STEPS_PER_BYTE)
            .next_power_of_two()
            .min(4 * max_interval)
            .min((now / 8).next_power_of_two());
        let interval = usual.max(frugal);
        self.next_checkpoint =
            if self.keeps_checkpoints { Time((now / interval + 1) * interval) } else { Time::NEVER };
    }

    fn restore(&mut self, checkpoint: &Checkpoint) {
        self.engine.restore(&checkpoint.snapshot);
        self.applied = checkpoint.edits.len;
        self.settle();
    }

    /// Brings the engine into line with the branch at the present time.
    fn settle(&mut self) {
        self.feed_input();
        self.apply_due_edits();
        self.plan_checkpoint();
    }

    fn feed_input(&mut self) {
        let input = &mut self.engine.core_mut().input;
        if !self.branch.input.starts_with(self.fed) {
            input.clear();
            self.fed = Stamp::default();
        }
        (self.fed.len..self.branch.input.len())
            .filter_map(|index| self.branch.input.get(index))
            .for_each(|piece| input.give(piece));
        self.fed = self.branch.input.stamp();
    }

    fn apply_due_edits(&mut self) {
        while let Some(edit) =
            self.branch.edits.get(self.applied).filter(|edit| edit.time <= self.engine.now())
        {
            // It succeeded when it was made, and the state is the same now.
            let _ = self.engine.apply(&edit.action);
            if !edit.before_start || edit.action == Action::Start {
                let _ = self.engine.take_interrupt();
            }
            self.applied += 1;
        }
        self.next_edit = self.branch.edits.get(self.applied).map_or(Time::NEVER, |edit| edit.time);
    }
}
