//! What a rule means whose premise is a step.

use std::borrow::Cow;

use super::clause::{Clause, Expr, Premise};

/// How a rule takes part in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepRole {
    /// No premise is a step.
    Axiom,
    /// It takes any result of its part's step.
    Congruence,
    /// It takes some results only, such as an error, and then stands in for the congruence that led there.
    Reaction,
}

impl Clause {
    /// The rule's role, and the rule with a new name for each component that its step passes through:
    /// in `E, a --> E, b` the second `E` is whatever the step makes of the first.
    pub(crate) fn as_step_rule(&self) -> (StepRole, Cow<'_, Clause>) {
        let Some((place, part, result)) = self.step() else {
            return (StepRole::Axiom, Cow::Borrowed(self));
        };
        let (mut clause, mut result) = (self.clone(), result.to_vec());
        for (before, after) in part.iter().zip(&mut result) {
            if let (true, Expr::Var(name)) = (before == after, before) {
                *after = Expr::Var(format!("{name} after").into());
                let later = clause.premises[place + 1..].iter_mut().flat_map(Premise::exprs_mut);
                later.chain(&mut clause.outputs).for_each(|expr| expr.replace(before, after));
            }
        }
        let is_new = |name: &str| {
            let uses = clause.inputs.iter().chain(clause.conditions()).chain(&result);
            uses.filter(|expr| expr.mentions(name)).count() == 1
        };
        let takes_any = result.iter().all(|expr| {
            matches!(expr, Expr::Wildcard) || matches!(expr, Expr::Var(name) if is_new(name))
        });
        clause.premises[place] = Premise::Step(part.to_vec(), result);
        (if takes_any { StepRole::Congruence } else { StepRole::Reaction }, Cow::Owned(clause))
    }

    /// The patterns and expressions of the premises that are no step.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = &Expr> {
        let is_condition = |premise: &&Premise| !matches!(premise, Premise::Step(..));
        self.premises.iter().filter(is_condition).flat_map(Premise::exprs)
    }
}
