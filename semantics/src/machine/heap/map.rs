//! Persistent maps, as digital search trees: each level branches on one more bit of the key.
//!
//! A key is any term with no fields. Most are equal only if they are the same word. Strings and large
//! integers are not, and move in a collection, so their bits and their equality come from what they hold.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::arena::Heap;
use super::term::Term;
use crate::core::Head;

impl Heap {
    #[inline(always)]
    fn bits(&self, key: Term) -> u64 {
        match key.as_small() {
            Some(value) => value as u64,
            None if key.is_unique() => (key.index() + key.head().index()) as u64,
            None => self.digest(key),
        }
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

    #[inline(always)]
    pub(crate) fn fetch(&self, mut map: Term, key: Term) -> Option<Term> {
        let mut path = self.bits(key);
        while map.is(Head::MAP) {
            let [here, value, even, odd] = self.first_fields(map);
            if self.is_same_key(here, key) {
                return Some(value);
            }
            map = if path & 1 == 0 { even } else { odd };
            path >>= 1;
        }
        None
    }

    pub(crate) fn update(&mut self, map: Term, key: Term, value: Term) -> Term {
        self.update_along(map, key, value, self.bits(key))
    }

    fn update_along(&mut self, map: Term, key: Term, value: Term, path: u64) -> Term {
        let mut fields =
            if map.is(Head::MAP) { self.first_fields(map) } else { [key, value, map, map] };
        if self.is_same_key(fields[0], key) {
            fields[1] = value;
        } else {
            let side = 2 + (path & 1) as usize;
            fields[side] = self.update_along(fields[side], key, value, path >> 1);
        }
        self.node(Head::MAP, &fields)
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
