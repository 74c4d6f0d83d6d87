//! Arrays, sets and multisets as values, and the list of all values of a finite sort.

use std::rc::Rc;

use dashu_int::UBig;
use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, SortKind};

use super::Evaluator;
use super::values::{FALSE, Kind, TRUE, Value};
use crate::Checked;
use crate::limits::Work;
use crate::numbers::cost;

impl Evaluator<'_> {
    /// The value of an operator whose result is a container.
    pub(super) fn container(&mut self, op: Op, sort: Sort, args: &[Value]) -> Checked<Value> {
        let is_set = matches!(self.terms.sorts.kind(sort), SortKind::Set(_));
        let nothing = if is_set { FALSE } else { self.values.intern(Kind::Number(RBig::ZERO)) };
        let empty = self.values.new_map(nothing, Vec::new());
        match (op, args) {
            (Op::Fill, &[element]) => Ok(self.values.new_map(element, Vec::new())),
            (Op::Store, &[array, index, element]) => self.store(sort, array, index, element),
            (Op::Singleton, &[element]) => Ok(self.values.set(empty, element, TRUE)),
            (Op::Singleton, &[element, count]) if *self.values.number(count) > RBig::ZERO => {
                Ok(self.values.set(empty, element, count))
            }
            (Op::Singleton | Op::Empty, _) => Ok(empty),
            _ => self.pointwise(op, args[0], args[args.len() - 1], empty),
        }
    }

    /// Applies an operator of sets or multisets at each element where it can change anything.
    fn pointwise(&mut self, op: Op, a: Value, b: Value, empty: Value) -> Checked<Value> {
        let commutes = matches!(op, Op::Union | Op::Intersect | Op::BagSum);
        let swap = commutes && self.values.map(a).2 < self.values.map(b).2;
        let (a, b) = if swap { (b, a) } else { (a, b) };
        let mut result = if matches!(op, Op::Intersect | Op::BagSetOf) { empty } else { a };
        for element in self.values.keys(b) {
            // `b` holds each of its keys: as a member, or with a positive count.
            let held = match (op, self.values.get(a, element), self.values.get(b, element)) {
                (Op::Union, _, TRUE) => TRUE,
                (Op::Intersect, in_a, TRUE) => in_a,
                (Op::Minus, _, TRUE) => FALSE,
                (_, in_a, in_b) => {
                    let (m, n) = (self.values.number(in_a), self.values.number(in_b));
                    self.terms.work.spend(cost(m, n))?;
                    self.values.intern(Kind::Number(match op {
                        Op::Union => m.max(n).clone(),
                        Op::Intersect => m.min(n).clone(),
                        Op::Minus => (m - n).max(RBig::ZERO),
                        Op::BagSum => m + n,
                        Op::BagSetOf => RBig::ONE,
                        _ => RBig::ZERO,
                    }))
                }
            };
            self.terms.work.spend(32)?;
            result = self.counted(|evaluator| Ok(evaluator.values.set(result, element, held)))?;
        }
        Ok(result)
    }

    /// The number of members of a set, or the sum of the counts of a multiset.
    pub(super) fn cardinality(&mut self, container: Value) -> Checked<Value> {
        let mut total = RBig::ZERO;
        for key in self.values.keys(container) {
            let held = self.values.get(container, key);
            let count = if held == TRUE { &RBig::ONE } else { self.values.number(held) };
            self.terms.work.spend(32 + cost(&total, count))?;
            total += count;
        }
        Ok(self.values.intern(Kind::Number(total)))
    }

    /// The container with this at the index, in its one form.
    ///
    /// Call *last* the index of a finite sort that is first stored at after all the others. No map
    /// has an entry there: a store at it changes the default instead. So two equal arrays have one
    /// default, which they hold at the last index or at one that nothing was ever stored at, and
    /// with that they have the same entries.
    fn store(&mut self, sort: Sort, map: Value, at: Value, held: Value) -> Checked<Value> {
        let SortKind::Array(index, _) = *self.terms.sorts.kind(sort) else {
            return Ok(self.values.set(map, at, held));
        };
        let size = self.sort_size(index);
        let (stored_at, latest) = self.stored_at.entry(index).or_insert((Default::default(), at));
        if stored_at.insert(at) {
            *latest = at;
        }
        if (stored_at.len() as u64, *latest) != (size, at) {
            return Ok(self.values.set(map, at, held));
        }
        self.terms.work.spend(32 * stored_at.len())?;
        let others = stored_at.iter().filter(|&&other| other != at);
        let entries = others.map(|&other| (other, self.values.get(map, other))).collect();
        Ok(self.values.new_map(held, entries))
    }

    /// Every value of a finite sort, once.
    pub(super) fn all_values(&mut self, sort: Sort) -> Checked<Rc<[Value]>> {
        if let Some(values) = self.listed.get(&sort) {
            return Ok(values.clone());
        }
        let size = usize::try_from(self.sort_size(sort)).unwrap_or(usize::MAX);
        self.terms.work.spend(size.saturating_mul(2 * Work::ALLOCATION))?;
        let mut values = Vec::new();
        match *self.terms.sorts.kind(sort) {
            SortKind::Bool => values.extend([FALSE, TRUE]),
            SortKind::BitVec(_) => {
                values.extend((0..size).map(|n| self.values.intern(Kind::Word(UBig::from(n)))));
            }
            SortKind::Declared(..) => {
                values.extend((0..size as u32).map(|n| self.values.intern(Kind::Element(n))));
            }
            SortKind::Array(_, element) if size == 1 => {
                let only = self.all_values(element)?[0];
                values.push(self.values.new_map(only, Vec::new()));
            }
            SortKind::Array(..) | SortKind::Set(_) => values = self.all_maps(sort)?,
            _ => {
                for (constructor, fields) in (0..).zip(self.terms.sorts.constructors(sort).to_vec())
                {
                    let tuples = self.all_tuples(&fields)?.into_iter();
                    let make = |t: Vec<Value>| Kind::Constructed(constructor, t.into());
                    values.extend(tuples.map(|tuple| self.values.intern(make(tuple))));
                }
            }
        }
        Ok(self.listed.entry(sort).or_insert(values.into()).clone())
    }

    fn all_maps(&mut self, sort: Sort) -> Checked<Vec<Value>> {
        let (index, element) = self.terms.sorts.container(sort).ok_or("this is not a container")?;
        let (indices, first) = (self.all_values(index)?, self.all_values(element)?[0]);
        let mut maps = Vec::new();
        for tuple in self.all_tuples(&vec![element; indices.len()])? {
            let mut map = self.values.new_map(first, Vec::new());
            for (&at, held) in indices.iter().zip(tuple) {
                map = self.counted(|evaluator| evaluator.store(sort, map, at, held))?;
            }
            maps.push(map);
        }
        Ok(maps)
    }

    fn all_tuples(&mut self, sorts: &[Sort]) -> Checked<Vec<Vec<Value>>> {
        let mut tuples = vec![Vec::new()];
        for &sort in sorts {
            let values = self.all_values(sort)?;
            self.terms.work.spend((tuples.len() * values.len()).saturating_mul(4 * sorts.len()))?;
            let extend =
                |tuple: Vec<Value>| values.iter().map(move |&v| [&tuple[..], &[v]].concat());
            tuples = tuples.into_iter().flat_map(extend).collect();
        }
        Ok(tuples)
    }
}
