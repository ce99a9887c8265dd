//! A digest of each step of a run, which shows a mutant going astray before its outcome does.

use std::hash::BuildHasher;
use std::ops::Range;

use rulebench_semantics::limits::deeper;
use rulebench_semantics::machine::{Heap, Observer, Term};
use rulebench_semantics::{Head, RuleId};
use rustc_hash::FxBuildHasher;

use crate::produce::features::Features;

/// Each step's rule, and a digest of each component after it.
#[derive(Debug, Default)]
pub(crate) struct StepDigests {
    /// Each step's rule, and its place among the digests.
    steps: Vec<(RuleId, Range<usize>)>,
    digests: Vec<u64>,
    /// By the place of each term in the heap, or 0. Terms share much, so each is digested once.
    known: Vec<u64>,
    collections: u64,
}

const STEPS_WATCHED: usize = 120;

impl StepDigests {
    /// Makes it ready for another run.
    pub fn cleared(&mut self) -> &mut Self {
        self.steps.clear();
        self.digests.clear();
        self.known.clear();
        self
    }

    /// A feature for each step after which the two differ: its rule, and the components that
    /// differ before and after it.
    pub fn departures<'a>(&'a self, other: &'a StepDigests) -> impl Iterator<Item = u32> + 'a {
        let mut before = 0;
        self.steps.iter().zip(&other.steps).filter_map(move |((rule, own), (_, others))| {
            let (own, others) = (&self.digests[own.clone()], &other.digests[others.clone()]);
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
        self.concluded(rule, part, &[], heap);
    }

    fn concluded(&mut self, rule: RuleId, inputs: &[Term], results: &[Term], heap: &Heap) {
        if self.steps.len() >= STEPS_WATCHED {
            return;
        }
        if std::mem::replace(&mut self.collections, heap.collections) != heap.collections {
            self.known.clear();
        }
        let start = self.digests.len();
        for &term in inputs.iter().chain(results) {
            let digest = self.digest(term, heap);
            self.digests.push(digest);
        }
        self.steps.push((rule, start..self.digests.len()));
    }
}
