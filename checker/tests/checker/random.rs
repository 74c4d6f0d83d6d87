//! Seeded random choices, and random formulas over [`SIGNATURE`](crate::notation::SIGNATURE).

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// The pattern with each `?X` replaced by a random term of the sort with that letter.
    pub fn fill(&mut self, pattern: &str, depth: usize) -> String {
        let mut pieces = pattern.split('?');
        let mut text = pieces.next().unwrap().to_string();
        for piece in pieces {
            let (_, leaves, others) =
                GRAMMAR.iter().find(|rule| piece.starts_with(rule.0)).unwrap();
            let choices = if depth == 0 || self.below(4) == 0 { leaves } else { others };
            let chosen = self.pick(&choices.split(", ").collect::<Vec<_>>());
            text += &self.fill(chosen.trim(), depth.saturating_sub(1));
            text += &piece[1..];
        }
        text
    }
}

/// For each sort: its letter, its leaves and its other terms.
const GRAMMAR: [(char, &str, &str); 11] = [
    (
        'B',
        "p, q, r, true, false, (_ fmf.card U 1), (_ fmf.card U 2), (_ fmf.card V 2)",
        "(not ?B), (and ?B ?B), (or ?B ?B ?B), (= ?B ?B), (ite ?B ?B ?B), (P ?U), (= ?U ?U), \
         (= ?V ?V), (= ?L ?L), (= ?D ?D), (= ?A ?A), (= ?S ?S), (= ?M ?M), (= ?I ?I), (<= ?I ?I), \
         (< ?R ?R), (distinct ?U ?U ?U), (distinct ?A ?A ?A), (set.member ?U ?S), (right ?D), \
         ((_ is cons) ?L), (forall ((a U)) ?B), (exists ((b U) (p Bool)) ?B), \
         (forall ((S (Set U))) ?B), (exists ((z Pair)) (= z ?D)), (exists ((A (Array U V))) (= A ?A))",
    ),
    ('U', "a, b, c, d", "(f ?U), (g ?U ?U), (k ?B), (ite ?B ?U ?U), (head ?L), (left ?D)"),
    ('V', "u, v, w", "(h ?U), (select ?A ?U), (only ?D)"),
    ('L', "xs, ys, nil", "(cons ?U ?L), (tail ?L)"),
    ('D', "z, none", "(pair ?U ?B), (single ?V)"),
    ('A', "A, B", "(store ?A ?U ?V), (store (store ?A ?U ?V) ?U ?V), ((as const (Array U V)) ?V)"),
    (
        'S',
        "S, T, (as set.empty (Set U))",
        "(set.singleton ?U), (set.union ?S ?S), (set.inter ?S ?S), (set.minus ?S ?S)",
    ),
    (
        'M',
        "M, N, (as bag.empty (Bag U))",
        "(bag ?U ?I), (bag.union_max ?M ?M), (bag.union_disjoint ?M ?M), (bag.inter_min ?M ?M), \
         (bag.difference_subtract ?M ?M), (bag.difference_remove ?M ?M), (bag.setof ?M)",
    ),
    (
        'I',
        "i, j, 0, 1, 2",
        "(+ ?I ?I), (- ?I), (* 2 ?I), (bag.count ?U ?M), (to_int ?R), (mod ?I 2), (div ?I 0), \
         (* ?I ?I), (div ?I ?I), (mod ?I ?I), (set.card ?S), (bag.card ?M)",
    ),
    ('R', "x, y, 0.5", "(+ ?R ?R), (* (- 1.5) ?R), (to_real ?I), (/ ?R 0), (* ?R ?R), (/ ?R ?R)"),
    // Linear terms in few variables, so that random sums often cancel.
    ('F', "i, i, x, 0, 1, 0.5, (- 1)", "(+ ?F ?F), (* 2 ?F), (* (- 1.5) ?F), (- ?F 1)"),
];
