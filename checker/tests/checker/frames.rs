//! Files that a dialogue was still writing. No query may pass without a checked entry.

use nocert_certs::{Certificate, DecodeError, Entry};
use nocert_checker::{Finding, Limits, check};

use crate::notation::{assert_fails, certificate, keep};

const SCRIPT: &str = "(check-sat) (assert false) (check-sat)";
const SAT: &str = "(sat (model))";
const UNSAT: &str = "(unsat (premise 0 false))";

/// An entry for the first or the second query.
fn entry(query: usize, claim: &str, is_open: bool) -> Entry {
    let mut entry = certificate(SCRIPT, &[claim, claim]).entries.remove(query);
    entry.context.is_open = is_open;
    entry
}

fn bytes(entries: &[Entry]) -> Vec<u8> {
    Certificate { entries: entries.into() }.encode()
}

fn answers(script: &str, bytes: &[u8]) -> Result<String, String> {
    keep(script, bytes);
    let certificate = Certificate::decode(bytes).map_err(|error| error.to_string())?;
    let verdicts = check(script, &certificate, Limits::default()).map_err(|e| e.to_string())?;
    let answers = verdicts.iter().map(|verdict| Finding::answer(&verdict.finding));
    Ok(answers.collect::<Vec<_>>().join(" "))
}

#[test]
fn a_file_may_be_torn_only_after_an_open_entry() {
    for is_open in [false, true] {
        let entries = [entry(0, SAT, is_open), entry(1, UNSAT, true)];
        let (first, whole) = (bytes(&entries[..1]), bytes(&entries));
        assert!(whole.starts_with(&first));
        for length in first.len() + 1..whole.len() {
            let torn = &whole[..length];
            if is_open {
                assert_eq!(answers("(check-sat)", torn), Ok("sat".into()));
                assert_fails(answers(SCRIPT, torn), "query 2: the certificate has no entry");
            } else {
                assert_eq!(Certificate::decode(torn), Err(DecodeError::Damaged));
            }
        }
        assert_eq!(Certificate::decode(&first[..first.len() - 1]), Err(DecodeError::Damaged));
    }
}

#[test]
fn no_damage_to_an_open_file_is_accepted() {
    let whole = bytes(&[entry(0, SAT, true), entry(1, UNSAT, true)]);
    assert_eq!(answers(SCRIPT, &whole), Ok("sat unsat".into()));
    for (position, bit) in (0..whole.len()).flat_map(|position| [(position, 1), (position, 128)]) {
        let mut damaged = whole.clone();
        damaged[position] ^= bit;
        assert!(answers(SCRIPT, &damaged).is_err(), "byte {position}");
    }
}

#[test]
fn a_frame_does_not_move_to_another_file() {
    let [first, second] = [entry(0, SAT, true), entry(1, UNSAT, true)];
    let header = bytes(&[]).len();
    let joined = [&bytes(&[first])[..], &bytes(&[second])[header..]].concat();
    assert_eq!(Certificate::decode(&joined), Err(DecodeError::Damaged));
}

#[test]
fn only_an_open_entry_gives_way_and_only_to_one_for_its_query() {
    let [first, pending] = [entry(0, SAT, true), entry(1, "(unknown)", true)];
    let with =
        |later: &[Entry]| answers(SCRIPT, &bytes(&[std::slice::from_ref(&first), later].concat()));
    let [right, wrong] = [UNSAT, SAT].map(|claim| entry(1, claim, true));
    assert_eq!(with(std::slice::from_ref(&pending)), Ok("sat unknown".into()));
    assert_eq!(with(&[pending.clone(), pending.clone(), right.clone()]), Ok("sat unsat".into()));
    assert_eq!(with(&[right.clone(), pending]), Ok("sat unknown".into()));
    assert_fails(with(&[right, wrong]), "is false");
    let closed = [entry(1, "(unknown)", false), entry(1, UNSAT, false)];
    assert_fails(with(&closed), "no such query");
}

#[test]
fn only_the_last_entry_may_lack_its_query_and_only_if_it_is_open() {
    let (first, cut) = (entry(0, SAT, true), "(check-sat) (assert false)");
    assert_eq!(answers(cut, &bytes(&[first.clone(), entry(1, UNSAT, true)])), Ok("sat".into()));
    assert_fails(answers(cut, &bytes(&[first.clone(), entry(1, UNSAT, false)])), "no such query");
    let two_more = [first.clone(), entry(1, UNSAT, true), first.clone()];
    assert_fails(answers(cut, &bytes(&two_more)), "no such query");
    assert_fails(answers("", &bytes(&[first])), "no `check-sat`");
}
