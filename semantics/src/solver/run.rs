//! A whole run, from the program to its outcome.

use std::rc::Rc;

use super::derivation::{Derivation, Undefined};
use super::state::Solver;
use super::value::{Value, of_program};
use crate::core::limits::Exhausted;
use crate::core::{Head, Tree};

/// A run as the solver finds it.
#[derive(Debug, Default)]
pub struct Solution {
    /// The derivations of the judgments about the program. The last may be incomplete.
    pub judgments: Vec<Rc<Derivation>>,
    /// The derivation of each step. The last may be incomplete.
    pub steps: Vec<Rc<Derivation>>,
    /// Which end the run matches, and its final values. The one past the last is that of an error in a judgment.
    pub end: Option<(usize, Vec<Value>)>,
    /// The last configuration or, after an error in a judgment, only what was printed.
    pub last: Vec<Value>,
    /// The constructor of the error that a judgment ended in.
    pub(crate) error: Option<Head>,
    /// What had no value in the start itself, if that is why there is no configuration.
    pub(crate) undefined: Option<Rc<Undefined>>,
    pub(crate) limit: Option<Exhausted>,
}

impl Solution {
    /// Whether the solver gave up at a limit.
    pub fn is_cut_short(&self) -> bool {
        self.limit.is_some()
    }
}

impl Solver<'_> {
    /// Runs a program, taking at most `most_steps` steps after the judgments about it.
    pub fn solve(&mut self, program: &Tree, most_steps: usize) -> Solution {
        let mut solution = Solution::default();
        solution.limit = self.run(program, most_steps, &mut solution).err();
        if let Some(start) = self.unfinished.take().filter(|start| start.judgment.is_none()) {
            solution.judgments.clone_from(&start.premises);
        }
        solution
    }

    fn run(
        &mut self,
        program: &Tree,
        most_steps: usize,
        solution: &mut Solution,
    ) -> Result<(), Exhausted> {
        let semantics = &self.rules.semantics;
        let program = self.at_own_width(&of_program(program))?;
        let start = self.search(None, std::slice::from_ref(&self.rules.start), vec![program])?;
        solution.judgments.clone_from(&start.premises);
        solution.undefined.clone_from(&start.undefined);
        let Some((error, first)) = start.results.split_first() else { return Ok(()) };
        if error.head() != Head::NIL {
            solution.error = error.children().first().map(Tree::head);
            if let Some((_, mut finals)) =
                self.first_case(semantics.failure.as_slice(), &start.results)?
            {
                solution.last = vec![finals.remove(0)];
                solution.end = Some((semantics.ends.len(), finals));
            }
            solution.undefined = self.undefined.take();
            return Ok(());
        }
        solution.last = first.to_vec();
        while let Some(step) = self.step(&solution.last)? {
            if step.is_complete()
                && (self.steps >= self.limits.steps || solution.steps.len() >= most_steps)
            {
                return Err(Exhausted::Steps);
            }
            solution.steps.push(step.clone());
            if !step.is_complete() {
                return Ok(());
            }
            self.used.extend(step.post_order().into_iter().filter_map(Derivation::rule));
            (solution.last, self.steps) = (step.results.clone(), self.steps + 1);
        }
        solution.end = self.first_case(&semantics.ends, &solution.last)?;
        Ok(())
    }

    /// A mutant's integers may be narrower than those that the program was read with.
    fn at_own_width(&mut self, program: &Value) -> Result<Value, Exhausted> {
        let mut limit = Ok(());
        let narrowed = program.rewrite(&mut |part| match super::value::integer(&part)
            .map(|it| self.wrapped(it))
        {
            Some(wrapped) => wrapped.map_err(|passed| limit = Err(passed)).unwrap_or(part),
            None => part,
        });
        limit.map(|()| narrowed)
    }
}
