//! The fast reading of the rules: clauses compiled to instructions, and run over terms in an arena.
//!
//! It must take exactly the steps that the solver takes, with which it shares nothing but `core`. It
//! never recurses on the native stack for a call, and passes no limit without stopping.

mod audit;
mod code;
mod compile;
mod driver;
mod execute;
mod heap;
mod state;

pub use audit::{Audit, Overlap};
pub(crate) use code::Code;
pub(crate) use compile::congruence;
pub use compile::{TooLarge, surely_fits};
pub(crate) use heap::{Constants, probe_memory};
pub use heap::{ELISION, Heap, Term};
pub use state::Observer;
pub(crate) use state::{Machine, Stop};
