//! Makes a program's annotations fit its sequences again, as shrinking needs.

use rulebench_semantics::Tree;
use rulebench_semantics::solver::hole_number;
use rulebench_semantics::syntax::Slot;

use super::work::{Work, filled, list};
use crate::produce::generator::Generator;
use crate::produce::positions::positions;
use crate::produce::random::Random;
use crate::produce::stack_typing::Goal;

/// The program with a constant for each operand that an outermost sequence lacks, and with the results
/// that each leaves, if that is another program. An index is lowered if a definition before it has gone.
pub(crate) fn retyped(generator: &Generator<'_>, program: &Tree) -> Option<Tree> {
    let mut random = Random::new(0, "retype");
    let mut work = Work::new(generator, &mut random)?;
    let (mut frame, mut sequences) = work.hollowed(program);
    let goals;
    (frame, goals) = work.accepted(&frame)?;
    for goal in goals {
        let (_, sequence) = sequences.iter_mut().find(|it| it.0 == goal.hole)?;
        if let Some(left) = work.left_by(&goal, sequence).filter(|left| *left != goal.after) {
            frame = work.with_results(&frame, goal.hole, &left)?;
        }
    }
    Some(sequences.iter().fold(frame, |whole, (hole, it)| filled(&whole, *hole, it)))
        .filter(|it| it != program)
}

impl Work<'_> {
    /// The frame and its goals; or if it is refused, the same with one of its numbers less by one.
    fn accepted(&self, frame: &Tree) -> Option<(Tree, Vec<Goal>)> {
        let lowered = positions(self.generator.grammar, frame).into_iter().filter_map(|place| {
            let &Tree::Int(index @ 1..) = place.tree else { return None };
            matches!(place.slot, Slot::Token(_))
                .then(|| frame.replace(&place.path, Tree::Int(index - 1)))
        });
        [frame.clone()]
            .into_iter()
            .chain(lowered)
            .find_map(|it| Some((it.clone(), self.goals(&it)?)))
    }

    /// The types that the sequence leaves, if it goes on to its end. Constants are put in where operands are missing.
    fn left_by(&mut self, goal: &Goal, sequence: &mut Vec<Tree>) -> Option<Vec<Tree>> {
        let mut stack = goal.before.clone();
        for instruction in sequence.clone() {
            let effect = self.outer_effect(goal, &instruction, &stack)?;
            for taken in effect.takes.iter().rev() {
                match stack.pop() {
                    Some(found) => (found == *taken).then_some(())?,
                    None => sequence.insert(0, self.literal(taken, true)?),
                }
            }
            stack.extend(effect.gives?);
        }
        Some(stack)
    }

    /// The frame with the one list of types changed that makes this hole end with these.
    pub fn with_results(&self, frame: &Tree, hole: usize, results: &[Tree]) -> Option<Tree> {
        let grammar = self.generator.grammar;
        let mut places = positions(grammar, frame);
        let own = places.iter().find(|it| hole_number(it.tree) == Some(hole))?.path.clone();
        places.sort_by_key(|it| {
            std::cmp::Reverse(it.path.iter().zip(&own).take_while(|(a, b)| a == b).count())
        });
        let before = self.goals(frame)?.into_iter().find(|it| it.hole == hole)?.before;
        places.iter().find_map(|place| {
            let new = match place.slot {
                Slot::List(inner, 0, 1) if self.typing.is_annotation(grammar, inner) => list(
                    (!results.is_empty()).then(|| list(results.to_vec())).into_iter().collect(),
                ),
                slot if self.typing.is_annotation(grammar, slot) => list(results.to_vec()),
                _ => return None,
            };
            let changed = frame.replace(&place.path, new);
            let is_met = |it: &Goal| it.hole == hole && it.before == before && it.after == results;
            self.goals(&changed)?.iter().any(is_met).then_some(changed)
        })
    }
}
