//! A loaded language, and the ways to load one.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use serde::Serialize;

use crate::builtin::builtin_languages;
use crate::core::{Expr, Semantics};
use crate::definition::define;
use crate::diagnostic::{Diagnostic, Place, Problem, Sources, Span, suggestion};
use crate::file::schema::Integers;
use crate::file::{Bundle, Reader};
use crate::grammar::{Grammar, Pattern};
use crate::hints::Hints;
use crate::input::{InputError, read_text};
use crate::limits::LANGUAGE_FILE_BYTES;
use crate::machine::{Code, Constants};
use crate::open::{OpenPoint, Trigger};
use crate::outcome::Status;
use crate::signature::{Head, Signature, Type};
use crate::tree::Tree;

/// A language: its grammar and rules, checked and compiled. Threads may share one.
pub struct Language {
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) extension: Option<String>,
    pub(crate) grammar: Grammar,
    pub(crate) signature: Signature,
    pub(crate) constants: Constants,
    pub(crate) semantics: Semantics,
    pub(crate) code: Code,
    pub(crate) audit_code: OnceLock<Option<Code>>,
    /// By the reading that is taken of each open point, where 0 is the reference's.
    pub(crate) reading_code: Mutex<BTreeMap<Vec<usize>, Option<Arc<Code>>>>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) functions: Vec<Function>,
    pub(crate) components: Vec<String>,
    pub(crate) component_sorts: Vec<Type>,
    pub(crate) output: Option<usize>,
    pub(crate) ends: Vec<End>,
    pub(crate) open_points: Vec<OpenPoint>,
    pub(crate) errata: Vec<Erratum>,
    pub(crate) hints: Hints,
    pub(crate) comparison: Comparison,
    pub(crate) submission: Option<SubmissionFormat>,
    pub(crate) target: Option<Target>,
    /// Likely mistakes that do not stop it from running.
    pub(crate) doubts: Vec<Problem>,
    pub(crate) sources: Sources,
    pub(crate) bundle: Bundle,
}

/// What a file says of a rule, beside its patterns.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its name in the handout.
    pub name: String,
    /// One line for a student.
    pub about: String,
    /// The heading that it stands under.
    pub group: Option<String>,
    /// The part of the assignment that it belongs to.
    pub part: Option<u32>,
    /// Whether it is written as `Error(...)`.
    pub is_error: bool,
    pub(crate) open: u64,
    pub(crate) span: Span,
    pub(crate) abbreviated: Vec<(Vec<Expr>, String, Vec<Expr>)>,
}

impl Rule {
    /// Whether every run that uses this rule depends on an open point.
    pub fn is_open(&self) -> bool {
        self.open != 0
    }
}

pub(crate) struct Function {
    pub name: String,
    pub about: String,
    pub span: Span,
}

pub(crate) struct End {
    pub status: Status,
    pub finals: Vec<String>,
}

/// A place where the file departs from its handout.
#[derive(Clone, Debug, Serialize)]
pub struct Erratum {
    /// The rules that it touches.
    pub rules: Vec<String>,
    /// What the handout has, and what the file has.
    pub note: String,
}

#[derive(Default)]
pub(crate) struct Comparison {
    pub lines: Vec<(Pattern, String)>,
    pub errors_alike: bool,
}

/// What students hand in for a language.
#[derive(Clone, Debug)]
pub struct SubmissionFormat {
    /// The adapter, as the file names it.
    pub adapter_name: String,
    /// The adapter file's text, or none where the name is that of a built-in adapter.
    pub adapter: Option<String>,
    /// What the language tells the adapter.
    pub settings: BTreeMap<String, String>,
    /// Whether submissions give a program of the target language, and not an outcome.
    pub is_compiler: bool,
}

pub(crate) struct Target {
    pub language: Box<Language>,
    /// Where the target's constructors begin among the source's.
    pub first_head: Head,
}

/// Why a language did not load.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The name is not a built-in's, and no file has it.
    #[error("`{name}` is not a built-in language or a file{hint}")]
    Unknown {
        /// The name.
        name: String,
        /// What may have been meant.
        hint: String,
    },
    /// The file could not be read.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The file has mistakes.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<Diagnostic>),
}

impl Language {
    /// Loads a built-in language by name, or a language file by path.
    pub fn load(name_or_path: &str) -> Result<Language, LoadError> {
        if builtin_languages().any(|name| name == name_or_path) {
            return Language::read(
                Bundle { root: name_or_path.to_owned(), files: BTreeMap::new() },
                None,
            );
        }
        let path = Path::new(name_or_path);
        if !path.exists() && !name_or_path.ends_with(".ron") && name_or_path != "-" {
            let hint = match suggestion(name_or_path, builtin_languages()) {
                none if none.is_empty() => format!(
                    "; the built-in languages are {}",
                    builtin_languages().collect::<Vec<_>>().join(", ")
                ),
                close => close,
            };
            return Err(LoadError::Unknown { name: name_or_path.to_owned(), hint });
        }
        let text = read_text(path, LANGUAGE_FILE_BYTES)?;
        let root = path.file_name().map_or(name_or_path.into(), |name| name.to_string_lossy());
        Language::read(
            Bundle::of_file(&root, text),
            Some(path.parent().unwrap_or(Path::new("")).to_owned()),
        )
    }

    /// Loads a language from the text of its file, which may name built-ins but no other files.
    pub fn from_text(text: &str) -> Result<Language, LoadError> {
        Language::read(Bundle::of_file("language.ron", text.to_owned()), None)
    }

    /// Loads a language that was stored whole.
    pub fn from_bundle(bundle: &Bundle) -> Result<Language, LoadError> {
        Language::read(bundle.clone(), None)
    }

    fn read(bundle: Bundle, folder: Option<PathBuf>) -> Result<Language, LoadError> {
        let root = bundle.root.clone();
        let mut reader = Reader::new(bundle, folder);
        define(&mut reader, &root, true)
            .ok_or_else(|| LoadError::Invalid(reader.sources.diagnostics(reader.problems)))
    }

    /// The name that its file gives it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// One line on what it is.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// How its programs' file names end, without the dot.
    pub fn extension(&self) -> Option<&str> {
        self.extension.as_deref()
    }

    /// Its concrete syntax.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// How its integers behave.
    pub fn integers(&self) -> Integers {
        self.semantics.integers
    }

    /// Its rules, in the file's order. A rule's index here is its id everywhere.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// A rule's id, or a message that suggests one.
    pub fn rule_named(&self, name: &str) -> Result<usize, String> {
        let names = || self.rules.iter().map(|rule| &rule.name);
        names().position(|known| known == name).ok_or_else(|| {
            format!("{} has no rule `{name}`{}", self.name, suggestion(name, names()))
        })
    }

    /// Where a rule is written.
    pub fn place_of_rule(&self, rule: usize) -> Option<Place> {
        self.sources.place(self.rules[rule].span)
    }

    /// Whether two rules are rows of one family.
    pub fn are_of_one_family(&self, a: usize, b: usize) -> bool {
        self.rules[a].span == self.rules[b].span
    }

    /// The open point that every use of the rule depends on, if there is one.
    pub fn open_point_of(&self, rule: usize) -> Option<&OpenPoint> {
        self.open_points.get(self.rules[rule].open.trailing_zeros() as usize)
    }

    /// Whether one of its components is printed lines.
    pub fn has_output(&self) -> bool {
        self.output.is_some()
    }

    /// The names of the final values that an outcome may have, in order.
    pub fn final_names(&self) -> std::collections::BTreeSet<&str> {
        self.ends.iter().flat_map(|end| &end.finals).map(String::as_str).collect()
    }

    /// The names of the configuration's components.
    pub fn components(&self) -> &[String] {
        &self.components
    }

    /// Where it departs from its handout.
    pub fn errata(&self) -> &[Erratum] {
        &self.errata
    }

    /// What its handout does not fix.
    pub fn open_points(&self) -> &[OpenPoint] {
        &self.open_points
    }

    /// What it tells generators.
    pub fn hints(&self) -> &Hints {
        &self.hints
    }

    /// Whether the hints ask that no implementation be sent this text, whose tree is `program`.
    pub fn avoids(&self, text: &str, program: Option<&Tree>) -> bool {
        self.hints.avoid.iter().any(|trigger| trigger.holds(&self.grammar, text, program))
    }

    /// Whether a name is one that the hints avoid, or that an open point is about.
    pub fn is_in_doubt(&self, name: &Tree) -> bool {
        let mut triggers =
            self.open_points.iter().flat_map(|it| &it.triggers).chain(&self.hints.avoid);
        triggers.any(|it| matches!(it, Trigger::Name(_)) && it.holds(&self.grammar, "", Some(name)))
    }

    /// What students hand in, if the file says.
    pub fn submission_format(&self) -> Option<&SubmissionFormat> {
        self.submission.as_ref()
    }

    /// The language that it compiles to, if it has a compiler.
    pub fn target(&self) -> Option<&Language> {
        self.target.as_ref().map(|target| &*target.language)
    }

    /// Every file that it was loaded from.
    pub fn bundle(&self) -> &Bundle {
        &self.bundle
    }

    /// What an implementation's line of output counts as.
    pub fn counts_as<'a>(&'a self, line: &'a str) -> &'a str {
        self.comparison
            .lines
            .iter()
            .find(|(pattern, _)| pattern.occurs_in(line))
            .map_or(line, |(_, standard)| standard)
    }

    /// Whether implementations may report a parse error and the language's error in one way.
    pub fn errors_are_alike(&self) -> bool {
        self.comparison.errors_alike
    }
}
