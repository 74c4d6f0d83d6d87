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
