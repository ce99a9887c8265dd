//! A digest of each step of a run, which shows a mutant going astray before its outcome does.

use std::hash::BuildHasher;

use rulebench_semantics::limits::deeper;
use rulebench_semantics::machine::{Heap, Observer, Term};
use rulebench_semantics::{Head, RuleId};
use rustc_hash::FxBuildHasher;

use crate::produce::features::Features;

/// Each step's rule, and a digest of each component after it.
#[derive(Debug, Default)]
pub(crate) struct StepDigests {
    rules: Vec<RuleId>,
    digests: Vec<u64>,
    /// By the place of each term in the heap, or 0. Terms share much, so each is digested once.
    known: Vec<u64>,
    collections: u64,
}

const STEPS_WATCHED: usize = 120;

impl StepDigests {
    /// Makes it ready for another run.
    pub fn cleared(&mut self) -> &mut Self {
        self.rules.clear();
        self.digests.clear();
        self.known.clear();
        self
    }

    /// A feature for each step after which the two differ: its rule, and the components that
    /// differ before and after it.
    pub fn departures<'a>(&'a self, other: &'a StepDigests) -> impl Iterator<Item = u32> + 'a {
        let width = (self.digests.len() / self.rules.len().max(1)).max(1);
        let steps = self.digests.chunks(width).zip(other.digests.chunks(width));
        let mut before = 0;
        steps.zip(&self.rules).filter_map(move |((own, others), rule)| {
            let after =
                own.iter().zip(others).fold(0, |bits, (a, b)| bits << 1 | u32::from(a != b));
            let before = std::mem::replace(&mut before, after);
            (after != 0).then(|| Features::of((rule, before, after)))
        })
    }

    /// A name's number and a map's shape depend on what the runner has run before, so neither counts.
    fn digest(&mut self, term: Term, heap: &Heap) -> u64 {
        if term.arity() == 0 {
            let spelling = (heap.text(term), heap.as_big(term));
            return FxBuildHasher.hash_one((term.head(), term.as_small(), spelling));
        }
        if let Some(&known @ 1..) = self.known.get(term.index()) {
            return known;
        }
        let digest = deeper(|| match *heap.fields(term) {
            [key, value, even, odd] if term.is(Head::MAP) => {
                let entry = FxBuildHasher.hash_one([key, value].map(|it| self.digest(it, heap)));
                let sides = [even, odd].into_iter().filter(|side| side.is(Head::MAP));
                sides.fold(entry, |sum, side| sum.wrapping_add(self.digest(side, heap)))
            }
            _ => heap.fields(term).iter().fold(term.head().index() as u64, |digest, &field| {
                FxBuildHasher.hash_one((digest, self.digest(field, heap)))
            }),
        });
        self.known.resize(self.known.len().max(term.index() + 1), 0);
        self.known[term.index()] = digest;
        digest
    }
}

impl Observer for StepDigests {
    fn step(&mut self, rule: RuleId, _: Option<RuleId>, part: &[Term], heap: &Heap) {
        if self.rules.len() >= STEPS_WATCHED {
            return;
        }
        if std::mem::replace(&mut self.collections, heap.collections) != heap.collections {
            self.known.clear();
        }
        self.rules.push(rule);
        for &term in part {
            let digest = self.digest(term, heap);
            self.digests.push(digest);
        }
    }
}
