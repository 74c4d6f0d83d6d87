//! The shiny method where the owner is built in: `Bool`, a short word, an enumeration.
//!
//! Such an owner gives a value to every term of its sort, so δ is over all the terms that the other
//! theories can tell apart. The congruence closure has δ, and its minmods is the number of its
//! classes (Casal and Rasga, Lemma 3.7). So the lemma of Proposition 4.2 is stated during the search,
//! before the owner picks any values:
//!
//! ```text
//! t₀, …, tₙ are all different → the sort has more than n elements
//! ```
//!
//! It names just one class more than the owner has values. The owner denies its conclusion, and the
//! search goes on with an arrangement that joins two of the classes.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashSet;

use crate::certify::Fact;
use crate::combine::procedure::JOINT_SEARCH;
use crate::engine::{Context, Statistics, Theory};
use crate::scoped::{Scoped, ScopedVec};
use crate::theory::cardinality::pigeonhole;

/// A lemma has a literal for each pair, so a larger sort gets none. This is the size of a byte.
pub(super) const MAX_SIZE: u64 = 256;
/// The work that the lemmas may take, after which the owners' own values settle the sizes. It is
/// enough for one lemma about bytes.
const ALLOWANCE: usize = 4_000_000;
/// A literal costs about as much as looking at this many terms.
const WORK_PER_LITERAL: usize = 100;

pub(in crate::combine) struct FixedSizes {
    sorts: Vec<Fixed>,
    work: usize,
    lemmas: u64,
}

struct Fixed {
    sort: Sort,
    size: usize,
    /// The arguments, indices, elements and fields of the sort.
    terms: ScopedVec<Term>,
}

impl FixedSizes {
    pub fn new(sizes: &[(Sort, usize)]) -> FixedSizes {
        let fixed = |&(sort, size)| Fixed { sort, size, terms: ScopedVec::default() };
        FixedSizes { sorts: sizes.iter().map(fixed).collect(), work: 0, lemmas: 0 }
    }
}

impl Scoped for FixedSizes {
    fn open_scope(&mut self) {
        self.sorts.iter_mut().for_each(|fixed| fixed.terms.open_scope());
    }

    fn close_scope(&mut self) {
        self.sorts.iter_mut().for_each(|fixed| fixed.terms.close_scope());
    }
}

impl Theory for FixedSizes {
    fn register(&mut self, context: &mut Context, term: Term) {
        let told_apart = match (context.terms.op(term), context.terms.args(term)) {
            (Op::Function(_) | Op::Construct(_), args) => args,
            (Op::Select, [_, index]) => std::slice::from_ref(index),
            _ => return,
        };
        for &arg in told_apart.iter().filter(|arg| !arg.is_negated()) {
            let fixed = self.sorts.iter_mut().find(|fixed| fixed.sort == context.terms.sort(arg));
            fixed.into_iter().for_each(|fixed| fixed.terms.push(arg));
        }
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Fact> {
        for fixed in self.sorts.iter().filter(|fixed| fixed.terms.len() > fixed.size) {
            if self.work > ALLOWANCE {
                break;
            }
            let (egraph, mut classes) = (context.egraph, FxHashSet::default());
            let is_first_of_class = |term: &Term| {
                egraph.node(*term).is_some_and(|node| classes.insert(egraph.root(node)))
            };
            let scanned = fixed.terms.iter().copied().inspect(|_| self.work += 1);
            let firsts: Vec<Term> =
                scanned.filter(is_first_of_class).take(fixed.size + 1).collect();
            if firsts.len() > fixed.size && pigeonhole::add(&mut context.lemmas(), firsts.clone()) {
                self.lemmas += 1;
                self.work += WORK_PER_LITERAL * firsts.len() * fixed.size / 2;
                if fixed.sort == BOOL {
                    arrange_formulas(context, &firsts);
                }
            }
        }
        Ok(())
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.add("size lemmas", self.lemmas);
        if self.work > ALLOWANCE {
            statistics.note_method(JOINT_SEARCH);
        }
    }
}

/// Lets congruence act on the equivalences of these formulas, as it does on equations.
fn arrange_formulas(context: &mut Context, formulas: &[Term]) {
    for (at, &a) in formulas.iter().enumerate() {
        for &b in formulas[..at].iter().filter(|&&b| a.min(b) != nocert_checker::terms::TRUE) {
            let equivalence = context.terms.equal(a, b);
            context.lemmas().share_equivalence(equivalence);
        }
    }
}
