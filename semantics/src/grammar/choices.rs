//! The grammar as generators and shrinkers see it: which trees may stand where.

use super::{Form, Grammar, Item, Symbol};
use crate::notation::form::{ATOM, Count};
use crate::signature::Head;

/// A place for a tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    /// A phrase of a sort.
    Sort(usize),
    /// A token of a class.
    Token(usize),
    /// A sequence, and its least and greatest length.
    List(Box<Slot>, usize, usize),
}

/// One kind of tree that a sort has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// A constructor: see [`Grammar::fields`].
    Node(Head),
    /// A token or a sequence.
    Other(Slot),
}

/// A constructor's field.
#[derive(Clone, Debug)]
pub struct Field {
    /// What it holds.
    pub slot: Slot,
    /// A child whose [`Grammar::level`] is below this is printed in parentheses.
    pub level: u8,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    name: String,
    level: u8,
    fields: Vec<Field>,
}

impl Grammar {
    /// The slot of whole programs.
    pub const PROGRAM: Slot = Slot::Sort(0);

    pub(super) fn list_choices(&mut self) {
        for sort in 0..self.sorts.len() {
            for form in &self.sorts[sort].forms {
                let Some(head) = form.head.filter(|head| self.nodes[head.index()].is_none()) else {
                    continue;
                };
                let field = |(index, item)| {
                    Some(Field { slot: self.slot(item)?, level: form.level_at(index, sort) })
                };
                let fields = form.items.iter().enumerate().filter_map(field).collect();
                self.nodes[head.index()] =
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

    fn reachable_choices(&self, sort: usize) -> Vec<Choice> {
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

    /// How many sorts there are.
    pub fn sort_count(&self) -> usize {
        self.sorts.len()
    }

    /// The kinds of tree that a sort has, through the sorts that it includes.
    pub fn choices(&self, sort: usize) -> &[Choice] {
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
        let sort = self
            .sorts
            .iter()
            .position(|sort| sort.name == name && !sort.heads.is_empty())
            .map(Slot::Sort);
        sort.or_else(|| self.tokens.iter().position(|token| token.name == name).map(Slot::Token))
    }
}
