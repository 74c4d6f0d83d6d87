//! A theory of one's own: which hosts are on one network.
//!
//! Three axioms in the problem say that `linked` is an equivalence. The theory here finds their
//! instances by walking a graph. The checker knows nothing of it, and verifies both answers.
//!
//! Run it with `cargo run --example networks`.

use std::collections::{BTreeMap, VecDeque};

use nocert::{Answer, Candidate, Contract, Error, Options, Problem, Theory, Value};

const PROBLEM: &str = "
(declare-sort Host 0)
(declare-fun linked (Host Host) Bool)
(assert (! (forall ((x Host)) (linked x x)) :named reflexive))
(assert (! (forall ((x Host) (y Host)) (=> (linked x y) (linked y x))) :named symmetric))
(assert (! (forall ((x Host) (y Host) (z Host)) (=> (and (linked x y) (linked y z)) (linked x z)))
           :named transitive))

(declare-const laptop Host)
(declare-const printer Host)
(declare-const backup Host)
(declare-const vault Host)
(assert (distinct laptop printer backup vault))
(assert (and (linked laptop printer) (linked vault backup)))
(assert (not (linked laptop vault)))
(check-sat)

(assert (linked backup printer))
(check-sat)
";

struct Networks;

/// Each host that the links lead to from this one, with the host before it on the way.
fn reach(links: &[(Value, Value)], start: Value) -> BTreeMap<Value, Value> {
    let (mut before, mut queue) = (BTreeMap::from([(start, start)]), VecDeque::from([start]));
    while let Some(host) = queue.pop_front() {
        for (from, to) in links.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
            if from == host && !before.contains_key(&to) {
                before.insert(to, host);
                queue.push_back(to);
            }
        }
    }
    before
}

impl Theory for Networks {
    fn axioms(&self) -> Vec<String> {
        ["reflexive", "symmetric", "transitive"].map(String::from).into()
    }

    /// A model stays one when it gains a host that is linked to itself alone.
    fn contract(&self, _sort: &str) -> Contract {
        Contract::SHINY
    }

    fn check(&self, candidate: &mut Candidate<'_>) -> Result<(), Error> {
        let entries = candidate.entries("linked")?;
        let pairs = |result: Value| -> Vec<(Value, Value)> {
            entries
                .iter()
                .filter(|entry| entry.1 == result)
                .map(|(args, _)| (args[0], args[1]))
                .collect()
        };
        let links = pairs(Value::TRUE);

        // A conflict: a path between two hosts that must not be linked.
        for (start, mut end) in pairs(Value::FALSE) {
            let before = reach(&links, start);
            if before.contains_key(&end) {
                while end != start {
                    candidate.instantiate("symmetric", &[end, before[&end]])?;
                    candidate.instantiate("transitive", &[start, before[&end], end])?;
                    end = before[&end];
                }
                return candidate.instantiate("reflexive", &[start]);
            }
        }

        // A model: each host is linked to all that it reaches.
        let hosts = candidate.elements("Host")?;
        for &host in &hosts {
            let reached = reach(&links, host);
            for other in &hosts {
                let result = if reached.contains_key(other) { Value::TRUE } else { Value::FALSE };
                candidate.define("linked", &[host, *other], result)?;
            }
        }
        Ok(())
    }
}

pub fn main() -> Result<(), Error> {
    let mut problem = Problem::parse(PROBLEM)?;
    let solved = problem.add_theory(Networks).solve(Options::default())?;
    for answer in &solved.answers {
        match answer {
            Answer::Sat(model) => println!("sat\n{model}"),
            Answer::Unsat => println!("unsat"),
            other => println!("{other:?}"),
        }
    }
    // The problem alone, without the theory, is enough to verify the certificate.
    for verdict in Problem::parse(PROBLEM)?.check(&solved.certificate)? {
        println!("verified: {}", verdict.finding.answer());
    }
    Ok(())
}
