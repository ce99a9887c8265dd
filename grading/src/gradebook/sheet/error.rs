//! Why a gradebook's sheet cannot be filled in.

use rulebench_semantics::input::InputError;

/// Why a gradebook's sheet cannot be filled in.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SheetError {
    /// It is not a text file.
    #[error(transparent)]
    Input(#[from] InputError),
    /// It is a spreadsheet's own file.
    #[error("the sheet is a workbook; export or save it as CSV")]
    Workbook,
    /// It has no heading and students.
    #[error("the sheet is not a table with a heading and a line for each student")]
    NotATable,
    /// A line is longer than the heading, so its cells may be out of place.
    #[error("line {line} of the sheet has {cells} cells, but the heading has {headings}")]
    Ragged {
        /// Counted from 1.
        line: u64,
        /// How many cells it has.
        cells: usize,
        /// How many it should have.
        headings: usize,
    },
    /// No column, or more than one, could be meant.
    #[error("--column must name one of the sheet's columns: {}", .0.join("; "))]
    WhichColumn(Vec<String>),
    /// The sheet does not say what full marks are.
    #[error("the sheet does not say how many points `{0}` is worth; give --points")]
    NoPoints(String),
}
