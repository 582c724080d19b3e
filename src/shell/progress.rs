//! Shows that a long command is alive, and lets Ctrl-C interrupt it.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use crate::command::{Line, Reply, describe};
use crate::machine::{Engine, Finding, Program, Time};
use crate::timeline::{Interrupted, Supervisor};

const QUIET_START: Duration = Duration::from_millis(300);
const REFRESH: Duration = Duration::from_millis(100);

/// The shell's [`Supervisor`].
pub struct Progress {
    interrupted: Arc<AtomicBool>,
    next_update: Instant,
    /// It draws nothing unless standard error is a terminal.
    spinner: Option<ProgressBar>,
    early_findings: Vec<Line>,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            interrupted: Arc::default(),
            next_update: Instant::now(),
            spinner: None,
            early_findings: Vec::new(),
        }
    }

    /// Takes over Ctrl-C for the rest of the process.
    pub fn catch_interrupts(&self) -> std::io::Result<()> {
        signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&self.interrupted)).map(drop)
    }

    /// Whether Ctrl-C has been pressed. Until that is forgotten, all long work is interrupted.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    pub fn forget_interrupt(&self) {
        self.interrupted.store(false, Ordering::Relaxed);
    }

    pub fn supervise<T>(&mut self, work: impl FnOnce(&mut dyn Supervisor) -> T) -> T {
        self.next_update = Instant::now() + QUIET_START;
        let result = work(self);
        self.early_findings.clear();
        self.spinner.take().inspect(ProgressBar::finish_and_clear);
        result
    }
}

impl Supervisor for Progress {
    fn poll(&mut self, engine: &dyn Engine, end: Time) -> Result<(), Interrupted> {
        if Instant::now() >= self.next_update {
            self.next_update = Instant::now() + REFRESH;
            let spinner = self.spinner.get_or_insert_with(ProgressBar::new_spinner);
            let news: Reply = self.early_findings.drain(..).collect();
            let _ = spinner.suspend(|| anstream::stderr().write_all(news.styled().as_bytes()));
            spinner.set_message(format!("{} (Ctrl-C interrupts)", describe::progress(engine.now(), end)));
            spinner.tick();
        }
        if self.is_interrupted() { Err(Interrupted) } else { Ok(()) }
    }

    /// Short work tells its findings in its reply alone.
    fn found(&mut self, finding: &Finding, program: &Program) {
        self.early_findings.push(describe::finding(finding, program));
    }
}
