//! Gathers the running program and its libraries, so that it can run on another Linux system.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use rulebench_grading::gradescope::Runtime;

pub fn gather() -> Result<Runtime> {
    if !cfg!(all(target_os = "linux", target_arch = "x86_64")) {
        bail!(
            "the autograder holds a copy of this program, and Gradescope runs x86-64 Linux, not {} {}; export on such a machine, or in a container with `--platform linux/amd64`",
            env::consts::ARCH,
            env::consts::OS
        );
    }
    let read =
        |path: &Path| fs::read(path).with_context(|| format!("cannot read {}", path.display()));
    let program = env::current_exe()?;
    let mut runtime = Runtime { program: read(&program)?, loader: None, libraries: Vec::new() };
    if cfg!(target_feature = "crt-static") {
        return Ok(runtime);
    }
    let listing = Command::new("ldd").arg(&program).env_remove("LD_PRELOAD").output();
    let listing = listing.context("cannot run `ldd`, which finds the libraries to ship")?;
    for line in String::from_utf8_lossy(&listing.stdout).lines() {
        let line = line.rsplit_once(" (0x").map_or(line, |(line, _)| line).trim();
        // The loader alone is asked for by its whole path.
        match line.split_once(" => ").unwrap_or((line, line)) {
            (name, path) if name.starts_with('/') => runtime.loader = Some(read(path.as_ref())?),
            (name, path) if path.starts_with('/') => {
                runtime.libraries.push((name.to_owned(), read(path.as_ref())?));
            }
            _ => {}
        }
    }
    if runtime.loader.is_none() {
        bail!("`ldd` names no loader for {}, so it cannot be shipped", program.display());
    }
    Ok(runtime)
}
