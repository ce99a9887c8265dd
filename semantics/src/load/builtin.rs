//! The table of the languages that are inside the binary.

macro_rules! files {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../languages/", $name, ".ron")))),*]
    };
}

const LANGUAGES: &[(&str, &str)] = files!(
    "cs320-stack",
    "cs320-base",
    "cs320-fun",
    "cs320-log",
    "cs320-typed",
    "cs381-stack",
    "pfl-machine",
    "pfl-while",
    "wasm"
);

/// The names of the built-in languages.
pub fn builtin_languages() -> impl Iterator<Item = &'static str> {
    LANGUAGES.iter().map(|(name, _)| *name)
}

pub(crate) fn file(name: &str) -> Option<&'static str> {
    LANGUAGES.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}
