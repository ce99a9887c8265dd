use anyhow::{Result, anyhow};
use rulebench_semantics::{Language, builtin_languages, suggestion};
use serde_json::json;

use crate::console::{self, Reply};

/// List the built-in languages
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  rulebench languages\n  rulebench languages --source cs320-stack > mine.ron"
)]
pub struct Arguments {
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
    /// Print this built-in language's file, to copy and change
    #[arg(long, value_name = "NAME", conflicts_with = "json")]
    source: Option<String>,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        if let Some(name) = &self.source {
            let unknown = || {
                anyhow!(
                    "`{name}` is not a built-in language{}",
                    suggestion(name, builtin_languages())
                )
            };
            let language = Language::load(
                builtin_languages().find(|known| known == name).ok_or_else(unknown)?,
            )?;
            console::print(&language.bundle().files[name])?;
            return Ok(Reply::Yes);
        }
        let languages = builtin_languages().map(Language::load).collect::<Result<Vec<_>, _>>()?;
        let row = |language: &Language| {
            format!(
                "{:<12} {:>3} rules  {}\n",
                language.name(),
                language.rules().len(),
                language.title()
            )
        };
        let entry = |language: &Language| json!({"name": language.name(), "title": language.title(), "rules": language.rules().len(), "target": language.target().map(Language::name)});
        match self.json {
            true => console::print_json(
                &json!({"languages": languages.iter().map(entry).collect::<Vec<_>>()}),
            )?,
            false => console::print(&languages.iter().map(row).collect::<String>())?,
        };
        Ok(Reply::Yes)
    }
}
