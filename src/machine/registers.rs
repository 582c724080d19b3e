//! The register file, which knows what has been written at no cost to a write.

use super::{Register, Time, Word};

/// Each register is twice as wide as its word. The upper half is all ones until a write, which is a
/// plain store of the whole, clears it.
pub struct Registers<W: Word> {
    slots: [W::Wide; Register::COUNT],
    /// The registers that had been written by the last save, each with a time by which it last was.
    written: Vec<(Register, Time)>,
}

/// The registers at one time.
pub struct SavedRegisters<W> {
    /// Those after the last are 0.
    values: Box<[W]>,
    written: Box<[(Register, Time)]>,
}

impl<W: Word> Registers<W> {
    pub fn new(first_values: impl Iterator<Item = (Register, W)>) -> Self {
        let mut slots = [W::default().unwritten(); Register::COUNT];
        first_values.for_each(|(register, value)| slots[register.index()] = value.unwritten());
        Self { slots, written: Vec::new() }
    }

    #[inline(always)]
    pub fn get(&self, register: Register) -> W {
        W::narrow(self.slots[register.index()])
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, value: W) {
        self.slots[register.index()] = value.widen();
    }

    pub fn save(&mut self, now: Time) -> SavedRegisters<W> {
        for (slot, register) in self.slots.iter_mut().zip((0..=u8::MAX).map(Register)) {
            if std::mem::replace(slot, W::narrow(*slot).unwritten()) != *slot {
                match self.written.binary_search_by_key(&register, |&(known, _)| known) {
                    Ok(index) => self.written[index].1 = now,
                    Err(index) => self.written.insert(index, (register, now)),
                }
            }
        }
        let used =
            self.slots.iter().rposition(|&slot| W::narrow(slot) != W::default()).map_or(0, |last| last + 1);
        SavedRegisters {
            values: self.slots[..used].iter().map(|&slot| W::narrow(slot)).collect(),
            written: self.written[..].into(),
        }
    }

    pub fn restore(&mut self, saved: &SavedRegisters<W>) {
        self.slots.fill(W::default().unwritten());
        self.slots.iter_mut().zip(&saved.values).for_each(|(slot, value)| *slot = value.unwritten());
        saved.written[..].clone_into(&mut self.written);
    }

    pub fn equals(&self, saved: &SavedRegisters<W>) -> bool {
        let values = saved.values.iter().copied().chain(std::iter::repeat(W::default()));
        self.slots.iter().zip(values).all(|(&slot, value)| W::narrow(slot) == value)
    }
}

impl<W> SavedRegisters<W> {
    pub fn written_by(&self, register: Register) -> Time {
        self.written.iter().find(|(known, _)| *known == register).map_or(Time::START, |&(_, time)| time)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.values) + size_of_val(&*self.written)
    }
}
