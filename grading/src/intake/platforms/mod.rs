//! How learning platforms lay out the submissions of a class.
//!
//! Each entry is read by its own name. One that does not fit is handed back, and takes nothing from
//! the others.

mod canvas;
mod gradescope;
mod label;
mod moodle;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use self::label::{Certainty, Label};
use crate::intake::folders::file_name;
use crate::intake::student::{Platform, Student, Work};

/// How much a folder's entries look like a platform's export.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Likeness {
    Export(Platform),
    /// Too few entries are labelled for an export, and too many for chance: one of each kind.
    Doubtful {
        labelled: String,
        other: String,
    },
    /// One entry among many has a label of Canvas's, as when a student hands in an earlier download.
    Slight,
    None,
}

pub(super) fn likeness(names: &[String]) -> Likeness {
    if names.len() > 1 && names.iter().any(|name| name == gradescope::METADATA) {
        return Likeness::Export(Platform::Gradescope);
    }
    if names.iter().any(|name| moodle::label(name).is_some()) {
        return Likeness::Export(Platform::Moodle);
    }
    let sure = |name| canvas::label(name).filter(|label| label.certainty != Certainty::Weak);
    let (labelled, others): (Vec<&String>, Vec<_>) =
        names.iter().partition(|it| sure(it).is_some());
    let students: BTreeSet<_> = labelled.iter().filter_map(|it| sure(it)).map(|it| it.id).collect();
    match students.len() {
        0 => Likeness::None,
        _ if labelled.len() >= others.len() => Likeness::Export(Platform::Canvas),
        1 => Likeness::Slight,
        _ => Likeness::Doubtful { labelled: labelled[0].clone(), other: others[0].clone() },
    }
}

/// The students in an export, and the entries that are nobody's.
pub(super) fn students(
    platform: Platform,
    entries: Vec<PathBuf>,
    notes: &mut Vec<String>,
) -> (Vec<Student>, Vec<PathBuf>) {
    let label: fn(&str) -> Option<Label<'_>> = match platform {
        Platform::Gradescope => return (gradescope::students(&entries, notes), Vec::new()),
        Platform::Canvas => canvas::label,
        Platform::Moodle => moodle::label,
    };
    let mut hand_ins: BTreeMap<(String, String), (bool, Vec<_>)> = BTreeMap::new();
    let (mut odd, mut guesses) = (Vec::new(), Vec::new());
    for path in entries {
        let entry = file_name(&path);
        let Some(Label { student, id, is_late, mut file, certainty }) = label(&entry) else {
            odd.push(path);
            continue;
        };
        if certainty == Certainty::Guessed {
            guesses.push(format!("`{entry}` is read as the work of `{student}`, with the id {id}"));
        }
        let name = if student.is_empty() { id } else { student };
        let (any_is_late, own): &mut (_, Vec<(String, PathBuf)>) =
            hand_ins.entry((name.to_owned(), id.to_owned())).or_default();
        let is_unusable = file.starts_with('.') || (file.is_empty() && !path.is_dir());
        if is_unusable || own.iter().any(|(taken, _)| *taken == file) {
            file.clone_from(&entry);
        }
        *any_is_late |= is_late;
        own.push((file, path));
    }
    notes.extend(guesses.first().map(|first| match guesses.len() {
        1 => first.clone(),
        count => format!("{first}, and {} more likewise", count - 1),
    }));
    let students = hand_ins.into_iter().map(|((name, id), (is_late, mut files))| {
        let work = match files.iter().position(|(file, _)| file.is_empty()) {
            Some(whole) => Work::Path(files.swap_remove(whole).1),
            None => Work::Files(files),
        };
        let mut student = Student::new(&name, &id, work);
        (student.hand_in.platform, student.hand_in.is_late) = (Some(platform), is_late);
        student
    });
    (students.collect(), odd)
}
