//! A submission with the course's skeleton laid around it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::adapter::Adapter;
use crate::sources::candidates::{Candidate, Start};
use crate::sources::gather::{Source, Sources, differ};
use crate::sources::skeleton::{is_editable, places_to_fill};

/// A note names this many files, and counts the others.
const MOST_NAMED: usize = 5;

pub(crate) struct ProjectFile<'a> {
    pub text: &'a [u8],
    pub is_executable: bool,
}

/// The tree of files that is built. Its paths are relative to its own folder.
pub(crate) struct Project<'a> {
    pub files: BTreeMap<PathBuf, ProjectFile<'a>>,
    /// Where the top of the skeleton is, and where commands run.
    pub root: PathBuf,
    pub entry: Option<PathBuf>,
    /// What the student and the teacher should know. No note quotes a file.
    pub notes: Vec<String>,
}

impl<'a> Project<'a> {
    pub(crate) fn new(adapter: &'a Adapter, sources: &'a Sources, taken: &Candidate<'a>) -> Self {
        // A skeleton that fits inside the submission is laid there, and nothing is left out.
        let is_inside = taken.fit.course.as_os_str().is_empty();
        let root = if is_inside { taken.fit.own.clone() } else { PathBuf::new() };
        let laid = |source: &Source| match is_inside {
            true => Some(source.path.clone()),
            false => Some(taken.fit.course.join(source.path.strip_prefix(&taken.fit.own).ok()?)),
        };
        let mut own: BTreeMap<PathBuf, &Source> = BTreeMap::new();
        // Of `a.ml` and `a.ml.txt`, the first is kept, unless the other is taken.
        let mut add = |source| _ = laid(source).map(|path| own.entry(path).or_insert(source));
        if let Start::Own(source) = taken.start {
            add(source);
        }
        sources.files.iter().for_each(add);
        gather_loose_files(adapter, &root, taken, &mut own);

        let entry = match taken.start {
            Start::Own(source) => place_of(source, &own),
            Start::Course(path) => Some(root.join(path)),
            Start::Commands => {
                sources.named.as_ref().and_then(|_| place_of(&sources.files[0], &own))
            }
        };
        let file = |text: &'a [u8], is_executable: bool| ProjectFile {
            text,
            is_executable: is_executable || text.starts_with(b"#!"),
        };
        let mut files: BTreeMap<_, _> =
            own.iter().map(|(path, it)| (path.clone(), file(&it.text, it.is_executable))).collect();
        let (mut replaced, mut absent) = (Vec::new(), Vec::new());
        for (path, text) in adapter.skeleton() {
            let place = root.join(path);
            let is_listed = !adapter.editable().is_empty();
            let is_entry = Some(&place) == entry.as_ref();
            match (own.get(&place), is_editable(adapter, path) || (is_entry && !is_listed)) {
                (Some(_), true) => continue,
                (Some(copy), false) if differ(&copy.text, text) => replaced.push(&*copy.given),
                (None, true) if is_listed || is_entry => absent.push(path.as_path()),
                _ => {}
            }
            files.insert(place, file(text, false));
        }
        let notes = [
            ("The course's own version replaced the altered", replaced),
            ("The course's version was used for the missing", absent),
        ];
        let notes = notes.iter().filter(|(_, paths)| !paths.is_empty());
        let notes = notes.map(|(what, paths)| format!("{what} {}.", list(paths))).collect();
        Project { files, root, entry, notes }
    }
}

fn place_of(source: &Source, own: &BTreeMap<PathBuf, &Source>) -> Option<PathBuf> {
    own.iter().find(|(_, it)| it.given == source.given).map(|(path, _)| path.clone())
}

/// A platform that takes files one by one keeps no folders. So a file at the top of the submission
/// goes to the one empty place that has its name.
fn gather_loose_files(
    adapter: &Adapter,
    root: &Path,
    taken: &Candidate<'_>,
    own: &mut BTreeMap<PathBuf, &Source>,
) {
    let mut places = places_to_fill(adapter);
    let is_loose = own.values().all(|source| source.path.parent() == Some(&taken.fit.own));
    // Where the folders were kept, a namesake of one of the course's files is the student's own.
    places.extend(adapter.skeleton().keys().map(PathBuf::as_path).filter(|_| is_loose));
    places.sort();
    places.dedup();
    let is_at_top = |source: &Source| source.path.parent() == Some(&taken.fit.own);
    let at_top = own.iter().filter(|(_, source)| is_at_top(source)).map(|(path, _)| path.clone());
    for path in at_top.collect::<Vec<_>>() {
        let namesakes = places.iter().filter(|place| place.file_name() == path.file_name());
        if let [place] = namesakes.collect::<Vec<_>>()[..]
            && (is_editable(adapter, place) || taken.fit.votes > 0)
            && !own.contains_key(&root.join(place))
            && let Some(source) = own.remove(&path)
        {
            own.insert(root.join(place), source);
        }
    }
}

/// `a`, `a and b`, or `a, b, … and 3 more`.
pub(crate) fn list(paths: &[impl AsRef<Path>]) -> String {
    let named = paths.iter().take(MOST_NAMED).map(|path| format!("`{}`", path.as_ref().display()));
    let mut parts: Vec<String> = named.collect();
    parts.extend((paths.len() > MOST_NAMED).then(|| format!("{} more", paths.len() - MOST_NAMED)));
    match parts.split_last() {
        Some((last, before @ [_, ..])) => format!("{} and {last}", before.join(", ")),
        _ => parts.concat(),
    }
}
