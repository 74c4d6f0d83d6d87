//! Transitive relations and orders, as graphs.
//!
//! A candidate model gets the transitive closure of the true atoms, extended to a line if the order
//! is total, so transitivity needs instances only along a path that ends in a conflict. Under a
//! bound on the sort, comparable terms are shown to differ, and a long chain becomes a clique.
//!
//! All this only saves work: every step is an instance of the axioms, and they are still checked.

use std::collections::BTreeMap;

use nocert_certs::{Apart, Op, Sort, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE};
use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::instance;
use super::laws::{Law, Sentence, amount_to};
use super::reach::Graph;
use crate::engine::Core;
use crate::model::{Kind, Model, Value};
use crate::theory::Theory;

/// The closure is a matrix of bits, which is not built for more elements than this.
const MAX_ELEMENTS: usize = 1 << 13;
/// Up to this size, evaluating an axiom is quicker than proving that it need not be.
const MAX_EVALUATED: usize = 30;
const EFFORT_PER_PAIR: u64 = 100;

#[derive(Default)]
pub(crate) struct Orders {
    /// By function.
    relations: BTreeMap<u32, Relation>,
}

struct Relation {
    function: u32,
    sort: Sort,
    /// The quantifiers that state each law, each with the elements to put in for its variables.
    axioms: Vec<(Law, Term, Vec<usize>)>,
    made: FxHashSet<(Term, Vec<Term>)>,
    separated: FxHashSet<(Term, Term)>,
    /// The bounds under which the comparable terms have been separated.
    bounds: FxHashSet<u32>,
}

impl Theory for Orders {
    fn register(&mut self, core: &mut Core, term: Term) {
        if core.terms.op(term) == Op::Forall
            && let Some(sentence) = Sentence::new(&core.terms, term)
        {
            let (function, sort) = (sentence.relation, sentence.sort);
            let (axioms, made, separated, bounds) = Default::default();
            let new = Relation { function, sort, axioms, made, separated, bounds };
            let axiom = |law| Some((law, term, sentence.enforces(law)?));
            let relation = self.relations.entry(function).or_insert(new);
            relation.axioms.extend(Law::ALL.into_iter().filter_map(axiom));
        }
    }

    fn at_root(&mut self, core: &mut Core) {
        for relation in self.relations.values_mut() {
            if relation.is_order(core)
                && let Some(bound) = core.sizes.upper(&core.sat, relation.sort)
                && !relation.bounds.contains(&bound)
            {
                relation.separate_comparable(core, bound);
            }
        }
    }

    fn check_model(&mut self, core: &mut Core, model: &mut Model) -> Result<(), String> {
        core.instantiation.verified.clear();
        for relation in self.relations.values_mut() {
            if relation.obeys(core, Law::Transitive)
                && model.size(relation.sort) as usize <= MAX_ELEMENTS
            {
                relation.complete(core, model);
            }
        }
        Ok(())
    }
}

impl Relation {
    fn obeys(&self, core: &Core, law: Law) -> bool {
        self.axioms.iter().any(|axiom| axiom.0 == law && core.sat.is_true(axiom.1))
    }

    fn is_order(&self, core: &Core) -> bool {
        self.obeys(core, Law::Transitive)
            && (self.obeys(core, Law::Irreflexive) || self.obeys(core, Law::Antisymmetric))
    }

    /// Adds the instance of the law at these terms, if the law holds.
    fn apply(&mut self, core: &mut Core, law: Law, terms: &[Term]) {
        let axiom = self.axioms.iter().find(|axiom| axiom.0 == law && core.sat.is_true(axiom.1));
        let Some(&(_, forall, ref positions)) = axiom else { return };
        let values: Vec<Term> = positions.iter().map(|&position| terms[position]).collect();
        if self.made.insert((forall, values.clone()))
            && let Some((fact, formula)) = instance(core, forall, &values)
        {
            core.add_flattened(fact, formula);
        }
    }

    /// Gives the model the closure of the relation, or adds instances that stand in the way.
    fn complete(&mut self, core: &mut Core, model: &mut Model) {
        let (size, symbol) =
            (model.size(self.sort) as usize, (Op::Function(self.function), Some(self.sort)));
        let elements: Vec<Value> =
            (0..size).map(|at| model.values.nth(&core.terms.sorts, self.sort, at as u64)).collect();
        let position = |value: Value| match model.values.kind(value) {
            Kind::Element(position) => *position as usize,
            _ => unreachable!("the sort is declared"),
        };
        let table = model.tables.entry(symbol).or_default();
        let rows =
            table.rows.iter().map(|(k, &v)| ((position(k[0]), position(k[1])), v == Value::TRUE));
        let rows: BTreeMap<(usize, usize), bool> = rows.collect();
        let graph = Graph::new(size, rows.iter().filter(|row| *row.1).map(|row| *row.0));
        core.effort += (rows.len() * (2 + size / 512) + size * size / 64) as u64;
        let names =
            |path: &[usize]| path.iter().map(|&at| model.names[&elements[at]]).collect::<Vec<_>>();
        let [is_strict, is_antisymmetric, is_reflexive, is_total] =
            [Law::Irreflexive, Law::Antisymmetric, Law::Reflexive, Law::Total]
                .map(|law| self.obeys(core, law));
        let (mut room, mut is_consistent) = (1 + size / 4, true);
        for (&(a, b), &holds) in &rows {
            let path = if !holds && graph.reaches(a, b) {
                graph.path(a, b)
            } else if holds && is_strict && graph.reaches(b, a) {
                self.apply(core, Law::Irreflexive, &names(&[a]));
                graph.path(a, a)
            } else if holds && is_antisymmetric && a != b && graph.reaches(b, a) {
                self.apply(core, Law::Antisymmetric, &names(&[a, b]));
                graph.path(b, a)
            } else {
                if !holds && is_total && a != b && !graph.reaches(b, a) {
                    self.apply(core, Law::Total, &names(&[a, b]));
                }
                continue;
            };
            let path = names(&path);
            path[1..]
                .windows(2)
                .for_each(|e| self.apply(core, Law::Transitive, &[path[0], e[0], e[1]]));
            (room, is_consistent) = (room - 1, false);
            if room == 0 {
                break;
            }
        }
        if core.has_news() {
            return;
        }
        let is_line = is_total && (is_strict || is_antisymmetric);
        let ranks: Vec<_> = (0..size).map(|a| (graph.count_above(a), a)).collect();
        for (a, b) in (0..size).flat_map(|a| (0..size).map(move |b| (a, b))) {
            if graph.reaches(a, b) || (is_reflexive && a == b) || (is_line && ranks[a] > ranks[b]) {
                table.rows.entry([elements[a], elements[b]].into()).or_insert(Value::TRUE);
                core.effort += 1;
            }
        }
        table.default = Some(Value::FALSE);
        // Evaluating transitivity takes cubic time. A user's theory might yet add to the table.
        if is_consistent && size > MAX_EVALUATED && core.instantiation.customs.is_empty() {
            for &(law, forall, _) in &self.axioms {
                let sentence =
                    Sentence::new(&core.terms, forall).filter(|_| law == Law::Transitive);
                if sentence.is_some_and(|sentence| amount_to(&[sentence], &[law])) {
                    core.instantiation.verified.push(forall);
                }
            }
        }
    }

    fn atom(&self, core: &mut Core, a: Term, b: Term) -> Term {
        core.terms.build(Op::Function(self.function), &[a, b], BOOL)
    }

    /// A term for each class, and the edges between classes that are known to differ.
    fn strict_edges(&self, core: &Core) -> (Vec<Term>, Vec<(usize, usize)>) {
        let (egraph, terms, op) = (&core.egraph, &core.terms, Op::Function(self.function));
        let (mut related, mut unequal) = (Vec::new(), FxHashSet::default());
        for atom in egraph.nodes_from(0).map(|node| egraph.term(node)) {
            let sides = terms.args_of(op, atom).or(terms.args_of(Op::Equal, atom));
            let Some(&[a, b]) = sides.filter(|s| terms.sort(s[0]) == self.sort) else { continue };
            let classes = [a, b].map(|side| egraph.class_of(side));
            match core.sat.value(atom) {
                Some(true) if terms.op(atom) == op => related.push((classes, [a, b])),
                Some(false) => unequal.extend([classes, [classes[1], classes[0]]]),
                _ => {}
            }
        }
        let is_strict = self.obeys(core, Law::Irreflexive);
        related.retain(|(classes, _)| is_strict || unequal.contains(classes));
        let (mut vertices, mut names) = (FxHashMap::default(), Vec::new());
        let mut vertex = |class, term| {
            *vertices.entry(class).or_insert_with(|| {
                names.push(term);
                names.len() - 1
            })
        };
        let edges = related.iter().map(|&([a, b], [s, t])| (vertex(a, s), vertex(b, t))).collect();
        (names, edges)
    }

    /// Shows that the terms of a longest chain differ, if that refutes the bound. If not, shows
    /// that all comparable terms do.
    fn separate_comparable(&mut self, core: &mut Core, bound: u32) {
        let (names, edges) = self.strict_edges(core);
        core.effort += core.egraph.count() as u64;
        let mut steps = Vec::new();
        if (bound as usize + 1..=MAX_ELEMENTS).contains(&names.len()) {
            let mut graph = Graph::new(names.len(), edges.into_iter());
            let chain = graph.longest_chain();
            if chain.len() > bound as usize {
                graph = Graph::new(names.len(), chain.windows(2).map(|pair| (pair[0], pair[1])));
            }
            steps = graph.first_steps();
            steps.retain(|&[a, _, c]| !self.separated.contains(&(names[a], names[c])));
        }
        if !core.afford(EFFORT_PER_PAIR * steps.len() as u64) {
            return;
        }
        self.bounds.insert(bound);
        let is_strict = self.obeys(core, Law::Irreflexive);
        for [a, b, c] in steps.into_iter().map(|step| step.map(|at| names[at])) {
            self.separated.insert((a, c));
            if b != c {
                self.apply(core, Law::Transitive, &[a, b, c]);
            }
            self.apply(
                core,
                if is_strict { Law::Irreflexive } else { Law::Antisymmetric },
                &[a, b],
            );
            // If a = c, then the first atom is congruent to the second, which the laws deny.
            let holding = self.atom(core, if is_strict || b == c { a } else { b }, c);
            let denied = self.atom(core, if is_strict { a } else { b }, a);
            let clause = [!holding, !core.terms.equal(a, c), denied];
            let fact = core.proof.merges(&clause, &[(holding, denied)], Apart::Values(TRUE, FALSE));
            core.add(fact);
        }
    }
}
