//! Stretches of a program that can be taken out and put elsewhere.
//!
//! In one language a value is an expression, and in another it is a few commands. A span is either:
//! one phrase in a field, or a run of a list's elements, which may be empty.

use std::ops::Range;

use rulebench_semantics::Tree;
use rulebench_semantics::syntax::{Grammar, Slot};

use super::positions::narrowed;
use super::random::Random;

/// A field that holds one phrase, or a list of phrases.
#[derive(Clone)]
pub(crate) struct Place<'a> {
    pub path: Vec<usize>,
    /// What each phrase there may be.
    pub slot: &'a Slot,
    pub phrases: &'a [Tree],
    /// The least and greatest length, if it is a list.
    pub lengths: Option<(usize, usize)>,
}

/// Some of the phrases of a place.
#[derive(Clone)]
pub(crate) struct Span<'a> {
    pub place: Place<'a>,
    pub range: Range<usize>,
}

/// The places of a program, the outermost first. A token is no phrase.
pub(crate) fn places<'a>(grammar: &'a Grammar, program: &'a Tree) -> Vec<Place<'a>> {
    let mut found = Vec::new();
    visit(grammar, &Grammar::PROGRAM, program, &mut Vec::new(), &mut found);
    found
}

/// The same for a list of phrases that is no program. The list itself comes first.
pub(crate) fn places_among<'a>(
    grammar: &'a Grammar,
    slot: &'a Slot,
    list: &'a Tree,
) -> Vec<Place<'a>> {
    let mut found = Vec::new();
    visit_list(grammar, slot, (0, usize::MAX), list, &mut Vec::new(), &mut found);
    found
}

fn visit<'a>(
    grammar: &'a Grammar,
    slot: &'a Slot,
    tree: &'a Tree,
    path: &mut Vec<usize>,
    found: &mut Vec<Place<'a>>,
) {
    match (tree, slot) {
        (Tree::List(_), _) => {
            if let Slot::List(element, least, most) = narrowed(grammar, slot, tree) {
                visit_list(grammar, element, (*least, *most), tree, path, found);
            }
        }
        (_, Slot::Sort(_)) => {
            let phrases = std::slice::from_ref(tree);
            found.push(Place { path: path.clone(), slot, phrases, lengths: None });
            visit_fields(grammar, tree, path, found);
        }
        _ => {}
    }
}

fn visit_list<'a>(
    grammar: &'a Grammar,
    slot: &'a Slot,
    lengths: (usize, usize),
    list: &'a Tree,
    path: &mut Vec<usize>,
    found: &mut Vec<Place<'a>>,
) {
    if matches!(slot, Slot::Sort(_)) {
        let phrases = list.children();
        found.push(Place { path: path.clone(), slot, phrases, lengths: Some(lengths) });
        for (index, element) in phrases.iter().enumerate() {
            path.push(index);
            visit_fields(grammar, element, path, found);
            path.pop();
        }
    }
}

fn visit_fields<'a>(
    grammar: &'a Grammar,
    tree: &'a Tree,
    path: &mut Vec<usize>,
    found: &mut Vec<Place<'a>>,
) {
    let Tree::Node(head, fields) = tree else { return };
    for (index, (field, child)) in grammar.fields(*head).iter().zip(fields.iter()).enumerate() {
        path.push(index);
        visit(grammar, &field.slot, child, path, found);
        path.pop();
    }
}

impl<'a> Place<'a> {
    pub fn is_list(&self) -> bool {
        self.lengths.is_some()
    }

    pub fn span(&self, range: Range<usize>) -> Span<'a> {
        Span { place: self.clone(), range }
    }

    pub fn whole(&self) -> Span<'a> {
        self.span(0..self.phrases.len())
    }

    /// Each place where a phrase can be added to the list, or the one phrase of a field.
    pub fn gaps(&self) -> Vec<Span<'a>> {
        match self.is_list() {
            true => (0..=self.phrases.len()).map(|at| self.span(at..at)).collect(),
            false => vec![self.whole()],
        }
    }

    /// A run of a length in this range, as far as the list has one; or the one phrase of a field.
    pub fn any_run(&self, lengths: Range<usize>, random: &mut Random) -> Span<'a> {
        if !self.is_list() {
            return self.whole();
        }
        let length = (lengths.start + random.below(lengths.len())).min(self.phrases.len());
        let last = self.phrases.len() - length;
        let start = if random.percent(25) { last } else { random.below(last + 1) };
        self.span(start..start + length)
    }
}

impl<'a> Span<'a> {
    pub fn phrases(&self) -> &'a [Tree] {
        &self.place.phrases[self.range.clone()]
    }

    /// The tree that the span is in, with other phrases there, if so many fit.
    pub fn filled(&self, whole: &Tree, phrases: &[Tree]) -> Option<Tree> {
        let Some((least, most)) = self.place.lengths else {
            let [phrase] = phrases else { return None };
            return Some(whole.replace(&self.place.path, phrase.clone()));
        };
        // `whole` may have been filled in a later span since this one was taken from it.
        let list = self.place.path.iter().try_fold(whole, |tree, &at| tree.children().get(at))?;
        let (before, after) = (..self.range.start, self.range.end..);
        let elements =
            [list.children().get(before)?, phrases, list.children().get(after)?].concat();
        let fits = (least..=most).contains(&elements.len());
        fits.then(|| whole.replace(&self.place.path, Tree::List(elements.into())))
    }

    /// Spans are in this order in the text.
    pub fn start(&self) -> Vec<usize> {
        self.bound(self.range.start)
    }

    fn bound(&self, at: usize) -> Vec<usize> {
        let mut path = self.place.path.clone();
        path.extend(self.place.is_list().then_some(at));
        path
    }

    /// Whether it ends before the other begins.
    pub fn precedes(&self, other: &Span<'_>) -> bool {
        let (end, start) = (self.bound(self.range.end), other.start());
        match self.place.is_list() {
            true => end <= start,
            false => end < start && !start.starts_with(&end),
        }
    }
}

/// How many leaves and constructors a tree has. An atom, such as `Push(1)` or `Var(x)`, counts as one.
pub(crate) fn size(tree: &Tree) -> usize {
    match (tree, tree.children()) {
        (Tree::Node(..), [only]) if only.children().is_empty() => 1,
        (_, children) => {
            children.iter().map(size).sum::<usize>() + usize::from(!matches!(tree, Tree::List(_)))
        }
    }
}

/// A leaf that is neither a name nor a string.
pub(crate) fn is_constant(tree: &Tree) -> bool {
    tree.children().is_empty() && !matches!(tree, Tree::List(_)) && !is_word(tree)
}

/// A name, or a string, which may serve as one.
pub(crate) fn is_word(tree: &Tree) -> bool {
    matches!(tree, Tree::Name(_) | Tree::Text(_))
}

/// A word of the same kind that no program has.
pub(crate) fn unknown_like(word: &Tree) -> Tree {
    let unknown = "\u{2032}".into();
    if matches!(word, Tree::Name(_)) { Tree::Name(unknown) } else { Tree::Text(unknown) }
}

/// The words of some phrases, each once, in the order of the text.
pub(crate) fn words(phrases: &[Tree]) -> Vec<Tree> {
    let mut found: Vec<Tree> = Vec::new();
    for word in phrases.iter().flat_map(Tree::descendants).filter(|it| is_word(it)) {
        if !found.contains(word) {
            found.push(word.clone());
        }
    }
    found
}

/// The tree with `change` of each leaf, in the order of the text.
pub(crate) fn with_leaves(tree: &Tree, change: &mut impl FnMut(&Tree) -> Option<Tree>) -> Tree {
    match tree.children() {
        [] => change(tree).unwrap_or_else(|| tree.clone()),
        children => tree.with_children(children.iter().map(|it| with_leaves(it, change)).collect()),
    }
}

pub(crate) fn renamed(tree: &Tree, old: &Tree, new: &Tree) -> Tree {
    with_leaves(tree, &mut |leaf| (leaf == old).then(|| new.clone()))
}

/// How deeply the tree's plain text nests parentheses.
pub(crate) fn parentheses(grammar: &Grammar, tree: &Tree) -> usize {
    let inside = tree.children().iter().enumerate().map(|(index, child)| {
        let is_bracketed = matches!((tree, child), (Tree::Node(outer, _), Tree::Node(inner, _))
            if grammar.fields(*outer).get(index).is_some_and(|it| grammar.level(*inner) < it.level));
        parentheses(grammar, child) + usize::from(is_bracketed)
    });
    inside.max().unwrap_or(0)
}
