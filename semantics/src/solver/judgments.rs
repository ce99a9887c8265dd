//! Searches for the derivation of a judgment, in the order that `core::plan` describes.
//!
//! A premise that has been derived is not derived in another way when a later one fails: the first rule
//! that applies is taken, here as for steps.

use std::rc::Rc;

use super::derivation::{Derivation, Verdict};
use super::evaluate::{Evaluated, defined, may_match};
use super::state::{Bindings, Solver, Unknowns};
use super::value::{Value, node};
use crate::core::limits::Exhausted;
use crate::core::{Expr, Head, JudgmentId, Plan, Task, alike, branches};

/// A judgment may be about a type. A subject with more parts than this is taken to be a program.
const LARGEST_TYPE: usize = 100;

/// One judgment that is being derived.
struct Goal {
    judgment: Option<JudgmentId>,
    inputs: Vec<Value>,
    bindings: Bindings,
    /// The premises that have been derived on the way to the present stage.
    derived: Vec<Rc<Derivation>>,
    /// The failure that came furthest, after its stage.
    furthest: Option<(usize, Derivation)>,
}

impl Goal {
    fn ending(&self, verdict: Verdict, results: Vec<Value>) -> Derivation {
        let (inputs, premises) = (self.inputs.clone(), self.derived.clone());
        Derivation { judgment: self.judgment, inputs, results, verdict, premises, undefined: None }
    }
}

impl Solver<'_> {
    /// The derivation of a judgment, or the attempt at one that came furthest.
    pub fn derive(
        &mut self,
        judgment: JudgmentId,
        inputs: Vec<Value>,
    ) -> Result<Rc<Derivation>, Exhausted> {
        let asked = &self.rules.semantics.judgments[judgment.index()];
        if inputs.get(asked.subject).is_some_and(|subject| subject.head() == Head::HOLE) {
            return Ok(self.assume(judgment, inputs));
        }
        if self.steps >= self.limits.steps {
            return Err(Exhausted::Steps);
        }
        self.steps += 1;
        let plans = &self.rules.plans[judgment];
        let derivation = match asked.infers && !self.guesses {
            true => self.infer(judgment, inputs)?,
            false => self.nested(|solver| solver.search(Some(judgment), plans, inputs))?,
        };
        match derivation.rule() {
            Some(rule) => self.used.insert(rule),
            None if !derivation.is_complete() => self.refuted.insert(judgment),
            None => {}
        }
        Ok(Rc::new(derivation))
    }

    /// Derives a judgment that guesses, for one that does not. The results have no settled unknown in
    /// them, and those that are left open are numbered in their order, after any that the inputs have.
    fn infer(&mut self, judgment: JudgmentId, inputs: Vec<Value>) -> Result<Derivation, Exhausted> {
        self.unknowns = Unknowns::default();
        let given = self.unknowns_in(&node(Head::CONS, inputs.clone()))?;
        let first = given.iter().map(|number| number + 1).fold(0, i64::max);
        (self.unknowns.next, self.guesses) = (first, true);
        let found = self.search(Some(judgment), &self.rules.plans[judgment], inputs);
        self.guesses = false;
        let found = found?;
        let mut open = self.unknowns_in(&node(Head::CONS, found.results.clone()))?;
        open.retain(|&number| number >= first);
        let solved = self.solved(&found, &mut open, first);
        self.unknowns = Unknowns::default();
        solved
    }

    fn solved(
        &mut self,
        derivation: &Derivation,
        open: &mut Vec<i64>,
        first: i64,
    ) -> Result<Derivation, Exhausted> {
        let is_shown = self.shows_derivations;
        let subject =
            derivation.judgment.map_or(0, |it| self.rules.semantics.judgments[it.index()].subject);
        let mut resolved = |values: &[Value]| {
            let all = node(Head::CONS, values.to_vec());
            let more = self.unknowns_in(&all)?;
            open.extend(
                more.into_iter()
                    .filter(|it| *it >= first && !open.contains(it))
                    .collect::<Vec<_>>(),
            );
            Ok(self.renumber(&all, open, first)?.children().to_vec())
        };
        let results = resolved(&derivation.results)?;
        let (mut inputs, mut premises) = (derivation.inputs.clone(), derivation.premises.clone());
        // The rest is only ever shown. A part of the program has no unknowns, and is too large to copy for nothing.
        if is_shown {
            let is_program = |index: usize| {
                index == subject
                    && derivation.inputs[index].descendants().nth(LARGEST_TYPE).is_some()
            };
            for (_, input) in inputs.iter_mut().enumerate().filter(|(index, _)| !is_program(*index))
            {
                *input = resolved(std::slice::from_ref(input))?.remove(0);
            }
            for premise in &mut premises {
                *premise = Rc::new(self.nested(|solver| solver.solved(premise, open, first))?);
            }
        }
        Ok(Derivation {
            inputs,
            results,
            premises,
            undefined: derivation.undefined.clone(),
            ..*derivation
        })
    }

    pub(super) fn search(
        &mut self,
        judgment: Option<JudgmentId>,
        plans: &[Plan],
        inputs: Vec<Value>,
    ) -> Result<Derivation, Exhausted> {
        self.spend(16)?;
        let mut goal =
            Goal { judgment, inputs, bindings: Vec::new(), derived: Vec::new(), furthest: None };
        match self.by_any_rule(plans, &mut goal) {
            Ok(Some(derivation)) => Ok(derivation),
            Ok(None) => Ok(match goal.furthest.take() {
                Some((_, failure)) => failure,
                None => goal.ending(Verdict::NoRule, Vec::new()),
            }),
            Err(limit) => {
                goal.derived.extend(self.unfinished.take().map(Rc::new));
                self.unfinished = Some(goal.ending(Verdict::Unfinished, Vec::new()));
                Err(limit)
            }
        }
    }

    fn by_any_rule(&mut self, plans: &[Plan], goal: &mut Goal) -> Evaluated<Derivation> {
        let candidates = plans.iter().filter(|plan| may_match(&plan.inputs, &goal.inputs));
        let mut taken = None;
        for plans in alike(candidates) {
            let mark = self.mark();
            let found = match self.enter(&plans[0].inputs, &goal.inputs)? {
                Some(bindings) => {
                    goal.bindings = bindings;
                    self.go_on(&plans, 0, goal)?
                }
                None => None,
            };
            if self.weigh(found, &mut taken, mark)? {
                break;
            }
        }
        Ok(taken)
    }

    /// Takes the first derivation that is found, and says whether to look no further.
    fn weigh(
        &mut self,
        found: Option<Derivation>,
        taken: &mut Option<Derivation>,
        mark: usize,
    ) -> Result<bool, Exhausted> {
        match (found, &taken) {
            (None, _) => self.undo(mark),
            (found, None) => *taken = found,
            (Some(rival), Some(taken)) => {
                self.note_rival(taken, &rival)?;
                self.undo(mark);
            }
        }
        Ok(taken.is_some() && self.audit.is_none())
    }

    /// Goes on with rules that agree before this stage.
    fn go_on(&mut self, plans: &[&Plan], stage: usize, goal: &mut Goal) -> Evaluated<Derivation> {
        let (bound, derived) = (goal.bindings.len(), goal.derived.len());
        let (mut taken, mut first_else) = (None, None);
        for branch in branches(plans, stage) {
            let mark = self.mark();
            let found = self.perform(&branch, stage, goal)?;
            if found.is_none() {
                self.note_failure(&branch, stage, goal);
            }
            let with_else = branch.iter().find(|plan| plan.stages[stage].otherwise.is_some());
            first_else = first_else.or(with_else.map(|plan| (*plan, found.is_none())));
            goal.bindings.truncate(bound);
            goal.derived.truncate(derived);
            if self.weigh(found.flatten(), &mut taken, mark)? {
                break;
            }
        }
        match (taken, first_else) {
            (None, Some((plan, true))) => {
                let results = plan.stages[stage].otherwise.as_deref().unwrap_or_default();
                self.conclude(results, Verdict::By(plan.rule), goal)
            }
            (taken, _) => Ok(taken),
        }
    }

    /// Gives nothing if the branch's task fails, and else what comes of going on.
    fn perform(
        &mut self,
        branch: &[&Plan],
        stage: usize,
        goal: &mut Goal,
    ) -> Evaluated<Option<Derivation>> {
        let first = branch[0];
        self.undefined = None;
        let holds = match &first.stages[stage].task {
            Task::Test(test) => self.test(test, &goal.bindings)? == Some(true),
            Task::Match(pattern, value) => self.has_shape(pattern, value, &mut goal.bindings)?,
            Task::Conclude(results) => {
                let found = defined!(self.conclude(results, Verdict::By(first.rule), goal));
                for plan in branch.iter().filter(|_| goal.judgment.is_some()) {
                    self.note_premises(plan.rule, plan.stages[stage].premise, false);
                    self.note_rival(
                        &found,
                        &goal.ending(Verdict::By(plan.rule), found.results.clone()),
                    )?;
                }
                return Ok(Some(Some(found)));
            }
            Task::Derive { judgment, inputs, results, passing } => {
                let inputs = defined!(self.evaluate_all(inputs, &goal.bindings));
                let premise = self.derive(*judgment, inputs)?;
                goal.derived.push(premise.clone());
                if !premise.is_complete() {
                    return Ok(None);
                }
                self.match_all(results, &premise.results, &mut goal.bindings)?;
                let found = self.nested(|solver| solver.go_on(branch, stage + 1, goal))?;
                if found.is_some() || premise.error().is_none() {
                    return Ok(Some(found));
                }
                let verdict = if branch.len() == 1 {
                    Verdict::PassesOn(first.rule)
                } else {
                    Verdict::PassesOnEarly
                };
                self.tried.extend((branch.len() > 1).then_some(first.rule));
                return self.conclude(passing, verdict, goal).map(Some);
            }
        };
        holds.then(|| self.nested(|solver| solver.go_on(branch, stage + 1, goal))).transpose()
    }

    fn conclude(
        &mut self,
        results: &[Expr],
        verdict: Verdict,
        goal: &Goal,
    ) -> Evaluated<Derivation> {
        Ok(self.evaluate_all(results, &goal.bindings)?.map(|results| goal.ending(verdict, results)))
    }

    fn note_failure(&mut self, branch: &[&Plan], stage: usize, goal: &mut Goal) {
        for plan in branch.iter().filter(|_| goal.judgment.is_some()) {
            let is_premise = stage + 1 < plan.stages.len();
            self.note_premises(plan.rule, plan.stages[stage].premise, is_premise);
        }
        // A rule for another sort of subject has not come near at all.
        let is_for_others = stage == 0
            && matches!(branch[0].stages[0].task, Task::Test(_))
            && goal.judgment.is_some_and(|it| {
                matches!(
                    branch[0].inputs[self.rules.semantics.judgments[it.index()].subject],
                    Expr::Var(_)
                )
            });
        if !is_for_others && goal.furthest.as_ref().is_none_or(|(furthest, _)| stage > *furthest) {
            let verdict = Verdict::FailsAt(branch[0].rule, branch[0].stages[stage].premise);
            let mut failure = goal.ending(verdict, Vec::new());
            failure.undefined = self.undefined.take();
            goal.furthest = Some((stage, failure));
        }
    }
}
