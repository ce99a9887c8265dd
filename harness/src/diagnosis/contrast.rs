//! Tries the programs that are one edit from a failing one, and reads off what the failure needs.

use std::ops::Range;
use std::sync::Arc;

use rulebench_generators::{Change, Neighbour, Written};

use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{Language, RuleId, RuleSet, Runner, Status, Tree};

use super::difference::difference;
use super::lab::{Lab, Record, Symptom};
use super::relevance::{
    able_to_give, changes_scope, handles_names, has_widths, is_of_a_constant, is_of_another_form,
    may_be_a_detour, only_admits, runs_by_steps,
};
use super::traits::{Trait, has};
use crate::check::report::FaultKind;
use crate::check::steps;
use crate::check::suspicion::suspicion;

/// A small failing program, and what the implementation makes of its neighbours.
#[derive(Clone)]
pub(super) struct Contrast {
    pub witness: Arc<Record>,
    pub neighbours: Vec<(Change, Arc<Record>)>,
    /// The phrases that mend it when put in parentheses, or taken out of them.
    pub regroupings: Vec<Regrouped>,
    /// The rules that are seen to work in a part of the witness.
    pub cleared: RuleSet,
    errors_are_alike: bool,
}

#[derive(Clone)]
pub(super) struct Regrouped {
    /// Whether the parentheses were put in.
    pub is_added: bool,
    pub slot: Slot,
    pub form: Option<usize>,
    /// That of the phrase which it is directly inside.
    pub outer: Option<Slot>,
}

/// With fewer, a language of thirty commands would not have each tried in each place.
const FILLERS: usize = 30;
/// An operator for which so many others can stand only sets the fault off, as any error in a call would.
const MANY_SIBLINGS: usize = 5;
/// In tokens, and what a twin loses in telling. One that is farther is another program, and shows nothing.
const FARTHEST_TWIN: usize = 8;
const MOST_NEIGHBOURS: usize = 220;

impl Contrast {
    pub fn around(lab: &mut Lab<'_, '_>, witness: Arc<Record>) -> Contrast {
        lab.begin();
        let (written, mut neighbours) = (Written::new(lab.generator, &witness.sample), Vec::new());
        let mut regroupings = Vec::new();
        let mut edits = written.neighbours(lab.suspects.stock(), FILLERS);
        // There may be time for only a few, and taking a part away is the likeliest to end a hang.
        edits.sort_by_key(|it| witness.gives_no_answer() && it.change != Change::Removal);
        for Neighbour { text, change, phrase } in edits {
            let sample = written.admit(&mut lab.sampler, text, change);
            let sample = sample.filter(|it| it.is_closed() && it.text != witness.sample.text);
            let Some(record) = sample.and_then(|it| lab.ask(it)) else { continue };
            let mends = record.passes() && record.sample.run.program == witness.sample.run.program;
            if let Some(phrase) = phrase
                .map(|it| &written.phrases[it])
                .filter(|_| mends && change == Change::Spelling)
            {
                let outer = phrase.parent.map(|it| written.phrases[it].slot.clone());
                let is_added = record.sample.text.len() > witness.sample.text.len();
                let (slot, form) = (phrase.slot.clone(), phrase.form);
                regroupings.push(Regrouped { is_added, slot, form, outer });
            }
            neighbours.push((change, record));
            if neighbours.len() == MOST_NEIGHBOURS || lab.is_late() {
                break;
            }
        }
        // Where some can be taken away, those are at fault.
        let has_spare = regroupings.iter().any(|it| !it.is_added);
        regroupings.retain(|it| it.is_added != has_spare);
        Contrast {
            witness,
            neighbours,
            regroupings,
            cleared: RuleSet::default(),
            errors_are_alike: lab.language.errors_are_alike(),
        }
    }

    fn passing(&self) -> impl Iterator<Item = &(Change, Arc<Record>)> {
        self.neighbours.iter().filter(|(_, it)| it.passes())
    }

    /// The neighbours that fail as the witness does.
    pub fn alike(&self) -> impl Iterator<Item = &(Change, Arc<Record>)> {
        self.neighbours.iter().filter(|(_, it)| it.symptom == self.witness.symptom)
    }

    fn is_respelling(&self, other: &Record) -> bool {
        // Where a refusal passes for an error, any spelling that is refused would seem to mend it.
        (self.witness.ends_normally() || !self.errors_are_alike)
            && other.sample.run.program.is_some()
            && other.sample.run.program == self.witness.sample.run.program
    }

    pub fn passes_respelt(&self) -> bool {
        self.passing().any(|(_, it)| self.is_respelling(it))
    }

    /// Whether two spellings of it give two wrong results, which the rules could not bring about.
    pub fn is_read_two_ways(&self) -> bool {
        let is_another = |it: &Record| {
            [it, &self.witness].iter().all(|it| it.statuses() == (Status::Ok, Status::Ok))
                && it.seen.outcome != self.witness.seen.outcome
        };
        self.neighbours.iter().any(|(_, it)| self.is_respelling(it) && is_another(it))
    }

    /// The tokens beside each gap that mends it when only that gap is changed, and any odd blank in it.
    pub fn beside_mended_gaps(&self, language: &Language) -> Vec<&str> {
        let (text, mut words) = (self.witness.sample.text.as_str(), Vec::new());
        let tokens = language.grammar().split(text);
        for (_, other) in self.passing().filter(|(_, it)| self.is_respelling(it)) {
            let [own, new] = difference(language, [text, &other.sample.text]);
            let next = tokens.partition_point(|token| token.start < own.start);
            let beside = [next.checked_sub(1), Some(next)].map(|at| tokens.get(at?));
            words.extend(
                beside
                    .iter()
                    .filter(|_| own.is_empty() && new.is_empty())
                    .map(|it| it.map_or("", |it| &text[it.clone()])),
            );
            let blank = text[own.start..]
                .get(..1)
                .filter(|it| own.is_empty() && new.is_empty() && matches!(*it, "\n" | "\r" | "\t"));
            words.extend(blank);
            // Two words that touch are one fault, whichever they are.
            let is_word = |it: &Option<&Range<usize>>| {
                it.is_some_and(|it| text[it.clone()].chars().all(char::is_alphabetic))
            };
            words.extend(
                (own.is_empty() && new.is_empty() && beside.iter().all(is_word))
                    .then_some("two words"),
            );
        }
        words
    }

    /// The tokens with an odd character for which another token mends it.
    pub fn cured_words(&self, language: &Language) -> impl Iterator<Item = &str> {
        let text = self.witness.sample.text.as_str();
        let cures = self.passing().filter(|(change, _)| *change == Change::Token);
        let words = cures
            .map(move |(_, it)| &text[difference(language, [text, &it.sample.text])[0].clone()]);
        words.filter(|it| !it.chars().all(char::is_alphanumeric))
    }

    /// Whether a name is at fault as such: with most others in all its places it runs the same, and passes.
    pub fn has_cursed_name(&self) -> bool {
        let run = &self.witness.sample.run;
        let is_cursed = |name: &Tree| {
            let is_renamed = |(change, it): &&(Change, Arc<Record>)| {
                let other = &it.sample.run;
                (*change, &other.rules, other.steps) == (Change::Token, &run.rules, run.steps)
                    && other.program.iter().flat_map(Tree::descendants).all(|it| it != name)
            };
            self.passing().filter(is_renamed).count() > 2 * self.alike().filter(is_renamed).count()
        };
        // One letter is cursed only by meeting another of its kind, which is no fault of that name.
        self.witness.odd_names().any(is_cursed)
    }

    /// Whether it passes with other names, under which it runs just the same.
    pub fn passes_renamed(&self) -> bool {
        let nameless = |it: &Record| {
            let mut erase = |tree| if matches!(tree, Tree::Name(_)) { Tree::Int(0) } else { tree };
            it.sample.run.program.as_ref().map(|program| program.rewrite(&mut erase))
        };
        let (own, run) = (nameless(&self.witness), &self.witness.sample.run);
        let runs_alike =
            |it: &Record| it.sample.run.outcome == run.outcome && it.sample.run.steps == run.steps;
        self.passing()
            .any(|(change, it)| *change == Change::Token && runs_alike(it) && nameless(it) == own)
    }

    /// Whether it reports the witness's error once a phrase that should never run is taken away.
    pub fn loses_its_error_later(&self) -> bool {
        let run = &self.witness.sample.run;
        let is_cut = |(change, it): &(Change, Arc<Record>)| {
            *change == Change::Removal
                && (&it.sample.run.rules, it.sample.run.steps) == (&run.rules, run.steps)
        };
        run.outcome.status == Status::Error
            && self.witness.statuses().1 != Status::Error
            && self.passing().any(is_cut)
    }

    /// Whether other tokens often mend it.
    pub fn turns_on_a_value(&self) -> bool {
        let tokens = self.neighbours.iter().filter(|(change, it)| {
            *change == Change::Token && it.sample.run.rules == self.witness.sample.run.rules
        });
        let (mended, all) = tokens
            .fold((0, 0), |(mended, all), (_, it)| (mended + usize::from(it.passes()), all + 1));
        mended > 0 && 4 * mended >= all
    }

    /// Whether it passes with a name or a string that lacks some kind of character, and runs the same.
    pub fn turns_on_a_character(&self, language: &Language) -> bool {
        let is_odd = |tree: &Tree| matches!(tree, Tree::Name(word) | Tree::Text(word) if !word.chars().all(char::is_alphabetic));
        let has_odd_word =
            |it: &Record| it.sample.run.program.iter().flat_map(Tree::descendants).any(is_odd);
        let is_plainer = |it: &&(Change, Arc<Record>)| {
            it.0 == Change::Token
                && it.1.sample.run.rules == self.witness.sample.run.rules
                && !has_odd_word(&it.1)
        };
        language.hints().tests_syntax
            && has_odd_word(&self.witness)
            && self.passing().any(|it| is_plainer(&it))
            && !self.alike().any(|it| is_plainer(&it))
    }

    /// The traits of the witness that its failing neighbours keep, and that those that pass lose.
    pub fn triggers(&self, language: &Language) -> Vec<Trait> {
        let (failing, passing): (Vec<_>, Vec<_>) =
            (self.alike().collect(), self.passing().collect());
        let respelt: Vec<_> = passing.iter().filter(|it| self.is_respelling(&it.1)).collect();
        let is_trigger = |own: &Trait| {
            let is_in = |it: &Record| has(it.traits(language), own);
            let count = |all: &[&(Change, Arc<Record>)]| {
                all.iter().filter(|it| is_in(&it.1)).count() as f64
            };
            let kept = (count(&failing) + 1.0) / (failing.len() + 1) as f64;
            match respelt.is_empty() {
                true => kept - count(&passing) / passing.len().max(1) as f64 >= 0.25,
                false => respelt.iter().any(|it| !is_in(&it.1)),
            }
        };
        let all = self.witness.traits(language);
        let triggers: Vec<Trait> = all.iter().copied().filter(is_trigger).collect();
        if triggers.is_empty() { all.to_vec() } else { triggers }
    }

    /// `syntax` needs an experiment to show it: another spelling passes, or a text is wrongly judged.
    pub fn kind(&self, lab: &Lab<'_, '_>) -> FaultKind {
        match self.witness.symptom {
            Some(Symptom::Crashes) => FaultKind::Crash,
            Some(Symptom::Hangs) => FaultKind::Timeout,
            Some(Symptom::Rejects | Symptom::Accepts | Symptom::IllFormedTarget) => {
                FaultKind::Syntax
            }
            _ if self.passes_respelt() => FaultKind::Syntax,
            Some(Symptom::Raises) if self.turns_on_a_character(lab.language) => FaultKind::Syntax,
            Some(Symptom::Raises) if lab.language.hints().tests_syntax && !self.is_read(lab) => {
                FaultKind::Syntax
            }
            _ => FaultKind::Semantics,
        }
    }

    /// Whether a bare error is seen to come from the run, and not from the parser: the same forms pass
    /// with another value, or they pass wherever one of the rules is not reached, and nowhere else.
    fn is_read(&self, lab: &Lab<'_, '_>) -> bool {
        let rules = &self.witness.sample.run.rules;
        let passes = || lab.evidence().filter(|it| it.passes() && it.ends_normally());
        let fails_only_when_run = |rule| {
            let construct = lab.language.construct_of(rule);
            let holds = |it: &Arc<Record>| {
                it.sample
                    .run
                    .program
                    .iter()
                    .flat_map(|tree| tree.descendants())
                    .any(|tree| Some(tree.head()) == construct)
            };
            !passes().any(|it| it.sample.run.rules.contains(rule)) && passes().any(holds)
        };
        let shape = |it: &Record| {
            let mut erase = |tree: Tree| match tree {
                Tree::Int(_) => Tree::Int(0),
                Tree::Node(_, fields) if fields.is_empty() => Tree::Int(1),
                other => other,
            };
            it.sample.run.program.as_ref().map(|program| program.rewrite(&mut erase))
        };
        let has_other_value = |(change, it): &(Change, Arc<Record>)| {
            let is_constant = matches!(change, Change::Token | Change::Operator)
                && shape(it) == shape(&self.witness);
            it.ends_normally()
                && (is_constant || (*change == Change::Token && it.sample.run.rules == *rules))
        };
        self.passing().any(has_other_value) || rules.iter().any(fails_only_when_run)
    }

    /// The witness's rules with their scores, the likeliest first: by how often runs that use one fail, how
    /// many of the `failing` neighbours keep it, and whether a passing one lacks it. The witness is
    /// shrunk, so it would not use a rare rule for nothing: those that nearly every case uses come last.
    pub fn suspects(
        &self,
        lab: &Lab<'_, '_>,
        evidence: &[(&Record, bool)],
        failing: &[Arc<Record>],
    ) -> Vec<(RuleId, f64)> {
        if let Some((_, Some(rule))) = self.witness.seen.wrong_step {
            return vec![(rule, 1.0)];
        }
        // A crash needs nothing after it to be seen, so a shrunk run ends with the rule that dies.
        let crashes = self.witness.symptom == Some(Symptom::Crashes)
            && !runs_by_steps(lab.language, &self.witness);
        let last = crashes
            .then(|| steps::trace(&mut Runner::new(lab.language), None, &self.witness.sample).pop())
            .flatten();
        let last = last.and_then(|it| lab.language.rule_named(&it.step.rule?).ok());
        let (turns_on_names, able) = (self.passes_renamed(), able_to_give(lab, &self.witness));
        let rank = |rule: RuleId| {
            let uses = |it: &Record| it.sample.run.rules.contains(rule);
            let count =
                |fails: bool| evidence.iter().filter(|it| it.1 == fails && uses(it.0)).count();
            let kept = (failing.iter().filter(|it| uses(it)).count() + 1) as f64
                / (failing.len() + 1) as f64;
            let is_unable = !able.is_empty() && !able.contains(rule);
            let is_constant = is_of_a_constant(lab.language, rule);
            let is_plumbing = is_constant || is_of_another_form(lab.language, rule, &self.witness);
            let only_sets_off = is_constant || self.siblings(Some(rule)).count() >= MANY_SIBLINGS;
            let is_detour = may_be_a_detour(lab.language, rule, &self.witness);
            // It shows a value rightly once another operator gives that.
            let only_shows = lab.suspects.observers().contains(rule)
                && self.passing().any(|(change, it)| {
                    *change == Change::Operator && it.ends_normally() && uses(it)
                });
            let is_cleared = only_shows || self.cleared.contains(rule);
            let doubts = [is_unable, is_plumbing, is_detour, self.is_replaceable(rule), is_cleared];
            let doubts =
                doubts.into_iter().filter(|it| *it).count() as i32 + 2 * i32::from(only_sets_off);
            let score = suspicion(count(true), count(false)) * (1.0 + kept) / 2f64.powi(doubts);
            (
                rule,
                match rule {
                    _ if Some(rule) == last && kept > 0.8 => 3.0,
                    // A fault of plain binding would have shrunk to a program with no other scope.
                    _ if turns_on_names && changes_scope(lab.language, rule) => 2.5 + score / 4.0,
                    _ if turns_on_names && handles_names(lab.language, rule) => 2.0 + score / 2.0,
                    _ if lab.is_everywhere(rule) => score - 2.0,
                    _ if self.passing().all(|(_, it)| uses(it)) => score / 2.0,
                    _ => score,
                },
            )
        };
        let mut ranked: Vec<_> = self.witness.sample.run.rules.iter().map(rank).collect();
        ranked.retain(|it| able.contains(it.0) || !only_admits(lab.language, it.0, &self.witness));
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        ranked
    }

    /// Whether it fails alike with another operator, so that this one may only show what went wrong before.
    pub fn is_replaceable(&self, rule: RuleId) -> bool {
        self.witness.sample.run.rules.contains(rule) && self.siblings(Some(rule)).next().is_some()
    }

    /// The failures in which another operator stands for the one whose rule is blamed, or for any.
    pub fn siblings(&self, blamed: Option<RuleId>) -> impl Iterator<Item = &Arc<Record>> {
        let is_sibling = move |(change, it): &&(Change, Arc<Record>)| {
            *change == Change::Operator
                && blamed.is_none_or(|rule| !it.sample.run.rules.contains(rule))
                && it.statuses() == self.witness.statuses()
        };
        self.alike().filter(is_sibling).map(|(_, it)| it)
    }

    /// The rules that a record's run uses and the witness's does not.
    pub fn new_rules(&self, record: &Record) -> RuleSet {
        record
            .sample
            .run
            .rules
            .iter()
            .filter(|&it| !self.witness.sample.run.rules.contains(it))
            .collect()
    }

    /// The nearest program that passes. One that shows a result says more than one that stops short,
    /// and one that lacks the fault more than one that passes by luck.
    pub fn twin(
        &self,
        lab: &Lab<'_, '_>,
        lacks_fault: &dyn Fn(&Record) -> bool,
        is_fit: &dyn Fn(&Record) -> bool,
    ) -> Option<Arc<Record>> {
        let (own, turns_on_a_value) = (&self.witness.sample, self.turns_on_a_value());
        let rank = |it: &Record, change: Option<Change>| {
            let (text, outcome) = (&it.sample.text, &it.sample.run.outcome);
            let ranges = difference(lab.language, [&own.text, text]);
            let tokens = |text: &str| lab.language.grammar().split(text).len();
            let distance =
                tokens(&own.text[ranges[0].clone()]).max(tokens(&text[ranges[1].clone()]));
            // One for which the wrong answer is right may have the fault still.
            let is_lucky = change == Some(Change::Token) && *outcome == self.witness.seen.outcome;
            let is_telling = match self.witness.has_large_number() && !has_widths(lab.language) {
                true => !it.has_large_number(),
                false => {
                    lacks_fault(it)
                        || (turns_on_a_value && change == Some(Change::Token) && !is_lucky)
                }
            };
            let lost =
                own.run.rules.iter().filter(|&rule| !it.sample.run.rules.contains(rule)).count();
            // Where an error is lost, a program in which it is reported says the most.
            let is_lost = own.run.outcome.status == Status::Error
                && self.witness.statuses().1 != Status::Error;
            let is_vague = self.errors_are_alike || own.run.outcome.status != Status::Error;
            let shows_less = match is_lost {
                true => outcome.status != Status::Error,
                false => {
                    (outcome.status != Status::Ok && is_vague)
                        || (outcome.output.is_empty() && !own.run.outcome.output.is_empty())
                }
            };
            let spelling = (!self.is_respelling(it), shows_less);
            (
                spelling,
                // Any error before it would be reported too, and says nothing.
                distance + 2 * usize::from(!is_telling) + if is_lost { lost } else { lost / 2 },
                change,
                outcome.output.len().abs_diff(own.run.outcome.output.len()),
                text.len().abs_diff(own.text.len()),
            )
        };
        let near = self
            .passing()
            .filter(|(_, it)| is_fit(it))
            .min_by_key(|(change, it)| rank(it, Some(*change)));
        let far = || {
            lab.evidence()
                .filter(|it| it.passes() && it.sample.text.len() < 200 && is_fit(it))
                .min_by_key(|it| rank(it, None))
                .filter(|it| rank(it, None).1 <= FARTHEST_TWIN)
        };
        near.map(|(_, it)| it).or_else(far).cloned()
    }
}
