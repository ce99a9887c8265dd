//! The formula, on cs320-stack and implementations in this process.

use std::sync::LazyLock;

use rulebench_grading::{Grade, GradeOptions, Grader, State};
use rulebench_harness::{Answer, Implementation, Reference, Request};
use rulebench_semantics::{Limits, Outcome, Status};

use crate::support::STACK;

static SCORER: LazyLock<Grader<'_>> = LazyLock::new(|| {
    let mut options = GradeOptions::default();
    options.most_examined = 0;
    Grader::new(&STACK, options).unwrap()
});

struct Function<F>(F);

impl<F: FnMut(Request<'_>) -> Answer> Implementation for Function<F> {
    fn answer(&mut self, request: Request<'_>) -> Answer {
        self.0(request)
    }
}

fn grade(answer: impl FnMut(Request<'_>) -> Answer) -> Grade {
    SCORER.grade(&mut Function(answer), &mut |_| {})
}

fn reference() -> Reference<'static> {
    Reference::new(&STACK.language, None, Limits::default())
}

fn mutant(name: &str) -> Reference<'static> {
    Reference::black_box(
        &STACK.language,
        rulebench_generators::Mutant::named(&STACK.language, name).unwrap(),
    )
}

fn printing(status: Status, lines: &[&str]) -> Answer {
    Outcome { output: lines.iter().map(|&line| line.into()).collect(), ..Outcome::new(status) }
        .into()
}

#[test]
fn a_right_one_gets_everything() {
    let grade = SCORER.grade(&mut reference(), &mut |_| {});
    assert_eq!((grade.score, grade.passed), (100.0, STACK.cases.len()));
    assert!(grade.credits.iter().all(|credit| credit.is_full()));
}

#[test]
fn one_wrong_rule_costs_at_most_15_and_never_nothing() {
    let (language, mut scores, mut named) = (&STACK.language, Vec::new(), 0);
    for mutant in rulebench_generators::mutants(language) {
        let [rule] = mutant.rules[..] else { continue };
        let (rule, name) = (&language.rules()[rule].name, mutant.name.clone());
        if rule == "push" || rule == "trace" {
            continue;
        }
        let grade = SCORER.grade(&mut Reference::black_box(language, mutant), &mut |_| {});
        assert_eq!(grade.score == 100.0, STACK.manifest.survivors.contains(&name), "{name}");
        named += usize::from(grade.credits.iter().any(|it| it.name == *rule && !it.is_full()));
        scores.push((grade.score, name));
    }
    scores.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (all, median) = (scores.len(), scores[scores.len() / 2].0);
    println!(
        "{all} mutants; {named} lose on their own rule; median {median}; least {:?}",
        &scores[..5]
    );
    assert!(all > 300 && scores[0].0 >= 85.0, "{:?}", &scores[..5]);
    assert!(named * 100 >= all * 85, "{named} of {all}");
}

#[test]
fn one_answer_to_everything_earns_nothing() {
    for (status, lines) in [
        (Status::Ok, &[][..]),
        (Status::Error, &["panic"]),
        (Status::Ok, &["0"]),
        (Status::ParseError, &[]),
    ] {
        let grade = grade(|_| printing(status, lines));
        assert!(grade.passed > 0);
        assert_eq!(grade.score, 0.0, "{status} {lines:?}");
    }
}

#[test]
fn panicking_on_all_that_is_unwritten_earns_little() {
    let mut reference = reference();
    let grade =
        grade(|request| match request.program.chars().all(|c| "0123456789 .".contains(c)) {
            true => reference.answer(request),
            false => printing(Status::Error, &["panic"]),
        });
    assert!(grade.passed > 50 && grade.score < 20.0, "{}", grade.score);
}

#[test]
fn each_of_several_faults_costs_its_own_rule() {
    let grade = SCORER.grade(&mut mutant("sub/swap-operands+div/swap-operands"), &mut |_| {});
    let lost = grade.credits.iter().filter(|it| it.share < 0.8).map(|it| it.name.as_str());
    let lost: Vec<&str> = lost.collect();
    assert!(lost.contains(&"sub") && lost.contains(&"div") && lost.len() <= 4, "{lost:?}");
}

#[test]
fn a_stall_of_the_machine_costs_nothing() {
    let (mut reference, mut asked) = (reference(), 0);
    let grade = grade(|request| {
        asked += 1;
        if asked == 100 { printing(Status::Timeout, &[]) } else { reference.answer(request) }
    });
    assert_eq!(grade.score, 100.0);
}

#[test]
fn hanging_is_waited_for_only_a_few_times() {
    let mut waits = 0;
    let dead = grade(|_| {
        waits += 1;
        printing(Status::Timeout, &[])
    });
    assert_eq!((dead.state, dead.score, waits), (State::Hangs, 0.0, 5));

    let (mut reference, mut whole_waits) = (reference(), 0);
    let partly = grade(|request| {
        if !request.program.contains('*') {
            return reference.answer(request);
        }
        whole_waits += usize::from(request.timeout == GradeOptions::default().timeout);
        printing(Status::Timeout, &[])
    });
    assert!(partly.score > 80.0 && whole_waits < 10, "{} {whole_waits}", partly.score);
}

#[test]
fn only_a_submission_that_has_failed_a_case_is_hurried() {
    let (mut reference, mut hurried) = (reference(), 0);
    let mut count_hurried = |is_faulty: bool| {
        grade(|request| {
            hurried += usize::from(request.processor_time < request.timeout);
            match is_faulty && request.program.contains('-') {
                true => printing(Status::Ok, &["wrong"]),
                false => reference.answer(request),
            }
        });
        std::mem::take(&mut hurried)
    };
    assert_eq!(count_hurried(false), 0);
    assert!(count_hurried(true) > 100);
}

#[test]
fn feedback_never_shows_a_hidden_case() {
    let grader = Grader::new(&STACK, GradeOptions::default()).unwrap();
    let hidden = STACK.cases.iter().filter(|case| STACK.is_hidden(case));
    let hidden: Vec<&str> = hidden.map(|case| case.program.as_str()).collect();
    let (mut explained, mut tried) = (0, 0);
    for mutant in rulebench_generators::mutants(&STACK.language).into_iter().step_by(12) {
        let (mut faulty, mut has_seen) = (Reference::black_box(&STACK.language, mutant), false);
        // It tells, in every later answer, that it has seen a hidden program.
        let mut telltale = Function(|request: Request<'_>| {
            has_seen |= hidden.contains(&request.program);
            let mut answer = faulty.answer(request);
            answer.message = has_seen.then(|| "LEAK".to_owned());
            answer
        });
        let grade = grader.grade(&mut telltale, &mut |_| {});
        assert!(grade.findings.iter().all(|finding| !hidden.contains(&finding.program.as_str())));
        let stored = serde_json::to_string(&grade).unwrap();
        assert!(!stored.contains("LEAK") && !stored.contains("cs320-stack-"), "{stored}");
        (explained, tried) = (explained + usize::from(!grade.findings.is_empty()), tried + 1);
    }
    println!("{explained} of {tried} are explained");
    assert!(explained * 2 > tried);
}
