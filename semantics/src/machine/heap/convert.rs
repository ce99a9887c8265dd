//! Moves terms between the heap and syntax trees, or the solver's values.

use rustc_hash::FxHashMap;

use super::arena::Heap;
use super::term::Term;
use crate::core::limits::{Exhausted, FIELDS, deeper};
use crate::core::{Expr, Head, Integers, Layer, Tree};
use crate::solver::{Value, node};

impl Heap {
    pub(crate) fn load(&mut self, tree: &Tree, integers: Integers) -> Result<Term, Exhausted> {
        self.make_room()?;
        match tree {
            Tree::Int(value)
                if value << integers.spare_bits() >> integers.spare_bits() == *value =>
            {
                Ok(Term::small(*value))
            }
            Tree::Int(value) => self.narrowed((*value).into(), integers),
            Tree::Big(value) => self.integer((**value).clone(), integers),
            Tree::Name(name) => Ok(self.name(name)),
            Tree::Text(text) => self.string(text.clone()),
            Tree::Node(head, children) if children.is_empty() => Ok(Term::constant(*head)),
            Tree::Node(Head::MAP, entries) => deeper(|| {
                entries.chunks(2).try_fold(Term::EMPTY_MAP, |map, entry| {
                    let (key, value) =
                        (self.load(&entry[0], integers)?, self.load(&entry[1], integers)?);
                    Ok(self.update(map, key, value))
                })
            }),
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
            Head::BIG => Tree::integer(self.as_big(term)?.into_owned()),
            Head::NAME => Tree::Name(self.text(term)?.clone()),
            Head::STRING => Tree::Text(self.text(term)?.clone()),
            Head::NIL | Head::CONS => Tree::List(all(&mut self.elements(term))?.into()),
            head => {
                Tree::Node(renumber(head)?, all(&mut self.fields(term).iter().copied())?.into())
            }
        })
    }

    /// The solver's values for some terms. What they share stays shared.
    pub(crate) fn export(&self, terms: &[Term]) -> Vec<Value> {
        let mut known = FxHashMap::default();
        terms.iter().map(|&term| self.value_of(term, &mut known)).collect()
    }

    fn value_of(&self, term: Term, known: &mut FxHashMap<usize, Value>) -> Value {
        match (self.exact(term), self.text(term).cloned()) {
            (Some(integer), _) => return Tree::integer(integer.into_owned()),
            (_, Some(text)) => {
                return if term.is(Head::NAME) { Tree::Name(text) } else { Tree::Text(text) };
            }
            _ if term.arity() == 0 => return node(term.head(), Vec::new()),
            _ => {}
        }
        if !known.contains_key(&term.index()) {
            let fields = deeper(|| {
                self.parts(term).into_iter().map(|it| self.value_of(it, known)).collect()
            });
            known.insert(term.index(), node(term.head(), fields));
        }
        known[&term.index()].clone()
    }

    /// A map's keys and values in turn, or any other term's fields.
    fn parts(&self, term: Term) -> Vec<Term> {
        match term.head() {
            Head::MAP => self.entries(term).into_iter().flat_map(<[Term; 2]>::from).collect(),
            _ => self.fields(term).to_vec(),
        }
    }

    pub(crate) fn layer(&self, term: Term) -> Layer<Term> {
        match (self.exact(term), self.text(term).cloned()) {
            (Some(integer), _) => Layer::Leaf(Expr::Name(integer.to_string().into())),
            (_, Some(text)) if term.is(Head::NAME) => Layer::Leaf(Expr::Name(text)),
            (_, Some(text)) => Layer::Leaf(Expr::String(text)),
            _ => Layer::Node(term.head(), self.parts(term)),
        }
    }
}
