//! Patterns, expressions and equations.

use std::sync::Arc;

use super::derivation::Undefined;
use super::state::{Bindings, Solver};
use super::unknowns::number_of;
use super::value::{Value, constant, integer, node, waiting_call};
use crate::core::limits::Exhausted;
use crate::core::{Clause, Expr, FunctionId, Head, Premise, Primitive, Tree};

/// `None` is an expression with no value.
pub(crate) type Evaluated<T = Value> = Result<Option<T>, Exhausted>;

macro_rules! defined {
    ($evaluated:expr) => {
        match $evaluated? {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}
pub(super) use defined;

fn bound<'a>(bindings: &'a Bindings, name: &str) -> Option<&'a Value> {
    bindings.iter().rfind(|(known, _)| **known == *name).map(|(_, value)| value)
}

fn truth(value: &Value) -> Option<bool> {
    [false, true].into_iter().find(|&truth| value.head() == Head::of_bool(truth))
}

/// A first look, at constructors alone, that saves matching most rules.
pub(super) fn may_match(patterns: &[Expr], values: &[Value]) -> bool {
    patterns.iter().zip(values).all(|(pattern, value)| match pattern {
        Expr::Node(head, fields) if value.head() != Head::UNKNOWN => {
            *head == value.head() && may_match(fields, value.children())
        }
        _ => true,
    })
}

impl Solver<'_> {
    /// The bindings with which all the patterns match.
    pub(super) fn enter(&mut self, patterns: &[Expr], values: &[Value]) -> Evaluated<Bindings> {
        let mut bindings = Bindings::new();
        Ok((may_match(patterns, values) && self.match_all(patterns, values, &mut bindings)?)
            .then_some(bindings))
    }

    pub(super) fn match_all(
        &mut self,
        patterns: &[Expr],
        values: &[Value],
        bindings: &mut Bindings,
    ) -> Result<bool, Exhausted> {
        for (pattern, value) in patterns.iter().zip(values) {
            if !self.matches(pattern, value, bindings)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn matches(
        &mut self,
        pattern: &Expr,
        value: &Value,
        bindings: &mut Bindings,
    ) -> Result<bool, Exhausted> {
        let value = self.follow(value);
        match pattern {
            Expr::Wildcard | Expr::Implicit => Ok(true),
            Expr::Var(name) if bound(bindings, name).is_none() => {
                bindings.push((name.clone(), value));
                Ok(true)
            }
            Expr::Node(head, fields) if *head == value.head() => {
                self.match_all(fields, value.children(), bindings)
            }
            Expr::Node(head, fields) if self.guesses && number_of(&value).is_some() => {
                let parts: Vec<Value> = fields.iter().map(|_| self.fresh()).collect();
                Ok(self.unify(&value, &node(*head, parts.clone()), true)?
                    && self.match_all(fields, &parts, bindings)?)
            }
            Expr::Node(..) => Ok(false),
            _ => match self.evaluate(pattern, bindings)? {
                Some(own) => self.unify(&own, &value, self.guesses),
                None => Ok(false),
            },
        }
    }

    pub(super) fn evaluate_all(
        &mut self,
        exprs: &[Expr],
        bindings: &Bindings,
    ) -> Evaluated<Vec<Value>> {
        self.spend(exprs.len())?;
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            let value = defined!(self.evaluate(expr, bindings));
            values.push(self.follow(&value));
        }
        Ok(Some(values))
    }

    pub(super) fn evaluate(&mut self, expr: &Expr, bindings: &Bindings) -> Evaluated {
        Ok(Some(match expr {
            Expr::Var(name) => bound(bindings, name).cloned().unwrap_or(constant(Head::NONE)),
            Expr::Wildcard | Expr::Implicit => constant(Head::NONE),
            Expr::Int(value) => Tree::Int(*value),
            Expr::Big(value) => Tree::integer((**value).clone()),
            Expr::String(text) => Tree::Text(text.clone()),
            Expr::Name(name) => Tree::Name(name.clone()),
            Expr::Node(head, fields) => node(*head, defined!(self.evaluate_all(fields, bindings))),
            Expr::Is(sort, operand) => {
                let operand = defined!(self.evaluate(operand, bindings));
                let heads = &self.signature.sorts[*sort].heads;
                constant(Head::of_bool(heads.contains(self.follow(&operand).head())))
            }
            Expr::Primitive(connective @ (Primitive::And | Primitive::Or), operands) => {
                let mut last = *connective == Primitive::And;
                for operand in operands {
                    if last == (*connective == Primitive::And) {
                        last = defined!(self.test(operand, bindings));
                    }
                }
                constant(Head::of_bool(last))
            }
            Expr::Primitive(_, operands) | Expr::Call(_, operands) => {
                let operands = defined!(self.evaluate_all(operands, bindings));
                return self.application(expr, operands);
            }
        }))
    }

    /// Whether a condition holds, if it is true or false at all.
    pub(super) fn test(&mut self, condition: &Expr, bindings: &Bindings) -> Evaluated<bool> {
        let value = defined!(self.evaluate(condition, bindings));
        Ok(truth(&self.follow(&value)))
    }

    fn application(&mut self, application: &Expr, operands: Vec<Value>) -> Evaluated {
        use Primitive::*;
        self.undefined = None;
        let boolean = |holds| constant(Head::of_bool(holds));
        let result = match (application, operands.as_slice()) {
            (Expr::Call(function, _), _) => self.call(*function, &operands)?,
            (Expr::Primitive(Not, _), [a]) => truth(a).map(|holds| boolean(!holds)),
            (Expr::Primitive(relation @ (Equal | Unequal), _), [a, b]) => {
                Some(boolean(self.unify(a, b, false)? == (*relation == Equal)))
            }
            (Expr::Primitive(relation @ (Less | AtMost | Greater | AtLeast), _), [a, b]) => {
                integer(a).zip(integer(b)).map(|(a, b)| match relation {
                    Less => boolean(a < b),
                    AtMost => boolean(a <= b),
                    Greater => boolean(a > b),
                    _ => boolean(a >= b),
                })
            }
            (Expr::Primitive(primitive, _), _) => self.primitive(*primitive, &operands)?,
            _ => None,
        };
        if result.is_none() && self.undefined.is_none() {
            self.undefined = Some(Undefined { application: application.clone(), operands }.into());
        }
        Ok(result)
    }

    pub(super) fn call(&mut self, function: FunctionId, operands: &[Value]) -> Evaluated {
        if self.waits_for_holes && operands.first().is_some_and(|first| first.head() == Head::HOLE)
        {
            return Ok(Some(waiting_call(function, operands)));
        }
        let cases = &self.rules.semantics.functions[function];
        Ok(self.first_case(cases, operands)?.and_then(|(_, mut results)| results.pop()))
    }

    /// The first equation or end that applies, and its results if they are defined. It settles no unknown.
    pub(super) fn first_case(
        &mut self,
        cases: &[Arc<Clause>],
        operands: &[Value],
    ) -> Evaluated<(usize, Vec<Value>)> {
        let guessed = std::mem::replace(&mut self.guesses, false);
        let found = self.nested(|solver| {
            for (index, case) in cases.iter().enumerate() {
                if let Some(mut bindings) = solver.enter(&case.inputs, operands)?
                    && solver.all_hold(&case.premises, &mut bindings)?
                {
                    return Ok(solver
                        .evaluate_all(&case.outputs, &bindings)?
                        .map(|results| (index, results)));
                }
            }
            solver.undefined = None;
            Ok(None)
        });
        self.guesses = guessed;
        found
    }

    fn all_hold(
        &mut self,
        premises: &[Premise],
        bindings: &mut Bindings,
    ) -> Result<bool, Exhausted> {
        for premise in premises {
            if !self.holds(premise, bindings)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Of a premise that needs no derivation.
    pub(super) fn holds(
        &mut self,
        premise: &Premise,
        bindings: &mut Bindings,
    ) -> Result<bool, Exhausted> {
        match premise {
            Premise::Test(test) => Ok(self.test(test, bindings)? == Some(true)),
            Premise::Match(pattern, value) => self.has_shape(pattern, value, bindings),
            _ => Ok(false),
        }
    }

    pub(super) fn has_shape(
        &mut self,
        pattern: &Expr,
        value: &Expr,
        bindings: &mut Bindings,
    ) -> Result<bool, Exhausted> {
        match self.evaluate(value, bindings)? {
            Some(value) => self.matches(pattern, &value, bindings),
            None => Ok(false),
        }
    }
}
