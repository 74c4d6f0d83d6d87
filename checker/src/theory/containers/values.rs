//! The meaning of each operator on arrays, sets and multisets.

use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, SortKind, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::maps;
use crate::Checked;
use crate::model::{Evaluator, FALSE, Kind, TRUE, Value};
use crate::numbers::cost;
use crate::theory::NO_VALUE;

/// For each index sort, the indices at which anything has been stored, and the latest new one.
#[derive(Default)]
pub(crate) struct StoredAt(FxHashMap<Sort, (FxHashSet<Value>, Value)>);

pub(super) fn value(evaluator: &mut Evaluator, term: Term, args: &[Value]) -> Checked<Value> {
    let sort = evaluator.terms.sort(term);
    match (evaluator.terms.op(term), args) {
        (Op::Diff, _) => Err(NO_VALUE.into()),
        (Op::Select, &[container, index]) => Ok(maps::get(&evaluator.values, container, index)),
        (Op::Cardinality, &[container]) => cardinality(evaluator, container),
        (Op::Fill, &[element]) => Ok(maps::new(&mut evaluator.values, element, Vec::new())),
        (Op::Store, &[array, index, element]) => store(evaluator, sort, array, index, element),
        (op, _) => collection(evaluator, op, sort, args),
    }
}

/// The value of an operator whose result is a set or a multiset.
fn collection(evaluator: &mut Evaluator, op: Op, sort: Sort, args: &[Value]) -> Checked<Value> {
    let values = &mut evaluator.values;
    let is_set = matches!(evaluator.terms.sorts.kind(sort), SortKind::Set(_));
    let nothing = if is_set { FALSE } else { values.intern(Kind::Number(RBig::ZERO)) };
    let empty = maps::new(values, nothing, Vec::new());
    match (op, args) {
        (Op::Singleton, &[element]) => Ok(maps::set(values, empty, element, TRUE)),
        (Op::Singleton, &[element, count]) if *values.number(count) > RBig::ZERO => {
            Ok(maps::set(values, empty, element, count))
        }
        (Op::Singleton | Op::Empty, _) => Ok(empty),
        _ => pointwise(evaluator, op, args[0], args[args.len() - 1], empty),
    }
}

/// Applies an operator of sets or multisets at each element where it can change anything.
fn pointwise(
    evaluator: &mut Evaluator,
    op: Op,
    a: Value,
    b: Value,
    empty: Value,
) -> Checked<Value> {
    let commutes = matches!(op, Op::Union | Op::Intersect | Op::BagSum);
    let entries = |map| maps::parts(&evaluator.values, map).entries;
    let (a, b) = if commutes && entries(a) < entries(b) { (b, a) } else { (a, b) };
    let mut result = if matches!(op, Op::Intersect | Op::BagSetOf) { empty } else { a };
    for element in maps::keys(&evaluator.values, b) {
        let values = &mut evaluator.values;
        // `b` holds each of its keys: as a member, or with a positive count.
        let held = match (op, maps::get(values, a, element), maps::get(values, b, element)) {
            (Op::Union, _, TRUE) => TRUE,
            (Op::Intersect, in_a, TRUE) => in_a,
            (Op::Minus, _, TRUE) => FALSE,
            (_, in_a, in_b) => {
                let m = values.number(in_a);
                let n = values.number(in_b);
                evaluator.terms.work.spend(cost(m, n))?;
                values.intern(Kind::Number(match op {
                    Op::Union => m.max(n).clone(),
                    Op::Intersect => m.min(n).clone(),
                    Op::Minus => (m - n).max(RBig::ZERO),
                    Op::BagSum => m + n,
                    Op::BagSetOf => RBig::ONE,
                    _ => RBig::ZERO,
                }))
            }
        };
        evaluator.terms.work.spend(32)?;
        result = evaluator.counted(|e| Ok(maps::set(&mut e.values, result, element, held)))?;
    }
    Ok(result)
}

/// The number of members of a set, or the sum of the counts of a multiset.
fn cardinality(evaluator: &mut Evaluator, container: Value) -> Checked<Value> {
    let values = &mut evaluator.values;
    let mut total = RBig::ZERO;
    for key in maps::keys(values, container) {
        let held = maps::get(values, container, key);
        let count = if held == TRUE { &RBig::ONE } else { values.number(held) };
        evaluator.terms.work.spend(32 + cost(&total, count))?;
        total += count;
    }
    Ok(values.intern(Kind::Number(total)))
}

/// The container with this at the index, in its one form.
///
/// Call *last* the index of a finite sort that is first stored at after all the others. No map has
/// an entry there: a store at it changes the default instead. So two equal arrays have one default,
/// which they hold at the last index or at one that nothing was ever stored at, and with that they
/// have the same entries.
fn store(
    evaluator: &mut Evaluator,
    sort: Sort,
    map: Value,
    at: Value,
    held: Value,
) -> Checked<Value> {
    let SortKind::Array(index, _) = *evaluator.terms.sorts.kind(sort) else {
        return Ok(maps::set(&mut evaluator.values, map, at, held));
    };
    let size = evaluator.sort_size(index);
    let Evaluator { terms, values, memory, .. } = evaluator;
    let (stored_at, latest) = memory.stored_at.0.entry(index).or_insert((Default::default(), at));
    if stored_at.insert(at) {
        *latest = at;
    }
    let is_last = stored_at.len() as u64 == size && *latest == at;
    if !is_last {
        return Ok(maps::set(values, map, at, held));
    }
    terms.work.spend(32 * stored_at.len())?;
    let others = stored_at.iter().filter(|&&other| other != at);
    let entries = others.map(|&other| (other, maps::get(values, map, other))).collect();
    Ok(maps::new(values, held, entries))
}

pub(super) fn all_values(
    evaluator: &mut Evaluator,
    sort: Sort,
    size: usize,
) -> Checked<Vec<Value>> {
    let (index, element) = evaluator.terms.sorts.container(sort).ok_or("this is no container")?;
    let first = evaluator.all_values(element)?[0];
    // Then the elements have one value, and the indices may be too many to list.
    if size == 1 {
        return Ok(vec![maps::new(&mut evaluator.values, first, Vec::new())]);
    }
    let indices = evaluator.all_values(index)?;
    let mut all = Vec::new();
    for tuple in evaluator.all_tuples(&vec![element; indices.len()])? {
        let mut map = maps::new(&mut evaluator.values, first, Vec::new());
        for (&at, held) in indices.iter().zip(tuple) {
            map = evaluator.counted(|evaluator| store(evaluator, sort, map, at, held))?;
        }
        all.push(map);
    }
    Ok(all)
}
