//! The operators beyond linear arithmetic and `QF_BV`, against machine arithmetic.

use nocert_checker::Finding;

use crate::notation::{assert_fails, verify};
use crate::reader::{OPAQUE, assert_true, read};

fn numeral(n: i32) -> String {
    if n < 0 { format!("(- {})", -n) } else { n.to_string() }
}

fn assert_all(commands: &str, facts: &[String]) {
    let script: String = facts.iter().map(|fact| format!("\n(assert {fact})")).collect();
    let outcome = verify(&format!("{commands}{script}"), "(sat (model))");
    let is_false =
        |fact: &&String| verify(&format!("{commands} (assert {fact})"), "(sat (model))").is_err();
    assert!(outcome.is_ok(), "{:?}", facts.iter().find(is_false));
}

#[test]
fn overflow_is_a_result_that_does_not_fit() {
    let mut facts = Vec::new();
    for width in 1..=4 {
        let (size, word) = (1 << width, |n| format!("(_ bv{n} {width})"));
        let signed = |n| if n < size / 2 { n } else { n - size };
        let [unsigned_range, signed_range] = [0..size, -size / 2..size / 2];
        for (a, b) in (0..size).flat_map(|a| (0..size).map(move |b| (a, b))) {
            let (s, t) = (signed(a), signed(b));
            for (name, exact, range) in [
                ("bvuaddo", a + b, &unsigned_range),
                ("bvusubo", a - b, &unsigned_range),
                ("bvumulo", a * b, &unsigned_range),
                ("bvsaddo", s + t, &signed_range),
                ("bvssubo", s - t, &signed_range),
                ("bvsmulo", s * t, &signed_range),
                ("bvsdivo", i32::checked_div(s, t).unwrap_or(0), &signed_range),
            ] {
                facts.push(format!(
                    "(= ({name} {} {}) {})",
                    word(a),
                    word(b),
                    !range.contains(&exact)
                ));
            }
            facts.push(format!("(= (bvnego {}) {})", word(a), !signed_range.contains(&-s)));
            facts.push(format!("(= (bvredor {}) #b{})", word(a), u8::from(a != 0)));
            facts.push(format!("(= (bvredand {}) #b{})", word(a), u8::from(a == size - 1)));
        }
    }
    assert_all("", &facts);
    for misuse in ["(bvuaddo #b1 #b11)", "(bvnego #b1 #b1)", "(bvsmulo #b1)", "(bvsdivo 1 1)"] {
        assert_fails(read(&format!("(assert {misuse})")), "cannot be applied");
    }
}

#[test]
fn words_and_integers_convert_modulo_the_width() {
    let mut facts = Vec::new();
    for (width, n) in (1..=4).flat_map(|width| (-20..20).map(move |n: i32| (width, n))) {
        let low = n.rem_euclid(1 << width);
        let (word, signed) = (format!("(_ bv{low} {width})"), low << (32 - width) >> (32 - width));
        let [n, signed] = [n, signed].map(numeral);
        facts.push(format!("(= ((_ int_to_bv {width}) {n}) ((_ int2bv {width}) {n}) {word})"));
        facts.push(format!("(= (ubv_to_int {word}) (bv2nat {word}) (bv2int {word}) {low})"));
        facts.push(format!("(= (sbv_to_int {word}) {signed})"));
    }
    facts.push("(= (ubv_to_int ((_ int_to_bv 70) (- 1))) 1180591620717411303423)".into());
    facts.push("(= ((_ int_to_bv 64) (- 18446744073709551617)) (bvnot (_ bv0 64)))".into());
    assert_all("", &facts);
    assert_fails(read("(assert (distinct ((_ int_to_bv 0) 1)))"), "at least one bit");
    assert_fails(read("(assert (distinct ((_ int_to_bv 1) 0.5)))"), "cannot be applied");
}

#[test]
fn pseudo_boolean_constraints_compare_a_weighted_sum() {
    let mut facts = Vec::new();
    for (bits, bound) in (0..8).flat_map(|bits| (0..8).map(move |bound| (bits, bound))) {
        let [a, b, c] = [0, 1, 2].map(|n| bits >> n & 1);
        // Some are constants to the reader, and some are not.
        let args = format!("{} (< 0 {b}) (not (< {c} 1))", a == 1);
        let (count, sum) = (a + b + c, 2 * a + 3 * b + c);
        for (name, weights, holds) in [
            ("at-most", "", count <= bound),
            ("at-least", "", count >= bound),
            ("pble", "2 3 1", sum <= bound),
            ("pbge", "2 3 1", sum >= bound),
            ("pbeq", "2 3 1", sum == bound),
        ] {
            facts.push(format!("(= ((_ {name} {bound} {weights}) {args}) {holds})"));
        }
    }
    assert_all("", &facts);
    assert_all("(set-logic QF_LRA)", &facts);
    for misuse in ["((_ pble 1 1) true true)", "((_ at-most 1 1) true)", "((_ at-least 1) 1)"] {
        assert_fails(read(&format!("(assert {misuse})")), "cannot be applied");
    }
}

#[test]
fn products_and_quotients_of_any_terms_are_exact() {
    let mut facts = Vec::new();
    for (a, b) in (-7..=7).flat_map(|a| [-3, -2, -1, 1, 2, 3].map(|b| (a, b))) {
        let [product, q, r] = [a * b, i32::div_euclid(a, b), i32::rem_euclid(a, b)].map(numeral);
        let [a, b] = [a, b].map(numeral);
        facts.push(format!("(= (* (v {a}) (v {b})) {product})"));
        facts.push(format!("(and (= (div {a} (v {b})) {q}) (= (mod {a} (v {b})) {r}))"));
        facts.push(format!("(= (/ {a} (v {b})) (/ {a} {b}))"));
    }
    assert_all(OPAQUE, &facts);
}

#[test]
fn a_divisor_that_is_zero_gives_the_same_function_however_it_is_written() {
    let model = "(sat (model ((div 0 0) (1 7) 0) ((mod 0 0) 8) ((/ 0 0) 9.0)))";
    for (term, value) in [("(div 1 (v 0))", 7), ("(mod 1 (v 0))", 8), ("(/ 1 (v 0))", 9)] {
        let with = |value| format!("{OPAQUE} (assert (= {term} {value}))");
        assert!(verify(&with(value), model).is_ok(), "{term}");
        assert_fails(verify(&with(0), model), "is false");
        assert_fails(verify(&with(0), "(sat (model))"), "cannot be evaluated");
    }
}

#[test]
fn cardinality_counts_members_once_and_copies_each() {
    let facts = "(= (set.card (set.insert 1 2 1 (set.singleton (+ 1 1)))) 2)
        (= (set.card (as set.empty (Set Int))) 0)
        (= (set.card (set.minus (set.insert 1 2 (set.singleton 3)) (set.singleton 2))) 2)
        (= (bag.card (bag.union_disjoint (bag 1 2) (bag 1 3) (bag 0 1) (bag 5 (- 4)))) 6)
        (= (bag.card (bag true 100000000000000000000)) 100000000000000000000)
        (forall ((s (Set (_ BitVec 2)))) (<= 0 (set.card s) 4))
        (exists ((s (Set (_ BitVec 2)))) (= (set.card s) 4))";
    assert_true("", facts);
    assert_fails(read("(assert (= (set.card (bag 1 1)) 1))"), "cannot be applied");
}

#[test]
fn a_recursive_definition_is_its_axiom() {
    let parity = "(define-funs-rec ((even ((p Bool)) Bool) (odd ((p Bool)) Bool))
        ((ite p (odd false) true) (ite p (even false) false)))";
    let model = |even| {
        format!("(sat (model ((even true) (true {even}) true) ((odd true) (true true) false)))")
    };
    assert!(verify(parity, &model(false)).is_ok());
    assert_fails(verify(parity, &model(true)), "is false");
    assert_fails(read("(define-funs-rec ((p () Bool) (q () Bool)) (q))"), "one term for each");
    let liar = "(define-fun-rec p () Bool (not p))";
    assert_eq!(verify(liar, "(unsat (premise 0 false))"), Ok(Finding::Unsat));
    let unfolded = "(define-fun-rec f ((n Int)) Int (+ (f n) 1))";
    assert_fails(verify(unfolded, "(sat (model ((f 0) 0)))"), "is false");
}

#[test]
fn the_axiom_of_a_recursive_definition_lasts_as_long_as_its_name() {
    let script = "(push) (assert true) (define-fun-rec f ((n Int)) Int (f n)) (check-sat)
        (pop) (check-sat) (reset-assertions) (check-sat) (reset) (check-sat)";
    assert_eq!(read(script), Ok(vec![2, 0, 0, 0]));
    assert_eq!(
        read(&format!("(set-option :global-declarations true) {script}")),
        Ok(vec![2, 1, 1, 0])
    );
}

#[test]
fn a_rounding_mode_is_one_of_five_values() {
    let facts =
        "(distinct RNE RNA RTP RTN RTZ) (= RTZ roundTowardZero) (= RNA roundNearestTiesToAway)
        (forall ((m RoundingMode)) (or (= m RNE) (= m RNA) (= m RTP) (= m RTN) (= m RTZ)))";
    assert_true("", facts);
}

#[test]
fn an_unsupported_sort_may_be_declared_but_not_used() {
    let declared = "(declare-const s String) (declare-datatype D ((d (f Float32)) (e)))
        (declare-fun g (D) Int)";
    assert_true(declared, "true");
    let unused = format!("{declared} (define-fun same ((t String)) Bool (= s t))");
    assert!(read(&unused).is_ok());
    for formula in ["(= s s)", "(same s)", "(= (g e) 0)", "(exists ((t (Set String))) true)"] {
        assert_fails(read(&format!("{unused} (assert {formula})")), "is not supported");
    }
}

#[test]
fn an_overflow_predicate_takes_two_words_of_one_width() {
    for name in ["bvuaddo", "bvsmulo", "bvsdivo"] {
        assert!(read(&format!("(assert ({name} #x00 #x00))")).is_ok());
        assert!(read(&format!("(assert ({name} #x00 #x0))")).is_err(), "{name}");
    }
}
