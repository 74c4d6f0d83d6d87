//! The reader against SMT-LIB 2.6, and against cvc5's definitions of sets and multisets.

use nocert_checker::Limits;
use nocert_checker::smtlib::{Command, Reader};

use crate::notation::{SIGNATURE, Writer, assert_fails, split, verify};

/// Each formula is true after the commands, and so its negation is false.
#[track_caller]
pub fn assert_true(commands: &str, formulas: &str) {
    for formula in split(formulas) {
        let with = |formula| verify(&format!("{commands} (assert {formula})"), "(sat (model))");
        assert!(with(formula).is_ok(), "{formula}: {:?}", with(formula));
        assert_fails(with(&format!("(not {formula})")), "is false");
    }
}

/// The number of premises of each query.
pub fn read(script: &str) -> Result<Vec<usize>, String> {
    let (mut reader, mut premises) = (Reader::new(Limits::default()), Vec::new());
    while let Some(query) = reader.next_query(script).map_err(|e| e.render("f.smt2", script))? {
        premises.push(reader.assertions().len() + query.assumptions.len());
    }
    Ok(premises)
}

#[test]
fn connectives_have_their_truth_tables_on_constants_and_on_variables() {
    type Meaning = fn(bool, bool, bool) -> bool;
    let meanings: [(&str, Meaning); 12] = [
        ("(and A B C)", |a, b, c| a && b && c),
        ("(or A B C)", |a, b, c| a || b || c),
        ("(or (and A B) (and (not A) C))", |a, b, c| if a { b } else { c }),
        ("(=> A B C)", |a, b, c| !a || !b || c),
        ("(implies A (and B))", |a, b, _| !a || b),
        ("(xor A B C)", |a, b, c| a ^ b ^ c),
        ("(= A B C)", |a, b, c| a == b && b == c),
        ("(= (not A) B)", |a, b, _| a != b),
        ("(distinct A B)", |a, b, _| a != b),
        ("(distinct A B C)", |_, _, _| false),
        ("(ite (not A) B C)", |a, b, c| if a { c } else { b }),
        ("(and A B (not C) A)", |a, b, c| a && b && !c),
    ];
    // A comparison of numbers is not folded, so it stands for a variable.
    let operands = [
        ("true", true),
        ("false", false),
        ("(< 0 1)", true),
        ("(>= 0 1)", false),
        ("(< 2 1)", false),
    ];
    for (pattern, meaning) in meanings {
        let mut facts = String::new();
        for n in 0..125 {
            let [a, b, c] = [n % 5, n / 5 % 5, n / 25].map(|n| operands[n]);
            let formula = pattern.replace('A', a.0).replace('B', b.0).replace('C', c.0);
            let [open, close] = if meaning(a.1, b.1, c.1) { ["", ""] } else { ["(not ", ")"] };
            facts += &format!("(assert {open}{formula}{close})\n");
        }
        assert!(verify(&facts, "(sat (model))").is_ok(), "{pattern}");
    }
}

/// `(v n)` is `n`, but no constant to the reader.
pub const OPAQUE: &str = "(define-fun v ((n Int)) Int (ite (< 0 1) n 99))
    (define-fun r ((x Real)) Real (ite (< 0 1) x 99))";

#[test]
fn div_and_mod_are_euclidean() {
    let numeral = |n: i32| if n < 0 { format!("(- {})", -n) } else { n.to_string() };
    let mut facts = String::new();
    for (a, b) in (-7..=7).flat_map(|a| [-3, -2, -1, 1, 2, 3].map(|b| (a, b))) {
        let [q, r, a, b] = [i32::div_euclid(a, b), i32::rem_euclid(a, b), a, b].map(numeral);
        facts += &format!(
            "(= (div {a} {b}) (div (v {a}) {b}) {q}) (= (mod {a} {b}) (mod (v {a}) {b}) {r})"
        );
    }
    assert_true(OPAQUE, &format!("(and {facts})"));
}

#[test]
fn arithmetic_associates_chains_and_mixes_sorts() {
    let facts = "(= (- 10 3 2) (- (v 10) (v 3) 2) 5) (= (- (v 3)) (- 3) -3) (= (/ 12 2 3) (/ (v 12) 2 3) 2)
        (= (div 100 7 2) (div (v 100) 7 2) 7) (= (* 2 (v 3) 4) (* (v 3) 8) 24) (= (* 0 (v 3)) 0)
        (= (* 1 (v 3)) (+ (v 3)) 3) (= (+ 1 2 3) (+ 1 (v 2) 3) 6) (= (/ 1 2) 0.5 (- -0.5)) (= 1.50 1.5)
        (< 1 2 3) (not (< 1 3 2)) (not (< 1 1)) (<= 1 1 2) (not (<= 2 1)) (> 3 2 1) (not (> 1 1))
        (>= 2 2 1) (not (>= 1 2)) (distinct 1 2 3) (not (distinct 1 2 1)) (not (= 1 1 2))
        (= (+ (v 1) 0.5) 1.5) (= (v 1) 1.0) (= (ite (< 0 1) 1 0.5) 1) (= (to_real (v 2)) 2.0)
        (= (to_int (- 1.5)) (to_int (r (- 1.5))) (- 2)) (= (to_int (r 1.5)) 1)
        (is_int (r 2.0)) (not (is_int (r 2.5))) (is_int (- 2.0)) (not (is_int 0.1))
        (= (abs (- 2)) (abs (v (- 2))) (abs (v 2)) 2) ((_ divisible 3) (v (- 6)))
        (not ((_ divisible 4) 6)) (= (+ 99999999999999999999 1) 100000000000000000000)";
    assert_true(OPAQUE, facts);
}

#[test]
fn the_logic_decides_the_sort_of_a_numeral() {
    for (logic, sort) in [
        ("QF_LRA", "Real"),
        ("QF_RDL", "Real"),
        ("QF_LIRA", "Int"),
        ("ALL", "Int"),
        ("QF_UF", "Int"),
    ] {
        let mut writer = Writer::new(&format!("(set-logic {logic})"));
        let (one, terms) = (writer.term("1"), writer.terms());
        assert_eq!(terms.sorts.name(terms.sort(one)), sort);
    }
    assert_true("(set-logic QF_LRA) (define-fun f ((n Int)) Int n)", "(= (f 2) 2)");
    assert_fails(read("(set-logic QF_LRA) (define-const n Int 0.5)"), "has sort Real, not Int");
    assert_fails(read("(define-const n Int 1.0)"), "has sort Real, not Int");
}

#[test]
fn bit_vector_operators_agree_with_machine_arithmetic() {
    let signed = |word: i32| if word >= 4 { word - 8 } else { word };
    let word = |value: i32| format!("#b{:03b}", value & 7);
    let mut facts = String::new();
    for (a, b) in (0..8).flat_map(|a| (0..8).map(move |b| (a, b))) {
        let (s, t, args) = (signed(a), signed(b), format!("{} {}", word(a), word(b)));
        let floored = if t == 0 { s } else { (s % t + t) % t };
        for (name, value) in [
            ("bvand", a & b),
            ("bvor", a | b),
            ("bvxor", a ^ b),
            ("bvnand", !(a & b)),
            ("bvnor", !(a | b)),
            ("bvxnor", !(a ^ b)),
            ("bvadd", a + b),
            ("bvsub", a - b),
            ("bvmul", a * b),
            ("bvudiv", a.checked_div(b).unwrap_or(7)),
            ("bvurem", a.checked_rem(b).unwrap_or(a)),
            ("bvsdiv", s.checked_div(t).unwrap_or(if s < 0 { 1 } else { -1 })),
            ("bvsrem", s.checked_rem(t).unwrap_or(s)),
            ("bvsmod", floored),
            ("bvshl", a << b),
            ("bvlshr", a >> b),
            ("bvashr", s >> b),
        ] {
            facts += &format!("(assert (= ({name} {args}) {}))\n", word(value));
        }
        for (name, holds) in [
            ("bvult", a < b),
            ("bvule", a <= b),
            ("bvugt", a > b),
            ("bvuge", a >= b),
            ("bvslt", s < t),
            ("bvsle", s <= t),
            ("bvsgt", s > t),
            ("bvsge", s >= t),
        ] {
            facts += &format!("(assert (= ({name} {args}) {holds}))\n");
        }
        facts += &format!("(assert (= (bvcomp {args}) #b{}))\n", u8::from(a == b));
    }
    assert!(verify(&facts, "(sat (model))").is_ok());
    let others = "(= (concat #b1 #b00 #b1) #x9 (_ bv9 4) (_ bv25 4)) (= ((_ extract 2 1) #b1101) #b10)
        (= (bvneg #b001) (bvnot #b000) #b111) (= ((_ zero_extend 2) #b10) #b0010)
        (= ((_ sign_extend 2) #b10) #b1110) (= ((_ sign_extend 1) #b01) #b001)
        (= ((_ sign_extend 0) #b1) ((_ repeat 1) #b1) (bvadd #b1) #b1)
        (= ((_ repeat 5) #b10) #b1010101010) (= ((_ repeat 6) #b1) #b111111)
        (= ((_ rotate_left 1) #b1100) ((_ rotate_left 5) #b1100) #b1001)
        (= ((_ rotate_right 1) #b1100) #b0110) (= ((_ rotate_right 4) #xc) ((_ rotate_left 0) #xC) #xc)
        (= (bvadd #x1 #x2 #x3) #x6) (= (bvadd #xffffffffffffffffff #x000000000000000001) (_ bv0 72))";
    assert_true("", others);
}

#[test]
fn sets_and_multisets_mean_what_they_mean_in_cvc5() {
    let names = "(define-const S (Set Int) (set.insert 1 2 (as set.empty (Set Int))))
        (define-const T (Set Int) (set.union (set.singleton 2) (set.singleton 3)))
        (define-const M (Bag Int) (bag.union_disjoint (bag 1 3) (bag 2 1)))
        (define-const N (Bag Int) (bag 1 2))";
    let facts = "(set.member 1 S) (not (set.member 3 S)) (= (set.inter S T) (set.singleton 2))
        (= (set.minus S T) (set.singleton 1)) (set.subset (set.singleton 1) S) (set.subset S S)
        (not (set.subset S (set.singleton 1))) (set.is_empty (set.minus S S)) (not (set.is_empty S))
        (= (bag.count 1 M) 3) (= (bag.count 5 M) 0) (bag.member 2 M) (not (bag.member 2 N))
        (= (bag.union_max M N) M) (= (bag.inter_min M N) N) (= (bag.count 1 (bag.union_disjoint M N)) 5)
        (= (bag.count 1 (bag.difference_subtract M N)) 1) (= (bag.difference_remove M N) (bag 2 1))
        (= (bag.setof N) (bag 1 1)) (bag.subbag N M) (not (bag.subbag (bag 1 3) N))
        (= (bag 1 (- 1)) (as bag.empty (Bag Int)))
        (= (select (store ((as const (Array Int Real)) 0) 1 2) 1) 2)";
    assert_true(names, facts);
    for mixed in [
        "(set.union M M)",
        "(bag.union_max S S)",
        "(set.member 1 M)",
        "(bag.count 1 S)",
        "(select S 1)",
    ] {
        assert_fails(read(&format!("{names} (assert (= {mixed} {mixed}))")), "cannot be applied");
    }
}

#[test]
fn let_binds_in_parallel_and_inner_names_hide_outer_ones() {
    let facts = "(let ((x 2) (y x)) (= y 1)) (let ((x 2)) (let ((x 3) (y x)) (= (+ x y) 5)))
        (= (+ (let ((x 5)) x) x) 6) (let ((x 5)) (= (plus 1) 2)) (= (hide 7) 7) (let ((|x| 2)) (= x 2))
        (exists ((x Bool)) x) (and (exists ((x Bool)) x) (= x 1)) (let ((true false)) (not true))
        (= (|let| 1) 2) (exists ((x Int) (x Bool)) x) (let ((x 2)) (= (as x Int) 2)) (lambda true)";
    let names = "(define-const x Int 1) (define-fun plus ((y Int)) Int (+ x y))
        (define-fun hide ((x Int)) Int x) (define-fun |let| ((y Int)) Int (+ y 1))
        (define-fun lambda ((p Bool)) Bool p)";
    assert_true(names, facts);
}

#[test]
fn neither_let_nor_a_definition_captures_a_variable() {
    let names = "(define-fun differs ((p Bool)) Bool (exists ((q Bool)) (distinct p q)))
        (define-fun twice ((p Bool)) Bool (exists ((q Bool)) (and (differs q) (differs p) (xor p q))))
        (define-const closed Bool (exists ((p Bool)) (not p)))";
    let facts = "(forall ((q Bool)) (differs q)) (forall ((q Bool)) (twice (differs (twice q))))
        (forall ((p Bool)) (let ((r p)) (exists ((p Bool)) (distinct p r))))
        (forall ((p Bool)) (let ((r (exists ((q Bool)) (xor p q)))) (forall ((q Bool)) (= (and r q) q))))
        (forall ((p Bool)) (= (and closed p) p))
        (forall ((p Bool)) (and (exists ((q Bool)) q) (exists ((q Bool)) (xor p q))))
        (not (exists ((p Bool)) (forall ((q Bool)) (= p q))))";
    assert_true(names, facts);
}

const LISTS: &str = "(declare-datatypes ((L 1) (Color 0))
    ((par (T) ((nil) (cons (head T) (tail (L T))))) ((red) (green) (blue))))
    (define-sort Ints () (L Int)) (define-const one Ints (cons 1 (as nil Ints)))";

#[test]
fn match_takes_the_first_case_that_fits() {
    let facts =
        "(= (match green ((red 1) (green 2) (blue 3))) 2) (= (match blue ((red 1) (other 2))) 2)
        (= (match red ((other 1) (red 2))) 1) (= (match green ((red red) (other other))) green)
        (= (match one (((cons h _) h) (_ 0))) 1) (match one (((cons one t) (= one 1)) (nil false)))
        ((_ is red) red) (not ((_ is red) blue)) (is-cons one) (not (is-nil one))";
    assert_true(LISTS, facts);
    for (term, reason) in [
        ("(match blue ((red true) (green true)))", "does not cover"),
        ("(match red ())", "does not cover"),
        ("(match red ((red true) (x 1)))", "different sorts"),
        ("(match one ((cons true) (nil true)))", "with all its fields"),
        ("(match one (((red x) true)))", "with all its fields"),
        ("(match one (((cons x x) true) (nil true)))", "bound twice"),
        ("(match 1 ((x true)))", "term of a datatype"),
        ("(= nil nil)", "its sort given"),
        ("(= (head red) 1)", "cannot be applied"),
        ("(is-nil red)", "cannot be applied"),
        ("(= (cons true one) one)", "cannot be applied"),
        ("(= (as red Ints) one)", "needs arguments"),
        ("((_ is red) one)", "a constructor of its argument"),
    ] {
        assert_fails(read(&format!("{LISTS} (assert {term})")), reason);
    }
}

#[test]
fn datatypes_must_be_well_founded_and_recurse_directly() {
    for (script, reason) in [
        ("(declare-datatype S ((more (rest S))))", "ill-founded"),
        ("(declare-datatype E ())", "ill-founded"),
        ("(declare-datatypes ((A 0) (B 0)) (((a (b B))) ((c (d A)))))", "ill-founded"),
        ("(declare-datatypes ((A 0) (B 0)) (((a) (e (b B))) ((c (d B) (f A)))))", "ill-founded"),
        (
            "(declare-datatype W (par (T) ((w (it T))))) (declare-datatype S ((s (in (W S)))))",
            "ill-founded",
        ),
        ("(declare-datatype T ((leaf) (node (all (Array Int T)))))", "recurse through"),
        ("(declare-datatype T ((node (all (Set T)))))", "recurse through"),
        ("(declare-datatype N (par (T) ((end) (more (rest (N (N T)))))))", "ever larger"),
        ("(declare-datatype D ((c) (c)))", "already exists"),
        ("(declare-datatype D ((c (s Int)) (d (s Int))))", "already exists"),
        ("(declare-datatypes ((D 1)) (((c))))", "has 0 parameters"),
        ("(declare-datatypes ((D 0) (E 0)) (((c))))", "one datatype for each name"),
        ("(declare-datatype D (par (T T) ((c))))", "named twice"),
    ] {
        assert_fails(read(script), reason);
    }
    let mut writer = Writer::new(
        "(declare-datatypes () ((Tree (node (all Forest))) (Forest none (some (t Tree) (f Forest)))))
         (declare-datatypes ((A 0) (B 0) (C 0)) (((a (b B))) ((b (c C)) (b2)) ((c (p Bool)))))",
    );
    let sizes = ["Tree", "Forest", "A", "B", "C"].map(|name| {
        let sort = writer.sort(name);
        writer.terms().sorts.size(sort, &|_| 1)
    });
    assert_eq!(sizes, [u64::MAX, u64::MAX, 3, 3, 2]);
    let [tree, forest] = ["Tree", "Forest"].map(|name| writer.sort(name));
    assert_eq!([tree, forest].map(|sort| writer.terms().sorts.rank(sort)), [1, 1]);
    // `B` has a value only once `A`, which is met first, is known to have one.
    assert!(read("(declare-datatypes ((A 0) (B 0)) (((a) (e (b B))) ((c (d A)))))").is_ok());
}

#[test]
fn only_a_datatype_that_can_contain_itself_is_recursive() {
    let parts = [
        ("Whole", "((whole (list List) (flag Flag)))", (false, 4)),
        ("List", "((nil) (cons (first Flag) (rest List)))", (true, 3)),
        ("Flag", "((flag (value Bool)))", (false, 2)),
        ("Box", "((box (content List)))", (false, 4)),
    ];
    for first in 0..parts.len() {
        let order = || parts.iter().cycle().skip(first).take(parts.len());
        let names: String = order().map(|part| format!("({} 0)", part.0)).collect();
        let bodies: String = order().map(|part| part.1).collect();
        let mut writer = Writer::new(&format!("(declare-datatypes ({names}) ({bodies}))"));
        for (name, _, expected) in parts {
            let (sort, sorts) = (writer.sort(name), &writer.terms().sorts);
            assert_eq!((sorts.is_recursive(sort), sorts.rank(sort)), expected, "{name}");
        }
    }
}

#[test]
fn the_assertion_stack_follows_push_pop_and_reset() {
    let script =
        "(assert true) (push 2) (assert true) (check-sat) (pop 1) (check-sat) (assert true)
        (push 0) (push) (assert true) (check-sat-assuming (true false)) (pop 0) (check-sat) (pop 2)
        (check-sat) (push) (reset-assertions) (check-sat) (assert true) (reset) (check-sat true)
        (exit) (nonsense";
    assert_eq!(read(script), Ok(vec![2, 1, 5, 3, 1, 0, 1]));
    for script in
        ["(pop)", "(push 2) (pop 3)", "(push) (reset-assertions) (pop)", "(push) (reset) (pop)"]
    {
        assert_fails(read(script), "not that many levels");
    }
}

#[test]
fn the_reader_tells_where_it_is_and_what_is_in_force() {
    let script = "(assert true) (assert (! false :named no)) (push 0) (assert true) (push 2) (push)
        (assert true) (check-sat false)";
    let (text, mut reader) = (&format!("{script} (exit)"), Reader::new(Limits::default()));
    let query = reader.next_query(text).unwrap().unwrap();
    assert_eq!((query.kept, query.assumptions.len()), (0, 1));
    assert_eq!((reader.depth(), reader.assertions().len()), (3, 4));
    assert_eq!((reader.offset(), reader.has_exited()), (script.len(), false));
    assert!(reader.next_query(text).unwrap().is_none() && reader.has_exited());
}

#[test]
fn declarations_end_with_their_level_unless_they_are_global() {
    let global = "(set-option :global-declarations true)";
    for (declaration, usage) in [
        ("(declare-const p Bool)", "(assert p)"),
        ("(assert (! true :named p))", "(assert p)"),
        ("(declare-sort U 0)", "(declare-const a U)"),
        ("(declare-datatype D ((c)))", "(assert (is-c c))"),
    ] {
        for end in ["(pop)", "(reset-assertions)"] {
            assert_fails(read(&format!("(push) {declaration} {end} {usage}")), "unknown s");
            assert!(read(&format!("(push) {declaration} {end} {declaration} {usage}")).is_ok());
            assert!(read(&format!("{global} (push) {declaration} {end} {usage}")).is_ok());
        }
        assert_fails(read(&format!("{global} {declaration} (reset) {usage}")), "unknown s");
        assert_fails(read(&format!("{declaration} {declaration}")), "already exists");
    }
    assert_fails(read(&format!("(push) {global}")), "before any `push`");
    assert_fails(
        read(&format!("{global} (push) {}", global.replace("true", "false"))),
        "before any",
    );
    assert_true("(push) (define-const p Bool false) (pop) (define-const p Bool true)", "p");
}

#[test]
fn a_name_may_have_meanings_for_different_sorts() {
    let names = "(define-fun f ((n Int)) Int 1) (define-fun f ((x Real)) Int 2)
        (define-fun f ((x Real) (p Bool)) Int 3) (define-const k Int 4) (define-const k Bool true)
        (declare-datatype D ((c) (d))) (define-fun is-c ((x D)) Bool (= x d)) (define-const const Int 5)
        (define-const -1 Int 6)";
    let facts = "(= (f 0) 1) (= (f 0.0) 2) (= (f 0 true) 3) (= (as k Int) 4) (as k Bool) (is-c d)
        (= (select ((as const (Array Int Int)) const) 0) 5) (= -1 6)";
    assert_true(names, facts);
    assert_fails(read(&format!("{names} (assert k)")), "ambiguous");
}

#[test]
fn functions_are_equal_if_they_agree_everywhere() {
    let names = "(declare-fun f (Bool) Int) (declare-fun g (Bool) Int) (declare-fun h (Bool) Int)
        (declare-fun k (Int) Int) (declare-fun p (Bool) Bool)";
    let model = "(sat (model ((f true) (true 1) 0) ((g true) (false 0) 1) ((h true) 0) ((k 0) 0)
        ((p true) true)))";
    for (formula, holds) in [
        ("(= f g)", true),
        ("(= f g h)", false),
        ("(distinct f h)", true),
        ("(distinct f h g)", false),
        ("(let ((f 1) (h 1)) (= f h))", true),
    ] {
        assert_eq!(
            verify(&format!("{names} (assert {formula})"), model).is_ok(),
            holds,
            "{formula}"
        );
    }
    for (formula, reason) in [
        ("(= f)", "two or more"),
        ("(= f 1)", "expected a function"),
        ("(= f k)", "cannot be compared"),
        ("(= f p)", "cannot be compared"),
    ] {
        assert_fails(read(&format!("{names} (assert {formula})")), reason);
    }
}

#[test]
fn a_logic_reserves_only_the_names_of_its_theories() {
    for (name, reserving, free) in [
        ("select", "QF_AX", "QF_UF"),
        ("store", "AUFLIA", "QF_LIA"),
        ("+", "QF_IDL", "QF_BV"),
        ("div", "QF_LIA", "QF_LRA"),
        ("to_int", "ALL", "QF_LIA"),
        ("bvadd", "QF_UFBV", "QF_UFLIA"),
        ("set.union", "QF_UFLIAFS", "ALL"),
        ("bag.count", "QF_UFLIAFS", "QF_UFLIA"),
    ] {
        let script =
            |logic| format!("(set-logic {logic}) (declare-const {name} Bool) (assert {name})");
        assert_fails(read(&script(reserving)), "already exists");
        assert!(read(&script(free)).is_ok(), "{name}");
    }
    assert!(read("(set-logic QF_UFLIAFS) (declare-const union Bool)").is_ok());
    assert_fails(read("(set-logic QF_UF) (declare-fun not (Bool) Bool)"), "already exists");
    for (sort, reserving) in
        [("Bool", "QF_UF"), ("Int", "QF_LIA"), ("Real", "QF_RDL"), ("Array", "QF_AX")]
    {
        assert_fails(
            read(&format!("(set-logic {reserving}) (declare-sort {sort} 0)")),
            "already exists",
        );
        assert_eq!(
            read(&format!("(set-logic QF_BV) (declare-sort {sort} 0)")).is_ok(),
            sort != "Bool"
        );
    }
}

#[test]
fn ill_formed_and_unsupported_input_is_refused_with_its_cause() {
    let names = "(declare-const x Int) (declare-const p Bool) (declare-fun f (Int) Int)";
    for (script, reason) in [
        ("(assert x)", "expected a formula"),
        ("(assert (and p x))", "cannot be applied to arguments of sorts (Bool Int)"),
        ("(assert (not p p))", "cannot be applied"),
        ("(assert (=> p))", "cannot be applied"),
        ("(assert (= p))", "cannot be applied"),
        ("(assert (= p x))", "cannot be applied"),
        ("(assert (< p p))", "cannot be applied"),
        ("(assert (ite x p p))", "cannot be applied"),
        ("(assert (= (f 0.5) x))", "cannot be applied"),
        ("(assert (= (f x x) x))", "cannot be applied"),
        ("(assert (= (mod x 2 2) x))", "cannot be applied"),
        ("(assert ((_ divisible 0) x))", "cannot be applied"),
        ("(assert (= (bvadd #b1 #b11) #b1))", "cannot be applied"),
        ("(assert (= ((_ repeat 0) #b1) #b1))", "cannot be applied"),
        ("(define-const k Int 1) (assert (= (k 1) 1))", "cannot be applied"),
        ("(assert (as x Bool))", "has sort Int"),
        ("(assert (let ((f 1)) (= (f 1) 1)))", "is a variable, not a function"),
        ("(assert (let ((y 1) (y 2)) p))", "bound twice"),
        ("(assert (forall () p))", "needs a variable"),
        ("(assert (forall ((y Int)) y))", "a formula as its body"),
        ("(assert (forall ((y Int)) (! (> y 0) :named n)))", "cannot contain a bound variable"),
        ("(assert (! p named))", "expected an attribute"),
        ("(assert (_ fmf.card Int 2))", "from `declare-sort`"),
        ("(define-fun g ((y Int)) Int (g y))", "unknown symbol `g`"),
        ("(define-sort M (T) (Array T T)) (declare-const m (M Int Int))", "wrong number"),
        ("(declare-const a (Array Int))", "wrong number"),
        ("(declare-const s String) (assert (= s s))", "strings"),
        ("(declare-const s (_ FloatingPoint 8 24)) (assert (= s s))", "floating-point"),
        ("(assert p p)", "expected `(assert FORMULA)`"),
        ("(assert (= x 1x))", "neither a number nor a symbol"),
        ("(assert (= x 1.))", "neither a number nor a symbol"),
        ("(assert (= #b12 #b10))", "neither a number nor a symbol"),
        ("(assert (= #xg #x0))", "neither a number nor a symbol"),
        ("(assert (= (div 1.5 2) x))", "cannot be applied"),
        ("(assert (= (mod x 0.5) x))", "cannot be applied"),
        (
            "(declare-datatype A ((a (s Bool)))) (declare-datatype B ((b (t Bool)))) (assert (s (b p)))",
            "cannot be applied",
        ),
        ("(assert (ite p p p p))", "cannot be applied"),
        ("(assert (= (bvsub #b1) #b1))", "cannot be applied"),
        ("(assert (set.member 1 (set.insert (set.singleton 1))))", "cannot be applied"),
        ("(assert (set.member 1 (set.singleton 1 2)))", "cannot be applied"),
        ("(assert (! p :named))", "needs a value"),
        ("(assert (= \"a\" \"a\"))", "strings"),
        ("(assert (lambda ((y Int)) p))", "higher-order"),
        ("(asert p)", "unknown command `asert`"),
        ("((assert) p)", "the name of a command"),
        ("(exit 0)", "does not take these arguments"),
        ("(assert (= x #x))", "neither a number nor a symbol"),
        ("(assert (= x .5))", "unknown symbol"),
        ("(assert (= x -1x))", "unknown symbol"),
        ("(assert (= x (-1 x)))", "unknown symbol"),
        ("(assert (= (_ bv1x 1) #b1))", "unknown symbol"),
        ("(assert (= (_ bv+1 1) #b1))", "unknown symbol"),
        ("(assert (= (to_real x x) 1))", "cannot be applied"),
        ("(assert (= (concat #b1 x) #b1))", "cannot be applied"),
        ("(declare-const s (Set Int Int))", "wrong number"),
        ("(declare-sort P 1) (declare-const s P)", "takes 1 arguments"),
        ("(define-sort M (T) (T Int))", "wrong number"),
        ("(declare-const s (_ BitVec 0))", "at least one bit"),
        ("(declare-const s (_ BitVec +1))", "a numeral"),
        ("(echo \"a)", "string is never closed"),
        ("(assert |p)", "quoted symbol is never closed"),
        (")", "expected `(`"),
    ] {
        assert_fails(read(&format!("{names} {script}")), reason);
    }
}

#[test]
fn patterns_are_sort_checked_and_kept_with_their_quantifier() {
    let with = |pattern| format!("(forall ((x U)) (! (P x) :pattern ({pattern})))");
    let mut writer = Writer::new(SIGNATURE);
    let (plain, marked) = (writer.term("(forall ((x U)) (P (f x)))"), writer.term(&with("(f x)")));
    let pattern = writer.open_term("(x U)", "(f x)").1;
    let attribute = |note: &_| matches!(note, nocert_checker::smtlib::Note::Attribute(.., terms) if *terms == [pattern]);
    assert!(writer.reader.notes.iter().any(attribute) && marked != plain);
}

#[test]
fn an_error_shows_its_place() {
    let expected = "unknown symbol `q`\n --> f.smt2:2:18\n  |\n2 | (assert (and |é| q))\n  |                  ^";
    assert_eq!(read("(declare-const |é| Bool)\n(assert (and |é| q))\n"), Err(expected.into()));
    let spaces = " ".repeat(60);
    assert_fails(
        read(&format!("(assert ; {spaces}\n(not{spaces}q))")),
        &format!("2 | {spaces}q))"),
    );
    assert_fails(read("\n(echo \"a)"), "2 | (echo \"a)\n  |       ^");
}

#[test]
fn strings_comments_and_quoted_symbols_hide_commands() {
    let script =
        "(echo \"a\"\" (assert false) \\\") ; (assert false)\n(set-info :x |)(assert false)(|)
        (assert (! true :weight 3 :flag :pattern (1))) (check-sat)";
    assert_eq!(read(script), Ok(vec![1]));
}

#[test]
fn a_value_from_a_theory_that_is_not_built_is_left_to_the_solver() {
    let script = "(declare-const x Real) (get-value ((let ((y 1)) (/ x x)))) (assert (= y 1))";
    let mut reader = Reader::new(Limits::default());
    reader.next_command(script).unwrap();
    assert!(matches!(reader.next_command(script), Ok(Some((Command::Request(..), _)))));
    assert_fails(reader.next_command(script).map_err(|e| e.message), "unknown symbol `y`");
}

#[test]
fn a_product_with_a_constant_is_a_multiple_on_either_side() {
    let mut writer = crate::notation::Writer::new("(declare-const i Int)");
    assert_eq!(writer.term("(* i 2)"), writer.term("(* 2 i)"));
}

#[test]
fn only_a_datatype_that_is_being_declared_may_leave_out_its_arguments() {
    let tree = "(declare-datatypes (T) ((Tree leaf (node (label T) (left Tree)))))";
    assert!(
        read(&format!("{tree} (declare-const t (Tree Int)) (assert (= (label (left t)) 1))"))
            .is_ok()
    );
    assert!(read(&format!("{tree} (declare-datatypes (T) ((Box (box (inside Tree)))))")).is_err());
}

#[test]
fn levels_that_were_pushed_together_are_popped_one_at_a_time() {
    let script = "(push) (assert false) (push 2) (pop) (pop) (check-sat) (pop) (check-sat)";
    assert_eq!(read(script), Ok(vec![1, 0]));
    assert_fails(read(&format!("{script} (pop)")), "not that many levels");
}

#[test]
fn no_list_of_bindings_has_a_name_twice() {
    for bindings in ["(p true) (p false)", "(p true) (q true) (p false)"] {
        assert_fails(read(&format!("(assert (let ({bindings}) p))")), "bound twice");
    }
}

#[test]
fn a_symbol_goes_on_past_a_hash_that_begins_no_constant() {
    assert_eq!(read("(declare-const a#xg Bool) (assert a#xg) (check-sat)"), Ok(vec![1]));
}
