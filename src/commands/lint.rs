use anyhow::Result;
use rulebench_generators::{LintFinding, lint};
use rulebench_harness::Adapter;
use rulebench_reports::terminal;
use rulebench_semantics::{Diagnostic, Language, LoadError};
use serde_json::json;

use crate::console::{self, Reply};
use crate::options::{LanguageArgument, Seed};

/// Check a language's definition: names, sorts, overlaps, gaps and the grammar
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebench lint next-term.ron")]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    #[command(flatten)]
    seed: Seed,
    /// How many programs to try [default: 12000, or 3000 in a typed language]
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let findings: Vec<LintFinding> = match Language::load(&self.language.language) {
            Ok(language) => {
                let _spinner = console::progress_bar(0).with_message("trying generated programs");
                let adapter = language.submission_format().and_then(|it| Adapter::of(it).err());
                let adapter = adapter
                    .map(|error| Diagnostic { message: error.to_string(), place: None }.into());
                adapter.into_iter().chain(lint(&language, self.seed.seed, self.count)).collect()
            }
            Err(LoadError::Invalid(mistakes)) => {
                mistakes.into_iter().map(LintFinding::from).collect()
            }
            Err(error) => return Err(error.into()),
        };
        let errors = findings.iter().filter(|finding| finding.error).count();
        if self.json {
            console::print_json(
                &json!({"verdict": if errors == 0 { "pass" } else { "fail" }, "findings": findings}),
            )?;
        } else if findings.is_empty() {
            console::show(&format!("{}: clean\n", terminal::visible(&self.language.language)))?;
        } else {
            let totals = format!(
                "{}, {}. One mistake can hide others, so lint again after mending these.\n",
                terminal::count(errors, "error"),
                terminal::count(findings.len() - errors, "warning")
            );
            console::show(
                &(findings
                    .iter()
                    .map(|finding| terminal::lint_finding(finding) + "\n")
                    .collect::<String>()
                    + &totals),
            )?;
        }
        Ok(Reply::yes_if(errors == 0))
    }
}
