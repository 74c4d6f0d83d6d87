//! The syntax of terms: what several layers ask of it, and substitution.

use std::collections::hash_map::Entry;

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, INT, REAL, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The parts of nested conjunctions.
pub(crate) fn conjuncts(terms: &Terms, roots: &[Term]) -> Vec<Term> {
    let (mut pending, mut seen, mut leaves) = (roots.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match terms.args_of(Op::And, term) {
            Some(args) if seen.insert(term) => pending.extend(args),
            Some(_) => {}
            None => leaves.push(term),
        }
    }
    leaves
}

/// Whether the term is `and`, or an `=` or `ite` of formulas.
#[inline]
pub(crate) fn is_connective(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::And => true,
        Op::Equal | Op::Ite => terms.sort(terms.args(term)[1]) == BOOL,
        _ => false,
    }
}

pub(crate) fn is_witness(op: Op) -> bool {
    matches!(op, Op::Counterexample(_) | Op::Element(_) | Op::Outside | Op::Diff)
}

/// Whether the term is a declared constant, negated or not.
#[inline]
pub(crate) fn is_constant(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Function(_)) && terms.args(term).is_empty()
}

/// Whether congruence looks at the arguments of this operator.
#[inline]
pub(crate) fn is_application(op: Op) -> bool {
    use Op::*;
    matches!(op, Function(_) | Construct(_) | Field(..) | Select | Store | Fill | Singleton)
        || matches!(op, Union | Intersect | Minus | BagSum | BagRemove | BagSetOf | Cardinality)
        || matches!(op, DivideByZero | DivByZero | ModByZero | Mul | Div | Mod | ToNat | ToWord)
}

/// Whether the values of the sort are numbers or words.
#[inline]
pub(crate) fn is_numeric(terms: &Terms, sort: Sort) -> bool {
    sort == INT || sort == REAL || terms.sorts.width(sort).is_some()
}

/// The variables of a quantifier and, until they are `enough`, of those directly inside it; and the
/// body that is left.
pub(crate) fn prefix(terms: &Terms, mut formula: Term, enough: usize) -> (Vec<Term>, Term) {
    let mut variables = Vec::new();
    while let Some([bound @ .., body]) =
        terms.args_of(Op::Forall, formula).filter(|_| variables.len() < enough)
    {
        variables.extend(bound);
        formula = *body;
    }
    (variables, formula)
}

/// Puts terms in place of variables. No quantifier may bind one of those, or a variable of a value.
pub(crate) struct Substitution {
    variables: SmallVec<[Term; 8]>,
    images: FxHashMap<Term, Term>,
    /// The quantifiers that have been rebuilt, each with its image.
    pub quantifiers: Vec<(Term, Term)>,
}

impl Substitution {
    pub fn new(variables: &[Term], values: &[Term]) -> Substitution {
        debug_assert_eq!(variables.len(), values.len());
        let images = variables.iter().copied().zip(values.iter().copied()).collect();
        let mut variables = SmallVec::from_slice(variables);
        variables.sort_unstable();
        Substitution { variables, images, quantifiers: Vec::new() }
    }

    /// The image of a term, if it is known without building anything.
    #[inline]
    fn image(&self, terms: &Terms, term: Term) -> Option<Term> {
        if !terms.contents(term).free_variable {
            return Some(term);
        } else if let Some(image) = self.images.get(&term.atom()) {
            return Some(image.negated_if(term.is_negated()));
        }
        let is_replaced = |free| self.variables.binary_search(free).is_ok();
        (!terms.free_variables(term).iter().any(is_replaced)).then_some(term)
    }

    pub fn apply(&mut self, terms: &mut Terms, root: Term) -> Term {
        let (mut pending, mut args) = (SmallVec::<[Term; 16]>::new(), SmallVec::<[Term; 8]>::new());
        pending.push(root);
        loop {
            let (term, height) = (pending[pending.len() - 1], pending.len());
            if let Some(image) = self.image(terms, term) {
                pending.pop();
                if pending.is_empty() {
                    return image;
                }
                continue;
            }
            args.clear();
            for &arg in terms.args(term) {
                match self.image(terms, arg) {
                    Some(image) => args.push(image),
                    None => pending.push(arg),
                }
            }
            if pending.len() == height {
                let image = terms.build(terms.op(term), &args, terms.sort(term));
                self.images.insert(term.atom(), image);
                self.quantifiers
                    .extend((terms.op(term) == Op::Forall).then_some((term.atom(), image)));
            }
        }
    }
}

/// Whether the terms have a quantifier, other than the one that a witness is of.
pub(crate) fn has_quantifier(terms: &Terms, roots: &[Term]) -> bool {
    let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
    while let Some(term) = pending.pop().map(Term::atom) {
        match terms.op(term) {
            Op::Forall => return true,
            op if is_witness(op) || !terms.contents(term).quantifier || !seen.insert(term) => {}
            _ => pending.extend(terms.args(term)),
        }
    }
    false
}

/// Rebuilds a term from the top down. `image` says of each subterm, without its negation, what takes
/// its place; or `Some(None)` to go on to its arguments; or `None` to give up.
pub(crate) fn replace(
    terms: &mut Terms,
    root: Term,
    image: &mut dyn FnMut(&mut Terms, Term) -> Option<Option<Term>>,
) -> Option<Term> {
    let (mut images, mut pending) =
        (FxHashMap::<Term, Term>::default(), vec![(root.atom(), false)]);
    while let Some((term, has_arguments)) = pending.pop() {
        if has_arguments {
            let args: SmallVec<[Term; 4]> = terms
                .args(term)
                .iter()
                .map(|arg| images[&arg.atom()].negated_if(arg.is_negated()))
                .collect();
            images.insert(term, terms.build(terms.op(term), &args, terms.sort(term)));
        } else if let Entry::Vacant(entry) = images.entry(term) {
            match image(terms, term)? {
                Some(replacement) => _ = entry.insert(replacement),
                None => pending.extend(
                    [(term, true)]
                        .into_iter()
                        .chain(terms.args(term).iter().map(|arg| (arg.atom(), false))),
                ),
            }
        }
    }
    Some(images[&root.atom()].negated_if(root.is_negated()))
}
