//! Deep input needs no deep stack, and input past a limit is refused.

use nocert_checker::smtlib::Reader;
use nocert_checker::{CheckError, Limits, check};

use crate::notation::{SIGNATURE, assert_fails, certificate, verify};
use crate::reader::read;

/// Far more than the stack of a test's thread would hold, if anything recursed.
const DEEP: usize = 30_000;

fn nest(open: &str, inner: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inner + &close.repeat(depth)
}

#[test]
fn deep_terms_are_read_and_evaluated() {
    let array = "((as const (Array Int Int)) 0)";
    let list = "(declare-datatype L ((nil) (cons (tail L))))";
    for formula in [
        format!(
            "(let ((n 0)) {})",
            nest("(let ((n (+ n (ite (< 0 1) 1 0)))) ", "(> n 9)", ")", DEEP)
        ),
        format!("(= (select {} 1) 2)", nest("(store ", array, " 1 2)", DEEP)),
        format!("(distinct nil {})", nest("(cons ", "nil", ")", DEEP)),
        nest("(not (! (not ", "true", ") :flag))", DEEP),
        format!("(forall ((p Bool)) {})", nest("(= p ", "true", ")", DEEP)),
    ] {
        assert!(verify(&format!("{list} (assert {formula})"), "(sat (model))").is_ok());
    }
    assert_fails(read(&"(".repeat(DEEP)), "never closed");
    assert_fails(read(&format!("(assert {})", nest("(", "", ")", DEEP))), "expected a symbol");
}

#[test]
fn deep_quantifiers_are_evaluated_and_instantiated() {
    let holds = |formula: String| verify(&format!("(assert {formula})"), "(sat (model))");
    let level = "(forall ((q Bool)) (exists ((p Bool)) (and (= p q) ";
    assert!(holds(nest(level, "(= p q)", ")))", DEEP)).is_ok());
    assert_fails(holds(nest(level, "(xor p q)", ")))", DEEP)), "is false");
    let names: Vec<String> = (0..2000).map(|n| format!("p{n}")).collect();
    let prefix: String =
        names.iter().map(|p| format!("(exists (({p} Bool)) (and (not {p}) ")).collect();
    assert!(holds(format!("{prefix}(not (or {})){}", names.join(" "), "))".repeat(2000))).is_ok());
    let deep = nest("(forall ((p Bool)) ", "p", ")", DEEP);
    let steps =
        format!("(premise 0 {deep}) (instance {deep} {}) (chain () 1)", "false ".repeat(DEEP));
    assert!(verify(&format!("(assert {deep})"), &format!("(unsat {steps})")).is_ok());
}

#[test]
fn a_sort_may_be_wide_but_nests_and_doubles_only_so_far() {
    let wide = |n| format!("(declare-sort R {n}) (declare-const r (Set (R {})))", "Int ".repeat(n));
    assert!(read(&wide(4094)).is_ok());
    assert_fails(read(&wide(4095)), "more than 4096 symbols");
    let wrap = |n| format!("(define-sort S{} () (Box S{n}))", n + 1);
    let wrapped = |n| {
        format!("(declare-sort Box 1) (declare-sort S0 0) {}", String::from_iter((0..n).map(wrap)))
    };
    assert!(read(&wrapped(249)).is_ok());
    assert_fails(read(&wrapped(250)), "250 levels");
    assert_fails(
        read(&format!("(declare-const s {})", nest("(Set ", "Int", ")", DEEP))),
        "nest more",
    );
    let doubled = format!(
        "(define-sort D (T) (Array T T)) (declare-const s {})",
        nest("(D ", "Int", ")", 60)
    );
    assert_fails(read(&doubled), "more than 4096 symbols");
    let link = |n| format!("(declare-datatype D{} ((c{n} (s{n} D{n}))))", n + 1);
    let chain: String = (0..300).map(link).collect();
    assert_fails(read(&format!("(declare-sort D0 0) {chain}")), "nest more than 250");
}

#[test]
fn sorts_cannot_multiply_without_bound() {
    let level = |n| {
        let fields = format!("(l{n} (D{n} (L T))) (r{n} (D{n} (R T)))");
        format!("(declare-datatype D{} (par (T) ((c{n} {fields}))))", n + 1)
    };
    let tree = |depth| {
        let levels: String = (0..depth).map(level).collect();
        format!("(declare-sort L 1) (declare-sort R 1) (declare-sort D0 1) {levels}")
    };
    assert_fails(read(&tree(12)), "more than 4096 others");
    let instances =
        (1..999).map(|width| format!("(declare-const x{width} (D9 (_ BitVec {width})))"));
    assert_fails(read(&(tree(9) + &instances.collect::<String>())), "too many sorts");
}

fn small() -> Limits {
    let mut limits = Limits::default();
    (limits.max_nesting, limits.max_digits, limits.max_width, limits.max_work) = (50, 5, 8, 1);
    limits
}

fn read_small(script: &str) -> Result<(), String> {
    Reader::new(small()).next_query(script).map(drop).map_err(|error| error.message)
}

#[test]
fn each_limit_names_its_flag() {
    for (within, past, flag) in [
        (nest("(not ", "true", ")", 49), nest("(not ", "true", ")", 50), "--max-nesting"),
        ("(< 0 12345)".into(), "(< 0 123456)".into(), "--max-digits"),
        ("(= #x00 #x00)".into(), "(= #x000 #x000)".into(), "--max-width"),
        (
            "(distinct ((_ repeat 8) #b1))".into(),
            "(distinct ((_ repeat 9) #b1))".into(),
            "--max-width",
        ),
    ] {
        assert_eq!(read_small(&format!("(assert {within})")), Ok(()));
        assert_fails(read_small(&format!("(assert {past})")), flag);
    }
}

#[test]
fn a_width_beyond_32_bits_is_refused_under_any_limit() {
    let mut limits = Limits::default();
    limits.max_width = u32::MAX;
    let read = |script| Reader::new(limits).next_query(script).map_err(|error| error.message);
    assert!(read("(declare-const x (_ BitVec 4294967294))").is_ok());
    assert_fails(read("(assert (distinct (_ bv0 4294967296)))"), "--max-width");
}

#[test]
fn a_short_script_cannot_expand_without_bound() {
    let twice = |n| format!("(define-fun f{} ((x Int)) Int (f{n} (f{n} x)))", n + 1);
    let doubling =
        |count| format!("(declare-fun f0 (Int) Int) {}", (0..count).map(twice).collect::<String>());
    assert_fails(read_small(&doubling(40)), "--max-work");
    let uses: String = (0..100).map(|n| format!("(assert (= (f10 {n}) 0))")).collect();
    assert_eq!(read_small(&doubling(10)), Ok(()));
    assert_fails(read_small(&(doubling(10) + &uses)), "--max-work");
    let squares =
        format!("(assert (let ((n 99999)) {}))", nest("(let ((n (* n n))) ", "true", ")", 40));
    assert_fails(read_small(&squares), "--max-work");
}

#[test]
fn a_short_certificate_cannot_cost_without_bound() {
    let wide = format!("(distinct {})", (0..2000).map(|n| format!("{n} ")).collect::<String>());
    let tuples = "(forall ((a U) (b U) (c U)) (or (= a b) (= b c) (distinct a c b) (= a c)))";
    let sorts = "(declare-sort U 0)";
    for (problem, claim) in [
        (SIGNATURE.into(), "(unsat (listed a 4294967295))".into()),
        (SIGNATURE.into(), format!("(unsat (some-equal {wide}))")),
        (format!("{sorts} (assert {tuples})"), "(sat (model (size U 1000)))".into()),
        (format!("{sorts} (assert {tuples})"), "(sat (model (size U 4294967295)))".into()),
        (
            format!("{sorts} (assert (exists ((s (Set U)) (t (Set U))) (= s t)))"),
            "(sat (model (size U 40)))".to_string(),
        ),
    ] as [(String, String); 5]
    {
        let problem = problem + " (check-sat)";
        let outcome = check(&problem, &certificate(&problem, &[&claim]), small());
        assert_eq!(outcome, Err(CheckError::OverLimit { query: 1 }));
    }
}

/// Whether the claims about the queries take more than a million steps to check.
fn is_over_limit(problem: &str, claims: &[&str]) -> bool {
    let mut limits = Limits::default();
    limits.max_work = 1;
    match check(problem, &certificate(problem, claims), limits) {
        Err(error) if error.to_string().contains("--max-work") => true,
        outcome => outcome.map(|_| false).unwrap(),
    }
}

#[test]
fn large_numbers_wide_words_and_new_values_count_as_work() {
    let numeral = |digits| format!("(< 0 {})", "9".repeat(digits));
    let power = |count| format!("(< 0 {})", nest("(* 99999 ", "(ite (< 0 1) 1 0)", ")", count));
    let word = |op: &str, count| {
        let result = nest(&format!("({op} w "), "w", ")", count);
        format!("(let ((w (_ bv0 1000000))) (= w {result}))")
    };
    let stores = |count| {
        let entries: String = (0..count).map(|n| format!(" {n} 1)")).collect();
        let array = "(store ".repeat(count) + "((as const (Array Int Int)) 0)" + &entries;
        format!("(= (select {array} 0) 1)")
    };
    for (within, past) in [
        (numeral(3000), numeral(30_000)),
        (power(100), power(1500)),
        (word("bvadd", 2), word("bvadd", 8)),
        (word("bvand", 1), word("bvmul", 1)),
        (stores(500), stores(5000)),
    ] {
        let is_over =
            |formula| is_over_limit(&format!("(assert {formula}) (check-sat)"), &["(sat (model))"]);
        assert_eq!([is_over(&within), is_over(&past)], [false, true], "{within:.60}");
    }
}

#[test]
fn each_use_of_a_long_clause_counts_as_work() {
    let names: Vec<String> = (0..1000).map(|n| format!("p{n}")).collect();
    let declarations: String = names.iter().map(|p| format!("(declare-const {p} Bool)")).collect();
    let all = format!("(and {})", names.join(" "));
    let problem = format!("{declarations} (assert false) (check-sat)");
    let literals: String = names.iter().map(|p| format!("(not {p}) ")).collect();
    let is_over = |uses| {
        let chain = format!("(chain ({literals}) {} 1)", "0 ".repeat(uses));
        let claim = format!("(unsat (conjunction {all}) (premise 0 false) {chain} (chain () 1))");
        is_over_limit(&problem, &[&claim])
    };
    assert_eq!([is_over(100), is_over(20_000)], [false, true]);
}

#[test]
fn the_terms_of_one_entry_earn_the_next_no_work() {
    let problem = format!("{SIGNATURE} (assert false) (check-sat) (check-sat)");
    let listed = |size| format!("(unsat (listed a {size}) (premise 0 false))");
    assert!(!is_over_limit(&problem, &[&listed(5000), &listed(5000)]));
    assert!(is_over_limit(&problem, &[&listed(5000), &listed(9000)]));
}

#[test]
fn filling_a_finite_array_costs_work_in_step_with_the_stores() {
    let mut limits = Limits::default();
    limits.max_work = 2;
    let stores: String = (0..1024).map(|n| format!(" (_ bv{n} 10) {})", n % 100 + 1)).collect();
    let array = "(store ".repeat(1024) + "((as const (Array (_ BitVec 10) Int)) 0)" + &stores;
    let problem = format!("(assert (= (select {array} (_ bv7 10)) 8)) (check-sat)");
    assert_eq!(check(&problem, &certificate(&problem, &["(sat (model))"]), limits).err(), None);
}

#[test]
fn input_that_is_merely_long_needs_no_allowance() {
    let mut limits = Limits::default();
    limits.max_work = 0;
    let names: String =
        (0..500).map(|n| format!("(declare-const p{n} Bool) (assert p{n})")).collect();
    let steps: String =
        (0..500).map(|n| format!("(premise {n} p{n}) (chain (p{n}) {}) ", 2 * n)).collect();
    let problem = names + "(assert false) (check-sat)";
    let claim = format!("(unsat {steps} (premise 500 false))");
    assert!(check(&problem, &certificate(&problem, &[&claim]), limits).is_ok());
}

#[test]
fn no_work_is_allowed_after_the_deadline() {
    let (problem, now) = ("(assert (< 0 1)) (check-sat)", std::time::Instant::now());
    let until = |deadline| {
        let mut limits = Limits::default();
        limits.deadline = Some(deadline);
        check(problem, &certificate(problem, &["(sat (model))"]), limits)
    };
    assert_fails(until(now), "the work limit is reached");
    assert!(until(now + std::time::Duration::from_secs(3600)).is_ok());
}
