use std::path::PathBuf;

use anyhow::Result;
use rulebench_corpus::Assignment;
use rulebench_grading::{Gradebook, Rubric};

use crate::class_reports::ClassReports;
use crate::console::{self, Reply};
use crate::gradebook_options::GradebookOptions;
use crate::options::weight;

/// Waive cases or change weights, and score a class again without running anything
#[derive(clap::Args)]
#[command(after_help = "\
Changes are stored in the corpus, so they also hold for late students and for a new autograder.

Examples:
  rulebench rescore corpus --out grades --waive cs320-stack-042
  rulebench rescore corpus --out grades --weight syntax=0 --weight Arithmetic=20")]
pub struct Arguments {
    /// The corpus that the class was graded on
    corpus: PathBuf,
    #[command(flatten)]
    reports: ClassReports,
    /// Give these cases' points to every submission that runs
    #[arg(long, value_name = "IDS", value_delimiter = ',')]
    waive: Vec<String>,
    /// Make these waived cases count again
    #[arg(long, value_name = "IDS", value_delimiter = ',')]
    restore: Vec<String>,
    /// What a rule, a group of rules, `programs`, `syntax` or a part is worth
    #[arg(long, value_name = "NAME=WEIGHT", value_parser = weight)]
    weight: Vec<(String, f64)>,
    #[command(flatten)]
    gradebook: GradebookOptions,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let mut assignment = Assignment::load(&self.corpus)?.reweighed(&self.weight)?;
        self.waive.iter().try_for_each(|id| assignment.set_waived(id, true))?;
        self.restore.iter().try_for_each(|id| assignment.set_waived(id, false))?;
        let sheet = self.gradebook.read()?;
        let rows = Gradebook::at(&self.reports.out).rescore(&Rubric::new(&assignment)?)?;
        let is_changed = self.waive.len() + self.restore.len() + self.weight.len() > 0;
        // After an edit by hand, the points that the case files show are out of date.
        if is_changed || assignment.corpora().any(|corpus| !corpus.notes.is_empty()) {
            assignment.save(&self.corpus)?;
            console::note(&format!("the change is stored in {}", self.corpus.display()));
        }
        self.reports.write(&assignment, &self.corpus, &rows, sheet.as_ref())?;
        Ok(Reply::Yes)
    }
}
