//! The lemmas about containers: what an operator puts at one index, and extensionality.

use nocert_certs::{Op, Rule, Term};

use crate::certify::containers::{meaning, select};
use crate::engine::Lemmas;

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
        (Op::Singleton, &[element, ..]) => {
            lemmas.shared_equality(index, element);
            meaning(lemmas.terms, container, index)
        }
        _ => {
            for &operand in &args {
                let read = select(lemmas.terms, operand, index);
                lemmas.share(read);
            }
            meaning(lemmas.terms, container, index)
        }
    };
    lemmas.share(held);
    let equal = lemmas.terms.equal(held, meaning);
    lemmas.lemma(rule, &[equal]);
}

/// Adds that two containers are equal or differ at their `@diff`, and returns that.
pub(super) fn extensionality(lemmas: &mut Lemmas, a: Term, b: Term) -> Option<Term> {
    let (a, b) = (a.min(b), a.max(b));
    let (index_sort, _) = lemmas.terms.sorts.container(lemmas.terms.sort(a))?;
    let index = lemmas.terms.build(Op::Diff, &[a, b], index_sort);
    lemmas.once(("extensionality", a, b), |lemmas| {
        let [left, right] = [a, b].map(|container| select(lemmas.terms, container, index));
        let clause = [lemmas.shared_equality(a, b), !lemmas.shared_equality(left, right)];
        lemmas.lemma(Rule::Extensionality(a, b), &clause);
    });
    Some(index)
}
