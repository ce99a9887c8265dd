//! The JSON-lines protocol with a long-lived process, which is restarted when it fails.

use std::io;
use std::time::Duration;

use rulebench_semantics::Status;

use crate::interface::{Answer, Request};
use crate::sandbox::process::{Process, Stop, fatal_signal};

/// How to tell that a process has started, so that the case's clock can start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Started {
    /// It reads from its first request.
    WhenItReads,
    /// It writes a line before any request.
    WhenItGreets,
}

#[derive(Debug)]
pub(crate) struct Connection {
    started: Started,
    start_time: Duration,
    process: Option<Process>,
    has_ever_started: bool,
    /// One that has never started is waited for once, not once for every case.
    never_starts: Option<Answer>,
}

impl Connection {
    pub(crate) fn new(started: Started, start_time: Duration) -> Self {
        Connection {
            started,
            start_time,
            process: None,
            has_ever_started: false,
            never_starts: None,
        }
    }

    /// Starts a process that greets, so that one which cannot load is known before any program.
    pub(crate) fn open(&mut self, mut process: Process) -> Result<(), String> {
        if let Err(stop) = process.read_line(self.start_time) {
            return Err(match (process.stderr_tail(), &stop) {
                (said, _) if said.is_empty() => format!("it {stop}"),
                (said, Stop::Exited(status)) if fatal_signal(*status).is_none() => said,
                (said, _) => format!("it {stop}\n{said}"),
            });
        }
        (self.process, self.has_ever_started) = (Some(process), true);
        Ok(())
    }

    /// `tree` is the program's syntax tree as JSON, for a driver that wants it.
    pub(crate) fn ask(
        &mut self,
        request: Request<'_>,
        tree: Option<&str>,
        spawn: impl FnOnce() -> io::Result<Process>,
    ) -> Answer {
        if let Some(answer) = &self.never_starts {
            return answer.clone();
        }
        let program = serde_json::Value::from(request.program);
        let tree = tree.map(|tree| format!(",\"tree\":{tree}")).unwrap_or_default();
        let line = format!("{{\"program\":{program},\"steps\":{}{tree}}}\n", request.steps);
        if let Some(mut process) = self.process.take() {
            process.send(line.as_bytes());
            match process.read_answer(request) {
                // It died after its last answer, which is not this program's doing.
                Err(Stop::Exited(_)) if !process.has_taken_input() => {}
                reply => return self.interpret(process, reply),
            }
        }
        let mut process = match spawn() {
            Ok(process) => process,
            Err(error) => return Stop::Io(error).into(),
        };
        if let Err(stop) = self.start(&mut process, line.as_bytes()) {
            let answer = process.failure(stop.status(), format_args!("while starting, it {stop}"));
            if !self.has_ever_started && stop.status() == Status::Timeout {
                self.never_starts = Some(answer.clone());
            }
            return answer;
        }
        self.has_ever_started = true;
        let reply = process.read_answer(request);
        self.interpret(process, reply)
    }

    pub(crate) fn restart(&mut self) -> bool {
        self.process = None;
        true
    }

    /// Has the driver go back to how it was when it had loaded, which spares loading again.
    /// One that does not greet again is ended.
    pub(crate) fn ask_to_restart(&mut self) -> bool {
        self.process = self.process.take().and_then(|mut process| {
            process.send(b"\n");
            process.read_line(self.start_time).ok()?;
            process.forget_stderr();
            Some(process)
        });
        true
    }

    fn start(&self, process: &mut Process, first_request: &[u8]) -> Result<(), Stop> {
        if self.started == Started::WhenItGreets {
            process.read_line(self.start_time)?;
            process.send(first_request);
            return Ok(());
        }
        process.send(first_request);
        process.wait_for_life(self.start_time)
    }

    /// Keeps the process only if its next line can be trusted to answer the next request.
    fn interpret(&mut self, mut process: Process, reply: Result<Vec<u8>, Stop>) -> Answer {
        let line = match reply {
            Ok(line) => line,
            Err(stop) => return process.failure(stop.status(), stop),
        };
        let line = String::from_utf8_lossy(&line);
        match serde_json::from_str(&line) {
            Ok(answer) => {
                if !process.has_output() {
                    process.forget_stderr();
                    self.process = Some(process);
                }
                answer
            }
            Err(error) => {
                let what = if error.is_data() { "an outcome" } else { "valid JSON" };
                let start: String = line.trim().chars().take(200).collect();
                process
                    .failure(Status::Crash, format!("the answer is not {what} ({error}): {start}"))
            }
        }
    }
}
