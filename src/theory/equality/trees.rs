//! `ite` terms. A large tree of them is one choice among its leaves.
//!
//! If each `ite` of a chain is equated with the next, each explanation that crosses the chain is as
//! long as the chain. So the root is equated with each leaf under the conditions that lead there,
//! and the `ite`s in between never reach the congruence closure.

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::TRUE;

use crate::certify::Fact;
use crate::engine::Lemmas;

/// The `ite`s that only the root leads to, in order.
fn inner_ites(lemmas: &Lemmas, root: Term) -> Vec<Term> {
    let (mut inner, mut ite, mut next) = (Vec::new(), root, 0);
    loop {
        let is_inner = |&&branch: &&Term| lemmas.agenda().is_private(lemmas.terms, Op::Ite, branch);
        inner.extend(lemmas.terms.args(ite)[1..].iter().filter(is_inner));
        let Some(&found) = inner.get(next) else { break };
        (ite, next) = (found, next + 1);
    }
    inner.sort_unstable();
    inner
}

pub(super) fn define(lemmas: &mut Lemmas, root: Term) {
    let tuning = &lemmas.tuning.equality;
    let is_large = |inner: &Vec<Term>| inner.len() >= tuning.min_inner && tuning.trees.allows();
    let inner = Some(inner_ites(lemmas, root)).filter(is_large).unwrap_or_default();
    // Each `ite`, the condition that leads to it, and the fact that the root then equals it.
    let mut pending: Vec<(Term, Term, Option<Fact>)> = vec![(root, TRUE, None)];
    while let Some((ite, reached, equals_root)) = pending.pop() {
        let &[condition, a, b] = lemmas.terms.args(ite) else { unreachable!("this is an `ite`") };
        for (then, taken, chosen) in [(true, condition, a), (false, !condition, b)] {
            if reached == !taken {
                continue;
            }
            let [step, whole] = [ite, root].map(|above| lemmas.terms.equal(above, chosen));
            let mut fact = lemmas.proof.record(Rule::Branch { ite, then }, &[!taken, step]);
            if let Some(equals_root) = equals_root {
                let hints = [equals_root, fact, lemmas.steps().transitivity(root, ite, chosen)];
                fact = lemmas.proof.chain(&[!reached, !taken, whole], &hints);
            }
            if inner.binary_search(&chosen).is_err() {
                lemmas.add(fact);
                // A leaf that is tried is refuted at once. Deciding its condition instead would
                // propagate along the whole tree each time.
                if !inner.is_empty() && whole.atom() != TRUE {
                    lemmas.prefer(whole);
                    lemmas.bump(whole);
                }
                continue;
            }
            let both = lemmas.terms.and(&[reached, taken]);
            lemmas.want(both);
            let parts = [reached, taken].into_iter().filter(|_| both != taken);
            let mut hints: Vec<Fact> =
                parts.map(|part| lemmas.proof.conjunct(both, part)).collect();
            hints.push(fact);
            pending.push((chosen, both, Some(lemmas.proof.chain(&[!both, whole], &hints))));
        }
    }
}
