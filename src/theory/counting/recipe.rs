//! Which instances of the checker's rules a lemma about counting follows from.
//!
//! The log keeps a recipe as a list of terms: the lemma, `true`, and then pairs of a *subject* and a
//! depth. Reads are unfolded through that many operators.
//!
//! | Subject | Instances |
//! |---|---|
//! | `(@diff a b)` | Extensionality, and the reads of `a` and `b` there |
//! | `c[i]` | That read |
//! | The count of `a ∩ b` | The partition of `a` by `b` |

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{INT, TRUE, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::certify::containers::{
    Instance, cardinality, define_cardinality, is_bag, meaning, operands, partition, select,
};
use crate::certify::{Fact, Steps};
use crate::engine::{Lemmas, SideSearch};

pub(super) struct Recipe<'a> {
    pub terms: &'a mut Terms,
    list: Vec<Term>,
}

/// An index at which two containers differ, if they do.
pub(super) fn diff(terms: &mut Terms, a: Term, b: Term) -> Term {
    let (index, _) = terms.sorts.container(terms.sort(a)).expect("terms are well sorted");
    terms.build(Op::Diff, &[a, b], index)
}

impl Recipe<'_> {
    pub fn new(terms: &mut Terms, lemma: Term) -> Recipe<'_> {
        Recipe { terms, list: vec![lemma, TRUE] }
    }

    pub fn finish(self) -> Vec<Term> {
        self.list
    }

    fn push(&mut self, subject: Term, depth: usize) {
        self.list.extend([subject, self.terms.number(depth, INT)]);
    }

    /// Two containers that hold the same everywhere have one count.
    pub fn compare(&mut self, a: Term, b: Term, depth: usize) {
        let index = diff(self.terms, a, b);
        self.push(index, depth);
    }

    pub fn read(&mut self, container: Term, index: Term, depth: usize) {
        let read = select(self.terms, container, index);
        self.push(read, depth);
    }

    /// The count of `a` is that of `a ∩ b` plus that of `a ∖ b`. Returns those two parts.
    pub fn partition(&mut self, a: Term, b: Term) -> [Term; 2] {
        let sort = self.terms.sort(a);
        let parts = [Op::Intersect, Op::Minus].map(|op| self.terms.build(op, &[a, b], sort));
        let count = cardinality(self.terms, parts[0]);
        self.push(count, 0);
        parts
    }

    /// What the container has of a singleton is all of it or nothing, and the rest has a count.
    pub fn take_out(&mut self, container: Term, singleton: Term) {
        let empty = self.terms.build(Op::Empty, &[], self.terms.sort(container));
        let [inside, _] = self.partition(container, singleton);
        self.compare(inside, singleton, 2);
        self.compare(inside, empty, 2);
        self.read(singleton, self.terms.args(singleton)[0], 1);
    }
}

/// A [`Prover`](crate::certify::Prover) for a lemma, from the instances that its recipe lists.
pub(super) fn prove<S: SideSearch>(steps: &mut Steps, lemma: &[Term]) -> Fact {
    let (goal, instances) = (lemma[0], instances(steps.terms, &lemma[2..]));
    S::derive(steps, goal, |lemmas| {
        for (rule, clause) in instances {
            lemmas.lemma(rule, &clause);
            clause.iter().for_each(|&literal| share_operands(lemmas, literal));
        }
        share_operands(lemmas, goal);
    })
}

/// Shows the congruence closure each count and each equation of elements in the formula.
fn share_operands(lemmas: &mut Lemmas, formula: Term) {
    let (mut pending, mut seen) = (vec![formula.atom()], FxHashSet::default());
    while let Some(term) = pending.pop() {
        match (lemmas.terms.op(term), lemmas.terms.args(term)) {
            _ if !seen.insert(term) => {}
            (Op::Cardinality, _) => lemmas.share(term),
            (Op::Equal, &[a, b]) => {
                lemmas.shared_equality(a, b);
                pending.extend([a, b]);
            }
            (Op::And | Op::Ite | Op::Add | Op::AtMost, args) => {
                pending.extend(args.iter().map(|arg| arg.atom()))
            }
            _ => {}
        }
    }
}

/// The instances that the pairs of a recipe stand for.
fn instances(terms: &mut Terms, pairs: &[Term]) -> Vec<Instance> {
    let (mut all, mut reads, mut counted) = (Vec::new(), Vec::new(), Vec::new());
    for pair in pairs.chunks_exact(2) {
        let depth = terms.as_number(pair[1]).and_then(|depth| depth.numerator().try_into().ok());
        let depth: usize = depth.expect("a depth is a small number");
        match (terms.op(pair[0]), terms.args(pair[0])) {
            (Op::Diff, &[a, b]) => {
                let [left, right] = [a, b].map(|side| select(terms, side, pair[0]));
                let clause = vec![terms.equal(a, b), !terms.equal(left, right)];
                all.push((Rule::Extensionality(a, b), clause));
                reads.extend([(left, depth), (right, depth)]);
                counted.extend([a, b]);
            }
            (Op::Cardinality, &[inside]) => {
                let [a, b] = [0, 1].map(|at| terms.args(inside)[at]);
                all.push(partition(terms, a, b));
                counted.extend([inside, terms.build(Op::Minus, &[a, b], terms.sort(a))]);
            }
            _ => reads.push((pair[0], depth)),
        }
    }
    counted.sort_unstable();
    counted.dedup();
    for container in counted {
        let count = cardinality(terms, container);
        all.push(define_cardinality(terms, count));
    }
    unfold(terms, reads, &mut all);
    all
}

/// Adds what each read is, down to its depth.
fn unfold(terms: &mut Terms, mut reads: Vec<(Term, usize)>, all: &mut Vec<Instance>) {
    let mut deepest: FxHashMap<Term, usize> = FxHashMap::default();
    while let Some((read, depth)) = reads.pop() {
        let ([container, index], before) =
            ([0, 1].map(|at| terms.args(read)[at]), deepest.get(&read).copied());
        if before >= Some(depth) {
            continue;
        }
        deepest.insert(read, depth);
        if before.is_none() && is_bag(terms, container) {
            let zero = terms.number(0, INT);
            all.push((Rule::Count(read), vec![terms.at_most(zero, read)]));
        }
        let below = operands(terms.op(container), terms.args(container)).filter(|_| depth > 0);
        let Some(below) = below.map(<[Term]>::to_vec) else { continue };
        if before.is_none_or(|before| before == 0) {
            let meaning = meaning(terms, container, index);
            all.push((Rule::Read { container, index }, vec![terms.equal(read, meaning)]));
        }
        reads.extend(below.into_iter().map(|operand| (select(terms, operand, index), depth - 1)));
    }
}
