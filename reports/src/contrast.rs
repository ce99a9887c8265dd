//! Marks where a failing program and its passing twin differ.

use rulebench_semantics::Language;
use similar::{Algorithm, DiffTag, capture_diff_slices};

/// A piece of a program's text.
pub(crate) struct Stretch<'a> {
    pub text: &'a str,
    /// Whether the other program lacks it.
    pub is_changed: bool,
}

/// The tokens, and the gaps that are not empty.
fn pieces<'a>(language: &Language, text: &'a str) -> Vec<&'a str> {
    let tokens = language.grammar().split(text);
    let cuts = tokens.iter().flat_map(|token| [token.start, token.end]);
    let mut cuts: Vec<usize> = [0].into_iter().chain(cuts).chain([text.len()]).collect();
    cuts.dedup();
    cuts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect()
}

/// Each text in stretches. Whitespace is marked only where nothing else differs.
pub(crate) fn contrasted<'a>(
    language: &Language,
    fails: &'a str,
    passes: &'a str,
) -> [Vec<Stretch<'a>>; 2] {
    let both = [fails, passes].map(|text| pieces(language, text));
    let is_blank = |piece: &str| piece.trim().is_empty();
    let words = |side: usize| both[side].iter().filter(|it| !is_blank(it));
    let marks_blanks = words(0).eq(words(1));
    let compared = [0, 1].map(|side| {
        both[side].iter().filter(|it| marks_blanks || !is_blank(it)).collect::<Vec<_>>()
    });
    let mut is_changed = [0, 1].map(|side| vec![false; compared[side].len()]);
    for operation in capture_diff_slices(Algorithm::Myers, &compared[0], &compared[1]) {
        let (tag, old, new) = operation.as_tag_tuple();
        is_changed[0][old].fill(tag != DiffTag::Equal);
        is_changed[1][new].fill(tag != DiffTag::Equal);
    }
    [0, 1].map(|side| {
        let mut marks = is_changed[side].iter();
        let stretch = |text: &&'a str| Stretch {
            text,
            is_changed: (marks_blanks || !is_blank(text)) && marks.next() == Some(&true),
        };
        both[side].iter().map(stretch).collect()
    })
}
