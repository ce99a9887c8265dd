//! New programs, and changes to them that mostly keep them well typed.

use rulebench_semantics::Tree;
use rulebench_semantics::solver::hole_number;
use rulebench_semantics::syntax::Slot;

use super::work::{Work, emptied, filled};
use crate::produce::generator::Generator;
use crate::produce::positions::positions;
use crate::produce::random::Random;
use crate::produce::stack_typing::{Frame, Goal};

/// A program with about `size` instructions beside its constants. With `has_fault`, one part is then changed blindly.
pub(crate) fn grown(
    generator: &Generator<'_>,
    random: &mut Random,
    size: usize,
    has_fault: bool,
) -> Option<Tree> {
    let mut work = Work::new(generator, random)?;
    let frames = work.frames();
    let Frame { program, goals } = work
        .random
        .pick(&frames[..(frames.len() * size / 8).clamp(frames.len().min(8), frames.len())])?;
    let program = work.completed(program, goals, size * (1 + goals.len()) / 2)?;
    if has_fault { work.broken(&program) } else { Some(program) }
}

/// The program with one change, which is blind so many times in a hundred.
pub(crate) fn varied(
    generator: &Generator<'_>,
    program: &Tree,
    random: &mut Random,
    blind: usize,
) -> Option<Tree> {
    let mut work = Work::new(generator, random)?;
    work.frames();
    match work.random.below(100) {
        _ if work.random.percent(blind) => work.broken(program),
        0..35 => work.with_other_constant(program),
        35..50 => (0..6).find_map(|_| work.reframed(program, true)),
        _ => {
            let (frame, sequences) = work.hollowed(program);
            let goals = work.goals(&frame)?;
            work.regrown_in(&frame, &goals, sequences)
        }
    }
}

impl Work<'_> {
    pub fn with_other_constant(&mut self, program: &Tree) -> Option<Tree> {
        let operations = self.operations();
        let type_of = |tree: &Tree| {
            let operation = operations.iter().find(|it| it.head == tree.head())?;
            self.typing.types.iter().find(|it| operation.is_literal_of(it))
        };
        let places = positions(self.generator.grammar, program);
        let constants: Vec<_> =
            places.iter().filter_map(|it| Some((it, type_of(it.tree)?))).collect();
        let (place, of_type) = self.random.pick(&constants)?;
        Some(program.replace(&place.path, self.literal(of_type, false)?))
    }

    /// With an edit outside the sequences. With `fits`, those that no longer fit are grown again.
    fn reframed(&mut self, program: &Tree, fits: bool) -> Option<Tree> {
        let (frame, sequences) = self.hollowed(program);
        let (path, slot) = self.place_in(&frame)?;
        let mut whole = self.edited(&frame, &path, &slot)?;
        let new = self.goals(&whole);
        (new.is_some() == fits || !fits && self.random.percent(20)).then_some(())?;
        let old = self.goals(&frame).unwrap_or_default();
        for hole in whole.descendants().filter_map(hole_number).collect::<Vec<_>>() {
            let kept = sequences.iter().find(|it| it.0 == hole).map(|it| it.1.clone());
            let is_same = |goal: &Goal| {
                old.iter()
                    .any(|it| (it.hole, &it.before, &it.after) == (hole, &goal.before, &goal.after))
            };
            let sequence = match new.iter().flatten().find(|it| it.hole == hole) {
                Some(goal) if kept.is_none() || fits && !is_same(goal) => self.sequence(goal, 2)?,
                _ => kept.unwrap_or_default(),
            };
            whole = filled(&whole, hole, &sequence);
        }
        Some(whole)
    }

    /// The skeleton with its sequences back in, one of them changed.
    fn regrown_in(
        &mut self,
        skeleton: &Tree,
        goals: &[Goal],
        mut sequences: Vec<(usize, Vec<Tree>)>,
    ) -> Option<Tree> {
        let chosen = self.random.weighted(sequences.iter().map(|it| 1 + it.1.len()))?;
        let (hole, sequence) = &mut sequences[chosen];
        self.regrow(goals.iter().find(|it| it.hole == *hole)?, sequence)?;
        Some(sequences.iter().fold(skeleton.clone(), |whole, (hole, it)| filled(&whole, *hole, it)))
    }

    /// Puts a new sequence in the place of one instruction, or after it, or somewhere inside it.
    fn regrow(&mut self, goal: &Goal, sequence: &mut Vec<Tree>) -> Option<()> {
        let (at, size) = (self.random.below(sequence.len()), 1 + self.random.below(3));
        let known = sequence.get(at).and_then(|instruction| {
            let (hollow, inner) = self.hollowed(instruction);
            let (effect, goals) = self.effect(Some(goal), &hollow, &[])?;
            Some((hollow, inner, effect, goals))
        });
        let mut part = goal.clone();
        (part.before, part.after) = (Vec::new(), Vec::new());
        let mut replaced = at..at;
        match known {
            Some((hollow, inner, _, goals)) if !inner.is_empty() && self.random.percent(70) => {
                sequence[at] = self.regrown_in(&hollow, &goals, inner)?;
                return Some(());
            }
            Some((_, _, effect, _)) if effect.gives.is_some() => {
                part.after = effect.gives?;
                (part.before, replaced) = match self.random.percent(40) {
                    true => (effect.takes, at..at + 1),
                    false => (part.after.clone(), at + 1..at + 1),
                };
            }
            _ => {}
        }
        sequence.splice(replaced, self.sequence(&part, size)?);
        Some(())
    }

    /// With one change that the typing rules have not been asked about.
    fn broken(&mut self, program: &Tree) -> Option<Tree> {
        if self.random.percent(25) {
            return (0..6).find_map(|_| self.reframed(program, false));
        }
        let grammar = self.generator.grammar;
        let mut places = positions(grammar, program);
        let instruction = Slot::Sort(self.typing.instructions);
        places.retain(|it| *it.slot == instruction);
        let place = self.random.pick(&places)?;
        let (&at, outer) = place.path.split_last()?;
        let mut sequence =
            outer.iter().fold(program, |tree, &it| &tree.children()[it]).children().to_vec();
        let fields = grammar.fields(place.tree.head());
        match self.random.below(4) {
            0 => _ = sequence.remove(at),
            1 | 2
                if fields.iter().any(|it| !matches!(it.slot, Slot::Token(_)))
                    || self.random.percent(30) && !fields.is_empty() =>
            {
                let field = self.random.below(fields.len());
                sequence[at] = place.tree.replace(&[field], self.phrase(&fields[field].slot, 1)?);
            }
            choice => {
                let head = self.random.pick(self.operations())?.head;
                let of_type = self.random.pick(&self.typing.types)?;
                let new =
                    if choice == 1 { self.literal(of_type, true)? } else { self.node(head, 0)? };
                sequence.splice(at..at + self.random.below(3).min(1), [new]);
            }
        }
        Some(emptied(&program.replace(outer, Tree::List(sequence.into()))))
    }
}
