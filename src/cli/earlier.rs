//! The certificate that a run finds in the place of its own. What that proves is not given up.

use std::path::Path;

use nocert_certs::{Bounded, Certificate, Claim, Decoder, Entry, Score, Segment};
use nocert_checker::files::{self, shown};
use nocert_checker::run::shortfall;
use nocert_checker::{Limits, Verifier};

fn bytes(path: &Path, limits: &Limits) -> Option<Vec<u8>> {
    path.is_file().then(|| files::read(path, limits).ok())?
}

pub(super) fn read(path: &Path, limits: &Limits) -> Option<Certificate> {
    Certificate::decode(&bytes(path, limits)?).ok()
}

/// A new certificate for the transcript of a run that lost a goal would hide the loss.
pub(super) fn refuse_incomplete(path: &Path, limits: &Limits) -> Result<(), String> {
    let cause = bytes(path, limits).and_then(|bytes| shortfall(Decoder::new(&bytes).ok()?.ending));
    cause.map_or(Ok(()), |cause| {
        let advice = "run the tool again, or give --force to replace that record";
        Err(format!("{} records that {cause}; {advice}", shown(path)))
    })
}

/// Whether some `unsat` comes with more than any run would prove of it.
pub(super) fn has_explanations(certificate: &Certificate) -> bool {
    certificate.entries.iter().any(|entry| matches!(entry.claim, Claim::Explained(_)))
}

/// How much a claim proves: its rank, and then how many objectives it settles and its floor, or else
/// whether it is not vacuous and how many members of its core are necessary.
fn strength(claim: &Claim) -> (u8, usize, Option<u32>) {
    let is_settled = |score: &&Score| {
        score.approach.is_some() || score.bound.as_ref().is_some_and(|of| of.limit == score.value)
    };
    match claim {
        Claim::Unknown(_) => (0, 0, None),
        Claim::Sat(solution) if solution.minimality.is_none() => (1, 0, None),
        Claim::Bounded(Bounded { solution, scores, floor }) if solution.minimality.is_none() => {
            (1, scores.iter().filter(is_settled).count(), floor.as_ref().map(|floor| floor.0))
        }
        Claim::Explained(of) => {
            (3, usize::from(of.nonvacuous.is_some()), Some(of.necessary.len() as u32))
        }
        _ => (2, 0, None),
    }
}

/// The new certificate with each entry of the old one that proves more and still verifies, and how
/// many those are. There is none unless there is such an entry.
pub(super) fn merge(
    old: &Certificate,
    new: &Certificate,
    text: &str,
    limits: Limits,
) -> Option<(Certificate, usize)> {
    let is_stronger = |(old, new): (&Entry, &Entry)| {
        old.query == new.query && strength(&old.claim) > strength(&new.claim)
    };
    let mut takes_old: Vec<bool> = old.entries.iter().zip(&new.entries).map(is_stronger).collect();
    let wanted = &old.entries[..=takes_old.iter().rposition(|&takes| takes)?];
    let mut verifier = Verifier::new(limits);
    let verifies = |entry: &&Entry| matches!(verifier.verify_next(text, entry), Ok(Some(_)));
    takes_old.truncate(wanted.iter().take_while(verifies).count());
    let taken = takes_old.iter().filter(|&&takes| takes).count();
    (taken > 0).then(|| (interleave(old, new, &takes_old), taken))
}

/// Takes each entry from one certificate or the other, and gives it the segments that it has there.
fn interleave(old: &Certificate, new: &Certificate, takes_old: &[bool]) -> Certificate {
    let [mut old_stack, mut new_stack, mut stack]: [Vec<&Segment>; 3] = Default::default();
    let mut entries = Vec::new();
    for (at, fresh) in new.entries.iter().enumerate() {
        follow(&mut new_stack, fresh);
        if at < takes_old.len() {
            follow(&mut old_stack, &old.entries[at]);
        }
        let (mut entry, needed) = match takes_old.get(at) {
            Some(true) => (old.entries[at].clone(), &old_stack),
            _ => (fresh.clone(), &new_stack),
        };
        let kept = stack.iter().zip(needed).take_while(|&(&a, &b)| std::ptr::eq(a, b)).count();
        entry.context.is_open = false;
        entry.context.kept = kept as u32;
        entry.context.segments = needed[kept..].iter().copied().cloned().collect();
        stack.clone_from(needed);
        entries.push(entry);
    }
    entries.into()
}

fn follow<'a>(stack: &mut Vec<&'a Segment>, entry: &'a Entry) {
    stack.truncate(entry.context.kept as usize);
    stack.extend(&entry.context.segments);
}
