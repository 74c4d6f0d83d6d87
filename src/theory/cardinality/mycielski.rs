//! Lower bounds that no clique shows: Mycielskian subgraphs (Hebrard and Katsirelos).
//!
//! Take a vertex `w`, the *apex*, and give each other vertex `v` a neighbour `u` of `w` as its
//! *shadow*. Then `ite(v = w, u, v)` differs from `w`. Two such terms differ from each other if their
//! vertices do, and each of those differs from the other's shadow. So these terms are a graph again,
//! with one element fewer to choose from, and in the end the apexes are a clique.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::TRUE;
use smallvec::{SmallVec, smallvec};

use super::graph::Graph;
use super::pigeonhole;
use crate::certify::{Fact, Steps};
use crate::engine::{Context, Lemmas};
use crate::monitor::Monitor;
use crate::tuning;

/// A larger graph gets no matrix.
const MAX_VERTICES: usize = 4096;

type Vertex = u32;
type Pair = (Vertex, Vertex);

/// One use of the construction.
struct Layer {
    apex: Vertex,
    /// By vertex. The apex, its neighbours and the vertices that are left out are their own.
    shadows: Vec<Vertex>,
}

/// Adds that two neighbours in the graph are equal, or their sort has more elements than the bound.
/// Returns whether it found a reason for that.
pub(super) fn refute(context: &mut Context, graph: &Graph, bound: u32) -> bool {
    let tuning = &context.tuning().cardinality;
    if !tuning.mycielski.allows() {
        return false;
    }
    let mut search = Search { tuning, monitor: &context.budget().monitor, steps: 0 };
    let layers = search.layers(graph.neighbours.clone(), bound as usize + 1);
    context.spend(search.steps / tuning.steps_per_effort);
    layers.inspect(|layers| prove(&mut context.lemmas(), graph, layers)).is_some()
}

struct Search<'a> {
    tuning: &'a tuning::Cardinality,
    monitor: &'a Monitor,
    steps: u64,
}

impl Search<'_> {
    /// So many layers, each of which keeps as many edges as it can.
    fn layers(&mut self, mut neighbours: Vec<Vec<Vertex>>, count: usize) -> Option<Vec<Layer>> {
        let mut layers: Vec<Layer> = Vec::new();
        for degree in (1..count).rev() {
            keep_core(&mut neighbours, degree);
            let mut vertices: Vec<Vertex> = (0..neighbours.len() as Vertex).collect();
            vertices.retain(|&vertex| !neighbours[vertex as usize].is_empty());
            vertices.sort_by_key(|&vertex| Reverse(neighbours[vertex as usize].len()));
            let matrix = Matrix::new(&neighbours, &vertices)?;
            let affordable = vertices.iter().take(self.tuning.apexes).take_while(|&&apex| {
                self.steps += (matrix.words.len() * neighbours[apex as usize].len()) as u64;
                self.steps <= self.tuning.mycielski_steps && !self.monitor.is_stopped()
            });
            let edges = |kept: &[Vec<Vertex>]| kept.iter().map(Vec::len).sum::<usize>();
            let (layer, kept) = affordable
                .map(|&apex| matrix.peel(&neighbours, apex))
                .min_by_key(|(_, kept)| Reverse(edges(kept)))?;
            // What is left of a last edge is its other end.
            let last = (degree == 1).then(|| Layer {
                apex: neighbours[layer.apex as usize][0],
                shadows: (0..neighbours.len() as Vertex).collect(),
            });
            layers.extend([layer].into_iter().chain(last));
            neighbours = kept;
        }
        (layers.len() > 2).then_some(layers)
    }
}

/// Drops the vertices of lower degree until there are none, since those can always be coloured last.
fn keep_core(neighbours: &mut [Vec<Vertex>], degree: usize) {
    let mut degrees: Vec<usize> = neighbours.iter().map(Vec::len).collect();
    let mut pending: Vec<usize> = (0..degrees.len()).filter(|&at| degrees[at] < degree).collect();
    while let Some(vertex) = pending.pop() {
        for other in std::mem::take(&mut neighbours[vertex]) {
            pending.extend((degrees[other as usize] == degree).then_some(other as usize));
            degrees[other as usize] -= 1;
        }
    }
    for list in neighbours {
        list.retain(|&other| degrees[other as usize] >= degree);
    }
}

/// The adjacency matrix of the vertices that have an edge.
struct Matrix {
    /// By vertex, its row and column.
    ranks: Vec<usize>,
    width: usize,
    words: Vec<u64>,
}

impl Matrix {
    fn new(neighbours: &[Vec<Vertex>], vertices: &[Vertex]) -> Option<Matrix> {
        let width = (vertices.len() <= MAX_VERTICES).then_some(vertices.len().div_ceil(64))?;
        let (mut ranks, mut words) = (vec![0; neighbours.len()], vec![0; width * vertices.len()]);
        vertices.iter().enumerate().for_each(|(rank, &vertex)| ranks[vertex as usize] = rank);
        for (rank, &vertex) in vertices.iter().enumerate() {
            for column in neighbours[vertex as usize].iter().map(|&other| ranks[other as usize]) {
                words[rank * width + column / 64] |= 1 << (column % 64);
            }
        }
        Some(Matrix { ranks, width, words })
    }

    fn row(&self, vertex: Vertex) -> &[u64] {
        &self.words[self.ranks[vertex as usize] * self.width..][..self.width]
    }

    fn has_edge(&self, a: Vertex, b: Vertex) -> bool {
        let column = self.ranks[b as usize];
        self.row(a)[column / 64] >> (column % 64) & 1 == 1
    }

    /// The layer in which each shadow shares the most neighbours with its vertex, and the graph
    /// that it leaves.
    fn peel(&self, neighbours: &[Vec<Vertex>], apex: Vertex) -> (Layer, Vec<Vec<Vertex>>) {
        let shadow = |(vertex, own): (Vertex, &Vec<Vertex>)| {
            if own.is_empty() || vertex == apex || self.has_edge(vertex, apex) {
                return vertex;
            }
            let shared = |&other: &Vertex| -> u32 {
                self.row(vertex)
                    .iter()
                    .zip(self.row(other))
                    .map(|(a, b)| (a & b).count_ones())
                    .sum()
            };
            neighbours[apex as usize].iter().copied().max_by_key(shared).unwrap_or(vertex)
        };
        let shadows: Vec<Vertex> = (0..).zip(neighbours).map(shadow).collect();
        let reaches = |a: Vertex, b: Vertex| a != apex && self.has_edge(shadows[a as usize], b);
        let kept = |(a, own): (Vertex, &Vec<Vertex>)| {
            own.iter().copied().filter(|&b| reaches(a, b) && reaches(b, a)).collect()
        };
        let kept = (0..).zip(neighbours).map(kept).collect();
        (Layer { apex, shadows }, kept)
    }
}

fn ordered(a: Vertex, b: Vertex) -> Pair {
    (a.min(b), a.max(b))
}

/// Adds the lemma. Its proof goes from the clique of the apexes outwards, and the search sees none
/// of the terms in between.
fn prove(lemmas: &mut Lemmas, graph: &Graph, layers: &[Layer]) {
    let steps = &mut lemmas.steps();
    let mut colours = vec![graph.terms.clone()];
    for Layer { apex, shadows } in layers {
        let outer = &colours[colours.len() - 1];
        let recoloured = |(&own, &shadow): (&Term, &Vertex)| {
            let clashes = steps.terms.equal(own, outer[*apex as usize]);
            steps.terms.ite(clashes, outer[shadow as usize], own)
        };
        colours.push(outer.iter().zip(shadows).map(recoloured).collect());
    }
    let apexes: Vec<Vertex> = layers.iter().map(|layer| layer.apex).collect();
    let pigeons: Vec<Term> = apexes.iter().map(|&at| colours[layers.len()][at as usize]).collect();
    let (is_small, crowded) = pigeonhole::crowded(steps, &pigeons);
    let mut hints = vec![crowded];
    let mut apart: BTreeSet<Pair> =
        pigeonhole::pairs(&apexes).map(|(a, b)| ordered(a, b)).collect();
    for (layer, colours) in layers.iter().zip(colours.windows(2)).rev() {
        let recolouring = Recolouring { layer, outer: &colours[0], inner: &colours[1] };
        for pair in std::mem::take(&mut apart) {
            let needed = recolouring.needed(pair);
            hints.extend(recolouring.keep_apart(steps, pair, &needed));
            apart.extend(needed);
        }
    }
    hints.reverse();
    let edges = apart.iter().map(|&(a, b)| (graph.terms[a as usize], graph.terms[b as usize]));
    pigeonhole::add_with(lemmas, edges, is_small, &hints);
}

/// The terms of the vertices before a layer, and after it.
struct Recolouring<'a> {
    layer: &'a Layer,
    outer: &'a [Term],
    inner: &'a [Term],
}

impl Recolouring<'_> {
    /// The pairs that must differ before the layer, for this one to differ after it.
    fn needed(&self, (a, b): Pair) -> SmallVec<[Pair; 3]> {
        let (apex, shadow) = (self.layer.apex, |of: Vertex| self.layer.shadows[of as usize]);
        match (a, b) {
            (only, other) | (other, only) if other == apex => {
                smallvec![ordered(shadow(only), apex)]
            }
            _ => smallvec![(a, b), ordered(shadow(a), b), ordered(a, shadow(b))],
        }
    }

    /// The clause that the pair differs after the layer, or one of those was equal before it. There
    /// is none if the layer leaves the pair as it was.
    fn keep_apart(&self, steps: &mut Steps, (a, b): Pair, needed: &[Pair]) -> Option<Fact> {
        let equal = steps.terms.equal(self.inner[a as usize], self.inner[b as usize]);
        let mut goal: SmallVec<[Term; 4]> = needed
            .iter()
            .map(|&(a, b)| steps.terms.equal(self.outer[a as usize], self.outer[b as usize]))
            .collect();
        if goal.contains(&equal) {
            return None;
        }
        goal.push(!equal);
        let mut clauses = Vec::new();
        let [left, right] = [a, b].map(|vertex| self.cases(steps, vertex, &mut clauses));
        for (first, second) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            if first.0 != second.0 {
                clauses.push(steps.merge_sides((first.0, second.0), &[equal, first.1, second.1]));
            }
        }
        let [a, b, apex] = [a, b, self.layer.apex].map(|vertex| self.outer[vertex as usize]);
        if a != b {
            let clashes = [a, b].map(|own| steps.terms.equal(own, apex));
            clauses.push(steps.merge_sides((a, b), &clashes));
        }
        Some(steps.split(&goal, clauses))
    }

    /// Each term that the vertex may have after the layer, with the equation that says so.
    fn cases(
        &self,
        steps: &mut Steps,
        vertex: Vertex,
        clauses: &mut Vec<Fact>,
    ) -> SmallVec<[(Term, Term); 2]> {
        let (ite, shadow) = (self.inner[vertex as usize], self.layer.shadows[vertex as usize]);
        let is_new = ![vertex, shadow].iter().any(|&at| self.outer[at as usize] == ite);
        let Some(&[clashes, a, b]) = steps.terms.args_of(Op::Ite, ite).filter(|_| is_new) else {
            return smallvec![(ite, TRUE)];
        };
        let case = |(then, taken, chosen): (bool, Term, Term)| {
            let equation = steps.terms.equal(ite, chosen);
            clauses.push(steps.proof.record(Rule::Branch { ite, then }, &[!taken, equation]));
            (chosen, equation)
        };
        [(true, clashes, a), (false, !clashes, b)].into_iter().map(case).collect()
    }
}
