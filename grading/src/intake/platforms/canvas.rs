//! Canvas's "Download Submissions", as its `lib/content_zipper.rb` names the entries:
//!
//! ```text
//! NAME_[LATE_]USER_UPLOAD_FILE      NAME_[LATE_]USER_text.html      NAME_[LATE_]USER_link.html
//! [LATE_]anon_CODE_UPLOAD_FILE      and so on, where grading is anonymous
//! ```
//!
//! `NAME` is a student's or a group's, and may have underscores. Canvas takes `_123_` out of it, so
//! the first number is the user's, unless the name itself ends in one, as `team_1` does.

use super::label::{Certainty, Label, is_number};

/// No Canvas that is in use has an upload with a shorter id, and a date's parts are this short.
const SHORTEST_UPLOAD: usize = 3;
/// A longer number before two others is a user's id, and no group's number.
const LONGEST_GROUP_NUMBER: usize = 2;

pub(super) fn label(entry: &str) -> Option<Label<'_>> {
    let unmarked = entry.strip_prefix("LATE_").unwrap_or(entry);
    if let Some((code, rest)) = unmarked.strip_prefix("anon_").and_then(|it| it.split_once('_')) {
        let (student, is_late) = (&unmarked[.."anon_".len() + code.len()], unmarked != entry);
        if let Some(label) = handed_in(rest) {
            return Some(Label { student, id: code, is_late, ..label });
        }
    }
    let mut readings = entry.match_indices('_').filter_map(|(at, _)| {
        let (id, rest) = entry[at + 1..].split_once('_').filter(|(id, _)| is_number(id))?;
        let name = &entry[..at];
        let late = name.strip_suffix("_LATE").or(name.strip_suffix("_late"));
        Some(Label {
            student: late.unwrap_or(name),
            id,
            is_late: late.is_some(),
            ..handed_in(rest)?
        })
    });
    let first = readings.next()?;
    let is_next = |second: &Label<'_>| second.student == format!("{}_{}", first.student, first.id);
    Some(match readings.next().filter(is_next).filter(|it| it.certainty == Certainty::Sure) {
        Some(second) if first.id.len() <= LONGEST_GROUP_NUMBER => {
            Label { certainty: Certainty::Guessed, ..second }
        }
        _ => first,
    })
}

/// Reads what follows the user's id.
fn handed_in(rest: &str) -> Option<Label<'static>> {
    if matches!(rest, "text.html" | "link.html") {
        return Some(Label { file: rest.to_owned(), ..Label::default() });
    }
    let (upload, file) = rest.split_once('_').filter(|(upload, _)| is_number(upload))?;
    let certainty = if upload.len() < SHORTEST_UPLOAD { Certainty::Weak } else { Certainty::Sure };
    Some(Label { file: first_name(file), certainty, ..Label::default() })
}

/// A file that is handed in again gets `-1`, `-2` and so on before its last extension.
fn first_name(file: &str) -> String {
    let (stem, extension) = file.split_at(file.rfind('.').unwrap_or(file.len()));
    match stem.rsplit_once('-') {
        Some((first, copy)) if is_number(copy) && !first.is_empty() => {
            format!("{first}{extension}")
        }
        _ => file.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_name_is_read() {
        for (entry, expected) in [
            ("doejo_11_9001_main.ml", ("doejo", "11", false, "main.ml")),
            ("doejo_LATE_11_9001_main-2.ml", ("doejo", "11", true, "main.ml")),
            ("doe--jo_late_11_9001_Makefile-1", ("doe--jo", "11", true, "Makefile")),
            ("doejo_11_9001_p.tar-1.gz", ("doejo", "11", false, "p.tar.gz")),
            ("doejo_11_9001_01_main.ml", ("doejo", "11", false, "01_main.ml")),
            ("doejo_101_9001_20240117_main.ml", ("doejo", "101", false, "20240117_main.ml")),
            ("doejo_11_text.html", ("doejo", "11", false, "text.html")),
            ("doejo_LATE_11_link.html", ("doejo", "11", true, "link.html")),
            ("team_red_104_9005_a_b.ml", ("team_red", "104", false, "a_b.ml")),
            ("team_1_104_9005_a.ml", ("team_1", "104", false, "a.ml")),
            ("team_1_LATE_104_9005_a.ml", ("team_1", "104", true, "a.ml")),
            ("team_1_104_text.html", ("team_1", "104", false, "text.html")),
            ("42_104_9005_a.ml", ("42", "104", false, "a.ml")),
            ("anon_aB3xZ_9001_a.ml", ("anon_aB3xZ", "aB3xZ", false, "a.ml")),
            ("LATE_anon_12345_text.html", ("anon_12345", "12345", true, "text.html")),
        ] {
            let read = label(entry).unwrap();
            assert_eq!((read.student, read.id, read.is_late, &*read.file), expected, "{entry}");
        }
        assert_eq!(label("notes_2024_01_draft.ml").unwrap().certainty, Certainty::Weak);
        assert_eq!(label("interp_01.ml"), None);
    }
}
