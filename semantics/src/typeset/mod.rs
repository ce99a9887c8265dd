//! A language's definition in the handout's own syntax, as data for a terminal, a page or LaTeX.
//!
//! Constructors are shown as the grammar writes them. Nothing here escapes text or knows a medium.

mod formula;
mod judgments;
mod manual;
mod proof;
mod terms;

pub use formula::{Formula, Piece, Role};
pub use manual::{ErrorView, FunctionView, JudgmentView, Manual, Production, RuleView, SortView};
pub use proof::{Ending, Proof, ProofLine};
pub(crate) use terms::Typesetter;
