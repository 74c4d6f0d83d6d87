//! Arrays, finite sets and finite multisets, all seen as maps: a set holds a truth value at each
//! index, and a multiset a count.

mod maps;
mod operators;
mod rules;
mod values;

use nocert_certs::SortKind::{Array, Bag, Set};
use nocert_certs::{Op, Sort, SortKind, Theory};

pub(super) use values::StoredAt;

use super::{Description, Sizes};
use crate::Checked;
use crate::numbers::saturating_power;
use crate::smtlib::tables::{SortForm, SortSymbol};
use crate::terms::{Application, INT, Sorts, Terms, UNBOUNDED};

pub(super) static DESCRIPTION: Description = Description {
    sorts: SORTS,
    sort_name,
    size,
    operators: operators::TABLES,
    reserves: operators::reserves,
    spelling: operators::spelling,
    result_sort,
    value: values::value,
    all_values: values::all_values,
    clause: rules::clause,
    ..Description::empty(Theory::Containers, "containers")
};

const SORTS: &[SortSymbol] = &[
    SortSymbol {
        name: "Array",
        form: SortForm::Applied(2, |args| Array(args[0], args[1])),
        is_reserved: operators::has_arrays,
    },
    SortSymbol {
        name: "Set",
        form: SortForm::Applied(1, |args| Set(args[0])),
        is_reserved: |_| false,
    },
    SortSymbol {
        name: "Bag",
        form: SortForm::Applied(1, |args| Bag(args[0])),
        is_reserved: |_| false,
    },
];

fn sort_name(_: &Sorts, kind: &SortKind) -> String {
    match kind {
        Array(..) => "Array".into(),
        Set(_) => "Set".into(),
        _ => "Bag".into(),
    }
}

fn size(sorts: &Sorts, sort: Sort, sizes: &Sizes) -> u64 {
    match sorts.kind(sort) {
        Array(index, element) => saturating_power(sizes[element], sizes[index]),
        Set(element) => saturating_power(2, sizes[element]),
        _ => UNBOUNDED,
    }
}

fn result_sort(terms: &mut Terms, application: &Application) -> Checked<Option<Sort>> {
    let sorts = &mut terms.sorts;
    let &Application { op, given, .. } = application;
    let first = application.sorts.first().map(|&sort| sorts.kind(sort));
    let given_kind = given.map(|sort| sorts.kind(sort));
    let are_bags = application.is_alike() && matches!(first, Some(Bag(_)));
    let are_sets = application.is_alike() && matches!(first, Some(Set(_)));
    Ok(match (op, application.sorts) {
        (Op::Select, &[container, index]) => {
            sorts.container(container).filter(|&(i, _)| i == index).map(|(_, element)| element)
        }
        (Op::Store, &[array, index, element]) => {
            (first == Some(&Array(index, element))).then_some(array)
        }
        (Op::Fill, [element]) if matches!(given_kind, Some(Array(_, e)) if e == element) => given,
        (Op::Diff, &[a, b]) if a == b => sorts.container(a).map(|(index, _)| index),
        (Op::Empty, []) if matches!(given_kind, Some(Set(_) | Bag(_))) => given,
        (Op::Singleton, &[element]) => Some(sorts.make(Set(element))?),
        (Op::Singleton, &[element, INT]) => Some(sorts.make(Bag(element))?),
        (Op::Union | Op::Intersect | Op::Minus, &[a, _]) if are_sets || are_bags => Some(a),
        (Op::BagSum | Op::BagRemove, &[a, _]) | (Op::BagSetOf, &[a]) if are_bags => Some(a),
        (Op::Cardinality, [_]) if are_sets || are_bags => Some(INT),
        _ => None,
    })
}
