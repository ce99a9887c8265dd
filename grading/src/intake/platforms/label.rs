//! What the name of an entry in a platform's export says.

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Label<'a> {
    /// A student's name, or a group's.
    pub student: &'a str,
    pub id: &'a str,
    pub is_late: bool,
    /// The name under which it was handed in, or nothing for a student's whole folder.
    pub file: String,
    pub certainty: Certainty,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Certainty {
    #[default]
    Sure,
    /// It is the platform's, but where the student's name ends is a guess.
    Guessed,
    /// It counts only among entries that are sure, as a student's own file may have such a name.
    Weak,
}

pub(super) fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
