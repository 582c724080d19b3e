//! Grades many submissions at once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::ThreadPool;
use rayon::prelude::*;

use super::case::Case;
use super::explain::CaseFailure;
use super::spec::Spec;
use super::start::Overrides;
use super::trial::{Answers, Setback, Trial};
use super::{blame, folder, load};
use crate::isa::{Isa, LoadError};
use crate::machine::{Options, Program};
use crate::source::Severity;
use crate::source::wording::count;
use crate::timeline::{Interrupted, Unattended};

/// How many of a submission's errors its message lists.
const ERRORS_SHOWN: usize = 3;

/// A spec whose model has been run, and the options with which every submission is loaded.
pub struct Grader<'a> {
    spec: &'a Spec,
    isa: Option<&'static Isa>,
    options: Options,
    overrides: Overrides,
    models: HashMap<&'a Path, Arc<Program>>,
    /// The models' canonical paths.
    secrets: Vec<PathBuf>,
    /// For each case.
    answers: Vec<Answers>,
    pool: Option<ThreadPool>,
}

/// How one student's work did.
pub struct Submission {
    /// The file or the folder, as it was given.
    pub given: PathBuf,
    /// The file that was graded.
    pub file: PathBuf,
    pub standing: Standing,
    /// For each case of the spec, why it failed.
    pub failures: Vec<Option<CaseFailure>>,
}

/// Whether a submission could be run. If not, every case fails with the same message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Loaded,
    Unloadable,
    Missing,
}

impl Submission {
    pub fn passed(&self) -> bool {
        self.failures.iter().all(Option::is_none)
    }
}

impl<'a> Grader<'a> {
    /// Runs the model, once for all submissions. `assignments` come before each case's own.
    pub fn new(
        spec: &'a Spec,
        isa: Option<&'static Isa>,
        options: Options,
        assignments: Vec<String>,
    ) -> Result<Self, LoadError> {
        let (options, mut models) = (spec.options(options), HashMap::new());
        for path in spec.cases.iter().filter_map(|case| case.model.as_deref()) {
            if !models.contains_key(path) {
                models.insert(path, load::model(path, isa, &options)?);
            }
        }
        let mut grader = Self {
            spec,
            isa,
            options,
            overrides: Overrides { before: assignments, ..Overrides::default() },
            secrets: models.keys().flat_map(|path| path.canonicalize()).collect(),
            models,
            answers: Vec::new(),
            pool: rayon::ThreadPoolBuilder::new().num_threads(affordable_threads()).build().ok(),
        };
        let mut failures = Vec::new();
        for (case, answers) in
            spec.cases.iter().zip(grader.on_all_cores(&spec.cases, |case| grader.answer(case)))
        {
            match answers {
                Ok(answers) => grader.answers.push(answers),
                Err(failure) => failures.push((case, failure)),
            }
        }
        if failures.is_empty() { Ok(grader) } else { Err(spec.blame(failures)) }
    }

    /// Keeps the order. `done` is called after each submission.
    pub fn grade_all(&self, paths: &[PathBuf], done: impl Fn() + Sync) -> Vec<Submission> {
        self.on_all_cores(paths, |path| {
            let submission = self.grade(path);
            done();
            submission
        })
    }

    fn on_all_cores<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        match &self.pool {
            Some(pool) => pool.install(|| items.par_iter().with_max_len(1).map(&work).collect()),
            None => items.iter().map(work).collect(),
        }
    }

    fn model(&self, case: &Case) -> Option<&Arc<Program>> {
        self.models.get(case.model.as_deref()?)
    }

    fn answer(&self, case: &Case) -> Result<Answers, CaseFailure> {
        let Some(model) = self.model(case) else { return Ok(Answers::default()) };
        Trial::new(model, case, &self.overrides, None, &mut Unattended)
            .and_then(Trial::answer)
            .map_err(failure)
    }

    fn grade(&self, given: &Path) -> Submission {
        let refuse = |file: &Path, standing, failure| Submission {
            given: given.to_owned(),
            file: file.to_owned(),
            standing,
            failures: vec![Some(failure); self.spec.cases.len()],
        };
        let (file, own_folder) = match given.is_dir().then(|| folder::find(given, self.spec.file.as_deref()))
        {
            None => (given.to_owned(), given.parent().unwrap_or(given)),
            Some(Ok(file)) => (file, given),
            Some(Err(missing)) => {
                return refuse(given, Standing::Missing, CaseFailure::before_start(missing));
            }
        };
        let program = match load::submission(&file, own_folder, self.isa, &self.options, &self.secrets) {
            Ok(program) => program,
            Err(error) => {
                let standing =
                    if file.symlink_metadata().is_ok() { Standing::Unloadable } else { Standing::Missing };
                return refuse(&file, standing, CaseFailure::before_start(summary(&error)));
            }
        };
        let attempt = |(case, answers)| {
            let supervisor = &mut Unattended;
            let trial = Trial::new(&program, case, &self.overrides, self.model(case), supervisor);
            trial.and_then(|trial| trial.grade(answers)).err().map(failure)
        };
        let failures = self.spec.cases.iter().zip(&self.answers).map(attempt).collect();
        Submission { given: given.to_owned(), file, standing: Standing::Loaded, failures }
    }
}

fn failure(setback: Setback) -> CaseFailure {
    match setback {
        Setback::Failed(failure) => *failure,
        Setback::Interrupted => CaseFailure::before_start(Interrupted),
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
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
    let lines: String =
        errors.take(ERRORS_SHOWN).map(|error| format!("\n{}", blame::located(error, sources))).collect();
    format!("the program has {}:{lines}", count(diagnostics.errors(), "error"))
}
