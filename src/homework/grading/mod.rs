//! The test runner. Submissions are untrusted: whatever one does, it fails alone.

mod format;
mod spec;
mod trial;

use std::path::{Path, PathBuf};

pub use format::Format;
use rayon::prelude::*;
pub use spec::{NoSuchCase, Spec};
use trial::CaseFailure;

use crate::isa::{self, Form, Isa, LoadError, Request};
use crate::machine::Options;
use crate::source::wording::{count, shorten};
use crate::source::{Diagnostic, Disk, Files, Severity};

/// How many of a submission's errors its message lists.
const ERRORS_SHOWN: usize = 3;

/// A spec, and the options with which every submission is loaded.
pub struct Grader<'a> {
    pub spec: &'a Spec,
    pub isa: Option<&'static Isa>,
    pub options: &'a Options,
    /// Assignments that come before each case's own.
    pub assignments: &'a [String],
}

/// How one student's file did.
pub struct Submission {
    pub file: PathBuf,
    /// Whether the file loaded. If not, every case fails with the same message.
    pub loaded: bool,
    /// For each case of the spec, why it failed.
    pub failures: Vec<Option<CaseFailure>>,
}

impl Submission {
    pub fn passed(&self) -> bool {
        self.failures.iter().all(Option::is_none)
    }
}

impl Grader<'_> {
    /// Grades on all cores, and keeps the order. `done` is called after each submission.
    pub fn grade_all(&self, files: &[PathBuf], done: impl Fn() + Sync) -> Vec<Submission> {
        let grade = |file: &PathBuf| {
            let submission = self.grade(file);
            done();
            submission
        };
        match rayon::ThreadPoolBuilder::new().num_threads(affordable_threads()).build() {
            Ok(pool) => pool.install(|| files.par_iter().with_max_len(1).map(grade).collect()),
            Err(_) => files.iter().map(grade).collect(),
        }
    }

    fn grade(&self, path: &Path) -> Submission {
        let folders =
            path.parent().into_iter().chain(self.options.include_folders.iter().map(PathBuf::as_path));
        let files = &Disk::confined_to(folders);
        let bytes = files.read(path).map_err(|error| LoadError::from(Diagnostic::unreadable(path, error)));
        let program = bytes.and_then(|bytes| {
            isa::load(Request {
                path,
                bytes,
                isa: self.isa,
                form: Form::Source,
                options: self.options,
                files,
            })
        });
        let failures = match &program {
            Ok(program) => {
                let mut engine = program.boot();
                let start = engine.save();
                let attempt = |case| {
                    engine.restore(&start);
                    trial::attempt(&mut *engine, case, self.assignments).err()
                };
                self.spec.cases.iter().map(attempt).collect()
            }
            Err(error) => {
                vec![Some(CaseFailure { message: summary(error), started: false }); self.spec.cases.len()]
            }
        };
        Submission { file: path.to_owned(), loaded: program.is_ok(), failures }
    }
}

/// One a core, but no more than could each hold a hostile submission under a cap on memory.
fn affordable_threads() -> usize {
    const BYTES_PER_THREAD: u64 = 640 << 20;
    #[cfg(unix)]
    let cap = rustix::process::getrlimit(rustix::process::Resource::As).current;
    #[cfg(not(unix))]
    let cap: Option<u64> = None;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let wanted = std::env::var("RAYON_NUM_THREADS")
        .ok()
        .and_then(|count| count.parse().ok())
        .filter(|&count| count > 0);
    wanted.unwrap_or(cores).min(cap.map_or(usize::MAX, |cap| (cap / BYTES_PER_THREAD).max(1) as usize))
}

fn summary(LoadError { diagnostics, sources }: &LoadError) -> String {
    let line = |diagnostic: &Diagnostic| {
        let place = diagnostic.span.map(|span| format!("{}: ", sources.describe(sources.position(span))));
        format!("\n{}{}", place.unwrap_or_default(), shorten(&diagnostic.summary(), 300))
    };
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
    format!(
        "the program has {}:{}",
        count(diagnostics.errors(), "error"),
        errors.take(ERRORS_SHOWN).map(line).collect::<String>()
    )
}
