//! Cut points, as in the equivalence checking of circuits: two chains of stores that may well be equal
//! are first proved equal at each depth where they have written the same indices.
//!
//! Otherwise the search follows one index down both chains, through exponentially many cases.

use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashMap;

use super::lemmas;
use crate::engine::Context;
use crate::scoped::Scoped;

#[derive(Default)]
pub(super) struct Cuts {
    /// The pairs that are still to be proved equal, the lowest last, each with the number of stores
    /// since the one below.
    open: Vec<(Term, Term, usize)>,
    looks: u32,
}

impl Scoped for Cuts {
    fn open_scope(&mut self) {}

    fn close_scope(&mut self) {
        self.open.clear();
    }
}

impl Cuts {
    pub fn begin_final_check(&mut self) {
        self.looks = 0;
    }

    /// Finds those below two arrays, unless others are being tried.
    pub fn find(&mut self, context: &mut Context, a: Term, b: Term) {
        if !self.open.is_empty() || self.looks == context.tuning().containers.looks_per_check {
            return;
        }
        self.looks += 1;
        let terms = context.terms();
        let [left, right] = [a, b].map(|top| {
            let mut chain: Vec<Term> = chain(terms, top).collect();
            chain.reverse();
            chain
        });
        if left[0] != right[0] {
            return;
        }
        // For each index, how many more times the left chain has written it than the right.
        let mut balance: FxHashMap<Term, i32> = FxHashMap::default();
        let mut last = 0;
        for (depth, (&one, &other)) in left.iter().zip(&right).enumerate().skip(1) {
            for (store, step) in [(one, 1), (other, -1)] {
                let index = terms.args(store)[1];
                let count = balance.remove(&index).unwrap_or(0) + step;
                balance.extend((count != 0).then_some((index, count)));
            }
            if balance.is_empty() {
                let stores = depth - std::mem::replace(&mut last, depth);
                self.open.extend(
                    (one != other && (one, other) != (a, b)).then_some((one, other, stores)),
                );
            }
        }
        self.open.retain(|_| context.tuning().containers.cut_points.allows());
        self.open.reverse();
        if !self.open.is_empty() {
            context.restart();
        }
    }

    /// Has the search suppose first that the lowest open pair differs. One that can ends the matter.
    pub fn probe(&mut self, context: &mut Context) {
        while let Some(&(a, b, stores)) = self.open.last() {
            let equal = context.terms_mut().equal(a, b);
            if !context.is_true(equal) {
                let lemmas = &mut context.lemmas();
                let between =
                    [a, b].map(|top| Vec::from_iter(chain(lemmas.terms, top).take(stores)));
                if let Some(index) = lemmas::extensionality(lemmas, a, b) {
                    between
                        .concat()
                        .into_iter()
                        .for_each(|store| lemmas::read(lemmas, store, index));
                }
                return context.lemmas().suggest(&[!equal]);
            }
            self.open.pop();
        }
    }
}

/// The array, and those that it is stored into.
fn chain(terms: &Terms, top: Term) -> impl Iterator<Item = Term> {
    std::iter::successors(Some(top), |&array| Some(terms.args_of(Op::Store, array)?[0]))
}
