//! The tables of a model, and the definitions that they amount to.

use nocert_certs::{Evaluation, Op, Sort, SortKind, Table, Term};
use rustc_hash::FxHashMap;

use super::Evaluator;
use super::values::{UNKNOWN, Value};
use crate::Checked;
use crate::replay::{Premises, Records, Replay, Setting};
use crate::terms::{BOOL, Loaded};

/// An operator and, to tell the selectors of different datatypes apart, its first argument sort.
pub(super) type Symbol = (Op, Option<Sort>);

#[derive(Clone)]
pub(super) struct Function {
    /// The symbol at the parameters. Those beyond its own are indices of the array that it returns.
    pub applied: Term,
    pub parameters: Vec<Term>,
    rows: FxHashMap<Vec<Value>, Value>,
    /// The rows as terms.
    pub written_rows: Vec<(Vec<Term>, Term)>,
    /// The default as a term, which may have the parameters in it.
    pub body: Term,
    /// Its value if it has none, and otherwise `UNKNOWN`.
    default: Value,
}

impl Evaluator<'_> {
    pub(super) fn read_tables(
        &mut self,
        loaded: &Loaded,
        tables: &[Table],
        in_scope: &[u32],
    ) -> Checked {
        // No table is in place while the tables are read, so a value cannot depend on one.
        let mut symbols = FxHashMap::default();
        for (position, table) in tables.iter().enumerate() {
            let read = self.read_table(loaded, table);
            let (symbol, function) =
                read.map_err(|reason| format!("table {position}: {reason}"))?;
            ensure!(symbols.insert(symbol, position).is_none(), "table {position} repeats another");
            self.functions.push(function);
        }
        for &n in in_scope {
            let function = &self.terms.functions[n as usize];
            let symbol = (Op::Function(n), function.domain.first().copied());
            ensure!(symbols.contains_key(&symbol), "`{}` has no table", function.name);
        }
        self.symbols = symbols;
        self.known.retain(|_, value| *value != UNKNOWN);
        Ok(())
    }

    fn read_table(&mut self, loaded: &Loaded, table: &Table) -> Checked<(Symbol, Function)> {
        let domain = table.domain.iter().map(|&s| loaded.sort(s)).collect::<Result<Vec<_>, _>>()?;
        let variable = |(n, &sort)| self.terms.build(Op::Variable(n), &[], sort);
        let parameters: Vec<Term> = (0..).zip(&domain).map(variable).collect();
        let arity = match table.op {
            Op::Function(n) => self.terms.functions.get(n as usize).map(|f| f.domain.len()),
            op => (self.terms.enter(op.theory()).is_unspecified)(op).then_some(domain.len()),
        };
        let split = arity.and_then(|arity| parameters.split_at_checked(arity));
        let applied = split.and_then(|(own, _)| self.terms.apply(table.op, own).ok());
        let (Some(mut applied), Some((own, indices))) = (applied, split) else {
            return Err("it is not for a function that a model interprets".into());
        };
        for &index in indices {
            // A set or multiset is finite, so not every term describes one.
            let is_array =
                matches!(self.terms.sorts.kind(self.terms.sort(applied)), SortKind::Array(..));
            ensure!(is_array, "it is not for a function that a model interprets");
            applied = self.terms.apply(Op::Select, &[applied, index])?;
        }
        let range = self.terms.sort(applied);
        let mut rows = FxHashMap::default();
        let mut written_rows = Vec::new();
        for (args, result) in &table.rows {
            ensure!(args.len() == domain.len(), "a row has the wrong number of arguments");
            let args = loaded.terms(args)?;
            let result = loaded.term(*result)?;
            let key = args.iter().zip(&domain).map(|(&arg, &sort)| self.value(arg, sort));
            let key = key.collect::<Result<Vec<_>, _>>()?;
            let value = self.value(result, range)?;
            ensure!(rows.insert(key, value).is_none(), "two rows have one key");
            written_rows.push((args, result));
        }
        let body = loaded.open_term(self.terms, table.default)?;
        let default = match (table.op, self.terms.free_variables(body)) {
            (_, []) => self.value(body, range)?,
            (Op::Function(_), _) => {
                self.check_definition(body, &parameters, range)?;
                UNKNOWN
            }
            _ => return Err("only a declared function can be given by a term".into()),
        };
        let symbol = (table.op, own.first().map(|&parameter| self.terms.sort(parameter)));
        Ok((symbol, Function { applied, parameters, rows, written_rows, body, default }))
    }

    fn value(&mut self, term: Term, sort: Sort) -> Checked<Value> {
        ensure!(self.terms.sort(term) == sort, "a value has the wrong sort");
        let value = self.evaluate(term, &[])?;
        ensure!(value != UNKNOWN, "a value mentions a declared symbol");
        Ok(value)
    }

    /// The body has a value for each tuple of parameters whatever the declared functions are. So no
    /// definition rests on itself or on another, and some function obeys it.
    fn check_definition(&mut self, body: Term, parameters: &[Term], range: Sort) -> Checked {
        ensure!(self.terms.sort(body) == range, "a value has the wrong sort");
        for part in self.terms.subterms(&[body]) {
            self.terms.work.spend(8)?;
            let op = self.terms.op(part);
            let is_stray =
                matches!(op, Op::Variable(n) if parameters.get(n as usize) != Some(&part));
            ensure!(!is_stray, "a definition has a variable that is no parameter");
            // A `@counterexample` has a quantifier in it.
            let is_open = matches!(op, Op::Function(_) | Op::Forall | Op::Outside | Op::Diff);
            ensure!(!is_open, "a definition has a declared symbol, a quantifier or a witness");
        }
        Ok(())
    }

    /// The table of the symbol that the term applies, unless it goes on into an array.
    fn function(&self, op: Op, term: Term) -> Option<&Function> {
        let first = self.terms.args(term).first().map(|&arg| self.terms.sort(arg));
        let function = &self.functions[*self.symbols.get(&(op, first))?];
        (self.terms.op(function.applied) == op).then_some(function)
    }

    /// The one value of a declared function that has no rows; otherwise `UNKNOWN`.
    pub(super) fn constant(&self, op: Op, term: Term) -> Value {
        let function = self.function(op, term).filter(|_| matches!(op, Op::Function(_)));
        function.filter(|function| function.rows.is_empty()).map_or(UNKNOWN, |f| f.default)
    }

    /// What the table of this symbol has for the arguments of the term.
    pub fn look_up(&mut self, op: Op, term: Term, args: &[Value]) -> Checked<Value> {
        let Some(function) = self.function(op, term) else { return Ok(UNKNOWN) };
        match *function.rows.get(args).unwrap_or(&function.default) {
            UNKNOWN => {
                let bound: Vec<_> =
                    function.parameters.iter().copied().zip(args.iter().copied()).collect();
                self.evaluate(function.body, &bound)
            }
            value => Ok(value),
        }
    }

    /// Takes the formulas to be true, once their opposite is refuted.
    ///
    /// Every other premise of the refutation is true in this model, with its elements listed by
    /// their numbers. Without symmetry, so is every clause of a rule. So the opposite is false.
    pub fn prove(
        &mut self,
        loaded: &Loaded,
        Evaluation { formulas, refutation }: &Evaluation,
        records: &mut Records,
    ) -> Checked {
        let formulas = loaded.terms(formulas)?;
        ensure!(formulas.iter().all(|&f| self.terms.sort(f) == BOOL), "a term is no formula");
        let has_symmetry = !refutation.listings.is_empty() || !refutation.orderings.is_empty();
        ensure!(!has_symmetry, "the model has fixed its elements, so there is no symmetry");
        let mut premises = vec![!self.terms.and(&formulas)];
        for (&sort, size) in self.sorts.iter().map(|sort| (sort, self.sizes[sort])) {
            premises.extend([self.terms.card(sort, size), !self.terms.card(sort, size - 1)]);
        }
        for Function { applied, parameters, written_rows, body, .. } in &self.functions {
            let mut body = *body;
            for (key, value) in written_rows.iter().rev() {
                let equations = parameters.iter().zip(key).map(|(&x, &k)| self.terms.equal(x, k));
                let equations: Vec<Term> = equations.collect();
                let condition = self.terms.and(&equations);
                body = self.terms.ite(condition, *value, body);
            }
            let equation = self.terms.equal(*applied, body);
            premises.push(match self.terms.op(*applied) {
                // The table of a selector holds only on the other constructors.
                Op::Field(..) => crate::terms::TRUE,
                _ if parameters.is_empty() => equation,
                _ => self.terms.build(Op::Forall, &[&parameters[..], &[equation]].concat(), BOOL),
            });
        }
        // No step of a segment is at hand: those rest on the assertions, which are yet to be shown.
        let mut replay = Replay::default();
        let premises = Premises(&[], &premises);
        replay.refute(&mut Setting { terms: self.terms, loaded, premises }, refutation)?;
        replay.add_records_to(records);
        self.take_as_true(&formulas);
        Ok(())
    }

    /// The formulas must have been [proved](Evaluator::prove) of this model.
    pub(super) fn take_as_true(&mut self, formulas: &[Term]) {
        self.known.extend(formulas.iter().map(|f| (f.atom(), (!f.is_negated()).into())));
    }
}
