//! The trusted code stays short enough to read, and can be read one theory at a time.

use std::fs;
use std::path::{Path, PathBuf};

use nocert_checker::{Limits, check};

use crate::notation::{SIGNATURE, certificate};

const CORE_BUDGET: usize = 7_000;
const THEORY_BUDGET: usize = 1_200;
const TOTAL_BUDGET: usize = 10_500;

fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// The lines under a folder that are neither blank nor a comment.
fn code(folder: &Path) -> Vec<String> {
    let lines = |path: PathBuf| {
        if path.is_dir() {
            return code(&path);
        }
        let text = fs::read_to_string(path).unwrap();
        let lines = text.lines().map(str::trim);
        lines.filter(|line| !line.is_empty() && !line.starts_with("//")).map(String::from).collect()
    };
    entries(folder).flat_map(lines).collect()
}

fn trusted_code() -> Vec<String> {
    [code(&in_crate("src")), code(&in_crate("../certs/src"))].concat()
}

/// The name and the code of each theory.
fn theories() -> Vec<(String, Vec<String>)> {
    let named = |path: PathBuf| (path.file_name().unwrap().to_string_lossy().into(), code(&path));
    entries(&in_crate("src/theory")).filter(|path| path.is_dir()).map(named).collect()
}

#[test]
fn the_core_and_each_theory_keep_to_their_budgets() {
    let total = trusted_code().len();
    let mut core = total;
    for (name, code) in theories() {
        println!("{name}: {}", code.len());
        assert!(code.len() <= THEORY_BUDGET, "{name} has {} lines", code.len());
        core -= code.len();
    }
    println!("core: {core}\nall: {total}");
    assert!(core <= CORE_BUDGET, "the core has {core} lines");
    assert!(total <= TOTAL_BUDGET, "the trusted code has {total} lines");
}

#[test]
fn no_line_is_saved_by_going_round_the_formatter() {
    assert!(!trusted_code().iter().any(|line| line.contains("rustfmt::skip")));
}

/// What a theory keeps from one call to the next, in fields that all theories could reach.
const MEMORIES: [(&str, &str); 4] = [
    ("arithmetic", "memory.forms"),
    ("containers", "memory.stored_at"),
    ("equality", "memory.classes"),
    ("symmetry", "memory.symmetries"),
];

#[test]
fn no_theory_names_another() {
    let theories = theories();
    for (name, code) in &theories {
        for line in code {
            // A path to another folder needs its name, and `logic` is also a module of the reader.
            let line = line.replace("smtlib::logic::", "");
            let words = line.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c));
            for module in words.filter(|word| word.contains("::")).flat_map(|path| path.split("::"))
            {
                let is_other = module != name && theories.iter().any(|other| other.0 == module);
                assert!(!is_other, "{name}: {line}");
            }
            for (owner, field) in MEMORIES {
                assert!(owner == name || !line.contains(field), "{name}: {line}");
            }
        }
    }
}

/// The theories of the verdict on a problem with one query, which has this claim.
fn used(problem: &str, claim: &str) -> String {
    let problem = format!("{problem}\n(check-sat)");
    let verdicts = check(&problem, &certificate(&problem, &[claim]), Limits::default());
    verdicts.unwrap()[0].theories.join(" ")
}

#[test]
fn a_verdict_lists_the_theories_that_read_the_problem() {
    for (problem, expected) in [
        ("", "logic"),
        ("(declare-sort U 0) (declare-const p Bool) (assert (or p (not p)))", "logic"),
        ("(declare-const x Int)", "arithmetic logic"),
        ("(assert (= 1 1))", "arithmetic logic"),
        ("(assert (= -1 -1))", "arithmetic logic"),
        ("(assert ((_ at-most 1) true))", "arithmetic logic"),
        ("(define-sort Byte () (_ BitVec 8))", "bitvectors logic"),
        ("(assert (= #b1 #b1))", "bitvectors logic"),
        ("(assert (= (_ bv1 1) (_ bv1 1)))", "bitvectors logic"),
        ("(assert (set.is_empty set.empty))", "containers logic"),
        ("(declare-const b (Bag Bool))", "arithmetic containers logic"),
        ("(declare-datatypes () ())", "datatypes logic"),
        ("(assert (= RNE RNE))", "datatypes logic"),
        ("(assert (forall ((p Bool)) p))", "logic quantifiers"),
        ("(declare-sort U 0) (assert (not (_ fmf.card U 0)))", "logic size"),
        ("(push) (assert (< 0 1)) (pop) (reset)", "arithmetic logic"),
    ] {
        assert_eq!(used(problem, "(unknown)"), expected, "{problem}");
    }
}

#[test]
fn a_verdict_lists_the_theories_that_only_the_certificate_needs() {
    let problem = "(declare-sort U 0) (declare-const a U) (declare-const b U) (assert false)";
    for (step, expected) in [
        ("", "logic"),
        ("(congruence a)", "equality logic"),
        ("(listed a 1)", "logic size"),
        ("(listing a b)", "logic symmetry"),
        ("(ordering (a b) a)", "logic symmetry"),
        ("(trichotomy 0 1)", "arithmetic logic"),
        ("(cases RNE)", "datatypes logic"),
    ] {
        assert_eq!(used(problem, &format!("(unsat {step} (premise 0 false))")), expected, "{step}");
    }
}

#[test]
fn the_samples_list_every_folder_and_nothing_else() {
    let verdicts = crate::samples::all_samples()
        .into_iter()
        .flat_map(|sample| check(&sample.problem, &sample.certificate, Limits::default()).unwrap());
    let mut listed: Vec<&str> = verdicts.flat_map(|verdict| verdict.theories).collect();
    listed.sort_unstable();
    listed.dedup();
    let mut folders: Vec<String> = theories().into_iter().map(|theory| theory.0).collect();
    folders.sort_unstable();
    assert_eq!(listed, folders);
}

#[test]
fn a_record_counts_for_the_theory_of_its_terms() {
    let names = "(declare-const S1 (Set U)) (declare-const i1 Int) (declare-const w1 (_ BitVec 4))";
    let problem = format!("{SIGNATURE} {names} (assert false) (check-sat)");
    for (step, theory) in [
        ("(definition (set.card S1))", "containers"),
        ("(definition (div i1 i1))", "arithmetic"),
        ("(definition (ubv_to_int w1))", "bit-vectors"),
        ("(definition ((_ int_to_bv 4) i1))", "bit-vectors"),
        ("(range (distinct i1 1 2) 0)", "arithmetic"),
        ("(range (distinct w1 #x1 #x2) #x0)", "bit-vectors"),
    ] {
        let written = certificate(&problem, &[&format!("(unsat {step} (premise 0 false))")]);
        let verdicts = check(&problem, &written, Limits::default()).unwrap();
        assert_eq!(verdicts[0].records, [(theory, 1)], "{step}");
    }
}
