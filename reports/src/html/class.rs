//! The teacher's page of a class. It quotes nothing that a submission says or holds.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};
use rulebench_grading::{Credit, Row, State};
use rulebench_harness::Finding;
use rulebench_semantics::Language;

use super::finding::headline;
use super::page::page;
use super::verbatim::{program, prose};
use crate::text::{counted, one_line};

const MOST_FAULTS: usize = 10;

/// A summary, the faults that are most common, and students against rules.
pub fn class(language: &Language, rows: &[Row]) -> String {
    let mut scores: Vec<f64> = rows.iter().map(|row| row.grade.score).collect();
    scores.sort_by(f64::total_cmp);
    let at = |place: usize| scores.get(place).copied().unwrap_or(0.0);
    let median = (at(scores.len().saturating_sub(1) / 2) + at(scores.len() / 2)) / 2.0;
    let flawless = rows.iter().filter(|row| row.grade.passed == row.grade.cases).count();
    let unrun = rows.iter().filter(|row| !row.grade.state.has_run()).count();
    let body = html! {
        div.figures.four {
            p { strong { (rows.len()) } @if rows.len() == 1 { "submission" } @else { "submissions" } }
            p { strong { (format!("{:.1}%", (median * 10.0 + 1e-6).floor() / 10.0)) } "median score" }
            p { strong { (flawless) } "with full marks" }
            p { strong { (unrun) } "could not be run" }
        }
        nav { a href="#students" { "Students against rules" } a href="grades.csv" { "grades.csv" } }
        (common_faults(language, rows))
        (matrix(rows))
    };
    page("Grades of a class", language.name(), language.title(), body)
}

/// Findings are the same fault if they are of one kind and have the same first suspect.
fn common_faults(language: &Language, rows: &[Row]) -> Markup {
    let mut faults: BTreeMap<_, (BTreeSet<usize>, Vec<&Finding>)> = BTreeMap::new();
    for (place, row) in rows.iter().enumerate() {
        for finding in &row.grade.findings {
            let (students, findings) =
                faults.entry((finding.kind, finding.rules.first())).or_default();
            students.insert(place);
            findings.push(finding);
        }
    }
    let mut faults: Vec<_> = faults.into_values().collect();
    faults.sort_by_key(|(students, _)| Reverse(students.len()));
    html! {
        @if !faults.is_empty() {
            h2 { "Most common faults" }
            table.listing {
                thead { tr { th.number scope="col" { "Students" } th scope="col" { "Fault" } th scope="col" { "A program that shows it" } } }
                tbody {
                    @for (students, findings) in faults.iter().take(MOST_FAULTS) {
                        @if let Some(typical) = typical(findings) {
                            tr {
                                td.number { (students.len()) }
                                td {
                                    (headline(typical))
                                    @if let Some(Ok(mutant)) = typical.mutant.as_ref().map(|name| rulebench_generators::Mutant::named(language, name)) {
                                        br; span.aside { "For example: " (prose(&mutant.description)) }
                                    }
                                    details.aside {
                                        summary { "Who" }
                                        @for (index, &place) in students.iter().enumerate() {
                                            @if index > 0 { ", " }
                                            (link(&rows[place]))
                                        }
                                    }
                                }
                                td { (program(&typical.program)) }
                            }
                        }
                    }
                }
            }
            @if faults.len() > MOST_FAULTS {
                p.aside { "The students' pages have " (counted(faults.len() - MOST_FAULTS, "other fault")) "." }
            }
        }
    }
}

/// The shortest of those with the commonest explanation.
fn typical<'a>(findings: &[&'a Finding]) -> Option<&'a Finding> {
    let alike =
        |finding: &Finding| findings.iter().filter(|it| it.mutant == finding.mutant).count();
    findings.iter().copied().min_by_key(|finding| (Reverse(alike(finding)), finding.program.len()))
}

fn link(row: &Row) -> Markup {
    html! { a href=(row.page) { (one_line(&row.name)) } }
}

fn matrix(rows: &[Row]) -> Markup {
    let rules = rows.first().map_or(&[][..], |row| &row.grade.credits);
    let losers = |rule: usize| {
        let ran = rows.iter().filter(|row| row.grade.state.has_run());
        ran.filter(|row| row.grade.credits.get(rule).is_some_and(|it| !it.is_full())).count()
    };
    let columns = (0..rules.len()).map(|rule| (rule, losers(rule)));
    let mut columns: Vec<(usize, usize)> = columns.filter(|(_, losers)| *losers > 0).collect();
    columns.sort_by_key(|(_, losers)| Reverse(*losers));
    html! {
        h2 #students { "Students against rules" }
        p.legend {
            "The percentage of each rule's credit:" span { "· all" } span.part { "1–99 some" } " " span.nil { "0 none" }
            br; "The rules that most students lost on come first."
            @if columns.len() < rules.len() {
                " Left out: " (counted(rules.len() - columns.len(), "rule")) " on which no submission that ran lost any."
            }
        }
        div.scroller tabindex="0" role="region" aria-labelledby="students" {
            table.matrix {
                thead {
                    tr {
                        th scope="col" { "Student" } th.number scope="col" { "Score" } th.number scope="col" { "Cases passed" }
                        @for (rule, _) in &columns { th.cell scope="col" { span { (one_line(&rules[*rule].name)) } } }
                    }
                    tr {
                        td.aside { "Students who lost credit" } td {} td {}
                        @for (_, losers) in &columns { td.cell { (losers) } }
                    }
                }
                tbody {
                    @for row in rows {
                        @let grade = &row.grade;
                        tr {
                            th scope="row" { (link(row)) }
                            td.number { (format!("{:.1}", grade.score)) }
                            @if grade.state.has_run() {
                                td.number {
                                    @if grade.state != State::Graded { strong.bad { (grade.state) } " " }
                                    (grade.passed) "/" (grade.cases)
                                }
                                @for credit in columns.iter().filter_map(|(rule, _)| grade.credits.get(*rule)) { (cell(credit)) }
                            } @else {
                                td colspan=(columns.len() + 1) { strong.bad { (grade.state) } }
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
