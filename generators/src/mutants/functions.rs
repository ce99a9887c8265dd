//! Mutants of the equations, of the final values and of the integers.

use std::sync::Arc;

use rulebench_semantics::core::{
    Clause, Expr, FunctionId, Premise, Primitive, RuleId, RuleSet, Type,
};
use rulebench_semantics::{Integers, Language};

use super::expressions::{Change, add_variables, changes, show};
use super::mutant::{Edit, Mutant};
use super::shapes::name_wildcards;

pub(super) fn mutants(language: &Language) -> Vec<Mutant> {
    let semantics = language.semantics();
    let by_rule: Vec<_> = semantics
        .rules
        .iter()
        .map(|rule| semantics.functions_reached_from([&rule.clause]))
        .collect();
    let in_every_run = semantics.functions_reached_from(semantics.outer_clauses());
    let constructs: Vec<_> = language.rule_ids().map(|rule| language.construct_of(rule)).collect();
    let mut mutants = Vec::new();
    for (function, cases) in FunctionId::enumerate(&semantics.functions) {
        let callers: Vec<RuleId> =
            language.rule_ids().filter(|&rule| by_rule[rule].contains(function)).collect();
        // What only the compiler uses is no part of the language's meaning.
        if callers.is_empty() && !in_every_run.contains(function) {
            continue;
        }
        // Where a premise that calls it has failed, the run shows only the rule that stepped in.
        let is_rival =
            |rule: &RuleId| callers.iter().any(|&it| constructs[it] == constructs[*rule]);
        let needs: RuleSet = language.rule_ids().filter(is_rival).collect();
        let name = &language.functions()[function].name;
        for (case, clause) in cases.iter().enumerate().take(language.functions()[function].written)
        {
            let left = show(language, &Expr::Call(function, clause.inputs.clone()));
            for change in of_equation(language, clause) {
                let edit = Edit::Equation { function, case, clause: Arc::new(change.clause) };
                let mut mutant = Mutant::new(
                    format!("{name}.{}/{}", case + 1, change.operator),
                    format!("{left} {}.", change.does),
                    change.rarity + 1,
                    vec![edit],
                );
                mutant = mutant.blaming(language, callers.clone());
                if in_every_run.contains(function) {
                    mutant.subjects.insert(0, name.clone());
                } else {
                    mutant.needs = Some(needs.clone());
                }
                mutants.push(mutant);
            }
        }
    }
    for (index, (end, clause)) in language.ends().iter().zip(&semantics.ends).enumerate() {
        for (value, name) in end.finals.iter().enumerate() {
            for change in changes(
                language,
                &Clause { premises: Vec::new(), ..Clause::clone(clause) },
                &Vec::new(),
                |output| output == value,
            ) {
                let edit = Edit::End(
                    index,
                    Arc::new(Clause { premises: clause.premises.clone(), ..change.clause }),
                );
                let description = format!("Printing the final {name} {}.", change.does);
                let mutant = Mutant::new(
                    format!("final-{name}/{}", change.operator),
                    description,
                    change.rarity,
                    vec![edit],
                );
                mutants.push(Mutant { subjects: vec![format!("final.{name}")], ..mutant });
            }
        }
    }
    mutants.extend(of_integers(language));
    mutants
}

fn of_equation(language: &Language, clause: &Clause) -> Vec<Change> {
    let (mut variables, mut clause, mut wildcards) = (Vec::new(), clause.clone(), 0);
    clause.inputs.iter_mut().for_each(|input| name_wildcards(input, &mut wildcards));
    clause
        .inputs
        .iter()
        .for_each(|input| add_variables(language.signature(), input, &Type::ANY, &mut variables));
    // An argument's sort is not declared, so only fields are known to be alike.
    variables.retain(|(_, sort)| *sort != Type::ANY);
    let mut found = changes(language, &clause, &variables, |_| true);
    for (index, premise) in clause.premises.iter().enumerate() {
        if let Premise::Test(test) = premise {
            let mut clause = clause.clone();
            clause.premises.remove(index);
            let does = format!("applies even when {} does not hold", show(language, test));
            found.push(Change {
                operator: "drops-premise",
                rarity: 2,
                does,
                clause,
                is_in_premise: true,
            });
        }
    }
    found
}

fn of_integers(language: &Language) -> Vec<Mutant> {
    // Such a language's widths are in its rules, and have their mutants there.
    if language.grammar().tokens().iter().any(|token| token.value.width().is_some()) {
        return Vec::new();
    }
    let own = language.semantics().integers;
    let computes = |clause: &Clause| {
        let is_arithmetic = |part: &Expr| {
            matches!(
                part,
                Expr::Primitive(Primitive::Add | Primitive::Subtract | Primitive::Multiply, _)
            )
        };
        clause.body().any(|expr| expr.any(&mut |part| is_arithmetic(part)))
    };
    let rules: Vec<RuleId> = language
        .semantics()
        .rules
        .iter()
        .filter(|rule| computes(&rule.clause))
        .map(|rule| rule.id)
        .collect();
    let widths = [Integers::Wrapping(32), Integers::Wrapping(64), Integers::Unbounded]
        .into_iter()
        .filter(|&width| width != own);
    let mutant = |width| {
        let (name, description) = match width {
            Integers::Wrapping(bits) => {
                (format!("integers/{bits}-bit"), format!("Integers wrap at {bits} bits."))
            }
            Integers::Unbounded => {
                ("integers/unbounded".to_owned(), "Integers never wrap.".to_owned())
            }
        };
        let mut mutant = Mutant::new(name, description, 1, vec![Edit::Integers(width)])
            .blaming(language, rules.clone());
        mutant.subjects.push("integers".to_owned());
        mutant
    };
    widths.map(mutant).collect()
}
