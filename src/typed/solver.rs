//! The solver: each call becomes an SMT-LIB command of one dialogue, which is then carried out. So
//! the text that the checker reads is the very text that was solved.

use std::sync::Arc;

use nocert_checker::{Finding, Limits};

use super::node::{Node, Shape};
use super::scope::{Meaning, Scope, Written};
use super::symbol::{Namespace, Symbol, fresh_id};
use super::{
    AnySort, Bool, Definition, Function, Interrupter, Kind, Model, Operand, Sort, Term,
    Uninterpreted, text,
};
use crate::print::Dialect;
use crate::scoped::Scoped;
use crate::script::{Dialogue, Policy};
use crate::{Error, Minimal, Options, Theory, Verdict};

/// An incremental solver. It keeps what it has learned from one query to the next, and the checker
/// verifies each answer before it is returned.
///
/// A call that fails with [`Error::Input`] changes no declaration or assertion. That is the error for
/// a term or sort that was built with a mistake, and for one with a name that this solver has not
/// declared or has popped.
pub struct Solver {
    pub(super) dialogue: Dialogue,
    pub(super) scope: Scope,
    pub(super) options: Options,
    /// The `id` of the last query's model, and whether that is proved smallest.
    pub(super) model: (u64, bool),
    certificate: Vec<u8>,
    /// The number in the name of the last fresh constant.
    fresh: u64,
    interrupter: Interrupter,
}

/// The answer to a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// There is a [`model`](Solver::model).
    Sat,
    /// There is none, and the [`core`](Solver::core) says which formulas rule it out.
    Unsat,
    /// There is no certified answer, for this reason, such as `timeout` or `interrupted`.
    Unknown(String),
}

/// Some formulas that have no model together: those that the proof uses. There may be fewer that do,
/// unless [`Options::minimal_core`] is set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// Positions among the assertions in force, from 0 and in ascending order.
    pub assertions: Vec<usize>,
    /// Positions among the query's assumptions, likewise.
    pub assumptions: Vec<usize>,
    /// The names of those of the assertions that have one, in the same order.
    pub names: Vec<String>,
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

impl Solver {
    /// A solver with nothing declared or asserted.
    pub fn new() -> Solver {
        Solver::with_options(Options::default())
    }

    /// The same, with other options for all its queries.
    pub fn with_options(options: Options) -> Solver {
        let mut solver = Solver {
            dialogue: Dialogue::new(Policy {
                method: options.method,
                minimal: options.minimal,
                inquiry: options.inquiry(),
                limits: Limits::default(),
                verify: true,
                keep_certificate: true,
                is_dialogue: true,
                dialect: Dialect::Own,
                tuning: options.tuning,
            }),
            scope: Scope::default(),
            options,
            model: (fresh_id(), false),
            certificate: Vec::new(),
            fresh: 0,
            interrupter: Interrupter::new(),
        };
        solver.dialogue.call("(set-logic ALL)").expect("a script may begin so");
        let frames = &mut solver.dialogue.script.frames;
        frames.append_to(&mut solver.certificate).expect("there is only a header");
        solver
    }

    /// Declares an uninterpreted sort. It may have any number of elements from 1 on, and a model
    /// gives it as few as it can.
    ///
    /// # Errors
    ///
    /// A name may have any characters but `|`, `\` and control characters, and does not begin with
    /// `?`. It must be neither built in nor in scope already. That holds for all declarations.
    pub fn declare_sort(&mut self, name: &str) -> Result<Sort<Uninterpreted>, Error> {
        let symbol = Symbol::new(name);
        self.scope.admit(&[(Namespace::Sorts, &symbol)])?;
        let position = self.dialogue.script.input.reader.terms.sorts.declared.len() as u32;
        self.dialogue.call(&format!("(declare-sort {} 0)", symbol.text))?;
        self.scope.declare(Namespace::Sorts, &symbol, Meaning::Sort(position));
        Ok(Sort::new(Shape::Uninterpreted(symbol)))
    }

    /// Declares an unknown of this sort.
    pub fn declare_const<K: Kind>(&mut self, name: &str, sort: &Sort<K>) -> Result<Term<K>, Error> {
        Ok(self.declare_fun(name, &[], sort)?.apply(&[]))
    }

    /// Declares an unknown under a name that is not taken: the prefix, `!` and a number.
    pub fn fresh_const<K: Kind>(&mut self, prefix: &str, sort: &Sort<K>) -> Result<Term<K>, Error> {
        loop {
            self.fresh += 1;
            let name = format!("{prefix}!{}", self.fresh);
            if self.scope.find(Namespace::Functions, &name).is_none() {
                return self.declare_const(&name, sort);
            }
        }
    }

    /// Declares an uninterpreted function.
    pub fn declare_fun<K: Kind>(
        &mut self,
        name: &str,
        domain: &[&dyn AnySort],
        range: &Sort<K>,
    ) -> Result<Function<K>, Error> {
        let symbol = Symbol::new(name);
        let domain: Arc<[Shape]> = domain.iter().map(|sort| sort.shape().clone()).collect();
        self.scope.admit(&[(Namespace::Functions, &symbol)])?;
        domain.iter().chain([&range.0]).try_for_each(|sort| self.scope.check(sort, &[]))?;
        let position = self.dialogue.script.input.reader.terms.functions.len() as u32;
        self.dialogue.call(&match &domain[..] {
            [] => format!("(declare-const {} {range})", symbol.text),
            _ => format!("(declare-fun {} ({}) {range})", symbol.text, spaced(&*domain)),
        })?;
        self.scope.declare(Namespace::Functions, &symbol, Meaning::Function(position));
        Ok(Function { symbol, domain, range: range.clone() })
    }

    /// Declares datatypes, which may refer to themselves and to each other.
    ///
    /// # Errors
    ///
    /// Each must have a finite value, and none may contain itself within an array, set or multiset.
    pub fn declare_datatypes(&mut self, datatypes: &[&Definition]) -> Result<(), Error> {
        let group: Vec<&Shape> = datatypes.iter().map(|datatype| &datatype.sort.0).collect();
        let (mut symbols, mut bodies) = (Vec::new(), Vec::new());
        for datatype in datatypes {
            symbols.push((Namespace::Sorts, datatype.symbol()));
            let mut body = Vec::new();
            for constructor in &datatype.constructors {
                let mut written = format!("({}", constructor.function.symbol.text);
                symbols.push((Namespace::Functions, &constructor.function.symbol));
                for (selector, sort) in constructor.fields() {
                    self.scope.check(sort, &group)?;
                    symbols.push((Namespace::Functions, selector));
                    written += &format!(" ({} {sort})", selector.text);
                }
                body.push(written + ")");
            }
            bodies.push(format!("({})", spaced(body)));
        }
        self.scope.admit(&symbols)?;
        if datatypes.is_empty() {
            return Ok(());
        }
        let heads = spaced(group.iter().map(|sort| format!("({sort} 0)")));
        self.dialogue.call(&format!("(declare-datatypes ({heads}) ({}))", spaced(bodies)))?;
        for (namespace, symbol) in symbols.into_iter().filter(|s| s.0 == Namespace::Functions) {
            self.scope.declare(namespace, symbol, Meaning::Other);
        }
        for datatype in datatypes {
            let meaning = Meaning::Datatype(datatype.constructors.clone());
            self.scope.declare(Namespace::Sorts, datatype.symbol(), meaning);
        }
        Ok(())
    }

    /// Adds a formula that must hold until its scope is popped.
    pub fn assert(&mut self, formula: impl Operand<Bool>) -> Result<(), Error> {
        let formula = self.write(&[formula.node(&Shape::Bool)])?;
        self.dialogue.call(&format!("(assert {formula})"))
    }

    /// Adds a formula under a name, by which a [`Core`] and a [`Theory`] know it. The name is declared
    /// as that of a constant is.
    pub fn assert_named(&mut self, name: &str, formula: impl Operand<Bool>) -> Result<(), Error> {
        let symbol = Symbol::new(name);
        self.scope.admit(&[(Namespace::Functions, &symbol)])?;
        let formula = self.write(&[formula.node(&Shape::Bool)])?;
        self.dialogue.call(&format!("(assert (! {formula} :named {}))", symbol.text))?;
        self.scope.declare(Namespace::Functions, &symbol, Meaning::Other);
        Ok(())
    }

    /// Has a theory of your own help with its axioms. Each later query must have them among its
    /// [named assertions](Solver::assert_named), or it is an error.
    pub fn add_theory(&mut self, theory: impl Theory + 'static) {
        self.dialogue.script.add_theory(Arc::new(theory));
    }

    /// Opens a scope.
    pub fn push(&mut self) -> Result<(), Error> {
        self.dialogue.call("(push 1)")?;
        self.scope.open_scope();
        Ok(())
    }

    /// Closes the innermost scope, and takes back its assertions and declarations.
    ///
    /// # Errors
    ///
    /// If no scope is open.
    pub fn pop(&mut self) -> Result<(), Error> {
        if self.dialogue.script.input.reader.depth() == 0 {
            return Err(Error::input("there is no scope to pop"));
        }
        self.dialogue.call("(pop 1)")?;
        self.scope.close_scope();
        Ok(())
    }

    /// Asks whether the assertions have a model.
    ///
    /// # Errors
    ///
    /// If the [`Options`] name a method that is unsound for these assertions. It would be
    /// [`Error::Rejected`] if the checker refused the solver's answer.
    pub fn check(&mut self) -> Result<Outcome, Error> {
        self.check_assuming::<bool>([])
    }

    /// Asks the same with further formulas, which hold for this query only.
    pub fn check_assuming<Formula: Operand<Bool>>(
        &mut self,
        assumptions: impl IntoIterator<Item = Formula>,
    ) -> Result<Outcome, Error> {
        let nodes: Vec<_> = assumptions.into_iter().map(|given| given.node(&Shape::Bool)).collect();
        let command = match &nodes[..] {
            [] => "(check-sat)".into(),
            _ => format!("(check-sat-assuming ({}))", self.write(&nodes)?),
        };
        self.outcome(&command)
    }

    pub(super) fn outcome(&mut self, query: &str) -> Result<Outcome, Error> {
        Ok(match self.query(query, self.options.minimal)? {
            Finding::Sat { .. } => Outcome::Sat,
            Finding::Unknown { reason } => Outcome::Unknown(reason),
            _ => Outcome::Unsat,
        })
    }

    /// The model of the last query.
    ///
    /// # Errors
    ///
    /// Unless its answer was [`Outcome::Sat`], and nothing has been changed since.
    pub fn model(&mut self) -> Result<Model<'_>, Error> {
        match self.dialogue.model() {
            Some(_) => Ok(Model::new(self)),
            None => Err(self.lacks("model")),
        }
    }

    /// The unsat core of the last query.
    ///
    /// # Errors
    ///
    /// Unless its answer was [`Outcome::Unsat`], and nothing has been changed since.
    pub fn core(&self) -> Result<Core, Error> {
        let (mut assertions, assumptions) =
            self.dialogue.core().ok_or_else(|| self.lacks("core"))?;
        assertions.sort_unstable();
        let names = assertions.iter().filter_map(|&at| self.dialogue.assertion_name(at));
        Ok(Core { names: names.map(String::from).collect(), assertions, assumptions })
    }

    /// What the checker has found of the last query: its [objectives](Verdict::objectives), its bound
    /// on mincard, its [vacuity](Verdict::vacuous) and any minimal [core](Verdict::core).
    ///
    /// # Errors
    ///
    /// If something has been changed since.
    pub fn verdict(&self) -> Result<&Verdict, Error> {
        let script = &self.dialogue.script;
        script.standing.as_ref().and(script.verdicts.last()).ok_or_else(|| self.lacks("verdict"))
    }

    /// A handle by which another thread can stop a query.
    pub fn interrupter(&self) -> Interrupter {
        self.interrupter.clone()
    }

    /// All calls so far, popped or not, as an SMT-LIB script. Later calls only append to it.
    pub fn text(&self) -> &str {
        &self.dialogue.script.text
    }

    /// The certificate of all answers so far. Later calls only append to it.
    ///
    /// Save the [`text`](Solver::text) as `NAME.smt2` and this as `NAME.smt2.ncert`, and
    /// `nocert-check NAME.smt2` verifies the whole dialogue.
    pub fn certificate(&self) -> &[u8] {
        &self.certificate
    }

    /// The text of the terms for the next command, after any definitions that it needs.
    pub(super) fn write(&mut self, terms: &[Arc<Node>]) -> Result<String, Error> {
        let draft = text::draft(&self.scope, terms)?;
        for (node, definition) in draft.definitions {
            self.dialogue.call(&definition)?;
            self.scope.definitions += 1;
            self.scope.terms.insert(node, Written::Defined(self.scope.definitions));
        }
        draft.in_place.into_iter().for_each(|node| self.scope.terms.insert(node, Written::InPlace));
        Ok(draft.terms.join(" "))
    }

    pub(super) fn query(&mut self, command: &str, minimal: Minimal) -> Result<Finding, Error> {
        let finding = self.watched(|dialogue| dialogue.call_query(command, minimal))?;
        self.model = (fresh_id(), matches!(finding, Finding::Sat { minimal: true, .. }));
        Ok(finding)
    }

    /// Runs a query that can be interrupted and can time out, and keeps its entry.
    pub(super) fn watched<T>(
        &mut self,
        query: impl FnOnce(&mut Dialogue) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (monitor, timeout) = (self.dialogue.monitor(), self.options.timeout);
        let result = self.interrupter.watch(&monitor, timeout, || query(&mut self.dialogue));
        self.dialogue.script.frames.append_to(&mut self.certificate).map_err(Error::Unknown)?;
        result
    }

    fn lacks(&self, what: &str) -> Error {
        let script = &self.dialogue.script;
        Error::Input(match script.standing.as_ref().and(script.verdicts.last()) {
            Some(last) => {
                format!("there is no {what}: the last answer is {}", last.finding.answer())
            }
            None => format!("there is no {what}: no `check` has followed the last change"),
        })
    }
}

fn spaced(items: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Solver").field("options", &self.options).finish_non_exhaustive()
    }
}
