//! Rankings: the clause of lex-leader, and each condition under which it keeps a model.

use nocert_certs::{Rule, Term};
use nocert_checker::replay::Premises;
use nocert_checker::rules::{Rules, Symmetries};

use crate::notation::{SIGNATURE, Writer, assert_derives, assert_fails, assert_rejects};
use crate::oracle::{Oracle, Value};
use crate::random::Random;
use crate::rules::{derives, rejects};

const E0: &str = "(@element U 0)";
const E1: &str = "(@element U 1)";
const E2: &str = "(@element U 2)";

fn with(assertions: &str) -> String {
    format!("{SIGNATURE} {assertions}")
}

#[test]
fn formulas_are_not_above_their_images() {
    let ranking = format!("(listing (@card U 2) (P {E0}) p (= a {E1}))");
    let other_size = "(not (@card U 2)) (@card U 1)";
    let first = format!("(or (not (P {E0})) (P {E1}))");
    for position in [1, 2] {
        let step = format!("{ranking} (lex-leader 0 {position} ({E0} {E1}))");
        derives(&step, &format!("{first} {other_size}"));
    }
    let rest = format!("(or (not (= a {E1})) (= a {E0}))");
    let both = format!("(and {first} (or (not (P {E0})) {rest}) (or (P {E1}) {rest}))");
    derives(&format!("{ranking} (lex-leader 0 3 ({E1} {E0}))"), &format!("{both} {other_size}"));
    for position in ["0", "4", "4294967295"] {
        rejects(&format!("{ranking} (lex-leader 0 {position})"), "no formula at position");
    }
    rejects(&format!("{ranking} (lex-leader 1 1)"), "no such ranking");
    rejects("(listing a b) (lex-leader 0 1)", "no ranking");
    rejects("(lex-leader 0 0)", "no ranking");
}

#[test]
fn constants_of_any_sort_and_functions_are_swapped() {
    derives("(listing (<= i 0)) (lex-leader 0 0 (i j))", "(or (not (<= i 0)) (<= j 0))");
    let problem = with(
        "(declare-fun Q (U) Bool)
         (assert (forall ((s U)) (=> (P s) (set.member s S))))
         (assert (forall ((s U)) (=> (Q s) (set.member s T))))
         (assert (distinct (set.inter S T) (set.union T S)))",
    );
    let steps = "(listing (P a)) (lex-leader 0 0 ((P a) (Q b)) (S T))";
    assert_derives(&problem, steps, "(or (not (P a)) (Q a))");
    for half in ["((P a) (Q a))", "(S T)"] {
        let steps = format!("{steps} (lex-leader 0 0 {half})");
        assert_rejects(&problem, &steps, "the premises change");
    }
}

#[test]
fn a_swap_must_keep_the_premises() {
    for assertions in [
        "(assert (set.subset S T))",
        "(assert (set.member a S)) (assert (not (set.member a T)))",
        "(assert (= (set.minus S T) (set.singleton a)))",
        "(check-sat-assuming ((set.member a S)))",
    ] {
        let steps = "(listing p) (lex-leader 0 0 (S T))";
        assert_rejects(&with(assertions), steps, "the premises change");
    }
}

#[test]
fn only_order_and_nesting_do_not_count() {
    let steps = "(listing (P a)) (lex-leader 0 0 (a b) (M N))";
    for operator in ["bag.union_max", "bag.inter_min"] {
        let problem = with(&format!("(assert (= (bag.card ({operator} M N)) 1))"));
        assert_derives(&problem, steps, "(or (not (P a)) (P b))");
    }
    for assertions in [
        "(assert (= (bag.card (bag.difference_subtract M N)) 1))",
        "(assert (= (bag.card (bag.union_disjoint M N)) 1))",
        "(assert (P a)) (assert (and (not (P a)) q))",
    ] {
        assert_rejects(&with(assertions), steps, "the premises change");
    }
}

#[test]
fn a_negated_term_swaps_its_operator() {
    derives("(listing p) (lex-leader 0 0 ((not p) q))", "(or (not p) q)");
}

#[test]
fn swaps_are_of_like_symbols_or_of_elements_below_the_size() {
    let ranking = "(listing (@card U 2) (@card V 2) p)";
    let swapped = |swaps: &str| format!("{ranking} (lex-leader 0 2 {swaps})");
    for swaps in ["(a u)", "(a (f a))", "((f a) (k p))", "((f a) (h a))", "((f a) (g a a))"] {
        rejects(&swapped(swaps), "differ in their sorts");
    }
    for swaps in
        [format!("({E0} {E2})"), format!("({E2} {E0})"), format!("(a {E0})"), "(1 2)".into()]
    {
        rejects(&swapped(&swaps), "no element below");
    }
    rejects(&swapped(&format!("({E0} (@element V 1))")), "differ in sort");
    rejects(&format!("(listing p) (lex-leader 0 0 ({E0} {E1}))"), "no element below");
    for swaps in ["(a a)", "(a b) (b c)", "(a b) (a b)", &format!("({E0} {E1}) ({E1} {E0})")] {
        rejects(&swapped(swaps), "swapped twice");
    }
}

#[test]
fn a_ranking_has_sizes_and_then_plain_formulas() {
    rejects("(listing (@card U 2) (@card U 3) p)", "different declared sorts");
    rejects("(listing (@card (Set U) 4) p)", "different declared sorts");
    rejects("(listing p a)", "is no formula");
    rejects(&format!("(listing (@card U 2) (P (f {E2})))"), "no element below");
    rejects(&format!("(listing (not (@card U 2)) (P {E0}))"), "no element below");
    for formula in [
        "(forall ((s U)) (P s))",
        "(P (@outside a))",
        "(P (@diff A B))",
        "(P (@counterexample 0 (forall ((s U)) (P s))))",
    ] {
        rejects(&format!("(listing p {formula})"), "a quantifier, or a witness");
    }
}

#[test]
fn no_model_has_two_rankings_or_another_symmetry() {
    let steps = "(listing (@card U 1) p) (listing (@card U 2) q) (lex-leader 0 1 (p q))";
    derives(steps, "(or (not p) q) (not (@card U 1))");
    for other in ["(@card U 2) q", "(@card V 1) q", "q", "(@card U 1) (@card V 1) q"] {
        rejects(&format!("(listing (@card U 2) p) (listing {other})"), "two rankings");
    }
    rejects("(listing p) (listing q)", "two rankings");
    rejects("(listing (@card U 2) (@card V 1)) (listing (@card V 1) (@card U 2))", "two rankings");
    rejects("(listing p) (listing a b)", "is no formula");
    rejects("(listing a b) (listing p)", "one declared sort");
    rejects("(listing p) (ordering (a b) c)", "an ordering stands beside");
}

#[test]
fn a_premise_beside_a_ranking_mentions_no_witness() {
    let mut writer = Writer::new(SIGNATURE);
    let (premise, ranking) = (writer.term(&format!("(P {E0})")), writer.all(&["p"]));
    let checked = Symmetries::new(writer.terms(), Premises(&[], &[premise]), vec![ranking], &[]);
    assert_fails(checked.map(|_| ()), "mentions a witness");
}

const PERMUTATIONS: [[u32; 3]; 6] =
    [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

#[test]
fn some_image_of_each_model_satisfies_all_the_clauses() {
    let (random, signature, mut binding) = (&mut Random(3), Writer::new(SIGNATURE), 0);
    for _ in 0..60 {
        let mut writer = signature.clone();
        let lists = [2, 3].map(|size| {
            let mut list = vec![writer.term(&format!("(@card U {size})"))];
            for _ in 0..5 {
                let pattern =
                    random.pick(&["(= ?U #)", "(P (g # ?U))", "(not (= (f #) #))", "(P ?U)"]);
                let mut text = random.fill(pattern, 0);
                while text.contains('#') {
                    text = text.replacen('#', [E0, E1, E2][random.below(size)], 1);
                }
                list.push(writer.term(&text));
            }
            list
        });
        let (constants, elements) = (writer.all(&["a", "b", "c"]), writer.all(&[E0, E1, E2]));
        let terms = writer.terms();
        let mut rules = Rules::default();
        rules.begin(Symmetries::new(terms, Premises(&[], &[]), lists.to_vec(), &[]).unwrap());
        let mut clauses: Vec<Vec<Term>> = Vec::new();
        for (listing, (i, j)) in (0..2).flat_map(|n| [(0, 1), (1, 2), (0, 2)].map(|two| (n, two))) {
            let [first, second] = [&constants, &elements].map(|all| (all[i], all[j]));
            for swaps in [vec![first], vec![second], vec![first, second]] {
                let rule = Rule::LexLeader { listing, position: 5, swaps };
                clauses.extend(rules.clause(terms, &rule));
            }
        }
        for seed in 0..8 {
            let mut model = Oracle::new(terms, seed);
            let values: Vec<Value> = constants.iter().map(|&c| model.value(c)).collect();
            let mut choices = PERMUTATIONS.iter().flat_map(|a| PERMUTATIONS.map(|b| (a, b)));
            let kept = choices.position(|(order, listing)| {
                model.listing = listing;
                for (&constant, &n) in constants.iter().zip(order) {
                    let symbol = (terms.op(constant), Vec::new(), terms.sort(constant));
                    model.tables.insert(symbol, [(Vec::new(), values[n as usize].clone())].into());
                }
                clauses.iter().all(|clause| clause.iter().any(|&literal| model.holds(literal)))
            });
            binding += usize::from(kept.expect("a model is kept") > 0);
        }
    }
    assert!(binding > 100, "{binding}");
}
