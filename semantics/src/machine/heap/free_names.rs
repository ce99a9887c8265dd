//! Each term's free names, worked out when first asked for and kept until terms move.

use super::term::Term;

/// A set of names. Those that a run meets first are bits of the word; a set with any other is
/// listed in a pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Set(u32);

const BITS: usize = 31;
const LISTED: u32 = 1 << BITS;
const MOST_LISTED: usize = 64;

impl Set {
    pub(crate) const CLOSED: Set = Set(0);
    /// Too many to list: any name may be free.
    const MANY: Set = Set(u32::MAX - 1);
    const UNKNOWN: Set = Set(u32::MAX);

    pub(crate) fn is_exact(self) -> bool {
        self != Set::MANY
    }

    /// The set of just this name, if that is one of the bits.
    #[inline(always)]
    pub(super) fn of_early_name(name: Term) -> Option<Set> {
        (name.index() < BITS).then(|| Set(bit(name.index())))
    }

    /// Of two sets that are bits.
    #[inline(always)]
    pub(super) fn less(self, other: Set) -> Set {
        Set(self.0 & !other.0)
    }

    /// The other set is bits.
    #[inline(always)]
    pub(super) fn may_meet(self, other: Set) -> bool {
        self.0 & (other.0 | LISTED) != 0
    }

    pub(super) fn is_bits(self) -> bool {
        self.0 < LISTED
    }
}

fn bit(name: usize) -> u32 {
    if name < BITS { 1 << name } else { 0 }
}

#[derive(Default)]
pub(crate) struct FreeNames {
    by_cell: Vec<Set>,
    /// Each listed set's length, and then its names in order.
    pool: Vec<u32>,
    /// The last substitution of a closed term with fields: where, for what, what, and the result.
    pub(super) last_unrolling: Option<[Term; 4]>,
}

impl FreeNames {
    pub(super) fn clear(&mut self) {
        self.by_cell.clear();
        self.pool.clear();
        self.last_unrolling = None;
    }

    #[inline(always)]
    pub(super) fn of(&self, term: Term) -> Option<Set> {
        Some(self.noted(term)).filter(|&set| set != Set::UNKNOWN)
    }

    /// As `of`. A set that is not known is not bits.
    #[inline(always)]
    pub(super) fn noted(&self, term: Term) -> Set {
        self.by_cell.get(term.index()).copied().unwrap_or(Set::UNKNOWN)
    }

    #[inline(always)]
    pub(super) fn note(&mut self, term: Term, set: Set) {
        match self.by_cell.get_mut(term.index()) {
            Some(known) => *known = set,
            None => self.note_beyond(term, set),
        }
    }

    /// Without room, the set is only worked out again.
    #[cold]
    fn note_beyond(&mut self, term: Term, set: Set) {
        if self.by_cell.try_reserve(term.index() + 256 - self.by_cell.len()).is_ok() {
            self.by_cell.resize(term.index() + 256, Set::UNKNOWN);
            self.by_cell[term.index()] = set;
        }
    }

    fn listed(&self, set: Set) -> &[u32] {
        let at = (set.0 - LISTED) as usize;
        &self.pool[at + 1..][..self.pool[at] as usize]
    }

    fn names(&self, set: Set) -> Vec<u32> {
        if set.is_bits() {
            (0..BITS as u32).filter(|name| set.0 >> name & 1 == 1).collect()
        } else {
            self.listed(set).to_vec()
        }
    }

    fn store(&mut self, names: &[u32]) -> Set {
        if names.iter().all(|&name| (name as usize) < BITS) {
            Set(names.iter().fold(0, |bits, name| bits | 1 << name))
        } else if names.len() > MOST_LISTED || self.pool.try_reserve(names.len() + 1).is_err() {
            Set::MANY
        } else {
            let set = Set(LISTED + self.pool.len() as u32);
            self.pool.push(names.len() as u32);
            self.pool.extend(names);
            set
        }
    }

    pub(super) fn only(&mut self, name: Term) -> Set {
        self.store(&[name.index() as u32])
    }

    /// Whether the name is known to be in the set.
    #[inline(always)]
    pub(super) fn lists(&self, set: Set, name: Term) -> bool {
        if set.is_bits() { set.0 & bit(name.index()) != 0 } else { self.pool_lists(set, name) }
    }

    #[inline(never)]
    fn pool_lists(&self, set: Set, name: Term) -> bool {
        set.is_exact() && self.listed(set).contains(&(name.index() as u32))
    }

    #[inline(always)]
    pub(super) fn may_hold(&self, set: Set, name: Term) -> bool {
        self.lists(set, name) || !set.is_exact()
    }

    #[inline(always)]
    pub(super) fn union(&mut self, a: Set, b: Set) -> Set {
        if (a.is_bits() && b.is_bits()) || a == b || a == Set::CLOSED || b == Set::CLOSED {
            return Set(a.0 | b.0);
        }
        self.merge(a, b)
    }

    #[inline(never)]
    fn merge(&mut self, a: Set, b: Set) -> Set {
        if !a.is_exact() || !b.is_exact() {
            return Set::MANY;
        }
        let mut names = [self.names(a), self.names(b)].concat();
        names.sort_unstable();
        names.dedup();
        self.store(&names)
    }

    #[inline(always)]
    pub(super) fn without(&mut self, set: Set, name: Term) -> Set {
        if set.is_bits() { Set(set.0 & !bit(name.index())) } else { self.unlist(set, name) }
    }

    #[inline(never)]
    fn unlist(&mut self, set: Set, name: Term) -> Set {
        if !self.lists(set, name) {
            return set;
        }
        let mut names = self.names(set);
        names.retain(|&other| other as usize != name.index());
        self.store(&names)
    }
}
