//! Random formulas over two declared sorts, read off a tape of choices.

use proptest::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    U,
    V,
    /// `(Set U)`
    Set,
    /// `(Array U V)`
    Array,
    /// `none` or `(some U)`
    Option,
    /// `(Array Bool Option)`
    Table,
    /// `(pair U V)`
    Pair,
    /// An `Int` that is made of counts and constants.
    Count,
    // The rest have too many values for brute force.
    List,
    Bag,
    Int,
    Sets,
    Word,
    Memory,
}

use Sort::*;

pub const EQUALITY: &[Sort] = &[Bool, U, V];
pub const FINITE: &[Sort] = &[Bool, U, V, Set, Array, Option, Table];
pub const TABULAR: &[Sort] = &[Bool, U, U, V, Set, Array, Pair, Count];
pub const ALL: &[Sort] =
    &[Bool, U, V, Set, Array, Option, Table, List, Bag, Int, Sets, Word, Memory];

impl Sort {
    fn name(self) -> &'static str {
        match self {
            Bool => "Bool",
            U => "U",
            V => "V",
            Set => "(Set U)",
            Array => "(Array U V)",
            Option => "Option",
            Table => "(Array Bool Option)",
            Pair => "Pair",
            Count => "Int",
            List => "(List U)",
            Bag => "(Bag V)",
            Int => "Int",
            Sets => "(Set (Set U))",
            Word => "(_ BitVec 2)",
            Memory => "(Array (_ BitVec 2) (List U))",
        }
    }
}

/// The declared functions.
#[rustfmt::skip]
const DECLARED: &[(&str, &[Sort], Sort)] = &[
    ("p", &[], Bool), ("x", &[], U), ("y", &[], U), ("z", &[], U), ("v", &[], V), ("w", &[], V),
    ("f", &[U], U), ("g", &[U, V], V), ("h", &[Bool, V, U], U), ("r", &[U, U], Bool),
    ("s", &[], Set), ("t", &[], Set), ("size", &[Set], V),
    ("a", &[], Array), ("b", &[], Array), ("pick", &[Array], U),
    ("o", &[], Option), ("known", &[Option], Bool), ("c", &[], Table),
    ("both", &[], Pair), ("edge", &[U], Pair),
    ("l", &[], List), ("m", &[], List), ("hash", &[List], Word),
    ("bag1", &[], Bag), ("bag2", &[], Bag), ("most", &[Bag], V), ("n", &[], Int), ("nth", &[Int], U),
    ("family", &[], Sets), ("word", &[], Word), ("memory", &[], Memory),
];

#[rustfmt::skip]
const BUILT_IN: &[(&str, &[Sort], Sort)] = &[
    ("not", &[Bool], Bool), ("or", &[Bool, Bool], Bool), ("and", &[Bool, Bool], Bool),
    ("(as set.empty (Set U))", &[], Set), ("set.singleton", &[U], Set), ("set.member", &[U, Set], Bool),
    ("set.union", &[Set, Set], Set), ("set.inter", &[Set, Set], Set), ("set.minus", &[Set, Set], Set),
    ("set.subset", &[Set, Set], Bool),
    ("select", &[Array, U], V), ("store", &[Array, U, V], Array), ("(as const (Array U V))", &[V], Array),
    ("none", &[], Option), ("some", &[U], Option), ("the", &[Option], U),
    ("select", &[Table, Bool], Option), ("store", &[Table, Bool, Option], Table),
    ("(as const (Array Bool Option))", &[Option], Table),
    ("pair", &[U, V], Pair), ("left", &[Pair], U), ("right", &[Pair], V),
    ("2", &[], Count), ("set.card", &[Set], Count), ("weigh", &[Bool], Count), ("+", &[Count, Count], Count),
    ("<", &[Count, Count], Bool),
    ("(as nil (List U))", &[], List), ("cons", &[U, List], List), ("car", &[List], U), ("cdr", &[List], List),
    ("bag", &[V, Int], Bag), ("bag.count", &[V, Bag], Int), ("bag.setof", &[Bag], Bag),
    ("bag.union_max", &[Bag, Bag], Bag), ("bag.union_disjoint", &[Bag, Bag], Bag),
    ("bag.inter_min", &[Bag, Bag], Bag), ("bag.difference_subtract", &[Bag, Bag], Bag),
    ("bag.difference_remove", &[Bag, Bag], Bag), ("bag.subbag", &[Bag, Bag], Bool),
    ("1", &[], Int), ("-", &[Int, Int], Int), ("<", &[Int, Int], Bool),
    ("set.singleton", &[Set], Sets), ("set.member", &[Set, Sets], Bool), ("set.minus", &[Sets, Sets], Sets),
    ("#b01", &[], Word), ("bvadd", &[Word, Word], Word),
    ("select", &[Memory, Word], List), ("store", &[Memory, Word, List], Memory),
    ("(as const (Array (_ BitVec 2) (List U)))", &[List], Memory),
];

#[derive(Clone)]
pub struct Term {
    pub head: &'static str,
    pub args: Vec<Term>,
    pub sort: Sort,
}

impl std::fmt::Debug for Term {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let args: String = self.args.iter().map(|arg| format!(" {arg:?}")).collect();
        if args.is_empty() {
            write!(out, "{}", self.head)
        } else {
            write!(out, "({}{args})", self.head)
        }
    }
}

struct Tape {
    choices: std::vec::IntoIter<u16>,
    sorts: &'static [Sort],
}

impl Tape {
    fn below(&mut self, bound: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % bound
    }

    fn term(&mut self, sort: Sort, depth: u32) -> Term {
        let other = self.sorts[self.below(self.sorts.len())];
        let (head, domain) = match (self.below(8), sort) {
            (7, _) if depth > 0 && sort != Count => ("ite", vec![Bool, sort, sort]),
            (1..=2, Bool) if depth > 0 => ("=", vec![other; 2]),
            (3..=4, Bool) if depth > 0 => ("distinct", vec![other; 2 + self.below(2)]),
            _ => {
                let fits = |&&(_, domain, range): &&(&str, &[Sort], Sort)| {
                    range == sort
                        && (depth > 0 || domain.is_empty())
                        && domain.iter().all(|s| self.sorts.contains(s))
                };
                let all: Vec<_> = DECLARED.iter().chain(BUILT_IN).filter(fits).collect();
                let (head, domain, _) = all[self.below(all.len())];
                (*head, domain.to_vec())
            }
        };
        let arg = |sort| {
            let depth = depth - 1 - u32::from(depth > 1 && self.below(3) == 0);
            self.term(sort, depth)
        };
        Term { head, args: domain.into_iter().map(arg).collect(), sort }
    }
}

/// Between one and `most` formulas over these sorts.
pub fn formulas(sorts: &'static [Sort], most: usize) -> impl Strategy<Value = Vec<Term>> {
    let formula =
        move |choices: Vec<u16>| Tape { choices: choices.into_iter(), sorts }.term(Bool, 3);
    prop::collection::vec(prop::collection::vec(any::<u16>(), 90).prop_map(formula), 1..=most)
}

/// Assertions beside the [`FINITE`] sorts that bound the size of `U`, or may seem to. They have no
/// declared name in common.
pub const SIZED: &[&str] = &[
    "(assert (_ fmf.card U 2))",
    "(assert (not (_ fmf.card U 2)))",
    "(assert (or p (_ fmf.card U 2)))",
    "(assert (forall ((u1 U)) (or (= u1 x) (= u1 (f y)) (= u1 z))))",
    "(assert (forall ((o1 Option)) (or (= o1 o) (= o1 none))))",
    "(assert (forall ((s1 (Set U))) (or (= s1 s) (= s1 t))))",
    "(assert (forall ((a1 (Array U V))) (or (= a1 a) (= a1 b))))",
    "(assert (exists ((u1 U) (u2 U)) (and (r u1 u2) (not (r u2 u1)))))",
    "(assert (= (store ((as const (Array U Bool)) false) x true) ((as const (Array U Bool)) true)))",
    "(assert (>= (set.card (set.minus s t)) 3))",
    "(declare-fun only (Option) Bool) (assert (only (some x)))
    (assert (forall ((o1 Option) (o2 Option)) (=> (only o1) (or (= o1 o2) (= o2 none)))))",
    "(declare-fun code (V) U) (assert (not (_ fmf.card V 1)))
    (assert (forall ((v1 V) (v2 V)) (=> (= (code v1) (code v2)) (= v1 v2))))",
    "(declare-fun at (V) U) (assert (forall ((v1 V))
        (= (store ((as const (Array U Bool)) false) (at v1) true) ((as const (Array U Bool)) true))))",
    "(declare-fun below (U U) Bool) (assert (below x y))
    (assert (forall ((u1 U)) (not (below u1 u1))))
    (assert (forall ((u1 U) (u2 U) (u3 U)) (=> (and (below u1 u2) (below u2 u3)) (below u1 u3))))",
];

/// One or two of those.
pub fn sized() -> impl Strategy<Value = String> {
    prop::sample::subsequence(SIZED, 1..=2).prop_map(|assertions| assertions.concat())
}

pub fn declarations(sorts: &[Sort]) -> String {
    let mut text = format!("(declare-sort U 0) (declare-sort V 0)\n{}\n", crate::LIST);
    text += "(declare-datatype Option ((none) (some (the U))))\n";
    if sorts.contains(&Pair) {
        text += "(declare-datatype Pair ((pair (left U) (right V))))
            (define-fun weigh ((holds Bool)) Int (ite holds 1 3))\n";
    }
    for (name, domain, range) in DECLARED {
        if domain.iter().chain([range]).all(|sort| sorts.contains(sort)) {
            let domain: Vec<_> = domain.iter().map(|sort| sort.name()).collect();
            text += &format!("(declare-fun {name} ({}) {})\n", domain.join(" "), range.name());
        }
    }
    text
}

pub fn asserted(formulas: &[Term]) -> String {
    formulas.iter().map(|formula| format!("(assert {formula:?})\n")).collect()
}

/// The formulas as a query in which neither sort has more than `bound` elements.
pub fn script(sorts: &[Sort], formulas: &[Term], bound: std::option::Option<u32>) -> String {
    let bounds = bound.map(|k| format!("(assert (_ fmf.card U {k})) (assert (_ fmf.card V {k}))"));
    format!(
        "{}{}{}(check-sat)",
        declarations(sorts),
        asserted(formulas),
        bounds.unwrap_or_default()
    )
}
