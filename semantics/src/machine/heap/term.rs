//! A term in one word: a small integer, or a head with an index into the heap.

use crate::core::Head;

/// The low bit marks a 63-bit integer. Any other term holds its head and its number of fields,
/// so that matching and collecting read no memory to learn them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term(u64);

impl Term {
    /// `[]`.
    pub const NIL: Term = Term::constant(Head::NIL);
    pub(crate) const NONE: Term = Term::constant(Head::NONE);
    pub(crate) const EMPTY_MAP: Term = Term::constant(Head::EMPTY_MAP);

    #[inline]
    pub(crate) const fn new(head: Head, fields: usize, index: usize) -> Term {
        Term((index as u64) << 32 | (fields as u64) << 16 | (head.0 as u64) << 1)
    }

    #[inline]
    pub(crate) const fn constant(head: Head) -> Term {
        Term::new(head, 0, 0)
    }

    #[inline]
    pub(crate) fn boolean(value: bool) -> Term {
        Term::constant(Head::of_bool(value))
    }

    /// Keeps the low 63 bits.
    #[inline]
    pub(crate) const fn small(value: i64) -> Term {
        Term((value << 1 | 1) as u64)
    }

    #[inline]
    pub(crate) fn fits(value: i64) -> bool {
        value << 1 >> 1 == value
    }

    /// The value of an integer that fits a word.
    #[inline]
    pub fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 1).then_some(self.0 as i64 >> 1)
    }

    /// Its outermost constructor.
    #[inline]
    pub fn head(self) -> Head {
        if self.0 & 1 == 1 { Head::INT } else { Head(self.0 as u16 >> 1) }
    }

    /// Faster than comparing `head()`, for any head but that of small integers.
    #[inline]
    pub fn is(self, head: Head) -> bool {
        self.0 as u16 == head.0 << 1
    }

    /// How many fields it has.
    #[inline]
    pub fn arity(self) -> usize {
        if self.0 & 1 == 1 { 0 } else { usize::from((self.0 >> 16) as u8) }
    }

    /// Its place in the heap, until the next collection.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline]
    pub(crate) fn at(self, index: usize) -> Term {
        Term((index as u64) << 32 | self.0 & 0xffff_ffff)
    }

    /// The term like this one that lies so many cells further on.
    #[inline]
    pub(crate) fn after(self, cells: u64) -> Term {
        Term(self.0.wrapping_add(cells << 32))
    }

    /// Whether it equals another, if their words alone show that.
    #[inline]
    pub(crate) fn is_plainly(self, other: Term) -> Option<bool> {
        (self == other || self.is_unique() || other.is_unique()).then_some(self == other)
    }

    /// Whether equal terms are always the same word.
    #[inline]
    pub(crate) fn is_unique(self) -> bool {
        self.is(Head::NAME) || (self.arity() == 0 && !self.is(Head::STRING) && !self.is(Head::BIG))
    }
}
