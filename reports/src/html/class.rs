//! The teacher's page of a class. It shows hidden cases, and quotes no submission's source.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use maud::{Markup, html};
use rulebench_corpus::{Assignment, Points};
use rulebench_grading::{Cause, Credit, Row};
use rulebench_harness::Finding;

use super::answer::{lead, title};
use super::class_cases::{often_failed, quoted};
use super::finding::headline;
use super::page::page;
use super::verbatim::{program, prose};
use crate::standing::{costliest_faults, trouble};
use crate::text::{counted, one_line};

const MOST_FAULTS: usize = 10;

/// The spread of scores, the cases and faults that are most common, and students against rules.
/// The two folders are for the command that scores the class again.
pub fn class(assignment: &Assignment, rows: &[Row], corpus: &Path, out: &Path) -> String {
    let mut scores: Vec<Points> = rows.iter().map(|row| row.grade.score).collect();
    scores.sort();
    let at = |place: usize| scores.get(place).map_or(0, |score| score.hundredths());
    let median = (at(scores.len().saturating_sub(1) / 2) + at(scores.len() / 2)) / 2;
    let flawless = scores.iter().filter(|&&score| score == Points::FULL).count();
    let unrun = rows.iter().filter(|row| !row.grade.has_run()).count();
    let [corpus, out] = [corpus, out].map(|folder| quoted(&folder.to_string_lossy()));
    let body = html! {
        div.figures.four {
            p { strong { (rows.len()) } @if rows.len() == 1 { "submission" } @else { "submissions" } }
            p { strong { (Points::from_hundredths(median)) } "median score" }
            p { strong { (flawless) } "with full marks" }
            p { strong { (unrun) } "could not be run" }
        }
        nav {
            a href="#cases" { "Cases that most fail" } a href="#students" { "Students against rules" }
            a href="grades.csv" { "grades.csv" }
        }
        @if assignment.corpora().any(|corpus| !corpus.manifest.hidden.is_empty()) {
            p.aside { "This page may show hidden cases. Each student's own page shows none." }
        }
        (spread(&scores))
        (common_faults(assignment, rows))
        (often_failed(assignment, rows, &format!("rulebench rescore {corpus} --out {out}")))
        (notes(rows))
        (matrix(rows))
    };
    page("Grades of a class", &title(assignment), lead(assignment), body)
}

/// A bar for each ten points. Most faults cost a few points, so the top ten are split.
fn spread(scores: &[Points]) -> Markup {
    let floors = [0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 100];
    let bar_of =
        |score: &Points| floors.partition_point(|floor| floor * 100 <= score.hundredths()) - 1;
    let counts = (0..floors.len()).map(|bar| scores.iter().filter(|it| bar_of(it) == bar).count());
    let tallest = counts.clone().max().unwrap_or(0).max(1);
    html! {
        h2 { "Spread of scores" }
        ol.spread {
            @for (bar, count) in counts.enumerate() {
                li {
                    @if count > 0 { (count) i style={ "height: " (1 + count * 110 / tallest) "px" } {} }
                    span { (floors[bar]) @if let Some(next) = floors.get(bar + 1) { span { "–" (next - 1) } } }
                }
            }
        }
    }
}

/// The students who have a fault, with the points that it cost each, and what was found of it.
type Sufferers<'a> = (BTreeMap<usize, Points>, Vec<&'a Finding>);

/// Findings are the same fault if they are of one part and one kind, and have the same first suspect.
fn common_faults(assignment: &Assignment, rows: &[Row]) -> Markup {
    let mut faults: BTreeMap<_, Sufferers<'_>> = BTreeMap::new();
    for (student, row) in rows.iter().enumerate() {
        for (place, part) in row.grade.parts.iter().enumerate() {
            for loss in &part.losses {
                let (Cause::Fault(at), 1..) = (loss.cause, loss.cases()) else { continue };
                let finding = &part.results.findings[at];
                let (costs, findings) =
                    faults.entry((place, finding.kind, finding.rules.first())).or_default();
                *costs.entry(student).or_default() += loss.points().scaled_to(part.worth);
                findings.push(finding);
            }
        }
    }
    let mut faults: Vec<_> = faults.into_iter().map(|((part, ..), it)| (part, it)).collect();
    faults.sort_by_key(|(_, (costs, _))| {
        Reverse((costs.len(), costs.values().copied().sum::<Points>()))
    });
    let shared = faults.partition_point(|(_, (costs, _))| costs.len() > 1);
    let shown = if shared > 0 { shared } else { faults.len() }.min(MOST_FAULTS);
    html! {
        @if !faults.is_empty() {
            h2 { "Most common faults" }
            table.listing {
                thead {
                    tr {
                        th.number scope="col" { "Students" } th.number scope="col" { "Mean cost" }
                        th scope="col" { "Fault" } th scope="col" { "A program that shows it" }
                    }
                }
                tbody { @for (part, it) in faults.iter().take(shown) { (fault(assignment, rows, *part, it)) } }
            }
            @if faults.len() > shown {
                p.aside { "The students' pages have " (counted(faults.len() - shown, "other fault")) "." }
            }
        }
    }
}

fn fault(assignment: &Assignment, rows: &[Row], part: usize, sufferers: &Sufferers<'_>) -> Markup {
    let ((costs, findings), part) = (sufferers, &assignment.parts()[part]);
    let Some(typical) = typical(findings) else { return html! {} };
    let mean = costs.values().map(|cost| cost.hundredths()).sum::<u32>() / costs.len() as u32;
    html! {
        tr {
            td.number { (costs.len()) }
            td.number { (Points::from_hundredths(mean)) }
            td {
                (headline(typical))
                @if assignment.parts().len() > 1 { " " span.tag { (one_line(&part.name)) } }
                @if let Some(Ok(mutant)) = typical.mutant.as_ref().map(|name| rulebench_generators::Mutant::named(&part.corpus.language, name)) {
                    br; span.aside { "For example: " (prose(&mutant.description)) }
                }
                details.aside { summary { "Who" } (links(costs.keys().map(|&student| &rows[student]))) }
            }
            td { (program(&typical.program)) }
        }
    }
}

/// The shortest of those with the commonest explanation.
fn typical<'a>(findings: &[&'a Finding]) -> Option<&'a Finding> {
    let alike =
        |finding: &Finding| findings.iter().filter(|it| it.mutant == finding.mutant).count();
    findings.iter().copied().min_by_key(|finding| (Reverse(alike(finding)), finding.program.len()))
}

fn links<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Markup {
    html! {
        @for (index, row) in rows.into_iter().enumerate() {
            @if index > 0 { ", " }
            a href=(row.page) { (one_line(&row.name)) }
        }
    }
}

fn notes(rows: &[Row]) -> Markup {
    let mut notes: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    for row in rows {
        row.grade.notes().into_iter().for_each(|note| notes.entry(note).or_default().push(row));
    }
    html! {
        @if !notes.is_empty() {
            h2 { "Notes on submissions" }
            table.listing { tbody { @for (note, rows) in notes { tr { td { (links(rows)) } td { (prose(note)) } } } } }
        }
    }
}

fn matrix(rows: &[Row]) -> Markup {
    let names: Vec<String> =
        rows.iter().take(1).flat_map(|row| row.grade.credits()).map(|it| it.0).collect();
    let credits: Vec<Vec<&Credit>> =
        rows.iter().map(|row| row.grade.credits().map(|it| it.1).collect()).collect();
    let losers = |rule: usize| credits.iter().filter(|own| own[rule].failed > Points::ZERO).count();
    let columns = (0..names.len()).map(|rule| (rule, losers(rule)));
    let mut columns: Vec<(usize, usize)> = columns.filter(|(_, losers)| *losers > 0).collect();
    columns.sort_by_key(|(_, losers)| Reverse(*losers));
    let parts = rows.first().map_or(&[][..], |row| &row.grade.parts);
    let parts = if parts.len() > 1 { parts } else { &[] };
    let faults: Vec<Vec<String>> = rows.iter().map(|row| costliest_faults(&row.grade)).collect();
    let has_faults = faults.iter().any(|own| !own.is_empty());
    html! {
        h2 #students { "Students against rules" }
        p.legend {
            "The percentage of each rule's points:" span { "· all" } span.part { "1–99 some" } " " span.nil { "0 none" }
            br; "A rule's cases use other rules too, so it can lose points to a fault that is elsewhere. "
            "The rules that most students lost on come first."
            @if columns.len() < names.len() {
                " Left out: " (counted(names.len() - columns.len(), "rule")) " of which nobody failed a case."
            }
        }
        div.scroller tabindex="0" role="region" aria-labelledby="students" {
            table.matrix {
                thead {
                    tr {
                        th scope="col" { "Student" } th.number scope="col" { "Score" }
                        @for part in parts { th.number scope="col" { (one_line(&part.name)) } }
                        th.number scope="col" { "Cases passed" }
                        @if has_faults { th scope="col" { "Costliest fault" } }
                        @for (rule, _) in &columns { th.cell scope="col" { span { (one_line(&names[*rule])) } } }
                    }
                    tr {
                        td.aside { "Students who failed a case" } td colspan=(2 + parts.len() + usize::from(has_faults)) {}
                        @for (_, losers) in &columns { td.cell { (losers) } }
                    }
                }
                tbody {
                    @for ((row, credits), faults) in rows.iter().zip(&credits).zip(&faults) {
                        @let grade = &row.grade;
                        tr {
                            th scope="row" { (links([row])) }
                            td.number { (grade.score) }
                            @for part in grade.parts.iter().take(parts.len()) { td.number { (part.score) } }
                            @if grade.has_run() {
                                td.number {
                                    @if let Some(trouble) = trouble(grade) { strong.bad { (one_line(&trouble)) } " " }
                                    (grade.passed()) "/" (grade.cases())
                                }
                                @if has_faults { td { (one_line(faults.first().map_or("", String::as_str))) } }
                                @for (rule, _) in &columns { (cell(credits[*rule])) }
                            } @else {
                                td colspan=(columns.len() + 1 + usize::from(has_faults)) { strong.bad { (one_line(&trouble(grade).unwrap_or_default())) } }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn cell(credit: &Credit) -> Markup {
    html! {
        @if credit.is_full() {
            td.cell { "·" }
        } @else {
            td.cell.nil[credit.percent() == 0].part[credit.percent() > 0] title=(one_line(&credit.name)) { (credit.percent()) }
        }
    }
}
