//! Examines one failure: shrinks it, and finds whether it is a new fault or a known one.

use std::sync::Arc;

use rulebench_semantics::{RuleSet, Runner, Status, Tree};

use super::contrast::Contrast;
use super::fault::{Apart, Fault};
use super::lab::{Record, Symptom};
use super::reduce::reduce;
use super::sameness::Pair;
use super::sign::Sign;
use super::state::{DeadEnd, ENOUGH_CASES, Search, Standing};
use crate::check::report::FaultKind;

const LONGEST_UNSHRUNK: usize = 150;

impl<'a> Search<'a, '_> {
    pub fn shrunk(&mut self, failure: &Arc<Record>) -> Arc<Record> {
        // A crash is as plain in a run that should fail.
        self.shrunk_within(failure, failure.symptom != Some(Symptom::Crashes))
    }

    /// A witness that catches an error may shrink no further only because it must end normally. So it is
    /// shrunk to the error, which is then mended if it can be.
    fn without_its_handler(&mut self, witness: &Arc<Record>) -> Option<Arc<Record>> {
        let catches = witness.ends_normally()
            && witness.sample.run.rules.iter().any(|it| self.lab.language.rules()[it].is_error);
        let bare =
            catches.then(|| self.shrunk_within(witness, false)).filter(|it| !it.ends_normally())?;
        let contrast = Contrast::around(&mut self.lab, bare.clone());
        let plainer = self.plainer(&contrast).map_or(bare, |it| self.shrunk(&it));
        let blocks = |it: &Record| {
            let trees = it.sample.run.program.iter().flat_map(Tree::descendants);
            trees.filter(|it| matches!(it, Tree::List(_))).count()
        };
        let is_same_error = plainer.sample.run.rules.is_subset(&witness.sample.run.rules);
        let has_lost_handler =
            blocks(&plainer) < blocks(witness) && (blocks(&plainer) > 1 || is_same_error);
        let is_shorter = plainer.sample.text.len() < witness.sample.text.len();
        (is_shorter && (plainer.ends_normally() || has_lost_handler)).then_some(plainer)
    }

    fn shrunk_within(&mut self, failure: &Arc<Record>, stays_normal: bool) -> Arc<Record> {
        let (agreement, runner) = (self.lab.agreement(), Runner::new(self.lab.language));
        reduce(
            &mut self.lab,
            failure,
            &mut Apart {
                faults: &self.faults,
                model: &self.model,
                agreement,
                runner,
                stays_normal,
            },
        )
    }

    /// The fault that a failure comes down to, which may be a new one.
    pub fn examine(&mut self, lead: &Arc<Record>) -> Option<usize> {
        let witness = self.shrunk(lead);
        let witness = self.without_its_handler(&witness).unwrap_or(witness);
        let fault = self.fault_behind(witness.clone(), lead);
        let is_of_the_run = fault.is_some_and(|it| !self.faults[it].is_textual);
        self.dead_ends.push(DeadEnd { witness, shape: lead.shape(), is_of_the_run });
        fault
    }

    /// `witness` is what `lead` has shrunk to.
    fn fault_behind(&mut self, mut witness: Arc<Record>, lead: &Arc<Record>) -> Option<usize> {
        let language = self.lab.language;
        if let Some(known) = self.known(&witness) {
            return Some(known);
        }
        if let Some(part) = self.failing_part(&witness) {
            if self.standing(&part) == Standing::Explained {
                return self.account(&part);
            }
            witness = self.shrunk(&part);
            if let Some(known) = self.known(&witness) {
                return Some(known);
            }
        }
        // What is left of a secret case, when shrinking was cut short, would give it away.
        if self.lab.is_spent() && (self.is_secret)(&lead.sample.text) {
            return None;
        }
        // It hangs, and there was no time to shrink it. As it is, it would tell the reader nothing new.
        if (self.lab.is_spent() || witness.is_slow())
            && witness.sample.text.len() > LONGEST_UNSHRUNK
            && !self.faults.is_empty()
        {
            return None;
        }
        // It shrinks no further because it may not turn into a known fault, so it is likely to be that one.
        if witness.sample.text.len() > 2 * LONGEST_UNSHRUNK
            && let Some(known) = self.faults.iter().position(|it| it.fits(language, &witness))
        {
            return Some(known);
        }
        let mut fault = self.study(witness.clone());
        // Any mutant that refuses a text matches a refusal, so a cause tells two refusals apart poorly.
        let is_refusal = fault.is_textual && witness.is_refused();
        let mut repeated = is_refusal.then(|| self.repeated(&fault)).flatten();
        if repeated.is_none() {
            self.name_cause(&mut fault, None);
            fault.signs.extend((!fault.is_textual).then(|| Sign::Rules(fault.blamed())));
            repeated = self.repeated(&fault);
        }
        let index = match repeated {
            Some((index, sign)) => {
                let plainer = fault.is_plainer_than(&self.faults[index]).then(|| fault.clone());
                self.faults[index].absorb(fault, sign);
                if let Some(plainer) =
                    plainer.and_then(|it| self.confirmed(it, lead)).filter(|it| !it.is_unsteady)
                {
                    self.faults[index].show_by(plainer);
                }
                index
            }
            None => {
                let fault = self.confirmed(fault, lead)?;
                let known = self.faults.iter().position(|it| it.is_unsteady && fault.is_unsteady);
                self.faults.extend(known.is_none().then_some(fault));
                known.unwrap_or(self.faults.len() - 1)
            }
        };
        self.remodel();
        self.examined.extend(
            [witness.index, self.faults[index].witness().index].map(|it| (it, Some(index))),
        );
        Some(index)
    }

    /// The fault that this witness has been seen to show.
    fn known(&self, witness: &Record) -> Option<usize> {
        let language = self.lab.language;
        // A variant that has none of the fault's signs is studied, so that those like it are known too.
        let is_known = |fault: &Fault<'_>| {
            (fault.variants.contains(&witness.index) && fault.has_sign(language, witness))
                || fault.spoils(language, witness)
        };
        self.examined
            .get(&witness.index)
            .copied()
            .flatten()
            .or_else(|| self.faults.iter().position(is_known))
    }

    fn study(&mut self, witness: Arc<Record>) -> Fault<'a> {
        let language = self.lab.language;
        let mut contrast = Contrast::around(&mut self.lab, witness);
        if let Some(plainer) = self.plainer(&contrast) {
            let witness = self.shrunk(&plainer);
            contrast = Contrast::around(&mut self.lab, witness);
        }
        let (kind, witness) = (contrast.kind(&self.lab), contrast.witness.clone());
        contrast.cleared = self.cleared_by_parts(&witness);
        let dies_reading = self.lab.examinee.is_compiler()
            || witness.sample.run.program.is_none()
            || contrast.passes_respelt();
        let is_textual = kind == FaultKind::Syntax
            || (kind != FaultKind::Semantics && dies_reading)
            || contrast.turns_on_a_character(language)
            || contrast.is_read_two_ways();
        let mut fault = Fault::new(contrast, kind, is_textual);
        fault.is_touched = self.standing(&witness) != Standing::Untouched;
        self.rank_suspects(&mut fault, None);
        // Blaming a rule that every program uses would put every other failure down to it.
        let has_no_rule = fault.suspects.first().is_none_or(|it| it.1 < 0.0);
        let is_textual = is_textual || (has_no_rule && fault.contrast.turns_on_a_value());
        fault.is_textual = is_textual;
        let blamed = fault.suspects.first().map(|it| it.0).filter(|_| !is_textual);
        let is_of_operators = !is_textual
            || (witness.symptom == Some(Symptom::WrongResult)
                && fault.contrast.beside_mended_gaps(language).is_empty());
        let is_own = |it: &&Arc<Record>| {
            is_of_operators && !self.faults.iter().any(|known| known.fits(language, it))
        };
        fault.siblings = fault.contrast.siblings(blamed).filter(is_own).cloned().collect();
        if is_textual {
            fault.triggers = fault.contrast.triggers(language);
            self.learn_sign(&mut fault, None);
        }
        fault
    }

    /// The known fault that this one repeats, and a sign that both have.
    fn repeated(&mut self, fault: &Fault<'a>) -> Option<(usize, Option<Sign>)> {
        // Where hardly a program runs rightly, no experiment can tell one fault from another.
        let (cases, symptom) = (&self.lab.records[..self.lab.cases], fault.witness().symptom);
        let working = cases.iter().filter(|it| it.passes() && it.ends_normally()).count();
        let alike = self.faults.iter().position(|it| it.witness().symptom == symptom);
        if let Some(known) =
            alike.filter(|_| cases.len() >= ENOUGH_CASES && 50 * working < cases.len())
        {
            return Some((known, fault.signs.first().cloned()));
        }
        let mut order: Vec<usize> = (0..self.faults.len()).collect();
        let rules = &fault.witness().sample.run.rules;
        let lacking = |it: &Fault<'_>| {
            it.witness().sample.run.rules.iter().filter(|&it| !rules.contains(it)).count()
        };
        let looks_otherwise = |it: &Fault<'_>| it.witness().shape() != fault.witness().shape();
        order.sort_by_key(|&it| (looks_otherwise(&self.faults[it]), lacking(&self.faults[it])));
        order.into_iter().find_map(|index| {
            let is_textual = fault.is_textual && self.faults[index].is_textual;
            let evidence = if is_textual { self.evidence_for(Some(index)) } else { Vec::new() };
            let pair = Pair { language: self.lab.language, known: &self.faults[index], new: fault };
            Some((index, pair.repeat(&evidence)?.0))
        })
    }

    /// A neighbour that fails alike and shows it better: no known fault touches it, where one touches the
    /// witness; or it keeps a rule from before the error, and should end normally.
    fn plainer(&mut self, contrast: &Contrast) -> Option<Arc<Record>> {
        let (language, witness) = (self.lab.language, &contrast.witness);
        let is_touched = self.standing(witness) == Standing::Touched;
        let before_error =
            witness.sample.run.rules.iter().filter(|&it| !language.rules()[it].is_error);
        let before_error: RuleSet =
            before_error.filter(|&it| !self.lab.is_everywhere(it)).collect();
        let goes_on = |it: &Record| {
            witness.statuses().0 == Status::Error
                && it.ends_normally()
                && (before_error.is_empty() || before_error.meets(&it.sample.run.rules))
        };
        let mut candidates: Vec<_> =
            contrast.alike().map(|(_, it)| it).filter(|it| is_touched || goes_on(it)).collect();
        candidates.sort_by_key(|it| (contrast.new_rules(it).len(), it.sample.text.len()));
        candidates
            .into_iter()
            .find(|it| {
                self.standing(it) == Standing::Untouched
                    && self
                        .faults
                        .iter()
                        .all(|known| !known.fits(language, it) || known.fits(language, witness))
            })
            .cloned()
    }

    /// The fault with a witness that may be shown, and that has failed in a fresh process.
    fn confirmed(&mut self, mut fault: Fault<'a>, lead: &Arc<Record>) -> Option<Fault<'a>> {
        if (self.is_secret)(&fault.witness().sample.text) {
            let alike = fault.contrast.alike().filter(|(_, it)| !(self.is_secret)(&it.sample.text));
            let (_, fresh) = alike.min_by_key(|(change, it)| {
                (
                    it.sample.run.program == fault.witness().sample.run.program,
                    *change,
                    it.sample.text.len(),
                )
            })?;
            fault.contrast = Contrast::around(&mut self.lab, fresh.clone());
        }
        let again = (!self.lab.is_late()).then(|| self.lab.confirm(fault.witness()))?;
        if again.symptom == fault.witness().symptom {
            fault.contrast.witness = again;
        } else if again.gives_no_answer() && fault.witness().gives_no_answer() {
            // Whether a run that never ends is out of time or of memory first is a matter of chance.
            fault.contrast.witness = again;
            fault.kind = fault.contrast.kind(&self.lab);
        } else if fault.witness().is_presumed {
            // It was only slow. The case that led here had the whole timeout.
            let is_shown = !(self.is_secret)(&lead.sample.text);
            fault.contrast = is_shown.then(|| Contrast::around(&mut self.lab, lead.clone()))?;
            fault.causes.clear();
        } else {
            fault = Fault {
                is_unsteady: true,
                suspects: fault.suspects,
                ..Fault::new(fault.contrast, fault.kind, false)
            };
        }
        Some(fault)
    }
}
