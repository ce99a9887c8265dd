use std::path::PathBuf;

use anyhow::Result;
use rulebench_corpus::{BuildOptions, Built, Corpus, build};
use rulebench_reports::terminal::count;

use crate::console::{self, Reply};
use crate::options::{LanguageArgument, ScopeOptions, Seed, gather_cases};

/// Build a grading corpus: few short cases that use every rule and kill every mutant that can be
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulebench corpus cs320-stack --out corpus
  rulebench corpus cs320-log --part 2 --hidden 50 --weight Arithmetic=10 --add mine.jsonl --out part2")]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    /// The folder for cases.jsonl and manifest.ron
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    seed: Seed,
    /// The most cases that it may have
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    max_cases: u32,
    /// Add your own cases: a .jsonl file, a program, or a folder of them
    #[arg(long, value_name = "PATH")]
    add: Vec<PathBuf>,
    /// Hide this share of the cases from students; the others are also written to public.jsonl
    #[arg(long, value_name = "PERCENT", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=100))]
    hidden: u8,
    /// What a rule, a group of rules or `syntax` is worth; each rule is worth 1 otherwise
    #[arg(long, value_name = "NAME=WEIGHT", value_parser = weight)]
    weight: Vec<(String, f64)>,
    /// Search this many times longer for programs that kill mutants
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=100))]
    effort: u16,
    #[command(flatten)]
    scope: ScopeOptions,
}

fn weight(text: &str) -> Result<(String, f64), &'static str> {
    let pair = text
        .rsplit_once('=')
        .and_then(|(name, weight)| Some((name.to_owned(), weight.parse().ok()?)));
    pair.filter(|(_, weight)| (0.0..=1e9).contains(weight))
        .ok_or("expected NAME=WEIGHT, with a weight of at least 0")
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let language = self.language.load()?;
        let mut options = BuildOptions::default();
        (options.seed, options.scope, options.added) =
            (self.seed.seed, self.scope.scope(&language)?, gather_cases(&language, &self.add)?);
        (options.most_cases, options.hidden_percent) =
            (self.max_cases as usize, self.hidden.into());
        (options.weights, options.effort) = (self.weight, self.effort.into());
        let spinner = console::progress_bar(0).with_message("searching for cases");
        let Built { corpus, missed_rules, killed, crowded_out } = build(language, &options)?;
        drop(spinner);
        corpus.save(&self.out)?;

        let Corpus { manifest, cases, .. } = &corpus;
        let graded =
            manifest.weights.keys().filter(|name| *name != rulebench_corpus::SYNTAX).count();
        let survivors = manifest.survivors.len();
        console::print(&format!(
            "{}: {} ({} hidden) for {}\nThey kill {killed} of {} mutants. The {survivors} that survive are listed in {}.\n",
            self.out.display(),
            count(cases.len(), "case"),
            manifest.hidden.len(),
            count(graded, "rule"),
            killed + survivors,
            Corpus::MANIFEST,
        ))?;
        if crowded_out > 0 {
            console::note(&format!(
                "{crowded_out} of the survivors could be killed with a larger --max-cases"
            ));
        }
        if !missed_rules.is_empty() {
            console::note(&format!("no case uses {}", missed_rules.join(", ")));
        }
        Ok(Reply::Yes)
    }
}
