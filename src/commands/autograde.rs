use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rulebench_corpus::{Assignment, write_atomically};
use rulebench_grading::gradescope::{CORPUS, SETTINGS, Settings};
use rulebench_grading::{
    GradeOptions, Grader, Launcher, Method, Results, Rubric, State, Student, adapter_of,
};
use rulebench_harness::{Containment, User, missing_protection};
use rulebench_reports::gradescope;

use super::grade::user;
use crate::console::{self, Reply};
use crate::submission::ARCHIVE_MEBIBYTES;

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
/// Three quarters of it. No case runs meanwhile, so the grader needs little.
const BUILD_MEMORY_BYTES: u64 = 576 << 20;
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
        let assignment = Assignment::load(&source.join(CORPUS))?;
        let limit = Duration::try_from_secs_f64(settings.time_limit_seconds.min(86_400.0))?;

        let timeout = Duration::try_from_secs_f64(settings.timeout_seconds.min(86_400.0))?;
        let parts = assignment.parts().len() as u32;
        let mut containment = Containment::default();
        (containment.user, containment.memory_bytes) =
            (self.user.filter(User::is_usable), MEMORY_BYTES);
        containment.build_memory_bytes = BUILD_MEMORY_BYTES;
        (containment.build_time, containment.start_time) = (limit / 2 / parts, limit / 20);
        containment.hidden = vec![source, self.root.join("results").canonicalize()?];
        missing_protection().iter().for_each(|note| console::note(note));
        if containment.user.is_none() {
            console::note("this machine cannot run the submission as another user");
        }

        let (rubric, scratch) = (Rubric::new(&assignment)?, tempfile::tempdir()?);
        let publish = |results: Vec<Results>| {
            let grade = rubric.grade(results);
            self.publish(&gradescope::results(&assignment, &grade, &settings, started.elapsed()))
        };
        let mut results = vec![Results::new(State::Unfinished); assignment.parts().len()];
        for (corpus, part) in assignment.corpora().zip(0..) {
            let mut options = GradeOptions::default();
            options.is_compiler =
                corpus.language.submission_format().is_some_and(|it| it.is_compiler);
            // A slow part leaves the later ones their share. The last case may start just before
            // the deadline, and be tried twice.
            let time = limit.mul_f64(0.85).saturating_sub(2 * timeout) * (part + 1) / parts;
            (options.timeout, options.deadline) = (timeout, Some(started + time));
            let generator = corpus.generator()?;
            let launcher = Launcher {
                grader: &Grader::new(corpus, &generator, options),
                method: Method::Adapter(Box::new(adapter_of(&corpus.language)?)),
                containment: containment.clone(),
                scratch: scratch.path(),
                zip_mebibytes: ARCHIVE_MEBIBYTES,
            };
            let (student, mut next_update) =
                (Student::alone(&self.root.join("submission")), started);
            results[part as usize] = launcher.run(&student, &mut |so_far| {
                if Instant::now() >= next_update {
                    let mut all = results.clone();
                    all[part as usize].clone_from(so_far);
                    // A failure to write shows at the end of the part.
                    let _ = publish(all);
                    next_update = Instant::now() + BETWEEN_UPDATES;
                }
            })?;
            publish(results.clone())?;
        }
        Ok(())
    }
}
