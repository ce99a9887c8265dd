//! Moves terms between syntax trees and the heap.

use super::arena::Heap;
use super::term::Term;
use crate::core::limits::{Exhausted, FIELDS, deeper};
use crate::core::{Expr, Head, Integers, Tree};

/// What stands for the parts of a term that are too large to show.
pub const ELISION: &str = "\u{2026}";

impl Heap {
    pub(crate) fn load(&mut self, tree: &Tree, integers: Integers) -> Result<Term, Exhausted> {
        self.make_room()?;
        match tree {
            Tree::Int(value)
                if value << integers.spare_bits() >> integers.spare_bits() == *value =>
            {
                Ok(Term::small(*value))
            }
            Tree::Int(value) => self.integer((*value).into(), integers),
            Tree::Big(value) => self.integer((**value).clone(), integers),
            Tree::Name(name) => Ok(self.name(name)),
            Tree::Text(text) => self.string(text.clone()),
            Tree::Node(head, children) if children.is_empty() => Ok(Term::constant(*head)),
            Tree::Node(head, children) => deeper(|| {
                let mut fields = [Term::NIL; FIELDS];
                for (field, child) in fields.iter_mut().zip(children.iter()) {
                    *field = self.load(child, integers)?;
                }
                Ok(self.node(*head, &fields[..children.len()]))
            }),
            Tree::List(children) => deeper(|| {
                children.iter().rev().try_fold(Term::NIL, |rest, child| {
                    self.load(child, integers).map(|first| self.cons(first, rest))
                })
            }),
        }
    }

    /// The tree of a term, with its constructors renumbered. It fails on a term that is no syntax,
    /// and once `budget` parts are made: a small shared term can be a huge tree.
    pub(crate) fn unload(
        &self,
        term: Term,
        renumber: &impl Fn(Head) -> Option<Head>,
        budget: &mut usize,
    ) -> Option<Tree> {
        *budget = budget.checked_sub(1)?;
        let mut all = |terms: &mut dyn Iterator<Item = Term>| {
            deeper(|| {
                terms.map(|term| self.unload(term, renumber, budget)).collect::<Option<Vec<_>>>()
            })
        };
        Some(match term.head() {
            Head::INT => Tree::Int(term.as_small()?),
            Head::BIG => Tree::integer((**self.as_big(term)?).clone()),
            Head::NAME => Tree::Name(self.text(term)?.clone()),
            Head::STRING => Tree::Text(self.text(term)?.clone()),
            Head::NIL | Head::CONS => Tree::List(all(&mut self.elements(term))?.into()),
            head => {
                Tree::Node(renumber(head)?, all(&mut self.fields(term).iter().copied())?.into())
            }
        })
    }

    /// A term as it is typeset: at most `budget` parts of it, and `depth` levels.
    pub(crate) fn sketch(&self, term: Term, budget: &mut usize, depth: usize) -> Expr {
        let elided = || Expr::Name(ELISION.into());
        if term.arity() > 0 && (*budget == 0 || depth == 0) {
            return elided();
        }
        *budget = budget.saturating_sub(1);
        let mut several = |terms: &mut dyn Iterator<Item = Term>, group: usize| {
            let mut exprs = Vec::new();
            for term in terms {
                if *budget == 0 && exprs.len() % group == 0 {
                    exprs.extend(std::iter::repeat_n(elided(), group));
                    break;
                }
                exprs.push(self.sketch(term, budget, depth.saturating_sub(1)));
            }
            exprs
        };
        match term.head() {
            Head::INT | Head::BIG => Expr::Name(
                self.exact(term).map(|value| value.to_string()).unwrap_or_default().into(),
            ),
            Head::NAME => self.text(term).cloned().map_or_else(elided, Expr::Name),
            Head::STRING => self.text(term).cloned().map_or_else(elided, Expr::String),
            Head::NIL | Head::CONS => Expr::Node(Head::NIL, several(&mut self.elements(term), 1)),
            Head::MAP => Expr::Node(
                Head::MAP,
                several(&mut self.entries(term).into_iter().flat_map(<[Term; 2]>::from), 2),
            ),
            head => Expr::Node(
                head,
                self.fields(term)
                    .iter()
                    .map(|&field| self.sketch(field, budget, depth - 1))
                    .collect(),
            ),
        }
    }
}
