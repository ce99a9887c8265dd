//! JUnit XML, which CI services display.

use std::time::Duration;

use rulebench_grading::Row;
use rulebench_harness::{FaultKind, Finding, Report};
use rulebench_semantics::Outcome;

use crate::junit_xml::{Problem, Severity, Suite, document};
use crate::standing::{number, reason};
use crate::text::{many_lines, one_line};

/// A test case for each tested rule and each other first suspect, which fails if a finding names
/// it first. Warnings and notes go to the suite's output, and fail nothing.
pub fn check(report: &Report, implementation: &str, time: Duration) -> String {
    let mut names: Vec<&str> = report.tested.iter().map(String::as_str).collect();
    for suspect in report.findings.iter().map(first_suspect) {
        if !names.contains(&suspect) {
            names.push(suspect);
        }
    }
    let warnings = report.warnings.iter().map(|warning| {
        let points = one_line(&warning.expected.open.join(", "));
        format!("warning, on the open point {points}: {}", details(warning))
    });
    let notes = report.notes.iter().map(|note| format!("note: {}", many_lines(note)));
    let remarks: Vec<String> = warnings.chain(notes).collect();
    let suite = Suite {
        properties: vec![("seed", report.seed.to_string()), ("cases", report.cases.to_string())],
        cases: names.into_iter().map(|name| (one_line(name), failure(report, name))).collect(),
        output: remarks.join("\n\n"),
        ..check_suite(&report.language, implementation, time)
    };
    document("rulebench check", &[suite])
}

/// A check that could not start: one case, in error, with what the compiler said.
pub fn failed_build(language: &str, implementation: &str, cause: &str, time: Duration) -> String {
    let headline = cause.lines().next().unwrap_or_default().trim_end_matches(':');
    let cases = vec![build_error(one_line(headline), many_lines(cause))];
    document("rulebench check", &[Suite { cases, ..check_suite(language, implementation, time) }])
}

fn check_suite(language: &str, implementation: &str, time: Duration) -> Suite {
    let name = one_line(&format!("{language}: {implementation}"));
    Suite { name, class: one_line(language), time, ..Suite::default() }
}

fn build_error(message: String, details: String) -> (String, Option<Problem>) {
    (
        "build".to_owned(),
        Some(Problem { severity: Severity::Error, kind: "build", message, details }),
    )
}

/// A suite for each student, with a test case for each graded rule, which fails if it lost credit.
/// A submission that did not run has one case, in error. No source is quoted.
pub fn grades(rows: &[Row]) -> String {
    let suite = |Row { name: student, grade, .. }: &Row| {
        let rules = grade.credits().map(|(name, credit)| {
            let loss = (!credit.is_full()).then(|| Problem {
                severity: Severity::Failure,
                kind: "credit",
                message: reason(credit),
                details: String::new(),
            });
            (one_line(&name), loss)
        });
        Suite {
            name: one_line(student),
            class: one_line(student),
            time: grade.time(),
            properties: vec![("score", number(grade.score))],
            cases: match grade.has_run() {
                true => rules.collect(),
                false => vec![build_error(grade.state().to_string(), String::new())],
            },
            output: many_lines(&grade.notes().join("\n")),
        }
    };
    document("rulebench grade", &rows.iter().map(suite).collect::<Vec<_>>())
}

/// A finding with no suspect must still fail something.
fn first_suspect(finding: &Finding) -> &str {
    finding.rules.first().map_or("(no suspect)", String::as_str)
}

fn failure(report: &Report, name: &str) -> Option<Problem> {
    let findings: Vec<&Finding> =
        report.findings.iter().filter(|finding| first_suspect(finding) == name).collect();
    let described: Vec<String> = findings.iter().map(|finding| details(finding)).collect();
    findings.first().map(|first| Problem {
        severity: Severity::Failure,
        kind: kind_name(first.kind),
        message: one_line(&first.explanation),
        details: described.join("\n\n"),
    })
}

fn kind_name(kind: FaultKind) -> &'static str {
    match kind {
        FaultKind::Semantics => "semantics",
        FaultKind::Syntax => "syntax",
        FaultKind::Crash => "crash",
        FaultKind::Timeout => "timeout",
    }
}

pub(crate) fn details(finding: &Finding) -> String {
    let outcome = |label: &str, outcome: &Outcome| {
        block(&format!("{label}: {}", outcome.status), outcome.plain_text().lines())
    };
    let mut parts = vec![many_lines(&finding.explanation)];
    parts.push(match finding.program.as_str() {
        "" => "program: (empty)".to_owned(),
        program => block("program:", program.split('\n')),
    });
    parts.extend([outcome("expected", &finding.expected), outcome("actual", &finding.actual)]);
    parts.extend(
        finding.passes.iter().map(|text| block("it gets this one right:", text.split('\n'))),
    );
    parts.extend(finding.pattern.iter().map(|text| block("pattern:", text.split('\n'))));
    parts.extend(finding.message.iter().map(|text| block("message:", text.split('\n'))));
    parts.extend(finding.compiled.iter().map(|text| block("compiled:", text.split('\n'))));
    if finding.rules.len() > 1 {
        parts.push(format!("suspects: {}", one_line(&finding.rules.join(", "))));
    }
    parts.join("\n")
}

fn block(heading: &str, lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    lines
        .into_iter()
        .fold(heading.to_owned(), |block, line| block + "\n    " + &one_line(line.as_ref()))
}
