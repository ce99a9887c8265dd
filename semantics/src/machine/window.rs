//! The registers of one call, or of one part.

use std::cell::Cell;

use super::code::{GATHERED, Operands, REGISTERS, Register};
use super::heap::{Heap, Term};
use crate::core::limits::{COMPONENTS, FIELDS};

/// Of a term's fields, a configuration's components, or a judgment's inputs or results.
const LONGEST_ROW: usize = if FIELDS > COMPONENTS { FIELDS } else { COMPONENTS };
/// A row may begin at the last register.
pub(super) const WINDOW: usize = REGISTERS + LONGEST_ROW;

/// Cells, so that it can be held beside all the registers, of which it is a part.
#[derive(Clone, Copy)]
pub(super) struct Window<'a>(&'a [Cell<Term>; WINDOW]);

pub(super) fn shared(registers: &mut [Term]) -> &[Cell<Term>] {
    Cell::from_mut(registers).as_slice_of_cells()
}

impl<'a> Window<'a> {
    #[inline(always)]
    pub fn at(registers: &'a [Cell<Term>], base: usize) -> Self {
        Window(registers[base..base + WINDOW].try_into().expect("the slice is as long as a window"))
    }

    #[inline(always)]
    pub fn get(self, register: Register) -> Term {
        self.0[usize::from(register)].get()
    }

    #[inline(always)]
    pub fn set(self, register: Register, term: Term) {
        self.0[usize::from(register)].set(term);
    }

    /// One at a time: a wide load of two fields that were just stored would stall the processor.
    #[inline(always)]
    pub fn set_pair(self, first: Register, [a, b]: [Term; 2]) {
        self.set(first, a);
        self.set(first.wrapping_add(1), b);
    }

    #[inline(always)]
    pub fn set_row(self, first: Register, [a, b, c]: [Term; GATHERED]) {
        let set = |index: usize, term| self.0[usize::from(first) + index].set(term);
        set(0, a);
        set(1, b);
        set(2, c);
    }

    /// A copy of the longest row that there can be. It costs nothing when an observer ignores it.
    #[inline(always)]
    pub fn row(self, first: Register) -> [Term; LONGEST_ROW] {
        std::array::from_fn(|index| self.0[usize::from(first) + index].get())
    }

    /// The first operands. Any past their count are of no meaning.
    #[inline(always)]
    pub fn fetch(self, operands: &Operands) -> [Term; GATHERED] {
        let [a, b, c] = &operands.sources;
        [self.get(*a), self.get(*b), self.get(*c)]
    }

    /// Puts the operands in their row. Doing so twice changes nothing.
    #[inline(always)]
    pub fn gather(self, operands: &Operands) -> [Term; GATHERED] {
        let terms = self.fetch(operands);
        self.set_row(operands.first, terms);
        terms
    }

    /// Copies operands, of which these are the first, to the first registers.
    #[inline(always)]
    pub fn lower(self, operands: &Operands, terms: [Term; GATHERED]) {
        self.set_row(0, terms);
        for index in GATHERED as Register..operands.count {
            self.set(index, self.get(operands.first.wrapping_add(index)));
        }
    }

    #[inline(always)]
    pub fn unpack(self, heap: &Heap, term: Term, first: Register) {
        let arity = term.arity();
        if arity > 0 {
            self.set(first, heap.field(term, 0));
            if arity > 1 {
                self.0[usize::from(first) + 1].set(heap.field(term, 1));
                for index in 2..arity {
                    self.set(first.wrapping_add(index as Register), heap.field(term, index));
                }
            }
        }
    }
}
