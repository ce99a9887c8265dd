//! Parses by recursive descent with precedence climbing. Of the forms that match, the longest wins.
//!
//! The next byte rules out most forms. Where several remain, what is read inside them is
//! remembered, so a `(` that may open either of two sorts does not cost time twice.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::error::{Cause, SyntaxError};
use super::grammar::{Form, Grammar, Item, Symbol};
use super::token::Refusal;
use crate::core::limits::{NESTING, PROGRAM_BYTES, deeper};
use crate::core::{ATOM, Count, Gap, NonterminalId, TerminalId, Tree};

/// The points at which a faulty parser may depart from its grammar. The reference has none.
pub trait Deviation {
    /// Whether a terminal that stands at these bytes is taken.
    fn takes_terminal(&self, terminal: TerminalId, bytes: Range<usize>) -> bool;
    /// Whether a form goes on to this item, when it has read up to `after`.
    fn takes_item(&self, form: &Form, item: usize, after: usize) -> bool;
    /// What a token that stands for `value` is read as, unless it is rejected.
    fn token_value(&self, spelling: &str, value: Tree) -> Option<Tree>;
    /// Whether `(` is taken to open this sort's own parentheses, with nothing else tried.
    fn commits_to_group(&self, sort: NonterminalId) -> bool;
    /// Whether this sort's own parentheses may stand around others.
    fn nests_groups(&self, sort: NonterminalId) -> bool;
    /// Whether what follows a whole program, from `at` on, goes unread.
    fn ignores_rest(&self, at: usize) -> bool;
}

/// A program, and the open points that its forms depend on.
pub(crate) struct Parsed {
    pub tree: Tree,
    pub open: u64,
    /// How deeply the parentheses that only group are nested.
    pub groups: u8,
}

#[derive(Clone)]
struct Phrase {
    /// Punctuation has none.
    tree: Option<Tree>,
    end: usize,
    level: u8,
    open: u64,
    groups: u8,
}

/// A sort, where it begins, its loosest level, and whether a looser prefix form may stand there.
type Request = (NonterminalId, usize, u8, bool);

struct Parser<'a> {
    grammar: &'a Grammar,
    deviation: Option<&'a dyn Deviation>,
    text: &'a str,
    remembered: FxHashMap<Request, Option<Phrase>>,
    /// How many enclosing choices have more than one form to try.
    open_choices: usize,
    depth: usize,
    is_too_deep: bool,
    inside: Option<(NonterminalId, usize)>,
    farthest: SyntaxError,
}

impl Grammar {
    /// Reads a program.
    pub fn parse(&self, text: &str) -> Result<Tree, SyntaxError> {
        self.parse_marked(text).map(|parsed| parsed.tree)
    }

    /// Reads a program as a faulty parser would.
    pub fn parse_deviating(&self, text: &str, deviation: &dyn Deviation) -> Option<Tree> {
        self.read(text, Some(deviation)).ok().map(|parsed| parsed.tree)
    }

    /// How deeply a program nests the parentheses that only group.
    pub fn group_depth(&self, text: &str) -> u8 {
        let has_groups = self.grouped_sort().is_some();
        has_groups.then(|| self.parse_marked(text).ok()).flatten().map_or(0, |parsed| parsed.groups)
    }

    /// The first sort that has such parentheses.
    pub fn grouped_sort(&self) -> Option<&str> {
        let mut sorts = NonterminalId::enumerate(&self.sorts);
        let grouped = sorts.find(|(own, sort)| sort.forms.iter().any(|form| form.is_group(*own)));
        grouped.map(|(_, sort)| sort.name.as_str())
    }

    pub(crate) fn parse_marked(&self, text: &str) -> Result<Parsed, SyntaxError> {
        self.read(text, None)
    }

    fn read(&self, text: &str, deviation: Option<&dyn Deviation>) -> Result<Parsed, SyntaxError> {
        if text.len() > PROGRAM_BYTES {
            return Err(SyntaxError::over_limit(0, Refusal::TooLong));
        }
        let cause = Cause::Expected(Vec::new());
        let farthest = SyntaxError { offset: 0, is_over_limit: false, inside: None, cause };
        let remembered = FxHashMap::default();
        let mut parser = Parser {
            grammar: self,
            deviation,
            text,
            remembered,
            open_choices: 0,
            depth: 0,
            is_too_deep: false,
            inside: None,
            farthest,
        };
        let phrase = parser.sort(NonterminalId::at(0), 0, 0, true);
        match phrase {
            Some(Phrase { tree: Some(tree), end, open, groups, .. }) if !parser.is_too_deep => {
                let end = self.skip_blanks(text, end);
                if end == text.len() || deviation.is_some_and(|it| it.ignores_rest(end)) {
                    return Ok(Parsed { tree, open, groups });
                }
                parser.reach(end);
            }
            _ => {}
        }
        Err(parser.farthest)
    }
}

impl Parser<'_> {
    /// Whether `at` is as far as reading has come.
    fn reach(&mut self, at: usize) -> bool {
        if at > self.farthest.offset && !self.is_too_deep {
            (self.farthest.offset, self.farthest.inside) = (at, self.inside);
            match &mut self.farthest.cause {
                Cause::Expected(symbols) => symbols.clear(),
                other => *other = Cause::Expected(Vec::new()),
            }
        }
        at == self.farthest.offset && !self.is_too_deep
    }

    fn expect<T>(&mut self, at: usize, symbol: Symbol) -> Option<T> {
        if self.reach(at)
            && let Cause::Expected(symbols) = &mut self.farthest.cause
            && !symbols.contains(&symbol)
        {
            symbols.push(symbol);
        }
        None
    }

    fn refuse<T>(&mut self, at: usize, cause: Refusal) -> Option<T> {
        if self.reach(at) {
            self.farthest.cause = Cause::Refused(cause);
        }
        None
    }

    fn can_begin(&self, form: &Form, at: usize) -> bool {
        form.can_be_empty
            || self.text.as_bytes().get(at).is_some_and(|&byte| form.first.contains(byte))
    }

    fn sort(
        &mut self,
        sort: NonterminalId,
        after: usize,
        loosest: u8,
        is_lenient: bool,
    ) -> Option<Phrase> {
        let at = self.grammar.skip_blanks(self.text, after);
        let definition = &self.grammar.sorts[sort];
        if !definition.can_be_empty
            && !self.text.as_bytes().get(at).is_some_and(|&byte| definition.first.contains(byte))
        {
            return self.expect(at, Symbol::Sort(sort));
        }
        let request = (sort, after, loosest, is_lenient);
        if let Some(known) = self.remembered.get(&request) {
            return known.clone();
        }
        if self.is_too_deep || self.depth >= NESTING {
            if !std::mem::replace(&mut self.is_too_deep, true) {
                self.farthest = SyntaxError::over_limit(at, Refusal::TooDeep);
            }
            return None;
        }
        self.depth += 1;
        let phrase = deeper(|| self.climb(request, at));
        self.depth -= 1;
        if phrase.is_none() || self.open_choices > 0 {
            self.remembered.insert(request, phrase.clone());
        } else if self.depth <= 1 && self.remembered.len() > 1 << 12 {
            self.remembered = FxHashMap::default();
        }
        phrase
    }

    fn climb(&mut self, (sort, after, loosest, is_lenient): Request, at: usize) -> Option<Phrase> {
        let may_open = |form: &Form| !form.is_infix && (is_lenient || form.level() >= loosest);
        let said_before = match &self.farthest.cause {
            Cause::Expected(symbols) if self.farthest.offset == at => symbols.len(),
            _ => 0,
        };
        let Some(mut left) = self.longest(sort, after, at, None, may_open) else {
            // Name the sort, not each form of it.
            if let (true, Cause::Expected(symbols)) =
                (self.farthest.offset == at, &mut self.farthest.cause)
            {
                symbols.truncate(said_before);
            }
            return self.expect(at, Symbol::Sort(sort));
        };
        // An operator that groups to neither side cannot follow itself, but any can follow a prefix form.
        left.level = ATOM;
        while self.grammar.sorts[sort].forms.iter().any(|form| form.is_infix) {
            let continues = |form: &Form| {
                form.is_infix && form.level() >= loosest && left.level >= form.level_at(0, sort)
            };
            match self.longest(
                sort,
                left.end,
                self.grammar.skip_blanks(self.text, left.end),
                Some(&left),
                continues,
            ) {
                Some(longer) => left = longer,
                None => break,
            }
        }
        Some(left)
    }

    fn longest(
        &mut self,
        sort: NonterminalId,
        after: usize,
        at: usize,
        left: Option<&Phrase>,
        is_allowed: impl Fn(&Form) -> bool,
    ) -> Option<Phrase> {
        let forms = &self.grammar.sorts[sort].forms;
        let commits = self.deviation.is_some_and(|it| it.commits_to_group(sort));
        let has_group = commits
            && left.is_none()
            && forms.iter().any(|form| form.is_group(sort) && self.can_begin(form, at));
        let next = |parser: &Self, from: usize| {
            let is_candidate = |form: &Form| {
                parser.can_begin(form, at)
                    && is_allowed(form)
                    && (!has_group || form.is_group(sort))
            };
            (from..forms.len()).find(|&index| is_candidate(&forms[index]))
        };
        let mut best: Option<Phrase> = None;
        let mut candidate = next(self, 0);
        while let Some(index) = candidate {
            candidate = next(self, index + 1);
            let outer = self.inside.replace((sort, index));
            self.open_choices += usize::from(candidate.is_some());
            let phrase = self.form(&forms[index], sort, after, left);
            self.open_choices -= usize::from(candidate.is_some());
            self.inside = outer;
            if phrase.as_ref().map(|phrase| phrase.end) > best.as_ref().map(|best| best.end) {
                best = phrase;
            }
        }
        best
    }

    fn form(
        &mut self,
        form: &Form,
        sort: NonterminalId,
        after: usize,
        left: Option<&Phrase>,
    ) -> Option<Phrase> {
        let mut read = Phrase {
            tree: None,
            end: after,
            level: form.level(),
            open: form.open | left.map_or(0, |left| left.open),
            groups: left.map_or(0, |left| left.groups),
        };
        let mut trees = Vec::new();
        for (index, item) in form.items.iter().enumerate().skip(usize::from(form.is_infix)) {
            if self.deviation.is_some_and(|it| !it.takes_item(form, index, read.end)) {
                return None;
            }
            // Only a terminal before it shows that a prefix form is an operand, and not what comes next.
            let is_lenient = index == 0 || !self.grammar.gives_tree(form.items[index - 1].symbol);
            let tree = match item.count {
                Count::One => self.symbol(
                    item.symbol,
                    item.gap,
                    form.level_at(index, sort),
                    is_lenient,
                    &mut read,
                )?,
                _ => self.repeated(item, &mut read)?,
            };
            match form.head {
                Some(_) => trees.extend(tree),
                None => read.tree = read.tree.or(tree),
            }
        }
        if let Some(head) = form.head {
            trees.splice(0..0, left.and_then(|left| left.tree.clone()));
            read.tree = Some(Tree::Node(head, trees.into()));
        } else if form.is_group(sort) {
            if read.groups > 0 && self.deviation.is_some_and(|it| !it.nests_groups(sort)) {
                return None;
            }
            read.groups = read.groups.saturating_add(1);
        }
        Some(read)
    }

    fn repeated(&mut self, item: &Item, read: &mut Phrase) -> Option<Option<Tree>> {
        let (mut trees, mut count) = (Vec::new(), 0);
        while count == 0 || item.count != Count::Optional {
            let before = read.end;
            let separator = item.separator.filter(|_| count > 0).map(Symbol::Terminal);
            let separated = separator.is_none_or(|separator| {
                self.symbol(separator, Gap::Space, 0, true, read).is_some()
            });
            let Some(tree) = separated
                .then(|| self.symbol(item.symbol, item.gap, 0, true, read))
                .flatten()
                .filter(|_| read.end > before)
            else {
                read.end = before;
                break;
            };
            trees.extend(tree);
            count += 1;
        }
        (count > 0 || item.count != Count::AtLeastOne)
            .then(|| self.grammar.gives_tree(item.symbol).then(|| Tree::List(trees.into())))
    }

    /// Reads one symbol on from `read`, which it advances if it succeeds.
    fn symbol(
        &mut self,
        symbol: Symbol,
        gap: Gap,
        loosest: u8,
        is_lenient: bool,
        read: &mut Phrase,
    ) -> Option<Option<Tree>> {
        let (grammar, text) = (self.grammar, self.text);
        let at = grammar.skip_blanks(text, read.end);
        if gap == Gap::Glued && at > read.end {
            return None;
        }
        let (end, tree) = match symbol {
            Symbol::Sort(sort) => {
                let phrase = self.sort(sort, read.end, loosest, is_lenient)?;
                (read.end, read.open) = (phrase.end, read.open | phrase.open);
                read.groups = read.groups.max(phrase.groups);
                return Some(phrase.tree);
            }
            Symbol::Ahead(terminal) => {
                return grammar.terminal_at(text, at, terminal).map(|_| None);
            }
            Symbol::Terminal(terminal) => match grammar.terminal_at(text, at, terminal) {
                Some(end)
                    if self.deviation.is_none_or(|it| it.takes_terminal(terminal, at..end)) =>
                {
                    (end, None)
                }
                _ => return self.expect(at, symbol),
            },
            Symbol::Token(token) => {
                let Some(end) = grammar.token_at(text, at, token) else {
                    return self.expect(at, symbol);
                };
                match grammar.tokens[token].read(&text[at..end], grammar.integers) {
                    Ok(tree) => match self.deviation {
                        Some(it) => (end, Some(it.token_value(&text[at..end], tree)?)),
                        None => (end, Some(tree)),
                    },
                    Err(cause) => return self.refuse(at, cause),
                }
            }
        };
        if grammar.spaces_required && gap != Gap::Glued && at == read.end && at > 0 {
            return self.refuse(at, Refusal::NoSpace);
        }
        read.end = end;
        Some(tree)
    }
}
