//! All the clauses of a language, and changes to them.

use std::sync::Arc;

use super::clause::{Clause, Expr};
use super::ids::{FunctionId, IdSet, JudgmentId, RuleId};
use super::integers::Integers;
use super::judgment::Judgment;

/// A rule as it is run.
#[derive(Clone, Debug)]
pub struct ActiveRule {
    /// Which rule it is, whatever its place among the others. A mutant may give one rule several clauses.
    pub id: RuleId,
    /// The judgment that it concludes, or none for a rule that takes a step.
    pub judgment: Option<JudgmentId>,
    /// Whether it is tried only after all the others.
    pub otherwise: bool,
    /// What it says.
    pub clause: Arc<Clause>,
}

/// All that decides what a syntax tree does. A mutant or a reading edits a copy of it.
#[derive(Clone, Debug)]
pub struct Semantics {
    /// How integers behave.
    pub integers: Integers,
    /// How many components a configuration has.
    pub components: usize,
    /// What each judgment relates.
    pub judgments: Arc<[Judgment]>,
    /// The rules, in the file's order.
    pub rules: Vec<ActiveRule>,
    /// Each function's equations.
    pub functions: Vec<Vec<Arc<Clause>>>,
    /// From the program to the first configuration, by way of any judgments about it.
    pub start: Arc<Clause>,
    /// From an error of those judgments, and each threaded component then, to the output and the final values.
    pub failure: Option<Arc<Clause>>,
    /// From a last configuration to its final values.
    pub ends: Vec<Arc<Clause>>,
    /// From the program to one of the target language.
    pub translate: Option<Arc<Clause>>,
}

impl Semantics {
    /// The rules of a judgment, or else those that take steps, in the order that they are tried in.
    pub fn by_priority(&self, judgment: Option<JudgmentId>) -> impl Iterator<Item = &ActiveRule> {
        let marked = move |otherwise| {
            (self.rules.iter())
                .filter(move |rule| (rule.judgment, rule.otherwise) == (judgment, otherwise))
        };
        marked(false).chain(marked(true))
    }

    /// The clauses that any run may use, whatever rules it takes.
    pub fn outer_clauses(&self) -> impl Iterator<Item = &Arc<Clause>> {
        self.ends.iter().chain([&self.start]).chain(&self.failure)
    }

    /// The functions that these clauses call, directly or not.
    pub fn functions_reached_from<'a>(
        &'a self,
        clauses: impl IntoIterator<Item = &'a Arc<Clause>>,
    ) -> IdSet<FunctionId> {
        let mut pending: Vec<&Arc<Clause>> = clauses.into_iter().collect();
        let mut reached = IdSet::default();
        while let Some(clause) = pending.pop() {
            for expr in clause.body() {
                expr.any(&mut |part| {
                    if let Expr::Call(function, _) = *part
                        && !reached.contains(function)
                    {
                        reached.insert(function);
                        pending.extend(self.functions.get(function.index()).into_iter().flatten());
                    }
                    false
                });
            }
        }
        reached
    }
}

/// Rules and functions that a file gives in place of its own: another reading, or a known mistake.
#[derive(Clone, Debug, Default)]
pub struct Replacement {
    /// Each replaces the rule with its id, or else is tried before all the others.
    pub rules: Vec<ActiveRule>,
    /// Each replaces the function with its id, or is new.
    pub functions: Vec<(FunctionId, Vec<Arc<Clause>>)>,
    /// The rules that are taken out.
    pub removed: Vec<RuleId>,
}

impl Replacement {
    /// Makes the change.
    pub fn apply(&self, semantics: &mut Semantics) {
        semantics.rules.retain(|rule| !self.removed.contains(&rule.id));
        for rule in &self.rules {
            match semantics.rules.iter_mut().find(|old| old.id == rule.id) {
                Some(old) => *old = rule.clone(),
                None => semantics.rules.insert(0, rule.clone()),
            }
        }
        for (function, cases) in &self.functions {
            let count = semantics.functions.len().max(function.index() + 1);
            semantics.functions.resize(count, Vec::new());
            semantics.functions[*function] = cases.clone();
        }
    }

    /// Every clause that it brings.
    pub fn clauses(&self) -> impl Iterator<Item = &Arc<Clause>> {
        let equations = self.functions.iter().flat_map(|(_, cases)| cases);
        self.rules.iter().map(|rule| &rule.clause).chain(equations)
    }
}
