//! Process trees and scratch folders that end with their owner, or on a fatal signal.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Write;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, io, thread};

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, kill_process_group};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

/// What a fatal signal must clear away.
struct Live {
    watching_signals: bool,
    groups: Vec<Pid>,
    folders: Vec<PathBuf>,
}

fn live() -> MutexGuard<'static, Live> {
    static LIVE: Mutex<Live> =
        Mutex::new(Live { watching_signals: false, groups: Vec::new(), folders: Vec::new() });
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Live {
    fn watch_signals(&mut self) -> io::Result<()> {
        if self.watching_signals {
            return Ok(());
        }
        let fatal = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
        let mut signals = Signals::new(fatal)?;
        thread::Builder::new().name("cleanup".into()).spawn(move || {
            if let Some(signal) = signals.forever().next() {
                // The lock is held to the end, so no thread reports these deaths as crashes.
                let live = live();
                kill_trees(&live.groups, &Mark::common_prefix());
                live.folders.iter().for_each(|folder| remove_folder(folder));
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        })?;
        self.watching_signals = true;
        Ok(())
    }
}

/// A run under `nohup` must outlive its terminal.
#[allow(unsafe_code, reason = "no safe interface reads a signal's disposition")]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zero is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

/// A private folder that is removed when this is dropped, or on SIGINT, SIGTERM or SIGHUP.
#[derive(Debug)]
pub struct Scratch(PathBuf);

impl Scratch {
    /// One among the system's temporary files.
    pub fn new() -> io::Result<Self> {
        let mut live = live();
        live.watch_signals()?;
        let path = tempfile::Builder::new()
            .prefix("rulebench-")
            .permissions(fs::Permissions::from_mode(0o700))
            .tempdir_in(std::env::temp_dir().canonicalize()?)?
            .keep();
        live.folders.push(path.clone());
        Ok(Scratch(path))
    }

    /// One with a fixed name, so that a run clears away what a killed one left there.
    pub fn at(path: &Path) -> io::Result<Self> {
        let mut live = live();
        live.watch_signals()?;
        remove_folder(path);
        fs::create_dir_all(path)?;
        fs::set_permissions(path, fs::Permissions::from_mode(0o700))?;
        let path = path.canonicalize()?;
        live.folders.push(path.clone());
        Ok(Scratch(path))
    }

    /// Where it is, with links resolved.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Removes all that it holds, and moves another folder to its place.
    pub(crate) fn replace_with(&self, folder: &Path) -> io::Result<()> {
        let _not_clearing = live();
        remove_folder(&self.0);
        fs::rename(folder, &self.0)
    }

    /// Creates a file in some scratch folder, with the folders above it. It never does so once a
    /// signal has begun to clear those away, so nothing is left behind.
    pub fn create_file(path: &Path, is_executable: bool) -> io::Result<File> {
        let _not_clearing = live();
        create(path, is_executable)
    }

    /// The same, with its content. No child is started meanwhile: until its `exec`, one would hold
    /// the file open for writing, and so keep it from being run.
    pub(crate) fn write(path: &Path, is_executable: bool, content: &[u8]) -> io::Result<()> {
        let _not_spawning = live();
        create(path, is_executable)?.write_all(content)
    }
}

fn create(path: &Path, is_executable: bool) -> io::Result<File> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mode = if is_executable { 0o777 } else { 0o666 };
    File::options().write(true).create(true).truncate(true).mode(mode).open(path)
}

impl Drop for Scratch {
    fn drop(&mut self) {
        remove_folder(&self.0);
        live().folders.retain(|folder| *folder != self.0);
    }
}

fn remove_folder(folder: &Path) {
    if fs::remove_dir_all(folder).is_ok() || !folder.is_dir() {
        return;
    }
    // A submission may have taken away its own folders' permissions. `walkdir` would not do, as it
    // opens a folder before its mode can be mended.
    let mut pending = vec![folder.to_owned()];
    while let Some(next) = pending.pop() {
        let _ = fs::set_permissions(&next, fs::Permissions::from_mode(0o700));
        let entries = fs::read_dir(&next).into_iter().flatten().flatten();
        let folders = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        pending.extend(folders.map(|entry| entry.path()));
    }
    let _ = fs::remove_dir_all(folder);
}

/// An environment variable by which processes that left their group and parent are still found.
/// Dropping it ends them.
#[derive(Debug)]
pub(crate) struct Mark(String);

impl Mark {
    pub(crate) fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Mark(format!("{}{}_", Self::common_prefix(), NEXT.fetch_add(1, Ordering::Relaxed)))
    }

    fn common_prefix() -> String {
        format!("RULEBENCH_TREE_{}_", std::process::id())
    }
}

impl Drop for Mark {
    fn drop(&mut self) {
        kill_trees(&[], &self.0);
    }
}

/// A child in a process group of its own, with all that it starts.
#[derive(Debug)]
pub(crate) struct Tree {
    child: Child,
    mark: String,
    stays_in_group: bool,
    reaped: bool,
}

impl Tree {
    pub(crate) fn spawn(
        mut command: Command,
        mark: &Mark,
        stays_in_group: bool,
    ) -> io::Result<Self> {
        let mut live = live();
        live.watch_signals()?;
        let child = command.process_group(0).env(&mark.0, "1").spawn()?;
        live.groups.push(Pid::from_child(&child));
        Ok(Tree { child, mark: mark.0.clone(), stays_in_group, reaped: false })
    }

    fn group(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    /// Leaves the child unreaped, so that its group's number cannot pass to a stranger.
    pub(crate) fn has_exited(&self) -> bool {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        !matches!(rustix::process::waitid(WaitId::Pid(self.group()), options), Ok(None))
    }

    /// How many processes the group holds; 0 where there is no `/proc`.
    pub(crate) fn size(&self) -> usize {
        let group = self.group().as_raw_pid();
        process_table().iter().filter(|process| process.group == group).count()
    }

    /// What the child and its descendants have used; nothing where there is no `/proc`.
    pub(crate) fn processor_time(&self) -> Option<Duration> {
        let ticks = ticks_below(self.group().as_raw_pid())?;
        Some(Duration::from_millis(ticks * 1_000 / rustix::param::clock_ticks_per_second()))
    }

    /// Whether it or a descendant has work to do, and so lacks only a processor or a disk.
    pub(crate) fn is_at_work(&self) -> bool {
        is_at_work(self.group().as_raw_pid())
    }

    /// Ends the group. It is cheap enough for every case, as it does not look for strays.
    pub(crate) fn reap(&mut self) -> io::Result<ExitStatus> {
        if !std::mem::replace(&mut self.reaped, true) {
            let group = self.group();
            let _ = kill_process_group(group, Signal::KILL);
            let _ = self.child.kill();
            live().groups.retain(|other| *other != group);
        }
        self.child.wait()
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        if !self.reaped {
            // A submission is restarted for each failure, and a search of `/proc` was a fifth of that.
            if !self.stays_in_group {
                kill_trees(&[self.group()], &self.mark);
            }
            let _ = self.reap();
        }
    }
}

struct TableRow {
    id: i32,
    parent: i32,
    group: i32,
}

/// What follows the name, which may hold anything: the state, the parent, the group and so on.
fn stat_fields(id: i32) -> Option<String> {
    let stat = fs::read(format!("/proc/{id}/stat")).ok()?;
    Some(String::from_utf8_lossy(&stat).rsplit_once(") ")?.1.to_owned())
}

/// A process's own time and that of the children it has reaped, and the same of those that still
/// run. One that is reaped meanwhile is missed, and never counted twice.
fn ticks_below(id: i32) -> Option<u64> {
    let fields = stat_fields(id)?;
    let own = fields.split(' ').skip(11).take(4).map(|ticks| ticks.parse::<u64>().ok());
    let running = children(id).into_iter().filter_map(ticks_below);
    Some(own.sum::<Option<u64>>()? + running.sum::<u64>())
}

fn is_at_work(id: i32) -> bool {
    let threads = fs::read_dir(format!("/proc/{id}/task")).into_iter().flatten().flatten();
    let mut states = threads.filter_map(|it| stat_fields(it.file_name().to_str()?.parse().ok()?));
    states.any(|fields| fields.starts_with(['R', 'D'])) || children(id).into_iter().any(is_at_work)
}

fn children(id: i32) -> Vec<i32> {
    let ids = fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap_or_default();
    ids.split_whitespace().filter_map(|child| child.parse().ok()).collect()
}

fn process_table() -> Vec<TableRow> {
    let row = |entry: fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        let fields = stat_fields(id)?;
        let mut numbers = fields.split(' ').skip(1).map(str::parse);
        Some(TableRow { id, parent: numbers.next()?.ok()?, group: numbers.next()?.ok()? })
    };
    fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(row).collect()
}

fn carries(id: i32, mark: &str) -> bool {
    fs::read(format!("/proc/{id}/environ")).is_ok_and(|variables| {
        variables.split(|&byte| byte == 0).any(|variable| variable.starts_with(mark.as_bytes()))
    })
}

/// Kills the groups, the processes that carry the mark, and the descendants of both.
fn kill_trees(groups: &[Pid], mark: &str) {
    const MOST_PASSES: usize = 64;
    let send = |id, signal| Pid::from_raw(id).map(|pid| kill_process(pid, signal));
    // All are stopped first: a stopped parent neither forks nor orphans its children.
    for &group in groups {
        let _ = kill_process_group(group, Signal::STOP);
    }
    let mut found = BTreeSet::new();
    for _ in 0..MOST_PASSES {
        let known = found.len();
        for process in process_table() {
            let belongs = groups.iter().any(|group| group.as_raw_pid() == process.group)
                || found.contains(&process.parent)
                || carries(process.id, mark);
            if belongs && found.insert(process.id) {
                send(process.id, Signal::STOP);
            }
        }
        if found.len() == known {
            break;
        }
    }
    for &group in groups {
        let _ = kill_process_group(group, Signal::KILL);
    }
    for id in found {
        send(id, Signal::KILL);
    }
}
