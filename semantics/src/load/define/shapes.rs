//! Resolves the shapes in a file's generation hints.

use crate::core::diagnostic::{Problem, suggestion};
use crate::core::{Signature, Tree};
use crate::language::hints::{Kind, Shape};
use crate::load::file::Text;
use crate::load::notation::term::{self, Shape as Written, Term};
use crate::syntax::Grammar;

pub(super) struct ShapeResolver<'a> {
    pub grammar: &'a Grammar,
    pub signature: &'a Signature,
    pub kinds: &'a [(Text, Vec<Text>)],
    pub removed: &'a [String],
}

/// Whether an inherited hint uses a constructor that a variant has removed.
pub(super) fn mentions_any(text: &str, removed: &[String]) -> bool {
    let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    words
        .any(|word| word.starts_with(char::is_uppercase) && removed.iter().any(|gone| gone == word))
}

impl ShapeResolver<'_> {
    pub fn kinds(&self, problems: &mut Vec<Problem>) -> Vec<Kind> {
        let kind = |(name, texts): &(Text, Vec<Text>)| {
            if self.grammar.slot_named(name).is_some()
                || name.ends_with(|last: char| last.is_ascii_digit())
            {
                problems.push(Problem::new(
                    name.span(),
                    "a kind's name must not be a sort's or a token's, or end in a digit",
                ));
            }
            Kind { name: name.to_string(), shapes: self.shapes(texts, false, problems) }
        };
        self.kinds.iter().map(kind).collect()
    }

    pub fn shapes(
        &self,
        texts: &[Text],
        is_probe: bool,
        problems: &mut Vec<Problem>,
    ) -> Vec<(u32, Shape)> {
        let is_kept = |text: &&Text| !mentions_any(text, self.removed);
        let shape = |text| {
            term::weighted(text)
                .and_then(|(weight, term)| Ok((weight, self.shape(&term, is_probe)?)))
        };
        texts
            .iter()
            .filter(is_kept)
            .filter_map(|text| shape(text).map_err(|problem| problems.push(problem)).ok())
            .collect()
    }

    fn shape(&self, term: &Term, is_probe: bool) -> Result<Shape, Problem> {
        let all = |terms: &[Term]| {
            terms.iter().map(|term| self.shape(term, is_probe)).collect::<Result<Vec<_>, _>>()
        };
        let boxed = |term: &Term| self.shape(term, is_probe).map(Box::new);
        Ok(match &term.shape {
            Written::Number(value) => Shape::Leaf(Tree::integer(value.clone())),
            Written::String(text) => Shape::Leaf(Tree::Text(text.as_str().into())),
            Written::Name(text) => Shape::Leaf(Tree::Name(text.as_str().into())),
            Written::List(elements) => Shape::List(all(elements)?),
            Written::Operator("++", pair) => Shape::Append(boxed(&pair[0])?, boxed(&pair[1])?),
            Written::Operator("::", pair) => {
                Shape::Append(Box::new(Shape::List(all(&pair[..1])?)), boxed(&pair[1])?)
            }
            Written::Word(word) if word == "program" && is_probe => Shape::Program,
            Written::Word(word) if self.signature.head(word).is_none() => self.hole(word, term)?,
            Written::Word(name) => self.node(name, Vec::new(), term)?,
            Written::Apply(name, operands) => match (name.as_str(), operands.as_slice()) {
                ("many", [repeated]) => Shape::Many(boxed(repeated)?),
                ("local", [body]) => Shape::Local(boxed(body)?),
                ("oneof", [_, ..]) => Shape::OneOf(all(operands)?),
                ("bound", [Term { shape: Written::String(class), .. }]) => {
                    Shape::Bound(class.clone())
                }
                ("with" | "then", [Term { shape: Written::String(class), .. }, bound, body]) => {
                    Shape::Bind {
                        class: class.clone(),
                        name: boxed(bound)?,
                        body: boxed(body)?,
                        afterwards: name == "then",
                    }
                }
                _ => self.node(name, all(operands)?, term)?,
            },
            _ => {
                return Err(Problem::new(
                    term.span,
                    "a shape cannot compute: it has only `::` and `++`",
                ));
            }
        })
    }

    fn hole(&self, word: &str, term: &Term) -> Result<Shape, Problem> {
        let named = |name: &str| {
            let kind = self.kinds.iter().position(|(kind, _)| **kind == *name).map(Shape::Kind);
            kind.or_else(|| self.grammar.slot_named(name).map(Shape::Any))
        };
        let shared = || {
            Some(Shape::Shared(
                word.to_owned(),
                Box::new(named(word.trim_end_matches(|c: char| c.is_ascii_digit()))?),
            ))
        };
        named(word).or_else(shared).ok_or_else(|| {
            let known = self
                .kinds
                .iter()
                .map(|(kind, _)| &**kind)
                .chain(self.signature.sorts.iter().map(|sort| sort.name.as_str()));
            let hint = suggestion(
                word,
                known.filter(|known| *known != word).chain(self.signature.declared_names()),
            );
            Problem::new(
                term.span,
                format!(
                    "`{word}` is no kind, and no sort, token or constructor of the grammar{hint}"
                ),
            )
        })
    }

    fn node(&self, name: &str, fields: Vec<Shape>, term: &Term) -> Result<Shape, Problem> {
        let message = match self
            .signature
            .head(name)
            .filter(|&head| self.grammar.production(head).is_some())
        {
            Some(head) if self.grammar.fields(head).len() == fields.len() => {
                return Ok(Shape::Node(head, fields));
            }
            Some(head) => {
                super::resolve::wrong_arity(name, self.grammar.fields(head).len(), fields.len())
            }
            None => format!(
                "`{name}` is no constructor of the grammar, nor many(a), oneof(a, b), local(a), bound('class'), \
                 with('class', name, a) or then('class', name, a){}",
                suggestion(name, self.signature.declared_names().filter(|known| *known != name))
            ),
        };
        Err(Problem::new(term.span, message))
    }
}
