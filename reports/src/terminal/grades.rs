//! A class's grades as a table.

use rulebench_grading::{Row, State};

use super::{BAD, FAINT, GOOD, STRONG, paint, visible};
use crate::standing::losses;

const MOST_LOSSES_NAMED: usize = 5;
const WIDEST_NAME: usize = 40;

/// A line for each student, with the rules that cost them most.
pub fn grades(rows: &[Row]) -> String {
    let widths = rows.iter().map(|row| visible(&row.name).chars().count());
    let width = widths.max().unwrap_or(0).clamp("student".len(), WIDEST_NAME);
    let heading = format!("{:width$}  score   passed  lost credit on", "student");
    let line = |Row { name, grade, .. }: &Row| {
        let lost = losses(grade);
        let named = lost.iter().take(MOST_LOSSES_NAMED).map(|credit| visible(&credit.name));
        let mut remark = named.collect::<Vec<_>>().join(", ");
        if lost.len() > MOST_LOSSES_NAMED {
            remark += &format!(" and {} more", lost.len() - MOST_LOSSES_NAMED);
        }
        let state = paint(BAD, &format!("({})", grade.state));
        let remark = match grade.state {
            State::Graded => remark,
            other if other.has_run() => format!("{state} {remark}"),
            _ => state,
        };
        let style = if grade.passed == grade.cases { GOOD } else { STRONG };
        let score = paint(style, &format!("{:5.1}", grade.score));
        let passed = format!("{}/{}", grade.passed, grade.cases);
        format!("{:width$}  {score}  {passed:>7}  {remark}", visible(name)).trim_end().to_owned()
            + "\n"
    };
    paint(FAINT, &heading) + "\n" + &rows.iter().map(line).collect::<String>()
}
