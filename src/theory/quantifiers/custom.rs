//! A theory in Rust, from outside the crate.
//!
//! It is shown each candidate model before the quantifiers are. All that it can say is an instance
//! of an axiom or an entry of a table, so nothing that it says has to be trusted.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::input::Snapshot;
use nocert_certs::{Op, Sort, Term};
use nocert_checker::smtlib::quoted;
use nocert_checker::terms::{BOOL, Terms};

use super::instances::Instances;
use super::names::Names;
use super::needs::{Needs, make_room};
use crate::engine::{Context, Contract};
use crate::error::Error;
use crate::formulas::prefix;
use crate::model::{self, Model};

/// A decision procedure for some of a problem's axioms.
///
/// The axioms stay in the problem, and they alone say what the theory means. The procedure finds
/// their instances and their models sooner than the general search would. If it is wrong, the
/// answer may be slow or unknown, but it is never wrong. `docs/theories.md` has an example.
pub trait Theory: Send + Sync {
    /// The `:named` names of its axioms. Each is an assertion that begins with `forall`.
    fn axioms(&self) -> Vec<String>;

    /// What it promises about the sizes of one of its sorts, which is written as in SMT-LIB.
    fn contract(&self, sort: &str) -> Contract;

    /// How many elements it needs to fill in the candidate, as minmods or as a strong witness. If
    /// the candidate has too few and no bound is in the way, the search tries a larger one before
    /// it calls [`check`](Theory::check).
    ///
    /// # Errors
    ///
    /// As for [`check`](Theory::check).
    fn needs(&self, _candidate: &mut Candidate<'_>) -> Result<Needs, Error> {
        Ok(Needs::default())
    }

    /// Looks at a model of everything but the quantifiers. If no model of the axioms extends it,
    /// shows why with [`Candidate::instantiate`]. If one does, fills it in with
    /// [`Candidate::define`].
    ///
    /// The certificate is the same on every run if this depends on the candidate alone.
    ///
    /// # Errors
    ///
    /// An error makes the answer unknown, with the error as the reason.
    fn check(&self, candidate: &mut Candidate<'_>) -> Result<(), Error>;
}

/// A value in one [`Candidate`]. It means nothing in another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(model::Value, Sort);

impl Value {
    pub const FALSE: Value = Value(model::Value::FALSE, BOOL);
    pub const TRUE: Value = Value(model::Value::TRUE, BOOL);
}

/// A partial model: the elements of each declared sort, and the entries of each function that the
/// terms so far fix. Its methods fail on an unknown name, and on values of the wrong sorts.
pub struct Candidate<'a> {
    context: Context<'a>,
    instances: &'a mut Instances,
    model: &'a mut Model,
    custom: &'a Custom,
    names: Names,
}

impl Candidate<'_> {
    /// The elements of a declared sort, which is written as in SMT-LIB.
    pub fn elements(&mut self, sort: &str) -> Result<Vec<Value>, Error> {
        let sort = find(&self.custom.sorts, "declared sort", sort)?;
        let all = 0..self.model.size(sort).into();
        Ok(all
            .map(|at| Value(self.model.values.nth(&self.context.terms().sorts, sort, at), sort))
            .collect())
    }

    /// The entries of a declared function, in a fixed order: its arguments, and its result.
    pub fn entries(&self, function: &str) -> Result<Vec<(Vec<Value>, Value)>, Error> {
        let n = find(&self.custom.functions, "function", function)?;
        let declared = &self.context.terms().functions[n as usize];
        let table = self.model.tables.get(&(Op::Function(n), declared.domain.first().copied()));
        let entry = |(args, &result): (&[model::Value], &model::Value)| {
            let args = args.iter().zip(&declared.domain).map(|(&arg, &sort)| Value(arg, sort));
            (args.collect(), Value(result, declared.range))
        };
        let mut entries: Vec<_> = match table {
            Some(model::Table { default: Some(value), .. }) if declared.domain.is_empty() => {
                vec![entry((&[], value))]
            }
            _ => table.iter().flat_map(|t| &t.rows).map(|(args, r)| entry((args, r))).collect(),
        };
        entries.sort_unstable();
        Ok(entries)
    }

    /// Gives a function an entry for these arguments, unless it has one. The entries that nobody
    /// defines get some default, and then the axioms are evaluated.
    pub fn define(&mut self, function: &str, args: &[Value], result: Value) -> Result<(), Error> {
        let n = find(&self.custom.functions, "function", function)?;
        let (terms, declared) =
            (&self.context.terms(), &self.context.terms().functions[n as usize]);
        expect_sorts(terms, function, &declared.domain, args)?;
        expect_sorts(terms, &format!("the result of {function}"), &[declared.range], &[result])?;
        let symbol = (Op::Function(n), declared.domain.first().copied());
        let table = self.model.tables.entry(symbol).or_default();
        if args.is_empty() {
            table.default.get_or_insert(result.0);
        } else {
            table.rows.entry(args.iter().map(|arg| arg.0).collect()).or_insert(result.0);
        }
        self.context.spend(1);
        Ok(())
    }

    /// Adds the instance of an axiom with these values for its variables, in the order in which
    /// they are written. The search goes on with it, and comes back with another candidate.
    pub fn instantiate(&mut self, axiom: &str, values: &[Value]) -> Result<(), Error> {
        let (forall, terms) = (find(&self.custom.axioms, "axiom", axiom)?, self.context.terms());
        let sorts: Vec<Sort> =
            prefix(terms, forall, usize::MAX).0.iter().map(|&v| terms.sort(v)).collect();
        expect_sorts(terms, axiom, &sorts, values)?;
        let typed = values.iter().map(|value| (value.0, value.1));
        let quantifier = self.instances.quantifier(&self.context, forall);
        self.names.instantiate(&mut self.context, self.instances, self.model, quantifier, typed);
        Ok(())
    }
}

fn find<T: Copy>(all: &BTreeMap<String, T>, kind: &str, name: &str) -> Result<T, Error> {
    let found = all.get(name).or_else(|| all.get(&quoted(name))).copied();
    found.ok_or_else(|| Error::Input(format!("the theory asks for an unknown {kind}, `{name}`")))
}

fn expect_sorts(terms: &Terms, name: &str, sorts: &[Sort], values: &[Value]) -> Result<(), Error> {
    let given: Vec<Sort> = values.iter().map(|value| value.1).collect();
    if given == sorts {
        return Ok(());
    }
    let [wanted, given] = [sorts, &given]
        .map(|sorts| sorts.iter().map(|&s| terms.sorts.name(s)).collect::<Vec<_>>().join(" "));
    Err(Error::Input(format!("`{name}` takes ({wanted}), but the theory gives ({given})")))
}

/// A user's theory, with the names that it may use in one query.
#[derive(Clone)]
pub(crate) struct Custom {
    pub theory: Arc<dyn Theory>,
    pub axioms: BTreeMap<String, Term>,
    functions: BTreeMap<String, u32>,
    sorts: BTreeMap<String, Sort>,
}

impl Custom {
    /// The error says which axiom the query lacks. `text` is the script.
    pub fn new(
        theory: Arc<dyn Theory>,
        terms: &Terms,
        query: &Snapshot,
        text: &str,
    ) -> Result<Custom, String> {
        let axiom = |name: String| {
            let is_it = |span: nocert_checker::smtlib::Span| {
                span.of(text).trim_matches('|') == name.trim_matches('|')
            };
            match query.premises.iter().find(|premise| premise.name.is_some_and(is_it)) {
                Some(premise) if terms.args_of(Op::Forall, premise.term).is_some() => {
                    Ok((name, premise.term))
                }
                Some(_) => Err(format!("the theory's axiom `{name}` does not begin with `forall`")),
                None => Err(format!("the theory needs an assertion that is named `{name}`")),
            }
        };
        let function = |&n: &u32| (terms.functions[n as usize].name.clone(), n);
        Ok(Custom {
            axioms: theory.axioms().into_iter().map(axiom).collect::<Result<_, _>>()?,
            functions: query.functions.iter().map(function).collect(),
            sorts: query.sorts.iter().map(|&sort| (terms.sorts.name(sort), sort)).collect(),
            theory,
        })
    }

    /// Shows the theory a candidate model, if its axioms are in force.
    pub(super) fn check(
        &self,
        context: &mut Context,
        instances: &mut Instances,
        model: &mut Model,
    ) -> Result<(), String> {
        if context.has_pending_work() || !self.axioms.values().all(|&axiom| context.is_true(axiom))
        {
            return Ok(());
        }
        let names = Names::new(context, instances, model);
        let mut candidate =
            Candidate { context: context.reborrow(), instances, model, custom: self, names };
        self.consult(&mut candidate).map_err(|error| error.to_string())
    }

    fn consult(&self, candidate: &mut Candidate) -> Result<(), Error> {
        let needs = self.theory.needs(candidate)?;
        let sorts = needs.sorts.iter().map(|name| find(&self.sorts, "declared sort", name));
        let sorts = sorts.collect::<Result<Vec<Sort>, Error>>()?;
        if let Some(sizes) = needs.minmods().iter().find(|sizes| sizes.len() != sorts.len()) {
            let sorts = needs.sorts.join(" ");
            return Err(Error::Input(format!("the theory needs the sizes {sizes:?} of ({sorts})")));
        }
        make_room(&mut candidate.context, candidate.model, &sorts, needs.minmods());
        if candidate.context.has_pending_work() { Ok(()) } else { self.theory.check(candidate) }
    }
}
