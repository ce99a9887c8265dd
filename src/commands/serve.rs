use std::io::{BufRead, Read};
use std::time::Duration;

use anyhow::{Error, Result};
use rulebench_harness::{Answer, Implementation, Reference, Request};
use rulebench_semantics::limits::PROGRAM_BYTES;
use rulebench_semantics::{Limits, Status};
use serde::Deserialize;

use crate::console::{self, Reply};
use crate::options::LanguageArgument;

/// Be an implementation: answer the JSON-lines protocol on standard input and output
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo '{\"program\": \"1 2 + .\", \"steps\": true}' | rulebench serve cs320-stack
  rulebench check cs320-stack --jsonl 'rulebench serve cs320-stack --mutant sub/swap-operands'")]
pub struct Arguments {
    #[command(flatten)]
    language: LanguageArgument,
    /// Have this fault; names joined by + give several. `rulebench mutants` lists them
    #[arg(long, value_name = "NAME")]
    mutant: Option<String>,
    /// Stop each program after this many steps
    #[arg(long, value_name = "N", default_value_t = 30_000_000)]
    max_steps: u64,
}

#[derive(Deserialize)]
struct Line {
    program: String,
    #[serde(default)]
    steps: bool,
}

/// Escapes can make a program's JSON several times its size.
const LONGEST_LINE: u64 = 4 * PROGRAM_BYTES as u64;

impl Arguments {
    pub fn run(self) -> Result<Reply> {
        let language = self.language.load()?;
        let mutant = self
            .mutant
            .map(|name| rulebench_generators::Mutant::named(&language, &name))
            .transpose()
            .map_err(Error::msg)?;
        let mut reference = Reference::new(&language, mutant, Limits::with_steps(self.max_steps));
        let (mut input, mut line) = (std::io::stdin().lock(), Vec::new());
        while input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line)? > 0 {
            let request = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
            let answer = match serde_json::from_slice::<Line>(request) {
                _ if line.len() as u64 == LONGEST_LINE => {
                    input.skip_until(b'\n')?;
                    Some(Answer::failure(Status::Limit, "the request is over the limit of 64 MiB"))
                }
                Ok(Line { program, steps }) => {
                    let mut request = Request::new(&program, Duration::MAX);
                    request.steps = steps;
                    Some(reference.answer(request))
                }
                Err(_) if request.is_empty() => None,
                Err(error) => Some(Answer::failure(
                    Status::Crash,
                    format!("this line is no request: {error}"),
                )),
            };
            if let Some(answer) = answer
                && !console::print_json(&answer)?
            {
                break;
            }
            line.clear();
        }
        Ok(Reply::Yes)
    }
}
