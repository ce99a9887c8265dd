//! The fields of an adapter file, as `docs/adapters.md` gives them.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use ron::extensions::Extensions;
use serde::Deserialize;

use crate::adapter::error::{AdapterError, FORMAT};
use crate::adapter::settings::{Setting, Values};
use crate::adapter::toolchain::Tool;

/// The folder of the scratch folder that holds the student's files.
pub(crate) const SUBMISSION_FOLDER: &str = "submission";

/// Read first and alone, so that a newer file is not blamed for its newer fields.
#[derive(Deserialize)]
#[serde(rename = "Adapter")]
struct Version {
    format: u32,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename = "Adapter", deny_unknown_fields, default)]
pub(super) struct AdapterFile {
    format: Option<u32>,
    pub name: String,
    pub settings: BTreeMap<String, Setting>,
    pub tools: Vec<Tool>,
    pub packages: Vec<String>,
    pub readable: Vec<String>,
    pub environment: Vec<String>,
    pub extensions: Vec<String>,
    pub resources: Vec<String>,
    pub ignore: Vec<String>,
    pub entry: Option<EntryFields>,
    pub files: BTreeMap<String, String>,
    pub prepare: String,
    pub build: String,
    pub run: String,
    pub jsonl: String,
    pub plain: bool,
    pub isolates: bool,
    pub restarts: bool,
    pub tree: String,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename = "Entry", deny_unknown_fields)]
pub(super) struct EntryFields {
    pub name: String,
    #[serde(default)]
    pub file: String,
    pub pattern: String,
    #[serde(default)]
    pub program: Option<String>,
    #[serde(default)]
    pub comments: Option<String>,
}

/// Whether a path, joined to a folder, names something in it.
pub(super) fn stays_inside(path: &Path) -> bool {
    path.file_name().is_some() && path.components().all(|part| matches!(part, Component::Normal(_)))
}

impl AdapterFile {
    /// Reads the text, and puts each setting in for its `{{name}}`.
    pub(super) fn parse(
        text: &str,
        settings: &BTreeMap<String, String>,
    ) -> Result<(AdapterFile, Values), AdapterError> {
        let ron = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
        // A checkout on Windows must not put carriage returns into the scripts.
        let text = text.replace("\r\n", "\n");
        match ron.from_str(&text) {
            Ok(Version { format }) if format != FORMAT => return Err(AdapterError::Format(format)),
            _ => {}
        }
        let mut file: AdapterFile = ron.from_str(&text)?;
        let values = Values::new(&file.settings, settings)?;
        let scripts = [&mut file.prepare, &mut file.build, &mut file.run, &mut file.jsonl];
        let names = file.entry.iter_mut().flat_map(|entry| [&mut entry.name, &mut entry.file]);
        let texts = scripts.into_iter().chain(names).chain([&mut file.tree]);
        for text in texts.chain(file.files.values_mut()) {
            *text = values.fill(text, str::to_owned)?;
        }
        if let Some(entry) = &mut file.entry {
            entry.pattern = values.fill(&entry.pattern, regex::escape)?;
        }
        file.validate()?;
        Ok((file, values))
    }

    fn validate(&self) -> Result<(), AdapterError> {
        let invalid = |field, reason| Err(AdapterError::Invalid { field, reason });
        if self.format.is_none() {
            return invalid("format", format!("the file must give it: `format: {FORMAT}`"));
        }
        if self.run.trim().is_empty() == self.jsonl.trim().is_empty() {
            return invalid("run", "give either `run` or `jsonl`".into());
        }
        if self.entry.is_some() && !self.jsonl.is_empty() {
            return invalid(
                "jsonl",
                "an adapter with an `entry` starts its driver in `run`".into(),
            );
        }
        let lacks_extensions = self.extensions.is_empty() && self.entry.is_some();
        if lacks_extensions || self.extensions.iter().any(|text| text.contains('.')) {
            return invalid("extensions", "give at least one, without the dot".into());
        }
        let is_free = |path: &Path| stays_inside(path) && !path.starts_with(SUBMISSION_FOLDER);
        if let Some(name) = self.files.keys().find(|name| !is_free(Path::new(name))) {
            let reason =
                format!("`{name}` must be in the scratch folder, outside `{SUBMISSION_FOLDER}`");
            return invalid("files", reason);
        }
        match self.readable.iter().find(|path| !path.starts_with('/') && !path.starts_with("~/")) {
            Some(path) => invalid("readable", format!("`{path}` must start with `/` or `~/`")),
            None => Ok(()),
        }
    }
}
