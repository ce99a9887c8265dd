//! Capture-avoiding substitution that skips every term in which the name is not free.

use super::heap::Heap;
use super::term::Term;
use crate::limits::{Exhausted, FIELDS, deeper};
use crate::signature::{Binder, Head, Signature};

/// Each term's free names, worked out when first asked for and kept until terms move.
#[derive(Default)]
pub(crate) struct FreeNames {
    by_cell: Vec<Set>,
    pool: Vec<u32>,
    scratch: Vec<u32>,
}

/// Where in the pool a set's length and then its sorted names are, or one of three marks.
type Set = u32;
const UNKNOWN: Set = 0;
const CLOSED: Set = 1;
/// Too many to list: any name may be free.
const MANY: Set = 2;
const FIRST_LISTED: Set = 3;
const MOST_LISTED: usize = 64;
/// Recursion takes memory too.
const DEEPEST: usize = 1 << 20;

impl FreeNames {
    pub fn clear(&mut self) {
        self.by_cell.clear();
        self.pool.clear();
    }

    #[inline]
    fn names(&self, set: Set) -> &[u32] {
        let Some(at) = set.checked_sub(FIRST_LISTED) else { return &[] };
        &self.pool[at as usize + 1..][..self.pool[at as usize] as usize]
    }

    #[inline]
    fn may_hold(&self, set: Set, name: Term) -> bool {
        set == MANY || self.names(set).contains(&(name.index() as u32))
    }

    fn store(&mut self, names: impl FnOnce(&Self, &mut Vec<u32>)) -> Set {
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.clear();
        names(self, &mut scratch);
        let set = match scratch.len() {
            0 => CLOSED,
            length if length > MOST_LISTED => MANY,
            length => {
                self.pool.push(length as u32);
                self.pool.extend(&scratch);
                (self.pool.len() - length - 1) as Set + FIRST_LISTED
            }
        };
        self.scratch = scratch;
        set
    }

    fn union(&mut self, a: Set, b: Set) -> Set {
        let covers = |a, b| {
            a == MANY
                || (b != MANY && self.names(b).iter().all(|name| self.names(a).contains(name)))
        };
        if covers(a, b) {
            a
        } else if covers(b, a) {
            b
        } else {
            self.store(|sets, names| {
                names.extend(sets.names(a).iter().chain(sets.names(b)));
                names.sort_unstable();
                names.dedup();
            })
        }
    }

    fn without(&mut self, set: Set, name: Term) -> Set {
        if set == MANY || !self.may_hold(set, name) {
            return set;
        }
        self.store(|sets, names| {
            names.extend(sets.names(set).iter().filter(|&&other| other != name.index() as u32))
        })
    }
}

impl Heap {
    pub fn substitute(
        &mut self,
        signature: &Signature,
        term: Term,
        name: Term,
        value: Term,
    ) -> Result<Term, Exhausted> {
        let Some(variable) = signature.variable else { return Ok(term) };
        Substitution { heap: self, signature, variable }.replace(term, name, value, 0)
    }
}

struct Substitution<'a> {
    heap: &'a mut Heap,
    signature: &'a Signature,
    variable: Head,
}

/// Checks the stack on some levels only: the check costs as much as a small node does.
#[inline]
fn nested<T>(depth: usize, level: impl FnOnce() -> Result<T, Exhausted>) -> Result<T, Exhausted> {
    match depth {
        DEEPEST.. => Err(Exhausted::Memory),
        _ if depth % 16 == 15 => deeper(level),
        _ => level(),
    }
}

impl Substitution<'_> {
    /// A binder's field holds one name or a list of them.
    fn bound_names(&self, binder: &Binder, term: Term) -> impl Iterator<Item = Term> {
        let fields = binder.names.iter().map(move |&field| self.heap.fields(term)[field]);
        fields.flat_map(|field| {
            self.heap.elements(field).chain(field.is(Head::NAME).then_some(field))
        })
    }

    #[inline]
    fn free(&mut self, term: Term, depth: usize) -> Result<Set, Exhausted> {
        if term.arity() == 0 {
            return Ok(CLOSED);
        }
        match self.heap.free_names.by_cell.get(term.index()) {
            None | Some(&UNKNOWN) => nested(depth, || self.find_free(term, depth)),
            Some(&set) => Ok(set),
        }
    }

    fn find_free(&mut self, term: Term, depth: usize) -> Result<Set, Exhausted> {
        let mut set = CLOSED;
        if term.is(self.variable) {
            let [name] = self.heap.first_fields(term);
            set = self.heap.free_names.store(|_, names| names.push(name.index() as u32));
        }
        let binder = &self.signature.constructor(term.head()).binder;
        for index in 0..term.arity() {
            let mut inner = self.free(self.heap.fields(term)[index], depth + 1)?;
            if let Some(binder) = binder.as_ref().filter(|binder| binder.scope.contains(&index)) {
                loop {
                    let is_listed =
                        |&name: &Term| inner != MANY && self.heap.free_names.may_hold(inner, name);
                    let Some(name) = self.bound_names(binder, term).find(is_listed) else { break };
                    inner = self.heap.free_names.without(inner, name);
                }
            }
            set = self.heap.free_names.union(set, inner);
        }
        let by_cell = &mut self.heap.free_names.by_cell;
        if by_cell.len() <= term.index() {
            by_cell.resize(term.index() + 256, UNKNOWN);
        }
        by_cell[term.index()] = set;
        Ok(set)
    }

    fn may_be_free(&mut self, name: Term, term: Term, depth: usize) -> Result<bool, Exhausted> {
        let set = self.free(term, depth)?;
        Ok(self.heap.free_names.may_hold(set, name))
    }

    #[inline]
    fn replace(
        &mut self,
        term: Term,
        name: Term,
        value: Term,
        depth: usize,
    ) -> Result<Term, Exhausted> {
        if term.is(self.variable) {
            Ok(if self.heap.first_fields(term) == [name] { value } else { term })
        } else if self.may_be_free(name, term, depth)? {
            nested(depth, || self.replace_inside(term, name, value, depth))
        } else {
            Ok(term)
        }
    }

    fn replace_inside(
        &mut self,
        mut term: Term,
        name: Term,
        value: Term,
        depth: usize,
    ) -> Result<Term, Exhausted> {
        self.heap.make_room()?;
        let mut shadowed: &[usize] = &[];
        if let Some(binder) = &self.signature.constructor(term.head()).binder {
            if self.bound_names(binder, term).any(|bound| bound == name) {
                shadowed = &binder.scope;
            } else if self.free(value, depth)? != CLOSED {
                term = self.avoid_capture(binder, term, value, depth)?;
            }
        }
        let mut fields = [Term::NIL; FIELDS];
        for (index, slot) in fields[..term.arity()].iter_mut().enumerate() {
            let field = self.heap.fields(term)[index];
            *slot = if shadowed.contains(&index) {
                field
            } else {
                self.replace(field, name, value, depth + 1)?
            };
        }
        Ok(self.heap.node(term.head(), &fields[..term.arity()]))
    }

    /// Renames each name that the binder would capture in `value`.
    fn avoid_capture(
        &mut self,
        binder: &Binder,
        mut term: Term,
        value: Term,
        depth: usize,
    ) -> Result<Term, Exhausted> {
        for old in self.bound_names(binder, term).collect::<Vec<_>>() {
            if !self.may_be_free(old, value, depth)? {
                continue;
            }
            let new = self.heap.unused_name(old);
            let variable = self.heap.node(self.variable, &[new]);
            let mut fields = self.heap.fields(term).to_vec();
            for &index in &binder.scope {
                fields[index] = self.replace(fields[index], old, variable, depth + 1)?;
            }
            let rename = |name| if name == old { new } else { name };
            for &index in &binder.names {
                let names: Vec<_> = self.heap.elements(fields[index]).map(rename).collect();
                fields[index] = if names.is_empty() {
                    rename(fields[index])
                } else {
                    self.heap.list(&names)?
                };
            }
            term = self.heap.node(term.head(), &fields);
        }
        Ok(term)
    }
}
