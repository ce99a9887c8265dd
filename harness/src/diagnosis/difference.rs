//! Where two texts differ, or two outputs.

use std::ops::Range;

use rulebench_semantics::{Language, Outcome};

/// The stretch of each text that is left when what they begin and end with is taken away. Where
/// only the whitespace differs, that is the place of the first difference.
pub(super) fn difference(language: &Language, texts: [&str; 2]) -> [Range<usize>; 2] {
    let [a, b] = texts.map(|text| language.grammar().split(text));
    let is_same =
        |(x, y): &(&Range<usize>, &Range<usize>)| texts[0][(*x).clone()] == texts[1][(*y).clone()];
    if a.len() == b.len() && a.iter().zip(&b).all(|pair| is_same(&pair)) {
        let at = texts[0].bytes().zip(texts[1].bytes()).take_while(|(x, y)| x == y).count();
        let at = (0..=at).rev().find(|&at| texts[0].is_char_boundary(at)).unwrap_or(0);
        return [at..at, at..at];
    }
    let last = a.iter().rev().zip(b.iter().rev()).take_while(is_same).count();
    let first = a[..a.len() - last].iter().zip(&b[..b.len() - last]).take_while(is_same).count();
    [a, b].map(|tokens| match &tokens[first..tokens.len() - last] {
        [] => {
            let at = first.checked_sub(1).map_or(0, |before| tokens[before].end);
            at..at
        }
        own => own[0].start..own[own.len() - 1].end,
    })
}

/// The place of the first line that is missing, extra or wrong.
pub(super) fn first_wrong_line(expected: &Outcome, actual: &Outcome) -> Option<usize> {
    (0..expected.output.len().max(actual.output.len()))
        .find(|&line| expected.output.get(line) != actual.output.get(line))
}
