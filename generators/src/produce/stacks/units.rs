//! Puts a few instructions into a frame, so that a run gives their results.

use rulebench_semantics::syntax::{Field, Slot};
use rulebench_semantics::{Head, Limits, RuleId, Run, Runner, Status, Tree};

use super::work::{Work, filled};
use crate::produce::sample::MOST_STEPS;
use crate::produce::stack_typing::{Effect, Goal, Operation};

/// A sequence that needs nothing before it.
#[derive(Clone)]
pub(super) struct Unit {
    pub sequence: Vec<Tree>,
    /// The types that it leaves.
    pub leaves: Vec<Tree>,
}

/// A frame with one hole, and an instruction that runs there to a normal end on small operands.
pub(super) struct Bench {
    pub frame: Tree,
    pub goal: Goal,
    pub instruction: Tree,
    pub takes: Vec<Tree>,
    pub gives: Vec<Tree>,
}

/// How many frames are tried for an instruction that needs a context.
const FRAMES_TRIED: usize = 200;
const WRAPPERS_TRIED: usize = 6;

impl Bench {
    /// The instruction after these.
    pub fn unit(&self, operands: impl IntoIterator<Item = Tree>) -> Unit {
        let sequence = operands.into_iter().chain([self.instruction.clone()]).collect();
        Unit { sequence, leaves: self.gives.clone() }
    }
}

impl<'a> Work<'a> {
    pub fn bench(&mut self, operation: &Operation, runner: &mut Runner<'_>) -> Option<Bench> {
        let frames: Vec<_> = self.frames().iter().filter(|it| it.goals.len() == 1).collect();
        (0..FRAMES_TRIED).filter(|_| !operation.nests).find_map(|_| {
            let is_pure = operation.pure.is_some();
            let frame = if is_pure { frames.first()? } else { self.random.pick(&frames)? };
            let goal = frame.goals[0].clone();
            let (instruction, Effect { takes, gives }, _) =
                self.instance(&goal, operation, None, |it| it.gives.is_some())?;
            let bench =
                Bench { frame: frame.program.clone(), goal, instruction, takes, gives: gives? };
            let unit = bench.unit(self.small_operands(&bench.takes)?);
            let program = self.packed(&bench, &[unit])?;
            (self.fair_run(&program, runner)?.outcome.status == Status::Ok).then_some(bench)
        })
    }

    pub fn small_operands(&mut self, types: &[Tree]) -> Option<Vec<Tree>> {
        types.iter().map(|it| self.literal(it, true)).collect()
    }

    /// A constant for each boundary value of the type, the most telling first.
    pub fn boundaries(&self, of_type: &Tree) -> &'a [Tree] {
        let types = &self.typing.types;
        let all = self
            .typing
            .boundaries
            .get_or_init(|| types.iter().map(|it| self.constants_at_boundaries(it)).collect());
        types.iter().position(|it| it == of_type).map_or(&[], |place| &all[place])
    }

    fn constants_at_boundaries(&self, of_type: &Tree) -> Vec<Tree> {
        let literals = self.operations().iter().filter(|it| it.is_literal_of(of_type));
        let each = |operation: &Operation| match self.generator.grammar.fields(operation.head) {
            [] => vec![Tree::Node(operation.head, Vec::new().into())],
            &[Field { slot: Slot::Token(token), .. }] => {
                let values = self.generator.leaves.boundaries(token).iter();
                values.map(|it| Tree::Node(operation.head, vec![it.clone()].into())).collect()
            }
            _ => Vec::new(),
        };
        literals.flat_map(each).collect()
    }

    /// An instruction with holes that gives just what each of them gives, and the numbers of the holes.
    pub fn wrapper(&mut self, goal: &Goal, of_type: &Tree) -> Option<(Tree, Vec<usize>)> {
        if !self.wrappers.contains_key(of_type) {
            self.wanted = vec![of_type.clone()];
            let only_gives = |it: &Effect| it.takes.is_empty() && it.gives_just(of_type);
            let found = (0..WRAPPERS_TRIED)
                .filter_map(|_| self.find_among(goal, None, |it| it.nests, only_gives))
                .map(|(block, _, goals)| (block, goals.iter().map(|it| it.hole).collect()))
                .collect();
            self.wrappers.insert(of_type.clone(), found);
        }
        self.random.pick(&self.wrappers[of_type]).cloned()
    }

    /// The bench's frame with the units one after another, and with all their results as its own.
    pub fn packed(&mut self, bench: &Bench, units: &[Unit]) -> Option<Tree> {
        let results = units.iter().flat_map(|it| it.leaves.iter().cloned()).collect();
        let (key, hole) = ((bench.frame.clone(), results), bench.goal.hole);
        if !self.retyped.contains_key(&key) {
            self.retyped.insert(key.clone(), self.with_results(&bench.frame, hole, &key.1)?);
        }
        let sequence: Vec<Tree> = units.iter().flat_map(|it| it.sequence.iter().cloned()).collect();
        Some(filled(&self.retyped[&key], hole, &sequence))
    }

    /// None if the program does not end, or uses a rule that is open or out of scope.
    pub fn fair_run(&self, program: &Tree, runner: &mut Runner<'_>) -> Option<Run> {
        let language = self.generator.language;
        let run = runner.watch(language.reference(), program, Limits::small(MOST_STEPS), &mut ());
        let is_closed = run.rules.iter().all(|it| !language.rules()[it].is_open());
        (run.is_defined() && is_closed && self.generator.scope.holds(&run)).then_some(run)
    }

    /// The rules about a form that a test may use.
    pub fn rules_about(&self, form: Head) -> Vec<RuleId> {
        let generator = self.generator;
        let is_own = |rule: &RuleId| {
            generator.constructs[*rule] == Some(form)
                && generator.scope.tests(generator.language, *rule)
        };
        generator.language.rule_ids().filter(is_own).collect()
    }
}
