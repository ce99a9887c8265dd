//! Languages, reports and runs to render.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use rulebench_generators::{
    Coverage, MutantCoverage, PremiseCoverage, RuleCoverage, Sampler, coverage,
};
use rulebench_harness::Report;
use rulebench_semantics::{Language, Limits, Rule, Run, Runner, Traced};
use serde_json::{Value, json};

pub const NASTY: &str = "</script><img src=x><!-- ]]> \"' &amp; _#$%{}~^\\input{x} a,b ⟨⟶≠ε⟦² é漢😀 \0\x1b[31m\r\n\x7f\u{202e}\u{ffff}";

/// Fails if a character of [`NASTY`] that does not show has reached the document.
pub fn assert_no_controls(document: &str) {
    let is_hidden =
        |it: &char| it.is_control() && !"\n\t".contains(*it) || "\u{202e}\u{ffff}".contains(*it);
    assert_eq!(document.chars().find(is_hidden), None);
}

pub fn hostile_language() -> Language {
    let escaped: String = NASTY.escape_unicode().collect();
    let text = include_str!("hostile.ron")
        .replace('@', &escaped)
        .replace("LONG_SUM", &["n * 1000000"; 20].join(" + "))
        .replace("LONG_WORD", &"w".repeat(300));
    Language::from_text(&text).unwrap_or_else(|error| panic!("{error}"))
}

pub fn stack_language() -> Language {
    Language::load("cs320-stack").unwrap()
}

/// The start and at most `most` steps.
pub fn traced(language: &Language, program: &str, most: usize) -> (Vec<Traced>, Run) {
    let mut steps = Vec::new();
    let run = Runner::new(language).trace(program, Limits::default(), |step| {
        steps.push(step);
        if steps.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    (steps, run)
}

pub fn measured(language: &Language, programs: &[&str]) -> Coverage {
    let mut sampler = Sampler::new(language);
    let suite: Vec<_> =
        programs.iter().map(|&text| sampler.judge(text.into(), Limits::default())).collect();
    coverage(language, &suite, 1)
}

/// Of `cs320-stack`, by a suite that uses `push`, `add`, `div` and `trace`.
pub fn small_coverage() -> &'static Coverage {
    static COVERAGE: OnceLock<Coverage> = OnceLock::new();
    COVERAGE.get_or_init(|| measured(&stack_language(), &["1 2 + .", "1 2 / ."]))
}

pub fn hostile_coverage(language: &Language) -> Coverage {
    let nasty = || NASTY.to_owned();
    let premise = PremiseCoverage {
        premise: nasty(),
        held: false,
        failed: false,
        to_hold: Some(nasty()),
        to_fail: Some(nasty()),
    };
    let rule = |rule: &Rule| RuleCoverage {
        name: rule.name.clone(),
        programs: 0,
        suggestion: Some(nasty()),
        premises: vec![premise.clone(); 4],
    };
    let mutant = |program| MutantCoverage {
        name: nasty(),
        description: nasty(),
        rules: vec![nasty()],
        program,
    };
    Coverage {
        by_rule: language.rules().iter().map(rule).collect(),
        survivors: vec![mutant(Some(nasty())), mutant(None)],
        ..small_coverage().clone()
    }
}

fn report(findings: Value, warnings: Value, note: &str, tested: &[&str]) -> Report {
    let report = json!({
        "language": "cs320-stack", "verdict": if findings == json!([]) { "pass" } else { "fail" },
        "cases": 2000, "failed": 130, "seed": 9, "findings": findings, "warnings": warnings,
        "notes": [note], "tested": tested,
    });
    serde_json::from_value(report).unwrap()
}

fn warning() -> Value {
    json!({
        "kind": "syntax", "rules": ["push"], "program": "1\u{b}.", "cases": 1,
        "expected": {"status": "parse-error", "open": ["vertical-tab"]},
        "actual": {"status": "ok", "output": ["1"]}, "explanation": "It accepts the text.",
    })
}

pub fn passing_report() -> Report {
    report(json!([]), json!([warning()]), "All is well.", &["push", "sub"])
}

/// For `cs320-stack`: a wrong rule, a wrong production, and a crash with no suspect.
pub fn failing_report(source: &str) -> Report {
    let steps = |program| -> Vec<_> {
        traced(&stack_language(), program, 9).0.into_iter().map(|it| it.step).collect()
    };
    let expected = steps("1 0 - .");
    let mut actual = expected[1..].to_vec();
    actual[2].config.insert("stack".into(), "1".into());
    actual[3].config.insert("trace".into(), "\"1\"".into());
    actual.retain(|_| source != "output");
    let findings = json!([{
        "kind": "semantics", "rules": ["sub", "push"], "program": "1 0 - .", "cases": 120,
        "expected": {"status": "ok", "output": ["-1"]}, "actual": {"status": "ok", "output": ["1"]},
        "explanation": "`sub` takes its operands the wrong way round.", "mutant": "sub/swap",
        "divergence": {"step": 3, "source": source, "start": expected[0], "expected": expected[1..], "actual": actual},
    }, {
        "kind": "syntax", "rules": ["Def"], "program": " def\tF  ;\r\n", "cases": 9,
        "expected": {"status": "ok"}, "actual": {"status": "parse-error"},
        "explanation": "It rejects a tab after `def`.", "compiled": "Push 1;\nTrace;",
    }, {
        "kind": "crash", "rules": [], "program": "", "cases": 1,
        "expected": {"status": "ok"}, "actual": {"status": "crash"},
        "explanation": "It raises an exception.", "message": "Failure(\"hd\")",
    }]);
    report(findings, json!([warning()]), "The check stopped early.", &["push", "sub", "trace"])
}

pub fn hostile_report() -> Report {
    let step = json!({"rule": NASTY, "derivation": [NASTY, NASTY], "config": {"stack": NASTY}});
    let outcome = json!({"status": "ok", "output": [NASTY], "final": {NASTY: NASTY}, "open": ["point", NASTY]});
    let finding = json!({
        "kind": "semantics", "rules": [NASTY, NASTY], "program": NASTY, "cases": 1,
        "expected": outcome, "actual": outcome, "explanation": format!("{NASTY} `{NASTY}`"),
        "mutant": NASTY, "message": NASTY, "compiled": NASTY,
        "divergence": {"step": 1, "source": "mutant", "start": step, "expected": [step], "actual": []},
    });
    let mut report = report(json!([finding]), json!([finding]), NASTY, &[NASTY]);
    report.language = NASTY.to_owned();
    report
}
