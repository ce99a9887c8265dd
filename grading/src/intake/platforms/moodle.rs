//! Moodle's "Download all submissions", as `mod/assign/classes/downloader.php` names the entries:
//!
//! ```text
//! WHO_assignsubmission_KIND/FILE      WHO_assignsubmission_KIND_FILE, with folders turned off
//! ```
//!
//! `WHO` is `Name_123` for a participant, `Name_7` for a group, and a bare name for the default
//! group. Moodle turns a name's own underscores into blanks. Older releases end a folder with `_`.

use super::label::{Label, is_number};

pub(super) fn label(entry: &str) -> Option<Label<'_>> {
    let (who, what) = entry.split_once("_assignsubmission_")?;
    let (student, id) = who.rsplit_once('_').filter(|(_, id)| is_number(id)).unwrap_or((who, ""));
    let file = match what.strip_prefix("file") {
        Some(file) => file.strip_prefix('_').unwrap_or(file),
        None => what,
    };
    Some(Label { student, id, file: file.to_owned(), ..Label::default() })
}
