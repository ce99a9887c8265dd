//! Where each phrase of a program stands in its text.
//!
//! The parser keeps only the tree. This reads the text again with that tree as its guide, so that a
//! phrase can be changed while the rest keeps its spelling, needless parentheses and all.

use std::ops::Range;

use super::grammar::{Form, Grammar, Item, Symbol};
use super::slot::Slot;
use crate::core::limits::deeper;
use crate::core::{Count, NonterminalId, TerminalId, Tree};

/// A stretch of a program's text that gives a tree.
#[derive(Clone, Debug)]
pub struct Phrase {
    /// What may stand in its place.
    pub slot: Slot,
    /// Which of its sort's forms it has. A token or a sequence has none.
    pub form: Option<usize>,
    /// Its text, without the whitespace around it.
    pub bytes: Range<usize>,
    /// The phrase that it is directly inside, which comes earlier in the list.
    pub parent: Option<usize>,
    /// Which item of its parent's form it is, or which element of its parent's sequence.
    pub place: usize,
    /// What stands between its elements, if it is a sequence.
    pub separator: Option<TerminalId>,
}

struct Outline<'a> {
    grammar: &'a Grammar,
    text: &'a str,
    found: Vec<Phrase>,
    /// Bounds the forms tried: a form with no constructor may begin with its own sort.
    fuel: usize,
}

/// The parent and the place of the phrase that is to be read.
type Place = (Option<usize>, usize);

impl Grammar {
    /// The phrases of a text whose tree is `program`, parents first. There are none if that takes too long.
    pub fn phrases(&self, text: &str, program: &Tree) -> Vec<Phrase> {
        let fuel = 100 + 50 * text.len();
        let mut outline = Outline { grammar: self, text, found: Vec::new(), fuel };
        let whole = Symbol::Sort(NonterminalId::at(0));
        match outline.symbol(whole, Some(program), 0, (None, 0)) {
            Some(_) if outline.fuel > 0 => outline.found,
            _ => Vec::new(),
        }
    }

    /// The form of a phrase.
    pub fn form_of(&self, phrase: &Phrase) -> Option<&Form> {
        let Slot::Sort(sort) = phrase.slot else { return None };
        self.sorts[sort].forms.get(phrase.form?)
    }
}

fn slot_of(symbol: Symbol) -> Option<Slot> {
    match symbol {
        Symbol::Sort(sort) => Some(Slot::Sort(sort)),
        Symbol::Token(token) => Some(Slot::Token(token)),
        Symbol::Terminal(_) | Symbol::Ahead(_) => None,
    }
}

impl Outline<'_> {
    fn open(&mut self, slot: Slot, after: usize, (parent, place): Place) -> usize {
        let start = self.grammar.skip_blanks(self.text, after);
        let bytes = start..start;
        self.found.push(Phrase { slot, form: None, bytes, parent, place, separator: None });
        self.found.len() - 1
    }

    fn close(&mut self, own: usize, end: usize) {
        let bytes = &mut self.found[own].bytes;
        *bytes = bytes.start.min(end)..end;
    }

    /// Reads one symbol, and gives where it ends. Punctuation has no tree, and gives no phrase.
    fn symbol(
        &mut self,
        symbol: Symbol,
        tree: Option<&Tree>,
        after: usize,
        place: Place,
    ) -> Option<usize> {
        let (grammar, text) = (self.grammar, self.text);
        let at = grammar.skip_blanks(text, after);
        let sort = match symbol {
            Symbol::Terminal(terminal) => return grammar.terminal_at(text, at, terminal),
            Symbol::Ahead(terminal) => {
                return grammar.terminal_at(text, at, terminal).and(Some(after));
            }
            Symbol::Token(token) => {
                let fits =
                    tree?.head() == grammar.tokens[token].head() || matches!(tree?, Tree::Big(_));
                let end = grammar.token_at(text, at, token).filter(|_| fits)?;
                let own = self.open(Slot::Token(token), after, place);
                self.close(own, end);
                return Some(end);
            }
            Symbol::Sort(sort) => sort,
        };
        let (before, mut longest) = (self.found.len(), None::<(usize, Vec<Phrase>)>);
        for (index, form) in grammar.sorts[sort].forms.iter().enumerate() {
            if form.head.is_some_and(|head| Some(head) != tree.map(Tree::head)) {
                continue;
            }
            self.fuel = self.fuel.checked_sub(1)?;
            let own = tree.map(|_| self.open(Slot::Sort(sort), after, place));
            let end = deeper(|| self.form(form, tree, after, own));
            if let Some((own, end)) = own.zip(end) {
                self.found[own].form = Some(index);
                self.close(own, end);
            }
            let phrases = self.found.split_off(before);
            if end > longest.as_ref().map(|(end, _)| *end) {
                longest = end.map(|end| (end, phrases));
            }
        }
        let (end, phrases) = longest?;
        self.found.extend(phrases);
        Some(end)
    }

    fn form(
        &mut self,
        form: &Form,
        tree: Option<&Tree>,
        mut end: usize,
        own: Option<usize>,
    ) -> Option<usize> {
        let whole = tree.map_or(&[][..], std::slice::from_ref);
        let mut trees = tree.filter(|_| form.head.is_some()).map_or(whole, Tree::children).iter();
        for (index, item) in form.items.iter().enumerate() {
            let tree =
                if self.grammar.gives_tree(item.symbol) { Some(trees.next()?) } else { None };
            end = match (item.count, tree) {
                (Count::One, _) => self.symbol(item.symbol, tree, end, (own, index))?,
                (_, Some(Tree::List(elements))) => self.list(item, elements, end, (own, index))?,
                (_, Some(_)) => return None,
                (_, None) => self.punctuation(item, end),
            };
        }
        Some(end)
    }

    fn list(
        &mut self,
        item: &Item,
        elements: &[Tree],
        mut end: usize,
        place: Place,
    ) -> Option<usize> {
        let most = if item.count == Count::Optional { 1 } else { usize::MAX };
        let least = usize::from(item.count == Count::AtLeastOne);
        let own = self.open(Slot::List(Box::new(slot_of(item.symbol)?), least, most), end, place);
        self.found[own].separator = item.separator;
        for (index, element) in elements.iter().enumerate() {
            if let Some(separator) = item.separator.filter(|_| index > 0) {
                end = self.symbol(Symbol::Terminal(separator), None, end, place)?;
            }
            end = self.symbol(item.symbol, Some(element), end, (Some(own), index))?;
        }
        self.close(own, end);
        Some(end)
    }

    /// Punctuation that may be left out or repeated is taken for as long as it is there.
    fn punctuation(&mut self, item: &Item, mut end: usize) -> usize {
        while let Some(next) = self.symbol(item.symbol, None, end, (None, 0)).filter(|it| *it > end)
        {
            end = next;
            if item.count == Count::Optional {
                break;
            }
        }
        end
    }
}
