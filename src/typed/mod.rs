//! Typed sorts and terms, and an incremental [`Solver`] whose every answer is certified.
//!
//! ```
//! use nocert::typed::{Outcome, Solver, Sort, Term};
//!
//! let mut solver = Solver::new();
//! let x = solver.declare_const("x", &Sort::int())?;
//! let y = solver.declare_const("y", &Sort::int())?;
//! solver.assert((2 * &x + &y).eq(7) & x.gt(&y) & y.gt(0))?;
//! assert_eq!(solver.check()?, Outcome::Sat);
//! assert_eq!(solver.model()?.eval(&(&x * &y))?.to_i64(), Some(3));
//!
//! // Assumptions hold for one query, and the core says which of them are to blame.
//! assert_eq!(solver.check_assuming([y.lt(100), x.ne(3)])?, Outcome::Unsat);
//! assert_eq!(solver.core()?.assumptions, [1]);
//!
//! // A scope takes back its assertions and its declarations.
//! solver.push()?;
//! let byte = solver.declare_const("a byte", &Sort::bit_vec(8))?;
//! solver.assert((&byte * 3).eq(1))?;
//! assert_eq!(solver.check()?, Outcome::Sat);
//! assert_eq!(solver.model()?.eval(&byte)?.to_u64(), Some(171));
//! // The compiler does not see widths, so this mistake is found when the term is used.
//! assert!(solver.assert(byte.eq(Term::bit_vec(1, 16))).is_err());
//! solver.pop()?;
//! assert!(solver.assert(byte.eq(0)).is_err());
//!
//! // The checker verifies the whole dialogue from its text.
//! let verdicts = nocert::Problem::parse(solver.text())?.check(solver.certificate())?;
//! assert_eq!(verdicts.len(), 3);
//! # Ok::<(), nocert::Error>(())
//! ```
//!
//! A term of the wrong [`Kind`] is a compile error:
//!
//! ```compile_fail,E0277
//! # use nocert::typed::Term;
//! let sum = Term::int(1) + Term::bool(true);
//! ```
//!
//! # Finite sorts and quantifiers
//!
//! A model gives each uninterpreted sort as few elements as it can.
//!
//! ```
//! use nocert::typed::{Outcome, Solver, Term};
//!
//! let mut solver = Solver::new();
//! let (team, room) = (solver.declare_sort("Team")?, solver.declare_sort("Room")?);
//! let office = solver.declare_fun("office", &[&team], &room)?;
//! let (red, blue) = (solver.declare_const("red", &team)?, solver.declare_const("blue", &team)?);
//! solver.assert(Term::distinct([&red, &blue]))?;
//! // No two teams share an office, and some room is no team's office.
//! solver.assert(team.forall(|a| {
//!     team.forall(|b| office.apply(&[&a]).eq(office.apply(&[&b])).implies(a.eq(&b)))
//! }))?;
//! solver.assert(room.exists(|free| team.forall(|a| office.apply(&[&a]).ne(&free))))?;
//!
//! assert_eq!(solver.mincard()?, Some(3));
//! let model = solver.model()?;
//! for each in model.elements(&team)? {
//!     assert!(model.eval(&office.apply(&[&each]))?.index() < 3);
//! }
//! assert_eq!(solver.minmods()?, [[2, 3]]);
//! let rows = solver.arrangements(&[&red, &blue], 100)?;
//! assert_eq!((&rows[0].classes, &rows[0].sizes), (&vec![vec![0, 1]], &None));
//! assert_eq!(solver.check_assuming([room.at_most(2)])?, Outcome::Unsat);
//!
//! // Another thread can stop a query.
//! let interrupter = solver.interrupter();
//! std::thread::spawn(move || interrupter.interrupt()).join().unwrap();
//! assert_eq!(solver.check()?, Outcome::Unknown("interrupted".into()));
//! # Ok::<(), nocert::Error>(())
//! ```
//!
//! # Datatypes and containers
//!
//! ```
//! use nocert::typed::{Datatype, Definition, Int, Outcome, Solver, Sort};
//!
//! let mut list = Definition::new("List");
//! let nil = list.constructor("nil", &[]);
//! let cons = list.constructor("cons", &[("head", &Sort::int()), ("tail", &list.sort())]);
//! let mut solver = Solver::new();
//! solver.declare_datatypes(&[&list])?;
//!
//! let queues = solver.declare_const("queues", &Sort::array(&Sort::int(), &list.sort()))?;
//! let sets = Sort::set(&Sort::int());
//! let urgent = solver.declare_const("urgent", &sets)?;
//! let first = queues.select(0);
//! solver.assert(urgent.eq(sets.empty().insert(7).insert(4)))?;
//! solver.assert(cons.test(&first) & urgent.contains(cons.field::<Int>("head", &first)))?;
//! solver.assert(nil.test(cons.field::<Datatype>("tail", &first)))?;
//! solver.assert(first.ne(cons.apply(&[&4, &nil.apply(&[])])))?;
//!
//! assert_eq!(solver.check()?, Outcome::Sat);
//! let model = solver.model()?;
//! let queue = model.eval(&first)?;
//! assert_eq!(queue.to_string(), "(cons 7 nil)");
//! assert_eq!((queue.constructor(), queue.fields()[0].cast::<Int>()?.to_i64()), ("cons", Some(7)));
//! assert_eq!(format!("{:?}", model.eval(&urgent)?.members()), "[4, 7]");
//! # Ok::<(), nocert::Error>(())
//! ```

#![warn(missing_docs)]

mod containers;
mod counts;
mod functions;
mod interrupt;
mod model;
mod node;
mod numbers;
mod objectives;
mod reading;
mod scope;
mod sizes;
mod solver;
mod sort;
mod symbol;
mod term;
mod text;
mod value;
mod words;

pub use functions::{Constructor, Definition, Function};
pub use interrupt::Interrupter;
pub use model::Model;
pub use sizes::Arrangement;
pub use solver::{Core, Outcome, Solver};
pub use sort::{
    Any, AnySort, Array, Bag, BitVec, Bool, Datatype, Int, Kind, Numeric, Real, Set, Sort,
    Uninterpreted,
};
pub use term::{AnyTerm, Operand, Term};
pub use value::Value;

/// What the public traits do. No other crate can name these, so none can implement those.
mod sealed {
    use super::node::{Node, Shape};

    pub trait Kind {
        fn name() -> String;
        fn admits(shape: &Shape) -> bool;
    }

    pub trait Sort {
        fn shape(&self) -> &Shape;
    }

    pub trait Term {
        /// A Rust integer takes the sort that its place calls for.
        fn node(&self, place: &Shape) -> std::sync::Arc<Node>;
    }
}
