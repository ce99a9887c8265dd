//! Fills in the sheet that a teacher exported from a gradebook, so that it imports as it is.
//!
//! Only cells of the one column change. A score goes on a line only if that line is surely the
//! student's: a blank is mended in a minute, and someone else's grade may never be noticed. Whoever
//! is left out, on either side, is named.

pub(crate) mod error;
mod layout;
mod matching;
mod table;

use std::collections::BTreeMap;
use std::path::Path;

use self::error::SheetError;
use self::layout::Layout;
use self::table::Table;
use crate::intake::student::{HandIn, Platform};

/// A note names this many students, and counts the others.
const MOST_NAMED: usize = 12;

/// A student's result, as a gradebook needs it.
#[derive(Clone, Copy, Debug)]
pub struct Mark<'a> {
    /// As in the class's table.
    pub name: &'a str,
    /// What their platform calls them, or nothing.
    pub id: &'a str,
    /// What else it says.
    pub hand_in: &'a HandIn,
    /// From 0 to 100.
    pub score: f64,
}

/// A gradebook's export, with the column to fill in.
#[derive(Debug)]
pub struct Sheet {
    table: Table,
    layout: Layout,
}

/// A sheet with scores in it.
#[derive(Debug)]
pub struct FilledSheet {
    /// The file.
    pub csv: Vec<u8>,
    /// What was filled in, and who was left out.
    pub notes: Vec<String>,
}

impl Sheet {
    /// Reads Canvas's gradebook, Moodle's grading worksheet, or any table with a line for each
    /// student. `column` and `points` are needed only where the sheet does not tell them.
    pub fn read(
        path: &Path,
        column: Option<&str>,
        points: Option<f64>,
    ) -> Result<Sheet, SheetError> {
        let mut table = Table::read(path)?;
        let layout = Layout::of(&table, column, points)?;
        if layout.platform == Some(Platform::Moodle) {
            // Its importer takes nothing else unless it is told to, and older ones cannot be told.
            table.delimiter = b',';
        }
        Ok(Sheet { layout, table })
    }

    /// The sheet with each student's share of the points on their line.
    pub fn fill(&self, marks: &[Mark<'_>]) -> FilledSheet {
        let (layout, mut table) = (&self.layout, self.table.clone());
        let mut claims: BTreeMap<usize, Vec<&Mark<'_>>> = BTreeMap::new();
        let (mut absent, mut doubtful, mut by_name) = (Vec::new(), Vec::new(), Vec::new());
        for mark in marks {
            match matching::lines_of(mark, layout) {
                matching::Found::Nothing => absent.push(mark.name),
                matching::Found::Namesakes => doubtful.push(mark.name),
                matching::Found::Lines { lines, is_by_name } => {
                    by_name.extend(is_by_name.then_some(mark.name));
                    lines.into_iter().for_each(|line| claims.entry(line).or_default().push(mark));
                }
            }
        }
        let (mut filled, mut excused, mut unclaimed, mut late) = (0, vec![], vec![], vec![]);
        for (index, line) in layout.lines.iter().enumerate() {
            let cell = &mut table.rows[line.row][layout.column];
            match claims.get(&index).map_or(&[][..], Vec::as_slice) {
                [] => unclaimed.push(line.name.as_str()),
                [_] if ["EX", "N/A"].iter().any(|it| cell.trim().eq_ignore_ascii_case(it)) => {
                    excused.push(line.name.as_str());
                }
                [mark] => {
                    *cell = layout.points_for(mark.score);
                    late.extend(mark.hand_in.is_late.then_some(line.name.as_str()));
                    filled += 1;
                }
                rivals => doubtful.extend(rivals.iter().map(|mark| mark.name)),
            }
        }
        doubtful.dedup();
        let (heading, points, lines) =
            (&table.rows[0][layout.column], layout.points, layout.lines.len());
        let summary =
            format!("`{heading}` is filled in on {filled} of {lines} lines, out of {points}");
        let lists = [
            ("graded, but not found in the sheet", absent),
            ("not filled in, as two students or two lines fit", doubtful),
            ("matched by name alone", by_name),
            ("left as they were, being excused or not assigned", excused),
            ("left as they were, having no submission here", unclaimed),
            ("late, and given their whole score", late),
        ];
        let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
        let notes = lists.map(|(what, names)| format!("{what}: {}", named(&names)));
        FilledSheet { csv: table.to_bytes(), notes: [summary].into_iter().chain(notes).collect() }
    }
}

fn named(names: &[&str]) -> String {
    let shown = names[..names.len().min(MOST_NAMED)].join("; ");
    match names.len().saturating_sub(MOST_NAMED) {
        0 => shown,
        more => format!("{shown}; and {more} more"),
    }
}
