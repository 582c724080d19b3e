//! A machine's memory: one flat array for the hot loop, and shared pages for checkpoints.

use std::sync::Arc;

use super::pages::{Ledger, PAGE_LEN, Page};
use super::persistent::Vector;
use super::{Address, Time, Word};

/// No machine's memory or operand stack is larger.
pub const MAX_CELLS: u32 = 1 << 24;
/// A memory up to this size has all its cells from the start.
const SMALL_MEMORY: u32 = 1 << 16;
const MAX_PAGES: usize = MAX_CELLS as usize / PAGE_LEN;

/// Each page that has been written, with a time by which it last was. Cells that are not held are zero.
#[derive(Clone, Default)]
pub struct SavedMemory<W>(Vector<Option<(Arc<Page<W>>, Time)>>);

impl<W: Word> SavedMemory<W> {
    fn page(&self, number: usize) -> Option<&Arc<Page<W>>> {
        self.0.get(number)?.as_ref().map(|(page, _)| page)
    }

    fn cells_of(&self, number: usize) -> &[W] {
        self.page(number).map_or(&[], |page| &page.items)
    }

    pub fn written_by(&self, address: Address) -> Time {
        self.0.get(address.index() / PAGE_LEN).and_then(Option::as_ref).map_or(Time::START, |&(_, time)| time)
    }

    pub fn get(&self, index: usize) -> W {
        self.cells_of(index / PAGE_LEN).get(index % PAGE_LEN).copied().unwrap_or_default()
    }
}

/// A small program uses only the start of a page, so the zeros at its end are not saved.
fn used_part<W: Word>(cells: &[W]) -> &[W] {
    &cells[..cells.iter().rposition(|&cell| cell != W::default()).map_or(0, |last| last + 1)]
}

/// The cells of a running machine.
pub struct Memory<W> {
    size: u32,
    /// The cells up to the highest one ever written. A large memory grows on demand, so that a small
    /// program starts at once.
    cells: Vec<W>,
    /// The pages that may differ from `saved`. Every page has its flag, so that a store checks no second bound.
    dirty: [bool; MAX_PAGES],
    saved: SavedMemory<W>,
}

impl<W: Word> Memory<W> {
    pub fn new(size: u32) -> Self {
        let (size, saved) = (size.min(MAX_CELLS), SavedMemory::default());
        let cells = if size <= SMALL_MEMORY { vec![W::default(); size as usize] } else { Vec::new() };
        Self { size, cells, dirty: [false; MAX_PAGES], saved }
    }

    pub fn size(&self) -> u32 {
        self.size
    }

    /// The first cells. All others are 0.
    #[inline(always)]
    pub fn cells(&self) -> &[W] {
        &self.cells
    }

    #[inline(always)]
    pub fn get(&self, address: Address) -> W {
        self.cells.get(address.index()).copied().unwrap_or_else(|| {
            std::hint::cold_path();
            W::default()
        })
    }

    /// Returns the old value. A write outside the memory is dropped.
    #[inline(always)]
    pub fn set(&mut self, address: Address, value: W) -> W {
        let Some(cell) = self.cells.get_mut(address.index()) else {
            return self.grow_and_set(address, value);
        };
        self.dirty[address.index() / PAGE_LEN % MAX_PAGES] = true;
        std::mem::replace(cell, value)
    }

    #[cold]
    fn grow_and_set(&mut self, address: Address, value: W) -> W {
        if address.0 < self.size {
            self.grow(address.index() + 1);
            self.cells[address.index()] = value;
            self.dirty[address.index() / PAGE_LEN] = true;
        }
        W::default()
    }

    fn grow(&mut self, len: usize) {
        let len = len.next_power_of_two().max(PAGE_LEN).min(self.size as usize);
        if len > self.cells.len() {
            // A fresh zeroed allocation, unlike `resize`, leaves untouched pages unmapped.
            let mut cells = vec![W::default(); len];
            cells[..self.cells.len()].copy_from_slice(&self.cells);
            self.cells = cells;
        }
    }

    pub fn save(&mut self, now: Time, ledger: &Ledger) -> SavedMemory<W> {
        while self.saved.0.len() < self.page_count() {
            self.saved.0.push_back(None);
        }
        for (number, (chunk, dirty)) in self.cells.chunks(PAGE_LEN).zip(&mut self.dirty).enumerate() {
            if std::mem::take(dirty) {
                let used = used_part(chunk);
                let unchanged = self.saved.page(number).filter(|page| *page.items == *used).cloned();
                let page = unchanged.unwrap_or_else(|| Page::copy_of(used, ledger));
                self.saved.0.set(number, Some((page, now)));
            }
        }
        self.saved.clone()
    }

    /// The pages whose contents may differ from those in `other`.
    fn suspect_pages<'a>(&'a self, other: &'a SavedMemory<W>) -> impl Iterator<Item = usize> + 'a {
        let identities = |saved: &'a SavedMemory<W>| {
            saved
                .0
                .iter()
                .map(|page| page.as_ref().map(|(page, _)| Arc::as_ptr(page)))
                .chain(std::iter::repeat(None))
        };
        let shared = identities(&self.saved).zip(identities(other)).map(|(ours, theirs)| ours == theirs);
        let suspect =
            self.dirty[..self.page_count()].iter().zip(shared).map(|(&dirty, shared)| dirty || !shared);
        suspect.enumerate().filter_map(|(number, suspect)| suspect.then_some(number))
    }

    fn page_count(&self) -> usize {
        self.cells.len().div_ceil(PAGE_LEN)
    }

    fn page_range(&self, number: usize) -> std::ops::Range<usize> {
        number * PAGE_LEN..self.cells.len().min((number + 1) * PAGE_LEN)
    }

    pub fn restore(&mut self, saved: &SavedMemory<W>) {
        if saved.0.len() > self.page_count() {
            self.grow(saved.0.len() * PAGE_LEN);
        }
        for number in self.suspect_pages(saved).collect::<Vec<_>>() {
            let (range, held) = (self.page_range(number), saved.cells_of(number));
            let (used, rest) = self.cells[range].split_at_mut(held.len());
            used.copy_from_slice(held);
            rest.fill(W::default());
        }
        let count = self.page_count();
        self.dirty[..count].fill(false);
        self.saved = saved.clone();
    }

    /// The first cell, other than `ignored`, that is not as it was.
    pub fn first_difference(&self, saved: &SavedMemory<W>, ignored: Option<Address>) -> Option<Address> {
        let changed =
            |&number: &usize| saved.cells_of(number) != used_part(&self.cells[self.page_range(number)]);
        let suspects = self.suspect_pages(saved).filter(changed).flat_map(|number| self.page_range(number));
        suspects
            .map(|index| Address(index as u32))
            .find(|&address| self.get(address) != saved.get(address.index()) && Some(address) != ignored)
    }

    pub fn non_zero(&self) -> impl Iterator<Item = (Address, W)> {
        let used =
            (0..self.page_count()).filter(|&number| self.dirty[number] || self.saved.page(number).is_some());
        let cells = used
            .flat_map(|number| self.page_range(number))
            .map(|index| (Address(index as u32), self.cells[index]));
        cells.filter(|(_, value)| *value != W::default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_page_costs_only_what_is_used_of_it_and_comes_back_whole() {
        let (ledger, mut memory) = (Ledger::default(), Memory::<u32>::new(2 * PAGE_LEN as u32));
        memory.set(Address(3), 7);
        let saved = memory.save(Time(1), &ledger);
        assert!(ledger.bytes() < PAGE_LEN / 4, "{}", ledger.bytes());
        memory.set(Address(1000), 9);
        assert_eq!(memory.first_difference(&saved, None), Some(Address(1000)));
        memory.restore(&saved);
        assert_eq!(memory.non_zero().collect::<Vec<_>>(), [(Address(3), 7)]);
    }
}
