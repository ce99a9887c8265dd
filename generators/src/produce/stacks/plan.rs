//! Plans a sequence from its end: each instruction gives what a later one takes.

use rulebench_semantics::Tree;

use super::work::{Work, filled, has_holes};
use crate::produce::stack_typing::{Effect, Goal, Operation};

/// A value that the instructions so far take, and that an earlier one must give.
struct Need {
    of_type: Tree,
    /// How many instructions may go into it, constants aside.
    size: usize,
    is_tame: bool,
}

/// An instruction, and the goals of its holes.
pub(super) type Found = (Tree, Effect, Vec<Goal>);

/// How many forms are tried for one place, and how often each, with other indices and types.
const FORMS_TRIED: usize = 6;
const TRIES_OF_A_FORM: usize = 3;
/// A form that has been refused so often, and never allowed, is taken to need what the program lacks.
const PATIENCE: usize = 3;

impl Work<'_> {
    /// The skeleton with a sequence in each hole. They share `size` at random.
    pub fn completed(&mut self, skeleton: &Tree, goals: &[Goal], size: usize) -> Option<Tree> {
        let mut whole = skeleton.clone();
        for (goal, size) in goals.iter().zip(self.shares(size, goals.len())) {
            whole = filled(&whole, goal.hole, &self.sequence(goal, size)?);
        }
        Some(whole)
    }

    fn shares(&mut self, size: usize, count: usize) -> Vec<usize> {
        let cuts = (1..count).map(|_| self.random.below(size + 1));
        let mut cuts: Vec<usize> = cuts.chain([0, size]).collect();
        cuts.sort_unstable();
        cuts.windows(2).map(|it| it[1] - it[0]).take(count).collect()
    }

    pub fn sequence(&mut self, goal: &Goal, size: usize) -> Option<Vec<Tree>> {
        // What comes first sets locals and memory for the rest to read.
        let mut preamble =
            if goal.after.is_empty() { size } else { self.random.below(size / 2 + 1) };
        let sizes = self.shares(size - preamble, goal.after.len());
        let need = |(of_type, size): (&Tree, usize)| Need {
            of_type: of_type.clone(),
            size,
            is_tame: false,
        };
        let mut needs: Vec<Need> = goal.after.iter().zip(sizes).map(need).collect();
        let mut reversed = Vec::new();
        loop {
            let is_given = needs.len() <= goal.before.len()
                && needs.iter().zip(&goal.before).all(|(a, b)| a.of_type == *b);
            let room = needs.last().map_or(0, |it| it.size);
            let (found, size) = if is_given && room == 0 {
                let size = self.random.below(preamble + 1).max(preamble.min(1));
                if size == 0 {
                    break;
                }
                preamble -= size;
                (self.statement(goal, reversed.is_empty()), size)
            } else if room > 0 && self.random.percent(if reversed.is_empty() { 25 } else { 8 }) {
                let size = 1 + self.random.below(room);
                needs.last_mut()?.size -= size;
                (self.statement(goal, reversed.is_empty()), size)
            } else if room > 0
                && self.random.percent(15)
                && let Some(chain) = self.adapted(goal, &needs.last()?.of_type)
            {
                for found in chain {
                    reversed.push(self.placed(found, 0, &mut needs)?);
                }
                continue;
            } else {
                (Some(self.producer(goal, &needs)?), 0)
            };
            if let Some(found) = found {
                reversed.push(self.placed(found, size, &mut needs)?);
            }
        }
        for unused in &goal.before[needs.len()..] {
            let (instruction, _, goals) = self.consumer(goal, unused)?;
            reversed.push(self.completed(&instruction, &goals, 0)?);
        }
        reversed.reverse();
        Some(reversed)
    }

    /// Completes an instruction, and puts what it takes in the place of the needs that it meets.
    fn placed(
        &mut self,
        (instruction, effect, goals): Found,
        mut size: usize,
        needs: &mut Vec<Need>,
    ) -> Option<Tree> {
        let met = effect.gives.as_ref().map_or(needs.len(), Vec::len);
        size += needs.drain(needs.len() - met..).map(|it| it.size).sum::<usize>();
        let mut takes = effect.takes;
        // A branch must discard what lies below its operands.
        if effect.gives.is_none() && self.random.percent(35) {
            takes.insert(0, self.random.pick(&self.typing.types)?.clone());
        }
        let is_partial =
            self.operations().iter().any(|it| it.head == instruction.head() && it.is_partial);
        let mut sizes =
            self.shares(size.saturating_sub(1), takes.len() + 2 * goals.len()).into_iter();
        for (of_type, size) in takes.into_iter().zip(&mut sizes) {
            let is_tame = is_partial && self.random.percent(60);
            needs.push(Need { of_type, size: if is_tame { 0 } else { size }, is_tame });
        }
        self.completed(&instruction, &goals, sizes.sum())
    }

    /// An instruction that gives nothing. One that does not go on mostly stands last, as all after it is dead.
    fn statement(&mut self, goal: &Goal, is_last: bool) -> Option<Found> {
        let escapes = self.random.percent(if is_last { 55 } else { 5 });
        self.wanted.clear();
        self.find_among(
            goal,
            None,
            |_| true,
            |it| it.gives.as_ref().map_or(escapes, |gives| gives.is_empty() && !escapes),
        )
    }

    fn producer(&mut self, goal: &Goal, needs: &[Need]) -> Option<Found> {
        let Need { of_type, size, is_tame } = needs.last()?;
        let types: Vec<Tree> = needs.iter().map(|it| it.of_type.clone()).collect();
        let count = if self.random.percent(80) { 1 } else { 1 + self.random.below(types.len()) };
        self.wanted = types[types.len() - count..].to_vec();
        let gives_it = |it: &Effect| {
            it.gives.as_ref().is_some_and(|gives| !gives.is_empty() && types.ends_with(gives))
        };
        let found = match size {
            0 if *is_tame || self.random.percent(55) => None,
            0 => self.find_among(
                goal,
                Some(of_type),
                |it| it.pure.is_none() && !it.nests && !it.is_partial,
                |it| it.takes.is_empty() && gives_it(it),
            ),
            _ => self.find_among(goal, Some(of_type), |it| !it.is_literal_of(of_type), gives_it),
        };
        found.or_else(|| {
            let effect = Effect { takes: Vec::new(), gives: Some(vec![of_type.clone()]) };
            Some((self.literal(of_type, *is_tame)?, effect, Vec::new()))
        })
    }

    /// Whatever instruction the context allows, such as a call, after those that turn its results into the one wanted.
    fn adapted(&mut self, goal: &Goal, wanted: &Tree) -> Option<Vec<Found>> {
        self.wanted.clear();
        let grammar = self.generator.grammar;
        let has_fields = |it: &Operation| !grammar.fields(it.head).is_empty();
        let is_allowed = |it: &Operation| it.pure.is_none() && !it.nests && has_fields(it);
        let gives_some = |it: &Effect| it.gives.as_ref().is_some_and(|gives| !gives.is_empty());
        let found = self.find_among(goal, None, is_allowed, gives_some)?;
        let (first, others) = found.1.gives.as_ref()?.split_first()?;
        let mut chain = Vec::new();
        if first != wanted {
            let converts =
                |it: &Effect| it.takes == std::slice::from_ref(first) && it.gives_just(wanted);
            chain.push(self.find_among(goal, None, |it| it.pure.is_some(), converts)?);
        }
        for other in others {
            chain.push(self.consumer(goal, other)?);
        }
        chain.push(found);
        Some(chain)
    }

    fn consumer(&mut self, goal: &Goal, of_type: &Tree) -> Option<Found> {
        let takes_it =
            |it: &Effect| it.takes == std::slice::from_ref(of_type) && it.gives == Some(Vec::new());
        self.find_among(goal, Some(of_type), |it| !it.nests, takes_it)
    }

    /// A form that needs a context is often refused, and each stands for many instructions, so it is tried oftener.
    pub fn find_among(
        &mut self,
        goal: &Goal,
        operand: Option<&Tree>,
        is_allowed: impl Fn(&Operation) -> bool,
        is_wanted: impl Fn(&Effect) -> bool,
    ) -> Option<Found> {
        let (operations, habits) = (self.operations(), self.habits());
        // One that has shown more effects than there are types may have any.
        let may_fit = |seen: &Vec<Effect>| {
            seen.iter().any(&is_wanted)
                || (seen.len() > self.typing.types.len()
                    && seen.iter().any(|it| it.gives.is_some()))
        };
        let weight = |(index, it): (usize, &Operation)| match (&it.pure, habits.get(index)) {
            _ if !is_allowed(it) => 0,
            (Some(effect), _) if !is_wanted(effect) => 0,
            (Some(effect), _) if effect.gives.is_none() => 1,
            (Some(_), _) => 2,
            (None, _) if self.refusals.get(&it.head).is_some_and(|it| *it >= Some(PATIENCE)) => 0,
            (None, Some(seen)) if may_fit(seen) => {
                if seen.len() == 1 {
                    3
                } else {
                    10
                }
            }
            (None, _) => 0,
        };
        let mut weights: Vec<usize> = operations.iter().enumerate().map(weight).collect();
        for _ in 0..FORMS_TRIED {
            let Some(chosen) = self.random.weighted(weights.iter().copied()) else { break };
            weights[chosen] = 0;
            if let Some(found) = self.instance(goal, &operations[chosen], operand, &is_wanted) {
                return Some(found);
            }
        }
        // So as never to miss the one form that takes anything.
        let is_likely = |it: &(usize, &Operation)| {
            habits.get(it.0).is_none_or(|seen| seen.iter().any(&is_wanted))
        };
        let bare = |it: &&Operation| {
            it.pure.is_none() && is_allowed(it) && self.generator.grammar.fields(it.head).is_empty()
        };
        let bare: Vec<&Operation> =
            operations.iter().enumerate().filter(is_likely).map(|it| it.1).filter(bare).collect();
        bare.into_iter().find_map(|it| self.instance(goal, it, operand, &is_wanted))
    }

    /// An instruction of this form that the context allows.
    pub fn instance(
        &mut self,
        goal: &Goal,
        operation: &Operation,
        operand: Option<&Tree>,
        is_wanted: impl Fn(&Effect) -> bool,
    ) -> Option<Found> {
        if let Some(effect) = &operation.pure {
            return Some((self.node(operation.head, 0)?, effect.clone(), Vec::new()))
                .filter(|_| is_wanted(effect));
        }
        let is_bare = self.generator.grammar.fields(operation.head).is_empty();
        let typing = self.typing;
        (0..if is_bare { 1 } else { TRIES_OF_A_FORM }).find_map(|_| {
            let operand = operand.or_else(|| self.random.pick(&typing.types))?;
            let instruction = self.node(operation.head, 0)?;
            let found = self.effect_once(goal, &instruction, operand);
            let refusals = self.refusals.entry(operation.head).or_insert(Some(0));
            *refusals = refusals.filter(|_| found.is_none()).map(|it| it + 1);
            found.filter(|it| is_wanted(&it.0)).map(|(effect, goals)| (instruction, effect, goals))
        })
    }

    /// As `effect`, but the solver is not asked the same twice.
    fn effect_once(
        &mut self,
        goal: &Goal,
        instruction: &Tree,
        operand: &Tree,
    ) -> Option<(Effect, Vec<Goal>)> {
        let ask = |work: &Self| work.effect(Some(goal), instruction, &vec![operand.clone(); 3]);
        if has_holes(instruction) {
            return ask(self);
        }
        let seen_operand = instruction.children().is_empty().then(|| operand.clone());
        let key = (goal.context_hash, instruction.clone(), seen_operand);
        if !self.effects.contains_key(&key) {
            self.effects.insert(key.clone(), ask(self).map(|it| it.0));
        }
        Some((self.effects[&key].clone()?, Vec::new()))
    }
}
