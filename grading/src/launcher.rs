//! Turns what a student handed in into something that runs, and has it graded.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use rulebench_corpus::CorpusError;
use rulebench_harness::{Adapter, BuildError, Containment, JsonlCommand, ShellCommand, Submission};
use rulebench_semantics::Language;
use serde_json::json;
use tempfile::TempDir;

use crate::intake::fingerprint::{Fingerprint, cases_digest};
use crate::intake::layout::{LaidOut, Unpacker};
use crate::intake::student::Student;
use crate::intake::trial::cases_passed;
use crate::scoring::grader::{GradeOptions, Grader};
use crate::scoring::results::{Results, State};

const PLACEHOLDER: &str = "{submission}";
const VARIABLE: &str = "RULEBENCH_SUBMISSION";
/// Room for any sane answer, while hundreds of them still fit in a small container.
const ANSWER_BYTES: usize = 512 << 10;

/// How submissions are run.
#[derive(Debug)]
pub enum Method {
    /// Built and contained, by the language's adapter.
    Adapter(Box<Adapter>),
    /// By a template of a command that is run for each case.
    Command(String),
    /// By a template of a command that speaks the protocol.
    Jsonl(String),
}

/// The language's own adapter.
pub fn adapter_of(language: &Language) -> Result<Adapter, CorpusError> {
    Adapter::for_language(language).map_err(|error| CorpusError::Invalid(error.to_string()))
}

impl Method {
    /// The adapter, unless submissions are run by a command.
    pub fn adapter(&self) -> Option<&Adapter> {
        match self {
            Method::Adapter(adapter) => Some(adapter),
            Method::Command(_) | Method::Jsonl(_) => None,
        }
    }

    /// Fails if no submission could be run on this machine.
    pub fn check(&self) -> Result<(), CorpusError> {
        let template = match self {
            Method::Adapter(adapter) => {
                return adapter
                    .check_toolchain()
                    .map_err(|it| CorpusError::Invalid(it.to_string()));
            }
            Method::Command(template) | Method::Jsonl(template) => template,
        };
        if !template.contains(PLACEHOLDER) && !template.contains(VARIABLE) {
            return Err(CorpusError::Invalid(format!(
                "the command needs {PLACEHOLDER}, for the path of each student's file or folder"
            )));
        }
        let program = template.split_whitespace().next().unwrap_or_default();
        let is_plain = program.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c));
        let mut search = Command::new("/bin/sh");
        search.args(["-c", r#"command -v "$0""#, program]);
        if is_plain && !search.output()?.status.success() {
            return Err(CorpusError::Invalid(format!("the command `{program}` is not found")));
        }
        Ok(())
    }
}

/// All that is needed to run one corpus on a student's work. Threads may share one.
pub struct Launcher<'a> {
    /// The corpus.
    pub grader: &'a Grader<'a>,
    /// How submissions are run.
    pub method: Method,
    /// Their limits. Its `hidden` must hold real paths.
    pub containment: Containment,
    /// A folder in which to unpack.
    pub scratch: &'a Path,
    /// The most that a student's archives may unpack to.
    pub zip_mebibytes: u64,
}

/// A digest for each student, which changes whenever their results on any part might.
pub(crate) fn keys(launchers: &[Launcher<'_>], students: &[Student]) -> Vec<String> {
    let mut common = Fingerprint::default()
        .with(env!("CARGO_PKG_VERSION"))
        .with(cases_digest(launchers.iter().map(|launcher| launcher.grader.corpus)));
    for Launcher { grader, method, zip_mebibytes, .. } in launchers {
        let method = match method {
            Method::Adapter(_) => json!(grader.corpus.manifest.language).to_string(),
            by_command => format!("{by_command:?}"),
        };
        common = common.with(format!("{:?} {method} {zip_mebibytes}", grader.options));
    }
    let hidden = launchers.first().map_or(&[][..], |launcher| &launcher.containment.hidden);
    students.iter().map(|student| common.clone().with_work(student, hidden).finish()).collect()
}

impl Launcher<'_> {
    /// Builds and runs a student's work. Only a fault of the machine is an error.
    pub fn run(
        &self,
        student: &Student,
        progress: &mut dyn FnMut(&Results),
    ) -> Result<Results, CorpusError> {
        let (started, stage) = (Instant::now(), TempDir::new_in(self.scratch)?);
        let (adapter, hidden) = (self.method.adapter(), &self.containment.hidden);
        let unpacker = Unpacker { adapter, mebibytes: self.zip_mebibytes, hidden };
        let results = match unpacker.lay_out(student, stage.path()) {
            Ok(LaidOut { path, notes }) => {
                let results = self.run_at(&path, progress)?;
                Results { notes: [notes, results.notes].concat(), ..results }
            }
            Err(error) if error.is_full_disk() => {
                return Err(CorpusError::Invalid(error.to_string()));
            }
            Err(error) => Results::blocked(State::Refused, error.to_string()),
        };
        Ok(Results { time: started.elapsed(), ..results })
    }

    fn run_at(
        &self,
        path: &Path,
        progress: &mut dyn FnMut(&Results),
    ) -> Result<Results, CorpusError> {
        match &self.method {
            Method::Adapter(adapter) => self.build_and_run(adapter, path, progress),
            Method::Command(template) => {
                let start = || ShellCommand::new(fill(template, path));
                Ok(self.grader.examine(start(), |_| Some(start()), progress))
            }
            Method::Jsonl(template) => {
                let start = || JsonlCommand::new(fill(template, path));
                Ok(self.grader.examine(start(), |_| Some(start()), progress))
            }
        }
    }

    fn build_and_run(
        &self,
        adapter: &Adapter,
        path: &Path,
        progress: &mut dyn FnMut(&Results),
    ) -> Result<Results, CorpusError> {
        let grader = self.grader;
        let GradeOptions { is_compiler, timeout, .. } = grader.options;
        let merit = &mut |built: &mut Submission| {
            let samples = grader.trial_samples();
            cases_passed(&grader.corpus.language, built, samples, is_compiler, timeout)
        };
        let attempt = Submission::attempt(adapter, path, &self.limits(), merit);
        let (results, entry_file) = match attempt.result {
            Ok(built) => {
                let entry_file = built.entry_file().to_owned();
                (grader.examine(built, |built| built.forget().ok(), progress), entry_file)
            }
            Err(BuildError::Compile { entry_file, message }) => {
                (Results::blocked(State::DoesNotBuild, message), entry_file)
            }
            Err(BuildError::Load { entry_file, message }) => {
                (Results::blocked(State::DoesNotLoad, message), entry_file)
            }
            Err(error @ BuildError::NoEntryPoint { .. }) => {
                (Results::blocked(State::NoEntryPoint, error.to_string()), PathBuf::new())
            }
            Err(error) if is_students(&error, path) => {
                (Results::blocked(State::Refused, error.to_string()), PathBuf::new())
            }
            Err(error) => return Err(CorpusError::Invalid(error.to_string())),
        };
        let entry_file = Some(entry_file.display().to_string()).filter(|it| !it.is_empty());
        Ok(Results { entry_file, notes: [attempt.notes, results.notes].concat(), ..results })
    }

    fn limits(&self) -> Containment {
        let mut containment = self.containment.clone();
        containment.can_forget = !self.grader.corpus.manifest.hidden.is_empty();
        if !self.grader.options.is_compiler {
            let expected = self.grader.corpus.cases.iter().map(|it| it.outcome.plain_text().len());
            containment.output_bytes = ANSWER_BYTES + 8 * expected.max().unwrap_or(0);
        }
        containment
    }
}

/// Whether the fault is in the student's files, and not in the machine.
fn is_students(error: &BuildError, work: &Path) -> bool {
    match error {
        BuildError::TooLarge(_) => true,
        BuildError::Io { path, source } => {
            let is_inside = work.canonicalize().is_ok_and(|real| path.starts_with(real));
            is_inside || path.starts_with(work) || source.kind() == io::ErrorKind::InvalidFilename
        }
        _ => false,
    }
}

/// Students choose their files' names, so the path goes through a variable: however the template
/// quotes it, the shell never reads it as code. Its own `{}` is split, lest a program be put there.
fn fill(template: &str, path: &Path) -> String {
    let quoted = path.to_string_lossy().replace('\'', r"'\''").replace("{}", "{''}");
    let command = template
        .replace(&format!("'{PLACEHOLDER}'"), PLACEHOLDER)
        .replace(&format!("\"{PLACEHOLDER}\""), PLACEHOLDER)
        .replace(PLACEHOLDER, &format!("\"${VARIABLE}\""));
    format!("export {VARIABLE}='{quoted}'; {command}")
}
