//! Applies the operators to each rule, to each construct's rules together, and to all errors at once.

use std::collections::BTreeMap;
use std::sync::Arc;

use rulebench_semantics::core::{Clause, Expr, Head, SortId, Type};
use rulebench_semantics::{Language, RuleId, RuleSet};

use super::expressions::changes;
use super::leniency::SCALARS;
use super::mutant::{Edit, Mutant};
use super::shapes::{Rewrite, Subject, rewrite};

const LAZY: &str = "lazy";

pub(super) fn mutants(language: &Language) -> Vec<Mutant> {
    // No case may depend on an open rule, so no fault in one could be exposed. Another may still act as it does.
    let stepping = language.rule_ids().filter(|&id| language.judgment_of(id).is_none());
    let (open, subjects): (Vec<_>, Vec<_>) = stepping
        .map(|id| Subject::new(language, id))
        .partition(|it| language.rules()[it.id].is_open());
    let constructs: Vec<Vec<Head>> = subjects.iter().map(Subject::construct).collect();
    let codes = error_codes(&subjects);
    let mut mutants = Vec::new();
    let mut shared: BTreeMap<String, Vec<(RuleId, Rewrite)>> = BTreeMap::new();
    for (index, subject) in subjects.iter().enumerate() {
        let siblings: Vec<&Subject<'_>> = subjects
            .iter()
            .zip(&constructs)
            .filter(|(_, other)| **other == constructs[index])
            .map(|(sibling, _)| sibling)
            .collect();
        if siblings[0].id == subject.id {
            mutants.extend(of_construct(language, &siblings));
            mutants.extend(lenient(language, &siblings));
        }
        let mut made: Vec<Vec<Clause>> = vec![vec![subject.clause.clone()]];
        let open = open.iter().filter(|other| other.construct() == constructs[index]);
        for found in of_rule(subject, &siblings, open, &codes) {
            if made.contains(&found.clauses) {
                continue;
            }
            made.push(found.clauses.clone());
            let name = &language.rules()[subject.id].name;
            mutants.push(mutant(language, name, &format!("`{name}`"), &[(subject.id, &found)]));
            if subject.is_error && subject.clause.step().is_none() {
                shared.entry(found.operator.clone()).or_default().push((subject.id, found));
            }
        }
    }
    for operator in ["goes-on", "ignored", "loses-output", "silent"] {
        let all: Vec<(RuleId, &Rewrite)> =
            shared.get(operator).into_iter().flatten().map(|(id, found)| (*id, found)).collect();
        if all.len() > 1 {
            mutants.push(mutant(language, "errors", "Every error rule", &all));
        }
    }
    mutants
}

/// The integers that error rules give.
fn error_codes(subjects: &[Subject<'_>]) -> Vec<i64> {
    let mut codes = std::collections::BTreeSet::new();
    for output in subjects
        .iter()
        .filter(|subject| subject.is_error)
        .flat_map(|subject| &subject.clause.outputs)
    {
        output.any(&mut |part| {
            if let Expr::Int(code @ 1..) = part {
                codes.insert(*code);
            }
            false
        });
    }
    codes.into_iter().take(6).collect()
}

fn mutant(language: &Language, name: &str, who: &str, rewrites: &[(RuleId, &Rewrite)]) -> Mutant {
    let mut needs = RuleSet::default();
    let mut edits = Vec::new();
    for (id, found) in rewrites {
        needs.insert(*id);
        let displaced = language.semantics().rules.iter().filter(|rule| {
            found.is_wider && found.clauses.iter().any(|clause| !clause.excludes(&rule.clause))
        });
        displaced.for_each(|rule| needs.insert(rule.id));
        // The machine reaches a part by way of its congruence rule, even if an error rule then applies.
        let own = &language.semantics().rules[*id].clause;
        let around = language.semantics().rules.iter().filter(|rule| {
            own.step().is_some() && rule.clause.step().is_some() && !own.excludes(&rule.clause)
        });
        around.for_each(|rule| needs.insert(rule.id));
        edits.push(Edit::Rule {
            id: *id,
            clauses: found.clauses.iter().cloned().map(Arc::new).collect(),
            first: found.is_wider,
        });
    }
    let Rewrite { operator, does, rarity, .. } = rewrites[0].1;
    let mutant =
        Mutant::new(format!("{name}/{operator}"), format!("{who} {does}."), *rarity, edits);
    Mutant { needs: Some(needs), fails_when_stuck: operator == LAZY, ..mutant }
        .blaming(language, rewrites.iter().map(|(id, _)| *id).collect())
}

fn of_rule<'a>(
    subject: &Subject<'_>,
    siblings: &[&'a Subject<'a>],
    open_siblings: impl Iterator<Item = &'a Subject<'a>>,
    codes: &[i64],
) -> Vec<Rewrite> {
    let language = subject.language;
    let opposite =
        siblings.iter().copied().chain(open_siblings).find(|sibling| {
            sibling.is_error != subject.is_error && sibling.clause.step().is_none()
        });
    let fallback = opposite.and_then(|opposite| subject.acting_as(opposite));
    let mut found = vec![rewrite(
        "missing",
        6,
        "is missing: no rule applies where it should".to_owned(),
        Vec::new(),
    )];
    if let Some(fallback) = &fallback {
        let (operator, does) = match subject.is_error {
            true => ("no-error", "is no error: the run goes on with a made-up value"),
            false => ("fails", "gives an error where it should succeed"),
        };
        found.push(rewrite(operator, 2, does.to_owned(), vec![fallback.clone()]));
    }
    if subject.is_error {
        found.extend(subject.error_faults(codes));
        // With output, the order of effects would show that evaluation is lazy.
        if let Some(clause) = opposite
            .filter(|_| language.configuration().output.is_none())
            .and_then(|success| subject.deferred(success))
        {
            found.push(rewrite(
                LAZY,
                0,
                "is put off until the value is used, so it is lost when the value is overwritten"
                    .to_owned(),
                vec![clause],
            ));
        }
        let tests_value = subject
            .clause
            .inputs
            .iter()
            .any(|input| input.any(&mut |part| matches!(part, Expr::Int(_))));
        if let Some(swapped) = subject.swapped().filter(|_| tests_value) {
            found.push(Rewrite {
                is_wider: true,
                ..rewrite("wrong-operand", 0, "tests the wrong operand".to_owned(), vec![swapped])
            });
        }
    } else {
        found.extend(subject.state_faults());
        found.extend(subject.block_faults());
        found.extend(subject.short_circuits());
        found.extend(subject.loosened_checks(siblings));
    }
    found.extend(subject.depth_faults(fallback.as_ref()));
    found.extend(subject.dropped_premises());
    let may_change = |index: usize| {
        !subject.is_error && subject.clause.inputs[index] != subject.clause.outputs[index]
    };
    let changed = changes(language, &subject.clause, &subject.variables, may_change).into_iter();
    found.extend(changed.map(|change| {
        // Where the changed premise fails and the old one held, the rule for the other case steps in.
        let other_case = siblings.iter().find(|sibling| {
            sibling.id != subject.id
                && sibling.clause.inputs == subject.clause.inputs
                && change.is_in_premise
        });
        let otherwise = other_case.and_then(|other| subject.acting_as(other));
        Rewrite {
            is_wider: change.is_in_premise,
            ..rewrite(
                change.operator,
                change.rarity,
                change.does,
                [change.clause].into_iter().chain(otherwise).collect(),
            )
        }
    }));
    found
}

/// An operator that also takes two operands of another sort, as the host language's own would.
fn lenient(language: &Language, rules: &[&Subject<'_>]) -> Vec<Mutant> {
    let axioms = || rules.iter().filter(|subject| subject.clause.step().is_none());
    let Some(success) = axioms().find(|subject| !subject.is_error) else { return Vec::new() };
    let (sorts, grammar) = (&language.signature().sorts, language.grammar());
    let is_written =
        |sort: SortId| grammar.sorts.iter().any(|it| it.heads.meets(&sorts[sort].heads));
    let of_sort = |sort: Type| {
        let Type::Sort(sort) = sort else { return None };
        let mut errors = axioms().filter(|subject| subject.is_error && is_written(sort));
        let (error, clause) = errors.find_map(|it| Some((it, it.lenient(success, sort)?)))?;
        let (name, sort) = (&language.rules()[error.id].name, &sorts[sort].name);
        let does = format!("is no error when both operands are of sort {sort}");
        let clauses = vec![clause, error.clause.clone()];
        let found =
            Rewrite { is_wider: true, ..rewrite(&format!("takes-{sort}s"), 3, does, clauses) };
        Some(mutant(language, name, &format!("`{name}`"), &[(error.id, &found)]))
    };
    SCALARS.into_iter().filter_map(of_sort).collect()
}

/// Faults that touch several rules of one construct.
fn of_construct(language: &Language, rules: &[&Subject<'_>]) -> Vec<Mutant> {
    let is_axiom = |subject: &&&Subject<'_>| !subject.is_error && subject.clause.step().is_none();
    let together =
        |operator: &str, rarity, does: &str, changed: Vec<(RuleId, Clause)>, is_wider| {
            let rewrites: Vec<_> = changed
                .into_iter()
                .map(|(id, clause)| {
                    (
                        id,
                        Rewrite {
                            is_wider,
                            ..rewrite(operator, rarity, does.to_owned(), vec![clause])
                        },
                    )
                })
                .collect();
            let name = &language.rules()[rewrites.first()?.0].name;
            Some(mutant(
                language,
                name,
                &format!("`{name}`"),
                &rewrites.iter().map(|(id, found)| (*id, found)).collect::<Vec<_>>(),
            ))
        };
    let swapped = |subjects: &mut dyn Iterator<Item = &&Subject<'_>>| {
        subjects.filter_map(|subject| Some((subject.id, subject.swapped()?))).collect::<Vec<_>>()
    };
    let mut mutants = Vec::new();
    let (axioms, errors) = (
        swapped(&mut rules.iter().filter(is_axiom)),
        swapped(
            &mut rules.iter().filter(|subject| subject.is_error && subject.clause.step().is_none()),
        ),
    );
    let has_parts = rules.iter().any(|subject| subject.clause.step().is_some());
    if !axioms.is_empty() {
        let blamed: Vec<RuleId> = axioms.iter().map(|(id, _)| *id).collect();
        let changed = axioms.into_iter().chain(errors.into_iter().filter(|_| !has_parts)).collect();
        let mutant =
            together("swap-operands", 0, "takes its operands the wrong way round", changed, true);
        mutants.extend(mutant.map(|mutant| mutant.blaming(language, blamed)));
    }
    if let [construct] = rules[0].construct()[..]
        && rules
            .iter()
            .filter(|subject| !subject.is_error && subject.clause.step().is_some())
            .count()
            == 2
    {
        let mut steering: Vec<_> = rules
            .iter()
            .filter(|subject| {
                !is_axiom(subject)
                    && !subject
                        .clause
                        .inputs
                        .iter()
                        .any(|input| input.any(&mut |part| matches!(part, Expr::Int(_))))
            })
            .collect();
        steering.sort_by_key(|subject| subject.is_error);
        let changed: Vec<_> =
            steering.iter().map(|subject| (subject.id, subject.mirrored(construct))).collect();
        if steering.iter().zip(&changed).any(|(subject, (_, clause))| subject.clause != *clause) {
            let blamed = changed.iter().take(2).map(|(id, _)| *id).collect();
            let mutant = together(
                "wrong-order",
                0,
                "evaluates the operands in the wrong order",
                changed,
                false,
            );
            let needs = Some(rules.iter().map(|subject| subject.id).collect());
            mutants
                .extend(mutant.map(|mutant| Mutant { needs, ..mutant }.blaming(language, blamed)));
        }
    }
    let halting = |subject: &&Subject<'_>| Some((subject.id, subject.error_faults(&[])));
    let faults: Vec<_> = rules
        .iter()
        .filter(|subject| subject.is_error && subject.clause.step().is_none())
        .filter_map(halting)
        .collect();
    for operator in ["goes-on", "ignored", "loses-output"] {
        let all: Vec<_> = faults
            .iter()
            .filter_map(|(id, found)| {
                Some((*id, found.iter().find(|found| found.operator == operator)?))
            })
            .collect();
        if let (true, Some(&construct)) = (all.len() > 1, rules[0].construct().first()) {
            let name = &language.signature().constructor(construct).name;
            mutants.push(mutant(
                language,
                &format!("{name}-errors"),
                &format!("Each error of `{name}`"),
                &all,
            ));
        }
    }
    mutants
}
