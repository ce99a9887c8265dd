//! Phrases whose judged parts are holes, and whose annotations are unknowns.

use rulebench_semantics::core::TokenId;
use rulebench_semantics::solver::{Solver, Value, hole, of_program};
use rulebench_semantics::syntax::{Choice, Slot};
use rulebench_semantics::{Head, Tree};

use crate::produce::generator::Generator;
use crate::produce::random::Random;
use crate::produce::typing::Typing;

/// The making of one program.
pub(super) struct Growth<'a> {
    pub generator: &'a Generator<'a>,
    pub typing: &'a Typing,
    pub solver: Solver<'a>,
    pub random: &'a mut Random,
    /// What each hole may hold, by its number.
    pub holes: Vec<Slot>,
    /// The slot of the annotations, once there is one.
    pub annotation: Option<Slot>,
    /// The names that have been bound and not used since, the latest last.
    pub unused: Vec<Tree>,
    /// The last number that was chosen: faults hide where operands are equal.
    pub last_number: Option<Tree>,
    /// Whether it may use the specimens. The search for those must not.
    pub has_specimens: bool,
    /// How many more phrases may be tried.
    pub tries_left: usize,
    /// How many more holes are filled rightly before one is filled whatever its goal.
    pub until_fault: Option<usize>,
}

/// Ends the expansion of sorts that are neither judged nor annotations, such as patterns.
const DEEPEST: usize = 5;

impl<'a> Growth<'a> {
    pub fn hole(&mut self, slot: &Slot) -> Value {
        self.holes.push(slot.clone());
        hole(self.holes.len() - 1)
    }

    pub fn unknown(&mut self, slot: &Slot) -> Value {
        self.annotation = Some(slot.clone());
        self.solver.fresh()
    }

    /// `names` are those in scope.
    pub fn skeleton(&mut self, choice: &Choice, names: &[Tree], depth: usize) -> Option<Value> {
        let head = match choice {
            Choice::Other(slot) => return self.part(slot, names, depth),
            Choice::Node(head) => *head,
        };
        if self.generator.scope.excluded_heads.contains(head) {
            return None;
        }
        let fields = self
            .generator
            .grammar
            .fields(head)
            .iter()
            .map(|field| self.part(&field.slot, names, depth + 1));
        Some(Tree::Node(head, fields.collect::<Option<Vec<_>>>()?.into()))
    }

    pub fn part(&mut self, slot: &Slot, names: &[Tree], depth: usize) -> Option<Value> {
        match slot {
            _ if self.typing.is_judged(slot) => Some(self.hole(slot)),
            _ if self.typing.is_annotation(slot) => Some(self.unknown(slot)),
            Slot::Token(token) => self.leaf(*token, names),
            Slot::List(element, least, most) => {
                let extra = if depth == 0 {
                    1 + self.random.below(3)
                } else {
                    usize::from(self.random.percent(if *least == 0 { 50 } else { 25 }))
                        + usize::from(self.random.percent(10))
                };
                let length = if depth < DEEPEST { (least + extra).min(*most) } else { *least };
                let elements = (0..length).map(|_| self.part(element, names, depth + 1));
                let elements = elements.collect::<Option<Vec<_>>>()?.into_iter();
                let end = of_program(&Tree::List(Vec::new().into()));
                Some(
                    elements
                        .rfold(end, |rest, first| Tree::Node(Head::CONS, vec![first, rest].into())),
                )
            }
            Slot::Sort(_) if depth >= DEEPEST => {
                self.generator.simplest(slot).first().map(of_program)
            }
            Slot::Sort(sort) => {
                let choice = self.random.pick(self.generator.grammar.choices(*sort))?;
                self.skeleton(choice, names, depth)
            }
        }
    }

    /// A name is often one that is in scope: it is then used, or hidden.
    fn leaf(&mut self, token: TokenId, names: &[Tree]) -> Option<Tree> {
        let is_number = self.generator.grammar.tokens()[token].head() == Head::INT;
        let again = if is_number { self.last_number.as_ref() } else { self.random.pick(names) };
        let again = again.filter(|it| self.generator.grammar.holds(token, it)).cloned();
        let leaf = again
            .filter(|_| self.random.percent(20))
            .or_else(|| self.generator.leaves.any(token, self.random))?;
        if is_number {
            self.last_number = Some(leaf.clone());
        } else {
            self.unused.push(leaf.clone());
        }
        Some(leaf)
    }
}
