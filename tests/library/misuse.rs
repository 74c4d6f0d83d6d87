//! A mistake is an error that says its cause, and leaves the solver as it was.

use nocert::Problem;
use nocert::typed::{Any, Array, Bool, Definition, Int, Outcome, Solver, Sort, Term};

use crate::{Tried, answers, assert_refused};

#[test]
fn a_name_is_quoted_or_refused() -> Tried {
    let mut solver = Solver::new();
    let awkward = [
        "x) (assert false",
        "; (assert false)",
        "\"",
        "",
        " ",
        "-1",
        "1",
        "#b1",
        ":named",
        "let",
        "_",
        "!",
        "@U_0",
        "größe",
        "is-nil",
        "RNE",
        "String",
        "extract",
        "bv0",
        "check-sat",
    ];
    for name in awkward {
        let sort = solver.declare_sort(name)?;
        let constant = solver.declare_const(name, &sort)?;
        solver.assert(sort.exists(|other| other.ne(&constant)))?;
    }
    let before = solver.text().to_owned();
    for name in ["a| Int) (assert false) (declare-const |b", "a\\", "a\nb", "\0", "\u{202e}", "?t1"]
    {
        assert_refused(solver.declare_const(name, &Sort::int()), "cannot be declared");
        assert_refused(solver.declare_sort(name), "cannot be declared");
    }
    assert_refused(solver.declare_const("größe", &Sort::int()), "taken");
    assert_refused(solver.declare_sort("Set"), "built in");
    assert_eq!(solver.text(), before);
    assert_refused(solver.declare_sort("Int"), "already exists");
    assert_eq!(solver.check()?, Outcome::Sat);
    assert_eq!(answers(&solver), ["sat"]);
    Ok(())
}

#[test]
fn a_mistake_in_a_term_is_the_error_of_its_use() -> Tried {
    let mut solver = Solver::new();
    let (u, v) = (solver.declare_sort("U")?, solver.declare_sort("V")?);
    let (a, b) = (solver.declare_const("a", &u)?, solver.declare_const("b", &v)?);
    let f = solver.declare_fun("f", &[&u], &Sort::bool())?;
    let (byte, mut escaped) = (Term::bit_vec(1, 8), None);
    solver.assert(u.forall(|x| escaped.insert(x).eq(&a)))?;
    let nested = (0..300).fold(Sort::int().cast::<Any>(), |sort, _| Sort::set(&sort).cast());
    let mistakes = [
        (a.eq(&b), "`=` needs a term of sort U, not V"),
        (f.apply(&[&3]), "`f` needs a term of sort U, not Int"),
        (f.apply(&[]), "arity of `f` is 1, not 0"),
        (Term::distinct([&a, &a, &b]), "not V"),
        (Term::distinct([a.eq(&b)]), "not V"),
        ((&byte + Term::bit_vec(1, 9)).concat(&byte).eq(0), "(_ BitVec 8), not (_ BitVec 9)"),
        (byte.eq(256), "256 does not fit in 8 bits"),
        (byte.eq(-129), "-129 does not fit in 8 bits"),
        (byte.extract(8, 0).eq(0), "bits 8 down to 0 from 8"),
        (byte.extract(0, 1).eq(0), "bits 0 down to 1"),
        (byte.zero_extend(u32::MAX).eq(0), "not 4294967303"),
        (Term::int(1).to_bit_vec(0).eq(0), "not 0"),
        (Sort::set(&Sort::bit_vec(0)).empty().contains(1), "not 0"),
        (nested.forall(|_| Term::bool(true)), "more than 250 symbols"),
        (Term::numeral("1) (assert false").eq(0), "is not an integer"),
        (Term::numeral("1.5").eq(0), "is not an integer"),
        (Term::decimal("1e5").eq(0), "is not a decimal fraction"),
        (Term::decimal("-").eq(0), "is not a decimal fraction"),
        (a.cast::<Bool>(), "the sort U is not of kind Bool"),
        (a.cast::<Array<Int, Any>>().select(0).cast(), "not of kind Array<Int, Any>"),
        (Term::int(1).cast::<Any>().eq(Term::real(1).cast::<Any>()), "sort Int, not Real"),
        (f.apply(&[&escaped.unwrap()]), "outside of its quantifier"),
    ];
    assert_eq!(solver.check()?, Outcome::Sat);
    let before = solver.text().to_owned();
    for (formula, cause) in mistakes {
        assert_refused(solver.assert(!&formula | true), cause);
        assert_refused(solver.check_assuming([&formula]), cause);
        assert_refused(solver.arrangements(&[&formula], 1), cause);
        assert_refused(solver.model()?.eval(&formula), cause);
        assert!(!formula.to_string().is_empty());
    }
    assert_refused(solver.declare_const("wide", &Sort::bit_vec(u32::MAX)), "not 4294967295");
    assert_eq!(solver.text(), before);
    Ok(())
}

#[test]
fn a_handle_of_another_solver_or_of_a_popped_scope_is_an_error() -> Tried {
    let declare = |solver: &mut Solver| {
        let sort = solver.declare_sort("U").unwrap();
        (solver.declare_const("x", &sort).unwrap(), sort)
    };
    let (mut solver, foreign) = (Solver::new(), declare(&mut Solver::new()));
    solver.push()?;
    let popped = declare(&mut solver);
    solver.pop()?;
    let (own, _) = declare(&mut solver);
    assert_eq!(solver.check()?, Outcome::Sat);
    for (x, sort) in [foreign, popped] {
        let formulas = [
            x.eq(&x),
            sort.at_most(1),
            sort.forall(|_| Term::bool(true)),
            Sort::set(&sort).empty().card().eq(0),
        ];
        for formula in formulas {
            assert_refused(solver.assert(&formula), "not in scope");
            assert_refused(solver.model()?.eval(&formula), "not in scope");
        }
        assert_refused(solver.assert(own.eq(&x)), "another declaration");
        assert_refused(solver.declare_const("y", &Sort::bag(&sort)), "not in scope");
        assert_refused(solver.model()?.elements(&sort), "not in scope");
    }
    Ok(())
}

#[test]
fn a_call_must_fit_the_state() -> Tried {
    let mut solver = Solver::new();
    let sort = solver.declare_sort("U")?;
    let x = solver.declare_const("x", &sort)?;
    assert_refused(solver.pop(), "no scope");
    assert_refused(solver.model(), "no `check`");
    solver.check()?;
    assert_refused(solver.core(), "the last answer is sat");
    let element = solver.model()?.eval(&x)?;
    assert_refused(solver.assert(x.ne(&element)), "only in the model");
    solver.check()?;
    assert_refused(solver.model()?.eval(&x.ne(&element)), "only in the model");
    solver.assert(false)?;
    assert_refused(solver.model(), "no `check`");
    solver.check()?;
    assert_refused(solver.model(), "the last answer is unsat");
    Ok(())
}

#[test]
fn the_dialogue_goes_on_after_a_command_that_the_reader_refuses() -> Tried {
    let mut solver = Solver::new();
    let x = solver.declare_const("x", &Sort::int())?;
    solver.push()?;
    solver.assert(x.eq(4))?;
    solver.check()?;
    let mut stream = Definition::new("Stream");
    assert_refused(solver.declare_datatypes(&[&stream]), "no value");
    let next = stream.constructor("next", &[("rest", &stream.sort())]);
    assert_refused(solver.declare_datatypes(&[&stream]), "no value");
    assert_refused(solver.assert(x.eq(Term::numeral(&"9".repeat(100_001)))), "digits");
    assert_eq!(solver.model()?.eval(&x)?.to_i64(), Some(4));
    solver.declare_sort("Later")?;
    assert_refused(solver.model(), "no `check`");

    let end = stream.constructor("end", &[]).apply(&[]);
    assert_refused(solver.assert(next.test(&end)), "not in scope");
    solver.declare_datatypes(&[&stream])?;
    assert_refused(solver.assert(next.field::<Bool>("head", &end)), "no field `head`");
    assert_eq!(solver.check_assuming([next.test(&end)])?, Outcome::Unsat);
    solver.pop()?;
    assert_eq!(solver.check_assuming([x.eq(5)])?, Outcome::Sat);
    assert_eq!(answers(&solver), ["sat", "unsat", "sat"]);
    Ok(())
}

#[test]
fn the_pieces_of_a_problem_are_decoded_as_one_file() -> Tried {
    let mut problem = Problem::new();
    assert!(problem.append("(declare-const |a\r\nb| Nothing)").is_err());
    problem.append("\u{feff}(declare-const |a\nb| Bool)")?;
    assert_refused(
        problem.append("(assert |a\rb|)").map(drop),
        "line 3 column 9: this name differs",
    );
    problem.append("(assert |a\nb|)")?;
    Ok(())
}
