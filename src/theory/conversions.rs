//! Conversions between words and integers.
//!
//! A word of an integer has its law at once. The integer of a word is a function like any other,
//! until a candidate model gets it wrong. Then it becomes the sum of the word's bits.

use dashu_int::UBig;
use dashu_ratio::RBig;
use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::{BOOL, INT, REAL};

use crate::engine::{Assembly, Context, Contract, Lemmas, Signature, Theory};
use crate::numbers::words::width;
use crate::scoped::ScopedVec;

/// Conversions depend on the very values of both sorts, so neither size is free.
pub(super) const SIGNATURE: Signature = Signature {
    name: "conversions",
    has: |terms, term| matches!(terms.op(term), Op::ToNat | Op::ToWord),
    contract: |_, sort| if sort == INT { Contract::INFINITE } else { Contract::FINITE },
    ..Signature::EMPTY
};

#[derive(Default)]
pub(super) struct Conversions {
    /// The applications of `ubv_to_int`.
    naturals: ScopedVec<Term>,
}

crate::scoped::by_fields!(Conversions: naturals);

impl Theory for Conversions {
    fn register(&mut self, context: &mut Context, term: Term) {
        match context.terms().op(term) {
            Op::ToNat => self.naturals.push(term),
            Op::ToWord => define_word(&mut context.lemmas(), term),
            _ => {}
        }
    }

    fn audit(&self, assembly: &mut Assembly) {
        let view = assembly.view;
        for &natural in self.naturals.iter().filter(|&&natural| view.relevancy.counts(natural)) {
            let word = view.terms.args(natural)[0];
            let [a, b] = [natural, word].map(|term| assembly.of_term(term));
            if assembly.values.number(a) != assembly.values.number(b) {
                assembly.object((natural, word));
            }
        }
    }

    fn amend(&mut self, context: &mut Context, (natural, word): (Term, Term)) {
        context.lemmas().once(("natural", natural, word), |lemmas| {
            let terms = &mut *lemmas.terms;
            let (zero, bits) = (terms.number(0, INT), 0..width(terms, word));
            let summand = |position: u32| {
                let (bit, weight) = (
                    terms.build(Op::Bit(position), &[word], BOOL),
                    terms.number(UBig::ONE << position as usize, INT),
                );
                terms.ite(bit, weight, zero)
            };
            let summands: Vec<Term> = [zero].into_iter().chain(bits.map(summand)).collect();
            let sum = terms.build(Op::Add, &summands, INT);
            let definition = terms.equal(natural, sum);
            lemmas.lemma(Rule::Definition(natural), &[definition]);
        });
    }
}

/// The word of `n` is `n − 2^w·⌊n / 2^w⌋` as an integer.
fn define_word(lemmas: &mut Lemmas, word: Term) {
    let terms = &mut *lemmas.terms;
    let (number, modulus) =
        (terms.args(word)[0], RBig::from(UBig::ONE << width(terms, word) as usize));
    let (reciprocal, real) =
        (terms.number(RBig::ONE / &modulus, REAL), terms.build(Op::ToReal, &[number], REAL));
    let quotient = terms.build(Op::Scale, &[reciprocal, real], REAL);
    let (modulus, wraps) = (terms.number(modulus, INT), terms.build(Op::Floor, &[quotient], INT));
    let parts =
        [terms.build(Op::ToNat, &[word], INT), terms.build(Op::Scale, &[modulus, wraps], INT)];
    let whole = terms.build(Op::Add, &parts, INT);
    let law = terms.equal(whole, number);
    lemmas.lemma(Rule::Definition(word), &[law]);
}
