//! Shrinks a program on its syntax tree and then on its layout, keeping what makes it interesting.

use std::ops::ControlFlow;

use rulebench_semantics::Tree;
use rulebench_semantics::grammar::Grammar;
use rustc_hash::FxHashSet;

use crate::edit::{Editor, narrowed, positions};
use crate::sample::{Sample, Sampler};

/// Longer programs are a user's own, and are cut down by tokens before their trees are searched.
const LARGEST_FOR_TREES: usize = 4_000;

/// The smallest sample found that `keeps` accepts. Shrinking ends early once `keeps` breaks.
pub fn shrink(
    editor: &Editor<'_>,
    sampler: &mut Sampler<'_>,
    sample: Sample,
    keeps: impl FnMut(&Sample) -> ControlFlow<(), bool>,
) -> Sample {
    let grammar = editor.recipes.grammar;
    let size = size(grammar, &sample.text);
    let mut shrinker = Shrinker {
        editor,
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
    editor: &'a Editor<'b>,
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
        self.sampler.print(program, self.editor.recipes.hints.max_parentheses)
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

    fn try_tree(&mut self, program: &Tree) -> ControlFlow<(), bool> {
        self.print(program).map_or(ControlFlow::Continue(false), |text| self.adopt(text, false))
    }

    /// One pass over the tree. After a success it stays at the same position.
    fn shrink_tree(&mut self) -> ControlFlow<()> {
        let mut next = 0;
        'changed: while let Some(program) = self.best.run.program.clone() {
            for position in positions(self.grammar, &program).iter().skip(next) {
                let mut candidates = smaller(position.tree);
                if !matches!(position.tree, Tree::List(_)) {
                    let own = narrowed(self.grammar, position.slot, position.tree);
                    let is_leaf = position.tree.children().is_empty();
                    let simplest =
                        self.editor.recipes.simplest(if is_leaf { own } else { position.slot });
                    candidates.extend(
                        self.editor
                            .recipes
                            .unary(position.slot)
                            .filter(|_| position.tree.descendants().count() > 2),
                    );
                    candidates.splice(
                        0..0,
                        simplest
                            .into_iter()
                            .filter(|_| !matches!(position.tree, Tree::Node(..)) || !is_leaf),
                    );
                }
                for candidate in candidates {
                    // A name is changed everywhere at once, or its uses would part from its binding.
                    let changed = match position.tree {
                        Tree::Name(name)
                            if name.len() == 1
                                || program.descendants().any(|tree| *tree == candidate) =>
                        {
                            continue;
                        }
                        Tree::Name(_) => program.rewrite(&mut |tree| {
                            if tree == *position.tree { candidate.clone() } else { tree }
                        }),
                        _ => program.replace(&position.path, candidate),
                    };
                    if self.try_tree(&changed)? {
                        continue 'changed;
                    }
                }
                next += 1;
            }
            break;
        }
        ControlFlow::Continue(())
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

/// Trees to try in place of this one, the most promising first. Not all will fit there.
pub(crate) fn smaller(tree: &Tree) -> Vec<Tree> {
    let Tree::List(elements) = tree else {
        let inside = tree
            .descendants()
            .skip(1)
            .filter(|inner| !matches!(inner, Tree::List(_) | Tree::Name(_)));
        return inside.take(12).cloned().chain(halved(tree)).collect();
    };
    let replaced = |start: usize, width: usize, with: &[Tree]| {
        Tree::List([&elements[..start], with, &elements[start + width..]].concat().into())
    };
    let mut found = Vec::new();
    let mut width = elements.len();
    while width > 0 {
        let stride = if width > 4 { width } else { 1 };
        found.extend(
            (0..=elements.len() - width)
                .rev()
                .step_by(stride)
                .map(|start| replaced(start, width, &[])),
        );
        width = if width > 4 { (width / 2).max(4) } else { width - 1 };
    }
    for (index, element) in elements.iter().enumerate() {
        for inner in
            element.descendants().skip(1).filter(|inner| matches!(inner, Tree::List(_))).take(4)
        {
            // The elements before a block are often its operands.
            found.extend(
                (0..=index.min(2))
                    .map(|before| replaced(index - before, before + 1, inner.children())),
            );
        }
    }
    if elements.len() <= 12 {
        let pairs = (0..elements.len())
            .flat_map(|first| (first + 2..elements.len()).map(move |second| (first, second)));
        found.extend(pairs.map(|(first, second)| {
            replaced(first, second - first + 1, &elements[first + 1..second])
        }));
    }
    found
}

fn halved(tree: &Tree) -> Vec<Tree> {
    match tree {
        Tree::Int(value) if value.unsigned_abs() > 9 => {
            vec![Tree::Int(3 * value.signum()), Tree::Int(9 * value.signum())]
        }
        Tree::Text(text) if text.len() > 1 => {
            let without = |(at, character): (usize, char)| {
                Tree::Text([&text[..at], &text[at + character.len_utf8()..]].concat().into())
            };
            text.char_indices().take(8).map(without).collect()
        }
        _ => Vec::new(),
    }
}
