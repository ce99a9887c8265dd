use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

use anyhow::Result;
use rulebench_corpus::{Assignment, BuildOptions, Built, Corpus, build};
use rulebench_reports::terminal;
use rulebench_semantics::Language;

use crate::console::{self, Reply};
use crate::options::{ScopeOptions, gather_cases, note_gap, weight};
use crate::submission_options::SubmissionOptions;

/// Build a grading corpus: short cases for each rule and some longer programs, each with its points
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rulebench corpus cs320-stack --out corpus
  rulebench corpus cs320-log --part 2 --hidden 50 --weight Arithmetic=10 --add mine.jsonl --out part2
  rulebench corpus pfl-machine pfl-while --weight pfl-machine=40 --weight pfl-while=60 --out pfl")]
pub struct Arguments {
    /// A built-in language, a .ron file, or the folder of a corpus to take as it is. Several are the parts of one hand-in
    #[arg(value_name = "LANG", required = true)]
    languages: Vec<String>,
    /// The folder for cases.jsonl and manifest.ron
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The same seed gives the same corpus [default: 1, or a random one with --hidden]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// The most cases that it may have, for each part
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    max_cases: u32,
    /// Add your own cases: a .jsonl file, a program, or a folder of them
    #[arg(long, value_name = "PATH")]
    add: Vec<PathBuf>,
    /// Hide this share of the cases from students; the others are also written to public.jsonl
    #[arg(long, value_name = "PERCENT", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=100))]
    hidden: u8,
    /// What a rule, a group of rules, `programs`, `syntax` or a part is worth; each rule is worth 1 otherwise
    #[arg(long, value_name = "NAME=WEIGHT", value_parser = weight)]
    weight: Vec<(String, f64)>,
    /// Search this many times longer for programs that kill mutants
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=100))]
    effort: u16,
    #[command(flatten)]
    scope: ScopeOptions,
    #[command(flatten)]
    building: SubmissionOptions,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        if self.languages.len() > 1 && !self.add.is_empty() {
            anyhow::bail!(
                "--add is for one language: build that part alone, and give its folder as a LANG"
            );
        }
        let (mut corpora, mut killed) = (Vec::new(), Vec::new());
        for name in &self.languages {
            if self.languages.len() > 1 && Path::new(name).join(Corpus::MANIFEST).is_file() {
                corpora.extend(self.building.load_assignment(Path::new(name))?.into_corpora());
                killed.resize(corpora.len(), None);
            } else {
                let language = self.building.apply(Language::load(name)?)?;
                note_gap(name, &language);
                let built = self.build(language)?;
                corpora.push(built.corpus);
                killed.push(Some(built.killed));
            }
        }
        let assignment = Assignment::of(corpora)?.reweighed(&self.weight)?;
        assignment.save(&self.out)?;
        console::print(&terminal::corpus(&assignment, &self.out, &killed))?;
        Ok(Reply::Yes)
    }

    fn build(&self, language: Language) -> Result<Built> {
        let mut options = BuildOptions::default();
        // Whoever knows the seed can build the hidden cases. The hasher's keys come from the system.
        let unguessable = (self.hidden > 0).then(|| RandomState::new().hash_one(()));
        options.seed = self.seed.or(unguessable).unwrap_or(options.seed);
        (options.extent, options.added) =
            (self.scope.extent(&language), gather_cases(&language, &self.add)?);
        (options.most_cases, options.hidden_percent, options.effort) =
            (self.max_cases as usize, self.hidden.into(), self.effort.into());
        let spinner = console::progress_bar(0).with_message("searching for cases");
        let built = build(language, &options)?;
        drop(spinner);
        terminal::shortfalls(&built).iter().for_each(|note| console::note(note));
        Ok(built)
    }
}
