//! Runs programs of a language on the machine, and says what came of each.
//!
//! An outcome depends only on the program, the rules and the limits, never on what a runner ran before.

mod derivations;
mod explain;
mod open_points;
mod result;
mod runner;
mod trace;
mod translate;
mod usage;

pub use result::Run;
pub use runner::Runner;
pub use trace::Traced;
pub use translate::CompileError;
