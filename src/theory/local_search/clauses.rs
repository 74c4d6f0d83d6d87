//! Reads premises as clauses of linear literals. A Boolean constant is a variable from 0 to 1, and a
//! term of an enumeration is the number of its constructor.

use std::ops::RangeInclusive;

use nocert_certs::{Op, Term};
use nocert_checker::terms::{BOOL, FALSE, INT, TRUE, Terms};
use rustc_hash::FxHashMap;

use crate::formulas::conjuncts;
use crate::monitor::Monitor;
use crate::numbers::{Linear, Rational};

/// With these limits on numbers and on the length of a sum, no sum overflows.
const MAX_VALUE: i64 = 1 << 30;
const MAX_COEFFICIENT: i64 = 1 << 20;
const MAX_SUMMANDS: usize = 1 << 10;
/// A `distinct` has a literal for each pair, and shared disjunctions are copied.
const MAX_LITERALS: usize = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    Equal,
    Different,
}

/// A comparison of a sum with zero.
pub(super) struct Literal {
    pub relation: Relation,
    pub clause: u32,
    /// Its value under the present assignment. At first every variable is zero.
    pub sum: i64,
}

impl Literal {
    #[inline]
    pub fn holds(&self) -> bool {
        match self.relation {
            Relation::AtMost => self.sum <= 0,
            Relation::Equal => self.sum == 0,
            Relation::Different => self.sum != 0,
        }
    }
}

pub(super) struct Variable {
    pub leaf: Term,
    pub range: RangeInclusive<i64>,
    /// The literals that have it, in order, each with its coefficient.
    pub occurrences: Vec<(u32, i32)>,
}

#[derive(Default)]
pub(super) struct Clauses {
    pub literals: Vec<Literal>,
    pub variables: Vec<Variable>,
    /// The variables of each clause.
    pub members: Vec<Vec<u32>>,
    positions: FxHashMap<Term, u32>,
}

impl Clauses {
    /// `None` unless each premise is such a clause, or a `distinct`.
    pub fn read(
        terms: &Terms,
        premises: impl Iterator<Item = Term>,
        monitor: &Monitor,
    ) -> Option<Clauses> {
        let mut all = Clauses::default();
        for premise in conjuncts(terms, &Vec::from_iter(premises)) {
            if monitor.is_stopped() {
                return None;
            } else if let Some(args) = terms.args_of(Op::Distinct, premise) {
                for (at, &a) in args.iter().enumerate() {
                    for &b in (!monitor.is_stopped()).then_some(&args[..at])? {
                        all.members.push(Vec::new());
                        all.add(terms, Relation::Different, difference(terms, a, b))?;
                    }
                }
            } else if premise != TRUE {
                all.add_clause(terms, premise)?;
            }
        }
        for members in &mut all.members {
            members.sort_unstable();
            members.dedup();
            members.first()?;
        }
        Some(all)
    }

    /// A jump has no advantage over a flip where most variables have two values.
    pub fn is_mostly_numeric(&self) -> bool {
        let two_valued = self.variables.iter().filter(|variable| variable.range == (0..=1));
        2 * two_valued.count() <= self.variables.len()
    }

    fn add_clause(&mut self, terms: &Terms, disjunction: Term) -> Option<()> {
        self.members.push(Vec::new());
        for literal in conjuncts(terms, &[!disjunction]).into_iter().map(|denied| !denied) {
            let (relation, sum) = match (terms.op(literal), terms.args(literal)) {
                _ if literal == FALSE => continue,
                (Op::AtMost, &[a, b]) if literal.is_negated() => {
                    let mut sum = difference(terms, b, a);
                    sum.constant = &sum.constant + &Rational::ONE;
                    (Relation::AtMost, sum)
                }
                (Op::AtMost, &[a, b]) => (Relation::AtMost, difference(terms, a, b)),
                (Op::Equal, &[a, b]) if terms.sort(a) != BOOL => {
                    let is_denied = literal.is_negated();
                    (
                        if is_denied { Relation::Different } else { Relation::Equal },
                        difference(terms, a, b),
                    )
                }
                _ if literal.is_negated() => (Relation::Equal, Linear::of(terms, !literal)),
                _ => (Relation::Different, Linear::of(terms, literal)),
            };
            self.add(terms, relation, sum)?;
        }
        Some(())
    }

    /// Adds a literal to the last clause.
    fn add(&mut self, terms: &Terms, relation: Relation, sum: Linear) -> Option<()> {
        if sum.leaves.len() > MAX_SUMMANDS || self.literals.len() == MAX_LITERALS {
            return None;
        }
        let clause = self.members.len() - 1;
        for (leaf, coefficient) in &sum.leaves {
            let variable = self.variable(terms, *leaf)?;
            let occurrence =
                (self.literals.len() as u32, within(coefficient, MAX_COEFFICIENT)? as i32);
            self.variables[variable as usize].occurrences.push(occurrence);
            self.members[clause].push(variable);
        }
        let sum = within(&sum.constant, MAX_VALUE * MAX_COEFFICIENT)?;
        self.literals.push(Literal { relation, clause: clause as u32, sum });
        Some(())
    }

    /// A variable is a declared function of values, so that no other need be equal to it.
    fn variable(&mut self, terms: &Terms, leaf: Term) -> Option<u32> {
        if let Some(&known) = self.positions.get(&leaf) {
            return Some(known);
        }
        let is_value =
            |&arg: &Term| terms.as_number(arg).is_some() || enumerator(terms, arg).is_some();
        if !matches!(terms.op(leaf), Op::Function(_)) || !terms.args(leaf).iter().all(is_value) {
            return None;
        }
        let range = match (terms.sort(leaf), terms.sorts.constructors(terms.sort(leaf))) {
            (BOOL, _) => 0..=1,
            (INT, _) => -MAX_VALUE..=MAX_VALUE,
            (_, all @ [_, ..]) if all.iter().all(Vec::is_empty) => 0..=all.len() as i64 - 1,
            _ => return None,
        };
        self.positions.insert(leaf, self.variables.len() as u32);
        self.variables.push(Variable { leaf, range, occurrences: Vec::new() });
        Some(self.variables.len() as u32 - 1)
    }
}

/// The number of a constructor that has no fields.
fn enumerator(terms: &Terms, term: Term) -> Option<u32> {
    match (terms.op(term), terms.args(term)) {
        (Op::Construct(number), []) => Some(number),
        _ => None,
    }
}

fn difference(terms: &Terms, a: Term, b: Term) -> Linear {
    let mut sum = Linear::difference(terms, a, b);
    sum.leaves.retain(|(leaf, sign)| {
        let number = enumerator(terms, *leaf);
        sum.constant.add_product(sign, &Rational::whole(number.unwrap_or(0).into()));
        number.is_none()
    });
    sum
}

fn within(number: &Rational, limit: i64) -> Option<i64> {
    match *number {
        Rational::Small(value, _) if number.is_integer() && (-limit..=limit).contains(&value) => {
            Some(value)
        }
        _ => None,
    }
}
