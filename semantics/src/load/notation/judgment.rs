//! Reads a judgment's form, such as `G |- e : t`, and the premises and conclusions that are written in it.
//!
//! A form may use any signs, those of terms among them: `>` closes `<E, e>` and also compares. So a text
//! is not split into lexemes. It is cut at the form's signs, outside brackets and quotes, in each way that
//! there is, until every piece between them reads as a term.

use super::lexer::word_length;
use super::term::{self, Term};
use crate::core::diagnostic::Problem;
use crate::core::{Mark, WrittenForm};
use crate::load::file::Text;

/// How a sign is shown, and how else it may be typed.
const SIGNS: &[(&str, &str)] = &[
    ("\u{22a2}", "|-"),
    ("\u{22a3}", "-|"),
    ("\u{21d3}", "==>"),
    ("\u{21d2}", "=>"),
    ("\u{21d0}", "<=="),
    ("\u{2192}", "->"),
    ("\u{27f6}", "-->"),
    ("\u{27e8}", "<"),
    ("\u{27e9}", ">"),
];
const LONE_SIGNS: &str = "()[]{},;\u{27e8}\u{27e9}";
/// Ends the search in a text that can be cut in very many ways.
const MOST_CUTS: usize = 2_000;

/// `place_of` says which words stand for an input or an output. Any other is a sign.
pub(crate) fn form(
    text: &Text,
    place_of: impl Fn(&str) -> Option<Mark>,
) -> Result<WrittenForm, Problem> {
    let (mut pieces, mut rest) = (Vec::new(), &**text);
    while let Some(first) = rest.trim_start().chars().next() {
        let is_spaced = rest.starts_with(char::is_whitespace);
        rest = rest.trim_start();
        let ends_sign = |&(at, next): &(usize, char)| {
            at > 0
                && (next.is_whitespace()
                    || [first, next].iter().any(|&it| LONE_SIGNS.contains(it))
                    || word_length(&rest[at..]) > 0)
        };
        let length = match word_length(rest) {
            0 => rest.char_indices().find(ends_sign).map_or(rest.len(), |(at, _)| at),
            word => word,
        };
        pieces.push((&rest[..length], is_spaced));
        rest = &rest[length..];
    }
    let has_angles = ["<", ">"].iter().all(|angle| pieces.iter().any(|(piece, _)| piece == angle));
    let sign = |piece: &str| {
        let shown =
            SIGNS.iter().find(|(_, typed)| *typed == piece && (has_angles || piece.len() > 1));
        Mark::Sign(shown.map_or(piece, |(shown, _)| shown).to_owned())
    };
    let form: WrittenForm = pieces
        .iter()
        .map(|&(piece, is_spaced)| (place_of(piece).unwrap_or_else(|| sign(piece)), is_spaced))
        .collect();
    let is_sign = |(mark, _): &(Mark, bool)| matches!(mark, Mark::Sign(_));
    if !form.iter().any(is_sign) || form.windows(2).any(|pair| !pair.iter().any(is_sign)) {
        return Err(Problem::new(
            text.span(),
            "a form needs a sign or a word between each two of its metavariables, and at least one in all",
        ));
    }
    Ok(form)
}

/// The places in a text from `start` on that are outside all brackets and quotes, and between words.
fn outer_places(text: &str, start: usize) -> impl Iterator<Item = usize> {
    let (mut at, mut depth) = (start, 0_usize);
    std::iter::from_fn(move || {
        loop {
            let (here, is_outer) = (at, depth == 0);
            let next = text.get(here..)?.chars().next()?;
            at += match (next, word_length(&text[here..])) {
                ('\'' | '"' | '`', _) => text[here + 1..].find(next).map_or(1, |length| length + 2),
                (_, 0) => next.len_utf8(),
                (_, word) => word,
            };
            depth = (depth + usize::from("([{".contains(next)))
                .saturating_sub(")]}".contains(next).into());
            if is_outer {
                return Some(here);
            }
        }
    })
}

/// Where a sign ends, if it stands at this place.
fn sign_at(text: &str, at: usize, sign: &str) -> Option<usize> {
    let rest = &text[at..];
    let typed = SIGNS.iter().filter(|(shown, _)| *shown == sign).map(|(_, typed)| *typed);
    let is_there = |it: &&str| rest.starts_with(*it) && word_length(rest) == word_length(it);
    typed.chain([sign]).find(is_there).map(|spelling| at + spelling.len())
}

/// The text before its last outer `sign`, and what follows that, if it has one with something on each side.
pub(crate) fn cut_at(text: &Text, sign: &str) -> (Text, Option<Text>) {
    let cuts = outer_places(text, 0).filter_map(|at| Some((at, sign_at(text, at, sign)?)));
    match cuts
        .last()
        .filter(|&(at, end)| !text[..at].trim().is_empty() && !text[end..].trim().is_empty())
    {
        Some((at, end)) => (text.slice(0..at), Some(text.slice(end..text.len()))),
        None => (text.clone(), None),
    }
}

/// The term in each place of the form. It fails with a problem only if the text has all the form's signs.
pub(crate) fn read(text: &Text, form: &WrittenForm) -> Result<Vec<(Mark, Term)>, Option<Problem>> {
    let mut reader = Reader { text, pieces: Vec::new(), problem: None, cuts_left: MOST_CUTS };
    reader.rest(form, 0).ok_or(reader.problem)
}

struct Reader<'a> {
    text: &'a Text,
    pieces: Vec<(Mark, Text)>,
    problem: Option<Problem>,
    cuts_left: usize,
}

impl Reader<'_> {
    fn rest(&mut self, form: &[(Mark, bool)], at: usize) -> Option<Vec<(Mark, Term)>> {
        let text = self.text;
        let at = text.len() - text[at..].trim_start().len();
        let (place, more) = match form {
            [] if at == text.len() => return self.terms(),
            [] => return None,
            [(Mark::Sign(sign), _), more @ ..] => return self.rest(more, sign_at(text, at, sign)?),
            [(place, _), more @ ..] => (place, more),
        };
        let is_end = |&end: &usize| match more.first() {
            Some((Mark::Sign(sign), _)) => end > at && sign_at(text, end, sign).is_some(),
            _ => end > at && end == text.len(),
        };
        outer_places(text, at).chain([text.len()]).filter(is_end).find_map(|end| {
            self.cuts_left = self.cuts_left.checked_sub(1)?;
            self.pieces.push((place.clone(), text.slice(at..end)));
            let found = self.rest(more, end);
            self.pieces.pop();
            found
        })
    }

    fn terms(&mut self) -> Option<Vec<(Mark, Term)>> {
        let term = |(place, piece): &(Mark, Text)| {
            let term = if matches!(place, Mark::Input(_)) {
                term::context(piece)
            } else {
                term::term(piece)
            };
            Ok((place.clone(), term?))
        };
        let terms: Result<_, Problem> = self.pieces.iter().map(term).collect();
        terms.map_err(|problem| self.problem.get_or_insert(problem)).ok()
    }
}
