//! Whatever clause a rule accepts is true in random small models, and symmetry keeps a model.
//!
//! The records are made blindly, from terms that often have the wrong shape. Each test also demands
//! that enough of them were accepted.

use std::collections::BTreeMap;

use nocert_certs::{Apart, Op, Ordering, Rule, Step, Term};
use nocert_checker::rules::{Rules, Symmetries};
use nocert_checker::terms::{FALSE, TRUE, Terms};

use crate::notation::{SIGNATURE, Writer};
use crate::oracle::Oracle;
use crate::random::Random;

#[track_caller]
fn assert_valid(terms: &Terms, clause: &[Term], models: u64, source: &str) {
    for seed in 0..models {
        let mut oracle = Oracle::new(terms, seed);
        assert!(clause.iter().any(|&literal| oracle.holds(literal)), "{source} in model {seed}");
    }
}

/// Tries records of these patterns until each rule has been accepted often enough.
fn try_patterns(patterns: &[&str], depth: usize, accepted: usize, models: u64) {
    let (random, signature) = (&mut Random(1), Writer::new(SIGNATURE));
    let mut counts = BTreeMap::new();
    for pattern in patterns {
        let (mut writer, mut count) = (signature.clone(), 0);
        for _ in 0..100 * accepted {
            let mut text = random.fill(pattern, depth);
            while text.contains('#') {
                text = text.replacen('#', &random.below(4).to_string(), 1);
            }
            let Step::Record(rule) = writer.refutation(&[&text]).steps.remove(0) else { panic!() };
            if let Ok(clause) = Rules::default().clause(writer.terms(), &rule) {
                assert_valid(writer.terms(), &clause, models, &text);
                count += 1;
            }
            if count == accepted {
                break;
            }
        }
        counts.insert(pattern, count);
    }
    assert!(counts.values().all(|&count| count == accepted), "{counts:?}");
}

#[test]
fn the_rules_of_logic_are_valid() {
    let patterns = [
        "(conjunct (and ?B p (not q)) ?B)",
        "(conjunction ?B)",
        "(iff ?B ?B)",
        "(branch (ite ?B ?B ?B) then)",
        "(branch (not (ite ?B ?B ?B)) else)",
        "(branch ?U then)",
        "(branch ?U else)",
        "(distinct-pair (distinct ?U ?U ?U) # #)",
        "(some-equal (distinct ?U ?U ?U))",
        "(definition (distinct ?U ?U ?U))",
        "(definition (distinct ?B ?B ?B))",
        "(instance (forall ((a U) (p Bool)) (xor ?B (= ?U a) p)) ?U ?B)",
        "(counterexample (forall ((a U) (b U)) (or ?B (= ?U a) (= ?U b))))",
        "(instance (forall ((a U)) (forall ((p Bool)) (xor ?B (= ?U a) p))) ?U ?B)",
        "(counterexample (forall ((a U)) (forall ((b U)) (or ?B (= ?U a) (= ?U b)))))",
        "(counterexamples (forall ((a U)) (forall ((b U)) (or ?B (= ?U a) (= ?U b)))))",
        "(counterexamples (forall ((a U)) (exists ((b U)) (xor ?B (= ?U a) (= ?U b)))))",
    ];
    try_patterns(&patterns, 2, 20, 8);
}

#[test]
fn congruence_is_valid() {
    let patterns = [
        "(congruence ?B (p ?B) (a ?U) ((not q) ?B))",
        "(congruence (and p (not q) ?B) (q ?B) ((not q) ?B) (p ?B) (p ?B))",
        "(congruence ?U (a ?U) (b ?U) (p ?B))",
        "(congruence ?I (i ?I) (2 ?I) (S ?S))",
        "(congruence (@diff A ?A) (A ?A))",
        "(congruence (@outside a ?U) (a ?U))",
    ];
    try_patterns(&patterns, 1, 30, 30);
}

#[test]
fn the_rules_of_counting_are_valid() {
    let patterns = [
        "(partition ?S ?S)",
        "(partition ?M ?M)",
        "(universe ?S #)",
        "(definition (set.card ?S))",
        "(definition (bag.card ?M))",
        "(range (distinct ?I ?I ?I) ?I)",
        "(range (distinct i j (+ # ?I) (- ?I #)) (- #))",
    ];
    try_patterns(&patterns, 1, 30, 30);
}

#[test]
fn the_rules_of_products_and_quotients_are_valid() {
    let patterns = [
        "(sign ?I ?I)",
        "(sign ?R ?R)",
        "(definition (div (+ # ?I) (* # ?I)))",
        "(definition (mod (- ?I #) (* # ?I)))",
        "(definition (/ ?R ?R))",
        "(identity (* i (+ j #)) (+ (* i j) (* # i)) () (+ j 2) (* i (+ j 2)) (* i j) (* 2 i) \
            (+ (* i j) (* 2 i)))",
        "(identity (* i j) (* # j) ((?I i #)) (* i j) (* 2 j) (* 3 j))",
        "(identity (* x i) (* # x) ((?R i #)) (to_real i) (* x i) (* 2 x) (* 3 x))",
    ];
    try_patterns(&patterns[..5], 1, 30, 30);
    try_patterns(&patterns[5..], 0, 5, 30);
}

#[test]
fn the_rules_of_size_are_valid() {
    let patterns = [
        "(pigeonhole (distinct ?U ?U ?U))",
        "(pigeonhole (distinct ?S ?S ?S))",
        "(size (@card (Set U) #) (@card U #))",
        "(size (@card (Array U V) #) (@card U #) (@card V #))",
        "(size (not (@card (Array U V) #)) (not (@card U #)) (not (@card V #)))",
        "(size (@card Pair 1#) (@card U #) (@card V #))",
        "(size (not (@card Pair 1#)) (not (@card U #)) (not (@card V #)))",
        "(listed ?U #)",
        "(elements-differ (@element U #) (@element U #))",
        "(outside (@outside ?U ?U) #)",
        "(outside (@outside ?B) #)",
    ];
    try_patterns(&patterns, 1, 15, 20);
}

#[test]
fn the_rules_of_datatypes_and_containers_are_valid() {
    let patterns = [
        "(cases ?L)",
        "(cases ?D)",
        "(field ?L #)",
        "(field ?D #)",
        "(cycle ?L 1)",
        "(cycle ?L 1 ?L 1)",
        "(read ?A ?U)",
        "(read ?S ?U)",
        "(read ?M ?U)",
        "(extensionality ?A ?A)",
        "(extensionality ?S ?S)",
        "(extensionality ?M ?M)",
        "(count ?I)",
    ];
    try_patterns(&patterns, 1, 30, 12);
}

#[test]
fn the_rules_of_arithmetic_are_valid() {
    let simple = ["(equal-bounds ?I ?I)", "(trichotomy ?R ?R)", "(floor (to_int ?R))"];
    try_patterns(&simple, 2, 15, 20);
    let sums = [
        "(farkas 1 (<= ?F ?F) 1 (<= ?F ?F))",
        "(farkas 1 (< ?F ?F) # (<= ?F ?F))",
        "(farkas 1/2 (< ?F ?F) 1 (< ?F ?F) 1/2 (<= ?F ?F))",
        "(farkas 1 (< (+ (* # i) (* 2 j)) (/ # 2)) 1 (> (+ (* # i) (* 2 j)) (/ # 3)))",
    ];
    try_patterns(&sums, 2, 60, 40);
}

/// Takes every merge that the rule will take, and then every way to end that it will.
#[test]
fn merges_are_valid() {
    let (random, signature, mut accepted) = (&mut Random(2), Writer::new(SIGNATURE), 0);
    let literals = [
        "(not (= a b))",
        "(not (= ?U ?U))",
        "(not (= ?U ?U))",
        "(= ?U ?U)",
        "(= (f a) (f b))",
        "(not (= ?L ?L))",
        "(not (= ?I ?I))",
        "(not (distinct ?U a b))",
        "(P ?U)",
        "(not (P ?U))",
        "?B",
    ];
    for _ in 0..300 {
        let mut writer = signature.clone();
        let texts = [(); 5].map(|()| random.pick(&literals)).map(|text| random.fill(text, 1));
        let (clause, terms) = (texts.each_ref().map(|text| writer.term(text)), writer.terms());
        let mut parts = terms.subterms(&clause);
        parts.retain(|&part| !terms.contents(part).free_variable && part != TRUE);
        parts.extend([TRUE, FALSE]);
        let pairs = parts.iter().flat_map(|&a| parts.iter().map(move |&b| (a, b)));
        let pairs: Vec<_> =
            pairs.filter(|&(a, b)| a != b && terms.sort(a) == terms.sort(b)).collect();
        let (mut rules, mut merges) = (Rules::default(), Vec::new());
        let mut attempt = |terms: &mut Terms, merges: &[(Term, Term)], apart| {
            rules.clause(
                terms,
                &Rule::Merges { clause: clause.into(), merges: merges.into(), apart },
            )
        };
        for &pair in pairs.iter().chain(&pairs) {
            merges.push(pair);
            if attempt(terms, &merges, Apart::Values(TRUE, TRUE))
                .unwrap_err()
                .contains("congruence")
            {
                merges.pop();
            }
        }
        let values = pairs.iter().map(|&(a, b)| Apart::Values(a, b));
        let distinct = parts.iter().map(|&part| Apart::Distinct(part, 1, random.below(3) as u32));
        if values.chain(distinct).any(|apart| attempt(terms, &merges, apart).is_ok()) {
            assert_valid(terms, &clause, 40, &texts.join(" "));
            accepted += 1;
        }
    }
    assert!((50..250).contains(&accepted), "{accepted}");
}

const PERMUTATIONS: [[u32; 3]; 6] =
    [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

/// Every model of the premises becomes one of all the symmetry clauses as well, by permuting the
/// values of `a`, `b` and `c` and by listing the elements. Neither changes a size.
#[test]
fn symmetry_keeps_a_model_of_each_size() {
    let (random, signature, mut models) = (&mut Random(3), Writer::new(SIGNATURE), 0);
    for _ in 0..400 {
        let mut writer = signature.clone();
        let formula = random.fill("(or (= ?U ?U) (P ?U))", 1);
        let images = PERMUTATIONS.map(|order| {
            let [a, b, c] = order.map(|n| ["a", "b", "c"][n as usize]);
            writer.term(&format!("(let ((a {a}) (b {b}) (c {c})) {formula})"))
        });
        let premises = &images[..random.pick(&[1, 3, 6, 6, 6])];
        let mut sequence = |patterns: &[&str]| {
            let texts = [(); 3].map(|()| random.pick(patterns)).map(|text| random.fill(text, 1));
            texts.map(|text| writer.term(&text)).to_vec()
        };
        let listing =
            sequence(&["?U", "?U", "?U", "(@outside ?U)", "(@diff A B)", "(f (@element U 1))"]);
        let ordered = sequence(&["d", "(f d)", "(k p)", "?U", "?U", "?U", "(@element U 0)"]);
        let (constants, terms) = (writer.all(&["a", "b", "c"]), writer.terms());
        let ordering = Ordering { constants: constants.clone(), terms: ordered };
        let Ok(symmetries) = Symmetries::new(
            terms,
            nocert_checker::replay::Premises(&[], premises),
            vec![listing],
            &[ordering],
        ) else {
            continue;
        };
        let (mut rules, mut clauses) = (Rules::default(), Vec::new());
        rules.begin(symmetries);
        for (position, element) in (0..3).flat_map(|position| (0..3).map(move |n| (position, n))) {
            let records = [
                Rule::FirstAppearance { listing: 0, position },
                Rule::Precedence { listing: 0, position, element },
                Rule::Ordered { ordering: 0, position, other: constants[element as usize] },
            ];
            clauses.extend(records.iter().filter_map(|rule| rules.clause(terms, rule).ok()));
        }
        for seed in 0..10 {
            let mut model = Oracle::new(terms, seed);
            if !premises.iter().all(|&premise| model.holds(premise)) {
                continue;
            }
            let values: Vec<_> = constants.iter().map(|&constant| model.value(constant)).collect();
            let mut choices = PERMUTATIONS.iter().flat_map(|a| PERMUTATIONS.map(|b| (a, b)));
            let kept = choices.any(|(order, listing)| {
                model.listing = listing;
                for (&constant, &n) in constants.iter().zip(order) {
                    let symbol: (Op, _, _) = (terms.op(constant), Vec::new(), terms.sort(constant));
                    model.tables.insert(symbol, [(Vec::new(), values[n as usize].clone())].into());
                }
                premises.iter().all(|&premise| model.holds(premise))
                    && clauses.iter().all(|clause| clause.iter().any(|&l| model.holds(l)))
            });
            assert!(kept, "{formula} in model {seed}");
            models += 1;
        }
    }
    assert!(models > 400, "{models}");
}
