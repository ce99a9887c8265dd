//! Chooses a corpus's cases, so that a plain sum of points is a fair score.
//!
//! Most are a rule's own: short, showing that rule's effect, and failing for as few other faults as
//! they can. The rest are `syntax` and longer `programs`, and kill whatever mutants are left.
//! Mutants serve here as a model of faults; nothing about them reaches a score. A seed gives the
//! same corpus on any number of threads.
//!
//! The constants here were set with `tests/faults/scores.py`, which grades separately written faults.

mod breeding;
pub(crate) mod build;
mod candidates;
mod contexts;
mod hangs;
mod hiding;
mod observed;
mod offers;
pub(crate) mod options;
mod owners;
mod plan;
mod ranking;
mod selection;
mod subject;
mod swept;
mod tidy;
fn knob(name: &str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    ALL.iter().find(|it| it.0 == name).map_or(default, |it| it.1)
}
