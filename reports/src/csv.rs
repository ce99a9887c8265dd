//! Grades as CSV, for a spreadsheet or a learning platform.

use rulebench_grading::Row;

use crate::text::one_line;

const COLUMNS: [&str; 7] = ["student", "id", "score", "status", "passed", "cases", "page"];

/// A row for each student. After the fixed columns comes each rule's credit, from 0 to 100.
pub fn grades(rows: &[Row]) -> Result<Vec<u8>, std::io::Error> {
    let mut table = csv::Writer::from_writer(Vec::new());
    let rules = rows.iter().take(1).flat_map(|row| &row.grade.credits);
    let rules = rules.map(|credit| match credit.name.as_str() {
        name if COLUMNS.contains(&name) => format!("rule {name}"),
        name => inert(name),
    });
    table.write_record(COLUMNS.map(str::to_owned).into_iter().chain(rules))?;
    for Row { name, id, page, grade, .. } in rows {
        let fixed = [
            inert(name),
            inert(id),
            format!("{:.1}", grade.score),
            grade.state.to_string(),
            grade.passed.to_string(),
            grade.cases.to_string(),
            page.clone(),
        ];
        let credits = grade.credits.iter().map(|credit| credit.percent().to_string());
        table.write_record(fixed.into_iter().chain(credits))?;
    }
    table.into_inner().map_err(csv::IntoInnerError::into_error)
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
