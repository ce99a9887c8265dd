//! What every report of grades says in the same words.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rulebench_corpus::{PROGRAMS, Points, SYNTAX};
use rulebench_grading::{Cause, Credit, Grade, Loss, PartGrade, State};
use rulebench_harness::FaultKind;

use crate::text::counted;

pub(crate) const UNJUDGED: &str = "Cases that there was no time for";

/// A heading for the failures that no finding accounts for.
pub(crate) fn unexplained(part: &PartGrade) -> &'static str {
    if part.results.findings.is_empty() { "Failed cases" } else { "Other failed cases" }
}

/// A score for programs to read: exact, and with at least one decimal.
pub(crate) fn number(score: Points) -> String {
    format!("{:?}", score.as_f64())
}

/// Why a rule earned what it did.
pub(crate) fn reason(credit: &Credit) -> String {
    let mut reason = format!("{} of {} passed.", credit.passed, counted(credit.cases, "case"));
    if credit.unjudged > 0 {
        reason += &format!(" {} could not be judged.", credit.unjudged);
    }
    if credit.held_back > Points::ZERO {
        reason += " Points are held back until cases with other answers pass.";
    }
    reason
}

/// "3 cases", or "3 cases (1 hidden)".
pub(crate) fn cases_of(loss: &Loss) -> String {
    match loss.hidden {
        0 => counted(loss.cases(), "case"),
        hidden => format!("{} ({hidden} hidden)", counted(loss.cases(), "case")),
    }
}

/// What a student needs to be told to add up a score, beyond the cases that failed.
pub(crate) fn remarks(part: &PartGrade) -> Vec<String> {
    let mut remarks = Vec::new();
    if let Some(loss) = part.losses.iter().find(|loss| loss.cause == Cause::Unjudged) {
        let cause = match part.results.state {
            State::Hangs => {
                "The submission used up the whole time limit on several cases, so it was cut short on the others that it was slow to answer"
            }
            _ => "Time ran out",
        };
        let cases = counted(loss.cases(), "case");
        remarks.push(format!("{cause}. That left {cases} unjudged. Those points are lost to time, and not to any rule."));
    }
    if part.held_back > Points::ZERO {
        remarks.push(
            "Most of the passed cases expect the same answer, such as an error, and a program that always gives that answer would pass them too. Some of their points are held back until more cases with other answers pass.".to_owned(),
        );
    }
    if part.forgiven > 0 {
        let cases = counted(part.forgiven, "waived case");
        remarks.push(format!("The score includes the points of {cases} that did not pass."));
    }
    remarks
}

/// The first suspects of the faults that were found, each with what it cost, the costliest first.
pub(crate) fn costliest_faults(grade: &Grade) -> Vec<String> {
    let mut costs: BTreeMap<String, Points> = BTreeMap::new();
    for part in &grade.parts {
        for loss in part.losses.iter().filter(|loss| loss.points() > Points::ZERO) {
            let Cause::Fault(at) = loss.cause else { continue };
            let suspect = match &part.results.findings[at] {
                finding if finding.kind == FaultKind::Syntax => SYNTAX,
                finding => finding.rules.first().map_or("a fault", String::as_str),
            };
            *costs.entry(grade.qualified(part, suspect)).or_default() +=
                loss.points().scaled_to(part.worth);
        }
    }
    let mut costs: Vec<_> = costs.into_iter().collect();
    costs.sort_by_key(|&(_, cost)| Reverse(cost));
    costs.into_iter().map(|(name, cost)| format!("{name} ({cost})")).collect()
}

/// The rules whose own cases failed, the costliest first; then `syntax` and `programs`, if theirs did.
pub(crate) fn costliest_rules(grade: &Grade) -> Vec<String> {
    let mut failed: Vec<_> = grade.credits().filter(|(_, it)| it.failed > Points::ZERO).collect();
    failed.sort_by_key(|(_, it)| (it.name == PROGRAMS, it.name == SYNTAX, Reverse(it.failed)));
    failed.into_iter().map(|(name, _)| name).collect()
}

/// What kept any part from being graded whole.
pub(crate) fn trouble(grade: &Grade) -> Option<String> {
    if grade.parts.iter().all(|part| part.results.state == grade.state()) {
        return (grade.state() != State::Graded).then(|| grade.state().to_string());
    }
    let parts = grade.parts.iter().filter(|part| part.results.state != State::Graded);
    let each: Vec<String> = parts.map(|it| format!("{}: {}", it.name, it.results.state)).collect();
    Some(each.join("; "))
}
