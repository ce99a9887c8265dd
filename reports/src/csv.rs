//! Grades as CSV, for a spreadsheet or a learning platform.

use rulebench_grading::{Grade, Row};

use crate::standing::number;
use crate::text::one_line;

const COLUMNS: [&str; 7] = ["student", "id", "score", "status", "passed", "cases", "page"];
/// These follow the rules' columns, which scripts may take by number.
const LAST_COLUMNS: [&str; 2] = ["late", "notes"];

/// A row for each student. After the fixed columns comes each part's score, if there are several, and
/// then the share of each rule's points that was earned, from 0 to 100.
pub fn grades(rows: &[Row]) -> Result<Vec<u8>, std::io::Error> {
    // Without a byte-order mark Excel reads a local code page. With one, a script may misread the
    // first heading, so it is there only when it is needed.
    let is_ascii = |row: &Row| row.name.is_ascii() && row.grade.notes().concat().is_ascii();
    let mark = if rows.iter().all(is_ascii) { "" } else { "\u{feff}" };
    let mut table = csv::Writer::from_writer(Vec::from(mark));
    let names = rows.iter().take(1).flat_map(|row| breakdown(&row.grade));
    let names = names.map(|(name, _)| match name.as_str() {
        name if COLUMNS.contains(&name) || LAST_COLUMNS.contains(&name) => format!("rule {name}"),
        name => inert(name),
    });
    table.write_record(
        COLUMNS.map(str::to_owned).into_iter().chain(names).chain(LAST_COLUMNS.map(str::to_owned)),
    )?;
    for Row { name, id, page, grade, hand_in, .. } in rows {
        let fixed = [
            inert(name),
            inert(id),
            number(grade.score),
            grade.state().to_string(),
            grade.passed().to_string(),
            grade.cases().to_string(),
            page.clone(),
        ];
        let shares = breakdown(grade).into_iter().map(|(_, share)| share);
        let late = if hand_in.is_late { "late" } else { "" };
        let last = [late.to_owned(), inert(&grade.notes().join(" "))];
        table.write_record(fixed.into_iter().chain(shares).chain(last))?;
    }
    table.into_inner().map_err(csv::IntoInnerError::into_error)
}

/// The name and the value of each column after the fixed ones.
fn breakdown(grade: &Grade) -> Vec<(String, String)> {
    let parts = grade.parts.iter().filter(|_| grade.parts.len() > 1);
    let rules = grade.credits().map(|(name, credit)| (name, credit.percent().to_string()));
    parts.map(|part| (part.name.clone(), number(part.score))).chain(rules).collect()
}

/// Text that no spreadsheet takes for a formula, even one that splits cells at semicolons.
fn inert(text: &str) -> String {
    let guarded =
        |part: &str| match part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']) {
            true => format!("'{part}"),
            false => part.to_owned(),
        };
    one_line(text).split(';').map(guarded).collect::<Vec<_>>().join(";")
}
