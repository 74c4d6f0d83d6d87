//! Register allocation, with a proof that no fewer registers do.
//!
//! `cargo run --example registers` allocates the temporaries of a basic block. With a path as its
//! argument it also saves the dialogue there, and the certificate beside it, for `nocert-check`.
//!
//! The registers are an uninterpreted sort, and each temporary is a constant of it. Temporaries that
//! are live at the same time are distinct. So a smallest model is an allocation with the fewest
//! registers.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;

use nocert::typed::{Outcome, Solver, Term};

/// The target, the operation and the operands.
type Instruction = (&'static str, &'static str, &'static [&'static str]);

/// Computes `(a + bi)(c + di)` with three multiplications.
const BLOCK: [Instruction; 12] = [
    ("a", "load", &[]),
    ("b", "load", &[]),
    ("c", "load", &[]),
    ("d", "load", &[]),
    ("a+b", "add", &["a", "b"]),
    ("k1", "mul", &["a+b", "c"]),
    ("d-c", "sub", &["d", "c"]),
    ("c+d", "add", &["c", "d"]),
    ("k2", "mul", &["d-c", "a"]),
    ("k3", "mul", &["c+d", "b"]),
    ("re", "sub", &["k1", "k3"]),
    ("im", "add", &["k1", "k2"]),
];
const RESULTS: [&str; 2] = ["re", "im"];

/// The temporaries that are live after each instruction, from the last instruction to the first.
fn liveness() -> Vec<BTreeSet<&'static str>> {
    let mut live = BTreeSet::from(RESULTS);
    let after = |(target, _, operands): &Instruction| {
        let after = live.clone();
        live.remove(target);
        live.extend(*operands);
        after
    };
    BLOCK.iter().rev().map(after).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut solver = Solver::new();
    let registers = solver.declare_sort("Register")?;
    let mut register = BTreeMap::new();
    for (target, ..) in BLOCK {
        register.insert(target, solver.declare_const(target, &registers)?);
    }
    for live in liveness() {
        solver.assert(Term::distinct(live.iter().map(|name| &register[name])))?;
    }
    let fewest = solver.mincard()?.ok_or("there is no allocation")?;

    // On a two-address machine, an instruction needs a move unless its target takes the register of
    // its first operand. Wish for no moves at all, and give up one wish of each unsat core.
    let mut wishes = Vec::from_iter(BLOCK.iter().filter_map(|(target, _, operands)| {
        Some(register[target].eq(&register[operands.first()?]))
    }));
    let wished = wishes.len();
    solver.assert(registers.at_most(fewest))?;
    loop {
        match solver.check_assuming(&wishes)? {
            Outcome::Sat => break,
            Outcome::Unsat => drop(wishes.remove(solver.core()?.assumptions[0])),
            Outcome::Unknown(reason) => return Err(reason.into()),
        }
    }

    let model = solver.model()?;
    let name = |temporary| model.eval(&register[temporary]).map(|r| format!("r{}", r.index()));
    for (target, operation, operands) in &BLOCK {
        let operands = operands.iter().map(name).collect::<Result<Vec<_>, _>>()?;
        println!("{} = {operation:4} {:8} ; {target}", name(target)?, operands.join(", "));
    }
    println!("{fewest} registers, and it is proved that no fewer do");
    println!("{} of {wished} operations need no move", wishes.len());

    if let Some(path) = std::env::args().nth(1) {
        std::fs::write(&path, solver.text())?;
        std::fs::write(format!("{path}.ncert"), solver.certificate())?;
    }
    Ok(())
}
