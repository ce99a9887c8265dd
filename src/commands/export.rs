use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use rulebench_corpus::write_atomically;
use rulebench_grading::adapter_of;
use rulebench_grading::gradescope::{Settings, Visibility, package};
use rulebench_reports::terminal::{count, visible};

use super::check::seconds;
use crate::console::{self, Reply};
use crate::runtime;
use crate::submission_options::{SubmissionOptions, note_unknown_packages};

/// Write an autograder for Gradescope
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulebench export corpus --gradescope autograder.zip
  rulebench export corpus --gradescope autograder.zip --points 40 --visibility after_due_date")]
pub struct Arguments {
    /// The folder that `rulebench corpus` wrote
    corpus: PathBuf,
    /// The zip to write
    #[arg(long, value_name = "F.zip")]
    gradescope: PathBuf,
    /// What a right submission gets; give Gradescope the same as its autograder points
    #[arg(long, value_name = "N", default_value_t = 100.0)]
    points: f64,
    /// When students see scores and feedback: visible, after_due_date, after_published or hidden
    #[arg(long, value_name = "WHEN", default_value = "visible")]
    visibility: Visibility,
    /// How long a submission may take over one case
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    timeout: Duration,
    /// The autograder timeout that is set on Gradescope; grading stops well before it
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    time_limit: Duration,
    #[command(flatten)]
    building: SubmissionOptions,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        if !(0.1..=1e6).contains(&self.points) {
            bail!("--points must be from 0.1 to 1000000");
        }
        if self.time_limit < 10 * self.timeout {
            bail!("--time-limit must be at least ten times --timeout");
        }
        let assignment = self.building.load_assignment(&self.corpus)?;
        let mut adapters = Vec::new();
        for corpus in assignment.corpora() {
            // A corpus that cannot be graded on must fail here, and not at the first submission.
            corpus.generator()?;
            adapters.push(adapter_of(&corpus.language)?);
        }
        adapters.iter().for_each(note_unknown_packages);
        let packages: BTreeSet<&str> = adapters.iter().flat_map(|it| it.packages()).collect();
        let packages: Vec<&str> = packages.into_iter().collect();
        let settings = Settings {
            points: self.points,
            visibility: self.visibility,
            timeout_seconds: self.timeout.as_secs_f64(),
            time_limit_seconds: self.time_limit.as_secs_f64(),
        };
        let zip = package(&assignment.files()?, &packages, &settings, &runtime::gather()?)?;
        write_atomically(&self.gradescope, &zip)?;
        console::print(&format!(
            "{}: {} ({} hidden), worth {} points\n",
            visible(&self.gradescope.display().to_string()),
            count(assignment.corpora().map(|it| it.cases.len()).sum(), "case"),
            assignment.corpora().map(|it| it.manifest.hidden.len()).sum::<usize>(),
            self.points
        ))?;
        Ok(Reply::Yes)
    }
}
