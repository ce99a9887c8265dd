//! Gradescope's "Export Submissions": a folder for each hand-in, and a YAML file that says whose.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rulebench_semantics::input::read_text;
use yaml_rust2::{Yaml, YamlLoader};

use crate::intake::folders::file_name;
use crate::intake::student::{Platform, Student, Work};

pub(super) const METADATA: &str = "submission_metadata.yml";
/// It holds every earlier result of every student.
const METADATA_BYTES: usize = 256 << 20;

/// Each member of a group is a student, with the group's work. A hand-in that the metadata does not
/// describe keeps its folder's name.
pub(super) fn students(entries: &[PathBuf], notes: &mut Vec<String>) -> Vec<Student> {
    let (metadata, folders): (Vec<_>, Vec<_>) =
        entries.iter().partition(|entry| file_name(entry) == METADATA);
    let described = metadata.first().map(|path| read_metadata(path, notes)).unwrap_or_default();
    let mut students = Vec::new();
    for folder in folders {
        let entry = file_name(folder);
        let submitters = described.get(&entry).and_then(|it| it[":submitters"].as_vec());
        let submitters = submitters.filter(|list| !list.is_empty()).map_or_else(
            || {
                notes.push(format!("{METADATA} names nobody for `{entry}`, which keeps that name"));
                &[Yaml::Null][..]
            },
            Vec::as_slice,
        );
        for submitter in submitters {
            let field = |name: &str| match &submitter[name] {
                Yaml::String(text) | Yaml::Real(text) => {
                    Some(text.clone()).filter(|it| !it.is_empty())
                }
                Yaml::Integer(number) => Some(number.to_string()),
                _ => None,
            };
            let name = field(":name").or_else(|| field(":email")).unwrap_or_else(|| entry.clone());
            let id = field(":sid").or_else(|| field(":email")).unwrap_or_default();
            let mut student = Student::new(&name, &id, Work::Path(folder.clone()));
            student.hand_in.platform = Some(Platform::Gradescope);
            student.hand_in.email = field(":email").unwrap_or_default();
            students.push(student);
        }
    }
    students
}

/// What the file says of each folder. If it is damaged, the parts that are whole are still read.
fn read_metadata(path: &Path, notes: &mut Vec<String>) -> BTreeMap<String, Yaml> {
    let text = match read_text(path, METADATA_BYTES) {
        Ok(text) => text,
        Err(error) => {
            notes.push(format!("{METADATA} is damaged: {error}"));
            return BTreeMap::new();
        }
    };
    let documents = YamlLoader::load_from_str(&text).unwrap_or_else(|error| {
        let (line, cause) = (error.marker().line(), error.info());
        notes.push(format!("{METADATA}, line {line}, is damaged: {cause}"));
        let parts = format!("\n{text}").replace("\nsubmission_", "\n\0submission_");
        parts.split('\0').filter_map(whole_part).flatten().collect()
    });
    let pairs = documents.into_iter().filter_map(Yaml::into_hash).flatten();
    pairs.filter_map(|(folder, about)| Some((folder.into_string()?, about))).collect()
}

/// One hand-in's entry or, if that is damaged, its lines up to the end of its submitters.
fn whole_part(part: &str) -> Option<Vec<Yaml>> {
    YamlLoader::load_from_str(part).ok().or_else(|| {
        let start = part.find(":submitters:")?;
        let end = start + part[start..].find("\n  :")?;
        YamlLoader::load_from_str(&part[..end]).ok()
    })
}
