//! Builds a grammar from its written forms.

use std::sync::Arc;

use regex_syntax::hir::Hir;

use super::declare::WrittenSort;
use crate::core::diagnostic::{Problem, Span, suggestion};
use crate::core::{
    Count, FloatFormat, Integers, NonterminalId, Signature, TerminalId, TokenId, limits,
};
use crate::load::file::{Text, schema};
use crate::load::notation::form::{WrittenItem, WrittenSymbol};
use crate::syntax::{
    ByteSet, Form, Grammar, Item, Nonterminal, Pattern, PatternError, Symbol, Terminal, Token,
    TokenValue,
};

pub(super) fn checked_pattern(text: &Text) -> Result<(Pattern, Hir), Problem> {
    Pattern::new(text).map_err(|error| {
        let span = match &error {
            PatternError::Malformed { bytes: Some(bytes), .. } => text.span_of(bytes.clone()),
            _ => text.span(),
        };
        Problem::new(span, error.to_string())
    })
}

pub(super) fn open_point_bit(
    file: &schema::Language,
    name: &str,
    span: Span,
) -> Result<u64, Problem> {
    let names = || file.open.iter().map(|point| &*point.name);
    let unknown =
        || Problem::new(span, format!("unknown open point `{name}`{}", suggestion(name, names())));
    names()
        .position(|known| known == name)
        .map(|index| 1 << (index % limits::OPEN_POINTS))
        .ok_or_else(unknown)
}

pub(super) fn build(
    file: &schema::Language,
    sorts: &[WrittenSort<'_>],
    signature: &Signature,
    problems: &mut Vec<Problem>,
) -> Grammar {
    let defaults = schema::Lexical::default();
    let lexical = file.lexical.as_ref().unwrap_or(&defaults);
    let whitespace = lexical.whitespace.as_deref().unwrap_or(" \t\n\r\x0c").bytes().collect();
    if let Some(given) =
        lexical.whitespace.as_ref().filter(|given| !given.is_ascii() || !given.contains(' '))
    {
        problems.push(Problem::new(given.span(), "whitespace must be ASCII and include the space"));
    }
    let before = problems.len();
    let mut grammar = Grammar {
        sorts: Vec::new(),
        tokens: file
            .tokens
            .iter()
            .filter_map(|written| {
                token(written, file.integers).map_err(|problem| problems.push(problem)).ok()
            })
            .collect(),
        terminals: Vec::new(),
        whitespace,
        comments: lexical
            .comments
            .iter()
            .filter_map(|text| checked_pattern(text).map_err(|problem| problems.push(problem)).ok())
            .map(|(pattern, _)| pattern)
            .collect(),
        spaces_required: lexical.spaces_required,
        ignore_case: lexical.ignore_case,
        longest_token: lexical.longest_token,
        integers: file.integers.unwrap_or(Integers::Unbounded),
        nodes: vec![None; signature.constructors.len()],
    };
    if problems.len() > before {
        return grammar;
    }
    for (index, sort) in NonterminalId::enumerate(sorts) {
        let mut forms = Vec::new();
        for written in &sort.forms {
            let items = written
                .items
                .iter()
                .map(|item| grammar.item(item, sorts).map_err(|problem| problems.push(problem)));
            let items: Vec<_> = items.filter_map(Result::ok).collect();
            let open = written.open.as_ref().map(|(name, span)| open_point_bit(file, name, *span));
            forms.push(Form {
                head: written.constructor.as_ref().and_then(|name| signature.head(name)),
                name: written.constructor.clone().unwrap_or_else(|| sort.name.to_string()),
                is_infix: items.first().is_some_and(|first| {
                    first.symbol == Symbol::Sort(index) && first.count == Count::One
                }),
                items,
                last_gap: written.last_gap,
                precedence: written.precedence,
                open: open
                    .and_then(|bit| bit.map_err(|problem| problems.push(problem)).ok())
                    .unwrap_or(0),
                span: written.span,
                first: ByteSet::default(),
                can_be_empty: false,
            });
        }
        grammar.sorts.push(Nonterminal {
            name: sort.name.to_string(),
            forms,
            span: sort.name.span(),
            ..Nonterminal::default()
        });
    }
    if problems.len() == before {
        grammar.find_heads();
        grammar.analyse();
        grammar.check(problems);
        check_examples(&grammar, file, problems);
    }
    if problems.len() == before {
        grammar.list_choices();
    }
    grammar
}

fn token(written: &schema::Token, integers: Option<Integers>) -> Result<Token, Problem> {
    let mistake = match (written.value, integers) {
        (TokenValue::Bits(width), _) if !(1..=limits::WIDTH).contains(&width) => {
            Some("`Bits` takes a width from 1 to 64")
        }
        (TokenValue::Float(width), _) if FloatFormat::of_width(width).is_none() => {
            Some("`Float` takes a width of 32 or 64")
        }
        (value, Some(Integers::Wrapping(bits))) if value.width() > Some(bits) => Some(
            "this token's values do not fit the language's integers; leave those unbounded, and wrap with `signed` in the rules",
        ),
        _ => None,
    };
    if let Some(message) = mistake {
        return Err(Problem::new(written.name.span(), message));
    }
    let (pattern, hir) = checked_pattern(&written.pattern)?;
    if hir.properties().minimum_len().is_none_or(|least| least == 0) {
        return Err(Problem::new(
            written.pattern.span(),
            "a token's pattern must match at least one character",
        ));
    }
    Ok(Token {
        name: written.name.to_string(),
        value: written.value,
        examples: written.examples.iter().map(|example| example.to_string()).collect(),
        hir: Arc::new(hir),
        pattern,
        quoted: written.quoted,
        part: written.part,
        reserved: written.reserved,
        except: written.except.clone(),
        not_before: written
            .not_before
            .as_ref()
            .map(checked_pattern)
            .transpose()?
            .map(|(pattern, _)| pattern),
    })
}

fn check_examples(grammar: &Grammar, file: &schema::Language, problems: &mut Vec<Problem>) {
    for (index, token) in TokenId::enumerate(&file.tokens) {
        for example in
            token.examples.iter().filter(|example| grammar.read_token(index, example).is_none())
        {
            problems.push(Problem::new(
                example.span(),
                format!("`{}` is no {}", &**example, &*token.name),
            ));
        }
    }
}

impl Grammar {
    fn terminal(&mut self, text: &str) -> TerminalId {
        TerminalId::find(&self.terminals, |terminal| terminal.text == text).unwrap_or_else(|| {
            self.terminals.push(Terminal { text: text.to_owned(), longer: Vec::new() });
            TerminalId::at(self.terminals.len() - 1)
        })
    }

    fn item(&mut self, written: &WrittenItem, sorts: &[WrittenSort<'_>]) -> Result<Item, Problem> {
        let symbol = match &written.symbol {
            WrittenSymbol::Terminal(text) => Symbol::Terminal(self.terminal(text)),
            WrittenSymbol::Ahead(text) => Symbol::Ahead(self.terminal(text)),
            WrittenSymbol::Named(name) => {
                let sort =
                    NonterminalId::find(sorts, |sort| **sort.name == **name).map(Symbol::Sort);
                let token =
                    TokenId::find(&self.tokens, |token| token.name == *name).map(Symbol::Token);
                sort.or(token).ok_or_else(|| {
                    let known = sorts
                        .iter()
                        .map(|sort| &**sort.name)
                        .chain(self.tokens.iter().map(|token| &*token.name));
                    Problem::new(
                        written.span,
                        format!(
                            "`{name}` is no token and no sort of the grammar{}",
                            suggestion(name, known)
                        ),
                    )
                })?
            }
        };
        let separator = written.separator.as_ref().map(|text| self.terminal(text));
        Ok(Item { symbol, count: written.count, separator, gap: written.gap })
    }
}
