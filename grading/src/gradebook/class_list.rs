//! Who is in a class, and under which key each one's results are kept.

use serde::{Deserialize, Serialize};

use crate::intake::student::{HandIn, Student};
use crate::scoring::grade::{Grade, Row};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ClassList {
    /// A digest of the cases that they were graded on.
    pub cases: String,
    pub students: Vec<Listed>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Listed {
    pub name: String,
    id: String,
    slug: String,
    hand_in: HandIn,
    pub key: String,
}

impl Listed {
    pub(crate) fn row(&self, grade: Grade) -> Row {
        let page = format!("{}/{}.html", Row::PAGES, self.slug);
        Row {
            name: self.name.clone(),
            id: self.id.clone(),
            hand_in: self.hand_in.clone(),
            page,
            grade,
        }
    }

    /// Two students of one name are told apart by their ids, where both have one.
    fn is_same_student(&self, other: &Listed) -> bool {
        if self.id.is_empty() || other.id.is_empty() {
            self.name == other.name
        } else {
            self.id == other.id
        }
    }
}

impl ClassList {
    pub(crate) fn of(cases: String, students: &[Student], keys: Vec<String>) -> ClassList {
        let listed = students.iter().zip(keys).map(|(student, key)| {
            let Student { name, id, slug, hand_in, .. } = student.clone();
            Listed { name, id, slug, hand_in, key }
        });
        ClassList { cases, students: listed.collect() }
    }

    /// Whether what becomes a file's name stays inside its folder.
    pub(crate) fn is_safe(&self) -> bool {
        let is_safe =
            |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        self.students.iter().all(|it| is_safe(&it.slug) && is_safe(&it.key))
    }

    pub(crate) fn absent_from<'a>(&'a self, other: &ClassList) -> impl Iterator<Item = &'a Listed> {
        self.students.iter().filter(|own| !other.students.iter().any(|it| it.is_same_student(own)))
    }

    /// The names of those who are in the other list too, with other work.
    pub(crate) fn changed_in(&self, other: &ClassList) -> Vec<String> {
        let is_changed = |own: &&Listed| {
            other.students.iter().any(|it| it.is_same_student(own) && it.key != own.key)
        };
        self.students.iter().filter(is_changed).map(|it| it.name.clone()).collect()
    }

    /// These students, and the earlier ones who are not among them. Those keep their names and pages.
    pub(crate) fn joined_to(self, earlier: ClassList) -> ClassList {
        let mut students: Vec<Listed> = earlier.absent_from(&self).cloned().collect();
        if students.is_empty() {
            return self;
        }
        for mut listed in self.students {
            if let Some(before) = earlier.students.iter().find(|it| it.is_same_student(&listed)) {
                listed.slug.clone_from(&before.slug);
                if listed.id.is_empty() {
                    (listed.id, listed.hand_in) = (before.id.clone(), before.hand_in.clone());
                }
            }
            let (name, slug) = (listed.name.clone(), listed.slug.clone());
            let (mut names, mut slugs) = (2.., 2..);
            while students.iter().any(|it| it.name == listed.name) {
                listed.name = format!("{name} ({})", names.next().unwrap_or_default());
            }
            // Some file systems ignore case.
            while students.iter().any(|it| it.slug.eq_ignore_ascii_case(&listed.slug)) {
                listed.slug = format!("{slug}-{}", slugs.next().unwrap_or_default());
            }
            students.push(listed);
        }
        students.sort_by_cached_key(|it| (it.name.to_lowercase(), it.name.clone()));
        ClassList { cases: self.cases, students }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list(students: &[[&str; 4]]) -> ClassList {
        let listed = |fields: &[&str; 4]| {
            let [name, id, slug, key] = fields.map(str::to_owned);
            Listed { name, id, slug, hand_in: HandIn::default(), key }
        };
        ClassList { cases: String::new(), students: students.iter().map(listed).collect() }
    }

    #[test]
    fn a_namesake_is_added_and_a_resubmission_replaces() {
        let earlier = list(&[["Ada", "1", "ada", "old"], ["Bo", "2", "bo", "old"]]);
        let late = list(&[["Ada", "3", "ada", "new"], ["Bo", "", "bo", "new"]]);
        let all = [
            ["Ada", "1", "ada", "old"],
            ["Ada (2)", "3", "ada-2", "new"],
            ["Bo", "2", "bo", "new"],
        ];
        assert!(late.joined_to(earlier) == list(&all));
    }
}
