//! The changes that a mutant makes to how programs are read.

use rulebench_semantics::core::{Count, Grouping, NonterminalId, Precedence};
use rulebench_semantics::syntax::Grammar;

use super::quirk::Quirk;

#[derive(Clone, Debug)]
pub(super) enum SyntaxEdit {
    Quirk(Quirk),
    /// Each of these forms of a sort gets this precedence.
    Precedence(NonterminalId, Vec<usize>, Precedence),
    /// This form of a sort binds more tightly than the rest of its level, and groups to the right.
    OwnLevel(NonterminalId, usize),
    Count {
        sort: NonterminalId,
        form: usize,
        item: usize,
        count: Count,
    },
    NotWhitespace(u8),
    OtherCase,
    NoComments,
}

impl SyntaxEdit {
    /// Whether a well-formed text must be read again, and not only its tree looked over.
    pub fn may_misread(&self, edited: &Grammar, text: &str) -> bool {
        match self {
            SyntaxEdit::Quirk(quirk) => quirk.may_misread(edited, text),
            SyntaxEdit::NotWhitespace(lost) => text.as_bytes().contains(lost),
            _ => true,
        }
    }

    pub fn apply(&self, grammar: &mut Grammar) {
        match self {
            SyntaxEdit::Quirk(_) => {}
            SyntaxEdit::Precedence(sort, forms, precedence) => {
                forms.iter().for_each(|&form| {
                    grammar.sorts[*sort].forms[form].precedence = Some(*precedence)
                });
            }
            SyntaxEdit::OwnLevel(sort, form) => {
                let forms = &mut grammar.sorts[*sort].forms;
                let level = forms[*form].level();
                let tighter = forms.iter_mut().flat_map(|form| &mut form.precedence);
                tighter.filter(|other| other.level > level).for_each(|other| other.level += 1);
                forms[*form].precedence =
                    Some(Precedence { level: level + 1, grouping: Grouping::Right });
            }
            SyntaxEdit::Count { sort, form, item, count } => {
                grammar.sorts[*sort].forms[*form].items[*item].count = *count;
                grammar.analyse();
            }
            SyntaxEdit::NotWhitespace(lost) => grammar.drop_blank(*lost),
            SyntaxEdit::OtherCase => grammar.set_ignores_case(!grammar.ignores_case()),
            SyntaxEdit::NoComments => grammar.drop_comments(),
        }
    }
}
