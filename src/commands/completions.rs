use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use crate::console::{self, Reply};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  rulebench completions bash > ~/.local/share/bash-completion/completions/rulebench"
)]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::Cli::command(), "rulebench", &mut script);
        console::print(&String::from_utf8(script)?)?;
        Ok(Reply::Yes)
    }
}
