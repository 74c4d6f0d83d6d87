//! What verifiers write beyond linear arithmetic and plain words: each construct is read, decided
//! both ways and certified.

use crate::support::{Folder, Ran, TWO_APART};

/// Solves the script, and verifies its certificate.
#[track_caller]
fn certified(script: &str) -> Ran {
    let folder = Folder::with(script);
    let ran = folder.run("solve p.smt2").exits(0);
    folder.run("check p.smt2").exits(0);
    ran
}

/// Asserts that each formula has this answer in the context.
#[track_caller]
fn each_is(answer: &str, context: &str, formulas: &[&str]) {
    let query = |formula| format!("(push 1) (assert {formula}) (check-sat) (pop 1)\n");
    let script = context.to_owned() + &formulas.iter().map(query).collect::<String>();
    certified(&script).prints(&vec![answer; formulas.len()].join("\n"));
}

/// Asserts that each formula follows from the context, and can hold in it.
#[track_caller]
fn valid(context: &str, formulas: &[&str]) {
    let opposites: Vec<_> = formulas.iter().map(|formula| format!("(not {formula})")).collect();
    each_is("unsat", context, &opposites.iter().map(String::as_str).collect::<Vec<_>>());
    each_is("sat", context, formulas);
}

const INTEGERS: &str = "(declare-const x Int) (declare-const y Int) (declare-const z Int)";
const REALS: &str = "(declare-const x Real) (declare-const y Real)";
const WORDS: &str = "(declare-const a (_ BitVec 4)) (declare-const b (_ BitVec 4))";

#[test]
fn products_have_signs_units_and_an_order() {
    valid(
        INTEGERS,
        &[
            "(=> (= x z) (= (* x y) (* y z)))",
            "(>= (* x x) 0)",
            "(=> (and (< x 0) (> y 0)) (< (* x y) 0))",
            "(= (= (* x y) 0) (or (= x 0) (= y 0)))",
            "(=> (= x 1) (= (* x y) y))",
            "(=> (and (<= x y) (>= z 0)) (<= (* x z) (* y z)))",
            "(=> (and (>= x 3) (>= y 4)) (>= (* x y) (- (+ (* 4 x) (* 3 y)) 12)))",
            "(= (* (+ x 1) (+ x 1)) (+ (* x x) (* 2 x) 1))",
        ],
    );
}

#[test]
fn quotients_and_remainders_obey_their_law() {
    valid(
        INTEGERS,
        &[
            "(=> (distinct y 0) (= x (+ (* y (div x y)) (mod x y))))",
            "(=> (distinct y 0) (and (<= 0 (mod x y)) (< (mod x y) (abs y))))",
            "(=> (and (= x (- 7)) (= y (- 2))) (= (div x y) 4))",
        ],
    );
    valid(REALS, &["(=> (distinct y 0.0) (= (* y (/ x y)) x))"]);
    each_is("sat", INTEGERS, &["(and (= y 0) (= (div x y) 5) (= (mod x y) (- 3)))"]);
    each_is("unsat", INTEGERS, &["(and (= y 0) (distinct (div x y) (div x 0)))"]);
}

#[test]
fn a_model_is_true_with_the_real_operators() {
    let factors = "(assert (and (= (* x y) 35) (< 1 x y))) (check-sat) (get-value (x y (mod y x)))";
    certified(&format!("{INTEGERS} {factors}")).prints("sat\n((x 5)\n (y 7)\n ((mod y x) 2))");
    let half =
        "(assert (and (= (* x y) 3.0) (= (/ x y) 12.0) (= x 6.0))) (check-sat) (get-value (y))";
    certified(&format!("{REALS} {half}")).prints("sat\n((y (/ 1.0 2.0)))");
}

#[test]
fn an_irrational_solution_is_unknown_with_the_reason() {
    let script = "(assert (= (* x x) 2.0)) (check-sat) (get-info :reason-unknown)";
    let folder = Folder::with(&format!("{REALS} {script}"));
    folder
        .run("solve p.smt2")
        .exits(3)
        .shows("unknown\n(:reason-unknown \"")
        .shows("products of unknowns");
    folder.run("check p.smt2").exits(3).shows("products of unknowns");
}

#[test]
fn a_product_is_linear_once_definitions_are_expanded() {
    let context = format!(
        "(set-logic QF_LIA) {INTEGERS} (define-const two Int (+ 1 1))
         (define-fun times ((a Int) (b Int)) Int (* a b))"
    );
    valid(&context, &["(distinct (times two x) (+ 1 (times y two)))"]);
}

#[test]
fn there_are_five_rounding_modes() {
    let context = "(declare-const m RoundingMode) (declare-fun f (RoundingMode) Int)";
    valid(
        context,
        &[
            "(distinct RNE RNA RTP RTN RTZ)",
            "(or (= m RNE) (= m RNA) (= m RTP) (= m RTN) (= m RTZ))",
            "(= (f RTZ) (f roundTowardZero))",
        ],
    );
    let last = "(assert (distinct m RNE RNA RTP RTN)) (check-sat) (get-value (m))";
    certified(&format!("{context} {last}")).prints("sat\n((m RTZ))");
}

#[test]
fn an_unused_declaration_may_name_a_sort_that_is_not_decided() {
    let context = "(define-sort Double () (_ FloatingPoint 11 53)) (declare-fun name (Int) String)
                   (declare-fun round (RoundingMode Float32) Double) (declare-const p Bool)";
    valid(context, &["(or p (not p))"]);
    let used = format!("{context}\n(assert (= (name 1) (name 2))) (check-sat)");
    Folder::with(&used).run("solve p.smt2").exits(2).says("String").says("p.smt2:3:");
}

#[test]
fn overflow_predicates_and_reductions() {
    let context = format!(
        "{WORDS} (define-fun u ((w (_ BitVec 4))) (_ BitVec 8) ((_ zero_extend 4) w))
         (define-fun s ((w (_ BitVec 4))) (_ BitVec 8) ((_ sign_extend 4) w))"
    );
    valid(
        &context,
        &[
            "(= (bvuaddo a b) (distinct (bvadd (u a) (u b)) (u (bvadd a b))))",
            "(= (bvsaddo a b) (distinct (bvadd (s a) (s b)) (s (bvadd a b))))",
            "(= (bvusubo a b) (distinct (bvsub (u a) (u b)) (u (bvsub a b))))",
            "(= (bvssubo a b) (distinct (bvsub (s a) (s b)) (s (bvsub a b))))",
            "(= (bvumulo a b) (distinct (bvmul (u a) (u b)) (u (bvmul a b))))",
            "(= (bvsmulo a b) (distinct (bvmul (s a) (s b)) (s (bvmul a b))))",
            "(= (bvsdivo a b) (and (= a #x8) (= b #xf)))",
            "(= (bvnego a) (= a #x8))",
            "(= (bvredor a) (ite (= a #x0) #b0 #b1))",
            "(= (bvredand a) (ite (= a #xf) #b1 #b0))",
        ],
    );
}

#[test]
fn conversions_between_words_and_integers() {
    let context = format!("{WORDS} {INTEGERS}");
    valid(
        &context,
        &[
            "(<= 0 (ubv_to_int a) 15)",
            "(<= (- 8) (sbv_to_int a) 7)",
            "(= (ubv_to_int a) (bv2nat a) (bv2int a))",
            "(= ((_ int_to_bv 4) x) ((_ int2bv 4) (+ x 16)))",
            "(= ((_ int_to_bv 4) (sbv_to_int a)) a)",
            "(= (ubv_to_int ((_ int_to_bv 4) x)) (mod x 16))",
            "(= (bvslt a b) (< (sbv_to_int a) (sbv_to_int b)))",
        ],
    );
    let query = "(assert (= (sbv_to_int a) (- 3))) (check-sat) (get-value (a (ubv_to_int a)))";
    certified(&format!("{context} {query}")).prints("sat\n((a #xd)\n ((ubv_to_int a) 13))");
}

#[test]
fn recursive_definitions_are_unfolded_on_demand() {
    let context =
        "(declare-datatype List ((nil) (cons (head Int) (tail List)))) (declare-const xs List)
        (define-fun-rec length ((l List)) Int (ite ((_ is nil) l) 0 (+ 1 (length (tail l)))))
        (define-fun-rec factorial ((n Int)) Int (ite (<= n 0) 1 (* n (factorial (- n 1)))))
        (define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool))
          ((ite (<= n 0) true (odd (- n 1))) (ite (<= n 0) false (even (- n 1)))))";
    each_is(
        "unsat",
        context,
        &[
            "(distinct (length (cons 1 (cons 2 xs))) (+ 2 (length xs)))",
            "(distinct (factorial 5) 120)",
            "(or (even 7) (odd 10))",
        ],
    );
}

#[test]
fn a_recursive_definition_means_its_axiom() {
    let endless = "(define-fun-rec f ((n Int)) Int (+ 1 (f n)))";
    each_is("unsat", endless, &["(> (f 0) 0)", "true"]);
    each_is("sat", "(define-fun-rec g ((p Bool)) Int (ite p (g false) 3))", &["(= (g true) 3)"]);
    certified(&format!("(push 1) {endless} (pop 1) (check-sat)")).prints("sat");
}

#[test]
fn pseudo_boolean_constraints() {
    let context = "(declare-const p Bool) (declare-const q Bool) (declare-const r Bool)";
    valid(
        context,
        &[
            "(= ((_ at-most 1) p q r) (not (or (and p q) (and p r) (and q r))))",
            "(= ((_ at-least 3) p q r) (and p q r))",
            "(= ((_ pble 3 1 2 4) p q r) (not r))",
            "(= ((_ pbge 5 1 2 4) p q r) (and r (or p q)))",
            "(= ((_ pbeq 5 1 2 4) p q r) (and p (not q) r))",
        ],
    );
}

#[test]
fn datatypes_with_parameters_in_the_old_syntax() {
    let context = "(declare-datatypes (T) ((Tree leaf (node (label T) (children Forest)))
                                           (Forest none (more (first Tree) (rest Forest)))))
                   (declare-const t (Tree Int))";
    valid(context, &["(=> (is-node t) (= t (node (label t) (children t))))"]);
    each_is("unsat", context, &["(= t (node 1 (more t (as none (Forest Int)))))"]);
}

#[test]
fn connectives_without_arguments() {
    valid("", &["(and)", "(not (or))"]);
}

#[test]
fn labels_lie_on_one_path_to_what_fails() {
    let script = "(declare-fun f (Int) Int) (declare-const x Int) (declare-const c Bool)
        (assert (forall ((i Int)) (= (f i) i)))
        (assert (not (and (=> (! c :lblpos +then) (! (forall ((k Int)) (>= (f k) k)) :lblneg @fine))
                          (=> (! (not c) :lblpos +else) (! (forall ((k Int)) (> (f k) x)) :lblneg @wrong)))))
        (assert (=> c (! (> x 9) :lblpos +idle))) (assert (> x 20))
        (check-sat) (labels) (assert c) (check-sat) (labels)";
    let none = "(error \"there is no model: the last answer is unsat\")";
    certified(script).prints(&format!("sat\n(labels +else @wrong)\nunsat\n{none}"));
    let both = "(declare-const p Bool) (declare-const q Bool)
                (assert (or (! p :lblpos P) (! q :lblpos Q))) (assert (= (ite p 1 0) (ite q 1 0)))";
    certified(&format!("{both} (check-sat) (labels)")).prints("sat\n(labels P Q)");
}

#[test]
fn printed_elements_can_be_asked_about() {
    let context =
        format!("{TWO_APART} (declare-fun f (U) Int) (assert (and (= (f a) 7) (= (f b) 9)))");
    let out = certified(&format!("{context} (check-sat) (get-value (b))")).out;
    let element = out.strip_prefix("sat\n((b ").unwrap().strip_suffix("))\n").unwrap();
    assert!(element.starts_with("(as @U_"), "{element}");
    certified(&format!("{context} (check-sat) (get-value ((f {element}) (= a {element})))"))
        .prints(&format!("sat\n(((f {element}) 9)\n ((= a {element}) false))"));
    certified(&format!("{context} (check-sat) (get-value ((f (as @U_2 U))))")).shows("no value");
    let asserted = format!("{context} (check-sat) (assert (= a {element})) (check-sat)");
    Folder::with(&asserted).run("solve p.smt2").exits(2).says("unknown symbol");
}

#[test]
fn a_model_outlives_later_declarations() {
    let script = "(declare-const x Int) (assert (= x 4)) (check-sat)
        (define-fun twice () Int (* 2 x)) (get-value (twice))
        (declare-sort S 0) (declare-const s S) (declare-fun g (S) Bool) (declare-const w (_ BitVec 4))
        (get-value (x (= s s) (or (g s) (not (g s))) (bvsub w w))) (assert (= w #x3)) (check-sat) (get-value (w))";
    let values = "((x 4)\n ((= s s) true)\n ((or (g s) (not (g s))) true)\n ((bvsub w w) #x0))";
    certified(script).prints(&format!("sat\n((twice 8))\n{values}\nsat\n((w #x3))"));
}

#[test]
fn a_file_may_declare_these_names_itself() {
    let context = "(declare-sort RoundingMode 0) (declare-const RNE RoundingMode) (declare-const RTZ RoundingMode)
        (declare-fun bv2nat ((_ BitVec 4)) Int) (declare-fun ubv_to_int ((_ BitVec 4)) Int)
        (declare-fun bvuaddo ((_ BitVec 4) (_ BitVec 4)) Bool) (declare-fun bvredor (Int) Int)
        (declare-const labels Int) (declare-const at-most Int) (declare-const @U_0 Int)";
    for logic in ["", "(set-logic ALL)", "(set-logic UFBVLIA)"] {
        each_is(
            "sat",
            &format!("{logic} {context}"),
            &[
                "(= RNE RTZ)",
                "(= (bv2nat #x1) (ubv_to_int #x2) (- 5))",
                "(bvuaddo #x0 #x0)",
                "(< (bvredor labels) at-most @U_0)",
            ],
        );
    }
}

#[test]
fn other_theories_are_refused_by_name_and_place() {
    for (formula, name) in [
        ("(= (str.len \"a\") 1)", "str.len"),
        ("(fp.isNaN (_ NaN 8 24))", "fp.isNaN"),
        ("(select (lambda ((i Int)) true) 0)", "lambda"),
        ("(= (tuple 1 2) (tuple 1 2))", "tuple"),
        ("(set.member 1 (set.complement (set.singleton 2)))", "set.complement"),
    ] {
        let ran = Folder::with(&format!("\n(assert {formula}) (check-sat)")).run("solve p.smt2");
        ran.exits(2).prints("").says("is not supported").says(name).says("--> p.smt2:2:");
    }
}
