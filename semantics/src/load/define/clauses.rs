//! Turns equations, ends and the rules that take steps into checked clauses.

use std::sync::Arc;

use super::resolve::{Resolver, Side, wrong_arity};
use crate::core::diagnostic::Problem;
use crate::core::{Clause, Expr, FunctionId, Head, Premise, Type, limits};
use crate::load::file::Text;
use crate::load::file::schema::{End, Function, Pairs, Rule};
use crate::load::notation::term::{self, Equation, Shape};

impl Resolver<'_> {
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
        let function = |((id, equations), function): ((FunctionId, Vec<Equation>), &Function)| {
            let mut cases: Vec<_> =
                equations.iter().filter_map(|equation| self.equation(id, equation)).collect();
            if function.descends && cases.first().is_some_and(|case| !case.inputs.is_empty()) {
                cases.extend(self.descending_cases(id).into_iter().map(Arc::new));
            }
            (id, cases)
        };
        written.into_iter().zip(functions).map(function).collect()
    }

    /// The cases that rebuild any other term from the function's values on its parts, and keep a leaf as it is.
    fn descending_cases(&self, function: FunctionId) -> Vec<Clause> {
        let named = |stem: &str, count| {
            (0..count).map(|it| Expr::Var(format!("{stem}{it}").into())).collect::<Vec<_>>()
        };
        let others = named("y", self.functions[function].1.saturating_sub(1));
        let with_others = |first: Expr| [vec![first], others.clone()].concat();
        let case = |term: Expr, result| Clause {
            inputs: with_others(term),
            premises: Vec::new(),
            outputs: vec![result],
        };
        let arities =
            Head::enumerate(&self.signature.constructors).filter(|(head, _)| head.is_declared());
        let arities = arities.map(|(head, it)| (head, it.fields.len())).chain([(Head::CONS, 2)]);
        let rebuilding = arities.filter(|(_, arity)| *arity > 0).map(|(head, arity)| {
            let parts =
                named("x", arity).into_iter().map(|part| Expr::Call(function, with_others(part)));
            case(Expr::Node(head, named("x", arity)), Expr::Node(head, parts.collect()))
        });
        rebuilding.chain([case(Expr::Var("x".into()), Expr::Var("x".into()))]).collect()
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
        let inputs = arguments
            .iter()
            .map(|argument| self.term(argument, &Type::ANY, Side::Pattern))
            .collect();
        self.excuse_unused();
        let clause = Clause {
            inputs,
            premises: equation.premises.iter().map(|premise| self.premise(premise)).collect(),
            outputs: vec![self.term(&equation.right, &Type::ANY, Side::Expression)],
        };
        self.close_scope(false);
        Some(Arc::new(clause))
    }

    /// A rule may have one step, or else any number of judgments. An end may have neither.
    fn premises(&mut self, texts: &[Text], is_rule: bool) -> Option<Vec<Premise>> {
        let premises = texts.iter().map(|text| self.premise_of_step(text)).collect::<Vec<_>>();
        let premises: Vec<Premise> = premises.into_iter().collect::<Option<_>>()?;
        let is_step = |premise: &Premise| matches!(premise, Premise::Step(..));
        let mut derived = premises
            .iter()
            .zip(texts)
            .filter(|(it, _)| is_step(it) || matches!(it, Premise::Judge(..)));
        let allowed = if premises.iter().any(is_step) { 1 } else { usize::MAX };
        if let Some((_, extra)) = derived.nth(if is_rule { allowed } else { 0 }) {
            self.error(
                extra.span(),
                "a rule that takes a step may have one premise that is a step, or else any number of \
                 judgments, and an end may have neither; a judgment's rules may have any premises",
            );
        }
        Some(premises)
    }

    /// An error rule throws its configuration away, so it may leave variables unused.
    pub fn step_rule(&mut self, rule: &Rule, is_error: bool) -> Arc<Clause> {
        let Some((from, to)) = rule.from.as_ref().zip(rule.to.as_ref()) else {
            self.error(
                rule.name.span(),
                "a rule needs `from` and `to`, or else `then` for a judgment",
            );
            return Arc::default();
        };
        let (from, to) = (self.accept(term::terms(from)), self.accept(term::terms(to)));
        let clause = from.zip(to).and_then(|(from, to)| {
            let inputs = self.configuration(&from, Side::Pattern);
            self.excuse_unused();
            let premises = self.premises(&rule.when, true)?;
            Some(Clause { inputs, premises, outputs: self.configuration(&to, Side::Expression) })
        });
        self.close_scope(is_error || clause.is_none());
        Arc::new(clause.unwrap_or_default())
    }

    pub fn end(&mut self, end: &End) -> Arc<Clause> {
        let clause = self.accept(term::terms(&end.config)).and_then(|config| {
            let inputs = self.configuration(&config, Side::Pattern);
            let premises = self.premises(&end.when, false)?;
            Some(Clause { inputs, premises, outputs: self.finals(&end.finals, limits::COMPONENTS) })
        });
        self.close_scope(true);
        Arc::new(clause.unwrap_or_default())
    }

    pub fn finals(&mut self, Pairs(finals): &Pairs<Text>, most: usize) -> Vec<Expr> {
        if let Some((extra, _)) = finals.get(most) {
            self.error(extra.span(), format!("there may be at most {most} final values"));
        }
        finals.iter().map(|(_, text)| self.expression(text)).collect()
    }

    pub fn expression(&mut self, text: &Text) -> Expr {
        let term = self.accept(term::term(text));
        term.map_or(Expr::Wildcard, |term| self.term(&term, &Type::ANY, Side::Expression))
    }

    pub fn translation(&mut self, text: &Text, program: Type) -> Arc<Clause> {
        let inputs = vec![self.bind("program", program)];
        let outputs = vec![self.expression(text)];
        self.close_scope(true);
        Arc::new(Clause { inputs, premises: Vec::new(), outputs })
    }
}
