//! Nested `ite` terms.
//!
//! A tree of `ite`s whose inner terms are nothing but branches is one unknown. Each edge gets a
//! *guard*, the conjunction of the conditions down to it, and the guard of a leaf implies that the
//! root equals the leaf. With a constant leaf that is a bound, so the simplex gets no row for it.

use nocert_certs::{Apart, Op, Rule, Term};
use nocert_checker::terms::{FALSE, TRUE, Terms};

use crate::certify::Fact;
use crate::engine::Core;

/// A shared tree of at most this many `ite`s is repeated in each tree that has it.
const MAX_REPEATED: usize = 3;

#[derive(Default)]
pub(super) struct Choices {
    /// For each term of the store so far.
    uses: Vec<Uses>,
}

#[derive(Clone, Copy, Default)]
struct Uses {
    as_branch: u8,
    is_operand: bool,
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
                if self.is_inner(&core.terms, child) {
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
        // The equations above must not make operands of the inner terms.
        self.uses.resize(core.terms.count(), Uses::default());
        fact
    }

    /// Whether a branch belongs to the tree above it.
    fn is_inner(&self, terms: &Terms, branch: Term) -> bool {
        let is_plain =
            |term: Term| terms.op(term) == Op::Ite && !self.uses[term.index()].is_operand;
        let mut pending: smallvec::SmallVec<[Term; 8]> = smallvec::smallvec![branch];
        let open = |term| terms.args(term)[1..].iter().copied().filter(|&arg| is_plain(arg));
        let mut tree =
            std::iter::from_fn(|| pending.pop().inspect(|&term| pending.extend(open(term))));
        is_plain(branch)
            && (self.uses[branch.index()].as_branch < 2 || tree.nth(MAX_REPEATED).is_none())
    }

    fn count_uses(&mut self, terms: &Terms) {
        let counted = self.uses.len();
        self.uses.resize(terms.count(), Uses::default());
        for term in (counted..terms.count()).map(Term::at) {
            for arg in terms.args(term) {
                let uses = &mut self.uses[arg.index()];
                if terms.op(term) == Op::Ite {
                    uses.as_branch = uses.as_branch.saturating_add(1);
                } else {
                    uses.is_operand = true;
                }
            }
        }
    }
}
