//! The zip that is uploaded to Gradescope.

use std::io::{self, Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::settings::Settings;

/// The corpus's folder in the zip.
pub const CORPUS: &str = "corpus";
/// The file in the zip that holds the [`Settings`].
pub const SETTINGS: &str = "settings.json";

/// rulebench itself, with all that it needs of the system that it was built on.
#[derive(Debug)]
pub struct Runtime {
    /// The executable.
    pub program: Vec<u8>,
    /// The dynamic loader, unless it is linked statically.
    pub loader: Option<Vec<u8>>,
    /// Each shared library, under the name by which it is looked for.
    pub libraries: Vec<(String, Vec<u8>)>,
}

/// The zip's bytes. `corpus` holds the corpus's files, and `packages` what apt must install.
pub fn package(
    corpus: &[(String, String)],
    packages: &[&str],
    settings: &Settings,
    runtime: &Runtime,
) -> io::Result<Vec<u8>> {
    let is_package = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphanumeric())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-.:=_".contains(c))
    };
    if let Some(name) = packages.iter().find(|name| !is_package(name)) {
        return Err(io::Error::other(format!(
            "the adapter's `{name}` is no name of an apt package"
        )));
    }
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, mode: u32, content: &[u8]| {
        let options =
            SimpleFileOptions::default().unix_permissions(mode).compression_level(Some(2));
        zip.start_file(name, options)?;
        zip.write_all(content)
    };
    // A checkout on Windows must not put carriage returns into the scripts.
    let script = |text: &str| text.replace('\r', "").replace("@PACKAGES@", &packages.join(" "));
    add("setup.sh", 0o755, script(include_str!("setup.sh")).as_bytes())?;
    add("run_autograder", 0o755, script(include_str!("run_autograder")).as_bytes())?;
    add(SETTINGS, 0o644, &serde_json::to_vec_pretty(settings)?)?;
    for (name, text) in corpus {
        add(&format!("{CORPUS}/{name}"), 0o600, text.as_bytes())?;
    }
    add("runtime/rulebench", 0o755, &runtime.program)?;
    if let Some(loader) = &runtime.loader {
        add("runtime/loader", 0o755, loader)?;
    }
    for (name, library) in &runtime.libraries {
        add(&format!("runtime/{name}"), 0o755, library)?;
    }
    Ok(zip.finish()?.into_inner())
}
