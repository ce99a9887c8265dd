//! Turns the written configuration, rules, equations and ends into checked clauses.

use std::sync::Arc;

use super::declare::item_type;
use super::resolve::{Abbreviation, Resolver, Side, wrong_arity};
use crate::core::diagnostic::Problem;
use crate::core::{Clause, FunctionId, Premise, Type, limits};
use crate::load::file::Text;
use crate::load::file::schema::{End, Function, Rule};
use crate::load::notation::form;
use crate::load::notation::term::{self, Equation, Shape, Term};

impl Resolver<'_> {
    pub fn declare_components(&mut self, components: &[(Text, Text)]) {
        for (index, (name, sort)) in components.iter().enumerate() {
            let not_a_sort =
                || Problem::new(sort.span(), "expected a sort, such as `int`, `map` or `com*`");
            let sort = form::form(sort).and_then(|form| match form.items.as_slice() {
                [item] => item_type(self.signature, item)?.ok_or_else(not_a_sort),
                _ => Err(not_a_sort()),
            });
            let sort = self.accept(sort).unwrap_or(Type::ANY);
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

    /// With `may_replace`, a function may have the name of one that is known.
    pub fn functions(
        &mut self,
        functions: &[Function],
        may_replace: bool,
    ) -> Vec<(FunctionId, Vec<Arc<Clause>>)> {
        let mut written: Vec<(FunctionId, Vec<Equation>)> = Vec::new();
        for function in functions {
            let equations: Vec<Equation> = function
                .cases
                .iter()
                .filter_map(|case| self.accept(term::equation(case)))
                .collect();
            let arity = equations.iter().find_map(|equation| match &equation.left.shape {
                Shape::Apply(_, arguments) => Some(arguments.len()),
                _ => None,
            });
            let name = &*function.name;
            let known = FunctionId::find(&self.functions, |(known, _)| known == name);
            if let Some(replaced) = known.filter(|_| may_replace) {
                written.push((replaced, equations));
                continue;
            }
            if known.is_some() || self.signature.sort(name).is_some() {
                self.error(
                    function.name.span(),
                    format!("there is a function or a sort named `{name}` already"),
                );
            } else if function.cases.is_empty()
                || !name.starts_with(|first: char| first.is_ascii_lowercase())
            {
                self.error(
                    function.name.span(),
                    "a function needs a name in lower case and at least one case",
                );
            }
            written.push((FunctionId::at(self.functions.len()), equations));
            self.functions.push((name.to_owned(), arity.unwrap_or(0)));
        }
        let function = |(id, equations): (FunctionId, Vec<Equation>)| {
            (id, equations.iter().filter_map(|equation| self.equation(id, equation)).collect())
        };
        written.into_iter().map(function).collect()
    }

    fn equation(&mut self, function: FunctionId, equation: &Equation) -> Option<Arc<Clause>> {
        let (name, arity) = self.functions[function].clone();
        let arguments = match &equation.left.shape {
            Shape::Apply(written, arguments) if *written == name && arguments.len() == arity => {
                Ok(arguments)
            }
            Shape::Apply(written, arguments) if *written == name => {
                Err(wrong_arity(&name, arity, arguments.len()))
            }
            _ => Err(format!("a case of `{name}` must begin with `{name}(...)`")),
        };
        let arguments =
            self.accept(arguments.map_err(|message| Problem::new(equation.left.span, message)))?;
        let clause = Clause {
            inputs: arguments
                .iter()
                .map(|argument| self.term(argument, &Type::ANY, Side::Pattern))
                .collect(),
            premises: equation.premises.iter().map(|premise| self.premise(premise)).collect(),
            outputs: vec![self.term(&equation.right, &Type::ANY, Side::Expression)],
        };
        self.close_scope(false);
        Some(Arc::new(clause))
    }

    fn premises(&mut self, texts: &[Text], steps_allowed: usize) -> Option<Vec<Premise>> {
        let written: Vec<_> = texts.iter().map(|text| self.accept(term::premise(text))).collect();
        let premises: Vec<Premise> = written
            .into_iter()
            .collect::<Option<Vec<_>>>()?
            .iter()
            .map(|premise| self.premise(premise))
            .collect();
        let mut steps =
            premises.iter().zip(texts).filter(|(premise, _)| matches!(premise, Premise::Step(..)));
        if let Some((_, extra)) = steps.nth(steps_allowed) {
            self.error(
                extra.span(),
                "a rule may have one premise that is a step, and an end may have none",
            );
        }
        Some(premises)
    }

    /// An error rule throws its configuration away, so it may leave variables unused.
    pub fn rule(&mut self, rule: &Rule, is_error: bool) -> Arc<Clause> {
        let (from, to) = (self.accept(term::terms(&rule.from)), self.accept(term::terms(&rule.to)));
        let clause = from.zip(to).and_then(|(from, to)| {
            let inputs = self.configuration(&from, Side::Pattern);
            let premises = self.premises(&rule.when, 1)?;
            Some(Clause { inputs, premises, outputs: self.configuration(&to, Side::Expression) })
        });
        self.close_scope(is_error || clause.is_none());
        Arc::new(clause.unwrap_or_default())
    }

    pub fn end(&mut self, end: &End) -> Arc<Clause> {
        if let Some((extra, _)) = end.finals.0.get(limits::COMPONENTS) {
            self.error(
                extra.span(),
                format!("an end may have at most {} final values", limits::COMPONENTS),
            );
        }
        let clause = self.accept(term::terms(&end.config)).and_then(|config| {
            let inputs = self.configuration(&config, Side::Pattern);
            let premises = self.premises(&end.when, 0)?;
            let value = |(_, text): &(Text, Text)| {
                self.accept(term::term(text))
                    .map(|value| self.term(&value, &Type::ANY, Side::Expression))
            };
            Some(Clause {
                inputs,
                premises,
                outputs: end.finals.0.iter().filter_map(value).collect(),
            })
        });
        self.close_scope(true);
        Arc::new(clause.unwrap_or_default())
    }

    /// The first configuration, or with `is_one_term` a translation, as a function of `program`.
    pub fn of_program(&mut self, text: &Text, program: Type, is_one_term: bool) -> Arc<Clause> {
        let inputs = vec![self.bind_program(program)];
        let outputs = match is_one_term {
            true => self
                .accept(term::term(text))
                .map(|value| vec![self.term(&value, &Type::ANY, Side::Expression)]),
            false => self
                .accept(term::terms(text))
                .map(|terms| self.configuration(&terms, Side::Expression)),
        };
        self.close_scope(true);
        Arc::new(Clause { inputs, premises: Vec::new(), outputs: outputs.unwrap_or_default() })
    }
}
