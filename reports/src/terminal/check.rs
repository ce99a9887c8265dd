//! The findings of a check.

use anstyle::Style;
use rulebench_harness::{Divergence, Finding, Report, StepSource, TargetStep, Verdict};
use rulebench_semantics::{Language, Outcome, Status, Step};
use similar::{ChangeTag, TextDiff};

use super::rules::{formula, inference};
use super::{BAD, CAUTION, FAINT, GOOD, STRONG, count, labelled, paint, program_lines, visible};
use crate::contrast::{Stretch, contrasted};

const MOST_LINES: usize = 12;
const WIDEST: usize = 160;

/// Each finding, then the warnings, then the verdict.
pub fn check(language: &Language, report: &Report) -> String {
    let mut text: String = report
        .findings
        .iter()
        .enumerate()
        .map(|(index, found)| finding(language, index + 1, found))
        .collect();
    for warning in &report.warnings {
        let point =
            language.open_points().iter().find(|point| warning.expected.open.contains(&point.name));
        let Some(point) = point else { continue };
        text += &format!(
            "{} {}\n",
            paint(CAUTION.bold(), &format!("warning: open point {}.", point.name)),
            visible(&point.question)
        );
        let gives = format!(
            "{} gives {}, and the reference {}",
            clipped(&format!("{:?}", warning.program)),
            outcome(&warning.actual),
            outcome(&warning.expected)
        );
        text += &format!("   {}\n", paint(FAINT, &gives));
    }
    if !report.warnings.is_empty() {
        text.push('\n');
    }
    text.extend(report.notes.iter().map(|note| format!("note: {}\n", visible(note))));
    if !report.untested.is_empty() {
        let label = format!("{} never ran:", count(report.untested.len(), "rule"));
        text += &format!("{} {}\n", paint(CAUTION, &label), visible(&report.untested.join(", ")));
    }
    let warnings = if report.warnings.is_empty() {
        String::new()
    } else {
        format!(", {}", count(report.warnings.len(), "warning"))
    };
    let verdict = match report.verdict {
        Verdict::Pass => {
            format!("{}: {}{warnings}", paint(GOOD.bold(), "pass"), count(report.cases, "case"))
        }
        Verdict::Fail => {
            format!(
                "{}: {}{warnings}; {} of {} failed",
                paint(BAD.bold(), "fail"),
                count(report.findings.len(), "fault"),
                report.failed,
                count(report.cases, "case")
            )
        }
    };
    text + &format!("{verdict} ({}, --seed {})\n", visible(&report.language), report.seed)
}

fn clipped(line: &str) -> String {
    let shown: String = line.chars().take(WIDEST).collect();
    if shown.len() < line.len() { shown + "\u{2026}" } else { shown }
}

/// The end of a message, which is where a traceback names its exception.
fn last_lines(text: &str) -> Vec<String> {
    let skipped = text.lines().count().saturating_sub(MOST_LINES);
    let gap = (skipped > 0).then(|| format!("\u{2026} {}", count(skipped, "earlier line")));
    gap.into_iter().chain(text.lines().skip(skipped).map(|line| visible(&clipped(line)))).collect()
}

/// An outcome on one line. A line of output is quoted if it could be mistaken without.
pub fn outcome(outcome: &Outcome) -> String {
    let shown = |line: &String| {
        let is_clear =
            !line.is_empty() && line.trim() == line && !line.contains(", ") && line != "\"\"";
        if is_clear { clipped(line) } else { format!("{:?}", clipped(line)) }
    };
    let lines: Vec<String> = outcome.output.iter().take(MOST_LINES).map(shown).collect();
    let more = if outcome.output.len() > MOST_LINES { ", \u{2026}" } else { "" };
    let has_run = matches!(outcome.status, Status::Ok | Status::Error);
    let output = (!lines.is_empty() || (has_run && outcome.finals.is_empty()))
        .then(|| format!("output [{}{more}]", lines.join(", ")));
    let finals =
        outcome.finals.iter().map(|(name, value)| format!("{name} \"{}\"", clipped(value)));
    [outcome.status.to_string()]
        .into_iter()
        .chain(output)
        .chain(finals)
        .collect::<Vec<_>>()
        .join("  ")
}

fn finding(language: &Language, number: usize, finding: &Finding) -> String {
    let (first, others) = finding
        .rules
        .split_first()
        .map_or(("", &[][..]), |(first, others)| (first.as_str(), others));
    let others =
        if others.is_empty() { String::new() } else { format!("; also {}", others.join(", ")) };
    let kind = format!("{:?}", finding.kind).to_lowercase();
    let mut text = format!(
        "{} {}\n",
        paint(BAD.bold(), &format!("{number}. {first}")),
        paint(FAINT, &format!("({kind}, {}{others})", count(finding.cases, "case")))
    );
    text += &format!("   {}\n\n", paint(STRONG, &finding.explanation));
    let contrast =
        finding.passes.as_ref().map(|passes| contrasted(language, &finding.program, passes));
    let [program, passes] = contrast.map_or([None, None], |both| both.map(Some));
    text += &labelled(
        "program",
        program.map_or_else(|| program_lines(&finding.program), |it| marked(&it, BAD)),
    );
    text += &labelled("expected", [paint(GOOD, &outcome(&finding.expected))]);
    text += &labelled("actual", [paint(BAD, &outcome(&finding.actual))]);
    text += &labelled("message", finding.message.iter().flat_map(|message| last_lines(message)));
    text += &labelled("passes", passes.iter().flat_map(|it| marked(it, GOOD)));
    text += &labelled("pattern", finding.pattern.iter().flat_map(|it| program_lines(it)));
    text.extend(finding.also.iter().map(|it| labelled("fails too", program_lines(it))));
    text += &labelled("compiled", finding.compiled.iter().flat_map(|it| wrapped(it)));
    if let Some((target, wrong)) = language.target().zip(finding.target_step.as_ref()) {
        text += &labelled("its run", target_step(target, wrong));
    }
    if let Some(divergence) = finding
        .divergence
        .as_ref()
        .filter(|divergence| divergence.source == StepSource::Implementation)
    {
        text += &labelled(
            &format!("step {}", divergence.step),
            configuration_diff(language, divergence),
        );
    }
    if let Ok(rule) = language.rule_named(first) {
        let view = language.rule_view(rule);
        text += &labelled(
            "rule",
            [visible(&view.about)]
                .into_iter()
                .filter(|about| !about.is_empty())
                .chain(inference(&view)),
        );
    } else if let Some((sort, production)) = language.production_named(first) {
        let precedence =
            production.precedence.map(|words| format!("  ({words})")).unwrap_or_default();
        text += &labelled(
            "grammar",
            [format!("<{sort}> ::= {}{precedence}", formula(&production.syntax))],
        );
    }
    text + "\n"
}

/// A program whose changed stretches are coloured, and underlined with `^` for those who see no colour.
/// It is quoted, with escapes, if its whitespace would not show.
fn marked(stretches: &[Stretch<'_>], style: Style) -> Vec<String> {
    let whole: String = stretches.iter().map(|it| it.text).collect();
    let plain = program_lines(&whole);
    if whole.is_empty() {
        return plain;
    }
    let is_quoted = plain == [format!("{whole:?}")];
    let quote = if is_quoted { "\"" } else { "" };
    let mut lines = vec![(quote.to_owned(), " ".repeat(quote.len()))];
    for Stretch { text, is_changed } in stretches {
        let escaped = format!("{text:?}");
        let text = if is_quoted { &escaped[1..escaped.len() - 1] } else { text };
        for (index, part) in text.split('\n').enumerate() {
            lines.extend((index > 0).then(Default::default));
            let Some((line, marks)) = lines.last_mut() else { continue };
            *line += &if *is_changed { paint(style.bold(), part) } else { visible(part) };
            *marks += &if *is_changed { "^" } else { " " }.repeat(visible(part).chars().count());
        }
    }
    lines.last_mut().into_iter().for_each(|(line, _)| *line += quote);
    let with_marks = |(line, marks): (String, String)| {
        [line].into_iter().chain(marks.contains('^').then(|| paint(style, marks.trim_end())))
    };
    lines.into_iter().flat_map(with_marks).collect()
}

/// All of a target program, with its lines run together and broken again between words.
fn wrapped(program: &str) -> Vec<String> {
    const WIDTH: usize = 86;
    let mut lines: Vec<String> = Vec::new();
    for word in program.split_whitespace().map(visible) {
        match lines.last_mut().filter(|line| line.len() + word.len() < WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word),
        }
    }
    if lines.is_empty() { program_lines("") } else { lines }
}

fn target_step(
    target: &Language,
    TargetStep { step, before, after, .. }: &TargetStep,
) -> Vec<String> {
    let rule = after.rule.as_ref().and_then(|name| target.rule_named(name).ok());
    let about =
        rule.map(|it| &target.rules()[it]).map(|it| format!(", by {}. {}", it.name, it.about));
    let components =
        target.components().iter().filter_map(|name| Some((name, before.config.get(name)?)));
    [
        format!("is first seen to go wrong at step {step}{}", about.unwrap_or_default()),
        "It starts from:".to_owned(),
    ]
    .into_iter()
    .chain(components.map(|(name, value)| format!("  {name}: {}", clipped(value))))
    .map(|line| visible(line.trim_end()))
    .collect()
}

/// The two configurations after the step, in the components that the implementation gives.
fn configuration_diff(language: &Language, divergence: &Divergence) -> Vec<String> {
    let (own, given) =
        (divergence.expected.get(divergence.step - 1), divergence.actual.get(divergence.step - 1));
    let is_given = |name: &&String| given.is_none_or(|given| given.config.contains_key(*name));
    let lines = |step: Option<&Step>| match step {
        None => "(no such step)\n".to_owned(),
        Some(step) => {
            let rule = step
                .rule
                .as_ref()
                .or(own.and_then(|own| own.rule.as_ref()))
                .map(|rule| format!("rule: {}\n", visible(rule)));
            // A node of a derivation has the parts of its judgment, and not the configuration's.
            let parts = step.config.keys().filter(|it| !language.components().contains(it));
            let components = language
                .components()
                .iter()
                .chain(parts.filter(|it| own.is_some_and(|own| own.config.contains_key(*it))))
                .filter(is_given)
                .filter_map(|name| {
                    Some(format!("{name}: {}\n", visible(&clipped(step.config.get(name)?))))
                });
            rule.into_iter().chain(components).collect()
        }
    };
    let (expected, actual) = (lines(own), lines(given));
    let diff = TextDiff::from_lines(&expected, &actual);
    let changes =
        diff.iter_all_changes().map(|change| match (change.tag(), change.value().trim_end()) {
            (ChangeTag::Equal, line) => format!("  {line}"),
            (ChangeTag::Delete, line) => paint(GOOD, &format!("- {line}")),
            (ChangeTag::Insert, line) => paint(BAD, &format!("+ {line}")),
        });
    [paint(FAINT, "the configuration after it: - expected, + actual")]
        .into_iter()
        .chain(changes)
        .collect()
}
