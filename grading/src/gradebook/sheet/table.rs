//! A CSV file, as a platform or a spreadsheet wrote it.

use std::path::Path;

use rulebench_semantics::input::read_text;

use super::error::SheetError;

const MOST_BYTES: usize = 64 << 20;

#[derive(Clone, Debug)]
pub(super) struct Table {
    /// The heading is first, and all are as long as it.
    pub rows: Vec<Vec<String>>,
    pub delimiter: u8,
}

impl Table {
    pub(super) fn read(path: &Path) -> Result<Table, SheetError> {
        let is_workbook = |own| ["xlsx", "xls", "ods", "numbers"].iter().any(|it| own == *it);
        if path.extension().is_some_and(is_workbook) {
            return Err(SheetError::Workbook);
        }
        let text = read_text(path, MOST_BYTES)?;
        // Excel reads such a first line as an order, and no gradebook does.
        let text = text.strip_prefix("sep=").and_then(|it| it.get(1..)).unwrap_or(&text);
        let reader = |delimiter| {
            let mut builder = csv::ReaderBuilder::new();
            builder.has_headers(false).flexible(true).delimiter(delimiter);
            let records = builder.from_reader(text.as_bytes()).into_records().flatten();
            records.filter(|record| record.iter().any(|cell| !cell.trim().is_empty()))
        };
        let width = |delimiter: &u8| reader(*delimiter).next().map_or(0, |heading| heading.len());
        let delimiter = [b'\t', b';', b','].into_iter().max_by_key(width).unwrap_or(b',');
        let (headings, mut rows) = (width(&delimiter), Vec::new());
        for record in reader(delimiter) {
            if record.iter().skip(headings).any(|cell| !cell.trim().is_empty()) {
                let line = record.position().map_or(0, csv::Position::line);
                return Err(SheetError::Ragged { line, cells: record.len(), headings });
            }
            let mut row: Vec<String> = record.iter().map(str::to_owned).collect();
            row.resize(headings, String::new());
            rows.push(row);
        }
        if headings < 2 || rows.len() < 2 {
            return Err(SheetError::NotATable);
        }
        // Canvas takes no tabs.
        Ok(Table { rows, delimiter: if delimiter == b'\t' { b',' } else { delimiter } })
    }

    /// UTF-8, with the byte-order mark without which Excel garbles accents. Canvas's importer
    /// compares the heading `LastName` exactly, so that one goes without.
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let is_ascii = self.rows.iter().flatten().all(|cell| cell.is_ascii());
        let mark = if is_ascii || self.rows[0][0] == "LastName" { "" } else { "\u{feff}" };
        let mut writer =
            csv::WriterBuilder::new().delimiter(self.delimiter).from_writer(Vec::from(mark));
        // Writing fails only if the writer does, and this one is in memory.
        self.rows.iter().for_each(|row| _ = writer.write_record(row));
        writer.into_inner().unwrap_or_default()
    }
}
