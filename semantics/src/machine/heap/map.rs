//! Persistent maps, as digital search trees: each level branches on one more bit of the key.

use std::cmp::Ordering;

use super::arena::Heap;
use super::term::Term;
use crate::core::Head;

fn bits(key: Term) -> u64 {
    key.as_small().map_or((key.index() + key.head().index()) as u64, |value| value as u64)
}

impl Heap {
    /// A string is a key as the name with its spelling. Compound terms are no keys.
    #[inline]
    pub(crate) fn key(&mut self, term: Term) -> Option<Term> {
        if term.is_unique() {
            return Some(term);
        }
        let text = self.text(term)?.clone();
        Some(self.name(&text))
    }

    #[inline]
    pub(crate) fn fetch(&self, mut map: Term, key: Term) -> Term {
        let mut path = bits(key);
        while map.is(Head::MAP) {
            let [here, value, even, odd] = self.first_fields(map);
            if here == key {
                return value;
            }
            map = if path & 1 == 0 { even } else { odd };
            path >>= 1;
        }
        Term::NONE
    }

    pub(crate) fn update(&mut self, map: Term, key: Term, value: Term) -> Term {
        self.update_along(map, key, value, bits(key))
    }

    fn update_along(&mut self, map: Term, key: Term, value: Term, path: u64) -> Term {
        let mut fields =
            if map.is(Head::MAP) { self.first_fields(map) } else { [key, value, map, map] };
        if fields[0] == key {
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
        entries.sort_by(|a, b| self.order(a.0, b.0));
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
