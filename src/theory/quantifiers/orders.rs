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
    separated: FxHashSet<[Term; 4]>,
    compared: FxHashSet<(Term, Term)>,
    /// The bounds under which the comparable terms have been separated, and how many terms there
    /// were then.
    bounds: FxHashMap<u32, usize>,
}

impl Theory for Orders {
    fn register(&mut self, core: &mut Core, term: Term) {
        if core.terms.op(term) == Op::Forall
            && let Some(sentence) = Sentence::new(&core.terms, term)
        {
            let (function, sort) = (sentence.relation, sentence.sort);
            let (axioms, made, separated, compared, bounds) = Default::default();
            let new = Relation { function, sort, axioms, made, separated, compared, bounds };
            let axiom = |law| Some((law, term, sentence.enforces(law)?));
            let relation = self.relations.entry(function).or_insert(new);
            relation.axioms.extend(Law::ALL.into_iter().filter_map(axiom));
        }
    }

    fn at_root(&mut self, core: &mut Core) {
        for relation in self.relations.values_mut() {
            if relation.is_order(core)
                && let Some(bound) = core.sizes.upper(&core.sat, relation.sort)
                && relation
                    .bounds
                    .get(&bound)
                    .is_none_or(|&count| 2 * core.egraph.count() > 3 * count)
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
        let (mut room, mut is_consistent) = (2 * size, true);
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
            (room, is_consistent) = (room.saturating_sub(path.len()), false);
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

    /// The true atoms between different classes. In a total order, a false atom that has no true
    /// converse gets the instance that gives it one.
    fn edges(&mut self, core: &mut Core) -> Edges {
        let (egraph, terms, op) = (&core.egraph, &core.terms, Op::Function(self.function));
        let (mut related, mut unrelated, mut unequal) =
            (Vec::new(), Vec::new(), FxHashSet::default());
        for atom in egraph.nodes_from(0).map(|node| egraph.term(node)) {
            let sides = terms.args_of(op, atom).or(terms.args_of(Op::Equal, atom));
            let Some(&[a, b]) = sides.filter(|s| terms.sort(s[0]) == self.sort) else { continue };
            let classes = [a, b].map(|side| egraph.class_of(side));
            match core.sat.value(atom).filter(|_| classes[0] != classes[1]) {
                Some(true) => related.push((classes, [a, b])),
                Some(false) => {
                    unequal.extend([classes, [classes[1], classes[0]]]);
                    unrelated.extend((terms.op(atom) == op).then_some((classes, [a, b])));
                }
                None => {}
            }
        }
        let is_strict = self.obeys(core, Law::Irreflexive);
        let (mut vertices, mut edges) = (FxHashMap::default(), Edges::default());
        for (classes, sides) in related {
            let [a, b] = [0, 1].map(|side| {
                *vertices.entry(classes[side]).or_insert_with(|| {
                    edges.names.push(sides[side]);
                    edges.names.len() - 1
                })
            });
            edges.is_strict.insert((a, b), is_strict || unequal.contains(&classes));
        }
        for ([a, b], sides) in unrelated {
            let converse = vertices.get(&b).copied().zip(vertices.get(&a).copied());
            if converse.is_none_or(|edge| !edges.is_strict.contains_key(&edge)) {
                self.apply(core, Law::Total, &sides);
                if !is_strict && self.obeys(core, Law::Reflexive) {
                    self.apply(core, Law::Reflexive, &sides);
                    self.deny_equality(core, sides, [sides[0], sides[0]], sides);
                }
            }
        }
        edges
    }

    /// Adds that the sides differ if one atom holds and another, congruent under them, does not.
    fn deny_equality(
        &mut self,
        core: &mut Core,
        [a, b]: [Term; 2],
        holding: [Term; 2],
        denied: [Term; 2],
    ) {
        if self.separated.insert([a, b, holding[0], holding[1]]) {
            let op = Op::Function(self.function);
            let [holding, denied] = [holding, denied].map(|args| core.terms.build(op, &args, BOOL));
            let clause = [!holding, !core.terms.equal(a, b), denied];
            let fact = core.proof.merges(&clause, &[(holding, denied)], Apart::Values(TRUE, FALSE));
            core.add(fact);
        }
    }

    /// Shows that the terms of a longest chain differ, if that refutes the bound. If not, shows
    /// that all comparable terms do.
    fn separate_comparable(&mut self, core: &mut Core, bound: u32) {
        let Edges { names, is_strict } = self.edges(core);
        core.effort += core.egraph.count() as u64;
        if core.has_news() {
            return;
        }
        let mut steps = Vec::new();
        if (bound as usize + 1..=MAX_ELEMENTS).contains(&names.len()) {
            let mut graph = Graph::new(names.len(), is_strict.keys().copied());
            let chain = graph.longest_chain(|a, b| is_strict[&(a, b)]);
            let links = chain.windows(2).map(|pair| (pair[0], pair[1]));
            if links.clone().filter(|link| is_strict[link]).count() >= bound as usize {
                graph = Graph::new(names.len(), links);
            }
            steps = graph.first_steps();
            steps.retain(|&[a, _, c]| !self.compared.contains(&(names[a], names[c])));
        }
        if !core.afford(EFFORT_PER_PAIR * steps.len() as u64) {
            return;
        }
        let is_irreflexive = self.obeys(core, Law::Irreflexive);
        for step in steps {
            let [a, b, c] = step.map(|at| names[at]);
            self.compared.insert((a, c));
            if b != c {
                self.apply(core, Law::Transitive, &[a, b, c]);
            }
            if is_irreflexive {
                self.apply(core, Law::Irreflexive, &[a]);
                self.deny_equality(core, [a, c], [a, c], [a, a]);
            } else if is_strict[&(step[0], step[1])] {
                self.apply(core, Law::Antisymmetric, &[a, b]);
                self.deny_equality(core, [a, c], [if b == c { a } else { b }, c], [b, a]);
            }
        }
        self.bounds.insert(bound, core.egraph.count() + 2 * self.compared.len());
    }
}

#[derive(Default)]
struct Edges {
    /// A term of each vertex.
    names: Vec<Term>,
    /// For each edge, whether its ends are known to differ.
    is_strict: BTreeMap<(usize, usize), bool>,
}
