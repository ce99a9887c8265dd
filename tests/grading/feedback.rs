//! Feedback agrees with the score, and gives no hidden case away.

use std::sync::LazyLock;

use rulebench_corpus::Points;
use rulebench_generators::mutants;
use rulebench_grading::{Cause, GradeOptions, Grader};
use rulebench_harness::{Implementation, Request};

use crate::credit::{Function, GENERATOR, RUBRIC, corpus, grade, mutant, scored_by};

static EXPLAINER: LazyLock<Grader<'_>> =
    LazyLock::new(|| Grader::new(corpus(), &GENERATOR, GradeOptions::default()));

fn hidden() -> Vec<&'static str> {
    let hidden = corpus().cases.iter().filter(|case| corpus().is_hidden(case));
    hidden.map(|case| case.program.as_str()).collect()
}

#[test]
fn lost_points_are_listed_under_the_fault_that_lost_them() {
    let (parts, both) = (["mul/fails", "dropErr/goes-on"], "mul/fails+dropErr/goes-on");
    let results = EXPLAINER.examine(mutant(both), |_| Some(mutant(both)), &mut |_| {});
    let explained = scored_by(&RUBRIC, results);
    assert_eq!(explained.score, grade(mutant(both)).score);
    assert_eq!(explained.losses.len(), 2);
    let alone = parts.map(|name| Points::FULL - grade(mutant(name)).score);
    for (index, (loss, name)) in explained.losses.iter().zip(parts).enumerate() {
        let Cause::Fault(finding) = loss.cause else { panic!("{loss:?}") };
        assert!(name.starts_with(&explained.results.findings[finding].rules[0]));
        // A case that both spoil is listed under one of them.
        let least = Points::FULL - explained.score - alone[1 - index];
        assert!((least..=alone[index]).contains(&loss.points()), "{name}");
    }
}

#[test]
fn a_fault_that_only_hidden_cases_show_is_found_on_a_fresh_program() {
    let is_only_hidden = |name: &String| {
        let losses = grade(mutant(name)).losses;
        !losses.is_empty() && losses.iter().all(|loss| loss.public.is_empty())
    };
    let names = mutants(&corpus().language).into_iter().map(|it| it.name);
    let names: Vec<String> = names.step_by(3).filter(is_only_hidden).take(5).collect();
    assert_eq!(names.len(), 5);
    for name in names {
        let results = EXPLAINER.examine(mutant(&name), |_| Some(mutant(&name)), &mut |_| {});
        assert!(results.failed.values().any(|failure| failure.finding.is_some()), "{name}");
        assert!(results.findings.iter().all(|it| !hidden().contains(&it.program.as_str())));
    }
}

#[test]
fn what_a_submission_keeps_of_hidden_cases_is_never_shown() {
    let hidden = hidden();
    for name in ["sub/swap-operands", "ltErr0/goes-on", "call/missing"] {
        // It tells, in every later answer, that it has seen a hidden program.
        let telltale = || {
            let (mut faulty, mut has_seen, hidden) = (mutant(name), false, &hidden);
            Function(move |request: Request<'_>| {
                has_seen |= hidden.contains(&request.program);
                let mut answer = faulty.answer(request);
                answer.message = has_seen.then(|| "LEAK".to_owned());
                answer
            })
        };
        let findings = EXPLAINER.examine(telltale(), |_| Some(telltale()), &mut |_| {}).findings;
        assert!(!findings.is_empty(), "{name}");
        assert!(!serde_json::to_string(&findings).unwrap().contains("LEAK"), "{name}");
    }
}
