//! Large trees of `ite`s over an uninterpreted sort, as one choice among their leaves.
//!
//! If each `ite` of a chain is equated with the next, each explanation that crosses the chain is as
//! long as the chain. Here the root is equated with each leaf under the conditions that lead there,
//! and the `ite`s in between never reach the congruence closure.

use nocert_certs::{Apart, Op, Rule, Term};
use nocert_checker::terms::{FALSE, TRUE};

use super::Core;
use crate::certify::Fact;

/// Smaller trees are defined an `ite` at a time.
const MIN_INNER: usize = 128;

impl Core {
    /// The `ite`s that only the root leads to, in order.
    fn inner_ites(&mut self, root: Term) -> Vec<Term> {
        let (mut inner, mut ite, mut next) = (Vec::new(), root, 0);
        loop {
            for at in [1, 2] {
                let branch = self.terms.args(ite)[at];
                inner.extend(self.is_private(Op::Ite, branch).then_some(branch));
            }
            let Some(&found) = inner.get(next) else { break };
            (ite, next) = (found, next + 1);
        }
        inner.sort_unstable();
        inner
    }

    /// Defines the `ite` by its leaves, if its tree is large. Returns whether it is.
    pub(super) fn define_large_tree(&mut self, root: Term) -> bool {
        let inner = self.inner_ites(root);
        if inner.len() < MIN_INNER {
            return false;
        }
        // Each `ite`, the condition that leads to it, and the fact that the root then equals it.
        let mut pending: Vec<(Term, Term, Option<Fact>)> = vec![(root, TRUE, None)];
        while let Some((ite, reached, equals_root)) = pending.pop() {
            let &[condition, a, b] = self.terms.args(ite) else { unreachable!("this is an `ite`") };
            for (then, taken, chosen) in [(true, condition, a), (false, !condition, b)] {
                if reached == !taken {
                    continue;
                }
                let [step, whole] = [ite, root].map(|above| self.terms.equal(above, chosen));
                let mut fact = self.proof.record(Rule::Branch { ite, then }, &[!taken, step]);
                if let Some(equals_root) = equals_root {
                    let clause = [!self.terms.equal(root, ite), !step, whole];
                    let joined =
                        self.proof.merges(&clause, &[(whole, TRUE)], Apart::Values(TRUE, FALSE));
                    fact =
                        self.proof.chain(&[!reached, !taken, whole], &[equals_root, fact, joined]);
                }
                if inner.binary_search(&chosen).is_err() {
                    self.add(fact);
                    continue;
                }
                let both = self.terms.and(&[reached, taken]);
                let parts = [reached, taken].into_iter().filter(|_| both != taken);
                let mut hints: Vec<Fact> = parts.map(|p| self.proof.conjunct(both, p)).collect();
                hints.push(fact);
                pending.push((chosen, both, Some(self.proof.chain(&[!both, whole], &hints))));
            }
        }
        true
    }
}
