//! Whether renaming some symbols leaves the premises as they are, up to the order of commutative
//! arguments and the nesting of conjunctions.

use std::collections::hash_map::Entry;

use nocert_certs::{Op, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Checked;
use crate::rules::Derived;
use crate::terms::Terms;

/// For the [`head`] of some terms, the operator that takes its place.
pub(super) type Renaming = FxHashMap<(Op, Sort), Op>;

/// The operator and the sort of a term. The elements of two sorts have the same operators.
pub(super) fn head(terms: &Terms, term: Term) -> (Op, Sort) {
    (terms.op(term), terms.sort(term))
}

/// The conjunction of the premises. Terms that differ in nothing but such order and nesting get one
/// *form*, which is a number.
pub(super) struct Forms {
    whole: Term,
    /// Its subterms, each with its arguments, which come before it.
    nodes: Vec<(Term, Vec<Term>)>,
    numbers: FxHashMap<(Op, Sort, Vec<Term>), Term>,
}

impl Forms {
    pub fn new(terms: &mut Terms, premises: &[Term]) -> Checked<Forms> {
        terms.work.spend(premises.len())?;
        let whole = terms.and(premises);
        let mut nodes: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
        let mut pending = vec![whole.atom()];
        while let Some(term) = pending.pop() {
            if let Entry::Vacant(place) = nodes.entry(term) {
                pending.extend(place.insert(flat_args(terms, term)?).iter().map(|arg| arg.atom()));
            }
        }
        let mut nodes: Vec<(Term, Vec<Term>)> = nodes.into_iter().collect();
        nodes.sort_unstable_by_key(|node| node.0);
        Ok(Forms { whole, nodes, numbers: FxHashMap::default() })
    }

    pub fn are_kept_by(&mut self, terms: &mut Terms, renaming: &Renaming) -> Checked<bool> {
        Ok(self.form(terms, renaming)? == self.form(terms, &Renaming::default())?)
    }

    /// The form of the whole, once it is renamed.
    fn form(&mut self, terms: &mut Terms, renaming: &Renaming) -> Checked<Term> {
        let mut forms: FxHashMap<Term, Term> = FxHashMap::default();
        for (term, args) in &self.nodes {
            terms.work.spend(8 + args.len())?;
            let (op, sort) = head(terms, *term);
            let op = *renaming.get(&(op, sort)).unwrap_or(&op);
            let form = |arg: &Term| forms[&arg.atom()].negated_if(arg.is_negated());
            let mut args: Vec<Term> = args.iter().map(form).collect();
            if matches!(
                op,
                Op::And | Op::Equal | Op::Distinct | Op::Add | Op::Union | Op::Intersect
            ) {
                args.sort_unstable();
            }
            if op == Op::And {
                args.dedup();
            }
            let fresh = Term::at(self.numbers.len());
            forms.insert(*term, *self.numbers.entry((op, sort, args)).or_insert(fresh));
        }
        Ok(forms[&self.whole.atom()])
    }
}

/// The arguments of the term; for a conjunction, with those of nested conjunctions in their place.
fn flat_args(terms: &mut Terms, term: Term) -> Derived {
    let mut pending = terms.args(term).to_vec();
    terms.work.spend(8 + pending.len())?;
    if terms.op(term) != Op::And {
        return Ok(pending);
    }
    let mut leaves = Vec::new();
    let mut opened = FxHashSet::default();
    while let Some(next) = pending.pop() {
        terms.work.spend(4)?;
        match terms.args_of(Op::And, next) {
            Some(nested) if opened.insert(next) => pending.extend(nested),
            Some(_) => {}
            None => leaves.push(next),
        }
    }
    Ok(leaves)
}
