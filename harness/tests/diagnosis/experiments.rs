//! What a finding says has been tried: its twin passes, its pattern fails, and its cause has survived.

use rulebench_generators::{Generator, Mutant, Scope};
use rulebench_harness::{Builtin, Examinee, FaultKind, Inquiry, Patience, Report, Suspects, Trial};
use rulebench_semantics::{Language, Limits, Outcome, Runner, Status};

use crate::{Bench, Function, suspects};

pub fn variant(of: &str, rules: &str) -> Language {
    let text = format!(r#"Language(format: 1, name: "odd", extends: "{of}", rules: [{rules}])"#);
    Language::from_text(&text).unwrap()
}

pub fn run(language: &Language, program: &str) -> Outcome {
    Runner::new(language).run(program, Limits::small(9_000)).outcome
}

pub fn check(language: &Language, implementation: impl FnMut(&str) -> Outcome) -> Report {
    Bench::new(language, Scope::default()).check(&mut Function(implementation), false)
}

#[test]
fn a_mutant_that_fits_the_witness_and_no_more_is_not_named() {
    let language = Language::load("cs320-stack").unwrap();
    // On 1 and 1, this is an addition.
    let odd = variant(
        "cs320-stack",
        r#"Rule(name: "mul", from: "x :: y :: S, E, T, Mul :: P", to: "x * y + x * x :: S, E, T, P")"#,
    );
    let report = check(&language, |program| run(&odd, program));
    assert_eq!(suspects(&report), ["mul"]);
    let finding = &report.findings[0];
    assert_eq!((finding.program.as_str(), &finding.mutant), ("1 1 * .", &None));
    assert_eq!(finding.explanation, "It prints `2` as line 1, where the rules print `1`.");
    let twin = finding.passes.as_ref().unwrap();
    assert_eq!(run(&odd, twin), run(&language, twin));
    assert_eq!((finding.cases, report.notes.len()), (report.failed, 0));
}

#[test]
fn the_parts_that_do_not_matter_are_holes_and_an_error_does_not_hide_the_cause() {
    let language = Language::load("cs320-log").unwrap();
    let odd = variant(
        "cs320-log",
        r#"Error(name: "begin", from: "S, E, L, Begin(_) :: _, K", to: "raise(7)")"#,
    );
    let report = check(&language, |program| run(&odd, program));
    let [finding] = &report.findings[..] else { panic!("{:?}", report.findings) };
    assert_eq!((finding.expected.status, finding.kind), (Status::Ok, FaultKind::Semantics));
    let pattern = finding.pattern.as_ref().unwrap();
    assert!(
        pattern.starts_with("Begin\n  ")
            && pattern.contains("\u{2039}any ")
            && pattern.ends_with("End;"),
        "{pattern}"
    );
}

#[test]
fn the_kind_is_syntax_when_another_spelling_passes() {
    let language = Language::load("cs320-stack").unwrap();
    let report = check(&language, |program| run(&language, &program.replace("\n", " 1 ")));
    let [finding] = &report.findings[..] else {
        panic!("{:?}", crate::sameness::programs(&report))
    };
    assert_eq!(finding.kind, FaultKind::Syntax);
    let words = |text: &str| text.split_whitespace().collect::<String>();
    assert_eq!(words(finding.passes.as_ref().unwrap()), words(&finding.program));
}

#[test]
fn an_operand_that_should_be_skipped_is_a_fault_of_its_rule() {
    let language = Language::from_text(include_str!("skipping.ron")).unwrap();
    let eager = include_str!("skipping.ron").replace(
        r#"Or(a, _)", when: ["int(a)", "a != 0"], to: "1""#,
        r#"Or(a, b)", when: ["int(a)", "a != 0"], to: "Second(b)""#,
    );
    let eager = Language::from_text(&eager).unwrap();
    let report = check(&language, |program| run(&eager, program));
    assert_eq!(
        (suspects(&report), report.findings[0].kind),
        (vec!["orTrue"], FaultKind::Semantics)
    );
}

#[test]
fn a_known_mistake_is_confirmed_in_the_teacher_s_words() {
    for (name, mistake, rule) in
        [("cs320-base", "dynamic-scope", "call"), ("cs320-fun", "renamed-closure", "appFun")]
    {
        let language = Language::load(name).unwrap();
        let report = Bench::new(&language, Scope::default()).builtin(&format!("mistake/{mistake}"));
        assert_eq!(suspects(&report), [rule]);
        let says = &language.mistakes().iter().find(|it| it.name == mistake).unwrap().says;
        assert!(report.findings[0].explanation.starts_with(says), "{:?}", report.findings);
    }
}

#[test]
fn no_explanation_quotes_a_helper_function_or_a_rule_s_variable() {
    let language = Language::load("cs320-log").unwrap();
    let report = Bench::new(&language, Scope::default()).builtin("show.4/prints-name+sub/adds");
    assert_eq!(suspects(&report), ["log", "sub"]);
    for finding in &report.findings {
        assert!(
            finding.mutant.is_some() && !finding.explanation.contains(['(', '_']),
            "{finding:?}"
        );
        assert!(!finding.explanation.contains("a + b"), "{finding:?}");
    }
}

#[test]
fn a_mistranslation_is_named_in_the_target_s_words_with_the_step_that_shows_it() {
    let language = Language::load("cs320-fun").unwrap();
    let report = Bench::new(&language, Scope::default()).builtin("compiler/operands.1/drops-front");
    let [finding] = &report.findings[..] else { panic!("{:?}", report.findings) };
    assert!(finding.explanation.contains("without `push 0 add`"), "{}", finding.explanation);
    assert_eq!(finding.target_step.as_ref().unwrap().after.rule.as_deref(), Some("trace"));
}

#[test]
fn a_fault_raises_no_warning_on_an_open_point() {
    let language = Language::load("cs320-log").unwrap();
    let odd = variant(
        "cs320-log",
        r#"Rule(name: "log", from: "v :: S, E, L, Log :: P, K", to: "S, E, show(v) ^ '!' :: L, P, K")"#,
    );
    let report = check(&language, |program| run(&odd, program));
    assert_eq!(
        (suspects(&report), report.warnings.len()),
        (vec!["log"], 0),
        "{:?}",
        report.warnings
    );
}

#[test]
fn a_secret_failure_is_accounted_for_by_a_finding_on_another_program() {
    let language = Language::load("cs320-stack").unwrap();
    let generator = Generator::new(&language);
    let texts = ["1 2 - .", "4 .", "7 2 3 - + ."];
    let samples = texts.map(|text| generator.sampler().judge(text.to_owned(), Limits::default()));
    let mut faulty = Builtin::named(&language, "sub/swap-operands").unwrap().implementation;
    let patience = Patience::for_checking(std::time::Duration::from_secs(60));
    let mut examinee = Examinee::new(&language, &mut *faulty, false, patience);
    let trials: Vec<_> =
        samples.iter().map(|sample| Trial { sample, seen: examinee.observe(sample) }).collect();
    let (known, is_secret) = (Suspects::new(&generator, 1), |text: &str| texts.contains(&text));
    let inquiry = Inquiry { is_secret: &is_secret, ..Inquiry::new(&generator, &known) };
    let diagnosis = inquiry.diagnose(&mut examinee, &trials, &mut |_| {});
    assert_eq!(diagnosis.accounts, [Some(0), None, Some(0)]);
    let [finding] = &diagnosis.findings[..] else { panic!("{:?}", diagnosis.findings) };
    assert!(!is_secret(&finding.program) && !is_secret(finding.passes.as_ref().unwrap()));
    assert_eq!((finding.rules[0].as_str(), finding.cases), ("sub", 2));
}

/// Every program uses the typing rules, and none of them is a suspect.
#[test]
fn a_fault_of_one_instruction_is_put_down_to_its_step_alone() {
    let language = Language::from_text(include_str!("../../../examples/bytes.ron")).unwrap();
    let bench = Bench::new(&language, Scope::default());
    for (mutant, rule) in
        [("div/signed-8", "div"), ("less/signed-8", "less"), ("add/no-wrap", "add")]
    {
        let report = bench.builtin(mutant);
        let rules: Vec<_> = report.findings.iter().flat_map(|it| &it.rules).collect();
        assert_eq!(report.findings.len(), 1, "{mutant}");
        assert!(rules[0] == rule && rules.iter().all(|it| !it.ends_with("-ok")), "{rules:?}");
    }
}

#[test]
fn a_cause_lists_the_other_rules_that_have_it_and_none_that_is_wrong_in_another_way() {
    let language = Language::load("pfl-machine").unwrap();
    let odd = variant(
        "pfl-machine",
        r#"Rule(name: "leUnderflow", from: "Le :: C, S, M", when: ["short(S)"], to: "C, S, M"),
           Rule(name: "subUnderflow", from: "Sub :: C, S, M", when: ["short(S)"], to: "C, S, M"),
           Rule(name: "negType", from: "Neg :: C, t :: S, M", when: ["int(t)"], to: "C, 0 - t :: S, M"),
           Rule(name: "subType", from: "Sub :: C, t :: s :: S, M", when: ["not (int(t) and int(s))"], to: "C, 0 :: S, M")"#,
    );
    let report = check(&language, |program| run(&odd, program));
    let said: String = report.findings.iter().map(|it| it.explanation.as_str()).collect();
    assert!(said.contains("`leUnderflow`") && said.contains("`subUnderflow`"), "{said}");
    assert!(!said.contains("Type`"), "{said}");
}

#[test]
fn one_corner_of_another_fault_is_not_listed_as_the_same_slip() {
    let language = Language::load("pfl-machine").unwrap();
    // It takes True for 1, and so spares `0 * True` as a `*` that short-circuits would.
    let odd = variant(
        "pfl-machine",
        r#"Rule(name: "multType", from: "Mult :: C, t :: s :: S, M", when: ["bool(t)"], to: "Mult :: C, 1 :: s :: S, M"),
        Rule(name: "multBelow", from: "Mult :: C, t :: s :: S, M", when: ["int(t)", "bool(s)"], to: "Mult :: C, t :: 1 :: S, M"),
        Rule(name: "leType", from: "Le :: C, t :: s :: S, M", when: ["bool(t)"], to: "Le :: C, 1 :: s :: S, M"),
        Rule(name: "leBelow", from: "Le :: C, t :: s :: S, M", when: ["int(t)", "bool(s)"], to: "Le :: C, t :: 1 :: S, M"),
        Error(name: "andType", from: "And :: C, t :: s :: S, M", when: ["t != false", "not (bool(t) and bool(s))"], to: "error"),
        Rule(name: "andFalse", from: "And :: C, false :: s :: S, M", when: ["int(s)"], to: "C, false :: S, M")"#,
    );
    let report = check(&language, |program| run(&odd, program));
    let of_and = report.findings.iter().find(|it| it.program.contains("And")).unwrap();
    assert_eq!(of_and.mutant.as_deref(), Some("and/short-circuits"));
    assert!(!of_and.explanation.contains("mult"), "{}", of_and.explanation);
    assert_eq!(of_and.rules, ["and", "andType"]);
}

#[test]
fn a_rule_that_only_pushes_a_constant_does_not_head_a_finding() {
    let language = Language::load("pfl-machine").unwrap();
    let odd = variant(
        "pfl-machine",
        r#"Rule(name: "loop", from: "Loop(C1, C2) :: C, S, M", to: "C1 ++ Branch(C2 ++ [Loop(C1, C2)], C ++ C) :: C, S, M")"#,
    );
    let report = check(&language, |program| run(&odd, program));
    assert_eq!(report.findings[0].rules[0], "loop", "{:?}", report.findings);
}

#[test]
fn the_twin_of_a_large_number_has_a_small_one() {
    let language = Language::load("pfl-while").unwrap();
    let odd = variant(
        "pfl-while",
        r#"Rule(name: "le", from: "Le(u, v), M", when: ["int(u)", "int(v)"], to: "u > 4294967296 or u <= v, M")"#,
    );
    let report = check(&language, |program| run(&odd, program));
    let twin = report.findings[0].passes.as_ref().unwrap();
    assert!(twin.split(' ').all(|word| word.len() < 10), "{twin}");
}

#[test]
fn a_phrase_is_no_hole_if_it_passes_with_one_that_ends_otherwise() {
    let language = Language::load("cs320-stack").unwrap();
    let forgetful = |program: &str| {
        let mut outcome = run(&language, program);
        if outcome.status == Status::Error {
            outcome.output.drain(..outcome.output.len() - 1);
        }
        outcome
    };
    let report = check(&language, forgetful);
    // `1 . 1` passes.
    assert_eq!(report.findings[0].pattern.as_deref().map(|it| it.matches("any").count()), Some(1));
}

#[test]
fn a_word_that_the_program_has_twice_is_named_by_its_place() {
    let language = Language::load("pfl-while").unwrap();
    let mut runner = Runner::new(&language);
    let mutant = Mutant::named(&language, "syntax/Add/groups-right").unwrap();
    // Its answer to what it misreads is one that no mutant gives.
    let report = check(&language, |program| {
        let tree = language.grammar().parse(program).ok();
        match mutant.parse(&language, program, tree.as_ref()) {
            Some(own) if Some(&own) != tree.as_ref() && program.contains('-') => {
                run(&language, "x := 7;")
            }
            _ => runner.run(program, Limits::small(9_000)).outcome,
        }
    });
    assert!(report.findings[0].explanation.contains("in place of the "), "{:?}", report.findings);
}

#[test]
fn a_blank_after_a_last_block_is_tried_on_every_seed() {
    let language = Language::load("cs320-stack").unwrap();
    let generator = Generator::within(&language, Scope::default());
    for seed in 1..=5 {
        let swept = rulebench_generators::sweeps(&generator, seed, 900);
        assert!(swept.iter().any(|it| it.text.ends_with("; ")), "{seed}");
    }
}
