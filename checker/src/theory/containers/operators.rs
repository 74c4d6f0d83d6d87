//! The operators of arrays, and cvc5's of sets and multisets.

use nocert_certs::{Op, Sort, SortKind, Term};

use crate::smtlib::builder::{Applied, Builder, Refusal, exactly, left_associative};
use crate::smtlib::logic::Logic;
use crate::smtlib::tables::Reading::{Abbreviation, Primitive};
use crate::smtlib::tables::{Table, lists, name_in};
use crate::terms::{BOOL, INT, Terms};

pub(super) const TABLES: &[Table] = &[ARRAYS, CONSTANT_ARRAYS, SETS, BAGS];

const ARRAYS: Table =
    &[("select", Primitive(Op::Select, access)), ("store", Primitive(Op::Store, access))];

/// The standard does not have it, so a script may also declare its name.
const CONSTANT_ARRAYS: Table = &[("const", Primitive(Op::Fill, constant_array))];

const SETS: Table = &[
    ("set.empty", Primitive(Op::Empty, |b, _, args| SET.empty(b, args))),
    ("set.singleton", Primitive(Op::Singleton, |b, op, args| b.apply(op, exactly::<_, 1>(args)?))),
    ("set.union", Primitive(Op::Union, |b, op, args| SET.combine(b, op, args))),
    ("set.inter", Primitive(Op::Intersect, |b, op, args| SET.combine(b, op, args))),
    ("set.minus", Primitive(Op::Minus, |b, op, args| SET.combine(b, op, args))),
    ("set.card", Primitive(Op::Cardinality, |b, _, args| SET.cardinality(b, args))),
    ("set.member", Primitive(Op::Select, |b, _, args| SET.held(b, args))),
    ("set.subset", Abbreviation(|b, args| SET.is_included(b, args))),
    ("set.is_empty", Abbreviation(is_empty)),
    ("set.insert", Abbreviation(insert)),
];

const BAGS: Table = &[
    ("bag.empty", Primitive(Op::Empty, |b, _, args| BAG.empty(b, args))),
    ("bag", Primitive(Op::Singleton, |b, op, args| b.apply(op, exactly::<_, 2>(args)?))),
    ("bag.union_max", Primitive(Op::Union, |b, op, args| BAG.combine(b, op, args))),
    ("bag.inter_min", Primitive(Op::Intersect, |b, op, args| BAG.combine(b, op, args))),
    ("bag.difference_subtract", Primitive(Op::Minus, |b, op, args| BAG.combine(b, op, args))),
    ("bag.union_disjoint", Primitive(Op::BagSum, left_associative)),
    ("bag.difference_remove", Primitive(Op::BagRemove, left_associative)),
    ("bag.setof", Primitive(Op::BagSetOf, set_of)),
    ("bag.card", Primitive(Op::Cardinality, |b, _, args| BAG.cardinality(b, args))),
    ("bag.count", Primitive(Op::Select, |b, _, args| BAG.held(b, args))),
    ("bag.subbag", Abbreviation(|b, args| BAG.is_included(b, args))),
    ("bag.member", Abbreviation(is_in_bag)),
];

pub(super) fn has_arrays(logic: &Logic) -> bool {
    logic.has(&["_A"]) || logic.name().starts_with('A')
}

/// A logic of finite sets keeps all the names that begin as these do, also those that are not built.
pub(super) fn reserves(logic: &Logic, name: &str) -> bool {
    if name.starts_with("set.") || name.starts_with("bag.") {
        return logic.name().contains("FS");
    }
    lists(ARRAYS, name) && has_arrays(logic)
}

/// One operator of the format has a name for sets and another for multisets.
pub(super) fn spelling(terms: &Terms, term: Term) -> Option<&'static str> {
    let container = match terms.op(term) {
        Op::Select | Op::Cardinality => terms.args(term)[0],
        _ => term,
    };
    match terms.sorts.kind(terms.sort(container)) {
        SortKind::Set(_) => name_in(&[SETS], terms.op(term)),
        SortKind::Bag(_) => name_in(&[BAGS], terms.op(term)),
        _ => None,
    }
}

/// `select` or `store`, with the index and the element converted to the array's sorts.
fn access(builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
    let array = builder.terms.sort(*args.first().ok_or(Refusal::Mismatch)?);
    let SortKind::Array(index, element) = *builder.terms.sorts.kind(array) else {
        return Err(Refusal::Mismatch);
    };
    let (domain, range): (&[Sort], Sort) = match op {
        Op::Select => (&[array, index], element),
        _ => (&[array, index, element], array),
    };
    let args = builder.fit(args, domain, true).ok_or(Refusal::Mismatch)?;
    Ok(builder.terms.build(op, &args, range))
}

fn constant_array(builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
    let array = builder.given.ok_or(Refusal::Mismatch)?;
    let SortKind::Array(_, element) = *builder.terms.sorts.kind(array) else {
        return Err(Refusal::Mismatch);
    };
    let args = builder.fit(args, &[element], true).ok_or(Refusal::Mismatch)?;
    Ok(builder.terms.build(op, &args, array))
}

/// Sets or multisets, by the kind of their sort.
#[derive(Clone, Copy)]
struct Family(fn(Sort) -> SortKind);

const SET: Family = Family(SortKind::Set);
const BAG: Family = Family(SortKind::Bag);

impl Family {
    /// The sort of the last argument, which must be of this family, and that of its elements.
    /// Without arguments or `as`, cvc5 takes a container to be one of truth values.
    fn sorts(self, builder: &mut Builder, args: &[Term]) -> Applied<(Sort, Sort)> {
        let sort = match args.last().map(|&arg| builder.terms.sort(arg)).or(builder.given) {
            Some(sort) => sort,
            None => builder.terms.sorts.make(self.0(BOOL))?,
        };
        let sorts = &builder.terms.sorts;
        match sorts.container(sort) {
            Some((element, _)) if *sorts.kind(sort) == self.0(element) => Ok((sort, element)),
            _ => Err(Refusal::Mismatch),
        }
    }

    /// The empty container of that sort, and the sort of its elements.
    fn empty_like(self, builder: &mut Builder, args: &[Term]) -> Applied<(Term, Sort)> {
        let (sort, element) = self.sorts(builder, args)?;
        Ok((builder.terms.build(Op::Empty, &[], sort), element))
    }

    fn empty(self, builder: &mut Builder, args: &[Term]) -> Applied {
        let [] = exactly(args)?;
        Ok(self.empty_like(builder, args)?.0)
    }

    fn combine(self, builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
        self.sorts(builder, args)?;
        left_associative(builder, op, args)
    }

    fn cardinality(self, builder: &mut Builder, args: &[Term]) -> Applied {
        self.sorts(builder, args)?;
        builder.apply(Op::Cardinality, args)
    }

    /// Whether a set has the element, or how often a multiset has it.
    fn held(self, builder: &mut Builder, args: &[Term]) -> Applied {
        let &[element, container] = exactly(args)?;
        let (_, sort) = self.empty_like(builder, args)?;
        let element = builder.convert(element, sort).ok_or(Refusal::Mismatch)?;
        builder.apply(Op::Select, &[container, element])
    }

    /// Whether nothing is left of the first argument without the second.
    fn is_included(self, builder: &mut Builder, args: &[Term]) -> Applied {
        let (empty, _) = self.empty_like(builder, args)?;
        let excess = builder.apply(Op::Minus, args)?;
        Ok(builder.terms.equal(excess, empty))
    }
}

fn is_empty(builder: &mut Builder, args: &[Term]) -> Applied {
    let &[set] = exactly(args)?;
    let (empty, _) = SET.empty_like(builder, args)?;
    Ok(builder.terms.equal(set, empty))
}

fn insert(builder: &mut Builder, args: &[Term]) -> Applied {
    let Some((&set, elements @ [_, ..])) = args.split_last() else {
        return Err(Refusal::Mismatch);
    };
    let (_, sort) = SET.empty_like(builder, args)?;
    elements.iter().try_fold(set, |set, &element| {
        let element = builder.convert(element, sort).ok_or(Refusal::Mismatch)?;
        let singleton = builder.apply(Op::Singleton, &[element])?;
        builder.apply(Op::Union, &[set, singleton])
    })
}

fn set_of(builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
    BAG.empty_like(builder, args)?;
    builder.apply(op, args)
}

fn is_in_bag(builder: &mut Builder, args: &[Term]) -> Applied {
    let count = BAG.held(builder, args)?;
    let one = builder.terms.number(1, INT);
    Ok(builder.terms.at_most(one, count))
}
