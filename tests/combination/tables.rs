//! The search over the cells of tables: against brute force, and on problems whose least size is known.

use std::sync::LazyLock;

use nocert::tuning::Tuning;
use nocert::{Minimal, Options, Problem};
use proptest::prelude::*;

use crate::formulas::{Sort, TABULAR, Term, formulas, script};
use crate::random::assert_smallest;
use crate::{constants, numbered, oracle, run, sizes};

/// With this the tables get to the end before an engine does.
const TABLES_FIRST: &str = "tables.share=1000000000,tables.head_start=1,tables.ground_head_starts=1,\
    combine.first_turn=1,combine.head_start=1,combine.probe_effort=1";

static TUNINGS: LazyLock<Vec<&'static Tuning>> = LazyLock::new(|| {
    let variants = [
        "default",
        "early",
        "default,tables.links=false",
        "early,tables.negative_propagation=false,tables.max_compared=3,tables.first_probe=1",
    ];
    let tuning = |variant| format!("{variant},{TABLES_FIRST}").parse::<Tuning>().unwrap().leak();
    variants.map(tuning).to_vec()
});

static NO_TABLES: LazyLock<&'static Tuning> =
    LazyLock::new(|| "tables.enabled=false".parse::<Tuning>().unwrap().leak());

const INTEGERS: &[Sort] = &[Sort::Bool, Sort::U, Sort::V, Sort::Bag, Sort::Bag, Sort::Int];
const COUNTED: &[&str] = &[
    "",
    "(assert (= (bag.card bag1) 5))",
    "(assert (< 2 (bag.card (bag.setof bag2)) (bag.card bag1)))",
    "(declare-fun weight (U) Int) (assert (< (weight x) (weight (f y)) (weight z)))
     (assert (forall ((u U)) (<= (- 1) (weight u) n)))",
];

/// The term with each head replaced. A head that gets an empty text becomes a constant of its sort.
fn renamed(term: &Term, rename: &impl Fn(&'static str) -> &'static str) -> Term {
    match (rename(term.head), term.sort) {
        ("", sort) => Term { head: if sort == Sort::U { "z" } else { "w" }, args: vec![], sort },
        (head, sort) => {
            Term { head, args: term.args.iter().map(|arg| renamed(arg, rename)).collect(), sort }
        }
    }
}

/// Formulas with tables, under up to three quantifiers. Their variables hide constants.
fn quantified(sorts: &'static [Sort]) -> impl Strategy<Value = Vec<Term>> {
    let binders = ["forall ((x U))", "forall ((y U))", "exists ((y U))", "forall ((v V))", "not"];
    let prefix = prop::collection::vec(prop::sample::select(binders.to_vec()), 0..=3);
    (formulas(sorts, 4), prop::collection::vec(prefix, 4)).prop_map(|(formulas, prefixes)| {
        let bind = |(formula, prefix): (Term, Vec<&'static str>)| {
            // A function of a container or a number has no table.
            let body = renamed(&formula, &|head| {
                if matches!(head, "size" | "pick" | "most" | "nth") { "" } else { head }
            });
            prefix.into_iter().fold(body, |body, head| Term {
                head,
                args: vec![body],
                sort: Sort::Bool,
            })
        };
        formulas.into_iter().zip(prefixes).map(bind).collect()
    })
}

/// The formulas and their images under a swap, which then leaves them as they are.
fn symmetric(formulas: Vec<Term>) -> Vec<Term> {
    let swap = |head| match head {
        "s" => "t",
        "t" => "s",
        "a" => "b",
        "b" => "a",
        other => other,
    };
    formulas.iter().flat_map(|formula| [formula.clone(), renamed(formula, &swap)]).collect()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(300))]

    #[test]
    fn tables_agree_with_brute_force(
        formulas in prop_oneof![quantified(TABULAR), quantified(TABULAR).prop_map(symmetric)],
        bound in 2..=3u32,
        tuning in 0..4usize,
    ) {
        let expected = oracle::minmods(&formulas, bound).ok_or(TestCaseError::reject("too slow"))?;
        let mut options = Options::default();
        (options.minimal, options.tuning) = (Minimal::Always, Some(TUNINGS[tuning]));
        let problem = Problem::parse(&script(TABULAR, &formulas, Some(bound))).unwrap();
        assert_smallest(&problem.solve(options).unwrap().answers[0], &expected);
    }

    /// Brute force is out of reach here, but the checker has verified each answer and each size.
    #[test]
    fn multisets_and_integers_get_the_sizes_that_the_engines_find(
        formulas in quantified(INTEGERS),
        counted in prop::sample::select(COUNTED),
        tuning in 0..4usize,
    ) {
        let script = script(INTEGERS, &formulas, Some(3)).replace("(check-sat)", counted);
        let problem = Problem::parse(&format!("{script}(check-sat)")).unwrap();
        let [found, expected] = [TUNINGS[tuning], *NO_TABLES].map(|tuning| {
            let mut options = Options::default();
            (options.minimal, options.tuning) = (Minimal::Always, Some(tuning));
            let answer = &problem.solve(options).unwrap().answers[0];
            sizes(answer, &["U", "V"]).map(|sizes| sizes[0].max(sizes[1]))
        });
        prop_assert_eq!(found, expected);
    }
}

/// The report on a script about `U`, whose one query is verified.
fn solved(assertions: &str, tuning: &str) -> serde_json::Value {
    let script = format!("(declare-sort U 0) {assertions} (check-sat)");
    let flags = ["--json", "--stats", "--minimal=always", "--tune", tuning];
    let (code, output) = run("solve", &script, &flags);
    assert_eq!(code, 0, "{output}");
    serde_json::from_str(&output).unwrap()
}

/// The size is the least as nocert ships, and the tables show so within these conflicts. One element
/// less is refuted.
#[track_caller]
fn assert_least(assertions: &str, size: u32, conflicts: u64) {
    for tuning in ["default", TABLES_FIRST] {
        let report = solved(assertions, tuning);
        assert_eq!(report["queries"][0]["sizes"]["U"], size, "{report}");
        assert_eq!(report["queries"][0]["minimal"], true);
        if tuning == TABLES_FIRST {
            assert_eq!(report["statistics"]["tables refuted"], size - 1, "{report}");
            assert!(
                report["statistics"]["table conflicts"].as_u64().unwrap() < conflicts,
                "{report}"
            );
        }
    }
    let names = numbered("slot", size as usize - 1);
    let cases: String = names.split_whitespace().map(|name| format!("(= u {name})")).collect();
    let too_few =
        format!("{assertions} {} (assert (forall ((u U)) (or {cases})))", constants("U", &names));
    assert_eq!(solved(&too_few, TABLES_FIRST)["queries"][0]["answer"], "unsat");
}

/// An assertion for each two different ones of so many things.
fn for_pairs(count: usize, formula: impl Fn(usize, usize) -> String) -> String {
    let pairs = (0..count).flat_map(|i| (0..count).filter(move |&j| j != i).map(move |j| (i, j)));
    pairs.map(|(i, j)| format!("(assert {})", formula(i, j))).collect()
}

const GROUP: &str = "(declare-fun times (U U) U) (declare-fun inverse (U) U) (declare-const one U)
    (assert (forall ((x U) (y U) (z U)) (= (times (times x y) z) (times x (times y z)))))
    (assert (forall ((x U)) (and (= (times x one) x) (= (times x (inverse x)) one))))";

#[test]
fn the_smallest_group_with_a_square_that_is_not_central_has_six_elements() {
    let square =
        "(assert (exists ((x U) (y U)) (distinct (times (times x x) y) (times y (times x x)))))";
    assert_least(&format!("{GROUP} {square}"), 6, 2000);
}

#[test]
fn an_element_of_order_seven_needs_seven() {
    let order = "(declare-const g U) (assert (distinct g one))
        (assert (let ((cube (times g (times g g)))) (= (times g (times cube cube)) one)))";
    assert_least(&format!("{GROUP} {order}"), 7, 5000);
}

#[test]
fn interchangeable_sets_are_sorted() {
    let apart = for_pairs(11, |i, j| format!("(not (set.subset s{i} s{j}))"));
    assert_least(&(constants("(Set U)", &numbered("s", 11)) + &apart), 6, 5000);
}

#[test]
fn functions_that_go_together_are_swapped_together() {
    let declared: String = (0..11)
        .map(|i| format!("(declare-fun holds{i} (U) Bool) (declare-fun opens{i} (U) Bool)"))
        .collect();
    let key = |i, j| format!("(exists ((key U)) (and (holds{i} key) (opens{j} key)))");
    let own: String = (0..11).map(|i| format!("(assert (not {}))", key(i, i))).collect();
    assert_least(&(declared + &own + &for_pairs(11, key)), 6, 10_000);
}

#[test]
fn counted_sets_are_rows_of_cells() {
    let sized: String = (0..5).map(|i| format!("(assert (= (set.card s{i}) 4))")).collect();
    let meet = for_pairs(5, |i, j| format!("(<= (set.card (set.inter s{i} s{j})) 1)"));
    assert_least(&(constants("(Set U)", &numbered("s", 5)) + &sized + &meet), 10, 5000);
}

#[test]
fn multisets_are_rows_of_counts() {
    let names = numbered("m", 10);
    let capped = |m| format!("(assert (forall ((u U)) (<= (bag.count u {m}) 2)))");
    let capped: String = names.split_whitespace().map(capped).collect();
    assert_least(
        &format!("{} {capped} (assert (distinct {names}))", constants("(Bag U)", &names)),
        3,
        2000,
    );
    let heavy = "(declare-const m (Bag U)) (assert (= (bag.card m) 30))
        (assert (forall ((u U)) (<= (bag.count u m) 7)))";
    assert_least(heavy, 5, 2000);
}

#[test]
fn different_tuples_and_lists_need_elements() {
    let names = numbered("t", 26);
    let pairs = "(declare-datatype Pair ((pair (left U) (right U))))";
    assert_least(
        &format!("{pairs} {} (assert (distinct {names}))", constants("Pair", &names)),
        6,
        5000,
    );

    let names = numbered("l", 28);
    let shaped = |l| {
        format!(
            "(assert (and ((_ is cons) {l}) ((_ is cons) (cdr {l})) ((_ is cons) (cdr (cdr {l})))
            ((_ is nil) (cdr (cdr (cdr {l}))))))"
        )
    };
    let shapes: String = names.split_whitespace().map(shaped).collect();
    let lists = format!("{} {}", crate::LIST, constants("(List U)", &names));
    assert_least(&format!("{lists} {shapes} (assert (distinct {names}))"), 4, 5000);
}

#[test]
fn loads_are_added_up() {
    let weights = [11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30];
    let load: String =
        (0..).zip(weights).map(|(i, w)| format!("(ite (= item{i} bin) {w} 0)")).collect();
    let items = constants("U", &numbered("item", weights.len()));
    assert_least(&format!("{items} (assert (forall ((bin U)) (<= (+ {load}) 58)))"), 8, 5000);
}

#[test]
fn several_sorts_get_a_vector_that_none_is_below() {
    let injections = "(declare-sort V 0) (declare-sort W 0) (declare-fun code (U V) W)
        (assert (forall ((a U) (b V) (c U) (d V)) (=> (= (code a b) (code c d)) (and (= a c) (= b d)))))
        (assert (exists ((a U) (b U)) (distinct a b)))
        (assert (exists ((a V) (b V) (c V)) (distinct a b c)))";
    let report = solved(injections, TABLES_FIRST);
    assert_eq!(report["queries"][0]["sizes"], serde_json::json!({"U": 2, "V": 3, "W": 6}));
    assert_eq!(report["queries"][0]["minimal"], true);
    assert!(report["statistics"]["tables refuted"].as_u64().unwrap() >= 125, "{report}");
}

#[test]
fn tables_that_outgrow_their_limit_leave_the_problem_to_the_engines() {
    let tuning = format!("{TABLES_FIRST},tables.max_literals=600");
    let order = "(declare-const g U) (assert (distinct one g (times g g)))";
    let report = solved(&format!("{GROUP} {order}"), &tuning);
    assert_eq!(report["queries"][0]["sizes"]["U"], 3);
    assert!(report["statistics"]["tables refuted"].as_u64().unwrap() < 2, "{report}");
}

/// The conflicts of the tables with finer sorts, and without.
fn conflicts_by_finer_sorts(assertions: &str) -> [u64; 2] {
    [true, false].map(|switch| {
        let report = solved(assertions, &format!("{TABLES_FIRST},tables.finer_sorts={switch}"));
        report["statistics"]["table conflicts"].as_u64().unwrap()
    })
}

#[test]
fn the_points_and_the_lines_of_one_sort_are_ordered_on_their_own() {
    let plane = "(declare-fun on (U U) Bool)
        (assert (forall ((p U) (q U) (l U) (m U))
            (=> (and (on p l) (on q l) (on p m) (on q m)) (or (= p q) (= l m)))))
        (assert (forall ((l U)) (exists ((p U) (q U) (r U))
            (and (distinct p q r) (on p l) (on q l) (on r l)))))";
    assert_least(plane, 7, 400);
    let [with, without] = conflicts_by_finer_sorts(plane);
    assert!(2 * with < without, "{with} {without}");

    // The lines reach a set, so only the points have a sort of their own.
    let pinned = "(declare-const all (Set U))
        (assert (forall ((p U) (l U)) (=> (on p l) (set.member l all))))";
    assert_least(&format!("{plane} {pinned}"), 7, 2000);
    // A polarity makes them one sort.
    let polar = "(assert (forall ((p U) (l U)) (= (on p l) (on l p))))";
    let [with, without] = conflicts_by_finer_sorts(&format!("{plane} {polar}"));
    assert_eq!(with, without);
}

#[test]
fn the_rows_columns_and_symbols_of_latin_squares_are_finer_sorts() {
    let latin = |i| {
        format!(
            "(declare-fun f{i} (U U) U)
            (assert (forall ((r U) (c U) (x U)) (=> (= (f{i} r c) (f{i} r x)) (= c x))))
            (assert (forall ((r U) (c U) (x U)) (=> (= (f{i} r c) (f{i} x c)) (= r x))))"
        )
    };
    let orthogonal = for_pairs(3, |i, j| {
        format!(
            "(forall ((r U) (c U) (s U) (d U))
                (=> (= (f{i} r c) (f{i} s d)) (= (f{j} r c) (f{j} s d)) (= r s)))"
        )
    });
    let squares: String = (0..3).map(latin).collect();
    assert_least(&format!("{squares} {orthogonal} (assert (not (_ fmf.card U 1)))"), 4, 200);
}

/// A relation and a function from its rows to its columns, on three elements.
struct Matrix {
    on: usize,
    f: [usize; 3],
}

/// Whether an atom holds, for the rows `r` and `s` and the columns `c` and `d`.
type Meaning = fn(&Matrix, [usize; 4]) -> bool;

/// The last one makes the rows and the columns one sort.
const ATOMS: [(&str, Meaning); 9] = [
    ("(on r c)", |m, [r, c, _, _]| m.on >> (3 * r + c) & 1 == 1),
    ("(on s c)", |m, [_, c, s, _]| m.on >> (3 * s + c) & 1 == 1),
    ("(on r d)", |m, [r, _, _, d]| m.on >> (3 * r + d) & 1 == 1),
    ("(on s (f r))", |m, [r, _, s, _]| m.on >> (3 * s + m.f[r]) & 1 == 1),
    ("(= r s)", |_, [r, _, s, _]| r == s),
    ("(= c d)", |_, [_, c, _, d]| c == d),
    ("(= c (f s))", |m, [_, c, s, _]| c == m.f[s]),
    ("(= d (ite (= r s) c (f r)))", |m, [r, c, s, d]| d == if r == s { c } else { m.f[r] }),
    ("(= r d)", |_, [r, _, _, d]| r == d),
];

/// Which of the four variables are universal, and clauses of atoms with their signs.
type Axiom = ([bool; 4], Vec<Vec<(usize, bool)>>);

fn holds(axiom: &Axiom, matrix: &Matrix, mut values: [usize; 4], bound: usize) -> bool {
    let Some(&is_universal) = axiom.0.get(bound) else {
        let is_true = |&(atom, sign): &(usize, bool)| ATOMS[atom].1(matrix, values) == sign;
        return axiom.1.iter().all(|clause| clause.iter().any(is_true));
    };
    let mut cases = (0..3).map(|value| {
        values[bound] = value;
        holds(axiom, matrix, values, bound + 1)
    });
    if is_universal { cases.all(|case| case) } else { cases.any(|case| case) }
}

fn written((prefix, clauses): &Axiom) -> String {
    let literal = |&(atom, sign): &(usize, bool)| format!("(= {sign} {})", ATOMS[atom].0);
    let clause =
        |all: &Vec<_>| format!("(or false {})", String::from_iter(all.iter().map(literal)));
    let body = format!("(and true {})", String::from_iter(clauses.iter().map(clause)));
    prefix.iter().zip(["r", "c", "s", "d"]).rfold(body, |body, (&is_universal, name)| {
        format!("({} (({name} U)) {body})", if is_universal { "forall" } else { "exists" })
    })
}

fn axiom() -> impl Strategy<Value = Axiom> {
    let literal = (prop_oneof![30 => 0..8usize, 1 => Just(8)], any::<bool>());
    (any::<[bool; 4]>(), prop::collection::vec(prop::collection::vec(literal, 1..=3), 1..=3))
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(150))]

    #[test]
    fn finer_sorts_agree_with_brute_force(
        axioms in prop::collection::vec(axiom(), 1..=3),
        tuning in 0..4usize,
    ) {
        let mut all = (0..512 * 27).map(|n| Matrix { on: n / 27, f: [n % 3, n / 3 % 3, n / 9 % 3] });
        let expected = all.any(|matrix| axioms.iter().all(|axiom| holds(axiom, &matrix, [0; 4], 0)));
        let script = format!(
            "(declare-sort U 0) (declare-fun on (U U) Bool) (declare-fun f (U) U)
            (assert (and (_ fmf.card U 3) (not (_ fmf.card U 2)) {})) (check-sat)",
            String::from_iter(axioms.iter().map(written))
        );
        let mut options = Options::default();
        (options.minimal, options.tuning) = (Minimal::Always, Some(TUNINGS[tuning]));
        let answer = &Problem::parse(&script).unwrap().solve(options).unwrap().answers[0];
        prop_assert_eq!(sizes(answer, &["U"]).map(|sizes| sizes[0]), expected.then_some(3));
    }
}
