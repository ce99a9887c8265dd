//! Whether two shrunk failures show one fault or two.
//!
//! Confirmed causes settle it. Without them, two misread texts are one fault if one edit mends both, or
//! if no text with all that they share is read. Two wrong runs are one if the second goes through a rule
//! that the first is put down to, and nothing marks it as a fault of its own.

use std::sync::Arc;

use rulebench_semantics::{Language, RuleId, RuleSet, Status};

use super::contrast::Regrouped;
use super::fault::Fault;
use super::lab::{Record, Symptom};
use super::relevance::{crash_apart, has_widths};
use super::sign::Sign;
use super::traits::{Trait, has};
use crate::check::report::FaultKind;

/// A newly examined failure, beside a fault that it may repeat.
#[derive(Clone, Copy)]
pub(super) struct Pair<'p, 'a> {
    pub language: &'p Language,
    pub known: &'p Fault<'a>,
    pub new: &'p Fault<'a>,
}

/// The new one is the known one in another form, and failures with this sign are too.
pub(super) struct Repeat(pub Option<Sign>);

impl<'a> Pair<'_, 'a> {
    fn both(&self) -> [&Fault<'a>; 2] {
        [self.known, self.new]
    }

    fn witnesses(&self) -> [&Record; 2] {
        self.both().map(|it| &**it.witness())
    }

    fn differ_in<T: PartialEq>(&self, fact: impl Fn(&Fault<'a>) -> T) -> bool {
        fact(self.known) != fact(self.new)
    }

    /// Whether one slight edit of each gives the same failing program.
    fn meet(&self) -> bool {
        self.new.variants.iter().any(|it| self.known.variants.contains(it))
    }

    pub fn repeat(&self, evidence: &[Arc<Record>]) -> Option<Repeat> {
        let Pair { language, known, new } = *self;
        if crash_apart(language, known.witness(), new.witness()) {
            return None;
        }
        let with_its_sign = || Repeat(new.signs.first().cloned());
        let causes = known.causes.first().zip(new.causes.first());
        if causes.is_some_and(|(own, other)| own.suspect.is_kin_of(language, other.suspect)) {
            return Some(with_its_sign());
        }
        let construct = |it: &Fault<'_>| language.construct_of(it.first_suspect()?);
        let is_ill_formed = |it: &&Record| it.sample.run.program.is_none();
        let is_lazy = |it: &&Fault<'_>| !it.is_textual && it.contrast.loses_its_error_later();
        if self.both().iter().all(is_lazy) {
            return Some(Repeat(None));
        }
        if (known.never_works && !new.is_textual && !self.differ_in(construct))
            || (self.witnesses().iter().all(is_ill_formed)
                && !self.differ_in(|it| it.witness().symptom)
                && !new.is_confirmed())
        {
            return Some(with_its_sign());
        }
        if self.both().iter().all(|it| it.is_confirmed())
            || self.differ_in(|it| it.witness().sample.text.trim().is_empty())
            || self.differ_in(|it| it.witness().symptom == Some(Symptom::Accepts))
        {
            return None;
        }
        let has_cursed_name = |it: &Fault<'_>| it.contrast.has_cursed_name();
        let is_of_a_value = (!has_widths(language)
            && self.witnesses().iter().all(|it| it.has_large_number()))
            || self.both().iter().all(|it| !it.is_textual && has_cursed_name(it));
        let is_spoilt = || {
            let both_crash = self.both().iter().all(|it| it.kind == FaultKind::Crash);
            known.spoils(language, new.witness())
                || (both_crash && known.has_sign(language, new.witness()))
        };
        match (known.is_textual, new.is_textual) {
            _ if is_of_a_value && !new.is_confirmed() => Some(Repeat(None)),
            (true, true) => self.as_texts(evidence),
            (true, false) => is_spoilt().then_some(Repeat(None)),
            _ if self.keeps_a_loop_from_ending() => Some(Repeat(None)),
            (false, true) => None,
            (false, false)
                if self.differ_in(has_cursed_name) && !self.meet() && !self.share_an_odd_name() =>
            {
                None
            }
            (false, false) => self.are_of_one_rule().then(with_its_sign),
        }
    }

    /// Whether the two turn out to be one, now that their signs and suspects are better known.
    pub fn is_seen_late(&self) -> bool {
        let (Pair { language, known, new }, [own, other]) = (*self, self.witnesses());
        let are_of_the_run = self.both().iter().all(|it| !it.is_textual && !it.is_unsteady);
        let is_smaller = own.sample.text.len() <= other.sample.text.len();
        let look = |it: &Record| (it.symptom, it.ends_normally(), it.shape().1.is_lt());
        let are_alike = look(own) == look(other);
        self.is_its_end()
            || (is_smaller && !new.is_confirmed() && known.spoils(language, other))
            || (is_smaller
                && are_of_the_run
                && are_alike
                && !new.is_modelled()
                && self.repeat(&[]).is_some())
    }

    fn share_an_odd_name(&self) -> bool {
        let [own, other] = self.witnesses();
        own.odd_names().any(|name| other.odd_names().any(|it| it == name))
    }

    /// Any wrong value may.
    fn keeps_a_loop_from_ending(&self) -> bool {
        let [own, other] = self.witnesses();
        other.statuses().1 == Status::Limit
            && own.statuses().1 != Status::Limit
            && self.new.causes.is_empty()
            && other.seen.compiled.is_none()
            && self.known.has_sign(self.language, other)
    }

    fn as_texts(&self, evidence: &[Arc<Record>]) -> Option<Repeat> {
        let Pair { language, known, new } = *self;
        let shared: Vec<Trait> =
            known.triggers.iter().copied().filter(|it| has(&new.triggers, it)).collect();
        let least = self.both().map(|it| it.signs.first().map_or(0.0, Sign::sureness));
        let joint = Sign::of_text(language, &shared, new.witness(), evidence);
        // A misread text may pass by luck, so for two of those only the shares of failures tell.
        let joint = joint.filter(|it| match self.witnesses().iter().any(|it| it.is_refused()) {
            true => it.is_sure() && !self.is_read_with_all_they_share(evidence),
            false => it.sureness() >= 0.75 * least[0].min(least[1]),
        });
        let covers_a_sibling = known.contrast.siblings(None).any(|it| new.spoils(language, it));
        let have_one_cure = || self.have_one_cure() || self.misread_nested_parentheses();
        (joint.is_some() || covers_a_sibling || self.meet() || have_one_cure())
            .then(|| Repeat(joint.or(new.signs.first().cloned())))
    }

    /// Whether a text passes that has each trait which both have, and either turns on.
    fn is_read_with_all_they_share(&self, evidence: &[Arc<Record>]) -> bool {
        let language = self.language;
        let is_shared =
            |own: &&Trait| self.witnesses().iter().all(|it| has(it.traits(language), own));
        let shared: Vec<&Trait> =
            self.both().into_iter().flat_map(|it| &it.triggers).filter(is_shared).collect();
        let is_read =
            |it: &&Arc<Record>| it.passes() && (it.ends_normally() || !language.errors_are_alike());
        evidence
            .iter()
            .filter(is_read)
            .any(|it| shared.iter().all(|own| has(it.traits(language), own)))
    }

    /// Another token for one with the same odd characters, parentheses in the same kind of place, or a blank beside the same token.
    fn have_one_cure(&self) -> bool {
        let [own, other] = self.witnesses();
        let is_alike = |a: &Regrouped, b: &Regrouped| {
            let is_operand = |it: &Regrouped| it.outer.as_ref() == Some(&it.slot);
            (a.is_added, &a.slot) == (b.is_added, &b.slot)
                && match (a.is_added, own.is_refused(), other.is_refused()) {
                    (true, true, true) => is_operand(a) == is_operand(b),
                    (true, ..) => {
                        is_operand(a) == is_operand(b)
                            && a.form == b.form
                            && own.symptom == other.symptom
                    }
                    // Many faults refuse a parenthesis. One that is misread here and refused there is the same.
                    (false, first, second) => first != second && a.outer == b.outer,
                }
        };
        let groups = self.both().map(|it| &it.contrast.regroupings);
        let gaps = self.both().map(|it| it.contrast.beside_mended_gaps(self.language));
        let words = self.both().map(|it| {
            let words = it
                .contrast
                .cured_words(self.language)
                .filter(|it| !it.contains(char::is_whitespace));
            words.map(|it| it.replace(char::is_alphanumeric, "")).collect::<Vec<_>>()
        });
        words[0].iter().any(|it| words[1].contains(it))
            || groups[0].iter().any(|it| groups[1].iter().any(|other| is_alike(it, other)))
            || gaps[0].iter().any(|it| gaps[1].contains(it) && !it.starts_with(char::is_numeric))
    }

    /// Whether each is misread with one pair of parentheses inside another, and is right with a pair fewer.
    fn misread_nested_parentheses(&self) -> bool {
        self.both().iter().all(|it| {
            !it.witness().is_refused()
                && self.language.grammar().group_depth(&it.witness().sample.text) > 1
                && it.contrast.regroupings.iter().any(|it| !it.is_added)
        })
    }

    fn are_of_one_rule(&self) -> bool {
        let (Pair { language, known, new }, [own, other]) = (*self, self.witnesses());
        let mut blamed = RuleSet::default();
        for sign in &known.signs {
            if let Sign::Rules(rules) = sign {
                blamed.absorb(rules);
            }
        }
        let is_beside = |suspect: RuleId, rule: RuleId| {
            let construct = language.construct_of(suspect);
            language.are_of_one_family(suspect, rule)
                || (construct.is_some() && language.construct_of(rule) == construct)
        };
        let is_related = match new.first_suspect() {
            Some(suspect) => known.blamed().iter().any(|it| is_beside(suspect, it)),
            None => known.suspects.is_empty(),
        };
        let (is_step, shares_blame) =
            (other.symptom == Some(Symptom::WrongStep), blamed.meets(&new.blamed()));
        if new.is_confirmed() {
            return !known.is_modelled() && self.meet();
        }
        if known.is_modelled() {
            // What the cause leaves alone is another fault, unless it looks the same.
            let looks_the_same = is_step
                || (own.shape() == other.shape()
                    && !self.differ_in(|it| it.contrast.passes_renamed()));
            let is_near = shares_blame || (is_related && (is_step || !known.is_confirmed()));
            return (new.is_touched && is_related) || (looks_the_same && is_near);
        }
        if self.has_a_cause_elsewhere() {
            return false;
        }
        // A crash that needs several rules together is not behind a wrong result that lacks some of them.
        if own.symptom == Some(Symptom::Crashes)
            && !other.gives_no_answer()
            && !known.likely_rules().is_subset(&other.sample.run.rules)
        {
            return false;
        }
        let runs_wrongly =
            |it: &Record| matches!(it.symptom, Some(Symptom::WrongResult | Symptom::Raises));
        let is_alike = own.symptom == other.symptom || (runs_wrongly(own) && runs_wrongly(other));
        let has_its_own = new
            .first_suspect()
            .is_some_and(|it| new.mostly_failing.contains(it) && !blamed.contains(it));
        let is_near = (shares_blame && !has_its_own && known.fits(language, other))
            || !self.differ_in(Fault::first_suspect)
            || ((is_step || (is_alike && own.ends_normally() == other.ends_normally()))
                && is_related)
            || (is_alike && self.has_nothing_of_its_own());
        // Nearly all faults of scope go through the same few rules, and none of those mostly fails.
        let is_of_scope = self
            .both()
            .iter()
            .any(|it| it.mostly_failing.is_empty() && it.contrast.passes_renamed())
            && self.differ_in(|it| it.contrast.passes_renamed())
            && self.differ_in(Fault::first_suspect);
        let run_alike =
            own.sample.run.rules == other.sample.run.rules && own.shape() == other.shape();
        self.meet()
            || run_alike
            || self.give_one_wrong_value()
            || (is_near && !is_of_scope && !self.are_unlike())
    }

    /// Whether the new one has a likely cause in a form that the known one does not run.
    fn has_a_cause_elsewhere(&self) -> bool {
        let Pair { language, known, new } = *self;
        let run = &known.witness().sample.run.rules;
        let is_elsewhere = |&rule: &RuleId| {
            let construct = language.construct_of(rule);
            construct.is_some() && run.iter().all(|it| language.construct_of(it) != construct)
        };
        let cause = new.causes.first().filter(|it| it.is_likely());
        cause.is_some_and(|it| matches!(&it.suspect.mutant.rules[..], [rule] if is_elsewhere(rule)))
            && !self.meet()
    }

    /// Whether the new one goes through a likely rule of the known one, and the rest of its rules mostly work.
    fn has_nothing_of_its_own(&self) -> bool {
        let (Pair { known, new, .. }, [own, other]) = (*self, self.witnesses());
        let is_gone_through = |rule| {
            new.likely_rules().contains(rule)
                || (known.mostly_failing.contains(rule) && other.sample.run.rules.contains(rule))
        };
        known.likely_rules().iter().any(is_gone_through)
            && new.mostly_failing.is_subset(&own.sample.run.rules)
    }

    fn give_one_wrong_value(&self) -> bool {
        self.witnesses().iter().all(|it| it.statuses() == (Status::Ok, Status::Ok))
            && !self.differ_in(|it| it.witness().wrong_value().map(|it| it.map(|it| it.cloned())))
            && self.known.likely_rules().meets(&self.new.likely_rules())
    }

    /// Whether they look like two faults of one rule: only one of them prints too little, and no
    /// change to the rule gives both answers, though some change gives one.
    fn are_unlike(&self) -> bool {
        let Some(rule) = self.known.first_suspect() else { return false };
        let [ours, theirs] = self.both().map(|it| {
            let changes = it.matching.iter().filter(|it| it.mutant.rules.contains(&rule));
            changes.map(|it| &it.mutant.name).collect::<Vec<_>>()
        });
        let [own, other] = self.witnesses();
        let are_opposite =
            [own, other].iter().any(|it| it.shape().1.is_lt()) && own.shape().1 != other.shape().1;
        let has_one_change = ours.iter().any(|it| theirs.contains(it));
        let has_any_change = !(ours.is_empty() && theirs.is_empty());
        are_opposite
            && own.ends_normally() == other.ends_normally()
            && has_any_change
            && !has_one_change
    }

    /// Whether the new one is a crash or a hang that the known one leads to. A wrong value may end in
    /// either, and a run that never ends in both.
    fn is_its_end(&self) -> bool {
        let (Pair { language, known, new }, [own, last]) = (*self, self.witnesses());
        if !last.gives_no_answer() || new.is_confirmed() || crash_apart(language, own, last) {
            return false;
        }
        if own.symptom == last.symptom {
            let is_same_crash = own.seen.message.is_some() && own.seen.message == last.seen.message;
            return is_same_crash
                && known.is_textual
                && known.contrast.cured_words(language).any(|it| last.sample.text.contains(it));
        }
        !known.is_textual
            && !new.is_textual
            && !known.is_modelled()
            && own.sample.text.len() <= last.sample.text.len()
            && known.first_suspect().is_some_and(|it| new.likely_rules().contains(it))
    }
}
