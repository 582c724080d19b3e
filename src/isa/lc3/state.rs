//! The LC-3's state outside its registers, flags and memory.

use std::sync::Arc;

use super::USER_SPACE;
use super::reach::Addresses;
use crate::machine::{Devices, Time};

/// The status word's bit for user mode.
pub const USER: u16 = 1 << 15;
pub const PRIORITY: u16 = 7 << 8;
pub const KEYBOARD_PRIORITY: u16 = 4 << 8;
/// The steps that the main program gets between two keyboard interrupts.
const KEY_GAP: u64 = 10_000;

/// The status word without its flags, and the stack pointer of the other mode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Mode {
    pub status: u16,
    pub saved_stack: u16,
}

impl Mode {
    pub fn starting_at(entry: u16) -> Self {
        if entry >= USER_SPACE {
            Self { status: USER, saved_stack: USER_SPACE }
        } else {
            Self { status: 0, saved_stack: 0 }
        }
    }

    pub fn is_user(self) -> bool {
        self.status & USER != 0
    }
}

/// A transfer of control.
#[derive(Clone, Copy, Default)]
pub struct Jump {
    pub from: u16,
    pub to: u16,
}

/// The keyboard's registers.
#[derive(Clone, Copy, Default)]
pub struct Keyboard {
    pub interrupts: bool,
    pub last_byte: u8,
    /// The last step of the gap in which no key interrupts, until that step has run.
    pub quiet_until: Option<Time>,
}

impl Keyboard {
    /// Starts the gap after the step at `now`. That sets an alarm, so the step must end its slice.
    pub fn hush(&mut self, now: Time) {
        self.quiet_until = self.interrupts.then(|| now + KEY_GAP);
    }
}

/// The result that the flags have yet to be set by, if any. There is none between slices. Unlike an `Option`,
/// it is set with one store.
#[derive(Clone, Copy)]
pub struct Unflagged(u32);

impl Default for Unflagged {
    fn default() -> Self {
        Self(u32::MAX)
    }
}

impl Unflagged {
    #[inline(always)]
    pub fn set(&mut self, result: u16) {
        self.0 = result.into();
    }

    #[inline(always)]
    pub fn take(&mut self) -> Option<u16> {
        std::mem::take(self).0.try_into().ok()
    }
}

/// All of that state.
#[derive(Clone, Default)]
pub struct System {
    /// `None` while it is as the program started.
    pub mode: Option<Mode>,
    pub keyboard: Keyboard,
    /// The cells of system space in which a 0 was stored, and which may therefore be fetched.
    pub zeroed: Option<Arc<Addresses>>,
    /// Only for explaining a fault. It is all zero until the first jump.
    pub last_jump: Jump,
    pub unflagged: Unflagged,
}

impl System {
    pub fn was_zeroed(&self, address: u16) -> bool {
        self.zeroed.as_ref().is_some_and(|zeroed| zeroed.contains(address))
    }

    /// Whether a key may interrupt, once the gap is over.
    pub fn listens(&self) -> bool {
        self.keyboard.interrupts && self.mode.is_none_or(|mode| mode.status & PRIORITY < KEYBOARD_PRIORITY)
    }
}

impl Devices for System {
    fn alarm(&self) -> Time {
        self.keyboard.quiet_until.unwrap_or(Time::NEVER)
    }

    fn repeats(&self, now: Time, earlier: &Self, then: Time) -> bool {
        let keyboard = |Keyboard { interrupts, last_byte, quiet_until }, time: Time| {
            (interrupts, last_byte, quiet_until.map(|end: Time| end - time))
        };
        self.mode == earlier.mode
            && keyboard(self.keyboard, now) == keyboard(earlier.keyboard, then)
            && self.zeroed == earlier.zeroed
    }
}
