//! One step of a configuration, found from the top each time.
//!
//! The rules that do not react are tried in order, and the first that applies is taken. If that is a
//! congruence, the first rule that reacts to the same part's step is taken in its place.

use std::rc::Rc;

use super::derivation::{Derivation, Overlap, Verdict};
use super::evaluate::{Evaluated, defined};
use super::state::Solver;
use super::value::Value;
use crate::core::limits::Exhausted;
use crate::core::{Clause, Premise, RuleId, StepRole};

/// The parts of one configuration that have been asked to step, and what came of each.
type Parts = Vec<(Vec<Value>, Option<Rc<Derivation>>)>;

impl Solver<'_> {
    /// The derivation of the next step. It is not complete if a rule applies but its result is undefined.
    pub(crate) fn step(&mut self, whole: &[Value]) -> Evaluated<Rc<Derivation>> {
        self.nested(|solver| {
            let (mut parts, mut taken) = (Parts::new(), None::<Rc<Derivation>>);
            for (rule, role, clause) in &solver.rules.steps {
                // An audit tries these too, but only to see their premises hold and fail.
                if *role == StepRole::Reaction {
                    if solver.audit.is_some() {
                        solver.apply(*rule, *role, clause, whole, &mut parts)?;
                    }
                    continue;
                }
                let Some(own) = solver.apply(*rule, *role, clause, whole, &mut parts)? else {
                    continue;
                };
                let reaction = solver.reaction(&own, *role, &mut parts)?;
                let found = Rc::new(reaction.unwrap_or(own));
                match &taken {
                    Some(taken) => solver.note_rival(taken, &found)?,
                    None if solver.audit.is_none() => return Ok(Some(found)),
                    None => taken = Some(found),
                }
            }
            Ok(taken)
        })
    }

    fn reaction(
        &mut self,
        congruence: &Derivation,
        role: StepRole,
        parts: &mut Parts,
    ) -> Evaluated<Derivation> {
        let part = congruence
            .premises
            .first()
            .filter(|part| role == StepRole::Congruence && part.is_complete());
        let mut taken = None;
        for (rule, role, clause) in
            self.rules.steps.iter().filter(|rule| rule.1 == StepRole::Reaction)
        {
            let Some(part) = part else { break };
            let found = self.apply(*rule, *role, clause, &congruence.inputs, parts)?;
            match (found.filter(|found| Rc::ptr_eq(&found.premises[0], part)), &taken) {
                (Some(found), Some(taken)) => self.note_rival(taken, &found)?,
                (found @ Some(_), None) => taken = found,
                (None, _) => {}
            }
        }
        Ok(taken)
    }

    fn apply(
        &mut self,
        rule: RuleId,
        role: StepRole,
        clause: &Clause,
        whole: &[Value],
        parts: &mut Parts,
    ) -> Evaluated<Derivation> {
        let mut bindings = defined!(self.enter(&clause.inputs, whole));
        let mut premises: Vec<Rc<Derivation>> = Vec::new();
        for (index, premise) in clause.premises.iter().enumerate() {
            let holds = match premise {
                Premise::Step(inputs, patterns) | Premise::Judge(_, inputs, patterns) => {
                    let derived = match (self.evaluate_all(inputs, &bindings)?, premise) {
                        (Some(inputs), Premise::Judge(judgment, ..)) => {
                            Some(self.derive(*judgment, inputs)?).filter(|it| it.is_complete())
                        }
                        (Some(part), _) => self.step_of_part(part, parts)?,
                        (None, _) => None,
                    };
                    premises.extend(derived.clone());
                    match derived {
                        Some(it) if it.is_complete() => {
                            self.match_all(patterns, &it.results, &mut bindings)?
                        }
                        broken => broken.is_some() && role == StepRole::Congruence,
                    }
                }
                _ => self.holds(premise, &mut bindings)?,
            };
            if !holds {
                self.note_premises(rule, index, true);
                return Ok(None);
            }
        }
        self.note_premises(rule, clause.premises.len(), false);
        self.undefined = None;
        let is_whole = premises.iter().all(|premise| premise.is_complete());
        let (results, verdict) =
            match if is_whole { self.evaluate_all(&clause.outputs, &bindings)? } else { None } {
                Some(results) => (results, Verdict::By(rule)),
                None => (Vec::new(), Verdict::FailsAt(rule, clause.premises.len())),
            };
        Ok(Some(Derivation {
            judgment: None,
            inputs: whole.to_vec(),
            results,
            verdict,
            premises,
            undefined: self.undefined.take(),
        }))
    }

    /// Each part is asked once, or rules that share a part would take time exponential in its depth.
    fn step_of_part(&mut self, part: Vec<Value>, parts: &mut Parts) -> Evaluated<Rc<Derivation>> {
        for (known, derivation) in parts.iter() {
            if self.are_equal(known, &part)? {
                return Ok(derivation.clone());
            }
        }
        let derivation = self.step(&part)?;
        parts.push((part, derivation.clone()));
        Ok(derivation)
    }

    fn are_equal(&mut self, own: &[Value], others: &[Value]) -> Result<bool, Exhausted> {
        for (a, b) in own.iter().zip(others) {
            if !self.unify(a, b, self.guesses)? {
                return Ok(false);
            }
        }
        Ok(own.len() == others.len())
    }

    /// Notes that another rule applies beside the one that is taken.
    pub(super) fn note_rival(
        &mut self,
        taken: &Derivation,
        rival: &Derivation,
    ) -> Result<(), Exhausted> {
        let (Verdict::By(own), Verdict::By(other), true) =
            (taken.verdict, rival.verdict, self.audit.is_some())
        else {
            return Ok(());
        };
        let mark = self.mark();
        let gives_way =
            self.rules.semantics.rules.iter().any(|rule| rule.id == other && rule.otherwise);
        let is_settled = gives_way || self.are_equal(&taken.results, &rival.results)?;
        self.undo(mark);
        if let Some(audit) = self.audit.as_mut().filter(|_| own != other) {
            audit.passed_over.insert((other, own));
            audit.overlaps.extend((!is_settled).then_some(Overlap { taken: own, other }));
        }
        Ok(())
    }
}
