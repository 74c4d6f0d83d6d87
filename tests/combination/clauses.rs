//! Random clauses near the threshold of satisfiability, against brute force. They take enough conflicts
//! for probing, substitution, subsumption and elimination, and for chronological backtracking.

use nocert::{Answer, Method};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{answers, constants, numbered};

const CLASSES: usize = 13;
/// A cycle of binary clauses makes this many atoms equivalent.
const COPIES: usize = 3;

type Clause = Vec<(usize, bool)>;

fn clauses(width: std::ops::Range<usize>, count: usize) -> impl Strategy<Value = Vec<Clause>> {
    vec(vec((0..CLASSES * COPIES, any::<bool>()), width), count)
}

fn asserted(clauses: &[Clause], literal: impl Fn(usize, bool) -> String) -> String {
    let text = |clause: &Clause| -> String {
        clause.iter().map(|&(atom, is_positive)| literal(atom, is_positive)).collect()
    };
    clauses.iter().map(|clause| format!("(assert (or {}))", text(clause))).collect()
}

fn signed(atom: String, is_positive: bool) -> String {
    if is_positive { format!(" {atom}") } else { format!(" (not {atom})") }
}

fn cycles() -> Vec<Clause> {
    let next = |atom| (atom + CLASSES) % (CLASSES * COPIES);
    (0..CLASSES * COPIES).map(|atom| vec![(atom, false), (next(atom), true)]).collect()
}

fn is_satisfiable(parts: &[&[Clause]]) -> bool {
    let holds = |values: usize, clause: &Clause| {
        clause.iter().any(|&(atom, sign)| (values >> (atom % CLASSES) & 1 == 1) == sign)
    };
    (0..1 << CLASSES).any(|values| parts.iter().copied().flatten().all(|it| holds(values, it)))
}

fn are_sat(script: &str) -> Vec<bool> {
    let is_sat = |answer: &Answer| crate::sizes(answer, &[]).is_some();
    answers(script, Method::Auto).unwrap().iter().map(is_sat).collect()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(100))]

    #[test]
    fn scopes_agree_with_brute_force(
        long in clauses(4..6, 170),
        scopes in vec((clauses(2..3, 2), clauses(3..5, 30), any::<bool>()), 4),
    ) {
        let literal = |atom, sign| signed(format!("p{atom}"), sign);
        let mut script = constants("Bool", &numbered("p", CLASSES * COPIES))
            + &asserted(&cycles(), literal)
            + &asserted(&long, literal);
        let (mut live, mut expected) = (vec![&long[..]], Vec::new());
        for (short, longer, stays) in &scopes {
            script += &format!("(push) {} {} (check-sat)", asserted(short, literal), asserted(longer, literal));
            live.extend([&short[..], longer]);
            expected.push(is_satisfiable(&live));
            if !stays {
                script += "(pop) (check-sat)";
                live.truncate(live.len() - 2);
                expected.push(is_satisfiable(&live));
            }
        }
        prop_assert_eq!(are_sat(&script), expected);
    }

    /// The last query of a script over inequalities opens as a partial search, and goes on as a total one.
    #[test]
    fn inequalities_agree_with_brute_force(outer in clauses(4..6, 170), inner in clauses(3..5, 30)) {
        let literal = |atom: usize, sign| signed(format!("(<= n{} {})", atom % CLASSES, atom / CLASSES), sign);
        let gaps: String = (0..CLASSES).map(|n| format!("(assert (or (<= n{n} 0) (>= n{n} {COPIES})))")).collect();
        let script = constants("Int", &numbered("n", CLASSES))
            + &format!("{gaps} {} (push) {} (check-sat)", asserted(&outer, literal), asserted(&inner, literal));
        prop_assert_eq!(are_sat(&script), [is_satisfiable(&[&outer, &inner])]);
    }
}
