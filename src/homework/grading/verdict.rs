//! A case in the debugger: the try that it opens on, and the command `verdict`.

use std::sync::Arc;

use super::case::Case;
use super::explain::{CaseFailure, Moment, Sign, listed};
use super::load;
use super::start::{Overrides, StartError, Starter};
use super::trial::{Answers, Setback, Trial};
use crate::command::{CommandError, Line, Reply, Tone, Verdict};
use crate::debugger::{Launch, Preparation};
use crate::isa::{Isa, LoadError};
use crate::machine::{Place, Program};
use crate::source::wording::{quoted, shell_word};
use crate::timeline::{Interrupted, Supervisor};

/// The case on which a debugger was opened.
pub struct OpenCase {
    pub case: Case,
    /// The machine that the command line chose, for the model too.
    pub isa: Option<&'static Isa>,
    pub overrides: Overrides,
}

/// Why there is no verdict.
#[derive(Debug, thiserror::Error)]
pub enum VerdictError {
    #[error("there is no case to judge; start with `stepback debug FILE --spec SPEC --case NAME`")]
    NoCase,
    #[error("this case compares with a model, which does not load:\n{0}")]
    NoModel(#[from] LoadError),
    #[error("the model fails this case:\n{}", .0.message)]
    ModelFails(Box<CaseFailure>),
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

impl From<VerdictError> for CommandError {
    fn from(error: VerdictError) -> Self {
        Self::Service(error.into())
    }
}

impl OpenCase {
    /// How the debugger starts. With no values from the command line, it is on the failing try that
    /// `test` reports, or else on the first.
    pub fn preparation(
        &self,
        program: &Arc<Program>,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Preparation, StartError> {
        let mut overrides = self.overrides.clone();
        if self.case.tries > 1 && overrides.pinned.is_empty() {
            // A student may lack the model. `verdict` says so, and all else works without it.
            let failure = self.grade(&self.case, program, &overrides, supervisor).ok().flatten();
            overrides.pinned = failure.and_then(|failure| failure.assignments).unwrap_or_default();
        }
        let mut starter = Starter::new(program, &self.case, &overrides)?;
        let start = starter.start(&self.case.draw(0))?;
        Ok(starter.preparation(&start))
    }

    /// Judges the try that the debugger is on. If that passes, the case's other tries have their say.
    pub fn verdict(&self, launch: &Launch, supervisor: &mut dyn Supervisor) -> Result<Verdict, VerdictError> {
        let (name, common) =
            (quoted(&self.case.name), self.overrides.before.len() + self.case.preparation.assignments.len());
        let pinned: Vec<String> = launch.preparation.assignments.iter().skip(common).cloned().collect();
        let values = if pinned.is_empty() { String::new() } else { format!(" with {}", listed(&pinned)) };
        let this_try = Overrides { pinned, ..self.overrides.clone() };
        let case = Case { tries: 1, recursive: false, ..self.case.clone() };
        let mut reply = Reply::default();
        if let Some(failure) = self.grade(&case, &launch.program, &this_try, supervisor)? {
            reply.push(Line::new(Tone::Error, format!("The case {name} fails{values}:")));
            reply.extend(indented(&failure));
            reply.extend(failure.moment.as_ref().map(|moment| Line::new(Tone::Strong, pointer(moment))));
            return Ok(Verdict { reply, time: failure.moment.map(|moment| moment.time) });
        }
        let as_written = Overrides { before: self.overrides.before.clone(), ..Overrides::default() };
        match self.grade(&self.case, &launch.program, &as_written, supervisor)? {
            None => reply.push(Line::new(Tone::Good, format!("The case {name} passes."))),
            Some(failure) => {
                let is_other_try = failure.moment.is_some();
                let aside = if is_other_try { ", though not from this start" } else { "" };
                reply.push(Line::new(Tone::Error, format!("The case {name} fails{aside}:")));
                reply.extend(indented(&failure));
                reply.extend(
                    failure.assignments.filter(|_| is_other_try).map(|values| reopening(&values).into()),
                );
            }
        }
        Ok(Verdict { reply, time: None })
    }

    fn grade(
        &self,
        case: &Case,
        program: &Arc<Program>,
        overrides: &Overrides,
        supervisor: &mut dyn Supervisor,
    ) -> Result<Option<CaseFailure>, VerdictError> {
        let path = case.model.as_deref().filter(|_| case.compares_with_model());
        let model = path.map(|path| load::model(path, self.isa, &program.recipe.options)).transpose()?;
        let answers =
            model.as_ref().map(|model| Trial::new(model, case, overrides, None, supervisor)?.answer());
        let answers = match answers.unwrap_or_else(|| Ok(Answers::default())) {
            Ok(answers) => answers,
            Err(Setback::Failed(failure)) => return Err(VerdictError::ModelFails(failure)),
            Err(Setback::Interrupted) => return Err(Interrupted.into()),
        };
        match Trial::new(program, case, overrides, model.as_ref(), supervisor)
            .and_then(|trial| trial.grade(&answers))
        {
            Ok(()) => Ok(None),
            Err(Setback::Failed(failure)) => Ok(Some(*failure)),
            Err(Setback::Interrupted) => Err(Interrupted.into()),
        }
    }
}

fn indented(failure: &CaseFailure) -> impl Iterator<Item = Line> {
    failure.message.lines().map(|line| format!("  {line}").into())
}

fn pointer(moment: &Moment) -> String {
    match &moment.sign {
        Sign::WrongCharacter => "The first wrong character is about to be printed.".into(),
        // A slot's name changes with the height of the stack.
        Sign::LastWrite { place: Place::Slot(_), .. } => {
            "This is that last write. After `step`, `why` says where its value came from.".into()
        }
        Sign::LastWrite { name, .. } => {
            format!(
                "This is the last write of {name}. After `step`, `why {name}` says where its value came from."
            )
        }
        Sign::Warning => "This is where the first warning is raised.".into(),
        Sign::End => "This is where the run ended.".into(),
    }
}

fn reopening(assignments: &[String]) -> String {
    let words: String = assignments.iter().map(|text| format!(" --set {}", shell_word(text))).collect();
    if words.is_empty() {
        "To see that, start the debugger with no --set or --input.".into()
    } else {
        format!("To see that, start the debugger with{words}")
    }
}
