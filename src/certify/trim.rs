//! From the log to a refutation: only the steps that the empty clause rests on.

use std::ops::Range;

use nocert_certs::{Apart, Integer, Number, Refutation, Rule, Step, Term};
use nocert_checker::terms::FALSE;
use rustc_hash::FxHashMap;

use super::proof::{Fact, Origin, Proof};

fn slice<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}

impl Proof {
    /// The refutation that ends in this empty clause. Its terms are still those of the store.
    pub fn refutation(&self, empty: Fact, premises: &[Term]) -> Refutation {
        let mut refutation = Refutation::default();
        if !self.is_enabled() {
            return refutation;
        }
        let positions: FxHashMap<Term, u32> =
            premises.iter().enumerate().rev().map(|(at, &term)| (term, at as u32)).collect();
        let needed = self.needed(empty);
        // The new number of each step, doubled, plus one if its clause has a single literal.
        let mut numbers = vec![0u32; empty.0 as usize + 1];
        let (mut listed, mut ordered) = (vec![0; self.listings.len()], false);
        refutation.steps.reserve_exact(needed.len());
        for (number, &fact) in (0u32..).zip(needed.iter().rev()) {
            let clause = self.clause(fact);
            let is_unit = clause.iter().filter(|&&literal| literal != FALSE).take(2).count() == 1;
            numbers[fact.0 as usize] = number << 1 | u32::from(is_unit);
            let step = match &self.origins[fact.0 as usize] {
                Origin::Premise => Step::Premise(positions[&clause[0]], clause[0]),
                Origin::Chain(range) => {
                    let all = slice(&self.hints, range);
                    let mut hints = Vec::with_capacity(all.len());
                    for (position, hint) in all.iter().enumerate() {
                        // The checker remembers units, so one is named only as the conflict.
                        let known = numbers[hint.0 as usize];
                        if known & 1 == 0 || position + 1 == all.len() {
                            hints.push(number - (known >> 1));
                        }
                    }
                    Step::Chain { clause: clause.to_vec(), hints }
                }
                origin => Step::Record(self.rule(origin, clause)),
            };
            match step {
                Step::Record(
                    Rule::FirstAppearance { listing, position }
                    | Rule::Precedence { listing, position, .. },
                ) => listed[listing as usize] = listed[listing as usize].max(position as usize),
                Step::Record(Rule::Ordered { .. }) => ordered = true,
                _ => {}
            }
            refutation.steps.push(step);
        }
        let used = self.listings.iter().zip(listed).map(|(terms, last)| terms[..=last].to_vec());
        refutation.listings = used.collect();
        if ordered {
            refutation.orderings = self.orderings.clone();
        }
        refutation
    }

    /// The steps that the fact rests on, itself included, from the last to the first.
    fn needed(&self, fact: Fact) -> Vec<Fact> {
        let mut marked = vec![false; fact.0 as usize + 1];
        marked[fact.0 as usize] = true;
        let mut needed = Vec::new();
        for at in (0..marked.len()).rev() {
            if marked[at] {
                needed.push(Fact(at as u32));
                if let Origin::Chain(range) = &self.origins[at] {
                    slice(&self.hints, range)
                        .iter()
                        .for_each(|hint| marked[hint.0 as usize] = true);
                }
            }
        }
        needed
    }

    fn rule(&self, origin: &Origin, clause: &[Term]) -> Rule {
        match origin {
            Origin::Rule(at) => self.rules[*at as usize].clone(),
            Origin::Conjunct => Rule::Conjunct { conjunction: !clause[0], conjunct: clause[1] },
            Origin::Conjunction(conjunction) => Rule::Conjunction(*conjunction),
            Origin::Merges(range) => {
                let all = slice(&self.merges, range);
                let (merges, (a, b)) = (all[..all.len() - 1].to_vec(), all[all.len() - 1]);
                Rule::Merges { clause: clause.to_vec(), merges, apart: Apart::Values(a, b) }
            }
            Origin::Farkas(range) => {
                let whole = |&factor: &u32| Number {
                    numerator: Integer::Small(factor.into()),
                    denominator: Integer::Small(1),
                };
                let factors = slice(&self.factors, range).iter().map(whole);
                Rule::Farkas(clause.iter().map(|&literal| !literal).zip(factors).collect())
            }
            Origin::Premise | Origin::Chain(_) => unreachable!("these are not records"),
        }
    }
}
