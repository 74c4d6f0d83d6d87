//! Nested `ite` terms.
//!
//! A tree of `ite`s whose inner terms are nothing but branches is one unknown. Each edge gets a
//! *guard*, the conjunction of the conditions down to it, and the guard of a leaf implies that the
//! root equals the leaf. With a constant leaf that is a bound, so the simplex gets no row for it.

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{FALSE, TRUE};

use crate::certify::Fact;
use crate::engine::Lemmas;

/// Defines an `ite` term. Returns the clause that it is one of its leaves.
pub(super) fn define(lemmas: &mut Lemmas, root: Term) -> Fact {
    let (mut cases, mut implied, mut covers) = (Vec::new(), Vec::new(), Vec::new());
    // Each with its guard, and the fact that the guard makes it equal to the root.
    let mut pending: Vec<(Term, Term, Option<Fact>)> = vec![(root, TRUE, None)];
    while let Some((ite, above, reached)) = pending.pop() {
        let &[condition, a, b] = lemmas.terms.args(ite) else { continue };
        let mut guards = [FALSE; 2];
        for (then, condition, child) in [(true, condition, a), (false, !condition, b)] {
            let guard = lemmas.terms.and(&[above, condition]);
            if guard == FALSE {
                continue;
            }
            guards[usize::from(then)] = guard;
            lemmas.want(guard);
            let clause = [!condition, lemmas.terms.equal(ite, child)];
            let mut fact = lemmas.proof.record(Rule::Branch { ite, then }, &clause);
            if let Some(reached) = reached {
                let mut hints = smallvec::SmallVec::<[Fact; 5]>::new();
                if guard != above {
                    hints.extend([above, condition].map(|part| lemmas.proof.conjunct(guard, part)));
                }
                hints.extend([reached, fact, lemmas.steps().transitivity(root, ite, child)]);
                fact = lemmas.proof.chain(&[!guard, lemmas.terms.equal(root, child)], &hints);
            }
            if is_inner(lemmas, child) {
                pending.push((child, guard, Some(fact)));
            } else {
                cases.push(lemmas.terms.equal(root, child));
                implied.push(fact);
                lemmas.add(fact);
            }
        }
        if above != TRUE && !guards.contains(&FALSE) {
            let hints =
                guards.map(|guard| lemmas.proof.conjunction(guard, lemmas.terms.args(guard)));
            let fact = lemmas.proof.chain(&[!above, guards[0], guards[1]], &hints);
            covers.push(fact);
            lemmas.add(fact);
        }
    }
    cases.sort_unstable();
    cases.dedup();
    implied.extend(covers.into_iter().rev());
    let fact = lemmas.proof.chain(&cases, &implied);
    lemmas.add(fact);
    fact
}

/// Whether a branch belongs to the tree above it.
fn is_inner(lemmas: &Lemmas, branch: Term) -> bool {
    let is_plain =
        |term: Term| lemmas.terms.op(term) == Op::Ite && !lemmas.agenda().is_operand(term);
    let mut pending: smallvec::SmallVec<[Term; 8]> = smallvec::smallvec![branch];
    let open = |term| lemmas.terms.args(term)[1..].iter().copied().filter(|&arg| is_plain(arg));
    let mut tree = std::iter::from_fn(|| pending.pop().inspect(|&term| pending.extend(open(term))));
    is_plain(branch)
        && (!lemmas.agenda().is_shared(branch)
            || tree.nth(lemmas.tuning.arithmetic.max_repeated).is_none())
}
