//! The table of the languages and adapters that are inside the binary.

macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../languages/", $folder, $name, ".ron")))),*]
    };
}

const LANGUAGES: &[(&str, &str)] = files!("": "cs320-stack", "cs320-base", "cs320-fun", "cs320-log", "cs381-stack", "pfl-machine", "pfl-while");
const ADAPTERS: &[(&str, &str)] = files!("adapters/": "ocaml", "haskell");

/// The names of the built-in languages.
pub fn builtin_languages() -> impl Iterator<Item = &'static str> {
    LANGUAGES.iter().map(|(name, _)| *name)
}

pub(crate) fn file(name: &str) -> Option<&'static str> {
    LANGUAGES.iter().chain(ADAPTERS).find(|(known, _)| *known == name).map(|(_, text)| *text)
}

pub(crate) fn file_names() -> impl Iterator<Item = &'static str> {
    LANGUAGES.iter().chain(ADAPTERS).map(|(name, _)| *name)
}
