//! Works out what each form can begin with, and refuses grammars that a parser would loop on.

use super::grammar::{Form, Grammar, Item, Symbol};
use super::token::ByteSet;
use crate::core::diagnostic::Problem;
use crate::core::{Count, Head, HeadSet, NonterminalId, TerminalId};

impl Grammar {
    /// The heads of each sort's trees. The signature's sorts may have more, which only a run makes.
    pub(crate) fn find_heads(&mut self) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for sort in 0..self.sorts.len() {
                let mut heads = HeadSet::default();
                for form in &self.sorts[sort].forms {
                    let held = form.items.iter().find(|item| self.gives_tree(item.symbol));
                    match (form.head, held.map(|item| (item.symbol, item.count))) {
                        (Some(head), _) => heads.insert(head),
                        (_, Some((Symbol::Token(token), Count::One))) => {
                            heads.insert(self.tokens[token].head())
                        }
                        (_, Some((Symbol::Sort(inner), Count::One))) => {
                            _ = heads.absorb(&self.sorts[inner].heads)
                        }
                        (_, Some(_)) => heads.extend([Head::NIL, Head::CONS]),
                        (_, None) => {}
                    }
                }
                changed |= self.sorts[sort].heads.absorb(&heads);
            }
        }
    }

    /// To be called again after a form is edited.
    pub fn analyse(&mut self) {
        for index in 0..self.terminals.len() {
            let short = &self.terminals[index].text;
            let extends = |long: &str| long.len() > short.len() && self.begins_with(long, 0, short);
            self.terminals[index].longer = TerminalId::all(&self.terminals)
                .filter(|&other| extends(&self.terminals[other].text))
                .collect();
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for sort in (0..self.sorts.len()).rev() {
                for index in 0..self.sorts[sort].forms.len() {
                    let form = &self.sorts[sort].forms[index];
                    let (first, can_be_empty) =
                        self.beginning(&form.items[usize::from(form.is_infix)..]);
                    let sort = &mut self.sorts[sort];
                    let form = &mut sort.forms[index];
                    changed |= (first, can_be_empty) != (form.first, form.can_be_empty);
                    (form.first, form.can_be_empty) = (first, can_be_empty);
                    if !form.is_infix {
                        sort.first.absorb(first);
                        sort.can_be_empty |= can_be_empty;
                    }
                }
            }
        }
    }

    fn symbol_can_be_empty(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Ahead(_))
            || matches!(symbol, Symbol::Sort(sort) if self.sorts[sort].can_be_empty)
    }

    /// The items that can be the first to read something, and whether all can read nothing.
    fn leading<'a>(&self, items: &'a [Item]) -> (&'a [Item], bool) {
        let can_be_empty = |item: &&Item| {
            matches!(item.count, Count::Optional | Count::Any)
                || self.symbol_can_be_empty(item.symbol)
        };
        let empty = items.iter().take_while(can_be_empty).count();
        (&items[..items.len().min(empty + 1)], empty == items.len())
    }

    fn beginning(&self, items: &[Item]) -> (ByteSet, bool) {
        let (leading, can_be_empty) = self.leading(items);
        let mut first = ByteSet::default();
        for item in leading {
            match item.symbol {
                Symbol::Terminal(terminal) | Symbol::Ahead(terminal) => {
                    let byte = self.terminals[terminal].text.as_bytes()[0];
                    let cases = if self.ignore_case {
                        [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()]
                    } else {
                        [byte; 2]
                    };
                    cases.into_iter().for_each(|byte| first.insert(byte));
                }
                Symbol::Token(token) => first.absorb(self.tokens[token].pattern.first),
                Symbol::Sort(sort) => first.absorb(self.sorts[sort].first),
            }
        }
        (first, can_be_empty)
    }

    pub(crate) fn check(&self, problems: &mut Vec<Problem>) {
        let finite = self.finite_sorts();
        for (index, sort) in NonterminalId::enumerate(&self.sorts) {
            if !finite[index] {
                problems.push(Problem::new(
                    sort.span,
                    format!("no phrase of `{}` ever ends: each form needs another", sort.name),
                ));
            }
            for form in &sort.forms {
                problems.extend(
                    self.fault(form, index).map(|message| Problem::new(form.span, message)),
                );
            }
        }
        if let Some(first) = self.sorts.first().filter(|first| first.heads.is_empty()) {
            problems.push(Problem::new(
                first.span,
                "the first sort is that of programs, so its forms must build something",
            ));
        }
    }

    fn fault(&self, form: &Form, own_sort: NonterminalId) -> Option<String> {
        let name = &self.sorts[own_sort].name;
        let trees = form.items.iter().filter(|item| self.gives_tree(item.symbol)).count();
        let repeats_nothing =
            |item: &Item| item.count != Count::One && self.symbol_can_be_empty(item.symbol);
        Some(
            if form.head.is_none() && trees != usize::from(self.gives_tree(Symbol::Sort(own_sort)))
            {
                format!(
                    "this form holds {trees} phrases, so it needs a constructor: write `Name: ` before it"
                )
            } else if form.is_infix && (form.precedence.is_none() || form.head.is_none()) {
                format!(
                    "a form that begins with `{name}` itself needs a constructor and a precedence, such as `@left 1`"
                )
            } else if form.is_infix && form.can_be_empty {
                format!("something must follow `{name}` in this form")
            } else if form.items.iter().any(repeats_nothing) {
                "this form repeats a sort that can be empty".to_owned()
            } else if !form.is_infix && self.can_begin_with(form, own_sort) {
                format!(
                    "this form can begin with `{name}` by way of another sort or an empty item; write it as `{name} ... @left 1`"
                )
            } else {
                return None;
            },
        )
    }

    fn can_begin_with(&self, form: &Form, wanted: NonterminalId) -> bool {
        let mut seen = vec![false; self.sorts.len()];
        let mut pending = vec![form];
        while let Some(form) = pending.pop() {
            for item in self.leading(&form.items).0 {
                if let Symbol::Sort(sort) = item.symbol
                    && !std::mem::replace(&mut seen[sort], true)
                {
                    pending.extend(self.sorts[sort].forms.iter().filter(|form| !form.is_infix));
                }
            }
        }
        seen[wanted]
    }

    fn finite_sorts(&self) -> Vec<bool> {
        let mut finite = vec![false; self.sorts.len()];
        loop {
            let ends = |item: &Item| match item.symbol {
                Symbol::Sort(sort) => {
                    finite[sort] || matches!(item.count, Count::Optional | Count::Any)
                }
                _ => true,
            };
            let next: Vec<bool> = self
                .sorts
                .iter()
                .map(|sort| sort.forms.iter().any(|form| form.items.iter().all(ends)))
                .collect();
            if next == finite {
                return finite;
            }
            finite = next;
        }
    }
}
