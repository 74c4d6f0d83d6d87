//! Circuits for sums, products and left shifts, one for each polynomial.
//!
//! A *form* is such a term whose variables are words that are already bit-blasted. A term keeps the
//! shape that the problem gave it, and with that its sharing, unless its polynomial has a form
//! already or is cheaper to build afresh.

use std::ops::Index;
use std::sync::Arc;

use dashu_int::UBig;
use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;

use super::polynomial::{Polynomial, digits};
use super::products::{Products, significant};
use crate::certify::Gates;
use crate::certify::{Equation, Steps};
use crate::numbers::Words;
use crate::numbers::words;
use crate::scoped::{ScopedMap, ScopedVec};
use crate::tuning::{self, Tuning};

/// What a shift by a variable costs, in adders.
const SHIFT_COST: usize = 3;

pub(super) type FormId = usize;

pub(super) struct Form {
    /// The term, and its bits.
    pub blasted: Equation,
    pub polynomial: Polynomial,
    /// About how many adders the term takes, as a tree.
    pub cost: usize,
    /// About how much work the checker has to find its polynomial: none for a variable or constant.
    pub work: u64,
}

#[derive(Default)]
pub(super) struct Forms {
    pub products: Products,
    forms: ScopedVec<Form>,
    by_polynomial: ScopedMap<Polynomial, FormId>,
}

crate::scoped::by_fields!(Forms: products, forms, by_polynomial);

impl Index<FormId> for Forms {
    type Output = Form;

    fn index(&self, id: FormId) -> &Form {
        &self.forms[id]
    }
}

impl Forms {
    pub fn new(tuning: &Arc<Tuning>) -> Forms {
        Forms { products: Products::new(tuning), ..Forms::default() }
    }

    pub fn tuning(&self) -> &tuning::BitVectors {
        &self.products.tuning.bitvectors
    }

    /// A form for the operator on these forms, whose polynomial is given: an earlier one, or else
    /// the cheapest that is found.
    pub fn choose(
        &mut self,
        steps: &mut Steps,
        op: Op,
        operands: &[FormId],
        polynomial: &Polynomial,
    ) -> FormId {
        let sort = steps.terms.sort(self[operands[0]].blasted.left);
        match (self.by_polynomial.get(polynomial), op, operands) {
            (Some(&id), ..) => id,
            _ if self.is_cheaper(steps.terms, polynomial, op, operands) => {
                self.build(steps, polynomial, sort)
            }
            (_, Op::BvMul, &[a, b]) => self.multiply(steps, a, b),
            (_, Op::BvAdd, &[a, b]) => self.add(steps, a, b),
            _ => self.apply(steps, op, operands),
        }
    }

    /// The form that is just these bits: a variable or a constant.
    pub fn variable(&mut self, terms: &Terms, bits: Term) -> FormId {
        let width = words::width(terms, bits);
        let polynomial = match words::constant(terms, bits) {
            Some(value) => Polynomial::constant(Words { width }, value),
            None => Polynomial::variable(Words { width }, bits),
        };
        match self.by_polynomial.get(&polynomial) {
            Some(&id) => id,
            None => self.insert(Form {
                blasted: Equation::reflexive(bits),
                polynomial,
                cost: 0,
                work: 0,
            }),
        }
    }

    fn constant(&mut self, terms: &mut Terms, value: UBig, sort: Sort) -> FormId {
        let number = terms.number(value, sort);
        self.variable(terms, number)
    }

    pub fn insert(&mut self, form: Form) -> FormId {
        if form.work == 0 || form.polynomial.as_constant().is_none() {
            self.by_polynomial.get_or_insert_with(form.polynomial.clone(), || self.forms.len());
        }
        self.forms.push(form);
        self.forms.len() - 1
    }

    /// The operator on the forms, as a term and as a polynomial.
    pub fn combine(&self, terms: &mut Terms, op: Op, operands: &[FormId]) -> (Term, Polynomial) {
        let args: Vec<Term> = operands.iter().map(|&id| self[id].blasted.left).collect();
        let [a, b] = [0, operands.len() - 1].map(|at| &self[operands[at]].polynomial);
        let (sort, width) = (terms.sort(args[0]), a.ring.width);
        let polynomial = match op {
            Op::BvAdd => a.plus(b),
            Op::BvSub => a.minus(b),
            Op::BvMul => a.times(b),
            Op::BvNot => Polynomial::constant(Words { width }, words::ones(width)).minus(a),
            _ => a.times(&match b.as_constant() {
                Some(by) => Polynomial::constant(
                    Words { width },
                    words::evaluate(op, &UBig::ONE, &by, width),
                ),
                None => {
                    let one = terms.number(1, sort);
                    Polynomial::variable(
                        Words { width },
                        terms.build(Op::BvShl, &[one, args[1]], sort),
                    )
                }
            }),
        };
        (terms.build(op, &args, sort), polynomial)
    }

    /// A form for the operator on these forms: an earlier one, or else the operator's own circuit.
    fn apply(&mut self, steps: &mut Steps, op: Op, operands: &[FormId]) -> FormId {
        let (term, polynomial) = self.combine(steps.terms, op, operands);
        if let Some(value) = polynomial.as_constant() {
            return self.constant(steps.terms, value, steps.terms.sort(term));
        } else if let Some(&id) = self.by_polynomial.get(&polynomial) {
            return id;
        }
        let forms = || operands.iter().map(|&id| &self[id]);
        let inputs: Vec<Equation> = forms().map(|form| form.blasted).collect();
        let cost = forms().map(|form| form.cost).sum::<usize>() + self.cost_of(op, operands);
        let work =
            forms().map(|form| form.work + form.polynomial.work()).sum::<u64>() + polynomial.work();
        let blasted = match op {
            Op::BvMul => self.products.blast(steps, op, [inputs[0], inputs[1]]),
            _ => steps.circuit(term, &inputs),
        };
        self.insert(Form { blasted, polynomial, cost, work })
    }

    /// Adding a negation takes two adders, and subtracting takes one.
    fn add(&mut self, steps: &mut Steps, a: FormId, b: FormId) -> FormId {
        for (first, second) in [(a, b), (b, a)] {
            let Form { ref polynomial, cost, .. } = self[second];
            let negated = || polynomial.negated();
            if cost > 0
                && let Some(&positive) = self.by_polynomial.get(&negated())
                && self[positive].cost < cost
            {
                return self.apply(steps, Op::BvSub, &[first, positive]);
            }
        }
        self.apply(steps, Op::BvAdd, &[a, b])
    }

    fn multiply(&mut self, steps: &mut Steps, a: FormId, b: FormId) -> FormId {
        // The multiplier has a row for each bit of its second operand that is not zero.
        let mut rows = |id: FormId| {
            let bits = Gates(steps.terms).bits(self[id].blasted.right);
            (self[id].polynomial.as_constant().is_none(), significant(&bits))
        };
        let (a, b) = if rows(a) < rows(b) { (b, a) } else { (a, b) };
        match self[b].polynomial.as_constant() {
            Some(factor) => {
                let sort = steps.terms.sort(self[a].blasted.left);
                self.sum(steps, &[(a, factor)], UBig::ZERO, sort)
            }
            None => self.apply(steps, Op::BvMul, &[a, b]),
        }
    }

    /// A form that is written as the polynomial is.
    pub fn build(&mut self, steps: &mut Steps, polynomial: &Polynomial, sort: Sort) -> FormId {
        if let Some(&id) = self.by_polynomial.get(polynomial) {
            return id;
        }
        let (mut summands, mut constant) = (Vec::new(), UBig::ZERO);
        for (monomial, coefficient) in &polynomial.summands {
            if monomial.is_empty() {
                constant = coefficient.clone();
                continue;
            }
            let (shifts, factors): (Vec<Term>, Vec<Term>) =
                monomial.iter().partition(|&&factor| steps.terms.op(factor) == Op::BvShl);
            let mut product = self.constant(steps.terms, UBig::ONE, sort);
            for factor in factors {
                let factor = self.variable(steps.terms, factor);
                product = self.multiply(steps, product, factor);
            }
            for shift in shifts {
                let distance = self.variable(steps.terms, steps.terms.args(shift)[1]);
                product = self.apply(steps, Op::BvShl, &[product, distance]);
            }
            summands.push((product, coefficient.clone()));
        }
        self.sum(steps, &summands, constant, sort)
    }

    /// The constant plus each form times its coefficient, by shifts and adders.
    fn sum(
        &mut self,
        steps: &mut Steps,
        summands: &[(FormId, UBig)],
        constant: UBig,
        sort: Sort,
    ) -> FormId {
        let (mut added, mut subtracted) = (Vec::new(), Vec::new());
        for (form, coefficient) in summands {
            let width = self[*form].polynomial.ring.width;
            let digits = digits(coefficient, width);
            if digits.len().saturating_sub(2) * width as usize > self.tuning().max_scaling {
                let factor = self.constant(steps.terms, coefficient.clone(), sort);
                added.push(self.apply(steps, Op::BvMul, &[*form, factor]));
                continue;
            }
            for (exponent, is_negative) in digits {
                let distance = self.constant(steps.terms, exponent.into(), sort);
                let shifted = self.apply(steps, Op::BvShl, &[*form, distance]);
                if is_negative { &mut subtracted } else { &mut added }.push(shifted);
            }
        }
        added.push(self.constant(steps.terms, constant, sort));
        let rest = added[1..].iter().map(|&id| (Op::BvAdd, id));
        let rest = rest.chain(subtracted.into_iter().map(|id| (Op::BvSub, id)));
        rest.fold(added[0], |sum, (op, next)| self.apply(steps, op, &[sum, next]))
    }

    /// Whether to build the polynomial afresh rather than apply the operator.
    fn is_cheaper(
        &self,
        terms: &Terms,
        polynomial: &Polynomial,
        op: Op,
        operands: &[FormId],
    ) -> bool {
        let (afresh, direct) = (cost(terms, polynomial), self.cost_of(op, operands));
        // At the same cost, a circuit on the variables themselves is the shallower one.
        afresh < direct || (afresh == direct && operands.iter().any(|&id| self[id].cost > 0))
    }

    fn cost_of(&self, op: Op, operands: &[FormId]) -> usize {
        let polynomials = || operands.iter().map(|&id| &self[id].polynomial);
        let width = self[operands[0]].polynomial.ring.width;
        match (op, polynomials().rev().find_map(Polynomial::as_constant)) {
            (Op::BvMul, Some(factor)) => digits(&factor, width).len().saturating_sub(1),
            (Op::BvMul, None) => width as usize / 2 + 2,
            (Op::BvShl, _) if self[operands[1]].polynomial.degree() > 0 => SHIFT_COST,
            (Op::BvShl | Op::BvNot, _) => 0,
            _ => 1,
        }
    }
}

/// About how many adders [`Forms::build`] takes.
pub(super) fn cost(terms: &Terms, polynomial: &Polynomial) -> usize {
    let (mut total, mut has_start) = (0, polynomial.summands.is_empty());
    for (monomial, coefficient) in &polynomial.summands {
        let shifts = monomial.iter().filter(|&&factor| terms.op(factor) == Op::BvShl).count();
        let products = (monomial.len() - shifts).saturating_sub(1);
        let digits = if monomial.is_empty() {
            vec![(0, false)]
        } else {
            digits(coefficient, polynomial.ring.width)
        };
        has_start |= digits.iter().any(|&(_, is_negative)| !is_negative);
        total +=
            digits.len() + shifts * SHIFT_COST + products * (polynomial.ring.width as usize / 2);
    }
    total.saturating_sub(usize::from(has_start))
}
