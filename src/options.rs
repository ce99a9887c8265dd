//! The arguments that several commands share.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;
use rulebench_corpus::{Corpus, Extent};
use rulebench_generators::{Scope, find_gap};
use rulebench_reports::terminal;
use rulebench_semantics::input::{InputError, display_name, read_cases, read_text};
use rulebench_semantics::limits::PROGRAM_BYTES;
use rulebench_semantics::{Case, Language, Limits, Run, Runner, Status, builtin_languages};
use walkdir::{DirEntry, WalkDir};

use crate::console::{self, Reply};

#[derive(Args)]
pub struct LanguageArgument {
    /// A built-in language's name, or the path of a .ron file
    #[arg(value_name = "LANG")]
    pub language: String,
}

impl LanguageArgument {
    pub fn load(&self) -> Result<Language> {
        Ok(Language::load(&self.language)?)
    }
}

/// No case is made of a program that the rules leave undefined, so nobody would be tested on it.
pub fn note_gap(name: &str, language: &Language) {
    let is_built_in = builtin_languages().any(|it| it == name);
    if let Some(program) = (!is_built_in).then(|| find_gap(language)).flatten() {
        console::note(&format!(
            "the rules give no result for `{}`, so no case tests that; `rulebench lint` says why",
            program.split_whitespace().collect::<Vec<_>>().join(" ")
        ));
    }
}

#[derive(Args)]
pub struct ProgramArgument {
    /// The program, or - for standard input
    file: PathBuf,
}

impl ProgramArgument {
    /// A file that is too large or is not text is a program that is refused, not a failure to do the job.
    pub fn read(&self, as_json: bool) -> Result<Option<String>> {
        let status = match read_text(&self.file, PROGRAM_BYTES) {
            Ok(text) => return Ok(Some(text)),
            Err(InputError::Malformed(mistake)) => {
                console::tell(&terminal::diagnostic(&mistake));
                Status::ParseError
            }
            Err(error @ InputError::TooLarge { .. }) => {
                console::complain(&error.to_string());
                Status::Limit
            }
            Err(error) => return Err(error.into()),
        };
        if as_json {
            console::print_json(&rulebench_semantics::Outcome::new(status))?;
        }
        Ok(None)
    }

    pub fn name(&self) -> String {
        display_name(&self.file)
    }

    /// Says on standard error why a run did not end as the language defines, if it did not.
    pub fn conclude(&self, language: &Language, text: &str, run: &Run) -> Reply {
        if let Some(error) = &run.syntax_error {
            console::tell(&terminal::diagnostic(&error.diagnostic(
                language.grammar(),
                &self.name(),
                text,
            )));
        } else if let Some(reason) = &run.reason {
            let hint = if reason.ends_with("steps") { "; --max-steps raises it" } else { "" };
            console::complain(&format!("{}: {}: {reason}{hint}", self.name(), run.outcome.status));
        }
        Reply::yes_if(matches!(run.outcome.status, Status::Ok | Status::Error))
    }
}

#[derive(Args)]
pub struct Seed {
    /// The same seed gives the same programs
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
}

#[derive(Args)]
#[command(next_help_heading = "Scope")]
pub struct ScopeOptions {
    /// Use only these rules or groups, and the few others that they cannot run without
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    rules: Vec<String>,
    /// Use only the parts of the assignment up to this one
    #[arg(long, value_name = "N")]
    part: Option<u32>,
    /// Require the reference's reading of this open point
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    settle: Vec<String>,
    /// Settle every open point
    #[arg(long)]
    strict: bool,
}

impl ScopeOptions {
    pub fn extent(&self, language: &Language) -> Extent {
        let all = language.open_points().iter().map(|point| &point.name).filter(|_| self.strict);
        let settled: BTreeSet<&String> = self.settle.iter().chain(all).collect();
        let settled = settled.into_iter().cloned().collect();
        Extent { part: self.part, rules: self.rules.clone(), settled }
    }

    pub fn scope(&self, language: &Language) -> Result<Scope> {
        Ok(self.extent(language).scope(language)?)
    }
}

/// Reads `NAME=WEIGHT`.
pub fn weight(text: &str) -> Result<(String, f64), &'static str> {
    let pair = text
        .rsplit_once('=')
        .and_then(|(name, weight)| Some((name.to_owned(), weight.parse().ok()?)));
    pair.filter(|(_, weight)| (0.0..=1e9).contains(weight))
        .ok_or("expected NAME=WEIGHT, with a weight of at least 0")
}

/// The cases in case files, corpora, programs and folders of these. A program's case has the reference's outcome.
pub fn gather_cases(language: &Language, paths: &[PathBuf]) -> Result<Vec<Case>> {
    let (mut cases, mut runner) = (Vec::new(), Runner::new(language));
    for path in paths {
        let mut files = list_files(path)?;
        let has_extension = |file: &PathBuf, wanted: Option<&str>| {
            file.extension().and_then(|own| own.to_str()) == wanted && wanted.is_some()
        };
        let is_own = |file: &PathBuf| {
            has_extension(file, Some("jsonl")) || has_extension(file, language.extension())
        };
        if path.is_dir() && files.iter().any(is_own) {
            files.retain(is_own);
        } else if files.is_empty() {
            bail!("{} holds no programs and no case files", path.display());
        }
        for file in files {
            if has_extension(&file, Some("jsonl")) {
                cases.extend(read_cases(&file)?);
                continue;
            }
            let program = read_text(&file, PROGRAM_BYTES)?;
            let outcome = runner.run(&program, Limits::default()).outcome;
            let id = file
                .strip_prefix(path)
                .ok()
                .filter(|inner| !inner.as_os_str().is_empty())
                .or(file.file_name().map(Path::new))
                .unwrap_or(&file);
            cases.push(Case { id: display_name(id), program, outcome, rules: Vec::new() });
        }
    }
    Ok(cases)
}

/// The files at or below a path. A corpus stands for its cases.
fn list_files(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let is_dotted = |entry: &DirEntry| entry.file_name().as_encoded_bytes().starts_with(b".");
    let walk = WalkDir::new(path).sort_by_file_name().into_iter();
    let mut walk = walk.filter_entry(|entry| entry.depth() == 0 || !is_dotted(entry));
    let mut files = Vec::new();
    while let Some(entry) = walk.next() {
        let entry = entry.map_err(|error| InputError::Io {
            file: display_name(error.path().unwrap_or(path)),
            cause: error.into(),
        })?;
        let path = entry.path();
        if path.join(Corpus::MANIFEST).is_file() {
            if !path.join(Corpus::CASES).exists() {
                // Says what is wrong, as that it has several parts.
                Corpus::load(path)?;
            }
            files.push(path.join(Corpus::CASES));
            if entry.depth() == 0 || !entry.path_is_symlink() {
                walk.skip_current_dir();
            }
        } else if !path.is_dir() {
            files.push(entry.into_path());
        }
    }
    Ok(files)
}

/// Writes a report to the path that an option gave, if it gave one.
pub fn write_report(path: &Option<PathBuf>, report: impl FnOnce() -> String) -> Result<()> {
    match path {
        Some(path) if path == Path::new("-") => _ = console::print(&report())?,
        Some(path) => rulebench_corpus::write_atomically(path, report().as_bytes())?,
        None => {}
    }
    Ok(())
}
