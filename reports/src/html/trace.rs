//! The stepper: a run as data, and the frame that `stepper.js` fills one step at a time.

use std::borrow::Cow;
use std::collections::HashMap;

use maud::{Markup, PreEscaped, html};
use rulebench_semantics::typeset::Proof;
use rulebench_semantics::{Language, Run, Status, Traced};
use serde_json::json;

use super::page::page;
use super::proof::derivations;
use super::strings::Strings;
use super::typeset;
use super::verbatim::{self, exact, names, prose};
use crate::text::{counted, one_line};

/// A page with a run's derivations, that then steps through it. `steps` begins with the start, and may stop before `run` does.
///
/// Step 12 is at `#step-12`.
pub fn trace(
    language: &Language,
    program: &str,
    proofs: &[Proof],
    steps: &[Traced],
    run: &Run,
) -> String {
    let recorded = steps.len().saturating_sub(1);
    let body = html! {
        details open[program.lines().count() <= 8] { summary { "Program" } (verbatim::program(program)) }
        (ending(language, program, run))
        @if !proofs.is_empty() { (derivations(language, proofs)) }
        @if proofs.is_empty() && (recorded as u64) < run.steps {
            p.verdict #partial { "This page holds only the first " (recorded) " of the run's " (run.steps) " steps." }
        }
        @if !steps.is_empty() { (stepper(language, steps)) }
    };
    page("Trace", language.name(), language.title(), body)
}

fn ending(language: &Language, program: &str, run: &Run) -> Markup {
    let outcome = &run.outcome;
    html! {
        p #ending {
            @if outcome.status == Status::ParseError {
                "The text is not a program."
            } @else {
                "The run ends in " strong { (outcome.status) } " after "
                (counted(usize::try_from(run.steps).unwrap_or(usize::MAX), "step"))
                @if language.has_output() { ", with " (counted(outcome.output.len(), "line")) " of output" } "."
            }
            @if let Some(error) = &run.syntax_error {
                @let diagnostic = error.diagnostic(language.grammar(), "", program);
                br;
                @if let Some(place) = &diagnostic.place { "Line " (place.line) ", column " (place.column) ": " }
                (prose(&diagnostic.message))
            }
            @if let Some(reason) = &run.reason { br; span.aside { "Why: " } (prose(reason)) }
            @for (name, value) in &outcome.finals {
                br; span.aside { "Final " (one_line(name)) ": " }
                @if value.is_empty() { span.absent { "empty" } } @else { code { (exact(value)) } }
            }
            @if !outcome.open.is_empty() { br; span.aside { "Depends on open points: " } (names(&outcome.open)) }
        }
    }
}

fn stepper(language: &Language, steps: &[Traced]) -> Markup {
    let last = steps.len() - 1;
    let (rules, data) = encode(language, steps);
    html! {
        noscript { p.verdict { "Stepping needs JavaScript." } }
        div.controls role="group" aria-label="Steps" {
            button #first title="Home" { "Start" }
            button #previous title="Left arrow" { "← Back" }
            button #next title="Right arrow" { "Next →" }
            button #last title="End" { "End" }
            label { "Step " input #number type="number" min="0" max=(last) value="0"; " of " (last) }
            input #slider type="range" min="0" max=(last) value="0" aria-label="Step";
        }
        div.stepper {
            div {
                h2 #heading aria-live="polite" {}
                table #components {
                    @for name in language.components() { tr { th scope="row" { (one_line(name)) } td {} } }
                }
                div #derivation {}
            }
            div {
                h2 { "Steps" }
                div #nearby {}
                h2 { "Output so far" }
                p.absent #unshown {}
                ol #output tabindex="0" {}
            }
        }
        p.aside { "Keys: ← and → take a step, and a hundred with Shift. Home and End go to either end." }
        @for name in rules {
            template data-rule=(one_line(name)) {
                @match language.rule_named(name) {
                    Ok(id) => (typeset::rule(&language.rule_view(id))),
                    Err(_) => p.quoted { (one_line(name)) },
                }
            }
        }
        // Without a `<`, nothing in the data can close the element or open a comment.
        script #run type="application/json" { (PreEscaped(data.replace('<', "\\u003c"))) }
        script { (PreEscaped(include_str!("stepper.js"))) }
    }
}

/// The rules that the run uses, and its JSON.
///
/// `steps` has a row of indices into `strings` for each step: the derivation, then each component.
/// A derivation lists indices of rules, innermost first. `output` has a step and a string for each line.
fn encode<'a>(language: &Language, steps: &'a [Traced]) -> (Vec<&'a str>, String) {
    let mut strings = Strings::default();
    let (mut rules, mut rule_indices) = (Vec::new(), HashMap::new());
    let (mut rows, mut output) = (Vec::new(), Vec::new());
    let mut earlier = vec![Cow::Borrowed(""); 1 + language.components().len()];
    for (number, Traced { step, printed }) in steps.iter().enumerate() {
        let used = if step.derivation.is_empty() { step.rule.as_slice() } else { &step.derivation };
        let mut derivation = String::new();
        for name in used.iter().rev() {
            let index: &mut String = rule_indices.entry(name).or_insert_with(|| {
                rules.push(name.as_str());
                format!("{} ", rules.len() - 1)
            });
            derivation.push_str(index);
        }
        let component = |name| Cow::Borrowed(step.config.get(name).map_or("", String::as_str));
        let row =
            [Cow::Owned(derivation)].into_iter().chain(language.components().iter().map(component));
        for (text, earlier) in row.zip(&mut earlier) {
            rows.push(strings.add(text.clone(), earlier));
            *earlier = text;
        }
        output.extend(printed.iter().map(|line| (number, strings.add(line.into(), ""))));
    }
    (rules, json!({ "strings": strings.entries, "steps": rows, "output": output }).to_string())
}
