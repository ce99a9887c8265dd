//! Every stored case gives its result, on the rules and through each compiler.

use std::path::Path;

use rulebench_semantics::input::read_cases;
use rulebench_semantics::{Case, Language, Limits, Runner, Status, builtin_languages};

fn cases_of(name: &str) -> Vec<Case> {
    let cases = read_cases(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/cases/{name}.jsonl")),
    )
    .unwrap();
    assert!(cases.len() > 10);
    cases
}

#[test]
fn every_case_gives_its_result() {
    let mut wrong = Vec::new();
    for name in builtin_languages() {
        let language = Language::load(name).unwrap_or_else(|error| panic!("{error}"));
        let mut runner = Runner::new(&language);
        for case in cases_of(name) {
            let run = runner.judge(&case.program, Limits::default());
            if !run.outcome.looks_like(&case.outcome) {
                wrong.push(format!(
                    "{}: {:?}\n  gives {:?} {:?}\n  not   {:?}",
                    case.id, case.program, run.outcome, run.reason, case.outcome
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_case_gives_its_result_when_compiled() {
    for name in ["cs320-fun", "pfl-while"] {
        let language = Language::load(name).unwrap();
        let (mut source, mut target) =
            (Runner::new(&language), Runner::new(language.target().unwrap()));
        for case in
            cases_of(name).into_iter().filter(|case| case.outcome.status != Status::ParseError)
        {
            let compiled = source.compile(&case.program).unwrap();
            let run = target.run(&compiled, Limits::default());
            assert!(
                run.outcome.looks_like(&case.outcome),
                "{}: {compiled} gives {:?}",
                case.id,
                run.outcome
            );
        }
    }
}

#[test]
fn the_built_in_languages_have_no_doubtful_parts() {
    for name in builtin_languages() {
        let doubts = Language::load(name).unwrap().static_lint();
        assert!(
            doubts.is_empty(),
            "{}",
            doubts.iter().map(|it| it.diagnostic.to_string()).collect::<Vec<_>>().join("\n")
        );
    }
}
