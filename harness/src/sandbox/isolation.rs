//! What Linux can deny a submission: files and signals by Landlock, sockets by seccomp.

use std::io;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};

use landlock::{
    ABI, Access, AccessFs, AccessNet, CompatLevel, Compatible, Ruleset, RulesetAttr,
    RulesetCreated, RulesetCreatedAttr, RulesetError, Scope, path_beneath_rules,
};
use rustix::thread::{CapabilitySet, CapabilitySets};
use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

const NEWEST_USED: ABI = ABI::V6;

/// Restrictions made ready in the parent, for a child to enter.
pub(crate) struct Isolation {
    files: Option<RulesetCreated>,
    calls: Option<BpfProgram>,
}

impl Isolation {
    pub(crate) fn prepare(readable: &[PathBuf], writable: &Path) -> io::Result<Self> {
        let files = file_rules(readable, writable).map_err(io::Error::other)?;
        Ok(Isolation { files: Some(files), calls: call_filter() })
    }

    /// Runs between fork and exec, so it must not allocate.
    pub(crate) fn enter(&mut self) -> io::Result<()> {
        rustix::thread::set_no_new_privs(true)?;
        // With its capabilities, root could lift its own limits.
        let none = CapabilitySet::empty();
        let sets = CapabilitySets { effective: none, permitted: none, inheritable: none };
        rustix::thread::set_capabilities(None, sets)?;
        if let Some(files) = self.files.take() {
            files.restrict_self().map_err(|_| io::Error::last_os_error())?;
        }
        if let Some(calls) = &self.calls {
            seccompiler::apply_filter(calls).map_err(|_| io::Error::last_os_error())?;
        }
        Ok(())
    }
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
fn call_filter() -> Option<BpfProgram> {
    if !kernel_filters_calls() {
        return None;
    }
    let denied = [libc::SYS_socket, libc::SYS_io_uring_setup, libc::SYS_setsid, libc::SYS_setpgid];
    #[allow(clippy::useless_conversion, reason = "the numbers are 32 bits wide on some targets")]
    let rules = denied.into_iter().map(|call| (i64::from(call), Vec::new())).collect();
    let refuse = SeccompAction::Errno(libc::EPERM as u32);
    let architecture = std::env::consts::ARCH.try_into().ok()?;
    SeccompFilter::new(rules, SeccompAction::Allow, refuse, architecture).ok()?.try_into().ok()
}

fn kernel_filters_calls() -> bool {
    Path::new("/proc/sys/kernel/seccomp/actions_avail").exists()
}

fn landlock_can(ask: impl FnOnce(Ruleset) -> Result<Ruleset, RulesetError>) -> bool {
    let strict = Ruleset::default().set_compatibility(CompatLevel::HardRequirement);
    let created = ask(strict).and_then(Ruleset::create);
    created.is_ok_and(|ruleset| Option::<OwnedFd>::from(ruleset).is_some())
}

/// What a submission remains free to do on this kernel.
pub(crate) fn freedoms() -> Vec<&'static str> {
    let mut freedoms = Vec::new();
    if !landlock_can(|rules| rules.handle_access(AccessFs::from_all(ABI::V1))) {
        freedoms.push("reading and writing files outside its scratch folder (Landlock is off)");
    } else if !landlock_can(|rules| rules.handle_access(AccessFs::Truncate)) {
        freedoms.push("emptying files outside its scratch folder (that needs Linux 6.2)");
    }
    if call_filter().is_none() {
        freedoms.push("using the network (seccomp is off)");
    }
    if !landlock_can(|rules| rules.scope(Scope::Signal)) {
        freedoms.push("signalling its user's other processes (that needs Landlock and Linux 6.12)");
    }
    freedoms
}
