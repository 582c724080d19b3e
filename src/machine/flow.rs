//! What comes of an instruction.

use self::packed::{Packed, pack, unpack};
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
pub struct Flow(Packed);

/// Sixty-four bits with the type of a pointer, like the error whose place they share in an [`Outcome`]. Casts between
/// the two would keep the compiler from leading each operation straight back to the dispatch.
#[cfg(target_pointer_width = "64")]
mod packed {
    pub(super) type Packed = *const ();

    #[inline(always)]
    pub const fn pack(bits: u64) -> Packed {
        std::ptr::without_provenance(bits as usize)
    }

    #[inline(always)]
    pub fn unpack(packed: Packed) -> u64 {
        packed.addr() as u64
    }
}

#[cfg(not(target_pointer_width = "64"))]
mod packed {
    pub use std::convert::{identity as pack, identity as unpack};
    pub(super) type Packed = u64;
}

impl Flow {
    /// To the next address.
    pub const ONWARD: Self = Self(pack(0));

    #[inline(always)]
    pub fn new(next: Address, afterwards: Afterwards) -> Self {
        Self(pack(u64::from(next.0) | (afterwards as u64) << 32))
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
        if self == Self::ONWARD { pc + 1 } else { Address(unpack(self.0) as u32) }
    }

    #[inline(always)]
    pub fn afterwards(self) -> Afterwards {
        match unpack(self.0) >> 32 {
            0 | 1 => Afterwards::Proceed,
            2 => Afterwards::Costly,
            3 => Afterwards::Break,
            _ => Afterwards::Halt,
        }
    }

    /// Whether it is a plain jump.
    #[inline(always)]
    pub(super) fn is_jump(self) -> bool {
        unpack(self.0) >> 32 == Afterwards::Proceed as u64
    }
}
