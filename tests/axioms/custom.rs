//! Theories from outside the crate: helpful, wrong and mistaken.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use nocert::{
    Answer, Candidate, Contract, Error, Method, Minimal, Needs, Options, Problem, Theory, Value,
};

use crate::sizes;

#[path = "../../examples/networks.rs"]
mod networks;
#[path = "../../examples/replicas.rs"]
mod replicas;

const SYMMETRIC: &str = "(declare-sort U 0) (declare-fun r (U U) Bool)
    (assert (! (forall ((x U) (y U)) (=> (r x y) (r y x))) :named symmetric))
    (declare-const a U) (declare-const b U) (assert (! (distinct a b) :named apart))
    (assert (r a b))";

struct Scripted<F>(&'static str, Contract, F);

impl<F: Fn(&mut Candidate) -> Result<(), Error> + Send + Sync> Theory for Scripted<F> {
    fn axioms(&self) -> Vec<String> {
        vec![self.0.into()]
    }

    fn contract(&self, _: &str) -> Contract {
        self.1
    }

    fn check(&self, candidate: &mut Candidate) -> Result<(), Error> {
        self.2(candidate)
    }
}

fn solve(more: &str, method: Method, theory: impl Theory + 'static) -> Result<Answer, Error> {
    let mut options = Options::default();
    options.method = method;
    let mut problem = Problem::parse(&format!("{SYMMETRIC}{more}(check-sat)"))?;
    Ok(problem.add_theory(theory).solve(options)?.answers.remove(0))
}

fn answer(
    more: &str,
    check: impl Fn(&mut Candidate) -> Result<(), Error> + Send + Sync + 'static,
) -> Answer {
    solve(more, Method::Auto, Scripted("symmetric", Contract::SHINY, check)).unwrap()
}

#[test]
fn the_example_gets_both_its_answers_verified() {
    networks::main().unwrap();
}

#[test]
fn minmods_or_a_witness_is_enough_for_either_method() {
    replicas::main().unwrap();
    for theory in [replicas::Replicas::ByMinmods, replicas::Replicas::ByWitness] {
        for method in [Method::Auto, Method::Polite, Method::Shiny] {
            let mut options = Options::default();
            options.method = method;
            let mut problem = Problem::parse(replicas::PROBLEM).unwrap();
            let answers = problem.add_theory(theory).solve(options).unwrap().answers;
            let found = answers.into_iter().map(|answer| sizes(answer, &["Host", "Shard"]));
            assert_eq!(Vec::from_iter(found), [Some(vec![3, 2]), None]);
        }
    }
}

struct Needy(Needs);

impl Theory for Needy {
    fn axioms(&self) -> Vec<String> {
        vec!["symmetric".into()]
    }

    fn contract(&self, _: &str) -> Contract {
        Contract::SHINY
    }

    fn needs(&self, _: &mut Candidate) -> Result<Needs, Error> {
        Ok(self.0.clone())
    }

    fn check(&self, _: &mut Candidate) -> Result<(), Error> {
        Ok(())
    }
}

#[test]
fn the_first_model_has_the_sizes_that_the_theory_needs() {
    let stated = Needs::from_minmods(&["U"], vec![vec![5]]);
    let Ok(derived) = Needs::from_witness(&["U"], &mut stated.witness());
    assert_eq!(derived, stated);
    let mut options = Options::default();
    options.minimal = Minimal::Never;
    let mut problem = Problem::parse(&format!("{SYMMETRIC}(check-sat)")).unwrap();
    let answers = problem.add_theory(Needy(derived)).solve(options).unwrap().answers;
    assert!(matches!(&answers[0], Answer::Sat(model) if model.size("U") == Some(5)), "{answers:?}");
}

#[test]
fn wrong_needs_change_no_answer() {
    for (more, size) in [("", 5), ("(assert (_ fmf.card U 3))", 5), ("", u32::MAX), ("", 0)] {
        let theory = Needy(Needs::from_minmods(&["U"], vec![vec![size]]));
        assert_eq!(sizes(solve(more, Method::Auto, theory).unwrap(), &["U"]), Some(vec![2]));
    }
    for (sort, sizes, expected) in [("V", vec![3], "sort, `V`"), ("U", vec![3, 3], "[3, 3] of (U)")]
    {
        let found = solve("", Method::Auto, Needy(Needs::from_minmods(&[sort], vec![sizes])));
        assert!(matches!(&found, Ok(Answer::Unknown(why)) if why.contains(expected)), "{found:?}");
    }
}

#[test]
fn an_instance_from_the_theory_is_the_whole_refutation() {
    let calls = Arc::new(AtomicU32::new(0));
    let counter = calls.clone();
    let found = answer("(assert (not (r b a)))", move |candidate| {
        counter.fetch_add(1, Ordering::Relaxed);
        let (a, b) = (candidate.entries("a")?[0].1, candidate.entries("b")?[0].1);
        assert!(candidate.entries("r")?.contains(&(vec![b, a], Value::FALSE)));
        candidate.instantiate("symmetric", &[a, b])
    });
    assert_eq!((found, calls.load(Ordering::Relaxed)), (Answer::Unsat, 1));
}

#[test]
fn the_entries_that_the_theory_defines_are_in_the_model() {
    let define_all = |result: Value| {
        move |candidate: &mut Candidate| {
            let all = candidate.elements("U")?;
            let mut pairs = all.iter().flat_map(|&x| all.iter().map(move |&y| [x, y]));
            pairs.try_for_each(|pair| candidate.define("r", &pair, result))
        }
    };
    let [full, wrong] = [Value::TRUE, Value::FALSE].map(|result| answer("", define_all(result)));
    assert_ne!(full, wrong);
    // Defining `(r b a)` as false breaks the axiom, and costs a round.
    assert_eq!([full, wrong].map(|found| sizes(found, &["U"])), [Some(vec![2]), Some(vec![2])]);
}

#[test]
fn a_theory_that_misses_a_conflict_changes_no_answer() {
    assert_eq!(answer("(assert (not (r b a)))", |_| Ok(())), Answer::Unsat);
}

#[test]
fn a_mistaken_call_is_the_reason_for_unknown() {
    type Check = fn(&mut Candidate) -> Result<(), Error>;
    let mistakes: [(Check, &str); 5] = [
        (|c| c.elements("V").map(drop), "unknown declared sort, `V`"),
        (|c| c.entries("s").map(drop), "unknown function, `s`"),
        (|c| c.instantiate("apart", &[]), "unknown axiom, `apart`"),
        (
            |c| c.instantiate("symmetric", &[Value::TRUE]),
            "takes (U U), but the theory gives (Bool)",
        ),
        (|c| c.define("a", &[], Value::TRUE), "takes (U), but the theory gives (Bool)"),
    ];
    for (check, expected) in mistakes {
        let found = answer("", check);
        assert!(
            matches!(&found, Answer::Unknown(reason) if reason.contains(expected)),
            "{found:?}"
        );
    }
}

#[test]
fn the_axioms_must_be_named_quantifiers() {
    for (name, expected) in
        [("missing", "named `missing`"), ("apart", "does not begin with `forall`")]
    {
        let theory = Scripted(name, Contract::SHINY, |_: &mut Candidate| Ok(()));
        let error = solve("", Method::Auto, theory).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn the_contract_decides_which_methods_apply() {
    let by = |contract| {
        let theory = Scripted("symmetric", contract, |_: &mut Candidate| Ok(()));
        solve("(assert (_ fmf.card U 2))", Method::Shiny, theory)
    };
    assert_eq!(sizes(by(Contract::SHINY).unwrap(), &["U"]), Some(vec![2]));
    assert!(by(Contract::default()).unwrap_err().to_string().contains("is not smooth"));
}
