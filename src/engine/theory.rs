//! What the search asks of each theory.

use dashu_ratio::RBig;
use nocert_certs::Term;
use nocert_checker::terms::Terms;

use super::{Assembly, Context, Lemmas, Node, Statistics, View};
use crate::certify::{Fact, Steps};
use crate::model::{Model, Value};
use crate::numbers::{Linear, Rational};
use crate::scoped::Scoped;

/// What a theory does about two terms that a candidate model wrongly gives one value.
pub(crate) enum Separation {
    /// It has nothing to add to a split on their equality.
    Split,
    /// It has given the search what it needs.
    Done,
    /// It is enough to tell these two apart.
    Instead(Term, Term),
}

/// Searches that a theory may start, each in an engine of its own.
pub(crate) trait SideSearch {
    /// Decides some formulas, for a theory that needs a guide. It proves nothing, and spends from
    /// the asker's budget.
    fn consult(context: &mut Context, formulas: &[Term]) -> Reply;

    /// The fact of a goal that follows from the lemmas which `state` adds, by equality and linear
    /// arithmetic alone.
    fn derive(steps: &mut Steps, goal: Term, state: impl FnOnce(&mut Lemmas)) -> Fact;
}

/// A [`SideSearch::consult`].
pub(crate) type Oracle = fn(&mut Context, &[Term]) -> Reply;

pub(crate) enum Reply {
    Sat(Box<Model>),
    Unsat,
    Unknown,
}

/// How low a sum of numbers can go while every atom keeps its value. It only guides a search.
pub(crate) enum Reach {
    /// It goes down to this.
    Least(Rational),
    /// It comes ever closer to this, as the leaves come closer to these values.
    Near(Rational, Vec<(Term, Rational)>),
    /// It falls without end, as the leaves go on changing by these amounts.
    Unbounded(Vec<(Term, Rational)>),
}

/// The values that some theories have for numbers and words.
#[derive(Clone, Copy)]
pub(crate) struct Numbers<'a>(pub &'a [Box<dyn Theory>]);

impl Numbers<'_> {
    pub fn of(self, view: View, term: Term) -> Option<RBig> {
        let constant = view.terms.as_number(term).cloned();
        constant.or_else(|| self.0.iter().find_map(|theory| theory.value(view, term)))
    }
}

/// A decision procedure inside the engine.
///
/// A theory justifies all that it does by clauses in the proof log. It goes on from a final check
/// by adding a lemma or an atom; if no theory does, the assignment stands.
///
/// Closing a scope drops the terms and the facts that were made in it, so a theory must forget them
/// too. To [`Theory::push_level`] and [`Theory::backtrack`], a scope is one more level.
#[allow(unused_variables)]
pub(crate) trait Theory: Scoped {
    /// Sees new premises with their facts, at level 0 and before they are registered.
    fn assert(&mut self, context: &mut Context, premises: &[(Term, Fact)]) {}

    /// Called once for each wanted term but a connective, without its negation, at any level. The
    /// term owns the lemmas that are added here. A theory calls [`Context::want`] for the subterms
    /// that it needs others to look after.
    fn register(&mut self, context: &mut Context, term: Term) {}

    /// The last chance to do work that should outlast the scope that is about to be opened.
    fn before_scope(&mut self, context: &mut Context) {}

    fn push_level(&mut self) {}

    /// Undoes all but this many levels. The observed literals have shrunk to this length.
    fn backtrack(&mut self, depth: usize, observed: usize) {}

    /// Reads the newly observed literals, once unit propagation and congruence have nothing to add.
    /// It may call [`Context::imply`] and [`Context::add`]. The error is a clause that is false.
    fn propagate(&mut self, context: &mut Context) -> Result<(), Fact> {
        Ok(())
    }

    /// A clause of a literal that this theory implied, and of literals that were false before it.
    /// What is logged here lasts only as long as the SAT core has a use for it.
    fn explain(&mut self, context: &mut Context, literal: Term, tag: u32) -> Fact {
        unreachable!("this theory implies no literal")
    }

    /// Called when the assumptions are in place and propagated, before any other decision: at the
    /// start of a search, and whenever it gets back there.
    fn at_root(&mut self, context: &mut Context) {}

    /// Whether only clauses speak of this atom of its own during the search, unless the atom is
    /// observed. The SAT core may then eliminate it.
    fn reads_by_clauses(&self, terms: &Terms, atom: Term) -> bool {
        false
    }

    /// The value to try for an atom that is about to be decided, if not the one it had last.
    fn phase(&self, atom: Term) -> Option<bool> {
        None
    }

    /// Called when every relevant atom has a value, and the theories before this one have nothing
    /// to add.
    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        Ok(())
    }

    /// The value of a number or word, after a final check that all passed. `None` means that any
    /// value will do, or that the sort is another theory's.
    fn value(&self, view: View, term: Term) -> Option<RBig> {
        None
    }

    /// Called when all final checks have passed, with the values that the theories before this one
    /// have for numbers. The error says why no model can be built although there is nothing to add.
    fn check_numbers(&mut self, context: &mut Context, numbers: Numbers) -> Result<(), String> {
        Ok(())
    }

    /// Gives values to the classes that have no choice, so that the others can avoid them.
    fn fix_values(&self, assembly: &mut Assembly) {}

    /// The value of a class, if its sort is this theory's and not just any value will do.
    fn interpret(&self, assembly: &mut Assembly, root: Node) -> Option<Value> {
        None
    }

    /// Fills in the tables of its symbols, and objects to values that break its literals.
    fn audit(&self, assembly: &mut Assembly) {}

    /// Acts on what it passed to [`Assembly::object`].
    fn amend(&mut self, context: &mut Context, objection: (Term, Term)) {}

    fn separate(&mut self, context: &mut Context, a: Term, b: Term) -> Separation {
        Separation::Split
    }

    /// Adds its strong witness for two terms that differ: terms for the elements that make them.
    fn witness(&mut self, lemmas: &mut Lemmas, a: Term, b: Term) {}

    /// The last word on a model of the ground literals. The error says why it cannot be accepted
    /// although there is nothing to add.
    fn check_model(&mut self, context: &mut Context, model: &mut Model) -> Result<(), String> {
        Ok(())
    }

    /// Called right after a search has ended in a model. The assignment need not stay one.
    fn reach(&mut self, context: &mut Context, sum: &Linear) -> Option<Reach> {
        None
    }

    /// Adds its counters for `--stats`.
    fn report(&self, statistics: &mut Statistics) {}
}
