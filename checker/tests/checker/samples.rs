//! Certificates of each format version that the solver wrote. Every later checker must verify them,
//! so these files are never rewritten.

use std::collections::BTreeSet;
use std::path::Path;

use nocert_certs::{Bounded, Certificate, Claim, Entry, Refutation, Row, Rule, Step};
use nocert_checker::{Finding, Limits, check};

#[derive(Clone)]
pub struct Sample {
    pub name: String,
    pub problem: String,
    pub certificate: Certificate,
}

/// One of version 1.
pub fn sample(name: &str) -> Sample {
    sample_of(1, name)
}

pub fn sample_of(version: u8, name: &str) -> Sample {
    let path = format!("{}/tests/samples/v{version}/{name}.smt2", env!("CARGO_MANIFEST_DIR"));
    let problem = nocert_checker::decode(std::fs::read(&path).unwrap()).unwrap();
    let bytes = std::fs::read(path + ".ncert").unwrap();
    assert_eq!(bytes[10], version, "{name}");
    Sample { name: name.into(), problem, certificate: Certificate::decode(&bytes).unwrap() }
}

pub fn samples(version: u8) -> Vec<Sample> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/samples/v{version}"));
    let names =
        folder.read_dir().unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let names: BTreeSet<String> =
        names.filter_map(|n| n.strip_suffix(".smt2").map(Into::into)).collect();
    names.iter().map(|name| sample_of(version, name)).collect()
}

pub fn all_samples() -> Vec<Sample> {
    [samples(1), samples(2), samples(3)].concat()
}

/// The steps of each segment, evaluation and refutation of the entry.
pub fn step_lists(entry: &mut Entry) -> Vec<&mut Vec<Step>> {
    let evaluations = entry.context.evaluations.iter_mut().map(|proved| &mut proved.refutation);
    let refutations = evaluations.chain(refutations(&mut entry.claim));
    let segments = entry.context.segments.iter_mut().map(|segment| &mut segment.steps);
    segments.chain(refutations.map(|refutation| &mut refutation.steps)).collect()
}

pub fn refutations(claim: &mut Claim) -> Vec<&mut Refutation> {
    match claim {
        Claim::Unknown(_) => Vec::new(),
        Claim::Sat(solution) => solution.minimality.iter_mut().collect(),
        Claim::Unsat(refutation) | Claim::Minmods { complete: refutation, .. } => vec![refutation],
        Claim::Explained(explanation) => vec![&mut explanation.refutation],
        Claim::Bounded(Bounded { solution, scores, floor }) => {
            let bounds = scores.iter_mut().flat_map(|score| &mut score.bound);
            let bounds = bounds.map(|bound| &mut bound.refutation);
            bounds
                .chain(floor.iter_mut().map(|floor| &mut floor.1))
                .chain(&mut solution.minimality)
                .collect()
        }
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
    for Sample { name, problem, certificate } in all_samples() {
        for verdict in check(&problem, &certificate, Limits::default()).expect(&name) {
            assert_eq!(Some(verdict.finding.answer()), verdict.status.as_deref(), "{name}");
            let is_bounded = !verdict.objectives.is_empty() || verdict.mincard_at_least.is_some();
            let is_open = matches!(verdict.finding, Finding::Sat { minimal: false, .. });
            assert!(is_bounded || !is_open, "{name}");
        }
    }
}

#[test]
fn the_samples_use_every_rule() {
    let mut used = BTreeSet::new();
    for (version, rules) in [(1, 30), (2, 38), (3, 39)] {
        for mut entry in samples(version).into_iter().flat_map(|sample| sample.certificate.entries)
        {
            for step in step_lists(&mut entry).into_iter().flatten() {
                if let Step::Record(rule) = step {
                    used.insert(rule.label().1);
                }
            }
        }
        assert_eq!(used.len(), rules, "{used:?}");
    }
}

#[test]
fn a_sample_swaps_elements_everywhere_and_at_places() {
    let mut kinds = BTreeSet::new();
    for mut entry in sample_of(3, "rankings").certificate.entries {
        for step in step_lists(&mut entry).into_iter().flatten() {
            if let Step::Record(Rule::LexLeader { places, .. }) = step {
                kinds.insert(places.is_empty());
            }
        }
    }
    assert_eq!(kinds.len(), 2);
}

#[test]
fn the_samples_use_every_part_of_a_context() {
    let entries = samples(2).into_iter().flat_map(|sample| sample.certificate.entries);
    let contexts: Vec<_> = entries.map(|entry| entry.context).collect();
    assert!(contexts.iter().any(|context| context.is_open));
    assert!(contexts.iter().any(|context| context.kept > 0));
    assert!(contexts.iter().flat_map(|context| &context.segments).any(|s| !s.steps.is_empty()));
    assert!(
        contexts.iter().flat_map(|context| &context.evaluations).any(|e| !e.formulas.is_empty())
    );
    assert!(contexts.iter().any(|context| !context.names.is_empty()));
}
