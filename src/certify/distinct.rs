//! Proofs of linear size about a `distinct`, with no step for each pair of its terms.
//!
//! By its definition, a `distinct` says that each value is at most one of its terms, in the form of
//! a sequential counter. So a true one gives [`at_most_one`] for any term. To prove one, take the
//! value that would be repeated, and go along the terms with an invariant: see [`by_induction`].
//!
//! The terms are no formulas. Each function here returns `None` if the monitor stops it.

use nocert_certs::{Apart, Op, Rule, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE, Terms};

use super::{Equation, Fact, Steps};
use crate::monitor::Monitor;

/// The formulas that count how many of some terms a value is.
pub(crate) struct Counter {
    /// That it is the term at each position.
    pub hits: Vec<Term>,
    /// That it is none of the first `k` terms, for each `k` from 0 to their number.
    pub none: Vec<Term>,
    /// That it is at most one of those.
    once: Vec<Term>,
}

impl Counter {
    fn new(terms: &mut Terms, distinct: Term, value: Term) -> Counter {
        let mut counter = Counter { hits: Vec::new(), none: vec![TRUE], once: vec![TRUE] };
        for (at, arg) in terms.args(distinct).to_vec().into_iter().enumerate() {
            let hit = terms.equal(value, arg);
            let is_no_repeat = terms.or(&[counter.none[at], !hit]);
            counter.hits.push(hit);
            counter.none.push(terms.and(&[counter.none[at], !hit]));
            counter.once.push(terms.and(&[counter.once[at], is_no_repeat]));
        }
        counter
    }

    fn at_most_once(&self) -> Term {
        self.once[self.hits.len()]
    }

    /// The clauses that define `none[at + 1]` by `none[at]` and `hits[at]`.
    pub fn define_none(&self, steps: &mut Steps, at: usize) -> Vec<Fact> {
        steps.define(self.none[at + 1])
    }

    fn define_once(&self, steps: &mut Steps, at: usize) -> Vec<Fact> {
        let is_no_repeat = steps.terms.or(&[self.none[at], !self.hits[at]]);
        [steps.define(is_no_repeat), steps.define(self.once[at + 1])].concat()
    }
}

/// The formula that each value is at most one of the terms.
fn meaning(terms: &mut Terms, distinct: Term) -> Term {
    let variable = terms.build(Op::Variable(0), &[], terms.sort(terms.args(distinct)[0]));
    let body = Counter::new(terms, distinct, variable).at_most_once();
    terms.build(Op::Forall, &[variable, body], BOOL)
}

/// The [`meaning`], and the clauses that it and the `distinct` imply each other.
fn definition(steps: &mut Steps, distinct: Term) -> (Term, Vec<Fact>) {
    let forall = meaning(steps.terms, distinct);
    let equal = steps.terms.equal(distinct, forall);
    let fact = Some(steps.proof.record(Rule::Definition(distinct), &[equal]));
    (forall, steps.implications(Equation { left: distinct, right: forall, fact }).to_vec())
}

/// A value that two of the terms have, if there is one.
fn repeated(terms: &mut Terms, distinct: Term) -> Term {
    let forall = meaning(terms, distinct);
    terms.build(Op::Counterexample(0), &[forall], terms.sort(terms.args(distinct)[0]))
}

/// The counter of a value that is no constant and none of the terms as written. With it, for each
/// position `k` but the first, the fact `¬distinct ∨ ¬hits[k] ∨ none[k]`.
pub(crate) fn at_most_one(
    steps: &mut Steps,
    monitor: &Monitor,
    distinct: Term,
    value: Term,
) -> Option<(Counter, Vec<Option<Fact>>)> {
    let counter = Counter::new(steps.terms, distinct, value);
    let (forall, mut known) = definition(steps, distinct);
    let instance = Rule::Instance { forall, values: vec![value] };
    known.push(steps.proof.record(instance, &[!forall, counter.at_most_once()]));
    let mut firsts = vec![None; counter.hits.len()];
    for at in (1..counter.hits.len()).rev() {
        if monitor.is_stopped() {
            return None;
        }
        let once = steps.propagate(&[!distinct, counter.once[at + 1]], &known);
        known = counter.define_once(steps, at);
        known.push(once);
        firsts[at] = steps.unless_true(&[!distinct, !counter.hits[at], counter.none[at]], &known);
    }
    Some((counter, firsts))
}

/// `¬condition ∨ distinct`, by an invariant that holds once the [`repeated`] value has been met.
///
/// For each position, `step` gives the invariant after it, and some clauses. Under the condition
/// and by unit propagation, those must show two things. If the invariant after it is false, so
/// is the one before, and the value is not this term. If the one before holds, it is not this term.
fn by_induction(
    steps: &mut Steps,
    monitor: &Monitor,
    (condition, distinct): (Term, Term),
    mut step: impl FnMut(&mut Steps, usize) -> Option<(Term, Vec<Fact>)>,
) -> Option<Fact> {
    let value = repeated(steps.terms, distinct);
    let counter = Counter::new(steps.terms, distinct, value);
    let (mut once, mut met) = (None, None);
    for at in 0..counter.hits.len() {
        let (invariant, mut known) = step(steps, at).filter(|_| !monitor.is_stopped())?;
        known.extend(once.into_iter().chain(met));
        known.extend(counter.define_none(steps, at));
        known.extend(counter.define_once(steps, at));
        once = steps.unless_true(&[!condition, counter.once[at + 1]], &known);
        met = steps.unless_true(&[!condition, counter.none[at + 1], invariant], &known);
    }
    let (forall, mut known) = definition(steps, distinct);
    known.extend(once);
    known
        .push(steps.proof.record(Rule::Counterexample(forall), &[forall, !counter.at_most_once()]));
    Some(steps.propagate(&[!condition, distinct], &known))
}

/// The clause that one formula implies another, which is congruent to it if the equation holds.
fn substitute(steps: &mut Steps, equation: Term, from: Term, to: Term) -> Fact {
    let merges = [(from.atom(), to.atom())];
    steps.proof.merges(&[!equation, !from, to], &merges, Apart::Values(TRUE, FALSE))
}

/// A `distinct`, and a clause that has it as a literal.
#[derive(Clone, Copy)]
pub(crate) struct Different {
    pub distinct: Term,
    pub fact: Fact,
}

impl Different {
    /// The clause with "the sort has an element for each term" in place of the `distinct`.
    pub fn pigeonhole(self, steps: &mut Steps) -> Fact {
        let args = steps.terms.args(self.distinct);
        let is_small = steps.terms.card(steps.terms.sort(args[0]), args.len() as u32 - 1);
        let crowded =
            steps.proof.record(Rule::Pigeonhole(self.distinct), &[!is_small, !self.distinct]);
        steps.resolve(self.fact, self.distinct, crowded)
    }
}

/// If applications differ that are alike but for the argument at one position, so do those arguments.
/// The clause is `¬images ∨ distinct`.
pub(crate) fn of_arguments(
    steps: &mut Steps,
    monitor: &Monitor,
    images: Term,
    position: usize,
) -> Option<Different> {
    let terms = &mut *steps.terms;
    let applications = terms.args(images).to_vec();
    let args: Vec<Term> = applications.iter().map(|&image| terms.args(image)[position]).collect();
    let distinct = terms.build(Op::Distinct, &args, BOOL);
    let (value, mut inputs) = (repeated(terms, distinct), terms.args(applications[0]).to_vec());
    inputs[position] = value;
    let image = terms.build(terms.op(applications[0]), &inputs, terms.sort(applications[0]));
    let (counter, firsts) = at_most_one(steps, monitor, images, image)?;
    let fact = by_induction(steps, monitor, (images, distinct), |steps, at| {
        let (hit, mut known) = (steps.terms.equal(value, args[at]), counter.define_none(steps, at));
        known.push(steps.merges(counter.hits[at], &[hit], &[], Some((image, applications[at]))));
        known.extend(firsts[at]);
        Some((!counter.none[at + 1], known))
    })?;
    Some(Different { distinct, fact })
}

/// A relation that is transitive and irreflexive wherever some axioms hold. The clause of each law
/// may have their negations, and is `None` if it cannot be shown.
pub(crate) trait StrictOrder {
    fn axioms(&self) -> Vec<Term>;

    fn less(&self, terms: &mut Terms, a: Term, b: Term) -> Term;

    /// `¬(a < b) ∨ ¬(b < c) ∨ a < c`.
    fn transitive(&self, steps: &mut Steps, terms: [Term; 3]) -> Option<Fact>;

    /// `¬(a < a)`.
    fn irreflexive(&self, steps: &mut Steps, a: Term) -> Option<Fact>;
}

/// Three or more terms differ if each is less than the next. The clause has the negations of those
/// comparisons and of the axioms.
pub(crate) fn of_chain(
    steps: &mut Steps,
    monitor: &Monitor,
    order: &impl StrictOrder,
    chain: &[Term],
) -> Option<Different> {
    debug_assert!(chain.len() >= 3);
    let (terms, axioms) = (&mut *steps.terms, order.axioms());
    let links: Vec<Term> = chain.windows(2).map(|two| order.less(terms, two[0], two[1])).collect();
    let condition = terms.and(&[&links[..], &axioms].concat());
    let distinct = terms.build(Op::Distinct, chain, BOOL);
    let value = repeated(terms, distinct);
    let below: Vec<Term> = chain.iter().map(|&term| order.less(terms, value, term)).collect();
    let is_loop = order.less(terms, value, value);
    let mut laws = vec![order.irreflexive(steps, value)?];
    laws.extend(axioms.iter().map(|&axiom| steps.proof.conjunct(condition, axiom)));
    let implied = by_induction(steps, monitor, (condition, distinct), |steps, at| {
        let (hit, mut known) = (steps.terms.equal(value, chain[at]), laws.clone());
        known.push(substitute(steps, hit, below[at], is_loop));
        let Some(&link) = links.get(at) else { return Some((TRUE, known)) };
        known.push(steps.proof.conjunct(condition, link));
        known.push(substitute(steps, hit, link, below[at + 1]));
        known.push(order.transitive(steps, [value, chain[at], chain[at + 1]])?);
        Some((below[at + 1], known))
    })?;
    let conjunction = steps.proof.conjunction(condition, steps.terms.args(condition));
    Some(Different { distinct, fact: steps.resolve(conjunction, condition, implied) })
}
