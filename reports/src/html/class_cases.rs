//! The cases that most of a class fails. When many agree on another answer, the handout may be at fault.

use std::cmp::Reverse;
use std::collections::HashMap;

use maud::{Markup, html};
use rulebench_corpus::{Assignment, Corpus};
use rulebench_grading::Row;
use rulebench_semantics::{Case, Outcome, Status};

use super::answer::{answer, case};
use crate::text::{counted, one_line};

/// The rest are folded away.
const MOST_SHOWN: usize = 5;

struct Flagged<'a> {
    corpus: &'a Corpus,
    case: &'a Case,
    /// Its id, as `rescore` takes it.
    id: String,
    failed: usize,
    judged: usize,
    /// The commonest wrong answer, with how many gave it. What only one gave could be their own text.
    agreed: Option<(&'a Outcome, usize)>,
}

/// The cases that more than half of those who were judged on them failed, and at least two.
fn flagged<'a>(assignment: &'a Assignment, rows: &'a [Row]) -> Vec<Flagged<'a>> {
    let mut flagged = Vec::new();
    for (part, corpus) in assignment.corpora().enumerate() {
        for case in &corpus.cases {
            let results = || rows.iter().map(|row| &row.grade.parts[part].results);
            let failures: Vec<_> = results().filter_map(|it| it.failed.get(&case.id)).collect();
            let (failed, passed) =
                (failures.len(), results().filter(|it| it.passed.contains(&case.id)).count());
            if failed < 2 || failed <= passed {
                continue;
            }
            let answers = || {
                let answers = failures.iter().filter_map(|failure| failure.actual.as_ref());
                // To crash or hang alike is not to read the handout alike.
                answers.filter(|it| !matches!(it.status, Status::Crash | Status::Timeout))
            };
            let mut counts: HashMap<&Outcome, usize> = HashMap::new();
            answers().for_each(|answer| *counts.entry(answer).or_default() += 1);
            let agreed = answers().map(|it| (it, counts[it])).max_by_key(|&(_, count)| count);
            let agreed = agreed.filter(|&(_, count)| count > 1);
            let is_shared = assignment
                .corpora()
                .filter(|it| it.cases.iter().any(|it| it.id == case.id))
                .count()
                > 1;
            let id = if is_shared { assignment.qualified(part, &case.id) } else { case.id.clone() };
            flagged.push(Flagged { corpus, case, id, failed, judged: failed + passed, agreed });
        }
    }
    // A case that many fail, each for a fault of their own, says little of the handout.
    flagged.sort_by_key(|it| {
        let shares = [it.agreed.map_or(0, |(_, count)| count), it.failed];
        (Reverse(shares.map(|count| count * 1000 / it.judged)), it.case.program.len())
    });
    flagged
}

/// `rescore` is the start of the command that scores this class again.
pub(crate) fn often_failed(assignment: &Assignment, rows: &[Row], rescore: &str) -> Markup {
    let flagged = flagged(assignment, rows);
    let (shown, folded) = flagged.split_at(flagged.len().min(MOST_SHOWN));
    let waived = assignment.corpora().flat_map(|corpus| &corpus.manifest.waived);
    let waived: Vec<String> = waived.map(|id| one_line(id)).collect();
    html! {
        h2 #cases { "Cases that most of the class fails" }
        @if let Some(first) = shown.first() {
            p { "Check these against the handout. Those on which most give the same wrong answer come first." }
            (table(shown))
            @if !folded.is_empty() {
                details { summary { (counted(folded.len(), "more case")) } (table(folded)) }
            }
            p { "To give everyone a case's points, or to change a weight, without running anything again:" }
            pre.program { code {
                (one_line(rescore)) " --waive " (one_line(&quoted(&first.id))) "\n"
                (one_line(rescore)) " --weight " (one_line(&quoted(&example_weight(assignment))))
            } }
        } @else {
            p.aside { "There is none." }
        }
        @if !waived.is_empty() { p { "Waived: " code { (waived.join(", ")) } "." } }
    }
}

fn example_weight(assignment: &Assignment) -> String {
    match assignment.parts() {
        [only] => format!("{}=2", only.corpus.topics().first().map_or("", |topic| &topic.name)),
        parts => format!("{}=2", parts[0].name),
    }
}

/// A word as a shell takes it.
pub(crate) fn quoted(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "/._-=".contains(c)) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

fn table(flagged: &[Flagged<'_>]) -> Markup {
    html! {
        table.listing.cases {
            thead { tr { @for name in ["Case", "Expected", "Commonest wrong answer"] { th scope="col" { (name) } } @for name in ["Gave it", "Failed"] { th.number scope="col" { (name) } } } }
            tbody {
                @for it in flagged {
                    tr {
                        td { (case(it.corpus, it.case)) }
                        td { (answer(&it.case.outcome)) }
                        td {
                            @match it.agreed {
                                Some((agreed, _)) => (answer(agreed)),
                                None => span.absent { "no two agree" },
                            }
                        }
                        td.number { @if let Some((_, count)) = it.agreed { (count) } }
                        td.number { (it.failed) " of " (it.judged) }
                    }
                }
            }
        }
    }
}
