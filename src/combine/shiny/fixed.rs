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
use nocert_checker::terms::{BOOL, TRUE, Terms};
use rustc_hash::FxHashSet;

use crate::certify::Fact;
use crate::combine::procedure::JOINT_SEARCH;
use crate::engine::{Context, Lemmas, Statistics, Theory};
use crate::scoped::{Saved, Scoped, ScopedSet, ScopedVec};
use crate::theory::cardinality::pigeonhole;

/// A lemma has a literal for each pair, so a larger sort gets none. This is the size of a byte.
pub(super) const MAX_SIZE: u64 = 256;
/// A literal costs about as much as passing over this many terms whose class is known.
const WORK_PER_LITERAL: usize = 100;

#[derive(Default)]
pub(in crate::combine) struct FixedSizes {
    sorts: Vec<Fixed>,
    /// Those of the lemmas.
    equations: ScopedSet<Term>,
    work: Saved<usize>,
    /// The work that the lemmas may take.
    allowance: usize,
    has_given_up: bool,
    lemmas: u64,
}

struct Fixed {
    sort: Sort,
    size: usize,
    /// The arguments, indices, elements and fields of the sort.
    terms: ScopedVec<Term>,
}

impl FixedSizes {
    pub fn new(sizes: &[(Sort, usize)], allowance: usize) -> FixedSizes {
        let fixed = |&(sort, size)| Fixed { sort, size, terms: ScopedVec::default() };
        FixedSizes { sorts: sizes.iter().map(fixed).collect(), allowance, ..FixedSizes::default() }
    }

    fn scoped(&mut self) -> impl Iterator<Item = &mut dyn Scoped> {
        let terms = self.sorts.iter_mut().map(|fixed| &mut fixed.terms as &mut dyn Scoped);
        terms.chain([&mut self.equations as &mut dyn Scoped, &mut self.work])
    }
}

impl Scoped for FixedSizes {
    fn open_scope(&mut self) {
        self.scoped().for_each(Scoped::open_scope);
    }

    fn close_scope(&mut self) {
        self.scoped().for_each(Scoped::close_scope);
    }
}

impl Theory for FixedSizes {
    fn register(&mut self, context: &mut Context, term: Term) {
        for &arg in told_apart(context.terms(), term).iter().filter(|arg| !arg.is_negated()) {
            let fixed = self.sorts.iter_mut().find(|fixed| fixed.sort == context.terms().sort(arg));
            fixed.into_iter().for_each(|fixed| fixed.terms.push(arg));
        }
    }

    fn propagate(&mut self, context: &mut Context) -> Result<(), Fact> {
        for fixed in self.sorts.iter().filter(|fixed| fixed.terms.len() > fixed.size) {
            self.has_given_up |= *self.work > self.allowance;
            if *self.work > self.allowance {
                break;
            }
            let (egraph, mut classes, mut firsts) =
                (context.egraph(), FxHashSet::default(), Vec::new());
            for &term in fixed.terms.iter() {
                match egraph.node(term) {
                    _ if firsts.len() > fixed.size => break,
                    Some(node) if classes.insert(egraph.root(node)) => firsts.push(term),
                    _ => *self.work += 1,
                }
            }
            if firsts.len() > fixed.size && pigeonhole::add(&mut context.lemmas(), firsts.clone()) {
                self.lemmas += 1;
                *self.work += WORK_PER_LITERAL * firsts.len() * fixed.size / 2;
                arrange(&mut context.lemmas(), &firsts, &mut self.equations);
            }
        }
        Ok(())
    }

    /// Whatever values the owner has in mind, δ first tries to join two classes.
    fn phase(&self, atom: Term) -> Option<bool> {
        (*self.work <= self.allowance && self.equations.contains(&atom)).then_some(true)
    }

    fn report(&self, statistics: &mut Statistics) {
        statistics.add("size lemmas", self.lemmas);
        if self.has_given_up {
            statistics.note_method(JOINT_SEARCH);
        }
    }
}

/// The arguments of the term that another theory than their own can tell apart by it.
pub(super) fn told_apart(terms: &Terms, term: Term) -> &[Term] {
    match (terms.op(term), terms.args(term)) {
        (Op::Function(_) | Op::Construct(_), args) => args,
        (Op::Select, [_, index]) => std::slice::from_ref(index),
        _ => &[],
    }
}

/// Notes the equations between the terms. Congruence is to act on them also if those are formulas.
fn arrange(lemmas: &mut Lemmas, terms: &[Term], equations: &mut ScopedSet<Term>) {
    for (at, &a) in terms.iter().enumerate() {
        for &b in terms[..at].iter().filter(|&&b| a.min(b) != TRUE) {
            let equation = lemmas.terms.equal(a, b);
            if equations.insert(equation) && lemmas.terms.sort(a) == BOOL {
                lemmas.share_equivalence(equation);
            }
        }
    }
}
