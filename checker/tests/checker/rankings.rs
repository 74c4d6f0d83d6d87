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
                let rule = Rule::LexLeader { listing, position: 5, swaps, places: Vec::new() };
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

/// A problem with a relation, and a step that swaps two elements of a ranking at these places.
fn at_places(assertions: &str, formula: &str, places: &str) -> (String, String) {
    let steps = format!("(listing (@card U 2) {formula}) (lex-leader 0 1 ({E0} {E1}) at {places})");
    (with(&format!("(declare-fun on (U U) Bool) {assertions}")), steps)
}

#[track_caller]
fn assert_image(assertions: &str, formula: &str, places: &str, image: &str) {
    let [formula, image] = [formula, image].map(|text| text.replace("e0", E0).replace("e1", E1));
    let (problem, steps) = at_places(assertions, &formula, places);
    let clause = format!("(or (not {formula}) {image}) (not (@card U 2)) (@card U 1)");
    assert_derives(&problem, &steps, &clause);
}

#[track_caller]
fn assert_miscoloured(assertions: &str, formula: &str, places: &str, reason: &str) {
    let (problem, steps) = at_places(assertions, formula, places);
    assert_rejects(&problem, &steps, reason);
}

const ROWS: &str = "(on a a) 1";
const CLASH: &str = "not both inside or both outside";

#[test]
fn elements_are_exchanged_only_where_they_stand_inside() {
    for (formula, places, image) in [
        ("(on e0 e1)", ROWS, "(on e1 e1)"),
        ("(on e0 e0)", "(not (on a a)) 2", "(on e0 e1)"),
        ("(= (f e0) e0)", "(f a) 0", "(= (f e0) e1)"),
        ("(= (f e0) e0)", "(f a) 1", "(= (f e1) e0)"),
        ("(P (f e0))", "(f a) 0 (f a) 1 (P a) 1", "(P (f e1))"),
        ("(distinct a e0 b)", "a 0 b 0", "(distinct a e1 b)"),
        ("(on (ite (P e0) a e0) e0)", "a 0 (on a a) 1", "(on (ite (P e0) a e1) e0)"),
        ("(= (set.member e0 S) (P e0))", "(P a) 1", "(= (set.member e0 S) (P e1))"),
    ] {
        assert_image("", formula, places, image);
    }
}

#[test]
fn each_outermost_quantifier_colours_its_own_variables() {
    let rows = "(forall ((s U)) (exists ((t U)) (on s t)))";
    let columns = "(forall ((s U)) (exists ((t U)) (on t s)))";
    let both = format!("(assert (or {rows} (not {columns})))");
    assert_image(&both, "(on e0 e0)", &format!("{ROWS} {rows} 0 {columns} 1"), "(on e1 e0)");
    for variables in [format!("{rows} 0"), format!("{rows} 0 {columns} 0"), String::new()] {
        assert_miscoloured(&both, "p", &format!("{ROWS} {variables}"), CLASH);
    }
    let inner = "(forall ((t U)) (on t t))";
    let places = format!("{ROWS} {inner} 0");
    assert_miscoloured(&format!("(assert {inner})"), "p", &places, CLASH);

    let other_sort = "(forall ((s V)) (= s (h a)))";
    let places = format!("{ROWS} {other_sort} 0");
    assert_image(&format!("(assert {other_sort})"), "(on e0 e0)", &places, "(on e1 e0)");
}

#[test]
fn premises_and_formulas_are_well_coloured() {
    let places = "a 0 (on a a) 1";
    let fine = "(assert (and (on a b) (set.member b S) (= (head xs) (f b)) (= (k (on a c)) b)))";
    assert_image(fine, "(on e0 e0)", places, "(on e1 e0)");
    for formula in [
        "(on a a)",
        "(on b b)",
        "(= a b)",
        "(distinct b c a)",
        "(on (ite p a b) b)",
        "(P (ite p a (ite q a (f b))))",
        "(on (head xs) b)",
        "(set.member a S)",
        "(= xs (cons a nil))",
        "(= u (select A a))",
    ] {
        assert_miscoloured(&format!("(assert {formula})"), "p", places, CLASH);
        assert_miscoloured(&format!("(check-sat-assuming ({formula}))"), "p", places, CLASH);
        assert_miscoloured("", formula, places, CLASH);
    }
    assert_miscoloured("", &format!("(on (ite p {E0} {E1}) b)"), places, CLASH);
    assert_miscoloured("(assert (= (k p) a))", "p", "(k p) 1", CLASH);
    for (formula, places) in [("(P a)", "(P a) 0"), ("(= u v)", "u 0 v 0"), ("(= S T)", "S 0 T 0")]
    {
        assert_miscoloured(&format!("(assert {formula})"), "p", places, "another sort is inside");
        assert_miscoloured("", formula, places, "another sort is inside");
    }
}

#[test]
fn places_go_with_one_swap_of_elements() {
    let ranking = "(listing (@card U 2) (@card V 2) p)";
    let (first, second) = (format!("({E0} {E1})"), "((@element V 0) (@element V 1))");
    for swaps in ["", "(a b)", &format!("{first} (a b)"), &format!("{first} {second}")] {
        rejects(&format!("{ranking} (lex-leader 0 2 {swaps} at c 0)"), "just one swap");
    }
    for term in ["(head xs)", "(= a b)", E0] {
        rejects(&format!("{ranking} (lex-leader 0 2 {first} at {term} 0)"), "no declared symbol");
    }
    // Other places, and the same ones for another sort, are checked anew.
    let (problem, fitting) =
        (with("(assert (= a b))"), format!("(lex-leader 0 2 {first} at a 0 b 0)"));
    assert_rejects(
        &problem,
        &format!("{ranking} {fitting} (lex-leader 0 2 {first} at a 0)"),
        CLASH,
    );
    let steps = format!("{ranking} {fitting} (lex-leader 0 2 {second} at a 0 b 0)");
    assert_rejects(&problem, &steps, "another sort is inside");
}

/// The pattern, with one of the choices in place of each `#`.
fn filled(random: &mut Random, pattern: &str, choices: &[&str]) -> String {
    let mut text = pattern.to_string();
    while text.contains('#') {
        text = text.replacen('#', random.pick(choices), 1);
    }
    text
}

#[test]
fn permuting_the_places_keeps_the_premises_and_reaches_the_clauses() {
    let (random, signature) = (&mut Random(5), Writer::new(SIGNATURE));
    let (mut accepted, mut binding) = (0, 0);
    for _ in 0..1500 {
        let mut writer = signature.clone();
        let atoms = ["(P #)", "(= # #)", "(distinct # # #)", "(set.member # S)", "(= (g # #) #)"];
        let body = format!("(or {} (not {}))", random.pick(&atoms), random.pick(&atoms));
        let body = filled(random, &body, &["s", "t", "s", "t", "a", "(f #)", "(ite p # #)"]);
        let premise = writer.term(&format!("(forall ((s U)) (exists ((t U)) {body}))"));
        let mut list = vec![writer.term("(@card U 3)")];
        for _ in 0..5 {
            let cells = ["(P #)", "(= (f #) #)", "(= (g # #) #)", "(= (ite (P #) a #) #)"];
            let pattern = random.pick(&cells);
            list.push(writer.term(&filled(random, pattern, &[E0, E1, E2])));
        }
        let [a, f, g, p] = ["a", "(f a)", "(g a a)", "(P a)"].map(|text| writer.term(text));
        let mut places = vec![(a, 0), (f, 0), (f, 1), (g, 0), (g, 1), (g, 2), (p, 1)];
        places.extend([(premise, 0), (premise, 1)]);
        places.retain(|_| random.below(2) == 0);

        let (elements, terms) = (writer.all(&[E0, E1, E2]), writer.terms());
        let mut rules = Rules::default();
        rules.begin(Symmetries::new(terms, Premises(&[], &[premise]), vec![list], &[]).unwrap());
        let clauses = [(0, 1), (1, 2), (0, 2)].map(|(i, j)| {
            let (swaps, places) = (vec![(elements[i], elements[j])], places.clone());
            rules.clause(terms, &Rule::LexLeader { listing: 0, position: 5, swaps, places })
        });
        let Ok(clauses) = clauses.into_iter().collect::<Result<Vec<_>, _>>() else { continue };
        if places.is_empty() {
            continue;
        }
        accepted += 1;

        let sort = terms.sort(a);
        for seed in (0..20).filter(|&seed| Oracle::new(terms, seed).size(sort) == 3) {
            let mut model = Oracle::new(terms, seed);
            let holds = model.holds(premise);
            let kept = PERMUTATIONS.map(|permutation| {
                let mut image = Oracle::new(terms, seed);
                for symbol in [a, f, g, p] {
                    let moved = |place: u32, value: &Value| match *value {
                        Value::Element(n) if places.contains(&(symbol, place)) => {
                            Value::Element(permutation[n as usize])
                        }
                        _ => value.clone(),
                    };
                    let arity = terms.args(symbol).len();
                    let key = (terms.op(symbol), vec![sort; arity], terms.sort(symbol));
                    for cell in 0..3u32.pow(arity as u32) {
                        let args = &[cell % 3, cell / 3].map(Value::Element)[..arity];
                        let value = moved(0, &model.apply(key.clone(), args.to_vec()));
                        let args = (1..).zip(args).map(|(place, arg)| moved(place, arg)).collect();
                        image.tables.entry(key.clone()).or_default().insert(args, value);
                    }
                }
                assert_eq!(image.holds(premise), holds, "{body}");
                clauses.iter().all(|clause| clause.iter().any(|&literal| image.holds(literal)))
            });
            assert!(kept.contains(&true), "{body}");
            binding += usize::from(kept.contains(&false));
        }
    }
    assert!(accepted > 100 && binding > 300, "{accepted} {binding}");
}
