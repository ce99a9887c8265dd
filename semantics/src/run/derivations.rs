//! What a runner asks of the solver: derivation trees, and a trial of every rule.

use std::collections::BTreeMap;

use super::result::Run;
use super::runner::{Runner, SPELT_PARTS};
use crate::core::limits::Limits;
use crate::core::{Head, Outcome, Status, Step, Tree, sketch};
use crate::language::CompiledRules;
use crate::solver::{Audit, Derivation, Solution, Value, Verdict, layer};
use crate::typeset::Typesetter;

/// A trace or a tree holds the first so many nodes of a larger derivation.
const MOST_NODES: u64 = 200_000;
/// A larger component is cut short with an ellipsis, so that a step's size is bounded.
pub(super) const PARTS_SHOWN: usize = 400;

impl Runner<'_> {
    /// The derivations of the judgments about a program, and of its first `steps` steps.
    pub fn derive(
        &self,
        rules: &CompiledRules,
        program: &Tree,
        limits: Limits,
        steps: usize,
    ) -> Solution {
        let mut solver =
            self.language.solver(rules, Limits { steps: limits.steps.min(MOST_NODES), ..limits });
        solver.shows_derivations = true;
        solver.solve(program, steps)
    }

    /// Tries every rule at each point of the first `limits.steps` steps.
    pub fn audit(&self, program: &Tree, limits: Limits) -> Audit {
        let mut solver = self.language.solver(self.language.reference(), limits);
        solver.audit = Some(Audit::default());
        solver.solve(program, usize::MAX);
        Audit { taken: solver.used, ..solver.audit.unwrap_or_default() }
    }

    /// What `trace_under` must give, found by the solver alone: the steps after the start, and the run.
    pub fn trace_plainly(
        &self,
        rules: &CompiledRules,
        program: &Tree,
        limits: Limits,
    ) -> (Vec<Step>, Run) {
        let mut solver = self.language.solver(rules, limits);
        solver.shows_derivations = true;
        let solution = solver.solve(program, usize::MAX);
        let nodes = solution.judgments.iter().flat_map(|root| root.post_order());
        let steps =
            solution.steps.iter().filter(|step| step.is_complete()).map(|step| self.step_of(step));
        let steps = nodes.filter_map(|node| self.node_as_step(node)).chain(steps).collect();
        let spell = |value: &Value| {
            solver.spelling(value).unwrap_or_else(|| self.show_value(value, false, SPELT_PARTS))
        };

        let mut outcome =
            Outcome::new(if solution.is_cut_short() { Status::Limit } else { Status::Stuck });
        let has_failed =
            solution.end.as_ref().is_some_and(|(end, _)| *end == rules.semantics.ends.len());
        let output = if has_failed { Some(0) } else { self.language.configuration().output };
        let rests = std::iter::successors(output.and_then(|it| solution.last.get(it)), |it| {
            it.children().get(1)
        });
        outcome.output = rests
            .take_while(|it| it.head() == Head::CONS)
            .map(|it| spell(&it.children()[0]))
            .collect();
        outcome.output.reverse();
        if let Some((end, values)) = &solution.end {
            let end = &self.language.ends()[*end];
            outcome.status = end.status;
            outcome.finals = end.finals.iter().cloned().zip(values.iter().map(spell)).collect();
        }
        if solution.error.is_some() && solution.error == self.language.definition.parse_error {
            outcome = Outcome::new(Status::ParseError);
        }
        (
            steps,
            Run { rules: solver.used, ..Run::new(outcome, solver.steps, Some(program.clone())) },
        )
    }

    fn show_value(&self, value: &Value, is_code: bool, budget: usize) -> String {
        Typesetter::new(self.language).component(&sketch(value.clone(), layer, budget), is_code)
    }

    fn step_of(&self, step: &Derivation) -> Step {
        let chain = std::iter::successors(Some(step), |it| {
            it.premises.first().map(|it| &**it).filter(|it| it.judgment.is_none())
        });
        let rules: Vec<_> = chain
            .filter_map(Derivation::rule)
            .map(|it| self.language.rule_name(it).to_owned())
            .collect();
        let shown = step.results.iter().enumerate().map(|(index, value)| {
            self.show_value(
                value,
                Some(index) == self.language.configuration().program,
                PARTS_SHOWN,
            )
        });
        Step {
            rule: rules.last().cloned(),
            derivation: if rules.len() > 1 { rules } else { Vec::new() },
            config: self.language.components().iter().cloned().zip(shown).collect(),
        }
    }

    /// A node as the protocol has it. An error that passes through, or a failure, is no node there: an
    /// implementation that raises an exception never comes back to those rules.
    pub(super) fn node_as_step(&self, node: &Derivation) -> Option<Step> {
        let (Verdict::By(rule), Some(judgment)) = (node.verdict, node.judgment) else {
            return None;
        };
        let judgment = &self.language.judgments()[judgment];
        let show = |value: &Value, is_code| self.show_value(value, is_code, PARTS_SHOWN);
        let mut config = BTreeMap::new();
        for (index, (input, value)) in judgment.inputs.iter().zip(&node.inputs).enumerate() {
            config.insert(input.name.to_string(), show(value, index == judgment.subject));
        }
        for (index, (output, value)) in judgment.outputs.iter().zip(&node.results[1..]).enumerate()
        {
            if output.is_threaded || node.error().is_none() {
                config.insert(judgment.output_name(index), show(value, false));
            }
        }
        config.extend(node.error().map(|error| ("error".to_owned(), show(error, false))));
        Some(Step {
            rule: Some(self.language.rule_name(rule).to_owned()),
            derivation: Vec::new(),
            config,
        })
    }
}
