//! Datatypes, whose values are finite trees. `RoundingMode` is one that no script declares.
//!
//! Their names are the script's own, and they have syntax of their own. So the core also calls the
//! functions that this file exports.

mod declarations;
mod instances;
mod patterns;
mod rules;

use nocert_certs::{Op, Sort, SortKind, Term, Theory};

pub(crate) use declarations::{declare_group, declare_one};
pub(crate) use instances::{check_well_founded, constructed_sort, field_sorts};
pub(crate) use patterns::{join_cases, read_pattern};

use super::{Description, NO_VALUE, Sizes};
use crate::Checked;
use crate::model::{Evaluator, Kind, Value};
use crate::smtlib::builder::{Applied, Builder};
use crate::smtlib::syntax::Expr;
use crate::smtlib::tables::Reading::{Primitive, Symbolic};
use crate::smtlib::tables::{SortForm, SortSymbol, Table};
use crate::smtlib::{Parsed, Reader, quoted};
use crate::terms::{Application, ROUNDING_MODE, Sorts, Terms, UNBOUNDED};

pub(super) static DESCRIPTION: Description = Description {
    sorts: &[SortSymbol {
        name: "RoundingMode",
        form: SortForm::Applied(0, |_| SortKind::Datatype(ROUNDING_MODE, Vec::new())),
        is_reserved: |_| false,
    }],
    sort_name,
    size,
    operators: &[ROUNDING_MODES, &[("is", Symbolic(tester))]],
    result_sort,
    is_unspecified: |op| matches!(op, Op::Field(..)),
    value,
    all_values,
    clause: rules::clause,
    ..Description::empty(Theory::Datatypes, "datatypes")
};

/// The five values, by their short names and again by their long ones.
const ROUNDING_MODES: Table = &[
    ("RNE", Primitive(Op::Construct(0), rounding_mode)),
    ("RNA", Primitive(Op::Construct(1), rounding_mode)),
    ("RTP", Primitive(Op::Construct(2), rounding_mode)),
    ("RTN", Primitive(Op::Construct(3), rounding_mode)),
    ("RTZ", Primitive(Op::Construct(4), rounding_mode)),
    ("roundNearestTiesToEven", Primitive(Op::Construct(0), rounding_mode)),
    ("roundNearestTiesToAway", Primitive(Op::Construct(1), rounding_mode)),
    ("roundTowardPositive", Primitive(Op::Construct(2), rounding_mode)),
    ("roundTowardNegative", Primitive(Op::Construct(3), rounding_mode)),
    ("roundTowardZero", Primitive(Op::Construct(4), rounding_mode)),
];

fn rounding_mode(builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
    let sort = builder.terms.sorts.make(SortKind::Datatype(ROUNDING_MODE, Vec::new()))?;
    Ok(builder.terms.apply_as(op, args, Some(sort))?)
}

/// The position of the sort's constructor of this name, if it is a datatype and has one.
fn constructor_named(sorts: &Sorts, sort: Sort, name: &str) -> Option<u32> {
    let datatype = sorts.datatype(sort)?;
    if datatype == ROUNDING_MODE {
        return match ROUNDING_MODES.iter().find(|entry| entry.0 == name) {
            Some(&(_, Primitive(Op::Construct(position), _))) => Some(position),
            _ => None,
        };
    }
    let mut constructors = (0..).zip(&sorts.declaration(datatype).constructors);
    constructors.find(|(_, constructor)| constructor.name == name).map(|(position, _)| position)
}

/// `((_ is C) t)`.
fn tester(reader: &mut Reader, identifier: Expr, args: &[Term]) -> Parsed<Term> {
    let [_, _, constructor] = identifier.shaped("(_ is CONSTRUCTOR)")?;
    let &[term] = args else { return Err(identifier.error("a tester takes one argument")) };
    let terms = &mut reader.terms;
    let position = constructor_named(&terms.sorts, terms.sort(term), constructor.spelling());
    let position = position.ok_or_else(|| constructor.expected("a constructor of its argument"))?;
    Ok(terms.tester(term, position))
}

fn sort_name(sorts: &Sorts, kind: &SortKind) -> String {
    let SortKind::Datatype(n, _) = *kind else { unreachable!("the sort is of this theory") };
    quoted(&sorts.declaration(n).name)
}

/// The sum, over the constructors, of the product of the sizes of their fields.
fn size(sorts: &Sorts, sort: Sort, sizes: &Sizes) -> u64 {
    if sorts.is_recursive(sort) {
        return UNBOUNDED;
    }
    let product =
        |fields: &Vec<Sort>| fields.iter().map(|field| sizes[field]).fold(1, u64::saturating_mul);
    sorts.constructors(sort).iter().map(product).fold(0, u64::saturating_add)
}

fn result_sort(terms: &mut Terms, application: &Application) -> Checked<Option<Sort>> {
    let fields = |sort, constructor: u32| terms.sorts.constructors(sort).get(constructor as usize);
    Ok(match (application.op, application.sorts) {
        (Op::Construct(n), sorts) => {
            application.given.filter(|&sort| fields(sort, n).is_some_and(|fields| fields == sorts))
        }
        (Op::Field(n, field), &[sort]) => {
            fields(sort, n).and_then(|fields| fields.get(field as usize).copied())
        }
        _ => None,
    })
}

fn value(evaluator: &mut Evaluator, term: Term, args: &[Value]) -> Checked<Value> {
    match (evaluator.terms.op(term), args) {
        (Op::Construct(n), _) => Ok(evaluator.values.intern(Kind::Constructed(n, args.into()))),
        (op @ Op::Field(constructor, field), &[value]) => match evaluator.values.kind(value) {
            Kind::Constructed(n, fields) if *n == constructor => Ok(fields[field as usize]),
            _ => evaluator.look_up(op, term, args),
        },
        _ => Err(NO_VALUE.into()),
    }
}

fn all_values(evaluator: &mut Evaluator, sort: Sort, _: usize) -> Checked<Vec<Value>> {
    let mut values = Vec::new();
    for (constructor, fields) in (0..).zip(evaluator.terms.sorts.constructors(sort).to_vec()) {
        for tuple in evaluator.all_tuples(&fields)? {
            values.push(evaluator.values.intern(Kind::Constructed(constructor, tuple.into())));
        }
    }
    Ok(values)
}
