//! Makes the values of a failing try as small as they can be while it still fails.

use super::vary::Variation;
use crate::machine::Value;

/// How many of the simplest values are tried one by one, shared among the places. Halving alone would
/// miss the least failure of a bug that comes and goes, such as one for odd numbers.
const SCANNED: usize = 128;
const SCANNED_AT_LEAST: usize = 3;

/// What came of a try with other values.
pub enum Retried {
    Passes,
    /// With the values that it used, which may be fewer where a length is varied too.
    Fails(Values),
    /// Shrinking has cost enough.
    OutOfEffort,
}

/// For each variation, the value of each of its places.
pub type Values = Vec<Vec<Value>>;

struct Shrinker<'a> {
    smallest: Values,
    retry: &'a mut dyn FnMut(&Values) -> Retried,
}

/// `None` from a step means that there is no effort left, or that the place is gone.
impl Shrinker<'_> {
    fn adopt_if_failing(&mut self, candidate: &Values) -> Option<bool> {
        match (self.retry)(candidate) {
            Retried::Passes => Some(false),
            Retried::Fails(used) => {
                self.smallest = used;
                Some(true)
            }
            Retried::OutOfEffort => None,
        }
    }

    fn fails_with(&mut self, entry: usize, place: usize, value: Value) -> Option<bool> {
        let mut candidate = self.smallest.clone();
        *candidate.get_mut(entry)?.get_mut(place)? = value;
        self.adopt_if_failing(&candidate)
    }

    /// Clears a list in halves, then quarters and so on, which is quick when few of its cells matter.
    fn clear_stretches(&mut self, entry: usize, simplest: Value) -> Option<()> {
        let mut length = self.smallest.get(entry)?.len();
        while length > 1 {
            for start in (0..self.smallest.get(entry)?.len()).step_by(length) {
                let mut candidate = self.smallest.clone();
                candidate
                    .get_mut(entry)?
                    .iter_mut()
                    .skip(start)
                    .take(length)
                    .for_each(|value| *value = simplest);
                if candidate != self.smallest {
                    self.adopt_if_failing(&candidate)?;
                }
            }
            length /= 2;
        }
        Some(())
    }

    fn shrink_place(
        &mut self,
        variation: &Variation,
        entry: usize,
        place: usize,
        scanned: usize,
    ) -> Option<()> {
        let (simplest, mut failing) = (variation.simplest(), *self.smallest.get(entry)?.get(place)?);
        let outwards = (1..=scanned as Value).flat_map(|step| [step, -step]);
        let outwards = std::iter::once(0).chain(outwards).filter_map(|step| simplest.checked_add(step));
        for value in outwards.filter(|value| variation.range.contains(value)).take(scanned) {
            if value == failing || self.fails_with(entry, place, value)? {
                return Some(());
            }
        }
        let mut passing = simplest;
        while passing.abs_diff(failing) > 1 {
            let middle = passing.midpoint(failing);
            *(if self.fails_with(entry, place, middle)? { &mut failing } else { &mut passing }) = middle;
        }
        Some(())
    }

    fn round(&mut self, variations: &[Variation]) -> Option<()> {
        for (entry, variation) in variations.iter().enumerate() {
            self.clear_stretches(entry, variation.simplest())?;
            let places = self.smallest.iter().map(Vec::len).sum::<usize>().max(1);
            for place in 0..self.smallest.get(entry)?.len() {
                self.shrink_place(variation, entry, place, (SCANNED / places).max(SCANNED_AT_LEAST))?;
            }
        }
        Some(())
    }
}

/// Shrinks until no single value can be simpler, or `retry` has had enough.
pub fn shrink(
    variations: &[Variation],
    failing: Values,
    retry: &mut dyn FnMut(&Values) -> Retried,
) -> Values {
    let mut shrinker = Shrinker { smallest: failing, retry };
    loop {
        let before = shrinker.smallest.clone();
        let has_ended = shrinker.round(variations).is_none() || shrinker.smallest == before;
        if has_ended || before.iter().map(Vec::len).sum::<usize>() == 1 {
            return shrinker.smallest;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shrunk(range: &str, failing: &[Value], fails: fn(&[Value]) -> bool) -> Vec<Value> {
        let variations = [Variation::parse(&format!("x = {range}")).unwrap()];
        let mut retry = |values: &Values| {
            assert!(values[0].iter().all(|value| variations[0].range.contains(value)));
            if fails(&values[0]) { Retried::Fails(values.clone()) } else { Retried::Passes }
        };
        shrink(&variations, vec![failing.to_vec()], &mut retry).remove(0)
    }

    #[test]
    fn the_failure_nearest_to_zero_is_found() {
        assert_eq!(shrunk("0..30000", &[29_999], |x| x[0] >= 12_345), [12_345]);
        assert_eq!(shrunk("-30000..-5", &[-29_999], |x| x[0] < -999), [-1000]);
        assert_eq!(shrunk("5..900", &[37 * 20], |x| x[0] % 37 == 0), [37]);
        assert_eq!(shrunk("-900..900", &[800], |x| x[0].abs() > 2), [3]);
    }

    #[test]
    fn a_list_keeps_only_what_makes_it_fail() {
        assert_eq!(shrunk("-99..99", &[50, -7, 80, 31, 9], |x| x[2] > x[3] && x[3] > 0), [0, 0, 2, 1, 0]);
    }
}
