//! A derivation tree, typeset.

use super::formula::{Formula, Role};
use crate::core::{ELISION, Expr, Head, RuleId, sketch};
use crate::language::Language;
use crate::solver::{Derivation, Value, Verdict, layer};

/// The nodes of a derivation, each before its premises.
#[derive(Clone, Debug)]
pub struct Proof(pub Vec<ProofLine>);

/// One judgment or step of a derivation.
#[derive(Clone, Debug)]
pub struct ProofLine {
    /// How many nodes lie between it and the root, which has 0.
    pub depth: usize,
    /// Its rule, if it has one.
    pub rule: Option<RuleId>,
    /// Its rule's name, or what it has in place of a rule.
    pub label: String,
    /// What it says.
    pub conclusion: Formula,
    /// How it ends.
    pub ending: Ending,
}

/// How a node of a derivation ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With its results.
    Holds,
    /// With the language's own error.
    Error,
    /// With none: no rule applies, or a limit was passed.
    Missing,
}

/// So that a line of a tree stays a line: its terms are shown whole further up, where they are smaller.
const PARTS_SHOWN: usize = 40;

/// An environment stands in every node, so each of its values gets little room.
fn environment(map: &Value) -> Expr {
    const ENTRIES: usize = 8;
    const PARTS_OF_A_VALUE: usize = 12;
    let is_small = |part: &Value| part.descendants().nth(PARTS_OF_A_VALUE).is_none();
    let shown =
        |part: &Value| sketch(part.clone(), layer, if is_small(part) { PARTS_SHOWN } else { 1 });
    let mut entries: Vec<Expr> = map.children().iter().take(2 * ENTRIES).map(shown).collect();
    entries.resize(map.children().len().min(2 * ENTRIES + 2), Expr::Name(ELISION.into()));
    Expr::Node(Head::MAP, entries)
}

impl Language {
    /// The whole tree.
    pub fn proof(&self, root: &Derivation) -> Proof {
        let (mut lines, mut pending) = (Vec::new(), vec![(root, 0)]);
        while let Some((node, depth)) = pending.pop() {
            pending.extend(node.premises.iter().rev().map(|premise| (&**premise, depth + 1)));
            let label = match node.verdict {
                Verdict::By(rule) | Verdict::PassesOn(rule) => self.rule_name(rule),
                Verdict::PassesOnEarly => "error in a premise",
                Verdict::FailsAt(..) | Verdict::NoRule => "no rule applies",
                Verdict::Unfinished | Verdict::Assumed => "unfinished",
            };
            let ending = match (node.is_complete(), node.error()) {
                (false, _) => Ending::Missing,
                (_, Some(_)) => Ending::Error,
                (_, None) => Ending::Holds,
            };
            let (rule, label) =
                (node.rule().filter(|it| it.index() < self.rules().len()), label.to_owned());
            lines.push(ProofLine { depth, rule, label, conclusion: self.conclusion(node), ending });
        }
        Proof(lines)
    }

    /// Of any rule that a run may use. Those that only a reading or a mistake adds have no name of their own.
    pub(crate) fn rule_name(&self, rule: RuleId) -> &str {
        self.rules().get(rule.index()).map_or("(reading)", |rule| &rule.name)
    }

    /// What a node says, or asks if it has no results.
    pub(crate) fn conclusion(&self, node: &Derivation) -> Formula {
        let shown = |value: &Value| match value.head() {
            Head::MAP => environment(value),
            _ => sketch(value.clone(), layer, PARTS_SHOWN),
        };
        let (inputs, mut results): (Vec<Expr>, Vec<Expr>) =
            (node.inputs.iter().map(shown).collect(), node.results.iter().map(shown).collect());
        self.formula(|set| match node.judgment {
            Some(judgment) => {
                if let Some(error) = node.error() {
                    results[0] = Expr::Node(Head::CONS, vec![shown(error), Expr::NIL]);
                }
                set.judgment(judgment, &inputs, &results);
            }
            None if results.is_empty() => {
                _ = set.state(&inputs).push(Role::Symbol, "\u{27f6}").push(Role::Symbol, "?")
            }
            None => _ = set.state(&inputs).push(Role::Symbol, "\u{27f6}").state(&results),
        })
    }
}
