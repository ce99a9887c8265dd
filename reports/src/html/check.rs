//! The page of one implementation's check.

use maud::html;
use rulebench_harness::{Report, Verdict};
use rulebench_semantics::Language;

use super::finding::{finding, headline, warning};
use super::page::page;
use super::verbatim::{names, prose};
use crate::text::counted;

/// The verdict, each finding, the warnings and the notes. `implementation` names what was checked.
pub fn check(language: &Language, report: &Report, implementation: &str) -> String {
    let has_passed = report.verdict == Verdict::Pass;
    let body = html! {
        p.verdict.good[has_passed].bad[!has_passed] {
            @if has_passed {
                strong { "✓ Pass" } " No fault was found in " (counted(report.cases, "case")) "."
            } @else {
                strong { "✗ Fail" } " " (counted(report.findings.len(), "finding")) "; "
                (report.failed) " of " (counted(report.cases, "case")) " failed."
            }
            @if !report.warnings.is_empty() {
                " " a href="#warnings" { (counted(report.warnings.len(), "warning")) } "."
            }
        }
        @if report.findings.len() > 1 {
            ol aria-label="Findings" {
                @for (index, each) in report.findings.iter().enumerate() {
                    li { a href={ "#finding-" (index + 1) } { (headline(each)) } }
                }
            }
        }
        @for (index, each) in report.findings.iter().enumerate() {
            section.finding id={ "finding-" (index + 1) } {
                h2 { (index + 1) ". " (headline(each)) " " span.tag { (counted(each.cases, "case")) } }
                (finding(language, each))
            }
        }
        @if !report.warnings.is_empty() {
            section #warnings {
                h2 { "Warnings" }
                p.aside { "The handout leaves these points open, so a difference fails nothing." }
                @for each in &report.warnings { (warning(language, each)) }
            }
        }
        section #notes {
            h2 { "Notes" }
            ul {
                @for note in &report.notes { li { (prose(note)) } }
                @if !report.untested.is_empty() {
                    li { (counted(report.untested.len(), "rule")) " never ran: " (names(&report.untested)) "." }
                }
                li { code { "--seed " (report.seed) } " repeats this check." }
            }
            details {
                summary { "The cases used " (report.tested.len()) " of " (counted(language.rules().len(), "rule")) }
                p { (names(&report.tested)) }
            }
        }
    };
    page(&format!("Check against {}", language.name()), implementation, language.title(), body)
}
