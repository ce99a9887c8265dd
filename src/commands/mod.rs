//! One file for each command: its arguments, and the calls that do its job.

pub mod autograde;
pub mod check;
pub mod compile;
pub mod completions;
pub mod corpus;
pub mod coverage;
pub mod export;
pub mod generate;
pub mod grade;
pub mod languages;
pub mod lint;
pub mod mutants;
pub mod new;
pub mod rescore;
pub mod rules;
pub mod run;
pub mod serve;
pub mod trace;
