//! Step functions (Ge and de Moura's projections): a function of numbers or words, or an array,
//! keeps its value from one known argument up to the next.

use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{BOOL, INT, REAL, Terms};
use rustc_hash::FxHashMap;

use crate::engine::{Lemmas, Node, View};
use crate::formulas::{is_constant, is_numeric};
use crate::model::{Model, Value};
use crate::numbers::{Linear, Rational};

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
        for term in view.unnegated_terms() {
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
        for term in view.unnegated_terms() {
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
            for point in around(lemmas.terms, index) {
                let read = lemmas.terms.build(Op::Select, &[array, point], lemmas.terms.sort(held));
                lemmas.share(read);
                lemmas.demand(read);
            }
        }
    }

    /// The values of the sort at which a step may begin.
    pub fn points(&self, terms: &mut Terms, model: &mut Model, sort: Sort) -> Vec<Value> {
        let mut points = self.read.clone();
        for &store in &self.stores {
            points.extend(around(terms, terms.args(store)[1]));
        }
        points.retain(|&index| terms.sort(index) == sort);
        points.into_iter().filter_map(|index| model.value(terms, index, &[])).collect()
    }
}

/// An integer or a word with its neighbours: a store changes one index, so it has a step on each side.
fn around(terms: &mut Terms, index: Term) -> Vec<Term> {
    let sort = terms.sort(index);
    if sort == INT {
        let shifted = |offset| {
            let mut point = Linear::of(terms, index);
            point.constant = &point.constant + &Rational::whole(offset);
            point.term(terms, INT)
        };
        [-1, 0, 1].map(shifted).into()
    } else if terms.sorts.width(sort).is_some() {
        let one = terms.number(1, sort);
        let [below, above] = [Op::BvSub, Op::BvAdd].map(|op| terms.build(op, &[index, one], sort));
        vec![below, index, above]
    } else {
        Vec::new()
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
        (is_numeric(terms, terms.sort(parameter)), rows.first()?.0.len() - parameters.len());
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
        let test = match terms.sort(parameter) {
            INT | REAL => terms.at_most(key, parameter),
            _ if is_number => !terms.build(Op::BvUlt, &[parameter, key], BOOL),
            _ => terms.equal(key, parameter),
        };
        if last.replace(branch) != Some(branch) || !is_number {
            tree = Some(tree.map_or(branch, |below| terms.ite(test, branch, below)));
        }
    }
    tree
}
