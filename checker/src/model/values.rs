//! Values, each kept once, so that two are equal exactly if their handles are.
//!
//! An array, set or multiset is a default and a trie of the indices that hold something else. The
//! trie's shape depends only on its keys. Over a finite index sort several defaults would do
//! for one array, so `containers` chooses among them.

use std::hash::BuildHasher;

use dashu_int::UBig;
use dashu_ratio::RBig;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::terms::spread;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Value(u32);

pub(super) const FALSE: Value = Value(0);
pub(super) const TRUE: Value = Value(1);
/// What the model does not determine, or the checker cannot: a quantifier over an infinite sort.
pub(super) const UNKNOWN: Value = Value(2);
const NO_ENTRIES: Value = Value(3);

impl From<bool> for Value {
    fn from(holds: bool) -> Value {
        Value(holds.into())
    }
}

/// Values do not carry their sort: only values of one sort are ever compared.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Reserved,
    Element(u32),
    Number(RBig),
    Word(UBig),
    Constructed(u32, Box<[Value]>),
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

pub(super) struct Values {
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

    /// The default, the trie and the number of its entries.
    pub fn map(&self, value: Value) -> (Value, Value, u32) {
        let Kind::Map { default, trie, entries } = *self.kind(value) else {
            unreachable!("terms are well sorted")
        };
        (default, trie, entries)
    }

    /// The map with these entries, whose indices must differ.
    pub fn new_map(&mut self, default: Value, mut entries: Vec<(Value, Value)>) -> Value {
        entries.retain(|&(_, held)| held != default);
        let (entries, trie) = (entries.len() as u32, self.trie(entries, 0));
        self.intern(Kind::Map { default, trie, entries })
    }

    pub fn get(&self, map: Value, index: Value) -> Value {
        let ((default, mut trie, _), mut bits) = (self.map(map), index.0);
        loop {
            match *self.kind(trie) {
                Kind::Fork(halves) => (trie, bits) = (halves[bits as usize & 1], bits >> 1),
                Kind::Leaf(key, held) if key == index => return held,
                _ => return default,
            }
        }
    }

    /// The map with `held` at the index, and the same default.
    pub fn set(&mut self, map: Value, index: Value, held: Value) -> Value {
        let (default, trie, entries) = self.map(map);
        let entries =
            entries - u32::from(self.get(map, index) != default) + u32::from(held != default);
        let leaf = if held == default { NO_ENTRIES } else { self.intern(Kind::Leaf(index, held)) };
        let trie = self.replace(trie, index, leaf, 0);
        self.intern(Kind::Map { default, trie, entries })
    }

    /// The indices that do not hold the default.
    pub fn keys(&self, map: Value) -> Vec<Value> {
        let (mut keys, mut pending) = (Vec::new(), vec![self.map(map).1]);
        while let Some(trie) = pending.pop() {
            match *self.kind(trie) {
                Kind::Fork(halves) => pending.extend(halves),
                Kind::Leaf(key, _) => keys.push(key),
                _ => {}
            }
        }
        keys
    }

    fn trie(&mut self, entries: Vec<(Value, Value)>, depth: u32) -> Value {
        let kind = match entries[..] {
            [] => return NO_ENTRIES,
            [(index, held)] => Kind::Leaf(index, held),
            _ => {
                let (left, right) = entries.iter().partition(|entry| side(entry.0, depth) == 0);
                Kind::Fork([left, right].map(|half| self.trie(half, depth + 1)))
            }
        };
        self.intern(kind)
    }

    /// Puts the leaf, or nothing, in the index's place.
    fn replace(&mut self, trie: Value, index: Value, leaf: Value, depth: u32) -> Value {
        let side = |key| side(key, depth);
        let mut halves = match *self.kind(trie) {
            Kind::Fork(halves) => halves,
            Kind::Leaf(key, _) if key != index && side(key) == 0 => [trie, NO_ENTRIES],
            Kind::Leaf(key, _) if key != index => [NO_ENTRIES, trie],
            _ => return leaf,
        };
        halves[side(index)] = self.replace(halves[side(index)], index, leaf, depth + 1);
        match halves {
            [NO_ENTRIES, only] | [only, NO_ENTRIES]
                if !matches!(self.kind(only), Kind::Fork(_)) =>
            {
                only
            }
            _ => self.intern(Kind::Fork(halves)),
        }
    }
}

/// The half of a fork at this depth that has the index. Two handles differ within 32 bits.
fn side(index: Value, depth: u32) -> usize {
    (index.0 >> depth) as usize & 1
}
