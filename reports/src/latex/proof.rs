//! Derivation trees as LaTeX. A tree that is too large for a page is cut into named parts.

use rulebench_semantics::Language;
use rulebench_semantics::typeset::{Proof, ProofLine};

use super::formula::{code, formula, words};

/// In characters of the small font, on the page of `preamble.tex`.
const WIDEST: usize = 88;
const TALLEST: usize = 12;
/// More would make a book.
const MOST_NODES: usize = 2_000;

/// A tree or a part of one, and about how much room it takes.
struct Part {
    /// The number of its root among the nodes.
    root: usize,
    depth: usize,
    latex: String,
    width: usize,
    height: usize,
}

/// A document for pdflatex. Each node is one `\rbnode{rule}{premises}{conclusion}`.
pub fn derivations(language: &Language, program: &str, proofs: &[Proof]) -> String {
    let mut lines = vec![
        include_str!("preamble.tex").to_owned(),
        r"\begin{document}".to_owned(),
        format!(r"{{\Large\bfseries {}\par}}\medskip", words(language.name())),
        program.lines().take(40).map(|line| code(line) + r"\par").collect::<Vec<_>>().join("\n"),
        r"\footnotesize".to_owned(),
    ];
    let mut count = 0;
    for Proof(nodes) in proofs {
        let shown = &nodes[..nodes.len().min(MOST_NODES - count)];
        let mut parts = cut_up(shown, count);
        parts.sort_by_key(|part| part.root);
        lines.extend(parts.iter().map(|part| {
            let name =
                if part.depth == 0 { String::new() } else { format!(r"{}:\quad ", name_of(part)) };
            format!("\n\\bigskip\\centerline{{{name}{}}}", part.latex)
        }));
        count += shown.len();
        if shown.len() < nodes.len() {
            lines.push(format!("\n\\bigskip Only the first {MOST_NODES} nodes are shown."));
            break;
        }
    }
    lines.push("\n\\end{document}\n".to_owned());
    lines.join("\n")
}

fn name_of(part: &Part) -> String {
    format!(r"$\mathcal{{D}}_{{{}}}$", part.root)
}

/// Goes through the nodes backwards, so that a node's premises are on top of the stack when it comes.
fn cut_up(nodes: &[ProofLine], first_number: usize) -> Vec<Part> {
    const NAME_WIDTH: usize = 4;
    let (mut stack, mut parts): (Vec<Part>, _) = (Vec::new(), Vec::new());
    for (index, node) in nodes.iter().enumerate().rev() {
        let mut premises: Vec<Part> =
            std::iter::from_fn(|| stack.pop_if(|it| it.depth > node.depth)).collect();
        let above = |premises: &[Part]| premises.iter().map(|it| it.width + 2).sum::<usize>();
        while above(&premises) + node.label.len() > WIDEST
            || premises.iter().any(|it| it.height >= TALLEST)
        {
            let uncut = premises.iter_mut().filter(|it| it.height > 0);
            let Some(largest) = uncut.max_by_key(|it| (it.height >= TALLEST, it.width)) else {
                break;
            };
            let name = Part { latex: name_of(largest), width: NAME_WIDTH, height: 0, ..*largest };
            parts.push(std::mem::replace(largest, name));
        }
        let (mut conclusion, own) = (
            format!(r"\rbmath{{{}}}", formula(&node.conclusion)),
            node.conclusion.to_string().chars().count(),
        );
        if own + node.label.len() > WIDEST {
            conclusion = format!(r"\parbox[t]{{.72\linewidth}}{{\centering{conclusion}}}");
        }
        let joined = premises.iter().map(|it| &*it.latex).collect::<Vec<_>>().join("\\quad\n");
        stack.push(Part {
            root: first_number + index,
            depth: node.depth,
            latex: format!("\\rbnode{{{}}}{{{joined}}}%\n{{{conclusion}}}", words(&node.label)),
            width: above(&premises).max(own) + node.label.len(),
            height: 1 + premises.iter().map(|it| it.height).max().unwrap_or(0),
        });
    }
    parts.extend(stack);
    parts
}
