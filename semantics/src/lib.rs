//! Languages as data.

mod outcome;

pub use outcome::{Case, Outcome, Status, Step};
