//! Model-based combination: reads a model off the assignment, and splits only on the equalities
//! that stand in its way.
//!
//! Two classes may have one value unless something tells them apart: a disequality, a function
//! with different results for them, or a container that is read at both.

use std::collections::hash_map::Entry;

use dashu_ratio::RBig;
use nocert_certs::{Op, Term};
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashMap;

use super::classes::Classes;
use super::{Kind, Model, Symbol, Table, Value, Values, symbol};
use crate::engine::Core;
use crate::theory::containers::{self, Graph};
use crate::theory::equality::Node;
use crate::theory::quantifiers::is_witness;
use crate::theory::{cardinality, datatypes};

/// Asks the theories for the value of a number or word.
type Oracle<'a> = dyn FnMut(&Core, Term) -> Option<RBig> + 'a;

/// The model of a complete assignment. If there is none yet, the search has been given more to do.
pub(crate) fn build(core: &mut Core, oracle: &mut Oracle) -> Option<Model> {
    let graph = Graph::new(core);
    let mut classes = Classes::new(core, &graph, Values::new(cardinality::candidate_sizes(core)));
    let mut clashes = interpreted_values(core, oracle, &mut classes);
    let mut tables = FxHashMap::default();
    if clashes.is_empty() {
        for node in core.egraph.nodes_from(0) {
            if core.terms.sorts.is_declared(core.terms.sort(core.egraph.term(node))) {
                classes.of(core.egraph.root(node));
            }
        }
        classes.fix_determined();
        tables = function_tables(core, &mut classes, &mut clashes);
        check_apart(core, &mut classes, &mut clashes);
    }
    if !clashes.is_empty() {
        clashes.into_iter().for_each(|(a, b)| separate(core, a, b));
        return None;
    }
    let disagreements = classes.disagreements();
    if !disagreements.is_empty() {
        disagreements.into_iter().for_each(|(term, index)| containers::read(core, term, index));
        return None;
    }
    // A witness has no other value, and a read's would take its whole container to work out.
    let is_kept = |&term: &Term| match core.terms.op(term) {
        Op::Select => core.terms.sorts.container(core.terms.sort(term)).is_none(),
        op => is_witness(op),
    };
    let kept = core
        .egraph
        .nodes_from(0)
        .map(|node| core.egraph.term(node))
        .filter(|term| !term.is_negated())
        .filter(is_kept);
    let known = kept.map(|term| (term, classes.of_term(term))).collect();
    let oldest = |root| core.egraph.members(root).map(|member| core.egraph.term(member)).min();
    let names =
        classes.owners.iter().filter_map(|(&value, &root)| Some((value, oldest(root)?))).collect();
    let mut model = Model { values: Box::new(classes.values), tables, names, known };
    add_unshared_constants(core, oracle, &mut model);
    Some(model)
}

/// Takes the values of numbers and words. Returns the equal terms that a theory has not heard of.
fn interpreted_values(
    core: &Core,
    oracle: &mut Oracle,
    classes: &mut Classes,
) -> Vec<(Term, Term)> {
    let (egraph, mut unheard) = (&core.egraph, Vec::new());
    let mut own: FxHashMap<Node, Value> = FxHashMap::default();
    for root in egraph.nodes_from(0).filter(|&node| egraph.root(node) == node) {
        let sort = core.terms.sort(egraph.term(root));
        if !core.is_interpreted(sort) {
            continue;
        }
        own.clear();
        for member in egraph.members(root) {
            let term = egraph.term(member);
            if let Some(number) = core.terms.as_number(term).cloned().or_else(|| oracle(core, term))
            {
                own.insert(member, classes.values.intern(sort, Kind::Number(number)));
            }
        }
        let Some(&value) = own.values().next() else { continue };
        classes.set(root, value);
        if own.values().any(|&other| other != value) {
            let edges = egraph.members(root).filter_map(|a| Some((a, egraph.neighbour(a)?)));
            let broken = edges.filter(|(a, b)| own.get(a) != own.get(b));
            unheard.extend(broken.map(|(a, b)| (egraph.term(a), egraph.term(b))));
        }
    }
    unheard
}

fn function_tables(
    core: &Core,
    classes: &mut Classes,
    clashes: &mut Vec<(Term, Term)>,
) -> FxHashMap<Symbol, Table> {
    let (egraph, terms) = (&core.egraph, &core.terms);
    let mut applications: FxHashMap<Symbol, FxHashMap<Box<[Value]>, Term>> = FxHashMap::default();
    for term in egraph.nodes_from(0).map(|node| egraph.term(node)).filter(|term| !term.is_negated())
    {
        let Some(symbol) = symbol(terms, term) else { continue };
        if let (Op::Field(constructor, _), &[whole]) = (symbol.0, terms.args(term))
            && egraph.value(egraph.class_of(whole)).map(|c| terms.op(c))
                == Some(Op::Construct(constructor))
        {
            continue;
        }
        let key = terms.args(term).iter().map(|&arg| classes.of_term(arg)).collect();
        let other = *applications.entry(symbol).or_default().entry(key).or_insert(term);
        if classes.of_term(other) != classes.of_term(term) {
            let pairs = terms.args(term).iter().copied().zip(terms.args(other).iter().copied());
            clashes.extend(pairs.filter(|&(a, b)| egraph.class_of(a) != egraph.class_of(b)));
        }
    }
    let mut table = |rows: FxHashMap<Box<[Value]>, Term>| {
        let rows: FxHashMap<_, _> =
            rows.into_iter().map(|(key, term)| (key, classes.of_term(term))).collect();
        let mut results: Vec<Value> = rows.values().copied().collect();
        results.sort_unstable();
        let commonest =
            results.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).map(|run| run[0]);
        Table { rows, default: commonest }
    };
    applications.into_iter().map(|(symbol, rows)| (symbol, table(rows))).collect()
}

/// Finds the classes with one value that must differ, or that are indices of connected containers.
fn check_apart(core: &Core, classes: &mut Classes, clashes: &mut Vec<(Term, Term)>) {
    let (egraph, terms, graph) = (&core.egraph, &core.terms, classes.graph);
    let mut seen: FxHashMap<Value, Term> = FxHashMap::default();
    let mut check = |group: &mut dyn Iterator<Item = Term>| {
        seen.clear();
        for term in group {
            match seen.entry(classes.of_term(term)) {
                Entry::Vacant(place) => drop(place.insert(term)),
                Entry::Occupied(first)
                    if egraph.class_of(*first.get()) == egraph.class_of(term) => {}
                Entry::Occupied(first) => clashes.push((*first.get(), term)),
            }
        }
    };
    for formula in egraph.members(Node::FALSE).map(|node| egraph.term(node)) {
        if let Some(sides @ &[side, _]) = terms.args_of(Op::Equal, formula)
            && terms.sort(side) != BOOL
            && !terms.sorts.is_declared(terms.sort(side))
        {
            check(&mut sides.iter().copied());
        }
    }
    for distinct in core.true_wide_distincts() {
        check(&mut terms.args(distinct).iter().copied());
    }
    for component in &graph.components {
        check(&mut component.by_index().map(|reads| terms.args(reads[0].term)[1]));
    }
}

/// Makes the search decide whether two terms are equal, and if not, give them different values.
fn separate(core: &mut Core, mut a: Term, mut b: Term) {
    while !core.terms.sorts.constructors(core.terms.sort(a)).is_empty() {
        let built = [a, b].map(|term| core.egraph.value(core.egraph.class_of(term)));
        let [Some(left), Some(right)] = built else {
            return datatypes::split(core, if built[0].is_none() { a } else { b });
        };
        let mut fields = core.terms.args(left).iter().zip(core.terms.args(right));
        let Some((&x, &y)) =
            fields.find(|&(&x, &y)| core.egraph.class_of(x) != core.egraph.class_of(y))
        else {
            return;
        };
        (a, b) = (x, y);
    }
    let equality = core.shared_equality(a, b);
    core.sat.prefer(equality);
    if core.terms.sorts.container(core.terms.sort(a)).is_some() {
        containers::extensionality(core, a, b);
    }
}

/// Adds the constants that the congruence closure never saw.
fn add_unshared_constants(core: &mut Core, oracle: &mut Oracle, model: &mut Model) {
    for n in 0..core.terms.functions.len() {
        let (function, op) = (&core.terms.functions[n], Op::Function(n as u32));
        let sort = function.range;
        let is_shared = sort != BOOL && !core.is_interpreted(sort);
        if is_shared || !function.domain.is_empty() || model.tables.contains_key(&(op, None)) {
            continue;
        }
        let constant = core.terms.build(op, &[], sort);
        let default = match core.sat.value(constant) {
            Some(holds) => Some(holds.into()),
            None if sort == BOOL => None,
            None => {
                oracle(core, constant).map(|number| model.values.intern(sort, Kind::Number(number)))
            }
        };
        if default.is_some() {
            model.tables.insert((op, None), Table { default, ..Table::default() });
        }
    }
}
