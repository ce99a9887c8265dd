//! The page that one student gets.

use maud::{Markup, html};
use rulebench_grading::{Credit, Grade, Row, State};
use rulebench_semantics::Language;

use super::finding::{finding, headline};
use super::page::page;
use super::verbatim::{names, prose};
use crate::standing::{losses, reason};
use crate::text::{counted, many_lines, one_line};

/// The score, the rules that lost credit, and the faults that the public cases show.
/// It links to no other page, so it can be sent alone.
pub fn feedback(language: &Language, row: &Row) -> String {
    let grade = &row.grade;
    let (is_flawless, has_run) = (grade.passed == grade.cases, grade.state.has_run());
    let body = html! {
        p.verdict.good[is_flawless].bad[!has_run].partial[has_run && !is_flawless] {
            strong { (format!("{:.1}%", grade.score)) } " "
            @match grade.state {
                State::DoesNotBuild => "The submission does not build.",
                State::NoEntryPoint => "The function to test was not found.",
                State::Refused => "The submission could not be taken.",
                _ => { (grade.passed) " of " (counted(grade.cases, "case")) " passed." }
            }
        }
        @if let Some(file) = &grade.entry_file {
            p.aside { "The file that was taken is " code { (one_line(file)) } "." }
        }
        @if grade.score == 0.0 && grade.passed > 0 {
            p { "Passed cases earn credit only once programs that end normally give the right results, since always failing passes some too." }
        }
        @for note in &grade.notes { p { (prose(note)) } }
        @if let Some(obstacle) = &grade.obstacle {
            pre.program tabindex="0" { code { (many_lines(obstacle)) } }
        }
        @if has_run { (credits(language, grade)) }
        @for (index, each) in grade.findings.iter().enumerate() {
            section.finding {
                h2 { "Fault " (index + 1) ". " (headline(each)) }
                (finding(language, each))
            }
        }
    };
    page(&format!("Feedback on {}", language.name()), &row.name, language.title(), body)
}

fn credits(language: &Language, grade: &Grade) -> Markup {
    let (charged, dependent): (Vec<&Credit>, Vec<&Credit>) =
        losses(grade).into_iter().partition(|credit| credit.charged > 0);
    let full = grade.credits.iter().filter(|credit| credit.is_full());
    let full: Vec<String> = full.map(|credit| credit.name.clone()).collect();
    html! {
        h2 { "Credit by rule" }
        @if !charged.is_empty() {
            p.aside { "Each failed case is put down to one rule, and is excused for the others that it uses." }
            (table(language, &charged))
        }
        @if !dependent.is_empty() {
            details open[dependent.len() <= 5] {
                summary { (counted(dependent.len(), "rule")) " cannot be seen to work until other faults are mended" }
                (table(language, &dependent))
            }
        }
        @if !full.is_empty() {
            details { summary { (counted(full.len(), "rule")) " earned full credit" } p { (names(&full)) } }
        }
    }
}

fn table(language: &Language, credits: &[&Credit]) -> Markup {
    let about = |name: &str| match language.rule_named(name) {
        Ok(rule) => language.rules()[rule].about.as_str(),
        Err(_) => "Programs are read as the grammar says, and other text is rejected.",
    };
    html! {
        table.listing {
            thead { tr { th scope="col" { "Rule" } th.number scope="col" { "Points" } th scope="col" { "Why" } } }
            tbody {
                @for credit in credits {
                    tr {
                        th scope="row" { code { (one_line(&credit.name)) } }
                        td.number { (format!("{:.2} of {:.2}", credit.worth * credit.share, credit.worth)) }
                        td { (prose(about(&credit.name))) br; span.aside { (reason(credit)) } }
                    }
                }
            }
        }
    }
}
