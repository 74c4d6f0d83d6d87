//! Local search for a colouring with few colours: PartialCol, after Blöchliger and Zufferey. Its
//! result only guides the decisions of the search.
//!
//! The colouring is always proper, but partial. A move colours one vertex, and takes that colour
//! from its neighbours, which may not have it back for a while.

use crate::monitor::Monitor;
use crate::numbers::Random;

const UNCOLOURED: u32 = u32::MAX;

pub(super) struct Colouring {
    /// The colour of each vertex.
    pub colours: Vec<u32>,
    palette: usize,
    /// For each vertex and colour, the number of neighbours that have it.
    counts: Vec<u32>,
    /// For each vertex and colour, the move until which the vertex may not return to it.
    forbidden: Vec<u64>,
    uncoloured: Vec<u32>,
    moves: u64,
    random: Random,
}

impl Colouring {
    /// Gives each vertex, in this order, the first colour that no neighbour has, if there is one.
    pub fn greedy(neighbours: &[Vec<u32>], order: &[u32], palette: usize) -> Colouring {
        let count = neighbours.len();
        let mut state = Colouring {
            colours: vec![UNCOLOURED; count],
            palette,
            counts: vec![0; count * palette],
            forbidden: vec![0; count * palette],
            uncoloured: Vec::new(),
            moves: 0,
            random: Random::default(),
        };
        for &vertex in order {
            match state.counts[vertex as usize * palette..][..palette]
                .iter()
                .position(|&count| count == 0)
            {
                Some(colour) => drop(state.colour(neighbours, vertex as usize, colour)),
                None => state.uncoloured.push(vertex),
            }
        }
        state
    }

    pub fn is_complete(&self) -> bool {
        self.uncoloured.is_empty()
    }

    /// Moves until every vertex has a colour or the steps are used. Returns the steps taken.
    pub fn improve(&mut self, neighbours: &[Vec<u32>], steps: u64, monitor: &Monitor) -> u64 {
        let (mut taken, mut fewest) = (0, self.uncoloured.len());
        while !self.is_complete() && taken < steps && !monitor.is_stopped() {
            self.moves += 1;
            taken += (8 + self.uncoloured.len() * self.palette) as u64;
            if let Some((position, colour)) = self.best_move(fewest) {
                let vertex = self.uncoloured.swap_remove(position) as usize;
                taken += self.colour(neighbours, vertex, colour) as u64;
                fewest = fewest.min(self.uncoloured.len());
            }
        }
        taken
    }

    /// The allowed move that uncolours the fewest. One that leaves fewer than `fewest` vertices
    /// without a colour is always allowed.
    fn best_move(&mut self, fewest: usize) -> Option<(usize, usize)> {
        let (mut best, mut least, mut ties) = (None, u32::MAX, 0);
        for position in 0..self.uncoloured.len() {
            let row = self.uncoloured[position] as usize * self.palette;
            for colour in 0..self.palette {
                let losers = self.counts[row + colour];
                if losers <= least
                    && (self.forbidden[row + colour] < self.moves
                        || self.uncoloured.len() + losers as usize <= fewest)
                {
                    ties = if losers < least { 1 } else { ties + 1 };
                    least = losers;
                    if self.random.below(ties) == 0 {
                        best = Some((position, colour));
                    }
                }
            }
        }
        best
    }

    /// Returns the number of edges that it has looked at.
    fn colour(&mut self, neighbours: &[Vec<u32>], vertex: usize, colour: usize) -> usize {
        debug_assert_eq!(self.colours[vertex], UNCOLOURED);
        let mut edges = neighbours[vertex].len();
        self.colours[vertex] = colour as u32;
        for other in neighbours[vertex].iter().map(|&other| other as usize) {
            self.counts[other * self.palette + colour] += 1;
            if self.colours[other] == colour as u32 {
                self.colours[other] = UNCOLOURED;
                self.uncoloured.push(other as u32);
                let tenure = (self.random.below(10) + self.uncoloured.len() * 6 / 10) as u64;
                self.forbidden[other * self.palette + colour] = self.moves + tenure;
                neighbours[other]
                    .iter()
                    .for_each(|&next| self.counts[next as usize * self.palette + colour] -= 1);
                edges += neighbours[other].len();
            }
        }
        edges
    }
}
