//! Adapter files: how to find, build and run the submissions of one programming language.

use std::collections::BTreeMap;
use std::env;
use std::path::{Component, Path, PathBuf};

use regex::bytes::{Regex, RegexBuilder};
use ron::extensions::Extensions;
use rulebench_semantics::{SubmissionFormat, suggestion};
use rustix::fs::Access;
use serde::Deserialize;

const FORMAT: u32 = 1;

const BUILT_IN: &[(&str, &str)] = &[
    ("ocaml", include_str!("../adapters/ocaml.ron")),
    ("haskell", include_str!("../adapters/haskell.ron")),
];

/// The folder of the scratch folder that holds the student's files.
pub(crate) const SUBMISSION_FOLDER: &str = "submission";

/// Read first and alone, so that a newer file is not blamed for its newer fields.
#[derive(Deserialize)]
#[serde(rename = "Adapter")]
struct Version {
    format: u32,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename = "Adapter", deny_unknown_fields)]
struct AdapterFile {
    #[serde(rename = "format")]
    _format: u32,
    name: String,
    #[serde(default)]
    settings: BTreeMap<String, Setting>,
    #[serde(default)]
    tools: Vec<Tool>,
    #[serde(default)]
    packages: Vec<String>,
    #[serde(default)]
    readable: Vec<String>,
    #[serde(default)]
    environment: Vec<String>,
    extensions: Vec<String>,
    #[serde(default)]
    resources: Vec<String>,
    #[serde(default)]
    ignore: Vec<String>,
    entry: Entry,
    #[serde(default)]
    files: BTreeMap<String, String>,
    #[serde(default)]
    build: String,
    run: String,
}

#[derive(Clone, Debug, Deserialize)]
enum Setting {
    Required,
    Default(String),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Tool {
    program: String,
    package: String,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    name: String,
    #[serde(default)]
    file: String,
    pattern: String,
    #[serde(default)]
    comments: Option<String>,
}

/// Why an adapter file, with its settings, cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AdapterError {
    /// No built-in adapter has the name.
    #[error("the adapter `{name}` is neither built in nor a .ron file{hint}")]
    Unknown {
        /// The name.
        name: String,
        /// What may have been meant.
        hint: String,
    },
    /// The text is not an adapter.
    #[error("{line}:{column}: {message}")]
    Syntax {
        /// Counted from 1.
        line: usize,
        /// Counted from 1.
        column: usize,
        /// What is wrong there.
        message: String,
    },
    /// The file is in another version of the format.
    #[error("the adapter has format {0}, but this version of rulebench reads format {FORMAT}")]
    Format(u32),
    /// A required setting was not given.
    #[error("the adapter needs the setting `{0}`")]
    MissingSetting(String),
    /// A setting was given, or used in `{{…}}`, that the adapter does not declare.
    #[error("the adapter has no setting `{name}`; it has [{}]", known.join(", "))]
    UnknownSetting {
        /// The name used.
        name: String,
        /// The names declared.
        known: Vec<String>,
    },
    /// A field's value makes no sense.
    #[error("the adapter's `{field}` is invalid: {reason}")]
    Invalid {
        /// The field's name.
        field: &'static str,
        /// What is wrong with it.
        reason: String,
    },
}

impl From<ron::error::SpannedError> for AdapterError {
    fn from(error: ron::error::SpannedError) -> Self {
        let start = error.span.start;
        AdapterError::Syntax {
            line: start.line,
            column: start.col,
            message: error.code.to_string(),
        }
    }
}

/// A program that an adapter needs is not installed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{program}` is not on the PATH: install it (on Debian or Ubuntu, `apt install {package}`)"
)]
#[non_exhaustive]
pub struct MissingToolchain {
    /// The program that was looked for.
    pub program: String,
    /// The apt package that has it.
    pub package: String,
}

/// An adapter file with a language's settings filled in. `docs/adapters.md` gives the format.
#[derive(Clone, Debug)]
pub struct Adapter {
    file: AdapterFile,
    entry_pattern: Regex,
    comments: Option<Regex>,
}

impl Adapter {
    /// The adapter that a language names, with its settings.
    pub fn of(format: &SubmissionFormat) -> Result<Adapter, AdapterError> {
        let name = &format.adapter_name;
        let built_in = BUILT_IN.iter().find(|(known, _)| known == name).map(|(_, text)| *text);
        let text = format.adapter.as_deref().or(built_in).ok_or_else(|| AdapterError::Unknown {
            name: name.clone(),
            hint: suggestion(name, BUILT_IN.iter().map(|(known, _)| known)),
        })?;
        Adapter::parse(text, &format.settings)
    }

    /// Reads an adapter file, and puts each setting in for its `{{name}}`.
    pub fn parse(text: &str, settings: &BTreeMap<String, String>) -> Result<Adapter, AdapterError> {
        let ron = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
        // A checkout on Windows must not put carriage returns into the scripts.
        let text = text.replace("\r\n", "\n");
        match ron.from_str(&text) {
            Ok(Version { format }) if format != FORMAT => return Err(AdapterError::Format(format)),
            _ => {}
        }
        let mut file: AdapterFile = ron.from_str(&text)?;
        file.validate()?;

        let values = Values::new(&file.settings, settings)?;
        let texts = [&mut file.entry.name, &mut file.entry.file, &mut file.build, &mut file.run];
        for text in texts.into_iter().chain(file.files.values_mut()) {
            *text = values.fill(text, str::to_owned)?;
        }
        let pattern = values.fill(&file.entry.pattern, regex::escape)?;
        let entry_pattern = compile("entry.pattern", &pattern)?;
        let comments = file.entry.comments.as_ref().map(|text| compile("entry.comments", text));
        Ok(Adapter { entry_pattern, comments: comments.transpose()?, file })
    }

    /// What the adapter calls itself.
    pub fn name(&self) -> &str {
        &self.file.name
    }

    /// The apt packages that a grading machine should have.
    pub fn packages(&self) -> Vec<&str> {
        let of_tools = self.file.tools.iter().map(|tool| &tool.package);
        let mut packages: Vec<_> =
            of_tools.chain(&self.file.packages).map(String::as_str).collect();
        packages.sort_unstable();
        packages.dedup();
        packages
    }

    /// The extensions of source files, without the dot.
    pub fn extensions(&self) -> &[String] {
        &self.file.extensions
    }

    /// Checks that every program that the adapter needs is on the `PATH`.
    pub fn check_toolchain(&self) -> Result<(), MissingToolchain> {
        self.find_tools().map(drop)
    }

    pub(crate) fn find_tools(&self) -> Result<Vec<PathBuf>, MissingToolchain> {
        let search_path = env::var_os("PATH").unwrap_or_default();
        let find = |Tool { program, package }: &Tool| {
            env::split_paths(&search_path)
                .filter_map(|folder| std::path::absolute(folder.join(program)).ok())
                .find(|path| path.is_file() && rustix::fs::access(path, Access::EXEC_OK).is_ok())
                .ok_or_else(|| MissingToolchain {
                    program: program.clone(),
                    package: package.clone(),
                })
        };
        self.file.tools.iter().map(find).collect()
    }

    pub(crate) fn readable(&self) -> impl Iterator<Item = PathBuf> {
        self.file.readable.iter().filter_map(|path| match path.strip_prefix("~/") {
            Some(in_home) => Some(env::home_dir()?.join(in_home)),
            None => Some(path.into()),
        })
    }

    pub(crate) fn environment(&self) -> &[String] {
        &self.file.environment
    }

    pub(crate) fn is_source(&self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        self.file.extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
    }

    pub(crate) fn is_resource(&self, path: &Path) -> bool {
        let names = [path.extension(), path.file_name()];
        self.file.resources.iter().any(|known| names.contains(&Some(known.as_ref())))
    }

    pub(crate) fn ignores(&self, name: &str) -> bool {
        self.file.ignore.iter().any(|ignored| ignored == name)
    }

    pub(crate) fn entry_name(&self) -> &str {
        &self.file.entry.name
    }

    pub(crate) fn usual_entry_file(&self) -> &str {
        &self.file.entry.file
    }

    pub(crate) fn matches_entry(&self, source: &[u8]) -> bool {
        self.entry_pattern.is_match(source)
    }

    pub(crate) fn matches_entry_outside_comments(&self, source: &[u8]) -> bool {
        match &self.comments {
            Some(comments) => self.matches_entry(&comments.replace_all(source, &b""[..])),
            None => self.matches_entry(source),
        }
    }

    pub(crate) fn files(&self) -> &BTreeMap<String, String> {
        &self.file.files
    }

    pub(crate) fn build_script(&self) -> &str {
        &self.file.build
    }

    pub(crate) fn run_script(&self) -> &str {
        &self.file.run
    }
}

impl AdapterFile {
    fn validate(&self) -> Result<(), AdapterError> {
        let invalid = |field, reason| Err(AdapterError::Invalid { field, reason });
        if self.extensions.is_empty() || self.extensions.iter().any(|text| text.contains('.')) {
            return invalid("extensions", "give at least one, without the dot".into());
        }
        let stays_inside = |name: &str| {
            let path = Path::new(name);
            !name.is_empty()
                && !path.starts_with(SUBMISSION_FOLDER)
                && path.components().all(|part| matches!(part, Component::Normal(_)))
        };
        if let Some(name) = self.files.keys().find(|name| !stays_inside(name)) {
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

/// Patterns match bytes, since sources need not be UTF-8.
fn compile(field: &'static str, pattern: &str) -> Result<Regex, AdapterError> {
    let built = RegexBuilder::new(pattern).unicode(false).multi_line(true).build();
    built.map_err(|error| AdapterError::Invalid { field, reason: error.to_string() })
}

/// The value of every setting that the adapter declares.
struct Values(BTreeMap<String, String>);

impl Values {
    fn new(
        declared: &BTreeMap<String, Setting>,
        given: &BTreeMap<String, String>,
    ) -> Result<Self, AdapterError> {
        if let Some(name) = given.keys().find(|name| !declared.contains_key(*name)) {
            return Err(unknown_setting(name, declared));
        }
        let value = |(name, setting): (&String, &Setting)| match (given.get(name), setting) {
            (Some(value), _) | (None, Setting::Default(value)) => Ok((name.clone(), value.clone())),
            (None, Setting::Required) => Err(AdapterError::MissingSetting(name.clone())),
        };
        declared.iter().map(value).collect::<Result<_, _>>().map(Values)
    }

    /// Replaces each `{{name}}`. Other double braces are left for the driver's own language.
    fn fill(&self, text: &str, escape: fn(&str) -> String) -> Result<String, AdapterError> {
        let is_name = |name: &str| {
            name.starts_with(|c: char| c.is_ascii_alphabetic())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-')
        };
        let mut filled = String::new();
        let mut rest = text;
        while let Some(open) = rest.find("{{") {
            filled.push_str(&rest[..open]);
            match rest[open + 2..].split_once("}}").filter(|(name, _)| is_name(name)) {
                Some((name, after)) => {
                    let value = self.0.get(name).ok_or_else(|| unknown_setting(name, &self.0))?;
                    filled.push_str(&escape(value));
                    rest = after;
                }
                None => {
                    filled.push('{');
                    rest = &rest[open + 1..];
                }
            }
        }
        Ok(filled + rest)
    }
}

fn unknown_setting<T>(name: &str, declared: &BTreeMap<String, T>) -> AdapterError {
    AdapterError::UnknownSetting {
        name: name.to_owned(),
        known: declared.keys().cloned().collect(),
    }
}
