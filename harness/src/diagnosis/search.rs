//! Examines failures one by one, until each is put down to a fault or the means are used up.

use std::sync::Arc;

use rulebench_generators::Change;
use rulebench_semantics::{RuleId, RuleSet, Runner, Status};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cause::{Background, Model, WEIGHED};
use super::contrast::Contrast;
use super::fault::{Apart, Fault};
use super::lab::{Lab, Record, Shape, Symptom};
use super::reduce::reduce;
use super::sign::Sign;
use super::suspects::Suspect;
use crate::check::report::{FaultKind, Progress};
use crate::check::suspicion::suspicion;

/// What the modelled faults make of a record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Untouched,
    /// They give a wrong outcome, but another one.
    Touched,
    Explained,
}

pub(super) struct Search<'a, 'b> {
    pub lab: Lab<'a, 'b>,
    pub faults: Vec<Fault<'a>>,
    pub model: Model<'a>,
    pub is_secret: &'a dyn Fn(&str) -> bool,
    runner: Runner<'a>,
    standings: FxHashMap<usize, Standing>,
    /// The records that were examined, each with the fault that it came down to.
    examined: FxHashMap<usize, Option<usize>>,
    /// The rules and shapes for whose sake a failure that is like a known fault has been examined.
    followed: FxHashSet<(RuleId, Shape)>,
}

const LONGEST_UNSHRUNK: usize = 150;
const MOST_FAULTS: usize = 20;
/// Of the failures that are like no known fault, in one round.
const MOST_EXAMINED: usize = 40;
/// With fewer cases than this, the experiments help to rank the suspects, though they lean toward the witnesses.
const ENOUGH_CASES: usize = 200;

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(lab: Lab<'a, 'b>, is_secret: &'a dyn Fn(&str) -> bool) -> Self {
        let (faults, standings, examined, followed) = Default::default();
        let (model, runner) = (Model::of(Vec::new()), Runner::new(lab.language));
        Search { lab, faults, model, is_secret, runner, standings, examined, followed }
    }

    pub fn standing(&mut self, record: &Record) -> Standing {
        let (agreement, Search { model, runner, standings, .. }) =
            (self.lab.agreement(), &mut *self);
        *standings.entry(record.index).or_insert_with(|| {
            match model.predict(agreement, runner, &record.sample).as_slice() {
                [] => Standing::Untouched,
                _ if model.explains(agreement, runner, record) => Standing::Explained,
                _ => Standing::Touched,
            }
        })
    }

    /// Examines the failures that are like no known fault, and then so many of those that are.
    pub fn round(&mut self, most_alike: usize, progress: &mut dyn FnMut(Progress)) {
        let mut left = [MOST_EXAMINED, most_alike];
        while self.faults.len() < MOST_FAULTS && !self.lab.is_late() {
            progress(Progress::Diagnosing(self.faults.len()));
            let Some(lead) = self.next_lead(&mut left) else { break };
            let fault = self.examine(&lead);
            self.examined.insert(lead.index, fault);
            // It answers nothing, so all its failures are one.
            if fault.is_some() && !self.lab.examinee.has_answered() {
                break;
            }
        }
    }

    /// The simplest failure that is like no known fault. Failing that, one with a suspicious rule of its own.
    fn next_lead(&mut self, left: &mut [usize; 2]) -> Option<Arc<Record>> {
        let language = self.lab.language;
        let is_open = |it: &&Arc<Record>| !it.passes() && !self.examined.contains_key(&it.index);
        let mut open: Vec<Arc<Record>> = self.lab.evidence().filter(is_open).cloned().collect();
        let is_slow = |it: &Record| {
            it.symptom >= Some(Symptom::WrongStep)
                || (it.statuses().1 == Status::Limit && it.seen.compiled.is_none())
        };
        open.sort_by_key(|it| (is_slow(it), !it.ends_normally(), it.sample.text.len()));
        let mut alike = Vec::new();
        for record in open {
            let fits = |fault: &&Fault<'_>| fault.fits(language, &record);
            let (is_like, is_textual) = (
                self.faults.iter().any(|it| fits(&it)),
                spoils(&self.faults, None, language, &record),
            );
            match self.standing(&record) {
                Standing::Untouched if !is_like && left[0] > 0 => {
                    left[0] -=
                        if record.symptom == Some(Symptom::Hangs) { left[0].min(15) } else { 1 };
                    return Some(record);
                }
                Standing::Explained => {}
                _ if is_textual || is_slow(&record) => {}
                _ => alike.push(record),
            }
        }
        left[1] = left[1].checked_sub(1)?;
        let passes: Vec<_> = self.lab.evidence().filter(|it| it.passes()).collect();
        let score = |rule: RuleId| {
            let uses = |it: &Record| it.sample.run.rules.contains(rule);
            suspicion(
                alike.iter().filter(|it| uses(it)).count(),
                passes.iter().filter(|it| uses(it)).count(),
            )
        };
        let mut rules: Vec<_> = language.rule_ids().map(|it| (score(it), it)).collect();
        rules.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut leads = rules.iter().flat_map(|&(_, rule)| {
            alike
                .iter()
                .filter(move |it| it.sample.run.rules.contains(rule))
                .map(move |it| (rule, it))
        });
        leads.find(|(rule, it)| self.followed.insert((*rule, it.shape()))).map(|(_, it)| it.clone())
    }

    pub fn shrunk(&mut self, failure: &Arc<Record>) -> Arc<Record> {
        // A crash is as plain in a run that should fail.
        self.shrunk_within(failure, failure.symptom != Some(Symptom::Crashes))
    }

    /// A witness that catches an error may shrink no further only because it must end normally. So it is
    /// shrunk to the error, which is then mended.
    fn without_its_handler(&mut self, witness: &Arc<Record>) -> Option<Arc<Record>> {
        let catches = witness.ends_normally()
            && witness.sample.run.rules.iter().any(|it| self.lab.language.rules()[it].is_error);
        let bare =
            catches.then(|| self.shrunk_within(witness, false)).filter(|it| !it.ends_normally())?;
        let contrast = Contrast::around(&mut self.lab, bare.clone());
        let plainer = self.plainer(&contrast).map_or(bare, |it| self.shrunk(&it));
        (plainer.ends_normally() && plainer.sample.text.len() < witness.sample.text.len())
            .then_some(plainer)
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
    fn examine(&mut self, lead: &Arc<Record>) -> Option<usize> {
        let language = self.lab.language;
        let witness = self.shrunk(lead);
        let witness = self.without_its_handler(&witness).unwrap_or(witness);
        let is_known = |fault: &Fault<'_>| {
            fault.variants.contains(&witness.index) || fault.spoils(language, &witness)
        };
        if let Some(known) = self
            .examined
            .get(&witness.index)
            .copied()
            .flatten()
            .or_else(|| self.faults.iter().position(is_known))
        {
            return Some(known);
        }
        // What is left of a secret case, when shrinking was cut short, would give it away.
        if self.lab.is_spent() && (self.is_secret)(&lead.sample.text) {
            return None;
        }
        // It hangs, and there was no time to shrink it. As it is, it would tell the reader nothing new.
        if self.lab.is_spent()
            && witness.sample.text.len() > LONGEST_UNSHRUNK
            && !self.faults.is_empty()
        {
            return None;
        }
        let mut fault = self.study(witness.clone());
        // Any mutant that refuses a text matches a refusal, so a cause tells two refusals apart poorly.
        let is_refusal = fault.is_textual && witness.symptom != Some(Symptom::WrongResult);
        let mut repeated = is_refusal.then(|| self.repeated(&fault)).flatten();
        if repeated.is_none() {
            self.name_cause(&mut fault, None);
            fault.signs.extend((!fault.is_textual).then(|| Sign::Rules(fault.blamed())));
            repeated = self.repeated(&fault);
        }
        let index = match repeated {
            Some((index, sign)) => {
                self.faults[index].absorb(fault, sign);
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

    fn study(&mut self, witness: Arc<Record>) -> Fault<'a> {
        let language = self.lab.language;
        let mut contrast = Contrast::around(&mut self.lab, witness);
        if let Some(plainer) = self.plainer(&contrast) {
            let witness = self.shrunk(&plainer);
            contrast = Contrast::around(&mut self.lab, witness);
        }
        let (kind, witness) = (contrast.kind(&self.lab), contrast.witness.clone());
        let dies_reading = self.lab.examinee.is_compiler()
            || witness.sample.run.program.is_none()
            || contrast.passes_respelt();
        let is_textual = kind == FaultKind::Syntax
            || (kind != FaultKind::Semantics && dies_reading)
            || contrast.turns_on_a_character(language);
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
        (0..self.faults.len()).find_map(|index| {
            let is_textual = fault.is_textual && self.faults[index].is_textual;
            let evidence = if is_textual { self.evidence_for(Some(index)) } else { Vec::new() };
            Some((index, self.faults[index].repeat(self.lab.language, fault, &evidence)?))
        })
    }

    /// Ranks the witness's rules on the records that no other fault is likely to meet.
    fn rank_suspects(&mut self, fault: &mut Fault<'a>, own: Option<usize>) {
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
        let evidence: Vec<_> = evidence.iter().map(|it| (&**it, fails(it))).collect();
        fault.suspects = fault.contrast.suspects(&self.lab, &evidence, &failing);
    }

    fn learn_sign(&mut self, fault: &mut Fault<'a>, own: Option<usize>) {
        let (language, witness) = (self.lab.language, fault.witness().clone());
        let sign = Sign::of_text(language, &fault.triggers, &witness, &self.evidence_for(own));
        let sign = sign.unwrap_or_else(|| Sign::Text(fault.triggers.clone(), 0.0));
        let cases = self.lab.records[..self.lab.cases]
            .iter()
            .filter(|it| !it.passes() && sign.is_in(&it.sample, || it.traits(language)));
        fault.is_common = 20 * cases.count() > self.lab.cases;
        fault.signs.splice(..fault.signs.len().min(1), [sign]);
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

    /// The passes, and the failures that neither the model nor another fault of syntax accounts for.
    fn evidence_for(&mut self, own: Option<usize>) -> Vec<Arc<Record>> {
        let mut evidence: Vec<Arc<Record>> = self.lab.evidence().cloned().collect();
        evidence.retain(|it| {
            it.passes()
                || (!spoils(&self.faults, own, self.lab.language, it)
                    && (own.is_some() || self.standing(it) != Standing::Explained))
        });
        evidence
    }

    /// Looks for the cause of a fault. If that is the known one at `own`, all the evidence is weighed.
    fn name_cause(&mut self, fault: &mut Fault<'a>, own: Option<usize>) {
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
        suspects.retain(|it| match fault.witness().symptom {
            // Too many mutants get stuck, or never end, for that to tell one from another.
            Some(
                Symptom::WrongStep | Symptom::IllFormedTarget | Symptom::Crashes | Symptom::Hangs,
            ) => false,
            Some(Symptom::WrongResult) if fault.kind == FaultKind::Semantics => true,
            _ => it.mutant.is_syntactic == fault.is_textual,
        });
        if !fault.is_confirmed() {
            fault.causes = background.causes(&mut self.lab, &fault.contrast, &suspects);
        }
        if own.is_some() && fault.is_confirmed() {
            let survivors: Vec<_> = fault.causes.iter().map(|it| it.suspect).collect();
            fault.causes = background.ranked(&self.lab, &fault.contrast, &survivors, usize::MAX);
        }
        // All refusals look alike, so a mutant that is only nearly right would explain away other faults.
        fault.causes.retain(|it| fault.kind == FaultKind::Semantics || it.is_unrefuted());
        let Some(&cause) = fault.causes.first() else { return fault.relatives.clear() };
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

    fn remodel(&mut self) {
        let parts = self.faults.iter().flat_map(Fault::modelled).map(|it| it.suspect).collect();
        if self.model.renew(parts) {
            self.standings.clear();
        }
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

    /// Makes one of any two faults where the cause of one explains the witness of the other, or
    /// where the larger now has the sign or the first suspect of the smaller.
    pub fn merge(&mut self) {
        let agreement = self.lab.agreement();
        loop {
            let faults = &self.faults;
            let mut pairs = (0..faults.len())
                .flat_map(|wide| (0..faults.len()).map(move |narrow| (wide, narrow)));
            let covers = |&(wide, narrow): &(usize, usize)| {
                let model = Model::of(faults[wide].modelled().map(|it| it.suspect).collect());
                let [own, other] = [wide, narrow].map(|it| &faults[it]);
                let suspect = |it: &Fault<'_>| {
                    it.suspects
                        .first()
                        .filter(|_| it.causes.is_empty() && !it.is_textual)
                        .map(|suspect| (suspect.0, it.witness().symptom))
                };
                let is_smaller =
                    own.witness().sample.text.len() <= other.witness().sample.text.len();
                let is_alike =
                    is_smaller && suspect(own).is_some() && suspect(own) == suspect(other);
                let is_spoilt = is_smaller
                    && !other.is_confirmed()
                    && own.spoils(self.lab.language, other.witness());
                wide != narrow
                    && (is_alike
                        || is_spoilt
                        || (own.is_textual == other.is_textual
                            && own.is_confirmed()
                            && model.explains(agreement, &mut self.runner, other.witness())))
            };
            let Some((wide, narrow)) = pairs.find(covers) else { return self.remodel() };
            let moved = |index: usize| index - usize::from(index > narrow);
            let repeat = Fault { causes: Vec::new(), ..self.faults.remove(narrow) };
            let sign = repeat.signs.first().cloned();
            self.faults[moved(wide)].absorb(repeat, sign);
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
                None if fault.is_textual => fault.fits(language, record).then_some(5),
                None if !self.lab.examinee.has_answered() => Some(4),
                None => ((!fault.is_confirmed() || record.seen.has_right_outcome)
                    && fault.fits(language, record))
                .then_some(4),
            }
        };
        let claims = self.faults.iter().map(claim).enumerate();
        claims.filter_map(|(index, claim)| Some((claim?, index))).min().map(|(_, index)| index)
    }
}

/// Whether a fault of syntax, other than the one at `own`, is likely to meet the record.
fn spoils(
    faults: &[Fault<'_>],
    own: Option<usize>,
    language: &rulebench_semantics::Language,
    record: &Record,
) -> bool {
    let mut others = faults.iter().enumerate().filter(|(index, _)| Some(*index) != own);
    others.any(|(_, it)| it.spoils(language, record))
}
