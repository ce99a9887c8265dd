//! What one hand-in is graded on: a corpus, or several with a weight for each.
//!
//! With several, each is a corpus in a folder of its own, and the manifest above them lists those.

use std::collections::BTreeSet;
use std::path::Path;

use rulebench_semantics::suggestion;
use serde::{Deserialize, Serialize};

use super::atomic::write_atomically;
use super::corpus::Corpus;
use super::manifest::{self, FORMAT};
use crate::error::CorpusError;
use crate::points::amount::Points;
use crate::points::weights::{named, reweigh, unknown};

/// The corpora that one hand-in is graded on. There is at least one.
pub struct Assignment {
    parts: Vec<Part>,
}

/// One corpus of an assignment.
pub struct Part {
    /// Distinct within the assignment. With several parts, it is also the name of its folder.
    pub name: String,
    /// Only its proportion to the other parts' matters.
    pub weight: f64,
    /// Its cases, which are worth 100 before they are weighed.
    pub corpus: Corpus,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Manifest", deny_unknown_fields)]
struct Listing {
    format: u32,
    parts: Vec<Listed>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Part", deny_unknown_fields)]
struct Listed {
    name: String,
    weight: f64,
}

impl From<Corpus> for Assignment {
    fn from(corpus: Corpus) -> Self {
        let name = corpus.language.name().to_owned();
        Assignment { parts: vec![Part { name, weight: 1.0, corpus }] }
    }
}

impl Assignment {
    /// Parts of equal weight, named after their languages.
    pub fn of(corpora: Vec<Corpus>) -> Result<Assignment, CorpusError> {
        let mut parts: Vec<Part> = Vec::new();
        for corpus in corpora {
            let stem = corpus.language.name().replace(|it| !is_plain(it), "_");
            let numbered = (2..).map(|number| format!("{stem}-{number}"));
            let mut names = std::iter::once(stem.clone()).chain(numbered);
            let name = names.find(|name| parts.iter().all(|part| part.name != *name));
            parts.push(Part { name: name.unwrap_or_default(), weight: 1.0, corpus });
        }
        Assignment { parts }.checked()
    }

    /// Reads a folder that `rulebench corpus` wrote.
    pub fn load(folder: &Path) -> Result<Assignment, CorpusError> {
        let text = manifest::Text::read(folder)?;
        if !text.has_parts {
            return Corpus::load(folder).map(Assignment::from);
        }
        let part = |Listed { name, weight }| {
            if name.is_empty() || !name.chars().all(is_plain) {
                return Err(CorpusError::Invalid(format!(
                    "{}: the part `{name}` must be a folder whose name has only letters, digits, `-` and `_`",
                    folder.display()
                )));
            }
            Ok(Part { corpus: Corpus::load(&folder.join(&name))?, name, weight })
        };
        let parts = text.parse::<Listing>()?.parts.into_iter().map(part);
        Assignment { parts: parts.collect::<Result<_, _>>()? }.checked()
    }

    fn checked(self) -> Result<Assignment, CorpusError> {
        let mut names = BTreeSet::new();
        for Part { name, weight, corpus } in &self.parts {
            corpus.check().map_err(CorpusError::Invalid)?;
            if !names.insert(name) {
                return Err(CorpusError::Invalid(format!("two parts are named `{name}`")));
            }
            if !weight.is_finite() || *weight < 0.0 {
                let cause = format!("the weight of `{name}` must be a number of at least 0");
                return Err(CorpusError::Invalid(cause));
            }
        }
        if self.parts.iter().all(|part| part.weight == 0.0) {
            return Err(CorpusError::Invalid("some part needs a weight above 0".to_owned()));
        }
        Ok(self)
    }

    /// Its parts, in order.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The parts' corpora, in order.
    pub fn corpora(&self) -> impl Iterator<Item = &Corpus> {
        self.parts.iter().map(|part| &part.corpus)
    }

    /// As [`Assignment::corpora`], to be parts of another.
    pub fn into_corpora(self) -> impl Iterator<Item = Corpus> {
        self.parts.into_iter().map(|part| part.corpus)
    }

    /// The parts' corpora, to change how their submissions are built.
    pub fn corpora_mut(&mut self) -> impl Iterator<Item = &mut Corpus> {
        self.parts.iter_mut().map(|part| &mut part.corpus)
    }

    /// What each part is worth. Together they are worth 100.
    pub fn worths(&self) -> Vec<Points> {
        Points::FULL.divide(&self.parts.iter().map(|part| (part.weight, 1)).collect::<Vec<_>>())
    }

    /// How a part's topic or case is named outside it: `PART/NAME`, if there are several parts.
    pub fn qualified(&self, part: usize, name: &str) -> String {
        match &self.parts[..] {
            [_] => name.to_owned(),
            parts => format!("{}/{name}", parts[part].name),
        }
    }

    /// What is left of `PART/NAME` in each part that it may mean. A bare name may mean any.
    fn unqualified<'a>(&self, name: &'a str) -> Vec<(usize, &'a str)> {
        let within = |(place, part): (usize, &Part)| {
            Some((place, name.strip_prefix(&part.name)?.strip_prefix('/')?))
        };
        match self.parts.iter().enumerate().find_map(within) {
            Some(found) => vec![found],
            None => (0..self.parts.len()).map(|place| (place, name)).collect(),
        }
    }

    /// Sets the weights of parts, topics or groups. A bare topic is set in each part that has it.
    pub fn reweighed(mut self, given: &[(String, f64)]) -> Result<Assignment, CorpusError> {
        let mut of_parts = vec![Vec::new(); self.parts.len()];
        for (name, weight) in given {
            if let [_, _, ..] = self.parts[..]
                && let Some(part) = self.parts.iter_mut().find(|part| part.name == *name)
            {
                part.weight = *weight;
                continue;
            }
            let topics = |place: usize| {
                let corpus = &self.parts[place].corpus;
                (&corpus.language, &corpus.manifest.weights)
            };
            let mut meant = self.unqualified(name);
            meant
                .retain(|&(place, name)| !named(topics(place).0, topics(place).1, name).is_empty());
            if meant.is_empty() {
                return Err(CorpusError::Invalid(unknown(name, (0..self.parts.len()).map(topics))));
            }
            for (place, name) in meant {
                of_parts[place].push((name.to_owned(), *weight));
            }
        }
        for (corpus, given) in self.corpora_mut().zip(of_parts) {
            reweigh(&corpus.language, &mut corpus.manifest.weights, &given)
                .map_err(CorpusError::Invalid)?;
        }
        self.checked()
    }

    /// Waives a case, or makes it count again.
    pub fn set_waived(&mut self, id: &str, is_waived: bool) -> Result<(), CorpusError> {
        let mut meant = self.unqualified(id);
        meant.retain(|&(place, id)| self.parts[place].corpus.cases.iter().any(|it| it.id == id));
        let [(place, own)] = meant[..] else {
            let ids = self.parts.iter().flat_map(|part| &part.corpus.cases).map(|case| &case.id);
            return Err(CorpusError::Invalid(match meant.first() {
                Some(&(place, _)) => {
                    format!("several parts have `{id}`; write `{}`", self.qualified(place, id))
                }
                None => format!("there is no case `{id}`{}", suggestion(id, ids)),
            }));
        };
        let waived = &mut self.parts[place].corpus.manifest.waived;
        if is_waived {
            waived.insert(own.to_owned());
        } else {
            waived.remove(own);
        }
        Ok(())
    }

    /// Each file's path within the folder, and its text.
    pub fn files(&self) -> Result<Vec<(String, String)>, CorpusError> {
        let mut files = Vec::new();
        for (place, part) in self.parts.iter().enumerate() {
            let own = part.corpus.files()?.into_iter();
            files.extend(own.map(|(name, text)| (self.qualified(place, name), text)));
        }
        files.extend(self.listing()?.map(|text| (manifest::FILE.to_owned(), text)));
        Ok(files)
    }

    fn listing(&self) -> Result<Option<String>, CorpusError> {
        let listed = |part: &Part| Listed { name: part.name.clone(), weight: part.weight };
        let listing = Listing { format: FORMAT, parts: self.parts.iter().map(listed).collect() };
        (self.parts.len() > 1).then(|| manifest::to_text(&listing)).transpose()
    }

    /// Writes it to a folder, which is made if need be.
    pub fn save(&self, folder: &Path) -> Result<(), CorpusError> {
        let Some(listing) = self.listing()? else { return self.parts[0].corpus.save(folder) };
        self.parts.iter().try_for_each(|part| part.corpus.save(&folder.join(&part.name)))?;
        Ok(write_atomically(&folder.join(manifest::FILE), listing.as_bytes())?)
    }
}

fn is_plain(character: char) -> bool {
    character.is_alphanumeric() || "-_".contains(character)
}
