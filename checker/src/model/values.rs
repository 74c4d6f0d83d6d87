//! Values, each kept once, so that two are equal exactly if their handles are.

use std::hash::BuildHasher;

use dashu_int::UBig;
use dashu_ratio::RBig;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::terms::spread;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Value(u32);

pub(crate) const FALSE: Value = Value(0);
pub(crate) const TRUE: Value = Value(1);
/// What the model does not determine, or the checker cannot: a quantifier over an infinite sort.
pub(crate) const UNKNOWN: Value = Value(2);
/// The trie of a map that holds its default everywhere.
pub(crate) const NO_ENTRIES: Value = Value(3);

impl Value {
    pub fn handle(self) -> u32 {
        self.0
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Value {
        Value(holds.into())
    }
}

/// Values do not carry their sort: only values of one sort are ever compared.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// One of the four constants above.
    Reserved,
    Element(u32),
    Number(RBig),
    Word(UBig),
    Constructed(u32, Box<[Value]>),
    /// An array, set or multiset: a default, and a trie of this many indices that hold another value.
    Map {
        default: Value,
        trie: Value,
        entries: u32,
    },
    /// A trie of one index and what it holds.
    Leaf(Value, Value),
    /// A trie of two or more indices, split by the next bit of their handles.
    Fork([Value; 2]),
}

pub(crate) struct Values {
    kinds: Vec<Kind>,
    /// Each value with 32 bits of its hash, as in the term store.
    unique: HashTable<(Value, u32)>,
}

impl Values {
    pub fn new() -> Values {
        Values { kinds: vec![Kind::Reserved; 4], unique: HashTable::new() }
    }

    pub fn count(&self) -> usize {
        self.kinds.len()
    }

    pub fn kind(&self, value: Value) -> &Kind {
        &self.kinds[value.0 as usize]
    }

    pub fn intern(&mut self, kind: Kind) -> Value {
        let hash = FxBuildHasher.hash_one(&kind) as u32;
        let same = |&(value, known): &(Value, u32)| known == hash && *self.kind(value) == kind;
        if let Some(&(value, _)) = self.unique.find(spread(hash), same) {
            return value;
        }
        let value = Value(self.kinds.len() as u32);
        self.kinds.push(kind);
        self.unique.insert_unique(spread(hash), (value, hash), |&(_, hash)| spread(hash));
        value
    }

    pub fn number(&self, value: Value) -> &RBig {
        let Kind::Number(number) = self.kind(value) else { unreachable!("terms are well sorted") };
        number
    }

    pub fn word(&self, value: Value) -> &UBig {
        let Kind::Word(word) = self.kind(value) else { unreachable!("terms are well sorted") };
        word
    }
}
