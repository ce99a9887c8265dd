//! A derivation tree, with each premise under its conclusion.

use rulebench_semantics::typeset::{Ending, Proof};

use super::rules::formula;
use super::{BAD, CAUTION, FAINT, STRONG, paint};

/// Deeper nodes are not indented further, but numbered, so that the text stays linear in the tree.
const DEEPEST_INDENT: usize = 24;

/// One line for each node.
pub fn proof(Proof(lines): &Proof) -> impl Iterator<Item = String> {
    // Going backwards, a node has a later sibling if one was seen at its depth since its parent's depth.
    let (mut has_sibling, mut seen) = (vec![false; lines.len()], Vec::new());
    for (index, line) in lines.iter().enumerate().rev() {
        seen.resize(line.depth + 1, false);
        has_sibling[index] = std::mem::replace(&mut seen[line.depth], true);
    }
    let mut open: Vec<bool> = Vec::new();
    lines.iter().zip(has_sibling).map(move |(line, has_sibling)| {
        open.truncate(line.depth.saturating_sub(1));
        let stem = |&is_open: &bool| if is_open { "\u{2502}  " } else { "   " };
        let mut branch: String = open.iter().take(DEEPEST_INDENT).map(stem).collect();
        if line.depth > DEEPEST_INDENT {
            branch += &format!("{:<3}", format!("{} ", line.depth));
        } else if line.depth > 0 {
            branch += if has_sibling { "\u{251c}\u{2500} " } else { "\u{2514}\u{2500} " };
        }
        open.extend((line.depth > 0).then_some(has_sibling));
        let style = match line.ending {
            Ending::Holds => STRONG,
            Ending::Error => BAD.bold(),
            Ending::Missing => CAUTION.bold(),
        };
        format!(
            "{}{}  {}\n",
            paint(FAINT, &branch),
            paint(style, &format!("({})", line.label)),
            formula(&line.conclusion)
        )
    })
}
