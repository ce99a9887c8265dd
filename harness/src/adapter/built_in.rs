//! The adapters that come with rulebench.

use sha2::{Digest, Sha256};

pub(super) struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
    /// The sources of its drivers, which go in the scratch folder's `rulebench/`.
    pub drivers: &'static [(&'static str, &'static str)],
}

macro_rules! built_in {
    ($name:literal $(, $driver:literal)*) => {
        BuiltIn {
            name: $name,
            text: include_str!(concat!("../../adapters/", $name, ".ron")),
            drivers: &[$(($driver, include_str!(concat!("../../adapters/", $name, "/", $driver)))),*],
        }
    };
}

pub(super) const BUILT_IN: &[BuiltIn] = &[
    built_in!(
        "ocaml",
        "files.ml",
        "dune.ml",
        "guard.ml",
        "project.ml",
        "join.ml",
        "rulebench_driver.ml"
    ),
    built_in!("haskell"),
    built_in!("python", "driver.py"),
    built_in!("java", "Build.java", "Driver.java", "FreshClasses.java"),
    built_in!("command"),
];

/// SHA-256 of the OCaml and Haskell adapters of release 0.1.0, which copied them into each corpus.
const RELEASED: [&str; 2] = [
    "b4aa32206d342536211bc1229f7bc53078f0384ced8876a05b23729d52a15d76",
    "69ec39ef6c23f3e6025cfc44a422a130ef850301c1a16e1c394475e9c63ec61a",
];

/// Whether the text is an earlier release's built-in adapter, as it came. Today's takes the same
/// settings and stands in for it; a copy that someone has edited is theirs, and is kept.
pub(super) fn is_superseded(text: &str) -> bool {
    let digest = Sha256::digest(text.replace("\r\n", "\n"));
    RELEASED.contains(&format!("{digest:x}").as_str())
}
