//! Polynomials whose variables are terms, over the rationals or over the words of one width.

use dashu_int::UBig;
use nocert_certs::Term;
use smallvec::SmallVec;

use super::{Rational, words};

/// A commutative ring, of which the coefficients of a polynomial are elements.
pub(crate) trait Ring: Copy {
    /// Its default is zero.
    type Element: Clone + Default + PartialEq;

    fn one(self) -> Self::Element;
    fn add(self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn multiply(self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn negate(self, a: &Self::Element) -> Self::Element;
}

#[derive(Clone, Copy)]
pub(crate) struct Rationals;

impl Ring for Rationals {
    type Element = Rational;

    fn one(self) -> Rational {
        Rational::ONE
    }

    fn add(self, a: &Rational, b: &Rational) -> Rational {
        a + b
    }

    fn multiply(self, a: &Rational, b: &Rational) -> Rational {
        a * b
    }

    fn negate(self, a: &Rational) -> Rational {
        -a
    }
}

/// The natural numbers modulo `2^width`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Words {
    pub width: u32,
}

impl Ring for Words {
    type Element = UBig;

    fn one(self) -> UBig {
        UBig::ONE
    }

    fn add(self, a: &UBig, b: &UBig) -> UBig {
        words::wrap(a + b, self.width)
    }

    fn multiply(self, a: &UBig, b: &UBig) -> UBig {
        words::wrap(a * b, self.width)
    }

    fn negate(self, a: &UBig) -> UBig {
        words::subtract(&UBig::ZERO, a, self.width)
    }
}

/// A product of variables, in order, with repeats.
pub(crate) type Monomial = SmallVec<[Term; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial<R: Ring> {
    pub ring: R,
    /// In order of the monomials, so the constant comes first. No coefficient is zero.
    pub summands: Vec<(Monomial, R::Element)>,
}

impl<R: Ring> Polynomial<R> {
    /// Collects like monomials.
    pub fn new(ring: R, mut summands: Vec<(Monomial, R::Element)>) -> Self {
        debug_assert!(summands.iter().all(|summand| summand.0.is_sorted()));
        summands.sort_by(|a, b| a.0.cmp(&b.0));
        summands.dedup_by(|next, first| {
            let alike = next.0 == first.0;
            if alike {
                first.1 = ring.add(&first.1, &next.1);
            }
            alike
        });
        summands.retain(|summand| summand.1 != R::Element::default());
        Polynomial { ring, summands }
    }

    pub fn constant(ring: R, value: R::Element) -> Self {
        Polynomial::new(ring, vec![(Monomial::new(), value)])
    }

    pub fn variable(ring: R, term: Term) -> Self {
        Polynomial { ring, summands: vec![(Monomial::from_slice(&[term]), ring.one())] }
    }

    pub fn as_constant(&self) -> Option<R::Element> {
        match &self.summands[..] {
            [] => Some(R::Element::default()),
            [(monomial, value)] if monomial.is_empty() => Some(value.clone()),
            _ => None,
        }
    }

    pub fn degree(&self) -> usize {
        self.summands.iter().map(|(monomial, _)| monomial.len()).max().unwrap_or(0)
    }

    pub fn negated(&self) -> Self {
        let summands = self.summands.iter().map(|(x, c)| (x.clone(), self.ring.negate(c)));
        Polynomial { ring: self.ring, summands: summands.collect() }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Polynomial::new(self.ring, [&self.summands[..], &other.summands].concat())
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut summands = Vec::new();
        for (x, c) in &self.summands {
            for (y, d) in &other.summands {
                let mut monomial: Monomial = x.iter().chain(y).copied().collect();
                monomial.sort_unstable();
                summands.push((monomial, self.ring.multiply(c, d)));
            }
        }
        Polynomial::new(self.ring, summands)
    }

    /// The polynomial over a variable, if each monomial has that.
    pub fn divided_by(&self, variable: Term) -> Option<Self> {
        let divided = self.summands.iter().map(|(monomial, coefficient)| {
            let mut rest = monomial.clone();
            rest.remove(monomial.iter().position(|&factor| factor == variable)?);
            Some((rest, coefficient.clone()))
        });
        Some(Polynomial::new(self.ring, divided.collect::<Option<_>>()?))
    }
}
