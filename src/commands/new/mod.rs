//! Writes one of the small languages in this folder, for a user to change into their own.

use std::path::PathBuf;

use anyhow::{Result, bail};
use rulebench_corpus::write_atomically;
use rulebench_reports::terminal::visible;

use crate::console::{self, Reply};

/// Write a small working language to start from
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  rulebench new calc.ron\n  rulebench new mini.ron --style big-step"
)]
pub struct Arguments {
    /// The file to write, which also names the language; `.ron` is added if it is missing
    file: PathBuf,
    /// How the handout gives its rules
    #[arg(long, value_enum, default_value_t = Style::SmallStep)]
    style: Style,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Style {
    /// Steps from one configuration to the next
    SmallStep,
    /// Judgments for types and for evaluation
    BigStep,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let Some(given) = self.file.file_name().map(|it| it.to_string_lossy()) else {
            bail!("{} names no file", self.file.display());
        };
        let name = given.strip_suffix(".ron").unwrap_or(&given);
        let is_plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
        if !name.starts_with(char::is_alphanumeric) || !name.chars().all(is_plain) {
            bail!(
                "`{name}` cannot name a language: begin with a letter or a digit, and use only those, `-`, `_` and `.`"
            );
        }
        let path = self.file.with_file_name(format!("{name}.ron"));
        if path.symlink_metadata().is_ok() {
            bail!("{} exists already, and is left as it is", path.display());
        }
        let (text, program) = match self.style {
            Style::SmallStep => (include_str!("small-step.ron"), "push 7 push 2 sub print"),
            Style::BigStep => (include_str!("big-step.ron"), "let x = 7 in x - 2"),
        };
        write_atomically(&path, text.replace("@NAME@", name).as_bytes())?;
        let shown = visible(&path.display().to_string());
        let is_word = shown.chars().all(|c| is_plain(c) || c == '/');
        let word =
            if is_word { shown.clone() } else { format!("'{}'", shown.replace('\'', r"'\''")) };
        console::print(&format!(
            "wrote {shown}; try these:\n  echo '{program}' | rulebench trace {word} -\n  rulebench lint {word}\n  rulebench rules {word}\n"
        ))?;
        Ok(Reply::Yes)
    }
}
