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
/// The same for terms that are given each element in turn.
const MOST_LISTED: usize = 6;
/// The search for a colouring gives up after so many steps.
const COLOURING_STEPS: u32 = 1_000_000;

/// The used steps that say something: each up to the first contradiction, unless it repeats the
/// clause of an earlier one.
pub(super) fn telling(derivation: &Derivation, used: &[usize]) -> Vec<usize> {
    let end = used.iter().position(|&number| derivation.clause(number).is_empty());
    let mut clauses = FxHashSet::default();
    let is_new = |&number: &usize| clauses.insert(derivation.clause(number));
    used[..end.map_or(used.len(), |at| at + 1)].iter().copied().filter(is_new).collect()
}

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
    /// For each `k`, the first step that derives `|U| > k` without supposing a smaller model.
    pub bounds: BTreeMap<u32, usize>,
    /// For each size of the sort, how many lex-leader records are about models of that size.
    pub ranked: BTreeMap<u32, usize>,
    /// How many terms the proof gives one element after another, and the first that have no witness.
    pub listed: (usize, Vec<String>),
    /// The most values that a pigeonhole step counts in a sort that is made of this one, and its name.
    pub counted: Option<(usize, String)>,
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

impl Conflicts {
    /// Whether the graph is known to have no colouring with fewer colours than this.
    pub fn needs(&self, colours: u32) -> bool {
        needs_colours(self.vertices.len(), &self.edges, colours)
    }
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
    bounds: BTreeMap<u32, usize>,
    ranked: BTreeMap<u32, usize>,
    listed: BTreeSet<Term>,
    counted: Option<(usize, Sort)>,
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
        if let Step::Record(rule) = step {
            note_record(terms, rule, clause, &mut facts);
        }
        for &literal in clause.iter().filter(|_| clause.len() == 1 || is_pigeonhole) {
            let (args, reliance) = (terms.args(literal), reliances[number]);
            let holds = clause.len() == 1 && reliance == Reliance::Nothing;
            match (terms.op(literal), literal.is_negated()) {
                _ if terms.contents(literal).element => {}
                (Op::Card(sort, size), true)
                    if !is_pigeonhole && reliance < Reliance::SmallerModel =>
                {
                    facts.entry(sort).or_default().bounds.entry(size).or_insert(number);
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

/// Notes the ways in which a record argues about sizes, short of showing that terms differ.
fn note_record(terms: &Terms, rule: &Rule, clause: &[Term], facts: &mut BTreeMap<Sort, Facts>) {
    for &literal in clause {
        let args = terms.args(literal);
        match (rule, terms.op(literal), literal.is_negated()) {
            (Rule::LexLeader { .. }, Op::Card(sort, size), true) => {
                *facts.entry(sort).or_default().ranked.entry(size).or_default() += 1
            }
            (Rule::Listed { .. } | Rule::FirstAppearance { .. }, Op::Equal, false) => {
                let sides = args.iter().filter(|&&side| !matches!(terms.op(side), Op::Element(_)));
                facts.entry(terms.sort(args[0])).or_default().listed.extend(sides)
            }
            (Rule::Pigeonhole(_), Op::Distinct, true) => {
                let sort = terms.sort(args[0]);
                for part in terms.sorts.reachable([sort]).into_iter().filter(|&part| part != sort) {
                    let counted = &mut facts.entry(part).or_default().counted;
                    *counted = (*counted).max(Some((args.len(), sort)));
                }
            }
            _ => {}
        }
    }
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
        let is_plain = |&&term: &&Term| {
            let mut ops = terms.subterms(&[term]).into_iter().map(|part| terms.op(part));
            ops.all(|op| matches!(op, Op::Function(_) | Op::Construct(_) | Op::Element(_)))
        };
        let listed = self.listed.iter().filter(is_plain).take(MOST_LISTED);
        let listed = listed.map(|&term| printer.line(term)).collect();
        Demand {
            bounds: self.bounds.clone(),
            ranked: self.ranked.clone(),
            listed: (self.listed.len(), listed),
            counted: self.counted.map(|(count, sort)| (count, printer.sort(sort))),
            clique: clique.len(),
            members,
            graph,
        }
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

/// Whether backtracking shows that the graph has no colouring with fewer colours.
fn needs_colours(count: usize, edges: &[(usize, usize)], colours: u32) -> bool {
    /// Whether the colours of the first vertices may extend to all. A vertex takes a colour that an
    /// earlier one has, or the next.
    fn extends(chosen: &mut Vec<u32>, earlier: &[Vec<usize>], most: u32, steps: &mut u32) -> bool {
        *steps += 1;
        let Some(neighbours) = earlier.get(chosen.len()).filter(|_| *steps < COLOURING_STEPS)
        else {
            return true;
        };
        let offered = chosen.iter().max().map_or(1, |last| last + 2).min(most);
        (0..offered).any(|colour| {
            let is_free = neighbours.iter().all(|&at| chosen[at] != colour);
            chosen.push(colour);
            let is_found = is_free && extends(chosen, earlier, most, steps);
            chosen.pop();
            is_found
        })
    }
    let mut earlier = vec![Vec::new(); count];
    edges.iter().for_each(|&(i, j)| earlier[j].push(i));
    !extends(&mut Vec::new(), &earlier, colours.saturating_sub(1), &mut 0)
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

#[test]
fn a_graph_on_five_vertices_needs_colours_if_no_assignment_has_fewer() {
    let all: Vec<_> = pairs(5).collect();
    for graph in 0..1u32 << all.len() {
        let edges: Vec<_> =
            (0..all.len()).filter(|at| graph >> at & 1 == 1).map(|at| all[at]).collect();
        for fewer in 1..=4u32 {
            let colour = |digits: u32, at: usize| digits / fewer.pow(at as u32) % fewer;
            let is_proper =
                |digits| edges.iter().all(|&(i, j)| colour(digits, i) != colour(digits, j));
            assert_eq!(needs_colours(5, &edges, fewer + 1), !(0..fewer.pow(5)).any(is_proper));
        }
    }
}
