//! Other rules than the reference's: the readings of open points, which are right too, and known mistakes.

use std::sync::Arc;

use serde::Serialize;

use crate::core::{Expr, Head, Replacement, RuleId, RuleSet, Tree};
use crate::syntax::{Grammar, Pattern};

/// A question that the handout leaves open.
#[derive(Clone, Debug, Serialize)]
pub struct OpenPoint {
    /// What `--settle` and an outcome's `open` call it.
    pub name: String,
    /// What is not fixed.
    pub question: String,
    /// The answer that the reference takes.
    pub reference: String,
    /// Programs that depend on it.
    pub examples: Vec<String>,
    /// The other answers that the file writes out as rules.
    pub readings: Vec<Reading>,
    #[serde(skip)]
    pub(crate) triggers: Vec<Trigger>,
}

/// Another answer to an open point. A run depends on the point if this one gives another outcome.
#[derive(Clone, Debug, Serialize)]
pub struct Reading {
    /// Its name among the point's readings.
    pub name: String,
    /// How it differs from the reference.
    #[serde(skip)]
    pub replacement: Replacement,
    /// It can differ only in a run that uses one of these rules.
    #[serde(skip)]
    pub(crate) after: RuleSet,
}

impl Reading {
    /// Whether a run may take another course under this reading, from a use of this rule on.
    pub fn may_part_at(&self, rule: RuleId) -> bool {
        self.after.contains(rule) || self.replacement.rules.iter().any(|own| own.id == rule)
    }
}

/// A way in which implementers are known to get the rules wrong.
#[derive(Clone, Debug)]
pub struct Mistake {
    /// Its mutant is `mistake/NAME`.
    pub name: String,
    /// The teacher's own words for it.
    pub says: String,
    /// The rules that it is put down to: those that the file names, or else those that it replaces.
    pub blames: Vec<RuleId>,
    /// How it differs from the reference.
    pub replacement: Replacement,
}

/// Something in a program's text.
#[derive(Clone, Debug)]
pub(crate) enum Trigger {
    Text(Pattern),
    TextOtherThan(Pattern),
    Name(Pattern),
    Tree(Arc<Expr>),
    Rejected,
    /// The text is rejected, but is accepted once each match is replaced.
    RejectedFor(Pattern, String),
}

impl Trigger {
    /// `program` is the text's tree, if it has one.
    pub fn holds(&self, grammar: &Grammar, text: &str, program: Option<&Tree>) -> bool {
        match (self, program) {
            (Trigger::Text(pattern), _) => pattern.occurs_in(text),
            (Trigger::TextOtherThan(pattern), Some(_)) => !pattern.occurs_in(text),
            (Trigger::Name(pattern), Some(program)) => program
                .descendants()
                .any(|tree| matches!(tree, Tree::Name(name) if pattern.occurs_in(name))),
            (Trigger::Tree(pattern), Some(program)) => {
                program.descendants().any(|tree| fits(pattern, tree))
            }
            (Trigger::Rejected, None) => true,
            (Trigger::RejectedFor(pattern, replacement), None) => {
                // Matches may overlap, as the gaps in `d r o p` do.
                let again = |text: &String| {
                    Some(pattern.replace_all(text, replacement)).filter(|new| new != text)
                };
                let respelt =
                    std::iter::successors(Some(text.to_owned()), again).take(5).skip(1).last();
                respelt.is_some_and(|respelt| grammar.parse(&respelt).is_ok())
            }
            _ => false,
        }
    }
}

fn fits(pattern: &Expr, tree: &Tree) -> bool {
    match (pattern, tree) {
        (Expr::Var(_) | Expr::Wildcard, _) => true,
        (Expr::Int(a), Tree::Int(b)) => a == b,
        (Expr::Big(a), _) => Tree::integer((**a).clone()) == *tree,
        (Expr::String(a), Tree::Text(b)) | (Expr::Name(a), Tree::Name(b)) => a == b,
        (Expr::Node(a, fields), Tree::Node(b, children)) => {
            a == b && fields.iter().zip(children.iter()).all(|(field, child)| fits(field, child))
        }
        (Expr::Node(Head::NIL | Head::CONS, _), Tree::List(children)) => {
            let (elements, rest) = pattern.spine();
            let has_length = if *rest == Expr::NIL {
                children.len() == elements.len()
            } else {
                children.len() >= elements.len()
            };
            has_length
                && elements.iter().zip(children.iter()).all(|(element, child)| fits(element, child))
        }
        _ => false,
    }
}
