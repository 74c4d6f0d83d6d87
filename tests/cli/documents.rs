//! Runs the commands that the README and the docs show, and compares the outputs.
//!
//! In a `console` block, a line that begins with `$ ` is a command, and what follows is its
//! standard output and standard error. `…` stands for any text within a line, and alone on a line
//! for any number of lines. The blocks of a page run in order in one folder. Commands that build
//! or install belong in `sh` blocks, which are not run.

#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::{Folder, NOCERT, ROOT};

/// Each command of the page, with the lines shown after it.
fn commands(page: &str) -> Vec<(&str, Vec<&str>)> {
    let mut commands: Vec<(&str, Vec<&str>)> = Vec::new();
    let blocks = page.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    for line in blocks.flat_map(str::lines) {
        match line.strip_prefix("$ ") {
            Some(command) => commands.push((command, Vec::new())),
            None => commands.last_mut().unwrap().1.push(line),
        }
    }
    commands
}

fn line_fits(shown: &str, actual: &str) -> bool {
    let Some((start, rest)) = shown.split_once('…') else { return shown == actual };
    let Some(actual) = actual.strip_prefix(start) else { return false };
    (0..=actual.len()).filter_map(|at| actual.get(at..)).any(|tail| line_fits(rest, tail))
}

fn fits(shown: &[&str], actual: &[&str]) -> bool {
    match (shown, actual) {
        ([gap, rest @ ..], _) if gap.trim() == "…" => {
            (0..=actual.len()).any(|skipped| fits(rest, &actual[skipped..]))
        }
        ([line, shown @ ..], [found, actual @ ..]) => line_fits(line, found) && fits(shown, actual),
        _ => shown.is_empty() && actual.is_empty(),
    }
}

#[test]
fn gaps_match_only_what_lies_between_the_text_around_them() {
    assert!(fits(&["a … c", "…", "z"], &["a b c", "x", "y", "z"]));
    assert!(!fits(&["a … c"], &["a b d"]));
    assert!(!fits(&["a", "…", "z"], &["a", "z", "more"]));
}

#[test]
fn the_commands_print_what_the_pages_show() {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|e| e.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|kind| kind == "md"));
    let programs = Path::new(NOCERT).parent().unwrap().display();
    let search_path = format!("{programs}:{}", std::env::var("PATH").unwrap());
    let (mut count, mut faults) = (0, Vec::new());
    for path in pages.chain([Path::new(ROOT).join("README.md")]) {
        let (page, folder) = (fs::read_to_string(&path).unwrap(), Folder::new());
        for (command, shown) in commands(&page) {
            // `nocert-check` is another package's program, and the same code as `nocert check`.
            let script =
                format!("exec 2>&1; {}", command.replace("nocert-check ", "nocert check "));
            let mut shell = Command::new("sh");
            shell.args(["-c", &script]).current_dir(folder.path("")).env("PATH", &search_path);
            let output =
                String::from_utf8(shell.stdin(Stdio::null()).output().unwrap().stdout).unwrap();
            if !fits(&shown, &output.lines().collect::<Vec<_>>()) {
                faults.push(format!("{}\n$ {command}\n{output}", path.display()));
            }
            count += 1;
        }
    }
    assert!(count > 0 && faults.is_empty(), "{}", faults.join("\n"));
}
