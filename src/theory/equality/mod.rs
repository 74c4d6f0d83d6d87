//! Equality and declared functions: what goes into the congruence closure, the definitions of `ite`
//! and `distinct`, and the tables of a model.

pub(super) mod contract;
mod sharing;
mod transitivity;
mod trees;

use nocert_certs::{Op, Rule, Term};
use nocert_checker::terms::BOOL;

use crate::certify::Fact;
use crate::engine::{Assembly, Context, Lemmas, Node, Theory};
use crate::formulas::is_constant;
use crate::model::{Kind, symbol};
use crate::scoped::ScopedVec;

#[derive(Default)]
pub(super) struct Equality {
    distincts: ScopedVec<Term>,
    /// The declared constants that are formulas, numbers or words. Those need have no class.
    constants: ScopedVec<Term>,
}

crate::scoped::by_fields!(Equality: distincts, constants);

impl Theory for Equality {
    fn assert(&mut self, context: &mut Context, premises: &[(Term, Fact)]) {
        let premises: Vec<Term> = premises.iter().map(|premise| premise.0).collect();
        transitivity::learn_common_equalities(&mut context.lemmas(), &premises);
    }

    fn register(&mut self, context: &mut Context, term: Term) {
        let lemmas = &mut context.lemmas();
        match (lemmas.terms.op(term), lemmas.terms.args(term)) {
            (Op::Equal, &[a, b]) if sharing::shares_equation(lemmas, [a, b]) => lemmas.share(term),
            (Op::Equal, _) => {}
            // The theories of words and of numbers have better definitions of their own.
            (Op::Ite, _) if sharing::is_primitive(lemmas.terms, term) => {}
            (Op::Ite, _) => trees::define(lemmas, term),
            (Op::Distinct, _) => {
                self.distincts.push(term);
                define_distinct(lemmas, term);
            }
            _ if sharing::shares_term(lemmas.terms, term) => lemmas.share(term),
            _ => self.constants.extend(is_constant(lemmas.terms, term).then_some(term)),
        }
    }

    fn at_root(&mut self, context: &mut Context) {
        self.define_false_distincts(context, self.distincts.outer_len());
    }

    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        self.define_false_distincts(context, 0);
        Ok(())
    }

    fn audit(&self, assembly: &mut Assembly) {
        let (view, terms) = (assembly.view, assembly.view.terms);
        for &node in assembly.nodes {
            let term = view.egraph.term(node);
            match (terms.op(term), terms.args(term)) {
                _ if term.is_negated() => {}
                (Op::Equal, sides @ &[side, _]) if view.egraph.root(node) == Node::FALSE => {
                    if terms.sort(side) != BOOL && !terms.sorts.is_declared(terms.sort(side)) {
                        assembly.keep_apart(sides.iter().copied());
                    }
                }
                (Op::Field(..), _) => {}
                _ => symbol(terms, term)
                    .into_iter()
                    .for_each(|symbol| assembly.tabulate(symbol, term)),
            }
        }
        view.wide_distincts()
            .for_each(|distinct| assembly.keep_apart(terms.args(distinct).iter().copied()));
        for &constant in self.constants.iter() {
            let value = match terms.sort(constant) {
                BOOL => view.value(constant).map(Into::into),
                sort => assembly
                    .number(constant)
                    .map(|number| assembly.values.intern(sort, Kind::Number(number))),
            };
            value.into_iter().for_each(|value| assembly.assign(terms.op(constant), value));
        }
    }
}

impl Equality {
    /// Adds what the negation of each false `distinct` from this one on means. Most never are false.
    fn define_false_distincts(&self, context: &mut Context, first: usize) {
        for &distinct in &self.distincts[first..] {
            if context.is_true(!distinct) && context.relevancy().counts(distinct) {
                context.lemmas().once(("some equal", distinct, distinct), |lemmas| {
                    let args = lemmas.terms.args(distinct).to_vec();
                    if lemmas.prepare_pairs(&args) {
                        let fact = lemmas.steps().some_equal(distinct);
                        lemmas.add(fact);
                    }
                });
            }
        }
    }
}

fn define_distinct(lemmas: &mut Lemmas, distinct: Term) {
    let args = lemmas.terms.args(distinct).to_vec();
    if args.len() > lemmas.tuning.equality.max_pairwise {
        return lemmas.distinguish(distinct);
    }
    for (j, &b) in (0..).zip(&args) {
        for (i, &a) in (0..j).zip(&args) {
            let differ = !lemmas.terms.equal(a, b);
            lemmas.lemma(Rule::DistinctPair(distinct, i, j), &[!distinct, differ]);
        }
    }
}
