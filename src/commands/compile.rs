use anyhow::{Result, bail};
use rulebench_reports::terminal;
use rulebench_semantics::{CompileError, Runner};

use crate::console::{self, Reply};
use crate::options::{LanguageArgument, ProgramArgument};

/// Print a program in the language's target language
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rulebench compile cs320-fun program.myml | rulebench run cs320-base -"
)]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    #[command(flatten)]
    program: ProgramArgument,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let language = self.language.load()?;
        if language.target().is_none() {
            bail!("{} has no compiler", language.name());
        }
        let Some(text) = self.program.read(false)? else { return Ok(Reply::No) };
        match Runner::new(&language).compile(&text) {
            Ok(compiled) => return Ok(console::print(&(compiled + "\n")).map(|_| Reply::Yes)?),
            Err(CompileError::Syntax(error)) => console::tell(&terminal::diagnostic(
                &error.diagnostic(language.grammar(), &self.program.name(), &text),
            )),
            Err(error) => console::complain(&format!("{}: {error}", self.program.name())),
        }
        Ok(Reply::No)
    }
}
