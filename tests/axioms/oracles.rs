//! mincard by Algorithms 4 and 5 of Casal's thesis, step for step, against the solver's own.

use nocert::{Answer, Method, Minimal};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::logic::{Expr, Interpretation, Symbol, assertions, declarations, literal, tuples};
use crate::{mincard, solve_with};

/// The variables of Γ are constants here, so an interpretation comes with its assignment.
const SIGNATURE: &[Symbol] = &[
    Symbol("r", &[0, 0], None),
    Symbol("x", &[], Some(0)),
    Symbol("y", &[], Some(0)),
    Symbol("z", &[], Some(0)),
];

/// Universal theories of one relation: the orders, and graphs.
fn theories() -> Vec<Vec<Expr>> {
    let r = |a, b| Expr::Apply(0, vec![Expr::Variable(a), Expr::Variable(b)]);
    let same = || Expr::Equal([Expr::Variable(0), Expr::Variable(1)].into());
    let all = |literals| (0..3).fold(Expr::Or(literals), |body, _| Expr::Forall(0, body.into()));
    let transitive = all(vec![r(0, 1).not(), r(1, 2).not(), r(0, 2)]);
    let (irreflexive, reflexive) = (all(vec![r(0, 0).not()]), all(vec![r(0, 0)]));
    let antisymmetric = all(vec![r(0, 1).not(), r(1, 0).not(), same()]);
    let total = all(vec![r(0, 1), r(1, 0), same()]);
    let strict = vec![irreflexive.clone(), transitive.clone()];
    let weak = vec![reflexive, antisymmetric, transitive];
    let graphs = vec![irreflexive, all(vec![r(0, 1).not(), r(1, 0)])];
    let with_total = |order: &[Expr]| [order, std::slice::from_ref(&total)].concat();
    vec![with_total(&strict), with_total(&weak), strict, weak, graphs]
}

/// The interpretations of size k, each the least of those that are isomorphic to it.
fn non_isomorphic(k: usize) -> impl Iterator<Item = Interpretation> {
    let is_onto = |map: &Vec<usize>| (0..k).all(|element| map.contains(&element));
    let permutations: Vec<Vec<usize>> = tuples(vec![k; k]).filter(is_onto).collect();
    Interpretation::all(SIGNATURE, &[k]).filter(move |original| {
        permutations.iter().all(|map| {
            let mut image = original.clone();
            for cell in 0..k * k {
                image.tables[0][map[cell / k] * k + map[cell % k]] = original.tables[0][cell];
            }
            image.tables[1..].iter_mut().for_each(|constant| constant[0] = map[constant[0]]);
            *original <= image
        })
    })
}

/// Δ(A): a new constant for each element, and the literals that are true of them.
fn diagram(interpretation: &Interpretation) -> String {
    let (k, tables) = (interpretation.sizes[0], &interpretation.tables);
    let mut text: String = (0..k).map(|d| format!("(declare-const d{d} U)")).collect();
    for (a, b) in (0..k * k).map(|cell| (cell / k, cell % k)) {
        text += &format!("(assert (= (r d{a} d{b}) {}))", tables[0][a * k + b] == 1);
        text += &format!("(assert (= (= d{a} d{b}) {}))", a == b);
    }
    for (symbol, table) in SIGNATURE.iter().zip(tables).skip(1) {
        text += &format!("(assert (= {} d{}))", symbol.0, table[0]);
    }
    text
}

/// Algorithm 4: the first size with a diagram that is satisfiable together with Γ.
fn by_diagrams(is_satisfiable: impl Fn(&str) -> bool, gamma: &str) -> u32 {
    let fits = |&k: &usize| non_isomorphic(k).any(|a| is_satisfiable(&(diagram(&a) + gamma)));
    (1..).find(fits).unwrap() as u32
}

/// Algorithm 5: the first size with a model of the theory in which the formula holds.
fn by_listing(axioms: &[Expr], gamma: &[Expr]) -> u32 {
    let models = |k| non_isomorphic(k).filter(|a| a.satisfies(SIGNATURE, axioms));
    (1..).find(|&k| models(k).any(|a| a.satisfies(SIGNATURE, gamma))).unwrap() as u32
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(40))]

    #[test]
    fn both_algorithms_agree_with_the_solver(
        axioms in prop::sample::select(theories()),
        gamma in vec(literal(SIGNATURE, &[]), 2..5),
    ) {
        let theory = declarations(SIGNATURE) + &assertions(SIGNATURE, &axioms);
        let literals = assertions(SIGNATURE, &gamma);
        let is_satisfiable = |more: &str| {
            let script = format!("(declare-sort U 0){theory}{more}");
            matches!(solve_with(&script, Method::Auto, Minimal::Never), Answer::Sat(_))
        };
        match mincard(&format!("{theory}{literals}")) {
            Some(size) => {
                prop_assert_eq!(by_listing(&axioms, &gamma), size);
                prop_assert_eq!(by_diagrams(is_satisfiable, &literals), size);
            }
            // Both algorithms ask for a satisfiable Γ, which would have a model of three elements.
            None => {
                let (all, mut small) = ([gamma, axioms].concat(), (1..=3).flat_map(non_isomorphic));
                prop_assert!(!small.any(|a| a.satisfies(SIGNATURE, &all)));
            }
        }
    }
}
