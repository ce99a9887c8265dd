//! Judges a fault's suspects, sign and cause, on the evidence that the other faults leave clear.

use std::sync::Arc;

use rulebench_generators::Change;
use rulebench_semantics::{RuleId, RuleSet, Status};

use super::cause::{Background, Model, WEIGHED};
use super::fault::{Fault, spoils};
use super::lab::{Record, Symptom};
use super::relevance::crash_apart;
use super::sign::Sign;
use super::state::{ENOUGH_CASES, Search, Standing};
use super::suspects::Suspect;
use crate::check::report::FaultKind;
use crate::check::suspicion::suspicion;

impl<'a> Search<'a, '_> {
    /// Ranks the witness's rules on the records that no other fault is likely to meet.
    pub fn rank_suspects(&mut self, fault: &mut Fault<'a>, own: Option<usize>) {
        let (language, witness, cases) =
            (self.lab.language, fault.witness().clone(), self.lab.cases);
        let others = self
            .faults
            .iter()
            .enumerate()
            .filter(|(index, it)| Some(*index) != own && !it.has_sign(language, &witness));
        let others: Vec<&Fault<'_>> = others.map(|(_, it)| it).collect();
        let is_clear = |it: &Record| !others.iter().any(|other| other.has_sign(language, it));
        let counts = |it: &&Arc<Record>| {
            (it.index < cases || it.index == witness.index || cases < ENOUGH_CASES) && is_clear(it)
        };
        let evidence: Vec<_> = self.lab.evidence().filter(counts).cloned().collect();
        let failing = fault
            .contrast
            .alike()
            .filter(|(change, it)| *change != Change::Operator && is_clear(it));
        let failing: Vec<_> = failing.map(|(_, it)| it.clone()).collect();
        let is_modelled = !fault.causes.is_empty();
        let mut fails =
            |it: &Record| !it.passes() && (is_modelled || self.standing(it) != Standing::Explained);
        let mut fails = |it: &Record| fails(it) && !crash_apart(language, &witness, it);
        let evidence: Vec<_> = evidence.iter().map(|it| (&**it, fails(it))).collect();
        let mostly_fails = |&rule: &RuleId| {
            let count = |fails| {
                evidence
                    .iter()
                    .filter(|it| it.1 == fails && it.0.sample.run.rules.contains(rule))
                    .count()
            };
            suspicion(count(true), count(false)) >= 0.5 && !self.lab.is_everywhere(rule)
        };
        fault.mostly_failing = witness.sample.run.rules.iter().filter(mostly_fails).collect();
        fault.suspects = fault.contrast.suspects(&self.lab, &evidence, &failing);
        fault.observers = self.lab.suspects.observers().clone();
        let construct = fault.first_suspect().and_then(|it| language.construct_of(it));
        let own: RuleSet =
            language.rule_ids().filter(|&it| language.construct_of(it) == construct).collect();
        let users = self
            .lab
            .evidence()
            .filter(|it| it.index < cases && it.ends_normally() && it.sample.run.rules.meets(&own));
        let (passing, failing): (Vec<_>, Vec<_>) = users.partition(|it| it.passes());
        fault.never_works =
            construct.is_some() && !fault.is_textual && 10 * passing.len() < failing.len();
    }

    pub fn learn_sign(&mut self, fault: &mut Fault<'a>, own: Option<usize>) {
        let (language, witness) = (self.lab.language, fault.witness().clone());
        let sign = Sign::of_text(language, &fault.triggers, &witness, &self.evidence_for(own));
        let sign = sign.unwrap_or_else(|| Sign::Text(fault.triggers.clone(), 0.0));
        let cases = self.lab.records[..self.lab.cases]
            .iter()
            .filter(|it| !it.passes() && sign.is_in(&it.sample, || it.traits(language)));
        fault.is_common = 20 * cases.count() > self.lab.cases;
        fault.signs.splice(..fault.signs.len().min(1), [sign]);
    }

    /// The passes, and the failures that neither the model nor another fault of syntax accounts for.
    pub fn evidence_for(&mut self, own: Option<usize>) -> Vec<Arc<Record>> {
        let mut evidence: Vec<Arc<Record>> = self.lab.evidence().cloned().collect();
        evidence.retain(|it| {
            it.passes()
                || (!spoils(&self.faults, own, self.lab.language, it)
                    && (own.is_some() || self.standing(it) != Standing::Explained))
        });
        evidence
    }

    /// Looks for the cause of a fault. If that is the known one at `own`, all the evidence is weighed.
    pub fn name_cause(&mut self, fault: &mut Fault<'a>, own: Option<usize>) {
        let (language, faults) = (self.lab.language, &self.faults);
        let others =
            || faults.iter().enumerate().filter(|(index, _)| Some(*index) != own).map(|(_, it)| it);
        let background = Background {
            model: Model::of(others().flat_map(Fault::modelled).map(|it| it.suspect).collect()),
            spoils: &|record| spoils(faults, own, language, record),
            excuses: &|record| others().any(|it| !it.is_confirmed() && it.fits(language, record)),
        };
        let mut suspects = self.lab.suspects.all(self.lab.examinee.is_compiler());
        // A mutant of the grammar that passes for a fault of the rules, or the other way round, is no cause.
        let responds = self.lab.responds();
        suspects.retain(|it| match fault.witness().symptom {
            _ if !responds => false,
            // Too many mutants get stuck, or never end, for that to tell one from another.
            Some(
                Symptom::WrongStep | Symptom::IllFormedTarget | Symptom::Crashes | Symptom::Hangs,
            ) => false,
            Some(Symptom::WrongResult) if fault.kind == FaultKind::Semantics => true,
            _ => it.mutant.is_syntactic == fault.is_textual,
        });
        if !fault.is_confirmed() {
            fault.matching = background.matching(&self.lab, fault.witness(), &suspects);
            fault.causes = background.causes(&mut self.lab, &fault.contrast, &fault.matching);
        }
        if own.is_some() && fault.is_confirmed() {
            let survivors: Vec<_> = fault.causes.iter().map(|it| it.suspect).collect();
            fault.causes = background.ranked(&self.lab, &fault.contrast, &survivors, usize::MAX);
        }
        // All refusals look alike, so a mutant that is only nearly right would explain away other faults.
        fault.causes.retain(|it| fault.kind == FaultKind::Semantics || it.is_unrefuted());
        let Some(&cause) = fault.causes.first() else { return fault.relatives.clear() };
        // A misreading that ends in an error looks like a fault of the run, until its cause is confirmed.
        if cause.is_confirmed()
            && cause.suspect.mutant.is_syntactic
            && fault.kind == FaultKind::Semantics
            && fault.witness().statuses() != (Status::Ok, Status::Ok)
        {
            (fault.kind, fault.is_textual) = (FaultKind::Syntax, true);
            fault.triggers = fault.contrast.triggers(language);
        }
        let mut taken: RuleSet = cause.suspect.mutant.rules.iter().copied().collect();
        others().filter(|it| it.blamed().len() <= 2).for_each(|it| _ = taken.absorb(&it.blamed()));
        let is_new = |it: &Suspect<'_>| !it.mutant.rules.iter().any(|&rule| taken.contains(rule));
        suspects.retain(|it| it.is_kin_of(language, cause.suspect) && is_new(it));
        let model = Model::of(
            others().flat_map(Fault::modelled).chain([&cause]).map(|it| it.suspect).collect(),
        );
        fault.relatives = Background { model, ..background }.ranked(
            &self.lab,
            &fault.contrast,
            &suspects,
            if own.is_some() { usize::MAX } else { WEIGHED[0] },
        );
        fault.relatives.retain(|it| {
            it.agreements > 1 && taken.absorb(&it.suspect.mutant.rules.iter().copied().collect())
        });
    }

    /// Judges each fault's sign and cause again, on all the evidence and beside all the other faults.
    pub fn reconsider(&mut self, with_causes: bool) {
        for index in 0..self.faults.len() {
            let mut fault = self.faults[index].clone();
            if fault.is_textual {
                self.learn_sign(&mut fault, Some(index));
            }
            if with_causes && !fault.is_unsteady {
                self.rank_suspects(&mut fault, Some(index));
                self.name_cause(&mut fault, Some(index));
            }
            self.faults[index] = fault;
        }
        self.remodel();
    }
}
