//! The step that is each method's own. Each test here fails if that step is taken out.

use serde_json::{Value, json};

use crate::{LIST, constants, numbered, report};

const U: &str = "(declare-sort U 0) (declare-fun f (U) U)";

/// The report of a run that gives this answer by the method alone.
fn by(method: &str, assertions: &str, answer: &str) -> Value {
    let report = report(&format!("{assertions} (check-sat)"), method);
    assert_eq!(report["queries"][0]["answer"], answer, "{report}");
    assert_eq!(report["methods"], json!([method]), "{report}");
    report
}

fn count(report: &Value, counter: &str) -> u64 {
    report["statistics"][counter].as_u64().unwrap_or(0)
}

/// The refutation that the method gives, as `show` prints it.
fn refutation(method: &str, assertions: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.smt2"), format!("{assertions} (check-sat)")).unwrap();
    let nocert = |args: &[&str]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_nocert"));
        let output = command.current_dir(&folder).args(args).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    nocert(&["solve", "p.smt2", "--method", method, "--expect", "unsat"]);
    nocert(&["show", "p.smt2.ncert", "--all"])
}

/// Each of `s0 … sn` is a proper subset of the next, which takes n elements that no term names.
fn chain(n: usize) -> String {
    let link = |i| format!("(assert (and (set.subset s{i} s{0}) (distinct s{i} s{0})))", i + 1);
    U.to_string()
        + &constants("(Set U)", &numbered("s", n + 1))
        + &(0..n).map(link).collect::<String>()
}

fn at_most(size: usize) -> String {
    format!("(assert (_ fmf.card U {size}))")
}

/// Arithmetic implies no equation here, only that one of two holds.
#[test]
fn nelson_oppen_guesses_the_arrangement() {
    let apart = "(declare-fun g (Int) Int) (declare-const n Int)
        (assert (distinct (g n) (g 1))) (assert (distinct (g n) (g 2)))";
    let within = |most: u32| format!("{apart} (assert (<= 1 n {most}))");
    assert!(count(&by("nelson-oppen", &within(2), "unsat"), "arranged pairs") >= 2);
    by("nelson-oppen", &within(3), "sat");
}

#[test]
fn polite_counts_the_elements_that_its_witnesses_name() {
    assert!(count(&by("polite", &(chain(4) + &at_most(3)), "unsat"), "witnesses") >= 4);
    by("polite", &(chain(4) + &at_most(4)), "sat");
}

#[test]
fn polite_names_the_fields_of_values_that_only_a_function_tells_apart() {
    let boxes = "(declare-sort U 0) (declare-datatype Box ((box (content U))))
        (declare-fun is-full (Box) Bool) (declare-const a Box) (declare-const b Box)
        (assert (is-full a)) (assert (not (is-full b)))";
    assert!(count(&by("polite", &(boxes.to_string() + &at_most(1)), "unsat"), "witnesses") >= 1);
    by("polite", &(boxes.to_string() + &at_most(2)), "sat");
}

#[test]
fn polite_has_a_witness_for_every_disequality() {
    let names = numbered("s", 20);
    let sets = format!("{U}{}(assert (distinct {names}))", constants("(Set U)", &names));
    let report = by("polite", &(sets + &at_most(200)), "sat");
    assert_eq!(count(&report, "witnesses"), 20 * 19 / 2);
}

/// The owner sees neither the sets nor any term of `U`, so only the lemma can refute it.
#[test]
fn shiny_tells_the_owner_what_an_arrangement_needs() {
    let report = by("shiny", &(chain(4) + &at_most(3)), "unsat");
    assert_eq!([count(&report, "arrangements"), count(&report, "size lemmas")], [1, 1]);
    by("shiny", &(chain(4) + &at_most(4)), "sat");
}

/// Five arrays need the sizes (1, 5), (2, 3) or (3, 2), and no bound on one sort follows.
#[test]
fn shiny_hands_over_a_choice_of_size_vectors() {
    let names = numbered("a", 5);
    let within = |indices: u32, elements: u32| {
        format!(
            "(declare-sort I 0) (declare-sort E 0) {} (assert (distinct {names}))
            (assert (_ fmf.card I {indices})) (assert (_ fmf.card E {elements}))",
            constants("(Array I E)", &names)
        )
    };
    for (indices, elements, answer) in
        [(2, 2, "unsat"), (1, 4, "unsat"), (1, 5, "sat"), (2, 3, "sat"), (3, 2, "sat")]
    {
        assert_eq!(count(&by("shiny", &within(indices, elements), answer), "size lemmas"), 1);
    }
}

/// The owner has as many elements as `a`, `b` and `c` have classes.
#[test]
fn shiny_goes_on_to_another_arrangement() {
    let listed = constants("U", "a b c")
        + "(assert (forall ((u U)) (or (= u a) (= u b) (= u c))))
        (declare-fun p (U U U) Bool) (assert (p a b c))";
    by("shiny", &(chain(3) + &listed), "sat");
    let joined = "(assert (or (= a b) (= b c) (= a c)))";
    assert!(count(&by("shiny", &(chain(3) + &listed + joined), "unsat"), "arrangements") >= 3);
}

/// The owner has one element, or else `p` is false everywhere.
#[test]
fn shiny_shares_the_atoms_of_an_owner_that_axioms_state() {
    let owner = "(declare-fun p (U) Bool) (declare-const c U) (declare-const escape Bool)
        (assert (forall ((x U) (y U) (z U)) (=> (p z) (= x y)))) (assert (or (p c) escape))";
    by("shiny", &(chain(2) + owner), "sat");
    let report = by("shiny", &(chain(2) + owner + "(assert (not escape))"), "unsat");
    assert!(count(&report, "size lemmas") >= 1);
}

#[test]
fn shiny_refutes_by_its_lemma_where_the_owner_is_built_in() {
    for (sort, size) in [("Bool", 2), ("Suit", 4), ("(_ BitVec 3)", 8), ("(_ BitVec 5)", 32)] {
        let ascending = |count: usize| {
            let results: String = (0..count).map(|i| format!("(rank x{i})")).collect();
            format!(
                "(declare-datatype Suit ((clubs) (diamonds) (hearts) (spades)))
                (declare-fun rank ({sort}) Int) {} (assert (< {results}))",
                constants(sort, &numbered("x", count))
            )
        };
        assert_eq!(count(&by("shiny", &ascending(size + 1), "unsat"), "size lemmas"), 1);
        let proof = refutation("shiny", &ascending(size + 1));
        for literal in [format!("|{sort}| > {size}"), format!("|{sort}| ≤ {size}")] {
            assert!(proof.contains(&literal), "{proof}");
        }
        assert_eq!(count(&by("shiny", &ascending(size), "sat"), "size lemmas"), 0);
    }
}

/// Here the owner and the other theories both use arithmetic, so Proposition 4.2 does not hold.
#[test]
fn shiny_says_when_it_has_handed_over() {
    let overlapping = format!(
        "{U}{LIST} (declare-fun weight (U) Int) (declare-const l (List U))
        (assert (forall ((u U)) (> (weight u) 0))) (assert (< (weight (car l)) 0)) (check-sat)"
    );
    let report = report(&overlapping, "shiny");
    assert_eq!(report["queries"][0]["answer"], "unsat");
    assert_eq!(report["methods"], json!(["shiny", "instantiation"]));
}

/// Any search finds a model with an element for each term. Raising the sizes finds a smallest first.
#[test]
fn finite_stops_at_the_first_size_that_has_a_model() {
    let ring: String =
        (0..9).map(|i| format!("(assert (distinct x{i} x{}))", (i + 1) % 9)).collect();
    let ring = format!("{U}{}{ring}", constants("U", &numbered("x", 9)));
    let report = by("finite", &(ring.clone() + &at_most(50)), "sat");
    assert_eq!(report["queries"][0]["sizes"]["U"], 3);
    assert_eq!(count(&report, "sizes refuted"), 2);
    by("finite", &(ring + &at_most(2)), "unsat");
}
