//! How a course's submissions are built: an adapter, its settings and a skeleton.
//!
//! A language's `submission` section gives the first two, and a teacher may overrule them. What the
//! teacher chose is kept among the language's own files, in its [`Bundle`], so it goes wherever the
//! language goes: into a corpus, and from there into an autograder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use rulebench_semantics::{Bundle, Language, SubmissionFormat};

use crate::adapter::built_in::is_superseded;
use crate::adapter::error::AdapterError;
use crate::adapter::file::stays_inside;

/// Starts each key of the bundle that is the setup's.
const OURS: &str = "submission:";
const NAME: &str = "adapter";
const TEXT: &str = "adapter-text";
const SETTING: &str = "setting";
const TEXT_FILE: &str = "skeleton";
const BINARY_FILE: &str = "skeleton-base64";

/// The course's own files, by their paths in a project.
pub type Skeleton = BTreeMap<PathBuf, Vec<u8>>;

/// An adapter, its settings and a skeleton.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Setup {
    /// A built-in adapter's name, or a file's. It is empty if none is chosen.
    pub adapter_name: String,
    /// The adapter file's text, unless it is built in.
    pub adapter_text: Option<String>,
    /// What the adapter is told.
    pub settings: BTreeMap<String, String>,
    /// What is laid around each submission.
    pub skeleton: Skeleton,
}

impl From<&SubmissionFormat> for Setup {
    fn from(format: &SubmissionFormat) -> Setup {
        let is_own = |text: &String| format.adapter_name.ends_with(".ron") || !is_superseded(text);
        Setup {
            adapter_name: format.adapter_name.clone(),
            adapter_text: format.adapter.clone().filter(is_own),
            settings: format.settings.clone(),
            skeleton: Skeleton::new(),
        }
    }
}

impl Setup {
    /// The one that is stored with the language, or else that of its `submission` section.
    pub fn of(language: &Language) -> Result<Setup, AdapterError> {
        let files = &language.bundle().files;
        if !files.contains_key(&format!("{OURS}{NAME}")) {
            return Ok(language.submission_format().map(Setup::from).unwrap_or_default());
        }
        let mut setup = Setup::default();
        for (key, text) in files {
            let Some(key) = key.strip_prefix(OURS) else { continue };
            let (kind, name) = key.split_once('/').unwrap_or((key, ""));
            let content = match kind {
                TEXT_FILE => Some(text.clone().into_bytes()),
                BINARY_FILE => BASE64_STANDARD.decode(text).ok(),
                _ => {
                    match kind {
                        NAME => setup.adapter_name.clone_from(text),
                        TEXT => setup.adapter_text = Some(text.clone()),
                        _ => _ = setup.settings.insert(name.to_owned(), text.clone()),
                    }
                    continue;
                }
            };
            let content = content.filter(|_| stays_inside(Path::new(name)));
            let content = content.ok_or_else(|| AdapterError::DamagedSkeleton(name.to_owned()))?;
            setup.skeleton.insert(name.into(), content);
        }
        Ok(setup)
    }

    /// Takes another adapter. The settings were meant for the one before, so they go with it.
    pub fn choose_adapter(&mut self, name: &str, text: Option<String>) {
        if self.adapter_name != name {
            self.settings.clear();
        }
        (self.adapter_name, self.adapter_text) = (name.to_owned(), text);
    }

    /// The language's bundle with this setup in it.
    pub fn stored_with(&self, language: &Language) -> Bundle {
        let mut bundle = language.bundle().clone();
        bundle.files.retain(|key, _| !key.starts_with(OURS));
        let mut store = |key: &str, text: &str| {
            bundle.files.insert(format!("{OURS}{key}"), text.to_owned());
        };
        store(NAME, &self.adapter_name);
        self.adapter_text.iter().for_each(|text| store(TEXT, text));
        self.settings.iter().for_each(|(name, value)| store(&format!("{SETTING}/{name}"), value));
        for (path, content) in &self.skeleton {
            let path = path.display();
            match str::from_utf8(content).ok().filter(|text| !text.contains('\0')) {
                Some(text) => store(&format!("{TEXT_FILE}/{path}"), text),
                None => store(&format!("{BINARY_FILE}/{path}"), &BASE64_STANDARD.encode(content)),
            }
        }
        bundle
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setup_comes_back_from_its_bundle() {
        let language = Language::load("cs320-stack").unwrap();
        let mut setup = Setup::of(&language).unwrap();
        assert_eq!(setup.settings["entry"], "interp");
        setup.choose_adapter("mine.ron", Some("Adapter()".into()));
        assert!(setup.settings.is_empty());
        setup.settings.insert("run".into(), "./a".into());
        setup.skeleton.insert("lib/a b.jar".into(), vec![0, 255, 1]);
        setup.skeleton.insert("dune".into(), "(é)\r\n".into());
        let mut bundle = setup.stored_with(&language);
        assert_eq!(Setup::of(&Language::from_bundle(&bundle).unwrap()), Ok(setup));

        bundle.files.insert("submission:skeleton/../out".into(), String::new());
        let damaged = Setup::of(&Language::from_bundle(&bundle).unwrap());
        assert_eq!(damaged, Err(AdapterError::DamagedSkeleton("../out".into())));
    }
}
