//! Puts each failed case down to one fault, and makes one of faults that turn out to be the same.

use std::sync::Arc;

use super::cause::Model;
use super::fault::Fault;
use super::lab::Record;
use super::sameness::Pair;
use super::state::{Search, Standing};
use crate::check::report::FaultKind;

/// On the public submissions, few cases are left after so many more have been shrunk.
const MOST_LEFT_OVER: usize = 24;

impl Search<'_, '_> {
    /// Examines the failed cases that no fault accounts for, the shortest first.
    pub fn examine_left_over(&mut self, cases: &[Arc<Record>]) {
        let mut left = MOST_LEFT_OVER;
        for case in cases.iter().filter(|it| !it.passes() && it.sample.is_closed()) {
            if left == 0 || !self.has_room() {
                return;
            }
            if case.is_slow()
                || self.examined.contains_key(&case.index)
                || self.account(case).is_some()
            {
                continue;
            }
            left -= 1;
            let fault = self.examine(case);
            self.examined.insert(case.index, fault);
        }
    }

    /// Makes one of any two faults that all the evidence shows to be the same.
    pub fn merge(&mut self) {
        let (language, agreement) = (self.lab.language, self.lab.agreement());
        loop {
            let faults = &self.faults;
            let mut pairs = (0..faults.len())
                .flat_map(|wide| (0..faults.len()).map(move |narrow| (wide, narrow)));
            let covers = |&(wide, narrow): &(usize, usize)| {
                let [known, new] = [wide, narrow].map(|it| &faults[it]);
                let relatives = known.relatives.iter().filter(|it| it.is_spotless());
                let stated = known.causes.first().into_iter().chain(relatives);
                let model = Model::of(stated.map(|it| it.suspect).collect());
                // A mutant is stuck where an implementation with its fault crashes.
                let is_a_crash = new.kind == FaultKind::Crash;
                wide != narrow
                    && (Pair { language, known, new }.is_seen_late()
                        || (known.is_textual == new.is_textual
                            && (known.is_confirmed() || (known.is_modelled() && is_a_crash))
                            && model.explains(agreement, &mut self.runner, new.witness())))
            };
            let Some((wide, narrow)) = pairs.find(covers) else { return self.remodel() };
            let moved = |index: usize| index - usize::from(index > narrow);
            let repeat = Fault { causes: Vec::new(), ..self.faults.remove(narrow) };
            let sign = repeat.signs.first().cloned();
            let known = &mut self.faults[moved(wide)];
            let plainer = repeat.is_smaller_than(known).then(|| repeat.clone());
            known.absorb(repeat, sign);
            if let Some(plainer) = plainer {
                known.show_by(plainer);
            }
            self.examined
                .values_mut()
                .flatten()
                .for_each(|it| *it = moved(if *it == narrow { wide } else { *it }));
        }
    }

    /// The fault that a failed case is put down to.
    pub fn account(&mut self, record: &Record) -> Option<usize> {
        if let Some(examined) = self.examined.get(&record.index).copied().flatten() {
            return Some(examined);
        }
        let (language, agreement, standing) =
            (self.lab.language, self.lab.agreement(), self.standing(record));
        let claim = |fault: &Fault<'_>| {
            let mut predicted = fault
                .modelled()
                .filter_map(|it| it.suspect.predict(agreement, &mut self.runner, &record.sample));
            match predicted.next().filter(|_| standing != Standing::Untouched) {
                Some(outcome) if agreement.resembles(&outcome, &record.seen.outcome) => Some(0),
                Some(_) if standing == Standing::Explained => Some(1),
                _ if fault.spoils(language, record) => Some(2),
                Some(_) => Some(3),
                None if !self.lab.responds() => Some(4),
                None if fault.is_textual && fault.fits(language, record) => Some(5),
                None if (!fault.is_confirmed() || record.seen.has_right_outcome)
                    && fault.fits(language, record) =>
                {
                    Some(4)
                }
                None => (!fault.is_textual && fault.is_like_a_repeat(record)).then_some(6),
            }
        };
        let claims = self.faults.iter().map(claim).enumerate();
        claims.filter_map(|(index, claim)| Some((claim?, index))).min().map(|(_, index)| index)
    }
}
