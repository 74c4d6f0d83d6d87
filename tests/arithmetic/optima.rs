//! Optima, minimal cores and vacuity over a small box of points, against a look at every point.

use nocert::{Optimality, Options};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{declare, numeral, sum, unknowns, verdicts};

const UNKNOWNS: usize = 3;
const SIDE: i64 = 5;

/// A disjunction of `Σ row[i]·xᵢ ≤` the row's last number.
type Clause = Vec<Vec<i64>>;

#[derive(Clone, Debug)]
enum Objective {
    Sum {
        is_maximum: bool,
        factors: Vec<i64>,
    },
    /// The same as a word of four bits.
    Word {
        is_maximum: bool,
        factors: Vec<i64>,
    },
    Soft(Vec<(Clause, i64)>),
}

fn points() -> impl Iterator<Item = [i64; UNKNOWNS]> + Clone {
    (0..SIDE.pow(UNKNOWNS as u32)).map(|n| std::array::from_fn(|i| n / SIDE.pow(i as u32) % SIDE))
}

fn dot(factors: &[i64], point: &[i64]) -> i64 {
    factors.iter().zip(point).map(|(factor, x)| factor * x).sum()
}

fn holds(clause: &Clause, point: &[i64]) -> bool {
    clause.iter().any(|row| dot(row, point) <= row[UNKNOWNS])
}

fn formula(clause: &Clause) -> String {
    let atom =
        |row: &Vec<i64>| format!(" (<= {} {})", sum(&row[..UNKNOWNS]), numeral(row[UNKNOWNS]));
    format!("(or false{})", clause.iter().map(atom).collect::<String>())
}

fn the_box() -> String {
    let range = |x| format!("(assert (<= 0 {x} {}))\n", SIDE - 1);
    declare("Int", unknowns(UNKNOWNS)) + &unknowns(UNKNOWNS).map(range).collect::<String>()
}

impl Objective {
    fn commands(&self, position: usize) -> String {
        let command = |is_maximum, term| {
            format!("({} {term})\n", if is_maximum { "maximize" } else { "minimize" })
        };
        let soft = |(clause, weight): &(Clause, i64)| {
            format!("(assert-soft {} :weight {weight} :id g{position})\n", formula(clause))
        };
        match self {
            Objective::Sum { is_maximum, factors } => command(*is_maximum, sum(factors)),
            Objective::Word { is_maximum, factors } => {
                command(*is_maximum, format!("((_ int_to_bv 4) {})", sum(factors)))
            }
            Objective::Soft(clauses) => clauses.iter().map(soft).collect(),
        }
    }

    /// Its value after its cost, which is least at the best point.
    fn rank(&self, point: &[i64]) -> (i64, i64) {
        let (is_maximum, value) = match self {
            Objective::Sum { is_maximum, factors } => (*is_maximum, dot(factors, point)),
            Objective::Word { is_maximum, factors } => {
                (*is_maximum, dot(factors, point).rem_euclid(16))
            }
            Objective::Soft(all) => {
                (false, all.iter().filter(|soft| !holds(&soft.0, point)).map(|soft| soft.1).sum())
            }
        };
        (if is_maximum { -value } else { value }, value)
    }
}

fn clause() -> impl Strategy<Value = Clause> {
    vec(vec(-3..=3i64, UNKNOWNS + 1), 1..3)
}

fn objective() -> impl Strategy<Value = Objective> {
    let linear = || (any::<bool>(), vec(-4..=4i64, UNKNOWNS));
    prop_oneof![
        linear().prop_map(|(is_maximum, factors)| Objective::Sum { is_maximum, factors }),
        linear().prop_map(|(is_maximum, factors)| Objective::Word { is_maximum, factors }),
        vec((clause(), 0..9i64), 1..12).prop_map(Objective::Soft),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(150))]

    /// The objectives come one by one, each in a scope of its own, and then they go again.
    #[test]
    fn objectives_in_lexicographic_order(clauses in vec(clause(), 0..4), objectives in vec(objective(), 1..4)) {
        let mut script = the_box();
        script.extend(clauses.iter().map(|clause| format!("(assert {})\n", formula(clause))));
        for (position, objective) in objectives.iter().enumerate() {
            script += &format!("(push) {} (check-sat)\n", objective.commands(position));
        }
        script += &"(pop) (check-sat)\n".repeat(objectives.len());
        let counts = (1..=objectives.len()).chain((0..objectives.len()).rev());
        let models = points().filter(|point| clauses.iter().all(|clause| holds(clause, point)));
        for (verdict, count) in verdicts(&script, Options::default()).iter().zip(counts) {
            let ranks = |point: [i64; UNKNOWNS]| Vec::from_iter(objectives[..count].iter().map(|of| of.rank(&point)));
            let best = models.clone().map(ranks).min();
            prop_assert_eq!(verdict.finding.answer() == "sat", best.is_some(), "{}", script);
            let expected = best.iter().flatten().map(|rank| (rank.1.to_string(), Optimality::Optimal));
            let found = verdict.objectives.iter().map(|of| (of.value.clone(), of.optimality));
            prop_assert_eq!(Vec::from_iter(found), Vec::from_iter(expected), "{}", script);
        }
    }

    #[test]
    fn minimal_cores_and_vacuity(clauses in vec(clause(), 4..12), assumed in 0..3usize) {
        let (asserted, assumptions) = clauses.split_at(clauses.len() - assumed);
        let mut script = the_box();
        for (position, clause) in asserted.iter().enumerate() {
            script += &format!("(assert (! {} :named c{position}))\n", formula(clause));
        }
        script += &format!("(check-sat-assuming ({}))", assumptions.iter().map(formula).collect::<String>());
        let mut options = Options::default();
        (options.minimal_core, options.nonvacuous) = (true, true);
        let verdict = verdicts(&script, options).remove(0);
        let has_model = |chosen: &[usize]| points().any(|point| chosen.iter().all(|&at| holds(&clauses[at], &point)));
        let all = Vec::from_iter(0..clauses.len());
        prop_assert_eq!(verdict.core.is_none(), has_model(&all), "{}", script);
        if let Some(core) = &verdict.core {
            // The assertions of the box come first, and have no names.
            let members = Vec::from_iter(core.members.iter().filter_map(|member| member.position.checked_sub(UNKNOWNS)));
            prop_assert!(core.minimal && !has_model(&members), "{core:?}\n{script}");
            for at in 0..members.len() {
                prop_assert!(has_model(&[&members[..at], &members[at + 1..]].concat()), "{core:?}\n{script}");
            }
            prop_assert_eq!(verdict.vacuous, Some(!has_model(&all[..all.len() - assumed.max(1)])), "{}", script);
        }
    }
}
