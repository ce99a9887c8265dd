//! `results.json`, as <https://gradescope-autograders.readthedocs.io/en/latest/specs/> gives it.

use std::time::Duration;

use rulebench_grading::Grade;
use rulebench_grading::gradescope::{Settings, Visibility};
use serde_json::{Value, json};

use crate::junit::details;
use crate::standing::reason;
use crate::text::{many_lines, one_line};

/// A submission chooses what it prints, and Gradescope has to show it.
const LONGEST_OUTPUT: usize = 8_000;

/// Whether the submission builds, which is always shown; a summary; each fault; and each rule's points.
pub fn results(grade: &Grade, settings: &Settings, elapsed: Duration) -> String {
    let points = |percent: f64| (percent * settings.points * 1e4).round() / 1e6;
    let test = |name: &str, has_passed: bool, output: &str| {
        json!({
            "name": one_line(name),
            "status": if has_passed { "passed" } else { "failed" },
            "output": many_lines(output).chars().take(LONGEST_OUTPUT).collect::<String>(),
            "visibility": settings.visibility,
        })
    };
    let taken = grade.entry_file.iter().map(|file| format!("The file that was taken is {file}."));
    let about_build: Vec<String> = taken.chain(grade.obstacle.clone()).collect();
    let mut tests = vec![test("Build", grade.state.has_run(), &about_build.join("\n"))];
    tests[0]["visibility"] = json!(Visibility::Visible);

    if grade.state.has_run() {
        let count = format!("{} of {} cases passed.", grade.passed, grade.cases);
        let summary = [&[count][..], &grade.notes].concat().join("\n");
        tests.push(test("Cases", grade.passed == grade.cases, &summary));
    }
    for (finding, number) in grade.findings.iter().zip(1..) {
        let suspect = finding.rules.first().map(|rule| format!(": {rule}")).unwrap_or_default();
        tests.push(test(&format!("Fault {number}{suspect}"), false, &details(finding)));
    }
    for credit in &grade.credits {
        let mut rule = test(&credit.name, credit.is_full(), &reason(credit));
        rule["score"] = json!(points(credit.worth * credit.share));
        rule["max_score"] = json!(points(credit.worth));
        tests.push(rule);
    }
    let mut document = document(points(grade.score));
    document["execution_time"] = json!(elapsed.as_secs());
    document["visibility"] = json!(settings.visibility);
    document["tests"] = json!(tests);
    format!("{document:#}\n")
}

/// No points, and why grading did not get further.
pub fn failure(message: &str) -> String {
    let mut document = document(0.0);
    document["output"] = json!(many_lines(message));
    format!("{document:#}\n")
}

/// Every string is declared to be text, so that none is rendered as markup.
fn document(score: f64) -> Value {
    json!({
        "score": score,
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "stdout_visibility": Visibility::Hidden,
    })
}
