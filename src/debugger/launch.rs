//! What is done to a machine before its first step.

use std::sync::Arc;

use crate::expr::{self, Dialect, ExprError};
use crate::machine::{Action, Address, EditError, Engine, Frame, Place, Port, Program, SymbolKind, Time};
use crate::source::wording::{did_you_mean, hinted, quoted};
use crate::timeline::{Branch, Edit, InputPiece};

const MAX_STACK_ARGUMENTS: usize = 1024;

/// What the command line or a test case asks for before the first step.
#[derive(Clone, Default)]
pub struct Preparation {
    /// Each is `PLACE = EXPR`. The operand stack starts with as many zeros as they need.
    pub assignments: Vec<String>,
    pub dialect: Dialect,
    /// A label to call. The program halts when that call returns.
    pub call: Option<String>,
    pub input: Option<String>,
    /// All the keys of the other keyboards.
    pub keyboards: Vec<(Port, String)>,
}

/// Why a preparation does not suit a program.
#[derive(Debug, thiserror::Error)]
pub enum LaunchError {
    #[error("cannot set {}: {cause}", quoted(.text))]
    Assignment { text: String, cause: ExprError },
    #[error("the program has no label {} to call{}", quoted(.label), hinted(.hint))]
    NoRoutine { label: String, hint: Option<String> },
    #[error(transparent)]
    Edit(#[from] EditError),
}

impl Preparation {
    /// Carries out the assignments and the call. Input is left to the caller.
    pub fn apply(&self, engine: &mut dyn Engine) -> Result<Vec<Edit>, LaunchError> {
        let mut edits = Vec::new();
        let mut edit = |action: Action, engine: &mut dyn Engine| {
            let writes = engine.apply(&action)?;
            edits.push(Edit { time: Time::START, action, writes, before_start: true });
            Ok::<_, LaunchError>(())
        };
        let indices =
            self.assignments.iter().filter_map(|text| expr::assigned_stack_index(text, engine.program()));
        let deepest = indices.filter(|&index| index < MAX_STACK_ARGUMENTS).max();
        while deepest.is_some_and(|deepest| engine.operand_count() <= deepest) {
            edit(Action::Set(Place::Slot(engine.operand_count() as u32), 0), engine)?;
        }
        for text in &self.assignments {
            let actions = expr::assignment(self.dialect, text, engine)
                .map_err(|cause| LaunchError::Assignment { text: text.clone(), cause })?;
            actions.into_iter().try_for_each(|action| edit(action, engine))?;
        }
        if let Some(label) = &self.call {
            edit(Action::Call(routine(label, engine.program())?), engine)?;
        }
        for (port, keys) in &self.keyboards {
            for piece in [InputPiece::Text(keys.clone()), InputPiece::End] {
                edit(Action::Type(*port, piece), engine)?;
            }
        }
        Ok(edits)
    }
}

fn routine(label: &str, program: &Program) -> Result<Address, LaunchError> {
    let symbol = program
        .symbols
        .find(label.strip_prefix('@').unwrap_or(label), program.architecture.notation)
        .filter(|symbol| symbol.kind == SymbolKind::Code);
    symbol.map(|symbol| Address(symbol.value as u32)).ok_or_else(|| LaunchError::NoRoutine {
        label: label.to_owned(),
        hint: did_you_mean(label, program.symbols.names()),
    })
}

/// A program, ready for its first step.
pub struct Launch {
    pub program: Arc<Program>,
    pub preparation: Preparation,
    /// The branch that `restart` returns to.
    pub origin: Branch,
    /// The call that a test case makes.
    pub test_call: Option<Frame>,
}

impl Launch {
    pub fn new(program: Arc<Program>, preparation: Preparation) -> Result<Self, LaunchError> {
        let mut origin = Branch::default();
        let mut engine = program.boot();
        preparation.apply(&mut *engine)?.into_iter().for_each(|edit| origin.edits.push(edit));
        let test_call = engine.core().calls.innermost().copied();
        if program.extension().is_some_and(|extension| extension.has_interrupts()) {
            engine.core_mut().input.push(preparation.input.as_deref().unwrap_or_default());
            let writes = engine.take_interrupt()?;
            origin.edits.push(Edit { time: Time::START, action: Action::Start, writes, before_start: true });
        }
        if let Some(text) = &preparation.input {
            origin.input.push(InputPiece::Text(text.clone()));
            origin.input_is_complete = true;
        }
        Ok(Self { program, preparation, origin, test_call })
    }
}
