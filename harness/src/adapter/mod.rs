//! Adapters: how to find, build and run the submissions of one programming language.
//!
//! An adapter is data. All that is known of OCaml or Java is in `harness/adapters`, and a teacher's
//! own adapter file can do whatever those do. Nothing here runs a submission's code.

mod built_in;
pub(crate) mod entry;
pub(crate) mod error;
pub(crate) mod file;
mod settings;
pub(crate) mod setup;
pub(crate) mod toolchain;
pub(crate) mod tree;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rulebench_semantics::{Language, SubmissionFormat, suggestion};

use self::built_in::BUILT_IN;
use self::entry::EntryPoint;
use self::error::AdapterError;
use self::file::AdapterFile;
use self::settings::{EDITABLE, PACKAGES};
use self::setup::{Setup, Skeleton};
use self::toolchain::{MissingToolchain, Tool};
use self::tree::TreeWriter;

/// Files by their paths in the scratch folder.
pub(crate) type Files = BTreeMap<PathBuf, Vec<u8>>;

/// How a built submission is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Running {
    /// The adapter's driver greets, and then speaks the protocol on descriptors 3 and 4.
    Driver,
    /// The submission speaks the protocol on its standard streams.
    Protocol,
    /// The submission is run once for each program.
    OncePerProgram,
}

/// An adapter file with its settings filled in, and the course's skeleton. `docs/adapters.md` gives
/// the format.
#[derive(Clone, Debug)]
pub struct Adapter {
    file: AdapterFile,
    entry: Option<EntryPoint>,
    editable: Vec<String>,
    skeleton: Skeleton,
    trees: Option<Arc<TreeWriter>>,
    /// Its files as the `prepare` script leaves them, which the first build fills in.
    pub(crate) prepared: Arc<Mutex<Option<Arc<Files>>>>,
}

impl Adapter {
    /// The adapter with which a language's submissions are built.
    pub fn for_language(language: &Language) -> Result<Adapter, AdapterError> {
        let setup = Setup::of(language)?;
        if setup.adapter_name.is_empty() {
            return Err(AdapterError::NotNamed(language.name().to_owned()));
        }
        let mut adapter = Adapter::new(setup)?;
        if !adapter.file.tree.trim().is_empty() {
            let own = Language::from_bundle(language.bundle()).map_err(|error| {
                AdapterError::Invalid { field: "tree", reason: error.to_string() }
            })?;
            adapter.trees = Some(Arc::new(TreeWriter(own)));
        }
        Ok(adapter)
    }

    /// The adapter that a `submission` section names, with its settings.
    pub fn of(format: &SubmissionFormat) -> Result<Adapter, AdapterError> {
        Adapter::new(format.into())
    }

    /// The adapter of a setup. Only [`Adapter::for_language`] can give its driver trees.
    pub fn new(setup: Setup) -> Result<Adapter, AdapterError> {
        let Setup { adapter_name: name, adapter_text, settings, skeleton } = setup;
        let adapter = match (adapter_text, BUILT_IN.iter().find(|known| known.name == name)) {
            (Some(text), _) => Adapter::parse(&text, &settings)?,
            (None, Some(built_in)) => {
                let mut adapter = Adapter::parse(built_in.text, &settings)?;
                let drivers = built_in.drivers.iter();
                let drivers = drivers.map(|(name, text)| (format!("rulebench/{name}"), *text));
                adapter.file.files.extend(drivers.map(|(name, text)| (name, text.to_owned())));
                adapter
            }
            (None, None) => {
                let hint = suggestion(&name, Adapter::built_in_names());
                return Err(AdapterError::Unknown { name, hint });
            }
        };
        Ok(Adapter { skeleton, ..adapter })
    }

    /// Reads an adapter file, and puts each setting in for its `{{name}}`.
    pub fn parse(text: &str, settings: &BTreeMap<String, String>) -> Result<Adapter, AdapterError> {
        let (mut file, values) = AdapterFile::parse(text, settings)?;
        file.packages.extend(values.words(PACKAGES));
        if file.entry.is_none() {
            let commands = [&file.build, &file.run, &file.jsonl];
            let tools: Vec<_> = commands.into_iter().filter_map(|it| Tool::starting(it)).collect();
            file.tools.extend(tools);
        }
        Ok(Adapter {
            entry: file.entry.as_ref().map(EntryPoint::new).transpose()?,
            editable: values.words(EDITABLE),
            skeleton: Skeleton::new(),
            trees: None,
            prepared: Arc::default(),
            file,
        })
    }

    /// The names of the adapters that come with rulebench.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|built_in| built_in.name)
    }

    /// What the adapter calls itself, if anything.
    pub fn name(&self) -> &str {
        &self.file.name
    }

    /// The apt packages that a grading machine should have.
    pub fn packages(&self) -> Vec<&str> {
        let of_tools = self.file.tools.iter().map(|tool| &tool.package);
        let mut packages: Vec<_> =
            of_tools.chain(&self.file.packages).map(String::as_str).collect();
        packages.retain(|package| !package.is_empty());
        packages.sort_unstable();
        packages.dedup();
        packages
    }

    /// The programs that it needs, if it knows of no package at all that has them.
    pub fn programs_without_packages(&self) -> Vec<&str> {
        let tools = self.file.tools.iter().filter(|_| self.packages().is_empty());
        tools.map(|tool| tool.program.as_str()).collect()
    }

    /// The extensions of source files, without the dot. With none, every file is one.
    pub fn extensions(&self) -> &[String] {
        &self.file.extensions
    }

    /// Checks that every program that the adapter needs is on the `PATH`.
    pub fn check_toolchain(&self) -> Result<(), MissingToolchain> {
        self.find_tools().map(drop)
    }

    /// Whether a build may use a file of this name.
    pub fn takes(&self, path: &Path) -> bool {
        let names = [path.extension(), path.file_name()];
        let is_resource = |known: &String| names.contains(&Some(known.as_ref()));
        self.is_source(path) || self.file.resources.iter().any(is_resource)
    }

    /// Whether a file or folder of this name is left out of every build.
    pub fn ignores(&self, name: &str) -> bool {
        name.starts_with('.') || name == "__MACOSX" || self.file.ignore.iter().any(|it| it == name)
    }

    pub(crate) fn is_source(&self, path: &Path) -> bool {
        let (extension, known) = (path.extension().unwrap_or_default(), &self.file.extensions);
        known.is_empty() || known.iter().any(|known| extension.eq_ignore_ascii_case(known))
    }

    pub(crate) fn find_tools(&self) -> Result<Vec<PathBuf>, MissingToolchain> {
        let wanted = self.file.tools.iter().filter(|tool| !tool.optional || tool.find().is_ok());
        wanted.map(Tool::find).collect()
    }

    pub(crate) fn missing_optional_tool(&self) -> Option<MissingToolchain> {
        self.file.tools.iter().find_map(|tool| tool.find().err())
    }

    pub(crate) fn readable(&self) -> impl Iterator<Item = PathBuf> {
        self.file.readable.iter().flat_map(|path| toolchain::expand(path))
    }

    pub(crate) fn environment(&self) -> &[String] {
        &self.file.environment
    }

    pub(crate) fn entry(&self) -> Option<&EntryPoint> {
        self.entry.as_ref()
    }

    pub(crate) fn skeleton(&self) -> &Skeleton {
        &self.skeleton
    }

    pub(crate) fn editable(&self) -> &[String] {
        &self.editable
    }

    pub(crate) fn trees(&self) -> Option<&Arc<TreeWriter>> {
        self.trees.as_ref()
    }

    pub(crate) fn files(&self) -> Files {
        self.file.files.iter().map(|(name, text)| (name.into(), text.clone().into())).collect()
    }

    pub(crate) fn prepare_script(&self) -> &str {
        &self.file.prepare
    }

    pub(crate) fn build_script(&self) -> &str {
        &self.file.build
    }

    pub(crate) fn run_script(&self) -> &str {
        if self.running() == Running::Protocol { &self.file.jsonl } else { &self.file.run }
    }

    pub(crate) fn running(&self) -> Running {
        match &self.entry {
            Some(_) => Running::Driver,
            None if self.file.jsonl.trim().is_empty() => Running::OncePerProgram,
            None => Running::Protocol,
        }
    }

    pub(crate) fn isolates(&self) -> bool {
        self.file.isolates
    }

    pub(crate) fn restarts(&self) -> bool {
        self.file.restarts
    }

    pub(crate) fn prints_plainly(&self) -> bool {
        self.file.plain || self.running() == Running::OncePerProgram
    }
}
