//! Programs from a language's grammar: generated, shrunk, and measured against rules and mutants.
//!
//! This crate is a part of `rulebench`, whose own library is the supported API. Each module depends
//! only on those before it here: `produce`, `sweep`, `mutants`, `shrink`, `search`, `measure`.

mod measure;
mod mutants;
mod produce;
mod search;
mod shrink;
mod sweep;

pub use measure::coverage::{
    Coverage, MutantCoverage, MutantShare, PremiseCoverage, RuleCoverage, Share, coverage,
};
pub use measure::lint::{LintFinding, LintKind, find_gap, lint};
pub use measure::obstacle::Obstacles;
pub use measure::search::Searched;
pub use mutants::{Kill, Mutant, kills, mutants, readings, translation_mutants};
pub use produce::bold_edit::bred;
pub use produce::features::Features;
pub use produce::generator::Generator;
pub use produce::neighbours::{Change, Neighbour, Written};
pub use produce::random::Random;
pub use produce::sample::{Sample, Sampler};
pub use produce::scope::{PartError, Scope};
pub use produce::stock::Stock;
pub use produce::stream::{Unreachable, aim_at, batches, fixed_programs, generate};
pub use search::effort::Effort;
pub use search::hunt::hunt;
pub use search::prerequisites::with_prerequisites;
pub use shrink::shrink;
pub use sweep::showcases::showcases;
pub use sweep::{About, Member, Sweeps, revealing, sweeps};
