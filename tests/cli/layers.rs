//! The modules of `src/` form layers: each uses only those below it, and no theory names another.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::ROOT;

/// From the top down. A module may use only those of later layers, so there can be no circle.
const LAYERS: &[&[&str]] = &[
    &["cli", "harness", "typed"],
    &["api"],
    &["script"],
    &["print"],
    &["combine"],
    &["tables"],
    &["search"],
    &["simplify", "theory"],
    &["engine", "solve"],
    &["sat"],
    &["certify", "model"],
    &["input", "numbers", "formulas", "symmetry"],
    &["cliques", "error", "monitor", "paths", "scoped", "tuning"],
];

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// The code without comments and unit tests, as words, `::` and single other characters.
fn tokens(source: &str) -> Vec<&str> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut tokens = Vec::new();
    for line in code.lines() {
        let mut rest = line.split("//").next().unwrap().trim_start();
        while let Some(first) = rest.chars().next() {
            let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            let other = if rest.starts_with("::") { 2 } else { first.len_utf8() };
            let (token, after) = rest.split_at(if word > 0 { word } else { other });
            tokens.push(token);
            rest = after.trim_start();
        }
    }
    tokens
}

/// The paths of the use tree at the start of the tokens, which begins in this module.
fn spread<'a>(tokens: &mut &[&'a str], mut path: Vec<&'a str>) -> Vec<Vec<&'a str>> {
    loop {
        match *tokens.split_off_first().unwrap() {
            "crate" => path.clear(),
            "super" => _ = path.pop(),
            "{" => break,
            name => path.push(name),
        }
        let Some(rest) = tokens.strip_prefix(&["::"]) else { return vec![path] };
        *tokens = rest;
    }
    let mut paths = Vec::new();
    loop {
        match **tokens {
            ["}", ref rest @ ..] => {
                *tokens = rest;
                return paths;
            }
            [",", ref rest @ ..] | ["as", _, ref rest @ ..] => *tokens = rest,
            _ => paths.extend(spread(tokens, path.clone())),
        }
    }
}

/// The uses in the source of this module that go against the layers.
fn faults(module: &[&str], source: &str, theories: &[String]) -> Vec<String> {
    let theory = |path: &[&str]| match path {
        ["theory", name, ..] => theories.iter().position(|theory| theory == name),
        _ => None,
    };
    let (tokens, mut faults) = (tokens(source), Vec::new());
    for start in 0..tokens.len() {
        let begins = matches!(tokens[start..], ["crate" | "super", "::", ..])
            && (start == 0 || tokens[start - 1] != "::");
        let paths = if begins { spread(&mut &tokens[start..], module.into()) } else { Vec::new() };
        for path in paths {
            let goes_up = path[0] != module[0]
                && layer(path[0]).is_some_and(|used| Some(used) <= layer(module[0]));
            if goes_up || theory(module).zip(theory(&path)).is_some_and(|(own, used)| own != used) {
                faults.push(format!("{} uses {}", module.join("::"), path.join("::")));
            }
        }
    }
    faults
}

#[test]
fn each_module_uses_only_those_below_it() {
    let root = Path::new(ROOT).join("src");
    let stem = |path: PathBuf| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let listed = fs::read_dir(root.join("theory")).unwrap();
    let theories: Vec<_> = listed.map(|entry| stem(entry.unwrap().path())).collect();
    let mut found = Vec::new();
    for file in sources(&root) {
        let name = file.strip_prefix(&root).unwrap().with_extension("");
        let parts = name.iter().map(|part| part.to_str().unwrap());
        let module: Vec<_> = parts.filter(|&part| part != "mod").collect();
        if !matches!(module[..], ["lib" | "main"] | ["bin", _] | [.., "tests"]) {
            assert!(layer(module[0]).is_some(), "give `{}` its place in LAYERS", module[0]);
            found.extend(faults(&module, &fs::read_to_string(&file).unwrap(), &theories));
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_use_from_above_or_of_another_theory_is_found() {
    let found = |module: &[&str], source| faults(module, source, &["a".into(), "b".into()]);
    let upward = "use crate::{sat::{Sat as S, Literal}, cli::main}; // crate::api";
    assert_eq!(found(&["engine"], upward), ["engine uses cli::main"]);
    assert_eq!(found(&["simplify"], "use super::theory::*;"), ["simplify uses theory::*"]);
    let sideways = "fn f() { super::super::b::lemma(); super::own(); crate::theory::Setup }";
    assert_eq!(found(&["theory", "a", "x"], sideways), ["theory::a::x uses theory::b::lemma"]);
}
