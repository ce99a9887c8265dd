use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rulebench_corpus::{Corpus, write_atomically};
use rulebench_grading::gradescope::{CORPUS, SETTINGS, Settings};
use rulebench_grading::{Grade, GradeOptions, Grader, Launcher, Method, Student, adapter_of};
use rulebench_harness::{Containment, User, missing_protection};
use rulebench_reports::gradescope;

use super::grade::{ZIP_MEBIBYTES, user};
use crate::console::{self, Reply};

/// Grade one submission in Gradescope's folder layout. An exported `run_autograder` calls this
#[derive(clap::Args)]
pub struct Arguments {
    /// The folder that holds source/, submission/ and results/
    root: PathBuf,
    /// Build and run the submission as this user
    #[arg(long, value_name = "UID:GID", value_parser = user)]
    user: Option<User>,
}

/// Half of the default container, so that a submission runs out of memory before the grader does.
const MEMORY_BYTES: u64 = 384 << 20;
const BETWEEN_UPDATES: Duration = Duration::from_millis(500);

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        self.publish(&gradescope::failure("The autograder was stopped before it ran a case."))?;
        self.grade().map(|()| Reply::Yes).inspect_err(|_| {
            // The cause may name a hidden case, so it goes only to the staff, on standard error.
            let apology = "The autograder failed, through no fault of the submission. Please tell the course staff.";
            let _ = self.publish(&gradescope::failure(apology));
        })
    }

    fn publish(&self, results: &str) -> std::io::Result<()> {
        write_atomically(&self.root.join("results/results.json"), results.as_bytes())
    }

    fn grade(&self) -> Result<()> {
        let (started, source) = (Instant::now(), self.root.join("source").canonicalize()?);
        let settings = std::fs::read(source.join(SETTINGS))?;
        let settings: Settings =
            serde_json::from_slice(&settings).context("settings.json is damaged")?;
        let corpus = Corpus::load(&source.join(CORPUS))?;
        let limit = Duration::try_from_secs_f64(settings.time_limit_seconds.min(86_400.0))?;

        let mut options = GradeOptions::default();
        options.is_compiler = corpus.language.submission_format().is_some_and(|it| it.is_compiler);
        options.timeout = Duration::try_from_secs_f64(settings.timeout_seconds.min(86_400.0))?;
        // The last case may start just before the deadline, after a restart, and be tried twice.
        options.deadline = Some(started + limit.mul_f64(0.85).saturating_sub(2 * options.timeout));
        let mut containment = Containment::default();
        (containment.user, containment.memory_bytes) = (self.user, MEMORY_BYTES);
        (containment.build_time, containment.start_time) = (limit / 2, limit / 20);
        containment.hidden = vec![source, self.root.join("results").canonicalize()?];
        missing_protection().iter().for_each(|note| console::note(note));
        if self.user.is_none() {
            console::note("only root can run the submission as another user");
        }

        let (grader, scratch) = (Grader::new(&corpus, options)?, tempfile::tempdir()?);
        let launcher = Launcher {
            grader: &grader,
            method: Method::Adapter(Box::new(adapter_of(&corpus.language)?)),
            containment,
            scratch: scratch.path(),
            zip_mebibytes: ZIP_MEBIBYTES,
        };
        let publish =
            |grade: &Grade| self.publish(&gradescope::results(grade, &settings, started.elapsed()));
        let mut next_update = started;
        let grade =
            launcher.grade(&Student::alone(&self.root.join("submission")), &mut |so_far| {
                if Instant::now() >= next_update {
                    // A failure to write shows at the end.
                    let _ = publish(&so_far());
                    next_update = Instant::now() + BETWEEN_UPDATES;
                }
            })?;
        Ok(publish(&grade)?)
    }
}
