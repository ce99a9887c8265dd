//! The checked form of rules and equations: what is compiled, typeset and mutated.

use std::sync::Arc;

use crate::bits::BitSet;
use crate::file::schema::Integers;
use crate::signature::{Head, SortId, Type};

/// A pattern or an expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    Var(Arc<str>),
    Wildcard,
    Int(i64),
    String(Arc<str>),
    Name(Arc<str>),
    Node(Head, Vec<Expr>),
    Primitive(Primitive, Vec<Expr>),
    Call(usize, Vec<Expr>),
    Is(SortId, Box<Expr>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Premise {
    Test(Expr),
    Match(Expr, Expr),
    Step(Vec<Expr>, Vec<Expr>),
}

/// What rules, equations and ends all are: patterns, premises and results.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Clause {
    pub inputs: Vec<Expr>,
    pub premises: Vec<Premise>,
    pub outputs: Vec<Expr>,
}

/// A rule as the machine sees it. `id` indexes the language's rules, whatever the order here.
#[derive(Clone, Debug)]
pub(crate) struct ActiveRule {
    pub id: usize,
    pub otherwise: bool,
    pub clause: Arc<Clause>,
}

/// All that decides what a syntax tree does. A mutant or a reading edits a copy of it.
#[derive(Clone, Debug)]
pub(crate) struct Semantics {
    pub integers: Integers,
    pub components: usize,
    pub rules: Vec<ActiveRule>,
    pub functions: Vec<Vec<Arc<Clause>>>,
    pub start: Arc<Clause>,
    pub ends: Vec<Arc<Clause>>,
    pub translate: Option<Arc<Clause>>,
}

impl Semantics {
    /// The rules in the order that they are tried in.
    pub fn by_priority(&self) -> impl Iterator<Item = &ActiveRule> {
        let marked = |otherwise| self.rules.iter().filter(move |rule| rule.otherwise == otherwise);
        marked(false).chain(marked(true))
    }

    /// The functions that these clauses call, directly or not.
    pub fn functions_reached_from<'a>(
        &'a self,
        clauses: impl IntoIterator<Item = &'a Arc<Clause>>,
    ) -> BitSet {
        let mut pending: Vec<&Arc<Clause>> = clauses.into_iter().collect();
        let mut reached = BitSet::default();
        while let Some(clause) = pending.pop() {
            for expr in clause.body() {
                expr.any(&mut |part| {
                    if let Expr::Call(function, _) = *part
                        && !reached.contains(function)
                    {
                        reached.insert(function);
                        pending.extend(&self.functions[function]);
                    }
                    false
                });
            }
        }
        reached
    }
}

impl Expr {
    pub const NIL: Expr = Expr::Node(Head::NIL, Vec::new());

    pub fn cons(first: Expr, rest: Expr) -> Expr {
        Expr::Node(Head::CONS, vec![first, rest])
    }

    pub fn operands(&self) -> &[Expr] {
        match self {
            Expr::Node(_, operands) | Expr::Primitive(_, operands) | Expr::Call(_, operands) => {
                operands
            }
            Expr::Is(_, operand) => std::slice::from_ref(operand),
            _ => &[],
        }
    }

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

    pub fn mentions(&self, variable: &str) -> bool {
        self.any(&mut |expr| matches!(expr, Expr::Var(name) if **name == *variable))
    }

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
            _ => false,
        }
    }
}

impl Premise {
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Premise::Test(test) => vec![test],
            Premise::Match(pattern, value) => vec![pattern, value],
            Premise::Step(from, to) => from.iter().chain(to).collect(),
        }
    }

    pub fn exprs_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Premise::Test(test) => vec![test],
            Premise::Match(pattern, value) => vec![pattern, value],
            Premise::Step(from, to) => from.iter_mut().chain(to).collect(),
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

    /// Everything but the input patterns.
    pub fn body(&self) -> impl Iterator<Item = &Expr> {
        self.premises.iter().flat_map(Premise::exprs).chain(&self.outputs)
    }

    pub fn excludes(&self, other: &Clause) -> bool {
        self.inputs.iter().zip(&other.inputs).any(|(a, b)| a.excludes(b))
    }
}

macro_rules! primitives {
    ($($variant:ident $name:literal ($($operand:ident),*) -> $result:ident;)*) => {
        /// The operators and functions that every language has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Primitive { $($variant),* }

        impl Primitive {
            pub const ALL: &[Primitive] = &[$(Primitive::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Primitive::$variant => $name),* }
            }

            pub fn operands(self) -> &'static [Type] {
                match self { $(Primitive::$variant => const { &[$(Type::$operand),*] }),* }
            }

            pub fn result(self) -> Type {
                match self { $(Primitive::$variant => Type::$result),* }
            }
        }
    };
}

primitives! {
    Add "+" (INT, INT) -> INT;
    Subtract "-" (INT, INT) -> INT;
    Multiply "*" (INT, INT) -> INT;
    Divide "/" (INT, INT) -> INT;
    Remainder "%" (INT, INT) -> INT;
    FloorDivide "floor_div" (INT, INT) -> INT;
    FloorRemainder "floor_mod" (INT, INT) -> INT;
    Negate "-" (INT) -> INT;
    Equal "==" (ANY, ANY) -> BOOL;
    Unequal "!=" (ANY, ANY) -> BOOL;
    Less "<" (INT, INT) -> BOOL;
    AtMost "<=" (INT, INT) -> BOOL;
    Greater ">" (INT, INT) -> BOOL;
    AtLeast ">=" (INT, INT) -> BOOL;
    And "and" (BOOL, BOOL) -> BOOL;
    Or "or" (BOOL, BOOL) -> BOOL;
    Not "not" (BOOL) -> BOOL;
    Append "++" (LIST, LIST) -> LIST;
    Reverse "reverse" (LIST) -> LIST;
    Length "length" (ANY) -> INT;
    Concatenate "^" (STRING, STRING) -> STRING;
    Text "text" (ANY) -> STRING;
    ToName "to_name" (STRING) -> NAME;
    ToInt "to_int" (STRING) -> ANY;
    Characters "chars" (STRING) -> LIST;
    Join "join" (LIST, STRING) -> STRING;
    Replace "replace" (STRING, STRING, STRING) -> STRING;
    Repeat "repeat" (STRING, INT) -> STRING;
    Slice "slice" (STRING, INT, INT) -> STRING;
    Upper "upper" (STRING) -> STRING;
    Lower "lower" (STRING) -> STRING;
    Trim "trim" (STRING) -> STRING;
    Sort "sort" (LIST) -> LIST;
    Fetch "fetch" (MAP, ANY) -> ANY;
    Update "update" (MAP, ANY, ANY) -> MAP;
    Entries "entries" (MAP) -> LIST;
    Substitute "subst" (ANY, NAME, ANY) -> ANY;
}
