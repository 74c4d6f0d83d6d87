//! Exchanging two elements at some places only, as in one of the finer sorts that Paradox infers.
//!
//! Each term is *inside* or *outside*. In a well-coloured formula no inside value is ever compared
//! with an outside one, or reaches an operator but `=`, `distinct`, `ite` and the declared symbols.
//!
//! Let τ exchange two elements of a model. Apply τ to each symbol's table at its listed places, and
//! to the variables that are inside, which still range over the whole sort. By induction, a term that
//! is outside keeps its value, and one that is inside gets τ of it. So the premises stay true.
//! `@element` keeps its meaning, so inside it stands for what its image under τ stood for before.

use nocert_certs::{Op, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::invariance::{Renaming, head};
use crate::Checked;
use crate::rules::Derived;
use crate::terms::Terms;

/// What is inside.
pub(super) struct Places {
    sort: Sort,
    /// Declared symbols, with 0 for the result and i for the i-th argument.
    symbols: FxHashSet<(Op, u32)>,
    /// Outermost quantifiers, with the number of a variable of the sort anywhere in them.
    variables: FxHashSet<(Term, u32)>,
}

impl Places {
    pub fn new(terms: &Terms, sort: Sort, list: &[(Term, u32)]) -> Checked<Places> {
        let (mut symbols, mut variables) = (FxHashSet::default(), FxHashSet::default());
        for &(term, n) in list {
            match terms.op(term) {
                Op::Function(_) => symbols.insert((terms.op(term), n)),
                Op::Forall => variables.insert((term.atom(), n)),
                _ => return Err("a place is of no declared symbol and of no quantifier".into()),
            };
        }
        Ok(Places { sort, symbols, variables })
    }

    /// Checks that the premises, which have no witness, are well coloured.
    pub fn check_premises(&self, terms: &mut Terms, premises: &[Term]) -> Checked {
        let (mut pending, mut seen, mut ground) = (premises.to_vec(), FxHashSet::default(), vec![]);
        while let Some(term) = pending.pop().map(Term::atom) {
            if !seen.insert(term) {
                continue;
            }
            if terms.op(term) == Op::Forall {
                self.colour(terms, &terms.subterms(&[term]), Some(term))?;
            } else {
                pending.extend(terms.args(term));
                ground.push(term);
            }
        }
        ground.sort_unstable();
        self.colour(terms, &ground, None).map(|_| ())
    }

    /// The formulas of a ranking, with the elements renamed where they stand inside.
    pub fn images(&self, terms: &mut Terms, formulas: &[Term], renaming: &Renaming) -> Derived {
        let parts = terms.subterms(formulas);
        let inside = self.colour(terms, &parts, None)?;
        let mut images: FxHashMap<Term, Term> = FxHashMap::default();
        let image = |images: &FxHashMap<Term, Term>, term: &Term| {
            images[&term.atom()].negated_if(term.is_negated())
        };
        for term in parts {
            let ((op, sort), mut args) = (head(terms, term), terms.args(term).to_vec());
            let any = args.iter().any(|arg| inside.contains(arg));
            for (place, arg) in (1..).zip(&mut args) {
                *arg = match renaming.get(&head(terms, *arg)) {
                    Some(&other) if self.has(op, place, any) => terms.build(other, &[], self.sort),
                    _ => image(&images, arg),
                };
            }
            images.insert(term, terms.build(op, &args, sort));
        }
        Ok(formulas.iter().map(|formula| image(&images, formula)).collect())
    }

    /// Those of the parts that are inside, if all are well coloured. Arguments come first.
    fn colour(
        &self,
        terms: &mut Terms,
        parts: &[Term],
        quantifier: Option<Term>,
    ) -> Checked<FxHashSet<Term>> {
        let mut inside = FxHashSet::default();
        for &term in parts {
            terms.work.spend(8 + terms.args(term).len())?;
            let ((op, sort), args) = (head(terms, term), terms.args(term));
            let any = args.iter().any(|arg| inside.contains(arg));
            let fits = |(place, &arg): (u32, &Term)| {
                matches!(head(terms, arg), (Op::Element(_), own) if own == self.sort)
                    || inside.contains(&arg) == self.has(op, place, any)
            };
            ensure!(
                op == Op::Forall || (1..).zip(args).all(fits),
                "a term and its place are not both inside or both outside"
            );
            let is_inside = match (op, quantifier) {
                (Op::Variable(n), Some(quantifier)) => {
                    sort == self.sort && self.variables.contains(&(quantifier, n))
                }
                _ => self.has(op, 0, any),
            };
            if is_inside {
                ensure!(sort == self.sort, "a term of another sort is inside");
                inside.insert(term);
            }
        }
        Ok(inside)
    }

    /// Whether a place of an operator is inside. `any` tells whether one of its arguments is.
    fn has(&self, op: Op, place: u32, any: bool) -> bool {
        match op {
            Op::Function(_) => self.symbols.contains(&(op, place)),
            Op::Equal | Op::Distinct => any && place != 0,
            Op::Ite => any && place != 1,
            _ => false,
        }
    }
}
