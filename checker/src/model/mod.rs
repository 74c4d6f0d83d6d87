//! Models, and the evaluation of terms in them.

mod tables;
mod valuation;
mod values;

use std::rc::Rc;

use nocert_certs::{Model, Op, Sort, Term};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::Checked;
use crate::limits::Work;
use crate::terms::{Loaded, Terms, UNBOUNDED};
use crate::theory::{self, ModelMemory};
use tables::{Function, Symbol};
pub(crate) use valuation::valuation;
use values::UNKNOWN;
pub(crate) use values::{FALSE, Kind, NO_ENTRIES, TRUE, Value, Values};

/// A model that has been checked to be one: every sort has elements, every function is total.
pub(crate) struct Evaluator<'a> {
    pub terms: &'a mut Terms,
    pub values: Values,
    pub memory: ModelMemory,
    /// The sorts that have a size, in the order of the verdict, and their sizes.
    sorts: &'a [Sort],
    sizes: FxHashMap<Sort, u32>,
    /// The tables in the order of the certificate, and the position of each symbol's.
    functions: Vec<Function>,
    symbols: FxHashMap<Symbol, usize>,
    /// The values of closed terms.
    known: FxHashMap<Term, Value>,
    /// The sizes of all the sorts asked about, and the values of those that had to be listed.
    sort_sizes: FxHashMap<Sort, u64>,
    listed: FxHashMap<Sort, Rc<[Value]>>,
}

/// The values of the variables: those of the root, or one tuple of a quantifier in progress.
#[derive(Default)]
struct Scope {
    bound: Vec<(Term, Value)>,
    /// The values that the terms with free variables have under `bound`.
    open: FxHashMap<Term, Value>,
    /// The quantifier's variables of finite sorts, as positions in `bound`.
    finite: Vec<(usize, Sort)>,
    /// For each of those that has a value, its range and the position of the next value.
    ranges: Vec<(Rc<[Value]>, usize)>,
    /// Whether the body has been unknown for some tuple.
    is_unknown: bool,
}

impl Scope {
    /// Forgets what was worked out under other values.
    fn refresh(&mut self, work: &mut Work) -> Checked {
        self.open = FxHashMap::with_capacity_and_hasher(8 * self.bound.len(), FxBuildHasher);
        self.open.extend(self.bound.iter().copied());
        work.spend(4 * self.bound.len())
    }
}

/// What a term needs, once some of its arguments have a value.
enum Next {
    Argument(usize),
    Done(Value),
}

impl<'a> Evaluator<'a> {
    /// The model must give a size to just these sorts, and a table to each of these functions.
    pub fn new(
        terms: &'a mut Terms,
        loaded: &Loaded,
        sorts: &'a [Sort],
        in_scope: &[u32],
        model: &Model,
    ) -> Checked<Evaluator<'a>> {
        let mut sizes = FxHashMap::default();
        for &(sort, size) in &model.sizes {
            let sort = loaded.sort(sort)?;
            ensure!(size > 0, "the sort {} is empty", terms.sorts.name(sort));
            ensure!(sizes.insert(sort, size).is_none(), "{} has two sizes", terms.sorts.name(sort));
        }
        let are_all = sizes.len() == sorts.len() && sorts.iter().all(|s| sizes.contains_key(s));
        ensure!(are_all, "the sizes are not those of the problem's sorts");
        let mut evaluator = Evaluator {
            terms,
            values: Values::new(),
            memory: ModelMemory::default(),
            sorts,
            sizes,
            functions: Vec::new(),
            symbols: FxHashMap::default(),
            known: FxHashMap::default(),
            sort_sizes: FxHashMap::default(),
            listed: FxHashMap::default(),
        };
        evaluator.read_tables(loaded, &model.tables, in_scope)?;
        Ok(evaluator)
    }

    /// The number of elements of a declared sort.
    pub fn size(&self, declared: Sort) -> u32 {
        self.sizes.get(&declared).copied().unwrap_or(1)
    }

    /// Whether the formula is true; `None` if that cannot be worked out.
    pub fn holds(&mut self, formula: Term) -> Checked<Option<bool>> {
        let value = self.evaluate(formula, &[])?;
        Ok((value != UNKNOWN).then_some(value == TRUE))
    }

    /// Checks that terms are equal within each class, and differ from class to class.
    pub fn check_arrangement(&mut self, classes: &[Vec<Term>]) -> Checked {
        let mut seen = FxHashSet::default();
        for (position, class) in classes.iter().enumerate() {
            let mut found = FxHashSet::default();
            for &term in class {
                found.insert((self.terms.sort(term), self.evaluate(term, &[])?));
            }
            ensure!(found.len() == 1, "the terms of class {position} do not have one value");
            let is_new = found.into_iter().all(|value| value.1 != UNKNOWN && seen.insert(value));
            ensure!(is_new, "class {position} has no value, or that of an earlier class");
        }
        Ok(())
    }

    /// The value of a term, given those of its free variables.
    fn evaluate(&mut self, root: Term, bound: &[(Term, Value)]) -> Checked<Value> {
        // The innermost scope, and those around it.
        let mut scope = Scope { bound: bound.into(), ..Scope::default() };
        let mut outer = Vec::new();
        // A term in progress, and where the values of its arguments begin.
        let mut pending = Vec::<(Term, usize)>::new();
        let mut results = Vec::<Value>::new();
        let mut next = Some(root);
        scope.refresh(&mut self.terms.work)?;
        loop {
            self.terms.work.spend(1)?;
            if let Some(term) = next.take() {
                let is_open = self.terms.contents(term).free_variable;
                match if is_open { &scope.open } else { &self.known }.get(&term.atom()) {
                    Some(&value) => results.push(negate_if(term.is_negated(), value)),
                    None => pending.push((term, results.len())),
                }
            }
            let Some(&(term, base)) = pending.last() else { return Ok(results[0]) };
            let needed = match self.terms.op(term) {
                Op::Forall => {
                    self.forall(term, results.drain(base..).next(), &mut scope, &mut outer)?
                }
                _ => self.next(term, &results[base..])?,
            };
            let value = match needed {
                Next::Done(value) => value,
                Next::Argument(position) => {
                    next = Some(self.terms.args(term)[position]);
                    continue;
                }
            };
            let is_open = self.terms.contents(term).free_variable;
            if is_open { &mut scope.open } else { &mut self.known }.insert(term.atom(), value);
            pending.pop();
            results.truncate(base);
            results.push(negate_if(term.is_negated(), value));
        }
    }

    /// A value other than `UNKNOWN` is the term's, whatever its unknown arguments are.
    fn next(&mut self, term: Term, so_far: &[Value]) -> Checked<Next> {
        let more =
            (so_far.len() < self.terms.args(term).len()).then_some(Next::Argument(so_far.len()));
        Ok(match self.terms.op(term) {
            Op::And if so_far.last() == Some(&FALSE) => Next::Done(FALSE),
            Op::And => more.unwrap_or_else(|| {
                Next::Done(if so_far.contains(&UNKNOWN) { UNKNOWN } else { TRUE })
            }),
            Op::Ite => match *so_far {
                [] => Next::Argument(0),
                [TRUE] => Next::Argument(1),
                [FALSE] => Next::Argument(2),
                [_unknown] => Next::Done(UNKNOWN),
                [.., chosen] => Next::Done(chosen),
            },
            // Every other operator needs all its arguments, so the first unknown one ends it. No
            // `UNKNOWN` reaches a theory, and so none is ever part of a value.
            op if so_far.last() == Some(&UNKNOWN) => Next::Done(self.constant(op, term)),
            _ => match more {
                Some(argument) => argument,
                None => {
                    let theory = self.terms.enter(theory::of_term(self.terms, term));
                    Next::Done(self.counted(|evaluator| (theory.value)(evaluator, term, so_far))?)
                }
            },
        })
    }

    /// Tries every tuple of values, a variable at a time. Those that have no value yet are unknown,
    /// as one of an infinite sort always is. What the body is then, it is for all their values.
    /// `body` is its value for the last tuple, if there has been one.
    fn forall(
        &mut self,
        forall: Term,
        body: Option<Value>,
        scope: &mut Scope,
        outer: &mut Vec<Scope>,
    ) -> Checked<Next> {
        if let Some(body) = body {
            if let Some(value) = self.next_tuple(scope, body)? {
                *scope = outer.pop().expect("the quantifier has opened a scope");
                return Ok(Next::Done(value));
            }
        } else {
            self.terms.work.spend(scope.bound.len())?;
            let Some(inner) = self.first_tuple(forall, &scope.bound) else {
                return Ok(Next::Done(UNKNOWN));
            };
            outer.push(std::mem::replace(scope, inner));
        }
        scope.refresh(&mut self.terms.work)?;
        Ok(Next::Argument(self.terms.args(forall).len() - 1))
    }

    /// There is none if a free variable of the quantifier is unknown.
    fn first_tuple(&mut self, forall: Term, outer: &[(Term, Value)]) -> Option<Scope> {
        let free = self.terms.free_variables(forall);
        let mut bound = outer.to_vec();
        bound.retain(|(variable, _)| free.binary_search(variable).is_ok());
        if bound.iter().any(|&(_, value)| value == UNKNOWN) {
            return None;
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
        Some(Scope { bound, finite, ..Scope::default() })
    }

    /// Goes on to the next tuple, or returns the value of the quantifier.
    fn next_tuple(&mut self, scope: &mut Scope, body: Value) -> Checked<Option<Value>> {
        let Scope { bound, finite, ranges, is_unknown, .. } = scope;
        match (body, finite.get(ranges.len())) {
            (FALSE, _) => return Ok(Some(FALSE)),
            (UNKNOWN, Some(&(_, sort))) => ranges.push((self.all_values(sort)?, 0)),
            (UNKNOWN, None) => *is_unknown = true,
            _ => {}
        }
        while let Some((range, next)) = ranges.pop() {
            bound[finite[ranges.len()].0].1 = range.get(next).copied().unwrap_or(UNKNOWN);
            if next < range.len() {
                ranges.push((range, next + 1));
                return Ok(None);
            }
        }
        Ok(Some(if *is_unknown { UNKNOWN } else { TRUE }))
    }

    /// Every value of a finite sort, once.
    pub fn all_values(&mut self, sort: Sort) -> Checked<Rc<[Value]>> {
        if let Some(values) = self.listed.get(&sort) {
            return Ok(values.clone());
        }
        let size = usize::try_from(self.sort_size(sort)).unwrap_or(usize::MAX);
        self.terms.work.spend(size.saturating_mul(2 * Work::ALLOCATION))?;
        let values = (self.terms.sorts.theory(sort).all_values)(self, sort, size)?;
        Ok(self.listed.entry(sort).or_insert(values.into()).clone())
    }

    /// Every tuple of values of these finite sorts, once.
    pub fn all_tuples(&mut self, sorts: &[Sort]) -> Checked<Vec<Vec<Value>>> {
        let mut tuples = vec![Vec::new()];
        for &sort in sorts {
            let values = self.all_values(sort)?;
            self.terms.work.spend((tuples.len() * values.len()).saturating_mul(4 * sorts.len()))?;
            let extend =
                |tuple: Vec<Value>| values.iter().map(move |&v| [&tuple[..], &[v]].concat());
            tuples = tuples.into_iter().flat_map(extend).collect();
        }
        Ok(tuples)
    }

    /// The number of values of any sort.
    pub fn sort_size(&mut self, sort: Sort) -> u64 {
        let declared = |sort| self.sizes.get(&sort).map_or(1, |&size| size.into());
        *self.sort_sizes.entry(sort).or_insert_with(|| self.terms.sorts.size(sort, &declared))
    }

    /// Runs the action and charges for the values that it makes.
    pub fn counted<T>(&mut self, action: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let before = self.values.count();
        let result = action(self)?;
        self.terms.work.spend(1 + Work::ALLOCATION * (self.values.count() - before))?;
        Ok(result)
    }
}

fn negate_if(negate: bool, value: Value) -> Value {
    if negate && value != UNKNOWN { (value == FALSE).into() } else { value }
}
