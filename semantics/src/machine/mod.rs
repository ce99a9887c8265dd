//! The fast reading of the rules: clauses compiled to instructions, and run over terms in an arena.
//!
//! It must take exactly the steps that the solver takes, and calls on the solver only for the judgments
//! that guess. It never recurses on the native stack for a call, and passes no limit without stopping.

mod code;
mod compile;
mod driver;
mod execute;
mod heap;
mod inference;
mod inner_loop;
mod state;
mod window;

pub(crate) use code::Code;
pub use compile::{TooLarge, surely_fits};
pub(crate) use heap::{Constants, probe_memory};
pub use heap::{Heap, Term};
pub use state::Observer;
pub(crate) use state::{Machine, Started, Stop};
