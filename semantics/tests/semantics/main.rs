//! The loader, the parser and the machine, through the crate's public items.

mod agreement;
mod cases;
mod input;
mod judgments;
mod limits;
mod loader;
mod machine;
mod messages;
mod numbers;
mod open_points;
mod random;
mod round_trip;
mod wasm;

use rulebench_semantics::{Language, Limits, Outcome, Runner};

/// A built-in language's file, with one stretch of it replaced.
fn edited(name: &str, old: &str, new: &str) -> String {
    let text = Language::load(name).unwrap().bundle().files[name].clone();
    assert!(text.contains(old), "{name} does not hold {old:?}");
    text.replacen(old, new, 1)
}

fn judge(language: &Language, program: &str) -> Outcome {
    Runner::new(language).judge(program, Limits::default()).outcome
}
