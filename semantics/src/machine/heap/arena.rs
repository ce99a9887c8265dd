//! The arena that a run's terms live in.

use std::borrow::Cow;
use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::free_names::FreeNames;
use super::term::Term;
use crate::core::Head;
use crate::core::limits::{Exhausted, Limits};

/// Gives each distinct string a number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interner {
    texts: Vec<Arc<str>>,
    numbers: FxHashMap<Arc<str>, usize>,
}

impl Interner {
    pub(crate) fn intern(&mut self, text: &str) -> usize {
        if let Some(&number) = self.numbers.get(text) {
            return number;
        }
        let text: Arc<str> = text.into();
        self.numbers.insert(text.clone(), self.texts.len());
        self.texts.push(text);
        self.texts.len() - 1
    }
}

/// The strings, names and large integers that a language file writes. Every heap starts with them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constants {
    pub strings: Interner,
    pub names: Interner,
    integers: Vec<Arc<BigInt>>,
}

impl Constants {
    pub(crate) fn add_integer(&mut self, value: &Arc<BigInt>) {
        self.integers.extend((!self.integers.contains(value)).then(|| value.clone()));
    }

    /// Their blobs follow those of the strings.
    pub(crate) fn integer(&self, value: &Arc<BigInt>) -> Option<Term> {
        if let Some(small) = i64::try_from(&**value).ok().filter(|&it| Term::fits(it)) {
            return Some(Term::small(small));
        }
        let place = self.integers.iter().position(|known| known == value)?;
        Some(Term::new(Head::BIG, 0, self.strings.texts.len() + place))
    }

    pub(crate) fn string(&self, text: &str) -> Option<Term> {
        self.strings.numbers.get(text).map(|&index| Term::new(Head::STRING, 0, index))
    }

    pub(crate) fn name(&self, text: &str) -> Option<Term> {
        self.names.numbers.get(text).map(|&index| Term::new(Head::NAME, 0, index))
    }
}

#[derive(Clone)]
pub(super) enum Blob {
    String(Arc<str>),
    /// Every integer that fits this and no word, so that 64-bit arithmetic never asks the allocator.
    Wide(i128),
    Big(Arc<BigInt>),
}

impl Blob {
    fn of_integer(value: Arc<BigInt>) -> Blob {
        i128::try_from(&*value).map_or(Blob::Big(value), Blob::Wide)
    }

    pub(super) fn bytes(&self) -> usize {
        64 + match self {
            Blob::String(text) => text.len(),
            Blob::Wide(_) => 0,
            Blob::Big(value) => value.bits() as usize / 8,
        }
    }
}

/// Where the terms of a run are.
pub struct Heap {
    /// The first `used` hold fields. The rest are ready, so that making a term needs no call.
    pub(super) cells: Vec<Term>,
    pub(super) used: usize,
    pub(super) spare: Vec<Term>,
    pub(super) blobs: Vec<Blob>,
    pub(super) constant_blobs: usize,
    names: Interner,
    constant_names: Interner,
    name_bytes: usize,
    renamings: u64,
    pub(super) blob_bytes: usize,
    /// With this many cells in use, collect after the step.
    pub(super) threshold: usize,
    /// With this many, ask for more room at once.
    pub(super) ceiling: usize,
    allocated: u64,
    pub(super) kept_bytes: usize,
    /// How often terms have moved.
    pub collections: u64,
    pub(super) free_names: FreeNames,
    pub(crate) limits: Limits,
}

/// Small enough to stay in the processor's cache.
pub(super) const SMALLEST_THRESHOLD: usize = 1 << 14;
/// More cells than any rule makes between two checks for room.
pub(super) const HEADROOM: usize = 1 << 12;
pub(super) const CELL_BYTES: usize = size_of::<Term>();
/// Names are kept from run to run until they take this much.
const KEPT_NAME_BYTES: usize = 1 << 18;

impl Heap {
    pub(crate) fn new(constants: &Constants) -> Heap {
        let strings = constants.strings.texts.iter().cloned().map(Blob::String);
        let blobs: Vec<_> =
            strings.chain(constants.integers.iter().cloned().map(Blob::of_integer)).collect();
        Heap {
            cells: Vec::new(),
            used: 0,
            spare: Vec::new(),
            constant_blobs: blobs.len(),
            blobs,
            names: constants.names.clone(),
            constant_names: constants.names.clone(),
            name_bytes: 0,
            renamings: 0,
            blob_bytes: 0,
            threshold: SMALLEST_THRESHOLD,
            ceiling: 0,
            allocated: 0,
            kept_bytes: 0,
            collections: 0,
            free_names: FreeNames::default(),
            limits: Limits::default(),
        }
    }

    pub(crate) fn reset(&mut self, limits: Limits) {
        self.used = 0;
        self.blobs.truncate(self.constant_blobs);
        if self.name_bytes > KEPT_NAME_BYTES {
            self.names = self.constant_names.clone();
            self.name_bytes = 0;
        }
        self.free_names.clear();
        (self.blob_bytes, self.allocated, self.kept_bytes, self.ceiling) = (0, 0, 0, 0);
        self.renamings = 0;
        self.threshold = SMALLEST_THRESHOLD;
        self.limits = limits;
    }

    #[inline]
    pub(crate) fn cons(&mut self, first: Term, rest: Term) -> Term {
        self.node(Head::CONS, &[first, rest])
    }

    #[inline]
    pub(crate) fn node(&mut self, head: Head, fields: &[Term]) -> Term {
        let index = self.used;
        self.take(fields.len()).copy_from_slice(fields);
        Term::new(head, fields.len(), if fields.is_empty() { 0 } else { index })
    }

    /// Callers have made room, so this seldom needs the allocator.
    #[inline]
    fn take(&mut self, count: usize) -> &mut [Term] {
        if self.cells.len() < self.used + count {
            self.cells.resize(self.used + HEADROOM, Term::NIL);
        }
        self.used += count;
        &mut self.cells[self.used - count..self.used]
    }

    /// A term with the first `count` of these fields, unless that would need the allocator.
    #[inline(always)]
    pub(crate) fn node_in_reserve<const N: usize>(
        &mut self,
        head: Head,
        fields: [Term; N],
        count: usize,
    ) -> Option<Term> {
        let index = self.used;
        *self.cells.get_mut(index..index + N)?.first_chunk_mut()? = fields;
        self.used = index + count;
        Some(Term::new(head, count, index))
    }

    /// Has at least so many cells ready, and then some.
    pub(crate) fn reserve(&mut self, cells: usize) -> Result<(), Exhausted> {
        let wanted = (self.used + cells + HEADROOM).max(self.cells.len());
        self.cells.try_reserve_exact(wanted - self.cells.len()).map_err(|_| Exhausted::Memory)?;
        self.cells.resize(wanted, Term::NIL);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn field(&self, term: Term, index: usize) -> Term {
        self.cells[term.index() + index]
    }

    /// A term's fields.
    #[inline]
    pub fn fields(&self, term: Term) -> &[Term] {
        match term.arity() {
            0 => &[],
            arity => &self.cells[term.index()..term.index() + arity],
        }
    }

    /// A new term like this one. Its fields may be set until anything else points at it.
    #[inline]
    pub(crate) fn duplicate(&mut self, term: Term) -> Term {
        let copy = term.at(self.used);
        self.take(term.arity());
        self.cells.copy_within(term.index()..term.index() + term.arity(), copy.index());
        copy
    }

    #[inline]
    pub(crate) fn set_field(&mut self, term: Term, field: usize, value: Term) {
        self.cells[term.index() + field] = value;
    }

    /// The first `N` fields of a term that is known to have them.
    #[inline]
    pub(crate) fn first_fields<const N: usize>(&self, term: Term) -> [Term; N] {
        let fields = &self.cells[term.index()..term.index() + N];
        std::array::from_fn(|index| fields[index])
    }

    /// A list's elements. Any other term has none.
    pub fn elements(&self, mut list: Term) -> impl Iterator<Item = Term> + '_ {
        std::iter::from_fn(move || {
            let [first, rest] = list.is(Head::CONS).then(|| self.first_fields(list))?;
            list = rest;
            Some(first)
        })
    }

    pub(crate) fn list(&mut self, elements: &[Term]) -> Result<Term, Exhausted> {
        elements
            .iter()
            .rev()
            .try_fold(Term::NIL, |rest, &first| self.make_room().map(|()| self.cons(first, rest)))
    }

    pub(crate) fn append(&mut self, front: Term, back: Term) -> Result<Term, Exhausted> {
        if !front.is(Head::CONS) || back == Term::NIL {
            return Ok(if back == Term::NIL { front } else { back });
        }
        self.make_room()?;
        loop {
            if let Some(list) = self.append_in_reserve(front, back) {
                return Ok(list);
            }
            self.reserve(2 * self.elements(front).count())?;
        }
    }

    /// Copies `front`, which is not empty, in one pass: each pair points at the next, which is about to be made.
    #[inline(always)]
    pub(crate) fn append_in_reserve(&mut self, mut front: Term, back: Term) -> Option<Term> {
        let (result, cells) = (Term::new(Head::CONS, 2, self.used), self.cells.as_mut_slice());
        let mut pair = result;
        loop {
            let &[first, rest] = cells.get(front.index()..front.index() + 2)?.first_chunk()?;
            let copy = cells.get_mut(pair.index()..pair.index() + 2)?.first_chunk_mut()?;
            pair = pair.after(2);
            if !rest.is(Head::CONS) {
                (*copy, self.used) = ([first, back], pair.index());
                return Some(result);
            }
            (*copy, front) = ([first, pair], rest);
        }
    }

    pub(crate) fn name(&mut self, text: &str) -> Term {
        let known = self.names.texts.len();
        let index = self.names.intern(text);
        if index == known {
            self.name_bytes += text.len() + 96;
            self.threshold = self.threshold.saturating_sub(text.len() / CELL_BYTES);
        }
        Term::new(Head::NAME, 0, index)
    }

    /// A name like `old` that this run has not used: a prime and a number are put after it.
    pub(crate) fn unused_name(&mut self, old: Term) -> Term {
        self.renamings += 1;
        let stem =
            self.text(old).and_then(|text| text.split('\u{2032}').next()).unwrap_or_default();
        self.name(&format!("{stem}\u{2032}{}", self.renamings))
    }

    pub(crate) fn string(&mut self, text: Arc<str>) -> Result<Term, Exhausted> {
        self.allow_string(text.len())?;
        self.blob(Head::STRING, Blob::String(text))
    }

    /// To be asked before a string is built that could be far too long.
    pub(crate) fn allow_string(&self, bytes: usize) -> Result<(), Exhausted> {
        if bytes > self.limits.string_bytes { Err(Exhausted::StringSize) } else { Ok(()) }
    }

    pub(crate) fn big(&mut self, value: Arc<BigInt>) -> Result<Term, Exhausted> {
        if value.bits() > self.limits.integer_bits {
            return Err(Exhausted::IntegerSize);
        }
        self.blob(Head::BIG, Blob::of_integer(value))
    }

    #[inline]
    pub(super) fn wide(&mut self, value: i128) -> Result<Term, Exhausted> {
        match i64::try_from(value) {
            Ok(small) if Term::fits(small) => Ok(Term::small(small)),
            _ if u64::from(value.unsigned_abs().ilog2()) >= self.limits.integer_bits => {
                Err(Exhausted::IntegerSize)
            }
            _ => self.blob(Head::BIG, Blob::Wide(value)),
        }
    }

    /// The value of an integer that fits 128 bits.
    #[inline]
    pub(super) fn as_wide(&self, term: Term) -> Option<i128> {
        term.as_small().map(i128::from).or_else(|| {
            match term.is(Head::BIG).then(|| &self.blobs[term.index()])? {
                Blob::Wide(value) => Some(*value),
                _ => None,
            }
        })
    }

    fn blob(&mut self, head: Head, blob: Blob) -> Result<Term, Exhausted> {
        self.blob_bytes += blob.bytes();
        self.threshold = self.threshold.saturating_sub(blob.bytes() / CELL_BYTES);
        if self.bytes() > self.limits.memory * 2 {
            return Err(Exhausted::Memory);
        }
        const STRETCH: usize = 16 << 20;
        if self.blob_bytes / STRETCH > (self.blob_bytes - blob.bytes()) / STRETCH {
            probe_memory(4 * STRETCH)?;
        }
        self.blobs.try_reserve(1).map_err(|_| Exhausted::Memory)?;
        self.blobs.push(blob);
        Ok(Term::new(head, 0, self.blobs.len() - 1))
    }

    /// The characters of a string or a name.
    pub fn text(&self, term: Term) -> Option<&Arc<str>> {
        match term.head() {
            Head::NAME => self.names.texts.get(term.index()),
            Head::STRING => match &self.blobs[term.index()] {
                Blob::String(text) => Some(text),
                _ => None,
            },
            _ => None,
        }
    }

    /// The value of an integer that does not fit a word.
    pub fn as_big(&self, term: Term) -> Option<Cow<'_, BigInt>> {
        match term.is(Head::BIG).then(|| &self.blobs[term.index()])? {
            Blob::Wide(value) => Some(Cow::Owned((*value).into())),
            Blob::Big(value) => Some(Cow::Borrowed(value)),
            Blob::String(_) => None,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.used * CELL_BYTES + self.blob_bytes + self.name_bytes.saturating_sub(KEPT_NAME_BYTES)
    }

    /// Counts work that makes no terms against the run's allowance.
    pub(crate) fn charge(&mut self, bytes: u64) -> Result<(), Exhausted> {
        self.allocated = self.allocated.saturating_add(bytes);
        if self.allocated > self.limits.allocation { Err(Exhausted::Allocation) } else { Ok(()) }
    }

    /// Called in every loop that makes terms, so that a lack of memory is a refusal, not an abort.
    #[inline]
    pub(crate) fn make_room(&mut self) -> Result<(), Exhausted> {
        if self.has_room() { Ok(()) } else { self.grow() }
    }

    #[inline]
    pub(crate) fn has_room(&self) -> bool {
        self.used < self.ceiling
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Exhausted> {
        if self.bytes() > self.limits.memory * 2 {
            return Err(Exhausted::Memory);
        }
        let more = self.used / 2 + HEADROOM;
        self.reserve(more)?;
        self.ceiling = self.used + more;
        Ok(())
    }

    #[inline]
    pub(crate) fn wants_collection(&self) -> bool {
        self.used >= self.threshold
    }
}

/// An `Arc` or a `String` cannot fail gently, so room for many of them is asked for beforehand.
pub(crate) fn probe_memory(bytes: usize) -> Result<(), Exhausted> {
    const SURELY_THERE: usize = 1 << 20;
    let mut room = Vec::<u8>::new();
    let is_there = bytes < SURELY_THERE || room.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&room);
    if is_there { Ok(()) } else { Err(Exhausted::Memory) }
}
