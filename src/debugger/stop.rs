//! Breakpoints and watches.

use std::sync::Arc;

use super::{Location, LocationError, Number};
use crate::expr::{Expr, ExprError};
use crate::machine::{Address, CodeStore, Engine, Place, Program};

/// A breakpoint or a watch.
#[derive(Clone)]
pub struct Stop {
    pub number: Number,
    pub trigger: Trigger,
    pub enabled: bool,
    /// Whether it is deleted when it is hit.
    pub temporary: bool,
    /// The condition of a watch. A breakpoint's is part of its trigger.
    pub guard: Option<Expr>,
    /// How many more hits are passed over.
    pub ignore: u64,
}

impl Stop {
    /// The number of a stop that the debugger makes for one command.
    pub(super) const UNLISTED: Number = Number(0);

    pub(super) fn unlisted(trigger: Trigger) -> Arc<Self> {
        Arc::new(Self::new(Self::UNLISTED, trigger))
    }

    pub fn new(number: Number, trigger: Trigger) -> Self {
        Self { number, trigger, enabled: true, temporary: false, guard: None, ignore: 0 }
    }

    pub fn set_condition(&mut self, new: Option<Expr>) {
        match &mut self.trigger {
            Trigger::At { condition, .. } => *condition = new,
            _ => self.guard = new,
        }
    }

    pub(super) fn guard_holds(&self, engine: &dyn Engine) -> bool {
        self.guard.as_ref().is_none_or(|guard| guard.holds(engine))
    }
}

/// What makes a stop fire.
#[derive(Clone)]
pub enum Trigger {
    /// One of these sorted addresses is next, and the condition holds.
    At {
        location: Location,
        addresses: Arc<[Address]>,
        condition: Option<Expr>,
        /// Whether the location is an operation that the program can store anywhere, or overwrite.
        follows_code: bool,
    },
    TurnsTrue(Expr),
    Changes(Expr),
    /// A cell or a register is read. `name` is an expression for it that does not depend on the time.
    Read {
        name: String,
        place: Place,
    },
}

/// Why a stop cannot be set.
#[derive(Debug, thiserror::Error)]
pub enum StopError {
    #[error(transparent)]
    Location(#[from] LocationError),
    #[error(transparent)]
    Expression(#[from] ExprError),
    #[error("`rwatch` takes a register or a memory cell, such as `@9`")]
    NotACell,
}

impl Trigger {
    pub fn at(location: Location, condition: Option<Expr>, program: &Program) -> Result<Self, StopError> {
        let follows_code = matches!(location, Location::Operation(_))
            && program.architecture.code_store == CodeStore::InMemory;
        let addresses = match location.addresses(program) {
            Err(LocationError::Empty(_)) if follows_code => Vec::new(),
            addresses => addresses?,
        };
        Ok(Self::At { addresses: addresses.into(), location, condition, follows_code })
    }

    pub fn read(text: &str, engine: &dyn Engine) -> Result<Self, StopError> {
        match Expr::parse(text, engine.program())?.place(engine)? {
            Place::Slot(_) => Err(StopError::NotACell),
            place => Ok(Self::Read { name: engine.place_name(place), place }),
        }
    }

    pub fn expression(&self) -> Option<&Expr> {
        match self {
            Self::At { condition, .. } => condition.as_ref(),
            Self::TurnsTrue(expr) | Self::Changes(expr) => Some(expr),
            Self::Read { .. } => None,
        }
    }

    pub fn addresses(&self) -> &[Address] {
        if let Self::At { addresses, .. } = self { addresses } else { &[] }
    }

    /// Whether it is a breakpoint that stops the machine as it stands.
    pub fn fires_at(&self, engine: &dyn Engine) -> bool {
        let core = engine.core();
        let is_here = match self.rewritable_operation() {
            Some(name) => {
                self.is_at(core.pc) && engine.operation_at(core.pc).is_some()
                    || engine.instruction_at(core.pc).is_some_and(|next| next.is(name))
            }
            None => self.is_at(core.pc),
        };
        is_here && !core.halted && self.expression().is_none_or(|condition| condition.holds(engine))
    }

    pub fn rewritable_operation(&self) -> Option<&str> {
        match self {
            Self::At { location: Location::Operation(name), follows_code: true, .. } => Some(name),
            _ => None,
        }
    }

    pub fn is_at(&self, address: Address) -> bool {
        self.addresses().binary_search(&address).is_ok()
    }
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (number, kind) =
            (self.number, if self.temporary { "Temporary breakpoint" } else { "Breakpoint" });
        match &self.trigger {
            Trigger::At { location, condition: None, .. } => write!(f, "{kind} {number} at {location}"),
            Trigger::At { location, condition: Some(expr), .. } => {
                write!(f, "{kind} {number} at {location} if {}", expr.text())
            }
            Trigger::TurnsTrue(expr) => write!(f, "{kind} {number} where {} turns true", expr.text()),
            Trigger::Changes(expr) => write!(f, "Watch {number} on {}", expr.text()),
            Trigger::Read { name, .. } => write!(f, "Watch {number} on reads of {name}"),
        }?;
        self.guard.iter().try_for_each(|guard| write!(f, " if {}", guard.text()))
    }
}
