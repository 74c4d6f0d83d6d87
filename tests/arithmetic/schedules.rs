//! Problems that a local search or a residue settles, and that plain splitting does not.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::{answers, declare, unknowns};

/// Each job has two operations of length 4, and the machines have `4 · slots` units of time.
fn job_shop(jobs: usize, machines: usize, slots: usize) -> String {
    let mut script = String::new();
    for a in 0..2 * jobs {
        script += &declare("Int", [format!("m{a}"), format!("s{a}")]);
        script +=
            &format!("(assert (<= 1 m{a} {machines})) (assert (<= 0 s{a} {}))", 4 * slots - 4);
        for b in 0..a {
            let [after, before] = [(a, b), (b, a)].map(|(a, b)| format!("(>= (- s{a} s{b}) 4)"));
            script += &match a / 2 == b / 2 {
                true => format!("(assert {after})"),
                false => format!("(assert (or (distinct m{a} m{b}) {after} {before}))"),
            };
        }
    }
    script
}

#[test]
fn a_schedule_with_no_idle_time_is_found_and_outlives_its_scope() {
    let shop = job_shop(16, 8, 4);
    let script = format!(
        "{shop} (check-sat) (push 1) (assert (> s0 8)) (check-sat) (pop 1) (assert (= s0 8)) (check-sat)"
    );
    assert_eq!(answers(&script), [true, false, true]);
}

#[test]
fn sums_that_wrap_at_each_step_agree_modulo_the_modulus() {
    let wrap = |sum: String| format!("(let ((s {sum})) (ite (< s 4096) s (- s 4096)))");
    let total = |order: Vec<String>| {
        order.into_iter().reduce(|sum, x| wrap(format!("(+ {sum} {x})"))).unwrap()
    };
    let mut names: Vec<String> = unknowns(30).collect();
    let bounds: String = names.iter().map(|x| format!("(assert (<= 0 {x} 4095))")).collect();
    let forwards = total(names.clone());
    names.reverse();
    let gap = format!("(mod (- {forwards} {}) 4096)", total(names.clone()));
    let script = format!(
        "{} {bounds} (push 1) (assert (distinct {gap} 0)) (check-sat) (pop 1)
        (assert (distinct {gap} 1)) (check-sat)",
        declare("Int", &names),
    );
    assert_eq!(answers(&script), [false, true]);
}

const VERTICES: usize = 9;

proptest! {
    #![proptest_config(ProptestConfig::with_cases(60))]

    #[test]
    fn colourings_agree_with_brute_force(
        is_enumeration in any::<bool>(),
        batches in vec((vec((0..VERTICES, 1..VERTICES), 8), any::<bool>()), 5),
    ) {
        let mut script = String::from("(declare-datatype Colour ((red) (green) (blue)))");
        script += &declare(if is_enumeration { "Colour" } else { "Int" }, unknowns(VERTICES));
        if !is_enumeration {
            script.extend(unknowns(VERTICES).map(|x| format!("(assert (<= 0 {x} 2))")));
        }
        let (mut colourings, mut expected): (Vec<u32>, _) = ((0..3u32.pow(VERTICES as u32)).collect(), Vec::new());
        for (edges, is_popped) in batches {
            let mut left = colourings.clone();
            script += "(push 1)";
            for (a, b) in edges.into_iter().map(|(a, step)| (a, (a + step) % VERTICES)) {
                script += &format!("(assert (distinct x{a} x{b}))");
                left.retain(|all| all / 3u32.pow(a as u32) % 3 != all / 3u32.pow(b as u32) % 3);
            }
            script += if is_popped { "(check-sat) (pop 1)" } else { "(check-sat)" };
            expected.push(!left.is_empty());
            if !is_popped {
                colourings = left;
            }
        }
        prop_assert_eq!(answers(&script), expected);
    }
}

#[test]
fn a_clique_refutes_too_small_an_enumeration() {
    let colours: String = (0..14).map(|n| format!("(c{n})")).collect();
    let mut script =
        format!("(declare-datatype Colour ({colours})) {}", declare("Colour", unknowns(15)));
    for a in 0..15 {
        script.extend((0..a).map(|b| format!("(assert (distinct x{a} x{b}))")));
    }
    assert_eq!(answers(&(script + "(check-sat)")), [false]);
}
