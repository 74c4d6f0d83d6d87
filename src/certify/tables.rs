//! Writes terms and sorts of the store into a certificate's tables, each once for as long as its
//! table stays.

use nocert_certs::{Model, NumberId, Op, Sort, Term, Text};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Payload;
use super::spool::Spool;
use crate::numbers::Rational;

/// A list of the format, as its bytes.
pub(super) struct List {
    pub length: usize,
    bytes: Spool,
    /// As [`Log::spool_bytes`](crate::tuning::Log::spool_bytes).
    spool_bytes: usize,
}

pub(super) fn put(bytes: &mut Vec<u8>, value: &impl Serialize) {
    let written = bincode::serde::encode_into_std_write(value, bytes, bincode::config::standard());
    written.expect("writing plain data to memory cannot fail");
}

impl List {
    pub fn new(spool_bytes: usize) -> List {
        List { length: 0, bytes: Spool::default(), spool_bytes }
    }

    #[inline]
    pub fn push(&mut self, item: &impl Serialize) {
        self.length += 1;
        put(&mut self.bytes.tail, item);
        self.bytes.spill_if_due(self.spool_bytes);
    }

    /// Moves the list to the end of the parts of a payload. A long one is not copied.
    pub fn finish(&mut self, parts: &mut Payload) {
        let mut length = Vec::new();
        put(&mut length, &std::mem::take(&mut self.length));
        parts.extend([length.into(), std::mem::take(&mut self.bytes)]);
    }
}

/// The tables that are being written, and the positions in those before them.
pub(super) struct Tables {
    /// The terms and the sorts that have a position, in the order of those.
    terms: Vec<Term>,
    sorts: Vec<Sort>,
    /// For each term of the store, one more than its position, or 0.
    term_positions: Vec<u32>,
    sort_positions: FxHashMap<Sort, Sort>,
    numbers: FxHashMap<NumberId, NumberId>,
    /// The new sorts, numbers and terms.
    lists: [List; 3],
    /// The quantifiers that have been written since this was last emptied, and their positions.
    pub quantifiers: Vec<(Term, Term)>,
    pending: Vec<Term>,
}

/// How many sorts and terms have a position.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent(usize, usize);

impl Tables {
    pub fn new(spool_bytes: usize) -> Tables {
        let (terms, sorts, term_positions, sort_positions, numbers, quantifiers, pending) =
            Default::default();
        let lists = std::array::from_fn(|_| List::new(spool_bytes));
        Tables {
            terms,
            sorts,
            term_positions,
            sort_positions,
            numbers,
            lists,
            quantifiers,
            pending,
        }
    }

    pub fn extent(&self) -> Extent {
        Extent(self.sorts.len(), self.terms.len())
    }

    pub fn truncate(&mut self, Extent(sorts, terms): Extent) {
        self.sorts.drain(sorts..).for_each(|sort| _ = self.sort_positions.remove(&sort));
        for term in self.terms.drain(terms..) {
            self.term_positions
                .get_mut(term.index())
                .into_iter()
                .for_each(|position| *position = 0);
        }
    }

    /// Notes that the store has shrunk to this many terms.
    pub fn forget_terms(&mut self, count: usize) {
        self.term_positions.truncate(count);
    }

    /// Appends the new tables to the parts of a payload, and begins others.
    pub fn finish(&mut self, parts: &mut Payload) {
        self.numbers = FxHashMap::default();
        self.lists.iter_mut().for_each(|list| list.finish(parts));
    }

    /// The names that the script gave to the variables of the new quantifiers.
    pub fn take_names(
        &mut self,
        names: impl Fn(Term) -> Option<Vec<Text>>,
    ) -> Vec<(Term, Vec<Text>)> {
        let named = self.quantifiers.drain(..).filter_map(|(term, at)| Some((at, names(term)?)));
        named.collect()
    }

    pub fn model(&mut self, store: &Terms, model: &mut Model) {
        model.sizes.iter_mut().for_each(|(sort, _)| *sort = self.sort(store, *sort));
        for table in &mut model.tables {
            table.domain.iter_mut().for_each(|sort| *sort = self.sort(store, *sort));
            for (args, value) in &mut table.rows {
                self.all(store, args);
                self.term(store, value);
            }
            self.term(store, &mut table.default);
        }
    }

    pub fn all(&mut self, store: &Terms, terms: &mut [Term]) {
        terms.iter_mut().for_each(|term| self.term(store, term));
    }

    /// Replaces a term of the store by its position.
    #[inline]
    pub fn term(&mut self, store: &Terms, term: &mut Term) {
        if self.term_positions.get(term.index()).is_none_or(|&position| position == 0) {
            self.write(store, *term);
        }
        *term = self.written(*term);
    }

    #[inline]
    fn written(&self, term: Term) -> Term {
        Term::at(self.term_positions[term.index()] as usize - 1).negated_if(term.is_negated())
    }

    /// Writes the term after those of its subterms that are missing.
    fn write(&mut self, store: &Terms, root: Term) {
        self.term_positions.resize(store.count(), 0);
        self.pending.push(root);
        while let Some(&term) = self.pending.last() {
            let height = self.pending.len();
            if self.term_positions[term.index()] == 0 {
                let is_missing = |arg: &&Term| self.term_positions[arg.index()] == 0;
                self.pending.extend(store.args(term).iter().rev().filter(is_missing));
                if self.pending.len() > height {
                    continue;
                }
                let args: smallvec::SmallVec<[Term; 8]> =
                    store.args(term).iter().map(|&arg| self.written(arg)).collect();
                let (op, sort) = (self.op(store, term), self.sort(store, store.sort(term)));
                self.lists[2].push(&(op, sort, &args[..]));
                self.quantifiers
                    .extend((op == Op::Forall).then(|| (term.atom(), Term::at(self.terms.len()))));
                self.terms.push(term);
                self.term_positions[term.index()] = self.terms.len() as u32;
            }
            self.pending.pop();
        }
    }

    fn op(&mut self, store: &Terms, term: Term) -> Op {
        match (store.op(term), store.as_number(term)) {
            (Op::Card(sort, size), _) => Op::Card(self.sort(store, sort), size),
            (Op::Number(id), Some(value)) => {
                Op::Number(*self.numbers.entry(id).or_insert_with(|| {
                    self.lists[1].push(&nocert_certs::Number::from(&Rational::from(value)));
                    NumberId(self.lists[1].length as u32 - 1)
                }))
            }
            (op, _) => op,
        }
    }

    fn sort(&mut self, store: &Terms, sort: Sort) -> Sort {
        if let Some(&written) = self.sort_positions.get(&sort) {
            return written;
        }
        let mut kind = store.sorts.kind(sort).clone();
        kind.arguments_mut().into_iter().for_each(|part| *part = self.sort(store, *part));
        self.lists[0].push(&kind);
        self.sort_positions.insert(sort, Sort(self.sorts.len() as u32));
        self.sorts.push(sort);
        Sort(self.sorts.len() as u32 - 1)
    }
}
