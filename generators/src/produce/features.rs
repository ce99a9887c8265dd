//! The circumstances in which a run uses each rule: what guides generation beyond rule coverage.

use std::hash::BuildHasher;

use rulebench_semantics::core::Type;
use rulebench_semantics::machine::{Heap, Observer, Term};
use rulebench_semantics::{Configuration, Limits, RuleId, Run, Runner, Tree};
use rustc_hash::FxBuildHasher;

/// Numbers that each stand for one rule in one circumstance: inside or after another rule,
/// or with a component of some depth and with some kind of value on top.
#[derive(Debug, Default)]
pub struct Features {
    /// Those of the last run, with repeats.
    pub seen: Vec<u32>,
    /// For each step: its rule, and the depth of each of the first components before it, two bits each.
    pub depths: Vec<(RuleId, u16)>,
    /// For each step: the kinds of the top two values of its stack before it, if there is a stack.
    pub operands: Vec<[u16; 2]>,
    /// For each step: where its features end.
    ends: Vec<usize>,
    last_operands: [u16; 2],
    /// The first component that is a list, and neither the program nor the output.
    stack: Option<usize>,
    last_rule: Option<RuleId>,
    /// Steps are counted apart from judgments, or a long typing derivation would hide the run.
    steps: usize,
    /// Of the part that the last step left.
    shapes: Vec<(u8, u16)>,
}

/// Later steps of a long run repeat the earlier ones.
const STEPS_WATCHED: usize = 150;
const NO_VALUE: u16 = u16::MAX;

impl Features {
    /// Every feature is below this.
    pub const RANGE: usize = 1 << 18;

    /// The feature that stands for any hashable circumstance.
    pub fn of(circumstance: impl std::hash::Hash) -> u32 {
        (FxBuildHasher.hash_one(circumstance).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 46) as u32
    }

    /// Those of the steps that used some rules, with their operands.
    pub fn of_rules(&self, is_wanted: impl Fn(RuleId) -> bool) -> impl Iterator<Item = u32> {
        let spans = [0]
            .iter()
            .chain(&self.ends)
            .zip(&self.ends)
            .map(|(&start, &end)| &self.seen[start..end]);
        let steps = spans.zip(&self.depths).zip(&self.operands);
        steps.filter(move |((_, (rule, _)), _)| is_wanted(*rule)).flat_map(
            |((seen, (rule, _)), operands)| {
                seen.iter().copied().chain([Features::of((rule, operands))])
            },
        )
    }

    /// Runs a tree on the reference, and takes these features from that run.
    pub fn explore(&mut self, runner: &mut Runner<'_>, program: &Tree, limits: Limits) -> Run {
        let Configuration { sorts, output, program: code, .. } = runner.language().configuration();
        self.stack = (0..sorts.len()).find(|&index| {
            matches!(sorts[index], Type::List(_)) && ![*output, *code].contains(&Some(index))
        });
        self.operands.clear();
        self.ends.clear();
        self.seen.clear();
        self.depths.clear();
        self.shapes.clear();
        (self.last_operands, self.last_rule, self.steps) = ([NO_VALUE; 2], None, 0);
        runner.watch(runner.language().reference(), program, limits, self)
    }
}

/// An integer's sign and size, or any other term's constructor.
fn kind(term: Term) -> u16 {
    match term.as_small() {
        None => term.head().index() as u16 + 8,
        Some(value @ 0..=1) => value as u16,
        Some(value) => 2 + u16::from(value < 0) + 2 * u16::from(value.unsigned_abs() >= 1 << 31),
    }
}

impl Observer for Features {
    fn step(&mut self, rule: RuleId, enclosing: Option<RuleId>, part: &[Term], heap: &Heap) {
        if self.steps >= STEPS_WATCHED {
            return;
        }
        self.steps += 1;
        let beside = enclosing.or(self.last_rule).map_or(usize::MAX, RuleId::index);
        self.seen.push(Features::of((0, rule, beside)));
        self.last_rule = Some(rule);
        self.shapes.resize(part.len(), (0, 0));
        let mut depths = 0;
        for (component, (shape, &term)) in self.shapes.iter_mut().zip(part).enumerate() {
            let top = heap.elements(term).next().unwrap_or(term);
            let after = (heap.elements(term).take(4).count() as u8, kind(top));
            self.seen.push(Features::of((1 + component, rule, shape.0, after.1)));
            depths |= u16::from(shape.0.min(3)).checked_shl(2 * component as u32).unwrap_or(0);
            *shape = after;
        }
        self.depths.push((rule, depths));
        let mut values = heap.elements(self.stack.map_or(Term::NIL, |stack| part[stack])).map(kind);
        let operands = [(); 2].map(|()| values.next().unwrap_or(NO_VALUE));
        self.operands.push(std::mem::replace(&mut self.last_operands, operands));
        self.ends.push(self.seen.len());
    }

    /// A node of a derivation is a step whose operands are the results of the two nodes before it.
    fn concluded(&mut self, rule: RuleId, _: &[Term], results: &[Term], heap: &Heap) {
        if self.depths.len() >= STEPS_WATCHED {
            return;
        }
        let error = results.first().and_then(|&error| heap.elements(error).next());
        let result = error.or(results.get(1).copied()).map_or(NO_VALUE, kind);
        let before = self.last_rule.replace(rule).map_or(usize::MAX, RuleId::index);
        self.seen.extend([
            Features::of((0, rule, before)),
            Features::of((1, rule, self.last_operands[0], result)),
        ]);
        self.depths.push((rule, 0));
        self.operands.push(self.last_operands);
        self.last_operands = [result, self.last_operands[0]];
        self.ends.push(self.seen.len());
    }
}
