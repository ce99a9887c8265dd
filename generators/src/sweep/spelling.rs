//! Each other way to write the idioms, and each token with one of the wrong class in its place.

use std::cmp::Reverse;

use rulebench_semantics::syntax::{Lexeme, Slot, Variety, plain_layout};
use rulebench_semantics::{Gap, Tree};
use rustc_hash::FxHashSet;

use super::kinds::STRINGS;
use super::kit::{Depth, Kit};
use super::member::is_normal;
use super::packing::packed;
use crate::produce::layout::tight;
use crate::produce::leaves::spell;
use crate::produce::phrasebook::Entry;
use crate::produce::random::Random;
use crate::produce::sample::Sample;
use crate::produce::spans::{parentheses, renamed};

/// Each of these takes a case.
const MOST_WRONG_TOKENS: usize = 5;
const MOST_BLOCKS: usize = 2;
const LONGEST: usize = 300;
/// Each of these takes a case too.
const DEEPEST_KEPT: usize = 2;

/// The idioms with their keywords in each letter case, if case is ignored; with a zero before each
/// number; with strings out of their quotes; with comments; with each pair of parentheses doubled, and
/// with a pair around every phrase.
pub(super) fn respelt(kit: &mut Kit<'_>) -> Vec<Sample> {
    let (grammar, book) = (kit.generator.grammar, kit.book);
    if !kit.generator.hints.tests_syntax {
        return Vec::new();
    }
    let shown = book.idioms.iter().map(|it| {
        let numbered = kit.numbered(&it.program, 10);
        kit.revealed(&numbered)
    });
    let mut shown: Vec<Tree> = shown.collect();
    shown.extend(
        super::nesting::operators(kit, Depth::Whole)
            .into_iter()
            .map(|it| it.0)
            .filter(|it| parentheses(grammar, it) > 0)
            .step_by(4)
            .take(8),
    );
    let string = Tree::Text("a".into());
    let with_string = shown.iter().find(|it| it.descendants().any(|it| *it == string)).cloned();
    let strings = STRINGS.map(|it| Tree::Text(it.into()));
    shown.splice(
        0..0,
        with_string.iter().flat_map(|it| strings.iter().map(|new| renamed(it, &string, new))),
    );
    let members: Vec<Sample> =
        shown.iter().filter_map(|it| kit.trials.fair(it)).filter(is_normal).collect();
    let mut packs = packed(kit, &members.iter().collect::<Vec<_>>(), LONGEST);
    let whole = packs.len();
    // A block's parentheses cannot be doubled, so these are tried alone too.
    packs.extend(members.iter().rev().take(8).cloned());
    let is_keyword =
        |word: &str| grammar.ignores_case() && grammar.terminals().any(|it| it == word);
    let is_number = |word: &str| word.bytes().all(|it| it.is_ascii_digit());
    let patterns = grammar.comments().filter_map(|pattern| regex_syntax::parse(pattern).ok());
    let comments: Vec<String> =
        patterns.map(|it| spell(&it, &mut Random::new(0, "comment"))).collect();
    let commented = |lexeme: &Lexeme<'_>, inside: &str| {
        let comment = comments.get(lexeme.text.len() % comments.len().max(1))?;
        let (opener, rest) = comment.split_at_checked(2)?;
        let end = if inside.is_empty() { "\n" } else { " " };
        (lexeme.gap == Gap::Line)
            .then(|| format!("{opener} a{inside} b {rest}{end}{}", lexeme.text))
    };
    let may_double = kit.generator.hints.max_parentheses > 1;
    type Style<'s> = &'s dyn Fn(&Lexeme<'_>) -> Option<String>;
    let styles: [(Style<'_>, usize); 7] = [
        (&|it| is_number(&it.text).then(|| format!("0{}", it.text)), 1),
        (&|it| unquoted(&it.text), 1),
        (&|it| commented(it, ""), 1),
        (&|it| commented(it, "\n"), 1),
        (&|it| (may_double && ["(", ")"].contains(&&*it.text)).then(|| it.text.repeat(2)), 1),
        (&|it| is_keyword(&it.text).then(|| it.text.to_uppercase()), whole),
        (&|it| is_keyword(&it.text).then(|| it.text.to_lowercase()), whole),
    ];
    let mut found = fully_bracketed(kit, &members, false);
    found.retain(|it| grammar.group_depth(&it.text) > 1);
    found.truncate(DEEPEST_KEPT);
    found.splice(0..0, [touching_numbers(kit), touching_names(kit)].into_iter().flatten());
    let bare: Vec<Sample> = members.iter().filter_map(|it| ungrouped(kit, it)).collect();
    found.extend(fully_bracketed(kit, &bare, false).pop());
    for (style, count) in styles {
        let own = packs.iter().filter_map(|pack| {
            let mut plainly = ();
            let (mut lexemes, _) = grammar.lexemes(pack.run.program.as_ref()?, &mut plainly)?;
            for lexeme in &mut lexemes {
                lexeme.text = style(lexeme).map_or(lexeme.text.clone(), Into::into);
            }
            let sample = kit.trials.sampler.admit(plain_layout(&lexemes))?;
            let is_alike = sample.run.program == pack.run.program && sample.text != pack.text;
            (sample.is_closed() && is_alike).then_some(sample)
        });
        found.extend(own.take(count));
    }
    let mut crowded = fully_bracketed(kit, &members, true);
    // The shallowest for each first word, which other faults are least likely to spoil.
    crowded.reverse();
    let mut first_words = FxHashSet::default();
    let first_word =
        |it: &Sample| grammar.split(&it.text).first().map(|at| it.text[at.clone()].to_owned());
    found.extend(crowded.into_iter().filter(|it| first_words.insert(first_word(it))));
    found.extend(padded(kit));
    found
}

fn tightly(kit: &Kit<'_>, sample: &Sample) -> Option<String> {
    let (grammar, mut plainly) = (kit.generator.grammar, ());
    tight(grammar, &grammar.lexemes(sample.run.program.as_ref()?, &mut plainly)?.0)
}

/// The members joined, with no blank that they can do without.
fn squeezed(kit: &mut Kit<'_>, members: &[Sample]) -> Option<Sample> {
    let whole = packed(kit, &members.iter().collect::<Vec<_>>(), 2 * LONGEST).into_iter().next()?;
    let sample = kit.trials.sampler.admit(tightly(kit, &whole)?)?;
    (sample.is_closed() && sample.run.program == whole.run.program).then_some(sample)
}

/// Each operator between a name and a number. A lexer may take it for a part of either.
fn touching_names(kit: &mut Kit<'_>) -> Option<Sample> {
    kit.parts.frames.first()?;
    let mut drafts = super::operands::variables(kit, Depth::Core);
    // The last of each has a number for its right operand.
    drafts.reverse();
    drafts.dedup_by_key(|it| it.1);
    let members = drafts.iter().filter_map(|it| kit.trials.fair(&it.0)).filter(is_normal);
    let members: Vec<Sample> = members.collect();
    squeezed(kit, &members)
}

/// The idioms, each with a number straight after it, where a lexer may take `-1` or `1.2` for one token.
fn touching_numbers(kit: &mut Kit<'_>) -> Option<Sample> {
    let number = kit.pushed_number()?;
    let followed = kit.book.idioms.iter().filter_map(|idiom| {
        let program = Tree::List([kit.phrases(&idiom.program), number.clone()].concat().into());
        let numbered = kit.numbered(&program, 10);
        let shown = kit.revealed(&numbered);
        kit.trials.fair(&shown).filter(is_normal)
    });
    let is_sign = |it: &[u8]| b"+-.".contains(&it[0]) && it[1].is_ascii_digit();
    let mut members: Vec<Sample> = followed.collect();
    members.retain(|it| tightly(kit, it).is_some_and(|it| it.as_bytes().windows(2).any(is_sign)));
    squeezed(kit, &members)
}

/// The member without its groups of one phrase, whose parentheses a parser may look for all the same.
fn ungrouped(kit: &mut Kit<'_>, member: &Sample) -> Option<Sample> {
    let program = member.run.program.as_ref()?;
    let bare = program.rewrite(&mut |tree| match (&tree, tree.children()) {
        (Tree::Node(..), [Tree::List(phrases)]) if phrases.len() == 1 => phrases[0].clone(),
        _ => tree,
    });
    kit.trials.fair(&bare).filter(|it| is_normal(it) && bare != *program)
}

/// A program that ends in each kind of block, with a blank after it. Each is read by its own code.
fn padded(kit: &mut Kit<'_>) -> Vec<Sample> {
    let grammar = kit.generator.grammar;
    let ends_in_a_block = |it: &&Entry| {
        kit.phrases(&it.program)
            .last()
            .is_some_and(|it| it.children().iter().any(|it| matches!(it, Tree::List(_))))
    };
    let texts = kit.book.idioms.iter().filter(ends_in_a_block);
    let texts: Vec<String> = texts.filter_map(|it| grammar.print(&it.program)).collect();
    let padded = texts.into_iter().filter_map(|it| kit.trials.sampler.admit(format!("{it} ")));
    padded.filter(Sample::is_closed).take(MOST_BLOCKS).collect()
}

/// A stray character at the end of a block, which a parser may take for the block's end, and go on.
fn spoilt_blocks(kit: &mut Kit<'_>) -> Vec<Sample> {
    let (grammar, mut seen, mut found) = (kit.generator.grammar, Vec::new(), Vec::new());
    for Entry { program, .. } in &kit.book.idioms {
        let Some(text) = grammar.print(program) else { continue };
        let phrases = grammar.phrases(&text, program);
        let blocks = phrases.iter().filter(|it| matches!(it.slot, Slot::List(..)));
        for block in blocks.filter(|it| it.bytes.end < text.trim_end().len()) {
            let place = (
                block.parent.map(|it| phrases[it].form),
                program.children().last().map(Tree::head),
            );
            if !seen.contains(&place) {
                seen.push(place);
                let (front, back) = text.split_at(block.bytes.end);
                let spoilt = kit.trials.sampler.admit(format!("{front} !{back}"));
                found.extend(spoilt.filter(|it| it.is_closed() && it.run.program.is_none()));
            }
        }
    }
    found.truncate(MOST_BLOCKS);
    found
}

/// Puts one pair of parentheses around each phrase that can have them.
struct Everywhere {
    is_inside: bool,
}

impl Variety for Everywhere {
    fn adds_parentheses(&mut self) -> bool {
        self.is_inside = !self.is_inside;
        self.is_inside
    }

    fn skips_form(&mut self) -> bool {
        false
    }
}

/// The members that get parentheses around every phrase, the deepest first. A parser that counts
/// them badly needs depth, and one that splits at blanks needs them to touch the keywords.
fn fully_bracketed(kit: &mut Kit<'_>, members: &[Sample], is_tight: bool) -> Vec<Sample> {
    let (grammar, deepest) = (kit.generator.grammar, kit.generator.hints.max_parentheses);
    let written = members.iter().filter_map(|member| {
        let mut everywhere = Everywhere { is_inside: false };
        let (lexemes, depth) = grammar.lexemes(member.run.program.as_ref()?, &mut everywhere)?;
        let text = if is_tight { tight(grammar, &lexemes)? } else { plain_layout(&lexemes) };
        (1..=deepest).contains(&depth).then_some((depth, text, member))
    });
    let mut written: Vec<_> = written.collect();
    written.sort_by_key(|it| (Reverse(it.0), it.1.len()));
    let fair = written.into_iter().filter_map(|(_, text, member)| {
        let sample = kit.trials.sampler.admit(text);
        sample.filter(|it| it.is_closed() && it.run.program == member.run.program)
    });
    fair.collect()
}

fn unquoted(text: &str) -> Option<String> {
    let inside = text.strip_prefix('"')?.strip_suffix('"')?;
    (inside.starts_with(char::is_alphabetic) && !inside.contains(' ')).then(|| inside.to_owned())
}

/// Ill-formed texts: a number with a sign, a word that begins with one, a number for a name, and a spoilt block.
pub(super) fn wrong_tokens(kit: &mut Kit<'_>) -> Vec<Sample> {
    let (grammar, mut seen, mut found) = (kit.generator.grammar, Vec::new(), Vec::new());
    for entry in kit.book.idioms.iter().filter(|_| kit.generator.hints.tests_syntax) {
        let Some(text) = grammar.print(&entry.program) else { continue };
        let phrases = grammar.phrases(&text, &entry.program);
        for phrase in phrases.iter().filter(|it| matches!(it.slot, Slot::Token(_))) {
            let (own, place) = (
                &text[phrase.bytes.clone()],
                (&phrase.slot, phrase.parent.map(|it| phrases[it].form)),
            );
            let quote = own.len() - own.trim_start_matches('"').len();
            let signed = format!("{}-{}", &own[..quote], &own[quote..]);
            let others = if own.starts_with(char::is_alphabetic) { "1".to_owned() } else { signed };
            let key = (place.0.clone(), place.1);
            if !seen.contains(&key) {
                seen.push(key);
                let wrong =
                    [&text[..phrase.bytes.start], &others, &text[phrase.bytes.end..]].concat();
                found.extend(
                    kit.trials
                        .sampler
                        .admit(wrong)
                        .filter(|it| it.is_closed() && it.run.program.is_none()),
                );
            }
        }
    }
    found.truncate(MOST_WRONG_TOKENS);
    if kit.generator.hints.tests_syntax {
        found.splice(0..0, spoilt_blocks(kit));
    }
    found
}
