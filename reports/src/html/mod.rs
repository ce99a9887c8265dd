//! Pages. Each is one file that needs no network.

mod answer;
mod check;
mod class;
mod class_cases;
mod coverage;
mod divergence;
mod feedback;
mod finding;
mod page;
mod proof;
mod rules;
mod strings;
mod trace;
mod typeset;
mod verbatim;

pub use check::check;
pub use class::class;
pub use coverage::coverage;
pub use feedback::feedback;
pub use rules::rules;
pub use trace::trace;
