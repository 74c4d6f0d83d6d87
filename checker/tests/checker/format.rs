//! The bytes of a certificate, as `docs/format.md` gives them.

use nocert_certs::*;

use crate::notation::{SIGNATURE, Writer, certificate, split};

const HEADER: &[u8] = b"\x89NCERT\r\n\x1a\n\x01\x00";

/// The bytes with their checksum after them.
pub fn sealed(bytes: &[u8]) -> Vec<u8> {
    [bytes, &Digest::of(bytes).0].concat()
}

#[test]
fn the_documented_example_has_these_bytes() {
    let tokens = b"\0\x01(\x02\x06assert\x02\x05false\x01\x01)\0\x01(\x02\x09check-sat\x01\x01)";
    let payload = [&[1][..], &Digest::of(tokens).0, &[0, 1, 0, 0, 1, 0, 0, 0, 2, 0, 0, 1, 0, 0, 1]];
    let written = certificate("(assert false) (check-sat)", &["(unsat (premise 0 false))"]);
    let first_version = sealed(&[HEADER, &payload.concat()].concat());
    assert_eq!(Certificate::decode(&first_version), Ok(written.clone()));
    let entry = [payload[1], &[0; 6], &payload[2][1..]].concat();
    let length = (entry.len() as u64).to_le_bytes();
    let second_version = sealed(&[&HEADER[..10], &[2, 0], &length, &entry].concat());
    assert_eq!(Certificate::decode(&second_version), Ok(written.clone()));
    assert_eq!(written.encode(), sealed(&[&HEADER[..10], &[3, 0, b'E'], &length, &entry].concat()));
}

#[test]
fn integers_take_the_documented_forms() {
    let numbers = [0, -1, 125, -126, 32768, i64::MIN].map(Integer::Small);
    let mut written = certificate("(check-sat)", &["(unknown)"]);
    let number = |numerator| Number { numerator, denominator: Integer::Large(vec![255, 0]) };
    written.entries[0].tables.numbers = numbers.map(number).into();
    let forms: [&[u8]; 6] = [
        &[0],
        &[1],
        &[250],
        &[251, 251, 0],
        &[252, 0, 0, 1, 0],
        &[253, 255, 255, 255, 255, 255, 255, 255, 255],
    ];
    let expected = forms.map(|form| [&[0], form, &[1, 2, 255, 0]].concat()).concat();
    assert!(written.encode().windows(expected.len()).any(|bytes| bytes == expected));
}

#[test]
#[rustfmt::skip]
fn operators_and_sorts_have_the_documented_numbers() {
    use Op::*;
    let operators = [
        True, And, Equal, Ite, Distinct, Function(0), Variable(0), Forall, Counterexample(0),
        Card(Sort(0), 0), Element(0), Outside, Construct(0), Field(0, 0), Select, Store, Fill, Diff,
        Empty, Singleton, Union, Intersect, Minus, BagSum, BagRemove, BagSetOf, Number(NumberId(0)),
        Add, Scale, AtMost, ToReal, Floor, DivideByZero, DivByZero, ModByZero, Bit(0), Concat,
        Extract(0, 0), BvNot, BvAnd, BvOr, BvXor, BvAdd, BvSub, BvMul, BvUdiv, BvUrem, BvShl, BvLshr,
        BvAshr, BvUlt, Bits, Mul, Div, Mod, ToNat, ToWord, Cardinality,
    ];
    let sorts = {
        use SortKind::*;
        let (any, none) = (Sort(0), Vec::new);
        [Bool, Int, Real, BitVec(1), Array(any, any), Set(any), Bag(any),
            Declared(0, none()), Datatype(0, none())]
    };
    // The tables begin after the header, `E`, a length, a digest, an empty text and an empty context.
    let byte_of = |tables: Tables, offset: usize| {
        let mut written = certificate("(check-sat)", &["(unknown)"]);
        written.entries[0].tables = tables;
        usize::from(written.encode()[HEADER.len() + 47 + offset])
    };
    for (number, op) in operators.into_iter().enumerate() {
        let terms = vec![Node { op, sort: Sort(0), args: Vec::new() }];
        assert_eq!(byte_of(Tables { terms, ..Tables::default() }, 3), number);
    }
    for (number, sort) in sorts.into_iter().enumerate() {
        assert_eq!(byte_of(Tables { sorts: vec![sort], ..Tables::default() }, 1), number);
    }
}

#[test]
fn the_rules_of_version_2_have_the_documented_numbers_and_fields() {
    let [a, b, c] = [7, 8, 9].map(Term);
    let given = vec![Multiple { factor: c, left: b, right: a }];
    let records: [(Rule, &[u8]); 8] = [
        (Rule::Counterexamples(a), &[30, 7]),
        (Rule::Congruence { term: a, replaced: vec![(b, c)] }, &[31, 7, 1, 8, 9]),
        (Rule::Definition(a), &[32, 7]),
        (Rule::Sign(a, b), &[33, 7, 8]),
        (Rule::Range { distinct: a, low: b }, &[34, 7, 8]),
        (Rule::Partition(a, b), &[35, 7, 8]),
        (Rule::Universe { set: a, size: 3 }, &[36, 7, 3]),
        (
            Rule::Identity { left: a, right: b, given, opened: vec![c] },
            &[37, 7, 8, 1, 9, 8, 7, 1, 9],
        ),
    ];
    for (rule, fields) in records {
        let mut written = certificate("(check-sat)", &["(unknown)"]);
        let steps = vec![Step::Record(rule)];
        written.entries[0].claim = Claim::Unsat(Refutation { steps, ..Refutation::default() });
        let bytes = written.encode();
        assert!(bytes[..bytes.len() - 32].ends_with(&[&[2, 0, 0, 1, 1], fields].concat()));
    }
}

#[test]
fn a_context_has_its_fields_in_the_documented_order() {
    let mut written = certificate("(check-sat)", &["(unknown)"]);
    let steps = vec![Step::Premise(4, Term(5))];
    written.entries[0].context = Context {
        is_open: true,
        kept: 3,
        segments: vec![Segment { tables: Tables::default(), steps }],
        evaluations: vec![Evaluation { formulas: vec![Term(6)], ..Evaluation::default() }],
        names: vec![(Term(7), vec![Text("x".into())])],
    };
    let expected = [1, 3, 1, 0, 0, 0, 1, 0, 4, 5, 1, 1, 6, 0, 0, 0, 1, 7, 1, 1, b'x'];
    assert!(written.encode()[HEADER.len() + 42..].starts_with(&expected));
}

#[test]
fn terms_have_the_documented_normal_form() {
    let mut writer = Writer::new(SIGNATURE);
    for same in [
        "(and p q r) (and r true q p q)",
        "p (and p p) (and true p) (and p p p) (= p true) (not (= false p)) (ite true p q) (ite q p p)",
        "false (and p (not p)) (and p false) (and q p (not q)) (and p q false) (= 1 2) (@card U 0)",
        "true (= a a) (distinct a) (and true true true)",
        "(not (= p q)) (= (not q) p) (distinct p q)",
        "(ite p a b) (ite (not p) b a)",
        "(or p q) (ite p true q) (ite (not p) q true)",
        "(and p q) (ite p q false) (ite (not p) false q)",
        "(and (not p) q) (ite p false q)",
        "(=> p q) (ite p q true)",
        "i (* 1 i) (+ i)",
        "0 (* 0 i) (- 2 2)",
    ] {
        let terms = writer.all(&split(same));
        assert!(terms.iter().all(|&term| term == terms[0]), "{same}");
    }
}

#[test]
fn variables_have_the_documented_numbers() {
    let mut writer = Writer::new(
        "(define-fun one ((x Int)) Bool (forall ((y Int)) (< x y)))
         (assert (and (one 0) (forall ((a Int) (b Int)) (and (forall ((c Int)) (< a c))
             (forall ((d Real)) (< b d))))))",
    );
    let (premise, terms) = (writer.reader.assertions()[0].term, writer.terms());
    let number = |term| if let Op::Variable(n) = terms.op(term) { Some(n) } else { None };
    let numbers: Vec<u32> = terms.subterms(&[premise]).into_iter().filter_map(number).collect();
    assert_eq!(numbers, [(1 << 31) + 1, 0, 1, 2, 2]);
}

#[test]
fn a_token_is_its_kind_its_length_and_its_text() {
    let long = format!("\"{}\"", "a".repeat(4998));
    let script = format!("(set-info :k (|s| 1 1.0 #x1 #b1 {long})) (check-sat)");
    let tokens = [
        &b"\0\x01(\x02\x08set-info\x04\x02:k\0\x01(\x03\x03|s|\x05\x011\x06\x031.0\x07\x03#x1"[..],
        b"\x08\x03#b1\x09\x88\x27",
        long.as_bytes(),
        b"\x01\x01)\x01\x01)\0\x01(\x02\x09check-sat\x01\x01)",
    ];
    assert_eq!(certificate(&script, &["(unknown)"]).entries[0].query, Digest::of(&tokens.concat()));
    assert!(Digest::of(b"abc").to_string().starts_with("ba7816bf8f01cfea"));
}

#[test]
fn an_entry_quotes_the_declarations_since_the_last_query() {
    let script =
        "(set-logic ALL) (declare-fun   f ( Int\nInt )Int) (define-const k Int 1) (check-sat)
        (assert true) (push 1) (define-sort S () Int) (check-sat)";
    let entries = certificate(script, &["(unknown)"; 2]).entries;
    assert_eq!(entries[0].declarations.0, "(set-logic ALL)\n(declare-fun f (Int Int) Int)\n");
    assert_eq!(entries[1].declarations.0, "(push 1)\n(define-sort S () Int)\n");
}

#[test]
fn damage_is_told_apart_by_its_cause() {
    let bytes = certificate("(check-sat)", &["(unknown)"]).encode();
    let error = |bytes: &[u8]| Certificate::decode(bytes).unwrap_err();
    assert_eq!(error(b""), DecodeError::Empty);
    for text in ["(check-sat)", "\u{feff}(check-sat)", ";NCERT"] {
        assert_eq!(error(text.as_bytes()), DecodeError::NotACertificate);
    }
    for length in (1..bytes.len()).filter(|&length| length != HEADER.len()) {
        assert_eq!(error(&bytes[..length]), DecodeError::Damaged);
    }
    for position in 10..bytes.len() {
        let mut changed = bytes.clone();
        changed[position] ^= 1;
        assert_eq!(error(&changed), DecodeError::Damaged);
    }
    assert_eq!(error(&[&bytes[..], b"\n"].concat()), DecodeError::Damaged);
    assert_eq!(error(&[&bytes[..6], &bytes[7..]].concat()), DecodeError::ConvertedAsText);
    assert_eq!(error(&[&bytes[..9], b"\r", &bytes[9..]].concat()), DecodeError::ConvertedAsText);
    assert_eq!(error(String::from_utf8_lossy(&bytes).as_bytes()), DecodeError::ConvertedAsText);
    assert_eq!(
        error(&sealed(&[&HEADER[..10], &[4, 0, 0]].concat())),
        DecodeError::UnknownVersion(4)
    );
}

#[test]
fn a_payload_is_exactly_one_certificate_and_its_lengths_are_not_believed() {
    let huge = [253, 255, 255, 255, 255, 255, 255, 255, 127];
    let with_text = |text: &[u8]| [&[1][..], &[0; 32], text].concat();
    for payload in
        [vec![0, 0], vec![], huge.into(), with_text(&huge), with_text(&[1, 255, 0, 0, 0, 0, 0])]
    {
        let decoded = Certificate::decode(&sealed(&[HEADER, &payload].concat()));
        assert!(matches!(decoded, Err(DecodeError::Malformed(_))), "{decoded:?}");
    }
}
