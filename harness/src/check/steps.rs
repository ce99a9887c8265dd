//! Compares an implementation's steps with the reference's.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rulebench_generators::{Mutant, Sample};
use rulebench_semantics::{ELISION, Language, Limits, RuleId, Runner, Step, Traced};

/// Runs longer than this are compared by their first steps and their outcomes.
pub(crate) const MOST_COMPARED: usize = 2_000;

/// The start, and then each step.
pub(crate) fn trace(
    runner: &mut Runner<'_>,
    mutant: Option<&Mutant>,
    sample: &Sample,
) -> Vec<Traced> {
    let mut steps = Vec::new();
    let limits = Limits::near(sample.run.steps);
    let visit = |traced| {
        steps.push(traced);
        if steps.len() > MOST_COMPARED { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    match mutant {
        Some(mutant) => mutant.trace(runner, &sample.text, limits, visit),
        None => runner.trace(&sample.text, limits, visit).outcome,
    };
    steps
}

/// The words and signs of a component. How it is spaced, quoted and bracketed is the implementation's choice.
fn essence(component: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut rest = component;
    while let Some(first) = rest.chars().next() {
        let is_wordy = |c: char| c.is_alphanumeric() || c == '_';
        let length = if is_wordy(first) {
            rest.find(|c| !is_wordy(c)).unwrap_or(rest.len())
        } else {
            first.len_utf8()
        };
        if !first.is_whitespace() && !",:[]{}\"\u{2205}\u{3b5}".contains(first) {
            words.push(&rest[..length]);
        }
        rest = &rest[length..];
    }
    words
}

/// The components that `actual` gives and that differ.
pub(crate) fn differing_components<'a>(
    expected: &'a Step,
    actual: &'a Step,
) -> impl Iterator<Item = &'a str> {
    expected.config.iter().filter_map(|(name, own)| {
        let given = actual.config.get(name)?;
        (own != given && !own.contains(ELISION) && essence(own) != essence(given))
            .then_some(name.as_str())
    })
}

/// `app` is a right name for `eval.app`.
fn is_name_of(rule: &str, name: &str) -> bool {
    rule == name || rule.split_once('.').is_some_and(|(_, own)| own == name)
}

/// Leaves out the nodes of each judgment that the implementation does not trace. The small steps count
/// as one more judgment.
pub(crate) fn as_far_as_traced(
    language: &Language,
    mut expected: Vec<Traced>,
    actual: &[Step],
) -> Vec<Traced> {
    if language.judgments().is_empty() {
        return expected;
    }
    let judgment = |step: &Step| {
        let rule = language.rule_named(step.rule.as_ref()?).ok()?;
        language.judgment_of(rule).map(|judgment| judgment.name.as_str())
    };
    let mut kinds: Vec<&Step> = expected.iter().skip(1).map(|it| &it.step).collect();
    kinds.sort_by_key(|it| &it.rule);
    kinds.dedup_by_key(|it| &it.rule);
    let only_judgment = |given: &Step| {
        let may_be = |own: &&&Step| {
            given
                .rule
                .as_ref()
                .zip(own.rule.as_ref())
                .is_none_or(|(name, rule)| is_name_of(rule, name))
                && given.config.keys().all(|key| own.config.contains_key(key))
        };
        let mut judgments = kinds.iter().filter(may_be).map(|own| judgment(own));
        judgments.next().filter(|first| judgments.all(|other| other == *first))
    };
    let traced: BTreeSet<_> = actual.iter().filter_map(only_judgment).collect();
    expected.retain(|it| {
        traced.is_empty() || it.step.rule.is_none() || traced.contains(&judgment(&it.step))
    });
    expected
}

/// The index of the first step that differs, or that only one side has.
pub(crate) fn first_difference(
    runner: &mut Runner<'_>,
    sample: &Sample,
    expected: &[Traced],
    actual: &[Step],
) -> Option<usize> {
    let language = runner.language();
    let expected = expected.get(1..).unwrap_or_default();
    let names_another = |own: &Step, given: &Step| {
        let Some(name) = given.rule.as_ref().filter(|&name| {
            !own.rule.as_ref().is_some_and(|rule| is_name_of(rule, name))
                && !own.derivation.contains(name)
        }) else {
            return false;
        };
        // Where two rules apply with one result, either name is right.
        let passed_over = sample
            .run
            .program
            .as_ref()
            .map(|program| runner.audit(program, Limits::near(sample.run.steps)).passed_over);
        let is_own = |rule: RuleId| Some(&language.rules()[rule].name) == own.rule.as_ref();
        !passed_over.into_iter().flatten().any(|(other, taken)| {
            language.rules()[other].name == *name
                && is_own(taken)
                && !language.rule_view(other).otherwise
        })
    };
    let differs = |(own, given): (&Traced, &Step)| {
        differing_components(&own.step, given).next().is_some() || names_another(&own.step, given)
    };
    let uneven = (expected.len() != actual.len() && expected.len() < MOST_COMPARED)
        .then(|| expected.len().min(actual.len()));
    expected.iter().zip(actual).position(differs).or(uneven)
}

/// Whether a right implementation may have taken another course by this step, on an open point.
pub(crate) fn may_have_parted(language: &Language, expected: &[Traced], index: usize) -> bool {
    let readings = || language.open_points().iter().flat_map(|point| &point.readings);
    let mut rules = expected
        .iter()
        // A node comes after its premises, so a rule may choose the course before it is traced.
        .take(if language.judgments().is_empty() { index + 2 } else { usize::MAX })
        .filter_map(|traced| language.rule_named(traced.step.rule.as_ref()?).ok());
    rules.any(|rule| readings().any(|reading| reading.may_part_at(rule)))
}
