//! Implementations in other processes: commands, adapters and containment.

mod adapter_files;
mod commands;
#[cfg(target_os = "linux")]
mod guards;
mod haskell;
mod ocaml;
mod ocaml_projects;
#[cfg(target_os = "linux")]
mod runtimes;
mod submissions;
mod support;
