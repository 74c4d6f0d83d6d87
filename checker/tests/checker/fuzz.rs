//! Seeded fuzzing of the reader, the decoder and the rules, starting from the samples. Nothing may
//! panic, and no damaged certificate may prove what is false.
//!
//! `NOCERT_FUZZ_ROUNDS` makes the run longer.

use nocert_certs::{Certificate, Step, Term};
use nocert_checker::smtlib::Reader;
use nocert_checker::{Finding, Limits, check, decode};

use crate::forgery::misplaced;
use crate::format::sealed;
use crate::random::Random;
use crate::samples::{Sample, all_samples, step_lists};

/// One source of random choices for each round.
fn rounds() -> impl Iterator<Item = Random> {
    let count = std::env::var("NOCERT_FUZZ_ROUNDS").map_or(2000, |count| count.parse().unwrap());
    (0..count).map(Random)
}

fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.max_work = 1;
    limits
}

const WORDS: &str = "( ) () _ ! as let forall exists match par :named :pattern 0 1 4294967295 \
    4294967296 1.5 -1 #b1 #xf || \"\" true Int Real Bool Array Set Bag BitVec const is fmf.card \
    extract repeat rotate_left sign_extend zero_extend bv1 divisible concat bvsmod bvslt bvcomp \
    div mod / * - abs is_int ite distinct select store set.insert set.empty bag bag.setof \
    define-sort define-fun declare-sort declare-datatypes push pop reset reset-assertions get-value \
    define-fun-rec bvsmulo bvnego bvredor sbv_to_int int_to_bv pble at-most set.card RNE String";

/// Where the S-expression that starts at this token ends.
fn end(tokens: &[&str], start: usize) -> usize {
    let mut depth = 0;
    let closes = |token: &&str| {
        depth += i32::from(*token == "(") - i32::from(*token == ")");
        depth <= 0
    };
    tokens[start..].iter().position(closes).map_or(tokens.len(), |length| start + length + 1)
}

#[test]
fn no_script_panics_the_reader() {
    let spaced = |sample: &Sample| sample.problem.replace('(', " ( ").replace(')', " ) ");
    let scripts: Vec<String> = all_samples().iter().map(spaced).collect();
    let scripts: Vec<Vec<&str>> = scripts
        .iter()
        .map(|script| script.lines().skip(1).flat_map(str::split_whitespace).collect())
        .collect();
    let (words, mut outcomes) = (WORDS.split_whitespace().collect::<Vec<_>>(), [0, 0]);
    for mut random in rounds() {
        let mut tokens = random.pick(&scripts);
        for _ in 0..=random.below(2) {
            let donor = if random.below(3) == 0 { random.pick(&scripts) } else { tokens.clone() };
            let (at, from) = (random.below(tokens.len()), random.below(donor.len()));
            let [a, b, c] = [(); 3].map(|()| random.pick(&words));
            let old = &tokens[at..end(&tokens, at)];
            let new = match random.below(6) {
                0 => vec![a],
                1 => vec![],
                2 => [&["(", a], old, old, &[")"]].concat(),
                3 => [&["(", "(", "_", a, b, ")"], old, &[")"]].concat(),
                4 => [old, &[c]].concat(),
                _ => donor[from..end(&donor, from)].into(),
            };
            if tokens[at] != ")" {
                tokens.splice(at..end(&tokens, at), new);
            }
        }
        let mut bytes = tokens.join(" ").into_bytes();
        if random.below(8) == 0 {
            let at = random.below(bytes.len());
            bytes[at] = random.next() as u8;
            bytes.truncate(at + random.below(999));
        }
        let (Ok(text), mut reader) = (decode(bytes), Reader::new(limits())) else { continue };
        let error =
            std::iter::from_fn(|| reader.next_query(&text).transpose()).find_map(Result::err);
        outcomes[usize::from(error.is_some())] += 1;
        assert!(error.is_none_or(|error| error.render("f", &text).contains("--> f:")));
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

/// Damages the samples and the misplaced refutations. Returns how many still reached the logic.
fn damage(mutate: impl Fn(&Certificate, &mut Random) -> Option<Certificate>) -> usize {
    let honest = all_samples().into_iter().map(|sample| {
        let verdicts = check(&sample.problem, &sample.certificate, Limits::default()).unwrap();
        (sample, verdicts.into_iter().map(|verdict| verdict.finding).collect::<Vec<_>>())
    });
    let (honest, misplaced, mut checked) = (honest.collect::<Vec<_>>(), misplaced(), 0);
    for mut random in rounds() {
        let (sample, truth) = &honest[random.below(honest.len())];
        if let Some(damaged) = mutate(&sample.certificate, &mut random) {
            let verdicts = check(&sample.problem, &damaged, limits()).unwrap_or_default();
            for (found, truth) in verdicts.iter().map(|verdict| &verdict.finding).zip(truth) {
                let weaker =
                    matches!(found, Finding::Sat { minimal: false, .. }) && truth.answer() == "sat";
                assert!(found == truth || weaker || found.answer() == "unknown", "{found:?}");
            }
            checked += 1;
        }
        let (sample, query) = &misplaced[random.below(misplaced.len())];
        if let Some(damaged) = mutate(&sample.certificate, &mut random) {
            let verdicts = check(&sample.problem, &damaged, limits());
            assert!(!verdicts.is_ok_and(|verdicts| verdicts[*query].finding.answer() == "unsat"));
        }
    }
    checked
}

#[test]
fn no_bytes_panic_the_decoder_or_prove_a_falsehood() {
    let checked = damage(|certificate, random| {
        let (mut entries, whole) = (certificate.entries.clone(), certificate.encode());
        let entry = entries.remove(random.below(entries.len()));
        let position = certificate.entries.iter().position(|other| *other == entry).unwrap();
        let mut bytes = Certificate::from(vec![entry]).encode().split_off(21);
        bytes.truncate(bytes.len() - 32);
        for _ in 0..=random.below(2) {
            let at = random.below(bytes.len());
            match random.below(8) {
                0 => drop(bytes.remove(at)),
                1 => bytes.insert(at, random.pick(&[0, 1, 251, 252, 253, 255])),
                2 => drop(bytes.splice(at..=at, [252, 255, 255, 255, 255])),
                3 | 4 => bytes[at] = random.below(50) as u8,
                _ => bytes[at] = bytes[at].wrapping_add(random.pick(&[1, 2, 254, 255])),
            }
        }
        let framed = [&whole[..13], &(bytes.len() as u64).to_le_bytes(), &bytes].concat();
        entries.insert(position, Certificate::decode(&sealed(&framed)).ok()?.entries.pop()?);
        Some(Certificate::from(entries))
    });
    assert!(checked > 500, "{checked}");
}

#[test]
fn no_terms_panic_a_rule_or_prove_a_falsehood() {
    let checked = damage(|certificate, random| {
        let mut certificate = certificate.clone();
        let query = random.below(certificate.entries.len());
        let tables = certificate.entries[..=query].iter().flat_map(|entry| &entry.context.segments);
        let shared: usize = tables.map(|segment| segment.tables.terms.len()).sum();
        let entry = &mut certificate.entries[query];
        let (count, mut all) = (shared + entry.tables.terms.len(), step_lists(entry));
        all.retain(|steps| !steps.is_empty());
        let chosen = random.below(all.len().max(1));
        let steps = all.get_mut(chosen)?;
        let (position, other) = (random.below(steps.len()), random.below(steps.len()));
        match &mut steps[position] {
            Step::Record(rule) => rule.for_each_term(|term| match random.below(4) {
                0 | 1 => *term = Term::at(random.below(count)),
                2 => *term = term.negated_if(random.below(4) == 0),
                _ => {}
            }),
            _ => steps.swap(position, other),
        }
        Some(certificate)
    });
    assert!(checked > 500, "{checked}");
}
