//! Prints trees as programs, with parentheses only where precedence asks for them.

use std::borrow::Cow;

use super::grammar::{Form, Grammar, Item, Symbol};
use crate::core::limits::deeper;
use crate::core::{Count, Gap, NonterminalId, Tree};

/// One token of a printed program.
#[derive(Clone, Debug)]
pub struct Lexeme<'a> {
    /// Its spelling.
    pub text: Cow<'a, str>,
    /// What the grammar puts before it.
    pub gap: Gap,
    /// How many blocks it is in.
    pub indent: usize,
}

/// Lets a generator choose among the ways to write one tree.
pub trait Variety {
    /// Whether to add parentheses that are not needed.
    fn adds_parentheses(&mut self) -> bool;
    /// Whether to pass over a form for a later one that writes the same tree.
    fn skips_form(&mut self) -> bool;
}

impl Variety for () {
    fn adds_parentheses(&mut self) -> bool {
        false
    }

    fn skips_form(&mut self) -> bool {
        false
    }
}

/// Deeper blocks are not indented further, so that the text stays linear in the tree.
const DEEPEST_INDENT: usize = 20;

/// Joins lexemes as the grammar asks.
pub fn plain_layout(lexemes: &[Lexeme<'_>]) -> String {
    let mut text = String::with_capacity(lexemes.len() * 5);
    for lexeme in lexemes {
        match lexeme.gap {
            Gap::Space if !text.is_empty() => text.push(' '),
            Gap::Line if !text.is_empty() => {
                text.push('\n');
                (0..lexeme.indent.min(DEEPEST_INDENT)).for_each(|_| text.push_str("  "));
            }
            _ => {}
        }
        text.push_str(&lexeme.text);
    }
    text
}

struct Printer<'a, V> {
    grammar: &'a Grammar,
    variety: &'a mut V,
    lexemes: Vec<Lexeme<'a>>,
    gap: Gap,
    indent: usize,
    parentheses: usize,
    deepest_parentheses: usize,
}

impl Grammar {
    /// The program's text, unless the tree is no program.
    pub fn print(&self, program: &Tree) -> Option<String> {
        self.lexemes(program, &mut ()).map(|(lexemes, _)| plain_layout(&lexemes))
    }

    /// The program's tokens, and how deeply its parentheses nest.
    pub fn lexemes<'a>(
        &'a self,
        program: &Tree,
        variety: &'a mut impl Variety,
    ) -> Option<(Vec<Lexeme<'a>>, usize)> {
        let lexemes = Vec::with_capacity(64);
        let mut printer = Printer {
            grammar: self,
            variety,
            lexemes,
            gap: Gap::Space,
            indent: 0,
            parentheses: 0,
            deepest_parentheses: 0,
        };
        printer.sort(NonterminalId::at(0), program, 0)?;
        Some((printer.lexemes, printer.deepest_parentheses))
    }

    fn can_write(&self, form: &Form, tree: &Tree) -> bool {
        let holds = |item: &Item| match (item.symbol, item.count, tree) {
            (_, Count::Optional, Tree::List(elements)) => elements.len() <= 1,
            (_, Count::AtLeastOne, Tree::List(elements)) => !elements.is_empty(),
            (_, Count::Any, Tree::List(_)) => true,
            (Symbol::Token(token), Count::One, _) => self.tokens[token].head() == tree.head(),
            (Symbol::Sort(sort), Count::One, _) => self.sorts[sort].heads.contains(tree.head()),
            _ => false,
        };
        match form.head {
            Some(head) => head == tree.head(),
            None => form.items.iter().find(|item| self.gives_tree(item.symbol)).is_some_and(holds),
        }
    }
}

impl<'a, V: Variety> Printer<'a, V> {
    fn push(&mut self, text: Cow<'a, str>) {
        self.lexemes.push(Lexeme { text, gap: std::mem::take(&mut self.gap), indent: self.indent });
    }

    fn sort(&mut self, sort: NonterminalId, tree: &Tree, loosest: u8) -> Option<()> {
        let grammar = self.grammar;
        let forms = &grammar.sorts[sort].forms;
        let mut fitting = forms
            .iter()
            .filter(|form| grammar.can_write(form, tree) && !form.is_group(sort))
            .peekable();
        let first = *fitting.peek()?;
        if (first.level() < loosest || self.variety.adds_parentheses())
            && let Some(group) = forms.iter().find(|form| form.is_group(sort))
        {
            self.parentheses += 1;
            self.deepest_parentheses = self.deepest_parentheses.max(self.parentheses);
            self.form(group, sort, tree)?;
            self.parentheses -= 1;
            return Some(());
        }
        // With no parentheses of its own, a sort may have them by way of a tighter one.
        let mut fitting = fitting.filter(|form| form.level() >= loosest).peekable();
        let first = *fitting.peek()?;
        let second = self.variety.skips_form().then(|| fitting.clone().nth(1)).flatten();
        let chosen = second.filter(|form| {
            form.open == 0
                && (grammar.tighter_sort(form, sort).is_none() || self.variety.adds_parentheses())
        });
        if !tree.children().is_empty() {
            return deeper(|| self.form(chosen.unwrap_or(first), sort, tree));
        }
        // Only trying shows whether a token's pattern takes a value.
        let (length, gap) = (self.lexemes.len(), self.gap);
        chosen.into_iter().chain(fitting).find_map(|form| {
            self.lexemes.truncate(length);
            self.gap = gap;
            self.form(form, sort, tree)
        })
    }

    fn form(&mut self, form: &Form, sort: NonterminalId, tree: &Tree) -> Option<()> {
        let mut trees =
            if form.head.is_some() { tree.children() } else { std::slice::from_ref(tree) }.iter();
        for (index, item) in form.items.iter().enumerate() {
            self.gap = self.gap.max(item.gap);
            if !self.grammar.gives_tree(item.symbol) {
                self.punctuation(item, 0);
                continue;
            }
            let is_block = index > 0 && item.gap == Gap::Line;
            self.indent += usize::from(is_block);
            match (item.count, trees.next()?) {
                (Count::One, tree) => self.symbol(item.symbol, tree, form.level_at(index, sort))?,
                (Count::AtLeastOne, Tree::List(elements)) if elements.is_empty() => return None,
                (Count::Optional, Tree::List(elements)) if elements.len() > 1 => return None,
                (_, Tree::List(elements)) => self.elements(item, elements)?,
                _ => return None,
            }
            self.indent -= usize::from(is_block);
        }
        self.gap = self.gap.max(form.last_gap);
        Some(())
    }

    fn elements(&mut self, item: &Item, elements: &[Tree]) -> Option<()> {
        for (index, element) in elements.iter().enumerate() {
            if let Some(separator) = item.separator.filter(|_| index > 0) {
                let separator = self.grammar.terminals[separator].text.as_str();
                // A comma clings to what it follows. A word or an operator would run into it.
                self.gap = if separator.starts_with([',', ';']) { Gap::Tight } else { Gap::Space };
                self.push(separator.into());
            }
            self.gap = self.gap.max(if item.separator.is_some() || item.gap != Gap::Tight {
                item.gap
            } else {
                Gap::Space
            });
            self.symbol(item.symbol, element, 0)?;
        }
        Some(())
    }

    fn symbol(&mut self, symbol: Symbol, tree: &Tree, loosest: u8) -> Option<()> {
        match symbol {
            Symbol::Sort(sort) => self.sort(sort, tree, loosest),
            Symbol::Token(token) => {
                self.grammar.tokens[token].spell(tree).map(|spelling| self.push(spelling.into()))
            }
            Symbol::Terminal(_) | Symbol::Ahead(_) => None,
        }
    }

    /// A sort of punctuation is written as its first form.
    fn punctuation(&mut self, item: &Item, depth: usize) {
        let grammar = self.grammar;
        match item.symbol {
            _ if item.count == Count::Any
                || (item.count == Count::Optional && self.variety.skips_form()) => {}
            Symbol::Terminal(terminal) => {
                self.push(grammar.terminals[terminal].text.as_str().into())
            }
            Symbol::Sort(sort) if depth < grammar.sorts.len() => {
                let form = &grammar.sorts[sort].forms[0];
                for item in &form.items {
                    self.gap = self.gap.max(item.gap);
                    self.punctuation(item, depth + 1);
                }
                self.gap = self.gap.max(form.last_gap);
            }
            _ => {}
        }
    }
}
