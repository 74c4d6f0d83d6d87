//! Values, each kept once, so that two are equal exactly if their handles are.

use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{BOOL, FALSE, Sorts, TRUE, Terms};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Value(u32);

impl Value {
    pub const FALSE: Value = Value(0);
    pub const TRUE: Value = Value(1);

    /// Values are numbered from 0, in the order in which they were made.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Value {
        Value(holds.into())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Bool(bool),
    Element(u32),
    /// An integer, a real or a word.
    Number(RBig),
    Constructed(u32, Box<[Value]>),
    /// An array, set or multiset: a default, and in order the indices that hold something else.
    /// An array's default is the element that it holds most often.
    Map(Value, Box<[(Value, Value)]>),
    /// An array that is given by a term in its index, but for some entries. It has other spellings,
    /// so it can only be read and stored to, unless it is [made canonical](Values::make_canonical).
    Rule(Term, Box<[(Value, Value)]>),
}

#[derive(Clone)]
pub(crate) struct Values {
    /// The size of each declared sort; 1 for those that are missing.
    pub sizes: FxHashMap<Sort, u32>,
    all: Vec<(Sort, Kind)>,
    unique: FxHashMap<(Sort, Kind), Value>,
    sort_sizes: FxHashMap<Sort, u64>,
    pub(super) enumerated: FxHashMap<(Sort, u64), Value>,
    written: FxHashMap<Value, Term>,
}

impl Values {
    pub fn new(sizes: FxHashMap<Sort, u32>) -> Values {
        let (all, unique, sort_sizes, enumerated, written) = Default::default();
        let mut values = Values { sizes, all, unique, sort_sizes, enumerated, written };
        for holds in [false, true] {
            values.intern(BOOL, Kind::Bool(holds));
        }
        values
    }

    pub fn intern(&mut self, sort: Sort, kind: Kind) -> Value {
        *self.unique.entry((sort, kind)).or_insert_with_key(|key| {
            self.all.push(key.clone());
            Value(self.all.len() as u32 - 1)
        })
    }

    pub fn kind(&self, value: Value) -> &Kind {
        &self.all[value.0 as usize].1
    }

    #[inline]
    pub fn is_rule(&self, value: Value) -> bool {
        matches!(self.kind(value), Kind::Rule(..))
    }

    /// Whether it is equal to no other value. A rule is written only if it has been made so.
    #[inline]
    pub(super) fn is_canonical(&self, value: Value) -> bool {
        !self.is_rule(value) || self.written.contains_key(&value)
    }

    /// Promises that no other value in use is this array. If a rule gives it, it is written as the term.
    pub fn make_canonical(&mut self, array: Value, term: Term) {
        if self.is_rule(array) {
            self.written.insert(array, term);
        }
    }

    /// The containers that no rule gives, by sort.
    pub fn listed_arrays(&self) -> FxHashMap<Sort, Vec<Value>> {
        let mut arrays = FxHashMap::<Sort, Vec<Value>>::default();
        for (position, (sort, kind)) in (0..).zip(&self.all) {
            if matches!(kind, Kind::Map(..)) {
                arrays.entry(*sort).or_default().push(Value(position));
            }
        }
        arrays
    }

    pub fn number(&self, value: Value) -> &RBig {
        let Kind::Number(number) = self.kind(value) else { unreachable!("terms are well sorted") };
        number
    }

    /// The default and the entries of a container.
    pub fn entries(&self, map: Value) -> (Value, &[(Value, Value)]) {
        let Kind::Map(default, entries) = self.kind(map) else {
            unreachable!("terms are well sorted")
        };
        (*default, entries)
    }

    pub fn select(&self, map: Value, index: Value) -> Value {
        let (default, entries) = self.entries(map);
        entries.binary_search_by_key(&index, |entry| entry.0).map_or(default, |at| entries[at].1)
    }

    /// The number of values of the sort, saturating.
    pub fn size(&mut self, sorts: &Sorts, sort: Sort) -> u64 {
        *self.sort_sizes.entry(sort).or_insert_with(|| super::size_under(sorts, &self.sizes, sort))
    }

    /// The container with these entries, of which the first for each index counts.
    pub fn map(
        &mut self,
        sorts: &Sorts,
        sort: Sort,
        mut default: Value,
        mut entries: Vec<(Value, Value)>,
    ) -> Value {
        entries.sort_by_key(|entry| entry.0);
        entries.dedup_by_key(|entry| entry.0);
        if let SortKind::Array(index, _) = *sorts.kind(sort)
            && self.size(sorts, index) <= 2 * entries.len() as u64
        {
            let given: FxHashMap<Value, Value> = entries.drain(..).collect();
            let mut counts = FxHashMap::<Value, u32>::default();
            for position in 0..self.size(sorts, index) {
                let key = self.nth(sorts, index, position);
                let held = *given.get(&key).unwrap_or(&default);
                *counts.entry(held).or_default() += 1;
                entries.push((key, held));
            }
            entries.sort_unstable();
            default = counts
                .into_iter()
                .map(|(held, count)| (count, held))
                .max()
                .map_or(default, |most| most.1);
        }
        entries.retain(|entry| entry.1 != default);
        self.intern(sort, Kind::Map(default, entries.into()))
    }

    /// The value as a term, in which `@element`s stand for the elements of declared sorts.
    pub fn term(&mut self, terms: &mut Terms, root: Value) -> Term {
        let mut pending = vec![root];
        while let Some(&value) = pending.last() {
            if !self.written.contains_key(&value) {
                let height = pending.len();
                let is_missing = |part: &Value| !self.written.contains_key(part);
                match self.kind(value) {
                    Kind::Constructed(_, fields) => {
                        pending.extend(fields.iter().copied().filter(is_missing))
                    }
                    Kind::Map(default, entries) => {
                        let parts = entries.iter().flat_map(|&(index, held)| [index, held]);
                        pending.extend(parts.chain([*default]).filter(is_missing));
                    }
                    _ => {}
                }
                if pending.len() > height {
                    continue;
                }
                let term = self.write(terms, value);
                self.written.insert(value, term);
            }
            pending.pop();
        }
        self.written[&root]
    }

    fn write(&self, terms: &mut Terms, value: Value) -> Term {
        let (sort, kind) = &self.all[value.0 as usize];
        let (sort, written) = (*sort, |part: &Value| self.written[part]);
        match kind {
            Kind::Bool(holds) => {
                if *holds {
                    TRUE
                } else {
                    FALSE
                }
            }
            Kind::Rule(..) => unreachable!("no term is an array that a rule gives"),
            Kind::Element(position) => terms.element(sort, *position),
            Kind::Number(number) => terms.number(number.clone(), sort),
            Kind::Constructed(constructor, fields) => {
                let args: Vec<Term> = fields.iter().map(written).collect();
                terms.build(Op::Construct(*constructor), &args, sort)
            }
            Kind::Map(default, entries)
                if matches!(terms.sorts.kind(sort), SortKind::Array(..)) =>
            {
                let fill = terms.build(Op::Fill, &[written(default)], sort);
                let store = |array, (index, held): &_| {
                    terms.build(Op::Store, &[array, written(index), written(held)], sort)
                };
                entries.iter().fold(fill, store)
            }
            Kind::Map(_, entries) => {
                let is_set = matches!(terms.sorts.kind(sort), SortKind::Set(_));
                let (arity, join) = if is_set { (1, Op::Union) } else { (2, Op::BagSum) };
                let mut whole = None;
                for (element, count) in entries {
                    let part = terms.build(
                        Op::Singleton,
                        &[written(element), written(count)][..arity],
                        sort,
                    );
                    whole =
                        Some(whole.map_or(part, |whole| terms.build(join, &[whole, part], sort)));
                }
                whole.unwrap_or_else(|| terms.build(Op::Empty, &[], sort))
            }
        }
    }
}
