//! The usual substitution, at half the cost: of a closed term, into a shallow one with no binder on
//! the way, whose free names are known. Anything else gives up, and leaves only garbage behind.

use super::arena::Heap;
use super::free_names::Set;
use super::term::Term;
use crate::core::{Head, Signature};

/// So that the native stack need not be checked.
const DEEPEST: u32 = 32;

pub(super) struct Plain<'a> {
    heap: &'a mut Heap,
    signature: &'a Signature,
    variable: Head,
    name: Set,
    value: Term,
}

impl Plain<'_> {
    #[inline]
    pub fn substitute(
        heap: &mut Heap,
        signature: &Signature,
        [term, name, value]: [Term; 3],
    ) -> Option<Term> {
        let is_closed = value.arity() == 0 || heap.free_names.of(value) == Some(Set::CLOSED);
        let name = Set::of_early_name(name).filter(|_| is_closed)?;
        Plain { heap, signature, variable: signature.variable?, name, value }.replace(term, 0)
    }

    #[inline(always)]
    fn replace(&mut self, term: Term, depth: u32) -> Option<Term> {
        if term.arity() == 0 {
            return Some(term);
        }
        let free = self.heap.free_names.noted(term);
        if !free.may_meet(self.name) {
            Some(term)
        } else if !free.is_bits() {
            None
        } else if term.is(self.variable) {
            Some(self.value)
        } else {
            self.rebuild(term, free.less(self.name), depth + 1)
        }
    }

    #[inline(never)]
    fn rebuild(&mut self, term: Term, left: Set, depth: u32) -> Option<Term> {
        let head = term.head();
        if depth > DEEPEST
            || !self.heap.has_room()
            || self.signature.constructor(head).binder.is_some()
        {
            return None;
        }
        let result = match *self.heap.fields(term) {
            [a] => {
                let fields = [self.replace(a, depth)?];
                self.heap.node_in_reserve(head, fields, 1)
            }
            [a, b] => {
                let fields = [self.replace(a, depth)?, self.replace(b, depth)?];
                self.heap.node_in_reserve(head, fields, 2)
            }
            [a, b, c] => {
                let fields =
                    [self.replace(a, depth)?, self.replace(b, depth)?, self.replace(c, depth)?];
                self.heap.node_in_reserve(head, fields, 3)
            }
            _ => None,
        }?;
        self.heap.free_names.note(result, left);
        Some(result)
    }
}
