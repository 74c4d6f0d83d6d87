//! Maps as values.
//!
//! A map is a default and a trie of the indices that hold something else. The trie's shape depends
//! only on its keys. Over a finite index sort several defaults would do for one array, so `values`
//! chooses among them.

use crate::model::{Kind, NO_ENTRIES, Value, Values};

/// What a [`Kind::Map`] is made of.
pub(super) struct Parts {
    default: Value,
    trie: Value,
    /// The number of indices that do not hold the default.
    pub entries: u32,
}

pub(super) fn parts(values: &Values, map: Value) -> Parts {
    let Kind::Map { default, trie, entries } = *values.kind(map) else {
        unreachable!("terms are well sorted")
    };
    Parts { default, trie, entries }
}

/// The map with these entries, whose indices must differ.
pub(super) fn new(values: &mut Values, default: Value, mut entries: Vec<(Value, Value)>) -> Value {
    entries.retain(|&(_, held)| held != default);
    let count = entries.len() as u32;
    let trie = trie(values, entries, 0);
    values.intern(Kind::Map { default, trie, entries: count })
}

pub(super) fn get(values: &Values, map: Value, index: Value) -> Value {
    let Parts { default, mut trie, .. } = parts(values, map);
    let mut depth = 0;
    loop {
        match *values.kind(trie) {
            Kind::Fork(halves) => trie = halves[side(index, depth)],
            Kind::Leaf(key, held) if key == index => return held,
            _ => return default,
        }
        depth += 1;
    }
}

/// The map with `held` at the index, and the same default.
pub(super) fn set(values: &mut Values, map: Value, index: Value, held: Value) -> Value {
    let Parts { default, trie, entries } = parts(values, map);
    let had_entry = get(values, map, index) != default;
    let entries = entries - u32::from(had_entry) + u32::from(held != default);
    let leaf = if held == default { NO_ENTRIES } else { values.intern(Kind::Leaf(index, held)) };
    let trie = replace(values, trie, index, leaf, 0);
    values.intern(Kind::Map { default, trie, entries })
}

/// The indices that do not hold the default.
pub(super) fn keys(values: &Values, map: Value) -> Vec<Value> {
    let mut keys = Vec::new();
    let mut pending = vec![parts(values, map).trie];
    while let Some(trie) = pending.pop() {
        match *values.kind(trie) {
            Kind::Fork(halves) => pending.extend(halves),
            Kind::Leaf(key, _) => keys.push(key),
            _ => {}
        }
    }
    keys
}

fn trie(values: &mut Values, entries: Vec<(Value, Value)>, depth: u32) -> Value {
    let kind = match entries[..] {
        [] => return NO_ENTRIES,
        [(index, held)] => Kind::Leaf(index, held),
        _ => {
            let (left, right) = entries.iter().partition(|entry| side(entry.0, depth) == 0);
            Kind::Fork([left, right].map(|half| trie(values, half, depth + 1)))
        }
    };
    values.intern(kind)
}

/// Puts the leaf, or nothing, in the index's place.
fn replace(values: &mut Values, trie: Value, index: Value, leaf: Value, depth: u32) -> Value {
    let side = |key| side(key, depth);
    let mut halves = match *values.kind(trie) {
        Kind::Fork(halves) => halves,
        Kind::Leaf(key, _) if key != index && side(key) == 0 => [trie, NO_ENTRIES],
        Kind::Leaf(key, _) if key != index => [NO_ENTRIES, trie],
        _ => return leaf,
    };
    halves[side(index)] = replace(values, halves[side(index)], index, leaf, depth + 1);
    match halves {
        [NO_ENTRIES, only] | [only, NO_ENTRIES] if !matches!(values.kind(only), Kind::Fork(_)) => {
            only
        }
        _ => values.intern(Kind::Fork(halves)),
    }
}

/// The half of a fork at this depth that has the index. Two handles differ within 32 bits.
fn side(index: Value, depth: u32) -> usize {
    (index.handle() >> depth) as usize & 1
}
