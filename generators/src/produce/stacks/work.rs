//! The making of one program, and the questions that it puts to the solver.

use std::hash::BuildHasher;
use std::rc::Rc;

use rulebench_semantics::core::Type;
use rulebench_semantics::solver::{
    Derivation, Solver, Verdict, as_program, hole, hole_number, of_program,
};
use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{Head, Limits, Tree};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::produce::generator::Generator;
use crate::produce::random::Random;
use crate::produce::stack_typing::{Effect, Goal, StackTyping};

pub(super) struct Work<'a> {
    pub generator: &'a Generator<'a>,
    pub typing: &'a StackTyping,
    pub random: &'a mut Random,
    /// The types that a list of types is likely to be.
    pub wanted: Vec<Tree>,
    /// Faults hide where operands are equal.
    pub last_literal: Option<Tree>,
    /// What frames have become, when given other results.
    pub retyped: FxHashMap<(Tree, Vec<Tree>), Tree>,
    /// By type: an instruction that gives the value in its holes, and the numbers of those.
    pub wrappers: FxHashMap<Tree, Vec<(Tree, Vec<usize>)>>,
    /// What the solver has said of an instruction without holes: by context, and by operand if it has no fields.
    pub effects: FxHashMap<(u64, Tree, Option<Tree>), Option<Effect>>,
    /// By form: how often in a row the rules have refused it, or none if they have once allowed it.
    pub refusals: FxHashMap<Head, Option<usize>>,
    holes: usize,
}

/// Above the numbers of the holes in any frame.
const FIRST_HOLE: usize = 1 << 20;

pub(super) fn list(elements: Vec<Tree>) -> Tree {
    Tree::List(elements.into())
}

pub(super) fn has_holes(tree: &Tree) -> bool {
    tree.descendants().any(|part| part.head() == Head::HOLE)
}

pub(super) fn filled(skeleton: &Tree, number: usize, sequence: &[Tree]) -> Tree {
    skeleton.rewrite(&mut |part| {
        if hole_number(&part) == Some(number) { list(sequence.to_vec()) } else { part }
    })
}

/// With an empty sequence in each hole.
pub(super) fn emptied(skeleton: &Tree) -> Tree {
    skeleton.rewrite(&mut |part| if hole_number(&part).is_some() { list(Vec::new()) } else { part })
}

impl<'a> Work<'a> {
    pub fn new(generator: &'a Generator<'a>, random: &'a mut Random) -> Option<Self> {
        let typing = generator.stack_typing()?;
        Some(Work {
            generator,
            typing,
            random,
            wanted: Vec::new(),
            last_literal: None,
            retyped: FxHashMap::default(),
            wrappers: FxHashMap::default(),
            effects: FxHashMap::default(),
            refusals: FxHashMap::default(),
            holes: FIRST_HOLE,
        })
    }

    pub fn hole(&mut self) -> Tree {
        self.holes += 1;
        hole(self.holes)
    }

    fn solver(&self) -> Solver<'a> {
        let language = self.generator.language;
        language.solver(language.reference(), Limits::small(10_000))
    }

    /// The goal of each hole, if the program is accepted.
    pub fn goals(&self, frame: &Tree) -> Option<Vec<Goal>> {
        Some(self.goals_in(&self.solver().derive_first(of_program(frame)).ok()??))
    }

    fn goals_in(&self, root: &Rc<Derivation>) -> Vec<Goal> {
        let subject = self.generator.language.judgments()[self.typing.body].subject;
        let (mut goals, mut pending) = (Vec::new(), vec![root]);
        while let Some(node) = pending.pop() {
            pending.extend(node.premises.iter().rev());
            if node.verdict == Verdict::Assumed
                && node.judgment == Some(self.typing.body)
                && let Some(hole) = hole_number(&node.inputs[subject])
            {
                let [before, after] =
                    self.typing.stacks.map(|it| as_program(&node.inputs[it]).children().to_vec());
                let is_context = |it: &usize| *it != subject && !self.typing.stacks.contains(it);
                let parts = (0..node.inputs.len()).filter(is_context).map(|it| &node.inputs[it]);
                let context_hash = FxBuildHasher.hash_one(parts.collect::<Vec<_>>());
                goals.push(Goal {
                    hole,
                    before,
                    after,
                    context: node.inputs.clone(),
                    context_hash,
                });
            }
        }
        goals
    }

    /// An instruction's effect in a goal's context, or in none, and the goals of its holes. An instruction
    /// that looks at the stack finds `operands` there, the top last.
    pub fn effect(
        &self,
        context: Option<&Goal>,
        instruction: &Tree,
        operands: &[Tree],
    ) -> Option<(Effect, Vec<Goal>)> {
        let judgments = self.generator.language.judgments();
        let (asked, body) = (&judgments[self.typing.effect], &judgments[self.typing.body]);
        let inputs = asked.inputs.iter().enumerate().map(|(place, input)| {
            let shared = body.inputs.iter().position(|it| it.name == input.name);
            match (shared.zip(context), &input.sort) {
                _ if place == asked.subject => of_program(instruction),
                (_, Type::List(_)) => of_program(&list(operands.iter().rev().cloned().collect())),
                (Some((shared, goal)), _) => goal.context[shared].clone(),
                (None, _) => Tree::Node(Head::EMPTY_MAP, Vec::new().into()),
            }
        });
        let derived = self.solver().derive(self.typing.effect, inputs.collect()).ok()?;
        let ([_, takes, gives], None) = (&derived.results[..], derived.error()) else {
            return None;
        };
        let written = |types: &Tree| {
            Some(as_program(types).children().to_vec())
                .filter(|all| all.iter().all(|it| self.typing.types.contains(it)))
        };
        Some((Effect { takes: written(takes)?, gives: written(gives) }, self.goals_in(&derived)))
    }

    /// The phrase with a hole for each of its outermost sequences, and what stood in each hole.
    pub fn hollowed(&mut self, phrase: &Tree) -> (Tree, Vec<(usize, Vec<Tree>)>) {
        let (grammar, mut taken) = (self.generator.grammar, Vec::new());
        let mut hollow = phrase.clone();
        let mut pending = vec![(Vec::new(), phrase, None)];
        while let Some((path, tree, slot)) = pending.pop() {
            if slot.is_some_and(|slot| self.typing.is_sequence(grammar, slot)) {
                hollow = hollow.replace(&path, self.hole());
                taken.push((self.holes, tree.children().to_vec()));
                continue;
            }
            for (index, child) in tree.children().iter().enumerate() {
                let inner = match (tree, slot) {
                    (Tree::Node(head, _), _) => grammar.fields(*head).get(index).map(|it| &it.slot),
                    (_, Some(Slot::List(element, ..))) => Some(&**element),
                    _ => None,
                };
                pending.push(([&path[..], &[index]].concat(), child, inner));
            }
        }
        (hollow, taken)
    }

    /// An instruction's effect, whatever its own sequences hold.
    pub fn outer_effect(
        &mut self,
        goal: &Goal,
        instruction: &Tree,
        operands: &[Tree],
    ) -> Option<Effect> {
        let known = self
            .typing
            .operations
            .get()
            .and_then(|all| all.iter().find(|it| it.head == instruction.head()));
        known.and_then(|it| it.pure.clone()).or_else(|| {
            let (hollow, _) = self.hollowed(instruction);
            Some(self.effect(Some(goal), &hollow, operands)?.0)
        })
    }
}
