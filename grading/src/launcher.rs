//! Turns what a student handed in into something that runs, and has it graded.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use rulebench_corpus::CorpusError;
use rulebench_harness::{Adapter, BuildError, Containment, JsonlCommand, ShellCommand, Submission};
use rulebench_semantics::Language;
use tempfile::TempDir;

use crate::intake::archive::{is_zip, unpack};
use crate::intake::fingerprint::{Fingerprint, corpus_digest};
use crate::intake::folders::paths_in;
use crate::intake::student::{Student, Work};
use crate::scoring::grade::{Grade, State};
use crate::scoring::grader::Grader;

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
    let format = language.submission_format().ok_or_else(|| {
        CorpusError::Invalid(format!(
            "{} names no adapter for submissions; add a `submission` section to its file and build the corpus again, or use `grade` with --cmd or --jsonl",
            language.name()
        ))
    })?;
    Adapter::of(format).map_err(|error| CorpusError::Invalid(error.to_string()))
}

impl Method {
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

/// All that is needed to grade a student. Threads may share one.
pub struct Launcher<'a> {
    /// The corpus.
    pub grader: &'a Grader<'a>,
    /// How submissions are run.
    pub method: Method,
    /// Their limits. Its `hidden` must hold real paths.
    pub containment: Containment,
    /// A folder in which to unpack.
    pub scratch: &'a Path,
    /// The most that a student's zip may unpack to.
    pub zip_mebibytes: u64,
}

impl Launcher<'_> {
    /// A digest for each student, which changes whenever their grade might.
    pub(crate) fn keys(&self, students: &[Student]) -> Result<Vec<String>, CorpusError> {
        let method = match &self.method {
            Method::Adapter(_) => String::new(),
            by_command => format!("{by_command:?}"),
        };
        let common = Fingerprint::default()
            .with(env!("CARGO_PKG_VERSION"))
            .with(corpus_digest(self.grader.corpus)?)
            .with(format!("{:?} {method} {}", self.grader.options, self.zip_mebibytes));
        let key = |student| common.clone().with_work(student, &self.containment.hidden).finish();
        Ok(students.iter().map(key).collect())
    }

    /// Builds and grades a student's work. Only a fault of the machine is an error.
    pub fn grade(
        &self,
        student: &Student,
        progress: &mut dyn FnMut(&dyn Fn() -> Grade),
    ) -> Result<Grade, CorpusError> {
        let (grader, stage) = (self.grader, TempDir::new_in(self.scratch)?);
        let path = match self.lay_out(&student.work, stage.path()) {
            Ok(path) => path,
            Err(error) if error.kind() == io::ErrorKind::StorageFull => return Err(error.into()),
            Err(error) => return Ok(grader.zero(State::Refused, error.to_string())),
        };
        let adapter = match &self.method {
            Method::Adapter(adapter) => adapter,
            Method::Command(template) => {
                return Ok(grader.grade(&mut ShellCommand::new(fill(template, &path)), progress));
            }
            Method::Jsonl(template) => {
                return Ok(grader.grade(&mut JsonlCommand::new(fill(template, &path)), progress));
            }
        };
        let (grade, entry_file) = match Submission::build(adapter, &path, &self.limits()) {
            Ok(mut built) => (grader.grade(&mut built, progress), built.entry_file().to_owned()),
            Err(BuildError::Compile { entry_file, message }) => {
                (grader.zero(State::DoesNotBuild, message), entry_file)
            }
            Err(error @ BuildError::NoEntryPoint { .. }) => {
                return Ok(grader.zero(State::NoEntryPoint, error.to_string()));
            }
            Err(error) if is_students(&error, &path) => {
                return Ok(grader.zero(State::Refused, error.to_string()));
            }
            Err(error) => return Err(CorpusError::Invalid(error.to_string())),
        };
        Ok(Grade { entry_file: Some(entry_file.display().to_string()), ..grade })
    }

    fn limits(&self) -> Containment {
        let mut containment = self.containment.clone();
        if !self.grader.options.is_compiler {
            let expected = self.grader.corpus.cases.iter().map(|it| it.outcome.plain_text().len());
            containment.output_bytes = ANSWER_BYTES + 8 * expected.max().unwrap_or(0);
        }
        containment
    }

    /// The work as a plain file or folder, which is in `stage` if it had to be renamed or unpacked.
    fn lay_out(&self, work: &Work, stage: &Path) -> io::Result<PathBuf> {
        let path = match work {
            Work::Path(path) => path.clone(),
            Work::Files(files) => {
                let folder = stage.join("files");
                fs::create_dir(&folder)?;
                for (name, file) in files.iter().filter(|(_, file)| file.is_file()) {
                    fs::copy(file, folder.join(name))?;
                }
                folder
            }
        };
        let Some(zip) = Some(path.clone()).filter(|it| is_zip(it)).or_else(|| self.zip_in(&path))
        else {
            return path.metadata().map(|_| path);
        };
        let folder = stage.join("unpacked");
        unpack(&zip, &folder, self.zip_mebibytes)?;
        Ok(match paths_in(&folder)?.as_slice() {
            [only] if only.is_dir() => only.clone(),
            _ => folder,
        })
    }

    /// A folder's one zip, if no source can be beside it.
    fn zip_in(&self, folder: &Path) -> Option<PathBuf> {
        let (mut zips, others): (Vec<_>, Vec<_>) =
            paths_in(folder).ok()?.into_iter().partition(|path| is_zip(path));
        let may_be_source = |path: &PathBuf| match &self.method {
            Method::Adapter(adapter) if !path.is_dir() => {
                let own = path.extension().unwrap_or_default();
                adapter.extensions().iter().any(|known| own.eq_ignore_ascii_case(known))
            }
            _ => true,
        };
        zips.pop().filter(|_| zips.is_empty() && !others.iter().any(may_be_source))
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
