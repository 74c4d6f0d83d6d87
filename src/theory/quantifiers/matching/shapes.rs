//! Matching the arguments of a [strict](super::strict) trigger that are no applications, and so have
//! no rows. `i + 1` matches a class that has the term `a + 1`, and is never solved for `i`.

use nocert_certs::{Op, Term};
use smallvec::SmallVec;

use crate::engine::View;
use crate::numbers::Linear;

/// The most comparisons for one match.
const FUEL: u32 = 200;

/// The terms that the variables stand for.
pub(super) struct Bindings<'a> {
    view: View<'a>,
    pairs: SmallVec<[(Term, Term); 4]>,
    fuel: u32,
}

impl<'a> Bindings<'a> {
    pub fn new(view: View<'a>, pairs: impl Iterator<Item = (Term, Term)>) -> Bindings<'a> {
        Bindings { view, pairs: pairs.collect(), fuel: FUEL }
    }

    pub fn get(&self, variable: Term) -> Option<Term> {
        self.pairs.iter().find(|pair| pair.0 == variable).map(|pair| pair.1)
    }

    /// Whether the term's class has a member of this shape. The first one binds the variables.
    pub fn fit(&mut self, shape: Term, term: Term) -> bool {
        let View { terms, egraph, .. } = self.view;
        let root = |term: Term| egraph.node(term).map(|node| egraph.root(node));
        if terms.sort(shape) != terms.sort(term) || self.fuel == 0 {
            return false;
        }
        self.fuel -= 1;
        let is_closed = !terms.contents(shape).free_variable;
        if let Some(known) = self.get(shape).or(is_closed.then_some(shape)) {
            return known == term || root(known).is_some_and(|class| root(term) == Some(class));
        } else if matches!(terms.op(shape), Op::Variable(_)) && !shape.is_negated() {
            self.pairs.push((shape, term));
            return true;
        }
        let members = root(term).into_iter().flat_map(|root| egraph.members(root));
        let mut written = [term].into_iter().chain(members.map(|node| egraph.term(node)));
        written.any(|member| self.attempt(|bindings| bindings.fit_as_written(shape, member)))
    }

    /// Undoes the bindings of a test that fails.
    fn attempt(&mut self, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let bound = self.pairs.len();
        let fits = test(self);
        if !fits {
            self.pairs.truncate(bound);
        }
        fits
    }

    fn fit_as_written(&mut self, shape: Term, term: Term) -> bool {
        let terms = self.view.terms;
        let is_sum = |term: Term| matches!(terms.op(term), Op::Add | Op::Scale | Op::ToReal);
        if is_sum(shape) {
            return is_sum(term) && self.fit_sum(Linear::of(terms, shape), Linear::of(terms, term));
        }
        let (parts, args) = (terms.args(shape), terms.args(term));
        (terms.op(shape), shape.is_negated(), parts.len())
            == (terms.op(term), term.is_negated(), args.len())
            && parts.iter().zip(args).all(|(&part, &arg)| self.fit(part, arg))
    }

    /// The summands match one to one, in any order. A variable with no term yet takes what is left.
    fn fit_sum(&mut self, mut shape: Linear, mut sum: Linear) -> bool {
        if shape.constant != sum.constant || shape.leaves.len() != sum.leaves.len() {
            return false;
        }
        shape.leaves.sort_by_key(|&(leaf, _)| {
            matches!(self.view.terms.op(leaf), Op::Variable(_)) && self.get(leaf).is_none()
        });
        shape.leaves.iter().all(|(part, factor)| {
            let partner = sum.leaves.iter().position(|(leaf, other)| {
                factor == other && self.attempt(|bindings| bindings.fit(*part, *leaf))
            });
            partner.map(|at| sum.leaves.remove(at)).is_some()
        })
    }
}
