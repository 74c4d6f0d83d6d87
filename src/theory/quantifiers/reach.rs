//! A directed graph and its transitive closure.

use std::collections::VecDeque;

pub(super) struct Graph {
    successors: Vec<Vec<usize>>,
    /// For each vertex, the bits of those at the end of a path from it.
    reached: Vec<Vec<u64>>,
}

impl Graph {
    pub fn new(size: usize, edges: impl Iterator<Item = (usize, usize)>) -> Graph {
        let mut graph = Graph {
            successors: vec![Vec::new(); size],
            reached: vec![vec![0; size.div_ceil(64)]; size],
        };
        for (from, to) in edges {
            graph.successors[from].push(to);
            graph.reached[from][to / 64] |= 1 << (to % 64);
        }
        for via in (0..size).filter(|&via| !graph.successors[via].is_empty()) {
            let onward = graph.reached[via].clone();
            for row in graph.reached.iter_mut().filter(|row| row[via / 64] >> (via % 64) & 1 == 1) {
                row.iter_mut().zip(&onward).for_each(|(word, more)| *word |= more);
            }
        }
        graph
    }

    #[inline]
    pub fn reaches(&self, from: usize, to: usize) -> bool {
        self.reached[from][to / 64] >> (to % 64) & 1 == 1
    }

    /// The number of other vertices that this one reaches.
    pub fn count_above(&self, vertex: usize) -> u32 {
        let all: u32 = self.reached[vertex].iter().map(|word| word.count_ones()).sum();
        all - u32::from(self.reaches(vertex, vertex))
    }

    /// A shortest path of at least one edge, with both its ends. There must be one.
    pub fn path(&self, from: usize, to: usize) -> Vec<usize> {
        let (mut previous, mut queue) = (vec![None; self.successors.len()], VecDeque::from([from]));
        while let Some(vertex) = queue.pop_front().filter(|_| previous[to].is_none()) {
            for &next in &self.successors[vertex] {
                if previous[next].is_none() {
                    previous[next] = Some(vertex);
                    queue.push_back(next);
                }
            }
        }
        let back = |&vertex: &usize| previous[vertex].filter(|&before| before != from);
        let mut path: Vec<usize> = std::iter::successors(Some(to), back).chain([from]).collect();
        path.reverse();
        path
    }

    /// The vertices that lie on no cycle, each after those that it reaches.
    fn top_down(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.successors.len()).collect();
        order.retain(|&vertex| !self.reaches(vertex, vertex));
        order.sort_by_cached_key(|&vertex| self.count_above(vertex));
        order
    }

    /// For each path from a vertex on no cycle, up to its ends: its start, second vertex and end.
    pub fn first_steps(&self) -> Vec<[usize; 3]> {
        let (size, mut steps) = (self.successors.len(), Vec::new());
        for from in self.top_down() {
            let (mut is_done, mut successors) = (vec![false; size], self.successors[from].clone());
            successors.sort_by_cached_key(|&next| std::cmp::Reverse(self.count_above(next)));
            for next in successors {
                if !is_done[next] {
                    let ends = (0..size).filter(|&to| to == next || self.reaches(next, to));
                    let new = ends.filter(|&to| !std::mem::replace(&mut is_done[to], true));
                    steps.extend(new.map(|to| [from, next, to]));
                }
            }
        }
        steps
    }
}
