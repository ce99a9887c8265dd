//! What a file says about its clauses: their names, headings and sorts.

use serde::Serialize;

use crate::core::diagnostic::Span;
use crate::core::{Clause, Expr, Head, Signature, Status, Type};

/// The names and the notes that go with a language's `Semantics`.
pub(crate) struct Definition {
    pub signature: Signature,
    pub configuration: Configuration,
    pub rules: Vec<Rule>,
    pub functions: Vec<Function>,
    pub ends: Vec<End>,
    /// The error of a judgment that makes a text no program.
    pub parse_error: Option<Head>,
    pub errata: Vec<Erratum>,
}

/// The components of a configuration. A language that takes no steps has none that a user sees.
#[derive(Clone, Debug, Default)]
pub struct Configuration {
    /// Each one's name.
    pub names: Vec<String>,
    /// Each one's sort.
    pub sorts: Vec<Type>,
    /// The one that lists the printed lines.
    pub output: Option<usize>,
    /// The one that the program is put in at the start.
    pub program: Option<usize>,
}

impl Configuration {
    /// The constructor that a rule is about: that of its command, or else those of what it returns to.
    pub(crate) fn constructs(&self, rule: &Clause, is_written: impl Fn(Head) -> bool) -> Vec<Head> {
        match self.program.and_then(|program| top_construct(&rule.inputs[program])) {
            Some(head) if is_written(head) => vec![head],
            _ => rule.inputs.iter().filter_map(top_construct).collect(),
        }
    }
}

/// The declared constructor of a pattern, or of the first element if it is a list.
pub(super) fn top_construct(pattern: &Expr) -> Option<Head> {
    match pattern.spine().0.first().copied().unwrap_or(pattern) {
        Expr::Node(head, _) if head.is_declared() => Some(*head),
        _ => None,
    }
}

/// What a file says of a rule, beside its patterns.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its name in the handout.
    pub name: String,
    /// One line for a student.
    pub about: String,
    /// The heading that it stands under.
    pub group: Option<String>,
    /// The part of the assignment that it belongs to.
    pub part: Option<u32>,
    /// Whether it is written as `Error(...)`, or concludes an error.
    pub is_error: bool,
    pub(crate) open: u64,
    pub(crate) span: Span,
    pub(crate) abbreviated: Vec<Abbreviated>,
}

/// A configuration that a rule writes by an abbreviation.
#[derive(Clone, Debug)]
pub(crate) struct Abbreviated {
    pub name: String,
    pub arguments: Vec<Expr>,
    pub expansion: Vec<Expr>,
}

impl Rule {
    /// Whether every run that uses this rule depends on an open point.
    pub fn is_open(&self) -> bool {
        self.open != 0
    }
}

/// What a file says of a function, beside its equations.
pub struct Function {
    /// Its name.
    pub name: String,
    /// What it is for.
    pub about: String,
    /// How many of its cases the file writes.
    pub written: usize,
    /// Whether further cases take it into the parts of any other term.
    pub descends: bool,
    pub(crate) span: Span,
}

/// What an end makes of a run.
pub struct End {
    /// The run's status.
    pub status: Status,
    /// The names of its final values.
    pub finals: Vec<String>,
}

/// A place where the file departs from its handout.
#[derive(Clone, Debug, Serialize)]
pub struct Erratum {
    /// The rules that it touches.
    pub rules: Vec<String>,
    /// What the handout has, and what the file has.
    pub note: String,
}
