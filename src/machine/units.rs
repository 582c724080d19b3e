//! Times, addresses, places and words.

use std::fmt;
use std::ops::{Add, RangeInclusive, Sub};

/// The number of machine instructions completed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub u64);

impl Time {
    pub const START: Self = Self(0);
    pub const NEVER: Self = Self(u64::MAX);

    pub fn earlier_by(self, steps: u64) -> Self {
        Self(self.0.saturating_sub(steps))
    }
}

impl Add<u64> for Time {
    type Output = Self;

    #[inline]
    fn add(self, steps: u64) -> Self {
        Self(self.0.saturating_add(steps))
    }
}

impl Sub for Time {
    type Output = u64;

    /// The steps since an earlier time; 0 if it is not earlier.
    fn sub(self, earlier: Self) -> u64 {
        self.0.saturating_sub(earlier.0)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("t={}", self.0))
    }
}

/// The position of a cell or an instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u32);

impl Address {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Add<u32> for Address {
    type Output = Self;

    #[inline]
    fn add(self, offset: u32) -> Self {
        Self(self.0.wrapping_add(offset))
    }
}

/// A register or a flag, by its number in the machine's register file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u8);

impl Register {
    /// Every number has a slot, so that the hot loop checks no bounds.
    pub const COUNT: usize = 256;
    /// A machine's own registers and flags come before this one.
    pub const FIRST_EXTRA: Self = Self(96);
    const FIRST_SAVED: u8 = 128;
    /// The number, from 1, of the interrupt whose handler is running with things put aside; or else 0.
    pub const HANDLER: Self = Self(254);
    /// Where that handler returns to.
    pub const RESUME_AT: Self = Self(255);

    /// Where an interrupt puts one of the machine's own registers aside.
    pub fn saved(self) -> Self {
        Self(self.0 | Self::FIRST_SAVED)
    }

    pub fn original(self) -> Option<Self> {
        self.0.checked_sub(Self::FIRST_SAVED).map(Self).filter(|original| *original < Self::FIRST_EXTRA)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// Something that holds a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    Register(Register),
    Cell(Address),
    /// An entry of the operand stack, counted from the bottom.
    Slot(u32),
}

/// A word of any machine, signed or not as that machine's report shows it.
pub type Value = i64;

/// What a machine's registers and cells hold.
pub trait Word: Copy + Default + Eq + Into<Value> + Send + Sync + 'static {
    /// Twice as wide, so that a register can say in its upper half whether it has been written.
    type Wide: Copy + Eq + Send + Sync;

    /// Keeps the low bits.
    fn wrap(value: Value) -> Self;
    fn narrow(wide: Self::Wide) -> Self;
    /// With an upper half of zeros.
    fn widen(self) -> Self::Wide;
    /// With an upper half of ones.
    fn unwritten(self) -> Self::Wide;
}

macro_rules! words {
    ($($word:ty, $unsigned:ty, $wide:ty;)*) => {$(
        impl Word for $word {
            type Wide = $wide;

            fn wrap(value: Value) -> Self {
                value as Self
            }

            #[inline(always)]
            fn narrow(wide: $wide) -> Self {
                wide as Self
            }

            #[inline(always)]
            fn widen(self) -> $wide {
                (self as $unsigned).into()
            }

            fn unwritten(self) -> $wide {
                self.widen() | <$wide>::MAX << Self::BITS
            }
        }
    )*};
}
words! {
    u8, u8, u16;
    u16, u16, u32;
    u32, u32, u64;
    i32, u32, u64;
    i64, u64, u128;
}

/// What code that is not generic over [`Word`] needs to know about one.
#[derive(Clone, Copy, Debug)]
pub struct WordType {
    pub bits: u32,
    pub signed: bool,
}

impl WordType {
    pub fn as_signed(self, value: Value) -> i64 {
        (value << (64 - self.bits)) >> (64 - self.bits)
    }

    pub fn as_unsigned(self, value: Value) -> u64 {
        value.cast_unsigned() & (u64::MAX >> (64 - self.bits))
    }

    /// The numbers that fit, read as either signed or unsigned.
    pub fn range(self) -> RangeInclusive<Value> {
        i64::MIN >> (64 - self.bits)..=i64::try_from(self.as_unsigned(-1)).unwrap_or(i64::MAX)
    }

    pub fn hex_digits(self) -> usize {
        self.bits as usize / 4
    }
}
