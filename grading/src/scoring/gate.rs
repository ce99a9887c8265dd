//! Keeps one answer to everything from earning points.
//!
//! Cases are grouped by the answer that they expect, with all errors as one. The cases of one answer
//! earn at most some multiple of what all the others earn, so with no others they earn nothing.
//! Public and hidden cases are gated apart, or a table of the public ones would open the gate for a
//! constant answer to the hidden ones.
//!
//! With `p` passed in a group and `r` in the rest, a side scores the least of `r + min(p, k·r)`
//! over its groups. Each of those only grows as cases pass, and so does their least.

use std::collections::{BTreeMap, BTreeSet};

use rulebench_corpus::{Corpus, Points};
use rulebench_semantics::Status;

pub(crate) struct Gate {
    sides: Vec<Side>,
}

/// The public cases, the hidden ones, or all.
struct Side {
    /// The places of the cases that expect each answer.
    groups: Vec<Vec<usize>>,
    /// It is high enough that nothing is held back once a third of the other answers' points are earned.
    /// At a half, a real submission whose only fault was a `.` that never pops had points held back.
    multiple: u32,
}

impl Gate {
    pub(crate) fn new(corpus: &Corpus, points: &[Points]) -> Gate {
        // What a command prints does not show its status, so answers are told apart by their text.
        let cases = &corpus.cases;
        let errors = cases.iter().filter(|case| case.outcome.status != Status::Ok);
        let errors: BTreeSet<String> = errors.map(|case| case.outcome.plain_text()).collect();
        let side = |is_member: &dyn Fn(usize) -> bool| {
            let mut groups: BTreeMap<Option<String>, Vec<usize>> = BTreeMap::new();
            for place in (0..cases.len()).filter(|&place| is_member(place)) {
                let answer = Some(cases[place].outcome.plain_text());
                groups.entry(answer.filter(|text| !errors.contains(text))).or_default().push(place);
            }
            Side::new(groups.into_values().collect(), points)
        };
        let is_hidden = |place: usize| corpus.is_hidden(&cases[place]);
        let sides = match (side(&|place| !is_hidden(place)), side(&is_hidden)) {
            (Some(public), Some(hidden)) => vec![public, hidden],
            _ => side(&|_| true).into_iter().collect(),
        };
        Gate { sides }
    }

    /// The groups that are held back, and by how much. `passed` has the points of each case that
    /// passed. A waived case helps to open the gate if it passed, and is never held back.
    pub(crate) fn holds_back(
        &self,
        passed: &[Points],
        is_waived: &[bool],
    ) -> Vec<(&[usize], Points)> {
        let sum = |cases: &mut dyn Iterator<Item = &usize>| -> u64 {
            cases.map(|&case| u64::from(passed[case].hundredths())).sum()
        };
        let mut held = Vec::new();
        for Side { groups, multiple } in &self.sides {
            let total = sum(&mut groups.iter().flatten());
            for group in groups {
                let most = (total - sum(&mut group.iter())) * u64::from(*multiple);
                let own = sum(&mut group.iter().filter(|&&case| !is_waived[case]));
                if own > most {
                    held.push((&group[..], Points::from_hundredths((own - most) as u32)));
                }
            }
        }
        held
    }
}

impl Side {
    /// There is none if all points are for one answer, since a right submission must get them.
    fn new(groups: Vec<Vec<usize>>, points: &[Points]) -> Option<Side> {
        let worth =
            |group: &Vec<usize>| group.iter().map(|&it| points[it].hundredths()).sum::<u32>();
        let largest = groups.iter().map(worth).max()?;
        let rest = groups.iter().map(worth).sum::<u32>() - largest;
        (rest > 0).then(|| Side { multiple: (3 * largest).div_ceil(rest).max(3), groups })
    }
}
