//! The number of values of a sort, from those of the declared sorts. It saturates at `UNBOUNDED`.

use nocert_certs::{Sort, SortKind};
use nocert_checker::terms::{Sorts, UNBOUNDED};
use rustc_hash::FxHashMap;

pub(crate) fn sort_size(sorts: &Sorts, sort: Sort, declared: &dyn Fn(Sort) -> u64) -> u64 {
    let mut parts = vec![sort];
    if !sorts.components(sort).is_empty() {
        parts = sorts.reachable([sort]);
        parts.sort_by_key(|&part| sorts.rank(part));
    }
    let mut sizes: FxHashMap<Sort, u64> = FxHashMap::default();
    for part in parts {
        let functions =
            |from: u64, to: u64| to.saturating_pow(u32::try_from(from).unwrap_or(u32::MAX));
        let tuples = |fields: &Vec<Sort>| {
            fields.iter().fold(1, |all: u64, field| all.saturating_mul(sizes[field]))
        };
        let size = match sorts.kind(part) {
            SortKind::Declared(..) => declared(part),
            SortKind::Bool => 2,
            SortKind::BitVec(width) => 1u64.checked_shl(*width).unwrap_or(UNBOUNDED),
            SortKind::Set(element) => functions(sizes[element], 2),
            SortKind::Array(index, element) => functions(sizes[index], sizes[element]),
            SortKind::Datatype(..) if !sorts.is_recursive(part) => sorts
                .constructors(part)
                .iter()
                .fold(0, |all: u64, fields| all.saturating_add(tuples(fields))),
            _ => UNBOUNDED,
        };
        sizes.insert(part, size);
    }
    sizes[&sort]
}

/// As [`sort_size`], where a declared sort that is not given has one element.
pub(crate) fn size_under(sorts: &Sorts, sizes: &FxHashMap<Sort, u32>, sort: Sort) -> u64 {
    sort_size(sorts, sort, &|part| sizes.get(&part).map_or(1, |&size| size.into()))
}
