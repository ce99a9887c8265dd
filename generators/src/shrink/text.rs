//! Shrinks a program on its syntax tree and then on its layout, keeping what makes it interesting.

use std::ops::ControlFlow;

use rulebench_semantics::Tree;
use rulebench_semantics::syntax::Grammar;
use rustc_hash::FxHashSet;

use super::tree::shrink_pass;
use crate::produce::generator::Generator;
use crate::produce::sample::{Sample, Sampler};

/// Longer programs are a user's own, and are cut down by tokens before their trees are searched.
const LARGEST_FOR_TREES: usize = 4_000;

/// The smallest sample found that `keeps` accepts. Shrinking ends early once `keeps` breaks.
pub fn shrink(
    generator: &Generator<'_>,
    sampler: &mut Sampler<'_>,
    sample: Sample,
    keeps: impl FnMut(&Sample) -> ControlFlow<(), bool>,
) -> Sample {
    let grammar = generator.grammar;
    let size = size(grammar, &sample.text);
    let mut shrinker = Shrinker {
        generator,
        grammar,
        sampler,
        best: sample,
        size,
        tried: FxHashSet::default(),
        keeps,
    };
    let _ = shrinker.run();
    shrinker.best
}

/// Fewer tokens, then fewer bytes, then plainer spaces, then earlier in the alphabet.
type Size = (usize, usize, usize, String);

fn size(grammar: &Grammar, text: &str) -> Size {
    let odd_spaces =
        text.bytes().filter(|byte| byte.is_ascii_whitespace() && *byte != b' ').count();
    // 1 says more than 0, which many faults turn values into.
    (grammar.split(text).len(), text.len(), odd_spaces, text.replace('0', ":"))
}

struct Shrinker<'a, 'b, 'c, K> {
    generator: &'a Generator<'b>,
    grammar: &'b Grammar,
    sampler: &'a mut Sampler<'c>,
    best: Sample,
    size: Size,
    tried: FxHashSet<String>,
    keeps: K,
}

impl<K: FnMut(&Sample) -> ControlFlow<(), bool>> Shrinker<'_, '_, '_, K> {
    fn run(&mut self) -> ControlFlow<()> {
        loop {
            let before = self.size.clone();
            let program =
                self.best.run.program.clone().filter(|_| self.best.text.len() <= LARGEST_FOR_TREES);
            let plain = program.as_ref().and_then(|program| self.print(program));
            let is_plain = match plain {
                Some(plain) if plain == self.best.text => true,
                Some(plain) => self.adopt(plain, true)?,
                None => false,
            };
            if is_plain {
                self.shrink_tree()?
            } else {
                self.shrink_text()?
            }
            if self.size >= before {
                return if is_plain { ControlFlow::Continue(()) } else { self.tidy() };
            }
        }
    }

    fn print(&self, program: &Tree) -> Option<String> {
        self.sampler.print(program, self.generator.hints.max_parentheses)
    }

    fn adopt(&mut self, text: String, whatever_its_size: bool) -> ControlFlow<(), bool> {
        let is_shorter = text.len() <= self.size.1;
        let size = (whatever_its_size || is_shorter)
            .then(|| size(self.grammar, &text))
            .filter(|size| whatever_its_size || *size < self.size);
        let Some(size) = size.filter(|_| self.tried.insert(text.clone())) else {
            return ControlFlow::Continue(false);
        };
        let Some(sample) = self.sampler.admit(text) else { return ControlFlow::Continue(false) };
        let is_kept = (self.keeps)(&sample)?;
        if is_kept {
            (self.best, self.size) = (sample, size);
        }
        ControlFlow::Continue(is_kept)
    }

    fn shrink_tree(&mut self) -> ControlFlow<()> {
        let Some(mut program) = self.best.run.program.clone() else {
            return ControlFlow::Continue(());
        };
        shrink_pass(self.generator, &mut program, |smaller| {
            self.print(smaller).map_or(ControlFlow::Continue(false), |text| self.adopt(text, false))
        })
    }

    /// Spaces the text plainly wherever that keeps it interesting, so that what is odd is the cause.
    fn tidy(&mut self) -> ControlFlow<()> {
        let Some(plain) = self.best.run.program.as_ref().and_then(|program| self.print(program))
        else {
            return ControlFlow::Continue(());
        };
        let gaps = |text: &str| {
            let tokens = self.grammar.split(text);
            let (ends, starts) = (
                [0].into_iter().chain(tokens.iter().map(|token| token.end)),
                tokens.iter().map(|token| token.start).chain([text.len()]),
            );
            ends.zip(starts).map(|(end, start)| end..start).collect::<Vec<_>>()
        };
        let (own, wanted) = (gaps(&self.best.text), gaps(&plain));
        for (index, gap) in own.iter().enumerate().rev().take(60) {
            let text = &self.best.text;
            let usual =
                match (text[..gap.start].chars().next_back(), text[gap.end..].chars().next()) {
                    _ if own.len() == wanted.len() => &plain[wanted[index].clone()],
                    (None | Some('('), _) | (_, None | Some(')' | ';' | ',')) => "",
                    _ => " ",
                };
            if text[gap.clone()] != *usual {
                self.adopt([&text[..gap.start], usual, &text[gap.end..]].concat(), true)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Takes out pairs of tokens that do not change the tree: parentheses.
    fn drop_pairs(&mut self) -> ControlFlow<()> {
        let mut first = 0;
        while let tokens = self.grammar.split(&self.best.text)
            && first < tokens.len()
            && tokens.len() <= 80
        {
            let (text, program) = (self.best.text.clone(), self.best.run.program.as_ref());
            let is_mark =
                |index: &usize| !text[tokens[*index].clone()].starts_with(char::is_alphanumeric);
            let without = |last: usize| {
                [
                    &text[..tokens[first].start],
                    " ",
                    &text[tokens[first].end..tokens[last].start],
                    " ",
                    &text[tokens[last].end..],
                ]
                .concat()
            };
            let mut shorter = (first + 1..tokens.len())
                .filter(|last| is_mark(&first) && is_mark(last))
                .map(without);
            let is_dropped = match shorter.find(|shorter| {
                program.is_some() && self.grammar.parse(shorter).ok().as_ref() == program
            }) {
                Some(shorter) => self.adopt(shorter, false)?,
                None => false,
            };
            first += usize::from(!is_dropped);
        }
        ControlFlow::Continue(())
    }

    /// For a fault of layout or of parsing, which the plain text does not show.
    fn shrink_text(&mut self) -> ControlFlow<()> {
        self.drop_pairs()?;
        let mut width = self.size.0.max(1);
        while width > 0 {
            let mut first = 0;
            while let tokens = self.grammar.split(&self.best.text)
                && first + width <= tokens.len()
            {
                let (text, start, end) =
                    (self.best.text.clone(), tokens[first].start, tokens[first + width - 1].end);
                let gap_before = first.checked_sub(1).map_or(0, |previous| tokens[previous].end);
                let gap_after = tokens.get(first + width).map_or(text.len(), |next| next.start);
                let cut =
                    |from: usize, to: usize, put: &str| [&text[..from], put, &text[to..]].concat();
                let is_cut = self.adopt(cut(start, gap_after, ""), false)?
                    || self.adopt(cut(gap_before, end, ""), false)?;
                let is_replaced =
                    !is_cut && width < 8 && self.adopt(cut(start, end, "1"), false)?;
                if !is_cut && !is_replaced {
                    first += if width > 8 { width } else { 1 };
                }
            }
            width = if width > 8 { (width / 2).max(8) } else { width - 1 };
        }
        let mut at = 0;
        while let Some(character) = self
            .best
            .text
            .get(at..)
            .and_then(|rest| rest.chars().next())
            .filter(|_| self.best.text.len() < 200)
        {
            let text = self.best.text.clone();
            let with = |put: &str| [&text[..at], put, &text[at + character.len_utf8()..]].concat();
            // A lone space stays: without it the text would show other faults of layout.
            let is_lone_space = character == ' '
                && at > 0
                && at + 1 < text.len()
                && !text[at + 1..].starts_with(char::is_whitespace);
            let is_plainer = (!is_lone_space && self.adopt(with(""), false)?)
                || (character.is_whitespace() && self.adopt(with(" "), false)?);
            at += if is_plainer { 0 } else { character.len_utf8() };
        }
        ControlFlow::Continue(())
    }
}
