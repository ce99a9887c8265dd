//! A corpus on disk: `manifest.ron`, `cases.jsonl`, and `public.jsonl` if some cases are hidden.

use std::collections::BTreeSet;
use std::path::Path;

use rulebench_generators::{Generator, Sampler};
use rulebench_semantics::input::{display_name, parse_cases, read_text};
use rulebench_semantics::limits::CASE_FILE_BYTES;
use rulebench_semantics::{Case, Language, Limits, suggestion};
use serde::{Deserialize, Serialize};

use super::atomic::write_atomically;
use super::manifest::{self, FORMAT, Manifest};
use crate::error::CorpusError;
use crate::points::amount::Points;
use crate::points::topics::{PROGRAMS, SYNTAX, Topic, topics};

/// Cases to grade on, with their language.
pub struct Corpus {
    /// The language, as it was when the corpus was built.
    pub language: Language,
    /// The weights, and which cases are hidden.
    pub manifest: Manifest,
    /// All cases, the hidden ones too.
    pub cases: Vec<Case>,
    /// What the teacher should know of the files that it was read from.
    pub notes: Vec<String>,
}

/// A line of a case file. The points are written for people; the weights decide them.
#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    case: &'a Case,
    points: f64,
}

impl Corpus {
    /// The manifest's name, by which a corpus's folder is known.
    pub const MANIFEST: &str = manifest::FILE;
    /// The name of the file of all cases.
    pub const CASES: &str = "cases.jsonl";
    /// The name of the file of the cases that are not hidden.
    pub const PUBLIC_CASES: &str = "public.jsonl";

    /// Reads the corpus in a folder.
    pub fn load(folder: &Path) -> Result<Corpus, CorpusError> {
        let text = manifest::Text::read(folder)?;
        if text.has_parts {
            let folder = folder.display();
            let cause = format!("{folder} has several parts; give the folder of one of them");
            return Err(CorpusError::Invalid(cause));
        }
        let (manifest, path): (Manifest, _) = (text.parse()?, folder.join(Corpus::CASES));
        let lines = read_text(&path, CASE_FILE_BYTES)?;
        let mut corpus = Corpus {
            language: Language::from_bundle(&manifest.language)?,
            manifest,
            cases: parse_cases(&display_name(&path), &lines)?,
            notes: Vec::new(),
        };
        if corpus.manifest.format == 1 {
            corpus.upgrade_from_format_1();
        }
        corpus
            .check()
            .map_err(|cause| CorpusError::Invalid(format!("{}: {cause}", folder.display())))?;
        if !corpus.has_the_points_of(&lines) {
            corpus.notes.push(format!(
                "the `points` in {} are out of date: the weights in {} decide them",
                path.display(),
                Corpus::MANIFEST
            ));
        }
        Ok(corpus)
    }

    /// Format 1 has no `programs`: a case that lists no rule is meant to test all that it uses.
    fn upgrade_from_format_1(&mut self) {
        let Corpus { language, manifest, cases, .. } = self;
        let mut sampler = Sampler::new(language);
        for case in cases.iter_mut().filter(|case| case.rules.is_empty()) {
            let sample = sampler.judge(case.program.clone(), Limits::default());
            case.rules = sample.to_case(language, String::new()).rules;
            manifest.syntax.extend(case.rules.is_empty().then(|| case.id.clone()));
        }
        manifest.format = FORMAT;
    }

    fn has_the_points_of(&self, lines: &str) -> bool {
        #[derive(Deserialize)]
        struct Written {
            id: String,
            points: f64,
        }
        let written = lines.lines().filter_map(|line| serde_json::from_str::<Written>(line).ok());
        let ids = self.cases.iter().map(|case| &case.id);
        let points: std::collections::HashMap<_, _> = ids.zip(self.points()).collect();
        written.into_iter().all(|it| points.get(&it.id).is_none_or(|own| own.as_f64() == it.points))
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        let Manifest { weights, hidden, syntax, waived, .. } = &self.manifest;
        let is_rule = |name: &str| self.language.rule_named(name).map_err(|it| it.to_string());
        for (name, weight) in weights {
            if name != SYNTAX && name != PROGRAMS {
                is_rule(name)?;
            }
            if !weight.is_finite() || *weight < 0.0 {
                return Err(format!("the weight of `{name}` must be a number of at least 0"));
            }
        }
        let mut ids = BTreeSet::new();
        for case in &self.cases {
            if !ids.insert(&case.id) {
                return Err(format!("two cases have the id `{}`", case.id));
            }
            (case.rules.iter().try_for_each(|rule| is_rule(rule).map(drop)))
                .map_err(|cause| format!("case {}: {cause}", case.id))?;
        }
        if let Some(id) = hidden.iter().chain(syntax).chain(waived).find(|id| !ids.contains(id)) {
            let hint = suggestion(id, &ids);
            return Err(format!("the manifest names a case `{id}` that is not there{hint}"));
        }
        if self.points().into_iter().sum::<Points>() != Points::FULL {
            return Err("a corpus needs a case whose rule has a weight above 0".to_owned());
        }
        Ok(())
    }

    /// Makes programs within what the corpus grades.
    pub fn generator(&self) -> Result<Generator<'_>, CorpusError> {
        Ok(Generator::within(&self.language, self.manifest.extent().scope(&self.language)?))
    }

    /// Whether students must not see the case.
    pub fn is_hidden(&self, case: &Case) -> bool {
        self.manifest.hidden.contains(&case.id)
    }

    /// Each graded rule with its own cases, in the language's order; then `programs` and `syntax`.
    pub fn topics(&self) -> Vec<Topic> {
        topics(&self.language, &self.cases, &self.manifest.syntax, &self.manifest.weights)
    }

    /// What each case is worth. Together they are worth 100.
    pub fn points(&self) -> Vec<Points> {
        let mut points = vec![Points::ZERO; self.cases.len()];
        for (case, share) in self.topics().into_iter().flat_map(|topic| topic.cases) {
            points[case] += share;
        }
        points
    }

    /// Each file's name and text. The manifest is last, as it is what marks a corpus as whole.
    pub fn files(&self) -> Result<Vec<(&'static str, String)>, CorpusError> {
        let points = self.points();
        let lines = |is_wanted: &dyn Fn(&Case) -> bool| {
            let line = |(case, points): (&Case, &Points)| {
                serde_json::to_string(&Line { case, points: points.as_f64() })
                    .map(|line| line + "\n")
                    .map_err(|error| CorpusError::Invalid(error.to_string()))
            };
            let wanted = self.cases.iter().zip(&points).filter(|(case, _)| is_wanted(case));
            wanted.map(line).collect::<Result<String, _>>()
        };
        let mut files = vec![(Corpus::CASES, lines(&|_| true)?)];
        if !self.manifest.hidden.is_empty() {
            files.push((Corpus::PUBLIC_CASES, lines(&|case| !self.is_hidden(case))?));
        }
        files.push((Corpus::MANIFEST, manifest::to_text(&self.manifest)?));
        Ok(files)
    }

    /// Writes the corpus to a folder, which is made if need be.
    pub fn save(&self, folder: &Path) -> Result<(), CorpusError> {
        let files = self.files()?;
        // An earlier corpus's public cases are not this one's.
        let stale = folder.join(Corpus::PUBLIC_CASES);
        if self.manifest.hidden.is_empty()
            && stale.exists()
            && folder.join(Corpus::MANIFEST).exists()
        {
            std::fs::remove_file(stale)?;
        }
        Ok(files
            .iter()
            .try_for_each(|(name, text)| write_atomically(&folder.join(name), text.as_bytes()))?)
    }
}
