//! Splits a string of either notation into lexemes.

use crate::core::diagnostic::{Problem, Span, describe_found};
use crate::load::file::Text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lexeme<'a> {
    Word(&'a str),
    Number(u128),
    /// In single or double quotes.
    Quoted(&'a str),
    Backticked(&'a str),
    Symbol(&'static str),
    End,
}

/// Longer symbols first, so that they win.
const SYMBOLS: &[&str] = &[
    "-->", "->", "::", "++", "==", "!=", "<=", ">=", "(", ")", "[", "]", "{", "}", ",", "+", "-",
    "*", "/", "%", "^", "<", ">", "=", ":", ".", "~", "?", "&", "@",
];

/// Other ways to write a symbol, as handouts have them.
const RESPELT: &[(&str, &str)] = &[
    ("|->", "->"),
    ("\u{21a6}", "->"),
    ("\u{2260}", "!="),
    ("\u{2264}", "<="),
    ("\u{2265}", ">="),
    ("\u{2208}", "in"),
    ("\u{2205}", "\u{2205}"),
];

/// How many bytes at the start of the text are a word, which may be Greek.
pub(super) fn word_length(text: &str) -> usize {
    let is_letter =
        |c: char| c.is_ascii_alphabetic() || c == '_' || ('\u{391}'..='\u{3f5}').contains(&c);
    // A dot joins a target's prefix to its constructor.
    let joins = |at: usize| {
        text[at..].starts_with('.') && text[at + 1..].starts_with(|c: char| c.is_ascii_uppercase())
    };
    let belongs = |&(at, c): &(usize, char)| {
        is_letter(c) || (at > 0 && (c.is_ascii_digit() || c == '\'' || joins(at)))
    };
    text.char_indices().find(|next| !belongs(next)).map_or(text.len(), |(at, _)| at)
}

pub(super) struct Lexer<'a> {
    text: &'a Text,
    lexemes: Vec<(Lexeme<'a>, usize, usize)>,
    next: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a Text) -> Result<Self, Problem> {
        let mut lexemes = Vec::new();
        let mut rest = text.trim_start();
        while !rest.is_empty() {
            let start = text.len() - rest.len();
            let (lexeme, length) = lexeme(rest)
                .map_err(|message| Problem::new(text.span_of(start..start + 1), message))?;
            lexemes.push((lexeme, start, start + length));
            rest = rest[length..].trim_start();
        }
        lexemes.push((Lexeme::End, text.len(), text.len()));
        Ok(Lexer { text, lexemes, next: 0 })
    }

    pub fn peek(&self) -> Lexeme<'a> {
        self.lexemes[self.next].0
    }

    pub fn peek_second(&self) -> Lexeme<'a> {
        self.lexemes.get(self.next + 1).map_or(Lexeme::End, |second| second.0)
    }

    /// Whether the next lexeme follows the last with no space between.
    pub fn touches(&self) -> bool {
        self.next > 0 && self.lexemes[self.next - 1].2 == self.lexemes[self.next].1
    }

    pub fn span(&self) -> Span {
        let (_, start, end) = self.lexemes[self.next];
        self.text.span_of(start..end)
    }

    pub fn last_span(&self) -> Span {
        let (_, start, end) = self.lexemes[self.next.saturating_sub(1)];
        self.text.span_of(start..end)
    }

    pub fn advance(&mut self) {
        self.next = (self.next + 1).min(self.lexemes.len() - 1);
    }

    /// Takes the next lexeme if it is this symbol or word.
    pub fn take(&mut self, wanted: &str) -> bool {
        let is_next =
            matches!(self.peek(), Lexeme::Symbol(text) | Lexeme::Word(text) if text == wanted);
        if is_next {
            self.advance();
        }
        is_next
    }

    pub fn expect(&mut self, wanted: &str) -> Result<(), Problem> {
        if self.take(wanted) { Ok(()) } else { Err(self.unexpected(&format!("`{wanted}`"))) }
    }

    pub fn expect_end(&self) -> Result<(), Problem> {
        if self.peek() == Lexeme::End {
            Ok(())
        } else {
            Err(self.unexpected("the end of the string"))
        }
    }

    pub fn word(&mut self, what: &str) -> Result<(&'a str, Span), Problem> {
        let Lexeme::Word(word) = self.peek() else { return Err(self.unexpected(what)) };
        self.advance();
        Ok((word, self.last_span()))
    }

    pub fn unexpected(&self, expected: &str) -> Problem {
        let (lexeme, start, end) = self.lexemes[self.next];
        let found = match lexeme {
            Lexeme::End => "the end of the string".to_owned(),
            _ => format!("`{}`", &self.text[start..end]),
        };
        Problem::new(self.span(), format!("expected {expected}, found {found}"))
    }
}

fn lexeme(rest: &str) -> Result<(Lexeme<'_>, usize), String> {
    let bytes = rest.as_bytes();
    let run =
        |belongs: &dyn Fn(usize) -> bool| (0..bytes.len()).take_while(|&at| belongs(at)).count();
    match bytes[0] {
        b'0'..=b'9' => {
            let is_hexadecimal =
                rest.starts_with("0x") && bytes.get(2).is_some_and(u8::is_ascii_hexdigit);
            let (start, radix) = if is_hexadecimal { (2, 16) } else { (0, 10) };
            let length = run(&|at| at < start || char::from(bytes[at]).is_digit(radix));
            let value = u128::from_str_radix(&rest[start..length], radix)
                .map_err(|_| "a number in a language file must be below 2^128")?;
            Ok((Lexeme::Number(value), length))
        }
        _ if word_length(rest) > 0 => {
            Ok((Lexeme::Word(&rest[..word_length(rest)]), word_length(rest)))
        }
        quote @ (b'\'' | b'"' | b'`') => {
            let length = rest[1..].find(quote as char).ok_or("this quote is never closed")?;
            let inside = &rest[1..=length];
            Ok((
                if quote == b'`' { Lexeme::Backticked(inside) } else { Lexeme::Quoted(inside) },
                length + 2,
            ))
        }
        _ => {
            let mut spellings = SYMBOLS.iter().map(|it| (*it, *it)).chain(RESPELT.iter().copied());
            let found = spellings.find(|(spelling, _)| rest.starts_with(spelling));
            found
                .map(|(spelling, symbol)| (Lexeme::Symbol(symbol), spelling.len()))
                .ok_or_else(|| format!("unexpected {}", describe_found(rest)))
        }
    }
}
