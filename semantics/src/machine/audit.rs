//! The rules read declaratively: at each step, every rule is tried on the whole configuration.
//!
//! This is far slower than a run. It shows what the order of the rules hides, for `lint`, and
//! which premises have been seen both ways, for `coverage`.

use std::collections::BTreeSet;

use super::code::{Code, Exit, LoneRule};
use super::state::{Machine, Terms};
use crate::core::limits::{Exhausted, Limits, deeper};
use crate::core::{RuleId, RuleSet, Tree};

/// Two rules that apply to one configuration and give different results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Overlap {
    /// The rule that is taken.
    pub taken: RuleId,
    /// The rule that also applies.
    pub other: RuleId,
}

/// What trying every rule at every step of a run showed.
#[derive(Clone, Debug, Default)]
pub struct Audit {
    /// The rule that did the work of each step.
    pub steps: Vec<RuleId>,
    /// The rules that were taken.
    pub taken: RuleSet,
    /// Each rule that applied but was not taken, and then the rule that was.
    pub passed_over: BTreeSet<(RuleId, RuleId)>,
    /// The overlaps that the file does not settle.
    pub overlaps: BTreeSet<Overlap>,
    /// A rule, one of its premises, and a value that it had while the rule's pattern matched.
    pub premises: BTreeSet<(RuleId, usize, bool)>,
}

#[derive(Clone)]
struct Derived {
    result: Terms,
    /// Innermost first.
    rules: Vec<RuleId>,
}

/// A part, and its step if it has one.
type Known = (Vec<super::Term>, Option<Derived>);

/// Deeper parts belong to recursion that has shown all that it can.
const DEEPEST: usize = 300;

impl Machine<'_> {
    /// Audits the first `limits.steps` steps. The code must have been compiled for auditing.
    pub fn audit(&mut self, code: &Code, program: &Tree, limits: Limits) -> Audit {
        let mut audit = Audit::default();
        if self.start(code, program, limits) != Ok(true) {
            return audit;
        }
        let mut whole = self.read(0);
        while self.steps < limits.steps
            && let Ok(Some(derived)) = self.derive(code, &whole, 0, &mut audit)
        {
            audit.steps.extend(derived.rules.first());
            derived.rules.iter().for_each(|&rule| audit.taken.insert(rule));
            whole = derived.result;
            self.steps += 1;
        }
        audit
    }

    fn derive(
        &mut self,
        code: &Code,
        whole: &Terms,
        depth: usize,
        audit: &mut Audit,
    ) -> Result<Option<Derived>, Exhausted> {
        if depth > DEEPEST {
            return Err(Exhausted::Memory);
        }
        self.heap.make_room()?;
        let mut known: Vec<Known> = Vec::new();
        let mut applying: Vec<(LoneRule, Option<usize>, Derived)> = Vec::new();
        for &rule in &code.entries.alone {
            self.set_part(code, whole);
            let mut exit = self.execute(code, rule.entry, &mut ())?;
            let (mut part, mut rules) = (None, Vec::new());
            if let Exit::Descend { site } = exit {
                let site = code.sites[site as usize];
                let live = usize::from(site.live);
                let (saved, inner) = (self.registers[..live].to_vec(), self.read(live));
                let index = known
                    .iter()
                    .position(|(part, _)| *part == inner[..code.components])
                    .unwrap_or(known.len());
                if index == known.len() {
                    known.push((
                        inner[..code.components].to_vec(),
                        deeper(|| self.derive(code, &inner, depth + 1, audit))?,
                    ));
                }
                let mut entry = site.fail;
                self.registers[..live].copy_from_slice(&saved);
                if let Some(derived) = &known[index].1 {
                    super::driver::copy(
                        &mut self.registers[live..],
                        &derived.result[..code.components],
                    );
                    (entry, part, rules) = (site.plug, Some(index), derived.rules.clone());
                }
                exit = self.execute(code, entry, &mut ())?;
            }
            match exit {
                Exit::Yield { first, .. } => {
                    rules.push(rule.id);
                    applying.push((rule, part, Derived { result: self.read(first.into()), rules }));
                    audit
                        .premises
                        .extend((0..rule.premises).map(|premise| (rule.id, premise, true)));
                }
                Exit::Refused { premise } => {
                    audit.premises.extend(
                        (0..=premise).map(|index| (rule.id, index as usize, index < premise)),
                    );
                }
                _ => {}
            }
        }
        // A rule that takes any result of a part gives way to one that reacts to this result.
        let reacted: Vec<_> =
            applying.iter().filter(|(rule, ..)| rule.reacts).map(|(_, part, _)| *part).collect();
        applying.retain(|(rule, part, _)| rule.reacts || part.is_none() || !reacted.contains(part));
        let Some(((first, _, taken), others)) = applying.split_first() else { return Ok(None) };
        for (rule, _, derived) in others {
            audit.passed_over.insert((rule.id, first.id));
            let mut is_same = true;
            for (&a, &b) in taken.result.iter().zip(&derived.result).take(code.components) {
                is_same &= self.heap.equal(a, b)?;
            }
            if !is_same && !rule.otherwise {
                audit.overlaps.insert(Overlap { taken: first.id, other: rule.id });
            }
        }
        Ok(Some(taken.clone()))
    }
}
