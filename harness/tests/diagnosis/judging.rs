//! When an answer counts as right, and how long a hang is borne with.

use std::time::Duration;

use rulebench_generators::{Generator, Sample, Scope};
use rulebench_harness::{
    Answer, Checker, Examinee, Implementation, Patience, Reference, Request, Settings, Suite,
    Verdict,
};
use rulebench_semantics::{Language, Limits, Outcome, Runner, Status};

use crate::{Bench, Function};

const PATIENCE: Duration = Duration::from_secs(60);

fn samples(language: &Language, texts: &[&str]) -> Vec<Sample> {
    let mut sampler = Generator::new(language).sampler();
    texts.iter().map(|text| sampler.judge((*text).to_owned(), Limits::default())).collect()
}

#[test]
fn a_target_program_on_an_open_point_is_excused_only_if_a_reading_gives_the_outcome() {
    let language = Language::load("cs320-fun").unwrap();
    // This prints a function, or panics under the other reading.
    let target = "fun F begin call end call lookup CC trace".to_owned();
    let mut constant =
        Function(|_: &str| Outcome { output: vec![target.clone()], ..Outcome::new(Status::Ok) });
    let mut examinee =
        Examinee::new(&language, &mut constant, true, Patience::for_checking(PATIENCE));
    let programs = samples(&language, &["let _ = 1 / 0", "let _ = trace 1"]);
    assert_eq!(
        programs.iter().map(|it| examinee.observe(it).is_right).collect::<Vec<_>>(),
        [true, false]
    );
}

#[test]
fn a_status_that_is_never_error_is_said_once_and_fails_no_submission() {
    let language = Language::load("cs320-stack").unwrap();
    let (bench, mut runner) = (Bench::new(&language, Scope::default()), Runner::new(&language));
    let mut careless =
        Function(|program: &str| match runner.run(program, Limits::default()).outcome {
            outcome if outcome.status == Status::Error => Outcome { status: Status::Ok, ..outcome },
            outcome => outcome,
        });
    let own = bench.check(&mut careless, false);
    let [finding] = &own.findings[..] else { panic!("{:?}", own.findings) };
    assert!(finding.explanation.contains("only the status differs") && finding.cases == own.failed);
    let mut settings = Settings::default();
    settings.is_submission = true;
    let checker = Checker { generator: &bench.generator, suite: &bench.suite, settings };
    let report = checker.check(&mut careless, &mut |_| {});
    assert!(report.verdict == Verdict::Pass && report.notes[0].contains("`answer`"), "{report:?}");
}

/// It hangs on `dup`, and needs the whole timeout for `swap`. It takes no real time.
struct Slow<'a>(Runner<'a>);

impl Implementation for Slow<'_> {
    fn answer(&mut self, request: Request<'_>) -> Answer {
        let is_hurried = request.processor_time < PATIENCE;
        if request.program.contains("dup") || (request.program.contains("swap") && is_hurried) {
            return Outcome::new(Status::Timeout).into();
        }
        self.0.run(request.program, Limits::default()).outcome.into()
    }
}

#[test]
fn only_the_whole_timeout_fails_a_case_and_later_hangs_are_cut_short() {
    let language = Language::load("cs320-stack").unwrap();
    let programs = samples(&language, &["swap", "1 dup", "2 dup", "3 dup", "1 ."]);
    let mut slow = Slow(Runner::new(&language));
    let mut examinee = Examinee::new(&language, &mut slow, false, Patience::for_checking(PATIENCE));
    let results = examinee.run(&programs.iter().collect::<Vec<_>>(), None, &mut |_, _| {});
    let results: Vec<_> = results.iter().map(|seen| seen.as_ref().map(|it| it.is_right)).collect();
    assert_eq!(results, [Some(true), Some(false), Some(false), None, Some(true)]);
}

/// Gives the nodes of evaluation alone, and may lie about the value of a literal.
struct Evaluating<'a>(Reference<'a>, bool);

impl Implementation for Evaluating<'_> {
    fn answer(&mut self, request: Request<'_>) -> Answer {
        let mut answer = self.0.answer(request);
        for steps in answer.steps.iter_mut() {
            steps.retain(|step| step.config.contains_key("v"));
            let literals =
                steps.iter_mut().filter(|it| self.1 && it.rule.as_deref() == Some("intEval"));
            literals.for_each(|step| _ = step.config.insert("v".to_owned(), "99".to_owned()));
        }
        answer
    }
}

#[test]
fn a_derivation_is_compared_in_the_judgments_that_are_given() {
    let language = Language::load("cs320-typed").unwrap();
    let generator = Generator::new(&language);
    let case = samples(&language, &["let x : int = if true then 1 else 2"])[0]
        .to_case(&language, String::new());
    let suite = Suite::of_cases(&generator, &[case], 1);
    let checker = Checker { generator: &generator, suite: &suite, settings: Settings::default() };
    let check = |lies| {
        let reference = Reference::new(&language, None, Limits::default());
        checker.check(&mut Evaluating(reference, lies), &mut |_| {})
    };
    assert_eq!(check(false).verdict, Verdict::Pass);
    let finding = &check(true).findings[0];
    assert_eq!(
        (finding.rules[0].as_str(), finding.divergence.as_ref().unwrap().step),
        ("intEval", 1)
    );
}
