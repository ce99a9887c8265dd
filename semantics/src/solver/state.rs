//! What the solver reads, and what it holds during a run.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::derivation::{Audit, Derivation, Undefined};
use super::value::Value;
use crate::core::limits::{Exhausted, Limits, deeper};
use crate::core::{
    ActiveRule, Clause, IdSet, JudgmentId, Plan, RuleId, RuleSet, Semantics, Signature, StepRole,
};

/// A language's clauses, with what they leave unsaid spelt out.
#[derive(Debug)]
pub struct Rulebook {
    pub(super) semantics: Semantics,
    /// In the order that they are tried in.
    pub(super) steps: Vec<(RuleId, StepRole, Clause)>,
    /// By judgment.
    pub(super) plans: Vec<Vec<Plan>>,
    pub(super) start: Plan,
}

impl Rulebook {
    pub(crate) fn new(semantics: &Semantics) -> Self {
        let step = |rule: &ActiveRule| {
            let (role, clause) = rule.clause.as_step_rule();
            (rule.id, role, clause.into_owned())
        };
        Rulebook {
            steps: semantics.by_priority(None).map(step).collect(),
            plans: JudgmentId::all(&semantics.judgments).map(|it| semantics.plans(it)).collect(),
            start: semantics.start_plan(),
            semantics: semantics.clone(),
        }
    }
}

/// The values of a clause's variables. Going back to an earlier point only cuts it short.
pub(super) type Bindings = Vec<(Arc<str>, Value)>;

#[derive(Default)]
pub(super) struct Unknowns {
    pub settled: FxHashMap<i64, Value>,
    /// Those that are settled, in order, so that a rule that fails can take its guesses back.
    pub trail: Vec<i64>,
    pub next: i64,
}

/// One run of the solver.
pub struct Solver<'a> {
    pub(super) rules: &'a Rulebook,
    pub(super) signature: &'a Signature,
    pub(super) limits: Limits,
    /// Steps taken, and judgments asked for.
    pub steps: u64,
    /// The rules that gave a result.
    pub used: RuleSet,
    /// The first of each set of rules that passed an error on before they parted.
    pub tried: RuleSet,
    /// The judgments that were asked for in vain.
    pub refuted: IdSet<JudgmentId>,
    /// With one, every rule is tried, and not just those up to the first that applies.
    pub audit: Option<Audit>,
    /// Whether what inference settles is put into every node of a derivation, and not just its results.
    pub shows_derivations: bool,
    /// The innermost application that had no value, in the expression that was last evaluated.
    pub(super) undefined: Option<Rc<Undefined>>,
    /// As much of a derivation as was made when a limit was passed.
    pub(super) unfinished: Option<Derivation>,
    pub(super) unknowns: Unknowns,
    /// Whether a pattern may settle an unknown.
    pub(super) guesses: bool,
    /// Whether a function that is given a hole waits for it, or takes it as any other term.
    pub(super) waits_for_holes: bool,
    pub(super) renamings: u64,
    work_left: usize,
    levels_left: usize,
}

/// Nothing is collected while a derivation holds it, so all that is made counts as memory in use.
const BYTES_OF_WORK: usize = 8;
/// An allowance for the native stack that one level of a derivation takes.
const BYTES_OF_A_LEVEL: usize = 512;

impl<'a> Solver<'a> {
    pub(crate) fn new(rules: &'a Rulebook, signature: &'a Signature, limits: Limits) -> Self {
        Solver {
            rules,
            signature,
            limits,
            steps: 0,
            used: RuleSet::default(),
            tried: RuleSet::default(),
            refuted: IdSet::default(),
            audit: None,
            shows_derivations: false,
            undefined: None,
            unfinished: None,
            unknowns: Unknowns::default(),
            guesses: false,
            waits_for_holes: false,
            renamings: 0,
            work_left: limits.memory / BYTES_OF_WORK,
            levels_left: limits.memory / BYTES_OF_A_LEVEL,
        }
    }

    /// Counts terms that are made or visited.
    pub(super) fn spend(&mut self, work: usize) -> Result<(), Exhausted> {
        self.work_left = self.work_left.checked_sub(work).ok_or(Exhausted::Memory)?;
        Ok(())
    }

    pub(crate) fn bytes_used(&self) -> u64 {
        (self.limits.memory - self.work_left * BYTES_OF_WORK) as u64
    }

    /// One level of any recursion.
    pub(super) fn nested<T>(
        &mut self,
        level: impl FnOnce(&mut Self) -> Result<T, Exhausted>,
    ) -> Result<T, Exhausted> {
        self.spend(1)?;
        self.levels_left = self.levels_left.checked_sub(1).ok_or(Exhausted::Memory)?;
        let result = deeper(|| level(self));
        self.levels_left += 1;
        result
    }

    /// Notes that a rule's premises held up to one, and whether that one then failed.
    pub(super) fn note_premises(&mut self, rule: RuleId, held: usize, next_failed: bool) {
        if let Some(audit) = &mut self.audit {
            audit.premises.extend((0..held).map(|premise| (rule, premise, true)));
            audit.premises.extend(next_failed.then_some((rule, held, false)));
        }
    }
}
