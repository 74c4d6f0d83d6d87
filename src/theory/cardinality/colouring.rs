//! Local search for a colouring with few colours: Tabucol, after Hertz and de Werra, with the tenure
//! of Galinier and Hao. Its result only guides the decisions of the search.

pub(super) struct Colouring {
    /// The colour of each vertex.
    pub colours: Vec<u32>,
    palette: usize,
    /// For each vertex and colour, the number of neighbours that have it.
    counts: Vec<i32>,
    /// For each vertex and colour, the move until which the vertex may not return to it.
    forbidden: Vec<u64>,
    /// The vertices that share their colour with a neighbour, and some that no longer do.
    troubled: Vec<u32>,
    is_troubled: Vec<bool>,
    /// The number of edges whose ends have one colour.
    conflicts: i32,
    moves: u64,
    random: u64,
}

impl Colouring {
    /// Gives each vertex, in this order, the first colour that the fewest neighbours have.
    pub fn greedy(neighbours: &[Vec<u32>], order: &[u32], palette: usize) -> Colouring {
        let count = neighbours.len();
        let mut state = Colouring {
            colours: vec![0; count],
            palette,
            counts: vec![0; count * palette],
            forbidden: vec![0; count * palette],
            troubled: (0..count as u32).collect(),
            is_troubled: vec![true; count],
            conflicts: 0,
            moves: 0,
            random: 0x9e37_79b9_7f4a_7c15,
        };
        for vertex in order.iter().map(|&vertex| vertex as usize) {
            let counts = &state.counts[vertex * palette..][..palette];
            let colour = (0..palette).min_by_key(|&colour| counts[colour]).unwrap_or(0);
            state.conflicts += counts[colour];
            state.colours[vertex] = colour as u32;
            neighbours[vertex]
                .iter()
                .for_each(|&other| state.counts[other as usize * palette + colour] += 1);
        }
        state
    }

    pub fn is_proper(&self) -> bool {
        self.conflicts == 0
    }

    /// Moves vertices until the colouring is proper or the steps are used. Returns the steps taken.
    pub fn improve(&mut self, neighbours: &[Vec<u32>], steps: u64) -> u64 {
        let (mut taken, mut fewest) = (0, self.conflicts);
        while !self.is_proper() && taken < steps {
            self.moves += 1;
            let chosen = self.best_move(fewest);
            taken += (8 + self.troubled.len() * self.palette) as u64;
            if let Some((vertex, colour)) = chosen {
                self.recolour(&neighbours[vertex], vertex, colour);
                taken += 2 * neighbours[vertex].len() as u64;
                fewest = fewest.min(self.conflicts);
            }
        }
        taken
    }

    /// The allowed move that leaves the fewest conflicts. A move to below `fewest` is always allowed.
    fn best_move(&mut self, fewest: i32) -> Option<(usize, usize)> {
        let (mut best, mut least, mut ties, mut at) = (None, i32::MAX, 0, 0);
        while let Some(vertex) = self.troubled.get(at).map(|&vertex| vertex as usize) {
            let (row, present) = (vertex * self.palette, self.colours[vertex] as usize);
            let now = self.counts[row + present];
            if now == 0 {
                self.is_troubled[vertex] = false;
                self.troubled.swap_remove(at);
                continue;
            }
            for colour in 0..self.palette {
                let change = self.counts[row + colour] - now;
                if change <= least
                    && colour != present
                    && (self.forbidden[row + colour] < self.moves
                        || self.conflicts + change < fewest)
                {
                    ties = if change < least { 1 } else { ties + 1 };
                    least = change;
                    if self.below(ties) == 0 {
                        best = Some((vertex, colour));
                    }
                }
            }
            at += 1;
        }
        best
    }

    fn recolour(&mut self, neighbours: &[u32], vertex: usize, colour: usize) {
        let (row, old) = (vertex * self.palette, self.colours[vertex] as usize);
        self.conflicts += self.counts[row + colour] - self.counts[row + old];
        self.colours[vertex] = colour as u32;
        self.forbidden[row + old] =
            self.moves + self.below(10) + self.troubled.len() as u64 * 6 / 10;
        for other in neighbours.iter().map(|&other| other as usize) {
            self.counts[other * self.palette + old] -= 1;
            self.counts[other * self.palette + colour] += 1;
            if self.colours[other] as usize == colour
                && !std::mem::replace(&mut self.is_troubled[other], true)
            {
                self.troubled.push(other as u32);
            }
        }
    }

    /// A number below the bound, from a fixed xorshift sequence.
    fn below(&mut self, bound: u64) -> u64 {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 7;
        self.random ^= self.random << 17;
        ((self.random >> 32) * bound) >> 32
    }
}
