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
        let name = Set::of_early_name(name).filter(|_| is_closed && heap.has_room())?;
        Plain { heap, signature, variable: signature.variable?, name, value }.replace(term, 0)
    }

    #[inline(always)]
    fn replace(&mut self, term: Term, depth: u32) -> Option<Term> {
        if term.arity() == 0 {
            return Some(term);
        }
        let free = self.heap.free_names.bits_of(term)?;
        let left = free.less(self.name);
        if left == free {
            Some(term)
        } else if term.is(self.variable) {
            Some(self.value)
        } else {
            self.rebuild(term, left, depth + 1)
        }
    }

    fn rebuild(&mut self, term: Term, left: Set, depth: u32) -> Option<Term> {
        let head = term.head();
        if depth > DEEPEST || self.signature.constructor(head).binder.is_some() {
            return None;
        }
        let mut fields = [Term::NIL; 3];
        fields[0] = self.replace(self.heap.field(term, 0), depth)?;
        match term.arity() {
            1 => {}
            count @ (2 | 3) => {
                fields[1] = self.replace(self.heap.field(term, 1), depth)?;
                if count == 3 {
                    fields[2] = self.replace(self.heap.field(term, 2), depth)?;
                }
            }
            _ => return None,
        }
        let result = self
            .heap
            .has_room()
            .then(|| self.heap.node_in_reserve(head, fields, term.arity()))??;
        self.heap.free_names.note(result, left);
        Some(result)
    }
}
