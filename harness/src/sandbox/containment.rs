//! The limits and the surroundings in which a submission is built and run.

use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs, io};

use rustix::process::{Resource, Rlimit, geteuid, getrlimit, setrlimit};
use walkdir::WalkDir;

use crate::adapter::Adapter;
use crate::sandbox::cleanup::{Mark, Scratch};
use crate::sandbox::guard::Guard;
use crate::sandbox::isolation::{self, Isolation};
use crate::sandbox::process::{Bounds, Process};

/// Compilers need more than the programs they build, whatever those are allowed.
const LEAST_BUILD_FILE: u64 = 512 << 20;
const LEAST_BUILD_OUTPUT: usize = 8 << 20;
const LEAST_BUILD_PROCESSES: usize = 64;

/// The name of a sandbox's copy, in a folder that only rulebench can enter.
const SAVED: &str = "saved";

const SYSTEM_PROGRAMS: [&str; 3] = ["/usr/local/bin", "/usr/bin", "/bin"];

/// Little of `/etc` is here, since root's secrets are in it and the grader may be root.
const SYSTEM_READABLE: &[&str] = &[
    "/bin",
    "/etc/group",
    "/etc/ld.so.cache",
    "/etc/localtime",
    "/etc/nsswitch.conf",
    "/etc/passwd",
    "/dev/random",
    "/dev/urandom",
    "/dev/zero",
    "/gnu/store",
    "/lib",
    "/lib32",
    "/lib64",
    "/nix/store",
    "/proc",
    "/sbin",
    "/sys/devices/system/cpu",
    "/usr",
];

/// What a submission may use. Start from [`Containment::default`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Containment {
    /// The longest that a build may take.
    pub build_time: Duration,
    /// The longest that the built program may take to load. No case is charged for it.
    pub start_time: Duration,
    /// The most memory for each process.
    pub memory_bytes: u64,
    /// The same, while it is built.
    pub build_memory_bytes: u64,
    /// The longest answer.
    pub output_bytes: usize,
    /// The largest file that may be written.
    pub file_bytes: u64,
    /// The most processes at once.
    pub processes: usize,
    /// The most that is copied from the submission.
    pub source_bytes: u64,
    /// Who builds and runs, if not the current user. Only root can choose.
    pub user: Option<User>,
    /// Files and folders that must stay unreadable, such as the corpus and the other submissions.
    /// The submission being built may be one of them, or lie in one.
    pub hidden: Vec<PathBuf>,
    /// Whether a copy of the build is kept, for [`crate::Submission::forget`].
    pub can_forget: bool,
}

impl Default for Containment {
    fn default() -> Self {
        Containment {
            build_time: Duration::from_secs(120),
            start_time: Duration::from_secs(10),
            memory_bytes: 512 << 20,
            build_memory_bytes: 2 << 30,
            output_bytes: 8 << 20,
            file_bytes: 16 << 20,
            processes: 64,
            source_bytes: 32 << 20,
            user: None,
            hidden: Vec::new(),
            can_forget: false,
        }
    }
}

/// An account, by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct User {
    /// The user's id.
    pub uid: u32,
    /// The id of its only group.
    pub gid: u32,
}

impl User {
    /// Whether this process can hand files to the user and run as them. Root cannot in a container
    /// that has one user.
    pub fn is_usable(&self) -> bool {
        let takes_files = tempfile::tempfile()
            .and_then(|file| std::os::unix::fs::fchown(file, Some(self.uid), Some(self.gid)));
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", ":"]).uid(self.uid).gid(self.gid);
        takes_files.is_ok() && shell.status().is_ok_and(|status| status.success())
    }
}

/// Tries each guard, and says in a sentence which do not hold on this machine, if any.
pub fn missing_protection() -> Option<String> {
    let is_implied = |guard| guard == Guard::Truncation && !isolation::holds(Guard::Files);
    let absent = Guard::ALL.into_iter().filter(|&it| !isolation::holds(it) && !is_implied(it));
    let freedoms: Vec<&str> = absent.map(Guard::freedom).collect();
    (!freedoms.is_empty()).then(|| {
        format!("This machine cannot stop a submission from {}.", freedoms.join(", or from "))
    })
}

impl Containment {
    /// The hidden paths that exist, with links resolved.
    pub(crate) fn resolved_hidden(&self) -> Vec<PathBuf> {
        self.hidden.iter().filter_map(|path| path.canonicalize().ok()).collect()
    }

    pub(crate) fn for_build(&self) -> Self {
        Containment {
            memory_bytes: self.build_memory_bytes,
            file_bytes: self.file_bytes.max(LEAST_BUILD_FILE),
            output_bytes: self.output_bytes.max(LEAST_BUILD_OUTPUT),
            processes: self.processes.max(LEAST_BUILD_PROCESSES),
            ..self.clone()
        }
    }
}

/// A scratch folder, and what the scripts that run in it can see.
#[derive(Debug)]
pub(crate) struct Sandbox {
    environment: Vec<(String, std::ffi::OsString)>,
    readable: Vec<PathBuf>,
    // Declared first, so that processes end before their folder goes.
    mark: Mark,
    scratch: Scratch,
    /// Holds the folder as it once was, where no script can reach it.
    saved: Option<Scratch>,
}

impl Sandbox {
    /// `tools` are the adapter's programs, as found on the user's `PATH`.
    pub(crate) fn new(
        adapter: &Adapter,
        tools: &[PathBuf],
        containment: &Containment,
    ) -> io::Result<Self> {
        let scratch = Scratch::new()?;
        let temporary = scratch.path().join("tmp");
        fs::create_dir(&temporary)?;

        let tool_folders = tools.iter().filter_map(|tool| tool.parent());
        let search_path = env::join_paths(tool_folders.chain(SYSTEM_PROGRAMS.map(Path::new)));
        let mut environment = vec![
            ("PATH".into(), search_path.map_err(io::Error::other)?),
            ("HOME".into(), scratch.path().into()),
            ("TMPDIR".into(), temporary.into()),
            ("LANG".into(), "C.UTF-8".into()),
        ];
        let passed_on = adapter.environment().iter();
        environment.extend(passed_on.filter_map(|name| Some((name.clone(), env::var_os(name)?))));

        let mut hidden = containment.resolved_hidden();
        // The other submissions' scratch folders are beside this one.
        hidden.extend(scratch.path().parent().map(Path::to_owned));
        let roots = (SYSTEM_READABLE.iter().map(PathBuf::from))
            .chain(adapter.readable())
            .chain(tools.iter().flat_map(|tool| installation(tool)));
        let mut readable = Vec::new();
        for root in roots.filter_map(|root| root.canonicalize().ok()) {
            add_all_but(root, &hidden, &mut readable);
        }
        readable.sort();
        readable.dedup();
        Ok(Sandbox { environment, readable, mark: Mark::new(), scratch, saved: None })
    }

    pub(crate) fn path(&self) -> &Path {
        self.scratch.path()
    }

    pub(crate) fn set_variable(&mut self, name: &str, value: &Path) {
        self.environment.push((name.to_owned(), value.into()));
    }

    pub(crate) fn allow_reading(&mut self, path: &Path) {
        self.readable.push(path.to_owned());
    }

    /// Keeps a copy of the folder. No script may be running in it.
    pub(crate) fn save(&mut self) -> io::Result<()> {
        let saved = Scratch::new()?;
        for entry in WalkDir::new(self.path()) {
            let entry = entry?;
            let inner = entry.path().strip_prefix(self.path()).map_err(io::Error::other)?;
            let (place, about) = (saved.path().join(SAVED).join(inner), entry.metadata()?);
            if about.is_dir() {
                fs::DirBuilder::new().mode(0o700).create(&place)?;
            } else if about.is_symlink() {
                std::os::unix::fs::symlink(fs::read_link(entry.path())?, &place)?;
            } else if about.is_file() {
                Scratch::write(&place, about.mode() & 0o100 != 0, &fs::read(entry.path())?)?;
            } else {
                continue;
            }
            std::os::unix::fs::lchown(&place, Some(about.uid()), None)?;
        }
        self.saved = Some(saved);
        Ok(())
    }

    /// Ends every process, and puts the saved copy in the folder's place. It works once.
    pub(crate) fn restore(&mut self) -> io::Result<()> {
        let saved = self.saved.take().ok_or(io::ErrorKind::NotFound)?;
        self.mark = Mark::new();
        self.scratch.replace_with(&saved.path().join(SAVED))
    }

    /// Hands the folder over. Nothing untrusted may have run in it yet.
    pub(crate) fn give_to(&self, user: User) -> io::Result<()> {
        if !geteuid().is_root() {
            let reason = format!("only root can run a submission as user {}", user.uid);
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, reason));
        }
        // The top goes last, so the user cannot get in while root still works there.
        WalkDir::new(self.path()).contents_first(true).into_iter().try_for_each(|entry| {
            std::os::unix::fs::lchown(entry?.path(), Some(user.uid), Some(user.gid))
        })
    }

    #[allow(unsafe_code, reason = "limits must be set in the child, between fork and exec")]
    pub(crate) fn spawn(&self, script: &str, containment: &Containment) -> io::Result<Process> {
        let mut command = Command::new("/bin/sh");
        command.arg("-ec").arg(script).current_dir(self.path());
        command.env_clear().envs(self.environment.iter().cloned());
        command.env("RULEBENCH_MEMORY_MIB", (containment.memory_bytes >> 20).to_string());
        if let Some(user) = containment.user {
            command.uid(user.uid).gid(user.gid);
        }
        let limits = resource_limits(containment);
        let mut isolation = Isolation::prepare(&self.readable, self.path())?;
        // SAFETY: the closure only makes system calls on what was prepared above. It takes no
        // lock and allocates nothing.
        unsafe {
            command.pre_exec(move || {
                for &(resource, limit) in &limits {
                    // An emulator may refuse one, which is no reason not to grade.
                    let _ =
                        setrlimit(resource, Rlimit { current: Some(limit), maximum: Some(limit) });
                }
                isolation.enter()
            });
        }
        let processes = Some(containment.processes);
        Process::spawn(
            command,
            &self.mark,
            Bounds {
                output_bytes: containment.output_bytes,
                processes,
                stays_in_group: isolation::holds(Guard::Sockets),
            },
        )
    }
}

fn resource_limits(containment: &Containment) -> Vec<(Resource, u64)> {
    /// Room for threads, and for whatever else the user starts meanwhile.
    const SPARE_TASKS: u64 = 1024;
    let mut limits = vec![(Resource::Core, 0), (Resource::Fsize, containment.file_bytes)];
    if cfg!(target_os = "linux") {
        // Not the address space: many runtimes reserve far more than they use.
        limits.push((Resource::Data, containment.memory_bytes));
    }
    if let Some(running) = tasks_on_the_machine() {
        let most = (containment.processes as u64).saturating_add(running + SPARE_TASKS);
        limits.push((Resource::Nproc, most));
    }
    for (resource, limit) in &mut limits {
        *limit = getrlimit(*resource).maximum.map_or(*limit, |ceiling| ceiling.min(*limit));
    }
    limits
}

fn tasks_on_the_machine() -> Option<u64> {
    let load = fs::read_to_string("/proc/loadavg").ok()?;
    load.split_once('/')?.1.split(' ').next()?.parse().ok()
}

/// What a tool needs to read: itself, and the prefix above its real `bin` unless that would open
/// up the user's home.
fn installation(tool: &Path) -> Vec<PathBuf> {
    let Ok(real) = tool.canonicalize() else { return Vec::new() };
    let home = env::home_dir().and_then(|home| home.canonicalize().ok());
    let holds_home = |folder: &Path| {
        folder.parent().is_none() || home.as_ref().is_some_and(|home| home.starts_with(folder))
    };
    let folders = real.ancestors().skip(1).take(2).filter(|folder| !holds_home(folder));
    folders.chain([real.as_path()]).map(Path::to_owned).collect()
}

/// Landlock can only allow, so a folder that holds something hidden is allowed child by child.
fn add_all_but(path: PathBuf, hidden: &[PathBuf], allowed: &mut Vec<PathBuf>) {
    if !hidden.iter().any(|secret| secret.starts_with(&path)) {
        allowed.push(path);
    } else if !hidden.contains(&path) {
        for entry in fs::read_dir(&path).into_iter().flatten().flatten() {
            if entry.file_type().is_ok_and(|kind| !kind.is_symlink()) {
                add_all_but(entry.path(), hidden, allowed);
            }
        }
    }
}
