//! Which phrases of a program its outcome depends on, and the ways in which those are put together.
//!
//! A fault in reading or translating a phrase shows only if the phrase matters. It matters if a
//! small change to it changes the outcome.

use std::hash::Hash;

use rulebench_generators::Features;
use rulebench_semantics::{Head, Limits, Outcome, RuleId, Run, Runner, Status, Tree};

/// A program is run once for each phrase, which a user's own long case would make too slow.
const MOST_PHRASES: usize = 400;
const MOST_STEPS: u64 = 10_000;

/// A way to put phrases together, as a feature's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Pattern {
    pub feature: u32,
    /// Broad: a block in another, a list whose order matters, or two places that share a name.
    /// Narrow: the kinds of an operator's operands, what follows what, or three such places.
    pub is_broad: bool,
    pub owner: Owner,
}

/// Whose implementation is likeliest to get a pattern wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Owner {
    Construct(Option<Head>),
    Error(RuleId),
    /// The reading of an odd name or string.
    Lexer,
}

/// Where a phrase stands: in which field of what, and in which block.
#[derive(Clone, Copy, Default, Hash, PartialEq, Eq)]
struct Position {
    field: Option<(Head, usize)>,
    block: Option<(Head, usize)>,
}

impl Position {
    /// The construct that the phrase is a part of.
    fn parent(self) -> Option<Head> {
        self.field.map(|(head, _)| head)
    }
}

struct Survey<'a, 'b> {
    runner: &'a mut Runner<'b>,
    program: &'a Tree,
    outcome: &'a Outcome,
    limits: Limits,
    /// The error rules of the run, each with its construct.
    errors: Vec<(RuleId, Option<Head>)>,
    path: Vec<usize>,
    /// Each name so far, and whether it matters there.
    names: Vec<(&'a str, Position, bool)>,
    found: Vec<Pattern>,
}

/// `constructs` has each rule's construct.
pub(crate) fn patterns(
    runner: &mut Runner<'_>,
    constructs: &[Option<Head>],
    program: &Tree,
    run: &Run,
) -> Vec<Pattern> {
    if program.descendants().nth(MOST_PHRASES).is_some() || run.steps > MOST_STEPS {
        return Vec::new();
    }
    let (outcome, limits) = (&run.outcome, Limits::near(run.steps));
    let errors = run.rules.iter().filter(|&rule| runner.language().rules()[rule].is_error);
    let errors = errors.map(|rule| (rule, constructs[rule])).collect();
    let (path, names, found) = Default::default();
    let mut survey = Survey { runner, program, outcome, limits, errors, path, names, found };
    survey.visit(program, Position::default());
    survey.found
}

/// What an implementation may treat apart: a construct, or a number that is 0, 1, negative or huge.
fn class(tree: &Tree) -> (Head, u8) {
    let detail = match *tree {
        Tree::Int(value @ 0..=1) => value as u8,
        Tree::Int(value) => 2 + u8::from(value < 0) + 2 * u8::from(value.unsigned_abs() >= 1 << 31),
        _ => u8::from(matches!(tree.children(), [.., a, b] if a == b)),
    };
    (tree.head(), detail)
}

pub(crate) fn has_block(tree: &Tree) -> bool {
    tree.children().iter().any(|field| matches!(field, Tree::List(_)))
}

impl<'a> Survey<'a, '_> {
    fn outcome_with(&mut self, replacement: Tree) -> Outcome {
        let changed = self.program.replace(&self.path, replacement);
        self.runner.outcome_under(self.runner.language().reference(), &changed, self.limits)
    }

    fn changes_with(&mut self, replacement: Tree) -> bool {
        !self.outcome_with(replacement).looks_like(self.outcome)
    }

    fn note(&mut self, is_broad: bool, owner: Owner, pattern: impl Hash) {
        self.found.push(Pattern { feature: Features::of(pattern), is_broad, owner });
    }

    fn broad(&mut self, construct: Option<Head>, pattern: impl Hash) {
        self.note(true, Owner::Construct(construct), pattern);
    }

    fn narrow(&mut self, construct: Option<Head>, pattern: impl Hash) {
        self.note(false, Owner::Construct(construct), pattern);
    }

    /// Says whether something in the tree matters.
    fn visit(&mut self, tree: &'a Tree, at: Position) -> bool {
        if let Tree::Name(word) | Tree::Text(word) = tree
            && let Some(oddity) = self.oddity(word)
            && self.changes_with(Tree::Int(7))
        {
            self.note(true, Owner::Lexer, ("word", tree.head(), oddity));
        }
        match tree {
            Tree::Name(name) => self.visit_name(name, at),
            Tree::List(elements) => self.visit_list(elements, at),
            Tree::Node(head, fields) if !fields.is_empty() => self.visit_node(*head, fields, at),
            Tree::Int(value) => self.changes_with(Tree::Int(i64::from(*value == 0))),
            _ => self.changes_with(Tree::Int(7)),
        }
    }

    /// Of the odd words that generators make: the mark and whether that ends it; or, for one
    /// that begins like a keyword, whether it is all of one.
    fn oddity(&self, word: &str) -> Option<(Option<char>, bool)> {
        if let Some((at, mark)) = word.char_indices().find(|(_, it)| !it.is_alphabetic()) {
            return Some((Some(mark), at + 1 == word.len()))
                .filter(|_| word.len() <= 3 && at == 1 && word.starts_with('a'));
        }
        let begins = |keyword: &&str| {
            word.get(..keyword.len()).is_some_and(|it| it.eq_ignore_ascii_case(keyword))
        };
        let keyword = self.runner.language().grammar().terminals().find(begins)?;
        Some((None, keyword.len() == word.len()))
    }

    fn visit_child(&mut self, index: usize, child: &'a Tree, at: Position) -> bool {
        self.path.push(index);
        let matters = self.visit(child, at);
        self.path.pop();
        matters
    }

    /// A place that does not matter counts too: scope is tested by a binding that must not be seen.
    fn visit_name(&mut self, name: &'a str, at: Position) -> bool {
        let matters = self.changes_with(Tree::Name("\u{2032}".into()));
        let earlier = self.names.iter().rev().filter(|(other, ..)| *other == name);
        let earlier: Vec<_> = earlier.map(|&(_, at, matters)| (at, matters)).take(3).collect();
        let error = self.errors.iter().find(|(_, construct)| *construct == at.parent());
        let error = error.map(|&(rule, _)| rule);
        for (index, &last) in earlier.iter().enumerate() {
            let (owner, either_matters) = (Owner::Construct(last.0.parent()), matters || last.1);
            if either_matters {
                self.note(true, owner, ("name", last, at, matters));
            }
            // The name is bound, but to the wrong kind of thing.
            if let Some(rule) = error.filter(|_| last.0.field != at.field) {
                self.note(true, Owner::Error(rule), ("name", rule, last.0.field));
            }
            for first in earlier[index + 1..].iter().filter(|it| it.1 || either_matters) {
                self.note(false, owner, ("name", first, last, at, matters));
            }
        }
        if let Some((binder, _)) = earlier.first().filter(|_| matters)
            && self.names.iter().any(|(other, ..)| *other != name)
        {
            let is_latest = self.names.last().is_some_and(|(last, ..)| *last == name);
            let among = (is_latest, earlier.len(), self.names.len().min(4));
            self.narrow(binder.parent(), ("among names", at, among));
        }
        self.names.push((name, at, matters));
        matters
    }

    fn visit_node(&mut self, head: Head, fields: &'a [Tree], outer: Position) -> bool {
        let mut matters = false;
        for (index, field) in fields.iter().enumerate() {
            let is_block = matches!(field, Tree::List(_)) || fields.len() > 2;
            let own = Some((head, index));
            let at = Position { field: own, block: if is_block { own } else { outer.block } };
            if self.visit_child(index, field, at) {
                matters = true;
                self.broad(Some(head), ("inside", own, field.head()));
                self.narrow(Some(head), ("inside", own, class(field)));
            }
        }
        if let [.., a, b] = fields
            && matters
            && a.children().len().max(b.children().len()) <= 1
        {
            self.narrow(Some(head), ("operands", head, class(a), class(b), a == b));
        }
        matters
    }

    fn visit_list(&mut self, elements: &'a [Tree], at: Position) -> bool {
        let (mut matters, parent) = (false, Owner::Construct(at.parent()));
        for (index, element) in elements.iter().enumerate() {
            let is_atom = matches!(element, Tree::Node(_, fields) if fields.is_empty());
            let without =
                || Tree::List([&elements[..index], &elements[index + 1..]].concat().into());
            if (is_atom || !self.visit_child(index, element, at)) && !self.changes_with(without()) {
                continue;
            }
            matters = true;
            let (head, is_last) = (element.head(), index + 1 == elements.len());
            // There are many plain commands, and most blocks treat them alike.
            self.note(has_block(element), parent, ("inside", at.field, head));
            if self.outcome.status == Status::Error && !is_atom && !is_last {
                let printed = self.outcome_with(without()).output;
                if printed.iter().any(|line| !self.outcome.output.contains(line)) {
                    self.broad(Some(head), ("cuts off", at.field, head));
                }
            }
            let before = index.checked_sub(1).map(|before| &elements[before]);
            self.narrow(before.map(Tree::head), ("after", before.map(Tree::head), head));
            if is_last {
                self.narrow(at.parent(), ("last", at.field, head));
            }
            if let Some(before) = before.filter(|_| at.field.is_some()) {
                self.note(has_block(before), parent, ("goes on after", at.field, before.head()));
            }
        }
        let reversed: Vec<Tree> = elements.iter().rev().cloned().collect();
        if elements.is_empty()
            || (elements.len() > 1 && self.changes_with(Tree::List(reversed.into())))
        {
            self.broad(at.parent(), ("order", at.field, elements.len().min(3)));
        }
        matters
    }
}
