//! Files as people save them, and files that cannot be written.

use crate::support::{Folder, TWO_APART};

#[test]
fn encodings_and_line_ends_do_not_change_the_certificate() {
    let clean =
        format!("; caf\u{e9}\n(set-info :source |gr\u{f6}\n\u{df}e|)\n{TWO_APART}\n(check-sat)\n");
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let variants: [Vec<u8>; 5] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.trim_end().replace('\n', "\r").into(),
        clean.chars().map(|c| c as u8).collect(),
    ];
    let folder = Folder::with(&clean);
    folder.run("solve p.smt2").exits(0);
    for bytes in variants {
        folder.write("saved.smt2", &bytes);
        folder.run("solve saved.smt2").exits(0).prints("sat");
        folder.feed("solve - --cert piped.ncert", &bytes).exits(0).prints("sat");
        assert_eq!(folder.read("saved.smt2.ncert"), folder.read("p.smt2.ncert"));
        folder.run("check p.smt2 piped.ncert").exits(0);
    }
}

#[test]
fn a_name_that_is_not_utf_8_is_refused_with_its_place_and_the_cure() {
    let folder = Folder::new();
    let bytes = b"(set-logic ALL)\r\n; caf\xe9\r\n(declare-const |\xfc| Bool) (check-sat)";
    folder.write("p.smt2", bytes);
    for ran in [folder.run("solve p.smt2"), folder.feed("solve -", bytes)] {
        ran.exits(2).prints("").says("line 3 column 17").says("convert the file to UTF-8");
    }
}

#[test]
fn get_value_answers_for_a_term_that_it_names() {
    let script = "(declare-const k Int) (assert (= k 4)) (check-sat)
        (get-value ((! (* 2 k) :named twice))) (get-value (twice))";
    let expected = "sat\n(((! (* 2 k) :named twice) 8))\n((twice 8))";
    Folder::with(script).run("solve p.smt2").exits(0).prints(expected);
    Folder::new().feed("solve -", script).exits(0).prints(expected);
}

#[test]
fn no_problem_is_overwritten() {
    let folder = Folder::with("(check-sat)");
    folder.write("input", "(check-sat)");
    std::fs::hard_link(folder.path("input"), folder.path("link.ncert")).unwrap();
    folder.run("solve p.smt2 --cert ./p.smt2").exits(2).prints("").says("it is the input");
    folder.run("solve input --cert link.ncert").exits(2).says("it is the input");
    folder.run("minmods input --cert input").exits(2).says("it is the input");
    folder.run("solve input --cert p.smt2").exits(2).says("the name of a problem");
    assert_eq!([folder.read("p.smt2"), folder.read("input")], [b"(check-sat)"; 2]);
}

#[test]
fn a_certificate_that_cannot_be_written_fails_the_run() {
    let folder = Folder::with("(check-sat)");
    folder.run("solve p.smt2 --cert absent/p.ncert").exits(2).says("its folder does not exist");
    folder.run("solve p.smt2 --cert examples").exits(2).says("it is a folder");
}

#[test]
fn a_new_certificate_replaces_the_old_file_without_writing_into_it() {
    let folder = Folder::with("(check-sat)");
    folder.write("p.smt2.ncert", "old");
    std::fs::hard_link(folder.path("p.smt2.ncert"), folder.path("old")).unwrap();
    folder.run("solve p.smt2").exits(0);
    folder.run("check p.smt2").exits(0);
    assert_eq!(folder.read("old"), b"old");
}

#[cfg(unix)]
#[test]
fn a_new_certificate_keeps_the_permissions_of_the_old_one() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::with("(check-sat)");
    let path = folder.path("p.smt2.ncert");
    for (args, mode) in [
        ("solve p.smt2", 0o600),
        ("solve . --force", 0o664),
        ("minmods p.smt2 --cert p.smt2.ncert", 0o640),
    ] {
        folder.write("p.smt2.ncert", "old");
        std::fs::set_permissions(&path, PermissionsExt::from_mode(mode)).unwrap();
        folder.run(args).exits(0);
        folder.run("check p.smt2").exits(0);
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, mode, "{args}");
    }
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_leaves_the_old_certificate() {
    let folder = Folder::with("(check-sat)");
    folder.write("p.smt2.ncert", "old");
    let script = "trap '' XFSZ; ulimit -f 0; exec \"$0\" solve p.smt2";
    let mut shell = std::process::Command::new("sh");
    let shell = shell.args(["-c", script, crate::support::NOCERT]).current_dir(folder.path(""));
    assert_eq!(shell.output().unwrap().status.code(), Some(2));
    assert_eq!(folder.read("p.smt2.ncert"), b"old");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn a_closed_pipe_is_no_panic_and_loses_no_certificate() {
    let folder = Folder::new();
    for args in ["solve examples/swap.smt2", "show examples/swap.smt2", "check examples/swap.smt2"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(args);
        let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{args}");
    }
}

#[test]
fn names_stay_text() {
    let name = "|<\u{1b}[31m\"&|";
    let folder =
        Folder::with(&format!("(declare-sort {name} 0) (declare-const {name} {name}) (check-sat)"));
    for args in
        ["solve p.smt2 --junit r.xml", "show p.smt2", "minmods p.smt2", "arrangements p.smt2"]
    {
        let ran = folder.run(args).exits(0);
        assert!(!(ran.out + &ran.err).contains('\u{1b}'), "{args}");
    }
    assert!(
        String::from_utf8(folder.read("r.xml")).unwrap().contains("|&lt;\\u{1b}[31m&quot;&amp;|")
    );
    assert_eq!(folder.run("solve p.smt2 --json").json()["queries"][0]["sizes"][name], 1);
}
