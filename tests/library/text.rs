//! SMT-LIB text among typed calls.

use nocert::typed::{Any, Bool, Datatype, Int, Outcome, Solver, Sort, Uninterpreted};

use crate::{Tried, answers, assert_refused};

#[test]
fn text_and_typed_calls_share_their_names_and_scopes() -> Tried {
    let mut solver = Solver::new();
    let limit = solver.declare_const("the limit", &Sort::int())?;
    let outcomes = solver.read(
        "(set-logic UFLIA) (set-option :produce-models true)\r
         (declare-sort Job 0) (declare-fun |run time| (Job) Int) (declare-const first Job)\r
         (define-fun slow ((?j Job)) Bool (> (|run time| ?j) |the limit|))\r
         (assert (! (slow first) :named late)) (check-sat) (get-model)\r
         (push 2) (declare-const inner Int) (assert false) (check-sat) ; the end\r
         (exit) (check-sat)",
    )?;
    assert_eq!(outcomes, [Outcome::Sat, Outcome::Unsat]);
    let inner = solver.constant::<Int>("inner")?;
    solver.pop()?;
    assert_refused(solver.assert(inner.gt(0)), "not in scope");
    assert_refused(solver.constant::<Int>("inner"), "no function `inner`");
    solver.read("(pop 1)")?;
    assert_refused(solver.pop(), "no scope");

    let (job, time) = (solver.sort::<Uninterpreted>("Job")?, solver.function::<Int>("run time")?);
    assert_eq!(solver.constant::<Int>("the limit")?.to_string(), limit.to_string());
    let slow = solver.parse::<Bool>("(slow ; it is\n first)")?;
    assert_eq!(solver.check()?, Outcome::Sat);
    assert_eq!(solver.model()?.eval(&slow)?.to_string(), "true");
    solver.assert(job.forall(|any| time.apply(&[&any]).le(&limit)))?;
    assert_eq!(solver.check()?, Outcome::Unsat);
    assert_eq!(solver.core()?.names, ["late"]);
    assert_eq!(answers(&solver), ["sat", "unsat", "sat", "unsat"]);
    Ok(())
}

#[test]
fn a_datatype_from_text_has_constructors_and_values() -> Tried {
    let mut solver = Solver::new();
    solver.read(
        "(declare-datatypes ((Tree 0) (Forest 0))
           (((node (label Int) (children Forest))) ((none) (more (first Tree) (others Forest)))))
         (declare-const t Tree) (assert (= (label t) 4))",
    )?;
    let (tree, none) = (solver.constant::<Datatype>("t")?, solver.constructor("Forest", "none")?);
    solver.assert(
        none.test(solver.constructor("Tree", "node")?.field::<Datatype>("children", &tree)),
    )?;
    assert_eq!(solver.check()?, Outcome::Sat);
    assert_eq!(solver.model()?.eval(&tree)?.to_string(), "(node 4 none)");
    Ok(())
}

#[test]
fn a_sort_with_parameters_is_solved_but_has_no_handle() -> Tried {
    let mut solver = Solver::new();
    let outcomes = solver.read(
        "(declare-datatype Box (par (T) ((box (inside T))))) (declare-sort Pair 2)
         (declare-datatype Shelf ((shelf (top (Box Int)))))
         (declare-const s Shelf) (declare-const p (Pair Int Int))
         (assert (= (inside (top s)) 3)) (check-sat)",
    )?;
    assert_eq!(outcomes, [Outcome::Sat]);
    for name in ["s", "p"] {
        assert_refused(solver.constant::<Any>(name), "has a handle");
    }
    assert_refused(solver.constructor("Shelf", "shelf"), "with a handle");
    let inside = solver.parse::<Int>("(inside (top s))")?;
    assert_eq!(solver.model()?.eval(&inside)?.to_i64(), Some(3));
    Ok(())
}

#[test]
fn text_that_is_refused_leaves_the_commands_before_it() -> Tried {
    let mut solver = Solver::new();
    for (text, cause) in [
        ("(declare-const x Int)\n(assert (< x\n y))", "ends at line 3: unknown symbol `y`"),
        ("(declare-const x Bool)", "it is taken"),
        ("(define-fun bvnego ((w (_ BitVec 8))) Bool true)", "it is built in"),
        ("(assert (! true :named ?t1))", "kept for variables"),
        ("(set-option :global-declarations true)", "no global declarations"),
        ("(reset)", "no resets"),
        ("(push 4000000000)", "at most"),
        ("(get-model", "never closed"),
        ("stray", "expected `(`"),
    ] {
        assert_refused(solver.read(text), cause);
    }
    for (text, cause) in [
        ("true) (assert false", "not one term"),
        ("true false", "not one term"),
        ("", "not one term"),
        ("(! true :named t)", "`:named`"),
        ("x", "not of kind Bool"),
        ("(and y)", "unknown symbol `y`"),
    ] {
        assert_refused(solver.parse::<Bool>(text), cause);
    }
    solver.assert(solver.constant::<Int>("x")?.gt(0))?;
    assert_eq!(solver.check()?, Outcome::Sat);
    assert_eq!(answers(&solver), ["sat"]);
    Ok(())
}
