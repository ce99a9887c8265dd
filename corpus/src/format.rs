//! A corpus on disk: `manifest.ron`, `cases.jsonl`, and `public.jsonl` if some cases are hidden.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rulebench_semantics::input::{InputError, read_cases, read_text};
use rulebench_semantics::limits::CASE_FILE_BYTES;
use rulebench_semantics::{Bundle, Case, Language, LoadError, suggestion};
use serde::{Deserialize, Serialize};

use crate::atomic::write_atomically;
use crate::weights::SYNTAX;

pub(crate) const FORMAT: u32 = 1;

/// All that a corpus holds beside its cases.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    /// The version of this format.
    pub format: u32,
    /// The seed that the cases were made from.
    pub seed: u64,
    /// What each graded rule is worth, and `syntax`. Only their proportions matter.
    pub weights: BTreeMap<String, f64>,
    /// The open points on which the reference's reading is required.
    #[serde(default)]
    pub settled: Vec<String>,
    /// The ids of the cases that students must not see.
    #[serde(default)]
    pub hidden: BTreeSet<String>,
    /// The ids of the cases that are there for their text, and not for the rules that they use.
    #[serde(default)]
    pub syntax: BTreeSet<String>,
    /// The mutants that no case kills.
    #[serde(default)]
    pub survivors: Vec<String>,
    /// The language's files, so that the corpus means the same when they change.
    pub language: Bundle,
}

/// Cases to grade on, with their language.
pub struct Corpus {
    /// The language, as it was when the corpus was built.
    pub language: Language,
    /// The weights, and which cases are hidden.
    pub manifest: Manifest,
    /// All cases, the hidden ones too.
    pub cases: Vec<Case>,
}

/// Why a corpus was not read, built or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CorpusError {
    /// One of its files is unreadable.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The language in its manifest does not load.
    #[error(transparent)]
    Language(#[from] LoadError),
    /// It could not be written.
    #[error(transparent)]
    Output(#[from] std::io::Error),
    /// It, or what was asked of it, is inconsistent.
    #[error("{0}")]
    Invalid(String),
}

impl Corpus {
    /// The manifest's name, by which a corpus's folder is known.
    pub const MANIFEST: &str = "manifest.ron";
    /// The name of the file of all cases.
    pub const CASES: &str = "cases.jsonl";
    /// The name of the file of the cases that are not hidden.
    pub const PUBLIC_CASES: &str = "public.jsonl";

    /// Reads the corpus in a folder.
    pub fn load(folder: &Path) -> Result<Corpus, CorpusError> {
        #[derive(Deserialize)]
        #[serde(rename = "Manifest")]
        struct Version {
            format: u32,
        }

        let path = folder.join(Corpus::MANIFEST);
        let invalid = |cause: String| CorpusError::Invalid(format!("{}:{cause}", path.display()));
        if !path.exists() {
            return Err(CorpusError::Invalid(format!(
                "{} is not a corpus: it has no {}; `rulebench corpus` builds one",
                folder.display(),
                Corpus::MANIFEST
            )));
        }
        let text = read_text(&path, CASE_FILE_BYTES)?;
        let manifest = ron::from_str::<Manifest>(&text);
        let format = manifest
            .as_ref()
            .map(|manifest| manifest.format)
            .or_else(|_| ron::from_str::<Version>(&text).map(|version| version.format));
        if let Ok(format @ (0 | 2..)) = format {
            return Err(invalid(format!(
                " this corpus has format {format}, but this release of rulebench reads format {FORMAT}"
            )));
        }
        let manifest = manifest.map_err(|error| invalid(error.to_string()))?;
        let corpus = Corpus {
            language: Language::from_bundle(&manifest.language)?,
            manifest,
            cases: read_cases(&folder.join(Corpus::CASES))?,
        };
        corpus
            .check()
            .map_err(|cause| CorpusError::Invalid(format!("{}: {cause}", folder.display())))?;
        Ok(corpus)
    }

    /// People edit both files by hand.
    pub(crate) fn check(&self) -> Result<(), String> {
        let Manifest { weights, hidden, syntax, .. } = &self.manifest;
        for (name, weight) in weights {
            if name != SYNTAX {
                self.language.rule_named(name).map_err(|unknown| unknown.to_string())?;
            }
            if !weight.is_finite() || *weight < 0.0 {
                return Err(format!("the weight of `{name}` must be a number of at least 0"));
            }
        }
        if !weights.values().any(|&weight| weight > 0.0) || self.cases.is_empty() {
            return Err("a corpus needs a case, and a weight above 0".to_owned());
        }
        let mut ids = BTreeSet::new();
        for case in &self.cases {
            if !ids.insert(&case.id) {
                return Err(format!("two cases have the id `{}`", case.id));
            }
            case.rules
                .iter()
                .try_for_each(|rule| self.language.rule_named(rule).map(drop))
                .map_err(|cause| format!("case {}: {cause}", case.id))?;
        }
        match hidden.iter().chain(syntax).find(|id| !ids.contains(id)) {
            Some(id) => Err(format!(
                "the manifest names a case `{id}` that is not there{}",
                suggestion(id, &ids)
            )),
            None => Ok(()),
        }
    }

    /// Whether students must not see the case.
    pub fn is_hidden(&self, case: &Case) -> bool {
        self.manifest.hidden.contains(&case.id)
    }

    /// Each file's name and text. The manifest is last, as it is what marks a corpus as whole.
    pub fn files(&self) -> Result<Vec<(&'static str, String)>, CorpusError> {
        let lines = |is_wanted: &dyn Fn(&Case) -> bool| {
            let line = |case| {
                serde_json::to_string(case)
                    .map(|line| line + "\n")
                    .map_err(|error| CorpusError::Invalid(error.to_string()))
            };
            self.cases
                .iter()
                .filter(|case| is_wanted(case))
                .map(line)
                .collect::<Result<String, _>>()
        };
        let style =
            ron::ser::PrettyConfig::new().struct_names(true).escape_strings(false).new_line("\n");
        let manifest = ron::ser::to_string_pretty(&self.manifest, style)
            .map_err(|error| CorpusError::Invalid(error.to_string()))?;
        let mut files = vec![(Corpus::CASES, lines(&|_| true)?)];
        if !self.manifest.hidden.is_empty() {
            files.push((Corpus::PUBLIC_CASES, lines(&|case| !self.is_hidden(case))?));
        }
        files.push((Corpus::MANIFEST, manifest + "\n"));
        Ok(files)
    }

    /// Writes the corpus to a folder, which is made if need be.
    pub fn save(&self, folder: &Path) -> Result<(), CorpusError> {
        let files = self.files()?;
        // An earlier corpus's public cases are not this one's.
        let stale = folder.join(Corpus::PUBLIC_CASES);
        if self.manifest.hidden.is_empty()
            && stale.exists()
            && folder.join(Corpus::MANIFEST).exists()
        {
            std::fs::remove_file(stale)?;
        }
        Ok(files
            .iter()
            .try_for_each(|(name, text)| write_atomically(&folder.join(name), text.as_bytes()))?)
    }
}
