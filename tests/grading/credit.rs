//! Scores, on cs320-stack and implementations in this process.

use std::collections::HashMap;
use std::sync::LazyLock;

use quickcheck::{Gen, QuickCheck};
use rulebench_corpus::{Assignment, Corpus, PROGRAMS, Points};
use rulebench_generators::{Generator, Mutant, mutants};
use rulebench_grading::{Cause, Failure, GradeOptions, Grader, PartGrade, Results, Rubric, State};
use rulebench_harness::{Answer, Implementation, Reference, Request};
use rulebench_semantics::{Limits, Outcome, Runner, Status};

use crate::support::{Desk, STACK};

pub static GENERATOR: LazyLock<Generator<'_>> = LazyLock::new(|| corpus().generator().unwrap());
pub static RUBRIC: LazyLock<Rubric<'_>> = LazyLock::new(|| Rubric::new(&STACK).unwrap());
static SCORER: LazyLock<Grader<'_>> = LazyLock::new(|| {
    let mut options = GradeOptions::default();
    options.explains = false;
    Grader::new(corpus(), &GENERATOR, options)
});

pub fn corpus() -> &'static Corpus {
    &STACK.parts()[0].corpus
}

pub struct Function<F>(pub F);

impl<F: FnMut(Request<'_>) -> Answer> Implementation for Function<F> {
    fn answer(&mut self, request: Request<'_>) -> Answer {
        self.0(request)
    }
}

/// Every grade is also added up in both of the ways that its page shows.
pub fn scored_by(rubric: &Rubric<'_>, results: Results) -> PartGrade {
    let grade = rubric.grade(vec![results]).parts.remove(0);
    let lost: Points = grade.losses.iter().map(|loss| loss.points()).sum();
    assert_eq!(grade.score + lost + grade.held_back, Points::FULL);
    assert_eq!(grade.score, grade.credits.iter().map(|credit| credit.earned).sum());
    grade
}

pub fn grade(implementation: impl Implementation) -> PartGrade {
    scored_by(&RUBRIC, SCORER.examine(implementation, |_| None, &mut |_| {}))
}

pub fn reference() -> Reference<'static> {
    Reference::new(&corpus().language, None, Limits::default())
}

pub fn mutant(name: &str) -> Reference<'static> {
    let language = &corpus().language;
    Reference::black_box(language, Mutant::named(language, name).unwrap())
}

pub fn printing(status: Status, lines: &[&str]) -> Answer {
    Outcome { output: lines.iter().map(|&line| line.into()).collect(), ..Outcome::new(status) }
        .into()
}

/// The stack corpus, read again so that it can be changed.
fn copy() -> Assignment {
    Assignment::load(&Desk::with(&STACK).path("corpus")).unwrap()
}

#[test]
fn passing_more_cases_never_scores_less() {
    static WAIVING: LazyLock<Assignment> = LazyLock::new(|| {
        let mut assignment = copy();
        corpus()
            .cases
            .iter()
            .step_by(9)
            .for_each(|it| assignment.set_waived(&it.id, true).unwrap());
        assignment
    });
    static LENIENT: LazyLock<Rubric<'_>> = LazyLock::new(|| Rubric::new(&WAIVING).unwrap());

    // Passing the errors first keeps the gate shut for a while, which is where a fall could hide.
    fn holds(errors_first: bool, picks: Vec<u16>) -> bool {
        let (cases, mut results) = (&corpus().cases, Results::new(State::Graded));
        results.failed.extend(cases.iter().map(|case| (case.id.clone(), Failure::default())));
        let errors = cases.iter().filter(|it| errors_first && it.outcome.status != Status::Ok);
        results.passed.extend(errors.map(|case| case.id.clone()));
        let mut before = [Points::ZERO; 2];
        picks.into_iter().all(|pick| {
            results.passed.insert(cases[usize::from(pick) % cases.len()].id.clone());
            let now = [&RUBRIC, &LENIENT].map(|rubric| scored_by(rubric, results.clone()).score);
            let before = std::mem::replace(&mut before, now);
            now[0] >= before[0] && now[1] >= before[1] && now[1] >= now[0]
        })
    }
    let mut check = QuickCheck::new().rng(Gen::from_size_and_seed(150, 1)).tests(30);
    check.quickcheck(holds as fn(bool, Vec<u16>) -> bool);
}

#[test]
fn a_right_one_gets_everything() {
    let grade = grade(reference());
    assert_eq!((grade.score, grade.results.passed.len()), (Points::FULL, corpus().cases.len()));
    assert!(grade.losses.is_empty() && grade.results.notes.is_empty());
}

#[test]
fn the_score_is_the_sum_of_the_passed_cases_in_any_order() {
    let faulty = grade(mutant("sub/swap-operands+divErr0/goes-on"));
    let passed = corpus().cases.iter().zip(corpus().points());
    let passed = passed.filter(|(case, _)| faulty.results.passed.contains(&case.id));
    assert_eq!(faulty.score, passed.map(|(_, points)| points).sum());
    assert!(faulty.score < Points::FULL);

    let mut reversed = copy();
    reversed.corpora_mut().for_each(|corpus| corpus.cases.reverse());
    let again = scored_by(&Rubric::new(&reversed).unwrap(), faulty.results.clone());
    assert_eq!(again.credits, faulty.credits);
}

#[test]
fn one_answer_to_everything_earns_nothing() {
    let mut answers: Vec<&Outcome> = corpus().cases.iter().map(|case| &case.outcome).collect();
    answers.sort_by_key(|outcome| (outcome.status, &outcome.output));
    answers.dedup();
    for answer in answers {
        let grade = grade(Function(|_: Request<'_>| answer.clone().into()));
        assert!(!grade.results.passed.is_empty());
        assert_eq!(grade.score, Points::ZERO, "{answer:?}");
    }
}

#[test]
fn a_table_of_the_public_cases_earns_about_half() {
    let public = corpus().cases.iter().filter(|case| !corpus().is_hidden(case));
    let table: HashMap<&str, &Outcome> =
        public.map(|it| (it.program.as_str(), &it.outcome)).collect();
    for guess in [printing(Status::Crash, &[]), printing(Status::Error, &["panic"])] {
        let grade = grade(Function(|request: Request<'_>| match table.get(request.program) {
            Some(&known) => known.clone().into(),
            None => guess.clone(),
        }));
        assert!((47.0..53.0).contains(&grade.score.as_f64()), "{}", grade.score);
    }
}

#[test]
fn panicking_on_all_that_is_unwritten_earns_little() {
    let mut reference = reference();
    let grade = grade(Function(|request: Request<'_>| {
        match request.program.chars().all(|c| "0123456789 .".contains(c)) {
            true => reference.answer(request),
            false => printing(Status::Error, &["panic"]),
        }
    }));
    assert!(grade.results.passed.len() > 30 && grade.score.as_f64() < 25.0, "{}", grade.score);
}

#[test]
fn the_rule_that_loses_most_is_the_faulty_one() {
    let (language, mut scores, mut named) = (&corpus().language, Vec::new(), 0);
    for mutant in mutants(language) {
        let ([rule], name) = (&mutant.rules[..], mutant.name.clone()) else { continue };
        let rule = &language.rules()[*rule].name;
        let grade = grade(Reference::black_box(language, mutant));
        assert_eq!(
            grade.score == Points::FULL,
            corpus().manifest.survivors.contains(&name),
            "{name}"
        );
        let rules = || grade.credits.iter().filter(|it| language.rule_named(&it.name).is_ok());
        let least = rules().map(|credit| credit.percent()).min();
        named += usize::from(rules().any(|it| it.name == *rule && Some(it.percent()) == least));
        scores.push(grade.score);
    }
    scores.sort();
    let (all, high) = (scores.len(), scores.iter().filter(|it| it.as_f64() >= 90.0).count());
    println!(
        "{all} mutants; {named} lose most on their rule; {high} keep 90; median {}",
        scores[all / 2]
    );
    assert!(all > 300 && named * 100 >= all * 90 && high * 100 >= all * 70);
}

#[test]
fn a_fault_costs_as_much_as_it_breaks() {
    let cost = |name| 100.0 - grade(mutant(name)).score.as_f64();
    let (narrow, broad) = (cost("swapErr1/goes-on"), cost("trace/keeps-operands"));
    assert!(0.0 < narrow && narrow < 3.0 && broad > 5.0 * narrow, "{narrow} {broad}");
}

#[test]
fn state_between_programs_costs_nothing_and_is_noted() {
    struct Global(Reference<'static>, Vec<String>);
    impl Implementation for Global {
        fn answer(&mut self, request: Request<'_>) -> Answer {
            let mut answer = self.0.answer(request);
            if answer.outcome.status != Status::ParseError {
                self.1.append(&mut answer.outcome.output);
                answer.outcome.output.clone_from(&self.1);
            }
            answer
        }

        fn restart(&mut self) -> bool {
            self.1.clear();
            true
        }
    }
    let grade = grade(Global(reference(), Vec::new()));
    assert_eq!(grade.score, Points::FULL);
    assert!(grade.results.notes[0].contains("keeps state"));
}

/// As the mutant, but it needs `seconds` for each program that is `is_slow`.
fn slow(name: &str, seconds: f64, is_slow: impl Fn(&str) -> bool) -> impl Implementation {
    let mut faulty = mutant(name);
    Function(move |request: Request<'_>| {
        let allowed = request.timeout.min(request.processor_time).as_secs_f64();
        match is_slow(request.program) && allowed < seconds {
            true => printing(Status::Timeout, &[]),
            false => faulty.answer(request),
        }
    })
}

#[test]
fn no_case_fails_by_a_shortened_timeout() {
    let name = "ltErr0/goes-on";
    assert_eq!(grade(slow(name, 1.9, |it| it.len() > 40)).score, grade(mutant(name)).score);
}

#[test]
fn one_that_hangs_loses_its_points_to_time() {
    let hanging = grade(slow("add/swap-operands", 1e9, |it| it.contains('*')));
    let affected = corpus().cases.iter().filter(|case| case.program.contains('*')).count();
    assert_eq!(hanging.results.state, State::Hangs);
    assert_eq!(hanging.results.passed.len(), corpus().cases.len() - affected);
    let unjudged = hanging.losses.iter().find(|loss| loss.cause == Cause::Unjudged).unwrap();
    assert_eq!(unjudged.cases(), affected - hanging.results.failed.len());
    let programs = hanging.credits.iter().find(|credit| credit.name == PROGRAMS).unwrap();
    assert!(programs.unjudged > 0 && programs.failed == Points::ZERO);

    let dead = grade(slow("add/swap-operands", 1e9, |_| true));
    assert_eq!((dead.results.state, dead.score), (State::Hangs, Points::ZERO));
}

#[test]
fn a_wrong_operator_keeps_about_ninety_and_makes_no_case_endless() {
    let grade = grade(mutant("sub/swap-operands"));
    assert!(grade.score.as_f64() > 88.0, "{}", grade.score);
    let mut answers = grade.results.failed.values().flat_map(|failure| &failure.actual);
    assert!(answers.all(|answer| answer.status != Status::Limit));
}

#[test]
fn no_common_slip_makes_a_case_endless() {
    let (language, generator) = (&corpus().language, &*GENERATOR);
    let (mut sampler, mut runner) = (generator.sampler(), Runner::new(language));
    for name in ["sub/swap-operands", "errors/goes-on", "trace/keeps-operands", "lt1/at-most"] {
        let mutant = Mutant::named(language, name).unwrap();
        for case in &corpus().cases {
            let sample = sampler.judge(case.program.clone(), Limits::default());
            let status = mutant.outcome_on(&mut runner, &sample).map(|it| it.status);
            assert_ne!(status, Some(Status::Limit), "{name}: {}", case.program);
        }
    }
}
