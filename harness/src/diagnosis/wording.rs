//! Writes a fault as a finding, in the handout's words and the program's own.

use std::ops::Range;
use std::sync::Arc;

use rulebench_generators::{Mutant, Written};
use rulebench_semantics::syntax::{Phrase, Slot};
use rulebench_semantics::{Language, RuleId, Runner};

use super::cause::{Model, without_corners};
use super::difference::difference;
use super::explain::{self, code};
use super::fault::{Fault, MOST_SUSPECTS};
use super::lab::{Lab, Record};
use super::pattern::pattern;
use super::relevance::{has_widths, is_of_another_form};
use super::suspects::Suspect;
use crate::check::report::{FaultKind, Finding};

const MOST_OTHERS: usize = 2;

/// What an operator does, for the mutants whose own descriptions quote a rule's variables or a function.
const IN_PLAIN_WORDS: [(&str, &str); 17] = [
    ("adds", "adds where it should not"),
    ("subtracts", "subtracts where it should add"),
    ("multiplies", "multiplies where it should not"),
    ("divides", "gives the quotient in place of the remainder"),
    ("takes-remainder", "gives the remainder in place of the quotient"),
    ("rounds-down", "rounds down, where it should round toward zero"),
    ("truncates", "rounds toward zero, where it should round down"),
    ("overflows", "compares by a subtraction, which overflows"),
    ("drops-premise", "applies even where one of its conditions does not hold"),
    ("drops-rest", "drops what should come after it"),
    ("rest-twice", "repeats what comes after it"),
    ("short-circuits", "does not look at one operand when the other settles the result"),
    ("keeps-top-only", "keeps only the top value"),
    ("prints-name", "gives a name where it should give a fixed text"),
    ("sorts-as-text", "is sorted by the whole text of its entries"),
    ("goes-on", "does not halt: the code after the error still runs"),
    ("loses-output", "loses what was printed before the error"),
];

pub(super) fn finding(
    lab: &mut Lab<'_, '_>,
    fault: &Fault<'_>,
    is_secret: &dyn Fn(&str) -> bool,
) -> Finding {
    let (language, witness) = (lab.language, fault.witness());
    let cause = fault.causes.first().filter(|it| it.is_confirmed()).map(|it| it.suspect);
    let cause = cause.filter(|it| it.mutant.rarity < Mutant::FAR_FETCHED);
    let stepping = cause.filter(|it| !it.translates).map(|it| it.mutant);
    let mut finding =
        explain::observed(language, &witness.sample, &witness.seen, fault.kind, stepping);
    let lacks_fault = |it: &Record| {
        !fault.signs.first().is_some_and(|sign| sign.is_in(&it.sample, || it.traits(language)))
    };
    let twin = fault
        .contrast
        .twin(lab, &lacks_fault, &|it| !is_secret(&it.sample.text))
        .filter(|_| !fault.is_unsteady);
    let fault = &Fault { relatives: without_corners(lab, &fault.relatives), ..fault.clone() };
    let mut suspects = suspects(lab, fault, twin.as_deref()).into_iter();
    while let Some(suspect) = suspects
        .find(|it| !finding.rules.contains(it))
        .filter(|_| finding.rules.len() < MOST_SUSPECTS)
    {
        finding.rules.push(suspect);
    }
    let mut sentences: Vec<String> = cause
        .and_then(|it| sentence(language, it, witness, &finding.rules[0]))
        .into_iter()
        .collect();
    let relatives = fault.relatives.iter().filter(|it| it.is_spotless() && !sentences.is_empty());
    let relatives =
        listed(relatives.filter_map(|it| it.suspect.mutant.subjects.first()).map(|it| code(it)));
    sentences.extend(relatives.map(|names| format!("The same goes for {names}.")));
    sentences.push(finding.explanation);
    if fault.is_unsteady {
        sentences.push("Asked again, it answers otherwise: it keeps state from one program to the next, or is not deterministic.".to_owned());
    } else if fault.contrast.passes_respelt() {
        sentences.push("It gets the same program right in another spelling.".to_owned());
    }
    if let Some(first) =
        fault.siblings.iter().find(|it| cause.is_none() && differs_by_a_word(language, witness, it))
    {
        let changed = |it: &Record, side: usize| {
            let texts = [&witness.sample.text, &it.sample.text].map(String::as_str);
            code(&texts[side][difference(language, texts)[side].clone()])
        };
        let place =
            |it: &Record| difference(language, [&witness.sample.text, &it.sample.text])[0].clone();
        let others = fault
            .siblings
            .iter()
            .filter(|it| {
                !it.is_presumed
                    && differs_by_a_word(language, witness, it)
                    && place(it) == place(first)
            })
            .map(|it| changed(it, 1));
        let own =
            format!("{}{}", which(language, &witness.sample.text, place(first)), changed(first, 0));
        sentences.extend(
            listed(others).map(|others| format!("It fails too with {others} in place of {own}.")),
        );
    }
    let is_shown = |it: &&Arc<Record>| {
        !it.is_presumed && !is_secret(&it.sample.text) && it.sample.text != witness.sample.text
    };
    // A failure may have been taken for a repeat on slight grounds, which the reader should not be told as fact.
    let (agreement, runner) = (lab.agreement(), &mut Runner::new(language));
    let model = Model::of(fault.modelled().map(|it| it.suspect).collect());
    let mut is_of_it = |it: &Record| match cause {
        Some(_) => model.explains(agreement, runner, it),
        None => !lacks_fault(it),
    };
    let mut also: Vec<_> = fault
        .repeats
        .iter()
        .filter(is_shown)
        .filter(|it| is_of_it(it))
        .filter(|it| it.sample.text.len() <= 2 * witness.sample.text.len() + 40)
        .collect();
    let mut shown = vec![witness];
    also.retain(|&it| {
        let is_like = |other: &&Arc<Record>| match fault.is_textual {
            true => it.sample.text == other.sample.text || differs_by_a_word(language, other, it),
            false => it.sample.run.rules == other.sample.run.rules,
        };
        let is_new = !shown.iter().any(is_like);
        shown.push(it);
        is_new
    });
    Finding {
        explanation: sentences.join(" "),
        mutant: cause.map(|it| it.mutant.name.clone()),
        also: also.iter().take(MOST_OTHERS).map(|it| it.sample.text.clone()).collect(),
        passes: twin.map(|it| it.sample.text.clone()),
        pattern: if fault.is_unsteady { None } else { pattern(lab, witness) },
        ..finding
    }
}

/// "the second ", if the text has the word at this place more than once.
fn which(language: &Language, text: &str, place: Range<usize>) -> String {
    let mut alike = language.grammar().split(text);
    alike.retain(|it| text[it.clone()] == *text[place.clone()].trim());
    let before = alike.iter().filter(|it| it.end <= place.start).count();
    match ["first", "second", "third", "fourth"].get(before) {
        _ if alike.len() < 2 => String::new(),
        Some(ordinal) => format!("the {ordinal} "),
        None => "a later ".to_owned(),
    }
}

fn differs_by_a_word(language: &Language, witness: &Record, other: &Record) -> bool {
    let texts = [witness, other].map(|it| it.sample.text.as_str());
    let mut changed = texts.into_iter().zip(difference(language, texts));
    changed.all(|(text, bytes)| language.grammar().split(&text[bytes]).len() == 1)
}

fn listed(names: impl Iterator<Item = String>) -> Option<String> {
    let mut names: Vec<String> = names.collect();
    names.dedup();
    (!names.is_empty()).then(|| names.join(", "))
}

/// The names to blame, the likeliest first. There is at least one.
fn suspects(lab: &Lab<'_, '_>, fault: &Fault<'_>, twin: Option<&Record>) -> Vec<String> {
    let (language, Record { sample, seen, .. }) = (lab.language, &**fault.witness());
    let (grammar, mut names) = (language.grammar(), Vec::new());
    let mutants = || fault.causes.iter().chain(&fault.relatives).map(|it| it.suspect.mutant);
    let named = |rule: RuleId| language.rules()[rule].name.clone();
    if fault.is_textual && fault.kind != FaultKind::Semantics {
        names.extend(mutants().filter(|_| fault.is_confirmed()).flat_map(|it| it.subjects.clone()));
        names.extend(sample.run.syntax_error.as_ref().map(|it| it.production(grammar).to_owned()));
        let phrases = Written::new(lab.generator, sample).phrases;
        let changed = twin.map_or(0..0, |twin| {
            difference(language, [&sample.text, &twin.sample.text])[0].clone()
        });
        let is_around = |it: &&Phrase| match changed.is_empty() {
            true => it.bytes.start < changed.start && changed.end < it.bytes.end,
            false => it.bytes.start <= changed.start && changed.end <= it.bytes.end,
        };
        let name = |it: &Phrase| match it.slot {
            Slot::Token(token) => Some(grammar.tokens()[token].name.clone()),
            _ => grammar
                .form_of(it)
                .filter(|form| form.head.is_some_and(|head| !grammar.fields(head).is_empty()))
                .map(|form| form.name.clone()),
        };
        names.extend(
            phrases
                .iter()
                .rev()
                .filter(is_around)
                .filter_map(name)
                .filter(|_| !fault.is_confirmed()),
        );
        names.extend(names.is_empty().then(|| grammar.program_sort().to_owned()));
        return names;
    }
    // A cause that is only plausible must not put the blame on a form that the program lacks, or does not need.
    let is_apt = |it: &&Mutant| {
        let is_beside_it = |&rule: &RuleId| {
            is_of_another_form(language, rule, fault.witness())
                || (language.construct_of(rule).is_some() && fault.contrast.is_replaceable(rule))
        };
        fault.is_confirmed() || it.rules.is_empty() || !it.rules.iter().all(is_beside_it)
    };
    for mutant in
        mutants().filter(|_| mutants().next().is_some_and(|it| is_apt(&it))).filter(is_apt)
    {
        let mut rules = mutant.rules.clone();
        rules.sort_by_key(|rule| {
            (
                fault.suspects.iter().position(|it| it.0 == *rule).unwrap_or(usize::MAX),
                !sample.run.rules.contains(*rule),
            )
        });
        // A fault of a function, or of the integers, is no fault of the rules that this run did not use.
        let is_shared = mutant.subjects.len() > rules.len();
        rules.retain(|&rule| !is_shared || sample.run.rules.contains(rule));
        names.extend(rules.into_iter().map(named));
    }
    // A rule that applies too widely takes the place of one that should have applied.
    let is_unused = |it: &Mutant| !it.rules.iter().any(|&rule| sample.run.rules.contains(rule));
    let displaces = !names.is_empty() && mutants().next().is_some_and(is_unused);
    let errors = fault.suspects.iter().filter(|it| displaces && language.rules()[it.0].is_error);
    names.extend(errors.take(1).map(|it| named(it.0)));
    let wrong_final = sample
        .run
        .outcome
        .finals
        .iter()
        .find(|(name, own)| seen.outcome.finals.get(*name).is_some_and(|it| it != *own));
    let wrong_final = wrong_final.map(|(name, _)| format!("final.{name}"));
    let is_of_the_end = |it: &Mutant| {
        it.rules.is_empty()
            && !it.is_syntactic
            && !it.changes_only_the_compiler(language)
            && it.may_differ(&sample.run)
    };
    names.extend(wrong_final.clone().filter(|_| mutants().next().is_some_and(is_of_the_end)));
    if names.is_empty() {
        // A rule that nearly every program uses has a score below 0, and below -1 if most of those pass.
        names.extend(fault.contenders().filter(|it| it.1 >= -1.0).map(|it| named(it.0)));
    }
    let is_of_width = fault.witness().has_large_number() && !has_widths(language);
    names.extend(is_of_width.then(|| "integers".to_owned()));
    if names.is_empty() {
        let last_resort = wrong_final.or_else(|| Some(named(fault.suspects.first()?.0)));
        names.push(last_resort.unwrap_or_else(|| grammar.program_sort().to_owned()));
    }
    names
}

/// A sentence on a confirmed cause, unless it cannot be put in words that a student has seen.
fn sentence(
    language: &Language,
    Suspect { mutant, translates }: Suspect<'_>,
    witness: &Record,
    heading: &str,
) -> Option<String> {
    if mutant.is_known_mistake {
        return Some(mutant.description.clone());
    }
    if translates {
        return mistranslation(language, mutant, witness);
    }
    let grammar = language.grammar();
    let is_seen = |word: &str| {
        let word = word.trim_end_matches(['*', '+', '?']);
        word.is_empty()
            || grammar.terminals().any(|it| it == word)
            || (word.starts_with('<') && word.ends_with('>'))
    };
    let is_familiar = |quoted: &str| {
        language.rule_named(quoted).is_ok()
            || quoted.chars().all(|c| !c.is_alphanumeric())
            || quoted.split(' ').all(is_seen)
    };
    let said = match mutant.description.split('`').skip(1).step_by(2).all(is_familiar) {
        true => mutant.description.clone(),
        false => format!(
            "{} {}.",
            code(heading),
            IN_PLAIN_WORDS.iter().find(|it| it.0 == mutant.operator())?.1
        ),
    };
    let (first, rest) = said.split_at(said.chars().next()?.len_utf8());
    Some(match witness.seen.compiled {
        Some(_) if !mutant.is_syntactic => {
            format!("The compiled program runs as if {}{rest}", first.to_lowercase())
        }
        _ => said,
    })
}

/// How the mutant's target program differs from that of the language's own compiler.
fn mistranslation(language: &Language, mutant: &Mutant, witness: &Record) -> Option<String> {
    let (target, mut runner) = (language.target()?, Runner::new(language));
    let right = runner.compile(&witness.sample.text).ok()?;
    let wrong = target
        .grammar()
        .print(&mutant.translate(&mut runner, witness.sample.run.program.as_ref()?)?)?;
    let [lost, gained] = difference(target, [&right, &wrong]);
    let how = match (&right[lost], &wrong[gained]) {
        (lost, gained) if lost.len().max(gained.len()) > 40 => return None,
        (lost, "") => format!("without {}", code(lost)),
        ("", gained) => format!("with an extra {}", code(gained)),
        (lost, gained) => format!("with {} in place of {}", code(gained), code(lost)),
    };
    Some(format!("The compiled program runs as a right translation would {how}."))
}
