//! Chooses few short cases that meet many goals, greedily.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rulebench_semantics::BitSet;

/// A case as selection sees it.
pub(crate) struct Offer {
    pub goals: Vec<usize>,
    pub tokens: usize,
}

/// A case that is taken, and the goals that it was the first to meet.
pub(crate) struct Taken {
    pub offer: usize,
    pub goals: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Selection {
    pub taken: Vec<Taken>,
    pub met: BitSet,
}

impl Selection {
    pub fn take(&mut self, offers: &[Offer], offer: usize) {
        let goals: Vec<usize> =
            offers[offer].goals.iter().copied().filter(|&goal| !self.met.contains(goal)).collect();
        goals.iter().for_each(|&goal| self.met.insert(goal));
        self.taken.push(Taken { offer, goals });
    }

    /// Takes cases, the most weight of new goals for the tokens first, until `size` are taken or no goal is left.
    /// `overhead` is what a case costs beside its tokens: the higher, the fewer and longer the cases.
    pub fn fill(
        &mut self,
        offers: &[Offer],
        weight: impl Fn(usize) -> usize,
        overhead: usize,
        size: usize,
    ) {
        let worth = |met: &BitSet, offer: usize| {
            let new = offers[offer].goals.iter().filter(|&&goal| !met.contains(goal));
            let new: usize = new.map(|&goal| weight(goal)).sum();
            (new << 20) / (overhead + offers[offer].tokens)
        };
        // An offer's worth only falls, so one whose fresh worth still leads is the best.
        let mut queue: BinaryHeap<_> =
            (0..offers.len()).map(|offer| (worth(&self.met, offer), Reverse(offer))).collect();
        while self.taken.len() < size
            && let Some((known @ 1.., Reverse(offer))) = queue.pop()
        {
            match worth(&self.met, offer) {
                fresh if fresh == known => self.take(offers, offer),
                fresh => queue.push((fresh, Reverse(offer))),
            }
        }
    }
}
