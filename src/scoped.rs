//! Collections that follow `push` and `pop`: closing a scope undoes what was done in it, at a cost
//! in proportion to that alone.

use std::hash::Hash;
use std::ops::{Deref, DerefMut};

use nocert_certs::Term;
use rustc_hash::FxHashMap;

/// State with a stack of scopes.
pub(crate) trait Scoped {
    fn open_scope(&mut self);

    /// Goes back to how things were when the innermost scope was opened.
    fn close_scope(&mut self);
}

/// Implements [`Scoped`] for a struct by these fields of it.
macro_rules! by_fields {
    ($name:ty: $($field:ident),+) => {
        impl $crate::scoped::Scoped for $name {
            fn open_scope(&mut self) {
                $($crate::scoped::Scoped::open_scope(&mut self.$field);)+
            }

            fn close_scope(&mut self) {
                $($crate::scoped::Scoped::close_scope(&mut self.$field);)+
            }
        }
    };
}
pub(crate) use by_fields;

/// What it takes to undo the changes of each open scope. Outside all scopes, nothing is kept.
#[derive(Clone)]
pub(crate) struct Journal<Change> {
    changes: Vec<Change>,
    starts: Vec<usize>,
}

impl<Change> Default for Journal<Change> {
    fn default() -> Self {
        Journal { changes: Vec::new(), starts: Vec::new() }
    }
}

impl<Change> Journal<Change> {
    #[inline]
    pub fn note(&mut self, change: Change) {
        if !self.starts.is_empty() {
            self.changes.push(change);
        }
    }

    pub fn open(&mut self) {
        self.starts.push(self.changes.len());
    }

    /// The changes of the innermost scope, the latest first.
    pub fn close(&mut self) -> impl Iterator<Item = Change> {
        let start = self.starts.pop().expect("a scope is open");
        self.changes.drain(start..).rev()
    }
}

/// A list that only grows within a scope. Changes to its items are not undone.
#[derive(Clone)]
pub(crate) struct ScopedVec<T> {
    items: Vec<T>,
    lengths: Vec<usize>,
}

impl<T> Default for ScopedVec<T> {
    fn default() -> Self {
        ScopedVec { items: Vec::new(), lengths: Vec::new() }
    }
}

impl<T> ScopedVec<T> {
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
    }

    /// How many items are older than the innermost scope.
    pub fn outer_len(&self) -> usize {
        self.lengths.last().copied().unwrap_or(0)
    }
}

impl<T> Deref for ScopedVec<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for ScopedVec<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T> Scoped for ScopedVec<T> {
    fn open_scope(&mut self) {
        self.lengths.push(self.items.len());
    }

    fn close_scope(&mut self) {
        self.items.truncate(self.lengths.pop().expect("a scope is open"));
    }
}

#[derive(Clone)]
pub(crate) struct ScopedMap<K, V> {
    map: FxHashMap<K, V>,
    journal: Journal<(K, Option<V>)>,
}

impl<K, V> Default for ScopedMap<K, V> {
    fn default() -> Self {
        ScopedMap { map: FxHashMap::default(), journal: Journal::default() }
    }
}

impl<K: Clone + Eq + Hash, V> ScopedMap<K, V> {
    pub fn insert(&mut self, key: K, value: V) {
        let old = self.map.insert(key.clone(), value);
        self.journal.note((key, old));
    }

    pub fn get_or_insert_with(&mut self, key: K, value: impl FnOnce() -> V) -> &V {
        self.map.entry(key).or_insert_with_key(|key| {
            self.journal.note((key.clone(), None));
            value()
        })
    }

    pub fn remove(&mut self, key: &K) {
        if let Some(old) = self.map.remove(key) {
            self.journal.note((key.clone(), Some(old)));
        }
    }
}

impl<K, V> Deref for ScopedMap<K, V> {
    type Target = FxHashMap<K, V>;

    #[inline]
    fn deref(&self) -> &FxHashMap<K, V> {
        &self.map
    }
}

impl<K: Eq + Hash, V> Scoped for ScopedMap<K, V> {
    fn open_scope(&mut self) {
        self.journal.open();
    }

    fn close_scope(&mut self) {
        for (key, old) in self.journal.close() {
            match old {
                Some(old) => self.map.insert(key, old),
                None => self.map.remove(&key),
            };
        }
    }
}

#[derive(Clone)]
pub(crate) struct ScopedSet<K>(ScopedMap<K, ()>);

impl<K> Default for ScopedSet<K> {
    fn default() -> Self {
        ScopedSet(ScopedMap::default())
    }
}

impl<K: Clone + Eq + Hash> ScopedSet<K> {
    /// Whether the key is new.
    pub fn insert(&mut self, key: K) -> bool {
        let is_new = !self.contains(&key);
        if is_new {
            self.0.insert(key, ());
        }
        is_new
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn contains(&self, key: &K) -> bool {
        self.0.contains_key(key)
    }
}

impl<K: Eq + Hash> Scoped for ScopedSet<K> {
    fn open_scope(&mut self) {
        self.0.open_scope();
    }

    fn close_scope(&mut self) {
        self.0.close_scope();
    }
}

/// A list for each key.
pub(crate) struct ScopedLists<K, V> {
    lists: FxHashMap<K, Vec<V>>,
    /// A key, with its list if that was taken and not just added to.
    journal: Journal<(K, Option<Vec<V>>)>,
}

impl<K, V> Default for ScopedLists<K, V> {
    fn default() -> Self {
        ScopedLists { lists: FxHashMap::default(), journal: Journal::default() }
    }
}

impl<K: Clone + Eq + Hash, V: Clone> ScopedLists<K, V> {
    pub fn push(&mut self, key: K, value: V) {
        self.lists.entry(key.clone()).or_default().push(value);
        self.journal.note((key, None));
    }

    pub fn take(&mut self, key: &K) -> Vec<V> {
        let list = self.lists.remove(key);
        list.inspect(|list| self.journal.note((key.clone(), Some(list.clone()))))
            .unwrap_or_default()
    }
}

impl<K: Eq + Hash, V> Scoped for ScopedLists<K, V> {
    fn open_scope(&mut self) {
        self.journal.open();
    }

    fn close_scope(&mut self) {
        for (key, taken) in self.journal.close() {
            match taken {
                Some(list) => _ = self.lists.insert(key, list),
                None => _ = self.lists.get_mut(&key).and_then(Vec::pop),
            }
        }
    }
}

/// A small value for each term, whatever its sign: the default, until it is set.
#[derive(Clone, Default)]
pub(crate) struct PerTerm<T> {
    values: Vec<T>,
    journal: Journal<(Term, T)>,
}

impl<T: Copy + Default> PerTerm<T> {
    #[inline]
    pub fn get(&self, term: Term) -> T {
        self.values.get(term.index()).copied().unwrap_or_default()
    }

    #[inline]
    pub fn set(&mut self, term: Term, value: T) {
        if self.values.len() <= term.index() {
            self.values.resize(term.index() + 1, T::default());
        }
        let old = std::mem::replace(&mut self.values[term.index()], value);
        self.journal.note((term, old));
    }
}

impl<T> Scoped for PerTerm<T> {
    fn open_scope(&mut self) {
        self.journal.open();
    }

    fn close_scope(&mut self) {
        self.journal.close().for_each(|(term, old)| self.values[term.index()] = old);
    }
}

/// One small value, of which each scope saves a copy.
#[derive(Clone, Default)]
pub(crate) struct Saved<T> {
    value: T,
    copies: Vec<T>,
}

impl<T> Deref for Saved<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Saved<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: Clone> Scoped for Saved<T> {
    fn open_scope(&mut self) {
        self.copies.push(self.value.clone());
    }

    fn close_scope(&mut self) {
        self.value = self.copies.pop().expect("a scope is open");
    }
}
