//! Says what was seen, and finds the step at which the two runs part.

use std::ops::ControlFlow;

use rulebench_generators::{Mutant, Sample};
use rulebench_semantics::{Language, Runner, Status, Step, Traced};

use super::difference::first_wrong_line;
use crate::check::examinee::{Observation, target_limits};
use crate::check::report::{Divergence, FaultKind, Finding, StepSource, TargetStep};
use crate::check::steps;

/// Steps shown after the one that differs.
const STEPS_AFTER: usize = 3;

/// A finding that says only what was seen. A confirmed mutant lends its steps.
pub(super) fn observed(
    language: &Language,
    sample: &Sample,
    seen: &Observation,
    kind: FaultKind,
    mutant: Option<&Mutant>,
) -> Finding {
    let runner = &mut Runner::new(language);
    let expected = steps::trace(runner, None, sample);
    let given = seen.steps.as_deref().filter(|_| seen.wrong_step.is_some());
    let expected = steps::as_far_as_traced(language, expected, given.unwrap_or_default());
    let divergence = seen
        .compiled
        .is_none()
        .then(|| divergence(runner, sample, seen, &expected, mutant))
        .flatten();
    let explanation = match divergence.as_ref().filter(|it| it.source == StepSource::Implementation)
    {
        Some(divergence) => wrong_step(divergence),
        None => wrong_outcome(language, sample, seen),
    };
    Finding {
        kind,
        rules: Vec::new(),
        program: sample.text.clone(),
        expected: sample.run.outcome.clone(),
        actual: seen.outcome.clone(),
        explanation,
        passes: None,
        pattern: None,
        also: Vec::new(),
        cases: 0,
        mutant: None,
        message: seen.message.clone(),
        compiled: seen.compiled.clone(),
        target_step: target_step(language, sample, seen, &expected),
        divergence,
    }
}

/// The first step of the target program that prints a wrong line, fails, or gives a component that the
/// two languages share a value that the source's run never has. Failing that, its last.
fn target_step(
    language: &Language,
    sample: &Sample,
    seen: &Observation,
    source: &[Traced],
) -> Option<TargetStep> {
    let (target, expected) = (language.target()?, &sample.run.outcome);
    let (mut last, mut found, mut number, mut lines) = (None::<Step>, None, 0, 0);
    let is_foreign = |(name, value): (&String, &String)| {
        let mut own = source.iter().filter_map(|it| it.step.config.get(name)).peekable();
        expected.finals.contains_key(name) && own.peek().is_some() && own.all(|it| it != value)
    };
    let mut is_wrong = false;
    Runner::new(target).trace(
        seen.compiled.as_ref()?,
        target_limits(sample),
        |Traced { step, printed, .. }| {
            let rule = step.rule.as_ref().and_then(|name| target.rule_named(name).ok());
            let fails = rule.is_some_and(|it| target.rules()[it].is_error)
                && expected.status != Status::Error;
            let prints_wrongly = printed
                .iter()
                .enumerate()
                .any(|(at, line)| expected.output.get(lines + at) != Some(line));
            is_wrong = fails || prints_wrongly || step.config.iter().any(is_foreign);
            found = last.replace(step.clone()).map(|before| TargetStep {
                step: number,
                before,
                after: step,
            });
            (number, lines) = (number + 1, lines + printed.len());
            if is_wrong || number > steps::MOST_COMPARED {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        },
    );
    found.filter(|_| is_wrong || number <= steps::MOST_COMPARED)
}

fn divergence(
    runner: &mut Runner<'_>,
    sample: &Sample,
    seen: &Observation,
    expected: &[Traced],
    mutant: Option<&Mutant>,
) -> Option<Divergence> {
    let plain = |traced: &[Traced]| {
        traced.iter().skip(1).map(|traced| traced.step.clone()).collect::<Vec<Step>>()
    };
    let (source, index, mut actual) = match (seen.wrong_step.zip(seen.steps.clone()), mutant) {
        (Some(((index, _), given)), _) => (StepSource::Implementation, index, given),
        (None, Some(mutant)) if !mutant.is_syntactic => {
            let taken = plain(&steps::trace(runner, Some(mutant), sample));
            (StepSource::Mutant, steps::first_difference(runner, sample, expected, &taken)?, taken)
        }
        _ if matches!(seen.outcome.status, Status::Ok | Status::Error) => {
            let line = first_wrong_line(&sample.run.outcome, &seen.outcome)?;
            let mut printed = 0;
            let prints_it = |traced: &Traced| {
                printed += traced.printed.len();
                printed > line
            };
            (StepSource::Output, expected.iter().skip(1).position(prints_it)?, Vec::new())
        }
        _ => return None,
    };
    let mut own = plain(expected);
    own.truncate(index + 1 + STEPS_AFTER);
    actual.truncate(index + 1 + STEPS_AFTER);
    Some(Divergence {
        step: index + 1,
        source,
        start: expected.first()?.step.clone(),
        expected: own,
        actual,
    })
}

/// Text as code in a sentence: short, on one line, and with no backtick of its own.
pub(super) fn code(text: &str) -> String {
    const LONGEST: usize = 70;
    let shown: String = text
        .chars()
        .take(LONGEST)
        .map(|c| {
            if c == '`' {
                '\''
            } else if c.is_control() {
                ' '
            } else {
                c
            }
        })
        .collect();
    match text.chars().count() {
        0 => "empty".to_owned(),
        length => format!("`{shown}{}`", if length > LONGEST { "\u{2026}" } else { "" }),
    }
}

fn wrong_step(Divergence { step, expected, actual, .. }: &Divergence) -> String {
    let rule = |step: &Step| code(step.rule.as_deref().unwrap_or("?"));
    match (expected.get(step - 1), actual.get(step - 1)) {
        (Some(own), Some(given)) => match steps::differing_components(own, given).next() {
            Some(name) => format!(
                "After step {step}, by {}, its {name} is {} where it should be {}.",
                rule(own),
                code(&given.config[name]),
                code(&own.config[name])
            ),
            None => {
                format!("Step {step} is by {} where it should be by {}.", rule(given), rule(own))
            }
        },
        (Some(own), None) => format!("It stops before step {step}, which is by {}.", rule(own)),
        (None, _) => format!("It goes on after step {}, where the run should end.", step - 1),
    }
}

fn wrong_outcome(language: &Language, sample: &Sample, seen: &Observation) -> String {
    use Status::*;
    let (expected, actual) = (&sample.run.outcome, &seen.outcome);
    let it = if seen.compiled.is_some() { "The compiled program" } else { "It" };
    let is_compiler = seen.compiled.is_some();
    let on = match expected.status {
        ParseError if sample.is_closed() => "this ill-formed program, which it should reject",
        ParseError => "this text, which the reference rejects",
        _ => "this program",
    };
    match (expected.status, actual.status) {
        (_, Crash) => return format!("It crashes on {on}."),
        (_, Timeout) => return format!("It does not answer in time on {on}."),
        (ParseError, _) => {
            let cause = sample
                .run
                .syntax_error
                .as_ref()
                .map(|error| error.diagnostic(language.grammar(), "", &sample.text).message);
            return format!(
                "It accepts this text, which is no program{}.",
                cause.map(|cause| format!(": {cause}")).unwrap_or_default()
            );
        }
        (_, ParseError) if is_compiler => {
            return "What it compiles this to is not a well-formed program of the target language."
                .to_owned();
        }
        (_, ParseError) => return "It rejects this program, which is well formed.".to_owned(),
        (Ok, Error) if actual.output.is_empty() && actual.finals.is_empty() => {
            return format!(
                "{it} gives an error, where this program is well formed and should end normally."
            );
        }
        (_, Limit) => {
            let steps = sample.run.steps;
            return format!("{it} runs past a limit, where the rules end after {steps} steps.");
        }
        (_, Stuck) => return format!("{it} gets stuck."),
        _ => {}
    }
    if let Some(line) = first_wrong_line(expected, actual) {
        let code =
            |line: &str| if line.is_empty() { "an empty line".to_owned() } else { code(line) };
        return match (expected.output.get(line), actual.output.get(line)) {
            (Some(own), Some(given)) => format!(
                "{it} prints {} as line {}, where the rules print {}.",
                code(given),
                line + 1,
                code(own)
            ),
            (Some(own), None) => {
                format!("{it} does not print line {}, which is {}.", line + 1, code(own))
            }
            (None, given) => format!(
                "{it} prints {} as line {}, after the output should have ended.",
                code(given.map_or("", String::as_str)),
                line + 1
            ),
        };
    }
    match expected
        .finals
        .iter()
        .find(|(name, value)| actual.finals.get(*name) != Some(value))
        .map(|(name, own)| (name, own, actual.finals.get(name)))
    {
        Some((name, own, Some(given))) => {
            format!("{it} ends with its {name} {}, where it should be {}.", code(given), code(own))
        }
        Some((name, ..)) if actual.status == Ok => format!("{it} gives no final {name}."),
        _ if expected.status == Ok => {
            format!("{it} ends in an error, where it should end normally.")
        }
        _ => format!("{it} ends normally, where it should end in an error."),
    }
}
