//! Chooses greedily, where each choice can only lower the worth of the others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Numbered options, each under the most that it may still be worth.
pub(crate) struct Queue(BinaryHeap<(u64, Reverse<usize>)>);

impl Queue {
    /// No option may ever be worth more than is given here.
    pub(crate) fn new(options: impl IntoIterator<Item = (usize, f64)>) -> Queue {
        Queue(options.into_iter().map(|(option, worth)| (rank(worth), Reverse(option))).collect())
    }

    /// Takes out the option that is worth most now, unless none is worth anything.
    pub(crate) fn best(&mut self, mut worth: impl FnMut(usize) -> f64) -> Option<usize> {
        // An option's worth only falls, so one whose fresh worth still leads is the best.
        while let Some((known @ 1.., Reverse(option))) = self.0.pop() {
            match rank(worth(option)) {
                fresh if fresh >= known => return Some(option),
                fresh => self.0.push((fresh, Reverse(option))),
            }
        }
        None
    }
}

/// Floats that are not negative are ordered as their bits are. An empty sum is -0, whose bits are not 0.
fn rank(worth: f64) -> u64 {
    worth.abs().to_bits()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_option_that_has_lost_its_worth_is_passed_over() {
        let mut queue = Queue::new([(0, 9.0), (1, 5.0), (2, 4.0)]);
        let now = |option: usize| [0.0, 3.0, 4.0][option];
        assert_eq!([(); 3].map(|()| queue.best(now)), [Some(2), Some(1), None]);
    }
}
