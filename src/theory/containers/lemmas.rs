//! The lemmas about containers: what an operator puts at one index, and extensionality.

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{BOOL, FALSE, INT, Terms};

use crate::engine::Lemmas;

pub(super) fn select(terms: &mut Terms, container: Term, index: Term) -> Term {
    let Some((_, held)) = terms.sorts.container(terms.sort(container)) else {
        unreachable!("terms are well sorted")
    };
    terms.build(Op::Select, &[container, index], held)
}

/// Adds what the container's operator puts at the index.
pub(super) fn read(lemmas: &mut Lemmas, container: Term, index: Term) {
    lemmas.once(("read", container, index), |lemmas| define_read(lemmas, container, index));
}

fn define_read(lemmas: &mut Lemmas, container: Term, index: Term) {
    let (rule, held) = (Rule::Read { container, index }, select(lemmas.terms, container, index));
    let (op, args) = (lemmas.terms.op(container), lemmas.terms.args(container).to_vec());
    let meaning = match (op, &args[..]) {
        (Op::Store, &[array, stored_at, _]) if stored_at != index => {
            let before = select(lemmas.terms, array, index);
            let clause =
                [lemmas.shared_equality(index, stored_at), lemmas.shared_equality(held, before)];
            lemmas.lemma(rule, &clause);
            return;
        }
        (Op::Store | Op::Fill, &[.., element]) => {
            let equal = lemmas.shared_equality(held, element);
            lemmas.lemma(rule, &[equal]);
            return;
        }
        (Op::Empty, _) if lemmas.terms.sort(held) == BOOL => FALSE,
        (Op::Empty, _) => lemmas.terms.number(0, INT),
        (Op::Singleton, &[element]) => lemmas.shared_equality(index, element),
        (Op::Singleton, &[element, count]) => {
            let zero = lemmas.terms.number(0, INT);
            let conditions =
                [lemmas.shared_equality(index, element), !lemmas.terms.at_most(count, zero)];
            let is_present = lemmas.terms.and(&conditions);
            lemmas.terms.ite(is_present, count, zero)
        }
        _ => {
            let [a, b] =
                [args[0], args[args.len() - 1]].map(|arg| select(lemmas.terms, arg, index));
            [a, b].into_iter().for_each(|read| lemmas.share(read));
            if lemmas.terms.sort(held) == BOOL {
                membership(lemmas.terms, op, a, b)
            } else {
                count(lemmas.terms, op, a, b)
            }
        }
    };
    lemmas.share(held);
    let equal = lemmas.terms.equal(held, meaning);
    lemmas.lemma(rule, &[equal]);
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

/// Adds that two containers are equal or differ at their `@diff`.
pub(super) fn extensionality(lemmas: &mut Lemmas, a: Term, b: Term) {
    let (a, b) = (a.min(b), a.max(b));
    let Some((index_sort, _)) = lemmas.terms.sorts.container(lemmas.terms.sort(a)) else { return };
    lemmas.once(("extensionality", a, b), |lemmas| {
        let index = lemmas.terms.build(Op::Diff, &[a, b], index_sort);
        let [left, right] = [a, b].map(|container| select(lemmas.terms, container, index));
        let clause = [lemmas.shared_equality(a, b), !lemmas.shared_equality(left, right)];
        lemmas.lemma(Rule::Extensionality(a, b), &clause);
    });
}
