//! An origin for difference constraints.
//!
//! Where nearly all atoms compare differences, no unknown has a bound, so no bound can be derived.
//! Then the commonest leaf `z` becomes the origin, and the unknown of every other leaf `x` of its
//! sort stands for `x − z`. That change of coordinates keeps forms primitive, so no proof sees it.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL, Terms};
use rustc_hash::FxHashMap;

use crate::numbers::Linear;
use crate::tuning;

pub(super) fn choose(
    terms: &Terms,
    tuning: &tuning::Arithmetic,
    premises: &[Term],
) -> Option<Term> {
    let sides = |term| match (terms.op(term), terms.args(term)) {
        (Op::AtMost | Op::Equal, &[a, b]) if matches!(terms.sort(a), INT | REAL) => {
            (!terms.contents(term).free_variable).then_some((a, b))
        }
        _ => None,
    };
    let atoms: Vec<(Term, Term)> = terms.subterms(premises).into_iter().filter_map(sides).collect();
    let (mut counts, mut others) = (FxHashMap::<Term, usize>::default(), 0);
    for &(a, b) in atoms.iter().step_by(atoms.len() / tuning.origin_sample + 1) {
        match &Linear::difference(terms, a, b).leaves[..] {
            [] => {}
            [(x, a), (y, b)] if *a == -b => {
                for leaf in [*x, *y].into_iter().filter(|&leaf| terms.op(leaf) != Op::Ite) {
                    *counts.entry(leaf).or_default() += 1;
                }
            }
            _ => others += 1,
        }
    }
    let (count, origin) = counts.into_iter().map(|(leaf, count)| (count, leaf)).max()?;
    (count > 2 + 2 * others && tuning.origin.allows()).then_some(origin)
}
