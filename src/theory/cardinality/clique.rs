//! A large clique, by branch and bound with a greedy colouring as the bound (Tomita and Seki).

/// Only this many vertices, those of highest degree, are searched.
const MAX_VERTICES: usize = 4096;

struct Search {
    /// The adjacency matrix, a row of bits for each vertex.
    rows: Vec<Vec<u64>>,
    best: Vec<u32>,
    /// The words of the matrix that may still be read.
    allowance: i64,
}

/// A set of candidates, and the order in which they are tried, each with a bound on what it can add.
struct Frame {
    candidates: Vec<u64>,
    order: Vec<(u32, u32)>,
}

/// The largest clique that is found within about this many steps.
pub(super) fn find(neighbours: &[Vec<u32>], steps: u64) -> Vec<u32> {
    let mut vertices: Vec<u32> = (0..neighbours.len() as u32).collect();
    vertices.sort_by_key(|&vertex| std::cmp::Reverse(neighbours[vertex as usize].len()));
    vertices.truncate(
        vertices.partition_point(|&v| !neighbours[v as usize].is_empty()).clamp(1, MAX_VERTICES),
    );
    let (words, mut ranks) = (vertices.len().div_ceil(64), vec![usize::MAX; neighbours.len()]);
    vertices.iter().enumerate().for_each(|(rank, &vertex)| ranks[vertex as usize] = rank);
    let bits = |members: &mut dyn Iterator<Item = usize>| {
        let mut row = vec![0u64; words];
        members
            .filter(|&rank| rank != usize::MAX)
            .for_each(|rank| row[rank / 64] |= 1 << (rank % 64));
        row
    };
    let row = |&vertex: &u32| {
        bits(&mut neighbours[vertex as usize].iter().map(|&other| ranks[other as usize]))
    };
    let mut search = Search {
        rows: vertices.iter().map(row).collect(),
        best: Vec::new(),
        allowance: steps as i64,
    };
    search.run(bits(&mut (0..vertices.len())));
    search.best.sort_unstable();
    search.best.iter().map(|&rank| vertices[rank as usize]).collect()
}

impl Search {
    fn run(&mut self, all: Vec<u64>) {
        let (mut frames, mut clique) = (vec![self.frame(all)], Vec::new());
        while let Some(frame) = frames.last_mut() {
            let is_promising =
                |&(_, bound): &(u32, u32)| clique.len() + bound as usize > self.best.len();
            let Some((vertex, _)) = frame.order.pop().filter(is_promising) else {
                if clique.len() > self.best.len() {
                    self.best.clone_from(&clique);
                }
                if self.allowance < 0 {
                    return;
                }
                frames.pop();
                clique.pop();
                continue;
            };
            frame.candidates[vertex as usize / 64] &= !(1 << (vertex % 64));
            let inner = frame
                .candidates
                .iter()
                .zip(&self.rows[vertex as usize])
                .map(|(a, b)| a & b)
                .collect();
            clique.push(vertex);
            frames.push(self.frame(inner));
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
