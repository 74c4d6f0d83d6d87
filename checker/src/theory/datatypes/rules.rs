//! The rules of datatypes. That constructors clash is part of the rule for equality, and that they
//! are injective follows from [`field`] by congruence.

use nocert_certs::{Op, Rule, Term};

use crate::Checked;
use crate::rules::{Derived, apply, at, inapplicable};
use crate::terms::Terms;
use crate::theory::Memory;

pub(super) fn clause(terms: &mut Terms, _: &mut Memory, rule: &Rule) -> Derived {
    match *rule {
        Rule::Cases(term) => cases(terms, term),
        Rule::Field { construct, field: position } => field(terms, construct, position),
        Rule::Cycle(ref links) => cycle(terms, links),
        _ => inapplicable(rule),
    }
}

/// `t = C₁(s₁₁(t), …) ∨ t = C₂(s₂₁(t), …) ∨ …`: each value is built by some constructor.
fn cases(terms: &mut Terms, term: Term) -> Derived {
    let count = terms.sorts.constructors(terms.sort(term)).len() as u32;
    ensure!(count > 0, "the term is not of a datatype");
    Ok((0..count).map(|constructor| terms.tester(term, constructor)).collect())
}

/// `sᵢ(C(a₀, …)) = aᵢ`, where `sᵢ` is a selector of `C` itself.
fn field(terms: &mut Terms, construct: Term, field: u32) -> Derived {
    let (constructor, held) = constructed(terms, construct, field)?;
    let selected = apply(terms, Op::Field(constructor, field), &[construct])?;
    Ok(vec![terms.equal(selected, held)])
}

/// `a₁ ≠ t₂ ∨ … ∨ aₙ ≠ t₁`, where each `tᵢ` applies a constructor and `aᵢ` is one of its arguments.
///
/// Sound because values are finite trees: otherwise each would be larger than the next.
fn cycle(terms: &mut Terms, links: &[(Term, u32)]) -> Derived {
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
