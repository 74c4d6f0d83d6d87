//! A name means what a person takes it for, or the problem is refused.

use nocert_certs::Term;
use nocert_checker::smtlib::{Command, Reader};
use nocert_checker::{ErrorKind, Limits, theory};

use crate::notation::{Writer, assert_fails};
use crate::reader::{assert_true, read};

const MODES: [[&str; 2]; 5] = [
    ["RNE", "roundNearestTiesToEven"],
    ["RNA", "roundNearestTiesToAway"],
    ["RTP", "roundTowardPositive"],
    ["RTN", "roundTowardNegative"],
    ["RTZ", "roundTowardZero"],
];

#[test]
fn either_name_of_a_rounding_mode_is_its_constructor() {
    for [short, long] in MODES {
        for name in [short, long] {
            let matched = format!("(match m (({name} true) (other false)))");
            let agree = format!("(= (= m {short}) {matched} ((_ is {name}) m))");
            assert_true("", &format!("(forall ((m RoundingMode)) {agree})"));
        }
    }
    let cases: String = MODES.iter().map(|[short, long]| format!("({long} {short})")).collect();
    assert_true("", &format!("(forall ((m RoundingMode)) (= m (match m ({cases}))))"));
}

const PATTERNS: &str = "(declare-datatype Light ((red) (green)))
    (declare-datatype Option (par (T) ((none) (some (value T)))))";

#[test]
fn a_constructor_of_another_sort_does_not_match_everything() {
    for name in ["none", "some", "RNE", "roundTowardZero", "true", "|false|"] {
        let script = format!("{PATTERNS} (assert (match red (({name} true) (green false))))");
        assert_fails(read(&script), "is no constructor of Light");
    }
    let popped = "(push) (declare-datatype Old ((old))) (pop)";
    assert_true(&format!("{PATTERNS} {popped}"), "(match red ((green false) (old (= old red))))");
}

#[test]
fn a_value_in_the_place_of_a_field_does_not_match_everything() {
    for (held, name) in [
        ("green", "red"),
        ("false", "true"),
        ("true", "false"),
        ("RNE", "RTZ"),
        ("RNE", "roundTowardZero"),
        ("(some 1)", "none"),
    ] {
        let matched = format!("(match (some {held}) (((some {name}) true) (other false)))");
        assert_fails(read(&format!("{PATTERNS} (assert {matched})")), "patterns do not nest");
    }
    // No value of the field has these names, so nobody reads them as one.
    assert_true(
        PATTERNS,
        "(match (some 1) (((some red) (= red 1)) (none false)))
         (match (some 1) (((some true) (= true 1)) (none false)))
         (match (some (some 1)) (((some some) (= (value some) 1)) (none false)))",
    );
}

#[test]
fn as_takes_the_built_in_meaning_unless_one_of_the_script_has_that_sort() {
    let constant = "(= (select ((as const (Array Int Int)) 1) 0) 1)";
    let others = "(define-fun const ((x Int)) Int 5) (define-fun const ((x Int)) Bool true)";
    assert_true("(define-fun const ((x Int)) Int 5)", &format!("{constant} (= (const 1) 5)"));
    assert_true(others, &format!("{constant} ((as const Bool) 1) (= ((as const Real) 1) 5.0)"));
    let own = "(define-fun const ((x Real)) (Array Int Int) ((as const (Array Int Int)) 7))";
    assert_true(own, &format!("(not {constant})"));
    assert_true(&format!("{others} {own}"), &format!("(not {constant})"));
    assert_true("(define-const set.empty Int 0)", "(set.is_empty (as set.empty (Set Int)))");
    assert_true("(define-const RNE Bool true)", "(distinct (as RNE RoundingMode) RTZ) RNE");
}

#[test]
fn only_a_listed_sort_may_be_declared_without_support() {
    let kind = |sort: &str, used: &str| {
        let script = format!("(declare-const s {sort}) (assert (= {used} {used})) (check-sat)");
        Reader::new(Limits::default()).next_query(&script).err().map(|error| error.kind)
    };
    for sort in [
        "String",
        "RegLan",
        "(Seq Int)",
        "Float16",
        "Float32",
        "Float64",
        "Float128",
        "(_ FloatingPoint 8 24)",
        "(Tuple Int Bool)",
        "Tuple",
        "UnitTuple",
        "(Relation Int)",
        "(_ FiniteField 52435875175126190479447740508185965837690552500527637822603658699938581184513)",
        "(-> Int Int)",
    ] {
        assert_eq!(kind(sort, "0"), None, "{sort}");
        assert_eq!(kind(sort, "s"), Some(ErrorKind::Unsupported), "{sort}");
    }
    for sort in [
        "Floatt",
        "Float",
        "Float33",
        "Strings",
        "Tuple2",
        "str.x",
        "sin",
        "lambda",
        "Seq",
        "(Seq Int Int)",
        "(Seq Itn)",
        "(String Int)",
        "(_ String 1)",
        "FloatingPoint",
        "(_ FloatingPoint 8)",
        "(_ FloatingPoint e s)",
        "(_ Int 1)",
        "(BitVec Int)",
        "(_ BitVec 1 1)",
    ] {
        assert_eq!(kind(sort, "0"), Some(ErrorKind::Invalid), "{sort}");
    }
}

#[test]
fn terms_that_are_read_apart_from_the_script_name_nothing_in_it() {
    let script = "(get-value ((! 1 :named n) n)) (eval (! 2 :named m)) (assert (= n m))";
    let mut reader = Reader::new(Limits::default());
    let Ok(Some((Command::Request(_, list), _))) = reader.next_command(script) else { panic!() };
    let terms = reader.read_terms(script, list[0], |_, _| None).unwrap();
    assert_eq!(terms[0].0, terms[1].0);
    let terms = reader.read_terms("((! 2 :named m) m)", Default::default(), |_, _| None).unwrap();
    assert_eq!(terms[0].0, terms[1].0);
    assert_eq!(reader.next_query(script).unwrap_err().message, "unknown symbol `m`");
}

#[test]
fn an_operator_is_spelled_as_it_was_read() {
    let mut writer = Writer::new(
        "(declare-const p Bool) (declare-const i Int) (declare-const r Real)
         (declare-const w (_ BitVec 4)) (declare-const a (Array Int Int))
         (declare-const s (Set Int)) (declare-const b (Bag Int))",
    );
    for (names, args) in [
        ("and =", "p (< i 0)"),
        ("ite", "p i 0"),
        ("distinct", "i 0 1"),
        ("+ * div mod <=", "i i"),
        ("*", "2 i"),
        ("/", "r r"),
        ("to_real set.singleton", "i"),
        ("to_int", "r"),
        ("concat bvand bvor bvxor bvadd bvsub bvmul bvudiv bvurem bvshl bvlshr bvashr", "w w"),
        ("bvult", "w w"),
        ("bvnot ubv_to_int", "w"),
        ("select", "a i"),
        ("store", "a i i"),
        ("set.union set.inter set.minus", "s s"),
        ("set.member", "i s"),
        ("set.card", "s"),
        ("bag", "i i"),
        ("bag.union_max bag.inter_min bag.union_disjoint", "b b"),
        ("bag.difference_subtract bag.difference_remove", "b b"),
        ("bag.count", "i b"),
        ("bag.card bag.setof", "b"),
    ] {
        for name in names.split(' ') {
            let term: Term = writer.term(&format!("({name} {args})"));
            assert_eq!(theory::spelling(writer.terms(), term), Some(name));
        }
    }
}
