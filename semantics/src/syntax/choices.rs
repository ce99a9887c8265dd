//! The grammar as generators and shrinkers see it: which trees may stand where.

use super::grammar::{Form, Grammar, Item, Symbol};
use super::slot::{Choice, Field, Node, Slot};
use crate::core::{ATOM, Count, Head, NonterminalId, TokenId};

impl Grammar {
    /// The slot of whole programs.
    pub const PROGRAM: Slot = Slot::Sort(NonterminalId::at(0));

    pub(crate) fn list_choices(&mut self) {
        for sort in NonterminalId::all(&self.sorts) {
            for form in &self.sorts[sort].forms {
                let Some(head) = form.head.filter(|&head| self.nodes[head].is_none()) else {
                    continue;
                };
                let field = |(index, item): (usize, &Item)| {
                    let Item { symbol, .. } = *item;
                    Some(Field {
                        slot: self.slot(item)?,
                        level: form.level_at(index, sort),
                        symbol,
                    })
                };
                let fields = form.items.iter().enumerate().filter_map(field).collect();
                self.nodes[head] =
                    Some(Node { name: form.name.clone(), level: form.level(), fields });
            }
            self.sorts[sort].choices = self.reachable_choices(sort);
        }
    }

    /// Sorts such as `expr` and `atom` differ only in where parentheses go, and have the same trees.
    fn widest_like(&self, sort: NonterminalId) -> NonterminalId {
        let holds = |outer, inner| self.included_in(outer).contains(&inner);
        NonterminalId::all(&self.sorts)
            .find(|&other| holds(sort, other) && holds(other, sort))
            .unwrap_or(sort)
    }

    /// A sort, and those whose trees it takes as they are.
    fn included_in(&self, sort: NonterminalId) -> Vec<NonterminalId> {
        let (mut included, mut next) = (vec![sort], 0);
        while let Some(&sort) = included.get(next) {
            for item in self.sorts[sort]
                .forms
                .iter()
                .filter(|form| form.head.is_none())
                .flat_map(|it| &it.items)
            {
                if let (Symbol::Sort(inner), Count::One) = (item.symbol, item.count)
                    && self.gives_tree(item.symbol)
                    && !included.contains(&inner)
                {
                    included.push(inner);
                }
            }
            next += 1;
        }
        included
    }

    /// The other sort that a form holds, if that leads back to this one by way of brackets.
    pub(super) fn tighter_sort(&self, form: &Form, sort: NonterminalId) -> Option<NonterminalId> {
        form.items.iter().filter(|_| form.head.is_none()).find_map(|item| match item.symbol {
            Symbol::Sort(inner) if inner != sort && self.included_in(inner).contains(&sort) => {
                Some(inner)
            }
            _ => None,
        })
    }

    /// Whether a term stands in a constructor's field only inside the brackets of another sort than its own.
    pub(crate) fn is_bracketed_in(&self, field: &Field, head: Head, level: u8) -> bool {
        let Symbol::Sort(mut sort) = field.symbol else { return false };
        for _ in &self.sorts {
            let forms = &self.sorts[sort].forms;
            let own = forms.iter().find(|form| form.head == Some(head));
            let inner = forms
                .iter()
                .find_map(|form| Some((self.tighter_sort(form, sort)?, form.items.len() > 1)));
            match (own, inner) {
                (None, Some((_, true))) => return self.production(head).is_some() || level < ATOM,
                (None, Some((inner, false))) => sort = inner,
                _ => return false,
            }
        }
        false
    }

    fn slot(&self, item: &Item) -> Option<Slot> {
        let single = match item.symbol {
            Symbol::Token(token) => Slot::Token(token),
            Symbol::Sort(sort) if self.gives_tree(item.symbol) => {
                Slot::Sort(self.widest_like(sort))
            }
            _ => return None,
        };
        Some(match item.count {
            Count::One => single,
            Count::Optional => Slot::List(Box::new(single), 0, 1),
            Count::Any => Slot::List(Box::new(single), 0, usize::MAX),
            Count::AtLeastOne => Slot::List(Box::new(single), 1, usize::MAX),
        })
    }

    fn reachable_choices(&self, sort: NonterminalId) -> Vec<Choice> {
        let choice = |form: &Form| {
            form.head
                .map(Choice::Node)
                .or_else(|| form.items.iter().find_map(|item| self.slot(item)).map(Choice::Other))
        };
        let mut choices = Vec::new();
        for choice in self
            .included_in(sort)
            .into_iter()
            .flat_map(|it| &self.sorts[it].forms)
            .filter_map(choice)
        {
            if !matches!(choice, Choice::Other(Slot::Sort(_))) && !choices.contains(&choice) {
                choices.push(choice);
            }
        }
        choices
    }

    /// The kinds of tree that a sort has, through the sorts that it includes.
    pub fn choices(&self, sort: NonterminalId) -> &[Choice] {
        &self.sorts[sort].choices
    }

    fn node(&self, head: Head) -> Option<&Node> {
        self.nodes.get(head.index())?.as_ref()
    }

    /// A constructor's fields.
    pub fn fields(&self, head: Head) -> &[Field] {
        self.node(head).map_or(&[], |node| &node.fields)
    }

    /// How tightly a constructor binds.
    pub fn level(&self, head: Head) -> u8 {
        self.node(head).map_or(ATOM, |node| node.level)
    }

    /// The name of a constructor's production, if the grammar has one.
    pub fn production(&self, head: Head) -> Option<&str> {
        self.node(head).map(|node| node.name.as_str())
    }

    /// The name of the sort of programs.
    pub fn program_sort(&self) -> &str {
        &self.sorts[0].name
    }

    pub(crate) fn slot_named(&self, name: &str) -> Option<Slot> {
        let sort =
            NonterminalId::find(&self.sorts, |sort| sort.name == name && !sort.heads.is_empty())
                .map(Slot::Sort);
        sort.or_else(|| TokenId::find(&self.tokens, |token| token.name == name).map(Slot::Token))
    }
}
