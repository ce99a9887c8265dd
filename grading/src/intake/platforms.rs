//! How learning platforms lay out the submissions of a class.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rulebench_semantics::input::read_text;
use yaml_rust2::{Yaml, YamlLoader};

use crate::intake::student::{Student, Work};

const GRADESCOPE_METADATA: &str = "submission_metadata.yml";
/// It holds every earlier result of every student.
const METADATA_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Platform {
    Gradescope,
    Canvas,
    Moodle,
}

/// What an entry's name says.
struct Label<'a> {
    student: &'a str,
    id: &'a str,
    /// The name under which it was handed in, or nothing for a student's whole folder.
    file: String,
}

impl Platform {
    /// The platform whose export has these entries at its top.
    pub(crate) fn of(entries: &BTreeSet<String>) -> Option<Platform> {
        let all = |label: fn(&str) -> Option<Label<'_>>| {
            !entries.is_empty() && entries.iter().all(|entry| label(entry).is_some())
        };
        if entries.contains(GRADESCOPE_METADATA) && entries.len() > 1 {
            Some(Platform::Gradescope)
        } else if all(moodle_label) {
            Some(Platform::Moodle)
        } else {
            all(canvas_label).then_some(Platform::Canvas)
        }
    }

    pub(crate) fn students(self, folder: &Path, entries: &BTreeSet<String>) -> Vec<Student> {
        match self {
            Platform::Gradescope => gradescope_students(folder, entries),
            Platform::Canvas => labelled_students(folder, entries, canvas_label),
            Platform::Moodle => labelled_students(folder, entries, moodle_label),
        }
    }
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `Ada Lovelace_123_assignsubmission_file_`, with a file's name after it if there are no folders.
fn moodle_label(entry: &str) -> Option<Label<'_>> {
    let (who, what) = entry.split_once("_assignsubmission_")?;
    let (student, id) = who.rsplit_once('_').filter(|(_, id)| is_number(id))?;
    let file = match what.strip_prefix("file") {
        Some(file) => file.strip_prefix('_').unwrap_or(file),
        None => what,
    };
    Some(Label { student, id, file: file.to_owned() })
}

/// `lovelaceada_LATE_123_4567_main-2.hs`, where `LATE` and the `-2` of a resubmission are optional.
fn canvas_label(entry: &str) -> Option<Label<'_>> {
    let (student, rest) = entry.split_once('_')?;
    let rest = rest.strip_prefix("LATE_").or(rest.strip_prefix("late_")).unwrap_or(rest);
    let (id, rest) = rest.split_once('_').filter(|(id, _)| is_number(id))?;
    // A short number is more likely part of a date in a student's own file name.
    let (_, file) =
        rest.split_once('_').filter(|(upload, _)| is_number(upload) && upload.len() > 2)?;
    let first_name = file.rsplit_once('.').and_then(|(stem, extension)| {
        let (stem, _) = stem.rsplit_once('-').filter(|(_, copy)| is_number(copy))?;
        Some(format!("{stem}.{extension}"))
    });
    Some(Label { student, id, file: first_name.unwrap_or_else(|| file.to_owned()) })
}

fn labelled_students(
    folder: &Path,
    entries: &BTreeSet<String>,
    label: fn(&str) -> Option<Label<'_>>,
) -> Vec<Student> {
    let mut files: BTreeMap<(&str, &str), Vec<(String, PathBuf)>> = BTreeMap::new();
    for entry in entries {
        let Some(Label { student, id, mut file }) = label(entry) else { continue };
        let (own, path) = (files.entry((student, id)).or_default(), folder.join(entry));
        let is_unusable = file.starts_with('.') || (file.is_empty() && !path.is_dir());
        if is_unusable || own.iter().any(|(taken, _)| *taken == file) {
            file.clone_from(entry);
        }
        own.push((file, path));
    }
    let student = |((name, id), mut files): ((&str, &str), Vec<(String, PathBuf)>)| {
        let work = match files.iter().position(|(file, _)| file.is_empty()) {
            Some(whole) => Work::Path(files.swap_remove(whole).1),
            None => Work::Files(files),
        };
        Student::new(name, id, work)
    };
    files.into_iter().map(student).collect()
}

/// A submission that the metadata does not describe keeps its folder's name.
fn gradescope_students(folder: &Path, entries: &BTreeSet<String>) -> Vec<Student> {
    let text = read_text(&folder.join(GRADESCOPE_METADATA), METADATA_BYTES).unwrap_or_default();
    let metadata = YamlLoader::load_from_str(&text).ok().and_then(|mut documents| documents.pop());
    let metadata = metadata.unwrap_or(Yaml::Null);
    let student = |entry: &String| {
        let submitters = metadata[entry.as_str()][":submitters"].as_vec();
        let joined = |field: &str| {
            let values = submitters.into_iter().flatten().filter_map(|one| match &one[field] {
                Yaml::String(text) | Yaml::Real(text) => Some(text.clone()),
                Yaml::Integer(number) => Some(number.to_string()),
                _ => None,
            });
            Some(values.collect::<Vec<_>>().join(" & ")).filter(|text| !text.is_empty())
        };
        let name = joined(":name").unwrap_or_else(|| entry.clone());
        let id = joined(":sid").or_else(|| joined(":email")).unwrap_or_default();
        Student::new(&name, &id, Work::Path(folder.join(entry)))
    };
    entries.iter().filter(|entry| *entry != GRADESCOPE_METADATA).map(student).collect()
}
