//! Sums of `ite`s of constants, which count how many conditions hold.
//!
//! To the simplex each `ite` is an unknown of its own, so it cannot add up `(ite c 1 0)` and
//! `(ite c 0 1)`, nor use a clause over such conditions. Here those facts become linear, and a
//! counting argument is one Farkas sum.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, REAL, Terms};

use super::Counting;
use crate::certify::Fact;
use crate::engine::Context;
use crate::numbers::{Linear, Rational};
use crate::scoped::{Saved, ScopedMap};

#[derive(Default)]
pub(super) struct Indicators {
    /// How many `ite`s of constants are operands.
    candidates: Saved<usize>,
    /// The first `ite` of each condition that is part of a long sum.
    first: ScopedMap<Term, Term>,
    /// How many premises have been looked at.
    premises: Saved<usize>,
}

crate::scoped::by_fields!(Indicators: candidates, first, premises);

/// The condition and the two constants.
fn parts(terms: &Terms, ite: Term) -> Option<(Term, [Rational; 2])> {
    let &[condition, a, b] = terms.args_of(Op::Ite, ite)? else { return None };
    let value = |branch: Term| terms.as_number(branch).map(Rational::from);
    matches!(terms.sort(ite), INT | REAL).then_some((condition, [value(a)?, value(b)?]))
}

/// 1 if the condition of the `ite` has this value, and 0 otherwise.
fn indicator(terms: &Terms, ite: Term, holds: bool) -> Linear {
    let (_, values) = parts(terms, ite).expect("this is an indicator");
    let (one, zero) = (&values[usize::from(!holds)], &values[usize::from(holds)]);
    let slope = &Rational::ONE / &(one - zero);
    Linear { constant: -&(&slope * zero), leaves: vec![(ite, slope)] }
}

/// The sum as a term, and 0 of its sort.
fn sides(terms: &mut Terms, sum: &Linear) -> [Term; 2] {
    let is_whole = |leaf: &(Term, Rational)| terms.sort(leaf.0) == INT && leaf.1.is_integer();
    let sort =
        if sum.constant.is_integer() && sum.leaves.iter().all(is_whole) { INT } else { REAL };
    [sum.term(terms, sort), terms.number(0, sort)]
}

impl Counting {
    pub(super) fn note_choice(&mut self, context: &Context, ite: Term) {
        let is_candidate =
            context.agenda().is_operand(ite) && parts(context.terms(), ite).is_some();
        *self.indicators.candidates += usize::from(is_candidate);
    }

    /// Relates the indicators in the sums of the new premises to each other, and to their clauses.
    pub(super) fn relate_indicators(&mut self, context: &mut Context) {
        let (tuning, all) = (&context.tuning().counting, &context.premises().asserted);
        let seen = std::mem::replace(&mut *self.indicators.premises, all.len());
        if seen == all.len() || *self.indicators.candidates < tuning.fewest_summands {
            return;
        }
        let premises: Vec<Term> = all[seen..].iter().map(|premise| premise.0).collect();
        let mut summands = Vec::new();
        for atom in context.terms().subterms(&premises) {
            if let (Op::AtMost | Op::Equal, &[a, b]) =
                (context.terms().op(atom), context.terms().args(atom))
                && matches!(context.terms().sort(a), INT | REAL)
                && !context.terms().contents(atom).free_variable
            {
                let mut leaves = Linear::difference(context.terms(), a, b).leaves;
                leaves.retain(|leaf| parts(context.terms(), leaf.0).is_some());
                if leaves.len() >= tuning.fewest_summands && tuning.indicators.allows() {
                    summands.extend(leaves.into_iter().map(|leaf| leaf.0));
                }
            }
        }
        for ite in summands {
            let condition = context.terms().args(ite)[0];
            let first = *self.indicators.first.get_or_insert_with(condition, || ite);
            if first != ite {
                let mut difference = indicator(context.terms(), ite, true);
                difference.add_multiple(&-&Rational::ONE, &indicator(context.terms(), first, true));
                let [difference, zero] = sides(context.terms_mut(), &difference);
                let law = context.terms_mut().equal(difference, zero);
                self.add(context, law, |_| {});
            }
        }
        let is_known = |literal: &Term| self.indicators.first.contains_key(&literal.atom());
        let is_over_indicators = |&(premise, _): &(Term, Fact)| {
            context.terms().args_of(Op::And, !premise).is_some_and(|all| all.iter().all(is_known))
        };
        let clauses: Vec<_> = context.premises().asserted[seen..]
            .iter()
            .copied()
            .filter(is_over_indicators)
            .collect();
        if clauses.len() <= tuning.clauses_per_indicator * self.indicators.first.len() {
            clauses.into_iter().for_each(|clause| self.add_linear_clause(context, clause));
        }
    }

    /// Adds that the indicators of the literals of a true clause add up to 1 or more.
    fn add_linear_clause(&mut self, context: &mut Context, (clause, holds): (Term, Fact)) {
        let mut sum = Linear { leaves: Vec::new(), constant: -&Rational::ONE };
        for &denial in context.terms().args(clause) {
            let ite = self.indicators.first[&denial.atom()];
            sum.add_multiple(&Rational::ONE, &indicator(context.terms(), ite, denial.is_negated()));
        }
        let [sum, zero] = sides(context.terms_mut(), &sum);
        let bound = context.terms_mut().at_most(zero, sum);
        let exception = context.terms_mut().and(&[clause, !bound]);
        let law = self.prove(context, !exception, |_| {});
        let definition = context.proof().conjunction(exception, &[clause, !bound]);
        let fact = context.proof().chain(&[bound], &[holds, law, definition]);
        context.add(fact);
    }
}
