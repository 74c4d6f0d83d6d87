//! The elements of counted sets that no term names.
//!
//! They start as one region. Each region knows how many of its elements each counted set has, and is
//! split by a set that has some but not all. A region that is not empty has a *sample*, an element of
//! which the search decides what sets it is in. So the theory of sets finds the regions that must be
//! empty, and nothing here depends on what the operators mean.

use nocert_certs::{Op, Rule, Sort, Term};
use nocert_checker::terms::INT;
use rustc_hash::FxHashSet;

use super::family::Family;
use super::named::{differs, singleton};
use super::recipe::diff;
use super::{Counting, apply, try_first};
use crate::certify::containers::select;
use crate::engine::{Context, Numbers};
use crate::model::size_under;

/// A model lists at most this many elements without a name in the sets of one family.
const MAX_LISTED: u64 = 100_000;

struct Region {
    set: Term,
    /// The sets by which it was cut out, each with whether it lies inside.
    path: Vec<(Term, bool)>,
    /// The other counted sets.
    open: Vec<Term>,
}

/// What all the regions of a family share.
struct Diagram<'a> {
    numbers: Numbers<'a>,
    /// The elements of singletons. They cannot be copied, so no sample is one of them.
    singled: Vec<Term>,
    /// The number of operators between the first region and the counted sets.
    depth: usize,
}

impl Diagram<'_> {
    /// The count that the assignment gives a set, saturating.
    fn count(&self, context: &mut Context, set: Term) -> u64 {
        let count = context.terms_mut().build(Op::Cardinality, &[set], INT);
        let value = self.numbers.of(context.view(), count).unwrap_or_default();
        value.numerator().try_into().unwrap_or(u64::MAX)
    }
}

impl Counting {
    /// Refines the diagram of the family, or finds the regions of its model.
    pub(super) fn check_sets(
        &mut self,
        context: &mut Context,
        numbers: Numbers,
        family: &mut Family,
    ) -> Result<(), String> {
        let Family { counted, named, .. } = &*family;
        let singles: Vec<Term> = named
            .iter()
            .map(|&element| singleton(context.terms_mut(), counted[0], element))
            .collect();
        let others = counted[1..].iter().chain(&singles);
        let all = others.fold(counted[0], |all, &set| apply(context, Op::Union, all, set));
        let first =
            singles.iter().fold(all, |rest, &single| apply(context, Op::Minus, rest, single));
        let depth = counted.len() + 2 * named.len() + 1;
        let diagram = Diagram { numbers, singled: family.singled(context.view()), depth };
        let mut rests = Vec::new();
        for &set in counted {
            let (rest, part) = (
                self.take_out(context, set, named, None),
                apply(context, Op::Intersect, first, set),
            );
            let summand = self.count(context, part);
            let law = self.is_sum(context, rest, &[summand]);
            self.add(context, law, |recipe| recipe.compare(rest, part, depth + 1));
            self.add_partition(context, first, set);
            rests.push(rest);
        }
        if context.has_pending_work() || context.budget().is_stopped() {
            return Ok(());
        }
        let unnamed = diagram.count(context, first);
        let names = FxHashSet::from_iter(named.iter().map(|&name| context.egraph().class_of(name)));
        let total = unnamed.saturating_add(names.len() as u64);
        let (sorts, sizes) = (&context.terms().sorts, context.view().candidate_sizes());
        let (sort, _) = sorts.container(context.terms().sort(all)).expect("terms are well sorted");
        let size = size_under(sorts, &sizes, sort);
        let most = match sorts.is_declared(sort) {
            true => context.view().most_elements(sort).map_or(u64::MAX, u64::from),
            false => size,
        };
        let is_crowded =
            most <= context.tuning().counting.max_named_sort && self.samples.len() as u64 > most;
        if (total > size && self.bound_by_sort(context, (all, named), (sort, size), total))
            || (is_crowded && self.name_any(context, &diagram, family, &rests))
        {
            return Ok(());
        }
        let mut pending = vec![Region { set: first, path: Vec::new(), open: counted.clone() }];
        while let Some(region) = pending.pop().filter(|_| !context.budget().is_stopped()) {
            pending.extend(self.examine(context, &diagram, region, &mut family.regions));
        }
        let is_listable = self.has_at_most(context, first, MAX_LISTED);
        if unnamed <= MAX_LISTED || context.has_pending_work() || try_first(context, is_listable) {
            return Ok(());
        }
        Err(format!("the sets need more than {MAX_LISTED} elements, too many to list in a model"))
    }

    /// Names an element of the first counted set that has one without a name, which is in its rest.
    /// Returns whether that is new.
    fn name_any(
        &mut self,
        context: &mut Context,
        diagram: &Diagram,
        family: &Family,
        rests: &[Term],
    ) -> bool {
        for (&set, &rest) in family.counted.iter().zip(rests) {
            if diagram.count(context, rest) > 0 {
                return self.name_one(context, set, rest, &family.named);
            }
        }
        false
    }

    /// Adds that the set of all elements, which the assignment gives `total`, is no larger than their
    /// sort. Returns whether that is new.
    fn bound_by_sort(
        &mut self,
        context: &mut Context,
        (all, named): (Term, &[Term]),
        (sort, size): (Sort, u64),
        total: u64,
    ) -> bool {
        self.take_out(context, all, named, Some(named.len() + 1));
        // The first bound keeps the sort as it is, and the last lets it grow at once.
        let upper = context.view().most_elements(sort).map(u64::from);
        let bounds = [Some(size), upper, Some(total.min(MAX_LISTED + named.len() as u64 + 1) - 1)];
        for size in bounds.into_iter().flatten().filter_map(|size| u32::try_from(size).ok()) {
            let clause = [
                !context.terms_mut().card(sort, size),
                self.has_at_most(context, all, size.into()),
            ];
            if context.lemmas().is_first(("universe", clause[0], clause[1])) {
                context.lemma(Rule::Universe { set: all, size }, &clause);
            }
        }
        // The next integer point could have a larger count again, and the sort would never catch up.
        let stays = self.has_at_most(context, all, total);
        try_first(context, stays);
        context.has_pending_work()
    }

    /// Adds what the region lacks, or lists it as uniform, or returns its two halves.
    fn examine(
        &mut self,
        context: &mut Context,
        diagram: &Diagram,
        region: Region,
        uniform: &mut Vec<(Term, u64)>,
    ) -> Vec<Region> {
        let count = diagram.count(context, region.set);
        if count == 0 {
            return Vec::new();
        }
        let (sample, mut is_new) = self.add_sample(context, diagram, &region);
        for &set in &region.open {
            is_new |= self.place_sample(context, region.set, sample, set);
        }
        if is_new {
            return Vec::new();
        }
        let is_mixed = |&set: &Term| {
            let parts = [Op::Intersect, Op::Minus].map(|op| apply(context, op, region.set, set));
            parts.into_iter().all(|part| diagram.count(context, part) > 0)
        };
        let Some(mixed) = region.open.iter().copied().find(is_mixed) else {
            uniform.push((sample, count));
            return Vec::new();
        };
        let earlier = self.splits.get(&region.set).filter(|set| region.open.contains(set));
        let cut = earlier.copied().unwrap_or(mixed);
        let halves = [(Op::Intersect, true), (Op::Minus, false)].map(|(op, is_inside)| Region {
            set: apply(context, op, region.set, cut),
            path: region.path.iter().copied().chain([(cut, is_inside)]).collect(),
            open: region.open.iter().copied().filter(|&set| set != cut).collect(),
        });
        // A half often turns out to be empty, which spares the split.
        halves.iter().for_each(|half| is_new |= self.add_sample(context, diagram, half).1);
        if !is_new {
            self.splits.insert(region.set, cut);
            for &set in &halves[0].open {
                is_new |= self.divide(context, region.set, cut, set);
            }
        }
        if is_new { Vec::new() } else { halves.into() }
    }

    /// The sample of the region, and whether it is new that it lies there unless the region is empty.
    fn add_sample(
        &mut self,
        context: &mut Context,
        diagram: &Diagram,
        region: &Region,
    ) -> (Term, bool) {
        let [a, b] = sample_sides(context, region.set);
        let sample = diff(context.terms_mut(), a, b);
        self.samples.insert(sample);
        let mut facts = differs(context, sample, &diagram.singled);
        for &(set, is_inside) in &region.path {
            facts.push(select(context.terms_mut(), set, sample).negated_if(!is_inside));
        }
        let cases = [self.has_at_most(context, region.set, 0), context.terms_mut().and(&facts)];
        let depth = region.path.len() + if diagram.singled.is_empty() { 1 } else { diagram.depth };
        let law = context.terms_mut().or(&cases);
        (sample, self.add(context, law, |recipe| recipe.compare(a, b, depth)))
    }

    /// Adds that the sample's side of the set is not empty. Returns whether that is new.
    fn place_sample(
        &mut self,
        context: &mut Context,
        region: Term,
        sample: Term,
        set: Term,
    ) -> bool {
        let (is_inside, [a, b]) =
            (select(context.terms_mut(), set, sample), sample_sides(context, region));
        let (is_empty, single) =
            (self.has_at_most(context, region, 0), singleton(context.terms_mut(), region, sample));
        let mut is_new = false;
        for (op, elsewhere) in [(Op::Intersect, !is_inside), (Op::Minus, is_inside)] {
            let side = apply(context, op, region, set);
            let cases = [is_empty, elsewhere, !self.has_at_most(context, side, 0)];
            let law = context.terms_mut().or(&cases);
            is_new |= self.add(context, law, |recipe| {
                recipe.compare(a, b, 1);
                recipe.take_out(side, single);
                recipe.read(side, sample, 1);
            });
        }
        is_new
    }

    /// Adds that what the set has of the region lies in its two halves. Returns whether that is new.
    fn divide(&mut self, context: &mut Context, region: Term, cut: Term, set: Term) -> bool {
        let halves = [Op::Intersect, Op::Minus].map(|op| apply(context, op, region, cut));
        let parts = halves.map(|half| apply(context, Op::Intersect, half, set));
        let (whole, counts) = (
            apply(context, Op::Intersect, region, set),
            parts.map(|part| self.count(context, part)),
        );
        let law = self.is_sum(context, whole, &counts);
        let mut is_new = self.add(context, law, |recipe| {
            let pieces = recipe.partition(whole, cut);
            pieces.into_iter().zip(parts).for_each(|(piece, part)| recipe.compare(piece, part, 2));
        });
        halves.into_iter().for_each(|half| is_new |= self.add_partition(context, half, set));
        is_new
    }
}

/// The region and the empty set, the newer first. Extensionality elsewhere takes the older first, so
/// its witnesses, which a model must keep, are never samples.
pub(super) fn sample_sides(context: &mut Context, region: Term) -> [Term; 2] {
    let terms = context.terms_mut();
    let empty = terms.build(Op::Empty, &[], terms.sort(region));
    [region.max(empty), region.min(empty)]
}
