//! Cliques of a graph that is given by the neighbours of each vertex. Large ones are found by branch
//! and bound, with a greedy colouring as the bound (Tomita and Seki).

use std::collections::BTreeMap;

/// Only this many vertices, those of highest degree, are searched.
const MAX_VERTICES: usize = 4096;

struct Search {
    /// The vertices by rank, which is by falling degree.
    vertices: Vec<u32>,
    /// The adjacency matrix, a row of bits for each rank.
    rows: Vec<Vec<u64>>,
    /// The words of the matrix that may still be read.
    allowance: i64,
}

/// A set of candidates, and the order in which they are tried, each with a bound on what it can add.
struct Frame {
    candidates: Vec<u64>,
    order: Vec<(u32, u32)>,
}

/// The largest clique that is found within about this many steps.
pub(crate) fn largest(neighbours: &[Vec<u32>], steps: u64) -> Vec<u32> {
    let mut best = Vec::new();
    Search::new(neighbours, steps).run(1, |clique| {
        best = clique;
        best.len() + 1
    });
    best
}

/// At most so many of the cliques of this size that are not part of larger ones.
pub(crate) fn of_size(
    neighbours: &[Vec<u32>],
    size: usize,
    most: usize,
    steps: u64,
) -> Vec<Vec<u32>> {
    let mut found = Vec::new();
    Search::new(neighbours, steps).run(size, |clique| {
        found.extend((clique.len() == size && found.len() < most).then_some(clique));
        if found.len() < most { size } else { usize::MAX }
    });
    found
}

/// The clique that the first vertex grows into by taking each neighbour that fits. The lists of
/// neighbours are in order, and a vertex without one is left out.
pub(crate) fn greedy<V: Copy + Ord>(neighbours: &BTreeMap<V, Vec<V>>, first: V) -> Vec<V> {
    let mut clique = vec![first];
    for other in &neighbours[&first] {
        let fits = |known: &Vec<V>| clique.iter().all(|member| known.binary_search(member).is_ok());
        clique.extend(neighbours.get(other).is_some_and(fits).then_some(*other));
    }
    clique
}

/// A set of ranks, as bits.
fn bits(words: usize, ranks: impl Iterator<Item = usize>) -> Vec<u64> {
    let mut row = vec![0u64; words];
    ranks.for_each(|rank| row[rank / 64] |= 1 << (rank % 64));
    row
}

impl Search {
    fn new(neighbours: &[Vec<u32>], steps: u64) -> Search {
        let mut vertices: Vec<u32> = (0..neighbours.len() as u32).collect();
        vertices.sort_by_key(|&vertex| std::cmp::Reverse(neighbours[vertex as usize].len()));
        let connected = vertices.partition_point(|&vertex| !neighbours[vertex as usize].is_empty());
        vertices.truncate(connected.clamp(1, MAX_VERTICES));
        let mut ranks = vec![None; neighbours.len()];
        vertices.iter().enumerate().for_each(|(rank, &vertex)| ranks[vertex as usize] = Some(rank));
        let row = |&vertex: &u32| {
            let adjacent =
                neighbours[vertex as usize].iter().filter_map(|&other| ranks[other as usize]);
            bits(vertices.len().div_ceil(64), adjacent)
        };
        Search { rows: vertices.iter().map(row).collect(), vertices, allowance: steps as i64 }
    }

    /// Reports each clique that cannot grow and has the wanted size or more. The answer to a report
    /// is the size that is wanted from then on.
    fn run(mut self, mut wanted: usize, mut report: impl FnMut(Vec<u32>) -> usize) {
        let all = bits(self.vertices.len().div_ceil(64), 0..self.vertices.len());
        let (mut frames, mut clique) = (vec![self.frame(all)], Vec::new());
        while let Some(frame) = frames.last_mut() {
            let is_promising = |&(_, bound): &(u32, u32)| clique.len() + bound as usize >= wanted;
            let Some((rank, _)) = frame.order.pop().filter(is_promising) else {
                if self.allowance < 0 {
                    return;
                }
                frames.pop();
                clique.pop();
                continue;
            };
            frame.candidates[rank as usize / 64] &= !(1 << (rank % 64));
            let inner = frame.candidates.iter().zip(&self.rows[rank as usize]).map(|(a, b)| a & b);
            let inner = self.frame(inner.collect());
            clique.push(rank);
            if inner.order.is_empty() && clique.len() >= wanted {
                let mut ranks = clique.clone();
                ranks.sort_unstable();
                wanted = report(ranks.iter().map(|&rank| self.vertices[rank as usize]).collect());
            }
            frames.push(inner);
        }
    }

    /// Colours the candidates greedily. A clique among the first few has no more vertices than those
    /// have colours.
    fn frame(&mut self, candidates: Vec<u64>) -> Frame {
        let (mut uncoloured, mut order, mut colour) = (candidates.clone(), Vec::new(), 0);
        while uncoloured.iter().any(|&word| word != 0) {
            colour += 1;
            let mut free = uncoloured.clone();
            for word in 0..free.len() {
                while free[word] != 0 {
                    let bit = free[word].trailing_zeros();
                    let vertex = word * 64 + bit as usize;
                    uncoloured[word] &= !(1 << bit);
                    free[word] &= !(1 << bit);
                    free.iter_mut()
                        .zip(&self.rows[vertex])
                        .skip(word)
                        .for_each(|(free, row)| *free &= !row);
                    order.push((vertex as u32, colour));
                }
            }
        }
        self.allowance -= (8 + order.len() * (1 + candidates.len() / 4)) as i64;
        Frame { candidates, order }
    }
}
