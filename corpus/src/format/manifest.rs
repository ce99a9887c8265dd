//! `manifest.ron`: all that a corpus holds beside its cases.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rulebench_generators::{Scope, with_prerequisites};
use rulebench_semantics::input::read_text;
use rulebench_semantics::limits::CASE_FILE_BYTES;
use rulebench_semantics::{Bundle, Language};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::CorpusError;

pub(crate) const FORMAT: u32 = 2;
pub(crate) const FILE: &str = "manifest.ron";

/// All that a corpus holds beside its cases.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    /// The version of this format.
    pub format: u32,
    /// The seed that the cases were made from.
    pub seed: u64,
    /// What each graded rule, `programs` and `syntax` is worth. Only their proportions matter.
    pub weights: BTreeMap<String, f64>,
    /// The ids of the cases whose points go to every submission that runs.
    #[serde(default)]
    pub waived: BTreeSet<String>,
    /// The last part of the handout that is graded, if not all are.
    #[serde(default)]
    pub part: Option<u32>,
    /// The rules or groups that are graded, if not all are.
    #[serde(default)]
    pub rules: Vec<String>,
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

impl Manifest {
    /// How much of the language the corpus grades.
    pub fn extent(&self) -> Extent {
        Extent { part: self.part, rules: self.rules.clone(), settled: self.settled.clone() }
    }
}

/// How much of a language is graded, as the teacher put it. The default is all but its open points.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    /// The last part of the handout.
    pub part: Option<u32>,
    /// Only these rules or groups, unless there are none.
    pub rules: Vec<String>,
    /// The open points on which the reference's reading is required.
    pub settled: Vec<String>,
}

impl Extent {
    /// The whole language, with the same open points settled.
    pub fn only_settled(self) -> Extent {
        Extent { settled: self.settled, ..Extent::default() }
    }

    /// What programs may then use.
    pub fn scope(&self, language: &Language) -> Result<Scope, CorpusError> {
        let invalid = |cause: &dyn std::error::Error| CorpusError::Invalid(cause.to_string());
        let mut scope = Scope::default();
        for point in &self.settled {
            scope = scope.settling(language, point).map_err(|it| invalid(&it))?;
        }
        if let Some(part) = self.part {
            scope = scope.up_to_part(language, part).map_err(|it| invalid(&it))?;
        }
        if !self.rules.is_empty() {
            let kept = with_prerequisites(language, &self.rules).map_err(|it| invalid(&it))?;
            scope = scope.keeping(language, |rule| kept.contains(rule));
        }
        Ok(scope)
    }
}

/// The text of a folder's manifest, whose format this release reads.
pub(crate) struct Text<'a> {
    folder: &'a Path,
    text: String,
    /// Whether it lists the parts of an assignment, and is no corpus's.
    pub has_parts: bool,
}

/// What can be read of a manifest of any format.
#[derive(Deserialize)]
#[serde(rename = "Manifest")]
struct Heading {
    format: u32,
    #[serde(default)]
    parts: Vec<serde::de::IgnoredAny>,
}

impl<'a> Text<'a> {
    pub(crate) fn read(folder: &'a Path) -> Result<Self, CorpusError> {
        let path = folder.join(FILE);
        if !path.exists() {
            return Err(CorpusError::Invalid(format!(
                "{} is not a corpus: it has no {FILE}; `rulebench corpus` builds one",
                folder.display(),
            )));
        }
        let text = Text { folder, text: read_text(&path, CASE_FILE_BYTES)?, has_parts: false };
        let Heading { format, parts } = text.parse()?;
        if !(1..=FORMAT).contains(&format) {
            return Err(CorpusError::Invalid(format!(
                "{}: this corpus has format {format}, but this release of rulebench reads formats 1 to {FORMAT}",
                path.display()
            )));
        }
        Ok(Text { has_parts: !parts.is_empty(), ..text })
    }

    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T, CorpusError> {
        ron::from_str(&self.text).map_err(|error| {
            CorpusError::Invalid(format!("{}:{error}", self.folder.join(FILE).display()))
        })
    }
}

pub(crate) fn to_text(manifest: &impl Serialize) -> Result<String, CorpusError> {
    let style =
        ron::ser::PrettyConfig::new().struct_names(true).escape_strings(false).new_line("\n");
    let text = ron::ser::to_string_pretty(manifest, style);
    text.map(|text| text + "\n").map_err(|error| CorpusError::Invalid(error.to_string()))
}
