//! Patterns, expressions and premises.

use std::sync::Arc;

use num_bigint::BigInt;

use super::ids::{FunctionId, Head, JudgmentId, SortId};
use super::primitive::Primitive;

/// A pattern or an expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A variable. A pattern binds it, or compares it if it is bound already.
    Var(Arc<str>),
    /// `_`.
    Wildcard,
    /// A component of a judgment that the rule does not write: the one that is at hand.
    Implicit,
    /// An integer that is less than 2^62 in size.
    Int(i64),
    /// Any other integer.
    Big(Arc<BigInt>),
    /// A string.
    String(Arc<str>),
    /// An identifier.
    Name(Arc<str>),
    /// A constructor over its fields.
    Node(Head, Vec<Expr>),
    /// A built-in operator or function.
    Primitive(Primitive, Vec<Expr>),
    /// A function that is defined by equations.
    Call(FunctionId, Vec<Expr>),
    /// Whether a term is of a sort.
    Is(SortId, Box<Expr>),
}

/// What must hold for a clause to apply.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Premise {
    /// The expression is true.
    Test(Expr),
    /// The pattern matches the expression's value.
    Match(Expr, Expr),
    /// The first configuration steps to one that matches the second.
    Step(Vec<Expr>, Vec<Expr>),
    /// A judgment holds of these inputs, with results that match these patterns.
    Judge(JudgmentId, Vec<Expr>, Vec<Expr>),
    /// The premise holds. If it does not, the rule gives this error, in which `found` is what the premise had.
    Else(Box<Premise>, Expr),
}

/// What rules, equations and ends all are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Clause {
    /// The patterns that it applies to.
    pub inputs: Vec<Expr>,
    /// In the order in which they bind their variables.
    pub premises: Vec<Premise>,
    /// What it gives.
    pub outputs: Vec<Expr>,
}

impl Expr {
    /// The empty list.
    pub const NIL: Expr = Expr::Node(Head::NIL, Vec::new());

    /// `none`.
    pub const NONE: Expr = Expr::Node(Head::NONE, Vec::new());

    /// `first :: rest`.
    pub fn cons(first: Expr, rest: Expr) -> Expr {
        Expr::Node(Head::CONS, vec![first, rest])
    }

    /// An integer of any size.
    pub fn integer(value: BigInt) -> Expr {
        match i64::try_from(&value) {
            Ok(small) if value.bits() <= 62 => Expr::Int(small),
            _ => Expr::Big(Arc::new(value)),
        }
    }

    /// The expressions directly inside it.
    pub fn operands(&self) -> &[Expr] {
        match self {
            Expr::Node(_, operands) | Expr::Primitive(_, operands) | Expr::Call(_, operands) => {
                operands
            }
            Expr::Is(_, operand) => std::slice::from_ref(operand),
            _ => &[],
        }
    }

    /// As [`Expr::operands`].
    pub fn operands_mut(&mut self) -> &mut [Expr] {
        match self {
            Expr::Node(_, operands) | Expr::Primitive(_, operands) | Expr::Call(_, operands) => {
                operands
            }
            Expr::Is(_, operand) => std::slice::from_mut(operand),
            _ => &mut [],
        }
    }

    /// Whether this expression or one inside it passes the test.
    pub fn any(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        test(self) || self.operands().iter().any(|operand| operand.any(test))
    }

    /// Whether the variable occurs in it.
    pub fn mentions(&self, variable: &str) -> bool {
        self.any(&mut |expr| matches!(expr, Expr::Var(name) if **name == *variable))
    }

    /// Each occurrence of a variable, from the left.
    pub fn variables(&self) -> Vec<Arc<str>> {
        let mut found = Vec::new();
        self.any(&mut |expr| {
            if let Expr::Var(name) = expr {
                found.push(name.clone());
            }
            false
        });
        found
    }

    /// Puts `replacement` wherever `target` stands.
    pub fn replace(&mut self, target: &Expr, replacement: &Expr) {
        if self == target {
            *self = replacement.clone();
        } else {
            self.operands_mut().iter_mut().for_each(|operand| operand.replace(target, replacement));
        }
    }

    /// The written elements of a list, and what follows them.
    pub fn spine(&self) -> (Vec<&Expr>, &Expr) {
        let (mut elements, mut rest) = (Vec::new(), self);
        while let Expr::Node(Head::CONS, pair) = rest {
            elements.push(&pair[0]);
            rest = &pair[1];
        }
        (elements, rest)
    }

    /// Whether the constructors alone show that no term matches both patterns.
    pub fn excludes(&self, other: &Expr) -> bool {
        match (self, other) {
            (Expr::Node(a, left), Expr::Node(b, right)) => {
                a != b || left.iter().zip(right).any(|(a, b)| a.excludes(b))
            }
            (Expr::Int(a), Expr::Int(b)) => a != b,
            _ => false,
        }
    }
}

impl Premise {
    /// The premise without its `else`.
    pub fn condition(&self) -> &Premise {
        if let Premise::Else(condition, _) = self { condition } else { self }
    }

    /// As [`Premise::condition`].
    pub fn condition_mut(&mut self) -> &mut Premise {
        if let Premise::Else(condition, _) = self { condition } else { self }
    }

    /// Its patterns and expressions.
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Premise::Test(test) => vec![test],
            Premise::Match(pattern, value) => vec![pattern, value],
            Premise::Step(from, to) | Premise::Judge(_, from, to) => {
                from.iter().chain(to).collect()
            }
            Premise::Else(condition, error) => [condition.exprs(), vec![error]].concat(),
        }
    }

    /// As [`Premise::exprs`].
    pub fn exprs_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Premise::Test(test) => vec![test],
            Premise::Match(pattern, value) => vec![pattern, value],
            Premise::Step(from, to) | Premise::Judge(_, from, to) => {
                from.iter_mut().chain(to).collect()
            }
            Premise::Else(condition, error) => {
                condition.exprs_mut().into_iter().chain([error]).collect()
            }
        }
    }
}

impl Clause {
    /// The premise that is itself a step, if there is one: its place, its start and its result.
    pub fn step(&self) -> Option<(usize, &[Expr], &[Expr])> {
        self.premises.iter().enumerate().find_map(|(index, premise)| match premise {
            Premise::Step(from, to) => Some((index, from.as_slice(), to.as_slice())),
            _ => None,
        })
    }

    /// The judgments among its premises, in order.
    pub fn judgments(&self) -> impl Iterator<Item = JudgmentId> {
        self.premises.iter().filter_map(|premise| match premise.condition() {
            Premise::Judge(judgment, ..) => Some(*judgment),
            _ => None,
        })
    }

    /// Everything but the input patterns.
    pub fn body(&self) -> impl Iterator<Item = &Expr> {
        self.premises.iter().flat_map(Premise::exprs).chain(&self.outputs)
    }

    /// Whether the constructors alone show that the two never match the same inputs.
    pub fn excludes(&self, other: &Clause) -> bool {
        self.inputs.iter().zip(&other.inputs).any(|(a, b)| a.excludes(b))
    }
}
