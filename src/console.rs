//! Standard output, standard error and the exit status, as every command uses them.

use std::io::{self, Write};
use std::process::ExitCode;

use indicatif::{ProgressBar, ProgressStyle};
use rulebench_reports::terminal;
use rulebench_semantics::input::InputError;
use rulebench_semantics::{Diagnostic, LoadError};
use serde::Serialize;

/// What a command that did its job has to say.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reply {
    Yes,
    No,
}

impl Reply {
    pub fn yes_if(holds: bool) -> Reply {
        if holds { Reply::Yes } else { Reply::No }
    }
}

/// A reader that has gone, as `head` does, is no error: the command ends as it would have.
pub fn unless_closed(written: io::Result<()>) -> io::Result<bool> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        other => other.map(|()| true),
    }
}

/// Prints data exactly. Says whether anyone is still reading.
pub fn print(text: &str) -> io::Result<bool> {
    let mut out = io::stdout().lock();
    unless_closed(out.write_all(text.as_bytes()).and_then(|()| out.flush()))
}

/// Prints a report, in colour only on a terminal and without `NO_COLOR`.
pub fn show(report: &str) -> io::Result<bool> {
    match anstream::AutoStream::choice(&io::stdout()) {
        anstream::ColorChoice::Never => print(&anstream::adapter::strip_str(report).to_string()),
        _ => print(report),
    }
}

pub fn json_line(value: &impl Serialize) -> io::Result<String> {
    Ok(serde_json::to_string(value)? + "\n")
}

pub fn print_json(value: &impl Serialize) -> io::Result<bool> {
    print(&json_line(value)?)
}

/// Writes to standard error. If that is closed, there is nowhere left to complain.
pub fn tell(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

pub fn note(text: &str) {
    tell(&format!("note: {}\n", terminal::visible(text)));
}

pub fn complain(message: &str) {
    let mut lines = message.lines();
    tell(&terminal::diagnostic(&Diagnostic {
        message: lines.next().unwrap_or_default().to_owned(),
        place: None,
    }));
    lines.for_each(|line| tell(&format!("{}\n", terminal::visible(line))));
}

/// A bar on standard error, which draws only on a terminal.
pub fn progress_bar(length: usize) -> ProgressBar {
    let template = if length == 0 { "{spinner} {msg}" } else { "{bar:30} {pos}/{len} {msg}" };
    let bar = ProgressBar::new(length as u64).with_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
    );
    if !bar.is_hidden() {
        bar.enable_steady_tick(std::time::Duration::from_millis(120));
    }
    bar.with_finish(indicatif::ProgressFinish::AndClear)
}

pub fn exit_code(result: anyhow::Result<Reply>) -> ExitCode {
    let error = match result {
        Ok(reply) => return ExitCode::from(u8::from(reply == Reply::No)),
        Err(error) => error,
    };
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(LoadError::Invalid(mistakes)), _) => {
            mistakes.iter().for_each(|mistake| tell(&terminal::diagnostic(mistake)))
        }
        (Some(LoadError::Input(InputError::Malformed(mistake))), _)
        | (_, Some(InputError::Malformed(mistake))) => tell(&terminal::diagnostic(mistake)),
        _ => complain(&error.to_string()),
    }
    ExitCode::from(2)
}
