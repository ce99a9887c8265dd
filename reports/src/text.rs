//! Users' text, made fit to show in any format.

/// What to show for a character that has no glyph, reorders its neighbours or is forbidden in XML.
/// It is ASCII, because many fonts lack Unicode's pictures of control characters.
pub(crate) fn stand_in(character: char) -> Option<String> {
    let code = u32::from(character);
    match code {
        0x09 => Some("<TAB>".to_owned()),
        0x0a => Some("<LF>".to_owned()),
        0x0d => Some("<CR>".to_owned()),
        0..0x20
        | 0x7f..=0xa0
        | 0xad
        | 0x61c
        | 0x1680
        | 0x2000..=0x200f
        | 0x2028..=0x202f
        | 0x205f..=0x206f
        | 0x3000
        | 0xfdd0..=0xfdef
        | 0xfeff
        | 0xfffe
        | 0xffff => Some(format!("<U+{code:04X}>")),
        _ => None,
    }
}

/// The text with a stand-in for each invisible character, line breaks included.
pub(crate) fn one_line(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match stand_in(character) {
            Some(stand_in) => shown.push_str(&stand_in),
            None => shown.push(character),
        }
    }
    shown
}

/// As [`one_line`], but line breaks stay.
pub(crate) fn many_lines(text: &str) -> String {
    text.split('\n').map(one_line).collect::<Vec<_>>().join("\n")
}

/// A stretch of a sentence.
pub(crate) enum Span<'a> {
    Words(&'a str),
    Code(&'a str),
}

/// Splits a sentence at its backticks. One that is never closed is an ordinary character.
pub(crate) fn spans(mut sentence: &str) -> Vec<Span<'_>> {
    let mut spans = Vec::new();
    while let Some((words, after)) = sentence.split_once('`')
        && let Some((code, rest)) = after.split_once('`')
    {
        spans.extend([Span::Words(words), Span::Code(code)]);
        sentence = rest;
    }
    spans.push(Span::Words(sentence));
    spans
}

/// "1 rule" or "2 rules".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
