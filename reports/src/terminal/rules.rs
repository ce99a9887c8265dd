//! A language's definition, with each rule's premises above a bar.

use rulebench_semantics::Language;
use rulebench_semantics::typeset::{Formula, Role, RuleView};

use super::{CODE, FAINT, STRONG, paint, visible};
use crate::handout::{DESCENDS, FOUND, failure_of};

pub(super) fn formula(formula: &Formula) -> String {
    let piece = |piece: &rulebench_semantics::typeset::Piece| {
        let text = match piece.role {
            Role::Code => paint(CODE, &piece.text),
            Role::Sort => format!("<{}>", visible(&piece.text)),
            _ => visible(&piece.text),
        };
        if piece.spaced { format!(" {text}") } else { text }
    };
    formula.0.iter().map(piece).collect()
}

/// The premises, the bar with the rule's name, and the conclusion.
pub(super) fn inference(rule: &RuleView) -> Vec<String> {
    const BETWEEN: &str = "    ";
    let width = |formula: &Formula| formula.to_string().chars().count();
    let above = rule
        .premises
        .iter()
        .map(|premise| width(premise) + BETWEEN.len())
        .sum::<usize>()
        .saturating_sub(BETWEEN.len());
    let bar = above.max(width(&rule.conclusion));
    let centred = |width: usize, text: String| format!("{}{text}", " ".repeat((bar - width) / 2));
    let premises = (above > 0).then(|| {
        centred(above, rule.premises.iter().map(formula).collect::<Vec<_>>().join(BETWEEN))
    });
    let name = format!(
        "({}){}",
        rule.name,
        if rule.otherwise { ", if no other rule applies" } else { "" }
    );
    let bar_line = format!("{} {}", paint(FAINT, &"\u{2500}".repeat(bar)), paint(STRONG, &name));
    premises
        .into_iter()
        .chain([bar_line, centred(width(&rule.conclusion), formula(&rule.conclusion))])
        .chain(
            rule.errors
                .iter()
                .map(|it| format!("{} {}", paint(FAINT, &failure_of(it)), formula(&it.error))),
        )
        .collect()
}

/// The grammar, the rules, the equations, the errata and the open points.
pub fn rules(language: &Language) -> String {
    let manual = language.manual();
    let mut lines = vec![format!("{}  {}", paint(STRONG, &manual.name), visible(&manual.title))];
    let mut section = |title: &str, body: Vec<String>| {
        if !body.is_empty() {
            lines.extend([String::new(), paint(STRONG, title)]);
            lines.extend(
                body.into_iter()
                    .map(|line| if line.is_empty() { line } else { format!("  {line}") }),
            );
        }
    };
    let mut grammar = Vec::new();
    for sort in &manual.grammar {
        for (index, production) in sort.productions.iter().enumerate() {
            let left = if index == 0 { format!("<{}> ::=", sort.name) } else { "|".to_owned() };
            let precedence = production
                .precedence
                .as_ref()
                .map(|words| paint(FAINT, &format!("  ({words})")))
                .unwrap_or_default();
            grammar.push(format!("{left:>18} {}{precedence}", formula(&production.syntax)));
        }
    }
    grammar.extend(
        manual
            .tokens
            .iter()
            .map(|(name, pattern)| format!("{:>18} {}", format!("<{name}>   ="), visible(pattern))),
    );
    section("Grammar", grammar);
    let outline = [
        visible(&format!("\u{27e8}{}\u{27e9}", manual.configuration.join(", "))),
        format!("starts as {}", formula(&manual.start)),
    ];
    let judgments = manual.judgments.iter().flat_map(|judgment| {
        let forms = judgment.forms.iter().map(formula).collect::<Vec<_>>().join(",  or just  ");
        let about =
            (!judgment.about.is_empty()).then(|| format!("  {}", paint(FAINT, &judgment.about)));
        [format!("{}:  {forms}", visible(&judgment.name))].into_iter().chain(about)
    });
    let has_errors = manual.rules.iter().any(|rule| !rule.errors.is_empty());
    section("Judgments", judgments.chain(has_errors.then(|| paint(FAINT, FOUND))).collect());
    section("A run derives, in turn", manual.main.iter().map(formula).collect());
    if !manual.configuration.is_empty() {
        section(
            "Configuration",
            outline.into_iter().chain(manual.abbreviations.iter().map(formula)).collect(),
        );
    }
    for group in manual.rules.chunk_by(|a, b| a.group == b.group) {
        let part = group[0].part.map(|part| format!(" (part {part})")).unwrap_or_default();
        let body = group.iter().flat_map(|rule| {
            let about = (!rule.about.is_empty()).then(|| paint(FAINT, &rule.about));
            [String::new()].into_iter().chain(about).chain(inference(rule))
        });
        section(&format!("{}{part}", group[0].group.as_deref().unwrap_or("Rules")), body.collect());
    }
    let functions = manual.functions.iter().flat_map(|function| {
        [String::new(), paint(FAINT, &function.about)]
            .into_iter()
            .chain(function.equations.iter().map(formula))
            .chain(function.descends.then(|| paint(FAINT, DESCENDS)))
    });
    section("Functions", functions.collect());
    let about = |rules: &[String]| {
        if rules.is_empty() { String::new() } else { format!("{}: ", rules.join(", ")) }
    };
    section(
        "Errata",
        manual
            .errata
            .iter()
            .map(|erratum| visible(&format!("- {}{}", about(&erratum.rules), erratum.note)))
            .collect(),
    );
    section(
        "Open points",
        manual
            .open
            .iter()
            .map(|point| {
                visible(&format!(
                    "- {}: {} The reference: {}",
                    point.name, point.question, point.reference
                ))
            })
            .collect(),
    );
    lines.join("\n") + "\n"
}
