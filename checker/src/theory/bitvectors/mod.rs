//! Bit-vectors, or *words*, and their conversions to and from integers.

mod circuits;
mod operators;
mod rules;
mod values;

use dashu_base::{BitTest, Sign};
use dashu_ratio::RBig;
use nocert_certs::SortKind::BitVec;
use nocert_certs::{Op, Sort, SortKind, Theory};

use super::{Description, Sizes};
use crate::Checked;
use crate::numbers::saturating_power;
use crate::smtlib::tables::{SortForm, SortSymbol, lists};
use crate::terms::{Application, BOOL, INT, Sorts, Terms};

pub(super) static DESCRIPTION: Description = Description {
    sorts: &[SortSymbol {
        name: "BitVec",
        form: SortForm::Indexed(1, |indices| BitVec(indices[0])),
        is_reserved: |_| false,
    }],
    sort_name,
    size,
    operators: &[operators::STANDARD, operators::EXTENSIONS, operators::INDEXED],
    reserves: |logic, name| lists(operators::STANDARD, name) && logic.has(&["BV"]),
    literal: operators::literal,
    result_sort,
    value: values::value,
    all_values: values::all_values,
    clause: rules::clause,
    ..Description::empty(Theory::BitVectors, "bitvectors")
};

/// The width of a sort that is known to be one of words.
fn width_of(sorts: &Sorts, sort: Sort) -> u32 {
    sorts.width(sort).expect("terms are well sorted")
}

fn sort_name(_: &Sorts, kind: &SortKind) -> String {
    let BitVec(width) = kind else { unreachable!("the sort is of this theory") };
    format!("(_ BitVec {width})")
}

fn size(sorts: &Sorts, sort: Sort, _: &Sizes) -> u64 {
    saturating_power(2, width_of(sorts, sort).into())
}

fn result_sort(terms: &mut Terms, application: &Application) -> Checked<Option<Sort>> {
    let &Application { op, sorts, given, .. } = application;
    let width = |sort| terms.sorts.width(sort);
    let are_words = application.is_alike() && sorts.first().copied().and_then(width).is_some();
    Ok(match (op, sorts) {
        (Op::Number(id), []) => {
            given.filter(|&sort| width(sort).is_some_and(|w| is_word(terms.numbered(id), w)))
        }
        (Op::Bit(n), &[word]) => width(word).filter(|&width| n < width).map(|_| BOOL),
        (Op::Bits, [BOOL, ..]) if application.is_alike() => {
            Some(terms.sorts.make(BitVec(sorts.len() as u32))?)
        }
        (Op::Concat, &[high, low]) => match (width(high), width(low)) {
            (Some(high), Some(low)) => Some(terms.sorts.make(BitVec(high.saturating_add(low)))?),
            _ => None,
        },
        (Op::Extract(high, low), &[word]) => match width(word) {
            Some(width) if low <= high && high < width => {
                Some(terms.sorts.make(BitVec(high - low + 1))?)
            }
            _ => None,
        },
        (Op::BvUlt, [_, _]) if are_words => Some(BOOL),
        (Op::BvNot, &[word])
        | (Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvAdd | Op::BvSub | Op::BvMul, &[word, _])
        | (Op::BvUdiv | Op::BvUrem | Op::BvShl | Op::BvLshr | Op::BvAshr, &[word, _]) => {
            are_words.then_some(word)
        }
        (Op::ToNat, [_]) if are_words => Some(INT),
        (Op::ToWord, [INT]) => given.filter(|&sort| width(sort).is_some()),
        _ => None,
    })
}

/// Whether the number is a natural one below `2^width`.
fn is_word(value: &RBig, width: u32) -> bool {
    value.is_int()
        && value.sign() == Sign::Positive
        && value.numerator().bit_len() <= width as usize
}
