//! The page of a test suite's coverage.

use maud::{Markup, html};
use rulebench_generators::{Coverage, MutantCoverage, RuleCoverage};
use rulebench_semantics::Language;
use rulebench_semantics::typeset::RuleView;

use super::page::{anchor, page};
use super::typeset::formula;
use super::verbatim::{program, prose};
use crate::handout::groups;
use crate::text::{counted, one_line};

/// The fewest programs for each heat from 0, and its label.
const HEATS: [(usize, &str); 4] = [(0, "none"), (1, "1–2"), (3, "3–9"), (10, "10 or more")];

/// A heat map of the rules and their premises, a program for each gap, and the surviving mutants.
pub fn coverage(language: &Language, coverage: &Coverage) -> String {
    let views: Vec<RuleView> = language.rule_ids().map(|id| language.rule_view(id)).collect();
    let (killable, equivalent): (Vec<_>, Vec<_>) =
        coverage.survivors.iter().partition(|survivor| survivor.program.is_some());
    let with_gaps: Vec<_> =
        views.iter().zip(&coverage.by_rule).filter(|(_, it)| has_gap(it)).collect();
    let body = html! {
        div.figures {
            (figure("rules used", coverage.rules.covered, coverage.rules.total))
            (figure("ways for a premise to hold or fail", coverage.premises.covered, coverage.premises.total))
            (figure("killable mutants killed", coverage.mutants.killed, coverage.mutants.killable))
        }
        p {
            "The suite has " (counted(coverage.programs, "program")) "."
            @if coverage.open > 0 {
                " Those that depend on an open point (" (coverage.open) ") cover rules, but kill no mutant."
            }
            " It kills " (coverage.mutants.killed) " of all " (counted(coverage.mutants.total, "mutant")) "."
        }
        nav aria-label="Contents" {
            a href="#map" { "Rules and premises" } a href="#gaps" { "Gaps" } a href="#survivors" { "Surviving mutants" }
            @if !equivalent.is_empty() { a href="#equivalent" { "Possibly equivalent" } }
        }
        section #map { h2 { "Rules and premises" } (heat_map(&views, &coverage.by_rule)) }
        section #gaps {
            h2 { "Gaps" }
            @if with_gaps.is_empty() { p { "Every rule is used, and no program was found that takes a premise a new way." } }
            @else { p.aside { "Add the program beside a gap to close it." } }
            @for (view, rule) in with_gaps { (gaps(view, rule)) }
        }
        section #survivors {
            h2 { "Surviving mutants " span.tag { (killable.len()) } }
            @if killable.is_empty() { p { "The suite kills every mutant that a program was found for." } }
            @else { p.aside { "An implementation with one of these faults passes the suite. The program beside it would catch it." } }
            @for survivor in killable { (mutant(survivor)) }
        }
        @if !equivalent.is_empty() {
            section #equivalent {
                h2 { "No program found " span.tag { (equivalent.len()) } }
                p.aside { "No program was found that tells these mutants from the reference. There may be none. " (coverage.search) }
                @if let Some(warning) = coverage.search.warning() { p { "Warning: " (warning) "." } }
                @for survivor in equivalent { (mutant(survivor)) }
            }
        }
    };
    page("Coverage", language.name(), language.title(), body)
}

fn figure(label: &str, part: usize, whole: usize) -> Markup {
    html! {
        label { span { strong { (part) } " of " (whole) } meter value=(part) max=(whole) {} span.aside { (label) } }
    }
}

fn has_gap(rule: &RuleCoverage) -> bool {
    rule.programs == 0
        || rule.premises.iter().any(|it| it.to_hold.is_some() || it.to_fail.is_some())
}

fn heat_map(views: &[RuleView], by_rule: &[RuleCoverage]) -> Markup {
    html! {
        p.legend {
            "Programs that use a rule: "
            @for (heat, (_, label)) in HEATS.iter().enumerate() { span data-heat=(heat) { (label) } " " }
            br;
            "Each premise should both hold and fail in some run: ✓ it did; ✗ a gap; ? no program was found in which it does."
        }
        @for group in groups(views) {
            @if let Some(name) = group.name { h3 { (one_line(name)) } }
            ul.heat {
                @for (id, view) in group.rules { @if let Some(rule) = by_rule.get(id) { (tile(view, rule)) } }
            }
        }
    }
}

fn tile(view: &RuleView, rule: &RuleCoverage) -> Markup {
    let heat = HEATS.iter().rposition(|(fewest, _)| rule.programs >= *fewest).unwrap_or(0);
    let way = |verb: &str, is_seen: bool, closing: &Option<String>| {
        html! {
            @if is_seen { span { "✓ " (verb) } }
            @else if closing.is_some() { strong.bad { "✗ never " (verb) } }
            @else { span.aside { "? never " (verb) } }
        }
    };
    html! {
        li data-heat=(heat) {
            div.tile {
                @if has_gap(rule) { a href={ "#" (anchor("gap", &rule.name)) } { (one_line(&rule.name)) } }
                @else { span { (one_line(&rule.name)) } }
                " " span.count { @if rule.programs == 0 { "✗ " } (rule.programs) }
            }
            @for (typeset, premise) in view.premises.iter().zip(&rule.premises) {
                div.premise {
                    (formula(typeset))
                    div { (way("held", premise.held, &premise.to_hold)) " " (way("failed", premise.failed, &premise.to_fail)) }
                }
            }
        }
    }
}

fn gaps(view: &RuleView, rule: &RuleCoverage) -> Markup {
    let name = html! { strong { (one_line(&rule.name)) } };
    html! {
        div id=(anchor("gap", &rule.name)) {
            @if rule.programs == 0 {
                div.pair {
                    div { (name) " is never used." div.aside { (prose(&view.about)) } }
                    @match &rule.suggestion {
                        Some(text) => (program(text)),
                        None => p.absent { "No program was found that uses it." },
                    }
                }
            }
            @for (typeset, premise) in view.premises.iter().zip(&rule.premises) {
                @for (verb, closing) in [("holds", &premise.to_hold), ("fails", &premise.to_fail)] {
                    // Every premise holds in the program that is suggested for an unused rule.
                    @if let Some(text) = closing.as_ref().filter(|_| verb == "fails" || rule.suggestion.is_none()) {
                        div.pair { div { "In " (name) ", " (formula(typeset)) " never " (verb) "." } (program(text)) }
                    }
                }
            }
        }
    }
}

fn mutant(mutant: &MutantCoverage) -> Markup {
    html! {
        div.pair {
            div { (prose(&mutant.description)) div.aside { (one_line(&mutant.name)) } }
            @if let Some(text) = &mutant.program { (program(text)) }
        }
    }
}
