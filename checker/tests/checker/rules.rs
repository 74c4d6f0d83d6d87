//! The rules of logic, equality and size: each clause, and a rejected case for each side condition.

use crate::notation::{self, SIGNATURE};

#[track_caller]
pub fn derives(steps: &str, literals: &str) {
    notation::assert_derives(SIGNATURE, steps, literals);
}

#[track_caller]
pub fn rejects(steps: &str, reason: &str) {
    notation::assert_rejects(SIGNATURE, steps, reason);
}

#[test]
fn conjunct_needs_an_argument_of_a_conjunction() {
    derives("(conjunct (and p (not q) r) (not q))", "(not (and p (not q) r)) (not q)");
    rejects("(conjunct (and p (not q)) q)", "not one of the conjuncts");
    rejects("(conjunct (and p q) r)", "not one of the conjuncts");
    rejects("(conjunct (not (and p q)) p)", "not an application of And");
    rejects("(conjunct (= p q) p)", "not an application of And");
}

#[test]
fn conjunction_needs_a_conjunction() {
    derives("(conjunction (and p (not q) r))", "(and p (not q) r) (not p) q (not r)");
    rejects("(conjunction (or p q))", "not an application of And");
    rejects("(conjunction (P a))", "not an application of And");
}

#[test]
fn iff_needs_two_formulas() {
    derives("(iff p q)", "(not p) (not q) (= p q)");
    derives("(iff p (not q))", "(not p) q (not (= p q))");
    derives("(iff (not p) (not q))", "p q (= p q)");
    rejects("(iff a b)", "not formulas");
    rejects("(iff p a)", "cannot be applied");
}

#[test]
fn branch_needs_an_ite() {
    derives("(branch (ite p a b) then)", "(not p) (= (ite p a b) a)");
    derives("(branch (ite p a b) else)", "p (= (ite p a b) b)");
    derives("(branch (ite p q r) then)", "(not p) (not (ite p q r)) q");
    derives("(branch (not (ite p q r)) else)", "p (ite p q r) (not r)");
    rejects("(branch (distinct a b c) then)", "not an application of Ite");
}

#[test]
fn distinct_pair_needs_two_positions_of_a_distinct() {
    derives("(distinct-pair (distinct a b c) 2 0)", "(not (distinct a b c)) (not (= a c))");
    rejects("(distinct-pair (distinct a b c) 1 1)", "the same");
    rejects("(distinct-pair (distinct a b c) 0 3)", "no position 3");
    rejects("(distinct-pair (not (distinct a b c)) 0 1)", "not an application of Distinct");
}

#[test]
fn some_equal_lists_every_pair() {
    derives("(some-equal (distinct a b c))", "(distinct a b c) (= a b) (= a c) (= b c)");
    rejects("(some-equal (not (distinct a b c)))", "not an application of Distinct");
}

#[test]
fn a_distinct_says_that_each_value_is_at_most_one_of_its_terms() {
    let once = "(and (or (not (= s a)) (not (= s b)))
        (or (and (not (= s a)) (not (= s b))) (not (= s c))))";
    derives(
        "(definition (distinct a b c))",
        &format!("(= (distinct a b c) (forall ((s U)) {once}))"),
    );
    rejects("(definition (not (distinct a b c)))", "not an application of Distinct");
    rejects("(definition (and p q))", "has no definition");
}

#[test]
fn instance_needs_one_value_of_the_right_sort_for_each_variable() {
    let all = "(forall ((s U) (t V)) (= (h s) t))";
    derives(&format!("(instance {all} (f a) u)"), &format!("(not {all}) (= (h (f a)) u)"));
    rejects(&format!("(instance {all} a)"), "do not match");
    rejects(&format!("(instance {all} a u v)"), "do not match");
    rejects(&format!("(instance {all} u a)"), "do not match");
    rejects("(instance (exists ((s U)) (P s)) a)", "not an application of Forall");
}

#[test]
fn instance_keeps_the_signs_of_a_boolean_variable() {
    let all = "(forall ((s Bool)) (or (not s) (P (k s))))";
    derives(&format!("(instance {all} (not p))"), &format!("(not {all}) (or p (P (k (not p))))"));
}

#[test]
fn counterexample_needs_a_universal_formula() {
    let all = "(forall ((s U) (t V)) (= (h s) t))";
    let falsified = format!("(not (= (h (@counterexample 0 {all})) (@counterexample 1 {all})))");
    derives(&format!("(counterexample {all})"), &format!("{all} {falsified}"));
    rejects(&format!("(counterexample (not {all}))"), "not an application of Forall");
}

#[test]
fn merges_follow_transitivity_and_congruence() {
    let clause = "(not (= a b)) (not (= b c)) (= (f a) (f c))";
    derives(
        &format!("(merges ({clause}) ((f a) (f c)) ((= (f a) (f c)) true) (true false))"),
        clause,
    );
    let clause = "(not (= a b)) (not (P a)) (P b)";
    derives(&format!("(merges ({clause}) ((P a) (P b)) (true false))"), clause);
    let clause = "(not p) (not q) (= (k p) (k q))";
    derives(
        &format!("(merges ({clause}) ((k p) (k q)) ((= (k p) (k q)) true) (true false))"),
        clause,
    );
}

#[test]
fn only_a_false_disequality_joins_its_sides() {
    rejects("(merges ((= a b)) ((f a) (f b)) (true false))", "merge 0 does not follow");
    rejects("(merges ((= a b)) ((= a b) true) (true false))", "merge 0 does not follow");
    rejects("(merges ((not (= a b))) ((= a b) false) (true false))", "merge 0 does not follow");
    rejects("(merges ((not (= a b))) ((not (= a b)) true) (true false))", "does not follow");
    rejects("(merges (a) (true false))", "no formula");
}

#[test]
fn congruence_needs_one_operator_sort_and_sign_and_equal_arguments() {
    for merge in [
        "(a c)",
        "((f a) (f c))",
        "((f a) (g a a))",
        "((g a c) (g c b))",
        "((g a c) (g b d))",
        "((P a) (not (P b)))",
        "((+ i j) (+ i j i))",
        "((@element U 0) (@element V 0))",
        "((as set.empty (Set U)) (as bag.empty (Bag U)))",
        "((<= i j) (<= j i))",
        "((+ i j) (+ j 1))",
    ] {
        rejects(
            &format!("(merges ((not (= a b))) {merge} (true false))"),
            "merge 0 does not follow",
        );
    }
}

#[test]
fn commutative_arguments_may_cross() {
    let clause = "(= (+ i j) (+ j i))";
    derives(&format!("(merges ({clause}) ((+ i j) (+ j i)) ({clause} true) (true false))"), clause);
    let clause = "(not (= a d)) (not (= a b)) (= b d)";
    derives(&format!("(merges ({clause}) ((= a b) (= b d)) (true false))"), clause);
}

#[test]
fn a_counterexample_is_no_function_of_a_truth_value() {
    let (one, other) = ("(forall ((s U)) (= s a))", "(forall ((s U)) (= s b))");
    let merge = format!("((@counterexample 0 {one}) (@counterexample 0 {other}))");
    rejects(&format!("(merges ({one} {other}) {merge} (true false))"), "merge 0 does not follow");
    let merge = "((forall ((s U)) p) (forall ((s U)) q))";
    rejects(&format!("(merges (p q) {merge} (true false))"), "merge 0 does not follow");
}

#[test]
fn merges_must_join_two_terms_that_are_apart() {
    derives("(merges ((not (= i 1)) (not (= i 2))) (1 2))", "(not (= i 1)) (not (= i 2))");
    let clash = "(not (= nil (cons a xs)))";
    derives(&format!("(merges ({clash}) (nil (cons a xs)))"), clash);
    rejects("(merges ((not (= a b))) (a b))", "need not differ");
    rejects("(merges () (1 1))", "need not differ");
    rejects("(merges () (1 1.0))", "need not differ");
    rejects("(merges ((not (= i 1))) (i 1))", "need not differ");
    rejects("(merges ((not (= (cons a xs) (cons b ys)))) ((cons a xs) (cons b ys)))", "need not");
    let elements = "(@element U 0) (@element U 1)";
    rejects(&format!("(merges ((not (= {elements}))) ({elements}))"), "need not differ");
    rejects("(merges ((not (= i 1))) (1 2))", "do not join");
    rejects("(merges (p) (true false))", "do not join");
}

#[test]
fn a_distinct_keeps_terms_apart_only_if_it_holds() {
    let clause = "(not (distinct a b c)) (not (= a c))";
    derives(&format!("(merges ({clause}) ((distinct a b c) 0 2))"), clause);
    rejects(&format!("(merges ({clause}) ((distinct a b c) 0 1))"), "do not join");
    rejects(&format!("(merges ({clause}) ((distinct a b c) 1 1))"), "need not differ");
    rejects(&format!("(merges ({clause}) ((distinct a b c) 0 3))"), "no position 3");
    rejects("(merges ((not (= a c))) ((distinct a b c) 0 2))", "need not differ");
    rejects("(merges ((distinct a b c) (not (= a c))) ((distinct a b c) 0 2))", "need not differ");
    let negated = "(merges ((distinct a b c) (not (= a c))) ((not (distinct a b c)) 0 2))";
    rejects(negated, "not an application of Distinct");
}

#[test]
fn no_merge_outlives_its_record() {
    let first = "(merges ((not (= i 1)) (not (= i 2))) (1 2))";
    rejects(&format!("{first} (merges () (1 2))"), "do not join");
}

#[test]
fn pigeonhole_has_one_more_term_than_elements() {
    derives("(pigeonhole (distinct a b c))", "(not (_ fmf.card U 2)) (not (distinct a b c))");
    rejects("(pigeonhole (not (distinct a b c)))", "not an application of Distinct");
    rejects("(pigeonhole (and p q r))", "not an application of Distinct");
}

#[test]
fn size_gives_exactly_the_bound_that_follows() {
    for (sort, size) in [
        ("Bool", 2),
        ("U", 2),
        ("(_ BitVec 5)", 32),
        ("(Set V)", 8),
        ("(Array U V)", 9),
        ("(Array V U)", 8),
        ("(Set (Set U))", 16),
        ("Pair", 2 * 2 + 3 + 1),
    ] {
        let at_most = |size| format!("(@card {sort} {size})");
        let (upper, lower) = ("(@card U 2) (@card V 3)", "(not (@card U 1)) (not (@card V 2))");
        let negated = "(not (@card U 2)) (not (@card V 3))";
        derives(
            &format!("(size {} {upper})", at_most(size)),
            &format!("{} {negated}", at_most(size)),
        );
        rejects(&format!("(size {} {upper})", at_most(size - 1)), "does not follow");
        let above = format!("(not {})", at_most(size - 1));
        derives(&format!("(size {above} {lower})"), &format!("{above} (@card U 1) (@card V 2)"));
        rejects(&format!("(size (not {}) {lower})", at_most(size)), "does not follow");
    }
}

#[test]
fn a_sort_without_a_bound_has_one_element_or_any_number() {
    rejects("(size (@card (Set U) 4294967295))", "does not follow");
    rejects("(size (not (@card U 1)))", "does not follow");
    rejects("(size (not (@card (Array Int U) 1)))", "does not follow");
    derives("(size (not (@card (Set U) 1)))", "(not (@card (Set U) 1))");
    derives(
        "(size (@card (Array Int U) 1) (@card U 1))",
        "(@card (Array Int U) 1) (not (@card U 1))",
    );
}

#[test]
fn sizes_do_not_wrap() {
    let wide = ["(_ BitVec 32)", "(_ BitVec 64)", "(_ BitVec 65)", "(Set (_ BitVec 6))"];
    let powers = ["(Set (_ BitVec 32))", "(Array (_ BitVec 2) (_ BitVec 16))"];
    for sort in [&wide[..], &powers, &["Int", "Real", "List", "(Bag U)"]].concat() {
        rejects(&format!("(size (@card {sort} 4294967295) (@card U 1))"), "does not follow");
        let above = format!("(not (@card {sort} 4294967295))");
        derives(&format!("(size {above})"), &above);
    }
}

#[test]
fn size_takes_bounds_of_one_direction_on_declared_sorts() {
    rejects("(size (@card U 2) (not (@card U 1)))", "mixed");
    rejects("(size (not (@card U 1)) (@card U 2))", "mixed");
    rejects("(size p)", "not a bound");
    rejects("(size (@card Bool 2) p)", "not a bound");
    rejects("(size (@card U 2) (@card V 2))", "does not follow");
}

#[test]
fn listed_needs_a_declared_sort() {
    derives("(listed a 2)", "(not (_ fmf.card U 2)) (= a (@element U 0)) (= a (@element U 1))");
    derives("(listed a 0)", "true");
    rejects("(listed xs 2)", "only a declared sort");
}

#[test]
fn elements_differ_below_the_size() {
    let (first, third) = ("(@element U 0)", "(@element U 2)");
    derives(
        &format!("(elements-differ {first} {third})"),
        &format!("(@card U 2) (not (= {first} {third}))"),
    );
    for others in [[third, first], [first, first], [first, "(@element V 1)"], [first, "a"]] {
        rejects(&format!("(elements-differ {})", others.join(" ")), "not an earlier and a later");
    }
}

#[test]
fn outside_avoids_its_arguments_if_there_is_room() {
    derives("(outside (@outside a b) 1)", "(_ fmf.card U 2) (not (= (@outside a b) b))");
    rejects("(outside (@outside a b) 2)", "no position 2");
    rejects("(outside (g a b) 0)", "not an application of Outside");
    rejects("(outside (not (@outside p)) 0)", "not an application of Outside");
}

const NESTED: &str = "(forall ((a U)) (forall ((b U) (q Bool)) (= q (P (g a b)))))";

#[test]
fn instance_takes_whole_quantifiers_from_the_start_of_the_prefix() {
    derives(&format!("(instance {NESTED} c d p)"), &format!("(not {NESTED}) (= p (P (g c d)))"));
    rejects(&format!("(instance {NESTED} c d)"), "do not match");
    rejects(&format!("(instance {NESTED} c d p p)"), "do not match");
    rejects(&format!("(instance {NESTED} c p d)"), "do not match");
    rejects("(instance (forall ((a U)) (exists ((b U)) (= a b))) c d)", "do not match");
}

#[test]
fn counterexamples_go_through_the_prefix_and_stop_at_a_negation() {
    let [a, b, q] = [0, 1, 2].map(|n| format!("(@counterexample {n} {NESTED})"));
    let failure = format!("(not (= {q} (P (g {a} {b}))))");
    derives(&format!("(counterexamples {NESTED})"), &format!("{NESTED} {failure}"));
    let mut writer = notation::Writer::new(SIGNATURE);
    let mut clause = |rule| {
        let step = format!("({rule} (forall ((a U)) (exists ((b U)) (= a b))))");
        let refutation = writer.refutation(&[&step]);
        writer.last_clause(&refutation).unwrap()
    };
    assert_eq!(clause("counterexamples"), clause("counterexample"));
    rejects("(counterexamples (exists ((a U)) (P a)))", "not an application of Forall");
    rejects("(counterexamples p)", "not an application of Forall");
}

#[test]
fn congruence_replaces_whole_arguments_of_a_function() {
    derives("(congruence (g a (f a)) (a b))", "(distinct a b) (= (g a (f a)) (g b (f a)))");
    derives("(congruence (f a) (a b) (a c))", "(distinct a b) (distinct a c) (= (f a) (f c))");
    derives("(congruence (k (not p)) (p q))", "(distinct p q) true");
    derives("(congruence (and p q) (p true))", "(not p) (= (and p q) q)");
    rejects("(congruence (not (P a)) (a b))", "the term is negated");
    rejects("(congruence (f a) (a u))", "cannot be applied");
    rejects("(congruence (* 2 i) (2 j))", "cannot be applied");
    let all = "(forall ((a U)) (P a))";
    rejects(&format!("(congruence {all})"), "is no function");
    let other = "(forall ((a U)) (P (f a)))";
    rejects(&format!("(congruence (@counterexample 0 {all}) ({all} {other}))"), "is no function");
}

#[test]
fn an_instance_may_stop_at_an_inner_quantifier() {
    // The inner variables keep their numbers, so no text is that term. The next step is reached.
    rejects(&format!("(instance {NESTED} c) (chain ())"), "the hints end without a conflict");
}
