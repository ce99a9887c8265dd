//! Implementations that are the user's own shell commands. They are trusted, so they keep the
//! user's working directory and environment.

use std::process::{Command, ExitStatus};
use std::time::Duration;
use std::{fs, io};

use rulebench_semantics::{Outcome, Status};

use crate::implementations::protocol::{Connection, Started};
use crate::interface::{Answer, Implementation, Request};
use crate::sandbox::cleanup::{Mark, Scratch};
use crate::sandbox::process::{Bounds, Process, Stop, fatal_signal};

const START_TIME: Duration = Duration::from_secs(20);
/// Roomier than a plain result's bound, as an answer may hold every step.
const ANSWER_BYTES: usize = 64 << 20;
const OUTPUT_BYTES: usize = 8 << 20;

fn spawn_shell(script: &str, mark: &Mark, output_bytes: usize) -> io::Result<Process> {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(script);
    Process::spawn(command, mark, Bounds { output_bytes, processes: None, stays_in_group: false })
}

/// A long-lived command that answers one JSON line for each that it reads.
///
/// It is started at the first request, and again after a crash or a timeout. A case's time runs
/// from when the command reads the request.
#[derive(Debug)]
pub struct JsonlCommand {
    command: String,
    connection: Connection,
    mark: Mark,
}

impl JsonlCommand {
    /// Takes a command for `sh -c`.
    pub fn new(command: impl Into<String>) -> Self {
        let connection = Connection::new(Started::WhenItReads, START_TIME);
        JsonlCommand { command: command.into(), connection, mark: Mark::new() }
    }
}

impl Implementation for JsonlCommand {
    fn restart(&mut self) -> bool {
        self.connection.restart()
    }

    fn answer(&mut self, request: Request<'_>) -> Answer {
        self.connection.ask(request, None, || spawn_shell(&self.command, &self.mark, ANSWER_BYTES))
    }
}

/// A command that is run once for each program, and whose lines are the output.
///
/// | It ends with | Status |
/// |---|---|
/// | 0 | `ok` |
/// | a signal (or 128 plus its number), 126 or 127 | `crash` |
/// | another status, having printed nothing | `parse-error` |
/// | another status | `error` |
#[derive(Debug)]
pub struct ShellCommand {
    command: String,
    mark: Mark,
    scratch: Option<Scratch>,
}

impl ShellCommand {
    /// Takes a command for `sh -c`. The program is in a file whose quoted path replaces each `{}`,
    /// or on standard input if there is no `{}`.
    pub fn new(command: impl Into<String>) -> Self {
        ShellCommand { command: command.into(), mark: Mark::new(), scratch: None }
    }

    fn start(&mut self, program: &str) -> io::Result<Process> {
        if !self.command.contains("{}") {
            let mut process = spawn_shell(&self.command, &self.mark, OUTPUT_BYTES)?;
            process.send(program.as_bytes());
            return Ok(process);
        }
        let scratch = self.scratch.take().map_or_else(Scratch::new, Ok)?;
        let file = self.scratch.insert(scratch).path().join("program");
        fs::write(&file, program)?;
        let script = self.command.replace("{}", &quote(&file.to_string_lossy()));
        spawn_shell(&script, &self.mark, OUTPUT_BYTES)
    }
}

/// Leaves a plain path bare, so that a user's own quotes round `{}` do no harm.
pub(super) fn quote(path: &str) -> String {
    if path.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c)) {
        path.to_owned()
    } else {
        format!("'{}'", path.replace('\'', r"'\''"))
    }
}

impl Implementation for ShellCommand {
    fn prints_plainly(&self) -> bool {
        true
    }

    fn answer(&mut self, request: Request<'_>) -> Answer {
        run_once(self.start(request.program), request)
    }
}

/// The answer of a process that was started for this one program.
pub(super) fn run_once(started: io::Result<Process>, request: Request<'_>) -> Answer {
    let mut process = match started {
        Ok(process) => process,
        Err(error) => return Stop::Io(error).into(),
    };
    match process.finish_answer(request) {
        Ok(exit) => read_result(&process, exit),
        Err(stop) => process.failure(stop.status(), stop),
    }
}

fn read_result(process: &Process, exit: ExitStatus) -> Answer {
    let mut answer = if exit.success() {
        let message = Some(process.stderr_tail()).filter(|tail| !tail.is_empty());
        Answer { message, ..Outcome::new(Status::Ok).into() }
    } else if fatal_signal(exit).is_some() || matches!(exit.code(), Some(126 | 127)) {
        process.failure(Status::Crash, Stop::Exited(exit))
    } else if process.output().is_empty() {
        process.failure(Status::ParseError, Stop::Exited(exit))
    } else {
        process.failure(Status::Error, Stop::Exited(exit))
    };
    answer.outcome.output =
        String::from_utf8_lossy(process.output()).lines().map(str::to_owned).collect();
    answer
}
