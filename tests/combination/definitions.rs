//! The papers' definitions, as properties: each contract that `explain` states, the strong witness,
//! and the two constructions that make shiny and strongly polite the same.

use nocert::{Answer, Method, Minimal, Options, Problem};
use proptest::prelude::*;

use crate::formulas::{ALL, FINITE, SIZED, Sort, Term, formulas, script, sized};
use crate::{answers, minmods, oracle, run, sizes};

/// Whether each query of the script has a model.
fn are_sat(script: &str) -> Vec<bool> {
    let mut options = Options::default();
    options.minimal = Minimal::Never;
    let is_sat = |answer: &Answer| match answer {
        Answer::Sat(_) => true,
        Answer::Unsat => false,
        other => panic!("{other:?}"),
    };
    Problem::parse(script).unwrap().solve(options).unwrap().answers.iter().map(is_sat).collect()
}

/// The script with these assumptions for its query, each list in turn.
fn assuming(script: &str, lists: impl IntoIterator<Item = String>) -> String {
    let query = |list| format!("(check-sat-assuming ({list}))");
    script.replace("(check-sat)", &lists.into_iter().map(query).collect::<String>())
}

fn exactly(sort: &str, size: u32) -> String {
    let lower =
        if size > 1 { format!("(not (_ fmf.card {sort} {}))", size - 1) } else { "".into() };
    format!("(_ fmf.card {sort} {size}) {lower}")
}

/// The properties that each theory promises for `U`, which equality must use.
fn contracts(script: &str) -> Vec<String> {
    let (code, text) = run("explain", script, &[]);
    assert_eq!(code, 0, "{text}");
    let rows = text.lines().skip_while(|&line| line != "Shared sort U").skip(1);
    rows.map_while(|line| Some(line.strip_prefix("  ")?.to_string())).collect()
}

/// The constants of a sort that the script declares and uses.
fn variables(script: &str, sort: &str) -> Vec<String> {
    let constant = |line: &str| {
        let rest = line.strip_prefix("(declare-const ").or(line.strip_prefix("(declare-fun "))?;
        let (name, signature) = rest.split_once(' ')?;
        let uses = script.split([' ', '\n', '(', ')']).filter(|&word| word == name).count();
        let is_variable = uses > 1 || name.starts_with("w!");
        (is_variable && signature.trim_start_matches("() ") == format!("{sort})"))
            .then(|| name.into())
    };
    script.lines().filter_map(constant).collect()
}

/// Each way to put so many variables into classes, which are numbered as they first appear.
fn partitions(count: usize) -> Vec<Vec<usize>> {
    let extensions = |earlier: &Vec<usize>| {
        let classes = earlier.iter().max().map_or(0, |last| last + 1);
        (0..=classes).map(|class| [&earlier[..], &[class]].concat()).collect::<Vec<_>>()
    };
    (0..count).fold(vec![Vec::new()], |all, _| all.iter().flat_map(extensions).collect())
}

/// δ, and the bound that leaves the sort only the values of the variables.
fn arrangement(sort: &str, variables: &[String], classes: &[usize]) -> (String, String) {
    let mut delta = String::new();
    for (at, (a, class)) in variables.iter().zip(classes).enumerate() {
        for (b, other) in variables[..at].iter().zip(classes) {
            delta += &format!("({} {a} {b})", if class == other { "=" } else { "distinct" });
        }
    }
    let count = (0..variables.len()).filter(|&at| !classes[..at].contains(&classes[at])).count();
    (delta, format!("(_ fmf.card {sort} {})", count.max(1)))
}

/// Under each of these arrangements of `U` and `V`, a witness that has a model has one whose elements
/// are its variables.
fn assert_strong(witness: &str, arrangements: &[[Vec<usize>; 2]]) -> Result<(), TestCaseError> {
    let queries = arrangements.iter().flat_map(|[of_u, of_v]| {
        let u = arrangement("U", &variables(witness, "U"), of_u);
        let v = arrangement("V", &variables(witness, "V"), of_v);
        [format!("{}{}", u.0, v.0), format!("{}{}{}{}", u.0, v.0, u.1, v.1)]
    });
    for (pair, classes) in are_sat(&assuming(witness, queries)).chunks(2).zip(arrangements) {
        prop_assert_eq!(pair[0], pair[1], "{:?} in {}", classes, witness);
    }
    Ok(())
}

/// What `witness --to-minmods` prints, unless it refuses.
fn read_off(script: &str, flags: &[&str]) -> Result<Vec<Vec<u32>>, String> {
    match run("witness", script, &[flags, &["--to-minmods"]].concat()) {
        (0, text) => Ok(serde_json::from_str(text.rsplit_once("; minmods: ").unwrap().1).unwrap()),
        (2, reason) => Err(reason),
        other => panic!("{other:?}"),
    }
}

/// Few enough sorts for a witness to have few variables.
const SMALL: &[Sort] = &[Sort::Bool, Sort::U, Sort::Set, Sort::Option];
/// The most variables whose arrangements are all tried: they have 52.
const MAX_VARIABLES: usize = 5;

fn lower_bound() -> impl Strategy<Value = &'static str> {
    prop::sample::select(vec![
        "",
        "(assert (or p (not (_ fmf.card U 2))))",
        "(assert (exists ((u1 U) (u2 U)) (and (r u1 u2) (not (r u2 u1)))))",
        "(assert (not (forall ((u1 U)) (or (= u1 x) (= u1 y)))))",
        "(assert (xor p (_ fmf.card U 1)))",
    ])
}

fn with(formulas: &[Term], sorts: &[Sort], more: &str) -> String {
    script(sorts, formulas, None).replace("(check-sat)", &format!("{more} (check-sat)"))
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(100))]

    /// A smallest model grows by one element and by many where all promise that it can, and never by
    /// many where one promises only finite models.
    #[test]
    fn the_stated_contracts_hold(formulas in formulas(FINITE, 2), more in sized()) {
        let text = with(&formulas, FINITE, &format!("(assert (r x (f x))) {more}"));
        let Some(found) = sizes(&answers(&text, Method::Auto).unwrap()[0], &["U", "V"]) else {
            return Ok(());
        };
        let contracts = contracts(&text);
        let grown = |size: u32| exactly("U", size) + &exactly("V", found[1]);
        let queries = [grown(found[0] + 1), grown(found[0] + 5), "(not (_ fmf.card U 9))".into()];
        let grows = are_sat(&assuming(&text, queries));
        let all = |property: &str| contracts.iter().all(|row| row.contains(property));
        prop_assert!(!all("smooth") || (grows[0] && grows[1]), "{:?}", contracts);
        prop_assert!(!all("stably infinite") || grows[2], "{:?}", contracts);
        let is_finite = contracts.iter().any(|row| row.contains("only finite models"));
        prop_assert!(!(is_finite && grows[2]), "{:?}", contracts);
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(40))]

    #[test]
    fn brute_force_grows_the_models_of_smooth_theories(formulas in formulas(FINITE, 4)) {
        let text = with(&formulas, FINITE, "(declare-fun other (U) Bool) (assert (other x))");
        prop_assume!(contracts(&text).iter().all(|row| row.contains("smooth")));
        if let Some(found) = sizes(&answers(&text, Method::Auto).unwrap()[0], &["U", "V"]) {
            prop_assert_ne!(oracle::has_model(&formulas, [found[0] + 1, found[1]]), Some(false));
            prop_assert_ne!(oracle::has_model(&formulas, [found[0], found[1] + 1]), Some(false));
        }
    }

    #[test]
    fn a_small_witness_is_strong_under_every_arrangement(
        formulas in formulas(SMALL, 1),
        more in lower_bound(),
    ) {
        let (code, witness) = run("witness", &with(&formulas, SMALL, more), &[]);
        prop_assert_eq!(code, 0, "{}", witness);
        let count = variables(&witness, "U").len();
        prop_assume!(count <= MAX_VARIABLES);
        let all: Vec<_> = partitions(count).into_iter().map(|of_u| [of_u, vec![0]]).collect();
        assert_strong(&witness, &all)?;
    }

    #[test]
    fn a_large_witness_is_strong_under_some(
        formulas in formulas(FINITE, 3),
        classes in prop::collection::vec(0..3usize, 30),
    ) {
        let (code, witness) = run("witness", &script(FINITE, &formulas, None), &[]);
        prop_assert_eq!(code, 0, "{}", witness);
        let cycled = |sort| classes.iter().copied().cycle().take(variables(&witness, sort).len());
        assert_strong(&witness, &[[cycled("U").collect(), cycled("V").collect()]])?;
    }

    #[test]
    fn both_witnesses_keep_minmods(formulas in formulas(FINITE, 3)) {
        let text = script(FINITE, &formulas, Some(3));
        let expected = oracle::minmods(&formulas, 3).ok_or(TestCaseError::reject("too slow"))?;
        for flags in [&[][..], &["--from-minmods"]] {
            let (code, witness) = run("witness", &text, flags);
            prop_assert_eq!(code, 0, "{}", witness);
            prop_assert_eq!(&minmods(&witness), &expected);
        }
    }

    #[test]
    fn both_witnesses_give_minmods(formulas in formulas(ALL, 3), more in lower_bound()) {
        let text = with(&formulas, ALL, more);
        let expected = Ok(minmods(&text));
        prop_assert_eq!(&read_off(&text, &[]), &expected);
        prop_assert_eq!(&read_off(&text, &["--from-minmods"]), &expected);
    }

    #[test]
    fn a_witness_that_is_too_weak_is_refused(formulas in formulas(FINITE, 2), more in sized()) {
        let text = with(&formulas, FINITE, &more);
        match read_off(&text, &[]) {
            Ok(found) => prop_assert_eq!(found, minmods(&text)),
            Err(reason) => prop_assert!(reason.contains("may need elements"), "{}", reason),
        }
    }
}

#[test]
fn each_of_the_sized_formulas_can_hold() {
    for more in SIZED {
        assert_eq!(are_sat(&with(&[], FINITE, more)), [true], "{more}");
    }
}

#[test]
fn lower_bounds_have_witnesses() {
    for (bound, size) in [
        ("(exists ((a U) (b U)) (distinct a b))", 2),
        ("(exists ((a U)) (and (distinct a x) (exists ((b U)) (distinct a b x))))", 3),
        ("(exists ((a (Set U)) (b (Set U)) (c (Set U))) (distinct a b c))", 2),
        ("(not (_ fmf.card U 3))", 4),
        ("(not (_ fmf.card U 60))", 61),
    ] {
        let text = format!("(declare-sort U 0) (declare-const x U) (assert {bound}) (check-sat)");
        assert_eq!(read_off(&text, &[]), Ok(vec![vec![size]]), "{bound}");
    }
    let huge = "(declare-sort U 0) (assert (not (_ fmf.card U 4000000000))) (check-sat)";
    assert!(read_off(huge, &[]).unwrap_err().contains("more than 1000000 constants"));
}

#[test]
fn axioms_that_make_elements_get_their_witness_from_minmods() {
    let pairs = "(declare-sort U 0) (declare-fun mate (U) U) (declare-const x U)
        (assert (forall ((u U)) (distinct u (mate u)))) (assert (= x x)) (check-sat)";
    let reason = read_off(pairs, &[]).unwrap_err();
    assert!(reason.contains("the theory of axioms (mate) may need elements"), "{reason}");
    assert_eq!(read_off(pairs, &["--from-minmods"]), Ok(vec![vec![2]]));
}
