use std::path::PathBuf;

use anyhow::Result;
use rayon::prelude::*;
use rulebench_generators::{Sample, Sampler, coverage};
use rulebench_reports::{html, terminal};
use rulebench_semantics::{Case, Limits};

use crate::console::{self, Reply};
use crate::options::{LanguageArgument, Seed, gather_cases, write_report};
use crate::tracefile::write_tracefile;

/// Measure a test suite: the rules and premises that it misses, and the mutants that survive it
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  rulebench coverage cs320-stack tests/\n  rulebench coverage cs320-stack corpus --html coverage.html"
)]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    /// Programs, folders of them, .jsonl case files, or a corpus
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    seed: Seed,
    /// List every gap, and not only the first of each kind
    #[arg(long)]
    all: bool,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    /// Write the report as a page
    #[arg(long, value_name = "F")]
    html: Option<PathBuf>,
    /// Write LCOV, with rules as lines of the .ron file
    #[arg(long, value_name = "F")]
    lcov: Option<PathBuf>,
}

const LISTED: usize = 15;

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let language = self.language.load()?;
        let spinner = console::progress_bar(0).with_message("running the suite on every mutant");
        let cases = gather_cases(&language, &self.paths)?;
        let judge = |sampler: &mut Sampler<'_>, case: &Case| {
            sampler.judge(case.program.clone(), Limits::default())
        };
        let suite: Vec<Sample> =
            cases.par_iter().map_init(|| Sampler::new(&language), judge).collect();
        let report = coverage(&language, &suite, self.seed.seed);
        drop(spinner);
        let mut stale = cases
            .iter()
            .zip(&suite)
            .filter(|(case, sample)| !case.outcome.looks_like(&sample.run.outcome));
        if let Some((first, _)) = stale.next() {
            console::note(&format!(
                "{} of the cases expect something other than what the rules give (the first is {})",
                1 + stale.count(),
                first.id
            ));
        }
        match self.json {
            true => console::print_json(&report)?,
            false => console::show(&terminal::coverage(&report, (!self.all).then_some(LISTED)))?,
        };
        write_report(&self.html, || html::coverage(&language, &report))?;
        write_tracefile(&self.lcov, &language, &report)?;
        Ok(Reply::Yes)
    }
}
