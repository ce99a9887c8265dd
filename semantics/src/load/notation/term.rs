//! Reads patterns, expressions, premises and equations. Names are not looked up yet.

use num_bigint::BigInt;

use super::lexer::{Lexeme, Lexer};
use crate::core::diagnostic::{Problem, Span};
use crate::core::limits::NOTATION_DEPTH;
use crate::core::{INFIX, MINUS_LEVEL, NOT_LEVEL};
use crate::load::file::Text;

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub span: Span,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Word(String),
    Apply(String, Vec<Term>),
    Operator(&'static str, Vec<Term>),
    Number(BigInt),
    String(String),
    Name(String),
    List(Vec<Term>),
    EmptyMap,
    /// `E[x -> v]`, or with `is_context` `G, x : t`.
    Updated {
        operands: Vec<Term>,
        is_context: bool,
    },
    /// The map and the key of `(x : t) in G`.
    Assumed(Vec<Term>),
}

#[derive(Debug)]
pub(crate) enum Premise {
    Test(Term),
    Match(Term, Term),
    Step(Vec<Term>, Vec<Term>),
}

pub(crate) struct Equation {
    pub left: Term,
    pub right: Term,
    pub premises: Vec<Premise>,
}

fn whole<T>(
    text: &Text,
    read: impl FnOnce(&mut TermParser<'_>) -> Result<T, Problem>,
) -> Result<T, Problem> {
    let mut parser = TermParser { lexer: Lexer::new(text)?, depth: 0 };
    let result = read(&mut parser)?;
    parser.lexer.expect_end()?;
    Ok(result)
}

pub(crate) fn term(text: &Text) -> Result<Term, Problem> {
    whole(text, |parser| parser.term(0))
}

/// Terms with commas between them: a configuration.
pub(crate) fn terms(text: &Text) -> Result<Vec<Term>, Problem> {
    whole(text, |parser| parser.terms())
}

/// A generator's shape, after an optional `weight:`.
pub(crate) fn weighted(text: &Text) -> Result<(u32, Term), Problem> {
    whole(text, |parser| {
        let mut weight = 1;
        if let (Lexeme::Number(given), Lexeme::Symbol(":")) =
            (parser.lexer.peek(), parser.lexer.peek_second())
        {
            weight = given.clamp(1, 1_000) as u32;
            parser.lexer.advance();
            parser.lexer.advance();
        }
        Ok((weight, parser.term(0)?))
    })
}

/// `Fun(x, e): x in e`: the pattern, the names that it binds, and their scope.
pub(crate) fn binder(text: &Text) -> Result<(Term, Vec<Term>, Vec<Term>), Problem> {
    whole(text, |parser| {
        let pattern = parser.term(0)?;
        parser.lexer.expect(":")?;
        let names = parser.terms()?;
        parser.lexer.expect("in")?;
        Ok((pattern, names, parser.terms()?))
    })
}

/// A term, or a context that is extended: `G, x : t, y : s`.
pub(super) fn context(text: &Text) -> Result<Term, Problem> {
    whole(text, |parser| {
        let mut context = parser.term(0)?;
        while parser.lexer.take(",") {
            parser.descend()?;
            let [name, sort] = parser.assumption()?;
            let span = context.span.to(sort.span);
            context = Term {
                span,
                shape: Shape::Updated { operands: vec![context, name, sort], is_context: true },
            };
        }
        Ok(context)
    })
}

/// `(x : t) in G`.
fn membership(parser: &mut TermParser<'_>) -> Result<Premise, Problem> {
    let is_enclosed = parser.lexer.take("(");
    let [name, sort] = parser.assumption()?;
    if is_enclosed {
        parser.lexer.expect(")")?;
    }
    parser.lexer.expect("in")?;
    let context = parser.term(0)?;
    Ok(Premise::Match(
        sort,
        Term { span: context.span, shape: Shape::Assumed(vec![context, name]) },
    ))
}

pub(crate) fn premise(text: &Text) -> Result<Premise, Problem> {
    if let Ok(membership) = whole(text, membership) {
        return Ok(membership);
    }
    whole(text, |parser| {
        let mut left = parser.terms()?;
        if parser.lexer.take("-->") {
            Ok(Premise::Step(left, parser.terms()?))
        } else if left.len() == 1 {
            parser.condition(left.remove(0))
        } else {
            Err(parser.lexer.unexpected("`-->` (write each condition as a string of its own)"))
        }
    })
}

pub(crate) fn equation(text: &Text) -> Result<Equation, Problem> {
    whole(text, |parser| {
        let left = parser.term(0)?;
        parser.lexer.expect("=")?;
        let right = parser.term(0)?;
        let mut premises = Vec::new();
        while parser.lexer.take(if premises.is_empty() { "if" } else { "," }) {
            let first = parser.term(0)?;
            premises.push(parser.condition(first)?);
        }
        Ok(Equation { left, right, premises })
    })
}

struct TermParser<'a> {
    lexer: Lexer<'a>,
    depth: usize,
}

impl TermParser<'_> {
    fn condition(&mut self, first: Term) -> Result<Premise, Problem> {
        Ok(if self.lexer.take("=") {
            Premise::Match(first, self.term(0)?)
        } else {
            Premise::Test(first)
        })
    }

    fn assumption(&mut self) -> Result<[Term; 2], Problem> {
        let name = self.term(0)?;
        self.lexer.expect(":")?;
        Ok([name, self.term(0)?])
    }

    fn descend(&mut self) -> Result<(), Problem> {
        self.depth += 1;
        if self.depth > NOTATION_DEPTH {
            return Err(Problem::new(
                self.lexer.span(),
                format!("this term is over the limit of {NOTATION_DEPTH} levels"),
            ));
        }
        Ok(())
    }

    fn terms(&mut self) -> Result<Vec<Term>, Problem> {
        let depth = self.depth;
        let mut terms = vec![self.term(0)?];
        while self.lexer.take(",") {
            // A list becomes a chain of pairs, as deep as it is long.
            self.descend()?;
            terms.push(self.term(0)?);
        }
        self.depth = depth;
        Ok(terms)
    }

    fn enclosed(&mut self, closing: &str) -> Result<Vec<Term>, Problem> {
        if self.lexer.take(closing) {
            return Ok(Vec::new());
        }
        let terms = self.terms()?;
        self.lexer.expect(closing)?;
        Ok(terms)
    }

    fn term(&mut self, loosest: u8) -> Result<Term, Problem> {
        let depth = self.depth;
        self.descend()?;
        let mut left = self.operand()?;
        while self.lexer.touches() && self.lexer.take("[") {
            self.descend()?;
            let key = self.term(0)?;
            self.lexer.expect("->")?;
            let value = self.term(0)?;
            self.lexer.expect("]")?;
            let span = left.span.to(self.lexer.last_span());
            left = Term {
                span,
                shape: Shape::Updated { operands: vec![left, key, value], is_context: false },
            };
        }
        while let Lexeme::Symbol(next) | Lexeme::Word(next) = self.lexer.peek()
            && let Some(&(operator, level, to_right)) =
                INFIX.iter().find(|infix| infix.0 == next && infix.1 >= loosest)
        {
            self.lexer.advance();
            self.descend()?;
            let right = self.term(if to_right { level } else { level + 1 })?;
            left = Term {
                span: left.span.to(right.span),
                shape: Shape::Operator(operator, vec![left, right]),
            };
        }
        self.depth = depth;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Term, Problem> {
        let (first, start) = (self.lexer.peek(), self.lexer.span());
        if matches!(first, Lexeme::End)
            || matches!(first, Lexeme::Symbol(symbol) if !["(", "[", "{", "-", "\u{2205}"].contains(&symbol))
        {
            return Err(self.lexer.unexpected("a term"));
        }
        self.lexer.advance();
        let shape = match first {
            Lexeme::Number(value) => Shape::Number(value.into()),
            Lexeme::Quoted(text) => Shape::String(text.to_owned()),
            Lexeme::Backticked(text) => Shape::Name(text.to_owned()),
            Lexeme::Word("not") => Shape::Operator("not", vec![self.term(NOT_LEVEL)?]),
            Lexeme::Word(word) if self.lexer.take("(") => {
                Shape::Apply(word.to_owned(), self.enclosed(")")?)
            }
            Lexeme::Word(word) => Shape::Word(word.to_owned()),
            Lexeme::Symbol("[") => Shape::List(self.enclosed("]")?),
            Lexeme::Symbol("\u{2205}") => Shape::EmptyMap,
            Lexeme::Symbol("{") => {
                let message =
                    "expected `{}`, the empty map; `{name}` must be named by a family's `each`";
                self.lexer.expect("}").map_err(|problem| Problem::new(problem.span, message))?;
                Shape::EmptyMap
            }
            Lexeme::Symbol("-") => match self.term(MINUS_LEVEL)? {
                Term { shape: Shape::Number(value), .. } => Shape::Number(-value),
                operand => Shape::Operator("-", vec![operand]),
            },
            Lexeme::Symbol(_) | Lexeme::End => {
                let inner = self.term(0)?;
                self.lexer.expect(")")?;
                inner.shape
            }
        };
        Ok(Term { span: start.to(self.lexer.last_span()), shape })
    }
}
