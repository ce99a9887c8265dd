//! One finding or warning, for any page that shows some.

use std::collections::BTreeSet;

use maud::{Markup, html};
use rulebench_harness::{FaultKind, Finding};
use rulebench_semantics::{Language, Outcome};

use super::divergence::{divergence, target_step};
use super::typeset;
use super::verbatim::{exact, names, program, prose};
use crate::contrast::{Stretch, contrasted};
use crate::text::{counted, many_lines, one_line};

/// Of a long output, this many lines are shown on each side of the first that differs.
const LINES_AROUND: usize = 10;

/// A few words for a heading: the kind of fault, and the first suspect.
pub(crate) fn headline(finding: &Finding) -> Markup {
    html! {
        @match finding.kind {
            FaultKind::Semantics => "Wrong result",
            FaultKind::Syntax => "Wrong parse",
            FaultKind::Crash => "Crash",
            FaultKind::Timeout => "No answer in time",
        }
        @if let Some(suspect) = finding.rules.first() { ": " code { (one_line(suspect)) } }
    }
}

/// All that is known of a fault. It belongs under an `h2`.
pub(crate) fn finding(language: &Language, finding: &Finding) -> Markup {
    html! {
        p.explanation { (prose(&finding.explanation)) }
        h3 { "Smallest program found" }
        (evidence(language, finding))
        @if let Some(pattern) = &finding.pattern {
            h3 { "What does not matter" }
            (program(pattern))
            p.aside { "It failed with everything that was tried in each ‹hole›, of all that lets the program end as this one does." }
        }
        @if !finding.also.is_empty() {
            h3 { "It fails on these too" }
            @for other in &finding.also { (program(other)) }
        }
        @if let Some((first, others)) = finding.rules.split_first() {
            h3 { "Likeliest suspect" }
            (suspect(language, finding.kind, first))
            @if !others.is_empty() { p.aside { "Less likely: " (names(others)) } }
        }
        @if let Some(compiled) = &finding.compiled {
            h3 { "What it was compiled to" }
            (program(compiled))
        }
        @if let Some((target, wrong)) = language.target().zip(finding.target_step.as_ref()) {
            (target_step(target, wrong))
        }
        @if let Some(parting) = &finding.divergence {
            (divergence(language, parting, finding.mutant.as_deref()))
        }
    }
}

/// A difference on an open point, with the point's question. It belongs under an `h2`.
pub(crate) fn warning(language: &Language, warning: &Finding) -> Markup {
    let open = &warning.expected.open;
    html! {
        h3 { "Open point: " (names(open)) " " span.tag { (counted(warning.cases, "case")) } }
        @for point in language.open_points().iter().filter(|point| open.contains(&point.name)) {
            p {
                (prose(&point.question)) br;
                span.aside { "The reference: " } (prose(&point.reference))
            }
        }
        p { (prose(&warning.explanation)) }
        (evidence(language, warning))
    }
}

fn evidence(language: &Language, finding: &Finding) -> Markup {
    let contrast =
        finding.passes.as_ref().map(|passes| contrasted(language, &finding.program, passes));
    html! {
        @if let Some([fails, _]) = &contrast { (marked(fails)) } @else { (program(&finding.program)) }
        (outcomes(&finding.expected, &finding.actual))
        @if let Some(message) = &finding.message {
            p.aside { "The implementation said:" }
            pre.program tabindex="0" { code { (many_lines(message)) } }
        }
        @if let Some([_, passes]) = &contrast {
            p { "It gets this one right:" }
            (marked(passes))
        }
    }
}

/// A program, with what its twin lacks marked.
fn marked(stretches: &[Stretch<'_>]) -> Markup {
    // Whitespace is drawn by what stands beside it, so stretches that are alike go together.
    let runs = stretches.chunk_by(|a, b| a.is_changed == b.is_changed);
    let runs: Vec<(String, bool)> =
        runs.map(|run| (run.iter().map(|it| it.text).collect(), run[0].is_changed)).collect();
    html! {
        @if let [] | [(_, false)] = &runs[..] {
            (program(runs.first().map_or("", |(text, _)| text)))
        } @else {
            pre.program { code {
                @for (text, is_changed) in &runs {
                    @if *is_changed { mark { (exact(text)) } } @else { (many_lines(text)) }
                }
            } }
        }
    }
}

fn suspect(language: &Language, kind: FaultKind, name: &str) -> Markup {
    let rule = || language.rule_named(name).ok().map(|id| typeset::rule(&language.rule_view(id)));
    let production = || {
        let (sort, production) = language.production_named(name)?;
        Some(html! { div.quoted { table.grammar { (typeset::productions(sort, &[production])) } } })
    };
    let function = || {
        let function = language.manual().functions.into_iter().find(|it| it.name == name)?;
        Some(html! { div.quoted { (typeset::function(&function)) } })
    };
    // A rule and a production may have the same name.
    let typeset = match kind {
        FaultKind::Syntax => production().or_else(rule),
        _ => rule().or_else(production),
    };
    typeset.or_else(function).unwrap_or_else(|| html! { p { code { (one_line(name)) } } })
}

fn outcomes(expected: &Outcome, actual: &Outcome) -> Markup {
    let length = expected.output.len().max(actual.output.len());
    let first_wrong =
        (0..length).find(|&line| expected.output.get(line) != actual.output.get(line));
    let from = first_wrong.unwrap_or(0).saturating_sub(LINES_AROUND);
    let to = length.min(from + 2 * LINES_AROUND + 1);
    let finals: BTreeSet<&String> = expected.finals.keys().chain(actual.finals.keys()).collect();
    let skipped = |count: usize, noun: &str| {
        html! { @if count > 0 { tr { td {} td.absent colspan="2" { (counted(count, noun)) } } } }
    };
    html! {
        table.sides {
            thead { tr { td {} th scope="col" { "Expected" } th scope="col" { "Actual" } } }
            tbody {
                (row("status", Some(&expected.status.to_string()), Some(&actual.status.to_string())))
                (skipped(from, "earlier line"))
                @for line in from..to {
                    (row(&format!("line {}", line + 1), expected.output.get(line), actual.output.get(line)))
                }
                (skipped(length - to, "later line"))
                @for name in finals { (row(name, expected.finals.get(name), actual.finals.get(name))) }
            }
        }
    }
}

fn row(label: &str, expected: Option<&String>, actual: Option<&String>) -> Markup {
    html! {
        tr.differs[expected != actual] {
            th scope="row" { (one_line(label)) @if expected != actual { " ≠" } }
            @for value in [expected, actual] {
                td {
                    @match value {
                        None => span.absent { "none" },
                        Some(value) if value.is_empty() => span.absent { "empty" },
                        Some(value) => code { (exact(value)) },
                    }
                }
            }
        }
    }
}
