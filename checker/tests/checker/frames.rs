//! Files that a dialogue was still writing. No query may pass without a checked entry, and no run
//! that may have lost one.

use nocert_certs::{Certificate, DecodeError, Encoder, Ending, Entry};
use nocert_checker::{CheckError, Finding, Limits, check};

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
    Certificate::from(entries.to_vec()).encode()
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
                assert_fails(answers("(check-sat)", torn), "stopped early");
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
fn no_entry_may_lack_its_query() {
    let (first, cut) = (entry(0, SAT, true), "(check-sat) (assert false)");
    for claim in [UNSAT, "(unknown)"] {
        assert_fails(
            answers(cut, &bytes(&[first.clone(), entry(1, claim, true)])),
            "lacks query 2",
        );
    }
    assert_fails(answers(cut, &bytes(&[first.clone(), entry(1, UNSAT, false)])), "no such query");
    assert_fails(answers("", &bytes(&[first])), "lacks query 1");
    assert_fails(answers("", &bytes(&[entry(0, SAT, false)])), "no `check-sat`");
}

/// The file of these marks, in which `E` stands for the frame of the first query.
fn marked(items: &str) -> Vec<u8> {
    let whole = bytes(&[entry(0, SAT, true)]);
    let payload = &whole[21..whole.len() - 32];
    let (mut encoder, mut file) = Encoder::start();
    for item in items.bytes() {
        if item == b'E' {
            file.extend(encoder.begin(payload.len()));
            encoder.note(payload);
            file.extend(payload);
            file.extend(encoder.seal());
        } else {
            encoder.note(&[item]);
            file.push(item);
        }
    }
    file
}

#[test]
fn a_run_passes_only_if_it_ends_idle_and_has_lost_nothing() {
    for items in ["E", "WEI", "WIWEI", "WEIWI", "WEIWEI"] {
        assert_eq!(answers("(check-sat)", &marked(items)), Ok("sat".into()), "{items}");
    }
    for items in ["WE", "WEIW", "EW"] {
        assert_fails(answers("(check-sat)", &marked(items)), "with input still to do");
    }
    for items in ["WLE", "WLEI", "WEIL", "WELWI"] {
        assert_fails(answers("(check-sat)", &marked(items)), "refused a command, stopped early or");
    }
    assert_fails(answers("(check-sat)", &marked("WEX")), "damaged");
    assert_fails(answers("", &marked("W")), "with input still to do");
    assert_fails(answers("", &marked("WI")), "no `check-sat`");
}

#[test]
fn no_cut_or_damage_makes_a_run_complete() {
    for items in ["WEI", "WEIW", "WLEI"] {
        let whole = marked(items);
        for (position, bit) in (12..whole.len()).flat_map(|at| (0..8).map(move |bit| (at, bit))) {
            let mut damaged = whole.clone();
            damaged[position] ^= 1 << bit;
            let ending = Certificate::decode(&damaged).map(|found| found.ending);
            assert_ne!(ending, Ok(Ending::Complete), "{items}: byte {position}");
        }
    }
    let whole = marked("WEI");
    (0..whole.len()).for_each(|end| assert!(answers("(check-sat)", &whole[..end]).is_err()));
}

#[test]
fn the_answers_of_an_incomplete_run_are_still_verified() {
    let torn = "(check-sat) (assert (and";
    assert_fails(answers(torn, &marked("WEI")), "never closed");
    assert_fails(answers(torn, &marked("WEIW")), "with input still to do");
    let certificate = Certificate::decode(&marked("WEIW")).unwrap();
    assert_eq!(Certificate::decode(&certificate.encode()).as_ref(), Ok(&certificate));
    let Err(CheckError::Incomplete { verdicts, .. }) = check(torn, &certificate, Limits::default())
    else {
        panic!("the run is incomplete")
    };
    assert!(matches!(&verdicts[..], [only] if only.finding.answer() == "sat"));
}

#[test]
fn the_comments_of_a_transcript_count_without_a_mark() {
    let with = |comment: &str| answers(&format!("(check-sat)\n{comment}"), &marked("E"));
    assert_fails(with("; nocert refused a command here: why"), "refused a command at line 2 (why)");
    assert_fails(with("; nocert stopped here: why"), "stopped early at line 2 (why)");
    assert_eq!(with("; nocert refused a request here: why"), Ok("sat".into()));
}
