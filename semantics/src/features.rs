//! The circumstances in which a run uses each rule: what guides generation beyond rule coverage.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::bits::BitSet;
use crate::machine::{Heap, Observer, Term};
use crate::signature::Head;

/// Numbers that each stand for one rule in one circumstance: inside or after another rule,
/// or with a component of some depth and with some kind of value on top.
#[derive(Debug, Default)]
pub struct Features {
    /// Those of the last run, with repeats.
    pub seen: Vec<u32>,
    /// For each step: its rule, and the depth of each of the first components before it, two bits each.
    pub depths: Vec<(usize, u16)>,
    /// For each step: the kinds of the top two values of its stack before it, if there is a stack.
    pub operands: Vec<[u16; 2]>,
    last_operands: [u16; 2],
    pub(crate) stack: Option<usize>,
    pub(crate) rules: BitSet,
    last_rule: usize,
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
    pub fn of_rules(&self, is_wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = u32> {
        let steps = self.seen.chunks(1 + self.shapes.len()).zip(&self.depths).zip(&self.operands);
        steps.filter(move |((_, (rule, _)), _)| is_wanted(*rule)).flat_map(
            |((seen, (rule, _)), operands)| {
                seen.iter().copied().chain([Features::of((rule, operands))])
            },
        )
    }

    pub(crate) fn clear(&mut self) {
        self.operands.clear();
        self.last_operands = [NO_VALUE; 2];
        self.seen.clear();
        self.depths.clear();
        self.shapes.clear();
        self.last_rule = usize::MAX;
    }
}

/// An integer's sign and size, or any other term's constructor.
fn kind(term: Term) -> u16 {
    match term.as_small() {
        None => term.head().0 + 8,
        Some(value @ 0..=1) => value as u16,
        Some(value) => 2 + u16::from(value < 0) + 2 * u16::from(value.unsigned_abs() >= 1 << 31),
    }
}

impl Observer for Features {
    fn step(&mut self, rule: usize, enclosing: Option<usize>, part: &[Term], heap: &Heap) {
        self.rules.insert(rule);
        if self.depths.len() >= STEPS_WATCHED {
            return;
        }
        self.seen.push(Features::of((0, rule, enclosing.unwrap_or(self.last_rule))));
        self.last_rule = rule;
        self.shapes.resize(part.len(), (0, 0));
        let mut depths = 0;
        for (component, (shape, &term)) in self.shapes.iter_mut().zip(part).enumerate() {
            let top = if term.is(Head::CONS) { heap.first_fields::<1>(term)[0] } else { term };
            let after = (heap.elements(term).take(4).count() as u8, kind(top));
            self.seen.push(Features::of((1 + component, rule, shape.0, after.1)));
            depths |= u16::from(shape.0.min(3)).checked_shl(2 * component as u32).unwrap_or(0);
            *shape = after;
        }
        self.depths.push((rule, depths));
        let mut values = heap.elements(self.stack.map_or(Term::NIL, |stack| part[stack])).map(kind);
        let operands = [(); 2].map(|()| values.next().unwrap_or(NO_VALUE));
        self.operands.push(std::mem::replace(&mut self.last_operands, operands));
    }

    fn enclosing(&mut self, rule: usize) {
        self.rules.insert(rule);
    }
}
