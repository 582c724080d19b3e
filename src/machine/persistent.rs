//! Persistent collections. This is the only module that names `im`, so that moving to its fork
//! `imbl` changes one line.

use std::cmp::Ordering::{Greater, Less};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use im::Vector;

/// A list in which changing or removing an item costs the same memory however long the list is.
pub struct Roster<T>(Vector<Option<Arc<T>>>);

impl<T> Roster<T> {
    pub fn iter(&self) -> impl Iterator<Item = &Arc<T>> {
        self.0.iter().flatten()
    }

    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    pub fn push(&mut self, item: impl Into<Arc<T>>) {
        self.0.push_back(Some(item.into()));
    }

    /// Puts what `change` gives in place of each chosen item. One that is removed leaves a gap.
    pub fn update(&mut self, is_chosen: impl Fn(&T) -> bool, change: impl Fn(&T) -> Option<T>) {
        let chosen = self
            .0
            .iter()
            .enumerate()
            .filter_map(|(index, item)| Some((index, item.as_deref().filter(|item| is_chosen(item))?)));
        let changes: Vec<_> = chosen.map(|(index, item)| (index, change(item).map(Arc::new))).collect();
        for (index, item) in changes {
            self.0.set(index, item);
        }
    }

    pub fn remove(&mut self, is_gone: impl Fn(&T) -> bool) {
        self.update(is_gone, |_| None);
    }
}

impl<T> Clone for Roster<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for Roster<T> {
    fn default() -> Self {
        Self(Vector::new())
    }
}

/// A list that grows at its end, and can tell at once whether it grew out of an earlier list.
pub struct Log<T>(Vector<(u64, Arc<T>)>);

/// Identifies the first entries of a [`Log`]. An entry's number is never used again, so the last
/// one stands for all before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    pub len: usize,
    last: u64,
}

impl<T> Log<T> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, index: usize) -> Option<&T> {
        self.0.get(index).map(|(_, entry)| &**entry)
    }

    pub fn last(&self) -> Option<&T> {
        self.get(self.len().checked_sub(1)?)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.0.iter().map(|(_, entry)| &**entry)
    }

    /// How many entries pass a test, when those that do come first.
    pub fn partition_point(&self, passes: impl Fn(&T) -> bool) -> usize {
        let order = |(_, entry): &(u64, Arc<T>)| if passes(entry) { Less } else { Greater };
        self.0.binary_search_by(order).unwrap_or_else(|index| index)
    }

    pub fn push(&mut self, entry: T) {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        self.0.push_back((NEXT.fetch_add(1, Ordering::Relaxed), Arc::new(entry)));
    }

    pub fn keep_first(&mut self, len: usize) {
        while self.len() > len {
            self.0.pop_back();
        }
    }

    pub fn stamp(&self) -> Stamp {
        self.stamp_of_first(self.len())
    }

    pub fn stamp_of_first(&self, len: usize) -> Stamp {
        Stamp { len, last: len.checked_sub(1).and_then(|last| self.0.get(last)).map_or(0, |(id, _)| *id) }
    }

    pub fn starts_with(&self, stamp: Stamp) -> bool {
        self.stamp_of_first(stamp.len) == stamp
    }
}

impl<T: PartialEq> Log<T> {
    /// Whether the first `len` entries are equal, even if they were pushed separately.
    pub fn starts_like(&self, other: &Self, len: usize) -> bool {
        self.starts_with(other.stamp_of_first(len)) || (0..len).rev().all(|at| self.get(at) == other.get(at))
    }
}

impl<T> Clone for Log<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for Log<T> {
    fn default() -> Self {
        Self(Vector::new())
    }
}
