//! Longest paths in a directed graph.

/// A path with as many edges that count as can be. Each edge is its start, its end, and whether it
/// counts. The vertices from which a cycle can be reached are left out.
pub(crate) fn longest(size: usize, edges: &[(usize, usize, bool)]) -> Vec<usize> {
    let (mut incoming, mut unseen) = (vec![Vec::new(); size], vec![0; size]);
    for &(from, to, counts) in edges {
        incoming[to].push((from, usize::from(counts)));
        unseen[from] += 1;
    }
    // For each vertex, the length of the best path from it, and the next vertex on that.
    let mut best: Vec<(usize, Option<usize>)> = vec![(0, None); size];
    let mut ready: Vec<usize> = (0..size).filter(|&vertex| unseen[vertex] == 0).collect();
    while let Some(to) = ready.pop() {
        for &(from, length) in &incoming[to] {
            best[from] = best[from].max((best[to].0 + length, Some(to)));
            unseen[from] -= 1;
            ready.extend((unseen[from] == 0).then_some(from));
        }
    }
    let first = (0..size).filter(|&vertex| unseen[vertex] == 0).max_by_key(|&vertex| best[vertex]);
    std::iter::successors(first, |&vertex| best[vertex].1).collect()
}
