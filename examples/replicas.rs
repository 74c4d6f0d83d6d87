//! A theory that needs elements which no term names: each shard has its copies on three hosts.
//!
//! It can say so by minmods or by a strong witness, and gets the other for free. So it is solved by
//! the polite method when it supplies minmods, and by the shiny one when it supplies a witness.
//!
//! Run it with `cargo run --example replicas`.

use nocert::equivalence::StronglyPolite;
use nocert::{Answer, Candidate, Contract, Error, Method, Needs, Options, Problem, Theory, Value};

pub const PROBLEM: &str = "
(declare-sort Shard 0)
(declare-sort Host 0)
(declare-fun primary (Shard) Host)
(declare-fun mirror (Shard) Host)
(declare-fun archive (Shard) Host)
(assert (! (forall ((s Shard)) (distinct (primary s) (mirror s) (archive s))) :named spread))

(declare-const users Shard)
(declare-const orders Shard)
(assert (distinct (primary users) (primary orders)))
(check-sat)

(declare-const east Host)
(declare-const west Host)
(assert (forall ((h Host)) (or (= h east) (= h west))))
(check-sat)
";

const COPIES: [&str; 3] = ["primary", "mirror", "archive"];

#[derive(Clone, Copy, Debug)]
pub enum Replicas {
    ByMinmods,
    ByWitness,
}

/// A fresh variable for the host of each copy. They all differ.
struct Hosts;

impl StronglyPolite for Hosts {
    type Error = Error;

    fn variables(&self) -> Vec<usize> {
        vec![0; COPIES.len()]
    }

    /// Each variable must be the first of its class.
    fn admits(&mut self, arrangement: &[u32]) -> Result<bool, Error> {
        Ok(arrangement.iter().zip(0..).all(|(&first, position)| first == position))
    }
}

impl Theory for Replicas {
    fn axioms(&self) -> Vec<String> {
        vec!["spread".into()]
    }

    /// A new host can stay empty, and a new shard can lie where another does.
    fn contract(&self, _sort: &str) -> Contract {
        let mut contract = Contract::default();
        (contract.stably_infinite, contract.smooth, contract.stably_finite) = (true, true, true);
        match self {
            Replicas::ByMinmods => contract.computes_minmods = true,
            Replicas::ByWitness => contract.strong_witness = true,
        }
        contract
    }

    fn needs(&self, _candidate: &mut Candidate<'_>) -> Result<Needs, Error> {
        match self {
            Replicas::ByMinmods => Ok(Needs::from_minmods(&["Host"], vec![vec![3]])),
            Replicas::ByWitness => Needs::from_witness(&["Host"], &mut Hosts),
        }
    }

    fn check(&self, candidate: &mut Candidate<'_>) -> Result<(), Error> {
        let hosts = candidate.elements("Host")?;
        for shard in candidate.elements("Shard")? {
            let mut placed: Vec<Option<Value>> = Vec::new();
            for copy in COPIES {
                let mut entries = candidate.entries(copy)?.into_iter();
                placed.push(entries.find(|entry| entry.0 == [shard]).map(|entry| entry.1));
            }
            let (taken, mut free): (Vec<Value>, Vec<Value>) =
                hosts.iter().partition(|&&host| placed.contains(&Some(host)));

            // A conflict: two copies on one host, or a bound that leaves too few hosts.
            if taken.len() < placed.iter().flatten().count() || hosts.len() < COPIES.len() {
                return candidate.instantiate("spread", &[shard]);
            }
            // A model: each other copy gets a host of its own.
            for (copy, host) in COPIES.into_iter().zip(placed) {
                let host = host.or_else(|| free.pop()).expect("there is a host for each copy");
                candidate.define(copy, &[shard], host)?;
            }
        }
        Ok(())
    }
}

pub fn main() -> Result<(), Error> {
    let runs = [(Replicas::ByMinmods, Method::Polite), (Replicas::ByWitness, Method::Shiny)];
    for (theory, method) in runs {
        let mut options = Options::default();
        options.method = method;
        let solved = Problem::parse(PROBLEM)?.add_theory(theory).solve(options)?;
        println!("{theory:?}, {method:?}:");
        for answer in &solved.answers {
            match answer {
                Answer::Sat(model) => {
                    println!("  sat, on {} hosts", model.size("Host").unwrap_or(0))
                }
                Answer::Unsat => println!("  unsat"),
                other => println!("  {other:?}"),
            }
        }
        // The problem alone, without the theory, is enough to verify the certificate.
        for verdict in Problem::parse(PROBLEM)?.check(&solved.certificate)? {
            println!("  verified: {}", verdict.finding.answer());
        }
    }
    Ok(())
}
