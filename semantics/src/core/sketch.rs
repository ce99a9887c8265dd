//! Cuts a run's term down to what can be shown.

use super::clause::Expr;
use super::ids::Head;

/// What stands for the parts of a term that are too large to show.
pub const ELISION: &str = "\u{2026}";

/// The top of a term, however terms are kept.
pub(crate) enum Layer<T> {
    /// An integer or a name as `Expr::Name`, or a string.
    Leaf(Expr),
    /// A map's fields are its keys and values in turn.
    Node(Head, Vec<T>),
}

/// No stack is too small for this many levels.
const DEEPEST: usize = 120;

/// At most `budget` parts of a term. A list is a `NIL` over its elements.
pub(crate) fn sketch<T: Clone>(term: T, open: impl Fn(&T) -> Layer<T>, budget: usize) -> Expr {
    Sketcher { open: &open, budget }.term(&term, DEEPEST)
}

struct Sketcher<'a, T> {
    open: &'a dyn Fn(&T) -> Layer<T>,
    budget: usize,
}

fn elided() -> Expr {
    Expr::Name(ELISION.into())
}

impl<T: Clone> Sketcher<'_, T> {
    fn term(&mut self, term: &T, depth: usize) -> Expr {
        let layer = (self.open)(term);
        if matches!(&layer, Layer::Node(_, fields) if !fields.is_empty())
            && (self.budget == 0 || depth == 0)
        {
            return elided();
        }
        self.budget = self.budget.saturating_sub(1);
        match layer {
            Layer::Leaf(leaf) => leaf,
            Layer::Node(Head::CONS, _) => {
                let (open, mut rest) = (self.open, term.clone());
                let elements = std::iter::from_fn(|| match open(&rest) {
                    Layer::Node(Head::CONS, mut pair) => {
                        rest = pair.pop()?;
                        pair.pop()
                    }
                    _ => None,
                });
                Expr::Node(Head::NIL, self.several(elements, 1, depth))
            }
            Layer::Node(Head::MAP, entries) => {
                Expr::Node(Head::MAP, self.several(entries.into_iter(), 2, depth))
            }
            Layer::Node(head, fields) => {
                Expr::Node(head, fields.iter().map(|field| self.term(field, depth - 1)).collect())
            }
        }
    }

    /// Stops, when the budget is spent, after a whole group.
    fn several(&mut self, terms: impl Iterator<Item = T>, group: usize, depth: usize) -> Vec<Expr> {
        let mut exprs = Vec::new();
        for term in terms {
            if self.budget == 0 && exprs.len() % group == 0 {
                exprs.extend(std::iter::repeat_n(elided(), group));
                break;
            }
            exprs.push(self.term(&term, depth - 1));
        }
        exprs
    }
}
