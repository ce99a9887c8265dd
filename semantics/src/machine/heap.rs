//! The arena that a run's terms live in, and its copying collector.

use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::substitution::FreeNames;
use super::term::Term;
use crate::limits::{Exhausted, Limits};
use crate::signature::Head;

/// Gives each distinct string a number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interner {
    texts: Vec<Arc<str>>,
    numbers: FxHashMap<Arc<str>, usize>,
}

impl Interner {
    pub fn intern(&mut self, text: &str) -> usize {
        if let Some(&number) = self.numbers.get(text) {
            return number;
        }
        let text: Arc<str> = text.into();
        self.numbers.insert(text.clone(), self.texts.len());
        self.texts.push(text);
        self.texts.len() - 1
    }
}

/// The strings and names that a language file writes. Every heap starts with them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constants {
    pub strings: Interner,
    pub names: Interner,
}

impl Constants {
    pub fn string(&self, text: &str) -> Option<Term> {
        self.strings.numbers.get(text).map(|&index| Term::new(Head::STRING, 0, index))
    }

    pub fn name(&self, text: &str) -> Option<Term> {
        self.names.numbers.get(text).map(|&index| Term::new(Head::NAME, 0, index))
    }
}

#[derive(Clone)]
enum Blob {
    String(Arc<str>),
    Big(Arc<BigInt>),
}

impl Blob {
    fn bytes(&self) -> usize {
        64 + match self {
            Blob::String(text) => text.len(),
            Blob::Big(value) => value.bits() as usize / 8,
        }
    }
}

pub(crate) struct Heap {
    cells: Vec<Term>,
    spare: Vec<Term>,
    blobs: Vec<Blob>,
    constant_blobs: usize,
    names: Interner,
    constant_names: Interner,
    name_bytes: usize,
    renamings: u64,
    blob_bytes: usize,
    /// With this many cells in use, collect after the step.
    threshold: usize,
    /// With this many, ask for more room at once.
    ceiling: usize,
    allocated: u64,
    kept_bytes: usize,
    /// How often terms have moved.
    pub collections: u64,
    pub free_names: FreeNames,
    pub limits: Limits,
}

/// Small enough to stay in the processor's cache.
const SMALLEST_THRESHOLD: usize = 1 << 14;
/// More cells than any rule makes between two checks for room.
const HEADROOM: usize = 1 << 12;
const CELL_BYTES: usize = size_of::<Term>();
/// Names are kept from run to run until they take this much.
const KEPT_NAME_BYTES: usize = 1 << 18;

impl Heap {
    pub fn new(constants: &Constants) -> Heap {
        let blobs: Vec<_> =
            constants.strings.texts.iter().map(|text| Blob::String(text.clone())).collect();
        Heap {
            cells: Vec::new(),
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

    pub fn reset(&mut self, limits: Limits) {
        self.cells.clear();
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
    pub fn cons(&mut self, first: Term, rest: Term) -> Term {
        let index = self.cells.len();
        self.cells.extend_from_slice(&[first, rest]);
        Term::new(Head::CONS, 2, index)
    }

    #[inline]
    pub fn node(&mut self, head: Head, fields: &[Term]) -> Term {
        let index = self.cells.len();
        // Fixed lengths are copied in line, with no call.
        match *fields {
            [] => return Term::constant(head),
            [a] => self.cells.push(a),
            [a, b] => self.cells.extend_from_slice(&[a, b]),
            [a, b, c] => self.cells.extend_from_slice(&[a, b, c]),
            _ => self.cells.extend_from_slice(fields),
        }
        Term::new(head, fields.len(), index)
    }

    #[inline]
    pub fn fields(&self, term: Term) -> &[Term] {
        match term.arity() {
            0 => &[],
            arity => &self.cells[term.index()..term.index() + arity],
        }
    }

    /// The first `N` fields of a term that is known to have them.
    #[inline]
    pub fn first_fields<const N: usize>(&self, term: Term) -> [Term; N] {
        let fields = &self.cells[term.index()..term.index() + N];
        std::array::from_fn(|index| fields[index])
    }

    pub fn elements(&self, mut list: Term) -> impl Iterator<Item = Term> + '_ {
        std::iter::from_fn(move || {
            let [first, rest] = list.is(Head::CONS).then(|| self.first_fields(list))?;
            list = rest;
            Some(first)
        })
    }

    pub fn list(&mut self, elements: &[Term]) -> Result<Term, Exhausted> {
        elements
            .iter()
            .rev()
            .try_fold(Term::NIL, |rest, &first| self.make_room().map(|()| self.cons(first, rest)))
    }

    /// Copies `front` in one pass: each pair points at the next, which is about to be made.
    #[inline]
    pub fn append(&mut self, mut front: Term, back: Term) -> Result<Term, Exhausted> {
        if !front.is(Head::CONS) || back == Term::NIL {
            return Ok(if back == Term::NIL { front } else { back });
        }
        let result = Term::new(Head::CONS, 2, self.cells.len());
        while front.is(Head::CONS) {
            self.make_room()?;
            let [first, rest] = self.first_fields(front);
            let next = if rest.is(Head::CONS) { result.at(self.cells.len() + 2) } else { back };
            self.cells.extend_from_slice(&[first, next]);
            front = rest;
        }
        Ok(result)
    }

    pub fn name(&mut self, text: &str) -> Term {
        let known = self.names.texts.len();
        let index = self.names.intern(text);
        if index == known {
            self.name_bytes += text.len() + 96;
            self.threshold = self.threshold.saturating_sub(text.len() / CELL_BYTES);
        }
        Term::new(Head::NAME, 0, index)
    }

    /// A name like `old` that this run has not used: a prime and a number are put after it.
    pub fn unused_name(&mut self, old: Term) -> Term {
        self.renamings += 1;
        let stem =
            self.text(old).and_then(|text| text.split('\u{2032}').next()).unwrap_or_default();
        self.name(&format!("{stem}\u{2032}{}", self.renamings))
    }

    pub fn string(&mut self, text: Arc<str>) -> Result<Term, Exhausted> {
        self.allow_string(text.len())?;
        self.blob(Head::STRING, Blob::String(text))
    }

    /// To be asked before a string is built that could be far too long.
    pub fn allow_string(&self, bytes: usize) -> Result<(), Exhausted> {
        if bytes > self.limits.string_bytes { Err(Exhausted::StringSize) } else { Ok(()) }
    }

    pub fn big(&mut self, value: Arc<BigInt>) -> Result<Term, Exhausted> {
        if value.bits() > self.limits.integer_bits {
            return Err(Exhausted::IntegerSize);
        }
        self.blob(Head::BIG, Blob::Big(value))
    }

    fn blob(&mut self, head: Head, blob: Blob) -> Result<Term, Exhausted> {
        self.blob_bytes += blob.bytes();
        self.threshold = self.threshold.saturating_sub(blob.bytes() / CELL_BYTES);
        if self.bytes() > self.limits.memory * 2 {
            return Err(Exhausted::Memory);
        }
        // An `Arc` cannot fail gently, so each further stretch of memory is tried for beforehand.
        const STRETCH: usize = 16 << 20;
        if self.blob_bytes / STRETCH > (self.blob_bytes - blob.bytes()) / STRETCH {
            Vec::<u8>::new().try_reserve_exact(4 * STRETCH).map_err(|_| Exhausted::Memory)?;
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
                Blob::Big(_) => None,
            },
            _ => None,
        }
    }

    pub fn as_big(&self, term: Term) -> Option<&Arc<BigInt>> {
        match term.is(Head::BIG).then(|| &self.blobs[term.index()])? {
            Blob::Big(value) => Some(value),
            Blob::String(_) => None,
        }
    }

    fn bytes(&self) -> usize {
        self.cells.len() * CELL_BYTES
            + self.blob_bytes
            + self.name_bytes.saturating_sub(KEPT_NAME_BYTES)
    }

    /// Counts work that makes no terms against the run's allowance.
    pub fn charge(&mut self, bytes: u64) -> Result<(), Exhausted> {
        self.allocated = self.allocated.saturating_add(bytes);
        if self.allocated > self.limits.allocation { Err(Exhausted::Allocation) } else { Ok(()) }
    }

    /// Called in every loop that makes terms, so that a lack of memory is a refusal, not an abort.
    #[inline]
    pub fn make_room(&mut self) -> Result<(), Exhausted> {
        if self.cells.len() < self.ceiling { Ok(()) } else { self.grow() }
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Exhausted> {
        if self.bytes() > self.limits.memory * 2 {
            return Err(Exhausted::Memory);
        }
        let more = self.cells.len() / 2 + HEADROOM;
        self.cells.try_reserve_exact(more + HEADROOM).map_err(|_| Exhausted::Memory)?;
        self.ceiling = self.cells.len() + more;
        Ok(())
    }

    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.cells.len() >= self.threshold
    }

    /// Keeps what the roots reach, and updates the roots.
    pub fn collect(&mut self, roots: &mut [&mut [Term]]) -> Result<(), Exhausted> {
        self.charge(self.bytes().saturating_sub(self.kept_bytes) as u64)?;
        let mut kept = std::mem::take(&mut self.spare);
        kept.clear();
        kept.try_reserve_exact(self.cells.len()).map_err(|_| Exhausted::Memory)?;
        let mut copier = Copier {
            old: &mut self.cells,
            kept,
            constant_blobs: self.constant_blobs,
            blob_places: vec![None; self.blobs.len() - self.constant_blobs],
            kept_blobs: Vec::new(),
        };
        let mut root_count = 0;
        for root in roots.iter_mut().flat_map(|roots| roots.iter_mut()) {
            *root = copier.copy(*root);
            root_count += 1;
        }
        let mut scanned = 0;
        while let Some(&cell) = copier.kept.get(scanned) {
            copier.kept[scanned] = copier.copy(cell);
            scanned += 1;
        }
        let Copier { kept, kept_blobs, .. } = copier;
        let blobs: Vec<_> = kept_blobs.iter().map(|&index| self.blobs[index].clone()).collect();
        self.blob_bytes = blobs.iter().map(Blob::bytes).sum();
        self.blobs.truncate(self.constant_blobs);
        self.blobs.extend(blobs);
        self.spare = std::mem::replace(&mut self.cells, kept);
        self.free_names.clear();

        self.collections += 1;
        self.kept_bytes = self.bytes();
        let live = self.kept_bytes + root_count * CELL_BYTES;
        if live > self.limits.memory {
            return Err(Exhausted::Memory);
        }
        let more = (live / CELL_BYTES).max(SMALLEST_THRESHOLD);
        self.cells.try_reserve_exact(more + HEADROOM).map_err(|_| Exhausted::Memory)?;
        self.threshold = self.cells.len() + more;
        self.ceiling = self.threshold;
        Ok(())
    }
}

struct Copier<'a> {
    old: &'a mut [Term],
    kept: Vec<Term>,
    constant_blobs: usize,
    blob_places: Vec<Option<u32>>,
    kept_blobs: Vec<usize>,
}

impl Copier<'_> {
    #[inline]
    fn copy(&mut self, term: Term) -> Term {
        let (arity, index) = (term.arity(), term.index());
        if arity > 0 {
            if !self.old[index].is(Head::MOVED) {
                let moved = Term::new(Head::MOVED, 0, self.kept.len());
                self.old[index..index + arity].iter().for_each(|&field| self.kept.push(field));
                self.old[index] = moved;
            }
            term.at(self.old[index].index())
        } else if term.is_unique() || index < self.constant_blobs {
            term
        } else {
            let place = self.blob_places[index - self.constant_blobs].get_or_insert_with(|| {
                self.kept_blobs.push(index);
                (self.constant_blobs + self.kept_blobs.len() - 1) as u32
            });
            term.at(*place as usize)
        }
    }
}
