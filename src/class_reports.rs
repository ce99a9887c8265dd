//! The reports of a class, which `grade` and `rescore` both write.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rulebench_corpus::{Assignment, write_atomically};
use rulebench_grading::{Graded, Row, Sheet};
use rulebench_reports::terminal::count;
use rulebench_reports::{csv, html, junit, terminal};

use crate::console;
use crate::gradebook_options::fill_gradebook;
use crate::options::write_report;

const TABLE: &str = "grades.csv";

#[derive(clap::Args)]
pub struct ClassReports {
    /// The folder for the reports. The students and results that are already there are kept
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Write the grades as JUnit XML too
    #[arg(long, value_name = "F")]
    junit: Option<PathBuf>,
}

impl ClassReports {
    /// Writes every report. `corpus` is the folder that the assignment came from.
    pub fn write(
        &self,
        assignment: &Assignment,
        corpus: &Path,
        rows: &[Row],
        sheet: Option<&Sheet>,
    ) -> Result<()> {
        let (table, page) = (self.out.join(TABLE), self.out.join("index.html"));
        write_atomically(&table, &csv::grades(rows)?)?;
        write_atomically(&page, html::class(assignment, rows, corpus, &self.out).as_bytes())?;
        self.write_students(assignment, rows)?;
        fill_gradebook(sheet, rows, &self.out)?;
        console::note(&format!("the reports are {} and {}", table.display(), page.display()));
        Ok(())
    }

    /// A shard's table would pass for the whole class's, so it has none.
    pub fn write_shard(&self, assignment: &Assignment, rows: &[Row]) -> Result<()> {
        self.write_students(assignment, rows)?;
        console::note("this is one shard; `grade --merge` writes grades.csv and index.html");
        Ok(())
    }

    fn write_students(&self, assignment: &Assignment, rows: &[Row]) -> Result<()> {
        for row in rows {
            write_atomically(
                &self.out.join(&row.page),
                html::feedback(assignment, row).as_bytes(),
            )?;
        }
        if self.junit.as_deref() != Some(Path::new("-")) {
            console::show(&terminal::grades(rows))?;
        }
        write_report(&self.junit, || junit::grades(rows))
    }

    /// Says what became of the students who were in the folder. Rows that cannot be kept are set aside.
    pub fn tell_of_earlier_rows(&self, graded: &Graded) -> Result<()> {
        if graded.carried_over > 0 {
            let rows = count(graded.carried_over, "earlier row");
            console::note(&format!("the class also has {rows}; --replace would drop those"));
            for name in &graded.replaced {
                console::note(&format!(
                    "{name} was in the class already; this result replaces that one"
                ));
            }
        }
        if graded.has_dropped_rows
            && let Ok(earlier) = fs::read(self.out.join(TABLE))
        {
            let mut names =
                (1..).map(|number| self.out.join(format!("grades-earlier-{number}.csv")));
            let aside = names.find(|path| !path.exists()).unwrap_or_default();
            write_atomically(&aside, &earlier)?;
            console::note(&format!(
                "earlier results here are of another corpus or release, so only those graded now have rows; the earlier table is {}",
                aside.display()
            ));
        }
        Ok(())
    }
}
