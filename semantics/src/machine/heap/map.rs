//! Persistent maps, as digital search trees: each level branches on one more bit of the key.
//!
//! A key is any term with no fields. Most are equal only if they are the same word. Strings and large
//! integers are not, and move in a collection, so their bits and their equality come from what they hold.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::arena::{HEADROOM, Heap};
use super::term::Term;
use crate::core::Head;

#[inline(always)]
fn bits_of_word(key: Term) -> u64 {
    if key.is(Head::NAME) {
        return key.index() as u64;
    }
    key.as_small().map_or(key.head().index() as u64, |value| value as u64)
}

impl Heap {
    #[inline(always)]
    fn bits(&self, key: Term) -> u64 {
        if key.is_unique() { bits_of_word(key) } else { self.digest(key) }
    }

    #[cold]
    fn digest(&self, key: Term) -> u64 {
        FxBuildHasher.hash_one((self.text(key), self.as_big(key)))
    }

    #[inline(always)]
    fn is_same_key(&self, a: Term, b: Term) -> bool {
        a == b || (!b.is_unique() && self.hold_the_same(a, b))
    }

    #[cold]
    fn hold_the_same(&self, a: Term, b: Term) -> bool {
        a.head() == b.head() && self.order(a, b).is_eq()
    }

    pub(crate) fn fetch(&self, map: Term, key: Term) -> Option<Term> {
        self.find(map, self.bits(key), |here| self.is_same_key(here, key))
    }

    /// As `fetch`, of a key that is equal to no other word.
    #[inline(always)]
    pub(crate) fn fetch_unique(&self, map: Term, key: Term) -> Option<Term> {
        self.find(map, bits_of_word(key), |here| here == key)
    }

    #[inline(always)]
    fn find(&self, mut map: Term, mut path: u64, is_key: impl Fn(Term) -> bool) -> Option<Term> {
        while map.is(Head::MAP) {
            let [here, value, even, odd] = self.first_fields(map);
            if is_key(here) {
                return Some(value);
            }
            map = if path & 1 == 0 { even } else { odd };
            path >>= 1;
        }
        None
    }

    pub(crate) fn update(&mut self, map: Term, key: Term, value: Term) -> Term {
        loop {
            let is_key = |heap: &Heap, here| heap.is_same_key(here, key);
            match self.copy_path(map, [key, value], self.bits(key), is_key) {
                Some(map) => return map,
                None => self.cells.resize(self.cells.len() + HEADROOM, Term::NIL),
            }
        }
    }

    /// As `update`, of a key that is equal to no other word, unless that would need the allocator.
    #[inline(always)]
    pub(crate) fn update_unique(&mut self, map: Term, key: Term, value: Term) -> Option<Term> {
        self.copy_path(map, [key, value], bits_of_word(key), |_, here| here == key)
    }

    /// Each copy points at the next, which is about to be made.
    #[inline(always)]
    fn copy_path(
        &mut self,
        mut map: Term,
        [key, value]: [Term; 2],
        mut path: u64,
        is_key: impl Fn(&Heap, Term) -> bool,
    ) -> Option<Term> {
        let root = self.used;
        let last = loop {
            if !map.is(Head::MAP) {
                break self.node_in_reserve(Head::MAP, [key, value, map, map], 4);
            }
            let [here, kept, mut even, mut odd] = self.first_fields(map);
            if is_key(self, here) {
                break self.node_in_reserve(Head::MAP, [here, value, even, odd], 4);
            }
            let next = Term::new(Head::MAP, 4, self.used + 4);
            map = std::mem::replace(if path & 1 == 0 { &mut even } else { &mut odd }, next);
            path >>= 1;
            if self.node_in_reserve(Head::MAP, [here, kept, even, odd], 4).is_none() {
                break None;
            }
        };
        if last.is_none() {
            self.used = root;
        }
        last.map(|last| last.at(root))
    }

    /// Sorted by key.
    pub(crate) fn entries(&self, map: Term) -> Vec<(Term, Term)> {
        let (mut entries, mut pending) = (Vec::new(), vec![map]);
        while let Some(map) = pending.pop() {
            if map.is(Head::MAP) {
                let [key, value, even, odd] = self.first_fields(map);
                entries.push((key, value));
                pending.extend([even, odd]);
            }
        }
        entries.sort_by(|a, b| self.order(a.0, b.0).then(a.0.head().cmp(&b.0.head())));
        entries
    }

    /// Integers by value, then names and strings by code point, then the rest by constructor.
    pub(crate) fn order(&self, a: Term, b: Term) -> Ordering {
        self.compare_integers(a, b).unwrap_or_else(|| match (self.text(a), self.text(b)) {
            (Some(a), Some(b)) => a.cmp(b),
            _ => a.head().cmp(&b.head()),
        })
    }
}
