//! The solver's terms.

use std::cmp::Ordering;

use num_bigint::BigInt;

use crate::core::limits::deeper;
use crate::core::{Expr, FunctionId, Head, Layer, Tree};

/// A tree with no `Tree::List`: a list is made of `::` and `[]`, as rules see it. A map is a node over
/// its keys and values in turn, in the order of the keys, so equal maps are equal trees.
pub type Value = Tree;

pub(crate) fn node(head: Head, fields: Vec<Value>) -> Value {
    Tree::Node(head, fields.into())
}

pub(super) fn constant(head: Head) -> Value {
    node(head, Vec::new())
}

pub(super) fn list(elements: Vec<Value>, end: Value) -> Value {
    elements.into_iter().rfold(end, |rest, first| node(Head::CONS, vec![first, rest]))
}

/// A call that is put off until the hole that is its first operand is filled.
pub(super) fn waiting_call(function: FunctionId, operands: &[Value]) -> Value {
    node(Head::HOLE, [&[Tree::Int(function.index() as i64)], operands].concat())
}

/// A syntax tree as rules see it.
pub fn of_program(program: &Tree) -> Value {
    let children = deeper(|| program.children().iter().map(of_program).collect());
    match program {
        Tree::List(_) => list(children, constant(Head::NIL)),
        _ => program.with_children(children),
    }
}

/// The syntax tree that a value stands for.
pub fn as_program(value: &Value) -> Tree {
    if !matches!(value.head(), Head::CONS | Head::NIL) {
        return value.with_children(deeper(|| value.children().iter().map(as_program).collect()));
    }
    let rests = std::iter::successors(Some(value), |list| list.children().get(1));
    Tree::List(
        rests.filter_map(|list| list.children().first()).map(as_program).collect::<Vec<_>>().into(),
    )
}

pub(super) fn integer(value: &Value) -> Option<BigInt> {
    match value {
        Tree::Int(small) => Some((*small).into()),
        Tree::Big(big) => Some((**big).clone()),
        _ => None,
    }
}

/// Integers by value, then names and strings by code point, then the rest by constructor.
pub(super) fn order(a: &Value, b: &Value) -> Ordering {
    match (a, b) {
        (Tree::Name(a) | Tree::Text(a), Tree::Name(b) | Tree::Text(b)) => a.cmp(b),
        _ => a.head().cmp(&b.head()).then_with(|| integer(a).cmp(&integer(b))),
    }
}

pub(crate) fn layer(value: &Value) -> Layer<Value> {
    match value {
        Tree::Int(small) => Layer::Leaf(Expr::Name(small.to_string().into())),
        Tree::Big(big) => Layer::Leaf(Expr::Name(big.to_string().into())),
        Tree::Name(name) => Layer::Leaf(Expr::Name(name.clone())),
        Tree::Text(text) => Layer::Leaf(Expr::String(text.clone())),
        _ => Layer::Node(value.head(), value.children().to_vec()),
    }
}
