//! What a member of a family was made to try.

use rulebench_semantics::{Head, Tree};

/// The rest of the member only sets that up, and shows the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum About {
    /// This construct, on the member's operands.
    Construct(Head),
    /// When each operand of this construct is worked out.
    Order(Head),
    /// What a block or a call does with values, errors and the code after it.
    Control,
    /// Which binding a name has.
    Scope,
    /// What follows the member's error.
    Error,
    /// How the text is read.
    Text,
}

/// A member that may yet prove to be no fair test.
pub(super) type Draft = (Tree, About);

impl About {
    pub(super) fn all(self, programs: Vec<Tree>) -> Vec<Draft> {
        programs.into_iter().map(|it| (it, self)).collect()
    }
}
