//! JUnit XML, which CI services display.

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};
use rulebench_grading::Row;
use rulebench_harness::{FaultKind, Finding, Report};
use rulebench_semantics::Outcome;

use crate::standing::reason;
use crate::text::{many_lines, one_line};

/// A test case for each tested rule and each other first suspect, which fails if a finding names
/// it first. Warnings and notes go to the suite's output, and fail nothing.
pub fn check(report: &Report, implementation: &str) -> String {
    let mut names: Vec<&str> = report.tested.iter().map(String::as_str).collect();
    for suspect in report.findings.iter().map(first_suspect) {
        if !names.contains(&suspect) {
            names.push(suspect);
        }
    }
    let mut suite = TestSuite::new(one_line(&format!("{}: {implementation}", report.language)));
    suite.add_property(("seed".to_owned(), report.seed.to_string()));
    suite.add_property(("cases".to_owned(), report.cases.to_string()));
    suite.add_test_cases(names.into_iter().map(|name| test_case(report, name)));

    let warnings = report.warnings.iter().map(|warning| {
        let points = one_line(&warning.expected.open.join(", "));
        format!("warning, on the open point {points}: {}", details(warning))
    });
    let notes = report.notes.iter().map(|note| format!("note: {}", many_lines(note)));
    let remarks: Vec<String> = warnings.chain(notes).collect();
    if !remarks.is_empty() {
        suite.set_system_out(remarks.join("\n\n"));
    }
    let mut document = quick_junit::Report::new("rulebench check");
    document.add_test_suite(suite);
    // Serializing fails only if the writer does, and this one is in memory.
    document.to_string().unwrap_or_default()
}

/// A suite for each student, with a test case for each graded rule, which fails if it lost credit.
/// A submission that did not run has one case, in error. No source is quoted.
pub fn grades(rows: &[Row]) -> String {
    let mut document = quick_junit::Report::new("rulebench grade");
    for Row { name: student, grade, .. } in rows {
        let mut suite = TestSuite::new(one_line(student));
        suite.add_property(("score".to_owned(), format!("{:.1}", grade.score)));
        let mut add = |name: &str, failure: Option<(NonSuccessKind, String)>| {
            let status = failure.map_or_else(TestCaseStatus::success, |(kind, message)| {
                let mut status = TestCaseStatus::non_success(kind);
                status.set_message(message);
                status
            });
            let mut case = TestCase::new(one_line(name), status);
            case.set_classname(one_line(student));
            suite.add_test_case(case);
        };
        if grade.state.has_run() {
            for credit in &grade.credits {
                let loss = (!credit.is_full()).then(|| (NonSuccessKind::Failure, reason(credit)));
                add(&credit.name, loss);
            }
        } else {
            add("build", Some((NonSuccessKind::Error, grade.state.to_string())));
        }
        document.add_test_suite(suite);
    }
    document.to_string().unwrap_or_default()
}

/// A finding with no suspect must still fail something.
fn first_suspect(finding: &Finding) -> &str {
    finding.rules.first().map_or("(no suspect)", String::as_str)
}

fn test_case(report: &Report, name: &str) -> TestCase {
    let findings: Vec<&Finding> =
        report.findings.iter().filter(|finding| first_suspect(finding) == name).collect();
    let status = findings.first().map_or_else(TestCaseStatus::success, |first| {
        let described: Vec<String> = findings.iter().map(|finding| details(finding)).collect();
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status
            .set_type(kind_name(first.kind))
            .set_message(one_line(&first.explanation))
            .set_description(described.join("\n\n"));
        status
    });
    let mut case = TestCase::new(one_line(name), status);
    case.set_classname(one_line(&report.language));
    case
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
