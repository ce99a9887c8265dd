//! Names the suspects for a shrunk failure.

use rulebench_generators::{Mutant, Sample};
use rulebench_semantics::{RuleId, Status};

use super::model::Fit;
use super::spectrum::{Trait, Traits, ranked, traits};
use super::{Investigation, Symptom, Trial, explain};
use crate::check::examinee::Observation;
use crate::check::report::{FaultKind, Finding};

const MOST_SUSPECTS: usize = 3;
/// Runs of no more steps use so few rules that sharing one means something.
const SHORT_RUN: u64 = 6;

pub(super) struct Fault<'a> {
    pub finding: Finding,
    pub symptom: Symptom,
    pub mutants: Vec<&'a Mutant>,
    /// A failure that has all of one of these sets is likely this fault again.
    pub signs: Vec<Traits>,
    /// The rules at which its steps were seen to go wrong.
    pub wrong_steps: Vec<RuleId>,
    /// Its first suspect, once for each time that a failure has led back to it.
    seen_again_in: Vec<RuleId>,
    /// The suspects of the findings at other operators that were taken for it.
    pub kin: Vec<RuleId>,
}

impl Fault<'_> {
    pub fn new(finding: Finding, symptom: Symptom) -> Self {
        let (mutants, signs, wrong_steps, seen_again_in, kin) = Default::default();
        Fault { finding, symptom, mutants, signs, wrong_steps, seen_again_in, kin }
    }

    /// Whether failures that use its rule have led back to it often enough to stop examining them.
    pub fn is_worn(&self, sample: &Sample) -> bool {
        self.seen_again_in.get(2).is_some_and(|&rule| sample.run.rules.contains(rule))
    }

    pub fn covers(&self, trial: &Trial<'_>, traits: &Traits) -> bool {
        match trial.seen.wrong_step.and_then(|(_, rule)| rule) {
            Some(rule) => self.wrong_steps.contains(&rule),
            None => {
                // Any wrong value may keep a loop from ending.
                [self.symptom, Symptom::Hangs].contains(&Symptom::of(trial.sample, &trial.seen))
                    && self.signs.iter().any(|sign| sign.is_subset(traits))
            }
        }
    }
}

impl Symptom {
    pub(super) fn kind(self) -> FaultKind {
        match self {
            Symptom::Crashes => FaultKind::Crash,
            Symptom::Hangs => FaultKind::Timeout,
            Symptom::Rejects | Symptom::Accepts | Symptom::IllFormedTarget => FaultKind::Syntax,
            Symptom::Errs | Symptom::WrongResult => FaultKind::Semantics,
        }
    }
}

fn trials<'a>(with_traits: &[(&'a Trial<'a>, Traits)]) -> Vec<&'a Trial<'a>> {
    with_traits.iter().map(|(trial, _)| *trial).collect()
}

impl<'a> Investigation<'a, '_> {
    pub(super) fn blame(&mut self, witness: &Sample, seen: &Observation) {
        let language = self.generator.language();
        let (symptom, own) = (Symptom::of(witness, seen), traits(language, witness));
        let (passed, failed) = (trials(&self.passed), trials(&self.open));
        let can_be_modelled = !seen.has_right_outcome
            && symptom != Symptom::IllFormedTarget
            && self.examinee.has_answered();
        let mut fits = if can_be_modelled {
            self.model.candidates(witness, &seen.outcome, &passed, &failed)
        } else {
            Vec::new()
        };
        // A compiler that crashes has not run anything.
        fits.retain(|fit| {
            fit.mutant.is_syntactic || seen.compiled.is_some() || !self.examinee.is_compiler()
        });
        // Where all errors look alike, a parser that is known to be weak gives many by itself.
        let is_vague = symptom == Symptom::Errs
            && language.errors_are_alike()
            && self.faults.iter().any(|known| known.finding.kind == FaultKind::Syntax);
        let is_sure = |fit: &&Fit<'_>| {
            fit.is_convincing() && (!is_vague || fit.mutant.is_syntactic || fit.is_well_supported())
        };
        let mutant = fits.first().filter(is_sure).map(|fit| fit.mutant);

        let alike =
            self.open.iter().filter(|(trial, _)| Symptom::of(trial.sample, &trial.seen) == symptom);
        let spectrum = ranked(
            &own,
            self.passed.iter().map(|(_, traits)| traits),
            alike.map(|(_, traits)| traits),
        );
        let likeness =
            fits.first().filter(|fit| fit.is_plausible() && mutant.is_none()).map(|fit| fit.mutant);
        let is_syntactic = mutant.or(likeness).map_or_else(
            || self.seems_syntactic(witness, symptom, &spectrum),
            |mutant| mutant.is_syntactic,
        );
        let kind = match symptom {
            Symptom::Errs | Symptom::WrongResult if is_syntactic => FaultKind::Syntax,
            Symptom::Rejects if !is_syntactic => FaultKind::Semantics,
            _ => symptom.kind(),
        };
        let by_spectrum: Vec<&str> = spectrum
            .iter()
            .filter(|(own, _)| own.is_rule() != is_syntactic)
            .filter_map(|(own, _)| own.name(language))
            .collect();
        let mut suspects: Vec<&str> = Vec::new();
        for fit in fits
            .iter()
            .enumerate()
            .filter(|(rank, fit)| fit.is_as_good_as(&fits[0]) || (*rank == 0 && likeness.is_some()))
            .map(|(_, fit)| fit)
        {
            // Of a mutant's many rules, those that this program uses come first.
            let mut subjects: Vec<&str> = fit.mutant.subjects.iter().map(String::as_str).collect();
            let is_unused = |name: &str| {
                language.rule_named(name).is_ok_and(|rule| !witness.run.rules.contains(rule))
            };
            subjects.sort_by_key(|name| is_unused(name));
            suspects.extend(subjects);
        }
        let wrong_step = seen.wrong_step.and_then(|(_, rule)| rule);
        if let Some(rule) = wrong_step.filter(|_| mutant.is_none()) {
            suspects.push(&language.rules()[rule].name);
        }
        suspects.extend(
            witness.run.syntax_error.as_ref().map(|error| error.production(language.grammar())),
        );
        suspects.extend(by_spectrum.iter().filter(|_| mutant.is_none() && wrong_step.is_none()));
        if suspects.is_empty() {
            suspects.push(language.grammar().program_sort());
        }

        let mut finding = explain::finding(&mut self.runner, witness, seen, kind, mutant);
        if let Some(likeness) = likeness {
            finding.explanation = format!(
                "{} That fits this fault, though the other cases do not bear it out fully: {}",
                finding.explanation, likeness.description
            );
        } else if let Some(plain) = witness
            .run
            .program
            .as_ref()
            .filter(|_| mutant.is_none() && own.contains(&Trait::UnusualLayout))
        {
            let plain = language.grammar().print(plain).unwrap_or_default();
            finding.explanation = format!(
                "{} It does not go wrong so when the same program is written plainly ({}).",
                finding.explanation,
                explain::code(&plain)
            );
        }
        for suspect in suspects {
            if finding.rules.len() < MOST_SUSPECTS
                && !finding.rules.iter().any(|known| known == suspect)
            {
                finding.rules.push(suspect.to_owned());
            }
        }
        let known = self.faults.len();
        let shared = if mutant.is_none() && witness.run.steps <= SHORT_RUN {
            self.sharing_a_suspect(&finding)
        } else {
            None
        };
        let shared = shared.or_else(|| mutant.is_none().then(|| self.of_the_family(&finding))?);
        let index =
            shared.unwrap_or_else(|| self.record(finding, symptom, witness, mutant.is_some()));
        self.faults[index].wrong_steps.extend(wrong_step);
        if index < known {
            // Its other failures would keep the search from the faults that are still unknown.
            let first = self.faults[index]
                .finding
                .rules
                .first()
                .and_then(|name| language.rule_named(name).ok());
            self.faults[index]
                .seen_again_in
                .extend(first.filter(|&rule| witness.run.rules.contains(rule)));
        }
        match mutant {
            Some(mutant) => self.adopt(index, mutant),
            None => {
                let is_telling = |own: &Trait| {
                    own.is_rule() != is_syntactic
                        || matches!(own, Trait::UnusualLayout | Trait::IllFormed)
                };
                // A trait that nearly always fails is a sign by itself.
                let always_fails = |own: &Trait| {
                    let count = |all: &[(&Trial<'_>, Traits)]| {
                        all.iter().filter(|(_, traits)| traits.contains(own)).count()
                    };
                    count(&self.open) > 20 * count(&self.passed) + 5
                };
                let top =
                    spectrum.iter().map(|(own, _)| *own).find(is_telling).filter(always_fails);
                let sign = top.map_or_else(
                    || own.iter().copied().filter(is_telling).collect(),
                    |top| Traits::from([top]),
                );
                self.faults[index].signs.push(sign);
            }
        }
    }

    /// For a failure that no mutant matches.
    fn seems_syntactic(
        &self,
        witness: &Sample,
        symptom: Symptom,
        spectrum: &[(Trait, f64)],
    ) -> bool {
        let language = self.generator.language();
        let best = |is_rule| {
            spectrum
                .iter()
                .find(|(own, _)| own.is_rule() == is_rule)
                .map_or(0.0, |(_, score)| *score)
        };
        let is_of_the_text =
            spectrum.iter().any(|(own, _)| matches!(own, Trait::UnusualLayout | Trait::IllFormed));
        let may_be_rejection = match symptom {
            Symptom::Accepts | Symptom::IllFormedTarget => return true,
            Symptom::Rejects if !self.examinee.agreement.is_plain => return true,
            _ if !language.hints().tests_syntax => return false,
            // No rule sees parentheses.
            _ if matches!(spectrum.first(), Some((Trait::Grouped(_), _))) => return true,
            Symptom::Crashes | Symptom::Hangs if self.examinee.is_compiler() => return true,
            Symptom::Errs if language.errors_are_alike() => return 2.0 * best(false) > best(true),
            Symptom::Rejects | Symptom::Crashes | Symptom::Hangs => true,
            Symptom::WrongResult if witness.run.outcome.status == Status::Error => {
                return spectrum.iter().any(|(own, _)| *own == Trait::UnusualLayout);
            }
            // Translation goes by the shape of the tree, so that is no sign of a fault in parsing.
            Symptom::Errs | Symptom::WrongResult if self.examinee.is_compiler() => {
                return is_of_the_text;
            }
            Symptom::Errs | Symptom::WrongResult => false,
        };
        is_of_the_text
            || witness.run.rules.is_empty()
            || best(false) > if may_be_rejection { best(true) } else { 2.0 * best(true) }
    }

    /// Takes the mutant into the model, with the same slip in other rules, and sets aside what they explain.
    fn adopt(&mut self, index: usize, mutant: &'a Mutant) {
        self.model.accept(mutant);
        self.faults[index].mutants.push(mutant);
        self.set_aside_explained(index);
        let relatives = self.model.relatives(mutant, &trials(&self.passed), &trials(&self.open));
        if relatives.is_empty() {
            return;
        }
        relatives.iter().for_each(|relative| self.model.accept(relative));
        let Fault { finding, mutants, .. } = &mut self.faults[index];
        let mut names: Vec<&String> =
            relatives.iter().filter_map(|relative| relative.subjects.first()).collect();
        names.dedup();
        finding.rules.truncate(mutant.subjects.len().min(MOST_SUSPECTS));
        finding.rules.extend(
            names.iter().take(MOST_SUSPECTS - finding.rules.len()).map(|name| name.to_string()),
        );
        let listed: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
        finding.explanation.push_str(&format!(" The same goes for {}.", listed.join(", ")));
        mutants.extend(relatives);
        self.set_aside_explained(index);
    }

    fn set_aside_explained(&mut self, index: usize) {
        let cases = |open: &[(&Trial<'_>, Traits)]| open.iter().filter(|it| it.0.is_case).count();
        let before = cases(&self.open);
        self.open.retain(|(trial, _)| {
            trial.seen.has_right_outcome || !self.model.explains(trial.sample, &trial.seen.outcome)
        });
        self.faults[index].finding.cases += before - cases(&self.open);
    }

    pub(super) fn fault_showing_in(&mut self, sample: &Sample) -> Option<usize> {
        let mutant = self.model.fault_in(sample)?;
        self.faults
            .iter()
            .position(|fault| fault.mutants.iter().any(|own| std::ptr::eq(*own, mutant)))
    }

    /// The implementation answered one program in two ways.
    pub(super) fn blame_unsteadiness(&mut self, witness: &Sample, seen: &Observation) {
        const SAYS: &str = "Asked again, it answers rightly: it keeps state from one program to the next, or is not deterministic.";
        if self.faults.iter().all(|fault| !fault.finding.explanation.ends_with(SAYS)) {
            let symptom = Symptom::of(witness, seen);
            let mut finding =
                explain::finding(&mut self.runner, witness, seen, symptom.kind(), None);
            finding.explanation = format!("{} {SAYS}", finding.explanation);
            finding.rules.extend(
                witness
                    .run
                    .rules
                    .iter()
                    .last()
                    .map(|rule| self.generator.language().rules()[rule].name.clone()),
            );
            finding.cases = 1;
            self.faults.push(Fault { signs: vec![Traits::new()], ..Fault::new(finding, symptom) });
        }
    }

    /// A failure that is like a known fault, but uses an unblamed rule that mostly fails.
    pub(super) fn with_new_suspect(&mut self) -> Option<usize> {
        let language = self.generator.language();
        let uses = |all: &[(&Trial<'_>, Traits)], rule| {
            all.iter().filter(|(trial, _)| trial.sample.run.rules.contains(rule)).count()
        };
        let is_blamed = |rule: RuleId| {
            self.faults.iter().any(|fault| {
                fault.wrong_steps.contains(&rule)
                    || fault.signs.iter().any(|sign| sign.contains(&Trait::Rule(rule)))
            })
        };
        let rule = language.rule_ids().find(|&rule| {
            !self.followed_up.contains(rule)
                && !is_blamed(rule)
                && uses(&self.open, rule) > uses(&self.passed, rule)
        })?;
        self.followed_up.insert(rule);
        self.open.iter().position(|(trial, _)| trial.sample.run.rules.contains(rule))
    }
}
