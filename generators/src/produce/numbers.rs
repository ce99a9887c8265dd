//! The numbers and names that the rules themselves suggest trying.

use std::collections::BTreeSet;

use rulebench_semantics::core::{Clause, Expr};
use rulebench_semantics::{Language, RuleId, Tree};

/// Without a better idea, every number up to this is tried.
const ALL_UP_TO: i64 = 300;

/// The literals in a clause's patterns and premises, and in the functions that those call.
fn literals(language: &Language, clause: &Clause, found: &mut BTreeSet<i64>, depth: usize) {
    let premises = clause.premises.iter().flat_map(|premise| premise.condition().exprs());
    let results = clause.outputs.iter().filter(|_| depth > 0);
    for expr in clause.inputs.iter().chain(premises).chain(results) {
        expr.any(&mut |part| {
            match part {
                Expr::Int(value) => _ = found.insert(*value),
                Expr::Call(function, _) if depth < 2 => {
                    for case in &language.semantics().functions[*function] {
                        literals(language, case, found, depth + 1);
                    }
                }
                _ => {}
            }
            false
        });
    }
}

/// Each number that some rule compares with, and its neighbours.
pub(crate) fn thresholds(language: &Language) -> Vec<Tree> {
    let mut found = BTreeSet::new();
    for rule in &language.semantics().rules {
        literals(language, &rule.clause, &mut found, 0);
    }
    let large = found.into_iter().filter(|value| value.unsigned_abs() > 2);
    large.flat_map(around).collect::<BTreeSet<_>>().into_iter().map(Tree::Int).collect()
}

fn around(value: i64) -> [i64; 3] {
    [value.saturating_sub(1), value, value.saturating_add(1)]
}

/// What might make a rule's premises hold: its literals with one or two operations undone, and then
/// every small number.
pub(crate) fn sought_by(language: &Language, rule: RuleId) -> Vec<Tree> {
    let mut own = BTreeSet::new();
    literals(language, &language.semantics().rules[rule].clause, &mut own, 0);
    let own: Vec<i64> = own.into_iter().rev().take(5).collect();
    let undone = |value: i64| {
        let by_others = own.iter().flat_map(move |&other| {
            let results = [i64::checked_add, i64::checked_sub, i64::checked_mul, i64::checked_div];
            results.into_iter().filter_map(move |undo| undo(value, other))
        });
        let cube_root = (value as f64).cbrt().round() as i64;
        by_others.chain(value.checked_isqrt()).chain([value, value / 2, cube_root])
    };
    let found: BTreeSet<i64> = own.iter().flat_map(|&it| undone(it)).flat_map(undone).collect();
    let found = found.into_iter().flat_map(around).flat_map(|it| [it, it.saturating_neg()]);
    let small = (0..=ALL_UP_TO).filter(|_| !own.is_empty());
    small.chain(found).map(Tree::Int).collect()
}

/// The names that the rules themselves bind or look up, which a program may use too.
pub(crate) fn names_in_rules(language: &Language) -> Vec<Tree> {
    let mut found = Vec::new();
    let clauses = language.semantics().rules.iter().map(|rule| &rule.clause);
    for expr in clauses.flat_map(|clause| clause.body()) {
        expr.any(&mut |part| {
            if let Expr::Name(name) = part {
                found.push(Tree::Name(name.clone()));
            }
            false
        });
    }
    super::spans::words(&found)
}
