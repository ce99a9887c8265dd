//! What every report of grades says in the same words.

use rulebench_grading::{Credit, Grade};

use crate::text::counted;

/// Why a rule earned what it did, in a sentence.
pub(crate) fn reason(credit: &Credit) -> String {
    match credit.charged {
        _ if credit.is_full() => "No failed case is put down to it.".to_owned(),
        0 if credit.share == 0.0 => "No case that passed shows that it works.".to_owned(),
        0 => "It earns in full only once half of the ordinary rules work.".to_owned(),
        charged => {
            let verb = if charged == 1 { "is" } else { "are" };
            let (failed, passed) = (counted(charged, "failed case"), credit.passed);
            format!("{failed} {verb} put down to it; {passed} of its own passed.")
        }
    }
}

/// The rules that lost credit, the costliest first.
pub(crate) fn losses(grade: &Grade) -> Vec<&Credit> {
    let mut losses: Vec<&Credit> = grade.credits.iter().filter(|it| !it.is_full()).collect();
    let cost = |credit: &Credit| credit.worth * (1.0 - credit.share);
    // A rule that only depends on a wrong one is no place to start.
    losses
        .sort_by(|a, b| (a.charged == 0).cmp(&(b.charged == 0)).then(cost(b).total_cmp(&cost(a))));
    losses
}
