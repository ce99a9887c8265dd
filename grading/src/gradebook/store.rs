//! Grades a class, keeping each result on disk so that runs can be resumed, shared, merged, added
//! to and scored again.

use std::collections::BTreeSet;
use std::path::Path;

use rayon::prelude::*;
use rulebench_corpus::CorpusError;

use super::class_list::{ClassList, Listed};
use super::files::{Files, ReadError};
use super::shard::Shard;
use crate::intake::fingerprint::cases_digest;
use crate::intake::student::Student;
use crate::launcher::{self, Launcher};
use crate::scoring::grade::Row;
use crate::scoring::results::{Results, State};
use crate::scoring::rubric::Rubric;

/// The list of the class whose reports are in the folder.
const CLASS: &str = "class";
/// The list that a shard was given. It is apart, so that a shard leaves the class as it is.
const SHARD: &str = "shard";

/// The results that are kept in an output folder.
#[derive(Debug)]
pub struct Gradebook {
    files: Files,
}

/// Which students to grade, and what becomes of earlier results.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    /// The students that were given.
    pub students: &'a [Student],
    /// Which of them this run grades.
    pub shard: Shard,
    /// Whether to run again those whose results are kept.
    pub regrades: bool,
    /// Whether to drop the earlier students who are not among these.
    pub replaces: bool,
}

/// A class's grades, and what became of the students who were in the folder before.
#[derive(Debug, Default)]
pub struct Graded {
    /// In order of their names.
    pub rows: Vec<Row>,
    /// How many of them were not given this time.
    pub carried_over: usize,
    /// The earlier students whose rows now have other results.
    pub replaced: Vec<String>,
    /// Whether earlier students have no row, as they were graded on other cases or by an earlier release.
    pub has_dropped_rows: bool,
}

impl Gradebook {
    /// The folder, within the output folder, that holds them.
    pub const FOLDER: &str = "results";

    /// The gradebook of an output folder, which need not exist yet.
    pub fn at(out: &Path) -> Gradebook {
        Gradebook { files: Files::at(out.join(Gradebook::FOLDER)) }
    }

    /// Grades the batch in parallel, with one launcher for each part. `done` is told of each
    /// student's name, and whether their results were kept.
    pub fn grade(
        &self,
        rubric: &Rubric<'_>,
        launchers: &[Launcher<'_>],
        batch: Batch<'_>,
        done: &(dyn Fn(&str, bool) + Sync),
    ) -> Result<Graded, CorpusError> {
        let Batch { students, shard, regrades, replaces } = batch;
        let keys = launcher::keys(launchers, students);
        let given = ClassList::of(cases_digest(rubric.assignment.corpora()), students, keys);
        let places: Vec<usize> = shard.places(students.len()).collect();
        self.files.write(SHARD, &given)?;
        let grade = |&place: &usize| {
            let key = &given.students[place].key;
            // What was unreadable may have been mended without a change to its content.
            let is_sound = |kept: Vec<Results>| kept.iter().all(|it| it.state != State::Refused);
            let is_kept = !regrades && self.results(rubric, key).is_ok_and(is_sound);
            if !is_kept {
                let run = |it: &Launcher<'_>| it.run(&students[place], &mut |_| {});
                self.files
                    .write(key, &launchers.iter().map(run).collect::<Result<Vec<_>, _>>()?)?;
            }
            done(&students[place].name, is_kept);
            Ok::<(), CorpusError>(())
        };
        // Taken one at a time, so that a slow submission holds up no other.
        places.iter().par_bridge().try_for_each(grade)?;
        if shard == Shard::WHOLE {
            return self.admit(rubric, given, replaces);
        }
        let rows = self.rows(rubric, places.iter().map(|&place| &given.students[place]))?;
        Ok(Graded { rows, ..Graded::default() })
    }

    /// Copies in the results of shards, which must together have graded one whole class.
    pub fn merge(
        &self,
        rubric: &Rubric<'_>,
        shards: &[Gradebook],
        replaces: bool,
    ) -> Result<Graded, CorpusError> {
        let mut agreed = None;
        for shard in shards {
            let list = shard.list(rubric, SHARD)?;
            if *agreed.get_or_insert_with(|| list.clone()) != list {
                let cause = "this shard was given other submissions or options than the first";
                return Err(shard.files.invalid(cause));
            }
        }
        let given = agreed.ok_or_else(|| CorpusError::Invalid("no shard was given".to_owned()))?;
        let mut missing = BTreeSet::new();
        for Listed { name, key, .. } in &given.students {
            match shards.iter().find_map(|shard| shard.results(rubric, key).ok()) {
                Some(results) => self.files.write(key, &results)?,
                None => _ = missing.insert(name),
            }
        }
        if let Some(first) = missing.first() {
            return Err(CorpusError::Invalid(format!(
                "{} of the {} students have no result (the first is {first}): a shard is missing or unfinished",
                missing.len(),
                given.students.len()
            )));
        }
        self.admit(rubric, given, replaces)
    }

    /// The class's grades by this rubric, from the results that are kept. Nothing is run.
    pub fn rescore(&self, rubric: &Rubric<'_>) -> Result<Vec<Row>, CorpusError> {
        self.rows(rubric, &self.list(rubric, CLASS)?.students)
    }

    /// Makes the given students, whose results are stored, members of the folder's class.
    fn admit(
        &self,
        rubric: &Rubric<'_>,
        given: ClassList,
        replaces: bool,
    ) -> Result<Graded, CorpusError> {
        let (size, mut class, mut replaced) = (given.students.len(), given, Vec::new());
        let has_dropped_rows = match self.files.read::<ClassList>(CLASS) {
            _ if replaces => false,
            Ok(mut earlier) if earlier.is_safe() => {
                let absent = earlier.absent_from(&class).count();
                let is_alike = earlier.cases == class.cases;
                earlier.students.retain(|it| is_alike && self.results(rubric, &it.key).is_ok());
                replaced = earlier.changed_in(&class);
                class = class.joined_to(earlier);
                class.students.len() < size + absent
            }
            Err(ReadError::Absent) => false,
            Ok(_) | Err(_) => true,
        };
        self.files.write(CLASS, &class)?;
        let rows = self.rows(rubric, &class.students)?;
        Ok(Graded { carried_over: rows.len() - size, rows, replaced, has_dropped_rows })
    }

    fn list(&self, rubric: &Rubric<'_>, name: &str) -> Result<ClassList, CorpusError> {
        let list: ClassList = self.files.read(name).map_err(|cause| self.files.invalid(cause))?;
        if list.cases != cases_digest(rubric.assignment.corpora()) {
            return Err(self.files.invalid("these were graded on another corpus"));
        }
        if !list.is_safe() {
            return Err(self.files.invalid("the list of students is damaged"));
        }
        Ok(list)
    }

    fn results(&self, rubric: &Rubric<'_>, key: &str) -> Result<Vec<Results>, ReadError> {
        let results: Vec<Results> = self.files.read(key)?;
        if results.len() != rubric.assignment.parts().len() {
            return Err(ReadError::Damaged("they have another number of parts".to_owned()));
        }
        Ok(results)
    }

    fn rows<'s>(
        &self,
        rubric: &Rubric<'_>,
        students: impl IntoIterator<Item = &'s Listed>,
    ) -> Result<Vec<Row>, CorpusError> {
        let row = |listed: &Listed| match self.results(rubric, &listed.key) {
            Ok(results) => Ok(listed.row(rubric.grade(results))),
            Err(cause) => Err(self.files.invalid(format!("{}: {cause}", listed.name))),
        };
        students.into_iter().map(row).collect()
    }
}
