//! Models, and the evaluation of terms in them.

mod containers;
mod operators;
mod values;

use std::rc::Rc;

use nocert_certs::{Model, Op, Sort, Table, Term};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::limits::Work;
use crate::smtlib::Query;
use crate::terms::{Loaded, Terms, UNBOUNDED};
use values::{FALSE, TRUE, UNKNOWN, Value, Values};

/// A function as rows and a default.
struct Function {
    rows: FxHashMap<Vec<Value>, Value>,
    default: Value,
}

/// A model that has been checked to be one: every sort has elements, every function is total.
pub(crate) struct Evaluator<'a> {
    terms: &'a mut Terms,
    values: Values,
    sizes: FxHashMap<Sort, u32>,
    /// By operator and, to tell the selectors of different datatypes apart, first argument sort.
    functions: FxHashMap<(Op, Option<Sort>), Function>,
    /// The values of closed terms.
    known: FxHashMap<Term, Value>,
    /// The sizes of all the sorts asked about, and the values of those that had to be listed.
    sort_sizes: FxHashMap<Sort, u64>,
    listed: FxHashMap<Sort, Rc<[Value]>>,
    /// For an array in which no element has a majority, how many more stores cannot give one any.
    margins: FxHashMap<Value, usize>,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        terms: &'a mut Terms,
        loaded: &Loaded,
        query: &Query,
        model: &Model,
    ) -> Result<Evaluator<'a>, String> {
        let mut sizes = FxHashMap::default();
        for &(sort, size) in &model.sizes {
            let sort = loaded.sort(sort)?;
            ensure!(size > 0, "the sort {} is empty", terms.sorts.name(sort));
            ensure!(sizes.insert(sort, size).is_none(), "{} has two sizes", terms.sorts.name(sort));
        }
        ensure!(
            sizes.len() == query.sorts.len() && query.sorts.iter().all(|s| sizes.contains_key(s)),
            "the sizes are not those of the problem's sorts"
        );
        let (functions, known, sort_sizes, listed, margins) = Default::default();
        let values = Values::new();
        let mut evaluator =
            Evaluator { terms, values, sizes, functions, known, sort_sizes, listed, margins };
        // No table is in place while the tables are read, so a value cannot depend on one.
        let mut functions = FxHashMap::default();
        for (position, table) in model.tables.iter().enumerate() {
            let read = evaluator.read_table(loaded, table);
            let (key, function) = read.map_err(|reason| format!("table {position}: {reason}"))?;
            ensure!(functions.insert(key, function).is_none(), "table {position} repeats another");
        }
        for &n in &query.functions {
            let function = &evaluator.terms.functions[n as usize];
            let key = (Op::Function(n), function.domain.first().copied());
            ensure!(functions.contains_key(&key), "`{}` has no table", function.name);
        }
        evaluator.functions = functions;
        evaluator.known.retain(|_, value| *value != UNKNOWN);
        Ok(evaluator)
    }

    pub fn size(&self, declared: Sort) -> u32 {
        self.sizes.get(&declared).copied().unwrap_or(1)
    }

    /// Whether the formula is true; `None` if that cannot be worked out.
    pub fn holds(&mut self, formula: Term) -> Result<Option<bool>, String> {
        let value = self.evaluate(formula, &[])?;
        Ok((value != UNKNOWN).then_some(value == TRUE))
    }

    /// Checks that terms are equal within each class, and differ from class to class.
    pub fn check_arrangement(&mut self, classes: &[Vec<Term>]) -> Result<(), String> {
        let mut seen = FxHashSet::default();
        for (position, class) in classes.iter().enumerate() {
            let mut found = FxHashSet::default();
            for &term in class {
                ensure!(!self.terms.contents(term).witness, "class {position} holds a witness");
                found.insert((self.terms.sort(term), self.evaluate(term, &[])?));
            }
            ensure!(found.len() == 1, "the terms of class {position} do not have one value");
            let is_new = found.into_iter().all(|value| value.1 != UNKNOWN && seen.insert(value));
            ensure!(is_new, "class {position} has no value, or that of an earlier class");
        }
        Ok(())
    }

    fn read_table(
        &mut self,
        loaded: &Loaded,
        table: &Table,
    ) -> Result<((Op, Option<Sort>), Function), String> {
        let is_open = matches!(
            table.op,
            Op::Function(_) | Op::Field(..) | Op::DivideByZero | Op::DivByZero | Op::ModByZero
        );
        let domain = table.domain.iter().map(|&s| loaded.sort(s)).collect::<Result<Vec<_>, _>>()?;
        let range = if is_open { self.terms.result_sort(table.op, &domain, None)? } else { None };
        let range = range.ok_or("it is not for a function that a model interprets")?;
        let mut value = |term: Term, sort: Sort| {
            let term = loaded.term(term)?;
            ensure!(self.terms.sort(term) == sort, "a value has the wrong sort");
            let value = self.evaluate(term, &[])?;
            ensure!(value != UNKNOWN, "a value mentions a declared symbol");
            Ok::<Value, String>(value)
        };
        let mut rows = FxHashMap::default();
        for (args, result) in &table.rows {
            ensure!(args.len() == domain.len(), "a row has the wrong number of arguments");
            let key = args.iter().zip(&domain).map(|(&arg, &sort)| value(arg, sort));
            let key = key.collect::<Result<Vec<_>, _>>()?;
            ensure!(rows.insert(key, value(*result, range)?).is_none(), "two rows have one key");
        }
        let default = value(table.default, range)?;
        Ok(((table.op, domain.first().copied()), Function { rows, default }))
    }

    /// The value of a term, given those of its free variables.
    fn evaluate(&mut self, root: Term, bound: &[(Term, Value)]) -> Result<Value, String> {
        let mut open = FxHashMap::with_capacity_and_hasher(8 * bound.len(), FxBuildHasher);
        open.extend(bound.iter().copied());
        // A term in progress, and where the values of its arguments begin.
        let (mut pending, mut results) = (Vec::<(Term, usize)>::new(), Vec::<Value>::new());
        let mut next = Some(root);
        self.terms.work.spend(4 * bound.len())?;
        loop {
            self.terms.work.spend(1)?;
            if let Some(term) = next.take() {
                let is_open = self.terms.contents(term).free_variable;
                match if is_open { &open } else { &self.known }.get(&term.atom()) {
                    Some(&value) => results.push(negate_if(term.is_negated(), value)),
                    None => pending.push((term, results.len())),
                }
            }
            let Some(&(term, base)) = pending.last() else { return Ok(results[0]) };
            let (args, so_far) = (self.terms.args(term), &results[base..]);
            let value = match (self.terms.op(term), so_far) {
                (Op::Forall, _) => self.forall(term, bound)?,
                (Op::And, [.., FALSE]) => FALSE,
                (Op::Ite, &[_, chosen]) => chosen,
                (Op::Ite, [FALSE]) => {
                    next = Some(args[2]);
                    continue;
                }
                // A function without rows has one value for all arguments.
                (Op::Function(_), [.., UNKNOWN]) => {
                    self.function(term).filter(|f| f.rows.is_empty()).map_or(UNKNOWN, |f| f.default)
                }
                (op, [.., UNKNOWN]) if op != Op::And => UNKNOWN,
                _ if so_far.len() < args.len() => {
                    next = Some(args[so_far.len()]);
                    continue;
                }
                _ if so_far.contains(&UNKNOWN) => UNKNOWN,
                _ => self.counted(|evaluator| evaluator.operator(term, so_far))?,
            };
            let is_open = self.terms.contents(term).free_variable;
            if is_open { &mut open } else { &mut self.known }.insert(term.atom(), value);
            pending.pop();
            results.truncate(base);
            results.push(negate_if(term.is_negated(), value));
        }
    }

    /// Tries every tuple of values, a variable at a time. Those that have no value yet are unknown,
    /// as one of an infinite sort always is. What the body is then, it is for all their values.
    fn forall(&mut self, forall: Term, outer: &[(Term, Value)]) -> Result<Value, String> {
        self.terms.work.spend(outer.len())?;
        let (free, mut bound) = (self.terms.free_variables(forall), outer.to_vec());
        bound.retain(|(variable, _)| free.binary_search(variable).is_ok());
        if bound.iter().any(|&(_, value)| value == UNKNOWN) {
            return Ok(UNKNOWN);
        }
        let args = self.terms.args(forall).to_vec();
        let body = args[args.len() - 1];
        let mut finite = Vec::new();
        // A variable that the body does not mention changes nothing, since no sort is empty.
        for &variable in &args[..args.len() - 1] {
            if self.terms.free_variables(body).binary_search(&variable).is_ok() {
                let sort = self.terms.sort(variable);
                finite.extend((self.sort_size(sort) != UNBOUNDED).then_some((bound.len(), sort)));
                bound.push((variable, UNKNOWN));
            }
        }
        // For each variable that has a value, its range and the position of the next value.
        let (mut ranges, mut result) = (Vec::new(), TRUE);
        loop {
            match (self.evaluate(body, &bound)?, finite.get(ranges.len())) {
                (FALSE, _) => return Ok(FALSE),
                (UNKNOWN, Some(&(_, sort))) => ranges.push((self.all_values(sort)?, 0)),
                (UNKNOWN, None) => result = UNKNOWN,
                _ => {}
            }
            loop {
                let Some((range, next)) = ranges.pop() else { return Ok(result) };
                bound[finite[ranges.len()].0].1 = range.get(next).copied().unwrap_or(UNKNOWN);
                if next < range.len() {
                    ranges.push((range, next + 1));
                    break;
                }
            }
        }
    }

    /// The table of the function that the term applies.
    fn function(&self, term: Term) -> Option<&Function> {
        let first = self.terms.args(term).first().map(|&arg| self.terms.sort(arg));
        self.functions.get(&(self.terms.op(term), first))
    }

    fn sort_size(&mut self, sort: Sort) -> u64 {
        let declared = |sort| self.sizes.get(&sort).map_or(1, |&size| size.into());
        *self.sort_sizes.entry(sort).or_insert_with(|| self.terms.sorts.size(sort, &declared))
    }

    /// Runs the action and charges for the values that it makes.
    fn counted<T>(
        &mut self,
        action: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Result<T, String> {
        let before = self.values.count();
        let result = action(self)?;
        self.terms.work.spend(1 + Work::ALLOCATION * (self.values.count() - before))?;
        Ok(result)
    }
}

fn negate_if(negate: bool, value: Value) -> Value {
    if negate && value != UNKNOWN { (value == FALSE).into() } else { value }
}
