//! Looks up the names in patterns and expressions, and checks arities, sorts and variables.

use std::sync::Arc;

use super::declare::is_variable;
use crate::core::diagnostic::{Problem, Span, suggestion};
use crate::core::{Expr, FunctionId, Head, Judgment, Premise, Primitive, Signature, Type};
use crate::language::Abbreviated;
use crate::load::notation::term::{self, Shape, Term};
use crate::machine::Constants;

/// A name for a whole configuration, such as `panic` or `raise(c)`.
pub(super) struct Abbreviation {
    pub name: String,
    pub parameters: Vec<String>,
    pub components: Vec<Term>,
}

struct Variable {
    name: Arc<str>,
    sort: Type,
    span: Span,
    is_used: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Pattern,
    Expression,
}

pub(super) struct Resolver<'a> {
    pub signature: &'a Signature,
    /// Each function's name and arity.
    pub functions: Vec<(String, usize)>,
    pub abbreviations: Vec<Abbreviation>,
    pub components: Vec<(String, Type)>,
    pub judgments: Vec<Judgment>,
    /// Whether a variable with no value is a guess, as in the rules of a judgment that infers.
    pub guesses: bool,
    pub constants: Constants,
    /// What stops the language from loading.
    pub errors: Vec<Problem>,
    /// What only `lint` reports.
    pub doubts: Vec<Problem>,
    /// The variables that a premise binds and nothing uses.
    pub unused: Vec<(Arc<str>, Span)>,
    /// The abbreviations used since this was last taken.
    pub abbreviated: Vec<Abbreviated>,
    /// The constructors that begin with this belong to a target that is not loaded.
    pub absent_prefix: Option<String>,
    scope: Vec<Variable>,
}

impl<'a> Resolver<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        let mut constants = Constants::default();
        // Mutants put the empty string in place of others.
        constants.strings.intern("");
        Resolver {
            signature,
            functions: Vec::new(),
            abbreviations: Vec::new(),
            components: Vec::new(),
            judgments: Vec::new(),
            guesses: false,
            unused: Vec::new(),
            constants,
            errors: Vec::new(),
            doubts: Vec::new(),
            abbreviated: Vec::new(),
            absent_prefix: None,
            scope: Vec::new(),
        }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> Expr {
        self.errors.push(Problem::new(span, message));
        Expr::Wildcard
    }

    pub fn accept<T>(&mut self, read: Result<T, Problem>) -> Option<T> {
        read.map_err(|problem| self.errors.push(problem)).ok()
    }

    /// Brings a variable into scope that no pattern binds.
    pub fn bind(&mut self, name: &str, sort: Type) -> Expr {
        self.scope.push(Variable { name: name.into(), sort, span: Span::default(), is_used: true });
        Expr::Var(name.into())
    }

    /// Resolves something with one more variable in scope.
    pub fn with_variable<T>(
        &mut self,
        name: &str,
        sort: Type,
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let place = self.scope.len();
        self.bind(name, sort);
        let resolved = resolve(self);
        self.scope.remove(place);
        resolved
    }

    /// Handouts name every part of a rule's inputs, whether or not the rule uses it.
    pub fn excuse_unused(&mut self) {
        self.scope.iter_mut().for_each(|variable| variable.is_used = true);
    }

    /// Resolves something whose new variables may go unused, as those of a premise's outputs do in handouts.
    pub fn excusing<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.scope.len();
        let resolved = resolve(self);
        self.scope[known..].iter_mut().for_each(|variable| variable.is_used = true);
        resolved
    }

    /// Ends a clause.
    pub fn close_scope(&mut self, may_discard: bool) {
        let is_idle = |it: &Variable| !it.is_used && !may_discard && !it.name.starts_with('_');
        self.unused.extend(self.scope.drain(..).filter(is_idle).map(|it| (it.name, it.span)));
        self.guesses = false;
    }

    /// Whether a term may be of a sort, as far as its top shows.
    pub fn may_be_of(&self, term: &Term, sort: &Type) -> bool {
        let own = match &term.shape {
            Shape::Word(name) | Shape::Apply(name, _) if self.signature.head(name).is_some() => {
                return self
                    .signature
                    .head(name)
                    .is_some_and(|head| self.signature.heads(sort).contains(head));
            }
            Shape::Word(name) => {
                self.scope.iter().rfind(|it| *it.name == **name).map_or(&Type::ANY, |it| &it.sort)
            }
            Shape::Number(_) => &Type::INT,
            Shape::List(_) | Shape::Operator("::" | "++", _) => &Type::LIST,
            _ => &Type::ANY,
        };
        self.signature.overlap(own, sort)
    }

    pub fn premise(&mut self, premise: &term::Premise) -> Premise {
        match premise {
            term::Premise::Test(test) => {
                Premise::Test(self.term(test, &Type::BOOL, Side::Expression))
            }
            term::Premise::Match(pattern, value) => {
                let (span, value, known) = (
                    pattern.span,
                    self.term(value, &Type::ANY, Side::Expression),
                    self.scope.len(),
                );
                let pattern = self.term(pattern, &Type::ANY, Side::Pattern);
                if self.scope.len() == known && matches!(pattern, Expr::Var(_)) {
                    self.doubts.push(Problem::new(
                        span,
                        "this variable is bound already; write `==` to compare it",
                    ));
                }
                Premise::Match(pattern, value)
            }
            term::Premise::Step(part, result) => Premise::Step(
                self.configuration(part, Side::Expression),
                self.configuration(result, Side::Pattern),
            ),
        }
    }

    fn expect_sort(&mut self, span: Span, what: &str, found: &Type, expected: &Type) {
        if !self.signature.overlap(found, expected) {
            let (found, expected) =
                (self.signature.describe(found), self.signature.describe(expected));
            self.doubts.push(Problem::new(
                span,
                format!("wrong sort: {what} has sort `{found}`, but `{expected}` is expected here"),
            ));
        }
    }

    pub fn term(&mut self, term: &Term, expected: &Type, side: Side) -> Expr {
        let span = term.span;
        match &term.shape {
            Shape::Number(value) => {
                self.expect_sort(span, "this", &Type::INT, expected);
                let integer = Expr::integer(value.clone());
                if let Expr::Big(big) = &integer {
                    self.constants.add_integer(big);
                }
                integer
            }
            Shape::String(text) => {
                self.expect_sort(span, "this", &Type::STRING, expected);
                self.constants.strings.intern(text);
                Expr::String(text.as_str().into())
            }
            Shape::Name(text) => {
                self.expect_sort(span, "this", &Type::NAME, expected);
                self.constants.names.intern(text);
                Expr::Name(text.as_str().into())
            }
            Shape::EmptyMap => {
                self.expect_sort(span, "this", &Type::MAP, expected);
                Expr::Node(Head::EMPTY_MAP, Vec::new())
            }
            Shape::Updated { operands, .. } => {
                self.primitive(Primitive::Update, operands, span, expected, side)
            }
            Shape::Assumed(operands) => {
                self.primitive(Primitive::Lookup, operands, span, expected, side)
            }
            Shape::List(elements) => {
                self.expect_sort(span, "this", &Type::LIST, expected);
                let element = self.signature.element(expected);
                let elements: Vec<Expr> =
                    elements.iter().map(|term| self.term(term, &element, side)).collect();
                elements.into_iter().rfold(Expr::NIL, |rest, first| Expr::cons(first, rest))
            }
            Shape::Operator(operator @ ("::" | "++"), pair)
                if *operator == "::" || side == Side::Expression =>
            {
                self.expect_sort(span, "this", &Type::LIST, expected);
                let element = self.signature.element(expected);
                let list = Type::List(Box::new(element.clone()));
                let first =
                    self.term(&pair[0], if *operator == "::" { &element } else { &list }, side);
                let pair = vec![first, self.term(&pair[1], &list, side)];
                if *operator == "::" {
                    Expr::Node(Head::CONS, pair)
                } else {
                    Expr::Primitive(Primitive::Append, pair)
                }
            }
            Shape::Operator(name, operands) => {
                self.application(name, operands, span, expected, side)
            }
            Shape::Word(word) if self.signature.head(word).is_none() && is_variable(word) => {
                self.variable(word, span, expected, side)
            }
            Shape::Word(name) => self.constructor(name, &[], span, expected, side),
            Shape::Apply(name, key) if key.len() == 1 && self.is_map_variable(name) => {
                let map = Term { span, shape: Shape::Word(name.clone()) };
                self.primitive(Primitive::Lookup, &[map, key[0].clone()], span, expected, side)
            }
            Shape::Apply(name, operands) if name.starts_with(char::is_uppercase) => {
                self.constructor(name, operands, span, expected, side)
            }
            Shape::Apply(name, operands) => self.application(name, operands, span, expected, side),
        }
    }

    /// Whether `name(x)` looks `x` up: any other meaning of the name comes first.
    fn is_map_variable(&self, name: &str) -> bool {
        self.scope
            .iter()
            .any(|it| *it.name == *name && self.signature.overlap(&it.sort, &Type::MAP))
            && self.signature.head(name).is_none()
            && self.signature.sort(name).is_none()
            && self.functions.iter().all(|(known, _)| known != name)
            && Primitive::ALL.iter().all(|it| it.name() != name || it.is_late())
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Term],
        span: Span,
        expected: &Type,
        side: Side,
    ) -> Expr {
        if side == Side::Pattern {
            return self.refuse_in_pattern("a map", operands, span);
        }
        if primitive == Primitive::Substitute && self.signature.variable.is_none() {
            self.error(span, "`subst` needs the language's `binding` section");
        }
        if primitive.needs_unknowns() && !self.guesses {
            self.error(
                span,
                format!(
                    "`{}` works only in the rules of a judgment with `infers: true`",
                    primitive.name()
                ),
            );
        }
        self.expect_sort(span, "this", &primitive.result(), expected);
        let operands = operands.iter().zip(primitive.operands());
        Expr::Primitive(
            primitive,
            operands.map(|(operand, sort)| self.term(operand, sort, side)).collect(),
        )
    }

    fn variable(&mut self, name: &str, span: Span, expected: &Type, side: Side) -> Expr {
        match (self.scope.iter_mut().rfind(|variable| *variable.name == *name), side) {
            (_, Side::Pattern) if name == "_" => Expr::Wildcard,
            (Some(variable), _) => {
                variable.is_used = true;
                let (name, sort) = (variable.name.clone(), variable.sort.clone());
                self.expect_sort(span, &format!("`{name}`"), &sort, expected);
                Expr::Var(name)
            }
            (None, Side::Pattern) => {
                self.scope.push(Variable {
                    name: name.into(),
                    sort: expected.clone(),
                    span,
                    is_used: false,
                });
                Expr::Var(name.into())
            }
            (None, Side::Expression) if name == "_" => {
                self.error(span, "`_` can stand only in a pattern")
            }
            (None, Side::Expression) if self.guesses => self.bind(name, expected.clone()),
            (None, Side::Expression) => {
                let known = self
                    .scope
                    .iter()
                    .map(|variable| &*variable.name)
                    .chain(self.signature.declared_names());
                let mut hint = suggestion(name, known.filter(|_| name.chars().count() > 1));
                if hint.is_empty() && !self.judgments.is_empty() {
                    hint = "; if a judgment must guess it, mark that `infers: true`".to_owned();
                }
                self.error(
                    span,
                    format!(
                        "unbound variable `{name}`: no pattern before it gives it a value{hint}"
                    ),
                )
            }
        }
    }

    fn refuse_in_pattern(&mut self, what: &str, operands: &[Term], span: Span) -> Expr {
        self.give_up(
            operands,
            Side::Pattern,
            span,
            format!("a pattern cannot compute with {what}; move this to a premise"),
        )
    }

    /// Resolves the operands of something unknown, so that they raise no false errors later.
    fn give_up(&mut self, operands: &[Term], side: Side, span: Span, message: String) -> Expr {
        operands.iter().for_each(|operand| drop(self.term(operand, &Type::ANY, side)));
        self.error(span, message)
    }

    fn constructor(
        &mut self,
        name: &str,
        fields: &[Term],
        span: Span,
        expected: &Type,
        side: Side,
    ) -> Expr {
        let signature = self.signature;
        if self.absent_prefix.as_ref().is_some_and(|prefix| name.starts_with(prefix)) {
            fields.iter().for_each(|field| drop(self.term(field, &Type::ANY, side)));
            return Expr::Wildcard;
        }
        let Some(head) = signature.head(name) else {
            return self.give_up(
                fields,
                side,
                span,
                format!(
                    "unknown constructor `{name}`{}",
                    suggestion(name, signature.declared_names())
                ),
            );
        };
        let sorts = &signature.constructor(head).fields;
        if sorts.len() != fields.len() {
            return self.give_up(fields, side, span, wrong_arity(name, sorts.len(), fields.len()));
        }
        if !signature.heads(expected).contains(head) {
            let message = format!(
                "wrong sort: `{name}` is not of sort `{}`, which is expected here",
                signature.describe(expected)
            );
            self.doubts.push(Problem::new(span, message));
        }
        Expr::Node(
            head,
            fields.iter().zip(sorts).map(|(field, sort)| self.term(field, sort, side)).collect(),
        )
    }

    fn application(
        &mut self,
        name: &str,
        operands: &[Term],
        span: Span,
        expected: &Type,
        side: Side,
    ) -> Expr {
        if side == Side::Pattern {
            return self.refuse_in_pattern(&format!("`{name}`"), operands, span);
        }
        let primitives =
            || Primitive::ALL.iter().copied().filter(|primitive| primitive.name() == name);
        let is_sort = self.signature.sort(name).is_some();
        let arity = if let Some(function) =
            FunctionId::find(&self.functions, |(known, _)| known == name)
        {
            if self.functions[function].1 == operands.len() {
                return Expr::Call(
                    function,
                    operands.iter().map(|operand| self.term(operand, &Type::ANY, side)).collect(),
                );
            }
            self.functions[function].1
        } else if let Some(primitive) = primitives().find(|it| {
            it.operands().len() == operands.len()
                && !(is_sort && operands.len() == 1 && it.is_late())
        }) {
            return self.primitive(primitive, operands, span, expected, side);
        } else if let Some(primitive) = primitives().next().filter(|_| !is_sort) {
            primitive.operands().len()
        } else if let Some(sort) = self.signature.sort(name) {
            if let [operand] = operands {
                self.expect_sort(span, "this", &Type::BOOL, expected);
                return Expr::Is(sort, Box::new(self.term(operand, &Type::Sort(sort), side)));
            }
            1
        } else {
            let known = self
                .functions
                .iter()
                .map(|(known, _)| known.as_str())
                .chain(Primitive::ALL.iter().map(|primitive| primitive.name()));
            let hint = suggestion(
                name,
                known.chain(self.signature.sorts.iter().map(|sort| sort.name.as_str())),
            );
            return self.give_up(operands, side, span, format!("unknown function `{name}`{hint}"));
        };
        self.give_up(operands, side, span, wrong_arity(name, arity, operands.len()))
    }
}

pub(super) fn wrong_arity(name: &str, takes: usize, given: usize) -> String {
    format!(
        "wrong arity: `{name}` takes {takes} argument{}, but is given {given}",
        if takes == 1 { "" } else { "s" }
    )
}
