//! A program's syntax tree as JSON, for entry points that take a tree and not text.

use std::fmt;

use rulebench_semantics::{Language, Tree};
use serde_json::Value;

/// Parses programs by a language's own grammar.
pub(crate) struct TreeWriter(pub(super) Language);

impl fmt::Debug for TreeWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TreeWriter({})", self.0.name())
    }
}

/// What is still to be written. A long chain of operators is too deep a tree for recursion, and so
/// for `serde_json`, which besides holds no integer over 64 bits.
enum Piece<'a> {
    Tree(&'a Tree),
    Mark(char),
}

impl TreeWriter {
    /// Nothing if the text is no program.
    pub(crate) fn json(&self, program: &str) -> Option<String> {
        let whole = self.0.grammar().parse(program).ok()?;
        let (mut json, mut pending) = (String::new(), vec![Piece::Tree(&whole)]);
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Mark(mark) => json.push(mark),
                Piece::Tree(Tree::Int(number)) => json += &number.to_string(),
                Piece::Tree(Tree::Big(number)) => json += &number.to_string(),
                Piece::Tree(Tree::Name(text) | Tree::Text(text)) => {
                    json += &Value::from(&**text).to_string();
                }
                Piece::Tree(tree) => {
                    if let Tree::Node(head, _) = tree {
                        json += &format!(
                            "{{{}:",
                            Value::from(self.0.signature().constructor(*head).name.as_str())
                        );
                        pending.push(Piece::Mark('}'));
                    }
                    json.push('[');
                    pending.push(Piece::Mark(']'));
                    for (index, child) in tree.children().iter().enumerate().rev() {
                        pending.push(Piece::Tree(child));
                        pending.extend((index > 0).then_some(Piece::Mark(',')));
                    }
                }
            }
        }
        Some(json)
    }
}
