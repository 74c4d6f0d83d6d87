//! Equality: a list of merges, replayed in a union-find, and one step of congruence.

use nocert_certs::{Apart, Op, Rule, Term, Theory};

use super::{Description, Memory};
use crate::rules::{Derived, args_of, at, inapplicable, replace};
use crate::terms::{BOOL, FALSE, TRUE, Terms};

pub(super) static DESCRIPTION: Description =
    Description { clause, ..Description::empty(Theory::Equality, "equality") };

fn clause(terms: &mut Terms, memory: &mut Memory, rule: &Rule) -> Derived {
    match *rule {
        Rule::Merges { ref clause, merges: ref list, apart } => {
            merges(terms, &mut memory.classes, clause, list, apart)
        }
        Rule::Congruence { term, ref replaced } => congruence(terms, term, replaced),
        _ => inapplicable(rule),
    }
}

/// A union-find over terms and their negations, which is cheap to clear.
#[derive(Default)]
pub(crate) struct Classes {
    parents: Vec<Option<Term>>,
    touched: Vec<Term>,
}

impl Classes {
    fn clear(&mut self, terms: usize) {
        self.touched.drain(..).for_each(|term| self.parents[term.0 as usize] = None);
        self.parents.resize(2 * terms, None);
    }

    fn root(&mut self, mut term: Term) -> Term {
        while let Some(parent) = self.parents[term.0 as usize] {
            let above = self.parents[parent.0 as usize].unwrap_or(parent);
            self.parents[term.0 as usize] = Some(above);
            term = above;
        }
        term
    }

    fn same(&mut self, a: Term, b: Term) -> bool {
        self.root(a) == self.root(b)
    }

    fn merge(&mut self, a: Term, b: Term) {
        let a = self.root(a);
        let b = self.root(b);
        if a != b {
            self.parents[a.0 as usize] = Some(b);
            self.touched.push(a);
        }
    }
}

/// The clause itself, if its negation makes two terms equal that must be apart.
///
/// Suppose each literal is false. Then the terms of a class have one value throughout: a literal
/// joins `false` and its negation `true`, a true equation joins its sides, and each merge joins
/// terms that [`justified`] shows equal. A class that holds two terms that are apart is absurd.
fn merges(
    terms: &mut Terms,
    classes: &mut Classes,
    clause: &[Term],
    merges: &[(Term, Term)],
    apart: Apart,
) -> Derived {
    classes.clear(terms.count());
    for &literal in clause {
        ensure!(terms.sort(literal) == BOOL, "a literal is no formula");
        classes.merge(literal, FALSE);
        classes.merge(!literal, TRUE);
        if let Some(&[a, b]) = terms.args_of(Op::Equal, !literal) {
            classes.merge(a, b);
        }
    }
    for (position, &(a, b)) in merges.iter().enumerate() {
        terms.work.spend(terms.args(a).len())?;
        ensure!(justified(terms, classes, a, b), "merge {position} does not follow by congruence");
        classes.merge(a, b);
    }
    let (a, b) = match apart {
        Apart::Values(a, b) => {
            ensure!(are_different_values(terms, a, b), "the last two terms need not differ");
            (a, b)
        }
        Apart::Distinct(distinct, i, j) => {
            let args = args_of(terms, Op::Distinct, distinct)?;
            ensure!(i != j && classes.same(distinct, TRUE), "the last two terms need not differ");
            (at(args, i)?, at(args, j)?)
        }
    };
    ensure!(classes.same(a, b), "the merges do not join the last two terms");
    Ok(clause.to_vec())
}

/// Whether `a` and `b` are one function of equal arguments, or `a` is an equation between equal
/// terms and `b` is `true`.
fn justified(terms: &Terms, classes: &mut Classes, a: Term, b: Term) -> bool {
    if let (Some(&[left, right]), TRUE) = (terms.args_of(Op::Equal, a), b) {
        return classes.same(left, right);
    }
    let head = |term: Term| (terms.op(term), terms.sort(term), term.is_negated());
    let left = terms.args(a);
    let right = terms.args(b);
    // A quantifier and its witnesses depend on the formula itself, not just on its truth value.
    // The arguments of a conjunction have no fixed order in which to pair them.
    let is_function = !matches!(terms.op(a), Op::Forall | Op::Counterexample(_) | Op::And);
    let commutes = matches!(
        terms.op(a),
        Op::Equal | Op::Add | Op::Mul | Op::BvAdd | Op::BvMul | Op::BvAnd | Op::BvOr | Op::BvXor
    );
    let mut same = |(&x, &y): (&Term, &Term)| classes.same(x, y);
    is_function
        && (head(a), left.len()) == (head(b), right.len())
        && (left.iter().zip(right).all(&mut same)
            || (commutes && left.iter().zip(right.iter().rev()).all(same)))
}

fn are_different_values(terms: &Terms, a: Term, b: Term) -> bool {
    terms.sort(a) == terms.sort(b)
        && match (terms.op(a), terms.op(b)) {
            (Op::Construct(left), Op::Construct(right)) => left != right,
            (Op::Number(_), Op::Number(_)) => a != b,
            _ => a == !b,
        }
}

/// `a₁ ≠ b₁ ∨ … ∨ aₙ ≠ bₙ ∨ t = u`, where `u` is `t` with each argument `aᵢ` replaced by `bᵢ`.
///
/// Sound because the operator is a function of the values of its arguments.
fn congruence(terms: &mut Terms, term: Term, replaced: &[(Term, Term)]) -> Derived {
    let op = terms.op(term);
    let sort = terms.sort(term);
    ensure!(!matches!(op, Op::Forall | Op::Counterexample(_)), "the operator is no function");
    let (mut clause, args) = replace(terms, term, replaced)?;
    let result = terms.apply_as(op, &args, Some(sort))?;
    clause.push(terms.equal(term, result));
    Ok(clause)
}
