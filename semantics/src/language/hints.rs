//! What a language file tells generators: shapes of programs that go deep, and what to stay out of.

use super::open::Trigger;
use crate::core::{Head, Tree};
use crate::syntax::Slot;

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
