//! Step functions (Ge and de Moura's projections): a function of numbers, or an array, keeps its
//! value from one known argument up to the next.

use nocert_certs::{Op, SortKind, Term};
use nocert_checker::terms::{INT, REAL, Terms};
use rustc_hash::FxHashMap;

use crate::engine::{Lemmas, Node, View};
use crate::formulas::is_constant;
use crate::model::{Kind, Model, Value};
use crate::numbers::{Polynomial, Rational};

/// The array constants of a search, and where arrays are read and written.
#[derive(Default)]
pub(super) struct Indices {
    pub arrays: Vec<Term>,
    /// Each with a `store` or another constant that it equals, the stores first.
    pub equations: Vec<(Term, Term)>,
    read: Vec<Term>,
    stores: Vec<Term>,
}

impl Indices {
    pub fn new(view: View) -> Indices {
        let mut indices = Indices::default();
        for term in view.nodes().map(|node| view.egraph.term(node)) {
            match (view.terms.op(term), view.terms.args(term)) {
                (Op::Select, &[_, index]) => indices.read.push(index),
                (Op::Store, _) => indices.stores.push(term),
                (Op::Function(_), [])
                    if matches!(
                        view.terms.sorts.kind(view.terms.sort(term)),
                        SortKind::Array(..)
                    ) =>
                {
                    indices.arrays.push(term)
                }
                _ => {}
            }
        }
        let class = |term: Term| view.egraph.class_of(term);
        let mut constants: FxHashMap<Node, Vec<Term>> = FxHashMap::default();
        indices.arrays.iter().for_each(|&a| constants.entry(class(a)).or_default().push(a));
        for term in view.nodes().map(|node| view.egraph.term(node)) {
            if view.terms.op(term) == Op::Store || is_constant(view.terms, term) {
                let equal = constants.get(&class(term)).into_iter().flatten();
                indices.equations.extend(equal.map(|&constant| (constant, term)));
            }
        }
        indices.equations.sort_by_key(|&(_, other)| view.terms.op(other) != Op::Store);
        indices
    }

    /// Reads the array under each store at that index and on both sides of it (the index set of
    /// Bradley, Manna and Sipma). Steps begin there, so the quantifiers need instances there.
    pub fn read_around_stores(&self, lemmas: &mut Lemmas) {
        for &store in &self.stores {
            let &[array, index, held] = lemmas.terms.args(store) else { continue };
            if lemmas.terms.sort(index) != INT {
                continue;
            }
            for offset in [-1, 0, 1] {
                let mut point = Polynomial::of(lemmas.terms, index);
                point.constant = &point.constant + &Rational::whole(offset);
                let (point, sort) = (point.term(lemmas.terms, INT), lemmas.terms.sort(held));
                let read = lemmas.terms.build(Op::Select, &[array, point], sort);
                lemmas.share(read);
                lemmas.demand(read);
            }
        }
    }

    /// The integers at which a step may begin. A store changes one index, so it has one on each side.
    pub fn points(&self, terms: &Terms, model: &mut Model) -> Vec<Value> {
        let around = |&store: &Term| [-1, 0, 1].map(|offset| (terms.args(store)[1], offset));
        let read = self.read.iter().map(|&index| (index, 0));
        let mut points = Vec::new();
        for (index, offset) in read.chain(self.stores.iter().flat_map(around)) {
            if let Some(value) = model.value(terms, index, &[]).filter(|_| terms.sort(index) == INT)
            {
                let number = model.values.number(value) + dashu_ratio::RBig::from(offset);
                points.push(model.values.intern(INT, Kind::Number(number)));
            }
        }
        points
    }
}

/// A decision tree for the rows, by one parameter after another. This recurses on those.
pub(super) fn steps(
    terms: &mut Terms,
    model: &mut Model,
    parameters: &[Term],
    mut rows: Vec<(Vec<Value>, Value)>,
) -> Option<Term> {
    let Some((&parameter, rest)) = parameters.split_first() else {
        return Some(model.values.term(terms, rows.first()?.1));
    };
    let (is_number, at) =
        (matches!(terms.sort(parameter), INT | REAL), rows.first()?.0.len() - parameters.len());
    rows.sort_by(|a, b| {
        if is_number {
            model.values.number(a.0[at]).cmp(model.values.number(b.0[at]))
        } else {
            a.0[at].cmp(&b.0[at])
        }
    });
    let (mut tree, mut last) = (None, None);
    for group in rows.chunk_by(|a, b| a.0[at] == b.0[at]) {
        let (key, branch) =
            (model.values.term(terms, group[0].0[at]), steps(terms, model, rest, group.to_vec())?);
        let test =
            if is_number { terms.at_most(key, parameter) } else { terms.equal(key, parameter) };
        if last.replace(branch) != Some(branch) || !is_number {
            tree = Some(tree.map_or(branch, |below| terms.ite(test, branch, below)));
        }
    }
    tree
}
