//! The debugger's expressions: C's operators over registers, cells and the program's symbols.

mod assign;
mod bind;
mod evaluate;
mod tree;

use std::ops::Range;
use std::sync::Arc;

pub use assign::{assigned_stack_index, assignment, assignment_of, split_assignment};
pub use bind::Binder;
pub use bind::names;
pub use evaluate::{Datum, EvalError, Needs, Obstacle, Surroundings, extract};
pub use tree::{Counter, Kind, Node};
use unicode_width::UnicodeWidthStr;

use crate::machine::{Place, Program};
use crate::source::formula::{self, Binary, Mistake, Unary};
use crate::source::wording::printable;

/// An expression whose names have been looked up in one program.
#[derive(Clone)]
pub struct Expr {
    text: Arc<str>,
    root: Arc<Node>,
}

/// Who wrote an expression, which decides a few matters of doubt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// The program's author, whose own names win over a register's other names and over flags.
    #[default]
    Typed,
    /// A test spec's author, who cannot know the program's names. Registers and flags win.
    Spec,
    /// It was accepted once and saved, so no later check for likely mistakes refuses it.
    Saved,
}

/// What is wrong with an expression, and where.
#[derive(Debug)]
pub struct ExprError {
    pub text: Arc<str>,
    pub mistake: Mistake,
}

impl std::fmt::Display for ExprError {
    /// The message, then the expression with a caret under the culprit.
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        const CONTEXT_BYTES: usize = 60;
        let (text, at) = (&*self.text, &self.mistake.at);
        let edges = [
            at.start.saturating_sub(CONTEXT_BYTES),
            at.start,
            at.end.min(at.start + CONTEXT_BYTES),
            at.start + 2 * CONTEXT_BYTES,
        ];
        let edges = edges.map(|offset| text.floor_char_boundary(offset));
        let [before, culprit, after] = [0, 1, 2]
            .map(|part| printable(&text[edges[part]..edges[part + 1].max(edges[part])]).replace('\t', " "));
        let (indent, carets) = (" ".repeat(before.width()), "^".repeat(culprit.width().max(1)));
        write!(f, "{}\n  {before}{culprit}{after}\n  {indent}{carets}", self.mistake.message)
    }
}

impl std::error::Error for ExprError {}

impl Expr {
    pub fn parse(text: &str, program: &Program) -> Result<Self, ExprError> {
        Self::parse_as(Dialect::Typed, text, program)
    }

    pub fn parse_as(dialect: Dialect, text: &str, program: &Program) -> Result<Self, ExprError> {
        let text: Arc<str> = text.trim().into();
        match formula::parse(&text).and_then(|formula| {
            Binder {
                text: &text,
                architecture: &program.architecture,
                symbols: &program.symbols,
                dialect,
                fields: None,
            }
            .any(&formula)
        }) {
            Ok(root) => Ok(Self { text, root: Arc::new(root) }),
            Err(mistake) => Err(ExprError { text, mistake }),
        }
    }

    /// Parses the expression that a text starts with, and returns the rest.
    pub fn parse_start<'a>(text: &'a str, program: &Program) -> Result<(Self, &'a str), ExprError> {
        let (_, end) =
            formula::parse_start(text).map_err(|mistake| ExprError { text: text.into(), mistake })?;
        Ok((Self::parse(&text[..end], program)?, text[end..].trim()))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether its value is a list or a text, rather than a number.
    pub fn is_sequence(&self) -> bool {
        self.root.is_sequence()
    }

    pub fn is_constant(&self) -> bool {
        !self.root.contains(&|kind| {
            matches!(
                kind,
                Kind::Register(_)
                    | Kind::Counter(_)
                    | Kind::Cell(_)
                    | Kind::Slot(_)
                    | Kind::Cells(_)
                    | Kind::StringAt(_)
            )
        })
    }

    /// Whether it can differ between two times at which the machine is in the same state.
    pub fn depends_on_history(&self) -> bool {
        self.root.contains(&|kind| matches!(kind, Kind::Counter(Counter::Time | Counter::Depth)))
    }

    /// Whether its value is a word of the machine, rather than a truth value or a count.
    pub fn is_word(&self, program: &Program) -> bool {
        use Binary::{And, AtLeast, AtMost, Equal, Greater, Less, Or, Unequal};
        match self.root.kind {
            Kind::Register(register) => !program.architecture.is_flag(Place::Register(register)),
            Kind::Counter(_) | Kind::SameWord(..) | Kind::SameSequence(..) | Kind::Unary(Unary::Not, _) => {
                false
            }
            Kind::Binary(operator, _) => {
                !matches!(operator, And | Or | Equal | Unequal | Less | AtMost | Greater | AtLeast)
            }
            _ => true,
        }
    }

    fn error(&self, at: &Range<usize>, message: impl ToString) -> ExprError {
        ExprError { text: Arc::clone(&self.text), mistake: Mistake::new(at, message) }
    }
}
