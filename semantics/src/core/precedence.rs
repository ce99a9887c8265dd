//! How the items of a form are spaced, repeated and grouped.

/// What separates an item from the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// Printed as a space.
    #[default]
    Space,
    /// `.`: printed as nothing, though whitespace may stand there.
    Tight,
    /// `/`: printed as a line break.
    Line,
    /// `~`: no whitespace may stand there.
    Glued,
}

/// How operators of one level group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    /// `(a - b) - c`.
    Left,
    /// `a :: (b :: c)`.
    Right,
    /// A chain needs parentheses.
    Neither,
}

/// How tightly a form binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    /// Higher binds tighter.
    pub level: u8,
    /// Among forms of that level.
    pub grouping: Grouping,
}

/// The level of a form that has no precedence: it never needs parentheses.
pub const ATOM: u8 = u8::MAX;

impl Precedence {
    /// The loosest level that may stand at the form's first or last item.
    pub fn operand_level(self, is_first: bool) -> u8 {
        let own_side = if is_first { Grouping::Left } else { Grouping::Right };
        if self.grouping == own_side { self.level } else { self.level + 1 }
    }
}

/// How often an item stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    /// `x`.
    One,
    /// `x?`.
    Optional,
    /// `x*`.
    Any,
    /// `x+`.
    AtLeastOne,
}
