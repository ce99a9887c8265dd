//! The arguments that say how submissions are built.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use rulebench_corpus::{Assignment, Corpus};
use rulebench_harness::{Adapter, AdapterError, Setup, read_skeleton, starters};
use rulebench_reports::terminal::count;
use rulebench_semantics::Language;
use rulebench_semantics::input::read_text;
use rulebench_semantics::limits::LANGUAGE_FILE_BYTES;

use crate::console;

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Building submissions")]
pub struct SubmissionOptions {
    /// The course's own files, which are laid around each submission. Repeat it for a library in another folder
    #[arg(long, value_name = "PATH")]
    skeleton: Vec<PathBuf>,
    /// The files of the skeleton that students write [default: the one with the entry point]
    #[arg(long, value_name = "PATHS", value_delimiter = ',')]
    editable: Vec<String>,
    /// ocaml, haskell, python, java or a .ron file, in place of the language's own adapter
    #[arg(long, value_name = "NAME", conflicts_with = "run")]
    adapter: Option<String>,
    /// Give the adapter a setting, such as entry=interp
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    setting: Vec<(String, String)>,
    /// For any language: the command that builds a submission, in its folder
    #[arg(long, value_name = "COMMAND", requires = "run")]
    build: Option<String>,
    /// For any language: the command that runs one program, as for --cmd, but contained
    #[arg(long, value_name = "COMMAND")]
    run: Option<String>,
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

impl SubmissionOptions {
    /// Whether any was given.
    pub fn are_given(&self) -> bool {
        *self != SubmissionOptions::default()
    }

    /// The language with these options among its files, so that they go wherever it goes.
    pub fn apply(&self, language: Language) -> Result<Language> {
        match self.are_given() {
            true => Ok(Language::from_bundle(&self.setup(&language)?.stored_with(&language))?),
            false => Ok(language),
        }
    }

    /// Reads what `rulebench corpus` wrote, and applies these options. Its folder is left as it is.
    pub fn load_assignment(&self, folder: &Path) -> Result<Assignment> {
        let mut assignment = Assignment::load(folder)?;
        for corpus in assignment.corpora_mut() {
            corpus.notes.iter().for_each(|note| console::note(note));
            if self.are_given() {
                let setup = self.setup(&corpus.language)?;
                corpus.manifest.language = setup.stored_with(&corpus.language);
                corpus.language = Language::from_bundle(&corpus.manifest.language)?;
            }
        }
        Ok(assignment)
    }

    fn setup(&self, language: &Language) -> Result<Setup> {
        let mut setup = Setup::of(language)?;
        if let Some(name) = &self.adapter {
            let text =
                name.ends_with(".ron").then(|| read_text(name.as_ref(), LANGUAGE_FILE_BYTES));
            let name = Path::new(name).file_name().unwrap_or_default().to_string_lossy();
            setup.choose_adapter(&name, text.transpose()?);
        }
        if let Some(run) = &self.run {
            setup.choose_adapter("command", None);
            setup.settings.insert("run".to_owned(), run.clone());
            setup.settings.insert("build".to_owned(), self.build.clone().unwrap_or_default());
        }
        setup.settings.extend(self.setting.iter().cloned());
        if !self.editable.is_empty() {
            setup.settings.insert("editable".to_owned(), self.editable.join(" "));
        }
        if setup.adapter_name.is_empty() {
            bail!(AdapterError::NotNamed(language.name().to_owned()));
        }
        let adapter = Adapter::new(setup.clone())?;
        if !self.skeleton.is_empty() {
            let is_corpus = |path: &Path| path.join(Corpus::MANIFEST).is_file();
            setup.skeleton = read_skeleton(&adapter, &self.skeleton, &is_corpus)?;
            describe_skeleton(&setup)?;
        }
        Ok(setup)
    }
}

/// A starter that is taken for the course's own file would replace every student's work.
fn describe_skeleton(setup: &Setup) -> Result<()> {
    let adapter = Adapter::new(setup.clone())?;
    let starters: Vec<_> = starters(&adapter).iter().map(|it| it.display().to_string()).collect();
    let own = count(setup.skeleton.len() - starters.len(), "file");
    let mut note =
        format!("the skeleton is laid over each submission, with {own} of the course's own");
    if !starters.is_empty() {
        note += &format!("; students write {}", starters.join(", "));
    }
    if !setup.settings.contains_key("editable") {
        note += "; --editable names any others that they write";
    }
    console::note(&note);
    Ok(())
}

/// An autograder's image has only what its `setup.sh` installs.
pub fn note_unknown_packages(adapter: &Adapter) {
    if let programs @ [_, ..] = &adapter.programs_without_packages()[..] {
        console::note(&format!(
            "the autograder installs no package, but needs {}; name them with --setting packages='…'",
            programs.join(" and ")
        ));
    }
}
