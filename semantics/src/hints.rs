//! What a language file tells generators: shapes of programs that go deep, and what to stay out of.

use crate::core::Expr;
use crate::grammar::Slot;
use crate::language::Language;
use crate::open::Trigger;
use crate::signature::{Constructor, Head};
use crate::tree::Tree;

/// A recipe for a tree, with holes.
#[derive(Clone, Debug)]
pub enum Shape {
    /// This very tree.
    Leaf(Tree),
    /// A constructor over shapes.
    Node(Head, Vec<Shape>),
    /// `[a, b]`.
    List(Vec<Shape>),
    /// `a ++ b`, of two lists.
    Append(Box<Shape>, Box<Shape>),
    /// One of a kind's shapes.
    Kind(usize),
    /// Anything that the grammar allows there.
    Any(Slot),
    /// `ident1`: a hole that is filled once for the whole shape.
    Shared(String, Box<Shape>),
    /// `many(a)`: one or more lists, joined.
    Many(Box<Shape>),
    /// `oneof(a, b)`.
    OneOf(Vec<Shape>),
    /// `bound('class')`: a name that is in scope as one of this class.
    Bound(String),
    /// `with('class', name, a)`, which puts the name in scope inside `a`; or `then(...)`, after `a`.
    Bind {
        /// The class that the name joins. It leaves any other.
        class: String,
        /// The name.
        name: Box<Shape>,
        /// What this shape gives.
        body: Box<Shape>,
        /// Whether the name is in scope after the body, not inside it.
        afterwards: bool,
    },
    /// `local(a)`: names bound inside go out of scope at its end.
    Local(Box<Shape>),
    /// In a probe, the program that it is put around.
    Program,
}

/// A named set of shapes.
#[derive(Clone, Debug)]
pub struct Kind {
    /// Its name in shapes.
    pub name: String,
    /// Each shape, after its weight.
    pub shapes: Vec<(u32, Shape)>,
}

/// What a file's rules and binders say of one constructor, which stands in for hints that it lacks.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// Whether its one field is the use of a name.
    pub is_variable: bool,
    /// The fields that hold the names that it binds.
    pub binds: Vec<usize>,
    /// The fields in which those are bound.
    pub scope: Vec<usize>,
    /// For each field, the constructors that the rules that are no errors look for there.
    pub expects: Vec<Vec<Head>>,
}

impl Usage {
    /// Whether it binds a name, or its rules look for what does, as those of application do.
    pub fn feeds_a_binder(&self, all: &[Usage]) -> bool {
        !self.binds.is_empty()
            || self.expects.iter().flatten().any(|head| !all[head.index()].binds.is_empty())
    }
}

impl Language {
    /// By the index of each head.
    pub fn usages(&self) -> Vec<Usage> {
        let usage = |(index, constructor): (usize, &Constructor)| Usage {
            is_variable: self.signature.variable.map(Head::index) == Some(index),
            binds: constructor.binder.iter().flat_map(|binder| binder.names.clone()).collect(),
            scope: constructor.binder.iter().flat_map(|binder| binder.scope.clone()).collect(),
            expects: vec![Vec::new(); constructor.fields.len()],
        };
        let mut usages: Vec<Usage> =
            self.signature.constructors.iter().enumerate().map(usage).collect();
        let succeeding = self.semantics.rules.iter().filter(|rule| !self.rules[rule.id].is_error);
        for pattern in succeeding.flat_map(|rule| &rule.clause.inputs) {
            pattern.any(&mut |part| {
                if let Expr::Node(head, fields) = part {
                    for (expected, field) in usages[head.index()].expects.iter_mut().zip(fields) {
                        expected.extend(if let Expr::Node(inner, _) = field {
                            Some(*inner)
                        } else {
                            None
                        });
                    }
                }
                false
            });
        }
        usages
    }
}

/// A language's hints to generators. All may be absent.
#[derive(Clone, Debug)]
pub struct Hints {
    /// The first kind is that of whole programs.
    pub kinds: Vec<Kind>,
    /// Shapes around a program that make its hidden state show.
    pub probes: Vec<Shape>,
    /// Texts that are always tried.
    pub examples: Vec<String>,
    /// How deeply parentheses may nest.
    pub max_parentheses: usize,
    /// How many programs in a hundred may have parentheses at all.
    pub parentheses_percent: usize,
    /// How many programs a check tries, unless the user says.
    pub cases: usize,
    /// How long a program may be.
    pub max_bytes: usize,
    /// Whether to try ill-formed texts of the generator's own making.
    pub near_misses: bool,
    /// Whether implementations parse programs themselves. If not, programs are only written plainly.
    pub tests_syntax: bool,
    pub(crate) avoid: Vec<Trigger>,
}
