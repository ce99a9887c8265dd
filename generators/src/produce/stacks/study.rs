//! Learns what each form of instruction does, by asking the rules.

use rulebench_semantics::syntax::{Choice, Slot};
use rulebench_semantics::{Head, Tree};

use super::work::{Work, has_holes};
use crate::produce::random::Random;
use crate::produce::stack_typing::{Effect, Goal, Operation};

const CONTEXTS_TRIED: usize = 120;

impl<'a> Work<'a> {
    /// Those that are in scope.
    pub fn operations(&self) -> &'a [Operation] {
        let (generator, typing) = (self.generator, self.typing);
        typing.operations.get_or_init(|| {
            let mut random = Random::new(0, "operations");
            let Some(mut work) = Work::new(generator, &mut random) else { return Vec::new() };
            let heads =
                generator.grammar.choices(typing.instructions).iter().filter_map(|choice| {
                    match *choice {
                        Choice::Node(head) if !generator.scope.excluded_heads.contains(head) => {
                            Some(head)
                        }
                        _ => None,
                    }
                });
            heads.map(|head| work.studied(head)).collect()
        })
    }

    /// By operation, the effects that it has in a spread of the frames. They say which forms are not worth
    /// asking the solver about. There are none while the frames themselves are being found.
    pub fn habits(&self) -> &'a [Vec<Effect>] {
        let Some(frames) = self.typing.frames.get() else { return &[] };
        self.typing.habits.get_or_init(|| {
            let mut random = Random::new(0, "habits");
            let Some(mut work) = Work::new(self.generator, &mut random) else { return Vec::new() };
            let goals: Vec<&Goal> = frames.iter().flat_map(|it| &it.goals).collect();
            let of_operation = |operation: &Operation| {
                let spread = goals.iter().step_by(goals.len().div_ceil(CONTEXTS_TRIED).max(1));
                let mut seen = Vec::new();
                for goal in spread.filter(|_| operation.pure.is_none()) {
                    let effect = work.instance(goal, operation, None, |_| true).map(|it| it.1);
                    seen.extend(effect.filter(|it| !seen.contains(it)));
                }
                seen
            };
            self.operations().iter().map(of_operation).collect()
        })
    }

    pub fn habits_of(&self, operation: &Operation) -> &'a [Effect] {
        let place = self.operations().iter().position(|it| it.head == operation.head);
        place.and_then(|it| self.habits().get(it)).map_or(&[], Vec::as_slice)
    }

    fn studied(&mut self, head: Head) -> Operation {
        let (language, grammar) = (self.generator.language, self.generator.grammar);
        let simplest = |slot: &Slot| self.generator.simplest(slot).into_iter().next();
        let fields: Option<Vec<Tree>> =
            grammar.fields(head).iter().map(|it| simplest(&it.slot)).collect();
        let (plain, _) = self.hollowed(&Tree::Node(head, fields.unwrap_or_default().into()));
        let on = |operand: &Tree| Some(self.effect(None, &plain, &vec![operand.clone(); 3])?.0);
        let effects: Vec<_> = self.typing.types.iter().map(on).collect();
        let (nests, first) = (has_holes(&plain), effects.first().cloned().flatten());
        let mut rules = language.rules().iter().zip(&self.generator.constructs);
        Operation {
            head,
            pure: first.filter(|_| !nests && effects.iter().all(|it| *it == effects[0])),
            is_partial: rules.any(|(rule, construct)| rule.is_error && *construct == Some(head)),
            nests,
        }
    }
}
