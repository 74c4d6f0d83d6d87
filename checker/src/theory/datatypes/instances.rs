//! The instances of datatypes with parameters, and whether a datatype has a value.

use nocert_certs::{Sort, SortKind, Term};
use rustc_hash::FxHashSet;

use crate::Checked;
use crate::terms::{Sorts, Terms};

/// The sorts of the fields of each constructor of datatype `n`, at these arguments.
pub(crate) fn field_sorts(sorts: &mut Sorts, n: u32, args: &[Sort]) -> Checked<Vec<Vec<Sort>>> {
    let mut constructors = Vec::new();
    for constructor in sorts.declaration(n).constructors.clone() {
        sorts.weigh(8 + constructor.fields.len())?;
        let fields = constructor.fields.iter().map(|field| sorts.instantiate(field.1, args));
        constructors.push(fields.collect::<Checked<_>>()?);
    }
    Ok(constructors)
}

/// Fails unless each of the datatypes has a finite value. All other sorts have one.
pub(crate) fn check_well_founded(sorts: &Sorts, datatypes: &[Sort]) -> Checked {
    let mut empty: FxHashSet<Sort> = datatypes.iter().copied().collect();
    loop {
        let before = empty.len();
        for sort in datatypes.iter().rev() {
            let usable = |fields: &Vec<Sort>| !fields.iter().any(|field| empty.contains(field));
            if sorts.constructors(*sort).iter().any(usable) {
                empty.remove(sort);
            }
        }
        match empty.iter().min() {
            None => return Ok(()),
            Some(&sort) if empty.len() == before => {
                let name = sorts.name(sort);
                return Err(format!("the datatype `{name}` is ill-founded: it has no value"));
            }
            Some(_) => {}
        }
    }
}

/// The instance of datatype `n` that is given, or that the constructor's arguments call for.
pub(crate) fn constructed_sort(
    terms: &mut Terms,
    n: u32,
    constructor: u32,
    args: &[Term],
    given: Option<Sort>,
) -> Checked<Option<Sort>> {
    if given.is_some() {
        return Ok(given.filter(|&sort| terms.sorts.datatype(sort) == Some(n)));
    }
    let datatype = terms.sorts.declaration(n);
    let fields = datatype.constructors[constructor as usize].fields.iter().map(|field| field.1);
    let mut pairs: Vec<(Sort, Sort)> = fields.zip(args.iter().map(|&a| terms.sort(a))).collect();
    let mut found = vec![None; datatype.arity];
    while let Some((field, actual)) = pairs.pop() {
        match terms.sorts.kind(field) {
            SortKind::Parameter(i) => drop(found[*i as usize].get_or_insert(actual)),
            kind => {
                let actual_parts = terms.sorts.kind(actual).arguments();
                pairs.extend(kind.arguments().into_iter().zip(actual_parts));
            }
        }
    }
    let found: Option<Vec<Sort>> = found.into_iter().collect();
    found.map(|args| terms.sorts.make(SortKind::Datatype(n, args))).transpose()
}
