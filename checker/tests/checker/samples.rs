//! Certificates of format version 1 that the solver wrote. Every later checker must verify them, so
//! these files are never rewritten.

use std::collections::BTreeSet;
use std::path::Path;

use nocert_certs::{Certificate, Claim, Refutation, Row, Step};
use nocert_checker::{Finding, Limits, check};

#[derive(Clone)]
pub struct Sample {
    pub name: String,
    pub problem: String,
    pub certificate: Certificate,
}

pub fn sample(name: &str) -> Sample {
    let path = format!("{}/tests/samples/v1/{name}.smt2", env!("CARGO_MANIFEST_DIR"));
    let problem = nocert_checker::decode(std::fs::read(&path).unwrap()).unwrap();
    let certificate = Certificate::decode(&std::fs::read(path + ".ncert").unwrap()).unwrap();
    Sample { name: name.into(), problem, certificate }
}

pub fn samples() -> Vec<Sample> {
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/v1").read_dir().unwrap();
    let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    let names: BTreeSet<String> =
        names.filter_map(|n| n.strip_suffix(".smt2").map(Into::into)).collect();
    names.iter().map(|name| sample(name)).collect()
}

pub fn refutations(claim: &mut Claim) -> Vec<&mut Refutation> {
    match claim {
        Claim::Unknown(_) => Vec::new(),
        Claim::Sat(solution) => solution.minimality.iter_mut().collect(),
        Claim::Unsat(refutation) | Claim::Minmods { complete: refutation, .. } => vec![refutation],
        Claim::Arrangements { rows, .. } => {
            let each = rows.iter_mut().filter_map(|(_, row)| match row {
                Row::Sat(solution) => solution.minimality.as_mut(),
                Row::Unsat(refutation) => Some(refutation),
            });
            each.collect()
        }
    }
}

#[test]
fn every_sample_proves_the_status_of_each_query() {
    for Sample { name, problem, certificate } in samples() {
        for verdict in check(&problem, &certificate, Limits::default()).expect(&name) {
            assert_eq!(Some(verdict.finding.answer()), verdict.status.as_deref(), "{name}");
            assert!(!matches!(verdict.finding, Finding::Sat { minimal: false, .. }), "{name}");
        }
    }
}

#[test]
fn the_samples_use_every_rule() {
    let mut used = BTreeSet::new();
    for mut entry in samples().into_iter().flat_map(|sample| sample.certificate.entries) {
        for step in refutations(&mut entry.claim).iter().flat_map(|refutation| &refutation.steps) {
            if let Step::Record(rule) = step {
                used.insert(rule.label().1);
            }
        }
    }
    assert_eq!(used.len(), 30, "{used:?}");
}
