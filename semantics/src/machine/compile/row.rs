//! What the matcher chooses among: patterns, and what to do when they match.

use crate::core::{Clause, Expr, Head, Plan};

/// What a clause does once it applies.
#[derive(Clone, Copy, Debug)]
pub(super) enum Ending {
    /// Overwrites the components, and takes the next step.
    InPlace(u32),
    /// Takes a step that a rule around it may react to.
    Commit(u32),
    Yield(u32),
    Descend {
        rule: u32,
        resumable: bool,
    },
    /// Is given its part's step, after the whole configuration.
    React(u32),
    Return,
}

/// Sub-patterns, each with the register that its term is in.
pub(super) type Patterns<'a> = Vec<(usize, &'a Expr)>;

pub(super) enum Body<'a> {
    Clause(&'a Clause, Ending),
    /// A judgment's rules that have these patterns. With `has_rivals`, later rules may apply if these fail.
    Rules {
        plans: Vec<&'a Plan>,
        has_rivals: bool,
    },
    Start(&'a Plan),
}

pub(super) struct Row<'a> {
    pub body: Body<'a>,
    pub patterns: Patterns<'a>,
    /// The patterns that have been taken apart.
    pub matched: Patterns<'a>,
}

impl<'a> Row<'a> {
    pub fn new(clause: &'a Clause, ending: Ending) -> Self {
        let mut patterns: Patterns<'a> = clause.inputs.iter().enumerate().collect();
        if let (Ending::React(_), Some((_, _, result))) = (ending, clause.step()) {
            patterns.extend((2 * result.len()..).zip(result));
        }
        Row { body: Body::Clause(clause, ending), patterns, matched: Vec::new() }
    }

    pub fn of_rules(plans: Vec<&'a Plan>, has_rivals: bool) -> Self {
        let patterns = plans[0].inputs.iter().enumerate().collect();
        Row { body: Body::Rules { plans, has_rivals }, patterns, matched: Vec::new() }
    }

    pub fn of_start(plan: &'a Plan) -> Self {
        let patterns = plan.inputs.iter().enumerate().collect();
        Row { body: Body::Start(plan), patterns, matched: Vec::new() }
    }

    pub fn head_at(&self, register: usize) -> Option<(Head, usize)> {
        self.patterns.iter().find_map(|(place, pattern)| match pattern {
            Expr::Node(head, fields) if *place == register => Some((*head, fields.len())),
            _ => None,
        })
    }

    pub fn tested_registers(&self) -> impl Iterator<Item = usize> + '_ {
        self.patterns
            .iter()
            .filter(|(_, pattern)| matches!(pattern, Expr::Node(..)))
            .map(|(place, _)| *place)
    }

    /// Replaces the pattern at `register` by its fields' patterns.
    pub fn unpack(&mut self, register: usize, fields: usize) {
        if let Some(index) = self.patterns.iter().position(|(place, _)| *place == register) {
            let (_, pattern) = self.patterns.remove(index);
            self.matched.push((register, pattern));
            self.patterns.extend((fields..).zip(pattern.operands()));
        }
    }

    pub fn excludes(&self, other: &Row<'_>) -> bool {
        self.patterns
            .iter()
            .any(|(a, left)| other.patterns.iter().any(|(b, right)| a == b && left.excludes(right)))
    }
}
