//! Tells whether a finding is a new fault, or a known one again.

use rulebench_generators::Sample;
use rulebench_semantics::{RuleId, Status};

use super::blame::Fault;
use super::spectrum::Traits;
use super::{Investigation, Symptom, Trial, explain};
use crate::check::report::{FaultKind, Finding};

impl Investigation<'_, '_> {
    /// A fault that leaves wrong state behind shows through many later rules. Those findings share
    /// the rule at fault, which is put first. Gives the known fault that this is another view of.
    pub(super) fn sharing_a_suspect(&mut self, finding: &Finding) -> Option<usize> {
        let language = self.generator.language();
        let share = |all: &[(&Trial<'_>, Traits)], rule| {
            all.iter().filter(|(trial, _)| trial.sample.run.rules.contains(rule)).count() as f64
                / all.len().max(1) as f64
        };
        let is_telling = |name: &String| {
            language.rule_named(name).is_ok_and(|rule| {
                share(&self.open, rule) > share(&self.passed, rule).max(0.6) + 0.3
            })
        };
        let (index, place) = self.faults.iter().enumerate().find_map(|(index, known)| {
            let is_alike = known.mutants.is_empty()
                && (known.finding.kind, finding.kind)
                    == (FaultKind::Semantics, FaultKind::Semantics);
            let place =
                known.finding.rules.iter().position(|name| {
                    is_alike && finding.rules.contains(name) && is_telling(name)
                })?;
            Some((index, place))
        })?;
        let known = &mut self.faults[index].finding;
        known.rules[..=place].rotate_right(1);
        known.cases += self.weight;
        Some(index)
    }

    /// Operators of one family mostly share the code for their errors. Gives the known fault in
    /// that, if this finding is the same slip at another operator.
    pub(super) fn of_the_family(&mut self, finding: &Finding) -> Option<usize> {
        let language = self.generator.language();
        let suspects = |finding: &Finding| {
            finding.rules.iter().take(2).flat_map(|it| language.rule_named(it)).collect::<Vec<_>>()
        };
        let signature = |it: &Finding| {
            let extra = it.actual.output.len().cmp(&it.expected.output.len());
            (it.kind, it.expected.status, it.actual.status, extra)
        };
        let (index, rule) = self.faults.iter().enumerate().find_map(|(index, known)| {
            let is_alike = finding.expected.status == Status::Error
                && signature(&known.finding) == signature(finding);
            let is_kin = |own: &RuleId| {
                let is_sister =
                    |other: &RuleId| other != own && language.are_of_one_family(*own, *other);
                is_alike && (suspects(&known.finding).iter().chain(&known.kin)).any(is_sister)
            };
            Some((index, suspects(finding).into_iter().find(is_kin)?))
        })?;
        let (known, name) = (&mut self.faults[index], &language.rules()[rule].name);
        known.finding.cases += self.weight;
        if !known.finding.explanation.contains(&format!("`{name}`")) {
            let witness = explain::code(&finding.program);
            known
                .finding
                .explanation
                .push_str(&format!(" It is wrong in the same way at `{name}`, on {witness}."));
        }
        known.kin.extend(suspects(finding));
        Some(index)
    }

    /// Adds the finding, unless it is a known fault again. Gives the fault's index.
    pub(super) fn record(
        &mut self,
        finding: Finding,
        symptom: Symptom,
        witness: &Sample,
        is_modelled: bool,
    ) -> usize {
        let language = self.generator.language();
        let construct = |finding: &Finding| {
            language.construct_of(language.rule_named(finding.rules.first()?).ok()?)
        };
        // The place in a target program differs from case to case, and the cause does not.
        let words = |finding: &Finding| {
            finding
                .message
                .as_deref()
                .and_then(|message| {
                    if symptom == Symptom::IllFormedTarget {
                        message.splitn(4, ':').last()
                    } else {
                        message.lines().last()
                    }
                })
                .map(str::to_owned)
        };
        let is_same = |known: &Fault<'_>| {
            let are_ill_formed = known.finding.expected.status == Status::ParseError
                && finding.expected.status == Status::ParseError;
            let has_its_words = finding.message.is_some()
                && symptom != Symptom::WrongResult
                && words(&known.finding) == words(&finding);
            let has_its_construct = known.mutants.is_empty()
                && construct(&finding).is_some()
                && construct(&known.finding) == construct(&finding);
            let has_its_suspect = known.finding.rules.first() == finding.rules.first()
                && !(is_modelled && finding.kind == FaultKind::Syntax);
            let looks_alike = known.symptom == symptom
                || (known.finding.kind, finding.kind)
                    == (FaultKind::Semantics, FaultKind::Semantics);
            looks_alike
                && (has_its_suspect
                    || (!is_modelled && (has_its_words || has_its_construct || are_ill_formed)))
        };
        let is_entangled = self.model.prediction(witness).is_some();
        let blames_again = |known: &Fault<'_>| {
            known.mutants.iter().any(|mutant| {
                finding.rules.first().is_some_and(|first| mutant.subjects.contains(first))
            })
        };
        let known = self.faults.iter().position(|known| {
            is_same(known)
                || (finding.kind != FaultKind::Syntax
                    && blames_again(known)
                    && (is_entangled || !is_modelled))
        });
        // A known fault that is modelled only roughly shows again in other words.
        let known = known.or_else(|| self.fault_showing_in(witness).filter(|_| !is_modelled));
        let index = known.unwrap_or_else(|| {
            self.faults.push(Fault::new(finding, symptom));
            self.faults.len() - 1
        });
        self.faults[index].finding.cases += self.weight;
        index
    }
}
