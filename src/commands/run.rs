use anyhow::Result;
use rulebench_semantics::{Limits, Runner};

use crate::console::{self, Reply};
use crate::options::{LanguageArgument, ProgramArgument};

/// Run a program on the reference
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  echo '6 7 * .' | rulebench run cs320-stack -\n  rulebench run cs320-fun program.myml --json"
)]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    #[command(flatten)]
    program: ProgramArgument,
    /// Print the outcome as JSON, with the open points that the run depends on
    #[arg(long)]
    json: bool,
    /// Stop after this many steps
    #[arg(long, value_name = "N", default_value_t = Limits::default().steps)]
    max_steps: u64,
    /// Say on standard error how many steps the run took
    #[arg(long)]
    stats: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let language = self.language.load()?;
        let Some(text) = self.program.read(self.json)? else { return Ok(Reply::No) };
        let (mut runner, limits) = (Runner::new(&language), Limits::with_steps(self.max_steps));
        let run = if self.json { runner.judge(&text, limits) } else { runner.run(&text, limits) };
        drop(runner);
        match self.json {
            true => console::print_json(&run.outcome)?,
            false => console::print(&run.outcome.plain_text())?,
        };
        if self.stats {
            console::tell(&format!("{} steps\n", run.steps));
        }
        Ok(self.program.conclude(&language, &text, &run))
    }
}
