//! The step that is each method's own. If it is taken out, a test here fails by its answer, its sizes
//! or its certificate.

use std::collections::{BTreeMap, BTreeSet};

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

fn size(report: &Value) -> u64 {
    report["queries"][0]["sizes"]["U"].as_u64().unwrap()
}

/// The verified refutation that the method gives, as `show --json` has it.
fn refutation(method: &str, assertions: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.smt2"), format!("{assertions} (check-sat)")).unwrap();
    let nocert = |args: &[&str]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_nocert"));
        let output = command.current_dir(&folder).args(args).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        output.stdout
    };
    nocert(&["solve", "p.smt2", "--method", method, "--expect", "unsat", "--timeout", "120"]);
    let shown = nocert(&["show", "p.smt2.ncert", "--all", "--json"]);
    serde_json::from_slice::<Value>(&shown).unwrap()["queries"][0]["refutation"].take()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// The clause of a step, with its abbreviations written out.
fn clause(refutation: &Value, step: &Value) -> String {
    let literals: Vec<&str> = items(&step["clause"]).filter_map(Value::as_str).collect();
    let abbreviations: Vec<&Value> = items(&refutation["abbreviations"]).collect();
    abbreviations.iter().rev().fold(literals.join(" ∨ "), |text, pair| {
        text.replace(pair[0].as_str().unwrap(), pair[1].as_str().unwrap())
    })
}

fn clauses(method: &str, assertions: &str) -> Vec<String> {
    let refutation = refutation(method, assertions);
    items(&refutation["steps"]).map(|step| clause(&refutation, step)).collect()
}

/// What the other theories prove on their own, in a refutation in which the owner hears of none of
/// their sets or arrays. It is empty for a refutation in which the owner does.
fn proved_apart(method: &str, others: &str, owner: &str) -> BTreeSet<String> {
    let refutation = refutation(method, &format!("{}\n{owner}", others.replace('\n', " ")));
    // For each step, whether it rests on the others' assertions, and whether on the owner's.
    let (mut reliances, mut apart) = (BTreeMap::<u64, (bool, bool)>::new(), BTreeSet::new());
    for step in items(&refutation["steps"]) {
        let cited: Vec<_> =
            items(&step["from"]).map(|at| reliances[&at.as_u64().unwrap()]).collect();
        let (line, clause) = (step["line"].as_u64(), clause(&refutation, step));
        let on_others = line == Some(1) || cited.iter().any(|cited| cited.0);
        let on_owner = line > Some(1) || cited.iter().any(|cited| cited.1);
        if on_owner && ["@diff", "set.", "select"].iter().any(|name| clause.contains(name)) {
            return BTreeSet::new();
        }
        apart.extend((on_others && !on_owner).then_some(clause));
        reliances.insert(step["step"].as_u64().unwrap(), (on_others, on_owner));
    }
    apart
}

/// A closure axiom, over constants of its own.
fn closure(sort: &str, size: usize) -> String {
    let cases: String = (0..size).map(|i| format!("(= v {sort}{i})")).collect();
    constants(sort, &numbered(sort, size))
        + &format!("(assert (forall ((v {sort})) (or false {cases})))")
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

/// Arithmetic implies no equation here, only that one of two holds. The method has no step beyond
/// the splits of the joint search, so this is a test of those.
#[test]
fn nelson_oppen_guesses_the_arrangement() {
    let apart = "(declare-fun g (Int) Int) (declare-const n Int)
        (assert (distinct (g n) (g 1))) (assert (distinct (g n) (g 2)))";
    let within = |most: u32| format!("{apart} (assert (<= 1 n {most}))");
    let proof = clauses("nelson-oppen", &within(2));
    for value in [1, 2] {
        let sides = [format!("n = {value}"), format!("{value} = n")];
        let is_guess = |literal: &str| sides.iter().any(|side| side == literal);
        assert!(proof.iter().any(|clause| clause.split(" ∨ ").any(is_guess)), "{proof:?}");
    }
    by("nelson-oppen", &within(3), "sat");
}

/// This and the next hold of the joint search too, which adds the same witnesses on demand.
#[test]
fn polite_counts_the_elements_that_its_witnesses_name() {
    by("polite", &(chain(4) + &at_most(3)), "unsat");
    by("polite", &(chain(4) + &at_most(4)), "sat");
}

#[test]
fn polite_names_the_fields_of_values_that_only_a_function_tells_apart() {
    let boxes = "(declare-sort U 0) (declare-datatype Box ((box (content U))))
        (declare-fun is-full (Box) Bool) (declare-const a Box) (declare-const b Box)
        (assert (is-full a)) (assert (not (is-full b)))";
    by("polite", &(boxes.to_string() + &at_most(1)), "unsat");
    by("polite", &(boxes.to_string() + &at_most(2)), "sat");
}

/// Where there is room, each witness keeps an element of its own in the first model.
#[test]
fn polite_has_a_witness_for_every_disequality() {
    let names = numbered("s", 8);
    let sets = format!("{U}{}(assert (distinct {names}))", constants("(Set U)", &names));
    let sets = sets + &at_most(200);
    assert_eq!(size(&by("polite", &sets, "sat")), 8 * 7 / 2);
    assert!(size(&report(&(sets + "(check-sat)"), "auto")) < 8);
}

/// The counts need five elements. The owner hears of them as a size, or as terms that differ.
#[test]
fn polite_builds_the_witness_of_counted_sets_from_minmods() {
    let counts = U.to_string()
        + &constants("(Set U)", "s t")
        + "(assert (>= (set.card (set.minus s t)) 3)) (assert (>= (set.card t) 2))";
    let witness = "(distinct @U_0 @U_1 @U_2 @U_3 @U_4)";
    assert!(proved_apart("polite", &counts, &closure("U", 4)).contains(witness));
    let by_sizes = proved_apart("shiny", &counts, &closure("U", 4));
    assert!(by_sizes.contains("|U| > 4") && !by_sizes.contains(witness));
    assert_eq!(size(&by("polite", &(counts + &closure("U", 5)), "sat")), 5);
}

/// The owner sees neither the sets nor their witnesses, as it does in the joint search.
#[test]
fn shiny_tells_the_owner_what_an_arrangement_needs() {
    assert!(proved_apart("shiny", &chain(4), &closure("U", 3)).contains("|U| > 3"));
    assert!(proved_apart("polite", &chain(4), &closure("U", 3)).is_empty());
    by("shiny", &(chain(4) + &at_most(4)), "sat");
}

/// Five arrays need the sizes (1, 5), (2, 3) or (3, 2), and no bound on one sort follows.
#[test]
fn shiny_hands_over_a_choice_of_size_vectors() {
    let names = numbered("a", 5);
    let arrays = format!(
        "(declare-sort I 0) (declare-sort E 0) {} (assert (distinct {names}))",
        constants("(Array I E)", &names)
    );
    let within = |indices, elements| closure("I", indices) + &closure("E", elements);
    for (indices, elements) in [(2, 2), (1, 4)] {
        let is_choice =
            |lemma: &String| lemma.split(" ∨ ").count() == 3 && lemma.contains("|E| > 4");
        assert!(proved_apart("shiny", &arrays, &within(indices, elements)).iter().any(is_choice));
    }
    for (indices, elements) in [(1, 5), (2, 3), (3, 2)] {
        by("shiny", &(arrays.clone() + &within(indices, elements)), "sat");
    }
}

/// The owner has as many elements as `a`, `b` and `c` have classes.
#[test]
fn shiny_goes_on_to_another_arrangement() {
    let others =
        chain(3) + &constants("U", "a b c") + "(declare-fun p (U U U) Bool) (assert (p a b c))";
    let listed = "(assert (forall ((u U)) (or (= u a) (= u b) (= u c))))";
    assert_eq!(size(&by("shiny", &(others.clone() + listed), "sat")), 3);
    let joined = "(assert (or (= a b) (= b c) (= a c)))";
    assert!(proved_apart("shiny", &(others + joined), listed).contains("|U| > 2"));
}

/// The owner has one element, or else `p` is false everywhere.
#[test]
fn shiny_shares_the_atoms_of_an_owner_that_axioms_state() {
    let others = chain(2)
        + "(declare-fun p (U) Bool) (declare-const c U) (declare-const escape Bool)
        (assert (or (p c) escape))";
    let owner = "(assert (forall ((x U) (y U) (z U)) (=> (p z) (= x y))))";
    by("shiny", &(others.clone() + owner), "sat");
    assert!(proved_apart("shiny", &(others + "(assert (not escape))"), owner).contains("|U| > 1"));
}

/// The joint search and the tables would place the witnesses on the elements.
#[test]
fn auto_gives_the_shiny_method_its_turn() {
    let weights = "(declare-fun weight (U) Int) (declare-const b U) (declare-const k Int)
        (assert (< (weight b) k (weight (f b)))) (assert (set.member (f b) s12))";
    let others = chain(12) + weights;
    assert!(proved_apart("auto", &others, &closure("U", 11)).contains("|U| > 11"));

    let listed: String = (0..10).map(|i| format!("(= v e{i})")).collect();
    let by_axioms = format!(
        "{} (declare-fun p (U) Bool) (assert (forall ((v U)) (or (p v) {listed})))
        (assert (forall ((u U) (v U)) (=> (and (p u) (p v)) (= u v))))",
        constants("U", &numbered("e", 10))
    );
    assert!(proved_apart("auto", &others, &by_axioms).contains("|U| > 11"));

    let constructors: String = (0..11).map(|i| format!("(e{i})")).collect();
    let enumeration = format!("(declare-datatype U ({constructors}))");
    let report =
        report(&(others.replace("(declare-sort U 0)", &enumeration) + "(check-sat)"), "auto");
    assert_eq!(report["queries"][0]["answer"], "unsat");
    assert_eq!(report["methods"][1], "shiny");
}

#[test]
fn auto_gives_no_turn_where_the_joint_search_is_short() {
    let report = report(&(chain(4) + &closure("U", 3) + "(check-sat)"), "auto");
    assert_eq!(report["methods"], json!(["joint-search"]));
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
        let proof = clauses("shiny", &ascending(size + 1)).join("\n");
        for literal in [format!("|{sort}| > {size}"), format!("|{sort}| ≤ {size}")] {
            assert!(proof.contains(&literal), "{proof}");
        }
        by("shiny", &ascending(size), "sat");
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
    assert_eq!(size(&by("finite", &(ring.clone() + &at_most(50)), "sat")), 3);
    assert_eq!(size(&by("polite", &(ring.clone() + &at_most(50)), "sat")), 9);
    by("finite", &(ring + &at_most(2)), "unsat");
}
