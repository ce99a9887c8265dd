//! Capture-avoiding substitution that skips every term in which the name is not free.

use super::arena::Heap;
use super::free_names::Set;
use super::plain_substitution::Plain;
use super::term::Term;
use crate::core::limits::{Exhausted, deeper};
use crate::core::{Binder, Head, Signature};

/// Recursion takes memory too.
const DEEPEST: usize = 1 << 20;

impl Heap {
    pub(crate) fn substitute(
        &mut self,
        signature: &Signature,
        term: Term,
        name: Term,
        value: Term,
    ) -> Result<Term, Exhausted> {
        let Some(variable) = signature.variable else { return Ok(term) };
        // A recursive function is put into its own body at every call.
        if let Some([known, bound, put, result]) = self.free_names.last_unrolling
            && [bound, put] == [name, value]
            && known.head() == term.head()
            && self.fields(known) == self.fields(term)
        {
            return Ok(result);
        }
        if let Some(result) = Plain::substitute(self, signature, [term, name, value]) {
            return Ok(result);
        }
        let mut substitution =
            Substitution { heap: self, signature, variable, name, value, is_closed: false };
        let result = substitution.everywhere(term, 0)?;
        if substitution.is_closed && value.arity() > 0 {
            self.free_names.last_unrolling = Some([term, name, value, result]);
        }
        Ok(result)
    }
}

struct Substitution<'a> {
    heap: &'a mut Heap,
    signature: &'a Signature,
    variable: Head,
    name: Term,
    value: Term,
    /// Whether the value is known to have no free name, so that nothing can be captured.
    is_closed: bool,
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
            return Ok(Set::CLOSED);
        }
        self.heap.free_names.of(term).map_or_else(|| self.find_free_safely(term, depth), Ok)
    }

    #[cold]
    fn find_free_safely(&mut self, term: Term, depth: usize) -> Result<Set, Exhausted> {
        nested(depth, || self.find_free(term, depth))
    }

    fn find_free(&mut self, term: Term, depth: usize) -> Result<Set, Exhausted> {
        let mut set = Set::CLOSED;
        if term.is(self.variable) {
            let [name] = self.heap.first_fields(term);
            set = self.heap.free_names.only(name);
        }
        let binder = &self.signature.constructor(term.head()).binder;
        for index in 0..term.arity() {
            let mut inner = self.free(self.heap.fields(term)[index], depth + 1)?;
            if let Some(binder) = binder.as_ref().filter(|binder| binder.scope.contains(&index)) {
                loop {
                    let is_listed = |&name: &Term| self.heap.free_names.lists(inner, name);
                    let Some(name) = self.bound_names(binder, term).find(is_listed) else { break };
                    inner = self.heap.free_names.without(inner, name);
                }
            }
            set = self.heap.free_names.union(set, inner);
        }
        self.heap.free_names.note(term, set);
        Ok(set)
    }

    fn may_be_free(&mut self, name: Term, term: Term, depth: usize) -> Result<bool, Exhausted> {
        let set = self.free(term, depth)?;
        Ok(self.heap.free_names.may_hold(set, name))
    }

    fn everywhere(&mut self, term: Term, depth: usize) -> Result<Term, Exhausted> {
        if !self.may_be_free(self.name, term, depth)? {
            return Ok(term);
        }
        self.is_closed = self.free(self.value, depth)? == Set::CLOSED;
        self.replace(term, depth)
    }

    fn replace(&mut self, term: Term, depth: usize) -> Result<Term, Exhausted> {
        if term.is(self.variable) {
            return Ok(if self.heap.field(term, 0) == self.name { self.value } else { term });
        }
        let free = self.free(term, depth)?;
        if !self.heap.free_names.may_hold(free, self.name) {
            return Ok(term);
        }
        nested(depth, || self.replace_inside(term, free, depth))
    }

    fn replace_inside(
        &mut self,
        mut term: Term,
        free: Set,
        depth: usize,
    ) -> Result<Term, Exhausted> {
        self.heap.make_room()?;
        let mut shadowed: &[usize] = &[];
        if let Some(binder) = &self.signature.constructor(term.head()).binder {
            if self.bound_names(binder, term).any(|bound| bound == self.name) {
                shadowed = &binder.scope;
            } else if !self.is_closed {
                term = self.avoid_capture(binder, term, depth)?;
            }
        }
        let result = self.heap.duplicate(term);
        for index in (0..term.arity()).filter(|index| !shadowed.contains(index)) {
            let field = self.replace(self.heap.field(term, index), depth + 1)?;
            self.heap.set_field(result, index, field);
        }
        if self.is_closed && free.is_exact() {
            let left = self.heap.free_names.without(free, self.name);
            self.heap.free_names.note(result, left);
        }
        Ok(result)
    }

    /// Renames each name that the binder would capture in `value`.
    fn avoid_capture(
        &mut self,
        binder: &Binder,
        mut term: Term,
        depth: usize,
    ) -> Result<Term, Exhausted> {
        for old in self.bound_names(binder, term).collect::<Vec<_>>() {
            if !self.may_be_free(old, self.value, depth)? {
                continue;
            }
            let new = self.heap.unused_name(old);
            let variable = self.heap.node(self.variable, &[new]);
            let mut fields = self.heap.fields(term).to_vec();
            for &index in &binder.scope {
                let mut renaming =
                    Substitution { heap: self.heap, name: old, value: variable, ..*self };
                fields[index] = renaming.everywhere(fields[index], depth + 1)?;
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
