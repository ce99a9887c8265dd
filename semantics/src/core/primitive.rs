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

    Nth "nth" (LIST, INT) -> ANY;
    Take "take" (LIST, INT) -> LIST;
    Drop "drop" (LIST, INT) -> LIST;
    Array "array" (LIST) -> MAP;
    ToBytes "to_bytes" (INT, INT) -> LIST;
    FromBytes "from_bytes" (LIST) -> INT;
    ReadBytes "read_bytes" (MAP, INT, INT) -> LIST;
    WriteBytes "write_bytes" (MAP, INT, LIST) -> MAP;
    Utf8 "utf8" (STRING) -> LIST;

    BitAnd "bit_and" (INT, INT) -> INT;
    BitOr "bit_or" (INT, INT) -> INT;
    BitXor "bit_xor" (INT, INT) -> INT;
    BitNot "bit_not" (INT) -> INT;
    ShiftLeft "shift_left" (INT, INT) -> INT;
    ShiftRight "shift_right" (INT, INT) -> INT;
    Signed "signed" (INT, INT) -> INT;
    Unsigned "unsigned" (INT, INT) -> INT;
    RotateLeft "rotate_left" (INT, INT, INT) -> INT;
    RotateRight "rotate_right" (INT, INT, INT) -> INT;
    LeadingZeros "leading_zeros" (INT, INT) -> INT;
    TrailingZeros "trailing_zeros" (INT, INT) -> INT;
    CountOnes "count_ones" (INT, INT) -> INT;
    Hexadecimal "hex" (INT, INT) -> STRING;

    FloatAdd "float_add" (INT, INT, INT) -> INT;
    FloatSubtract "float_sub" (INT, INT, INT) -> INT;
    FloatMultiply "float_mul" (INT, INT, INT) -> INT;
    FloatDivide "float_div" (INT, INT, INT) -> INT;
    FloatMinimum "float_min" (INT, INT, INT) -> INT;
    FloatMaximum "float_max" (INT, INT, INT) -> INT;
    FloatCopySign "float_copysign" (INT, INT, INT) -> INT;
    FloatNegate "float_neg" (INT, INT) -> INT;
    FloatAbsolute "float_abs" (INT, INT) -> INT;
    FloatRoot "float_sqrt" (INT, INT) -> INT;
    FloatCeiling "float_ceil" (INT, INT) -> INT;
    FloatFloor "float_floor" (INT, INT) -> INT;
    FloatTruncate "float_trunc" (INT, INT) -> INT;
    FloatNearest "float_nearest" (INT, INT) -> INT;
    FloatEqual "float_eq" (INT, INT, INT) -> BOOL;
    FloatLess "float_lt" (INT, INT, INT) -> BOOL;
    FloatAtMost "float_le" (INT, INT, INT) -> BOOL;
    FloatIsNan "float_is_nan" (INT, INT) -> BOOL;
    FloatIsFinite "float_is_finite" (INT, INT) -> BOOL;
    FloatOfInt "float_of_int" (INT, INT) -> INT;
    FloatToInt "float_to_int" (INT, INT) -> INT;
    FloatConvert "float_convert" (INT, INT, INT) -> INT;
    FloatText "float_text" (INT, INT) -> STRING;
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

    /// Whether it is one of the functions on lists, arrays and bytes from `nth` to `utf8`.
    pub(crate) fn is_on_sequences(self) -> bool {
        (Primitive::Nth as u8..=Primitive::Utf8 as u8).contains(&(self as u8))
    }

    /// Whether files of format 1 were written without it, so that their own use of its name must win.
    pub(crate) fn is_late(self) -> bool {
        self as u8 >= Primitive::Nth as u8
    }

    /// Whether it works on the bits of integers.
    pub fn is_on_bits(self) -> bool {
        (Primitive::BitAnd as u8..=Primitive::Hexadecimal as u8).contains(&(self as u8))
    }

    /// Whether it works on floats. Its first operand is then their width.
    pub fn is_on_floats(self) -> bool {
        (Primitive::FloatAdd as u8..=Primitive::FloatText as u8).contains(&(self as u8))
    }

    /// Whether its first operand is a number of bits.
    pub fn takes_width(self) -> bool {
        self == Primitive::ToBytes || self as u8 >= Primitive::Signed as u8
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
