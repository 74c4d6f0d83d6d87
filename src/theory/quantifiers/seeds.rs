//! Terms by which to break the symmetry between the elements of a bounded sort.
//!
//! Elements are listed in the order in which they first appear among terms without `@element`. The
//! instances at elements bring no such terms, so the functions of the axioms are applied to the
//! constants, and to the results, breadth first. This is the least number heuristic of finite model
//! finders, as far as the constants reach.

use std::collections::{BTreeMap, BTreeSet};

use nocert_certs::{Op, Sort, Term};

use super::instances::Instances;
use crate::engine::Context;

/// Gives more terms to each bounded sort that has too few, from the symbols of these quantifiers.
pub(super) fn sow(context: &mut Context, instances: &mut Instances, quantifiers: &[Term]) {
    let tuning = &context.tuning().quantifiers;
    let quota = |sort: Sort| match context.view().most_elements(sort) {
        Some(bound)
            if bound >= tuning.min_seeded_bound && context.terms().sorts.is_declared(sort) =>
        {
            Some((sort, tuning.seeds_per_element * bound as usize))
        }
        _ => None,
    };
    let quotas: BTreeMap<Sort, usize> = context.sizes().sorts().filter_map(quota).collect();
    if quotas.is_empty() || !tuning.seeds.allows() {
        return;
    }
    let mut seeds: BTreeMap<Sort, Vec<Term>> = BTreeMap::new();
    for term in context.egraph().nodes().iter().copied().map(|node| context.egraph().term(node)) {
        if context.terms().sorts.is_declared(context.terms().sort(term))
            && !context.terms().contents(term).element
        {
            seeds.entry(context.terms().sort(term)).or_default().push(term);
        }
    }
    let mut functions = BTreeSet::new();
    for &forall in quantifiers {
        let quantifier = instances.quantifier(context, forall);
        for step in instances
            .program(context, quantifier)
            .steps
            .iter()
            .filter(|step| quotas.contains_key(&step.sort))
        {
            if let (Op::Function(n), false) = (step.op, step.is_closed) {
                functions.insert(n);
            }
        }
        // In a sort without constants, any witness will do for one.
        let variables =
            context.terms().args(forall).split_last().map_or(Vec::new(), |all| all.1.to_vec());
        for (n, variable) in (0..).zip(variables) {
            let sort = context.terms().sort(variable);
            if quotas.contains_key(&sort) && !context.terms().contents(forall).element {
                seeds.entry(sort).or_insert_with(|| {
                    vec![context.terms_mut().build(Op::Counterexample(n), &[forall], sort)]
                });
            }
        }
    }
    // Round n applies each function to the tuples whose latest term is the n-th of its sort.
    for latest in 0..quotas.values().copied().max().unwrap_or(0) {
        for &n in &functions {
            let function = context.terms().functions[n as usize].clone();
            let (range, mut positions) = (function.range, vec![0; function.domain.len()]);
            let count = |sort: &Sort| seeds.get(sort).map_or(0, Vec::len).min(latest + 1);
            let counts: Vec<usize> = function.domain.iter().map(count).collect();
            while !counts.contains(&0) && seeds.get(&range).map_or(0, Vec::len) < quotas[&range] {
                if positions.contains(&latest) {
                    let arg = |(sort, &at): (&Sort, &usize)| seeds[sort][at];
                    let args: Vec<Term> = function.domain.iter().zip(&positions).map(arg).collect();
                    let term = context.terms_mut().build(Op::Function(n), &args, range);
                    seeds
                        .entry(range)
                        .or_default()
                        .extend((!context.agenda().has_node(term)).then_some(term));
                    context.lemmas().share(term);
                }
                let Some(at) = (0..counts.len()).rfind(|&at| positions[at] + 1 < counts[at]) else {
                    break;
                };
                positions[at] += 1;
                positions[at + 1..].fill(0);
            }
        }
    }
}
