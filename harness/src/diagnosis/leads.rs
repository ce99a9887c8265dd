//! Chooses which failure to examine next: the one least like those that led to a known fault.

use std::sync::Arc;

use super::fault::{Fault, spoils};
use super::lab::{Record, Symptom};
use super::state::{DeadEnd, Search, Standing};
use crate::check::report::Progress;

/// To examine a hang takes about as long as to examine this many other failures.
const COST_OF_A_HANG: usize = 8;

impl Search<'_, '_> {
    /// Examines failures until `patience` in a row have brought nothing new.
    pub fn round(&mut self, patience: usize, progress: &mut dyn FnMut(Progress)) {
        let mut in_vain = 0;
        while self.has_room() && in_vain <= patience {
            progress(Progress::Diagnosing(self.faults.len()));
            let Some(lead) = self.next_lead() else { break };
            let (known, asked) = (self.faults.len(), self.lab.records.len());
            let fault = self.examine(&lead);
            self.by_products.push(asked..self.lab.records.len());
            self.examined.insert(lead.index, fault);
            in_vain = match lead.symptom {
                _ if self.faults.len() > known => 0,
                Some(Symptom::Hangs) => in_vain + COST_OF_A_HANG,
                _ => in_vain + 1,
            };
            // It answers nothing, or always the same, so all its failures are one.
            if fault.is_some() && !self.lab.responds() {
                break;
            }
        }
    }

    fn next_lead(&mut self) -> Option<Arc<Record>> {
        let (language, responds) = (self.lab.language, self.lab.responds());
        let is_open = |it: &&Arc<Record>| !it.passes() && !self.examined.contains_key(&it.index);
        let open: Vec<Arc<Record>> = self.lab.evidence().filter(is_open).cloned().collect();
        let rank = |record: Arc<Record>| {
            let standing = self.standing(&record);
            let fits = |fault: &Fault<'_>| {
                fault.fits(language, &record) && (fault.is_textual || !fault.is_modelled())
            };
            let is_like = standing == Standing::Touched || self.faults.iter().any(fits);
            if standing == Standing::Explained
                || (is_like && (record.is_slow() || spoils(&self.faults, None, language, &record)))
            {
                return None;
            }
            // One that answers nothing has one finding, which a blank program would make look narrow.
            let is_blank = !responds && record.sample.text.trim().is_empty();
            // What was made from a known witness, and still looks like it, is nearly always that fault.
            let is_spent = is_like && self.by_products.iter().any(|it| it.contains(&record.index));
            let staleness = (is_spent, self.staleness(&record) + usize::from(is_like));
            Some((
                (
                    is_blank,
                    staleness,
                    record.is_slow(),
                    !record.ends_normally(),
                    record.sample.text.len(),
                ),
                record,
            ))
        };
        open.into_iter().filter_map(rank).min_by_key(|it| it.0).map(|it| it.1)
    }

    /// How many examined failures came to a witness that this one could shrink to, and how many ended as it does.
    fn staleness(&self, record: &Record) -> usize {
        let could_shrink_to = |DeadEnd { witness, is_of_the_run, .. }: &DeadEnd| {
            witness.sample.run.rules.is_subset(&record.sample.run.rules)
                && (*is_of_the_run || witness.forms().iter().all(|it| record.forms().contains(it)))
        };
        let likeness = |it: &DeadEnd| {
            usize::from(could_shrink_to(it)) + usize::from(it.shape == record.shape())
        };
        self.dead_ends.iter().map(likeness).sum()
    }
}
