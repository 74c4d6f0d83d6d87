//! What the rules of all theories share. A rule computes a clause from a few closed terms.
//!
//! But for those of symmetry, a rule's clause is true in every model, under every choice of
//! witnesses that fits their meaning. So the rules need no context and cannot interfere with each
//! other.

pub(crate) mod polynomial;

use nocert_certs::{Op, Rule, Term};
use rustc_hash::FxHashMap;

use crate::Checked;
use crate::terms::{BOOL, Terms};
pub use crate::theory::Symmetries;
use crate::theory::{self, Memory};

/// A rule's clause, or which of its conditions fails.
pub type Derived = Result<Vec<Term>, String>;

/// Computes the clauses of records.
#[derive(Default)]
pub struct Rules(Memory);

impl Rules {
    /// Turns to steps that may use these symmetries, in a store that may have lost terms.
    pub fn begin(&mut self, symmetries: Symmetries) {
        self.0.begin(symmetries);
    }

    /// The clause of the rule, whose terms must be closed and in this store.
    pub fn clause(&mut self, terms: &mut Terms, rule: &Rule) -> Derived {
        let theory = terms.enter(theory::of_rule(terms, rule));
        let clause = (theory.clause)(terms, &mut self.0, rule)?;
        terms.work.spend(16 * clause.len())?;
        let are_formulas = clause.iter().all(|&literal| terms.sort(literal) == BOOL);
        ensure!(are_formulas, "a literal is no formula");
        Ok(clause)
    }
}

/// The error for a rule that went to the theory of its term, which has no such rule.
pub(crate) fn inapplicable(rule: &Rule) -> Derived {
    Err(match rule {
        Rule::Definition(_) => "the operator has no definition".into(),
        Rule::Range { .. } => "the terms are not integers or wide words".into(),
        _ => "a term is not a bit-vector or a number".into(),
    })
}

/// The arguments of a term that must have this operator, without negation.
pub(crate) fn args_of(terms: &Terms, op: Op, term: Term) -> Checked<&[Term]> {
    terms.args_of(op, term).ok_or_else(|| format!("the term is not an application of {op:?}"))
}

pub(crate) fn at(args: &[Term], position: u32) -> Checked<Term> {
    args.get(position as usize).copied().ok_or_else(|| format!("there is no position {position}"))
}

/// Builds a term from parts that the certificate chose.
pub(crate) fn apply(terms: &mut Terms, op: Op, args: &[Term]) -> Checked<Term> {
    terms.apply(op, args).map_err(|reason| format!("{op:?} {reason}"))
}

/// The literals `aᵢ ≠ bᵢ`, and the arguments of the term with each `aᵢ` replaced by `bᵢ`.
pub(crate) fn replace(
    terms: &mut Terms,
    term: Term,
    replaced: &[(Term, Term)],
) -> Checked<(Vec<Term>, Vec<Term>)> {
    ensure!(!term.is_negated(), "the term is negated");
    let differ = replaced.iter().map(|&(old, new)| Ok(!apply(terms, Op::Equal, &[old, new])?));
    let clause = differ.collect::<Derived>()?;
    terms.work.spend(terms.args(term).len())?;
    let replaced: FxHashMap<Term, Term> = replaced.iter().copied().collect();
    Ok((clause, terms.args(term).iter().map(|arg| *replaced.get(arg).unwrap_or(arg)).collect()))
}

/// The literals `t = e₀, …, t = eₖ₋₁`, where `eᵢ` is `(@element U i)`.
pub(crate) fn among_first(terms: &mut Terms, term: Term, count: u32) -> Derived {
    let sort = terms.sort(term);
    ensure!(terms.sorts.is_declared(sort), "only a declared sort has a list of elements");
    let is_element = |position| {
        terms.work.spend(1)?;
        let element = terms.element(sort, position);
        Ok(terms.equal(term, element))
    };
    (0..count).map(is_element).collect()
}
