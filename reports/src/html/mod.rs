//! Pages. Each is one file that needs no network.

mod check;
mod coverage;
mod divergence;
mod finding;
mod page;
mod rules;
mod strings;
mod trace;
mod typeset;
mod verbatim;

pub use check::check;
pub use coverage::coverage;
pub use rules::rules;
pub use trace::trace;
