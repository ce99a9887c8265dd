//! The page of a language's definition.

use maud::{Markup, html};
use rulebench_semantics::typeset::{Manual, RuleView};
use rulebench_semantics::{Language, OpenPoint};

use super::page::{anchor, page};
use super::typeset::{equations, formula, function, inference, productions};
use super::verbatim::{names, program, prose};
use crate::handout::{FOUND, Group, groups};
use crate::text::one_line;

/// The grammar, the rules, the equations, the errata and the open points, set as a handout.
///
/// The rule `sub` is at `#rule-sub`, and the open point `p` at `#open-p`.
pub fn rules(language: &Language) -> String {
    let manual = language.manual();
    let sections = [
        ("grammar", "Grammar", Some(grammar(&manual))),
        ("judgments", "Judgments", (!manual.judgments.is_empty()).then(|| judgments(&manual))),
        (
            "configurations",
            "Configurations",
            (!manual.configuration.is_empty()).then(|| configurations(&manual)),
        ),
        ("rules", "Rules", Some(all_rules(&manual))),
        ("functions", "Functions", (!manual.functions.is_empty()).then(|| functions(&manual))),
        ("errata", "Errata", (!manual.errata.is_empty()).then(|| errata(&manual))),
        ("open", "Open points", (!manual.open.is_empty()).then(|| open_points(&manual.open))),
    ];
    let present =
        || sections.iter().filter_map(|(id, title, body)| Some((id, title, body.as_ref()?)));
    let body = html! {
        nav aria-label="Contents" { @for (id, title, _) in present() { a href={ "#" (id) } { (title) } } }
        @for (id, title, body) in present() { section id=(id) { h2 { (title) } (body) } }
    };
    page("Language definition", &manual.name, &manual.title, body)
}

fn grammar(manual: &Manual) -> Markup {
    let has_levels =
        manual.grammar.iter().flat_map(|sort| &sort.productions).any(|it| it.precedence.is_some());
    html! {
        p.aside {
            "The language's own text is set " span.formula { code { "like this" } }
            ". The marks ?, * and + mean at most one, any number and at least one."
            @if has_levels { " A higher level binds more tightly." }
        }
        table.grammar {
            @for sort in &manual.grammar { (productions(&sort.name, &sort.productions)) }
            @for (name, pattern) in &manual.tokens {
                tr.first {
                    td.formula { "\u{27e8}" i { (one_line(name)) } "\u{27e9}" }
                    td.formula { "::=" }
                    td { code { (one_line(pattern)) } }
                    td.aside { "regular expression" }
                }
            }
        }
    }
}

fn judgments(manual: &Manual) -> Markup {
    html! {
        @for judgment in &manual.judgments {
            p {
                strong { (one_line(&judgment.name)) } ": "
                @for (index, form) in judgment.forms.iter().enumerate() { @if index > 0 { ", or just " } (formula(form)) }
                @if !judgment.about.is_empty() { br; (prose(&judgment.about)) }
            }
        }
        @if manual.rules.iter().any(|rule| !rule.errors.is_empty()) { p.aside { (prose(FOUND)) } }
        @if !manual.main.is_empty() { p { "A run derives, in turn:" } (equations(&manual.main)) }
    }
}

fn configurations(manual: &Manual) -> Markup {
    html! {
        p {
            "A configuration is "
            span.formula { "\u{27e8}" i { (one_line(&manual.configuration.join(", "))) } "\u{27e9}" }
            ". A run starts from " (formula(&manual.start)) "."
        }
        @if !manual.abbreviations.is_empty() {
            p { "The rules use these abbreviations:" }
            (equations(&manual.abbreviations))
        }
    }
}

fn all_rules(manual: &Manual) -> Markup {
    let groups = groups(&manual.rules);
    html! {
        @for group in &groups {
            @if group.name.is_some() || group.part.is_some() || groups.len() > 1 {
                h3 { (one_line(group.name.unwrap_or("Other rules"))) (part(group.part)) }
            }
            @for (_, rule) in &group.rules { (listed_rule(manual, group, rule)) }
        }
    }
}

fn part(part: Option<u32>) -> Markup {
    html! { @if let Some(part) = part { " " span.tag { "part " (part) } } }
}

fn listed_rule(manual: &Manual, group: &Group<'_>, rule: &RuleView) -> Markup {
    let errata = manual.errata.iter().enumerate();
    html! {
        figure.rule id=(anchor("rule", &rule.name)) {
            (inference(rule, link(&rule.name)))
            figcaption {
                (prose(&rule.about))
                @if rule.error { " " span.tag { "error" } }
                (part(group.own_part(rule)))
                @for (index, _) in errata.filter(|(_, erratum)| erratum.rules.contains(&rule.name)) {
                    " " a.tag href={ "#erratum-" (index + 1) } { "erratum " (index + 1) }
                }
            }
        }
    }
}

fn link(rule: &str) -> Markup {
    html! { a href={ "#" (anchor("rule", rule)) } { (one_line(rule)) } }
}

fn functions(manual: &Manual) -> Markup {
    html! {
        p.aside { "The first equation that applies is taken." }
        @for each in &manual.functions {
            h3 id=(anchor("function", &each.name)) { (one_line(&each.name)) }
            (function(each))
        }
    }
}

fn errata(manual: &Manual) -> Markup {
    html! {
        p.aside { "Where this definition departs from its handout." }
        ol {
            @for (index, erratum) in manual.errata.iter().enumerate() {
                li id={ "erratum-" (index + 1) } {
                    @for (index, name) in erratum.rules.iter().enumerate() {
                        @if manual.rules.iter().any(|rule| rule.name == *name) { (link(name)) }
                        @else { (one_line(name)) }
                        @if index + 1 < erratum.rules.len() { ", " } @else { ": " }
                    }
                    (prose(&erratum.note))
                }
            }
        }
    }
}

fn open_points(points: &[OpenPoint]) -> Markup {
    html! {
        p.aside { "What the handout does not fix. Nobody is failed on a point until it is settled." }
        @for point in points {
            @let readings: Vec<_> = point.readings.iter().map(|it| it.name.clone()).collect();
            h3 id=(anchor("open", &point.name)) { (one_line(&point.name)) }
            p {
                (prose(&point.question)) br;
                span.aside { "The reference: " } (prose(&point.reference))
                @if !readings.is_empty() { br; span.aside { "Other readings: " } (names(&readings)) }
            }
            @for example in &point.examples { (program(example)) }
        }
    }
}
