//! What the ways of showing a definition have in common.

use rulebench_semantics::typeset::{ErrorView, RuleView};

pub(crate) const DESCENDS: &str =
    "Any other term is rebuilt from the function's values on its parts.";
pub(crate) const FOUND: &str = "An error in a premise is the error of the conclusion. In a rule's own \
    errors, `found` is what the premise had in place of what it asks for.";

/// What stands before a premise's error.
pub(crate) fn failure_of(error: &ErrorView) -> String {
    format!("If premise {} fails:", error.premise)
}

/// The arrow of a step, where a long formula is best broken.
pub(crate) const ARROW: &str = "\u{27f6}";

/// A metavariable's name, taken apart.
pub(crate) struct Metavariable<'a> {
    pub stem: &'a str,
    pub subscript: &'a str,
    pub primes: usize,
}

impl<'a> Metavariable<'a> {
    /// The subscript is what follows an underscore, or else the digits at the end.
    pub fn new(name: &'a str) -> Self {
        let bare = name.trim_end_matches('\'');
        let digits_from = bare.trim_end_matches(|last: char| last.is_ascii_digit()).len();
        let (stem, subscript) = bare
            .split_once('_')
            .filter(|(stem, subscript)| !stem.is_empty() && !subscript.is_empty())
            .unwrap_or(bare.split_at(digits_from));
        Metavariable { stem, subscript, primes: name.len() - bare.len() }
    }
}

/// Rules under one heading.
pub(crate) struct Group<'a> {
    pub name: Option<&'a str>,
    /// The part of the assignment, if all of its rules have the same.
    pub part: Option<u32>,
    /// Each rule, with its id.
    pub rules: Vec<(usize, &'a RuleView)>,
}

impl Group<'_> {
    /// The part to show beside a rule: none, if the heading has said it.
    pub fn own_part(&self, rule: &RuleView) -> Option<u32> {
        rule.part.filter(|_| self.part.is_none())
    }
}

/// Gathers by name, since a variant may add to a group after other groups have begun.
pub(crate) fn groups(rules: &[RuleView]) -> Vec<Group<'_>> {
    let mut groups: Vec<Group<'_>> = Vec::new();
    for (id, rule) in rules.iter().enumerate() {
        let name = rule.group.as_deref();
        match groups.iter_mut().find(|group| group.name == name) {
            Some(group) => {
                group.part = group.part.filter(|_| group.part == rule.part);
                group.rules.push((id, rule));
            }
            None => groups.push(Group { name, part: rule.part, rules: vec![(id, rule)] }),
        }
    }
    groups
}
