//! Formulas, rules, productions and equations as markup.

use maud::{Markup, html};
use rulebench_semantics::typeset::{Formula, FunctionView, Piece, Production, Role, RuleView};

use super::verbatim::prose;
use crate::handout::{ARROW, DESCENDS, Metavariable, failure_of};
use crate::text::one_line;

/// A line of mathematics, which breaks before an arrow if it must break.
pub(crate) fn formula(formula: &Formula) -> Markup {
    let is_arrow = |piece: &Piece| piece.role == Role::Symbol && piece.text == ARROW;
    html! {
        span.formula {
            @for side in formula.0.chunk_by(|_, next| !is_arrow(next)) {
                @if side.first().is_some_and(|first| first.spaced) { " " }
                span.side {
                    @for (index, each) in side.iter().enumerate() {
                        @if each.spaced && index > 0 { " " }
                        (piece(each))
                    }
                }
            }
        }
    }
}

fn piece(piece: &Piece) -> Markup {
    let text = one_line(&piece.text);
    html! {
        @match piece.role {
            Role::Variable => {
                @let Metavariable { stem, subscript, primes } = Metavariable::new(&text);
                var {
                    (stem)
                    @if !subscript.is_empty() { sub { (subscript) } }
                    ("\u{2032}".repeat(primes))
                }
            }
            Role::Code => code { (text) },
            Role::Function => span.function { (text) },
            Role::Sort => { "\u{27e8}" i { (text) } "\u{27e9}" }
            Role::Symbol => @match text.as_str() {
                "-" => "\u{2212}",
                "[" => "[\u{200a}",
                "]" => "\u{200a}]",
                _ => (text),
            },
        }
    }
}

/// Premises above a bar, the conclusion below it, and `name` beside it.
pub(crate) fn inference(rule: &RuleView, name: Markup) -> Markup {
    html! {
        div.inference.error[rule.error] {
            div.premises {
                @for premise in &rule.premises { (formula(premise)) " " }
                @if rule.otherwise { span.otherwise { "no other rule applies" } }
            }
            div.bar {}
            div.name { (name) }
            div.conclusion { (formula(&rule.conclusion)) }
            @if !rule.errors.is_empty() {
                div.failures { @for each in &rule.errors { div { span.aside { (failure_of(each)) } " " (formula(&each.error)) } } }
            }
        }
    }
}

/// A rule with its description, for a page that quotes it.
pub(crate) fn rule(rule: &RuleView) -> Markup {
    html! {
        figure.quoted {
            (inference(rule, html! { (one_line(&rule.name)) }))
            figcaption { (prose(&rule.about)) }
        }
    }
}

/// Alternatives of a sort, as rows of a table with the class `grammar`.
pub(crate) fn productions(sort: &str, productions: &[Production]) -> Markup {
    html! {
        @for (index, production) in productions.iter().enumerate() {
            tr.first[index == 0] {
                td.formula { @if index == 0 { "\u{27e8}" i { (one_line(sort)) } "\u{27e9}" } }
                td.formula { @if index == 0 { "::=" } @else { "|" } }
                td { @if production.syntax.0.is_empty() { "ε" } @else { (formula(&production.syntax)) } }
                td.aside {
                    @if production.name != sort { (one_line(&production.name)) }
                    @if let Some(precedence) = &production.precedence { " (" (precedence) ")" }
                }
            }
        }
    }
}

/// A function's description and equations.
pub(crate) fn function(function: &FunctionView) -> Markup {
    html! {
        @if !function.about.is_empty() { p { (prose(&function.about)) } }
        (equations(&function.equations))
        @if function.descends { p.aside { (DESCENDS) } }
    }
}

/// Formulas, one below another.
pub(crate) fn equations(equations: &[Formula]) -> Markup {
    html! { ul.equations { @for equation in equations { li { (formula(equation)) } } } }
}
