//! Parses by recursive descent with precedence climbing. Of the forms that match, the longest wins.
//!
//! The next byte rules out most forms. Where several remain, what is read inside them is
//! remembered, so a `(` that may open either of two sorts does not cost time twice.

use rustc_hash::FxHashMap;

use super::{Form, Grammar, Item, Quirk, Symbol};
use crate::diagnostic::{Diagnostic, Place, describe_found, look_alike};
use crate::limits::{NESTING, PROGRAM_BYTES, deeper};
use crate::notation::form::{ATOM, Count, Gap};
use crate::tree::Tree;

/// Why a text is not a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The byte at which reading could not go on.
    pub offset: usize,
    /// Whether the text passed a limit, and might be a program otherwise.
    pub is_over_limit: bool,
    /// The production that was being read there.
    pub(crate) inside: Option<(usize, usize)>,
    cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause {
    Expected(Vec<Symbol>),
    Other(&'static str),
}

impl SyntaxError {
    pub(super) fn at(offset: usize, cause: &'static str) -> Self {
        SyntaxError { offset, is_over_limit: false, inside: None, cause: Cause::Other(cause) }
    }

    /// The message and its place.
    pub fn diagnostic(&self, grammar: &Grammar, file: &str, text: &str) -> Diagnostic {
        let mut place = Place::new(file, text, self.offset, 1);
        let rest = text.get(self.offset..).unwrap_or_default();
        // A pasted character is the likely cause even when reading stops at the start of its word.
        let pasted = rest
            .char_indices()
            .take_while(|(_, c)| !c.is_ascii_whitespace())
            .find_map(|(at, c)| Some((at, look_alike(c)?)));
        let message = match (&self.cause, pasted) {
            (Cause::Other(cause), _) => (*cause).to_owned(),
            (_, Some((at, pasted))) => {
                place = Place::new(file, text, self.offset + at, 1);
                format!("found {pasted}")
            }
            (Cause::Expected(symbols), None) => {
                let mut names: Vec<String> =
                    symbols.iter().map(|&symbol| grammar.describe(symbol)).collect();
                if names.len() > 8 {
                    names.truncate(7);
                    names.push("another operator".to_owned());
                }
                let last = names.pop().unwrap_or_else(|| "the end of the text".to_owned());
                let expected =
                    if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) };
                format!("expected {expected}, found {}", describe_found(rest))
            }
        };
        Diagnostic { message, place: Some(place) }
    }

    /// The name of the production that was being read.
    pub fn production<'a>(&self, grammar: &'a Grammar) -> &'a str {
        self.inside
            .map_or(grammar.program_sort(), |(sort, form)| &grammar.sorts[sort].forms[form].name)
    }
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
type Request = (usize, usize, u8, bool);

struct Parser<'a> {
    grammar: &'a Grammar,
    text: &'a str,
    remembered: FxHashMap<Request, Option<Phrase>>,
    /// How many enclosing choices have more than one form to try.
    open_choices: usize,
    depth: usize,
    is_too_deep: bool,
    inside: Option<(usize, usize)>,
    farthest: SyntaxError,
}

impl Grammar {
    /// Reads a program.
    pub fn parse(&self, text: &str) -> Result<Tree, SyntaxError> {
        self.parse_marked(text).map(|parsed| parsed.tree)
    }

    /// How deeply a program nests the parentheses that only group.
    pub fn group_depth(&self, text: &str) -> u8 {
        let has_groups = self.grouped_sort().is_some();
        has_groups.then(|| self.parse_marked(text).ok()).flatten().map_or(0, |parsed| parsed.groups)
    }

    /// The first sort that has such parentheses.
    pub fn grouped_sort(&self) -> Option<&str> {
        let mut sorts = self.sorts.iter().enumerate();
        let grouped = sorts.find(|(own, sort)| sort.forms.iter().any(|form| form.is_group(*own)));
        grouped.map(|(_, sort)| sort.name.as_str())
    }

    pub(crate) fn parse_marked(&self, text: &str) -> Result<Parsed, SyntaxError> {
        if text.len() > PROGRAM_BYTES {
            return Err(SyntaxError {
                is_over_limit: true,
                ..SyntaxError::at(0, "the program is over the limit of 16 MiB")
            });
        }
        let farthest = SyntaxError { cause: Cause::Expected(Vec::new()), ..SyntaxError::at(0, "") };
        let remembered = FxHashMap::default();
        let mut parser = Parser {
            grammar: self,
            text,
            remembered,
            open_choices: 0,
            depth: 0,
            is_too_deep: false,
            inside: None,
            farthest,
        };
        let phrase = parser.sort(0, 0, 0, true);
        match phrase {
            Some(Phrase { tree: Some(tree), end, open, groups, .. }) if !parser.is_too_deep => {
                let end = self.skip_blanks(text, end);
                if end == text.len() || self.quirks_ignore(text, end) {
                    return Ok(Parsed { tree: self.apply_quirks(text, tree)?, open, groups });
                }
                parser.reach(end);
            }
            _ => {}
        }
        Err(parser.farthest)
    }

    fn describe(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Terminal(terminal) | Symbol::Ahead(terminal) => {
                format!("`{}`", self.terminals[terminal].text)
            }
            Symbol::Token(token) => format!("<{}>", self.tokens[token].name),
            Symbol::Sort(sort) => format!("<{}>", self.sorts[sort].name),
        }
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

    fn refuse<T>(&mut self, at: usize, cause: &'static str) -> Option<T> {
        if self.reach(at) {
            self.farthest.cause = Cause::Other(cause);
        }
        None
    }

    fn can_begin(&self, form: &Form, at: usize) -> bool {
        form.can_be_empty
            || self.text.as_bytes().get(at).is_some_and(|&byte| form.first.contains(byte))
    }

    fn sort(&mut self, sort: usize, after: usize, loosest: u8, is_lenient: bool) -> Option<Phrase> {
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
                self.farthest = SyntaxError {
                    is_over_limit: true,
                    ..SyntaxError::at(at, "phrases nest deeper than the limit of 50,000")
                };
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
        sort: usize,
        after: usize,
        at: usize,
        left: Option<&Phrase>,
        is_allowed: impl Fn(&Form) -> bool,
    ) -> Option<Phrase> {
        let forms = &self.grammar.sorts[sort].forms;
        let commits = self.grammar.quirks.contains(&Quirk::CommitsToGroup(sort));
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
        sort: usize,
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
            if !self.grammar.quirks_allow_item(self.text, form, index, read.end) {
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
            if read.groups > 0 && self.grammar.quirks.contains(&Quirk::RejectsNestedGroups(sort)) {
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
                Some(end) if grammar.quirks_allow_terminal(text, terminal, at..end) => (end, None),
                _ => return self.expect(at, symbol),
            },
            Symbol::Token(token) => {
                let Some(end) = grammar.token_at(text, at, token) else {
                    return self.expect(at, symbol);
                };
                match grammar.tokens[token].read(&text[at..end], grammar.integers) {
                    Ok(tree) => (end, Some(grammar.misread(&text[at..end], tree)?)),
                    Err(cause) => return self.refuse(at, cause),
                }
            }
        };
        if grammar.spaces_required && gap != Gap::Glued && at == read.end && at > 0 {
            return self.refuse(at, "whitespace must come between two words");
        }
        read.end = end;
        Some(tree)
    }
}
