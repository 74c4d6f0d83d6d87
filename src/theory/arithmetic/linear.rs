//! Linear forms: sparse sums of the variables of the simplex.

use super::variable::Variable;
use crate::numbers::{Integer, Rational, collect, content};

/// A sum of unknowns, in their order, with no coefficient zero.
pub(super) type Form = Vec<(Variable, Integer)>;

/// The form with coprime coefficients, the first positive, and the factor that makes it the sum.
/// The sum must be in order and not empty, and have no coefficient zero.
pub(super) fn primitive(sum: &[(Variable, Rational)]) -> (Form, Rational) {
    let multiple = sum.iter().fold(Integer::ONE, |all, entry| all.lcm(&entry.1.denominator()));
    let whole = |(variable, value): &(Variable, Rational)| {
        (*variable, &value.numerator() * &(&multiple / &value.denominator()))
    };
    let mut form: Form = sum.iter().map(whole).collect();
    let divisor = make_primitive(&mut form);
    (form, Rational::ratio(&divisor, &multiple))
}

/// Makes the coefficients coprime and the first positive, and returns what it divided them by.
pub(super) fn make_primitive(form: &mut Form) -> Integer {
    let divisor = content(form.iter().map(|entry| &entry.1)).negated_if(form[0].1.is_negative());
    if !divisor.is_one() {
        form.iter_mut().for_each(|(_, coefficient)| *coefficient = &*coefficient / &divisor);
    }
    divisor
}

/// `sum += factor·other`.
pub(super) fn add_multiple(sum: &mut Form, factor: &Integer, other: &[(Variable, Integer)]) {
    sum.extend(other.iter().map(|(variable, coefficient)| (*variable, factor * coefficient)));
    collect::<_, Integer>(sum);
}
