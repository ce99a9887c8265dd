//! Sorts the rules that have a step as a premise by how the machine must run them.

use crate::core::{Clause, Expr, Premise};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RuleKind {
    /// No premise is a step.
    Axiom,
    /// Takes any result of its part. It is resumable if it puts the result back where the part
    /// was and its other premises do not look at the part: then it goes on applying.
    Descends { resumable: bool },
    /// Takes some results only, such as an error.
    Reacts,
}

/// The rule's kind, and the rule with a new name for each component that its step passes through.
pub(crate) fn classify(rule: &Clause) -> (RuleKind, Clause) {
    let mut clause = rule.clone();
    let Some((place, part, result)) = rule.step() else { return (RuleKind::Axiom, clause) };

    // In `E, a --> E, b` the second `E` is whatever the step makes of the first.
    let mut result = result.to_vec();
    for (before, after) in part.iter().zip(&mut result) {
        if let (true, Expr::Var(name)) = (before == after, before) {
            *after = Expr::Var(format!("{name} after").into());
            let later = clause.premises[place + 1..].iter_mut().flat_map(Premise::exprs_mut);
            later.chain(&mut clause.outputs).for_each(|expr| expr.replace(before, after));
        }
    }
    clause.premises[place] = Premise::Step(part.to_vec(), result.clone());

    let conditions: Vec<&Expr> = clause
        .premises
        .iter()
        .filter(|premise| !matches!(premise, Premise::Step(..)))
        .flat_map(Premise::exprs)
        .collect();
    let is_new = |name: &str| {
        let uses = clause.inputs.iter().chain(conditions.iter().copied()).chain(&result);
        uses.filter(|expr| expr.mentions(name)).count() == 1
    };
    let takes_any = result.iter().all(|expr| {
        matches!(expr, Expr::Wildcard) || matches!(expr, Expr::Var(name) if is_new(name))
    });
    if !takes_any {
        return (RuleKind::Reacts, clause);
    }

    let mut put_back = clause.outputs.clone();
    for (before, after) in part.iter().zip(&result) {
        put_back.iter_mut().for_each(|expr| expr.replace(after, before));
    }
    let is_hole = |(before, after): (&Expr, &Expr)| match (before, after) {
        (Expr::Var(name), Expr::Var(_)) => {
            let places: usize = clause
                .inputs
                .iter()
                .map(|input| input.variables().iter().filter(|v| *v == name).count())
                .sum();
            places == 1
                && !conditions
                    .iter()
                    .copied()
                    .chain(&clause.outputs)
                    .any(|expr| expr.mentions(name))
                && part.iter().filter(|expr| expr.mentions(name)).count() == 1
        }
        _ => false,
    };
    let resumable = put_back == clause.inputs && part.iter().zip(&result).all(is_hole);
    (RuleKind::Descends { resumable }, clause)
}
