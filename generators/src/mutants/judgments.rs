//! Applies the operators on premises to each rule of a judgment.
//!
//! An implementation has one piece of code for a construct, where the handout may have several rules. So
//! a change to a premise that those rules share is made in all of them, and is one mutant.

use std::sync::Arc;

use rulebench_semantics::core::{ActiveRule, Clause, Premise};
use rulebench_semantics::{Language, RuleSet};

use super::mutant::{Edit, Mutant};
use super::premises::{Fault, JudgmentRule};

pub(super) fn mutants(language: &Language) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    for rule in
        language.semantics().rules.iter().filter(|rule| !language.rules()[rule.id].is_open())
    {
        let Some(judgment) = language.judgment_of(rule.id) else { continue };
        let rivals = || {
            language
                .semantics()
                .by_priority(rule.judgment)
                .filter(|it| !it.clause.excludes(&rule.clause))
        };
        let siblings: Vec<&ActiveRule> = rivals()
            .filter(|it| it.id != rule.id && it.clause.inputs == rule.clause.inputs)
            .collect();
        let needs: RuleSet = rivals().map(|rival| rival.id).collect();
        let subject = JudgmentRule {
            language,
            judgment,
            id: rule.id,
            clause: &rule.clause,
            siblings: &siblings,
        };
        let mut made = vec![vec![Clause::clone(&rule.clause)]];
        for fault in subject.faults() {
            if made.contains(&fault.clauses) {
                continue;
            }
            made.push(fault.clauses.clone());
            let shared = siblings
                .iter()
                .filter_map(|it| Some((it.id, carried_over(&fault, &rule.clause, &it.clause)?)));
            let changed: Vec<_> =
                [(rule.id, fault.clauses.clone())].into_iter().chain(shared).collect();
            if changed.iter().any(|(id, _)| *id < rule.id) {
                continue;
            }
            let edit = |(id, clauses): &(_, Vec<Clause>)| Edit::Rule {
                id: *id,
                clauses: clauses.iter().cloned().map(Arc::new).collect(),
                first: *id == rule.id && !rule.otherwise && fault.is_wider,
            };
            let name = &language.rules()[rule.id].name;
            let (name, description) =
                (format!("{name}/{}", fault.operator), format!("`{name}` {}.", fault.does));
            let mutant =
                Mutant::new(name, description, fault.rarity, changed.iter().map(edit).collect());
            let blamed = changed.iter().map(|(id, _)| *id).collect();
            mutants.push(Mutant { needs: Some(needs.clone()), ..mutant }.blaming(language, blamed));
        }
    }
    mutants
}

/// What becomes of another rule of the same construct, if the fault touches that too.
fn carried_over(fault: &Fault, rule: &Clause, sibling: &Clause) -> Option<Vec<Clause>> {
    let [changed] = fault.clauses.as_slice() else { return None };
    let (old, new) = (&rule.premises, &changed.premises);
    let kept_after = old.iter().rev().zip(new.iter().rev()).take_while(|(a, b)| a == b).count();
    let shared = old.iter().zip(&sibling.premises).take_while(|(a, b)| a == b).count();
    let mut carried = sibling.clone();
    if old == new {
        return None;
    } else if old.len() - kept_after <= shared && old.len() >= new.len() {
        carried
            .premises
            .splice(..old.len() - kept_after, new[..new.len() - kept_after].iter().cloned());
    } else if is_the_other_case(old, &sibling.premises)
        && new[..] != old[..shared]
        && new.get(..shared) == Some(&old[..shared])
    {
        // In code it is the `else` branch, and so takes whatever the changed test leaves.
        carried.premises.pop();
    } else {
        return None;
    }
    Some(vec![carried])
}

/// Whether two rules differ only in their last premises, which are tests.
fn is_the_other_case(own: &[Premise], other: &[Premise]) -> bool {
    matches!((own.split_last(), other.split_last()), (Some((Premise::Test(_), a)), Some((Premise::Test(_), b))) if a == b)
}
