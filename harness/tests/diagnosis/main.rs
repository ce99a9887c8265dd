//! A check finds each fault once, names its rule, and fails no right implementation.

mod experiments;
mod judging;
mod sameness;

use std::time::Duration;

use rulebench_generators::{Generator, Scope};
use rulebench_harness::{
    Answer, Builtin, Checker, FaultKind, Implementation, Reference, Report, Request, Settings,
    StepSource, Suite, Verdict,
};
use rulebench_semantics::{Language, Limits, Outcome, Runner, Status, builtin_languages};

struct Bench<'a> {
    generator: Generator<'a>,
    suite: Suite,
}

impl<'a> Bench<'a> {
    fn new(language: &'a Language, scope: Scope) -> Self {
        let generator = Generator::within(language, scope);
        Bench { suite: Suite::generated(&generator, 1, 600), generator }
    }

    fn check(&self, implementation: &mut dyn Implementation, is_compiler: bool) -> Report {
        let mut settings = Settings::default();
        (settings.is_compiler, settings.timeout) = (is_compiler, Duration::from_secs(60));
        Checker { generator: &self.generator, suite: &self.suite, settings }
            .check(implementation, &mut |_| {})
    }

    fn builtin(&self, name: &str) -> Report {
        let mut builtin = Builtin::named(self.generator.language(), name).unwrap();
        self.check(&mut *builtin.implementation, builtin.is_compiler)
    }
}

struct Function<F>(F);

impl<F: FnMut(&str) -> Outcome> Implementation for Function<F> {
    fn answer(&mut self, request: Request<'_>) -> Answer {
        (self.0)(request.program).into()
    }
}

fn suspects(report: &Report) -> Vec<&str> {
    let mut first: Vec<&str> =
        report.findings.iter().map(|finding| finding.rules[0].as_str()).collect();
    first.sort_unstable();
    first
}

#[test]
fn right_implementations_pass_whichever_reading_they_take() {
    // All of `wasm` takes as long as the others together. `experiments` has a smaller typed stack.
    for name in builtin_languages().filter(|name| *name != "wasm") {
        let language = Language::load(name).unwrap();
        let bench = Bench::new(&language, Scope::default());
        let own = [("cs320-stack", "native"), ("cs320-fun", "compiler"), ("pfl-while", "compiler")]
            .into_iter()
            .filter(|(own, _)| *own == name);
        for builtin in own.map(|(_, builtin)| builtin) {
            assert_eq!(suspects(&bench.builtin(builtin)), [""; 0], "{name} {builtin}");
        }
        let readings: Vec<String> = rulebench_generators::readings(&language)
            .into_iter()
            .map(|reading| reading.name)
            .collect();
        for reading in
            readings.iter().cloned().chain((readings.len() > 1).then(|| readings.join("+")))
        {
            let report = bench.check(
                &mut Reference::new(
                    &language,
                    rulebench_generators::Mutant::named(&language, &reading).ok(),
                    Limits::default(),
                ),
                false,
            );
            assert!(
                report.verdict == Verdict::Pass && !report.warnings.is_empty(),
                "{name} {reading}: {:?}",
                report.findings
            );
        }
    }
}

#[test]
fn settling_a_point_makes_another_reading_a_fault() {
    let language = Language::load("cs320-log").unwrap();
    let bench = Bench::new(&language, Scope::default().settling(&language, "try-stack").unwrap());
    assert_eq!(bench.builtin("open/try-stack/fresh").verdict, Verdict::Fail);
    assert_eq!(bench.builtin("open/parameter-name/function-wins").verdict, Verdict::Pass);
}

#[test]
fn each_kind_of_fault_is_one_finding_that_names_its_rule() {
    let faults: [(&str, &[(&str, &str)]); 5] = [
        (
            "cs320-stack",
            &[
                ("trace/keeps-operands", "trace"),
                ("divByZero/wrong-operand", "divByZero"),
                ("add/shallow-only", "add"),
                ("syntax/prog/rejects-blank", "prog"),
                ("syntax/num/octal", "num"),
            ],
        ),
        (
            "cs320-fun",
            &[
                ("gtRight/wrong-order", "gtRight"),
                ("andRight/drops-premise", "andRight"),
                ("lteNum/overflows", "lteNum"),
                ("syntax/ident/letters-only", "appFun"),
            ],
        ),
        (
            "cs320-log",
            &[
                ("callType/code-4", "callType"),
                ("tryEnd/keeps-top-only", "tryEnd"),
                ("show.4/prints-name", "log"),
            ],
        ),
        (
            "pfl-machine",
            &[
                ("loop/empties-code", "loop"),
                ("fetchUnbound/lazy", "fetchUnbound"),
                ("final-state/sorts-as-text", "final.state"),
            ],
        ),
        (
            "pfl-while",
            &[("syntax/Add/groups-right", "Add"), ("syntax/bexp/commits-to-parenthesis", "bexp")],
        ),
    ];
    for (name, faults) in faults {
        let language = Language::load(name).unwrap();
        let bench = Bench::new(&language, Scope::default());
        for (mutant, rule) in faults {
            let report = bench.builtin(mutant);
            assert_eq!(suspects(&report), [*rule], "{mutant}");
            assert_eq!(
                report.findings[0].kind == FaultKind::Syntax,
                mutant.starts_with("syntax/") && !mutant.ends_with("letters-only"),
                "{mutant}"
            );
        }
    }
}

#[test]
fn a_common_fault_does_not_hide_rare_ones() {
    let language = Language::load("cs320-stack").unwrap();
    let bench = Bench::new(&language, Scope::default());
    let everywhere = bench.builtin("errors/goes-on");
    assert_eq!(everywhere.findings.len(), 1);
    assert!(everywhere.findings[0].explanation.contains("Every error rule does not halt"));
    assert_eq!(
        suspects(&bench.builtin("swap/keeps-operands+lt1/one-more+def/keeps-old-binding")),
        ["def", "lt1", "swap"]
    );
}

#[test]
fn of_two_mutants_that_look_alike_the_rule_that_should_apply_is_named_first() {
    let language = Language::load("cs320-stack").unwrap();
    let report = Bench::new(&language, Scope::default()).builtin("lt1/at-most");
    assert_eq!(report.findings[0].rules, ["lt2", "lt1"]);
}

#[test]
fn faults_of_real_parsers_and_loops_are_modelled_even_where_they_spoil_each_others_cases() {
    let language = Language::load("pfl-while").unwrap();
    let bench = Bench::new(&language, Scope::default());
    let named = |faults| suspects(&bench.builtin(faults)).join(" ");
    assert_eq!(named("while/empties-program+syntax/Sub/groups-right"), "Sub while");
    assert_eq!(named("syntax/While/needs-parentheses"), "While");
    assert_eq!(
        named("addRightErr/no-error+sub/missing+syntax/If/needs-space-after"),
        "If addRightErr sub"
    );
}

#[test]
fn a_slip_in_several_rules_names_each_once() {
    let language = Language::load("pfl-machine").unwrap();
    let faults = "and/short-circuits+mult/short-circuits+mult/short-circuits.2";
    let report = Bench::new(&language, Scope::default()).builtin(faults);
    assert_eq!(report.findings.len(), 1);
    assert_eq!(report.findings[0].rules, ["mult", "and", "multType"]);
}

#[test]
fn steps_show_the_first_that_differs_in_every_language() {
    let faults = [
        ("cs320-stack", "sub"),
        ("cs320-base", "sub"),
        ("cs320-fun", "subNum"),
        ("cs320-log", "sub"),
        ("cs381-stack", "sub"),
        ("pfl-machine", "sub"),
        ("pfl-while", "sub"),
    ];
    for (name, rule) in faults {
        let language = Language::load(name).unwrap();
        let mutant =
            rulebench_generators::Mutant::named(&language, &format!("{rule}/swap-operands"))
                .unwrap();
        let report = Bench::new(&language, Scope::default())
            .check(&mut Reference::new(&language, Some(mutant), Limits::default()), false);
        assert_eq!(suspects(&report), [rule], "{name}");
        let divergence = report.findings[0].divergence.as_ref().unwrap();
        assert_eq!(divergence.source, StepSource::Implementation);
        assert_eq!(divergence.expected[divergence.step - 1].rule.as_deref(), Some(rule));
        assert_ne!(
            divergence.expected[divergence.step - 1].config,
            divergence.actual[divergence.step - 1].config
        );
    }
}

#[test]
fn a_compiler_s_crash_ill_formed_target_and_wrong_result_are_told_apart() {
    let language = Language::load("pfl-while").unwrap();
    let (bench, mut runner) = (Bench::new(&language, Scope::default()), Runner::new(&language));
    type Spoil = fn(String) -> Option<String>;
    let spoil: [(Spoil, FaultKind); 3] = [
        (|code| Some(code).filter(|code| !code.contains("Mult")), FaultKind::Crash),
        (|code| Some(code.replace("Mult", "Times")), FaultKind::Syntax),
        (|code| Some(code.replace("Mult", "Add")), FaultKind::Semantics),
    ];
    for (spoil, kind) in spoil {
        let compile = |program: &str| match runner.compile(program).map(spoil) {
            Ok(Some(code)) => Outcome { output: vec![code], ..Outcome::new(Status::Ok) },
            Ok(None) => Outcome::new(Status::Crash),
            Err(_) => Outcome::new(Status::ParseError),
        };
        let report = bench.check(&mut Function(compile), true);
        assert_eq!(
            report
                .findings
                .iter()
                .map(|finding| (finding.kind, finding.rules[0].to_lowercase()))
                .collect::<Vec<_>>(),
            [(kind, "mul".to_owned())]
        );
    }
}

#[test]
fn an_answer_that_does_not_repeat_is_a_finding_that_says_so() {
    let language = Language::load("cs320-stack").unwrap();
    let (mut runner, mut asked) = (Runner::new(&language), 0);
    let flaky = |program: &str| {
        asked += 1;
        if asked == 500 {
            Outcome::new(Status::Stuck)
        } else {
            runner.run(program, Limits::default()).outcome
        }
    };
    let report = Bench::new(&language, Scope::default()).check(&mut Function(flaky), false);
    assert!(report.findings[0].explanation.contains("Asked again"));
}
