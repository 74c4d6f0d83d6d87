//! Datatypes. That constructors clash is part of the rule for equality, and that they are injective
//! follows from [`field`] by congruence.

use nocert_certs::{Op, Term};

use super::{Derived, apply, at};
use crate::Checked;
use crate::terms::Terms;

/// `t = C₁(s₁₁(t), …) ∨ t = C₂(s₂₁(t), …) ∨ …`: each value is built by some constructor.
pub(super) fn cases(terms: &mut Terms, term: Term) -> Derived {
    let count = terms.sorts.constructors(terms.sort(term)).len() as u32;
    ensure!(count > 0, "the term is not of a datatype");
    Ok((0..count).map(|constructor| terms.tester(term, constructor)).collect())
}

/// `sᵢ(C(a₀, …)) = aᵢ`, where `sᵢ` is a selector of `C` itself.
pub(super) fn field(terms: &mut Terms, construct: Term, field: u32) -> Derived {
    let (constructor, held) = constructed(terms, construct, field)?;
    let selected = apply(terms, Op::Field(constructor, field), &[construct])?;
    Ok(vec![terms.equal(selected, held)])
}

/// `a₁ ≠ t₂ ∨ … ∨ aₙ ≠ t₁`, where each `tᵢ` applies a constructor and `aᵢ` is one of its arguments.
///
/// Sound because values are finite trees: otherwise each would be larger than the next.
pub(super) fn cycle(terms: &mut Terms, links: &[(Term, u32)]) -> Derived {
    ensure!(!links.is_empty(), "a cycle needs a term");
    let broken = |(&(construct, field), &(next, _)): (&(Term, u32), &(Term, u32))| {
        let (_, held) = constructed(terms, construct, field)?;
        Ok(!apply(terms, Op::Equal, &[held, next])?)
    };
    links.iter().zip(links.iter().cycle().skip(1)).map(broken).collect()
}

/// The term's constructor, and its argument for the field.
fn constructed(terms: &Terms, term: Term, field: u32) -> Checked<(u32, Term)> {
    let Op::Construct(constructor) = terms.op(term) else {
        return Err("the term does not apply a constructor".into());
    };
    Ok((constructor, at(terms.args(term), field)?))
}
