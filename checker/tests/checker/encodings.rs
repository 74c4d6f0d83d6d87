//! A file as people save it reads like a clean one, or the message names the cause.

use nocert_checker::decode;
use nocert_checker::smtlib::Decoder;
use proptest::prelude::*;

use crate::notation::{assert_fails, certificate, findings};
use crate::reader::read;

const CLEAN: &str = "; café\n(set-info :source |two\nlines|)\n(declare-const |größe 数 𝔸| Bool)\n\
    (echo \"a\nb\")\n(assert |größe 数 𝔸|) ; end\n(check-sat)\n";

#[test]
fn one_certificate_serves_every_way_to_save_a_file() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let (marked, windows) = (format!("\u{feff}{CLEAN}"), CLEAN.replace('\n', "\r\n"));
    let files: [Vec<u8>; 10] = [
        marked.clone().into(),
        windows.clone().into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.trim_end().into(),
        [b"; caf\xe9", &CLEAN.as_bytes()[7..]].concat(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        [b"\xef\xbb\xbf; caf\xe9", &CLEAN.as_bytes()[7..]].concat(),
        CLEAN.replace(") ", ")\t\x0c").into(),
    ];
    let clean = certificate(CLEAN, &["(unknown)"]);
    for (position, bytes) in files.into_iter().enumerate() {
        let text = decode(bytes).unwrap();
        assert_eq!(certificate(&text, &["(unknown)"]), clean, "file {position}");
        assert!(findings(&text, &clean).is_ok());
    }
}

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

#[test]
fn latin_1_in_comments_and_set_info_keeps_its_certificate() {
    let text = "; größe\r\n(set-info ; é\n :source |José ±°|) (set-info :notes (\"ÿþ\" |à¿|))\n\
        (assert ; Ñ\n true) (check-sat) (set-info :after \"é\") (exit) (assert |é|) ü";
    let decoded = decode(latin_1(text)).unwrap();
    let converted = decode(text.into()).unwrap();
    assert_eq!(certificate(&decoded, &["(unknown)"]), certificate(&converted, &["(unknown)"]));
    assert_eq!(Decoder::default().decode(&latin_1(text), ""), Ok(decoded));
}

#[test]
fn a_byte_that_is_not_utf_8_in_a_name_or_a_literal_is_refused_with_its_place() {
    for (command, place) in [
        ("(declare-const |größe| Int)", "line 3 column 19: the byte 0xF6"),
        ("(echo \"é\")", "line 3 column 8: the byte 0xE9"),
        ("(echo set-info |é|)", "line 3 column 17: the byte 0xE9"),
        ("(|set-info| :a |é|)", "line 3 column 17: the byte 0xE9"),
        ("(assert (! true :set-info |\ré|))", "line 4 column 1: the byte 0xE9"),
    ] {
        let before = "; é\r\n(set-info :a |é|)\r\n";
        let refused = decode(latin_1(&format!("{before}{command}"))).unwrap_err();
        assert!(refused.starts_with(place) && refused.contains("convert the file"), "{refused}");
        assert_eq!(Decoder::default().decode(&latin_1(command), before), Err(refused));
    }
    let bare = decode(latin_1("(declare-const größe Int)")).unwrap();
    assert_fails(read(&bare), "convert the file");
    assert_eq!(
        read(&decode("(declare-const |\u{fffd}| Int) (check-sat)".into()).unwrap()),
        Ok(vec![0])
    );
}

/// The solver that wrote the certificate still read a name in Latin-1.
#[test]
fn a_file_in_latin_1_verifies_with_its_old_certificate_once_it_is_converted() {
    let sample = crate::samples::sample_of(2, "converted");
    assert_fails(decode(latin_1(&sample.problem)), "convert the file to UTF-8");
    assert!(findings(&sample.problem, &sample.certificate).is_ok());
}

proptest! {
    #[test]
    fn any_bytes_in_set_info_count_as_utf_8_or_else_as_latin_1(
        bytes in proptest::collection::vec(0x7du8.., 0..40),
    ) {
        let mut expected = String::new();
        for chunk in bytes.utf8_chunks() {
            expected += chunk.valid();
            expected.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
        }
        let decoded = decode([b";", &bytes[..], b"\n(set-info :a |", &bytes, b"|)"].concat());
        let tail = format!("\n(set-info :a |{expected}|)");
        prop_assert!(decoded.unwrap().ends_with(&tail));
    }
}

#[test]
fn two_names_that_differ_in_their_bytes_never_become_one() {
    let twins: [[&[u8]; 2]; 2] = [[b"x\ny", b"x\ry"], [b"x\r\ny", b"x\ny"]];
    for [first, second] in twins {
        let script = |a: &[u8], b: &[u8]| {
            decode([b"(declare-const |", a, b"| Bool)\n(assert |", b, b"|)"].concat())
        };
        assert!(script(first, first).is_ok() && script(second, second).is_ok());
        assert_fails(script(first, second), "column 9: this name differs from an earlier one");
        assert_fails(script(second, first), "column 9: this name differs from an earlier one");
    }
    let wide = "\u{feff}(echo |x\ny|) (echo |x\ry|)".encode_utf16().flat_map(u16::to_le_bytes);
    assert_fails(decode(wide.collect()), "differs from an earlier one");
}

#[test]
fn a_lone_carriage_return_cannot_end_a_comment_before_a_command() {
    let hidden = "(declare-const p Bool)\n; all is well\r(assert false)\r; really\n(check-sat)";
    assert_fails(decode(hidden.into()), "line 2 column 14: a lone carriage return");
    let forged = certificate(hidden, &["(unsat (premise 0 false))"]);
    assert_fails(findings(hidden, &forged), "a lone carriage return");
    for quoted in ["(declare-const |q| Bool)", "(echo \"q\")"] {
        assert_fails(decode(format!("{quoted}{hidden}").into()), "a lone carriage return");
    }
}

#[test]
fn a_mixture_that_changes_no_meaning_is_read() {
    for script in [
        &b"; one\r\n(assert true)\r(check-sat) ; two\n"[..],
        b"; one\r\r\n(assert true)\n; two\r  ; three\n(check-sat)",
        b"; one\r(assert true)\r(check-sat)\r\n",
        b"(echo \";\r(\")\n(declare-const |;\rp| Bool) (assert |;\rp|) (check-sat)",
        b"; |\xfc| or |\xc3\xbc|\n(set-info :a \"|\xfc|\") (declare-const |\xc3\xbc| Bool) (assert true) (check-sat)",
    ] {
        assert_eq!(read(&decode(script.into()).unwrap()), Ok(vec![1]));
    }
}

#[test]
fn an_encoding_that_cannot_be_read_is_named() {
    for wide in [&b"\xff\xfe\0\0(\0\0\0"[..], b"\0\0\xfe\xff\0\0\0(", b";\0\n\0(\0", b"\0(\0)"] {
        assert_fails(read(&decode(wide.into()).unwrap()), "save the file as UTF-8");
    }
    assert_fails(decode(b"\xff\xfe(\0a".into()), "not valid UTF-16");
    assert_fails(decode(b"\xff\xfe\0\xd8(\0".into()), "not valid UTF-16");
}

#[test]
fn a_character_from_a_word_processor_is_named() {
    for (script, cause) in [
        ("(echo “hi”)", "curly quote"),
        ("(assert\u{a0}true)", "no-break space"),
        ("(assert (< (− 1) 0))", "dash"),
        ("(assert \u{200b}true)", "invisible"),
        ("(assert\u{3000}true)", "unusual space"),
        ("(declare-const größe Int)", "bars around the name"),
        ("\x7fELF", "is this a text file?"),
    ] {
        assert_fails(read(script), cause);
    }
}

#[test]
fn a_message_carries_no_control_character_to_the_terminal() {
    let message = read("(assert |\x1b[2J\u{202e}\x07|)").unwrap_err();
    assert!(message.contains("`\\u{1b}[2J\\u{202e}\\u{7}`"), "{message}");
    assert!(!message.contains(['\x1b', '\u{202e}', '\x07']));
}
