//! The circuit of each operator. A word is a list of formulas, least significant bit first.
//!
//! Which gates a circuit has is part of the certificate format.

use nocert_certs::{Op, Term};

use crate::Checked;
use crate::rules::Derived;
use crate::terms::{FALSE, TRUE, Terms};

/// The bits of the result, from the bits of well-sorted arguments.
pub(super) fn outputs(terms: &mut Terms, op: Op, inputs: &[Vec<Term>]) -> Derived {
    Ok(match (op, inputs) {
        (Op::Bits, _) => inputs.concat(),
        (Op::Bit(n), [a]) => vec![a[n as usize]],
        (Op::Extract(high, low), [a]) => a[low as usize..=high as usize].to_vec(),
        (Op::Concat, [high, low]) => [&low[..], high].concat(),
        (Op::Ite, [condition, a, b]) => bitwise(a, b, |x, y| choose(terms, condition[0], x, y)),
        (Op::BvNot, [a]) => complement(a),
        (Op::BvAnd, [a, b]) => bitwise(a, b, |x, y| terms.and(&[x, y])),
        (Op::BvOr, [a, b]) => bitwise(a, b, |x, y| terms.or(&[x, y])),
        (Op::BvXor, [a, b]) => bitwise(a, b, |x, y| !terms.equal(x, y)),
        (Op::BvAdd, [a, b]) => add(terms, a, b, FALSE).0,
        (Op::BvSub, [a, b]) => add(terms, a, &complement(b), TRUE).0,
        (Op::BvMul, [a, b]) => multiply(terms, a, b)?,
        (Op::BvUdiv, [a, b]) => divide(terms, a, b)?.0,
        (Op::BvUrem, [a, b]) => divide(terms, a, b)?.1,
        (Op::BvLshr, [a, b]) => shift_right(terms, a.clone(), b, FALSE)?,
        (Op::BvAshr, [a, b]) => shift_right(terms, a.clone(), b, a[a.len() - 1])?,
        (Op::BvShl, [a, b]) => reversed(&shift_right(terms, reversed(a), b, FALSE)?),
        (Op::Equal, [a, b]) => {
            let agreements = bitwise(a, b, |x, y| terms.equal(x, y));
            vec![terms.and(&agreements)]
        }
        // `a + ¬b + 1` carries out exactly if `a ≥ b`.
        (Op::BvUlt, [a, b]) => {
            vec![!a.iter().zip(b).fold(TRUE, |carry, (&x, &y)| majority(terms, x, !y, carry))]
        }
        _ => return Err(format!("{op:?} has no circuit")),
    })
}

fn bitwise(a: &[Term], b: &[Term], mut gate: impl FnMut(Term, Term) -> Term) -> Vec<Term> {
    a.iter().zip(b).map(|(&x, &y)| gate(x, y)).collect()
}

fn complement(a: &[Term]) -> Vec<Term> {
    a.iter().map(|&bit| !bit).collect()
}

fn reversed(a: &[Term]) -> Vec<Term> {
    a.iter().rev().copied().collect()
}

/// `ite`, where a branch that is the condition or its negation has a known value.
fn choose(terms: &mut Terms, condition: Term, a: Term, b: Term) -> Term {
    let given = |holds: Term, bit: Term| {
        if bit.atom() == holds.atom() { TRUE.negated_if(bit != holds) } else { bit }
    };
    terms.ite(condition, given(condition, a), given(!condition, b))
}

/// At least two of the three hold.
fn majority(terms: &mut Terms, a: Term, b: Term, c: Term) -> Term {
    for [x, y, z] in [[a, b, c], [b, c, a], [c, a, b]] {
        match x {
            TRUE => return terms.or(&[y, z]),
            FALSE => return terms.and(&[y, z]),
            _ if y == z => return y,
            _ if y == !z => return x,
            _ => {}
        }
    }
    let agree = terms.equal(a, b);
    terms.ite(agree, a, c)
}

/// A ripple-carry adder as wide as the shorter word: the sum, and the carry out.
fn add(terms: &mut Terms, a: &[Term], b: &[Term], mut carry: Term) -> (Vec<Term>, Term) {
    let sum = bitwise(a, b, |x, y| {
        let agree = terms.equal(x, y);
        let bit = terms.equal(agree, carry);
        carry = majority(terms, x, y, carry);
        bit
    });
    (sum, carry)
}

/// Adds `a`, shifted left by n, for each bit n of `b` that is set.
fn multiply(terms: &mut Terms, a: &[Term], b: &[Term]) -> Derived {
    let mut product = vec![FALSE; a.len()];
    for (n, &bit) in b.iter().enumerate().filter(|&(_, &bit)| bit != FALSE) {
        terms.work.spend(a.len() - n)?;
        let row: Vec<Term> = a[..a.len() - n].iter().map(|&x| terms.and(&[x, bit])).collect();
        let (sum, _) = add(terms, &product[n..], &row, FALSE);
        product[n..].copy_from_slice(&sum);
    }
    Ok(product)
}

/// Long division: the quotient and the remainder. Zero always fits, so it gives a quotient of ones.
fn divide(terms: &mut Terms, a: &[Term], b: &[Term]) -> Checked<(Vec<Term>, Vec<Term>)> {
    // `short[n]`: the bits of `b` from n on are zero.
    let mut short = vec![TRUE; b.len() + 1];
    for n in (0..b.len()).rev() {
        short[n] = terms.and(&[!b[n], short[n + 1]]);
    }
    let length = b.iter().rposition(|&bit| bit != FALSE).map_or(0, |last| last + 1);
    let mut quotient = Vec::new();
    let mut rest = Vec::new();
    let not_b = complement(b);
    for &next in a.iter().rev() {
        rest.insert(0, next);
        terms.work.spend(rest.len())?;
        let (difference, no_borrow) = add(terms, &rest, &not_b, TRUE);
        let fits = terms.and(&[no_borrow, short[rest.len()]]);
        rest = bitwise(&difference, &rest, |x, y| choose(terms, fits, x, y));
        // The rest is now below `b`, so it is no longer than `b`, unless `b` is zero.
        rest.truncate(length);
        quotient.push(fits);
    }
    rest.resize(a.len(), FALSE);
    Ok((reversed(&quotient), bitwise(a, &rest, |x, y| choose(terms, short[0], x, y))))
}

/// Shifts by 2ⁿ for each bit n of the distance. Any later bit shifts the whole word out.
fn shift_right(terms: &mut Terms, mut word: Vec<Term>, distance: &[Term], fill: Term) -> Derived {
    let (near, far) = distance.split_at(word.len().next_power_of_two().ilog2() as usize);
    for (n, &bit) in near.iter().enumerate() {
        terms.work.spend(word.len())?;
        let shifted = [&word[1 << n..], &vec![fill; 1 << n]].concat();
        word = bitwise(&shifted, &word, |x, y| choose(terms, bit, x, y));
    }
    let too_far = terms.or(far);
    Ok(word.iter().map(|&bit| choose(terms, too_far, fill, bit)).collect())
}
