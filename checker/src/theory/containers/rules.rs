//! The rules of containers. `c[i]` is `select`, `set.member` or `bag.count`.

use nocert_certs::{Op, Rule, SortKind, Term};

use crate::rules::{Derived, apply, args_of, inapplicable};
use crate::terms::{BOOL, FALSE, INT, Terms};
use crate::theory::Memory;

pub(super) fn clause(terms: &mut Terms, _: &mut Memory, rule: &Rule) -> Derived {
    match *rule {
        Rule::Read { container, index } => read(terms, container, index),
        Rule::Extensionality(a, b) => extensionality(terms, a, b),
        Rule::Count(term) => count(terms, term),
        Rule::Partition(a, b) => partition(terms, a, b),
        Rule::Universe { set, size } => universe(terms, set, size),
        Rule::Definition(term) if terms.op(term) == Op::Cardinality => cardinality(terms, term),
        _ => inapplicable(rule),
    }
}

/// What the container's operator puts at the index: `c[i] = m`, with `m` as below.
///
/// For `(store a j v)` it is `c[j] = v` if `i` is the term `j`, and else `i = j ∨ c[i] = a[i]`.
fn read(terms: &mut Terms, container: Term, index: Term) -> Derived {
    let held = apply(terms, Op::Select, &[container, index])?;
    let op = terms.op(container);
    let args = terms.args(container).to_vec();
    let meaning = match (op, &args[..]) {
        (Op::Fill, &[element]) => element,
        (Op::Store, &[_, stored_at, element]) if stored_at == index => element,
        (Op::Store, &[array, stored_at, _]) => {
            let before = apply(terms, Op::Select, &[array, index])?;
            return Ok(vec![terms.equal(index, stored_at), terms.equal(held, before)]);
        }
        (Op::Empty, _) if terms.sort(held) == BOOL => FALSE,
        (Op::Empty, _) => terms.number(0, INT),
        (Op::Singleton, &[element]) => terms.equal(index, element),
        (Op::Singleton, &[element, count]) => {
            let zero = terms.number(0, INT);
            let conditions = [terms.equal(index, element), !terms.at_most(count, zero)];
            let present = terms.and(&conditions);
            terms.ite(present, count, zero)
        }
        (Op::Union | Op::Intersect | Op::Minus | Op::BagSum | Op::BagRemove | Op::BagSetOf, _) => {
            let a = apply(terms, Op::Select, &[args[0], index])?;
            let b = apply(terms, Op::Select, &[args[args.len() - 1], index])?;
            pointwise(terms, op, a, b)
        }
        _ => return Err("the container is not built by an operator".into()),
    };
    Ok(vec![terms.equal(held, meaning)])
}

/// An operator's result at one element, from its operands' memberships or counts there.
fn pointwise(terms: &mut Terms, op: Op, a: Term, b: Term) -> Term {
    match (op, terms.sort(a)) {
        (Op::Union, BOOL) => return terms.or(&[a, b]),
        (Op::Intersect, BOOL) => return terms.and(&[a, b]),
        (_, BOOL) => return terms.and(&[a, !b]),
        _ => {}
    }
    let [zero, one, minus_one] = [0, 1, -1].map(|value| terms.number(value, INT));
    let fewer = terms.at_most(a, b);
    let absent = terms.at_most(b, zero);
    match op {
        Op::Union => terms.ite(fewer, b, a),
        Op::Intersect => terms.ite(fewer, a, b),
        Op::BagSum => terms.build(Op::Add, &[a, b], INT),
        Op::BagRemove => terms.ite(absent, a, zero),
        Op::BagSetOf => terms.ite(absent, zero, one),
        _ => {
            let negated = terms.build(Op::Scale, &[minus_one, b], INT);
            let difference = terms.build(Op::Add, &[a, negated], INT);
            terms.ite(fewer, zero, difference)
        }
    }
}

/// `a = b ∨ a[d] ≠ b[d]`, where `d` is `(@diff a b)`.
///
/// Sound because `@diff` denotes an index at which the containers differ, if there is one.
fn extensionality(terms: &mut Terms, a: Term, b: Term) -> Derived {
    let index = apply(terms, Op::Diff, &[a, b])?;
    let left = apply(terms, Op::Select, &[a, index])?;
    let right = apply(terms, Op::Select, &[b, index])?;
    Ok(vec![terms.equal(a, b), !terms.equal(left, right)])
}

/// `0 ≤ b[i]`, for a multiset `b`.
fn count(terms: &mut Terms, count: Term) -> Derived {
    let container = args_of(terms, Op::Select, count)?[0];
    let is_bag = matches!(terms.sorts.kind(terms.sort(container)), SortKind::Bag(_));
    ensure!(is_bag, "the term is not a count in a multiset");
    let zero = terms.number(0, INT);
    Ok(vec![terms.at_most(zero, count)])
}

/// `|a| = |a ∩ b| + |a ∖ b|`: at each element, `min(x, y) + max(x − y, 0)` is `x`.
fn partition(terms: &mut Terms, a: Term, b: Term) -> Derived {
    let parts = [a, apply(terms, Op::Intersect, &[a, b])?, apply(terms, Op::Minus, &[a, b])?];
    let [whole, inside, outside] = parts.map(|part| terms.build(Op::Cardinality, &[part], INT));
    let sum = terms.build(Op::Add, &[inside, outside], INT);
    Ok(vec![terms.equal(whole, sum)])
}

/// `|S| > k ∨ |s| ≤ k`, for a set `s` of elements of the sort `S`.
fn universe(terms: &mut Terms, set: Term, size: u32) -> Derived {
    let SortKind::Set(sort) = *terms.sorts.kind(terms.sort(set)) else {
        return Err("the term is not a set".into());
    };
    let count = terms.build(Op::Cardinality, &[set], INT);
    let most = terms.number(size, INT);
    Ok(vec![!terms.card(sort, size), terms.at_most(count, most)])
}

/// `|∅| = 0`, `|{e}| = 1`, `|(bag e n)| = (bag e n)[e]`, and otherwise `0 ≤ |c|`.
fn cardinality(terms: &mut Terms, count: Term) -> Derived {
    let container = args_of(terms, Op::Cardinality, count)?[0];
    let zero = terms.number(0, INT);
    let exact = match (terms.op(container), terms.args(container)) {
        (Op::Empty, _) => zero,
        (Op::Singleton, [_]) => terms.number(1, INT),
        (Op::Singleton, &[element, _]) => terms.build(Op::Select, &[container, element], INT),
        _ => return Ok(vec![terms.at_most(zero, count)]),
    };
    Ok(vec![terms.equal(count, exact)])
}
