//! Hands a judgment that must guess to the solver.

use super::code::Code;
use super::heap::{Heap, Term};
use super::state::Observer;
use crate::core::limits::Exhausted;
use crate::core::{JudgmentId, Signature};
use crate::solver::Solver;

/// The judgment's results, if it has a derivation.
#[inline(never)]
pub(super) fn infer<O: Observer + ?Sized>(
    code: &Code,
    signature: &Signature,
    heap: &mut Heap,
    steps: &mut u64,
    (judgment, inputs): (JudgmentId, &[Term]),
    observer: &mut O,
) -> Result<Option<Vec<Term>>, Exhausted> {
    let Some(rules) = &code.rulebook else { return Ok(None) };
    let mut solver = Solver::new(rules, signature, heap.limits);
    solver.steps = *steps;
    let derived = solver.derive(judgment, heap.export(inputs));
    *steps = solver.steps;
    heap.charge(solver.bytes_used())?;
    let derivation = derived?;
    solver.used.iter().for_each(|rule| observer.concluded(rule, &[], &[], heap));
    solver.tried.iter().for_each(|rule| observer.tried(rule));
    solver.refuted.iter().for_each(|judgment| observer.refuted(judgment));
    let results = derivation.results.iter().map(|result| heap.load(result, code.integers));
    derivation.is_complete().then(|| results.collect()).transpose()
}
