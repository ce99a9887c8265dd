//! Finds a student's line in a sheet.

use unicode_normalization::UnicodeNormalization;

use super::Mark;
use super::layout::{Layout, Line};
use crate::intake::student::Platform;

pub(super) enum Found {
    Nothing,
    Namesakes,
    /// Places in the layout's `lines`. There are several only for a group.
    Lines {
        lines: Vec<usize>,
        is_by_name: bool,
    },
}

pub(super) fn lines_of(mark: &Mark<'_>, layout: &Layout) -> Found {
    let those = |fits: &dyn Fn(&Line) -> bool| -> Vec<usize> {
        (0..layout.lines.len()).filter(|&at| fits(&layout.lines[at])).collect()
    };
    let one_of = |lines: Vec<usize>, is_by_name| match lines.len() {
        0 => Found::Nothing,
        1 => Found::Lines { lines, is_by_name },
        _ => Found::Namesakes,
    };
    // Namesakes have their ids after their names.
    let name = mark.name.strip_suffix(&format!(" ({})", mark.id)).unwrap_or(mark.name);
    match mark.hand_in.platform.filter(|own| Some(*own) == layout.platform) {
        Some(Platform::Canvas) => one_of(those(&|line| line.id == mark.id), false),
        // A group's id may also be some participant's, so an id counts only with the name.
        Some(Platform::Moodle) => {
            let is_name = |cell: &String| {
                !letters(cell).is_empty() && letters(name).ends_with(&letters(cell))
            };
            let own = those(&|line| line.id == mark.id && line.about.iter().take(2).any(is_name));
            let is_group =
                |cell: &String| !letters(cell).is_empty() && letters(cell) == letters(name);
            let members = those(&|line| line.about.iter().skip(2).any(is_group));
            match (own.is_empty(), members.is_empty()) {
                (true, false) => Found::Lines { lines: members, is_by_name: false },
                _ => one_of(own, false),
            }
        }
        _ => {
            // Only Gradescope's ids are the school's own, which another platform may know.
            let number =
                Some(mark.id).filter(|_| mark.hand_in.platform == Some(Platform::Gradescope));
            let email = mark.hand_in.email.as_str();
            let login = email.split('@').next().unwrap_or_default();
            let keys = [number.unwrap_or_default(), email, login];
            let with_key = |key: &str| {
                those(&|line| line.about.iter().any(|cell| cell.trim().eq_ignore_ascii_case(key)))
            };
            let mut keyed = keys.into_iter().filter(|key| !key.is_empty()).map(with_key);
            if let Some(lines) = keyed.find(|lines| !lines.is_empty()) {
                return one_of(lines, false);
            }
            let is_named = |line: &Line| {
                let logins = line.about.iter().filter_map(|cell| Some(cell.split_once('@')?.0));
                let cells = line.about.iter().map(String::as_str).chain(logins);
                cells.chain([line.name.as_str()]).any(|cell| words(cell) == words(name))
            };
            one_of(those(&|line| !words(name).is_empty() && is_named(line)), true)
        }
    }
}

/// Platforms drop a name's punctuation when they make a file's name of it.
fn letters(name: &str) -> String {
    name.nfc().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// In order, so that `Lovelace, Ada` is `ada_lovelace`.
fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = name.split([' ', ',', '_', '-', '.']).map(letters).collect();
    words.retain(|word| !word.is_empty());
    words.sort();
    words
}
