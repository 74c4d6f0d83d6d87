//! The theories that the quantified premises state, and whether instances decide them.

use std::collections::{BTreeMap, BTreeSet};

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{Terms, UNBOUNDED};
use rustc_hash::{FxHashMap, FxHashSet};

use super::closure;
use super::laws::{Law, Sentence, amount_to};
use super::program::Program;
use super::reach::Graph;
use crate::model::sort_size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AxiomKind {
    /// `∀v. v = t₁ ∨ … ∨ v = tₙ`, or that some two of any n + 1 elements are equal.
    Closure,
    /// Exactly the axioms of an order, strict or not.
    PartialOrder,
    TotalOrder,
    /// Bernays-Schönfinkel-Ramsey: the quantifiers are over finite and declared sorts, and neither
    /// functions nor witnesses lead from a declared sort back to it.
    Bsr,
    Other,
}

/// Quantified premises that are linked by the functions that they apply to their variables.
#[derive(Clone, Debug)]
pub(crate) struct AxiomTheory {
    pub kind: AxiomKind,
    /// Positions among the premises.
    pub axioms: Vec<usize>,
    pub functions: Vec<u32>,
    /// The sorts that are quantified over.
    pub sorts: Vec<Sort>,
}

/// The theories of the quantified premises, in the order of their first axioms.
pub(crate) fn classify(terms: &Terms, premises: &[Term]) -> Vec<AxiomTheory> {
    // Each axiom begins as a theory of its own, and is linked to the last that had its functions.
    let (mut all, mut links, mut last_users) = (Vec::new(), Vec::new(), FxHashMap::default());
    let first = |links: &mut [usize], mut at: usize| {
        while links[at] != at {
            (links[at], at) = (links[links[at]], links[at]);
        }
        at
    };
    for (position, &premise) in premises.iter().enumerate() {
        if !terms.contents(premise).quantifier {
            continue;
        }
        let (axioms, functions, sorts) = (vec![position], Vec::new(), Vec::new());
        let mut theory = AxiomTheory { kind: AxiomKind::Other, axioms, functions, sorts };
        for part in terms.subterms(&[premise]) {
            match terms.op(part) {
                Op::Function(n) if terms.contents(part).free_variable => theory.functions.push(n),
                Op::Variable(_) => theory.sorts.push(terms.sort(part)),
                _ => {}
            }
        }
        links.push(all.len());
        for other in theory.functions.iter().filter_map(|&n| last_users.insert(n, all.len())) {
            let [a, b] = [other, all.len()].map(|at| first(&mut links, at));
            links[a.max(b)] = a.min(b);
        }
        all.push(theory);
    }
    let mut theories = BTreeMap::new();
    for (at, theory) in all.into_iter().enumerate() {
        let whole = theories.entry(first(&mut links, at)).or_insert_with(|| theory.clone());
        whole.axioms.extend(theory.axioms);
        whole.functions.extend(theory.functions);
        whole.sorts.extend(theory.sorts);
    }
    for theory in theories.values_mut() {
        tidy(&mut theory.axioms);
        tidy(&mut theory.functions);
        tidy(&mut theory.sorts);
        let axioms: Vec<Term> = theory.axioms.iter().map(|&position| premises[position]).collect();
        theory.kind = kind(terms, &axioms);
    }
    theories.into_values().collect()
}

fn tidy<T: Ord>(all: &mut Vec<T>) {
    all.sort();
    all.dedup();
}

fn kind(terms: &Terms, axioms: &[Term]) -> AxiomKind {
    if axioms.iter().all(|&axiom| closure::upper_bound(terms, axiom).is_some()) {
        return AxiomKind::Closure;
    }
    let sentences: Option<Vec<_>> =
        axioms.iter().map(|&axiom| Sentence::new(terms, axiom)).collect();
    for (sentences, diagonal) in
        sentences.iter().flat_map(|s| [(s, Law::Irreflexive), (s, Law::Reflexive)])
    {
        let laws = [Law::Transitive, Law::Antisymmetric, diagonal, Law::Total];
        if amount_to(sentences, &laws[..3]) {
            return AxiomKind::PartialOrder;
        } else if amount_to(sentences, &laws) {
            return AxiomKind::TotalOrder;
        }
    }
    if Shape::new(terms, axioms).is_stratified(&FxHashSet::default()) {
        AxiomKind::Bsr
    } else {
        AxiomKind::Other
    }
}

/// How the quantifiers of some formulas can make new terms.
pub(crate) struct Shape {
    /// The declared sorts that the values of variables are made of.
    pub sorts: BTreeSet<Sort>,
    /// Whether a variable has infinitely many values even in a model with finite declared sorts.
    is_infinite: bool,
    /// An instance at a term of the first sort may bring a new term of the second.
    edges: BTreeSet<(Sort, Sort)>,
}

impl Shape {
    pub fn new(terms: &Terms, formulas: &[Term]) -> Shape {
        let mut shape =
            Shape { sorts: BTreeSet::new(), is_infinite: false, edges: BTreeSet::new() };
        let (mut quantified, mut edges) = (BTreeSet::new(), BTreeSet::new());
        for &formula in formulas.iter().filter(|&&formula| terms.contents(formula).quantifier) {
            let program = Program::new(terms, &[], formula);
            for (step, signs) in program.steps.iter().zip(program.signs()) {
                let made = match (step.op, terms.args(step.term)) {
                    (Op::Forall, [bound @ .., _]) if signs[1] => bound,
                    (Op::Variable(_), _) => {
                        quantified.insert(step.sort);
                        continue;
                    }
                    (Op::Ite | Op::Forall, _) => continue,
                    _ => std::slice::from_ref(&step.term),
                };
                for &from in &step.free {
                    edges.extend(made.iter().map(|&to| (program.step(from).sort, terms.sort(to))));
                }
            }
        }
        let mut parts = BTreeMap::new();
        let mut declared = |sort: Sort| {
            let find = || {
                terms
                    .sorts
                    .reachable([sort])
                    .into_iter()
                    .filter(|&part| terms.sorts.is_declared(part))
            };
            parts.entry(sort).or_insert_with(|| find().collect::<Vec<Sort>>()).clone()
        };
        for sort in quantified {
            shape.sorts.extend(declared(sort));
            shape.is_infinite |= sort_size(&terms.sorts, sort, &|_| 1) == UNBOUNDED;
        }
        for (from, to) in edges.into_iter().map(|(from, to)| (declared(from), declared(to))) {
            shape.edges.extend(from.iter().flat_map(|&from| to.iter().map(move |&to| (from, to))));
        }
        shape
    }

    /// Whether there are only finitely many instances to make, given that these sorts are bounded.
    pub fn is_stratified(&self, bounded: &FxHashSet<Sort>) -> bool {
        let open: Vec<Sort> = self.sorts.iter().copied().filter(|s| !bounded.contains(s)).collect();
        let vertex = |sort: &Sort| open.binary_search(sort).ok();
        let edges = self.edges.iter().filter_map(|(from, to)| vertex(from).zip(vertex(to)));
        let graph = Graph::new(open.len(), edges);
        !self.is_infinite && (0..open.len()).all(|vertex| !graph.reaches(vertex, vertex))
    }
}
