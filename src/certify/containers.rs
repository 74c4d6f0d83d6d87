//! The rules about arrays, sets and multisets, each with the clause that the checker computes.

use nocert_certs::{Op, Rule, SortKind, Term};
use nocert_checker::terms::{BOOL, FALSE, INT, Terms};

/// A rule with its clause.
pub(crate) type Instance = (Rule, Vec<Term>);

/// What the container holds at the index: `select`, `set.member` or `bag.count`.
pub(crate) fn select(terms: &mut Terms, container: Term, index: Term) -> Term {
    let Some((_, held)) = terms.sorts.container(terms.sort(container)) else {
        unreachable!("terms are well sorted")
    };
    terms.build(Op::Select, &[container, index], held)
}

/// The containers that an operator on containers takes; `None` for any other operator.
pub(crate) fn operands(op: Op, args: &[Term]) -> Option<&[Term]> {
    match op {
        Op::Fill | Op::Empty | Op::Singleton => Some(&[]),
        Op::Store => Some(&args[..1]),
        Op::Union | Op::Intersect | Op::Minus | Op::BagSum | Op::BagRemove | Op::BagSetOf => {
            Some(args)
        }
        _ => None,
    }
}

/// What an operator of sets or multisets puts at the index, by the reads of its operands.
pub(crate) fn meaning(terms: &mut Terms, container: Term, index: Term) -> Term {
    let (op, args) = (terms.op(container), terms.args(container).to_vec());
    match (op, &args[..]) {
        (Op::Empty, _) if !is_bag(terms, container) => FALSE,
        (Op::Empty, _) => terms.number(0, INT),
        (Op::Singleton, &[element]) => terms.equal(index, element),
        (Op::Singleton, &[element, count]) => {
            let zero = terms.number(0, INT);
            let conditions = [terms.equal(index, element), !terms.at_most(count, zero)];
            let is_present = terms.and(&conditions);
            terms.ite(is_present, count, zero)
        }
        _ => {
            let [a, b] = [args[0], args[args.len() - 1]].map(|arg| select(terms, arg, index));
            if terms.sort(a) == BOOL { membership(terms, op, a, b) } else { count(terms, op, a, b) }
        }
    }
}

pub(crate) fn is_bag(terms: &Terms, container: Term) -> bool {
    matches!(terms.sorts.kind(terms.sort(container)), SortKind::Bag(_))
}

fn membership(terms: &mut Terms, op: Op, a: Term, b: Term) -> Term {
    match op {
        Op::Union => terms.or(&[a, b]),
        Op::Intersect => terms.and(&[a, b]),
        _ => terms.and(&[a, !b]),
    }
}

fn count(terms: &mut Terms, op: Op, a: Term, b: Term) -> Term {
    let zero = terms.number(0, INT);
    let (condition, then, otherwise) = match op {
        Op::BagSum => return terms.build(Op::Add, &[a, b], INT),
        Op::Union => (terms.at_most(a, b), b, a),
        Op::Intersect => (terms.at_most(a, b), a, b),
        Op::BagRemove => (terms.at_most(b, zero), a, zero),
        Op::BagSetOf => (terms.at_most(b, zero), zero, terms.number(1, INT)),
        _ => {
            let minus_one = terms.number(-1, INT);
            let negated = terms.build(Op::Scale, &[minus_one, b], INT);
            (terms.at_most(a, b), zero, terms.build(Op::Add, &[a, negated], INT))
        }
    };
    terms.ite(condition, then, otherwise)
}

/// `set.card` or `bag.card`.
pub(crate) fn cardinality(terms: &mut Terms, container: Term) -> Term {
    terms.build(Op::Cardinality, &[container], INT)
}

/// `|∅| = 0`, `|{e}| = 1`, `|(bag e n)| = (bag e n)[e]`, and otherwise `0 ≤ |c|`.
pub(crate) fn define_cardinality(terms: &mut Terms, count: Term) -> Instance {
    let (container, zero) = (terms.args(count)[0], terms.number(0, INT));
    let exact = match (terms.op(container), terms.args(container)) {
        (Op::Empty, _) => Some(zero),
        (Op::Singleton, [_]) => Some(terms.number(1, INT)),
        (Op::Singleton, &[element, _]) => Some(select(terms, container, element)),
        _ => None,
    };
    let law = match exact {
        Some(exact) => terms.equal(count, exact),
        None => terms.at_most(zero, count),
    };
    (Rule::Definition(count), vec![law])
}

/// `|a| = |a ∩ b| + |a ∖ b|`.
pub(crate) fn partition(terms: &mut Terms, a: Term, b: Term) -> Instance {
    let parts = [Op::Intersect, Op::Minus].map(|op| {
        let part = terms.build(op, &[a, b], terms.sort(a));
        cardinality(terms, part)
    });
    let (whole, sum) = (cardinality(terms, a), terms.build(Op::Add, &parts, INT));
    (Rule::Partition(a, b), vec![terms.equal(whole, sum)])
}
