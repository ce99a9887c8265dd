//! A student's file or folder, built by an adapter and run in a sandbox.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rulebench_semantics::{Outcome, Status};

use crate::adapter::tree::TreeWriter;
use crate::adapter::{Adapter, Running};
use crate::build_error::{BuildError, io_error};
use crate::implementations::build::{build, in_place};
use crate::implementations::command::{quote, run_once};
use crate::implementations::protocol::{Connection, Started};
use crate::interface::{Answer, Implementation, Request};
use crate::sandbox::cleanup::Scratch;
use crate::sandbox::containment::{Containment, Sandbox};
use crate::sandbox::process::Process;
use crate::sources::candidates::{Candidate, candidates};
use crate::sources::gather::Sources;
use crate::sources::project::{Project, list};

/// Moves the protocol to descriptors 3 and 4, out of reach of a student's reading and printing.
const BEFORE_DRIVER: &str = "exec 3<&0 4>&1 </dev/null >/dev/null\n";
/// Each costs a build. A hand-in with more is a class or a whole course, and its note says so.
const MOST_TRIED: usize = 4;

/// A built submission. Dropping it ends its processes and removes the build.
#[derive(Debug)]
pub struct Submission {
    // Declared first, so that the process ends before its folder goes.
    channel: Channel,
    sandbox: Sandbox,
    containment: Containment,
    run_script: String,
    entry_file: PathBuf,
    trees: Option<Arc<TreeWriter>>,
    prints_plainly: bool,
    /// Whether its driver already gives each program a fresh start.
    isolates: bool,
    /// Whether its driver can start afresh when it is asked to.
    restarts: bool,
}

#[derive(Debug)]
enum Channel {
    /// One process answers every program, and is restarted after a crash or a timeout.
    Protocol(Box<Connection>),
    /// Each program gets a process, and is in a file of this folder, which only rulebench can write.
    Files(Scratch),
}

/// What came of building a hand-in.
#[derive(Debug)]
pub struct Attempt {
    /// The submission, or why there is none.
    pub result: Result<Submission, BuildError>,
    /// What was chosen or replaced on the way, for the student and the teacher. None quotes a file.
    pub notes: Vec<String>,
}

impl Submission {
    /// Builds a copy of the file or folder at `path`, which is left as it is.
    pub fn build(
        adapter: &Adapter,
        path: &Path,
        containment: &Containment,
    ) -> Result<Submission, BuildError> {
        Submission::attempt(adapter, path, containment, &mut |_| 0).result
    }

    /// As [`Submission::build`], with notes. Where several files are as likely to be the work, such
    /// as `main.ml` and `main (1).ml`, each is built, and the one with most `merit` is taken.
    pub fn attempt(
        adapter: &Adapter,
        path: &Path,
        containment: &Containment,
        merit: &mut dyn FnMut(&mut Submission) -> usize,
    ) -> Attempt {
        let failed = |error| Attempt { result: Err(error), notes: Vec::new() };
        let gathered = adapter.check_toolchain().map_err(BuildError::from);
        let sources = match gathered.and_then(|()| Sources::gather(adapter, path, containment)) {
            Ok(sources) => sources,
            Err(error) => return failed(error),
        };
        let found = candidates(adapter, &sources);
        let close: Vec<_> =
            found.iter().filter(|it| it.is_close || it.is_reserve).take(MOST_TRIED).collect();
        let mut best: Option<(Option<usize>, &Candidate<'_>, Attempt)> = None;
        for &candidate in &close {
            let project = Project::new(adapter, &sources, candidate);
            let mut result = Submission::start(adapter, &project, candidate.shown(), containment);
            let standing = match &mut result {
                // A file with another name may be other work, so it must do far better.
                Ok(submission) if candidate.is_reserve => {
                    Some(merit(submission) * 2 / 3).filter(|&it| it > 0)
                }
                Ok(submission) if close.len() > 1 => Some(merit(submission)),
                Ok(_) => Some(0),
                Err(BuildError::Compile { .. } | BuildError::Load { .. }) => None,
                Err(_) => return Attempt { result, notes: project.notes },
            };
            if best.as_ref().is_none_or(|(most, ..)| standing > *most) {
                best = Some((standing, candidate, Attempt { result, notes: project.notes }));
            }
        }
        let Some((_, taken, mut attempt)) = best else {
            return failed(no_entry_point(adapter, &sources));
        };
        if found.len() > 1 {
            attempt.notes.insert(0, choice_note(&found, &close, taken));
        }
        attempt
    }

    /// Whether a file or folder holds something that the adapter would try to build.
    pub fn is_found_in(adapter: &Adapter, path: &Path) -> bool {
        own_sources(adapter, path).is_some_and(|it| !candidates(adapter, &it).is_empty())
    }

    /// Whether it holds any file in the adapter's language.
    pub fn has_sources_in(adapter: &Adapter, path: &Path) -> bool {
        own_sources(adapter, path).is_some()
    }

    /// The file in which the entry point was found, relative to the submission's folder (or to
    /// the folder of a submission that is one file). It is empty if the adapter has only commands.
    pub fn entry_file(&self) -> &Path {
        &self.entry_file
    }

    /// Undoes all that it has stored since it was built, in memory or in files. It works once, and
    /// only if it was built with [`Containment::can_forget`].
    pub fn forget(mut self) -> io::Result<Submission> {
        if let Channel::Protocol(connection) = &mut self.channel {
            connection.restart();
        }
        self.sandbox.restore().map(|()| self)
    }

    fn start(
        adapter: &Adapter,
        project: &Project<'_>,
        entry_file: &Path,
        containment: &Containment,
    ) -> Result<Submission, BuildError> {
        let mut sandbox = build(adapter, project, entry_file, containment)?;
        if containment.can_forget {
            sandbox.save().map_err(io_error(sandbox.path()))?;
        }
        let script = in_place(adapter, adapter.run_script());
        let connection = |started| Box::new(Connection::new(started, containment.start_time));
        let (channel, run_script) = match adapter.running() {
            Running::Protocol => (Channel::Protocol(connection(Started::WhenItReads)), script),
            Running::OncePerProgram => {
                let folder = Scratch::new().map_err(io_error(&std::env::temp_dir()))?;
                let passable = Permissions::from_mode(0o711);
                fs::set_permissions(folder.path(), passable).map_err(io_error(folder.path()))?;
                sandbox.allow_reading(folder.path());
                let file = quote(&program_file(&folder).to_string_lossy());
                (Channel::Files(folder), format!("exec <{file}\n{}", script.replace("{}", &file)))
            }
            Running::Driver => {
                let script = format!("{BEFORE_DRIVER}{script}");
                let process =
                    sandbox.spawn(&script, containment).map_err(io_error(sandbox.path()))?;
                let (mut connection, entry_file) =
                    (connection(Started::WhenItGreets), entry_file.to_owned());
                connection
                    .open(process)
                    .map_err(|message| BuildError::Load { entry_file, message })?;
                (Channel::Protocol(connection), script)
            }
        };
        Ok(Submission {
            channel,
            sandbox,
            containment: containment.clone(),
            run_script,
            entry_file: entry_file.to_owned(),
            trees: adapter.trees().cloned(),
            prints_plainly: adapter.prints_plainly(),
            isolates: adapter.isolates(),
            restarts: adapter.restarts(),
        })
    }
}

impl Implementation for Submission {
    fn restart(&mut self) -> bool {
        match &mut self.channel {
            Channel::Protocol(_) if self.isolates => false,
            Channel::Protocol(connection) if self.restarts => connection.ask_to_restart(),
            Channel::Protocol(connection) => connection.restart(),
            Channel::Files(_) => false,
        }
    }

    fn answer(&mut self, request: Request<'_>) -> Answer {
        let spawn = || self.sandbox.spawn(&self.run_script, &self.containment);
        match &mut self.channel {
            Channel::Files(folder) => run_once(spawn_on(request.program, folder, spawn), request),
            Channel::Protocol(connection) => match &self.trees {
                None => connection.ask(request, None, spawn),
                Some(trees) => match trees.json(request.program) {
                    Some(tree) => connection.ask(request, Some(&tree), spawn),
                    None => Outcome::new(Status::ParseError).into(),
                },
            },
        }
    }

    fn prints_plainly(&self) -> bool {
        self.prints_plainly
    }
}

/// Without a lone file's neighbours, and nothing if no source is left.
fn own_sources(adapter: &Adapter, path: &Path) -> Option<Sources> {
    let mut sources = Sources::gather(adapter, path, &Containment::default()).ok()?;
    sources.files.retain(|it| sources.named.as_ref().is_none_or(|own| *own == it.given));
    sources.files.iter().any(|it| adapter.is_source(&it.path)).then_some(sources)
}

fn program_file(folder: &Scratch) -> PathBuf {
    folder.path().join("program")
}

fn spawn_on(
    program: &str,
    folder: &Scratch,
    spawn: impl FnOnce() -> io::Result<Process>,
) -> io::Result<Process> {
    let file = program_file(folder);
    fs::write(&file, program)?;
    fs::set_permissions(&file, Permissions::from_mode(0o644))?;
    spawn()
}

fn no_entry_point(adapter: &Adapter, sources: &Sources) -> BuildError {
    let held: Vec<_> = sources.files.iter().map(|it| &it.given).chain(&sources.unused).collect();
    BuildError::NoEntryPoint {
        entry: adapter.entry().map(|entry| entry.name.clone()).unwrap_or_default(),
        extensions: adapter.extensions().to_vec(),
        held: if held.is_empty() { "no file".to_owned() } else { list(&held) },
    }
}

fn choice_note(found: &[Candidate<'_>], tried: &[&Candidate<'_>], taken: &Candidate<'_>) -> String {
    let mut others: Vec<&Path> = found.iter().map(Candidate::shown).collect();
    others.retain(|other| *other != taken.shown());
    others.sort();
    let reason = match tried.len() {
        1 => "by its name and place".to_owned(),
        count => format!("as the best of the {count} that were tried"),
    };
    let (taken, others) = (taken.shown().display(), list(&others));
    format!("Several files could be the work: `{taken}` was taken {reason}, and not {others}.")
}
