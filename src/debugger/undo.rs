//! Unlimited undo. The branch and the setup are persistent values, so a snapshot of them is O(1).

use std::sync::Arc;

use super::{Debugger, Setup};
use crate::machine::{Charge, Time};
use crate::timeline::{Branch, Interrupted, Supervisor, Timeline, Unattended};

#[derive(Clone)]
struct Snapshot {
    setup: Arc<Setup>,
    branch: Branch,
    now: Time,
}

pub struct Entry {
    snapshot: Snapshot,
    command: Box<str>,
    _charge: Charge,
}

impl Debugger {
    fn snapshot(&self) -> Snapshot {
        Snapshot { setup: Arc::clone(&self.setup), branch: self.timeline.branch().clone(), now: self.now() }
    }

    fn is_at(&self, snapshot: &Snapshot) -> bool {
        Arc::ptr_eq(&self.setup, &snapshot.setup)
            && self.now() == snapshot.now
            && self.timeline.branch().same_as(&snapshot.branch)
    }

    fn entry(&self, snapshot: Snapshot, command: Box<str>) -> Entry {
        Entry {
            snapshot,
            _charge: self.engine().core().ledger.charge(size_of::<Entry>() + command.len()),
            command,
        }
    }

    fn restore(
        &mut self,
        Snapshot { setup, branch, now }: Snapshot,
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
        let before = self.snapshot();
        let result = run(self);
        if self.is_at(&before) {
            return result;
        }
        if result.is_ok() {
            self.undo_stack.push(self.entry(before, command.into()));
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
        let Entry { snapshot, command, .. } = self.undo_stack.pop()?;
        self.redo_stack.push(self.entry(self.snapshot(), command.clone()));
        Some((command, self.restore(snapshot, supervisor)))
    }

    pub fn redo(&mut self, supervisor: &mut dyn Supervisor) -> Option<(Box<str>, Result<(), Interrupted>)> {
        let Entry { snapshot, command, .. } = self.redo_stack.pop()?;
        self.undo_stack.push(self.entry(self.snapshot(), command.clone()));
        Some((command, self.restore(snapshot, supervisor)))
    }
}
