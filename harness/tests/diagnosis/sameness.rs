//! One fault is one finding in whatever way it shows, and two that look alike are two.

use rulebench_harness::{FaultKind, Finding, Report};
use rulebench_semantics::{Language, Outcome, Status, Tree};

use crate::experiments::{check, run, variant};
use crate::suspects;

pub fn programs(report: &Report) -> Vec<&str> {
    report.findings.iter().map(|it| it.program.as_str()).collect()
}

#[test]
fn a_wrong_value_is_shown_where_it_arises_and_not_by_the_errors_and_loops_that_follow() {
    let language = Language::load("pfl-while").unwrap();
    // No mutant reads a difference after a product as a sum.
    let pattern = regex::Regex::new(r"(\* \w+) -").unwrap();
    let report = check(&language, |it| run(&language, &pattern.replace_all(it, "$1 +")));
    let [finding] = &report.findings[..] else { panic!("{:?}", programs(&report)) };
    assert_eq!(finding.kind, FaultKind::Syntax);
    assert_eq!(language.grammar().split(&finding.program).len(), 8, "{}", finding.program);
}

#[test]
fn a_rule_that_works_in_a_part_of_the_program_is_not_named_first() {
    let language = Language::load("cs320-stack").unwrap();
    let odd = variant(
        "cs320-stack",
        r#"Rule(name: "if0", when: ["n <= 0"], from: "n :: S, E, T, If(_) :: P", to: "S, E, T, P"),
           Rule(name: "if1", when: ["n > 0"], from: "n :: S, E, T, If(Q) :: P", to: "S, E, T, Q ++ P")"#,
    );
    // Only a subtraction gives a negative number.
    assert_eq!(suspects(&check(&language, |program| run(&odd, program))), ["if1"]);
}

#[test]
fn two_refusals_that_both_turn_on_a_parenthesis_are_two_findings() {
    let language = Language::load("pfl-while").unwrap();
    let in_a_comparison = regex::Regex::new(r"\)\s*(<=|==)").unwrap();
    let in_an_assignment = regex::Regex::new(r":=\s*\(").unwrap();
    let report = check(&language, |it| {
        match [&in_a_comparison, &in_an_assignment].iter().any(|own| own.is_match(it)) {
            true => Outcome::new(Status::ParseError),
            false => run(&language, it),
        }
    });
    let shown = programs(&report);
    assert_eq!(shown.len(), 2, "{shown:?}");
    assert!(
        [in_a_comparison, in_an_assignment]
            .iter()
            .all(|own| shown.iter().any(|it| own.is_match(it)))
    );
}

#[test]
fn accepting_one_ill_formed_text_and_crashing_on_another_are_two_findings() {
    let language = Language::load("cs320-stack").unwrap();
    let report = check(&language, |program| match run(&language, program) {
        outcome if outcome.status != Status::ParseError => outcome,
        _ if program.contains('#') => Outcome::new(Status::Crash),
        _ => Outcome::new(Status::Ok),
    });
    let mut statuses: Vec<Status> = report.findings.iter().map(|it| it.actual.status).collect();
    statuses.sort_by_key(|it| *it == Status::Crash);
    assert_eq!(statuses, [Status::Ok, Status::Crash], "{:?}", programs(&report));
}

#[test]
fn errors_of_any_rule_that_later_code_hides_are_one_finding_whose_twin_reports_the_error() {
    let language = Language::load("pfl-machine").unwrap();
    let report = check(&language, |program| {
        let last = language
            .grammar()
            .parse(program)
            .ok()
            .and_then(|it| it.children().last().map(Tree::head));
        match run(&language, program) {
            it if it.status == Status::Error
                && last.and_then(|it| language.grammar().production(it)) == Some("Tru") =>
            {
                Outcome::new(Status::Ok)
            }
            outcome => outcome,
        }
    });
    let [finding] = &report.findings[..] else { panic!("{:?}", programs(&report)) };
    assert_eq!(run(&language, finding.passes.as_ref().unwrap()).status, Status::Error);
}

#[test]
fn an_error_that_depends_on_the_run_is_no_refusal_where_all_errors_look_alike() {
    let language = Language::load("pfl-while").unwrap();
    let odd = variant(
        "pfl-while",
        r#"Rule(name: "block", from: "Block(Q) :: P, M", to: "reverse(Q) ++ P, M")"#,
    );
    let report = check(&language, |program| run(&odd, program));
    let kinds: Vec<FaultKind> = report.findings.iter().map(|it| it.kind).collect();
    assert_eq!(kinds, [FaultKind::Semantics], "{:?}", programs(&report));
}

#[test]
fn a_crash_in_printing_one_kind_of_value_does_not_take_in_a_wrong_result_that_is_printed() {
    let language = Language::load("cs320-log").unwrap();
    let odd = variant(
        "cs320-log",
        r#"Rule(name: "tryEnd", from: "S, E, L, [], Handler(_, _, _, P) :: K", to: "S ++ S, E, L, P, K")"#,
    );
    let report = check(&language, |program| match run(&odd, program) {
        it if it.output.iter().any(|line| line == "<fun>") => Outcome::new(Status::Crash),
        outcome => outcome,
    });
    let mut kinds: Vec<FaultKind> = report.findings.iter().map(|it| it.kind).collect();
    kinds.sort_by_key(|it| *it == FaultKind::Crash);
    assert_eq!(kinds, [FaultKind::Semantics, FaultKind::Crash], "{:?}", programs(&report));
}

#[test]
fn two_faults_of_one_rule_that_go_wrong_in_opposite_ways_are_two_findings() {
    let language = Language::load("cs320-log").unwrap();
    let odd = variant(
        "cs320-log",
        r#"Rule(name: "tryEnd", from: "S, E, L, [], Handler(R, F, H, P) :: K", to: "after(S, R), E, L, next(S, H) ++ P, K")],
           functions: [
               Function(name: "after", cases: ["after(v :: _, _) = [v]", "after([], R) = 0 :: R"]),
               Function(name: "next", cases: ["next(_ :: _, _) = []", "next([], H) = H"])"#,
    );
    let report = check(&language, |program| run(&odd, program));
    assert_eq!(suspects(&report), ["tryEnd"; 2], "{:?}", programs(&report));
    let prints_more = |it: &Finding| it.actual.output.len() > it.expected.output.len();
    assert_ne!(prints_more(&report.findings[0]), prints_more(&report.findings[1]));
}

#[test]
fn faults_of_two_instructions_are_not_joined_by_the_rules_that_carry_their_operands() {
    let bytes = include_str!("../../../examples/bytes.ron");
    let language = Language::from_text(bytes).unwrap();
    // No mutant gives either, so no cause can tell them apart.
    let odd = bytes.replace("a / b :: S", "a / b + bit(b == 2) :: S");
    let odd = odd.replace("unsigned(8, a + b) :: S", "unsigned(8, a + b + bit(a == 255)) :: S");
    let odd = Language::from_text(&odd).unwrap();
    let report = check(&language, |program| run(&odd, program));
    let mut rules: Vec<_> = report.findings.iter().map(|it| it.rules.join(" ")).collect();
    rules.sort();
    assert_eq!(rules, ["add", "div"], "{:?}", programs(&report));
}

#[test]
fn nested_parentheses_that_are_misread_in_two_sorts_are_one_finding() {
    let language = Language::load("pfl-while").unwrap();
    let misread = |program: &str| program.replace("(1))", "(2))").replace("(True))", "(False))");
    let report = check(&language, |program| run(&language, &misread(program)));
    assert_eq!(report.findings.len(), 1, "{:?}", programs(&report));
}
