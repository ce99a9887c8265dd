//! Generated programs, the search for mutants, coverage and lint.

mod lint;
mod measure;
mod mutants;
mod robustness;
mod stacks;
mod stream;
mod unaided;

use rulebench_semantics::{Language, builtin_languages};

/// All but `wasm`, whose programs are slow to make: `stacks` makes them once for all its checks.
fn built_in() -> impl Iterator<Item = Language> {
    builtin_languages().filter(|name| *name != "wasm").map(|name| Language::load(name).unwrap())
}

fn source(name: &str) -> String {
    Language::load(name).unwrap().bundle().files[name].clone()
}

/// A built-in language, with one stretch of its file replaced.
fn edited(name: &str, old: &str, new: &str) -> Language {
    assert!(source(name).contains(old), "{name} does not hold {old:?}");
    Language::from_text(&source(name).replacen(old, new, 1)).unwrap()
}
