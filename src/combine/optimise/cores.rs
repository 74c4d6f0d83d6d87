//! The least weight of false formulas, by cores: OLL (Andres, Kaufmann, Matheis and Schaub) with
//! stratification, and with sums of integers in place of totalizers.
//!
//! The cost is always `least + Σ weight·excess`, where no excess is negative. The excesses are assumed
//! to be 0. Those of a core add up to 1 or more, so their least weight moves into `least`, and to a new
//! excess: their sum, less 1. That is an identity of linear sums, so the simplex sees the bound at once.

use nocert_certs::{Op, Term};
use nocert_checker::terms::{INT, Terms};
use rustc_hash::FxHashSet;

use super::{GaveUp, Optimiser, Probe};
use crate::numbers::{Linear, Rational};

struct Excess {
    sum: Linear,
    weight: Rational,
    /// That it is 0.
    literal: Term,
}

/// The excess of a leaf that is one of two neighbouring integers, and the least that the leaf costs.
fn excess(terms: &Terms, (leaf, factor): &(Term, Rational)) -> Option<(Excess, Rational)> {
    let &[condition, a, b] = terms.args_of(Op::Ite, *leaf)? else { return None };
    let [a, b] = [terms.as_number(a)?, terms.as_number(b)?].map(Rational::from);
    (terms.sort(*leaf) == INT && (&a - &b).abs() == Rational::ONE).then_some(())?;
    let is_wanted = (a < b) != factor.is_negative();
    let (best, sign) =
        (if is_wanted { a } else { b }, Rational::ONE.negated_if(factor.is_negative()));
    let sum = Linear { constant: -&(&sign * &best), leaves: vec![(*leaf, sign)] };
    let literal = condition.negated_if(!is_wanted);
    Some((Excess { sum, weight: factor.abs(), literal }, factor * &best))
}

fn at_most_zero(terms: &mut Terms, sum: &Linear) -> Term {
    let (sum, zero) = (sum.term(terms, INT), terms.number(0, INT));
    terms.at_most(sum, zero)
}

impl Optimiser<'_> {
    pub(super) fn raise_by_cores(&mut self) -> Result<(), GaveUp> {
        let Some(cost) = &self.sum else { return Ok(()) };
        let parts = cost.leaves.iter().map(|leaf| excess(&self.input.reader.terms, leaf));
        let parts: Option<(Vec<Excess>, Vec<Rational>)> = parts.collect();
        let Some((mut excesses, bests)) = parts.filter(|_| self.tuning().cores.allows()) else {
            return Ok(());
        };
        let mut least = bests.iter().fold(cost.constant.clone(), |sum, best| &sum + best);
        // New excesses wait for the next model, so that the cores until then are disjoint and small.
        let (mut waiting, mut stratum) = (Vec::new(), next_stratum(&excesses, None));
        self.least = Some(least.clone());
        while let Some(lightest) = stratum.as_ref().filter(|_| least < self.cost) {
            let heavy = excesses.iter().filter(|excess| excess.weight >= *lightest);
            let literals: Vec<Term> = heavy.map(|excess| excess.literal).collect();
            match self.settle(&literals)? {
                Probe::Refuted(_, used) => {
                    let used = FxHashSet::from_iter(used);
                    let core = excesses.iter_mut().filter(|excess| used.contains(&excess.literal));
                    let Some((weight, new)) = self.relax(core.collect())? else { break };
                    least = &least + &weight;
                    self.least = Some(least.clone());
                    excesses.retain(|excess| !excess.weight.is_zero());
                    waiting.extend(new);
                }
                _ if waiting.is_empty() => stratum = next_stratum(&excesses, Some(lightest)),
                _ => excesses.append(&mut waiting),
            }
        }
        Ok(())
    }

    /// Takes the least weight from each excess of a core. Returns that, and the excess that gets it
    /// unless that one is sure to be 0.
    fn relax(
        &mut self,
        core: Vec<&mut Excess>,
    ) -> Result<Option<(Rational, Option<Excess>)>, GaveUp> {
        let Some(weight) = core.iter().map(|excess| excess.weight.clone()).min() else {
            return Ok(None);
        };
        let (mut sum, is_one_leaf) =
            (Linear::default(), core.len() == 1 && core[0].sum.leaves.len() == 1);
        for excess in core {
            excess.weight = &excess.weight - &weight;
            sum.leaves.extend_from_slice(&excess.sum.leaves);
            sum.constant = &sum.constant + &excess.sum.constant;
        }
        if is_one_leaf {
            return Ok(Some((weight, None)));
        }
        crate::numbers::collect::<_, Rational>(&mut sum.leaves);
        // The engine has the core as a clause, and learns it here as a bound.
        let none = at_most_zero(self.terms(), &sum);
        self.probe(&[none], self.tuning().probe_effort)?;
        sum.constant = &sum.constant - &Rational::ONE;
        let literal = at_most_zero(self.terms(), &sum);
        Ok(Some((weight.clone(), Some(Excess { sum, weight, literal }))))
    }
}

/// The lightest weight to assume next: half of the heaviest that has not been.
fn next_stratum(excesses: &[Excess], last: Option<&Rational>) -> Option<Rational> {
    let weights = excesses.iter().map(|excess| &excess.weight);
    Some(weights.filter(|&weight| last.is_none_or(|last| weight < last)).max()? * &Rational::HALF)
}
