//! Mutants of the grammar: grouping, nesting, and what is wrongly accepted.

use rulebench_semantics::core::{Count, Grouping, Head, NonterminalId, Precedence};
use rulebench_semantics::syntax::{Choice, Form, Grammar, Slot, Symbol};
use rulebench_semantics::{Language, TokenValue};

use super::mutant::{Edit, Mutant};
use super::quirk::Quirk;
use super::syntax_edit::SyntaxEdit;

pub(super) struct Collector<'a> {
    pub language: &'a Language,
    pub grammar: &'a Grammar,
    mutants: Vec<Mutant>,
}

pub(super) fn mutants(language: &Language) -> Vec<Mutant> {
    let grammar = language.grammar();
    let mut collector = Collector { language, grammar, mutants: Vec::new() };
    collector.layout();
    collector.tokens();
    collector.closers();
    for (index, sort) in NonterminalId::enumerate(&grammar.sorts) {
        collector.precedence(index);
        for (form, _) in sort.forms.iter().enumerate().filter(|(_, form)| form.open == 0) {
            collector.items(index, form);
            collector.conditions(&sort.forms[form]);
            collector.nesting(index, &sort.forms[form]);
        }
    }
    collector.mutants
}

impl Collector<'_> {
    pub(super) fn add(
        &mut self,
        subject: &str,
        operator: &str,
        rarity: u8,
        description: String,
        edit: SyntaxEdit,
    ) -> &mut Mutant {
        let mutant = Mutant::new(
            format!("syntax/{subject}/{operator}"),
            description,
            rarity,
            vec![Edit::Syntax(edit)],
        );
        self.mutants.push(Mutant { subjects: vec![subject.to_owned()], ..mutant });
        let last = self.mutants.len() - 1;
        &mut self.mutants[last]
    }

    pub(super) fn quirk(
        &mut self,
        subject: &str,
        operator: &str,
        rarity: u8,
        description: impl Into<String>,
        quirk: Quirk,
    ) {
        self.add(subject, operator, rarity, description.into(), SyntaxEdit::Quirk(quirk));
    }

    fn shown(&self, form: &Form) -> String {
        format!("`{}`", self.language.production(form).syntax)
    }

    fn precedence(&mut self, sort: NonterminalId) {
        let grammar = self.grammar;
        let forms = &grammar.sorts[sort].forms;
        let mut levels: Vec<Precedence> = forms.iter().filter_map(|form| form.precedence).collect();
        levels.sort_by_key(|precedence| precedence.level);
        levels.dedup_by_key(|precedence| precedence.level);
        for (index, &own) in levels.iter().enumerate() {
            let members: Vec<usize> =
                (0..forms.len()).filter(|&form| forms[form].level() == own.level).collect();
            let shown = members
                .iter()
                .take(3)
                .map(|&form| self.shown(&forms[form]))
                .collect::<Vec<_>>()
                .join(" and ");
            let names: Vec<String> = members.iter().map(|&form| forms[form].name.clone()).collect();
            let mut add = |operator: &str, rarity, description, new| {
                let edit = SyntaxEdit::Precedence(sort, members.clone(), new);
                self.add(&names[0], operator, rarity, description, edit).subjects = names.clone();
            };
            if members.iter().any(|&form| forms[form].is_infix) {
                let (operator, side, grouping) = match own.grouping {
                    Grouping::Left => ("groups-right", "right", Grouping::Right),
                    _ => ("groups-left", "left", Grouping::Left),
                };
                add(
                    operator,
                    0,
                    format!("A chain of {shown} is grouped to the {side}."),
                    Precedence { grouping, ..own },
                );
                if own.grouping != Grouping::Neither {
                    add(
                        "rejects-chain",
                        1,
                        format!("A chain of {shown} is rejected."),
                        Precedence { grouping: Grouping::Neither, ..own },
                    );
                }
            }
            if let Some(looser) = index.checked_sub(1).map(|index| levels[index]) {
                add(
                    "too-loose",
                    1,
                    format!("{shown} binds too loosely."),
                    Precedence { level: looser.level - 1, ..own },
                );
            }
            if let Some(tighter) = levels.get(index + 1) {
                add(
                    "too-tight",
                    1,
                    format!("{shown} binds too tightly."),
                    Precedence { level: tighter.level, ..own },
                );
            }
            if let ([_, second], Grouping::Left) = (&members[..], own.grouping) {
                let form = &forms[*second];
                let description =
                    format!("A chain of {} is grouped to the right.", self.shown(form));
                self.add(
                    &form.name,
                    "groups-right",
                    1,
                    description,
                    SyntaxEdit::OwnLevel(sort, *second),
                );
            }
        }
        if forms.iter().any(|form| form.is_group(sort)) && self.language.hints().max_parentheses > 1
        {
            let name = &grammar.sorts[sort].name;
            let description =
                format!("A <{name}> in parentheses is rejected if it holds more parentheses.");
            self.quirk(
                name,
                "rejects-nested-parentheses",
                1,
                description,
                Quirk::RejectsNestedGroups(sort),
            );
        }
        let opens_with = |form: &Form| matches!(form.items.first().map(|item| item.symbol), Some(Symbol::Sort(other)) if other != sort);
        if forms.iter().any(|form| form.is_group(sort)) && forms.iter().any(opens_with) {
            let name = &grammar.sorts[sort].name;
            let description = format!(
                "A <{name}> that begins with a parenthesis around something else is rejected."
            );
            self.quirk(name, "commits-to-parenthesis", 0, description, Quirk::CommitsToGroup(sort));
        }
    }

    fn items(&mut self, sort: NonterminalId, index: usize) {
        let grammar = self.grammar;
        let form = &grammar.sorts[sort].forms[index];
        let (name, shown) = (&form.name, self.shown(form));
        for (place, item) in form.items.iter().enumerate() {
            let count = |count| SyntaxEdit::Count { sort, form: index, item: place, count };
            match (item.symbol, item.count) {
                (Symbol::Terminal(terminal), Count::One) => {
                    let text = grammar.spelling(terminal);
                    if place > 0 && !form.is_infix {
                        self.add(
                            name,
                            "optional-terminal",
                            1,
                            format!("{shown} is accepted without its `{text}`."),
                            count(Count::Optional),
                        );
                    }
                    let mut uses =
                        grammar.sorts.iter().flat_map(|sort| &sort.forms).filter(|form| {
                            form.items.iter().any(|other| other.symbol == item.symbol)
                        });
                    if grammar.requires_spaces()
                        || !uses.next().is_some_and(|first| std::ptr::eq(first, form))
                    {
                        continue;
                    }
                    self.quirk(
                        name,
                        "needs-space-after",
                        2,
                        format!("`{text}` is rejected unless whitespace follows it."),
                        Quirk::NeedsSpaceAfter(terminal),
                    );
                    self.quirk(
                        name,
                        "needs-space-before",
                        2,
                        format!("`{text}` is rejected unless whitespace comes before it."),
                        Quirk::NeedsSpaceBefore(terminal),
                    );
                    if matches!(
                        form.items.get(place + 1).map(|next| next.symbol),
                        Some(Symbol::Token(_))
                    ) {
                        self.quirk(
                            name,
                            "rejects-space-after",
                            1,
                            format!("Whitespace after `{text}` is rejected."),
                            Quirk::RejectsSpaceAfter(terminal),
                        );
                    }
                }
                (_, Count::Any) => {
                    _ = self.add(
                        name,
                        "rejects-empty",
                        1,
                        format!("{shown} is rejected when it is empty."),
                        count(Count::AtLeastOne),
                    )
                }
                (_, Count::AtLeastOne) if sort.index() > 0 && form.items.len() > 1 => {
                    self.add(
                        name,
                        "accepts-empty",
                        1,
                        format!("{shown} is accepted when it is empty."),
                        count(Count::Any),
                    );
                }
                _ => {}
            }
        }
    }

    /// A phrase between a form's first two keywords, which many languages put in parentheses.
    fn conditions(&mut self, form: &Form) {
        let symbols: Vec<Symbol> = form.items.iter().take(3).map(|item| item.symbol).collect();
        let (Some(head), &[Symbol::Terminal(_), Symbol::Sort(sort), Symbol::Terminal(_)]) =
            (form.head, &symbols[..])
        else {
            return;
        };
        let inner = &self.grammar.sorts[sort];
        let group = inner.forms.iter().find(|form| form.is_group(sort));
        if let Some(Symbol::Terminal(opening)) = group.map(|group| group.items[0].symbol) {
            let description = format!(
                "{} is rejected unless its first <{}> is in parentheses.",
                self.shown(form),
                inner.name
            );
            self.quirk(
                &form.name,
                "needs-parentheses",
                1,
                description,
                Quirk::NeedsOpening(head, 1, opening),
            );
        }
    }

    /// The constructors that can stand directly in a slot.
    fn heads_in(&self, slot: &Slot, depth: usize) -> Vec<Head> {
        match slot {
            Slot::Sort(sort) if depth < 4 => {
                let heads = |choice: &Choice| match choice {
                    Choice::Node(head) => vec![*head],
                    Choice::Other(slot) => self.heads_in(slot, depth + 1),
                };
                self.grammar.choices(*sort).iter().flat_map(heads).collect()
            }
            Slot::List(element, ..) => self.heads_in(element, depth),
            _ => Vec::new(),
        }
    }

    fn nesting(&mut self, sort: NonterminalId, form: &Form) {
        let grammar = self.grammar;
        let Some(head) = form.head else { return };
        let is_variable = |head: &Head| matches!(grammar.fields(*head), [field] if matches!(field.slot, Slot::Token(token) if grammar.tokens()[token].value == TokenValue::Name));
        if form.is_infix {
            let takes_numbers = grammar.sorts[sort].heads.contains(Head::INT);
            if let Some(variable) = self
                .heads_in(&Slot::Sort(sort), 0)
                .into_iter()
                .find(is_variable)
                .filter(|_| takes_numbers)
            {
                let description =
                    format!("{} works on literals, but takes a variable for 0.", self.shown(form));
                self.quirk(
                    &form.name,
                    "literals-only",
                    3,
                    description,
                    Quirk::VariableIsZero(head, variable),
                );
            }
            return;
        }
        let is_compound = |inner: &Head| {
            grammar.fields(*inner).len() > 1
                && grammar.level(*inner) >= form.level()
                && (form.precedence.is_none() || grammar.level(*inner) == form.level())
        };
        for (index, field) in grammar.fields(head).iter().enumerate() {
            if matches!(field.slot, Slot::List(_, _, 3..)) {
                for (operator, what, lengths) in [
                    ("rejects-single", "just one element", (1, 1)),
                    ("rejects-three", "three elements or more", (3, usize::MAX)),
                ] {
                    let description = format!(
                        "{} is rejected when part {} has {what}.",
                        self.shown(form),
                        index + 1
                    );
                    self.quirk(
                        &form.name,
                        operator,
                        1,
                        description,
                        Quirk::RejectsLengths(head, index, lengths),
                    );
                }
            }
            let mut inner = self.heads_in(&field.slot, 0);
            inner.retain(|inner| *inner == head || is_compound(inner));
            inner.sort();
            inner.dedup();
            for inner in inner {
                let name = grammar.production(inner).unwrap_or_default();
                let description = format!(
                    "`{name}` is rejected inside part {} of {}.",
                    index + 1,
                    self.shown(form)
                );
                self.quirk(
                    &form.name,
                    &format!("rejects-{name}-in-{}", index + 1),
                    2,
                    description,
                    Quirk::RejectsInside(head, index, inner),
                );
            }
        }
    }
}
