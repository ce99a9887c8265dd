//! Which phrases of a program its outcome depends on, and the ways in which those are put together.
//!
//! A fault in reading or translating a phrase shows only if the phrase matters. It matters if a
//! small change to it changes the outcome.

use rulebench_generators::Features;
use rulebench_semantics::{Head, Limits, Outcome, Run, Runner, Tree};

/// A program is run once for each phrase, which a user's own long case would make too slow.
const MOST_PHRASES: usize = 400;
const MOST_STEPS: u64 = 10_000;

/// A way to put phrases together, as a feature's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Pattern {
    pub feature: u32,
    /// Broad: one construct in another, a list whose order matters, or two places that share a name.
    /// Narrow: the kinds of an operator's operands, what follows what, or three such places.
    pub is_broad: bool,
    /// The construct whose implementation is likeliest to get it wrong.
    pub construct: Option<Head>,
}

/// Where a phrase stands: in which field of what, and in which block.
#[derive(Clone, Copy, Default, Hash, PartialEq, Eq)]
struct Role {
    field: Option<(Head, usize)>,
    block: Option<(Head, usize)>,
}

impl Role {
    /// The construct that the phrase is a part of.
    fn owner(self) -> Option<Head> {
        self.field.map(|(head, _)| head)
    }
}

struct Survey<'a, 'b> {
    runner: &'a mut Runner<'b>,
    program: &'a Tree,
    outcome: &'a Outcome,
    limits: Limits,
    path: Vec<usize>,
    names: Vec<(&'a str, Role)>,
    found: Vec<Pattern>,
}

pub(crate) fn patterns(runner: &mut Runner<'_>, program: &Tree, run: &Run) -> Vec<Pattern> {
    if program.descendants().nth(MOST_PHRASES).is_some() || run.steps > MOST_STEPS {
        return Vec::new();
    }
    let (outcome, limits) = (&run.outcome, Limits::near(run.steps));
    let (path, names, found) = Default::default();
    let mut survey = Survey { runner, program, outcome, limits, path, names, found };
    survey.visit(program, Role::default());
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

impl<'a> Survey<'a, '_> {
    fn changes_with(&mut self, replacement: Tree) -> bool {
        let changed = self.program.replace(&self.path, replacement);
        !self
            .runner
            .outcome_under(self.runner.language().reference(), &changed, self.limits)
            .looks_like(self.outcome)
    }

    fn broad(&mut self, construct: Option<Head>, pattern: impl std::hash::Hash) {
        self.found.push(Pattern { feature: Features::of(pattern), is_broad: true, construct });
    }

    fn narrow(&mut self, construct: Option<Head>, pattern: impl std::hash::Hash) {
        self.found.push(Pattern { feature: Features::of(pattern), is_broad: false, construct });
    }

    /// Says whether something in the tree matters.
    fn visit(&mut self, tree: &'a Tree, role: Role) -> bool {
        if let Tree::Name(word) | Tree::Text(word) = tree
            && let Some(oddity) = self.oddity(word)
            && self.changes_with(Tree::Int(7))
        {
            self.broad(None, ("word", tree.head(), oddity));
        }
        match tree {
            Tree::Name(name) => self.visit_name(name, role),
            Tree::List(elements) => self.visit_list(elements, role),
            Tree::Node(head, fields) if !fields.is_empty() => self.visit_node(*head, fields, role),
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

    fn visit_child(&mut self, index: usize, child: &'a Tree, role: Role) -> bool {
        self.path.push(index);
        let matters = self.visit(child, role);
        self.path.pop();
        matters
    }

    fn visit_name(&mut self, name: &'a str, role: Role) -> bool {
        let matters = self.changes_with(Tree::Name("\u{2032}".into()));
        let earlier = self.names.iter().rev().filter(|(other, _)| *other == name);
        let earlier: Vec<Role> = earlier.map(|(_, role)| *role).take(3).collect();
        for (index, last) in earlier.iter().enumerate().filter(|_| matters) {
            self.broad(last.owner(), ("name", last, role));
            for first in &earlier[index + 1..] {
                self.narrow(last.owner(), ("name", first, last, role));
            }
        }
        self.names.push((name, role));
        matters
    }

    fn visit_node(&mut self, head: Head, fields: &'a [Tree], outer: Role) -> bool {
        let mut matters = false;
        for (index, field) in fields.iter().enumerate() {
            let is_block = matches!(field, Tree::List(_)) || fields.len() > 2;
            let own = Some((head, index));
            let role = Role { field: own, block: if is_block { own } else { outer.block } };
            if self.visit_child(index, field, role) {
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

    fn visit_list(&mut self, elements: &'a [Tree], role: Role) -> bool {
        let mut matters = false;
        for (index, element) in elements.iter().enumerate() {
            let is_atom = matches!(element, Tree::Node(_, fields) if fields.is_empty());
            let without = [&elements[..index], &elements[index + 1..]].concat();
            if (is_atom || !self.visit_child(index, element, role))
                && !self.changes_with(Tree::List(without.into()))
            {
                continue;
            }
            matters = true;
            self.broad(role.owner(), ("inside", role.field, element.head()));
            let before = index.checked_sub(1).map(|before| elements[before].head());
            self.narrow(before, ("after", before, element.head()));
            if index + 1 == elements.len() {
                self.narrow(role.owner(), ("last", role.field, element.head()));
            }
        }
        let reversed: Vec<Tree> = elements.iter().rev().cloned().collect();
        if elements.is_empty()
            || (elements.len() > 1 && self.changes_with(Tree::List(reversed.into())))
        {
            self.broad(role.owner(), ("order", role.field, elements.len().min(3)));
        }
        matters
    }
}
