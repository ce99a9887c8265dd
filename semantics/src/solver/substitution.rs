//! Substitution without capture, as a textbook has it.

use super::state::Solver;
use super::value::{Value, node};
use crate::core::limits::Exhausted;
use crate::core::{Binder, Head, Tree};

/// A binder's field holds one name or a list of them.
fn names_in(field: &Value) -> Vec<Value> {
    let rests = std::iter::successors(Some(field), |list| list.children().get(1));
    let elements =
        rests.take_while(|rest| rest.head() == Head::CONS).map(|pair| &pair.children()[0]);
    elements.chain([field]).filter(|part| part.head() == Head::NAME).cloned().collect()
}

impl<'a> Solver<'a> {
    pub(super) fn substitute(
        &mut self,
        term: &Value,
        name: &Value,
        value: &Value,
    ) -> Result<Value, Exhausted> {
        if Some(term.head()) == self.signature.variable {
            return Ok(if term.children()[0] == *name { value } else { term }.clone());
        }
        if !self.is_free(name, term)? {
            return Ok(term.clone());
        }
        self.nested(|solver| {
            let (mut fields, mut hidden) = (term.children().to_vec(), &[][..]);
            if let Some((binder, bound)) = solver.binding(term) {
                if bound.contains(name) {
                    hidden = &binder.scope;
                }
                for old in bound.iter().filter(|_| hidden.is_empty()) {
                    if solver.is_free(old, value)? {
                        solver.rename(binder, &mut fields, old)?;
                    }
                }
            }
            for (_, field) in
                fields.iter_mut().enumerate().filter(|(index, _)| !hidden.contains(index))
            {
                *field = solver.substitute(field, name, value)?;
            }
            Ok(term.with_children(fields))
        })
    }

    /// What the term's constructor binds, and the names that it binds here.
    fn binding(&self, term: &Value) -> Option<(&'a Binder, Vec<Value>)> {
        let binder = self.signature.constructor(term.head()).binder.as_ref()?;
        Some((
            binder,
            binder.names.iter().flat_map(|&field| names_in(&term.children()[field])).collect(),
        ))
    }

    fn is_free(&mut self, name: &Value, term: &Value) -> Result<bool, Exhausted> {
        if Some(term.head()) == self.signature.variable || term.children().is_empty() {
            return Ok(term.children().first() == Some(name));
        }
        let binder = self.binding(term).filter(|(_, bound)| bound.contains(name));
        self.nested(|solver| {
            for (index, field) in term.children().iter().enumerate() {
                let is_hidden =
                    binder.as_ref().is_some_and(|(binder, _)| binder.scope.contains(&index));
                if !is_hidden && solver.is_free(name, field)? {
                    return Ok(true);
                }
            }
            Ok(false)
        })
    }

    /// Gives a bound name a prime and a number that the run has not used.
    fn rename(
        &mut self,
        binder: &Binder,
        fields: &mut [Value],
        old: &Value,
    ) -> Result<(), Exhausted> {
        let (Tree::Name(text), Some(variable)) = (old, self.signature.variable) else {
            return Ok(());
        };
        self.renamings += 1;
        let stem = text.split('\u{2032}').next().unwrap_or_default();
        let new = Tree::Name(format!("{stem}\u{2032}{}", self.renamings).into());
        for &index in &binder.scope {
            fields[index] =
                self.substitute(&fields[index], old, &node(variable, vec![new.clone()]))?;
        }
        for &index in &binder.names {
            fields[index] =
                fields[index].rewrite(&mut |part| if part == *old { new.clone() } else { part });
        }
        Ok(())
    }
}
