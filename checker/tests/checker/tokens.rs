//! A file means to the reader what it means to the standard and to the common solvers, or is refused.

use nocert_checker::smtlib::{Reader, quoted};
use nocert_checker::{ErrorKind, Limits};

use crate::notation::assert_fails;
use crate::reader::{assert_true, read};

#[test]
fn a_constant_after_a_symbol_is_a_token_of_its_own() {
    let names = "(define-const w (_ BitVec 4) #x0) (define-const |w#xf| (_ BitVec 8) #x00)
        (define-const |w#b1| (_ BitVec 5) #b00000) (define-const |w#0| Bool true)";
    let facts = "(= (concat w#xf) #x0f) (= (concat w#b1) #b00001) (= (concat #b1#xa#b0) #b110100)
        (= |w#xf| #x00) w#0";
    assert_true(names, facts);
    assert_eq!(["w#b1", "w.b1"].map(quoted), ["|w#b1|", "w.b1"]);
}

#[test]
fn every_symbol_character_of_the_standard_is_taken_and_no_other() {
    for byte in 0..=255u8 {
        let c = char::from(byte);
        let is_symbolic = c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/#".contains(c);
        let script = format!("(declare-const p{c}q Bool) (assert |p{c}q|) (check-sat)");
        assert_eq!(read(&script).is_ok(), is_symbolic, "{c:?}");
    }
}

#[test]
fn a_number_does_not_run_into_other_characters() {
    for word in ["1a", "1.", "1.e2", "1.2.3", "1e3", "1-1", "#b", "#b12", "#xg", "#X1", "#o7", "#"]
    {
        assert_fails(read(&format!("(assert (distinct {word}))")), "neither a number nor a symbol");
    }
}

#[test]
fn text_that_solvers_read_in_different_ways_is_refused() {
    assert_fails(read(r"(declare-const |p\| Bool)"), "after a backslash");
    assert_fails(read("(declare-const |p\0q| Bool)"), "its NUL character");
    for name in ["-1", "-1.5", "-1.", "-.5", "-1/2", "-1-1", "-1x"] {
        let defined = format!("(define-const |{name}| Int 5) (assert (< {name} 0))");
        let bound = format!("(assert (let ((|{name}| 5)) (< {name} 0)))");
        for script in [defined, bound] {
            assert_fails(read(&script), "other solvers read this as a number");
        }
    }
    assert_true("(define-const |-.| Int 5) (define-const -1x Int 5)", "(= -. -1x 5)");
    assert_true("(define-const |-1| Int 5)", "(> |-1| 0) (< -2 0)");
}

#[test]
fn what_goes_beyond_the_standard_has_its_documented_meaning() {
    let names = r"(define-const p Bool true) (define-const |a\b| Bool true)
        (define-const par Bool true) (define-const assert Bool true)";
    let facts = r"|a\b| (p) par assert (= 010 10) (distinct 1) (= (bvsub #x9 #x3 #x2) #x4) (and)
        (not (or)) (= set.empty (as set.empty (Set Bool))) (= bag.empty (bag true 0))";
    assert_true(names, facts);
}

#[test]
fn a_second_logic_needs_a_reset() {
    let own = "(set-logic QF_UF) (define-fun <= ((p Bool) (q Bool)) Bool true)";
    for between in ["", "(reset-assertions)", "(push) (pop)"] {
        assert_fails(read(&format!("{own} {between} (set-logic QF_LIA)")), "already set");
    }
    assert!(read(&format!("{own} (set-logic QF_UF)")).is_ok());
    assert_true(&format!("{own} (reset) (set-logic QF_LIA)"), "(not (<= 2 1))");
}

#[test]
fn the_kind_of_an_error_does_not_depend_on_its_text() {
    let kind = |script| Reader::new(Limits::default()).next_query(script).unwrap_err().kind;
    assert_eq!(kind("(assert (= (str.len 1) 0))"), ErrorKind::Unsupported);
    assert_eq!(kind("(assert |`x` is not supported: nocert does not decide|)"), ErrorKind::Invalid);
}

#[test]
fn a_request_changes_nothing_unless_it_names_a_term() {
    assert_eq!(read("(get-value ((and 1 (let)))) (assert true) (check-sat)"), Ok(vec![1]));
    assert_true("(get-value ((! (< 0 1) :named n)))", "n");
    assert_fails(read("(get-value ((! true :named n) |is not supported:|))"), "unknown symbol");
    assert_fails(read("(get-value ((! true :named n) (str.len 1)))"), "is not supported");
}
