//! A model must be one: sorts with elements, total functions, and one spelling for each value.

use nocert_certs::{Op, Term};
use nocert_checker::terms::INT;
use nocert_checker::{CheckError, Finding};

use crate::notation::{Writer, assert_fails, verify};
use crate::random::Random;

const FUNCTION: &str = "(declare-sort U 0) (declare-const a U) (declare-fun f (U) Int)";

fn with(parts: &str) -> Result<Finding, CheckError> {
    verify(&format!("{FUNCTION} (assert (= (f a) 1))"), &format!("(sat (model {parts}))"))
}

#[test]
fn a_function_is_its_rows_and_then_its_default() {
    assert!(with("(size U 2) (a (@element U 1)) ((f a) ((@element U 1) 1) 0)").is_ok());
    assert!(with("(size U 2) (a (@element U 0)) ((f a) ((@element U 1) 0) 1)").is_ok());
    let wrong = with("(size U 2) (a (@element U 1)) ((f a) ((@element U 1) 0) 1)");
    assert_fails(wrong, "the formula at line 1 is false in the model");
}

#[test]
fn each_sort_has_one_positive_size_and_its_elements_lie_below_it() {
    assert_fails(with("(size U 0) ((f a) 1)"), "is empty");
    assert_fails(with("(size U 1) (size U 2) (a (@element U 1)) ((f a) 1)"), "two sizes");
    assert_fails(with("(size U 1) (a (@element U 1)) ((f a) 1)"), "beyond its sort's size");
    assert_fails(with("(size U 1) (a (@element U 0)) ((f a) ((@element U 1) 0) 1)"), "beyond");
}

#[test]
fn each_declared_symbol_has_one_well_sorted_table() {
    let with = |tables| with(&format!("(size U 2) (a (@element U 0)) {tables}"));
    assert_fails(with(""), "`f` has no table");
    assert_fails(with("((f a) 1) ((f a) 2)"), "repeats another");
    assert_fails(with("((f a) 1.0)"), "wrong sort");
    assert_fails(with("((f a) (0 1) 1)"), "wrong sort");
    assert_fails(with("((f a) ((@element U 0) true) 1)"), "wrong sort");
    assert_fails(with("((f a) (1) 1)"), "wrong number of arguments");
    assert_fails(with("((f a) ((@element U 0) 0) ((@element U 0) 1) 1)"), "two rows have one key");
    assert_fails(with("((f a) (a 1) 1)"), "mentions a declared symbol");
    assert_fails(with("((f a) (ite (= a (@element U 0)) 1 2))"), "mentions a declared symbol");
    assert_fails(with("((f a) ((@outside (@element U 1)) 1) 1)"), "a witness has no value");
    assert_fails(with("((f a) 1) ((+ (f a) 1) 5)"), "not for a function that a model interprets");
}

#[test]
fn a_selector_is_free_only_on_other_constructors() {
    let list = "(declare-datatype L (par (T) ((nil) (cons (head T) (tail (L T))))))";
    let with = |formula: &str, tables: &str| {
        verify(&format!("{list} (assert {formula})"), &format!("(sat (model {tables}))"))
    };
    let (on_nil, on_cons) = ("(head (as nil (L Int)))", "(head (cons 1 (as nil (L Int))))");
    let table = format!("({on_nil} 7)");
    assert!(with(&format!("(= {on_nil} 7)"), &table).is_ok());
    assert_fails(with(&format!("(= {on_cons} 7)"), &table), "is false");
    assert_fails(with(&format!("(= {on_nil} 7)"), ""), "cannot be evaluated");
    assert_fails(with("(= (head (as nil (L Real))) 7)", &table), "cannot be evaluated");
}

#[test]
fn division_by_zero_is_three_functions_of_the_dividend() {
    let problem = "(assert (and (= (div 1 0) 2) (= (div 2 0) 3) (= (mod 1 0) 4) (= (/ 1 0) 0.5)))";
    let tables = "((div 1 0) (1 2) 3) ((mod 1 0) 4)";
    assert!(verify(problem, &format!("(sat (model {tables} ((/ 1 0) 0.5)))")).is_ok());
    assert_fails(verify(problem, &format!("(sat (model {tables}))")), "cannot be evaluated");
}

/// Whether the values of `x` and `y` in a model with `|U| = 2` are one, to `=` and to a table.
fn are_one(sort: &str, x: &str, y: &str) -> bool {
    let problem = format!(
        "(declare-sort U 0) (declare-const x {sort}) (declare-const y {sort})
         (declare-fun f ({sort}) Bool)"
    );
    let claim =
        |rows: &str| format!("(sat (model (size U 2) (x {x}) (y {y}) ((f x) {rows} true)))");
    let holds = |formula| verify(&format!("{problem} (assert {formula})"), &claim("")).is_ok();
    let one = holds("(= x y)");
    assert_eq!(holds("(distinct x y)"), !one);
    assert_eq!(verify(&problem, &claim(&format!("({x} true) ({y} false)"))).is_err(), one);
    one
}

#[test]
fn two_spellings_of_an_array_are_one_value() {
    let array = |index: &str, default: &str, stores: &[(&str, &str)]| {
        let constant = format!("((as const (Array {index} Int)) {default})");
        stores.iter().fold(constant, |array, (at, held)| format!("(store {array} {at} {held})"))
    };
    let (e0, e1) = ("(@element U 0)", "(@element U 1)");
    for (index, x, y, one) in [
        ("Int", array("Int", "0", &[("1", "0")]), array("Int", "0", &[]), true),
        ("Int", array("Int", "0", &[("1", "5"), ("1", "0")]), array("Int", "0", &[]), true),
        ("Int", array("Int", "0", &[("0", "1"), ("1", "1")]), array("Int", "1", &[]), false),
        ("U", array("U", "0", &[(e0, "1"), (e1, "1")]), array("U", "1", &[]), true),
        ("U", array("U", "0", &[(e0, "1")]), array("U", "1", &[(e1, "0")]), true),
        ("U", array("U", "0", &[(e0, "1")]), array("U", "1", &[(e0, "0")]), false),
        ("U", array("U", "7", &[(e0, "1"), (e1, "2")]), array("U", "2", &[(e0, "1")]), true),
        ("Bool", array("Bool", "0", &[("true", "1")]), array("Bool", "1", &[("false", "0")]), true),
    ] {
        assert_eq!(are_one(&format!("(Array {index} Int)"), &x, &y), one, "{x} {y}");
    }
    let stores: Vec<(String, String)> =
        (0..40).map(|n| (n.to_string(), (n % 3).to_string())).collect();
    let mut stores: Vec<(&str, &str)> = stores.iter().map(|(i, v)| (&i[..], &v[..])).collect();
    let forward = array("Int", "0", &stores);
    stores.reverse();
    assert!(are_one("(Array Int Int)", &forward, &array("Int", "0", &stores)));
}

#[test]
fn an_array_is_one_value_however_much_of_its_index_sort_is_stored() {
    let sort = "(Array (_ BitVec 3) Bool)";
    let array = |default: bool, indices: std::ops::Range<u32>| {
        let store = |array, at| format!("(store {array} (_ bv{at} 3) {})", !default);
        indices.fold(format!("((as const {sort}) {default})"), store)
    };
    let same = (0..=8).map(|n| format!("(= {} {})", array(false, 0..n), array(true, n..8)));
    let all = format!("(assert (and {}))", same.collect::<String>());
    assert!(verify(&all, "(sat (model))").is_ok());
}

/// The array's history is random, and spends time on both sides of each majority.
#[test]
fn an_array_is_one_value_whatever_was_stored_in_it_before() {
    let mut random = Random(1);
    for (width, elements) in [(1, 2), (2, 2), (3, 2), (3, 3), (4, 4)] {
        let constant = |held| format!("((as const (Array (_ BitVec {width}) Int)) {held})");
        let store = |array, (at, held): (usize, &usize)| {
            format!("(store {array} (_ bv{at} {width}) {held})")
        };
        let (mut held, mut facts) = (vec![0; 1 << width], String::new());
        for step in 0..120 {
            let (at, favourite) = (random.below(held.len()), step / 30 % elements);
            held[at] = if step % 30 < 15 { random.below(elements) } else { favourite };
            let afresh = held.iter().enumerate().fold(constant(held[at]), store);
            facts +=
                &format!("(let ((a {})) (and (= a {afresh}) ", store("a".into(), (at, &held[at])));
        }
        let problem = format!("(assert (let ((a {})) {facts}{}))", constant(0), "))".repeat(120));
        assert_eq!(verify(&problem, "(sat (model))").map(drop), Ok(()), "{width} {elements}");
    }
}

/// Among this many, some values and some terms share the 32 bits of hash that their tables keep.
#[test]
fn equal_hashes_do_not_make_things_equal() {
    let (mut random, mut writer) = (Random(1), Writer::new(""));
    let numerals: String = (0..200_000).map(|_| format!("{} ", random.next() >> 2)).collect();
    assert!(verify(&format!("(assert (distinct {numerals}))"), "(sat (model))").is_ok());
    let terms = writer.terms();
    let leaves: Vec<Term> = (0..1000).map(|n| terms.number(n, INT)).collect();
    for _ in 0..200_000 {
        let args = [(); 4].map(|()| random.pick(&leaves));
        let sum = terms.build(Op::Add, &args, INT);
        assert_eq!(terms.args(sum), args);
    }
}

#[test]
fn two_spellings_of_a_set_multiset_or_number_are_one_value() {
    let no_bag = "(as bag.empty (Bag Int))";
    assert!(are_one(
        "(Set Int)",
        "(set.insert 1 2 1 (set.singleton 3))",
        "(set.insert 3 2 (set.singleton 1))"
    ));
    assert!(are_one(
        "(Set Int)",
        "(set.minus (set.singleton 1) (set.singleton 1))",
        "(as set.empty (Set Int))"
    ));
    assert!(are_one("(Bag Int)", "(bag 1 0)", no_bag));
    assert!(are_one("(Bag Int)", "(bag 1 (- 2))", no_bag));
    assert!(are_one("(Bag Int)", "(bag.difference_subtract (bag 1 2) (bag 1 3))", no_bag));
    assert!(are_one("(Bag Int)", "(bag.union_disjoint (bag 1 1) (bag 1 1))", "(bag 1 2)"));
    assert!(!are_one("(Bag Int)", "(bag 1 1)", "(bag 1 2)"));
    assert!(are_one("Real", "0.50", "(/ 2 4)"));
}

#[test]
fn a_quantifier_ranges_over_every_value_of_a_finite_sort() {
    let sorts = "(declare-sort U 0) (declare-datatype O ((none) (some (it U) (flag Bool))))";
    for (sort, size) in [
        ("Bool", 2),
        ("U", 2),
        ("O", 5),
        ("(_ BitVec 2)", 4),
        ("(Set U)", 4),
        ("(Array Bool U)", 4),
        ("(Array Int (Array U Unit))", 1),
    ] {
        let holds = |count: usize| {
            let names: Vec<String> = (0..count).map(|n| format!("v{n}")).collect();
            let bound: String = names.iter().map(|name| format!("({name} {sort})")).collect();
            let formula = format!("(exists ({bound}) (distinct {}))", names.join(" "));
            let problem = format!("{sorts} (declare-datatype Unit ((unit))) (assert {formula})");
            verify(&problem, "(sat (model (size U 2)))")
        };
        assert!(holds(size).is_ok(), "{sort}");
        assert_fails(holds(size + 1), "is false");
    }
}

#[test]
fn a_quantifier_over_an_infinite_sort_has_no_value() {
    let with = |formula: &str| verify(&format!("(assert {formula})"), "(sat (model))");
    let open = "(forall ((n Int)) (< n 1))";
    for formula in
        ["Q", "(not Q)", "(and true Q (< 0 1))", "(ite Q (< 0 1) (< 0 2))", "(= Q (< 0 1))"]
    {
        assert_fails(with(&formula.replace('Q', open)), "cannot be evaluated");
    }
    for formula in ["(forall ((b Bool)) (or b Q))", "(exists ((b Bool)) (and b Q))"] {
        assert_fails(with(&formula.replace('Q', open)), "cannot be evaluated");
    }
    for formula in ["(or Q (< 0 1))", "(ite (< 0 1) (< 0 2) Q)", "(forall ((n Int)) (< 0 1))"] {
        assert!(with(&formula.replace('Q', open)).is_ok(), "{formula}");
    }
}

#[test]
fn a_closed_quantifier_does_not_depend_on_the_variables_around_it() {
    let closed = "(define-const closed Bool (forall ((p Bool)) (exists ((q Bool)) (xor p q))))";
    let problem = format!("{closed} (assert (forall ((r Bool)) (or r closed)))");
    assert!(verify(&problem, "(sat (model))").is_ok());
}

#[test]
fn a_function_of_an_unknown_argument_is_known_only_if_it_has_no_rows() {
    let problem = "(declare-fun f (Int) Bool) (assert (forall ((n Int)) (f n)))";
    assert!(verify(problem, "(sat (model ((f 0) true)))").is_ok());
    assert_fails(verify(problem, "(sat (model ((f 0) false)))"), "is false");
    assert_fails(verify(problem, "(sat (model ((f 0) (7 false) true)))"), "cannot be evaluated");
}

#[test]
fn tuples_are_skipped_only_where_the_body_is_settled() {
    let with = |formula: &str| {
        let problem =
            format!("(declare-sort U 0) (declare-fun q (Bool Bool) Bool) (assert {formula})");
        verify(&problem, "(sat (model (size U 999) ((q true true) (true true false) true)))")
    };
    assert!(
        with("(forall ((b Bool) (x U) (y U) (z U)) (or (q b false) (distinct x y z)))").is_ok()
    );
    assert_fails(with("(forall ((n Int) (b Bool)) (and b (< n 0)))"), "is false");
    // Only the last tuple falsifies these.
    assert_fails(with("(forall ((a Bool) (b Bool)) (q a b))"), "is false");
    assert_fails(with("(forall ((a Bool)) (or (not a) (forall ((b Bool)) (q a b))))"), "is false");
}

#[test]
fn a_bound_on_a_size_is_read_off_the_model() {
    let with = |formula: &str, size: u32| {
        let problem = format!("(declare-sort U 0) (assert {formula})");
        verify(&problem, &format!("(sat (model (size U {size})))")).is_ok()
    };
    assert_eq!([1, 2, 3].map(|size| with("(_ fmf.card U 2)", size)), [true, true, false]);
    assert_eq!([2, 3].map(|size| with("(not (_ fmf.card U 2))", size)), [false, true]);
    assert!(!with("(_ fmf.card U 0)", 1));
}
