//! Programs from a language's grammar: generated, shrunk, and measured against rules and mutants.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API.

mod breed;
mod coverage;
mod edit;
mod expand;
mod hunt;
mod layout;
mod leap;
mod leaves;
mod lint;
mod random;
mod recipes;
mod sample;
mod scope;
mod shrink;
mod source;
mod stream;
mod table;

pub use coverage::{
    Coverage, MutantCoverage, MutantShare, PremiseCoverage, RuleCoverage, Share, coverage,
};
pub use edit::Editor;
pub use hunt::{Effort, Kill, hunt, kills};
pub use lint::{LintFinding, lint};
pub use random::Random;
pub use sample::{Sample, Sampler};
pub use scope::Scope;
pub use shrink::shrink;
pub use stream::{Unreachable, aim_at, generate};
