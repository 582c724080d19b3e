//! What comes of an instruction.

use super::{Address, Blocked};

/// Two machine words, so that it stays in registers in the hot loop.
pub type Outcome = Result<Flow, Box<Blocked>>;

/// What the engine does after an instruction that leads to an address of its choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Afterwards {
    Proceed = 1,
    /// It printed, did other work of unbounded cost, or set a device's alarm, so the slice ends.
    Costly,
    /// The program asks the debugger to stop.
    Break,
    Halt,
}

/// Where a completed instruction leads: on in a straight line, or to an address with a [`Afterwards`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Flow(u64);

impl Flow {
    /// To the next address.
    pub const ONWARD: Self = Self(0);

    #[inline(always)]
    pub fn new(next: Address, afterwards: Afterwards) -> Self {
        Self(u64::from(next.0) | (afterwards as u64) << 32)
    }

    #[inline(always)]
    pub fn to(next: Address) -> Self {
        Self::new(next, Afterwards::Proceed)
    }

    #[inline(always)]
    pub fn costly(next: Address) -> Self {
        Self::new(next, Afterwards::Costly)
    }

    /// Where an instruction at `pc` leads.
    #[inline(always)]
    pub fn next(self, pc: Address) -> Address {
        if self == Self::ONWARD { pc + 1 } else { Address(self.0 as u32) }
    }

    #[inline(always)]
    pub fn afterwards(self) -> Afterwards {
        match self.0 >> 32 {
            0 | 1 => Afterwards::Proceed,
            2 => Afterwards::Costly,
            3 => Afterwards::Break,
            _ => Afterwards::Halt,
        }
    }

    /// Whether it is a plain jump.
    #[inline(always)]
    pub(super) fn is_jump(self) -> bool {
        self.0 >> 32 == Afterwards::Proceed as u64
    }
}
