//! The plain reading of the rules: clauses interpreted as they are written, giving derivations.
//!
//! It shares nothing with the machine but `core`: not its terms, its matching, its built-in functions or
//! its way with congruences. So it is the oracle that the machine is tested against. It also runs the
//! judgments that must guess, runs them backwards to make programs, explains why a run is stuck, and tries every rule for `lint` and `coverage`.
//! Keep it obvious rather than fast. All its work is counted, so that it always ends within the limits.

mod bits;
mod derivation;
mod evaluate;
mod floats;
mod holes;
mod judgments;
mod primitives;
mod run;
mod sequences;
mod state;
mod steps;
mod substitution;
mod unknowns;
mod value;

pub(crate) use derivation::Undefined;
pub use derivation::{Audit, Derivation, Overlap, Verdict};
pub use holes::{hole, hole_number};
pub use run::Solution;
pub use state::{Rulebook, Solver};
pub use value::{Value, as_program, of_program};
pub(crate) use value::{layer, node};
