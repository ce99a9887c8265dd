//! What Linux can deny a submission: files and signals by Landlock, sockets by seccomp.
//!
//! A kernel's version says little of what works: containers filter these calls, and emulators refuse
//! or ignore them. So each guard is tried once, in a child that enters it and then does what it
//! should forbid. Only the guards that held are entered for a submission.

use std::ffi::CString;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use landlock::{
    ABI, Access, AccessFs, AccessNet, Ruleset, RulesetAttr, RulesetCreated, RulesetCreatedAttr,
    RulesetError, Scope, path_beneath_rules,
};
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;
use rustix::process::{Resource, Rlimit, getppid, setrlimit, test_kill_process};
use rustix::thread::{CapabilitySet, CapabilitySets};
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};

use crate::sandbox::guard::Guard;

const NEWEST_USED: ABI = ABI::V6;
const NO_CAPABILITIES: CapabilitySets = CapabilitySets {
    effective: CapabilitySet::empty(),
    permitted: CapabilitySet::empty(),
    inheritable: CapabilitySet::empty(),
};

/// Restrictions made ready in the parent, for a child to enter.
pub(crate) struct Isolation {
    files: Option<RulesetCreated>,
    calls: Option<BpfProgram>,
}

impl Isolation {
    pub(crate) fn prepare(readable: &[PathBuf], writable: &Path) -> io::Result<Self> {
        let files = holds(Guard::Files).then(|| file_rules(readable, writable));
        Ok(Isolation {
            files: files.transpose().map_err(io::Error::other)?,
            calls: call_filter().filter(|_| holds(Guard::Sockets)),
        })
    }

    /// Runs between fork and exec, so it must not allocate.
    pub(crate) fn enter(&mut self) -> io::Result<()> {
        // Where this fails, the user has been told.
        let _ = drop_privileges();
        if let Some(files) = self.files.take() {
            files.restrict_self().map_err(|_| io::Error::last_os_error())?;
        }
        if let Some(calls) = &self.calls {
            seccompiler::apply_filter(calls).map_err(|_| io::Error::last_os_error())?;
        }
        Ok(())
    }
}

/// With its capabilities, root could lift its own limits.
fn drop_privileges() -> rustix::io::Result<()> {
    rustix::thread::set_no_new_privs(true)
        .and(rustix::thread::set_capabilities(None, NO_CAPABILITIES))
}

/// An older kernel enforces the part that it knows.
fn file_rules(readable: &[PathBuf], writable: &Path) -> Result<RulesetCreated, RulesetError> {
    let everything = AccessFs::from_all(NEWEST_USED);
    Ruleset::default()
        .handle_access(everything)?
        .handle_access(AccessNet::from_all(NEWEST_USED))?
        .scope(Scope::from_all(NEWEST_USED))?
        .create()?
        .add_rules(path_beneath_rules(readable, AccessFs::from_read(NEWEST_USED)))?
        .add_rules(path_beneath_rules([writable, Path::new("/dev/null")], everything))
}

/// Landlock leaves UDP and named sockets open. And a tree that cannot leave its process group
/// can be counted, and ended with one signal.
///
/// Runtimes use connected pairs of sockets as pipes, so those stay. But one of a pair of datagram
/// sockets can send to any path, and Linux takes a raw Unix socket for a datagram one.
fn call_filter() -> Option<BpfProgram> {
    const KIND_BITS: u64 = 0xf;
    let when = |argument, test, value: i32| {
        let condition =
            SeccompCondition::new(argument, SeccompCmpArgLen::Dword, test, value as u64);
        SeccompRule::new(vec![condition.ok()?]).ok()
    };
    let open_pairs = vec![
        when(0, SeccompCmpOp::Ne, libc::AF_UNIX)?,
        when(1, SeccompCmpOp::MaskedEq(KIND_BITS), libc::SOCK_DGRAM)?,
        when(1, SeccompCmpOp::MaskedEq(KIND_BITS), libc::SOCK_RAW)?,
    ];
    let always = [libc::SYS_socket, libc::SYS_io_uring_setup, libc::SYS_setsid, libc::SYS_setpgid];
    let denied = always.map(|call| (call, Vec::new())).into_iter();
    #[allow(clippy::useless_conversion, reason = "the numbers are 32 bits wide on some targets")]
    let rules = (denied.chain([(libc::SYS_socketpair, open_pairs)]))
        .map(|(call, cases)| (i64::from(call), cases))
        .collect();
    let refuse = SeccompAction::Errno(libc::EPERM as u32);
    let architecture = std::env::consts::ARCH.try_into().ok()?;
    SeccompFilter::new(rules, SeccompAction::Allow, refuse, architecture).ok()?.try_into().ok()
}

/// Whether the guard stops what it should, on this machine.
pub(crate) fn holds(guard: Guard) -> bool {
    static HELD: LazyLock<Vec<Guard>> =
        LazyLock::new(|| Guard::ALL.into_iter().filter(|it| try_out(*it) == Some(true)).collect());
    HELD.contains(&guard)
}

#[allow(unsafe_code, reason = "`socket` and `truncate` are tried as a submission would call them")]
fn try_out(guard: Guard) -> Option<bool> {
    let refused = |result: i32| result < 0;
    let under_landlock = |is_stopped: Box<dyn Fn() -> bool + Send + Sync>| {
        let mut rules = Some(file_rules(&[], Path::new("/dev/null")).ok()?);
        in_child(move || rules.take().is_some_and(|it| it.restrict_self().is_ok()) && is_stopped())
    };
    match guard {
        Guard::Files => under_landlock(Box::new(|| {
            rustix::fs::open(c"/", OFlags::RDONLY, Mode::empty()).err() == Some(Errno::ACCESS)
        })),
        Guard::Truncation => {
            let file = tempfile::NamedTempFile::new().ok()?;
            let path = CString::new(file.path().as_os_str().as_bytes()).ok()?;
            // SAFETY: the path is a C string that outlives the call.
            under_landlock(Box::new(move || refused(unsafe { libc::truncate(path.as_ptr(), 0) })))
        }
        Guard::Signals => under_landlock(Box::new(|| {
            getppid().is_some_and(|parent| test_kill_process(parent) == Err(Errno::PERM))
        })),
        Guard::Sockets => {
            let filter = call_filter()?;
            // SAFETY: the call takes only numbers.
            let open = || unsafe { libc::socket(libc::AF_UNIX, libc::SOCK_STREAM, 0) };
            in_child(move || seccompiler::apply_filter(&filter).is_ok() && refused(open()))
        }
        Guard::Privileges => in_child(|| {
            drop_privileges().is_ok()
                && rustix::thread::no_new_privs() == Ok(true)
                && rustix::thread::capabilities(None) == Ok(NO_CAPABILITIES)
        }),
        Guard::Memory => in_child(|| {
            const LIMIT: usize = 1 << 20;
            let limit = Rlimit { current: Some(LIMIT as u64), maximum: Some(LIMIT as u64) };
            let (access, kind) = (libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
            // SAFETY: the kernel chooses the address, and the memory is never used.
            let map =
                || unsafe { libc::mmap(std::ptr::null_mut(), 2 * LIMIT, access, kind, -1, 0) };
            setrlimit(Resource::Data, limit).is_ok() && map() == libc::MAP_FAILED
        }),
        Guard::Processes => Some(std::fs::read("/proc/self/stat").is_ok()),
    }
}

/// Runs the trial in a fork, which it may leave unfit for anything else.
#[allow(unsafe_code, reason = "a guard cannot be left, so only a child can try one")]
fn in_child(mut trial: impl FnMut() -> bool + Send + Sync + 'static) -> Option<bool> {
    let mut command = Command::new("/bin/sh");
    // SAFETY: each trial only makes system calls on what was prepared before the fork. The child
    // ends there, and runs no program.
    unsafe { command.pre_exec(move || libc::_exit(i32::from(!trial()))) };
    Some(command.status().ok()?.success())
}
