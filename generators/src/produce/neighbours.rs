//! The texts that are one edit away from a program. An edit keeps the spelling of all that it leaves.

use std::ops::Range;

use rulebench_semantics::syntax::{Form, Grammar, Phrase, Slot, Symbol};
use rustc_hash::FxHashSet;

use super::generator::Generator;
use super::random::Random;
use super::sample::{Sample, Sampler};
use super::stock::Stock;

/// What an edit does, the slightest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// Adds or takes away whitespace, parentheses or a leading zero. The tree is mostly the same.
    Spelling,
    /// Puts another token of its class in a token's place, or in all its places.
    Token,
    /// Puts another constructor over the same parts.
    Operator,
    /// Exchanges two parts.
    Order,
    /// Takes a part away.
    Removal,
    /// Puts another phrase in a phrase's place.
    Phrase,
    /// Adds to a sequence.
    Insertion,
}

/// A text that one edit makes. It may be no program.
#[derive(Clone, Debug)]
pub struct Neighbour {
    /// The whole new text.
    pub text: String,
    /// What the edit does.
    pub change: Change,
    /// The phrase of the old text that it was made in, if it was made in one.
    pub phrase: Option<usize>,
}

/// A sample, taken apart for editing.
pub struct Written<'a> {
    generator: &'a Generator<'a>,
    grammar: &'a Grammar,
    pub(super) text: &'a str,
    plain: Option<String>,
    /// Its phrases, parents first. An ill-formed text has none.
    pub phrases: Vec<Phrase>,
}

impl<'a> Written<'a> {
    /// Finds its phrases.
    pub fn new(generator: &'a Generator<'a>, sample: &'a Sample) -> Self {
        let (grammar, text, program) =
            (generator.grammar, &sample.text, sample.run.program.as_ref());
        let phrases = program.map(|it| grammar.phrases(text, it)).unwrap_or_default();
        Written {
            generator,
            grammar,
            text,
            plain: program.and_then(|it| grammar.print(it)),
            phrases,
        }
    }

    /// Whether it is written as the printer would write it.
    pub fn is_plain(&self) -> bool {
        self.plain.as_deref() == Some(self.text)
    }

    /// The sample of an edited text, if that may be sent. What was plain stays so, unless it is respelt.
    pub fn admit(&self, sampler: &mut Sampler<'_>, text: String, change: Change) -> Option<Sample> {
        let hints = self.generator.hints;
        if !hints.tests_syntax || (self.is_plain() && change != Change::Spelling) {
            return sampler.admit_tree(&self.grammar.parse(&text).ok()?);
        }
        let is_shallow = usize::from(self.grammar.group_depth(&text)) <= hints.max_parentheses;
        let sample = is_shallow.then(|| sampler.admit(text))??;
        (sample.run.program.is_some() || self.plain.is_none()).then_some(sample)
    }

    /// Every edit that needs no new phrase, and then those that bring in each of the first `fillers`.
    pub fn neighbours(&self, stock: &Stock, fillers: usize) -> Vec<Neighbour> {
        let mut found = Vec::new();
        let mut add = |change, phrase, texts: Vec<String>| {
            found.extend(texts.into_iter().map(|text| Neighbour { text, change, phrase }));
        };
        add(Change::Spelling, None, self.layouts());
        if self.plain.is_none() {
            add(Change::Removal, None, self.with_a_token_mended());
        }
        for index in 0..self.phrases.len() {
            add(Change::Spelling, Some(index), self.regrouped(index));
            add(Change::Removal, Some(index), self.reduced(index));
            add(Change::Operator, Some(index), self.with_other_operators(index));
            add(Change::Order, Some(index), self.reordered(index));
        }
        for rank in 0..fillers {
            for (index, phrase) in self.phrases.iter().enumerate() {
                let is_token = self.phrases[index..]
                    .iter()
                    .any(|it| matches!(it.slot, Slot::Token(_)) && it.bytes == phrase.bytes);
                let Some(filler) = stock.fillers(&phrase.slot).get(rank) else { continue };
                let text = self.with(phrase.bytes.clone(), filler);
                match phrase.slot {
                    Slot::Token(_) => {
                        add(Change::Token, Some(index), vec![text, self.renamed(phrase, filler)])
                    }
                    // The token inside gives that one.
                    _ if is_token && self.is_inner_filler(stock, index, filler) => {}
                    _ => add(Change::Phrase, Some(index), vec![text]),
                }
                if let Slot::List(element, ..) = &phrase.slot
                    && let Some(element) = stock.fillers(element).get(rank)
                {
                    add(Change::Insertion, Some(index), self.lengthened(index, element));
                }
            }
        }
        let mut texts = FxHashSet::from_iter([self.text.to_owned()]);
        found.retain(|neighbour| texts.insert(neighbour.text.clone()));
        found
    }

    /// One edit at random, which may bring in any phrase of the stock.
    pub fn any_neighbour(&self, stock: &Stock, random: &mut Random) -> Option<Neighbour> {
        let index = random.below(self.phrases.len());
        let phrase = self.phrases.get(index)?;
        let fillers = stock.fillers(&phrase.slot);
        let bound = if random.percent(60) { fillers.len().min(40) } else { fillers.len() };
        let filler = fillers.get(random.below(bound))?;
        let (change, texts) = match (random.below(10), &phrase.slot) {
            (0..2, _) => (Change::Spelling, self.regrouped(index)),
            (2, _) => (Change::Spelling, self.layouts()),
            (3, _) => (Change::Operator, self.with_other_operators(index)),
            (_, Slot::List(..)) => (Change::Insertion, self.lengthened(index, filler)),
            _ => (Change::Phrase, vec![self.with(phrase.bytes.clone(), filler)]),
        };
        Some(Neighbour { text: random.pick(&texts)?.clone(), change, phrase: Some(index) })
    }

    fn with(&self, bytes: Range<usize>, new: &str) -> String {
        self.with_each(&[(bytes, new)])
    }

    /// The text with others in place of some stretches, which are in order. Words do not run together.
    pub fn with_each(&self, edits: &[(Range<usize>, &str)]) -> String {
        let mut kept_until = edits.iter().map(|(bytes, _)| bytes.start).chain([self.text.len()]);
        let mut text = self.text[..kept_until.next().unwrap_or(0)].to_owned();
        let parts = edits.iter().zip(kept_until);
        for part in parts.flat_map(|((bytes, new), end)| [*new, &self.text[bytes.end..end]]) {
            let is_wordy = |c: char| c.is_alphanumeric() || c == '_';
            let is_touching =
                !text.ends_with(char::is_whitespace) && !part.starts_with(char::is_whitespace);
            let needs_space =
                self.grammar.requires_spaces() && !text.is_empty() && !part.is_empty();
            if (text.ends_with(is_wordy) && part.starts_with(is_wordy))
                || (is_touching && needs_space)
            {
                text.push(' ');
            }
            text.push_str(part);
        }
        text
    }

    /// The text with `new` wherever this token is.
    fn renamed(&self, token: &Phrase, new: &str) -> String {
        let is_same = |it: &&Phrase| {
            it.slot == token.slot && self.text[it.bytes.clone()] == self.text[token.bytes.clone()]
        };
        self.with_each(
            &self
                .phrases
                .iter()
                .filter(is_same)
                .map(|it| (it.bytes.clone(), new))
                .collect::<Vec<_>>(),
        )
    }

    fn is_inner_filler(&self, stock: &Stock, index: usize, filler: &String) -> bool {
        let mut inner = self.phrases[index..].iter().filter(|it| matches!(it.slot, Slot::Token(_)));
        inner.next().is_some_and(|token| stock.fillers(&token.slot).contains(filler))
    }

    pub(super) fn parts(&self, index: usize) -> Vec<Range<usize>> {
        let parts = self.phrases.iter().filter(|it| it.parent == Some(index));
        parts.map(|it| it.bytes.clone()).collect()
    }

    /// The plain text, and each gap closed or made one space.
    fn layouts(&self) -> Vec<String> {
        let tokens = self.grammar.split(self.text);
        let ends = [0].into_iter().chain(tokens.iter().map(|token| token.end));
        let starts = tokens.iter().map(|token| token.start).chain([self.text.len()]);
        let gaps = ends.zip(starts).filter(|_| self.generator.hints.tests_syntax);
        let respaced =
            gaps.flat_map(|(end, start)| [" ", ""].map(|gap| self.with(end..start, gap)));
        self.plain.iter().cloned().chain(respaced).collect()
    }

    /// An ill-formed text with one token less, or with a terminal more.
    fn with_a_token_mended(&self) -> Vec<String> {
        let tokens = self.grammar.split(self.text);
        let next = tokens.iter().skip(1).map(|token| token.start).chain([self.text.len()]);
        let mut texts: Vec<String> = tokens
            .iter()
            .zip(next)
            .map(|(token, next)| self.with(token.start..next, "").trim_end().to_owned())
            .collect();
        for token in &tokens {
            let added = |terminal| self.with(token.end..token.end, &format!(" {terminal}"));
            texts.extend(
                self.grammar.terminals().map(added).filter(|it| self.grammar.parse(it).is_ok()),
            );
        }
        texts
    }

    /// The phrase in its sort's parentheses, or out of them.
    fn regrouped(&self, index: usize) -> Vec<String> {
        let Phrase { slot: Slot::Sort(sort), bytes, .. } = &self.phrases[index] else {
            return Vec::new();
        };
        let own = self.grammar.form_of(&self.phrases[index]).filter(|form| form.is_group(*sort));
        let bare =
            own.and_then(|_| self.parts(index).pop()).map(|inner| self.text[inner].to_owned());
        let groups = self.grammar.sorts[*sort].forms.iter().filter(|form| form.is_group(*sort));
        let grouped =
            groups.take(1).filter_map(|form| self.spelt(form, std::slice::from_ref(bytes), ""));
        bare.into_iter().chain(grouped).map(|new| self.with(bytes.clone(), &new)).collect()
    }

    /// A form over these parts, unless it has punctuation that is more than a terminal.
    fn spelt(&self, form: &Form, parts: &[Range<usize>], between: &str) -> Option<String> {
        let mut parts = parts.iter();
        let words = form.items.iter().map(|item| match item.symbol {
            Symbol::Terminal(terminal) => Some(self.grammar.spelling(terminal)),
            _ => Some(&self.text[parts.next()?.clone()]),
        });
        let between = if self.grammar.requires_spaces() { " " } else { between };
        Some(words.collect::<Option<Vec<_>>>()?.join(between))
    }

    /// The phrase replaced by each one of its kind inside it, or left out of its sequence.
    fn reduced(&self, index: usize) -> Vec<String> {
        let Phrase { slot, bytes, parent, place, .. } = &self.phrases[index];
        let inside = self.phrases[index + 1..].iter().take_while(|it| it.bytes.start < bytes.end);
        let hoisted = inside.filter(|it| it.slot == *slot).map(|it| &self.text[it.bytes.clone()]);
        let mut texts: Vec<String> = hoisted.map(|new| self.with(bytes.clone(), new)).collect();
        if let Some(list) = parent.filter(|&it| matches!(self.phrases[it].slot, Slot::List(..))) {
            let elements = self.parts(list);
            texts.insert(
                0,
                self.with(
                    match (elements.get(place + 1), place.checked_sub(1)) {
                        (Some(next), _) => bytes.start..next.start,
                        (None, Some(previous)) => elements[previous].end..bytes.end,
                        (None, None) => bytes.clone(),
                    },
                    "",
                ),
            );
        }
        texts
    }

    fn with_other_operators(&self, index: usize) -> Vec<String> {
        let phrase = &self.phrases[index];
        let (Slot::Sort(sort), Some(own)) =
            (&phrase.slot, self.grammar.form_of(phrase).and_then(|it| it.head))
        else {
            return Vec::new();
        };
        let slots = |head| self.grammar.fields(head).iter().map(|field| &field.slot);
        let forms = self.grammar.sorts[*sort].forms.iter();
        let alike = forms
            .filter(|form| form.head.is_some_and(|head| head != own && slots(head).eq(slots(own))));
        let spelt = alike.filter_map(|form| self.spelt(form, &self.parts(index), " "));
        spelt.map(|new| self.with(phrase.bytes.clone(), &new)).collect()
    }

    fn reordered(&self, index: usize) -> Vec<String> {
        let exchanged = |pair: &[Range<usize>]| {
            let [first, second, between] =
                [pair[0].clone(), pair[1].clone(), pair[0].end..pair[1].start]
                    .map(|it| &self.text[it]);
            self.with(pair[0].start..pair[1].end, &[second, between, first].concat())
        };
        self.parts(index).windows(2).map(exchanged).collect()
    }

    /// The sequence with `new` at each place in it.
    fn lengthened(&self, index: usize, new: &str) -> Vec<String> {
        let (list, elements) = (&self.phrases[index], self.parts(index));
        let separator = list.separator.map_or("", |it| self.grammar.spelling(it));
        let before = |element: &Range<usize>| {
            self.with(element.start..element.start, &format!("{new}{separator} "))
        };
        let separator = if elements.is_empty() { "" } else { separator };
        let last = self.with(list.bytes.end..list.bytes.end, &format!("{separator} {new}"));
        [last].into_iter().chain(elements.iter().map(before)).collect()
    }
}
