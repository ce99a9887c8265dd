//! Choices for `Arbitrary` instances, and a seeded runner of properties.

use quickcheck::{Gen, QuickCheck, Testable};

pub fn one<T: Clone>(random: &mut Gen, choices: &[T]) -> T {
    random.choose(choices).unwrap().clone()
}

pub fn below(random: &mut Gen, bound: usize) -> usize {
    one(random, &(0..bound).collect::<Vec<_>>())
}

pub fn percent(random: &mut Gen, chance: usize) -> bool {
    below(random, 100) < chance
}

/// Each of the lists that lack one element.
pub fn without_one<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    (0..items.len()).map(|gone| [&items[..gone], &items[gone + 1..]].concat()).collect()
}

/// Tries a property so many times, or as many times more as `PROPERTY_SCALE` says.
pub fn check(times: u64, property: impl Testable) {
    let scale = std::env::var("PROPERTY_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let tests = times * scale;
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(10, scale))
        .tests(tests)
        .max_tests(tests)
        .quickcheck(property);
}
