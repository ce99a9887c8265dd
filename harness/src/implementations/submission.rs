//! A student's file or folder, built by an adapter and run in a sandbox.

use std::path::{Path, PathBuf};

use crate::adapter::{Adapter, SUBMISSION_FOLDER};
use crate::implementations::build_error::BuildError;
use crate::implementations::protocol::{Connection, Started};
use crate::implementations::sources::{Sources, io_error, write_file};
use crate::interface::{Answer, Implementation, Request};
use crate::sandbox::containment::{Containment, Sandbox};
use crate::sandbox::process::Stop;

/// Moves the protocol to descriptors 3 and 4, out of reach of a student's reading and printing.
const BEFORE_RUN: &str = "exec 3<&0 4>&1 </dev/null >/dev/null\n";
const BEFORE_BUILD: &str = "exec 2>&1\n";
/// A compiler's first errors are the ones that matter.
const COMPILER_MESSAGE_CHARS: usize = 6000;

/// A built submission. One process answers every case, and is restarted after a crash or a
/// timeout. Dropping it ends the process and removes the build.
#[derive(Debug)]
pub struct Submission {
    // Declared first, so that the process ends before its folder goes.
    connection: Connection,
    sandbox: Sandbox,
    containment: Containment,
    run_script: String,
    entry_file: PathBuf,
}

impl Submission {
    /// Builds a copy of the file or folder at `path`, which is left as it is.
    pub fn build(
        adapter: &Adapter,
        path: &Path,
        containment: &Containment,
    ) -> Result<Submission, BuildError> {
        let tools = adapter.find_tools()?;
        let sources = Sources::gather(adapter, path, containment)?;
        let entry_file = sources.entry_file().ok_or_else(|| BuildError::NoEntryPoint {
            entry: adapter.entry_name().to_owned(),
            extensions: adapter.extensions().to_vec(),
        })?;

        let mut sandbox =
            Sandbox::new(adapter, &tools, containment).map_err(io_error(&std::env::temp_dir()))?;
        sandbox.set_variable("RULEBENCH_ENTRY", &Path::new(SUBMISSION_FOLDER).join(entry_file));
        sources.copy_to(&sandbox.path().join(SUBMISSION_FOLDER))?;
        for (name, text) in adapter.files() {
            write_file(&sandbox.path().join(name), text.as_bytes())?;
        }
        if let Some(user) = containment.user {
            sandbox.give_to(user).map_err(io_error(path))?;
        }

        let submission = Submission {
            connection: Connection::new(Started::WhenItGreets, containment.start_time),
            sandbox,
            containment: containment.clone(),
            run_script: format!("{BEFORE_RUN}{}", adapter.run_script()),
            entry_file: entry_file.to_owned(),
        };
        submission.compile(adapter.build_script())?;
        Ok(submission)
    }

    /// The file in which the entry point was found, relative to the submission's folder (or to
    /// the folder of a submission that is one file).
    pub fn entry_file(&self) -> &Path {
        &self.entry_file
    }

    fn compile(&self, script: &str) -> Result<(), BuildError> {
        let mut process = (self.sandbox)
            .spawn(&format!("{BEFORE_BUILD}{script}"), &self.containment.for_build())
            .map_err(io_error(self.sandbox.path()))?;
        let stop = match process.finish(self.containment.build_time) {
            Ok(exit) if exit.success() => return Ok(()),
            Ok(exit) => Stop::Exited(exit),
            Err(Stop::Io(error)) => return Err(io_error(self.sandbox.path())(error)),
            Err(stop) => stop,
        };
        let said = String::from_utf8_lossy(process.output());
        let mut message: String = said.trim().chars().take(COMPILER_MESSAGE_CHARS).collect();
        if message.is_empty() || !matches!(stop, Stop::Exited(_)) {
            message = format!("the build {stop}\n{message}").trim_end().to_owned();
        }
        Err(BuildError::Compile { entry_file: self.entry_file.clone(), message })
    }
}

impl Implementation for Submission {
    fn restart(&mut self) -> bool {
        self.connection.restart()
    }

    fn answer(&mut self, request: Request<'_>) -> Answer {
        self.connection.ask(request, || self.sandbox.spawn(&self.run_script, &self.containment))
    }
}
