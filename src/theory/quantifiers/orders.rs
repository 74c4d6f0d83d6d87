//! Transitive relations and orders, as graphs.
//!
//! A candidate model gets the transitive closure of the true atoms, extended to a line if the order
//! is total, so transitivity needs instances only along a path that ends in a conflict. Under a
//! bound on the sort, a chain that is too long refutes it, and otherwise comparable terms are shown to differ.
//!
//! All this only saves work: every step is an instance of the axioms, and they are still checked.

use std::collections::BTreeMap;

use nocert_certs::{Apart, Op, Sort, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Setup;
use super::instances::instance;
use super::laws::{Law, Sentence, amount_to};
use super::reach::Graph;
use crate::certify::distinct::{self, StrictOrder};
use crate::certify::{Fact, Steps};
use crate::engine::{Context, Owner, Theory};
use crate::model::{Kind, Model, Value};
use crate::paths;
use crate::scoped::{Journal, Scoped, ScopedMap, ScopedSet, ScopedVec};

/// The closure is a matrix of bits, which is not built for more elements than this.
const MAX_ELEMENTS: usize = 1 << 13;

pub(crate) struct Orders {
    /// By function.
    relations: BTreeMap<u32, Relation>,
    added: Journal<u32>,
    has_customs: bool,
    trusts_triggers: bool,
}

impl Orders {
    pub fn new(setup: &Setup) -> Orders {
        Orders {
            relations: BTreeMap::new(),
            added: Journal::default(),
            has_customs: !setup.customs.is_empty(),
            trusts_triggers: setup.trusts_triggers,
        }
    }
}

impl Scoped for Orders {
    fn open_scope(&mut self) {
        self.added.open();
        self.relations.values_mut().for_each(Scoped::open_scope);
    }

    fn close_scope(&mut self) {
        self.added.close().for_each(|function| _ = self.relations.remove(&function));
        self.relations.values_mut().for_each(Scoped::close_scope);
    }
}

crate::scoped::by_fields!(Relation: axioms, made, separated, compared, bounds);

struct Relation {
    function: u32,
    sort: Sort,
    axioms: ScopedVec<Axiom>,
    made: ScopedSet<(Term, Vec<Term>)>,
    separated: ScopedSet<[Term; 4]>,
    compared: ScopedSet<(Term, Term)>,
    /// The bounds under which the comparable terms have been separated, and how many terms there
    /// were then.
    bounds: ScopedMap<u32, usize>,
}

/// A quantifier that states a law.
#[derive(Clone)]
struct Axiom {
    law: Law,
    forall: Term,
    /// For each variable, which of the law's terms to put in for it.
    positions: Vec<usize>,
}

impl Axiom {
    fn values(&self, terms: &[Term]) -> Vec<Term> {
        self.positions.iter().map(|&position| terms[position]).collect()
    }

    /// The clause, with the negation of the axiom, if unit propagation shows it from one instance.
    fn implies(&self, steps: &mut Steps, terms: &[Term], clause: &[Term]) -> Option<Fact> {
        let (fact, formula, _) = instance(steps, self.forall, &self.values(terms));
        let (mut known, mut pending) = (vec![fact], vec![formula]);
        while let Some(part) = pending.pop() {
            known.extend(steps.define(part));
            pending.extend(steps.terms.args_of(Op::And, part.atom()).unwrap_or_default());
        }
        steps.try_propagating(&[clause, &[!self.forall]].concat(), &known).ok()
    }
}

/// A relation with the axioms that make it a strict order.
struct Strict {
    function: u32,
    transitive: Axiom,
    irreflexive: Axiom,
}

impl StrictOrder for Strict {
    fn axioms(&self) -> Vec<Term> {
        vec![self.transitive.forall, self.irreflexive.forall]
    }

    fn less(&self, terms: &mut Terms, a: Term, b: Term) -> Term {
        terms.build(Op::Function(self.function), &[a, b], BOOL)
    }

    fn transitive(&self, steps: &mut Steps, [a, b, c]: [Term; 3]) -> Option<Fact> {
        let [ab, bc, ac] = [(a, b), (b, c), (a, c)].map(|(a, b)| self.less(steps.terms, a, b));
        self.transitive.implies(steps, &[a, b, c], &[!ab, !bc, ac])
    }

    fn irreflexive(&self, steps: &mut Steps, a: Term) -> Option<Fact> {
        let is_loop = self.less(steps.terms, a, a);
        self.irreflexive.implies(steps, &[a], &[!is_loop])
    }
}

impl Theory for Orders {
    fn register(&mut self, context: &mut Context, term: Term) {
        if context.terms().op(term) == Op::Forall
            && !self.trusts_triggers
            && let Some(sentence) = Sentence::new(context.terms(), term)
        {
            let (function, sort) = (sentence.relation, sentence.sort);
            let (axioms, made, separated, compared, bounds) = Default::default();
            let new = Relation { function, sort, axioms, made, separated, compared, bounds };
            let axiom = |law| Some(Axiom { law, forall: term, positions: sentence.enforces(law)? });
            let relation = self.relations.entry(function).or_insert_with(|| {
                self.added.note(function);
                new
            });
            relation.axioms.extend(Law::ALL.into_iter().filter_map(axiom));
        }
    }

    fn at_root(&mut self, context: &mut Context) {
        for relation in self.relations.values_mut() {
            if relation.is_order(context)
                && let Some(bound) = context.view().most_elements(relation.sort)
                && relation
                    .bounds
                    .get(&bound)
                    .is_none_or(|&count| 2 * context.egraph().count() > 3 * count)
                && context.tuning().quantifiers.order_chains.allows()
            {
                relation.separate_comparable(context, bound);
            }
        }
    }

    fn check_model(&mut self, context: &mut Context, model: &mut Model) -> Result<(), String> {
        for relation in self.relations.values_mut() {
            if relation.obeys(context, Law::Transitive)
                && model.size(relation.sort) as usize <= MAX_ELEMENTS
                && context.tuning().quantifiers.transitive_closure.allows()
            {
                relation.complete(context, model, !self.has_customs);
            }
        }
        Ok(())
    }
}

impl Relation {
    /// A true axiom that states the law.
    fn axiom(&self, context: &Context, law: Law) -> Option<Axiom> {
        self.axioms.iter().find(|axiom| axiom.law == law && context.is_true(axiom.forall)).cloned()
    }

    fn obeys(&self, context: &Context, law: Law) -> bool {
        self.axiom(context, law).is_some()
    }

    fn is_order(&self, context: &Context) -> bool {
        self.obeys(context, Law::Transitive)
            && (self.obeys(context, Law::Irreflexive) || self.obeys(context, Law::Antisymmetric))
    }

    /// Adds the instance of the law at these terms, if the law holds.
    fn apply(&mut self, context: &mut Context, law: Law, terms: &[Term]) {
        let Some(axiom) = self.axiom(context, law) else { return };
        let (forall, values) = (axiom.forall, axiom.values(terms));
        if self.made.insert((forall, values.clone())) {
            let (fact, formula, _) = instance(&mut context.steps(), forall, &values);
            context.lemmas().owned_by(Owner::Term(forall), |lemmas| {
                lemmas.add_flattened(fact, &[!forall], formula)
            });
        }
    }

    /// Gives the model the closure of the relation, or adds instances that stand in the way.
    fn complete(&mut self, context: &mut Context, model: &mut Model, is_final: bool) {
        let (size, symbol) =
            (model.size(self.sort) as usize, (Op::Function(self.function), Some(self.sort)));
        let elements: Vec<Value> = (0..size)
            .map(|at| model.values.nth(&context.terms().sorts, self.sort, at as u64))
            .collect();
        let position = |value: Value| match model.values.kind(value) {
            Kind::Element(position) => *position as usize,
            _ => unreachable!("the sort is declared"),
        };
        let table = model.tables.entry(symbol).or_default();
        let rows =
            table.rows.iter().map(|(k, &v)| ((position(k[0]), position(k[1])), v == Value::TRUE));
        let rows: BTreeMap<(usize, usize), bool> = rows.collect();
        let graph = Graph::new(size, rows.iter().filter(|row| *row.1).map(|row| *row.0));
        context.spend((rows.len() * (2 + size / 512) + size * size / 64) as u64);
        let names =
            |path: &[usize]| path.iter().map(|&at| model.names[&elements[at]]).collect::<Vec<_>>();
        let [is_strict, is_antisymmetric, is_reflexive, is_total] =
            [Law::Irreflexive, Law::Antisymmetric, Law::Reflexive, Law::Total]
                .map(|law| self.obeys(context, law));
        let (mut room, mut is_consistent) = (2 * size, true);
        for (&(a, b), &holds) in &rows {
            let path = if !holds && graph.reaches(a, b) {
                graph.path(a, b)
            } else if holds && is_strict && graph.reaches(b, a) {
                self.apply(context, Law::Irreflexive, &names(&[a]));
                graph.path(a, a)
            } else if holds && is_antisymmetric && a != b && graph.reaches(b, a) {
                self.apply(context, Law::Antisymmetric, &names(&[a, b]));
                graph.path(b, a)
            } else {
                if !holds && is_total && a != b && !graph.reaches(b, a) {
                    self.apply(context, Law::Total, &names(&[a, b]));
                }
                continue;
            };
            let path = names(&path);
            path[1..]
                .windows(2)
                .for_each(|e| self.apply(context, Law::Transitive, &[path[0], e[0], e[1]]));
            (room, is_consistent) = (room.saturating_sub(path.len()), false);
            if room == 0 {
                break;
            }
        }
        if context.has_pending_work() {
            return;
        }
        let is_line = is_total && (is_strict || is_antisymmetric);
        let ranks: Vec<_> = (0..size).map(|a| (graph.count_above(a), a)).collect();
        for (a, b) in (0..size).flat_map(|a| (0..size).map(move |b| (a, b))) {
            if context.budget().is_stopped() {
                return;
            } else if graph.reaches(a, b)
                || (is_reflexive && a == b)
                || (is_line && ranks[a] > ranks[b])
            {
                table.rows.entry([elements[a], elements[b]].into()).or_insert(Value::TRUE);
                context.spend(1);
            }
        }
        table.default = Some(Value::FALSE);
        // Evaluating transitivity takes cubic time. A user's theory might yet add to the table.
        if is_consistent && size > context.tuning().quantifiers.max_evaluated && is_final {
            for &Axiom { law, forall, .. } in self.axioms.iter() {
                let sentence =
                    Sentence::new(context.terms(), forall).filter(|_| law == Law::Transitive);
                if sentence.is_some_and(|sentence| amount_to(&[sentence], &[law])) {
                    model.verified.push(forall);
                }
            }
        }
    }

    /// The true atoms between different classes. In a total order, a false atom that has no true
    /// converse gets the instance that gives it one.
    fn edges(&mut self, context: &mut Context) -> Edges {
        let (egraph, terms, op) = (context.egraph(), context.terms(), Op::Function(self.function));
        let (mut related, mut unrelated, mut unequal) =
            (Vec::new(), Vec::new(), FxHashSet::default());
        for atom in context.view().unnegated_terms() {
            let sides = terms.args_of(op, atom).or(terms.args_of(Op::Equal, atom));
            let Some(&[a, b]) = sides.filter(|s| terms.sort(s[0]) == self.sort) else { continue };
            let classes = [a, b].map(|side| egraph.class_of(side));
            match context.value(atom).filter(|_| classes[0] != classes[1]) {
                Some(true) => related.push((classes, [a, b])),
                Some(false) => {
                    unequal.extend([classes, [classes[1], classes[0]]]);
                    unrelated.extend((terms.op(atom) == op).then_some((classes, [a, b])));
                }
                None => {}
            }
        }
        let is_strict = self.obeys(context, Law::Irreflexive);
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
                self.apply(context, Law::Total, &sides);
                if !is_strict && self.obeys(context, Law::Reflexive) {
                    self.apply(context, Law::Reflexive, &sides);
                    self.deny_equality(context, sides, [sides[0], sides[0]], sides);
                }
            }
        }
        edges
    }

    /// Adds that the sides differ if one atom holds and another, congruent under them, does not.
    fn deny_equality(
        &mut self,
        context: &mut Context,
        [a, b]: [Term; 2],
        holding: [Term; 2],
        denied: [Term; 2],
    ) {
        if self.separated.insert([a, b, holding[0], holding[1]]) {
            let op = Op::Function(self.function);
            let [holding, denied] =
                [holding, denied].map(|args| context.terms_mut().build(op, &args, BOOL));
            let clause = [!holding, !context.terms_mut().equal(a, b), denied];
            let fact =
                context.proof().merges(&clause, &[(holding, denied)], Apart::Values(TRUE, FALSE));
            context.add(fact);
        }
    }

    /// Adds that the sort has an element for each term of a chain, in a proof of linear size. Returns
    /// whether it has, which takes a strict order.
    fn count_chain(&self, context: &mut Context, chain: &[Term]) -> bool {
        if let Some(transitive) = self.axiom(context, Law::Transitive)
            && let Some(irreflexive) = self.axiom(context, Law::Irreflexive)
            && chain.len() >= 3
        {
            let order = Strict { function: self.function, transitive, irreflexive };
            let lemmas = &mut context.lemmas();
            let (monitor, steps) = (lemmas.monitor, &mut lemmas.steps());
            if let Some(different) = distinct::of_chain(steps, monitor, &order, chain) {
                let fact = different.pigeonhole(steps);
                lemmas.add(fact);
                return true;
            }
        }
        false
    }

    /// Shows that the terms of a longest chain differ, if that refutes the bound. If not, shows
    /// that all comparable terms do.
    fn separate_comparable(&mut self, context: &mut Context, bound: u32) {
        let Edges { names, is_strict } = self.edges(context);
        context.spend(context.egraph().count() as u64);
        if context.has_pending_work() {
            return;
        }
        let mut steps = Vec::new();
        if (bound as usize + 1..=MAX_ELEMENTS).contains(&names.len()) {
            let edges: Vec<_> = is_strict.iter().map(|(&(a, b), &counts)| (a, b, counts)).collect();
            let chain = paths::longest(names.len(), &edges);
            let links = chain.windows(2).map(|pair| (pair[0], pair[1]));
            let graph = if links.clone().filter(|link| is_strict[link]).count() < bound as usize {
                Graph::new(names.len(), is_strict.keys().copied())
            } else if self.count_chain(context, &Vec::from_iter(chain.iter().map(|&at| names[at])))
            {
                self.bounds.insert(bound, context.egraph().count());
                return;
            } else {
                Graph::new(names.len(), links)
            };
            steps = graph.first_steps();
            steps.retain(|&[a, _, c]| !self.compared.contains(&(names[a], names[c])));
        }
        if !context.afford(context.tuning().quantifiers.effort_per_pair * steps.len() as u64) {
            return;
        }
        let is_irreflexive = self.obeys(context, Law::Irreflexive);
        for step in steps {
            if context.budget().is_stopped() {
                return;
            }
            let [a, b, c] = step.map(|at| names[at]);
            self.compared.insert((a, c));
            if b != c {
                self.apply(context, Law::Transitive, &[a, b, c]);
            }
            if is_irreflexive {
                self.apply(context, Law::Irreflexive, &[a]);
                self.deny_equality(context, [a, c], [a, c], [a, a]);
            } else if is_strict[&(step[0], step[1])] {
                self.apply(context, Law::Antisymmetric, &[a, b]);
                self.deny_equality(context, [a, c], [if b == c { a } else { b }, c], [b, a]);
            }
        }
        self.bounds.insert(bound, context.egraph().count() + 2 * self.compared.len());
    }
}

#[derive(Default)]
struct Edges {
    /// A term of each vertex.
    names: Vec<Term>,
    /// For each edge, whether its ends are known to differ.
    is_strict: BTreeMap<(usize, usize), bool>,
}
