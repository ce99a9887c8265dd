use anyhow::Result;
use rulebench_generators::Mutant;
use rulebench_reports::terminal::visible;
use serde_json::json;

use crate::console::{self, Reply};
use crate::options::LanguageArgument;

/// List a language's mutants: the faults that `serve --mutant` and `check --builtin` can have
#[derive(clap::Args)]
#[command(after_help = "Example:\n  rulebench mutants cs320-stack | grep ^sub/")]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    /// Print them as JSON
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let language = self.language.load()?;
        let mutants = rulebench_generators::mutants(&language);
        let entry = |mutant: &Mutant| {
            let kind = if mutant.is_syntactic { "syntax" } else { "semantics" };
            json!({"name": mutant.name, "kind": kind, "rules": mutant.subjects, "description": mutant.description})
        };
        let row = |mutant: &Mutant| {
            visible(&format!("{:<32} {}", mutant.name, mutant.description)) + "\n"
        };
        match self.json {
            true => console::print_json(
                &json!({"mutants": mutants.iter().map(entry).collect::<Vec<_>>()}),
            )?,
            false => console::print(&mutants.iter().map(row).collect::<String>())?,
        };
        Ok(Reply::Yes)
    }
}
