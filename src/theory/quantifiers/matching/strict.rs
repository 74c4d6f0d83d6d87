//! The triggers of a script that turns `smt.mbqi` off, chosen as z3 chooses them.
//!
//! A verifier's axioms may contradict each other on terms that their patterns never match. So here a
//! quantifier with patterns has no other trigger, and every part of a pattern has to match.

use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

use super::triggers::{Chooser, Trigger};
use crate::formulas::is_application;
use crate::input::Attributes;

/// The most applications of a body among which triggers are inferred.
const MAX_APPLICATIONS: usize = 512;
/// How deep two terms are compared.
const MAX_DEPTH: u32 = 8;

/// What a term has in it. A later kind serves as a trigger only if the earlier ones give none.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Uninterpreted,
    /// Arithmetic, or an operator on words.
    Interpreted,
    /// A variable of a universal quantifier inside, which matches anything.
    Nested,
    /// A connective, or the variable of an existential quantifier.
    Unfit,
}

impl Chooser<'_> {
    /// Those of the valid patterns or, if there are none, inferred ones.
    pub fn strict(&self, attributes: Option<&Attributes>) -> Vec<Trigger> {
        if self.used.is_empty() {
            return vec![Trigger::default()];
        }
        let (patterns, barred) =
            attributes.map_or((&[][..], &[][..]), |given| (&given.patterns, &given.barred));
        let valid: Vec<_> = patterns.iter().filter(|parts| self.is_valid(parts)).collect();
        let chosen = if valid.is_empty() {
            self.infer(barred)
        } else {
            let as_in_body = |parts: &Vec<Term>| -> Option<Vec<Term>> {
                parts.iter().map(|&part| self.with_arguments(part)).collect()
            };
            valid.into_iter().filter_map(as_in_body).collect()
        };
        chosen.iter().filter_map(|parts| self.exact(parts)).collect()
    }

    /// z3 passes over a pattern that lacks a variable or has a connective.
    fn is_valid(&self, parts: &[Term]) -> bool {
        let terms = self.terms;
        let is_open = |term: Term| terms.contents(term).free_variable;
        self.unmentioned(parts).is_empty()
            && parts.iter().all(|&part| is_open(part) && !terms.args(part).is_empty())
            && !terms.subterms(parts).into_iter().any(|t| is_open(t) && is_logical(terms.op(t)))
    }

    fn unmentioned(&self, parts: &[Term]) -> Vec<Term> {
        let is_mentioned = |variable: &Term| {
            parts.iter().any(|&part| self.terms.free_variables(part).contains(variable))
        };
        self.used.iter().copied().filter(|variable| !is_mentioned(variable)).collect()
    }

    /// A pattern inside a definition still has the parameters. The body shows what they stand for.
    fn with_arguments(&self, part: Term) -> Option<Term> {
        let own = &self.quantifier.variables;
        if self.terms.free_variables(part).iter().all(|variable| own.contains(variable)) {
            return Some(part);
        }
        self.subterms().into_iter().find(|&term| self.expands_to(part.atom(), term, MAX_DEPTH))
    }

    fn expands_to(&self, part: Term, term: Term, depth: u32) -> bool {
        let terms = self.terms;
        if part == term {
            return true;
        } else if matches!(terms.op(part), Op::Variable(_)) {
            return !self.quantifier.variables.contains(&part)
                && !terms.contents(term).free_variable;
        }
        let (inner, args) = (terms.args(part), terms.args(term));
        depth > 0
            && terms.op(part) == terms.op(term)
            && inner.len() == args.len()
            && inner.iter().zip(args).all(|(&part, &arg)| self.expands_to(part, arg, depth - 1))
    }

    /// There is none if a part is neither an application nor a tester, since only those are rows.
    fn exact(&self, parts: &[Term]) -> Option<Trigger> {
        let (terms, mut atoms) = (self.terms, Vec::new());
        for &part in parts {
            (self.is_matchable(part) || is_tester(terms, part)).then_some(())?;
            self.gather(part, &mut atoms);
        }
        let is_shape = |cell: &Term| {
            terms.contents(*cell).free_variable
                && !terms.args(*cell).is_empty()
                && !atoms.contains(cell)
        };
        let cells = atoms.iter().flat_map(|&atom| terms.args(atom)).copied();
        let shapes = cells.filter(is_shape).collect();
        (!atoms.is_empty()).then_some(Trigger { atoms, shapes, ..Trigger::default() })
    }

    /// The smallest terms that mention all variables, or else sets of terms that do so together.
    fn infer(&self, barred: &[String]) -> Vec<Vec<Term>> {
        let subterms = self.subterms();
        let kinds = self.kinds(&subterms);
        let is_barred = |term: Term| match self.terms.op(term) {
            Op::Function(n) => barred.contains(&self.terms.functions[n as usize].name),
            _ => false,
        };
        for worst in [Kind::Uninterpreted, Kind::Interpreted, Kind::Nested] {
            let is_fit =
                |&term: &Term| self.is_matchable(term) && kinds[&term] <= worst && !is_barred(term);
            let fit: Vec<Term> =
                subterms.iter().copied().filter(is_fit).take(MAX_APPLICATIONS).collect();
            let smallest = self.smallest(&subterms, &fit);
            let mut chosen: Vec<Vec<Term>> = smallest.iter().map(|&term| vec![term]).collect();
            chosen.retain(|single| self.unmentioned(single).is_empty());
            if chosen.is_empty() {
                chosen = self.covers(&smallest, |part| self.unmentioned(&[part]));
                chosen.retain(|cover| self.unmentioned(cover).is_empty());
                chosen.truncate(2);
            }
            if !chosen.is_empty() {
                return chosen;
            }
        }
        Vec::new()
    }

    fn kinds(&self, subterms: &[Term]) -> FxHashMap<Term, Kind> {
        let (nested, mut kinds) = (self.nested_variables(), FxHashMap::default());
        for &term in subterms {
            let own = match self.terms.op(term) {
                Op::Variable(_) if self.used.contains(&term) => Kind::Uninterpreted,
                Op::Variable(_) if nested.contains(&term) => Kind::Nested,
                Op::Variable(_) => Kind::Unfit,
                Op::Mul | Op::Div | Op::Mod => Kind::Interpreted,
                op if is_application(op) => Kind::Uninterpreted,
                op if is_logical(op) => Kind::Unfit,
                _ => Kind::Interpreted,
            };
            let inner = self.terms.args(term).iter().filter_map(|arg| kinds.get(&arg.atom()));
            kinds.insert(term, inner.copied().fold(own, Kind::max));
        }
        kinds
    }

    /// The variables of the universal quantifiers in the body, which could be pulled out of it.
    fn nested_variables(&self) -> FxHashSet<Term> {
        let (mut pending, mut seen) = (vec![self.quantifier.body], FxHashSet::default());
        let mut variables = FxHashSet::default();
        while let Some(formula) = pending.pop() {
            let parts = match (self.terms.op(formula), self.terms.args(formula)) {
                _ if !self.terms.contents(formula).quantifier || !seen.insert(formula) => continue,
                (Op::And, parts) => parts,
                (Op::Forall, [bound @ .., body]) => {
                    variables.extend(bound.iter().filter(|_| !formula.is_negated()));
                    std::slice::from_ref(body)
                }
                _ => continue,
            };
            pending.extend(parts.iter().map(|part| part.negated_if(formula.is_negated())));
        }
        variables
    }

    /// Those of the fit terms that would not loop, and mention more variables than any such inside.
    fn smallest(&self, subterms: &[Term], fit: &[Term]) -> Vec<Term> {
        let loops = |part: Term| {
            fit.iter().any(|&other| self.grows_into(part, other, MAX_DEPTH) == Some(true))
        };
        let (mut most, mut smallest) = (FxHashMap::<Term, usize>::default(), Vec::new());
        for &term in subterms {
            let inner = self.terms.args(term).iter().filter_map(|arg| most.get(&arg.atom()));
            let mut count = inner.copied().max().unwrap_or(0);
            if fit.binary_search(&term).is_ok() {
                let mentioned = self.used.len() - self.unmentioned(&[term]).len();
                if mentioned > count && !loops(term) {
                    smallest.push(term);
                    count = mentioned;
                }
            }
            most.insert(term, count);
        }
        smallest.sort_by_key(|term| std::cmp::Reverse(most[term]));
        smallest
    }
}

fn is_logical(op: Op) -> bool {
    matches!(op, Op::And | Op::Ite | Op::Distinct | Op::Forall)
}

/// The reader writes `((_ is C) t)` as the equation of `t` and `C` of its fields.
fn is_tester(terms: &Terms, part: Term) -> bool {
    let sides = terms.args_of(Op::Equal, part).unwrap_or_default();
    sides.iter().any(|&side| matches!(terms.op(side), Op::Construct(_)))
}
