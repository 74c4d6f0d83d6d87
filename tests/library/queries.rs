//! Models, cores, sizes, and queries that are stopped.

use std::process::Command;
use std::time::Duration;

use nocert::typed::{Bool, Outcome, Solver, Sort, Term};
use nocert::{Error, Finding, Method, Options};

use crate::{Tried, answers, assert_refused, verified};

#[test]
fn the_command_verifies_a_dialogue_at_any_point() -> Tried {
    let folder = tempfile::tempdir().unwrap();
    let mut solver = Solver::new();
    let x = solver.declare_const("x", &Sort::int())?;
    for round in 1..=3 {
        solver.push()?;
        solver.assert(x.gt(round) & x.lt(3))?;
        solver.check()?;
        solver.pop()?;
        std::fs::write(folder.path().join("a.smt2"), solver.text()).unwrap();
        std::fs::write(folder.path().join("a.smt2.ncert"), solver.certificate()).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_nocert"));
        let output = command.args(["check", "a.smt2"]).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stdout).contains(&format!("query {round} ")));
    }
    assert_eq!(answers(&solver), ["sat", "unsat", "unsat"]);
    Ok(())
}

#[test]
fn a_core_has_the_positions_of_what_the_proof_uses() -> Tried {
    let mut solver = Solver::new();
    let [p, q, r] = ["p", "q", "r"].map(|name| solver.declare_const(name, &Sort::bool()).unwrap());
    solver.assert(&r)?;
    solver.push()?;
    solver.assert(!&q)?;
    solver.pop()?;
    solver.assert(p.implies(&q))?;
    assert_eq!(solver.check_assuming([&r, &p, &p, &!&q])?, Outcome::Unsat);
    let core = solver.core()?;
    assert_eq!((core.assertions, core.assumptions), (vec![1], vec![1, 3]));
    Ok(())
}

#[test]
fn a_model_gives_a_value_to_what_no_assertion_mentions() -> Tried {
    let mut solver = Solver::new();
    let people = solver.declare_sort("Person")?;
    let boss = solver.declare_fun("boss", &[&people], &people)?;
    solver.assert(people.forall(|person| boss.apply(&[&person]).ne(&person)))?;
    assert_eq!(solver.check()?, Outcome::Sat);
    let pets = solver.declare_sort("Pet")?;
    let pet = solver.declare_fun("pet", &[&people], &pets)?;

    let model = solver.model()?;
    let (everyone, animals) = (model.elements(&people)?, model.elements(&pets)?);
    assert!(model.is_minimal() && everyone.len() == 2 && animals.len() == 1);
    for person in &everyone {
        assert_eq!(model.eval(&boss.apply(&[person]))?, everyone[1 - person.index()]);
        assert_eq!(model.eval(&pet.apply(&[person]))?, animals[0]);
        assert!(model.eval(&people.exists(|other| boss.apply(&[&other]).eq(person)))?.is_true());
    }
    assert!(model.to_string().contains("(define-fun boss "));
    let endless = Sort::int().forall(|n| (&n * &n).ge(0));
    assert!(matches!(model.eval(&endless), Err(Error::Unknown(_))));
    Ok(())
}

#[test]
fn an_array_by_a_rule_has_its_elements() -> Tried {
    let mut solver = Solver::new();
    let array = solver.declare_const("a", &Sort::array(&Sort::int(), &Sort::int()))?;
    solver.assert(Sort::int().forall(|index| array.select(&index).eq(&index + 1)))?;
    assert_eq!(solver.check()?, Outcome::Sat);
    let model = solver.model()?;
    assert_eq!(model.eval(&array.select(41))?.to_i64(), Some(42));
    assert!(matches!(model.eval(&array), Err(Error::Unknown(_))));
    Ok(())
}

#[test]
fn sizes_are_certified_between_other_queries() -> Tried {
    let mut solver = Solver::new();
    let (rows, columns) = (solver.declare_sort("Row")?, solver.declare_sort("Column")?);
    let (a, b) = (solver.declare_const("a", &rows)?, solver.declare_const("b", &rows)?);
    solver.assert(!rows.at_most(2) | !columns.at_most(1))?;
    assert_eq!(solver.check()?, Outcome::Sat);
    assert_eq!(solver.minmods()?, [[1, 2], [3, 1]]);
    assert_refused(solver.model(), "no model");
    assert_eq!(solver.mincard()?, Some(2));
    assert_eq!(solver.model()?.elements(&columns)?.len(), 2);

    assert_refused(solver.arrangements(&[&a, &b], 1), "2 arrangements");
    let table = solver.arrangements(&[&a, &b, &a], 2)?;
    let table: Vec<_> = table.into_iter().map(|row| (row.classes, row.sizes)).collect();
    let apart = vec![vec![0, 2], vec![1]];
    assert_eq!(table, [(vec![vec![0, 1, 2]], Some(vec![1, 2])), (apart, Some(vec![2, 2]))]);

    solver.push()?;
    solver.assert(rows.at_most(0))?;
    assert_eq!((solver.minmods()?.len(), solver.mincard()?), (0, None));
    solver.pop()?;
    assert_eq!(solver.check()?, Outcome::Sat);
    assert_eq!(answers(&solver), ["sat", "sat", "sat", "sat", "unsat", "unsat", "sat"]);
    assert_eq!(verified(&solver)[1], Finding::Minmods { vectors: vec![vec![1, 2], vec![3, 1]] });
    Ok(())
}

/// A formula that takes very long to refute: the prime 2¹²⁷ − 1 has two factors of 64 bits.
fn hard(solver: &mut Solver) -> Result<Term<Bool>, Error> {
    let words = Sort::bit_vec(64);
    let (a, b) = (solver.declare_const("a", &words)?, solver.declare_const("b", &words)?);
    Ok((a.zero_extend(64) * b.zero_extend(64)).eq(i128::MAX))
}

#[test]
fn an_interruption_ends_one_query() -> Tried {
    let mut solver = Solver::new();
    let (hard, interrupter) = (hard(&mut solver)?, solver.interrupter());
    let interrupted = Outcome::Unknown("interrupted".into());
    let other = std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(100));
        interrupter.interrupt();
    });
    assert_eq!(solver.check_assuming([&hard])?, interrupted);
    other.join().unwrap();
    assert_eq!(solver.check()?, Outcome::Sat);
    solver.interrupter().interrupt();
    assert_eq!(solver.mincard(), Err(Error::Unknown("interrupted".into())));
    assert_eq!(solver.check_assuming([false])?, Outcome::Unsat);
    solver.assert(hard)?;
    solver.interrupter().interrupt();
    assert_eq!(solver.minmods(), Err(Error::Unknown("interrupted".into())));
    assert_eq!(answers(&solver), ["unknown", "sat", "unknown", "unsat", "unknown"]);
    Ok(())
}

#[test]
fn each_query_has_its_own_time() -> Tried {
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(1));
    let mut solver = Solver::with_options(options);
    let hard = hard(&mut solver)?;
    assert_eq!(solver.check_assuming([hard])?, Outcome::Unknown("timeout".into()));
    assert_eq!(solver.check()?, Outcome::Sat);
    Ok(())
}

#[test]
fn a_query_that_the_method_cannot_answer_leaves_no_trace() -> Tried {
    let mut options = Options::default();
    options.method = Method::NelsonOppen;
    let mut solver = Solver::with_options(options);
    let slots = solver.declare_sort("Slot")?;
    let sets = Sort::set(&slots);
    let (s, t) = (solver.declare_const("s", &sets)?, solver.declare_const("t", &sets)?);
    solver.assert(s.ne(&t) & s.is_subset(&t))?;
    assert_refused(solver.check_assuming([slots.at_most(2)]), "not stably infinite");
    assert_eq!(solver.check()?, Outcome::Sat);
    assert_eq!(answers(&solver), ["sat"]);
    Ok(())
}

#[test]
fn cardinalities_are_decided() -> Tried {
    let mut solver = Solver::new();
    let nodes = solver.declare_sort("Node")?;
    let sets = Sort::set(&nodes);
    let (a, b) = (solver.declare_const("a", &sets)?, solver.declare_const("b", &sets)?);
    let votes = solver.declare_const("votes", &Sort::bag(&nodes))?;
    solver.assert(a.card().eq(3) & b.card().eq(3) & (&a & &b).eq(sets.empty()))?;
    solver.assert(votes.card().eq(7) & votes.dedup().card().eq(1))?;
    assert_eq!(solver.mincard()?, Some(6));
    let model = solver.model()?;
    assert_eq!(model.eval(&(a | b))?.members(), model.elements(&nodes)?);
    assert_eq!(model.eval(&votes)?.counts()[0].1.to_i64(), Some(7));
    assert_eq!(solver.check_assuming([nodes.at_most(5)])?, Outcome::Unsat);
    assert_eq!(answers(&solver), ["sat", "unsat"]);
    Ok(())
}
