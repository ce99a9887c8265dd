//! Builds the one submission that `check` is given.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use rulebench_generators::{Generator, generate};
use rulebench_grading::{LaidOut, Student, Unpacker, cases_passed};
use rulebench_harness::{Adapter, Containment, Scratch, Setup, Submission, missing_protection};
use rulebench_semantics::Language;

use crate::console;

/// The most that a student's archives may unpack to, unless `grade` is told otherwise.
pub const ARCHIVE_MEBIBYTES: u64 = 128;
/// Enough to tell finished work from a starter or an early draft.
const TRIAL_PROGRAMS: usize = 100;

/// How a submission is built and tried.
pub struct Builder<'a> {
    pub language: &'a Language,
    /// Whether its files may choose another built-in adapter than the language's.
    pub may_choose_adapter: bool,
    pub is_compiler: bool,
    pub timeout: Duration,
    /// Paths that it must not read.
    pub hidden: &'a [PathBuf],
}

impl Builder<'_> {
    /// Builds a file, a folder or an archive, and says on standard error what was chosen.
    pub fn build(&self, given: &Path) -> Result<Submission> {
        let adapter = self.adapter_for(given)?;
        let stage = Scratch::new()?;
        let LaidOut { path, notes } = self.lay_out(&adapter, given, &stage)?;
        let mut containment = Containment::default();
        containment.hidden = self.hidden.to_vec();
        let samples = LazyCell::new(|| generate(&Generator::new(self.language), 1, TRIAL_PROGRAMS));
        let attempt = Submission::attempt(&adapter, &path, &containment, &mut |built| {
            cases_passed(self.language, built, samples.iter(), self.is_compiler, self.timeout)
        });
        notes.iter().chain(&attempt.notes).for_each(|note| console::note(note));
        let submission = attempt.result?;
        if path.is_dir() && submission.entry_file().file_name().is_some() {
            console::note(&format!("checking {}", given.join(submission.entry_file()).display()));
        }
        missing_protection().iter().for_each(|note| console::note(note));
        Ok(submission)
    }

    fn lay_out(&self, adapter: &Adapter, given: &Path, stage: &Scratch) -> Result<LaidOut> {
        let hidden: Vec<_> = self.hidden.iter().filter_map(|it| it.canonicalize().ok()).collect();
        let unpacker =
            Unpacker { adapter: Some(adapter), mebibytes: ARCHIVE_MEBIBYTES, hidden: &hidden };
        let laid_out = unpacker.lay_out(&Student::alone(given), stage.path());
        laid_out.map_err(|error| anyhow::anyhow!("{}: {error}", given.display()))
    }

    /// The language's own, unless that finds nothing and just one other built-in does.
    fn adapter_for(&self, given: &Path) -> Result<Adapter> {
        let own = Adapter::for_language(self.language);
        let finds_work = |adapter: &Adapter| {
            let Ok(stage) = Scratch::new() else { return false };
            let laid_out = self.lay_out(adapter, given, &stage);
            laid_out.is_ok_and(|it| Submission::has_sources_in(adapter, &it.path))
        };
        let is_named = !Setup::of(self.language)?.adapter_name.is_empty();
        if !self.may_choose_adapter || (is_named && own.as_ref().map_or(true, finds_work)) {
            return Ok(own?);
        }
        let named = |name: &str| Setup { adapter_name: name.to_owned(), ..Setup::default() };
        // Those that need settings do not load without them.
        let usable = Adapter::built_in_names().filter_map(|name| Adapter::new(named(name)).ok());
        let mut fitting: Vec<Adapter> = usable.filter(finds_work).collect();
        let Some(adapter) = fitting.pop().filter(|_| fitting.is_empty()) else { return Ok(own?) };
        let (given, name) = (given.display(), adapter.name());
        console::note(&format!(
            "{given} is built by the `{name}` adapter; --adapter chooses another"
        ));
        Ok(adapter)
    }
}
