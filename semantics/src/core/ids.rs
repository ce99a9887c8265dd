//! Typed indices, and sets of them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use fixedbitset::FixedBitSet;

/// A place in one kind of table.
pub trait Id: Copy {
    /// The id of this place.
    fn at(index: usize) -> Self;
    /// Its place.
    fn index(self) -> usize;
}

impl Id for usize {
    fn at(index: usize) -> Self {
        index
    }

    fn index(self) -> usize {
        self
    }
}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident($raw:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub(crate) $raw);

        impl $name {
            /// The id of this place in the table.
            #[inline]
            pub const fn at(index: usize) -> Self {
                $name(index as $raw)
            }

            /// Its place in the table.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            /// The ids of a table's entries.
            pub fn all<T>(table: &[T]) -> impl DoubleEndedIterator<Item = Self> + Clone + use<T> {
                (0..table.len()).map(Self::at)
            }

            /// A table's entries, each after its id.
            pub fn enumerate<T>(table: &[T]) -> impl DoubleEndedIterator<Item = (Self, &T)> + Clone {
                table.iter().enumerate().map(|(index, entry)| (Self::at(index), entry))
            }

            /// The id of the first entry that passes the test.
            pub fn find<T>(table: &[T], test: impl FnMut(&T) -> bool) -> Option<Self> {
                table.iter().position(test).map(Self::at)
            }
        }

        impl Id for $name {
            #[inline]
            fn at(index: usize) -> Self {
                $name::at(index)
            }

            #[inline]
            fn index(self) -> usize {
                $name::index(self)
            }
        }

        ids!(@index $name for [T]);
        ids!(@index $name for Vec<T>);
    )*};
    (@index $name:ident for $table:ty) => {
        impl<T> Index<$name> for $table {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$name> for $table {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
}

ids! {
    /// A constructor, or one of the built-in kinds of term.
    Head(u16);
    /// A rule. The ids past a language's own rules are those that only a reading or a mistake adds.
    RuleId(u32);
    /// A function that is defined by equations.
    FunctionId(u32);
    /// A judgment.
    JudgmentId(u32);
    /// A sort of terms.
    SortId(u32);
    /// A sort of the grammar.
    NonterminalId(u32);
    /// A class of tokens.
    TokenId(u32);
    /// A keyword or a mark of punctuation.
    TerminalId(u32);
}

/// A set of ids, which grows as needed.
#[derive(Clone)]
pub struct IdSet<I>(FixedBitSet, PhantomData<I>);

/// A set of rules.
pub type RuleSet = IdSet<RuleId>;
/// A set of constructors.
pub type HeadSet = IdSet<Head>;
/// A set of small numbers.
pub type BitSet = IdSet<usize>;

impl<I: Id> IdSet<I> {
    /// Adds an id.
    #[inline]
    pub fn insert(&mut self, id: I) {
        self.0.grow_and_insert(id.index());
    }

    /// Whether the id is in the set.
    #[inline]
    pub fn contains(&self, id: I) -> bool {
        self.0.contains(id.index())
    }

    /// Adds all of `other`, and says whether that changed the set.
    pub fn absorb(&mut self, other: &Self) -> bool {
        let grows = !other.is_subset(self);
        self.0.union_with(&other.0);
        grows
    }

    /// Whether the two sets share an id.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        !self.0.is_disjoint(&other.0)
    }

    /// Whether `other` has every id of this set.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }

    /// Whether the set has no id.
    pub fn is_empty(&self) -> bool {
        self.0.is_clear()
    }

    /// How many ids the set has.
    pub fn len(&self) -> usize {
        self.0.count_ones(..)
    }

    /// The ids, in order.
    pub fn iter(&self) -> impl Iterator<Item = I> + '_ {
        self.0.ones().map(I::at)
    }
}

impl<I> Default for IdSet<I> {
    fn default() -> Self {
        IdSet(FixedBitSet::new(), PhantomData)
    }
}

/// By members: two sets may have grown to different capacities.
impl<I> PartialEq for IdSet<I> {
    fn eq(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0) && other.0.is_subset(&self.0)
    }
}

impl<I> Eq for IdSet<I> {}

impl<I> Hash for IdSet<I> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.ones().for_each(|index| hasher.write_usize(index));
    }
}

impl<I> fmt::Debug for IdSet<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.ones()).finish()
    }
}

impl<I: Id> Extend<I> for IdSet<I> {
    fn extend<T: IntoIterator<Item = I>>(&mut self, ids: T) {
        ids.into_iter().for_each(|id| self.insert(id));
    }
}

impl<I: Id> FromIterator<I> for IdSet<I> {
    fn from_iter<T: IntoIterator<Item = I>>(ids: T) -> Self {
        let mut set = IdSet::default();
        set.extend(ids);
        set
    }
}

#[cfg(test)]
mod tests {
    use super::BitSet;

    #[test]
    fn sets_are_equal_by_their_members_alone() {
        let (mut grown, small) = (BitSet::from_iter([3]), BitSet::from_iter([3]));
        grown.0.grow(500);
        assert_eq!(grown, small);
        assert!(!grown.absorb(&small));
        assert!(grown.absorb(&BitSet::from_iter([700])));
        assert_ne!(grown, small);
    }
}
