//! Unlimited undo. The branch and the setup are persistent values, so a point of them is O(1).

use std::sync::Arc;

use super::{Debugger, Setup};
use crate::machine::{Charge, Time};
use crate::timeline::{Branch, Interrupted, Supervisor, Timeline, Unattended};

#[derive(Clone)]
struct UndoPoint {
    setup: Arc<Setup>,
    branch: Branch,
    now: Time,
}

/// A command, and how things stood before it.
pub struct UndoStep {
    point: UndoPoint,
    command: Box<str>,
    _charge: Charge,
}

impl Debugger {
    fn point(&self) -> UndoPoint {
        UndoPoint { setup: Arc::clone(&self.setup), branch: self.timeline.branch().clone(), now: self.now() }
    }

    fn is_at(&self, point: &UndoPoint) -> bool {
        Arc::ptr_eq(&self.setup, &point.setup)
            && self.now() == point.now
            && self.timeline.branch().same_as(&point.branch)
    }

    fn undo_step(&self, point: UndoPoint, command: Box<str>) -> UndoStep {
        UndoStep {
            point,
            _charge: self.engine().core().ledger.charge(size_of::<UndoStep>() + command.len()),
            command,
        }
    }

    fn restore(
        &mut self,
        UndoPoint { setup, branch, now }: UndoPoint,
        supervisor: &mut dyn Supervisor,
    ) -> Result<(), Interrupted> {
        self.adopt(setup);
        self.timeline.switch(branch, now, supervisor)
    }

    /// Takes on a setup, and a new timeline if it is for another program.
    pub(super) fn adopt(&mut self, setup: Arc<Setup>) {
        if !Arc::ptr_eq(&setup.launch.program, self.program()) {
            self.timeline =
                Timeline::new(&setup.launch.program, setup.launch.origin.clone(), self.timeline.settings());
            self.findings = Default::default();
        }
        self.setup = setup;
    }

    /// Runs a command. If it fails, nothing has changed; if it changed anything, `undo` takes it back.
    pub fn transaction<T, E>(
        &mut self,
        command: &str,
        run: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let before = self.point();
        let result = run(self);
        if self.is_at(&before) {
            return result;
        }
        if result.is_ok() {
            self.undo_stack.push(self.undo_step(before, command.into()));
            self.redo_stack.clear();
        } else {
            let _ = self.restore(before, &mut Unattended);
        }
        result
    }

    pub fn undo_depth(&self) -> usize {
        self.undo_stack.len()
    }

    /// Makes all commands since `undo_depth` was `depth` count as one.
    pub fn merge_undo_since(&mut self, depth: usize) {
        self.undo_stack.truncate(depth + 1);
    }

    /// Returns the command that was taken back, if there was one.
    pub fn undo(&mut self, supervisor: &mut dyn Supervisor) -> Option<(Box<str>, Result<(), Interrupted>)> {
        let UndoStep { point, command, .. } = self.undo_stack.pop()?;
        self.redo_stack.push(self.undo_step(self.point(), command.clone()));
        Some((command, self.restore(point, supervisor)))
    }

    pub fn redo(&mut self, supervisor: &mut dyn Supervisor) -> Option<(Box<str>, Result<(), Interrupted>)> {
        let UndoStep { point, command, .. } = self.redo_stack.pop()?;
        self.undo_stack.push(self.undo_step(self.point(), command.clone()));
        Some((command, self.restore(point, supervisor)))
    }
}
