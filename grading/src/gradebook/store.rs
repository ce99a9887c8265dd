//! Grades a class, keeping each result on disk so that runs can be resumed, shared and merged.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use rayon::prelude::*;
use rulebench_corpus::write_atomically;
use rulebench_corpus::{Corpus, CorpusError};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::intake::fingerprint::corpus_digest;
use crate::intake::student::Student;
use crate::launcher::Launcher;
use crate::scoring::grade::{Grade, Row, State};

const FORMAT: u32 = 1;
const CLASS: &str = "class";

/// The `I`th of `N` even parts of a class, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Shard { index, count }),
            _ => Err("expected I/N, with I from 1 to N"),
        }
    }
}

impl Shard {
    /// The whole class.
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };

    /// The places in a class of this size that are in the shard.
    pub fn places(self, size: usize) -> impl Iterator<Item = usize> {
        (self.index - 1..size).step_by(self.count)
    }

    /// A name for the folder in which it unpacks, which no other shard has.
    pub fn scratch_name(self) -> String {
        format!(".unpacked-{}-of-{}", self.index, self.count)
    }
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    format: u32,
    content: T,
}

/// Who is in the whole class, whichever shard wrote this.
#[derive(PartialEq, Serialize, Deserialize)]
struct Class {
    corpus: String,
    students: Vec<Listed>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Listed {
    name: String,
    id: String,
    slug: String,
    key: String,
}

impl Listed {
    fn row(&self, grade: Grade) -> Row {
        let page = format!("{}/{}.html", Row::PAGES, self.slug);
        Row { name: self.name.clone(), id: self.id.clone(), page, grade }
    }
}

/// The results that are kept in an output folder.
#[derive(Debug)]
pub struct Gradebook {
    folder: PathBuf,
}

impl Gradebook {
    /// The folder, within the output folder, that holds them.
    pub const FOLDER: &str = "results";

    /// The gradebook of an output folder, which need not exist yet.
    pub fn at(out: &Path) -> Gradebook {
        Gradebook { folder: out.join(Gradebook::FOLDER) }
    }

    /// Grades the shard's students in parallel, but for those whose result is kept and `resumes`.
    /// `done` is told of each row, and whether it was kept.
    pub fn grade(
        &self,
        launcher: &Launcher<'_>,
        students: &[Student],
        shard: Shard,
        resumes: bool,
        done: &(dyn Fn(&Row, bool) + Sync),
    ) -> Result<Vec<Row>, CorpusError> {
        let listed = students.iter().zip(launcher.keys(students)?).map(|(student, key)| {
            let Student { name, id, slug, .. } = student.clone();
            Listed { name, id, slug, key }
        });
        let class =
            Class { corpus: corpus_digest(launcher.grader.corpus)?, students: listed.collect() };
        self.write(CLASS, &class)?;
        let grade = |place: usize| {
            let listed = &class.students[place];
            // What was unreadable may have been mended without a change to its content.
            let kept = self.read::<Grade>(&listed.key).ok();
            let kept = kept.filter(|grade| resumes && grade.state != State::Refused);
            let was_kept = kept.is_some();
            let row = listed.row(match kept {
                Some(grade) => grade,
                None => launcher.grade(&students[place], &mut |_| {})?,
            });
            if !was_kept {
                self.write(&listed.key, &row.grade)?;
            }
            done(&row, was_kept);
            Ok((place, row))
        };
        // Taken one at a time, so that a slow submission holds up no other.
        let places: Vec<usize> = shard.places(students.len()).collect();
        let rows = places.into_iter().par_bridge().map(grade);
        let mut rows = rows.collect::<Result<Vec<_>, CorpusError>>()?;
        rows.sort_by_key(|(place, _)| *place);
        Ok(rows.into_iter().map(|(_, row)| row).collect())
    }

    /// Copies in the results of shards, which must together have graded one whole class.
    pub fn merge(&self, corpus: &Corpus, shards: &[Gradebook]) -> Result<Vec<Row>, CorpusError> {
        let (digest, mut agreed) = (corpus_digest(corpus)?, None);
        for shard in shards {
            let invalid =
                |cause| CorpusError::Invalid(format!("{}: {cause}", shard.folder.display()));
            let class: Class = shard.read(CLASS).map_err(invalid)?;
            let is_safe =
                |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
            let objection = if class.corpus != digest {
                "these were graded on another corpus"
            } else if !class.students.iter().all(|it| is_safe(&it.slug) && is_safe(&it.key)) {
                "the list of students is damaged"
            } else if agreed.as_ref().is_some_and(|first| *first != class) {
                "this shard was given other submissions or options than the first"
            } else {
                agreed = Some(class);
                continue;
            };
            return Err(invalid(objection.to_owned()));
        }
        let class = agreed.ok_or_else(|| CorpusError::Invalid("no shard was given".to_owned()))?;
        let (mut rows, mut missing) = (Vec::new(), BTreeSet::new());
        for listed in &class.students {
            match shards.iter().find_map(|shard| shard.read::<Grade>(&listed.key).ok()) {
                Some(grade) => rows.push(listed.row(grade)),
                None => _ = missing.insert(listed.name.as_str()),
            }
        }
        if let Some(first) = missing.first() {
            return Err(CorpusError::Invalid(format!(
                "{} of the {} students have no result (the first is {first}): a shard is missing or unfinished",
                missing.len(),
                class.students.len()
            )));
        }
        self.write(CLASS, &class)?;
        for (listed, row) in class.students.iter().zip(&rows) {
            self.write(&listed.key, &row.grade)?;
        }
        Ok(rows)
    }

    fn write(&self, name: &str, content: &impl Serialize) -> std::io::Result<()> {
        let text = serde_json::to_vec(&Versioned { format: FORMAT, content })?;
        write_atomically(&self.folder.join(format!("{name}.json")), &text)
    }

    fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T, String> {
        let unreadable =
            |cause: &dyn std::fmt::Display| format!("cannot read {name}.json: {cause}");
        let text =
            fs::read(self.folder.join(format!("{name}.json"))).map_err(|it| unreadable(&it))?;
        let Versioned::<serde_json::Value> { format, content } =
            serde_json::from_slice(&text).map_err(|it| unreadable(&it))?;
        if format != FORMAT {
            return Err(format!(
                "these results have format {format}, but this release of rulebench reads format {FORMAT}"
            ));
        }
        serde_json::from_value(content).map_err(|it| unreadable(&it))
    }
}
