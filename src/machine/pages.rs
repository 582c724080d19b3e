//! Arrays cut into pages that checkpoints share, and the account of the memory that they hold.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::persistent::Vector;

pub const PAGE_LEN: usize = 1024;
/// The allocator's header and a share of the persistent vector's nodes.
const PAGE_OVERHEAD_BYTES: usize = 192;

/// Counts the bytes of history that are alive, however they are shared.
#[derive(Clone, Default)]
pub struct Ledger(Arc<AtomicUsize>);

impl Ledger {
    pub fn bytes(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    pub fn charge(&self, bytes: usize) -> Charge {
        self.0.fetch_add(bytes, Ordering::Relaxed);
        Charge { ledger: self.clone(), bytes }
    }
}

/// An entry in a [`Ledger`] that lasts as long as what it is stored in.
pub struct Charge {
    ledger: Ledger,
    bytes: usize,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.ledger.0.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

/// An unchanging piece of an array.
pub struct Page<T> {
    pub items: Box<[T]>,
    _charge: Charge,
}

impl<T: Copy> Page<T> {
    pub fn copy_of(items: &[T], ledger: &Ledger) -> Arc<Self> {
        Arc::new(Self {
            items: items.into(),
            _charge: ledger.charge(size_of_val(items) + PAGE_OVERHEAD_BYTES),
        })
    }
}

/// A saved copy of an array that is usually small, such as a stack. Changed pages are found by
/// comparing, which spares the hot loop from marking them.
#[derive(Clone)]
pub struct Pages<T>(Vector<Arc<Page<T>>>);

impl<T> Default for Pages<T> {
    fn default() -> Self {
        Self(Vector::new())
    }
}

impl<T: Copy + Eq> Pages<T> {
    /// Makes this a copy of `items`, keeping the pages that are the same.
    pub fn update(&mut self, items: &[T], ledger: &Ledger) {
        while self.0.len() > items.len().div_ceil(PAGE_LEN) {
            self.0.pop_back();
        }
        for (number, chunk) in items.chunks(PAGE_LEN).enumerate() {
            match self.0.get(number) {
                Some(page) if *page.items == *chunk => {}
                Some(_) => drop(self.0.set(number, Page::copy_of(chunk, ledger))),
                None => self.0.push_back(Page::copy_of(chunk, ledger)),
            }
        }
    }

    pub fn copy_into(&self, items: &mut Vec<T>) {
        items.clear();
        self.0.iter().for_each(|page| items.extend_from_slice(&page.items));
    }

    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |last| (self.0.len() - 1) * PAGE_LEN + last.items.len())
    }

    pub fn get(&self, index: usize) -> Option<&T> {
        self.0.get(index / PAGE_LEN)?.items.get(index % PAGE_LEN)
    }

    /// The last index at which a list of the same length is not `alike`. A stack changes at its end.
    pub fn last_difference(&self, items: &[T], alike: impl Fn(&T, &T) -> bool) -> Option<usize> {
        items.chunks(PAGE_LEN).enumerate().rev().find_map(|(number, chunk)| {
            let page = self.0.get(number)?;
            Some(number * PAGE_LEN + page.items.iter().zip(chunk).rposition(|(a, b)| !alike(a, b))?)
        })
    }
}
