//! Programs as syntax trees: what the parser gives and what generators work on.

use std::ops::Deref;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::ids::Head;
use super::limits::deeper;

/// A syntax tree. Cloning one is cheap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tree {
    /// An integer that fits a word.
    Int(i64),
    /// Any other integer.
    Big(Arc<BigInt>),
    /// An identifier.
    Name(Arc<str>),
    /// A string.
    Text(Arc<str>),
    /// A constructor and its fields.
    Node(Head, Children),
    /// A sequence.
    List(Children),
}

/// The trees directly below another.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Children(Option<Arc<[Tree]>>);

impl Deref for Children {
    type Target = [Tree];

    #[inline]
    fn deref(&self) -> &[Tree] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl From<Vec<Tree>> for Children {
    fn from(trees: Vec<Tree>) -> Self {
        Children((!trees.is_empty()).then(|| trees.into()))
    }
}

impl Drop for Children {
    /// A long chain of operators is a deep tree, which a plain drop would overflow the stack on.
    fn drop(&mut self) {
        if self.iter().any(|child| !child.children().is_empty()) {
            deeper(|| drop(self.0.take()));
        }
    }
}

impl Tree {
    /// An integer of any size.
    pub fn integer(value: BigInt) -> Tree {
        value.to_i64().map_or_else(|| Tree::Big(Arc::new(value)), Tree::Int)
    }

    /// A node's fields or a list's elements.
    #[inline]
    pub fn children(&self) -> &[Tree] {
        match self {
            Tree::Node(_, children) | Tree::List(children) => children,
            _ => &[],
        }
    }

    /// The same node or list, over other children.
    pub fn with_children(&self, children: Vec<Tree>) -> Tree {
        match self {
            Tree::Node(head, _) => Tree::Node(*head, children.into()),
            Tree::List(_) => Tree::List(children.into()),
            leaf => leaf.clone(),
        }
    }

    /// The constructor at the top.
    #[inline]
    pub fn head(&self) -> Head {
        match self {
            Tree::Int(_) | Tree::Big(_) => Head::INT,
            Tree::Name(_) => Head::NAME,
            Tree::Text(_) => Head::STRING,
            Tree::Node(head, _) => *head,
            Tree::List(children) if children.is_empty() => Head::NIL,
            Tree::List(_) => Head::CONS,
        }
    }

    /// This tree and all below it, parents first.
    #[inline]
    pub fn descendants(&self) -> impl Iterator<Item = &Tree> {
        let mut pending = Vec::with_capacity(32);
        pending.push(self);
        std::iter::from_fn(move || {
            let tree = pending.pop()?;
            pending.extend(tree.children().iter().rev());
            Some(tree)
        })
    }

    /// The constructors of its nodes, each once and in order.
    pub fn constructors(&self) -> Vec<Head> {
        let nodes = self.descendants().filter(|it| matches!(it, Tree::Node(..)));
        let mut heads: Vec<Head> = nodes.map(Tree::head).collect();
        heads.sort_unstable();
        heads.dedup();
        heads
    }

    /// Rebuilds the tree from the leaves up, passing each part through `change`.
    pub fn rewrite(&self, change: &mut impl FnMut(Tree) -> Tree) -> Tree {
        let children =
            deeper(|| self.children().iter().map(|child| child.rewrite(change)).collect());
        change(self.with_children(children))
    }

    /// A copy in which `replacement` stands at `path`, a child's index for each level.
    pub fn replace(&self, path: &[usize], replacement: Tree) -> Tree {
        let Some((&index, rest)) = path.split_first() else { return replacement };
        let mut children = self.children().to_vec();
        children[index] = deeper(|| children[index].replace(rest, replacement));
        self.with_children(children)
    }
}
