//! The connectives and comparisons, written with negation, `and`, `=`, `distinct` and `ite`.

use nocert_certs::{Op, Term};

use crate::smtlib::builder::{Applied, Builder, Refusal, exactly, plain};
use crate::smtlib::tables::Reading::{Abbreviation, Primitive};
use crate::smtlib::tables::Table;
use crate::terms::{BOOL, Terms};

pub(super) const STANDARD: Table = &[
    ("true", Primitive(Op::True, plain)),
    ("false", Abbreviation(|builder, args| Ok(!builder.apply(Op::True, args)?))),
    ("not", Abbreviation(not)),
    ("and", Primitive(Op::And, and)),
    ("or", Abbreviation(or)),
    ("=>", Abbreviation(implies)),
    ("xor", Abbreviation(xor)),
    ("=", Primitive(Op::Equal, equal)),
    ("distinct", Primitive(Op::Distinct, distinct)),
    ("ite", Primitive(Op::Ite, ite)),
];

/// z3's, whose name a script may also declare.
pub(super) const EXTENSIONS: Table = &[("implies", Abbreviation(implies))];

/// The arguments, if they are all formulas.
fn formulas<'a>(builder: &Builder, args: &'a [Term]) -> Applied<&'a [Term]> {
    let are_formulas = args.iter().all(|&arg| builder.terms.sort(arg) == BOOL);
    are_formulas.then_some(args).ok_or(Refusal::Mismatch)
}

fn not(builder: &mut Builder, args: &[Term]) -> Applied {
    let &[formula] = exactly(formulas(builder, args)?)?;
    Ok(!formula)
}

fn and(builder: &mut Builder, _: Op, args: &[Term]) -> Applied {
    let conjuncts = formulas(builder, args)?;
    Ok(builder.terms.and(conjuncts))
}

fn or(builder: &mut Builder, args: &[Term]) -> Applied {
    let disjuncts = formulas(builder, args)?;
    Ok(builder.terms.or(disjuncts))
}

fn implies(builder: &mut Builder, args: &[Term]) -> Applied {
    match formulas(builder, args)? {
        [premises @ .., conclusion] if !premises.is_empty() => {
            Ok(!builder.terms.and(&[premises, &[!*conclusion]].concat()))
        }
        _ => Err(Refusal::Mismatch),
    }
}

fn xor(builder: &mut Builder, args: &[Term]) -> Applied {
    let operands = formulas(builder, args)?.iter().copied();
    operands.reduce(|a, b| !builder.terms.equal(a, b)).ok_or(Refusal::Mismatch)
}

fn equal(builder: &mut Builder, _: Op, args: &[Term]) -> Applied {
    let args = builder.alike(args)?;
    builder.chain(&args, Terms::equal)
}

fn distinct(builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
    let args = builder.alike(args)?;
    builder.apply(op, &args)
}

fn ite(builder: &mut Builder, op: Op, args: &[Term]) -> Applied {
    let &[condition, then, otherwise] = exactly(args)?;
    let branches = builder.alike(&[then, otherwise])?;
    builder.apply(op, &[condition, branches[0], branches[1]])
}
