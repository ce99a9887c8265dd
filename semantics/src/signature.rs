//! A language's constructors and sorts.

use rustc_hash::FxHashMap;

use crate::bits::BitSet;
use crate::notation::form::{ATOM, Gap};

/// A constructor, or one of the built-in kinds of term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Head(pub(crate) u16);

impl Head {
    pub(crate) const INT: Head = Head(0);
    pub(crate) const BIG: Head = Head(1);
    pub(crate) const STRING: Head = Head(2);
    pub(crate) const NAME: Head = Head(3);
    pub(crate) const NIL: Head = Head(4);
    pub(crate) const CONS: Head = Head(5);
    pub(crate) const TRUE: Head = Head(6);
    pub(crate) const FALSE: Head = Head(7);
    pub(crate) const NONE: Head = Head(8);
    pub(crate) const EMPTY_MAP: Head = Head(9);
    pub(crate) const MAP: Head = Head(10);
    /// Left behind by the collector where a term has moved.
    pub(crate) const MOVED: Head = Head(11);
    pub(crate) const FIRST_DECLARED: Head = Head(12);

    /// A small number that is this constructor's alone.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }

    pub(crate) fn is_declared(self) -> bool {
        self >= Head::FIRST_DECLARED
    }

    pub(crate) fn of_bool(value: bool) -> Head {
        if value { Head::TRUE } else { Head::FALSE }
    }
}

pub(crate) type SortId = usize;

/// What may stand in a field or a component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Sort(SortId),
    List(Box<Type>),
}

impl Type {
    pub const ANY: Type = Type::Sort(0);
    pub const INT: Type = Type::Sort(1);
    pub const STRING: Type = Type::Sort(2);
    pub const NAME: Type = Type::Sort(3);
    pub const BOOL: Type = Type::Sort(4);
    pub const MAP: Type = Type::Sort(5);
    pub const LIST: Type = Type::Sort(6);
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sort {
    pub name: String,
    pub heads: BitSet,
    /// What the sort's lists hold, if it has lists.
    pub elements: Vec<Type>,
}

/// One piece of a constructor's concrete syntax.
#[derive(Clone, Debug)]
pub(crate) enum Part {
    Terminal(String),
    /// A field, and the loosest level that stands there without parentheses.
    Field(usize, u8),
}

#[derive(Clone, Debug)]
pub(crate) struct Constructor {
    pub name: String,
    pub fields: Vec<Type>,
    /// Empty when the constructor is shown by its name.
    pub parts: Vec<(Gap, Part)>,
    pub level: u8,
    /// What the grammar writes between two of these in a list.
    pub joiner: Option<String>,
    pub binder: Option<Binder>,
}

/// Which fields of a constructor hold bound names, and in which fields they are bound.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub names: Vec<usize>,
    pub scope: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub constructors: Vec<Constructor>,
    pub sorts: Vec<Sort>,
    /// The constructor of variables, for substitution.
    pub variable: Option<Head>,
    by_name: FxHashMap<String, Head>,
}

impl Default for Signature {
    fn default() -> Self {
        let sort = |name: &str, heads: &[Head]| Sort {
            name: name.to_owned(),
            heads: heads.iter().map(|head| head.index()).collect(),
            elements: if heads.contains(&Head::CONS) { vec![Type::ANY] } else { Vec::new() },
        };
        let sorts = vec![
            sort("any", &[]),
            sort("int", &[Head::INT, Head::BIG]),
            sort("string", &[Head::STRING]),
            sort("name", &[Head::NAME]),
            sort("bool", &[Head::TRUE, Head::FALSE]),
            sort("map", &[Head::EMPTY_MAP, Head::MAP]),
            sort("list", &[Head::NIL, Head::CONS]),
        ];
        let mut signature = Signature {
            constructors: Vec::new(),
            sorts,
            variable: None,
            by_name: FxHashMap::default(),
        };
        let built_in = [
            "an integer",
            "a large integer",
            "a string",
            "a name",
            "[]",
            "::",
            "true",
            "false",
            "none",
            "{}",
            "a map",
            "a moved term",
        ];
        for name in built_in {
            signature.add(name, Vec::new());
        }
        signature
    }
}

impl Signature {
    pub fn add(&mut self, name: &str, fields: Vec<Type>) -> Head {
        let head = Head(self.constructors.len() as u16);
        let constructor = Constructor {
            name: name.to_owned(),
            fields,
            parts: Vec::new(),
            level: ATOM,
            joiner: None,
            binder: None,
        };
        self.constructors.push(constructor);
        self.by_name.insert(name.to_owned(), head);
        self.sorts[0].heads.insert(head.index());
        head
    }

    /// Adds a target language's constructors under a prefix, and returns where they start.
    pub fn import(&mut self, prefix: &str, target: &Signature) -> Head {
        let first = Head(self.constructors.len() as u16);
        for constructor in &target.constructors[Head::FIRST_DECLARED.index()..] {
            self.add(
                &format!("{prefix}.{}", constructor.name),
                vec![Type::ANY; constructor.fields.len()],
            );
        }
        first
    }

    pub fn head(&self, name: &str) -> Option<Head> {
        self.by_name.get(name).copied()
    }

    pub fn constructor(&self, head: Head) -> &Constructor {
        &self.constructors[head.index()]
    }

    pub fn declared_names(&self) -> impl Iterator<Item = &str> {
        self.constructors[Head::FIRST_DECLARED.index()..]
            .iter()
            .map(|constructor| constructor.name.as_str())
    }

    pub fn sort(&self, name: &str) -> Option<SortId> {
        self.sorts.iter().position(|sort| sort.name == name)
    }

    pub fn heads(&self, of: &Type) -> &BitSet {
        match of {
            Type::Sort(sort) => &self.sorts[*sort].heads,
            Type::List(_) => self.heads(&Type::LIST),
        }
    }

    /// What a list of this type holds, as far as that is one type.
    pub fn element(&self, of: &Type) -> Type {
        match of {
            Type::List(element) => (**element).clone(),
            Type::Sort(sort) => match self.sorts[*sort].elements.as_slice() {
                [only] => only.clone(),
                _ => Type::ANY,
            },
        }
    }

    /// Whether some term has both types, judged by its head and its elements' heads.
    pub fn overlap(&self, a: &Type, b: &Type) -> bool {
        let mut shared =
            self.heads(a).iter().filter(|&head| self.heads(b).contains(head)).peekable();
        let is_list = |head: usize| head == Head::NIL.index() || head == Head::CONS.index();
        shared.peek().is_some()
            && (shared.any(|head| !is_list(head))
                || self.heads(&self.element(a)).meets(self.heads(&self.element(b))))
    }

    pub fn describe(&self, of: &Type) -> String {
        match of {
            Type::Sort(sort) => self.sorts[*sort].name.clone(),
            Type::List(element) => format!("{}*", self.describe(element)),
        }
    }
}
