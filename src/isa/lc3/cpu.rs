//! One program's machine, and the small steps that its instructions share.

use std::sync::Arc;

use super::encoding::Decodings;
use super::landmarks::Landmarks;
use super::state::{Jump, Mode, PRIORITY, USER};
use super::{DEVICES, Edition, NEGATIVE, POSITIVE, USER_SPACE, ZERO, cell};
use crate::machine::{self, Address, Observer, Purpose};

/// An instruction's view of an LC-3.
pub type Cpu<'a, O> = machine::Cpu<'a, Lc3, O>;

/// One program. Its code is in memory.
#[derive(Clone)]
pub struct Lc3 {
    pub decodings: &'static Decodings,
    pub edition: Edition,
    pub entry: u16,
    pub landmarks: Arc<Landmarks>,
    /// Whether it runs what the user typed, which is not fetched from anywhere.
    pub is_snippet: bool,
}

impl Lc3 {
    pub fn mode<O: Observer>(&self, cpu: &mut Cpu<O>) -> Mode {
        cpu.devices().mode.unwrap_or(Mode::starting_at(self.entry))
    }

    pub fn status_word<O: Observer>(&self, cpu: &mut Cpu<O>) -> u16 {
        let flags =
            [NEGATIVE, ZERO, POSITIVE].iter().fold(0, |bits, &flag| bits << 1 | cpu.get(flag, Purpose::Data));
        self.mode(cpu).status | flags & 7
    }

    pub fn set_status_word<O: Observer>(&self, cpu: &mut Cpu<O>, word: u16) {
        cpu.devices().mode = Some(Mode { status: word & (USER | PRIORITY), ..self.mode(cpu) });
        for (flag, bit) in [(NEGATIVE, 2), (ZERO, 1), (POSITIVE, 0)] {
            cpu.set(flag, word >> bit & 1);
        }
    }

    /// Whether the program may not touch an address just now.
    pub fn forbids<O: Observer>(&self, cpu: &mut Cpu<O>, address: Address) -> bool {
        self.edition == Edition::Third && !is_user_space(address) && self.mode(cpu).is_user()
    }
}

#[inline(always)]
pub fn is_user_space(address: Address) -> bool {
    (u32::from(USER_SPACE)..u32::from(DEVICES)).contains(&address.0)
}

/// The address after this instruction.
#[inline(always)]
pub fn next<O: Observer>(cpu: &Cpu<O>) -> u16 {
    (cpu.pc.0 as u16).wrapping_add(1)
}

/// The address that an offset in this instruction names.
#[inline(always)]
pub fn relative<O: Observer>(cpu: &Cpu<O>, offset: u16) -> u16 {
    next(cpu).wrapping_add(offset)
}

/// Most flags are never read, so they are left until they are, where that cannot be noticed.
#[inline(always)]
pub fn set_flags<O: Observer>(cpu: &mut Cpu<O>, value: u16) {
    if cpu.is_unobserved() { cpu.devices().unflagged.set(value) } else { write_flags(cpu, value) }
}

#[inline(always)]
pub fn settle_flags<O: Observer>(cpu: &mut Cpu<O>) {
    if cpu.is_unobserved()
        && let Some(value) = cpu.devices().unflagged.take()
    {
        write_flags(cpu, value);
    }
}

#[inline(always)]
fn write_flags<O: Observer>(cpu: &mut Cpu<O>, value: u16) {
    cpu.set(NEGATIVE, value >> 15);
    cpu.set(ZERO, (value == 0).into());
    cpu.set(POSITIVE, (value.cast_signed() > 0).into());
}

#[inline(always)]
pub fn note_jump<O: Observer>(cpu: &mut Cpu<O>, to: u16) {
    cpu.devices().last_jump = Jump { from: cpu.pc.0 as u16, to };
}

/// Stores at any address that has memory behind it.
pub fn write<O: Observer>(cpu: &mut Cpu<O>, address: u16, value: u16) {
    if address < DEVICES {
        cpu.store(cell(address), value);
    }
    if address < USER_SPACE && value == 0 && !cpu.devices().was_zeroed(address) {
        Arc::make_mut(cpu.devices().zeroed.get_or_insert_default()).insert(address);
    }
}
