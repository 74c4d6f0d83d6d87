//! Comparisons of sums of integers, as decision diagrams (Eén and Sörensson).
//!
//! A node says that the summands from some position on add up to at most so much. That is an
//! inequality between terms, so each of its clauses is a Farkas sum.

use std::collections::BTreeMap;

use nocert_certs::{Op, Term};
use nocert_checker::terms::{FALSE, INT, TRUE, Terms};
use rustc_hash::FxHashMap;

use super::cnf::{Atom, Literal, Origin};
use super::domains::Domains;
use super::encoder::Encoder;
use super::problem::Kind;
use crate::numbers::{Linear, Rational};
use crate::theory::counting::listed;

/// With these limits on a number and on the length of a sum, no sum overflows.
const MAX_NUMBER: u64 = 1 << 22;
const MAX_SUMMANDS: usize = 1 << 16;

/// A multiple of a term.
#[derive(Clone, Copy)]
pub(super) struct Summand {
    pub leaf: Term,
    pub factor: i64,
    /// For an `ite` of two constants, the formula that makes the summand large. Any other leaf has
    /// thresholds.
    pub condition: Option<Term>,
    /// The least and the most that it can be, or else that the thresholds can show it to be.
    low: i64,
    high: i64,
}

/// That the summands add up to at most so much.
pub(super) struct Sum {
    pub summands: Vec<Summand>,
    /// The containers whose counts some of them stand for, each with its factor.
    pub counted: Vec<(Term, i64)>,
    most: i64,
}

fn small(number: &Rational) -> Option<i64> {
    match *number {
        Rational::Small(whole, _) if number.is_integer() && whole.unsigned_abs() < MAX_NUMBER => {
            Some(whole)
        }
        _ => None,
    }
}

impl Summand {
    fn new(terms: &Terms, domains: &Domains, leaf: Term, factor: i64) -> Option<Summand> {
        let step = i64::from(factor > 0);
        let mut ends = [*domains.thresholds.start() + step, *domains.thresholds.end() + step];
        let mut condition = None;
        if let Some(&[test, a, b]) = terms.args_of(Op::Ite, leaf)
            && let (Some(a), Some(b)) = (terms.as_number(a), terms.as_number(b))
        {
            ends = [small(&a.into())?, small(&b.into())?];
            condition = Some(test.negated_if(factor * ends[0] < factor * ends[1]));
        }
        let [a, b] = ends.map(|end| factor * end);
        Some(Summand { leaf, factor, condition, low: a.min(b), high: a.max(b) })
    }

    pub fn term(&self, terms: &mut Terms) -> Term {
        if self.factor == 1 {
            return self.leaf;
        }
        let factor = terms.number(self.factor, INT);
        terms.build(Op::Scale, &[factor, self.leaf], INT)
    }
}

/// The formula that the summands add up to at least so much.
fn at_least(terms: &mut Terms, summands: &[Summand], least: i64) -> Term {
    let mut parts: Vec<Term> = summands.iter().map(|summand| summand.term(terms)).collect();
    parts.push(terms.number(0, INT));
    let (sum, least) = (terms.build(Op::Add, &parts, INT), terms.number(least, INT));
    terms.at_most(least, sum)
}

impl Encoder<'_> {
    /// A comparison or its negation. `None` if a number is too large.
    fn read_sum(&mut self, formula: Term) -> Option<Sum> {
        let &[a, b] = self.terms.args_of(Op::AtMost, formula.atom())? else { return None };
        let (a, b) = if formula.is_negated() { (b, a) } else { (a, b) };
        let Linear { leaves, constant } = Linear::difference(self.terms, a, b);
        let most = -small(&constant)? - i64::from(formula.is_negated());
        let mut sum = Sum { summands: Vec::new(), counted: Vec::new(), most };
        for (leaf, factor) in leaves {
            let (factor, mut parts) = (small(&factor)?, vec![leaf]);
            if let Some(&[set]) = self.terms.args_of(Op::Cardinality, leaf)
                && let Kind::Container(sort) = self.problem.kind(self.terms.sort(set))
            {
                let elements = self.all.domains.of(self.terms, sort);
                self.affords(elements.len() * elements.len()).then_some(())?;
                parts = listed::summands(self.terms, set, &elements);
                sum.counted.push((set, factor));
            }
            for part in parts {
                sum.summands.push(Summand::new(self.terms, &self.all.domains, part, factor)?);
            }
        }
        sum.summands.sort_by_key(|summand| summand.low - summand.high);
        (sum.summands.len() < MAX_SUMMANDS).then_some(sum)
    }

    pub(super) fn define_comparison(&mut self, formula: Term) {
        let Some(sum) = self.read_sum(formula) else {
            self.all.is_too_large = true;
            return;
        };
        // The least and the most that the summands add up to, from each position on.
        let mut ranges = vec![(0, 0); sum.summands.len() + 1];
        for (at, summand) in sum.summands.iter().enumerate().rev() {
            ranges[at] = (ranges[at + 1].0 + summand.low, ranges[at + 1].1 + summand.high);
        }
        let number = self.all.sums.len() as u32;
        let node = |encoder: &mut Self,
                    nodes: &mut BTreeMap<i64, Literal>,
                    at: usize,
                    most: i64| {
            let (position, most) = (at as u32, most.max(ranges[at].0 - 1));
            let atom = Atom::Rest { sum: number, position, most };
            match ranges[at] {
                (_, high) if most >= high => TRUE,
                _ if at + 1 == ranges.len() => FALSE,
                _ => *nodes.entry(most).or_insert_with(|| encoder.all.cnf.variable(atom, false)),
            }
        };
        let mut nodes = BTreeMap::new();
        let clause = [!self.atom(formula), node(self, &mut nodes, 0, sum.most)];
        self.all.cnf.add(&clause, Origin::Bound(number));
        for (at, summand) in sum.summands.iter().enumerate() {
            let cases = if nodes.is_empty() { Vec::new() } else { self.cases(summand) };
            if !self.affords(12 * nodes.len() * cases.len()) {
                break;
            }
            for (most, literal) in std::mem::take(&mut nodes) {
                let mut last = TRUE;
                for &(denial, least) in &cases {
                    let next = node(self, &mut nodes, at + 1, most - least);
                    if std::mem::replace(&mut last, next) != next {
                        self.all.cnf.add(&[!literal, denial, next], Origin::Summand);
                    }
                }
            }
        }
        self.all.sums.push(sum);
    }

    /// Numbers that the summand is at least, unless a literal holds. They rise, and each literal is
    /// implied by the one before.
    fn cases(&mut self, summand: &Summand) -> Vec<(Literal, i64)> {
        if let Some(condition) = summand.condition {
            return vec![(FALSE, summand.low), (self.literal(!condition), summand.high)];
        }
        let Summand { leaf, factor, .. } = *summand;
        let thresholds = self.all.domains.thresholds.clone();
        let case = |(at, most): (usize, i64)| match self.is(leaf, at) {
            is_at_most if factor > 0 => (is_at_most, factor * (most + 1)),
            is_at_most => (!is_at_most, factor * most),
        };
        let mut cases: Vec<_> = thresholds.enumerate().map(case).collect();
        cases.sort_unstable_by_key(|case| case.1);
        cases
    }

    /// Counts twice. The formulas bound the load of each element, and a term that adds to the load of
    /// its value adds to their total whatever that is. So each element has to take what the others
    /// cannot. Resolution needs exponentially many steps to see that.
    pub(super) fn sum_loads(&mut self, formulas: &[Term]) {
        let sums = formulas.iter().map(|&formula| self.read_sum(formula));
        let Some(sums) = sums.collect::<Option<Vec<Sum>>>() else { return };
        let is_plain = |sum: &Sum| {
            sum.counted.is_empty() && sum.summands.iter().all(|it| it.condition.is_some())
        };
        if !sums.iter().all(is_plain) {
            return;
        }
        // For each term, its summands, and by how much each of its values raises them.
        let mut items: BTreeMap<Term, (Vec<Summand>, FxHashMap<usize, i64>)> = BTreeMap::new();
        for &summand in sums.iter().flat_map(|sum| &sum.summands) {
            let valuation = summand.condition.and_then(|condition| self.as_valuation(condition));
            let (summands, raises) =
                items.entry(valuation.map_or(summand.leaf, |it| it.0)).or_default();
            summands.push(summand);
            if let Some((_, value)) = valuation {
                *raises.entry(value).or_default() += summand.high - summand.low;
            }
        }
        let (mut cases, mut total, mut has_gain) = (Vec::new(), 0, false);
        for (&term, (summands, raises)) in &items {
            let sort = self.terms.sort(term);
            let is_total =
                sort != INT && raises.len() == self.all.domains.of(self.terms, sort).len();
            let gain = raises.values().copied().min().filter(|_| is_total).unwrap_or(0);
            let least = gain + summands.iter().map(|summand| summand.low).sum::<i64>();
            cases.push(!at_least(self.terms, summands, least));
            (total, has_gain) = (total + least, has_gain || gain > 0);
        }
        let spare = sums.iter().map(|sum| sum.most).sum::<i64>() - total;
        if !has_gain || !self.tuning.loads.allows() {
            return;
        }
        let mut clause: Vec<Literal> =
            formulas.iter().map(|&formula| !self.atom(formula)).collect();
        clause.extend(cases.iter().map(|&case| self.literal(case)));
        self.all.failing.extend(&clause[formulas.len()..]);
        if spare < 0 {
            return self.all.cnf.add(&clause, Origin::Farkas);
        }
        for (at, sum) in sums.iter().enumerate() {
            if sum.most - spare > sum.summands.iter().map(|summand| summand.low).sum() {
                let (load, mut clause) =
                    (at_least(self.terms, &sum.summands, sum.most - spare), clause.clone());
                clause[at] = self.literal(load);
                self.all.cnf.add(&clause, Origin::Farkas);
            }
        }
    }
}
