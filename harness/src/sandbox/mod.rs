//! Starts other people's code as child processes, and confines it.
//!
//! Whatever a child does, this process never blocks past a deadline, never holds unbounded output,
//! and leaves no process or scratch folder behind. A guard that the system lacks is named to the
//! user, and never stops a run.

pub(crate) mod cleanup;
pub(crate) mod containment;
mod guard;
#[cfg_attr(not(target_os = "linux"), path = "isolation_absent.rs")]
mod isolation;
pub(crate) mod process;
