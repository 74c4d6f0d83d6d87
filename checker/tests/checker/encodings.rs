//! A file as people save it reads like a clean one, or the message names the cause.

use nocert_checker::decode;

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
        utf16(&windows, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.replace(") ", ")\t\x0c").into(),
    ];
    let clean = certificate(CLEAN, &["(unknown)"]);
    for (position, bytes) in files.into_iter().enumerate() {
        let text = decode(bytes).unwrap();
        assert_eq!(certificate(&text, &["(unknown)"]), clean, "file {position}");
        assert!(findings(&text, &clean).is_ok());
    }
}

#[test]
fn a_name_in_latin_1_is_the_same_name() {
    assert_eq!(decode(b"|gr\xf6\xdfe|".into()), Ok("|größe|".into()));
}

#[test]
fn two_names_that_differ_in_their_bytes_never_become_one() {
    let twins: [[&[u8]; 2]; 4] = [
        [b"x\ny", b"x\ry"],
        [b"x\r\ny", b"x\ny"],
        ["ü".as_bytes(), b"\xfc"],
        [b"\xfc\xc3\xbc", b"\xc3\xbc\xfc"],
    ];
    for [first, second] in twins {
        let script = |a: &[u8], b: &[u8]| {
            decode([b"(declare-const |", a, b"| Bool)\n(assert |", b, b"|)"].concat())
        };
        assert!(script(first, first).is_ok() && script(second, second).is_ok());
        assert_fails(script(first, second), "column 9: this name differs from an earlier one");
        assert_fails(script(second, first), "column 9: this name differs from an earlier one");
    }
    let wide = "(echo |x\ny|) (echo |x\ry|)".encode_utf16().flat_map(u16::to_le_bytes);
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
        b"; |\xfc| or |\xc3\xbc|\n(echo \"|\xfc|\") (declare-const |\xc3\xbc| Bool) (assert true) (check-sat)",
    ] {
        assert_eq!(read(&decode(script.into()).unwrap()), Ok(vec![1]));
    }
}

#[test]
fn an_encoding_that_cannot_be_read_is_named() {
    assert_fails(decode(b"\xff\xfe\0\0(\0\0\0".into()), "UTF-32");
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
