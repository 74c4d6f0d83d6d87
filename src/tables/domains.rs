//! The values of the finite sorts at one vector of sizes, and the thresholds of integers, as terms.

use std::ops::RangeInclusive;
use std::rc::Rc;

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, FALSE, INT, TRUE, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(super) type Values = Rc<[Term]>;
pub(super) type Tuple = SmallVec<[Term; 4]>;

pub(super) struct Domains {
    pub sizes: Vec<(Sort, u32)>,
    /// An integer has a variable for being at most each of these. A model keeps it above the first,
    /// and at most the last. A refutation has to do without that.
    pub thresholds: RangeInclusive<i64>,
    values: FxHashMap<Sort, Values>,
}

impl Domains {
    pub fn new(sorts: &[Sort], sizes: &[u32], thresholds: RangeInclusive<i64>) -> Domains {
        let sizes = sorts.iter().copied().zip(sizes.iter().copied()).collect();
        Domains { sizes, thresholds, values: FxHashMap::default() }
    }

    pub fn size(&self, sort: Sort) -> Option<u32> {
        self.sizes.iter().find(|entry| entry.0 == sort).map(|entry| entry.1)
    }

    pub fn of(&mut self, terms: &mut Terms, sort: Sort) -> Values {
        if let Some(values) = self.values.get(&sort) {
            return values.clone();
        }
        let values: Values = match self.size(sort) {
            _ if sort == BOOL => [FALSE, TRUE].into(),
            _ if sort == INT => {
                self.thresholds.clone().map(|most| terms.number(most, INT)).collect()
            }
            Some(size) => (0..size).map(|position| terms.element(sort, position)).collect(),
            None => {
                let constructors = 0..terms.sorts.constructors(sort).len() as u32;
                constructors.map(|n| terms.build(Op::Construct(n), &[], sort)).collect()
            }
        };
        self.values.insert(sort, values.clone());
        values
    }

    pub fn tuples(&mut self, terms: &mut Terms, sorts: &[Sort]) -> Tuples {
        Tuples(sorts.iter().map(|&sort| self.of(terms, sort)).collect())
    }
}

/// The tuples of some domains, in lexicographic order.
pub(super) struct Tuples(SmallVec<[Values; 4]>);

impl Tuples {
    /// It saturates.
    pub fn count(&self) -> usize {
        self.0.iter().fold(1, |count, values| count.saturating_mul(values.len()))
    }

    pub fn extents(&self) -> Vec<usize> {
        self.0.iter().map(|values| values.len()).collect()
    }

    pub fn nth(&self, mut number: usize) -> Tuple {
        let mut tuple: Tuple = SmallVec::from_elem(TRUE, self.0.len());
        for (value, values) in tuple.iter_mut().zip(&self.0).rev() {
            (*value, number) = (values[number % values.len()], number / values.len());
        }
        tuple
    }

    pub fn iter(&self) -> impl Iterator<Item = Tuple> {
        (0..self.count()).map(|number| self.nth(number))
    }
}

/// The position of a term of a finite sort among the values, if it is one of them.
pub(super) fn position(terms: &Terms, term: Term) -> Option<usize> {
    match terms.op(term) {
        Op::True => Some(usize::from(term == TRUE)),
        Op::Element(n) | Op::Construct(n) => Some(n as usize),
        _ => None,
    }
}
