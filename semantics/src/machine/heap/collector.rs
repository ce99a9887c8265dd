//! A copying collector, after Cheney.
//!
//! The terms that the roots reach are copied to a second arena, breadth first, so a deep term needs no
//! stack. The first cell of each copied term is overwritten with a `MOVED` term that says where it went,
//! which keeps sharing. That cell exists because only terms with fields take room in the arena.
//!
//! Every term that is not given as a root is invalid afterwards, and so is anything keyed by a term's
//! place: callers watch `Heap::collections`. The next collection comes once as much has been made as
//! was kept, roots included, so collecting costs a constant for each term made.

use super::arena::{Blob, CELL_BYTES, Heap, SMALLEST_THRESHOLD, probe_memory};
use super::term::Term;
use crate::core::Head;
use crate::core::limits::Exhausted;

impl Heap {
    /// Keeps what the roots reach, and updates the roots.
    pub(crate) fn collect(&mut self, roots: &mut [&mut [Term]]) -> Result<(), Exhausted> {
        self.charge(self.bytes().saturating_sub(self.kept_bytes) as u64)?;
        let mut kept = std::mem::take(&mut self.spare);
        kept.try_reserve_exact(self.used.saturating_sub(kept.len()))
            .map_err(|_| Exhausted::Memory)?;
        probe_memory(self.blobs.len() * 128)?;
        let mut copier = Copier {
            old: &mut self.cells,
            kept,
            used: 0,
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
        while scanned < copier.used {
            copier.kept[scanned] = copier.copy(copier.kept[scanned]);
            scanned += 1;
        }
        let Copier { kept, used, kept_blobs, .. } = copier;
        debug_assert!(
            kept[..used]
                .iter()
                .all(|cell| cell.index() + cell.arity() <= used || cell.arity() == 0)
        );
        let blobs: Vec<_> = kept_blobs.iter().map(|&index| self.blobs[index].clone()).collect();
        self.blob_bytes = blobs.iter().map(Blob::bytes).sum();
        self.blobs.truncate(self.constant_blobs);
        self.blobs.extend(blobs);
        self.used = used;
        self.spare = std::mem::replace(&mut self.cells, kept);
        self.free_names.clear();

        self.collections += 1;
        self.kept_bytes = self.bytes();
        let live = self.kept_bytes + root_count * CELL_BYTES;
        if live > self.limits.memory {
            return Err(Exhausted::Memory);
        }
        let more = (live / CELL_BYTES).max(SMALLEST_THRESHOLD);
        self.reserve(more)?;
        self.threshold = self.used + more;
        self.ceiling = self.threshold;
        Ok(())
    }
}

struct Copier<'a> {
    old: &'a mut [Term],
    /// Past `used` lies what an earlier collection left, which saves making those cells ready again.
    kept: Vec<Term>,
    used: usize,
    constant_blobs: usize,
    blob_places: Vec<Option<u32>>,
    kept_blobs: Vec<usize>,
}

impl Copier<'_> {
    #[inline]
    fn copy(&mut self, term: Term) -> Term {
        let (arity, index) = (term.arity(), term.index());
        debug_assert!(!term.is(Head::MOVED), "a root or a field outlived an earlier collection");
        if arity > 0 {
            if !self.old[index].is(Head::MOVED) {
                let moved = Term::new(Head::MOVED, 0, self.used);
                for &field in &self.old[index..index + arity] {
                    match self.kept.get_mut(self.used) {
                        Some(cell) => *cell = field,
                        None => self.kept.push(field),
                    }
                    self.used += 1;
                }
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

#[cfg(test)]
mod tests {
    use super::super::arena::Constants;
    use super::*;

    #[test]
    fn what_is_reached_is_kept_once_and_the_rest_goes() {
        let mut heap = Heap::new(&Constants::default());
        heap.string("lost".into()).unwrap();
        heap.cons(Term::small(0), Term::NIL);
        let text = heap.string("kept".into()).unwrap();
        let shared = heap.cons(text, Term::NIL);
        let mut roots = [heap.cons(shared, shared), shared];
        heap.collect(&mut [&mut roots]).unwrap();

        assert_eq!((heap.used, heap.blobs.len()), (4, 1));
        assert_eq!(heap.fields(roots[0]), [roots[1]; 2]);
        assert_eq!(&**heap.text(heap.fields(roots[1])[0]).unwrap(), "kept");
    }
}
