//! The arguments that give grades back to a gradebook.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use rulebench_corpus::write_atomically;
use rulebench_grading::{Mark, Row, Sheet};

use crate::console;

/// The filled sheet's name, in the output folder.
const FILLED: &str = "gradebook.csv";

#[derive(clap::Args)]
#[command(next_help_heading = "Giving grades back")]
pub struct GradebookOptions {
    /// Canvas's gradebook or Moodle's grading worksheet, as exported; gradebook.csv is a copy with the scores in it
    #[arg(long, value_name = "SHEET.csv")]
    gradebook: Option<PathBuf>,
    /// The sheet's column to fill in, by its title or Canvas's id, if it has several
    #[arg(long, value_name = "NAME", requires = "gradebook")]
    column: Option<String>,
    /// Full marks [default: what the sheet says]
    #[arg(long, value_name = "N", requires = "gradebook", value_parser = points)]
    points: Option<f64>,
}

fn points(text: &str) -> Result<f64, &'static str> {
    let points = text.parse().ok().filter(|points| (0.1..=1e6).contains(points));
    points.ok_or("expected a number from 0.1 to 1000000")
}

impl GradebookOptions {
    /// Call it before grading, so that a mistake in the sheet costs no waiting.
    pub fn read(&self) -> Result<Option<Sheet>> {
        let read = |path: &PathBuf| {
            let sheet = Sheet::read(path, self.column.as_deref(), self.points);
            sheet.map_err(|error| anyhow!("{}: {error}", path.display()))
        };
        self.gradebook.as_ref().map(read).transpose()
    }
}

/// Writes the sheet with the class's scores in it, and says who was left out.
pub fn fill_gradebook(sheet: Option<&Sheet>, rows: &[Row], out: &Path) -> Result<()> {
    let path = out.join(FILLED);
    let Some(sheet) = sheet else {
        if path.exists() {
            console::note(&format!(
                "{} is from an earlier run; --gradebook renews it",
                path.display()
            ));
        }
        return Ok(());
    };
    let marks: Vec<Mark<'_>> = (rows.iter())
        .map(|row| Mark {
            name: &row.name,
            id: &row.id,
            hand_in: &row.hand_in,
            score: row.grade.score.as_f64(),
        })
        .collect();
    let filled = sheet.fill(&marks);
    write_atomically(&path, &filled.csv)?;
    filled.notes.iter().for_each(|note| console::note(&format!("{}: {note}", path.display())));
    Ok(())
}
