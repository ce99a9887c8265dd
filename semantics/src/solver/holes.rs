//! Runs a judgment backwards: derives it of a program with holes, and says what each hole must satisfy.
//!
//! A hole is a node over its number. A judgment about one is assumed, of unknowns, which the rest of the
//! derivation settles. Desugaring cannot look into a hole, so the call waits: it becomes a hole over the
//! function and its operands, and is made once the hole is filled.

use std::rc::Rc;

use super::derivation::{Derivation, Verdict};
use super::evaluate::{Evaluated, defined};
use super::state::Solver;
use super::value::{Value, constant, node};
use crate::core::{FunctionId, Head, JudgmentId, Task, Tree};

/// The hole with this number.
pub fn hole(number: usize) -> Value {
    node(Head::HOLE, vec![Tree::Int(number as i64)])
}

/// The number of a hole, or of the one that a call waits for.
pub fn hole_number(value: &Value) -> Option<usize> {
    match (value.head(), value.children()) {
        (Head::HOLE, &[Tree::Int(number)]) => Some(number as usize),
        (Head::HOLE, [_, awaited, ..]) => hole_number(awaited),
        _ => None,
    }
}

impl Solver<'_> {
    /// Derives the first judgment about a program. From here on, every judgment may guess.
    pub fn derive_first(&mut self, program: Value) -> Evaluated<Rc<Derivation>> {
        let start = &self.rules.start;
        let mut bindings = defined!(self.enter(&start.inputs, &[program]));
        (self.guesses, self.waits_for_holes) = (true, true);
        for stage in &start.stages {
            let holds = match &stage.task {
                Task::Test(test) => self.test(test, &bindings)? == Some(true),
                Task::Match(pattern, value) => self.has_shape(pattern, value, &mut bindings)?,
                Task::Derive { judgment, inputs, .. } => {
                    let inputs = defined!(self.evaluate_all(inputs, &bindings));
                    return self.derive_without_error(*judgment, inputs);
                }
                Task::Conclude(_) => false,
            };
            if !holds {
                break;
            }
        }
        Ok(None)
    }

    /// Derives what was assumed of a hole, with a phrase in its place. The results are not compared yet.
    pub fn derive_filled(
        &mut self,
        assumed: &Derivation,
        phrase: &Value,
    ) -> Evaluated<Rc<Derivation>> {
        let Some(judgment) = assumed.judgment else { return Ok(None) };
        let (mut inputs, subject) =
            (assumed.inputs.clone(), self.rules.semantics.judgments[judgment.index()].subject);
        self.waits_for_holes = true;
        inputs[subject] = defined!(self.filled(&inputs[subject], phrase));
        self.derive_without_error(judgment, inputs)
    }

    /// Assumes a judgment about a hole, with every other input empty. From here on, every judgment may guess.
    pub fn assume_alone(&mut self, judgment: JudgmentId, hole: Value) -> Rc<Derivation> {
        let asked = &self.rules.semantics.judgments[judgment.index()];
        let mut inputs: Vec<Value> =
            asked.inputs.iter().map(|input| constant(input.empty())).collect();
        (inputs[asked.subject], self.guesses) = (hole, true);
        self.assume(judgment, inputs)
    }

    fn filled(&mut self, hole: &Value, phrase: &Value) -> Evaluated {
        let [Tree::Int(function), awaited, others @ ..] = hole.children() else {
            return Ok(Some(phrase.clone()));
        };
        let operands = [&[defined!(self.filled(awaited, phrase))], others].concat();
        self.call(FunctionId::at(*function as usize), &operands)
    }

    fn derive_without_error(
        &mut self,
        judgment: JudgmentId,
        inputs: Vec<Value>,
    ) -> Evaluated<Rc<Derivation>> {
        self.waits_for_holes = false;
        Ok(Some(self.derive(judgment, inputs)?)
            .filter(|it| it.is_complete() && it.error().is_none()))
    }

    /// Threaded components come out as they went in: nothing is known yet that could change them.
    pub(super) fn assume(&mut self, judgment: JudgmentId, inputs: Vec<Value>) -> Rc<Derivation> {
        let asked = &self.rules.semantics.judgments[judgment.index()];
        let mut results = vec![constant(Head::NIL)];
        for output in &asked.outputs {
            let passed = asked
                .inputs
                .iter()
                .position(|input| output.is_threaded && input.name == output.name);
            results.push(passed.map_or_else(|| self.fresh(), |input| inputs[input].clone()));
        }
        let (judgment, verdict) = (Some(judgment), Verdict::Assumed);
        Rc::new(Derivation {
            judgment,
            inputs,
            results,
            verdict,
            premises: Vec::new(),
            undefined: None,
        })
    }
}
