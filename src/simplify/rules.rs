//! One rewrite at the top of a term whose arguments are in normal form. Each makes the term smaller,
//! or moves an `ite` outwards.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, INT, REAL, Terms};
use smallvec::SmallVec;

use super::{provers, sums, words};
use crate::certify::{Equation, Steps};
use crate::numbers::words::is_word;
use crate::tuning::Simplify;

pub(super) fn apply(steps: &mut Steps, tuning: &Simplify, term: Term) -> Option<Equation> {
    let terms = &*steps.terms;
    let is_number = |term: Term| matches!(terms.sort(term), INT | REAL);
    let rewritten = match (terms.op(term), terms.args(term)) {
        (Op::And | Op::Distinct | Op::Function(_), _) => return None,
        (Op::AtMost | Op::Equal, &[a, b]) if is_number(a) => sums::compare(steps, term, a, b),
        (Op::Mul, &[a, b]) => sums::scale(steps, term, a, b),
        (Op::Select, &[container, index]) => return read(steps, tuning, term, container, index),
        (Op::Field(constructor, field), &[whole]) => {
            let held = terms.args_of(Op::Construct(constructor), whole)?[field as usize];
            return Some(provers::equation(steps, provers::by_field, term, held));
        }
        (_, &[.., last]) if is_word(terms, last) => words::apply(steps, term),
        _ => None,
    };
    rewritten.or_else(|| lift_ite(steps, tuning, term))
}

/// A read of a constant array, or of a store at an index that is plainly the same or another.
fn read(
    steps: &mut Steps,
    tuning: &Simplify,
    term: Term,
    container: Term,
    index: Term,
) -> Option<Equation> {
    let terms = &mut *steps.terms;
    let held = match (terms.op(container), terms.args(container)) {
        (Op::Fill, &[element]) => element,
        (Op::Store, &[_, stored_at, element]) if stored_at == index => element,
        (Op::Store, _) => {
            // Going down store by store would make a term for each, which many reads multiply.
            let mut below = std::iter::successors(Some(container), |&array| {
                let &[inner, stored_at, _] = terms.args_of(Op::Store, array)? else { return None };
                are_apart(terms, index, stored_at).then_some(inner)
            });
            let array = below
                .by_ref()
                .take(tuning.max_skipped)
                .last()
                .filter(|&array| array != container)?;
            if below.next().is_some() || !tuning.skip_stores.allows() {
                return None;
            }
            terms.build(Op::Select, &[array, index], terms.sort(term))
        }
        _ => return None,
    };
    Some(provers::equation(steps, provers::by_reading, term, held))
}

fn are_apart(terms: &Terms, a: Term, b: Term) -> bool {
    match terms.sort(a) {
        INT | REAL => sums::gap(terms, a, b).is_some_and(|gap| !gap.is_zero()),
        _ => is_word(terms, a) && words::are_apart(terms, a, b),
    }
}

/// `f(ite(c, a, b), k)` becomes `ite(c, f(a, k), f(b, k))`, where all but `c` are numbers or words.
fn lift_ite(steps: &mut Steps, tuning: &Simplify, term: Term) -> Option<Equation> {
    let (sort, terms) = (steps.terms.sort(term), &mut *steps.terms);
    let op = Some(terms.op(term)).filter(|&op| {
        op != Op::Ite
            && (sort == BOOL || is_word(terms, term))
            && !crate::formulas::is_application(op)
    })?;
    let mut open = terms.args(term).iter().filter(|&&arg| terms.as_number(arg).is_none());
    let (&ite, None) = (open.next()?, open.next()) else { return None };
    let &[condition, a, b] = terms.args_of(Op::Ite, ite)? else { return None };
    terms.as_number(a).and(terms.as_number(b)).filter(|_| tuning.lift_ites.allows())?;
    let [a, b] = [a, b].map(|branch| {
        let args: SmallVec<[Term; 2]> =
            terms.args(term).iter().map(|&arg| if arg == ite { branch } else { arg }).collect();
        terms.build(op, &args, sort)
    });
    let lifted = terms.ite(condition, a, b);
    Some(provers::equation(steps, provers::by_lifting, term, lifted))
}
