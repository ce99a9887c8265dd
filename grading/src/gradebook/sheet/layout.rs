//! Where a sheet has its students, and the column for their grades.
//!
//! Canvas's is as its `lib/gradebook_exporter.rb` writes it: columns about the student up to
//! `Section`, then one for each assignment, headed `Title (123)`, and a line of `Points Possible`.
//! Moodle's is as `mod/assign/gradingtable.php` does: an identifier such as `Participant 123`,
//! columns about the student, the grade, and the maximum grade. Its headings are in the teacher's
//! language, so it is known by its shape.

use super::error::SheetError;
use super::table::Table;
use crate::intake::student::Platform;

/// A student's line.
#[derive(Debug)]
pub(super) struct Line {
    pub row: usize,
    pub name: String,
    /// What the sheet's own platform calls them in an export of submissions.
    pub id: String,
    /// The cells that are about them: names, addresses, numbers and, in Moodle, their group.
    pub about: Vec<String>,
}

#[derive(Debug)]
pub(super) struct Layout {
    pub platform: Option<Platform>,
    pub lines: Vec<Line>,
    pub column: usize,
    pub points: f64,
    has_decimal_comma: bool,
}

/// What a kind of sheet says of itself.
struct Shape {
    platform: Option<Platform>,
    lines: Vec<Line>,
    /// The columns that may take grades, each with the cell that gives its full marks.
    columns: Vec<(usize, String)>,
}

impl Layout {
    pub(super) fn of(
        table: &Table,
        column: Option<&str>,
        points: Option<f64>,
    ) -> Result<Layout, SheetError> {
        let (rows, heading) = (&table.rows, &table.rows[0]);
        let shape = canvas(rows).or_else(|| moodle(rows)).unwrap_or_else(|| plain(rows, column));
        let is_meant = |(at, _): &&(usize, String)| {
            let own = heading[*at].trim().to_lowercase();
            column.map(str::to_lowercase).is_none_or(|asked| {
                own == asked || title_and_id(&own).is_some_and(|it| it.0 == asked || it.1 == asked)
            })
        };
        let [(column, full_marks)] = shape.columns.iter().filter(is_meant).collect::<Vec<_>>()[..]
        else {
            let names = shape.columns.iter().map(|(at, _)| heading[*at].clone());
            return Err(SheetError::WhichColumn(names.collect()));
        };
        let points = points.or(number(full_marks).filter(|points| *points > 0.0));
        Ok(Layout {
            points: points.ok_or_else(|| SheetError::NoPoints(heading[*column].clone()))?,
            has_decimal_comma: full_marks.rfind(',') > full_marks.rfind('.'),
            column: *column,
            platform: shape.platform,
            lines: shape.lines,
        })
    }

    /// Rounded down to the two decimals that both platforms keep, so only a flawless score is full.
    pub(super) fn points_for(&self, score: f64) -> String {
        let points = format!("{:.2}", (score * self.points + 1e-6).floor() / 100.0);
        if self.has_decimal_comma { points.replace('.', ",") } else { points }
    }
}

fn canvas(rows: &[Vec<String>]) -> Option<Shape> {
    let heading = &rows[0];
    let id = match heading.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["Student", "ID", ..] => 1,
        ["LastName", "FirstName", "ID", ..] => 2,
        _ => return None,
    };
    let section = heading.iter().position(|name| name == "Section")?;
    let possible = rows.iter().find(|row| row[0].contains("Points Possible"));
    let is_student = |(_, cells): &(usize, &Vec<String>)| !cells[id].trim().is_empty();
    let line = |(row, cells): (usize, &Vec<String>)| Line {
        row,
        name: cells[..id].join(", "),
        id: cells[id].trim().to_owned(),
        about: cells.get(id + 1..section).unwrap_or_default().to_vec(),
    };
    // Totals and a teacher's own columns have no id.
    let columns = (section + 1..heading.len()).filter(|&at| title_and_id(&heading[at]).is_some());
    let columns = columns.map(|at| (at, possible.map(|row| row[at].clone()).unwrap_or_default()));
    Some(Shape {
        platform: Some(Platform::Canvas),
        lines: rows.iter().enumerate().skip(1).filter(is_student).map(line).collect(),
        columns: columns.filter(|(_, points)| !points.contains("read only")).collect(),
    })
}

fn moodle(rows: &[Vec<String>]) -> Option<Shape> {
    let students = &rows[1..];
    let word =
        |cells: &[String]| cells[0].trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let prefix = word(&students[0]);
    let is_identifier = |cells: &Vec<String>| word(cells) == prefix && cells[0] != prefix;
    if prefix.is_empty() || !students.iter().all(is_identifier) {
        return None;
    }
    let is_grade = |&at: &usize| {
        let most = &students[0][at + 1];
        let fits = |cells: &Vec<String>| {
            cells[at + 1] == *most && (cells[at].is_empty() || number(&cells[at]).is_some())
        };
        // A maximum has decimals, which an id number in the column before it would not.
        most.contains(['.', ',']) && number(most).is_some() && students.iter().all(fits)
    };
    let named = rows[0].iter().position(|name| name == "Grade").filter(|at| at + 1 < rows[0].len());
    let grade = named.or_else(|| (2..rows[0].len() - 1).rev().find(is_grade))?;
    let line = |(row, cells): (usize, &Vec<String>)| Line {
        row,
        // Where marking is blind, the identifier is the only name.
        name: format!("{} ({})", cells[1], cells[0]),
        id: cells[0][prefix.len()..].to_owned(),
        about: [&prefix].into_iter().chain(&cells[1..grade]).cloned().collect(),
    };
    Some(Shape {
        platform: Some(Platform::Moodle),
        lines: rows.iter().enumerate().skip(1).map(line).collect(),
        columns: vec![(grade, students[0][grade + 1].clone())],
    })
}

/// Any other table, whose grades are out of 100.
fn plain(rows: &[Vec<String>], column: Option<&str>) -> Shape {
    let is_grades =
        |at: usize| column.is_some_and(|it| rows[0][at].trim().eq_ignore_ascii_case(it));
    let line = |(row, cells): (usize, &Vec<String>)| {
        let about = cells.iter().enumerate().filter(|(at, _)| !is_grades(*at));
        let about: Vec<String> = about.map(|(_, cell)| cell.clone()).collect();
        Line { row, name: about[..about.len().min(2)].join(" "), id: String::new(), about }
    };
    Shape {
        platform: None,
        lines: rows.iter().enumerate().skip(1).map(line).collect(),
        columns: (0..rows[0].len()).map(|at| (at, "100".to_owned())).collect(),
    }
}

/// The parts of `Title (123)`.
fn title_and_id(heading: &str) -> Option<(&str, &str)> {
    let (title, id) = heading.strip_suffix(')')?.rsplit_once(" (")?;
    id.parse::<u64>().is_ok().then_some((title, id))
}

/// Both platforms write two decimals, so the last comma or full stop is the decimal sign.
fn number(cell: &str) -> Option<f64> {
    let (whole, part) = cell.trim().rsplit_once(['.', ',']).unwrap_or((cell.trim(), "0"));
    let number = format!("{}.{part}", whole.replace(['.', ',', ' ', '\u{a0}'], "")).parse().ok();
    number.filter(|number: &f64| !whole.is_empty() && number.is_finite())
}
