//! The text grows in step with the number of nodes, and nothing recurses on the depth of a term.

use nocert::typed::{Bool, Definition, Int, Outcome, Solver, Sort, Term};

use crate::{Tried, answers};

/// A formula that is equivalent to `start`, and exponentially long as a tree.
fn doubled(start: Term<Bool>, p: &Term<Bool>, times: usize) -> Term<Bool> {
    (0..times).fold(start, |formula, _| (&formula & p) | (&formula & !p))
}

#[test]
fn shared_subterms_are_written_once() -> Tried {
    let mut solver = Solver::new();
    let [p, q] = ["p", "q"].map(|name| solver.declare_const(name, &Sort::bool()).unwrap());
    let closed = doubled(q.clone(), &p, 200);
    assert!(closed.to_string().len() < 20_000);
    assert_eq!(solver.check_assuming([!&q])?, Outcome::Sat);
    assert!(!solver.model()?.eval(&closed)?.is_true());

    // One term is under two quantifiers at each of many levels.
    let bools = Sort::bool();
    let open = bools.forall(|x| {
        let under_two = |inner: Term<Bool>, _| {
            bools.forall(|y| doubled(&inner | &y, &y, 3)) & bools.exists(|z| &inner & z)
        };
        (0..4).fold(doubled(&x | &closed, &p, 200), under_two)
    });
    assert!(!solver.model()?.eval(&open)?.is_true());
    solver.assert(&open)?;
    assert!(solver.text().len() < 50_000, "{}", solver.text().len());
    assert_eq!(solver.check_assuming([!&q])?, Outcome::Unsat);
    assert_eq!(answers(&solver), ["sat", "unsat"]);
    Ok(())
}

#[test]
fn a_shared_subterm_is_named_where_its_variables_are_bound() {
    let ints = Sort::int();
    let formula = ints.forall(|x| {
        ints.forall(|y| {
            let large: Term<Int> = std::iter::repeat_n(&x, 15).sum();
            ints.exists(|z| (&large + y).eq(&large * z))
        })
    });
    let expected = format!(
        "(forall ((?x1 Int) (?x2 Int)) (let ((?t1 (+{}))) \
         (exists ((?x3 Int)) (= (+ ?t1 ?x2) (* ?t1 ?x3)))))",
        " ?x1".repeat(15)
    );
    assert_eq!(formula.to_string(), expected);
}

#[test]
fn a_term_that_grows_is_not_written_again_for_each_query() -> Tried {
    let mut solver = Solver::new();
    let start = solver.declare_const("start", &Sort::int())?;
    let mut state = start.clone();
    for step in 1..=1000 {
        state = state + 1;
        solver.assert(state.ge(step))?;
    }
    assert!(solver.text().len() < 150 * 1000, "{}", solver.text().len());
    assert_eq!(solver.check_assuming([start.lt(0)])?, Outcome::Unsat);
    Ok(())
}

#[test]
fn a_definition_ends_with_its_scope() -> Tried {
    let mut solver = Solver::new();
    let [p, q] = ["p", "q"].map(|name| solver.declare_const(name, &Sort::bool()).unwrap());
    let large = doubled(q.clone(), &p, 30);
    for _ in 0..2 {
        solver.push()?;
        solver.assert(&large)?;
        assert_eq!(solver.check_assuming([!&large])?, Outcome::Unsat);
        solver.pop()?;
    }
    assert_eq!(solver.check_assuming([!&large])?, Outcome::Sat);
    assert!(!solver.model()?.eval(&q)?.is_true());
    assert_eq!(answers(&solver), ["unsat", "unsat", "sat"]);
    Ok(())
}

#[test]
fn deep_terms_and_values_need_no_stack() {
    const DEPTH: usize = 50_000;
    let run = || -> Tried {
        let mut list = Definition::new("List");
        let nil = list.constructor("nil", &[]).apply(&[]);
        let cons = list.constructor("cons", &[("head", &Sort::bool()), ("tail", &list.sort())]);
        let mut solver = Solver::new();
        solver.declare_datatypes(&[&list])?;
        let x = solver.declare_const("x", &Sort::int())?;
        solver.assert((0..DEPTH).fold(x.clone(), |sum, _| sum + 1).eq(0))?;
        assert_eq!(solver.check()?, Outcome::Sat);

        let model = solver.model()?;
        assert_eq!(model.eval(&-x)?.to_string(), DEPTH.to_string());
        let long = (0..DEPTH).fold(nil, |tail, _| cons.apply(&[&true, &tail]));
        let (value, again) = (model.eval(&long)?, model.eval(&long)?);
        assert!(value == again && value.to_string() == long.to_string());
        Ok(())
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(run);
    thread.unwrap().join().unwrap().unwrap();
}
