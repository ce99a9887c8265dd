//! What the solver gives: derivation trees, and what it saw of the rules on the way.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::value::Value;
use crate::core::limits::deeper;
use crate::core::{Expr, JudgmentId, RuleId, RuleSet};

/// A judgment or a step, with the derivations of its premises.
#[derive(Debug)]
pub struct Derivation {
    /// None for a step, and for the start of a run.
    pub judgment: Option<JudgmentId>,
    /// The judgment's inputs, or the configuration before the step.
    pub inputs: Vec<Value>,
    /// The judgment's results, or the configuration after the step. Empty if there are none.
    pub results: Vec<Value>,
    /// How it ended.
    pub verdict: Verdict,
    /// Those of its premises that are judgments or steps, in order.
    pub premises: Vec<Rc<Derivation>>,
    /// What had no value, if that is why it failed.
    pub(crate) undefined: Option<Rc<Undefined>>,
}

/// A function or an operator that had no value, and what it was given.
#[derive(Debug)]
pub(crate) struct Undefined {
    pub application: Expr,
    pub operands: Vec<Value>,
}

/// How the search for a derivation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// By this rule: with its conclusion, or with the error of its `else`.
    By(RuleId),
    /// With the error of its last premise, in this rule, which no other begins like.
    PassesOn(RuleId),
    /// With the error of a premise that several rules share.
    PassesOnEarly,
    /// No rule applies. This one came furthest, and failed at this premise or, past the last, at its conclusion.
    FailsAt(RuleId, usize),
    /// No rule's pattern matches.
    NoRule,
    /// A limit was passed first.
    Unfinished,
    /// It is about a hole, and is taken to hold.
    Assumed,
}

impl Derivation {
    /// The rule that it uses, if it has results.
    pub fn rule(&self) -> Option<RuleId> {
        match self.verdict {
            Verdict::By(rule) | Verdict::PassesOn(rule) => Some(rule),
            _ => None,
        }
    }

    /// Whether it has results, be they an error.
    pub fn is_complete(&self) -> bool {
        !matches!(self.verdict, Verdict::FailsAt(..) | Verdict::NoRule | Verdict::Unfinished)
    }

    /// The error that a judgment ends in.
    pub fn error(&self) -> Option<&Value> {
        self.judgment.and(self.results.first()?.children().first())
    }

    /// Of one that is incomplete: the node at which the search failed.
    pub fn innermost_failure(&self) -> &Derivation {
        let mut node = self;
        while let Some(last) = node.premises.last().filter(|last| !last.is_complete()) {
            node = last;
        }
        node
    }

    /// It and all above it, each after its premises.
    pub fn post_order(&self) -> Vec<&Derivation> {
        let (mut nodes, mut pending) = (Vec::new(), vec![self]);
        while let Some(node) = pending.pop() {
            nodes.push(node);
            pending.extend(node.premises.iter().map(|premise| &**premise));
        }
        nodes.reverse();
        nodes
    }
}

impl Drop for Derivation {
    /// A loop's derivation is as deep as the loop is long.
    fn drop(&mut self) {
        if !self.premises.is_empty() {
            deeper(|| self.premises.clear());
        }
    }
}

/// Two rules that apply at one time and give different results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Overlap {
    /// The rule that is taken.
    pub taken: RuleId,
    /// The rule that also applies.
    pub other: RuleId,
}

/// What trying every rule at every point of a run showed.
#[derive(Clone, Debug, Default)]
pub struct Audit {
    /// The rules that were taken.
    pub taken: RuleSet,
    /// Each rule that applied but was not taken, and then the rule that was.
    pub passed_over: BTreeSet<(RuleId, RuleId)>,
    /// The overlaps that the file does not settle.
    pub overlaps: BTreeSet<Overlap>,
    /// A rule, one of its premises, and whether that held when the pattern and the premises before it did.
    pub premises: BTreeSet<(RuleId, usize, bool)>,
}
