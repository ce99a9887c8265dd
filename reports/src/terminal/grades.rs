//! A class's grades as a table.

use rulebench_corpus::Points;
use rulebench_grading::Row;

use super::{BAD, FAINT, GOOD, STRONG, paint, visible};
use crate::standing::{costliest_faults, costliest_rules, trouble};

const MOST_LOSSES_NAMED: usize = 4;
const WIDEST_NAME: usize = 40;

/// A line for each student, with what cost them most.
pub fn grades(rows: &[Row]) -> String {
    let widths = rows.iter().map(|row| visible(&row.name).chars().count());
    let width = widths.max().unwrap_or(0).clamp("student".len(), WIDEST_NAME);
    let heading = format!("{:width$}   score   passed  lost most on", "student");
    let line = |Row { name, grade, .. }: &Row| {
        // Right rules lose points to a fault too, so they are named only if no fault is.
        let faults = Some(costliest_faults(grade)).filter(|faults| !faults.is_empty());
        let lost = faults.unwrap_or_else(|| costliest_rules(grade));
        let named = lost.iter().take(MOST_LOSSES_NAMED).map(|name| visible(name));
        let mut remark = named.collect::<Vec<_>>().join(", ");
        if lost.len() > MOST_LOSSES_NAMED {
            remark += &format!(" and {} more", lost.len() - MOST_LOSSES_NAMED);
        }
        if let Some(state) = trouble(grade) {
            remark = format!("{} {remark}", paint(BAD, &format!("({})", visible(&state))));
        }
        let style = if grade.score == Points::FULL { GOOD } else { STRONG };
        let score = paint(style, &format!("{:>6}", grade.score));
        let passed = format!("{}/{}", grade.passed(), grade.cases());
        format!("{:width$}  {score}  {passed:>7}  {remark}", visible(name)).trim_end().to_owned()
            + "\n"
    };
    paint(FAINT, &heading) + "\n" + &rows.iter().map(line).collect::<String>()
}
