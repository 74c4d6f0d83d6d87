//! Judges the dialogues of a range of seeds, and shrinks those that fail.
//!
//! `NOCERT_FUZZ_ROUNDS` makes the run longer, and `NOCERT_FUZZ_SEED` is its first seed.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use nocert::Finding;

use crate::generator::generate;
use crate::oracle::{Case, Fault, keep};
use crate::{grammar, shrink};

const QUICK_ROUNDS: u64 = 300;
/// So many dialogues with each kind of fault are shrunk and shown.
const SHOWN: u64 = 2;
/// Each dialogue has a bound on its effort, so one that takes this long is in a loop that counts none.
const SUSPICIOUS: Duration = Duration::from_secs(20);

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |number| number.parse().unwrap())
}

/// Takes the seed of each dialogue as it begins, and names one that does not end.
fn watch() -> mpsc::Sender<u64> {
    let (sender, seeds) = mpsc::channel();
    std::thread::spawn(move || {
        let mut current = 0;
        loop {
            match seeds.recv_timeout(SUSPICIOUS) {
                Ok(seed) => current = seed,
                Err(RecvTimeoutError::Timeout) => eprintln!("seed {current} is still running"),
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    });
    sender
}

fn show(seed: u64, case: Case, fault: &Fault) {
    let is_faulty = |case: &Case| case.judge().is_err_and(|other| other.kind == fault.kind);
    let shrunk = shrink::shrink(case, is_faulty);
    let details = shrunk.judge().err().map_or(String::new(), |fault| fault.details);
    println!("\nseed {seed}: {}\n{shrunk}{details}", fault.kind);
}

/// The oracle recurses on expressions, and the value of a large set is a deep one.
fn campaign(tunings: &[&'static str]) {
    let name = std::thread::current().name().unwrap().to_string();
    let thread = std::thread::Builder::new().name(name).stack_size(1 << 28);
    std::thread::scope(|scope| {
        thread.spawn_scoped(scope, || judge_all(tunings)).unwrap().join().unwrap()
    });
}

/// The seeds take turns with the tunings.
fn judge_all(tunings: &[&'static str]) {
    let (first, rounds) =
        (setting("NOCERT_FUZZ_SEED", 0), setting("NOCERT_FUZZ_ROUNDS", QUICK_ROUNDS));
    let (tables, watchdog, start) = (grammar::tables(), watch(), Instant::now());
    let (mut faults, mut answers) = (BTreeMap::<String, u64>::new(), BTreeMap::<&str, u64>::new());
    for seed in first..first + rounds {
        watchdog.send(seed).unwrap();
        let mut case = generate(&tables, seed);
        case.flags.tuning = tunings[seed as usize % tunings.len()];
        if rounds == 1 {
            println!("{case}");
        }
        match case.judge() {
            Ok(run) => {
                keep(&run);
                for answer in run.findings.iter().map(Finding::answer) {
                    *answers.entry(answer).or_default() += 1;
                }
            }
            Err(fault) => {
                let count = faults.entry(fault.kind.clone()).or_default();
                *count += 1;
                if *count <= SHOWN {
                    show(seed, case, &fault);
                }
            }
        }
    }
    println!("{rounds} dialogues in {:.1?}, with the answers {answers:?}", start.elapsed());
    assert!(faults.is_empty(), "the faults, and how many dialogues have each: {faults:#?}");
    if rounds >= QUICK_ROUNDS {
        let is_common = |answer| answers[answer] > rounds / 2;
        assert!(is_common("sat") && is_common("unsat"), "too few queries are decided");
    }
}

#[test]
fn with_the_shipped_settings() {
    campaign(&["default"]);
}

#[test]
fn with_early_inprocessing() {
    let lines =
        std::fs::read_to_string(grammar::folder().join("tunings.txt")).unwrap().leak().lines();
    campaign(&Vec::from_iter(lines.filter(|line| !line.is_empty() && !line.starts_with(';'))));
}
