//! What a report picks out of a refutation: a bounded part of its steps, and the terms that it
//! shows to differ.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use nocert_certs::{Op, Rule, Sort, Step, Term, Theory};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashSet;

use super::derivation::Derivation;
use crate::print::Printer;

/// More terms than this make no legible graph.
const MOST_VERTICES: usize = 24;
/// How many terms of a clique are named.
const MOST_NAMED: usize = 100;

/// At most so many of the used steps, in order: the first record of each rule, and then those that
/// are nearest to the contradiction.
pub(super) fn nearest(derivation: &Derivation, used: &[usize], most: usize) -> Vec<usize> {
    if used.len() <= most {
        return used.to_vec();
    }
    let mut rules = FxHashSet::default();
    let is_first = |&number: &usize| matches!(derivation.step(number), Step::Record(rule) if rules.insert(rule.label()));
    let mut shown: BTreeSet<usize> = used.iter().copied().filter(is_first).take(most / 2).collect();
    let mut pending = VecDeque::from_iter(used.last().copied());
    while let Some(number) = pending.pop_front().filter(|_| shown.len() < most) {
        if shown.insert(number) {
            pending.extend(derivation.antecedents(number).into_iter().rev());
        }
    }
    shown.into_iter().collect()
}

/// Why a declared sort needs its elements, as far as a proof of minimality says so plainly.
#[derive(Default)]
pub(super) struct Demand {
    /// The step with the largest `k` that derives `|U| > k` without supposing a smaller model.
    pub bound: Option<(u32, usize)>,
    /// The number of terms in the largest clique: a set of terms that differ pairwise.
    pub clique: usize,
    /// The first of those terms.
    pub members: Vec<Vertex>,
    /// Terms, and the pairs of them that differ, unless there are too many.
    pub graph: Option<Conflicts>,
}

pub(super) struct Vertex {
    pub term: Term,
    pub name: String,
}

pub(super) struct Conflicts {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<(usize, usize)>,
}

/// What a step rests on beside the problem, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reliance {
    Nothing,
    /// It holds only up to a renaming. That leaves the sizes as they are.
    Symmetry,
    SmallerModel,
}

/// The facts of a refutation about one sort that hold in every model of the problem.
#[derive(Default)]
struct Facts {
    bound: Option<(u32, usize)>,
    /// The sides of disequalities, the older first.
    pairs: BTreeSet<(Term, Term)>,
    /// The `distinct` formulas that hold.
    distinct: Vec<Term>,
    /// Those that the pigeonhole rule is applied to.
    pigeons: Vec<Term>,
}

/// The demand on each sort in a refutation whose last premise supposes a smaller model.
pub(super) fn demands(
    terms: &Terms,
    printer: &mut Printer,
    derivation: &Derivation,
    used: &[usize],
) -> BTreeMap<Sort, Demand> {
    let position = |&number: &usize| match derivation.step(number) {
        Step::Premise(position, _) => Some(*position),
        _ => None,
    };
    let supposition = used.iter().filter_map(position).max();
    let mut reliances = vec![Reliance::Nothing; derivation.end()];
    let mut facts: BTreeMap<Sort, Facts> = BTreeMap::new();
    for &number in used {
        let step = derivation.step(number);
        reliances[number] = match step {
            Step::Premise(position, _) if Some(*position) == supposition => Reliance::SmallerModel,
            Step::Record(rule) if rule.label().0 == Theory::Symmetry => Reliance::Symmetry,
            _ => {
                let from = derivation.antecedents(number).into_iter();
                from.map(|step| reliances[step]).max().unwrap_or(Reliance::Nothing)
            }
        };
        let is_pigeonhole = matches!(step, Step::Record(Rule::Pigeonhole(_)));
        let clause = derivation.clause(number);
        for &literal in clause.iter().filter(|_| clause.len() == 1 || is_pigeonhole) {
            let (args, reliance) = (terms.args(literal), reliances[number]);
            let holds = clause.len() == 1 && reliance == Reliance::Nothing;
            match (terms.op(literal), literal.is_negated()) {
                _ if terms.contents(literal).element => {}
                (Op::Card(sort, size), true) if !is_pigeonhole => {
                    let bound = &mut facts.entry(sort).or_default().bound;
                    if reliance < Reliance::SmallerModel && bound.is_none_or(|(k, _)| k < size) {
                        *bound = Some((size, number));
                    }
                }
                (Op::Equal, true) if holds => {
                    facts.entry(terms.sort(args[0])).or_default().pairs.insert((args[0], args[1]));
                }
                (Op::Distinct, false) if holds => {
                    facts.entry(terms.sort(args[0])).or_default().distinct.push(literal)
                }
                (Op::Distinct, true) if is_pigeonhole => {
                    facts.entry(terms.sort(args[0])).or_default().pigeons.push(!literal)
                }
                _ => {}
            }
        }
    }
    facts.retain(|&sort, _| terms.sorts.is_declared(sort));
    facts.into_iter().map(|(sort, facts)| (sort, facts.demand(terms, printer))).collect()
}

impl Facts {
    fn demand(&self, terms: &Terms, printer: &mut Printer) -> Demand {
        let mut vertex = |&term: &Term| Vertex { term, name: printer.line(term) };
        let mut clique = self.clique(terms);
        let graph = self.vertices(terms).map(|vertices| {
            let differ = |&(i, j): &(usize, usize)| {
                let (a, b) = (vertices[i], vertices[j]);
                let has_both = |&all: &Term| [a, b].iter().all(|t| terms.args(all).contains(t));
                self.pairs.contains(&(a, b)) || self.distinct.iter().any(has_both)
            };
            let edges: Vec<_> = pairs(vertices.len()).filter(differ).collect();
            // The proof may have argued with other terms that are equal to those of a clique.
            let found = largest_clique(vertices.len(), &edges);
            if found.len() > clique.len() {
                clique = found.into_iter().map(|at| vertices[at]).collect();
            }
            Conflicts { vertices: vertices.iter().map(&mut vertex).collect(), edges }
        });
        let members = clique.iter().take(MOST_NAMED).map(vertex).collect();
        Demand { bound: self.bound, clique: clique.len(), members, graph }
    }

    fn clique(&self, terms: &Terms) -> Vec<Term> {
        let is_clique = |&&distinct: &&Term| {
            let args = terms.args(distinct);
            let sides = |(i, j): (usize, usize)| (args[i].min(args[j]), args[i].max(args[j]));
            pairs(args.len()).all(|pair| self.pairs.contains(&sides(pair)))
        };
        let cliques = self.distinct.iter().chain(self.pigeons.iter().filter(is_clique));
        match cliques.map(|&distinct| terms.args(distinct)).max_by_key(|args| args.len()) {
            Some(args) => args.to_vec(),
            None => self.pairs.first().map_or(Vec::new(), |&(a, b)| vec![a, b]),
        }
    }

    /// The terms that differ from some other, in order, if there are some and not too many.
    fn vertices(&self, terms: &Terms) -> Option<Vec<Term>> {
        let mut all: BTreeSet<Term> = self.pairs.iter().flat_map(|&(a, b)| [a, b]).collect();
        all.extend(self.distinct.iter().flat_map(|&distinct| terms.args(distinct)));
        (1..=MOST_VERTICES).contains(&all.len()).then(|| all.into_iter().collect())
    }
}

/// The vertices of a maximum clique, in order.
fn largest_clique(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut neighbours = vec![Vec::new(); count];
    for &(i, j) in edges {
        neighbours[i].push(j as u32);
        neighbours[j].push(i as u32);
    }
    let mut clique = crate::cliques::largest(&neighbours, u32::MAX.into());
    clique.sort_unstable();
    clique.into_iter().map(|vertex| vertex as usize).collect()
}

/// Each two positions below the count, the smaller first.
pub(super) fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|j| (0..j).map(move |i| (i, j)))
}

#[test]
fn the_largest_clique_of_every_graph_on_five_vertices_is_found() {
    let all: Vec<_> = pairs(5).collect();
    for graph in 0..1u32 << all.len() {
        let edges: Vec<_> =
            (0..all.len()).filter(|at| graph >> at & 1 == 1).map(|at| all[at]).collect();
        let is_clique =
            |set: &Vec<usize>| pairs(set.len()).all(|(i, j)| edges.contains(&(set[i], set[j])));
        let sets = (0..32).map(|set| Vec::from_iter((0..5).filter(|at| set >> at & 1 == 1)));
        let found = largest_clique(5, &edges);
        assert!(is_clique(&found));
        assert_eq!(Some(found.len()), sets.filter(is_clique).map(|set| set.len()).max());
    }
}
