//! Finds how a submission and the skeleton lie against each other.
//!
//! A student may hand in the project's folder, a repository that has it some folders down beside
//! other assignments, one folder of it, or loose files. So each file that is a copy of one of the
//! skeleton's, or has the name of one that students write, votes for every pair of folders that
//! would lay the two on each other, and the pair with most votes is taken.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use crate::adapter::Adapter;
use crate::sources::gather::Sources;
use crate::sources::skeleton::places_to_fill;

/// What a file that is the same as the skeleton's counts for. One that shares under half of its
/// lines is only a namesake, and counts for nothing.
const WHOLE_VOTE: usize = 100;

/// A folder of the submission, and the folder of the skeleton that it is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fit {
    pub own: PathBuf,
    pub course: PathBuf,
    pub votes: usize,
}

pub(super) struct Ballot<'a> {
    adapter: &'a Adapter,
    places: Vec<&'a Path>,
    votes: BTreeMap<(&'a Path, &'a Path), usize>,
}

impl<'a> Ballot<'a> {
    pub(super) fn count(adapter: &'a Adapter, sources: &'a Sources) -> Ballot<'a> {
        let (places, mut votes) = (places_to_fill(adapter), BTreeMap::new());
        for source in &sources.files {
            let is_namesake = |path: &Path| path.file_name() == source.path.file_name();
            let copies = (adapter.skeleton().iter())
                .filter(|(path, _)| is_namesake(path) && !places.contains(&path.as_path()))
                .map(|(path, text)| (path.as_path(), likeness(text, &source.text)));
            let filled = places.iter().filter(|path| is_namesake(path)).map(|it| (*it, WHOLE_VOTE));
            for (path, vote) in copies.chain(filled).filter(|(_, vote)| 2 * vote >= WHOLE_VOTE) {
                let pairs = source.path.ancestors().zip(path.ancestors());
                let alike = pairs.take_while(|(own, course)| own.file_name() == course.file_name());
                for folders in alike.filter_map(|(own, course)| own.parent().zip(course.parent())) {
                    *votes.entry(folders).or_default() += vote;
                }
            }
        }
        Ballot { adapter, places, votes }
    }

    /// The best fit under which the entry's file is inside the project, if any file has voted.
    pub(super) fn winner(&self, entry: Option<&Path>) -> Option<Fit> {
        let fits = self.votes.iter().filter_map(|(&(own, course), &votes)| {
            let place = match entry {
                Some(entry) => Some(course.join(entry.strip_prefix(own).ok()?)),
                None => None,
            };
            // Of loose files, the others are moved to their places, so the entry's own place counts
            // for more than any two of theirs.
            let is_in_place = place.is_some_and(|place| self.places.contains(&place.as_path()));
            let votes = votes + usize::from(is_in_place) * 2 * WHOLE_VOTE;
            Some(Fit { own: own.to_owned(), course: course.to_owned(), votes })
        });
        fits.min_by_key(|fit| (Reverse(fit.votes), fit.own.components().count()))
    }

    /// With no votes, the skeleton goes beside the entry's file, or as far above it as it has the
    /// same folders.
    pub(super) fn around(&self, entry: &Path) -> Fit {
        let home = entry.parent().unwrap_or(Path::new(""));
        let has_folders = |above: &&Path| {
            let inner = home.strip_prefix(above).unwrap_or(home);
            self.adapter.skeleton().keys().any(|path| path.starts_with(inner))
        };
        let own = home.ancestors().filter(has_folders).last().unwrap_or(home);
        Fit { own: own.to_owned(), ..Fit::default() }
    }
}

/// The share of the course's lines that the student's file has, out of [`WHOLE_VOTE`].
fn likeness(course: &[u8], own: &[u8]) -> usize {
    fn lines(text: &[u8]) -> HashSet<&[u8]> {
        let lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        lines.filter(|line| !line.is_empty()).collect()
    }
    let course = lines(course);
    WHOLE_VOTE * course.intersection(&lines(own)).count() / course.len().max(1)
}
