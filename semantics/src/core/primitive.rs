//! The operators and functions that every language has.

use super::signature::Type;

macro_rules! primitives {
    ($($variant:ident $name:literal ($($operand:ident),*) -> $result:ident;)*) => {
        /// The operators and functions that every language has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive { $(#[doc = concat!("`", $name, "`")] $variant),* }

        impl Primitive {
            /// Every one.
            pub const ALL: &[Primitive] = &[$(Primitive::$variant),*];

            /// How it is written.
            pub fn name(self) -> &'static str {
                match self { $(Primitive::$variant => $name),* }
            }

            /// The sorts that it takes.
            pub fn operands(self) -> &'static [Type] {
                match self { $(Primitive::$variant => const { &[$(Type::$operand),*] }),* }
            }

            /// The sort that it gives.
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
    Lookup "E(x)" (MAP, ANY) -> ANY;
    Update "update" (MAP, ANY, ANY) -> MAP;
    Union "union" (MAP, MAP) -> MAP;
    NewKey "new_key" (MAP) -> INT;
    Entries "entries" (MAP) -> LIST;
    Substitute "subst" (ANY, NAME, ANY) -> ANY;
    Fresh "fresh" () -> ANY;
    Generalize "generalize" (ANY, ANY) -> ANY;
    Instantiate "instantiate" (ANY) -> ANY;
}

impl Primitive {
    /// What `new_key` gives: an integer that is no key, and the next one if the keys are 0, 1, 2 and so on.
    pub(crate) fn new_key(is_key: impl Fn(i64) -> bool) -> i64 {
        let mut absent = 0;
        while absent < 1 << 60 && is_key(absent) {
            absent = 2 * absent + 1;
        }
        let mut present = (absent - 1) >> 1;
        while absent - present > 1 {
            let middle = present.midpoint(absent);
            *(if is_key(middle) { &mut present } else { &mut absent }) = middle;
        }
        absent
    }

    /// Whether it works on unknowns, which only a judgment that infers has.
    pub fn needs_unknowns(self) -> bool {
        matches!(self, Primitive::Fresh | Primitive::Generalize | Primitive::Instantiate)
    }
}

/// Infix operators: how tightly each binds, and whether it groups to the right.
pub(crate) const INFIX: &[(&str, u8, bool)] = &[
    ("or", 1, false),
    ("and", 2, false),
    ("==", 4, false),
    ("!=", 4, false),
    ("<", 4, false),
    ("<=", 4, false),
    (">", 4, false),
    (">=", 4, false),
    ("::", 5, true),
    ("++", 5, true),
    ("^", 6, false),
    ("+", 7, false),
    ("-", 7, false),
    ("*", 8, false),
    ("/", 8, false),
    ("%", 8, false),
];
pub(crate) const NOT_LEVEL: u8 = 3;
pub(crate) const MINUS_LEVEL: u8 = 9;
