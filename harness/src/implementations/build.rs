//! Runs an adapter's `prepare` and `build` scripts, each in a sandbox.

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use walkdir::WalkDir;

use crate::adapter::file::SUBMISSION_FOLDER;
use crate::adapter::{Adapter, Files, Running};
use crate::build_error::{BuildError, io_error};
use crate::sandbox::cleanup::Scratch;
use crate::sandbox::containment::{Containment, Sandbox};
use crate::sandbox::process::Stop;
use crate::sources::project::Project;

/// A compiler's first errors are the ones that matter.
const COMPILER_MESSAGE_CHARS: usize = 6000;
/// With this status (`EX_UNAVAILABLE`) a build says that it needs an optional tool.
const NEEDS_A_TOOL: i32 = 69;

/// A script that ran and failed.
struct Failure {
    status: Option<i32>,
    message: String,
}

/// Writes the project and the adapter's files to a new sandbox, and builds them there.
pub(super) fn build(
    adapter: &Adapter,
    project: &Project<'_>,
    entry_file: &Path,
    containment: &Containment,
) -> Result<Sandbox, BuildError> {
    let mut sandbox = sandbox_with(&*prepared(adapter, containment)?, adapter, containment)?;
    let folder = sandbox.path().join(SUBMISSION_FOLDER);
    for (path, file) in &project.files {
        write_file(&folder.join(path), file.text, file.is_executable)?;
    }
    // Commands run in the project's own folder, and a driver's scripts in the one above.
    let is_driven = adapter.running() == Running::Driver;
    let top = if is_driven { PathBuf::from(SUBMISSION_FOLDER) } else { folder };
    sandbox.set_variable("RULEBENCH_ROOT", top.join(&project.root).components().as_path());
    if let Some(entry) = &project.entry {
        sandbox.set_variable("RULEBENCH_ENTRY", &top.join(entry));
    }
    if let Some(user) = containment.user {
        sandbox.give_to(user).map_err(io_error(sandbox.path()))?;
    }
    let script = in_place(adapter, adapter.build_script());
    let Some(Failure { status, message }) = run(&sandbox, &script, containment)? else {
        return Ok(sandbox);
    };
    Err(match adapter.missing_optional_tool().filter(|_| status == Some(NEEDS_A_TOOL)) {
        Some(tool) => tool.into(),
        None => BuildError::Compile { entry_file: entry_file.to_owned(), message },
    })
}

/// The script, after a change to the folder in which it runs.
pub(super) fn in_place(adapter: &Adapter, script: &str) -> String {
    match adapter.running() {
        Running::Driver => script.to_owned(),
        _ => format!("cd \"$RULEBENCH_ROOT\"\n{script}"),
    }
}

/// The adapter's files after its `prepare` script, which sees no submission and is run only once.
fn prepared(adapter: &Adapter, containment: &Containment) -> Result<Arc<Files>, BuildError> {
    let mut kept = adapter.prepared.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(files) = &*kept {
        return Ok(files.clone());
    }
    let mut files = adapter.files();
    if !adapter.prepare_script().trim().is_empty() {
        let sandbox = sandbox_with(&files, adapter, containment)?;
        if let Some(user) = containment.user {
            sandbox.give_to(user).map_err(io_error(sandbox.path()))?;
        }
        if let Some(failure) = run(&sandbox, adapter.prepare_script(), containment)? {
            return Err(BuildError::Prepare(failure.message));
        }
        files = read_files(sandbox.path()).map_err(io_error(sandbox.path()))?;
    }
    Ok(kept.insert(Arc::new(files)).clone())
}

fn read_files(folder: &Path) -> std::io::Result<Files> {
    let mut files = Files::new();
    for entry in WalkDir::new(folder) {
        let entry = entry?;
        if let (true, Ok(path)) = (entry.file_type().is_file(), entry.path().strip_prefix(folder)) {
            files.insert(path.to_owned(), std::fs::read(entry.path())?);
        }
    }
    Ok(files)
}

fn sandbox_with(
    files: &Files,
    adapter: &Adapter,
    containment: &Containment,
) -> Result<Sandbox, BuildError> {
    let sandbox = Sandbox::new(adapter, &adapter.find_tools()?, containment)
        .map_err(io_error(&std::env::temp_dir()))?;
    for (path, content) in files {
        write_file(&sandbox.path().join(path), content, true)?;
    }
    Ok(sandbox)
}

fn write_file(path: &Path, content: &[u8], is_executable: bool) -> Result<(), BuildError> {
    Scratch::write(path, is_executable, content).map_err(io_error(path))
}

fn run(
    sandbox: &Sandbox,
    script: &str,
    containment: &Containment,
) -> Result<Option<Failure>, BuildError> {
    let mut process = (sandbox.spawn(&format!("exec 2>&1\n{script}"), &containment.for_build()))
        .map_err(io_error(sandbox.path()))?;
    let (stop, status) = match process.finish(containment.build_time) {
        Ok(exit) if exit.success() => return Ok(None),
        Ok(exit) => (Stop::Exited(exit), exit.code()),
        Err(Stop::Io(error)) => return Err(io_error(sandbox.path())(error)),
        Err(stop) => (stop, None),
    };
    let said = String::from_utf8_lossy(process.output());
    let mut message: String = said.trim().chars().take(COMPILER_MESSAGE_CHARS).collect();
    if message.is_empty() || !matches!(stop, Stop::Exited(_)) {
        message = format!("the build {stop}\n{message}").trim_end().to_owned();
    }
    Ok(Some(Failure { status, message }))
}
