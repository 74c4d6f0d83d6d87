//! Random real problems, against Fourier-Motzkin elimination of every case.

use dashu_base::Abs;
use dashu_int::IBig;
use dashu_ratio::RBig;
use nocert::Optimality;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{answers, declare, numeral, sum, unknowns, verdicts};

const UNKNOWNS: usize = 3;

/// The relation holds between `Σ row[i]·xᵢ` and the row's last number.
type Literal = (&'static str, Vec<i128>);

/// As a literal, with `≤`, or `<` if the flag is set.
type Inequality = (Vec<IBig>, bool);

fn is_feasible(mut system: Vec<Inequality>) -> bool {
    for unknown in 0..UNKNOWNS {
        let (rest, bounds): (Vec<_>, Vec<_>) =
            system.into_iter().partition(|i| i.0[unknown].is_zero());
        let (lower, upper): (Vec<_>, Vec<_>) =
            bounds.into_iter().partition(|i| i.0[unknown] < IBig::ZERO);
        system = rest;
        for (a, b) in lower.iter().flat_map(|a| upper.iter().map(move |b| (a, b))) {
            let mix = |(x, y): (&IBig, &IBig)| x * &b.0[unknown] + y * (&a.0[unknown]).abs();
            system.push((a.0.iter().zip(&b.0).map(mix).collect(), a.1 || b.1));
        }
    }
    system.iter().all(|(row, is_strict)| row[UNKNOWNS] >= IBig::from(*is_strict))
}

/// The literal as a disjunction of conjunctions.
fn cases((relation, row): &Literal) -> Vec<Vec<Inequality>> {
    let side =
        |sign: i128, is_strict| (row.iter().map(|a| IBig::from(sign * a)).collect(), is_strict);
    match *relation {
        "<" => vec![vec![side(1, true)]],
        "<=" => vec![vec![side(1, false)]],
        "=" => vec![vec![side(1, false), side(-1, false)]],
        _ => vec![vec![side(1, true)], vec![side(-1, true)]],
    }
}

fn is_satisfiable(chosen: &[Inequality], clauses: &[Vec<Literal>]) -> bool {
    let goes_on = |(clause, rest): (&Vec<Literal>, _)| {
        clause.iter().flat_map(cases).any(|case| is_satisfiable(&[chosen, &case].concat(), rest))
    };
    is_feasible(chosen.to_vec()) && clauses.split_first().is_none_or(goes_on)
}

fn clauses(number: impl Strategy<Value = i128>) -> impl Strategy<Value = Vec<Vec<Literal>>> {
    let relation = prop::sample::select(&["<", "<", "<=", "<=", "=", "distinct"][..]);
    vec(vec((relation, vec(number, UNKNOWNS + 1)), 1..3), 5..10)
}

fn assertions(clauses: &[Vec<Literal>]) -> String {
    let mut script = "(set-logic QF_LRA)\n".to_owned() + &declare("Real", unknowns(UNKNOWNS));
    for clause in clauses {
        let text = |(relation, row): &Literal| {
            format!(" ({relation} {} {})", sum(&row[..UNKNOWNS]), numeral(row[UNKNOWNS]))
        };
        script += &format!("(assert (or false{}))\n", clause.iter().map(text).collect::<String>());
    }
    script
}

fn agrees_with_elimination(clauses: &[Vec<Literal>]) {
    let script = assertions(clauses) + "(check-sat)";
    assert_eq!(answers(&script), [is_satisfiable(&[], clauses)], "{script}");
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(300))]

    #[test]
    fn sparse_rows(clauses in clauses(prop_oneof![Just(0), -1..=1i128])) {
        agrees_with_elimination(&clauses);
    }

    #[test]
    fn suprema(clauses in clauses(-3..=3i128), objective in vec(-2..=2i128, UNKNOWNS)) {
        let script = format!("{} (maximize {}) (check-sat)", assertions(&clauses), sum(&objective));
        let verdict = verdicts(&script, Default::default()).remove(0);
        // Whether the objective can be above the number, or at it unless that is ruled out.
        let reaches = |number: RBig, is_strict| {
            let (numerator, denominator) = number.into_parts();
            let row = objective.iter().map(|&factor| -IBig::from(factor) * &denominator);
            is_satisfiable(&[(row.chain([-numerator]).collect(), is_strict)], &clauses)
        };
        let far = RBig::from(1_000_000_000);
        let holds = verdict.objectives.first().map(|optimum| {
            let bound = || optimum.bound.as_ref().unwrap().parse::<RBig>().unwrap();
            match optimum.optimality {
                Optimality::Optimal => reaches(bound(), false) && !reaches(bound(), true),
                Optimality::NotAttained => reaches(bound() - RBig::ONE / far, true) && !reaches(bound(), false),
                Optimality::Unbounded => reaches(far, true),
                _ => false,
            }
        });
        prop_assert!(holds.unwrap_or_else(|| !is_satisfiable(&[], &clauses)), "{verdict:?}\n{script}");
    }

    #[test]
    fn dense_rows(clauses in clauses(-5..=5i128)) {
        agrees_with_elimination(&clauses);
    }

    #[test]
    fn numbers_near_the_edge_of_a_word(
        clauses in clauses((-1..=1i128, 62..=64, -2..=2i128).prop_map(|(sign, bits, offset)| (sign << bits) + offset)),
    ) {
        agrees_with_elimination(&clauses);
    }
}
