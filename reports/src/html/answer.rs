//! A case and its answers, as cells of a table.

use maud::{Markup, html};
use rulebench_corpus::{Assignment, Corpus, PROGRAMS, SYNTAX};
use rulebench_semantics::{Case, Outcome, Status};

use super::verbatim::{exact, program};
use crate::text::one_line;

/// The program, under its id and what it is a case of.
pub(crate) fn case(corpus: &Corpus, case: &Case) -> Markup {
    let topic = match &case.rules[..] {
        _ if corpus.manifest.syntax.contains(&case.id) => SYNTAX.to_owned(),
        [] => PROGRAMS.to_owned(),
        rules => rules.join(", "),
    };
    html! {
        span.aside { (one_line(&case.id)) " · " (one_line(&topic)) }
        @if corpus.is_hidden(case) { " " span.tag { "hidden" } }
        @if corpus.manifest.waived.contains(&case.id) { " " span.tag { "waived" } }
        (program(&case.program))
    }
}

/// What was printed, and how the run ended unless that was normally.
pub(crate) fn answer(outcome: &Outcome) -> Markup {
    let text = outcome.plain_text();
    html! {
        @if !text.is_empty() {
            code.answer { @for (index, line) in text.lines().enumerate() { @if index > 0 { br; } (exact(line)) } }
        }
        @if outcome.status != Status::Ok {
            span.absent { (outcome.status) }
        } @else if text.is_empty() {
            span.absent { "no output" }
        }
    }
}

/// The languages, each with the part of its handout that is graded.
pub(crate) fn title(assignment: &Assignment) -> String {
    let named = assignment.corpora().map(|corpus| match corpus.manifest.part {
        Some(part) => format!("{}, part {part}", corpus.language.name()),
        None => corpus.language.name().to_owned(),
    });
    named.collect::<Vec<_>>().join(" and ")
}

/// The language's own line, if there is one language.
pub(crate) fn lead(assignment: &Assignment) -> &str {
    match assignment.parts() {
        [only] => only.corpus.language.title(),
        _ => "",
    }
}
