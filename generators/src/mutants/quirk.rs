//! The ways in which a mutant's parser goes wrong that no edit of a form can express.

use std::ops::Range;

use rulebench_semantics::core::{NonterminalId, TerminalId};
use rulebench_semantics::syntax::{Deviation, Form, Grammar};
use rulebench_semantics::{Head, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quirk {
    RejectsBlankProgram,
    RejectsOnlyBlanks,
    RejectsLeadingBlank,
    RejectsTrailingBlank,
    IgnoresRest,
    /// Takes this terminal, where nothing is open for it to close, for the end of the program.
    StopsAt(TerminalId),
    NeedsSpaceBefore(TerminalId),
    NeedsSpaceAfter(TerminalId),
    RejectsSpaceAfter(TerminalId),
    /// Takes `(` to open this sort's own parentheses, and tries nothing else.
    CommitsToGroup(NonterminalId),
    /// Rejects the second constructor anywhere inside this field of the first.
    RejectsInside(Head, usize, Head),
    /// Rejects a list in this field of the constructor, if its length is in this closed range.
    RejectsLengths(Head, usize, (usize, usize)),
    /// Rejects this sort's own parentheses around any others.
    RejectsNestedGroups(NonterminalId),
    /// Rejects this item of the constructor's form, unless it begins with this terminal.
    NeedsOpening(Head, usize, TerminalId),
    /// Reads a variable that is an operand of this constructor as the literal 0.
    VariableIsZero(Head, Head),
    LeadingZeroIsOctal,
    RejectsLeadingZero,
    /// Rejects a name or a string that holds a character like this one.
    RejectsCharacter(Head, char),
    FoldsNames(NameFolding),
}

/// Ways to take different names for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NameFolding {
    Case,
    LettersOnly,
    FirstCharacter,
}

impl NameFolding {
    /// Each name becomes the first that folds alike, so the fault shows only where two names meet.
    fn merge_names(self, program: &Tree) -> Tree {
        let mut first_spellings = rustc_hash::FxHashMap::default();
        program.rewrite(&mut |tree| {
            let Tree::Name(name) = &tree else { return tree };
            let folded: String = match self {
                NameFolding::Case => name.to_lowercase(),
                NameFolding::LettersOnly => name.chars().filter(|c| c.is_alphabetic()).collect(),
                NameFolding::FirstCharacter => name.chars().take(1).collect(),
            };
            first_spellings.entry(folded).or_insert(tree).clone()
        })
    }
}

impl Quirk {
    /// Whether the quirk can matter while this well-formed text is read, and not only afterwards.
    pub fn may_misread(self, grammar: &Grammar, text: &str) -> bool {
        let parser = QuirkyParser { grammar, quirks: &[self], text };
        match self {
            Quirk::NeedsSpaceBefore(terminal)
            | Quirk::NeedsSpaceAfter(terminal)
            | Quirk::RejectsSpaceAfter(terminal) => {
                let spelling = grammar.spelling(terminal).as_bytes();
                let mut places = text.as_bytes().windows(spelling.len()).enumerate();
                places.any(|(at, found)| {
                    found.eq_ignore_ascii_case(spelling)
                        && !parser.takes_terminal(terminal, at..at + found.len())
                })
            }
            Quirk::LeadingZeroIsOctal | Quirk::RejectsLeadingZero => text.contains('0'),
            Quirk::CommitsToGroup(_)
            | Quirk::RejectsNestedGroups(_)
            | Quirk::NeedsOpening(..)
            | Quirk::RejectsCharacter(..) => true,
            _ => false,
        }
    }
}

/// A parser with quirks, at work on one text.
pub(super) struct QuirkyParser<'a> {
    pub grammar: &'a Grammar,
    pub quirks: &'a [Quirk],
    pub text: &'a str,
}

impl Deviation for QuirkyParser<'_> {
    fn takes_terminal(&self, terminal: TerminalId, found: Range<usize>) -> bool {
        let is_space =
            |at: usize| self.text.as_bytes().get(at).map(|&byte| self.grammar.is_blank(byte));
        self.quirks.iter().all(|&quirk| match quirk {
            Quirk::NeedsSpaceBefore(own) if own == terminal => {
                found.start == 0 || is_space(found.start - 1) == Some(true)
            }
            Quirk::NeedsSpaceAfter(own) if own == terminal => is_space(found.end) != Some(false),
            Quirk::RejectsSpaceAfter(own) if own == terminal => is_space(found.end) != Some(true),
            _ => true,
        })
    }

    fn takes_item(&self, form: &Form, item: usize, after: usize) -> bool {
        self.quirks.iter().all(|&quirk| match quirk {
            Quirk::NeedsOpening(head, own, terminal) if (Some(head), own) == (form.head, item) => {
                self.grammar
                    .terminal_at(self.text, self.grammar.skip_blanks(self.text, after), terminal)
                    .is_some()
            }
            _ => true,
        })
    }

    fn commits_to_group(&self, sort: NonterminalId) -> bool {
        self.quirks.contains(&Quirk::CommitsToGroup(sort))
    }

    fn nests_groups(&self, sort: NonterminalId) -> bool {
        !self.quirks.contains(&Quirk::RejectsNestedGroups(sort))
    }

    fn ignores_rest(&self, at: usize) -> bool {
        self.quirks.iter().any(|&quirk| match quirk {
            Quirk::StopsAt(terminal) => self.grammar.terminal_at(self.text, at, terminal).is_some(),
            _ => quirk == Quirk::IgnoresRest,
        })
    }

    fn token_value(&self, spelling: &str, value: Tree) -> Option<Tree> {
        let has_leading_zero = || spelling.len() > 1 && spelling.starts_with('0');
        self.quirks.iter().try_fold(value, |value, quirk| match (quirk, &value) {
            (Quirk::RejectsLeadingZero, Tree::Int(_)) if has_leading_zero() => None,
            (Quirk::LeadingZeroIsOctal, Tree::Int(_)) if has_leading_zero() => {
                Some(i64::from_str_radix(spelling, 8).map_or(value, Tree::Int))
            }
            (Quirk::RejectsCharacter(kind, example), Tree::Name(text) | Tree::Text(text))
                if *kind == value.head() =>
            {
                let is_alike = |c: char| {
                    c == *example
                        || (c.is_ascii_digit() && *example == '0')
                        || (c.is_uppercase() && *example == 'A')
                };
                (!text.chars().any(is_alike)).then_some(value)
            }
            _ => Some(value),
        })
    }
}

impl QuirkyParser<'_> {
    /// What the quirks make of a tree that has been read, unless they reject it.
    pub fn finish(&self, mut program: Tree) -> Option<Tree> {
        let text = self.text;
        let is_blank = |byte: Option<&u8>| byte.is_some_and(|&byte| self.grammar.is_blank(byte));
        for &quirk in self.quirks {
            let is_rejected = match quirk {
                Quirk::RejectsBlankProgram => self.grammar.skip_blanks(text, 0) == text.len(),
                Quirk::RejectsOnlyBlanks => {
                    !text.is_empty() && self.grammar.skip_blanks(text, 0) == text.len()
                }
                Quirk::RejectsLeadingBlank => is_blank(text.as_bytes().first()),
                Quirk::RejectsTrailingBlank => is_blank(text.as_bytes().last()),
                Quirk::RejectsInside(outer, field, inner) => {
                    let mut fields = program
                        .descendants()
                        .filter(|tree| tree.head() == outer)
                        .filter_map(|tree| tree.children().get(field));
                    fields.any(|field| field.descendants().any(|tree| tree.head() == inner))
                }
                Quirk::RejectsLengths(head, field, (least, most)) => {
                    let phrases = program.descendants().filter(|tree| tree.head() == head);
                    let mut lists = phrases.filter_map(|tree| tree.children().get(field));
                    lists.any(|list| (least..=most).contains(&list.children().len()))
                }
                Quirk::FoldsNames(folding) => {
                    program = folding.merge_names(&program);
                    false
                }
                Quirk::VariableIsZero(operator, variable) => {
                    let literal = |operand: &Tree| {
                        if operand.head() == variable { Tree::Int(0) } else { operand.clone() }
                    };
                    program = program.rewrite(&mut |tree| {
                        if tree.head() == operator {
                            tree.with_children(tree.children().iter().map(literal).collect())
                        } else {
                            tree
                        }
                    });
                    false
                }
                _ => false,
            };
            if is_rejected {
                return None;
            }
        }
        Some(program)
    }
}
