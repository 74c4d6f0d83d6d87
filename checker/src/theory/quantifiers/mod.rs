//! Bound variables, the quantifier `∀`, and its witnesses.
//!
//! The binders are part of the language, so the core reads them and its loop evaluates them.

use nocert_certs::{Op, Rule, Sort, Term, Theory};
use rustc_hash::FxHashSet;

use super::{Description, Memory};
use crate::Checked;
use crate::rules::{Derived, args_of, inapplicable};
use crate::terms::{Application, BOOL, Terms};

pub(super) static DESCRIPTION: Description =
    Description { result_sort, clause, ..Description::empty(Theory::Quantifiers, "quantifiers") };

fn result_sort(terms: &mut Terms, application: &Application) -> Checked<Option<Sort>> {
    let &Application { op, args, sorts, given } = application;
    Ok(match (op, sorts) {
        (Op::Variable(_), []) => given,
        (Op::Forall, [_, .., BOOL]) => {
            let variables = &args[..args.len() - 1];
            let is_variable = |&v: &Term| !v.is_negated() && matches!(terms.op(v), Op::Variable(_));
            let differ = FxHashSet::from_iter(variables).len() == variables.len();
            (differ && variables.iter().all(is_variable)).then_some(BOOL)
        }
        (Op::Counterexample(n), [BOOL]) if !terms.contents(args[0]).free_variable => {
            let (bound, _) = terms.prefix(args[0], n as usize + 1);
            terms.work.note(bound.len());
            given.filter(|&sort| bound.get(n as usize).is_some_and(|&v| terms.sort(v) == sort))
        }
        _ => None,
    })
}

fn clause(terms: &mut Terms, _: &mut Memory, rule: &Rule) -> Derived {
    match *rule {
        Rule::Instance { forall, ref values } => instance(terms, forall, values),
        Rule::Counterexample(forall) => counterexample(terms, forall, 1),
        Rule::Counterexamples(forall) => counterexample(terms, forall, usize::MAX),
        _ => inapplicable(rule),
    }
}

/// `¬(∀x. φ) ∨ φ[t/x]`, for closed terms `t`. Further values go to the quantifiers directly inside.
fn instance(terms: &mut Terms, forall: Term, values: &[Term]) -> Derived {
    args_of(terms, Op::Forall, forall)?;
    let (variables, body) = terms.prefix(forall, values.len().max(1));
    Ok(vec![!forall, terms.substitute(body, &variables, values)?])
}

/// `(∀x. φ) ∨ ¬φ[w/x]`, where `w` are the formula's `@counterexample`s. Until it has `enough`
/// variables, `x` takes in those of the quantifiers directly inside.
///
/// Sound because those denote a tuple that falsifies the innermost body, if there is one.
fn counterexample(terms: &mut Terms, forall: Term, enough: usize) -> Derived {
    args_of(terms, Op::Forall, forall)?;
    let (variables, body) = terms.prefix(forall, enough);
    let witness =
        |(n, &variable)| terms.build(Op::Counterexample(n), &[forall], terms.sort(variable));
    let witnesses: Vec<Term> = (0..).zip(&variables).map(witness).collect();
    Ok(vec![forall, !terms.substitute(body, &variables, &witnesses)?])
}
