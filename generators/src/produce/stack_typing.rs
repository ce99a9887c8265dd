//! Recognises typing rules for a stack, and holds what is learnt about them.

use std::sync::OnceLock;

use rulebench_semantics::core::{Expr, Judgment, JudgmentId, NonterminalId, Type};
use rulebench_semantics::syntax::{Choice, Grammar, Slot};
use rulebench_semantics::{Head, Language, Tree};

/// The two judgments. In their lists of types, the top of the stack comes last.
pub(crate) struct StackTyping {
    /// Its subject is one instruction, and its two outputs are what that takes and gives.
    pub effect: JudgmentId,
    /// Its subject is a list of instructions, and it has no outputs.
    pub body: JudgmentId,
    /// The inputs of `body` that are the stack before and after.
    pub stacks: [usize; 2],
    pub instructions: NonterminalId,
    pub type_sort: NonterminalId,
    /// Every type that a program can write.
    pub types: Vec<Tree>,
    /// Those that the patterns of rules and functions ask for.
    pub strings: Vec<Tree>,
    /// These are found when first needed.
    pub operations: OnceLock<Vec<Operation>>,
    pub frames: OnceLock<Vec<Frame>>,
    /// By operation: the effects that it was seen to have in the frames.
    pub habits: OnceLock<Vec<Vec<Effect>>>,
    /// By type: a constant for each boundary value.
    pub boundaries: OnceLock<Vec<Vec<Tree>>>,
}

/// A program that is accepted, with a hole for each sequence.
pub(crate) struct Frame {
    pub program: Tree,
    pub goals: Vec<Goal>,
}

/// What the sequence in a hole must do.
#[derive(Clone)]
pub(crate) struct Goal {
    pub hole: usize,
    pub before: Vec<Tree>,
    pub after: Vec<Tree>,
    /// All the inputs of the judgment about it.
    pub context: Vec<Tree>,
    /// A hash of those that are neither the hole nor a stack.
    pub context_hash: u64,
}

/// What an instruction does to the stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Effect {
    pub takes: Vec<Tree>,
    /// None if control does not go on, so that anything may follow.
    pub gives: Option<Vec<Tree>>,
}

/// One form of instruction.
pub(crate) struct Operation {
    pub head: Head,
    /// Its effect in any context and on any stack, if it needs no context.
    pub pure: Option<Effect>,
    /// Whether some rule makes it an error.
    pub is_partial: bool,
    /// Whether it holds a sequence.
    pub nests: bool,
}

impl Operation {
    /// Whether it only pushes a value of this type.
    pub fn is_literal_of(&self, wanted: &Tree) -> bool {
        self.pure.as_ref().is_some_and(|it| it.takes.is_empty() && it.gives_just(wanted))
    }
}

impl Effect {
    pub fn gives_just(&self, wanted: &Tree) -> bool {
        self.gives.as_deref() == Some(std::slice::from_ref(wanted))
    }
}

impl StackTyping {
    pub fn among(language: &Language, judgments: &[JudgmentId]) -> Option<StackTyping> {
        let all = || judgments.iter().map(|&id| (id, &language.judgments()[id]));
        let grammar = language.grammar();
        let written = |sort: &Type| {
            let name = language.signature().describe(sort);
            NonterminalId::find(&grammar.sorts, |it| it.name == name)
        };
        let listed = |sort: &Type| if let Type::List(of) = sort { written(of) } else { None };
        let is_effect = |it: &Judgment| matches!(&it.outputs[..], [a, b] if a.sort == b.sort && matches!(a.sort, Type::List(_)));
        let (effect, declared) = all().find(|(_, it)| is_effect(it))?;
        let instructions = written(&declared.inputs[declared.subject].sort)?;
        all().find_map(|(body, it)| {
            let sort_at = |input: usize| listed(&it.inputs[input].sort);
            (it.outputs.is_empty() && sort_at(it.subject) == Some(instructions)).then_some(())?;
            let lists =
                (0..it.inputs.len()).filter(|&at| at != it.subject && sort_at(at).is_some());
            let stacks: [usize; 2] = lists.collect::<Vec<_>>().try_into().ok()?;
            let type_sort = sort_at(stacks[0])?;
            let constant = |choice: &Choice| match *choice {
                Choice::Node(head) if grammar.fields(head).is_empty() => {
                    Some(Tree::Node(head, Vec::new().into()))
                }
                _ => None,
            };
            let types = grammar.choices(type_sort).iter().map(constant).collect::<Option<_>>()?;
            let (operations, frames, habits, boundaries) = Default::default();
            Some(StackTyping {
                effect,
                body,
                stacks,
                instructions,
                type_sort,
                types,
                strings: strings_in_patterns(language),
                operations,
                frames,
                habits,
                boundaries,
            })
        })
    }

    pub fn is_sequence(&self, grammar: &Grammar, slot: &Slot) -> bool {
        is_list_of(grammar, slot, self.instructions)
    }

    pub fn is_annotation(&self, grammar: &Grammar, slot: &Slot) -> bool {
        is_list_of(grammar, slot, self.type_sort)
    }
}

fn strings_in_patterns(language: &Language) -> Vec<Tree> {
    let (semantics, mut found) = (language.semantics(), Vec::new());
    let rules = semantics.rules.iter().map(|it| &it.clause);
    for pattern in semantics.functions.iter().flatten().chain(rules).flat_map(|it| &it.inputs) {
        pattern.any(&mut |part| {
            if let Expr::String(text) = part {
                found.push(Tree::Text(text.clone()));
            }
            false
        });
    }
    found
}

/// Whether the slot holds a list of the sort, be that inside some punctuation.
fn is_list_of(grammar: &Grammar, slot: &Slot, sort: NonterminalId) -> bool {
    match slot {
        Slot::List(element, ..) => **element == Slot::Sort(sort),
        Slot::Sort(own) => {
            matches!(grammar.choices(*own), [Choice::Other(Slot::List(element, ..))] if **element == Slot::Sort(sort))
        }
        Slot::Token(_) => false,
    }
}
