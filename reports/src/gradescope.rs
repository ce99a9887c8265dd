//! `results.json`, as <https://gradescope-autograders.readthedocs.io/en/latest/specs/> gives it.

use std::time::Duration;

use rulebench_corpus::{Assignment, Corpus, Points};
use rulebench_grading::gradescope::{Settings, Visibility};
use rulebench_grading::{Cause, Grade, Loss, PartGrade};
use serde_json::{Value, json};

use crate::junit::details;
use crate::standing::{UNJUDGED, cases_of, reason, remarks, unexplained};
use crate::text::{many_lines, one_line};

/// A submission chooses what it prints, and Gradescope has to show it.
const LONGEST_OUTPUT: usize = 8_000;

/// For each part: whether the submission builds, which is always shown; a summary; what each fault
/// cost; and each rule's points.
pub fn results(
    assignment: &Assignment,
    grade: &Grade,
    settings: &Settings,
    elapsed: Duration,
) -> String {
    let parts = assignment.corpora().zip(&grade.parts);
    let tests: Vec<Value> =
        parts.flat_map(|(corpus, part)| tests(corpus, grade, part, settings)).collect();
    let mut document = document(scaled(grade.score.as_f64(), settings));
    document["execution_time"] = json!(elapsed.as_secs());
    document["visibility"] = json!(settings.visibility);
    document["tests"] = json!(tests);
    format!("{document:#}\n")
}

/// From a score out of 100 to the assignment's points on Gradescope.
fn scaled(percent: f64, settings: &Settings) -> f64 {
    (percent * settings.points * 1e4).round() / 1e6
}

fn tests(corpus: &Corpus, grade: &Grade, part: &PartGrade, settings: &Settings) -> Vec<Value> {
    let points = |own: Points| scaled(own.as_f64() * part.worth.as_f64() / 100.0, settings);
    let test = |name: &str, has_passed: bool, output: &str| {
        json!({
            "name": one_line(&grade.qualified(part, name)),
            "status": if has_passed { "passed" } else { "failed" },
            "output": many_lines(output).chars().take(LONGEST_OUTPUT).collect::<String>(),
            "visibility": settings.visibility,
        })
    };
    let results = &part.results;
    let taken = results.entry_file.iter().map(|file| format!("The file that was taken is {file}."));
    let about_build = taken.chain(results.notes.clone()).chain(results.obstacle.clone());
    let mut tests =
        vec![test("Build", results.state.has_run(), &about_build.collect::<Vec<_>>().join("\n"))];
    tests[0]["visibility"] = json!(Visibility::Visible);

    if results.state.has_run() {
        let count = format!("{} of {} cases passed.", results.passed.len(), part.cases);
        let summary: Vec<String> = [count].into_iter().chain(remarks(part)).collect();
        tests.push(test("Cases", part.score == Points::FULL, &summary.join("\n")));
        for (loss, number) in part.losses.iter().zip(1..) {
            let ids: Vec<&str> =
                loss.public.iter().map(|it| corpus.cases[it.place].id.as_str()).collect();
            let mut output =
                format!("Points lost: {}, on {}.", points(loss.points()), cases_of(loss));
            if let Cause::Fault(finding) = loss.cause {
                output += &format!("\n{}", details(&results.findings[finding]));
            }
            if !ids.is_empty() {
                output += &format!("\npublic cases: {}", ids.join(", "));
            }
            tests.push(test(&title(part, loss, number), false, &output));
        }
    }
    for credit in &part.credits {
        let mut rule = test(&credit.name, credit.is_full(), &reason(credit));
        rule["score"] = json!(points(credit.earned));
        rule["max_score"] = json!(points(credit.worth));
        tests.push(rule);
    }
    tests
}

fn title(part: &PartGrade, loss: &Loss, number: usize) -> String {
    match loss.cause {
        Cause::Fault(finding) => match part.results.findings[finding].rules.first() {
            Some(suspect) => format!("Fault {number}: {suspect}"),
            None => format!("Fault {number}"),
        },
        Cause::Unexplained => unexplained(part).to_owned(),
        Cause::Unjudged => UNJUDGED.to_owned(),
    }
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
