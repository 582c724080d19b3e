//! Decides what is wrong with a try that has been run. It words nothing, since most tries pass.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::case::Case;
use super::run::{Run, Runner, Unjudged};
use super::start::{Overrides, StartError, Starter};
use crate::expr::{Datum, Dialect, Expr, ExprError};
use crate::homework::find_bugs;
use crate::machine::{Finding, Place, Program, Value};
use crate::timeline::Supervisor;

/// The bug finder's findings that are made when a program is loaded.
pub const FINDINGS_AT_LOAD: [&str; 1] = ["zero-register"];

/// One reason for which a try fails.
pub enum Problem {
    /// [`Run::unfinished`] says how.
    Unfinished,
    /// An expression of the spec means nothing in this program.
    Unsuitable(Arc<ExprError>),
    /// An entry of `expect` has no value.
    Undecided(ExprError),
    /// An entry of `same` has none.
    NoValue(ExprError),
    Unmet(Expr),
    Differs {
        expr: Expr,
        value: Datum,
        models: Datum,
    },
    Output {
        expected: String,
        is_models: bool,
    },
    Clobbered {
        place: Place,
        was: Value,
    },
    /// With those findings that are not among the warnings of the run or of the program.
    Lint(Vec<Finding>),
}

/// Runs and judges tries of one case on one program.
pub struct Judge<'a> {
    pub case: &'a Case,
    pub runner: Runner<'a>,
    expectations: Vec<Result<Expr, Arc<ExprError>>>,
    same: Vec<Result<Expr, Arc<ExprError>>>,
}

impl<'a> Judge<'a> {
    pub fn new(program: &Arc<Program>, case: &'a Case, overrides: &Overrides) -> Result<Self, StartError> {
        let bind = |texts: &[String]| {
            texts.iter().map(|text| Expr::parse_as(Dialect::Spec, text, program).map_err(Arc::new)).collect()
        };
        let runner = Runner::new(Starter::new(program, case, overrides)?);
        Ok(Self { case, runner, expectations: bind(&case.expectations), same: bind(&case.same) })
    }

    /// All that can be told without the model.
    pub fn problems(&self, run: &Run, supervisor: &mut dyn Supervisor) -> Result<Vec<Problem>, Unjudged> {
        let (case, engine, mut problems) = (self.case, self.runner.engine(), Vec::new());
        if run.unfinished.is_some() {
            return Ok(vec![Problem::Unfinished]);
        }
        for expectation in &self.expectations {
            problems.extend(match expectation.as_ref().map(|expr| (expr, expr.value(engine))) {
                Ok((expr, Ok(value))) => (value == 0).then(|| Problem::Unmet(expr.clone())),
                Ok((_, Err(error))) => Some(Problem::Undecided(error)),
                Err(error) => Some(Problem::Unsuitable(error.clone())),
            });
        }
        if let Some(expected) = case.output.as_ref().filter(|text| !case.matching.accepts(text, &run.output))
        {
            problems.push(Problem::Output { expected: expected.clone(), is_models: false });
        }
        for places in &run.start.preserved {
            let changed = places.iter().find(|&&(place, was)| engine.read(place) != Some(was));
            problems.extend(changed.map(|&(place, was)| Problem::Clobbered { place, was }));
        }
        if case.lint {
            problems.extend(self.lint(run, supervisor)?);
        }
        Ok(problems)
    }

    fn lint(&self, run: &Run, supervisor: &mut dyn Supervisor) -> Result<Option<Problem>, Unjudged> {
        let (engine, program) = (self.runner.engine(), self.runner.engine().program());
        let mut timeline = self.runner.starter.timeline(&run.start)?;
        let findings = find_bugs(&mut timeline, engine.now(), supervisor)?;
        let is_clean = findings.is_empty()
            && engine.core().warnings.is_empty()
            && !program.warnings.iter().any(|warning| FINDINGS_AT_LOAD.contains(&warning.code));
        Ok((!is_clean).then_some(Problem::Lint(findings)))
    }

    /// What each expression in `same` now is.
    pub fn results(&self) -> impl Iterator<Item = Result<(&Expr, Datum), Problem>> {
        self.same.iter().map(|expr| {
            let expr = expr.as_ref().map_err(|error| Problem::Unsuitable(error.clone()))?;
            Ok((expr, expr.datum(self.runner.engine()).map_err(Problem::NoValue)?))
        })
    }

    /// Adds all that `same` compares to a digest.
    pub fn digest(&self, run: &Run, digest: &mut impl Hasher) -> Result<(), Problem> {
        for result in self.results() {
            result?.1.hash(digest);
        }
        if self.case.same_output {
            self.case.matching.pieces(&run.output).inspect(|piece| piece.hash(digest)).count().hash(digest);
        }
        Ok(())
    }

    /// How a finished run differs from the model's run of the same try.
    pub fn differences(&self, run: &Run, model: &Judge, models_run: &Run) -> Vec<Problem> {
        let compare = |pair| match pair {
            (Err(problem), _) => Some(problem),
            (Ok((expr, value)), Ok((_, models))) if value != models => {
                Some(Problem::Differs { expr: Expr::clone(expr), value, models })
            }
            _ => None,
        };
        let mut problems: Vec<Problem> = self.results().zip(model.results()).filter_map(compare).collect();
        if self.case.same_output && !self.case.matching.accepts(&models_run.output, &run.output) {
            problems.push(Problem::Output { expected: models_run.output.clone(), is_models: true });
        }
        problems
    }
}
