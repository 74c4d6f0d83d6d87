//! The lemmas about containers: what an operator puts at one index, and extensionality.

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{BOOL, FALSE, INT, Terms};

use crate::engine::{Core, Once};

pub(super) fn select(terms: &mut Terms, container: Term, index: Term) -> Term {
    let Some((_, held)) = terms.sorts.container(terms.sort(container)) else {
        unreachable!("terms are well sorted")
    };
    terms.build(Op::Select, &[container, index], held)
}

/// Adds what the container's operator puts at the index, unless that is there.
pub(crate) fn read(core: &mut Core, container: Term, index: Term) {
    if !core.is_first(Once::Read { container, index }) {
        return;
    }
    let (rule, held) = (Rule::Read { container, index }, select(&mut core.terms, container, index));
    let (op, args) = (core.terms.op(container), core.terms.args(container).to_vec());
    let meaning = match (op, &args[..]) {
        (Op::Store, &[array, stored_at, _]) if stored_at != index => {
            let before = select(&mut core.terms, array, index);
            let clause =
                [core.shared_equality(index, stored_at), core.shared_equality(held, before)];
            core.lemma(rule, &clause);
            return;
        }
        (Op::Store | Op::Fill, &[.., element]) => {
            let equal = core.shared_equality(held, element);
            core.lemma(rule, &[equal]);
            return;
        }
        (Op::Empty, _) if core.terms.sort(held) == BOOL => FALSE,
        (Op::Empty, _) => core.terms.number(0, INT),
        (Op::Singleton, &[element]) => core.shared_equality(index, element),
        (Op::Singleton, &[element, count]) => {
            let zero = core.terms.number(0, INT);
            let conditions =
                [core.shared_equality(index, element), !core.terms.at_most(count, zero)];
            let is_present = core.terms.and(&conditions);
            core.terms.ite(is_present, count, zero)
        }
        _ => {
            let [a, b] =
                [args[0], args[args.len() - 1]].map(|arg| select(&mut core.terms, arg, index));
            [a, b].into_iter().for_each(|read| core.share(read));
            if core.terms.sort(held) == BOOL {
                membership(&mut core.terms, op, a, b)
            } else {
                count(&mut core.terms, op, a, b)
            }
        }
    };
    core.share(held);
    let equal = core.terms.equal(held, meaning);
    core.lemma(rule, &[equal]);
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

/// Adds that two containers are equal or differ at their `@diff`, unless that is there.
pub(crate) fn extensionality(core: &mut Core, a: Term, b: Term) {
    let (a, b) = (a.min(b), a.max(b));
    let Some((index_sort, _)) = core.terms.sorts.container(core.terms.sort(a)) else { return };
    if core.is_first(Once::Extensionality(a, b)) {
        let index = core.terms.build(Op::Diff, &[a, b], index_sort);
        let [left, right] = [a, b].map(|container| select(&mut core.terms, container, index));
        let clause = [core.shared_equality(a, b), !core.shared_equality(left, right)];
        core.lemma(Rule::Extensionality(a, b), &clause);
    }
}
