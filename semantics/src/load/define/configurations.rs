//! Declares a configuration's components and abbreviations, and resolves the configurations that rules write.

use super::declare::item_type;
use super::resolve::{Abbreviation, Resolver, Side};
use crate::core::diagnostic::{Problem, Span, suggestion};
use crate::core::{Expr, Type, limits};
use crate::language::Abbreviated;
use crate::load::file::Text;
use crate::load::notation::form;
use crate::load::notation::term::{self, Shape, Term};

impl Resolver<'_> {
    pub fn sort(&mut self, text: &Text) -> Type {
        let not_a_sort =
            || Problem::new(text.span(), "expected a sort, such as `int`, `map` or `com*`");
        let sort = form::form(text).and_then(|form| match form.items.as_slice() {
            [item] => item_type(self.signature, item)?.ok_or_else(not_a_sort),
            _ => Err(not_a_sort()),
        });
        self.accept(sort).unwrap_or(Type::ANY)
    }

    pub fn declare_components(&mut self, components: &[(Text, Text)]) {
        for (index, (name, sort)) in components.iter().enumerate() {
            let sort = self.sort(sort);
            if index >= limits::COMPONENTS {
                self.error(
                    name.span(),
                    format!("a configuration may have at most {} components", limits::COMPONENTS),
                );
            } else if self.components.iter().any(|(known, _)| **known == **name) {
                self.error(name.span(), format!("the component `{}` is declared twice", &**name));
            }
            self.components.push((name.to_string(), sort));
        }
    }

    pub fn declare_abbreviations(&mut self, abbreviations: &[(Text, Text)]) {
        for (name, meaning) in abbreviations {
            let (Some(left), Some(components)) =
                (self.accept(term::term(name)), self.accept(term::terms(meaning)))
            else {
                continue;
            };
            let word = |term: &Term| {
                if let Shape::Word(word) = &term.shape { Some(word.clone()) } else { None }
            };
            let declared = match &left.shape {
                Shape::Apply(name, parameters) => parameters
                    .iter()
                    .map(word)
                    .collect::<Option<_>>()
                    .map(|parameters| (name.clone(), parameters)),
                _ => word(&left).map(|name| (name, Vec::new())),
            };
            match declared {
                Some((name, parameters)) => {
                    self.abbreviations.push(Abbreviation { name, parameters, components })
                }
                None => drop(self.error(
                    left.span,
                    "expected a name, or a name with variables such as `raise(c)`",
                )),
            }
        }
    }

    pub fn configuration(&mut self, terms: &[Term], side: Side) -> Vec<Expr> {
        let (name, arguments) = match terms {
            [Term { shape: Shape::Word(name), .. }] => (name.as_str(), &[][..]),
            [Term { shape: Shape::Apply(name, arguments), .. }] => {
                (name.as_str(), arguments.as_slice())
            }
            _ => ("", &[][..]),
        };
        let Some(abbreviation) = self
            .abbreviations
            .iter()
            .find(|known| known.name == name && known.parameters.len() == arguments.len())
        else {
            return self.components(terms, side);
        };
        let put_in = |component: &Term| {
            expand(component, &abbreviation.parameters, arguments, terms[0].span)
        };
        let expansion: Vec<Term> = abbreviation.components.iter().map(put_in).collect();
        let expansion = self.components(&expansion, side);
        let arguments =
            arguments.iter().map(|argument| self.term(argument, &Type::ANY, side)).collect();
        self.abbreviated.push(Abbreviated {
            name: name.to_owned(),
            arguments,
            expansion: expansion.clone(),
        });
        expansion
    }

    fn components(&mut self, terms: &[Term], side: Side) -> Vec<Expr> {
        if terms.len() != self.components.len() {
            let names: Vec<&str> = self.components.iter().map(|(name, _)| name.as_str()).collect();
            let hint = match terms {
                [Term { shape: Shape::Word(word) | Shape::Apply(word, _), .. }] => {
                    suggestion(word, self.abbreviations.iter().map(|known| &known.name))
                }
                _ => String::new(),
            };
            let message = format!(
                "a configuration has {} components ({}), but this has {}{hint}",
                names.len(),
                names.join(", "),
                terms.len()
            );
            self.error(terms[0].span.to(terms[terms.len() - 1].span), message);
            // Its variables are still bound, so that their uses are not blamed too.
            terms
                .iter()
                .filter(|_| side == Side::Pattern)
                .for_each(|term| drop(self.term(term, &Type::ANY, side)));
            return vec![Expr::Wildcard; self.components.len()];
        }
        let sorts: Vec<Type> = self.components.iter().map(|(_, sort)| sort.clone()).collect();
        terms.iter().zip(&sorts).map(|(term, sort)| self.term(term, sort, side)).collect()
    }
}

/// An abbreviation's component at one use. Mistakes in it are reported at the use.
fn expand(term: &Term, parameters: &[String], arguments: &[Term], span: Span) -> Term {
    let all = |terms: &[Term]| {
        terms.iter().map(|term| expand(term, parameters, arguments, span)).collect()
    };
    let shape = match &term.shape {
        Shape::Word(word) => match parameters.iter().position(|parameter| parameter == word) {
            Some(index) => return arguments[index].clone(),
            None => term.shape.clone(),
        },
        Shape::Apply(name, operands) => Shape::Apply(name.clone(), all(operands)),
        Shape::Operator(name, operands) => Shape::Operator(name, all(operands)),
        Shape::List(elements) => Shape::List(all(elements)),
        Shape::Updated { operands, is_context } => {
            Shape::Updated { operands: all(operands), is_context: *is_context }
        }
        other => other.clone(),
    };
    Term { span, shape }
}
