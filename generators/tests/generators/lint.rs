//! Lint finds a handout's own mistakes, with a program that shows each.

use rulebench_generators::{LintFinding, LintKind, lint};
use rulebench_semantics::{Language, Limits, Runner, Status};

use crate::{built_in, edited};

fn of_kind(language: &Language, kind: LintKind) -> Vec<LintFinding> {
    let found: Vec<_> =
        lint(language, 1, None).into_iter().filter(|finding| finding.kind == kind).collect();
    assert!(!found.is_empty(), "no {kind:?}");
    found
}

#[test]
fn the_built_in_languages_are_clean() {
    for language in built_in() {
        let found =
            lint(&language, 1, Some(if language.judgments().is_empty() { 6_000 } else { 1_000 }));
        assert!(found.is_empty(), "{}: {found:?}", language.name());
    }
}

#[test]
fn error_rules_as_the_handout_prints_them_overlap() {
    let printed = r#"Language(format: 1, name: "printed", extends: "cs320-fun", rules: [
        Error(name: "addErr2", from: "T, Add(a, e)", when: ["value(a)", "not int(a)"], to: "panic"),
        Error(name: "andErr2", from: "T, And(e, b)", when: ["value(b)", "not bool(b)"], to: "panic"),
    ])"#;
    let found = of_kind(&Language::from_text(printed).unwrap(), LintKind::Overlap);
    let witness = |a: &str, b: &str| {
        found
            .iter()
            .find(|found| [a, b].iter().all(|rule| found.rules.iter().any(|own| own == rule)))
            .unwrap()
            .witness
            .clone()
            .unwrap()
    };
    assert!(
        witness("addErr2", "addRight").contains('+') && witness("addErr2", "addRight").len() < 30
    );
    assert!(witness("andErr2", "andLeftFalse").contains("false &&"));
}

#[test]
fn without_the_rules_for_not_there_is_a_gap() {
    let text = r#"Language(format: 1, name: "gap", extends: "cs320-fun", remove: ["notRed", "notBool", "notErr1", "notErr2"])"#;
    let language = Language::from_text(text).unwrap();
    let found = of_kind(&language, LintKind::Gap);
    let witness = found[0].witness.as_ref().unwrap();
    assert!(found.len() == 1 && witness.contains("not") && witness.len() < 20, "{found:?}");
    assert_eq!(
        Runner::new(&language).run(witness, Limits::default()).outcome.status,
        Status::Stuck
    );
}

#[test]
fn an_overlap_that_the_file_settles_is_no_mistake() {
    assert_eq!(
        of_kind(&edited("cs320-stack", " when: [\"n != 0\"],", ""), LintKind::Overlap)[0].rules,
        ["if1", "if0"]
    );
    assert!(
        lint(&edited("cs320-stack", " when: [\"n != 0\"],", " otherwise: true,"), 1, None)
            .iter()
            .all(|found| found.kind == LintKind::Definition)
    );
}

#[test]
fn a_rule_that_others_always_come_before_is_shadowed() {
    let text = r#"Language(format: 1, name: "shadowed", extends: "cs320-stack",
        rules: [Rule(name: "lt3", from: "x :: y :: S, E, T, Lt :: P", when: ["x > y"], to: "0 :: S, E, T, P")])"#;
    assert_eq!(
        of_kind(&Language::from_text(text).unwrap(), LintKind::Shadowed)[0].rules,
        ["lt3", "lt2"]
    );
}

#[test]
fn a_grammar_whose_programs_do_not_parse_back() {
    assert_eq!(
        of_kind(&edited("cs320-stack", "Dup:   'dup'", "Dup:   'drop'"), LintKind::RoundTrip)[0]
            .witness
            .as_deref(),
        Some("drop")
    );
}

#[test]
fn a_compiler_that_disagrees_with_the_rules() {
    let language =
        edited("pfl-while", "compA(a2, compA(a1, M.Sub :: K))", "compA(a1, compA(a2, M.Sub :: K))");
    assert!(of_kind(&language, LintKind::Compiler)[0].witness.as_ref().unwrap().contains('-'));
}

#[test]
fn an_ambiguity_names_both_forms_and_both_readings() {
    let language = Language::load(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../semantics/tests/inputs/dangling.ron"
    ));
    let message = of_kind(&language.unwrap(), LintKind::RoundTrip).remove(0).diagnostic.message;
    let parts = [
        "`Either` (line 3)",
        "`When` (line 3)",
        "`Either(When(Skip), Skip)`",
        "`When(Either(Skip, Skip))`",
    ];
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

const ML: &str = include_str!("../../../examples/ml.ron");

#[test]
fn the_example_ml_is_clean() {
    let found = lint(&Language::from_text(ML).unwrap(), 1, None);
    assert!(found.is_empty(), "{found:?}");
}

#[test]
fn without_the_value_restriction_a_well_typed_program_goes_wrong() {
    let unrestricted = ML.replace(r#"int(e) or bool(e) or e == Unit"#, "true");
    let witness = of_kind(&Language::from_text(&unrestricted).unwrap(), LintKind::Soundness)
        .remove(0)
        .witness
        .unwrap();
    assert!(witness.contains("ref") && witness.contains(":=") && witness.len() < 100, "{witness}");
    let restricted =
        Runner::new(&Language::from_text(ML).unwrap()).run(&witness, Limits::default());
    assert_eq!(restricted.outcome.finals["error"], "Mismatch");
}

#[test]
fn rules_of_a_judgment_that_overlap_or_leave_a_gap() {
    let overlapping = edited(
        "cs320-typed",
        r#"["lt",  "Lt",  "<",  "<",  "≥","#,
        r#"["lt", "Lt", "<", "≤", "≥","#,
    );
    assert_eq!(of_kind(&overlapping, LintKind::Overlap)[0].rules, ["ltFalse", "ltTrue"]);
    let found = of_kind(&edited("cs320-typed", "  else IfCondTyErr(found)", ""), LintKind::Gap);
    assert!(
        found[0].diagnostic.message.contains("`if` comes nearest, but needs Γ ⊢ e1 : bool"),
        "{found:?}"
    );
}
