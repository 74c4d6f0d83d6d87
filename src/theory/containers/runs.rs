//! A run of stores at indices that one `distinct` keeps apart is a table: their order does not count.
//!
//! Where two arrays may differ, such a run is read in one go: at each of its indices it holds what is
//! stored there, and elsewhere what lies below it. A store at a time, each of n cases takes n steps.

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{BOOL, Terms};
use rustc_hash::FxHashMap;

use crate::certify::containers::select;
use crate::certify::distinct::at_most_one;
use crate::certify::{Fact, Steps};
use crate::engine::{Context, Lemmas};
use crate::monitor::Monitor;

struct Run {
    distinct: Term,
    /// From the top down, each with the position of its index in the `distinct`.
    stores: Vec<(Term, usize)>,
    /// The array below them.
    base: Term,
}

/// Reads the run at the top of the array, if there is a long one, at a witness that it does not contain.
pub(super) fn read(context: &mut Context, top: Term, index: Term) {
    let (view, tuning) = (context.view(), &context.tuning().containers);
    let Some(&[_, _, element]) = view.terms.args_of(Op::Store, top) else { return };
    let sort = view.terms.sort(index);
    if sort == BOOL || view.terms.sort(element) == BOOL {
        return;
    }
    let is_over_indices = |&distinct: &Term| {
        let args = view.terms.args(distinct);
        view.terms.sort(args[0]) == sort && !args.contains(&index)
    };
    let runs = view.wide_distincts().filter(is_over_indices).map(|d| Run::new(view.terms, d, top));
    if let Some(run) = runs.max_by_key(|run| run.stores.len())
        && run.stores.len() >= tuning.min_run.max(1)
        && tuning.runs.allows()
    {
        context.lemmas().once(("run", top, index), |lemmas| _ = run.add_reads(lemmas, index));
    }
}

/// The array, the index and the element of a `store`.
fn parts(terms: &Terms, store: Term) -> [Term; 3] {
    terms.args(store).try_into().expect("a store has three arguments")
}

impl Run {
    fn new(terms: &Terms, distinct: Term, top: Term) -> Run {
        let mut unused: FxHashMap<Term, usize> =
            terms.args(distinct).iter().copied().zip(0..).collect();
        let mut run = Run { distinct, stores: Vec::new(), base: top };
        while let Some(&[below, index, _]) = terms.args_of(Op::Store, run.base)
            && let Some(position) = unused.remove(&index)
        {
            run.stores.push((std::mem::replace(&mut run.base, below), position));
        }
        run
    }

    /// Adds a clause for each store, and one for the case that none is at the index. Returns `None` if
    /// the monitor stops it.
    fn add_reads(&self, lemmas: &mut Lemmas, index: Term) -> Option<()> {
        let (monitor, distinct) = (lemmas.monitor, self.distinct);
        let (entry, cases) = self.look_up(&mut lemmas.steps(), monitor, index)?;
        let [held, below] = [self.stores[0].0, self.base].map(|a| select(lemmas.terms, a, index));
        let goal = lemmas.terms.equal(held, entry);
        // The clause that the top holds the entry if the store at hand does.
        let mut rises = None;
        let (mut missed, mut unchanged, mut hints) = (Vec::new(), Vec::new(), Vec::new());
        for &(store, position) in &self.stores {
            if monitor.is_stopped() {
                return None;
            }
            let [array, at, element] = parts(lemmas.terms, store);
            let (hit, is_element) =
                (lemmas.shared_equality(index, at), lemmas.shared_equality(held, element));
            let steps = &mut lemmas.steps();
            let [after, before, own] = [(store, index), (array, index), (store, at)]
                .map(|(array, index)| select(steps.terms, array, index));
            let [is_stored, is_kept, is_chosen, has_entry, had_entry] = [
                (own, element),
                (after, before),
                (entry, element),
                (after, entry),
                (before, entry),
            ]
            .map(|(a, b)| steps.terms.equal(a, b));
            let kept = steps.proof.record(Rule::Read { container: store, index }, &[hit, is_kept]);
            let mut known = vec![
                cases[&position],
                steps.proof.record(Rule::Read { container: store, index: at }, &[is_stored]),
                steps.merges(has_entry, &[hit, is_stored, is_chosen], &[], Some((after, own))),
                steps.transitivity(held, entry, element),
                kept,
                steps.transitivity(after, before, entry),
            ];
            known.extend(rises);
            rises = Some(steps.propagate(&[!distinct, !had_entry, goal], &known));
            let fact = steps.propagate(&[!distinct, !hit, is_element], &known);
            lemmas.add(fact);
            lemmas.prefer(hit);
            missed.push(hit);
            unchanged.push(is_kept);
            hints.push(kept);
        }
        missed.push(lemmas.shared_equality(held, below));
        hints.push(lemmas.steps().merge_sides((held, below), &unchanged));
        let fact = lemmas.proof.chain(&missed, &hints);
        lemmas.add(fact);
        Some(())
    }

    /// The table's entry at the index, as a chain of `ite`s in the order of the `distinct`. With it, by
    /// the position of each store, the clause that it is that store's element if the indices are equal.
    fn look_up(
        &self,
        steps: &mut Steps,
        monitor: &Monitor,
        index: Term,
    ) -> Option<(Term, FxHashMap<usize, Fact>)> {
        let (counter, firsts) = at_most_one(steps, monitor, self.distinct, index)?;
        let elements: FxHashMap<usize, Term> =
            self.stores.iter().map(|&(store, at)| (at, parts(steps.terms, store)[2])).collect();
        // The entry among the terms from each position on.
        let mut rests = vec![select(steps.terms, self.base, index); firsts.len() + 1];
        for at in (0..firsts.len()).rev() {
            let rest = rests[at + 1];
            rests[at] =
                elements.get(&at).map_or(rest, |&e| steps.terms.ite(counter.hits[at], e, rest));
        }
        let (entry, mut cases, mut skipped) = (rests[0], FxHashMap::default(), None);
        for (at, &hit) in counter.hits.iter().enumerate() {
            if monitor.is_stopped() {
                return None;
            }
            let (ite, mut known) = (rests[at], counter.define_none(steps, at));
            known.extend(skipped.into_iter().chain(firsts[at]));
            if let Some(&element) = elements.get(&at) {
                for (then, chosen) in [(true, element), (false, rests[at + 1])] {
                    let clause = [hit.negated_if(then), steps.terms.equal(ite, chosen)];
                    known.push(steps.proof.record(Rule::Branch { ite, then }, &clause));
                    known.push(steps.transitivity(entry, ite, chosen));
                }
                let clause = [!self.distinct, !hit, steps.terms.equal(entry, element)];
                cases.insert(at, steps.propagate(&clause, &known));
            }
            let clause = [!counter.none[at + 1], steps.terms.equal(entry, rests[at + 1])];
            skipped = steps.unless_true(&clause, &known);
        }
        Some((entry, cases))
    }
}
