//! Dialogues of each kind that has shown a fault. Each must pass the oracle for every client.

use nocert::harness::{Client, Flags};
use nocert::{Finding, Minimal};

use crate::expression::parse;
use crate::oracle::Case;

#[track_caller]
fn assert_answers(script: &str, expected: &str) {
    for client in [Client::File, Client::Pipe, Client::Z3] {
        assert_answers_with(Flags { client, ..Flags::default() }, script, expected);
    }
}

#[track_caller]
fn assert_answers_with(flags: Flags, script: &str, expected: &str) {
    let case = Case { flags, is_decidable: false, commands: parse(script).unwrap() };
    match case.judge() {
        Ok(run) => {
            let answers = Vec::from_iter(run.findings.iter().map(Finding::answer));
            assert_eq!(answers.join(" "), expected, "{flags:?}");
        }
        Err(fault) => panic!("{}\n{case}{}", fault.kind, fault.details),
    }
}

#[test]
fn a_solved_constant_comes_back_beside_words() {
    let script = "(declare-const m Int) (declare-const n Int) (declare-const w (_ BitVec 4))
        (assert (= (- m n) 3)) (assert (bvugt w #x2)) (check-sat) (push 1) (check-sat)";
    assert_answers(script, "sat sat");
}

#[test]
fn a_negated_equivalence_is_an_argument_beside_a_quantifier() {
    let script = "(declare-fun h (Bool) Int) (declare-const p Bool) (declare-const n Int)
        (assert (< (h (xor p (< n 0))) (h (distinct n 4)))) (assert (forall ((k Int)) (< (* 0 k) n)))
        (check-sat)";
    assert_answers(script, "sat");
}

#[test]
fn a_count_of_a_lemma_comes_up_in_an_instance() {
    let script = "(declare-const a (Bag Int)) (declare-const b (Bag Int)) (declare-const n Int)
        (assert (exists ((p Bool)) (= a a))) (assert (= a b))
        (assert (<= (bag.card (as bag.empty (Bag Int))) n)) (check-sat-assuming ((bag.member n a)))
        (assert (exists ((k Int)) (distinct (bag.card a) (bag.count n a))))
        (assert (= b (bag.difference_subtract b (as bag.empty (Bag Int))))) (check-sat)";
    assert_answers(script, "sat sat");
}

/// The responses to the requests that follow a query, which must be `sat`.
#[track_caller]
fn assert_values(script: &str, expected: &[&str]) {
    let case =
        Case { flags: Flags::default(), is_decidable: false, commands: parse(script).unwrap() };
    let responses = case.judge().unwrap().responses;
    let values = responses.iter().skip_while(|&response| response != "sat").skip(1);
    let value = |response: &String| parse(response).unwrap()[0].items()[0].items()[1].to_string();
    assert_eq!(Vec::from_iter(values.map(value)), expected);
}

#[test]
fn a_quantifier_over_numbers_has_a_value() {
    let script = "(declare-fun f (Int) Int) (declare-const p Bool)
        (assert (forall ((k Int)) (= (f k) (* 2 k))))
        (assert (or p (! (exists ((k Int)) (= (f k) 7)) :named odd))) (check-sat)
        (get-assignment) (get-value ((ite (exists ((k Int)) (= (f k) 8)) 1 2)))";
    assert_values(script, &["false", "1"]);
}

#[test]
fn arrays_that_rules_give_can_be_compared() {
    let script = "(declare-const a (Array Int Int)) (declare-const b (Array Int Int))
        (declare-datatype Box ((box (content (Array Int Int)))))
        (assert (forall ((k Int)) (= (select a k) (* 2 k))))
        (assert (forall ((k Int)) (= (select b k) (ite (< k 100) (+ k k) 0)))) (check-sat)
        (get-value ((= a b))) (get-value ((= a (store a 3 6)))) (get-value ((= a (store a 3 7))))
        (get-value ((set.card (set.insert a b (set.singleton (store a 50 100))))))
        (get-value ((select (content (box b)) 4))) (get-value ((box a)))";
    assert_values(script, &["false", "true", "false", "2", "8", "(box a)"]);
}

#[test]
fn a_search_may_stop_while_it_defines_a_tree_of_ites() {
    let script = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
        (declare-const p Bool) (declare-const q Bool)
        (assert (distinct (ite p a (ite q b c)) (ite q a (ite p c b)) c)) (check-sat)";
    for effort in 1..400 {
        let flags = Flags { tuning: "equality.min_inner=1", effort, ..Flags::default() };
        let case = Case { flags, is_decidable: true, commands: parse(script).unwrap() };
        assert_eq!(case.judge().err().map(|fault| fault.kind), None, "{effort}");
    }
}

#[test]
fn an_objective_that_each_model_squares_is_given_up() {
    let script = "(declare-const x Int) (declare-const y Int) (declare-const z Int)
        (maximize (- (* x x) y)) (minimize z) (assert-soft (= (* 2 0) x) :weight 2) (check-sat)";
    for objective in ["(- (* x x) y)", "(* x x)", "(* x x x)", "(* x y z)"] {
        let commands = parse(&script.replace("(- (* x x) y)", objective)).unwrap();
        let case = Case { flags: Flags::default(), is_decidable: false, commands };
        assert_eq!(case.judge().err().map(|fault| fault.kind), None, "{objective}");
    }
}

#[test]
fn a_domain_closure_outlasts_the_opening_of_a_search() {
    let script = "(declare-sort V 0) (declare-const p Bool) (declare-const a V)
        (declare-const votes (Bag Bool)) (declare-const b V)
        (assert (forall ((v V)) (or (= v a) (= v (ite p b a)))))
        (assert (ite p p (> (bag.card votes) 3))) (check-sat)";
    let flags =
        Flags { tuning: "early,search.opening=1", minimal: Minimal::Never, ..Flags::default() };
    let case = Case { flags, is_decidable: true, commands: parse(script).unwrap() };
    assert_eq!(case.judge().err().map(|fault| fault.kind), None);
}
