//! Mutants of layout and of tokens, which belong to no one form of the grammar.

use rulebench_semantics::core::{Head, NonterminalId, TokenId};
use rulebench_semantics::syntax::Symbol;
use rulebench_semantics::{TokenValue, Tree};

use super::quirk::{NameFolding, Quirk};
use super::syntax::Collector;
use super::syntax_edit::SyntaxEdit;

impl Collector<'_> {
    pub(super) fn layout(&mut self) {
        let (grammar, program) = (self.grammar, self.grammar.program_sort());
        if grammar.parse("").is_ok() {
            self.quirk(
                program,
                "rejects-only-blanks",
                0,
                "A program of nothing but whitespace is rejected.",
                Quirk::RejectsOnlyBlanks,
            );
            self.quirk(
                program,
                "rejects-blank",
                0,
                "A program that is empty or blank is rejected.",
                Quirk::RejectsBlankProgram,
            );
        }
        self.quirk(
            program,
            "rejects-leading-blank",
            1,
            "Whitespace at the start of the program is rejected.",
            Quirk::RejectsLeadingBlank,
        );
        self.quirk(
            program,
            "rejects-trailing-blank",
            1,
            "Whitespace at the end of the program is rejected.",
            Quirk::RejectsTrailingBlank,
        );
        self.quirk(
            program,
            "ignores-rest",
            0,
            "Text that cannot be read is ignored, and what came before it is run.",
            Quirk::IgnoresRest,
        );
        let blanks = [
            (b'\t', "tab", "A tab"),
            (b'\n', "newline", "A line break"),
            (b'\r', "return", "A carriage return"),
            (0x0c, "form-feed", "A form feed"),
        ];
        for (blank, name, what) in blanks.into_iter().filter(|(blank, ..)| grammar.is_blank(*blank))
        {
            self.add(
                program,
                &format!("rejects-{name}"),
                1,
                format!("{what} does not count as whitespace."),
                SyntaxEdit::NotWhitespace(blank),
            );
        }
        let case = if grammar.ignores_case() {
            "Keywords must be in one letter case."
        } else {
            "Keywords are accepted in any letter case."
        };
        self.add(program, "letter-case", 2, case.to_owned(), SyntaxEdit::OtherCase);
        if grammar.comments().next().is_some() {
            self.add(
                program,
                "rejects-comments",
                1,
                "Comments are rejected.".to_owned(),
                SyntaxEdit::NoComments,
            );
        }
    }

    /// The terminals that end a list of a program's phrases inside some form.
    pub(super) fn closers(&mut self) {
        let (grammar, mut closers) = (self.grammar, Vec::new());
        for pair in
            grammar.sorts.iter().flat_map(|sort| &sort.forms).flat_map(|form| form.items.windows(2))
        {
            if let Symbol::Terminal(closer) = pair[1].symbol
                && pair[0].symbol == Symbol::Sort(NonterminalId::at(0))
                && self.language.hints().near_misses
                && !closers.contains(&closer)
            {
                closers.push(closer);
                let description = format!(
                    "A stray `{}` ends the program, and is no error.",
                    grammar.spelling(closer)
                );
                self.quirk(
                    grammar.program_sort(),
                    "stops-at-closer",
                    1,
                    description,
                    Quirk::StopsAt(closer),
                );
            }
        }
    }

    pub(super) fn tokens(&mut self) {
        let grammar = self.grammar;
        let first_of = |value| TokenId::find(grammar.tokens(), |token| token.value == value);
        if let Some(index) = first_of(TokenValue::Int) {
            let name = &grammar.tokens()[index].name;
            self.quirk(
                name,
                "octal",
                1,
                "A number with a leading zero is read as octal.",
                Quirk::LeadingZeroIsOctal,
            );
            self.quirk(
                name,
                "rejects-leading-zero",
                1,
                "A number with a leading zero is rejected.",
                Quirk::RejectsLeadingZero,
            );
        }
        if let Some(index) = first_of(TokenValue::Name) {
            let (name, holds) = (&grammar.tokens()[index].name, |text: &str| {
                grammar.holds(index, &Tree::Name(text.into()))
            });
            self.quirk(
                name,
                "first-character",
                2,
                "Names that begin alike are taken for one name.",
                Quirk::FoldsNames(NameFolding::FirstCharacter),
            );
            if holds("aB") && holds("ab") {
                self.quirk(
                    name,
                    "folds-case",
                    2,
                    "Names that differ only in letter case are taken for one name.",
                    Quirk::FoldsNames(NameFolding::Case),
                );
            }
            if holds("a_b") || holds("a1") {
                self.quirk(
                    name,
                    "letters-only",
                    2,
                    "Names that have the same letters are taken for one name.",
                    Quirk::FoldsNames(NameFolding::LettersOnly),
                );
            }
        }
        let characters = [
            ('0', "digit", "a digit"),
            ('A', "capital", "a capital letter"),
            ('_', "underscore", "`_`"),
            ('\'', "apostrophe", "`'`"),
            (' ', "space", "a space"),
            (';', "semicolon", "`;`"),
        ];
        for (value, head, tree) in [
            (TokenValue::Name, Head::NAME, Tree::Name as fn(_) -> Tree),
            (TokenValue::String, Head::STRING, Tree::Text),
        ] {
            let Some(index) = first_of(value) else { continue };
            let name = &grammar.tokens()[index].name;
            for (character, operator, what) in characters.into_iter().filter(|(character, ..)| {
                grammar.holds(index, &tree(format!("a{character}b").into()))
            }) {
                self.quirk(
                    name,
                    &format!("rejects-{operator}"),
                    1,
                    format!("A <{name}> that holds {what} is rejected."),
                    Quirk::RejectsCharacter(head, character),
                );
            }
        }
    }
}
