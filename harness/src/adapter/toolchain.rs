//! The programs that an adapter needs of the machine.

use std::env;
use std::path::PathBuf;

use rustix::fs::Access;
use serde::Deserialize;

/// What may start a shell command and is no program.
const SHELL_WORDS: &[&str] = &[
    ".", "alias", "case", "cd", "command", "eval", "exec", "exit", "export", "for", "if", "read",
    "set", "trap", "ulimit", "umask", "unset", "until", "while",
];

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Tool {
    pub program: String,
    #[serde(default)]
    pub package: String,
    /// Only some submissions need it.
    #[serde(default)]
    pub optional: bool,
}

/// A program that an adapter needs is not installed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{program}` is not on the PATH: install it{}", apt_hint(package))]
#[non_exhaustive]
pub struct MissingToolchain {
    /// The program that was looked for.
    pub program: String,
    /// The apt package that has it, if that is known.
    pub package: String,
}

fn apt_hint(package: &str) -> String {
    match package {
        "" => String::new(),
        package => format!(" (on Debian or Ubuntu, `apt install {package}`)"),
    }
}

impl Tool {
    /// The program with which a command starts, unless that is the shell's or the submission's own.
    pub(super) fn starting(command: &str) -> Option<Tool> {
        let program = command.split_whitespace().find(|word| *word != "exec")?;
        let is_plain = program.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c));
        let is_relative = program.contains('/') && !program.starts_with('/');
        (is_plain && !is_relative && !SHELL_WORDS.contains(&program)).then(|| Tool {
            program: program.to_owned(),
            package: String::new(),
            optional: false,
        })
    }

    pub(super) fn find(&self) -> Result<PathBuf, MissingToolchain> {
        env::split_paths(&env::var_os("PATH").unwrap_or_default())
            .filter_map(|folder| std::path::absolute(folder.join(&self.program)).ok())
            .find(|path| path.is_file() && rustix::fs::access(path, Access::EXEC_OK).is_ok())
            .ok_or_else(|| MissingToolchain {
                program: self.program.clone(),
                package: self.package.clone(),
            })
    }
}

/// The paths that an entry of `readable` stands for.
pub(super) fn expand(readable: &str) -> Vec<PathBuf> {
    let path = match readable.strip_prefix("~/") {
        Some(in_home) => env::home_dir().map(|home| home.join(in_home)),
        None => Some(readable.into()),
    };
    let Some(path) = path else { return Vec::new() };
    match (path.parent(), path.file_name().and_then(|name| name.to_str()?.strip_suffix('*'))) {
        (Some(folder), Some(start)) => (folder.read_dir().into_iter().flatten().flatten())
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(start))
            .map(|entry| entry.path())
            .collect(),
        _ => vec![path],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_program_of_the_machine_is_a_tool() {
        let program = |command| Tool::starting(command).map(|tool| tool.program);
        assert_eq!(program("exec g++ -O2 *.cc").as_deref(), Some("g++"));
        assert_eq!(program("/opt/go/bin/go build").as_deref(), Some("/opt/go/bin/go"));
        for command in ["", "./interp {}", "cd src && make", "CC=gcc make", "bin/run", "$(x)"] {
            assert_eq!(program(command), None, "{command}");
        }
    }
}
