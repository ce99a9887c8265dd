//! Seeded choices.

use std::hash::{BuildHasher, Hash};

use quickcheck::Gen;
use rustc_hash::FxBuildHasher;

/// A stream of choices that a seed fixes.
pub struct Random(Gen);

/// `Gen` chooses evenly only from a slice: its integers favour edge cases.
static NUMBERS: [u16; 4096] = {
    let mut numbers = [0; 4096];
    let mut index = 0;
    while index < numbers.len() {
        numbers[index] = index as u16;
        index += 1;
    }
    numbers
};

impl Random {
    /// Each purpose has a stream of its own, so that threads need not take turns.
    pub fn new(seed: u64, purpose: impl Hash) -> Self {
        Random(Gen::from_size_and_seed(1, FxBuildHasher.hash_one((seed, purpose))))
    }

    /// A number below `bound`, or 0 if that is 0.
    pub fn below(&mut self, bound: usize) -> usize {
        if bound > NUMBERS.len() {
            return (self.below(bound.div_ceil(NUMBERS.len())) * NUMBERS.len()
                + self.below(NUMBERS.len()))
                % bound;
        }
        self.0.choose(&NUMBERS[..bound]).map_or(0, |&number| number.into())
    }

    /// True so many times in a hundred.
    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    /// One of the items, unless there are none.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        self.0.choose(items)
    }

    /// An index, with a chance in proportion to its weight. There is none if all weights are 0.
    pub(crate) fn weighted(
        &mut self,
        mut weights: impl Iterator<Item = usize> + Clone,
    ) -> Option<usize> {
        let mut left = self.below(weights.clone().sum());
        weights.position(|weight| left.checked_sub(weight).inspect(|rest| left = *rest).is_none())
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
