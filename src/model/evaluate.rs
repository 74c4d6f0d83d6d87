//! The value of a term in a model.

use std::borrow::Cow;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{INT, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Model, Value, Values, symbol};
use crate::formulas::is_witness;
use crate::numbers::words;

/// The values of some variables, and of terms in them.
pub(crate) type Evaluated = FxHashMap<Term, Value>;

/// Two arrays are compared at so many indices, besides those of their entries.
const SAMPLED_INDICES: u64 = 8;

impl Model {
    /// The value of a term whose free variables have these values.
    pub fn value(&mut self, terms: &Terms, root: Term, bound: &[(Term, Value)]) -> Option<Value> {
        self.value_given(terms, root, &mut bound.iter().copied().collect())
    }

    /// The same for a term in which each `@element` is the element of its number.
    pub fn value_of_rule(
        &mut self,
        terms: &Terms,
        rule: Term,
        bound: &[(Term, Value)],
    ) -> Option<Value> {
        let before = std::mem::replace(&mut self.are_elements_numbered, true);
        let value = self.value(terms, rule, bound);
        self.are_elements_numbered = before;
        value
    }

    fn is_open(&self, terms: &Terms, term: Term) -> bool {
        let contents = terms.contents(term);
        contents.free_variable || (contents.element && self.are_elements_numbered)
    }

    /// As [`Model::value`], and `open` keeps what is worked out.
    pub fn value_given(
        &mut self,
        terms: &Terms,
        root: Term,
        open: &mut Evaluated,
    ) -> Option<Value> {
        let (mut pending, mut args) = (vec![root.atom()], Vec::new());
        let look_up = |model: &Model, open: &FxHashMap<Term, Value>, term: Term| {
            let memory = if model.is_open(terms, term) { open } else { &model.known };
            let value = *memory.get(&term.atom())?;
            Some(if term.is_negated() { (value == Value::FALSE).into() } else { value })
        };
        while let Some(&term) = pending.last() {
            if look_up(self, open, term).is_none() {
                let value = if terms.op(term) == Op::Forall {
                    let outer: Option<Vec<_>> = terms
                        .free_variables(term)
                        .iter()
                        .map(|free| Some((*free, *open.get(free)?)))
                        .collect();
                    self.forall(terms, term, &outer?)?
                } else if let Op::Counterexample(_) = terms.op(term) {
                    // The search gave it no value, so any will do.
                    self.values.nth(&terms.sorts, terms.sort(term), 0)
                } else if is_witness(terms.op(term)) && !terms.args(term).is_empty() {
                    return None;
                } else {
                    let height = pending.len();
                    args.clear();
                    let is_known = |term| look_up(self, open, term).is_some();
                    for &arg in operands(terms, term, is_known).iter() {
                        match look_up(self, open, arg) {
                            Some(value) => args.push(value),
                            None => pending.push(arg.atom()),
                        }
                    }
                    if pending.len() > height {
                        continue;
                    }
                    self.apply(terms, term, &args)?
                };
                if self.is_open(terms, term) { &mut *open } else { &mut self.known }
                    .insert(term, value);
            }
            pending.pop();
        }
        look_up(self, open, root)
    }

    fn forall(&mut self, terms: &Terms, forall: Term, outer: &[(Term, Value)]) -> Option<Value> {
        let (&body, variables) = terms.args(forall).split_last()?;
        let used =
            variables.iter().filter(|variable| terms.free_variables(body).contains(variable));
        let sized: Vec<(Term, u64)> =
            used.map(|&v| (v, self.values.size(&terms.sorts, terms.sort(v)))).collect();
        let tuples = sized.iter().map(|entry| entry.1).fold(1, u64::saturating_mul);
        let allowed = self.max_tuples;
        self.max_tuples = (tuples <= allowed).then(|| allowed / tuples)?;
        let instance = |mut tuple: u64| {
            let mut bound = outer.to_vec();
            for &(variable, size) in &sized {
                bound.push((
                    variable,
                    self.values.nth(&terms.sorts, terms.sort(variable), tuple % size),
                ));
                tuple /= size;
            }
            self.value(terms, body, &bound)
        };
        let truth = (0..tuples).map(instance).find(|&truth| truth != Some(Value::TRUE));
        self.max_tuples = allowed;
        truth.unwrap_or(Some(Value::TRUE))
    }

    fn apply_rule(&mut self, terms: &Terms, rule: Term, args: &[Value]) -> Option<Value> {
        let bind = |&parameter: &Term| {
            if let Op::Variable(position) = terms.op(parameter) {
                Some((parameter, *args.get(position as usize)?))
            } else {
                None
            }
        };
        self.value_of_rule(
            terms,
            rule,
            &terms.free_variables(rule).iter().map(bind).collect::<Option<Vec<_>>>()?,
        )
    }

    /// What an array of either kind holds at the index.
    fn read(&mut self, terms: &Terms, array: Value, index: Value) -> Option<Value> {
        let Kind::Rule(rule, entries) = self.values.kind(array) else {
            return Some(self.values.select(array, index));
        };
        let (rule, stored) = (*rule, entries.iter().find(|entry| entry.0 == index).copied());
        stored.map(|entry| entry.1).or_else(|| self.apply_rule(terms, rule, &[index]))
    }

    /// Whether a rule gives one of two containers of this sort, and they agree at a few indices.
    pub fn may_be_one_array(&mut self, terms: &Terms, sort: Sort, arrays: [Value; 2]) -> bool {
        let (index, _) = terms.sorts.container(sort).expect("they are containers");
        if arrays.iter().all(|&array| !self.values.is_rule(array)) {
            return false;
        }
        let samples = 0..self.values.size(&terms.sorts, index).min(SAMPLED_INDICES);
        let mut indices =
            Vec::from_iter(samples.map(|at| self.values.nth(&terms.sorts, index, at)));
        for array in arrays {
            if let Kind::Map(_, entries) | Kind::Rule(_, entries) = self.values.kind(array) {
                indices.extend(entries.iter().map(|entry| entry.0));
            }
        }
        indices.into_iter().all(|index| {
            let held = arrays.map(|array| self.read(terms, array, index));
            !matches!(held, [Some(a), Some(b)] if a != b)
        })
    }

    /// A read of an array that a rule gives, or a store to one.
    fn apply_to_rule(&mut self, terms: &Terms, term: Term, args: &[Value]) -> Option<Value> {
        let Kind::Rule(rule, entries) = self.values.kind(args[0]).clone() else { return None };
        match (terms.op(term), &args[1..]) {
            (_, rest) if rest.iter().any(|&arg| !self.values.is_canonical(arg)) => {
                (terms.op(term) == Op::Equal && args[0] == args[1]).then_some(Value::TRUE)
            }
            (Op::Select, &[index]) => self.read(terms, args[0], index),
            (Op::Store, stored) => {
                let mut entries: Vec<_> =
                    stored.chunks_exact(2).map(|pair| (pair[0], pair[1])).chain(entries).collect();
                entries.sort_by_key(|entry| entry.0);
                entries.dedup_by_key(|entry| entry.0);
                Some(self.values.intern(terms.sort(term), Kind::Rule(rule, entries.into())))
            }
            _ => None,
        }
    }

    /// The value of the term's operator, without its negation, on these arguments.
    pub fn apply(&mut self, terms: &Terms, term: Term, args: &[Value]) -> Option<Value> {
        let has_rule = match terms.op(term) {
            Op::Ite => false,
            Op::Select | Op::Store if self.values.is_rule(args[0]) => true,
            _ => args.iter().any(|&arg| !self.values.is_canonical(arg)),
        };
        if has_rule {
            return self.apply_to_rule(terms, term, args);
        }
        let (op, sort, values) = (terms.op(term), terms.sort(term), &mut self.values);
        if let (Op::Field(constructor, field), &[whole]) = (op, args)
            && let Kind::Constructed(actual, fields) = values.kind(whole)
            && *actual == constructor
        {
            return Some(fields[field as usize]);
        }
        let by_zero = super::by_zero(terms, term).filter(|_| values.number(args[1]).is_zero());
        if let Some(symbol) = symbol(terms, term).or(by_zero) {
            let args = if by_zero.is_some() { &args[..1] } else { args };
            let table = self.tables.get(&symbol);
            let row = table.and_then(|table| table.rows.get(args).copied());
            if let (None, Some(rule)) = (row, table.and_then(|table| table.rule)) {
                return self.apply_rule(terms, rule, args);
            }
            let found = row.or(table.and_then(|table| table.default));
            return Some(found.unwrap_or_else(|| values.nth(&terms.sorts, sort, 0)));
        }
        Some(match (op, args) {
            (Op::True | Op::And, _) => args.iter().all(|&arg| arg == Value::TRUE).into(),
            (Op::Equal, [a, b]) => (a == b).into(),
            (Op::Ite, &[condition, a, b]) => {
                if condition == Value::TRUE {
                    a
                } else {
                    b
                }
            }
            (Op::Distinct, _) => (args.iter().collect::<FxHashSet<_>>().len() == args.len()).into(),
            (Op::Element(position), _) if self.are_elements_numbered => {
                let is_there = u64::from(position) < values.size(&terms.sorts, sort);
                is_there.then(|| values.nth(&terms.sorts, sort, position.into()))?
            }
            (Op::Card(of, most), _) => (values.size(&terms.sorts, of) <= most.into()).into(),
            (
                Op::Variable(_)
                | Op::Forall
                | Op::Counterexample(_)
                | Op::Element(_)
                | Op::Outside
                | Op::Diff,
                _,
            ) => return None,
            (Op::Construct(constructor), _) => {
                values.intern(sort, Kind::Constructed(constructor, args.into()))
            }
            (Op::Select, &[container, index]) => values.select(container, index),
            (Op::AtMost, &[a, b]) => (values.number(a) <= values.number(b)).into(),
            (Op::BvUlt, &[a, b]) => (values.number(a) < values.number(b)).into(),
            (Op::Bit(position), &[word]) => {
                values.number(word).numerator().bit(position as usize).into()
            }
            (Op::Cardinality, &[container]) => {
                let count = |&(_, held): &(Value, Value)| {
                    if held == Value::TRUE { RBig::ONE } else { values.number(held).clone() }
                };
                let total = values
                    .entries(container)
                    .1
                    .iter()
                    .map(count)
                    .fold(RBig::ZERO, |total, count| total + count);
                values.intern(INT, Kind::Number(total))
            }
            _ if terms.sorts.container(sort).is_some() => values.container(terms, op, sort, args),
            _ => {
                let numbers: Vec<&RBig> = args.iter().map(|&arg| values.number(arg)).collect();
                let number = match (terms.as_number(term), terms.sorts.width(sort)) {
                    (Some(constant), _) => constant.clone(),
                    (None, Some(width)) => word(terms, term, &numbers, width).into(),
                    (None, None) => arithmetic(op, &numbers, sort == INT),
                };
                values.intern(sort, Kind::Number(number))
            }
        })
    }
}

impl Values {
    /// The value of an operator whose result is a container.
    pub fn container(&mut self, terms: &Terms, op: Op, sort: Sort, args: &[Value]) -> Value {
        let is_set = matches!(terms.sorts.kind(sort), SortKind::Set(_));
        let absent = if is_set { Value::FALSE } else { self.intern(INT, Kind::Number(RBig::ZERO)) };
        let (default, entries) = match (op, args) {
            (Op::Fill, &[element]) => (element, Vec::new()),
            (Op::Store, &[array, ref stored @ ..]) => {
                let (default, entries) = self.entries(array);
                let stored = stored.chunks_exact(2).map(|pair| (pair[0], pair[1]));
                (default, stored.chain(entries.iter().copied()).collect())
            }
            (Op::Singleton, &[element]) => (absent, vec![(element, Value::TRUE)]),
            (Op::Singleton, &[element, count]) if *self.number(count) > RBig::ZERO => {
                (absent, vec![(element, count)])
            }
            (Op::Singleton | Op::Empty, _) => (absent, Vec::new()),
            _ => {
                let mut entries: Vec<_> =
                    args.iter().flat_map(|&arg| self.entries(arg).1).copied().collect();
                for (element, held) in &mut entries {
                    let [a, b] = [args[0], args[args.len() - 1]].map(|arg| {
                        match self.select(arg, *element) {
                            member if is_set => RBig::from(u8::from(member == Value::TRUE)),
                            count => self.number(count).clone(),
                        }
                    });
                    let count = multiplicity(op, a, b);
                    *held = if is_set {
                        count.is_one().into()
                    } else {
                        self.intern(INT, Kind::Number(count))
                    };
                }
                (absent, entries)
            }
        };
        self.map(&terms.sorts, sort, default, entries)
    }
}

/// The arguments of the term. Nested stores count as one, from the array within them and then each
/// index and element from the outside in, so that the arrays between them are never built.
fn operands(terms: &Terms, term: Term, is_known: impl Fn(Term) -> bool) -> Cow<'_, [Term]> {
    let mut operands = Cow::Borrowed(terms.args(term));
    while terms.op(term) == Op::Store
        && terms.op(operands[0]) == Op::Store
        && !is_known(operands[0])
    {
        let inner = terms.args(operands[0]);
        operands.to_mut()[0] = inner[0];
        operands.to_mut().extend(&inner[1..]);
    }
    operands
}

/// How often an operator's result holds an element that its operands hold `a` and `b` times.
fn multiplicity(op: Op, a: RBig, b: RBig) -> RBig {
    match op {
        Op::Union => a.max(b),
        Op::Intersect => a.min(b),
        Op::Minus => (a - b).max(RBig::ZERO),
        Op::BagSum => a + b,
        Op::BagRemove if b.is_zero() => a,
        Op::BagRemove => RBig::ZERO,
        _ => a.min(RBig::ONE),
    }
}

fn arithmetic(op: Op, args: &[&RBig], is_integer: bool) -> RBig {
    let quotient = || match args[0] / args[1] {
        exact if !is_integer => exact,
        exact if *args[1] < RBig::ZERO => exact.ceil().into(),
        exact => exact.floor().into(),
    };
    match op {
        Op::Div => quotient(),
        Op::Mod => args[0] - args[1] * quotient(),
        Op::Scale | Op::Mul => args[0] * args[1],
        Op::Floor => args[0].floor().into(),
        _ => args.iter().fold(RBig::ZERO, |sum, &arg| sum + arg),
    }
}

fn word(terms: &Terms, term: Term, args: &[&RBig], width: u32) -> UBig {
    let (op, last) = (terms.op(term), args.len() - 1);
    if op == Op::ToWord {
        return (args[0].numerator() & IBig::from(words::ones(width))).unsigned_abs();
    }
    let [a, b] = [0, last].map(|at| args[at].numerator().unsigned_abs());
    words::evaluate(op, &a, &b, words::width(terms, terms.args(term)[last]))
}
