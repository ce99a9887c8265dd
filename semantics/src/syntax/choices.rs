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
                let field = |(index, item)| {
                    Some(Field { slot: self.slot(item)?, level: form.level_at(index, sort) })
                };
                let fields = form.items.iter().enumerate().filter_map(field).collect();
                self.nodes[head] =
                    Some(Node { name: form.name.clone(), level: form.level(), fields });
            }
            self.sorts[sort].choices = self.reachable_choices(sort);
        }
    }

    fn slot(&self, item: &Item) -> Option<Slot> {
        let single = match item.symbol {
            Symbol::Token(token) => Slot::Token(token),
            Symbol::Sort(sort) if self.gives_tree(item.symbol) => Slot::Sort(sort),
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
        let (mut choices, mut included) = (Vec::new(), vec![sort]);
        let mut next = 0;
        while let Some(&sort) = included.get(next) {
            let choice = |form: &Form| {
                form.head.map(Choice::Node).or_else(|| {
                    form.items.iter().find_map(|item| self.slot(item)).map(Choice::Other)
                })
            };
            for choice in self.sorts[sort].forms.iter().filter_map(choice) {
                match choice {
                    Choice::Other(Slot::Sort(inner)) if included.contains(&inner) => {}
                    Choice::Other(Slot::Sort(inner)) => included.push(inner),
                    choice if choices.contains(&choice) => {}
                    choice => choices.push(choice),
                }
            }
            next += 1;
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
