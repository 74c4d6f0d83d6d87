//! Nested `ite` terms.
//!
//! A tree of `ite`s whose inner terms occur nowhere else becomes one unknown. Each edge gets a
//! *guard*, the conjunction of the conditions down to it, and the guard of a leaf implies that the
//! root equals the leaf. With a constant leaf that is a bound, so the simplex gets no row for it.

use nocert_certs::{Apart, Op, Rule, Term};
use nocert_checker::terms::{FALSE, TRUE, Terms};

use crate::certify::Fact;
use crate::engine::Core;

#[derive(Default)]
pub(super) struct Choices {
    /// For each term, how many others have it as an argument, up to 2.
    uses: Vec<u8>,
}

/// `a ≠ b ∨ b ≠ c ∨ a = c`.
fn transitivity(core: &mut Core, a: Term, b: Term, c: Term) -> Fact {
    let terms = &mut core.terms;
    let clause = [!terms.equal(a, b), !terms.equal(b, c), terms.equal(a, c)];
    core.proof.merges(&clause, &[(clause[2], TRUE)], Apart::Values(TRUE, FALSE))
}

impl Choices {
    /// Defines an `ite` term. Returns the clause that it is one of its leaves.
    pub fn define(&mut self, core: &mut Core, root: Term) -> Fact {
        self.count_uses(&core.terms);
        let (mut cases, mut implied, mut covers) = (Vec::new(), Vec::new(), Vec::new());
        // Each with its guard, and the fact that the guard makes it equal to the root.
        let mut pending: Vec<(Term, Term, Option<Fact>)> = vec![(root, TRUE, None)];
        while let Some((ite, above, reached)) = pending.pop() {
            let &[condition, a, b] = core.terms.args(ite) else { continue };
            let mut guards = [FALSE; 2];
            for (then, condition, child) in [(true, condition, a), (false, !condition, b)] {
                let guard = core.terms.and(&[above, condition]);
                if guard == FALSE {
                    continue;
                }
                guards[usize::from(then)] = guard;
                core.want(guard);
                let clause = [!condition, core.terms.equal(ite, child)];
                let mut fact = core.proof.record(Rule::Branch { ite, then }, &clause);
                if let Some(reached) = reached {
                    let mut hints = smallvec::SmallVec::<[Fact; 5]>::new();
                    if guard != above {
                        hints.extend(
                            [above, condition].map(|part| core.proof.conjunct(guard, part)),
                        );
                    }
                    hints.extend([reached, fact, transitivity(core, root, ite, child)]);
                    fact = core.proof.chain(&[!guard, core.terms.equal(root, child)], &hints);
                }
                let is_ite = core.terms.op(child) == Op::Ite;
                if is_ite && self.uses[child.index()] < 2 {
                    pending.push((child, guard, Some(fact)));
                } else {
                    cases.push(core.terms.equal(root, child));
                    implied.push(fact);
                    core.add(fact);
                }
            }
            if above != TRUE && !guards.contains(&FALSE) {
                let hints =
                    guards.map(|guard| core.proof.conjunction(guard, core.terms.args(guard)));
                let fact = core.proof.chain(&[!above, guards[0], guards[1]], &hints);
                covers.push(fact);
                core.add(fact);
            }
        }
        cases.sort_unstable();
        cases.dedup();
        implied.extend(covers.into_iter().rev());
        let fact = core.proof.chain(&cases, &implied);
        core.add(fact);
        fact
    }

    fn count_uses(&mut self, terms: &Terms) {
        let counted = self.uses.len();
        self.uses.resize(terms.count(), 0);
        for arg in (counted..terms.count()).flat_map(|at| terms.args(Term::at(at))) {
            self.uses[arg.index()] = (self.uses[arg.index()] + 1).min(2);
        }
    }
}
