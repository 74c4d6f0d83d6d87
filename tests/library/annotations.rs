//! Names, patterns, counts of formulas, and a theory of the program's own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use nocert::typed::{Bool, Outcome, Solver, Sort, Term};
use nocert::{Candidate, Contract, Error, Theory};

use crate::{Tried, answers, assert_refused};

#[test]
fn a_fresh_constant_takes_no_name_that_is_in_use() -> Tried {
    let mut solver = Solver::new();
    let taken = solver.declare_const("t!1", &Sort::int())?;
    let [a, b] = [solver.fresh_const("t", &Sort::int())?, solver.fresh_const("t", &Sort::int())?];
    solver.assert(Term::distinct([&taken, &a, &b]))?;
    assert_eq!(solver.check()?, Outcome::Sat);
    assert_refused(solver.fresh_const("a|b", &Sort::int()), "cannot write");
    Ok(())
}

#[test]
fn a_core_has_the_names_of_its_assertions() -> Tried {
    let mut solver = Solver::new();
    let x = solver.declare_const("x", &Sort::int())?;
    solver.assert_named("at least 5", x.ge(5))?;
    solver.assert_named("idle", true)?;
    assert_refused(solver.assert_named("idle", false), "it is taken");
    solver.assert(x.lt(5))?;
    assert_eq!(solver.check()?, Outcome::Unsat);
    let core = solver.core()?;
    assert_eq!((core.assertions, core.names), (vec![0, 2], vec!["at least 5".into()]));
    Ok(())
}

#[test]
fn counts_and_weights_agree_with_arithmetic() -> Tried {
    let mut solver = Solver::new();
    assert_eq!(solver.check()?, Outcome::Sat);
    let model = solver.model()?;
    for (length, bits, bound) in (0..4).flat_map(|n| (0..8 << n).map(move |k| (n, k / 8, k % 8))) {
        let truths: Vec<bool> = (0..length).map(|at| bits >> at & 1 == 1).collect();
        let weighted: Vec<(u64, bool)> = [3, 0, 2].into_iter().zip(truths.clone()).collect();
        let count = truths.iter().filter(|&&holds| holds).count() as u64;
        let sum: u64 = weighted.iter().filter(|given| given.1).map(|given| given.0).sum();
        let cases: [(Term<Bool>, bool); 6] = [
            (Term::at_most(bound, &truths), count <= bound),
            (Term::at_least(bound, &truths), count >= bound),
            (Term::exactly(bound, &truths), count == bound),
            (Term::weigh_at_most(bound, weighted.clone()), sum <= bound),
            (Term::weigh_at_least(bound, weighted.clone()), sum >= bound),
            (Term::weigh_exactly(bound, weighted), sum == bound),
        ];
        for (formula, holds) in cases {
            assert_eq!(model.eval(&formula)?.to_string(), holds.to_string(), "{formula}");
        }
    }
    Ok(())
}

#[test]
fn patterns_stand_on_the_body_of_their_quantifier() -> Tried {
    let (mut solver, int) = (Solver::new(), Sort::int());
    let f = solver.declare_fun("f", &[&int], &int)?;
    let g = solver.declare_fun("g", &[&int, &int], &int)?;
    let monotone = int.forall(|x| {
        int.forall(|y| {
            let [fx, fy] = [&x, &y].map(|at| f.apply(&[at]));
            let body = x.le(&y).implies(fx.le(&fy));
            body.with_pattern(&[&fx, &fy]).with_pattern(&[&g.apply(&[&x, &y])])
        })
    });
    solver.assert(monotone)?;
    let written = "(<= (f ?x1) (f ?x2))) :pattern ((f ?x1) (f ?x2)) :pattern ((g ?x1 ?x2))))";
    assert!(solver.text().contains(written), "{}", solver.text());
    assert_eq!(solver.check_assuming([f.apply(&[&1]).gt(f.apply(&[&2]))])?, Outcome::Unsat);
    assert_refused(solver.assert(Term::bool(true).with_pattern(&[])), "at least one term");
    assert_eq!(answers(&solver), ["unsat"]);
    Ok(())
}

/// Instantiates its axiom at `a`, and counts how often it is asked.
struct Reflexive(Arc<AtomicU32>);

impl Theory for Reflexive {
    fn axioms(&self) -> Vec<String> {
        vec!["reflexive".into()]
    }

    fn contract(&self, _: &str) -> Contract {
        Contract::SHINY
    }

    fn check(&self, candidate: &mut Candidate) -> Result<(), Error> {
        self.0.fetch_add(1, Ordering::Relaxed);
        let a = candidate.entries("a")?[0].1;
        candidate.instantiate("reflexive", &[a])
    }
}

#[test]
fn a_theory_takes_part_from_the_next_query_on() -> Tried {
    let (mut solver, calls) = (Solver::new(), Arc::new(AtomicU32::new(0)));
    let node = solver.declare_sort("Node")?;
    let sees = solver.declare_fun("sees", &[&node, &node], &Sort::bool())?;
    let a = solver.declare_const("a", &node)?;
    solver.assert(!sees.apply(&[&a, &a]))?;
    assert_eq!(solver.check()?, Outcome::Sat);
    solver.add_theory(Reflexive(calls.clone()));
    assert_refused(solver.check(), "named `reflexive`");
    solver.assert_named("reflexive", node.forall(|x| sees.apply(&[&x, &x])))?;
    assert_eq!(solver.check()?, Outcome::Unsat);
    assert_eq!(calls.load(Ordering::Relaxed), 1);
    assert_eq!(answers(&solver), ["sat", "unsat"]);
    Ok(())
}
