//! The files that may have the entry point, in the order that the manual gives.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;

use crate::adapter::Adapter;
use crate::adapter::entry::{EntryPoint, Evidence};
use crate::sources::fit::{Ballot, Fit};
use crate::sources::gather::{Source, Sources, differ};
use crate::sources::skeleton::{defines_entry, is_editable};

/// What a build starts from.
#[derive(Clone, Debug)]
pub(crate) enum Start<'a> {
    /// One of the student's files.
    Own(&'a Source),
    /// One of the skeleton's.
    Course(&'a Path),
    /// The adapter has commands, and no entry point.
    Commands,
}

#[derive(Clone, Debug)]
pub(crate) struct Candidate<'a> {
    pub start: Start<'a>,
    pub fit: Fit,
    /// Whether only its length, depth or exact name puts it behind the first.
    pub is_close: bool,
    /// Whether it lies beside the first, and only lacks the usual name. The first may be a draft.
    pub is_reserve: bool,
}

impl Candidate<'_> {
    /// Its path as its owner knows it.
    pub(crate) fn shown(&self) -> &Path {
        match self.start {
            Start::Own(source) => &source.given,
            Start::Course(path) => path,
            Start::Commands => Path::new(""),
        }
    }
}

/// How near a file's name is to the usual one. The nearest is least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Name {
    /// But for its case, and a mark such as ` (1)` that a browser gives to a second download.
    Usual,
    ContainsUsual,
    Other,
}

/// The likeliest is first. Of files with the same text, only one is listed.
pub(crate) fn candidates<'a>(adapter: &'a Adapter, sources: &'a Sources) -> Vec<Candidate<'a>> {
    let ballot = Ballot::count(adapter, sources);
    let only = |start| {
        let fit = ballot.winner(None).unwrap_or_else(|| unwrapped(adapter, sources));
        vec![Candidate { start, fit, is_close: true, is_reserve: false }]
    };
    let Some(entry) = adapter.entry() else {
        return if sources.files.is_empty() { Vec::new() } else { only(Start::Commands) };
    };
    if !sources.files.iter().any(|it| adapter.is_source(&it.path)) && sources.named.is_none() {
        return Vec::new();
    }
    let of_course = adapter.skeleton().keys().filter(|path| defines_entry(adapter, path));
    let of_course = of_course.min_by_key(|path| (name_of(entry, path), path.iter().count()));
    let own = ranked(adapter, entry, sources, &ballot);
    match of_course {
        Some(path) if name_of(entry, path) == Name::Usual && !is_editable(adapter, path) => {
            only(Start::Course(path))
        }
        Some(path) if own.first().is_none_or(|(best, _)| *best == Evidence::Possible) => {
            only(Start::Course(path))
        }
        _ => own.into_iter().map(|(_, candidate)| candidate).collect(),
    }
}

fn ranked<'a>(
    adapter: &Adapter,
    entry: &EntryPoint,
    sources: &'a Sources,
    ballot: &Ballot<'_>,
) -> Vec<(Evidence, Candidate<'a>)> {
    let mut found = Vec::new();
    for source in &sources.files {
        let is_named = Some(&source.given) == sources.named.as_ref();
        let name = name_of(entry, &source.path);
        let evidence = match entry.evidence_in(&source.text) {
            Some(_) if !is_named && !adapter.is_source(&source.path) => continue,
            Some(_) if entry.name.is_empty() && (is_named || name == Name::Usual) => {
                Evidence::Defined
            }
            Some(evidence) => evidence,
            None => continue,
        };
        let fit = ballot.winner(Some(&source.path)).unwrap_or_else(|| ballot.around(&source.path));
        let is_starter = adapter.skeleton().values().any(|text| !differ(text, &source.text));
        let standing = (evidence, !is_named, is_starter);
        let folders = Reverse(shared_folders(Path::new(&entry.usual_file), &source.path));
        let order = (Reverse(fit.votes), folders, name, source.path.iter().count());
        found.push((standing, order, source, fit));
    }
    found.sort_by_key(|&(standing, order, source, _)| {
        (standing, order, Reverse(source.text.len()), &source.given)
    });
    let Some(&(best, (_, best_folders, best_name, _), first, ref best_fit)) = found.first() else {
        return Vec::new();
    };
    let mut listed: Vec<(Evidence, Candidate<'a>)> = Vec::new();
    for (place, &(standing, (_, folders, name, _), source, ref fit)) in found.iter().enumerate() {
        let is_repeat = found[..place].iter().any(|(_, _, it, _)| it.text == source.text);
        if (standing.0, standing.1) != (best.0, best.1) || is_repeat {
            continue;
        }
        let is_beside = source.path.parent() == first.path.parent();
        let is_close = standing == best
            && (is_beside || (fit.votes, folders) == (best_fit.votes, best_folders))
            && (name == Name::Other) == (best_name == Name::Other);
        let is_reserve = standing == best && is_beside && !is_close;
        let candidate =
            Candidate { start: Start::Own(source), fit: fit.clone(), is_close, is_reserve };
        listed.push((standing.0, candidate));
    }
    listed
}

/// The folder in which commands run: below those that only wrap the work, unless a command or the
/// skeleton names them.
fn unwrapped(adapter: &Adapter, sources: &Sources) -> Fit {
    let commands = [adapter.build_script(), adapter.run_script()].join(" ");
    let is_named = |folder: &std::ffi::OsStr| {
        let mut words = commands.split(|c: char| c.is_whitespace() || "/;&|=\"'".contains(c));
        words.any(|word| folder == word)
            || adapter.skeleton().keys().any(|it| it.starts_with(folder))
    };
    let mut own = PathBuf::new();
    for folder in sources.files.first().and_then(|it| it.path.parent()).into_iter().flatten() {
        let inner = own.join(folder);
        if is_named(folder) || !sources.files.iter().all(|it| it.path.starts_with(&inner)) {
            break;
        }
        own = inner;
    }
    Fit { own, ..Fit::default() }
}

fn name_of(entry: &EntryPoint, path: &Path) -> Name {
    static COPY_MARK: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"( ?\(\d+\)|-\d+|( -)? copy( \d+)?)+$").expect("the pattern is valid")
    });
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let letters = |name: &str| name.replace(|c: char| !c.is_alphanumeric(), "");
    let (own, usual) = (stem(path), stem(Path::new(&entry.usual_file)));
    if own == usual || COPY_MARK.replace(&own, "") == usual {
        Name::Usual
    } else if letters(&own).contains(&letters(&usual)) {
        Name::ContainsUsual
    } else {
        Name::Other
    }
}

/// How many of the folders directly above two files have the same names.
fn shared_folders(one: &Path, other: &Path) -> usize {
    let pairs = one.iter().rev().zip(other.iter().rev()).skip(1);
    pairs.take_while(|(one, other)| one == other).count()
}
