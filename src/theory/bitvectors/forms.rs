//! Sums, products and left shifts, spelled out once for each polynomial.
//!
//! A *form* is such a term whose variables are words that are already spelled out. Words with the
//! same polynomial share one form, and so one circuit. That settles the identities of arithmetic,
//! which are hopeless bit by bit. A term keeps the shape that the problem gave it, and with that
//! its sharing, unless its polynomial is cheaper to build.

use dashu_int::UBig;
use nocert_certs::{Multiple, Op, Rule, Sort, Term};
use nocert_checker::terms::{TRUE, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::gates::Gates;
use super::polynomial::{Polynomial, digits};
use super::products::{Products, division_facts};
use super::steps::{Equation, Steps};
use super::words;
use crate::certify::Fact;

/// Past these bounds on a result, its operands count as variables.
const MAX_SUMMANDS: usize = 200;
const MAX_DEGREE: usize = 32;
const MAX_SIZE: u32 = 2000;
/// A product by a constant becomes a sum of shifts if that takes at most this many full adders.
const MAX_SCALING: usize = 50_000;
/// What a shift by a variable costs, in adders.
const SHIFT_COST: usize = 3;

type FormId = usize;

struct Form {
    /// The term, and its bits.
    spelled: Equation,
    polynomial: Polynomial,
    /// About how many adders the term takes, and how many operators it has, as a tree.
    cost: usize,
    size: u32,
}

#[derive(Default)]
pub(super) struct Forms {
    pub products: Products,
    forms: Vec<Form>,
    by_bits: FxHashMap<Term, FormId>,
    by_polynomial: FxHashMap<Polynomial, FormId>,
}

pub(super) fn is_polynomial(op: Op) -> bool {
    matches!(op, Op::BvAdd | Op::BvSub | Op::BvMul | Op::BvNot | Op::BvShl)
}

impl Forms {
    /// Spells out a term whose operator [`is_polynomial`], given the bits of its arguments.
    pub fn operation(&mut self, steps: &mut Steps, term: Term, args: &[Equation]) -> Equation {
        let (op, sort) = (steps.terms.op(term), steps.terms.sort(term));
        let operands = self.operands(steps.terms, op, args);
        let (written, polynomial) = self.combine(steps.terms, op, &operands);
        let id = match self.by_polynomial.get(&polynomial) {
            Some(&id) => id,
            None if self.is_cheaper(steps.terms, &polynomial, op, &operands) => {
                self.build(steps, &polynomial, sort)
            }
            None => match (op, &operands[..]) {
                (Op::BvMul, &[a, b]) => self.multiply(steps, a, b),
                (Op::BvAdd, &[a, b]) => self.add(steps, a, b),
                _ => self.apply(steps, op, &operands),
            },
        };
        let spelled = self.forms[id].spelled;
        self.by_bits.entry(spelled.right).or_insert(id);
        let mut known = self.known(args, &operands);
        known.extend([spelled, identity(steps, written, spelled.left)]);
        steps.join((term, spelled.right), &known, Some((term, written)))
    }

    /// Spells out a quotient `q`, or a remainder, whose form is then `a − b·q`.
    pub fn division(&mut self, steps: &mut Steps, term: Term, args: &[Equation]) -> Equation {
        let (op, sort) = (steps.terms.op(term), steps.terms.sort(term));
        let operands = self.operands(steps.terms, Op::BvMul, args);
        let inputs = [0, 1].map(|at| self.forms[operands[at]].spelled);
        let spelled = self.products.spell(steps, op, inputs);
        let is_new = |bits| steps.terms.op(bits) == Op::Bits && !self.by_bits.contains_key(&bits);
        if op == Op::BvUrem && is_new(spelled.right) {
            let quotient = self.products.spell(steps, Op::BvUdiv, inputs);
            let [a, b] = inputs.map(|input| input.left);
            let (sum, facts) = division_facts(steps, a, b);
            let equality = steps.terms.equal(a, sum);
            let divides = Equation { left: a, right: sum, fact: Some(facts.take(steps, equality)) };
            let multiple = steps.terms.build(Op::BvMul, &[b, quotient.right], sort);
            let (form, one) =
                (steps.terms.build(Op::BvSub, &[a, multiple], sort), steps.terms.number(1, sort));
            let given = [(one, divides), (one, spelled), (b, quotient)];
            let mut opened = vec![steps.terms.args(sum)[0], sum, multiple, form];
            opened.sort_unstable();
            let record = follows(steps, (form, spelled.right), &given, opened);
            let fact = steps.discharge(record, given.iter().filter_map(|g| g.1.fact).collect());
            let quotient = self.variable(steps.terms, quotient.right);
            let [a, b, q] = [operands[0], operands[1], quotient].map(|id| &self.forms[id]);
            let id = self.insert(Form {
                spelled: Equation { left: form, right: spelled.right, fact: Some(fact) },
                polynomial: a.polynomial.minus(&b.polynomial.times(&q.polynomial)),
                cost: 0,
                size: a.size + b.size + 3,
            });
            self.by_bits.insert(spelled.right, id);
        }
        let mut known = self.known(args, &operands);
        known.push(spelled);
        steps.join((term, spelled.right), &known, Some((term, spelled.left)))
    }

    /// Spells out an equation between words, after cancelling what its sides have in common.
    pub fn equation(&mut self, steps: &mut Steps, atom: Term, args: &[Equation]) -> Equation {
        let Some((operands, sides)) = self.cancel(steps.terms, args) else {
            return steps.circuit(atom, args);
        };
        let sort = steps.terms.sort(args[0].left);
        let sides = sides.map(|side| self.build(steps, &side, sort));
        let [[a, b], [c, d]] = [operands, sides].map(|ids| ids.map(|id| self.forms[id].spelled));
        let (before, after) =
            (steps.terms.equal(a.left, b.left), steps.terms.equal(c.left, d.left));
        let known = self.known(args, &operands);
        let mut clauses: Vec<Fact> = known.iter().filter_map(|equation| equation.fact).collect();
        clauses.push(steps.merges(before, &[atom], &known, None));
        clauses.push(steps.merges(atom, &[before], &known, None));
        let opened = operators(steps.terms, &[a.left, b.left, c.left, d.left]);
        let one = steps.terms.number(1, sort);
        for ([a, b], [c, d]) in [([a, b], [c, d]), ([c, d], [a, b])] {
            let supposed = Equation { left: a.left, right: b.left, fact: None };
            clauses.push(follows(steps, (c.left, d.left), &[(one, supposed)], opened.clone()));
        }
        let mut result = after;
        if after.atom() != TRUE {
            let spelled = steps.circuit(after, &[c, d]);
            clauses.extend(steps.implications(spelled));
            result = spelled.right;
        }
        steps.equivalent(atom, result, &clauses)
    }

    /// The forms of an equation's sides, and simpler sides with the same difference.
    fn cancel(
        &mut self,
        terms: &Terms,
        args: &[Equation],
    ) -> Option<([FormId; 2], [Polynomial; 2])> {
        if args[0].right == args[1].right
            || !args.iter().any(|a| self.by_bits.contains_key(&a.right))
        {
            return None;
        }
        let ids = [0, 1].map(|at| self.of(terms, args[at].right));
        let [a, b] = ids.map(|id| &self.forms[id]);
        let difference = a.polynomial.minus(&b.polynomial);
        let cancels =
            difference.summands.len() < a.polynomial.summands.len() + b.polynomial.summands.len();
        let sides = (cancels && a.size + b.size > 0).then(|| difference.sides())?;
        let allowed = (a.cost + b.cost).min(2 * difference.width as usize);
        (cost(terms, &sides[0]) + cost(terms, &sides[1]) <= allowed).then_some((ids, sides))
    }

    fn known(&self, args: &[Equation], operands: &[FormId]) -> Vec<Equation> {
        args.iter().copied().chain(operands.iter().map(|&id| self.forms[id].spelled)).collect()
    }

    fn operands(&mut self, terms: &Terms, op: Op, args: &[Equation]) -> Vec<FormId> {
        let mut operands: Vec<FormId> = args.iter().map(|arg| self.of(terms, arg.right)).collect();
        if op == Op::BvShl {
            operands[1] = self.variable(terms, args[1].right);
        }
        let forms = || operands.iter().map(|&id| &self.forms[id]);
        let lengths = forms().map(|form| form.polynomial.summands.len());
        let summands: usize = if op == Op::BvMul { lengths.product() } else { lengths.sum() };
        if summands > MAX_SUMMANDS
            || forms().map(|form| form.polynomial.degree()).sum::<usize>() > MAX_DEGREE
            || forms().map(|form| form.size).sum::<u32>() > MAX_SIZE
        {
            return args.iter().map(|arg| self.variable(terms, arg.right)).collect();
        }
        operands
    }

    /// The form that these bits were first met with.
    fn of(&mut self, terms: &Terms, bits: Term) -> FormId {
        let id = self.by_bits.get(&bits).copied().unwrap_or_else(|| self.variable(terms, bits));
        *self.by_bits.entry(bits).or_insert(id)
    }

    /// The form that is just these bits: a variable or a constant.
    fn variable(&mut self, terms: &Terms, bits: Term) -> FormId {
        let width = super::width(terms, bits);
        let polynomial = match words::constant(terms, bits) {
            Some(value) => Polynomial::constant(width, value),
            None => Polynomial::variable(width, bits),
        };
        match self.by_polynomial.get(&polynomial) {
            Some(&id) => id,
            None => self.insert(Form {
                spelled: Equation::reflexive(bits),
                polynomial,
                cost: 0,
                size: 0,
            }),
        }
    }

    fn constant(&mut self, terms: &mut Terms, value: UBig, sort: Sort) -> FormId {
        let number = terms.number(value, sort);
        self.variable(terms, number)
    }

    fn insert(&mut self, form: Form) -> FormId {
        if form.size == 0 || form.polynomial.as_constant().is_none() {
            self.by_polynomial.entry(form.polynomial.clone()).or_insert(self.forms.len());
        }
        self.forms.push(form);
        self.forms.len() - 1
    }

    /// The operator on the forms, as a term and as a polynomial.
    fn combine(&self, terms: &mut Terms, op: Op, operands: &[FormId]) -> (Term, Polynomial) {
        let args: Vec<Term> = operands.iter().map(|&id| self.forms[id].spelled.left).collect();
        let [a, b] = [0, operands.len() - 1].map(|at| &self.forms[operands[at]].polynomial);
        let (sort, width) = (terms.sort(args[0]), a.width);
        let polynomial = match op {
            Op::BvAdd => a.plus(b),
            Op::BvSub => a.minus(b),
            Op::BvMul => a.times(b),
            Op::BvNot => Polynomial::constant(width, words::ones(width)).minus(a),
            _ => a.times(&match b.as_constant() {
                Some(by) => Polynomial::constant(width, UBig::ONE << words::distance(&by, width)),
                None => {
                    let one = terms.number(1, sort);
                    Polynomial::variable(width, terms.build(Op::BvShl, &[one, args[1]], sort))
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
        let forms = || operands.iter().map(|&id| &self.forms[id]);
        let inputs: Vec<Equation> = forms().map(|form| form.spelled).collect();
        let cost = forms().map(|form| form.cost).sum::<usize>() + self.cost_of(op, operands);
        let size = forms().map(|form| form.size).sum::<u32>() + 1;
        let spelled = match op {
            Op::BvMul => self.products.spell(steps, op, [inputs[0], inputs[1]]),
            _ => steps.circuit(term, &inputs),
        };
        self.insert(Form { spelled, polynomial, cost, size })
    }

    /// Adding a negation takes two adders, and subtracting takes one.
    fn add(&mut self, steps: &mut Steps, a: FormId, b: FormId) -> FormId {
        for (first, second) in [(a, b), (b, a)] {
            let Form { ref polynomial, cost, .. } = self.forms[second];
            let negated = || Polynomial::constant(polynomial.width, UBig::ZERO).minus(polynomial);
            if cost > 0
                && let Some(&positive) = self.by_polynomial.get(&negated())
                && self.forms[positive].cost < cost
            {
                return self.apply(steps, Op::BvSub, &[first, positive]);
            }
        }
        self.apply(steps, Op::BvAdd, &[a, b])
    }

    fn multiply(&mut self, steps: &mut Steps, a: FormId, b: FormId) -> FormId {
        // The multiplier has a row for each bit of its second operand that is not zero.
        let mut rows = |id: FormId| {
            let bits = Gates(steps.terms).bits(self.forms[id].spelled.right);
            (self.forms[id].polynomial.as_constant().is_none(), super::products::significant(&bits))
        };
        let (a, b) = if rows(a) < rows(b) { (b, a) } else { (a, b) };
        match self.forms[b].polynomial.as_constant() {
            Some(factor) => {
                let sort = steps.terms.sort(self.forms[a].spelled.left);
                self.sum(steps, &[(a, factor)], UBig::ZERO, sort)
            }
            None => self.apply(steps, Op::BvMul, &[a, b]),
        }
    }

    /// A form that is written as the polynomial is.
    fn build(&mut self, steps: &mut Steps, polynomial: &Polynomial, sort: Sort) -> FormId {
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
            let width = self.forms[*form].polynomial.width;
            let digits = digits(coefficient, width);
            if digits.len().saturating_sub(2) * width as usize > MAX_SCALING {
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
        afresh < direct || (afresh == direct && operands.iter().any(|&id| self.forms[id].cost > 0))
    }

    fn cost_of(&self, op: Op, operands: &[FormId]) -> usize {
        let polynomials = || operands.iter().map(|&id| &self.forms[id].polynomial);
        let width = self.forms[operands[0]].polynomial.width;
        match (op, polynomials().rev().find_map(Polynomial::as_constant)) {
            (Op::BvMul, Some(factor)) => digits(&factor, width).len().saturating_sub(1),
            (Op::BvMul, None) => width as usize / 2 + 2,
            (Op::BvShl, _) if self.forms[operands[1]].polynomial.degree() > 0 => SHIFT_COST,
            (Op::BvShl | Op::BvNot, _) => 0,
            _ => 1,
        }
    }
}

/// About how many adders [`Forms::build`] takes.
fn cost(terms: &Terms, polynomial: &Polynomial) -> usize {
    let (mut total, mut has_start) = (0, polynomial.summands.is_empty());
    for (monomial, coefficient) in &polynomial.summands {
        let shifts = monomial.iter().filter(|&&factor| terms.op(factor) == Op::BvShl).count();
        let products = (monomial.len() - shifts).saturating_sub(1);
        let digits = if monomial.is_empty() {
            vec![(0, false)]
        } else {
            digits(coefficient, polynomial.width)
        };
        has_start |= digits.iter().any(|&(_, is_negative)| !is_negative);
        total += digits.len() + shifts * SHIFT_COST + products * (polynomial.width as usize / 2);
    }
    total.saturating_sub(usize::from(has_start))
}

/// The equation of two forms with one polynomial.
fn identity(steps: &mut Steps, left: Term, right: Term) -> Equation {
    let fact = (left != right).then(|| {
        let opened = operators(steps.terms, &[left, right]);
        follows(steps, (left, right), &[], opened)
    });
    Equation { left, right, fact }
}

/// The record that an equation is a sum of multiples of others.
fn follows(
    steps: &mut Steps,
    (left, right): (Term, Term),
    given: &[(Term, Equation)],
    opened: Vec<Term>,
) -> Fact {
    let mut clause = vec![steps.terms.equal(left, right)];
    clause.extend(
        given.iter().map(|(_, equation)| !steps.terms.equal(equation.left, equation.right)),
    );
    let multiple = |&(factor, Equation { left, right, .. }): &(Term, Equation)| Multiple {
        factor,
        left,
        right,
    };
    let given = given.iter().map(multiple).collect();
    steps.proof.record(Rule::Polynomial { left, right, given, opened }, &clause)
}

/// The subterms of these forms down to their variables, arguments first.
fn operators(terms: &Terms, forms: &[Term]) -> Vec<Term> {
    let (mut pending, mut seen, mut found) = (forms.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        if is_polynomial(terms.op(term)) && seen.insert(term) {
            found.push(term);
            pending.extend(terms.args(term));
        }
    }
    found.sort_unstable();
    found
}
