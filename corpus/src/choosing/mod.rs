//! Chooses a corpus's cases, so that a plain sum of points is a fair score.
//!
//! Most are a rule's own: short, showing that rule's effect, and failing for as few other faults as
//! they can. They are bred against the rule's mutants, or joined from the members of sweeps that try
//! it, and are then lengthened where a mutant of the rule would cost another rule more. The rest are
//! `syntax` and longer `programs`, and kill whatever mutants are left.
//! Mutants serve here as a model of faults; nothing about them reaches a score. A seed gives the
//! same corpus on any number of threads.
//!
//! The constants here were set with `tests/faults/scores.py`, which grades separately written faults.

mod breeding;
pub(crate) mod build;
mod candidates;
mod contexts;
mod hangs;
mod hiding;
mod observed;
mod offers;
pub(crate) mod options;
mod owners;
mod plan;
mod ranking;
mod reinforce;
mod selection;
mod subject;
mod swept;
mod tidy;
