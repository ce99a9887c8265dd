//! A language's constructors and sorts.

use rustc_hash::FxHashMap;

use super::ids::{Head, HeadSet, SortId};
use super::precedence::{ATOM, Gap};

impl Head {
    /// An integer. In the machine, one that fits a word.
    pub const INT: Head = Head(0);
    pub(crate) const BIG: Head = Head(1);
    /// A string.
    pub const STRING: Head = Head(2);
    /// An identifier.
    pub const NAME: Head = Head(3);
    /// `[]`.
    pub const NIL: Head = Head(4);
    /// `::`.
    pub const CONS: Head = Head(5);
    /// `true`.
    pub const TRUE: Head = Head(6);
    /// `false`.
    pub const FALSE: Head = Head(7);
    /// `none`.
    pub const NONE: Head = Head(8);
    /// `{}`.
    pub const EMPTY_MAP: Head = Head(9);
    /// A map with an entry.
    pub const MAP: Head = Head(10);
    /// Left behind by the collector where a term has moved.
    pub(crate) const MOVED: Head = Head(11);
    /// What inference has not determined, over its number. A negative number stands for any term at all.
    pub const UNKNOWN: Head = Head(12);
    /// A part of a program that a generator has yet to choose, over its number.
    pub const HOLE: Head = Head(13);
    pub(crate) const FIRST_DECLARED: Head = Head(14);

    /// Whether a language file declares it.
    pub fn is_declared(self) -> bool {
        self >= Head::FIRST_DECLARED
    }

    /// `true` or `false`.
    pub fn of_bool(value: bool) -> Head {
        if value { Head::TRUE } else { Head::FALSE }
    }
}

/// What may stand in a field or a component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// A term of a sort.
    Sort(SortId),
    /// A list of some type.
    List(Box<Type>),
}

impl Type {
    /// The sort `any`.
    pub const ANY: Type = Type::Sort(SortId::at(0));
    /// The sort `int`.
    pub const INT: Type = Type::Sort(SortId::at(1));
    /// The sort `string`.
    pub const STRING: Type = Type::Sort(SortId::at(2));
    /// The sort `name`.
    pub const NAME: Type = Type::Sort(SortId::at(3));
    /// The sort `bool`.
    pub const BOOL: Type = Type::Sort(SortId::at(4));
    /// The sort `map`.
    pub const MAP: Type = Type::Sort(SortId::at(5));
    /// The sort `list`.
    pub const LIST: Type = Type::Sort(SortId::at(6));
}

#[derive(Clone, Debug, Default)]
/// A set of terms, known by their outermost constructors.
pub struct Sort {
    /// Its name.
    pub name: String,
    /// The constructors of its terms.
    pub heads: HeadSet,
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
/// A constructor, and how it is shown.
pub struct Constructor {
    /// Its name.
    pub name: String,
    /// What each field holds.
    pub fields: Vec<Type>,
    /// Empty when the constructor is shown by its name.
    pub(crate) parts: Vec<(Gap, Part)>,
    pub(crate) level: u8,
    /// What the grammar writes between two of these in a list.
    pub(crate) joiner: Option<String>,
    /// What it binds, if the `binding` section says.
    pub binder: Option<Binder>,
}

/// Which fields of a constructor hold bound names, and in which fields they are bound.
#[derive(Clone, Debug)]
pub struct Binder {
    /// The fields that hold the names.
    pub names: Vec<usize>,
    /// The fields in which they are bound.
    pub scope: Vec<usize>,
}

#[derive(Clone, Debug)]
/// All that a language's terms are made of.
pub struct Signature {
    /// By head.
    pub constructors: Vec<Constructor>,
    /// The built-in ones first.
    pub sorts: Vec<Sort>,
    /// The constructor of variables, for substitution.
    pub variable: Option<Head>,
    by_name: FxHashMap<String, Head>,
}

impl Default for Signature {
    fn default() -> Self {
        let sort = |name: &str, heads: &[Head]| Sort {
            name: name.to_owned(),
            heads: heads.iter().copied().collect(),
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
        signature.add("an unknown", vec![Type::INT]);
        signature.add("a hole", vec![Type::INT]);
        signature
    }
}

impl Signature {
    pub(crate) fn add(&mut self, name: &str, fields: Vec<Type>) -> Head {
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
        self.sorts[0].heads.insert(head);
        head
    }

    /// Lets a file write `Unknown(n)`. Only one with a judgment that infers gives up that name.
    pub(crate) fn name_unknowns(&mut self) {
        "Unknown".clone_into(&mut self.constructors[Head::UNKNOWN].name);
        self.by_name.insert("Unknown".to_owned(), Head::UNKNOWN);
    }

    /// Adds a target language's constructors under a prefix, and returns where they start.
    pub(crate) fn import(&mut self, prefix: &str, target: &Signature) -> Head {
        let first = Head(self.constructors.len() as u16);
        for constructor in &target.constructors[Head::FIRST_DECLARED.index()..] {
            self.add(
                &format!("{prefix}.{}", constructor.name),
                vec![Type::ANY; constructor.fields.len()],
            );
        }
        first
    }

    /// The constructor with this name.
    pub fn head(&self, name: &str) -> Option<Head> {
        self.by_name.get(name).copied()
    }

    /// What is known of a constructor.
    pub fn constructor(&self, head: Head) -> &Constructor {
        &self.constructors[head]
    }

    pub(crate) fn declared_names(&self) -> impl Iterator<Item = &str> {
        self.constructors[Head::FIRST_DECLARED.index()..]
            .iter()
            .map(|constructor| constructor.name.as_str())
    }

    /// The sort with this name.
    pub fn sort(&self, name: &str) -> Option<SortId> {
        SortId::find(&self.sorts, |sort| sort.name == name)
    }

    /// The constructors of a type's terms.
    pub fn heads(&self, of: &Type) -> &HeadSet {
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
        let is_list = |head| head == Head::NIL || head == Head::CONS;
        shared.peek().is_some()
            && (shared.any(|head| !is_list(head))
                || self.heads(&self.element(a)).meets(self.heads(&self.element(b))))
    }

    /// As a file writes it.
    pub fn describe(&self, of: &Type) -> String {
        match of {
            Type::Sort(sort) => self.sorts[*sort].name.clone(),
            Type::List(element) => format!("{}*", self.describe(element)),
        }
    }
}
