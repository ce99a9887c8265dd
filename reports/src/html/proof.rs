//! Derivation trees whose branches fold.

use maud::{Markup, PreEscaped, html};
use rulebench_semantics::typeset::{Ending, Proof, ProofLine};
use rulebench_semantics::{Language, RuleSet};

use super::page::anchor;
use super::typeset::{self, formula};
use crate::text::one_line;

/// Browsers flatten elements nested deeper than 512, so deeper nodes are listed with their depths.
const DEEPEST: usize = 200;
const MOST_NODES: usize = 20_000;
/// A tree this small is shown whole at first; a larger one, down to `OPEN_DEPTH`.
const SMALL: usize = 60;
const OPEN_DEPTH: usize = 2;

pub(super) fn derivations(language: &Language, proofs: &[Proof]) -> Markup {
    let used: RuleSet =
        proofs.iter().flat_map(|proof| &proof.0).filter_map(|line| line.rule).collect();
    let mut room = MOST_NODES;
    html! {
        h2 { "Derivations" }
        p.aside { "Each judgment stands above the premises that it follows from. A rule's name leads to the rule." }
        div.controls { button #unfold { "Unfold all" } button #fold { "Fold all" } }
        @for Proof(lines) in proofs {
            @let shown = lines.len().min(room);
            @if shown > 0 { div.proof { (tree(&lines[..shown])) } }
            @if shown < lines.len() && room > 0 { p.verdict { "This page holds only the first " (MOST_NODES) " nodes." } }
            @let () = room -= shown;
        }
        h2 { "The rules that they use" }
        @for rule in used.iter().map(|rule| language.rule_view(rule)) { div id=(anchor("rule", &rule.name)) { (typeset::rule(&rule)) } }
        script { (PreEscaped(include_str!("proof.js"))) }
    }
}

/// Written without recursion, as a tree may be as deep as it is large.
fn tree(lines: &[ProofLine]) -> Markup {
    let (mut markup, mut open) = (String::new(), 0);
    for (index, line) in lines.iter().enumerate() {
        let depth = line.depth.min(DEEPEST);
        markup += &"</details>".repeat(open - depth);
        let has_premises =
            depth < DEEPEST && lines.get(index + 1).is_some_and(|next| next.depth > depth);
        open = depth + usize::from(has_premises);
        // The way to an error or a failure is never folded.
        let is_open = lines.len() <= SMALL || depth < OPEN_DEPTH || line.ending != Ending::Holds;
        markup += &match (has_premises, is_open) {
            (false, _) => html! { div.leaf { (node(line)) } }.into_string(),
            (true, true) => format!("<details open>{}", html! { summary { (node(line)) } }.0),
            (true, false) => format!("<details>{}", html! { summary { (node(line)) } }.0),
        };
    }
    PreEscaped(markup + &"</details>".repeat(open))
}

fn node(line: &ProofLine) -> Markup {
    html! {
        @if line.depth > DEEPEST { span.aside { (line.depth) " " } }
        a.tag.error[line.ending == Ending::Error].missing[line.ending == Ending::Missing]
            href=[line.rule.map(|_| format!("#{}", anchor("rule", &line.label)))] { (one_line(&line.label)) }
        (formula(&line.conclusion))
    }
}
