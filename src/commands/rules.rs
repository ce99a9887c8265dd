use std::path::PathBuf;

use anyhow::Result;
use rulebench_reports::{html, latex, terminal};

use crate::console::{self, Reply};
use crate::options::{LanguageArgument, write_report};

/// Show a language's grammar, rules, errata and open points
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  rulebench rules cs320-stack\n  rulebench rules cs320-fun --html rules.html --latex rules.tex"
)]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    /// Print them as JSON
    #[arg(long)]
    json: bool,
    /// Write them as a page
    #[arg(long, value_name = "F")]
    html: Option<PathBuf>,
    /// Write them as a LaTeX document
    #[arg(long, value_name = "F")]
    latex: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let language = self.language.load()?;
        write_report(&self.html, || html::rules(&language))?;
        write_report(&self.latex, || latex::rules(&language))?;
        if self.json {
            console::print_json(&language.manual())?;
        } else if self.html.is_none() && self.latex.is_none() {
            console::show(&terminal::rules(&language))?;
        }
        Ok(Reply::Yes)
    }
}
