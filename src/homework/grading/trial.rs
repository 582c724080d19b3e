//! All the tries of one case on one program.

use std::hash::{DefaultHasher, Hasher};
use std::ops::Range;
use std::sync::Arc;

use super::case::Case;
use super::explain::{self, CaseFailure};
use super::judge::{Judge, Problem};
use super::replay;
use super::run::{Run, Unfinished, Unjudged};
use super::shrink::{Retried, Values, shrink};
use super::start::Overrides;
use super::vary::Draw;
use crate::machine::{Program, Time};
use crate::timeline::{Interrupted, Supervisor};

/// With more tries than this, several share a digest, so that memory does not grow with them.
const MAX_DIGESTS: u32 = 1024;
/// The most that a model may print in one try, beyond what any program may.
const MODEL_OUTPUT_BYTES: usize = 15 << 20;
/// What shrinking may cost, counted in steps rather than seconds so that its result is always the same.
const SHRINKING_EFFORT: u64 = 40_000_000;
const EFFORT_PER_TRY: u64 = 10_000;
const EFFORT_PER_VALUE_OR_BYTE: u64 = 20;
/// How many times dearer a step is under the bug finder.
const EFFORT_OF_LINT: u64 = 30;

/// What the model made of every try of a case, in little room.
#[derive(Default)]
pub struct Answers {
    digests: Vec<u64>,
    longest_output: usize,
}

/// How a case ends short of a pass.
pub enum Setback {
    Failed(Box<CaseFailure>),
    Interrupted,
}

impl<E: Into<Unjudged>> From<E> for Setback {
    fn from(error: E) -> Self {
        match error.into() {
            Unjudged::Start(error) => Self::Failed(CaseFailure::before_start(error).into()),
            Unjudged::Interrupted(Interrupted) => Self::Interrupted,
        }
    }
}

/// One try, judged in full. The machine stands at its end.
struct Attempt {
    run: Run,
    problems: Vec<Problem>,
    /// What the model printed, if that is compared.
    models_output: Option<String>,
}

/// One case on one program.
pub struct Trial<'a> {
    judge: Judge<'a>,
    overrides: &'a Overrides,
    model: Option<&'a Arc<Program>>,
    /// Started only when a try is in doubt.
    models_judge: Option<Judge<'a>>,
    supervisor: &'a mut dyn Supervisor,
}

/// The stretches of tries that each have one digest.
fn blocks(tries: u32) -> impl Iterator<Item = Range<u32>> {
    let size = tries.div_ceil(MAX_DIGESTS);
    (0..tries).step_by(size as usize).map(move |first| first..first.saturating_add(size).min(tries))
}

impl<'a> Trial<'a> {
    pub fn new(
        program: &Arc<Program>,
        case: &'a Case,
        overrides: &'a Overrides,
        model: Option<&'a Arc<Program>>,
        supervisor: &'a mut dyn Supervisor,
    ) -> Result<Self, Setback> {
        let (judge, model) =
            (Judge::new(program, case, overrides)?, model.filter(|_| case.compares_with_model()));
        Ok(Self { judge, overrides, model, models_judge: None, supervisor })
    }

    /// Runs every try on the model itself, which must pass them.
    pub fn answer(mut self) -> Result<Answers, Setback> {
        let (case, mut answers) = (self.judge.case, Answers::default());
        self.judge.runner.expected_bytes = self.judge.runner.expected_bytes.max(MODEL_OUTPUT_BYTES);
        for block in blocks(case.tries) {
            let digest = self.digest(block, &mut answers.longest_output)?;
            answers.digests.push(digest);
        }
        self.check_recursion().map(|()| answers)
    }

    /// Runs every try, and stops at the first that fails.
    pub fn grade(mut self, answers: &Answers) -> Result<(), Setback> {
        let case = self.judge.case;
        self.judge.runner.expected_bytes = self.judge.runner.expected_bytes.max(answers.longest_output);
        for (index, block) in blocks(case.tries).enumerate() {
            let digest = self.digest(block.clone(), &mut 0)?;
            if self.model.is_some() && answers.digests.get(index) != Some(&digest) {
                for number in block {
                    self.check(case.draw(number))?;
                }
            }
        }
        self.check_recursion()
    }

    /// Runs one try, beside the model if there is one.
    fn check(&mut self, draw: Draw) -> Result<(), Setback> {
        let attempt = self.attempt(&draw, None)?;
        if attempt.problems.is_empty() { Ok(()) } else { Err(self.fail(draw, attempt)) }
    }

    /// Runs some tries without the model, and sums up what is to be compared with it.
    fn digest(&mut self, tries: Range<u32>, longest_output: &mut usize) -> Result<u64, Setback> {
        let mut digest = DefaultHasher::new();
        for draw in tries.map(|number| self.judge.case.draw(number)) {
            let run = self.judge.runner.run(&draw, self.supervisor)?;
            let passes = self.judge.problems(&run, self.supervisor)?.is_empty();
            if !passes || self.judge.digest(&run, &mut digest).is_err() {
                let attempt = self.attempt(&draw, Some(run))?;
                return Err(self.fail(draw, attempt));
            }
            *longest_output = run.output.len().max(*longest_output);
        }
        Ok(digest.finish())
    }

    /// `done` is the run of this try, if it has just been made.
    fn attempt(&mut self, draw: &Draw, done: Option<Run>) -> Result<Attempt, Unjudged> {
        let (case, models_run) = (self.judge.case, self.run_model(draw)?);
        let models_output = models_run.as_ref().filter(|_| case.same_output).map(|run| run.output.clone());
        let expected_bytes = &mut self.judge.runner.expected_bytes;
        *expected_bytes = models_output.as_ref().map_or(0, String::len).max(*expected_bytes);
        let run = done.map_or_else(|| self.judge.runner.run(draw, self.supervisor), Ok)?;
        let mut problems = self.judge.problems(&run, self.supervisor)?;
        if run.unfinished.is_none() {
            let compared = match self.models_judge.as_ref().zip(models_run) {
                Some((model, models_run)) => self.judge.differences(&run, model, &models_run),
                None => self.judge.results().filter_map(Result::err).collect(),
            };
            problems.splice(..0, compared);
        }
        Ok(Attempt { run, problems, models_output })
    }

    /// `None` if there is no model, or it has no answer for these values.
    fn run_model(&mut self, draw: &Draw) -> Result<Option<Run>, Unjudged> {
        if let (Some(model), None) = (self.model, &self.models_judge) {
            let mut judge = Judge::new(model, self.judge.case, self.overrides)?;
            judge.runner.expected_bytes = MODEL_OUTPUT_BYTES;
            self.models_judge = Some(judge);
        }
        let run =
            self.models_judge.as_mut().map(|judge| judge.runner.run(draw, self.supervisor)).transpose()?;
        Ok(run.filter(|run| run.unfinished.is_none()))
    }

    /// Shrinks a failing try, and says what is wrong with it.
    fn fail(&mut self, mut draw: Draw, mut attempt: Attempt) -> Setback {
        let is_drawn = !self.judge.runner.starter.drawn(&attempt.run.start).is_empty();
        if is_drawn && !matches!(attempt.run.unfinished, Some(Unfinished::TimedOut)) {
            let smallest = self.shrink(&mut draw, attempt.run.start.varied);
            match smallest.and_then(|()| self.attempt(&draw, None)) {
                Ok(smallest) => attempt = smallest,
                Err(error) => return error.into(),
            }
        }
        let expected_output = attempt.models_output.as_ref().or(self.judge.case.output.as_ref());
        let starter = &self.judge.runner.starter;
        explain::failure(starter, &attempt.run, &attempt.problems, expected_output, self.supervisor)
            .map_or_else(Setback::from, |failure| Setback::Failed(failure.into()))
    }

    fn shrink(&mut self, draw: &mut Draw, failing: Values) -> Result<(), Unjudged> {
        let (case, mut effort, mut outcome) = (self.judge.case, 0, Ok(()));
        let mut retry = |values: &Values| {
            if effort > SHRINKING_EFFORT {
                return Retried::OutOfEffort;
            }
            draw.chosen.clone_from(values);
            effort += EFFORT_PER_TRY;
            match self.attempt(draw, None) {
                Ok(attempt) if matches!(attempt.run.unfinished, Some(Unfinished::TimedOut)) => {
                    Retried::OutOfEffort
                }
                Ok(Attempt { run, problems, .. }) => {
                    effort += self.effort_of(&run);
                    if problems.is_empty() { Retried::Passes } else { Retried::Fails(run.start.varied) }
                }
                Err(Unjudged::Start(_)) => Retried::Passes,
                Err(interrupted) => {
                    outcome = Err(interrupted);
                    Retried::OutOfEffort
                }
            }
        };
        let smallest = shrink(&case.variations, failing, &mut retry);
        draw.chosen = smallest;
        outcome
    }

    fn effort_of(&self, run: &Run) -> u64 {
        let steps = |judge: &Judge| judge.runner.engine().now().0;
        let bulk = run.output.len() + run.start.varied.iter().map(Vec::len).sum::<usize>();
        let is_linted = self.judge.case.lint && run.unfinished.is_none();
        steps(&self.judge) * if is_linted { EFFORT_OF_LINT } else { 1 }
            + self.models_judge.as_ref().map_or(0, steps)
            + bulk as u64 * EFFORT_PER_VALUE_OR_BYTE
    }

    /// It comes last, when every try is known to end.
    fn check_recursion(&mut self) -> Result<(), Setback> {
        let (case, starter) = (self.judge.case, &mut self.judge.runner.starter);
        let Some(routine) = starter.routine.filter(|_| case.recursive) else { return Ok(()) };
        for number in 0..case.tries {
            starter.start(&case.draw(number))?;
            if replay::calls(&mut *starter.engine, routine, Time(case.max_steps), self.supervisor)? {
                return Ok(());
            }
        }
        let start = starter.start(&case.draw(1.min(case.tries - 1)))?;
        Err(Setback::Failed(explain::not_recursive(starter, &start).into()))
    }
}
