//! Names for students, and for their files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::intake::archive::{bare_name, is_archive};
use crate::intake::fingerprint::Fingerprint;
use crate::intake::folders::file_name;
use crate::intake::student::Student;

const LONGEST_SLUG: usize = 60;

/// Each path's last part if those all differ. Otherwise, the parts from where the paths first
/// differ, as far as is needed to tell each from the others.
pub(crate) fn names_of_paths(paths: &[PathBuf]) -> Vec<String> {
    let bare = |path: &Path| match path.file_stem() {
        _ if is_archive(path) => bare_name(path),
        Some(stem) if path.is_file() => file_name(stem.as_ref()),
        _ => file_name(path),
    };
    let own: Vec<String> = paths.iter().map(|path| bare(path)).collect();
    if own.iter().collect::<HashSet<_>>().len() == own.len() {
        return own;
    }
    let shared =
        paths[0].ancestors().find(|above| paths.iter().all(|path| path.starts_with(above)));
    let name = |path: &PathBuf| {
        let is_own = |above: &&Path| paths.iter().filter(|it| it.starts_with(above)).count() == 1;
        let telling = path.ancestors().take_while(is_own).last().unwrap_or(path);
        match shared.and_then(|shared| telling.strip_prefix(shared).ok()) {
            Some(name) if name.file_name().is_some() => name.to_string_lossy().into_owned(),
            _ => file_name(path),
        }
    };
    paths.iter().map(name).collect()
}

/// Tells namesakes apart, and gives everyone a slug.
pub(crate) fn make_distinct(students: &mut [Student]) {
    let names: Vec<String> = students.iter().map(|student| student.name.clone()).collect();
    let (mut taken_names, mut taken_slugs) = (HashSet::new(), HashSet::new());
    for student in students {
        let has_namesake = names.iter().filter(|name| **name == student.name).count() > 1;
        if has_namesake && !student.id.is_empty() {
            student.name = format!("{} ({})", student.name, student.id);
        }
        let (name, slug) = (student.name.clone(), slug(&student.name));
        student.slug.clone_from(&slug);
        for copy in 2.. {
            if taken_names.insert(student.name.clone()) {
                break;
            }
            student.name = format!("{name} ({copy})");
        }
        for copy in 2.. {
            // Some file systems ignore case.
            if taken_slugs.insert(student.slug.to_lowercase()) {
                break;
            }
            student.slug = format!("{slug}-{copy}");
        }
    }
}

fn slug(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let mut slug = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    if slug.is_empty() || slug.len() > LONGEST_SLUG || !name.is_ascii() {
        // What is left of such a name may be anyone's.
        slug.truncate(LONGEST_SLUG);
        let digest = Fingerprint::default().with(name).finish();
        slug = format!("{}-{}", if slug.is_empty() { "student" } else { &slug }, &digest[..8]);
    }
    slug
}
