//! Two traces side by side, around the step at which they part.

use maud::{Markup, html};
use rulebench_harness::{Divergence, StepSource, TargetStep};
use rulebench_semantics::{Language, Step};

use crate::text::{counted, one_line};

const STEPS_BEFORE: usize = 2;
const STEPS_AFTER: usize = 1;

/// A heading, a sentence on where the steps come from, and the table.
pub(crate) fn divergence(
    language: &Language,
    parting: &Divergence,
    mutant: Option<&str>,
) -> Markup {
    let Divergence { step, source, start, expected, actual, .. } = parting;
    let other_side = match source {
        StepSource::Implementation => Some("Implementation"),
        StepSource::Mutant => Some("Model of the fault"),
        StepSource::Output => None,
    };
    let last = step.saturating_add(STEPS_AFTER).min(expected.len().max(actual.len()).max(*step));
    let first = step.saturating_sub(STEPS_BEFORE);
    let side = |number: usize, own: &[Step], other: &[Step]| {
        let index = number.saturating_sub(1);
        match own.get(index) {
            Some(own) => shown_step(language, own, other.get(index).filter(|_| number >= *step)),
            None if number <= *step => html! { span.absent { "the run has ended" } },
            None => html! {},
        }
    };
    html! {
        h3 {
            @if other_side.is_some() { "The runs part at step " } @else { "The output goes wrong at step " }
            (step)
        }
        p.aside {
            @match source {
                StepSource::Implementation => "The implementation reported its own steps. Only the components that it gave are compared.",
                StepSource::Mutant => {
                    "The implementation gives no steps. Beside the reference is a model: the rules with one change"
                    @if let Some(mutant) = mutant { " (" code { (one_line(mutant)) } ")" }
                    ", which ends as the implementation does. The implementation's own steps may differ."
                }
                StepSource::Output => "The implementation gives no steps. The marked step of the reference is tied to the first wrong line; the fault may lie earlier.",
            }
        }
        table.sides {
            thead {
                tr { td {} th scope="col" { "Reference" } @if let Some(name) = other_side { th scope="col" { (name) } } }
            }
            tbody {
                @let columns = 1 + usize::from(other_side.is_some());
                @if first > 1 {
                    tr { td {} td.absent colspan=(columns) { (counted(first - 1, "earlier step")) } }
                } @else {
                    tr { th scope="row" { "start" } td colspan=(columns) { (shown_step(language, start, None)) } }
                }
                @for number in first.max(1)..=last {
                    tr.parting[number == *step] {
                        th scope="row" { "step " (number) @if number == *step { " ≠" } }
                        td { (side(number, expected, actual)) }
                        @if other_side.is_some() { td { (side(number, actual, expected)) } }
                    }
                }
            }
        }
    }
}

/// The step at which the run of a target program is first seen to go wrong.
pub(crate) fn target_step(
    target: &Language,
    TargetStep { step, before, after, .. }: &TargetStep,
) -> Markup {
    let start = Step { config: before.config.clone(), ..Step::default() };
    html! {
        h3 { "Its run is first seen to go wrong at step " (step) }
        p.aside { "The faulty code may have run earlier." }
        table.sides { tbody {
            tr { th scope="row" { "before" } td { (shown_step(target, &start, None)) } }
            tr.parting { th scope="row" { "step " (step) } td { (shown_step(target, after, Some(before))) } }
        } }
    }
}

/// A step, with the components marked that `other` has otherwise.
fn shown_step(language: &Language, step: &Step, other: Option<&Step>) -> Markup {
    // A node of a derivation has the parts of its judgment, and not the configuration's.
    let parts = step
        .config
        .keys()
        .filter(|it| !language.judgments().is_empty() && !language.components().contains(it));
    let components = language.components().iter().chain(parts);
    html! {
        @if let Some(rule) = &step.rule {
            strong { (one_line(rule)) }
            @if let Some((_, enclosing @ [_, ..])) = step.derivation.split_last() {
                span.aside { " inside " (one_line(&enclosing.join(" › "))) }
            }
        }
        dl.configuration {
            @for (name, value) in components.filter_map(|name| step.config.get_key_value(name)) {
                @let differs = other.and_then(|other| other.config.get(name)).is_some_and(|it| it != value);
                @let shown = html! {
                    @if value.is_empty() { span.absent { "empty" } } @else { code { (one_line(value)) } }
                };
                dt { (one_line(name)) }
                dd { @if differs { mark { (shown) } } @else { (shown) } }
            }
        }
    }
}
