//! A second, naive semantics, which shares nothing with the checker's evaluator.
//!
//! A container is the list of what it holds at each index. Whatever a model leaves open, witnesses
//! included, is a pseudo-random function of its arguments.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use dashu_ratio::RBig;
use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{REAL, Terms};

use crate::random::Random;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Element(u32),
    Number(RBig),
    Constructed(u32, Vec<Value>),
    Map(Vec<Value>),
}

impl Value {
    pub fn number(&self) -> RBig {
        let Value::Number(number) = self else { panic!("{self:?} is no number") };
        number.clone()
    }

    fn held(&self) -> &[Value] {
        let Value::Map(held) = self else { panic!("{self:?} is no container") };
        held
    }
}

pub const YES: Value = Value::Bool(true);

/// An operator with the sorts of its arguments and of its result.
pub type Symbol = (Op, Vec<Sort>, Sort);

pub struct Oracle<'a> {
    pub terms: &'a Terms,
    seed: u64,
    /// The order in which `@element` lists each sort. It is cut down to the sort's size.
    pub listing: [u32; 3],
    /// What the model says of each open symbol, as far as it has been asked.
    pub tables: BTreeMap<Symbol, BTreeMap<Vec<Value>, Value>>,
    bound: Vec<(Term, Value)>,
}

impl<'a> Oracle<'a> {
    pub fn new(terms: &'a Terms, seed: u64) -> Oracle<'a> {
        Oracle { terms, seed, listing: [2, 0, 1], tables: BTreeMap::new(), bound: Vec::new() }
    }

    fn random(&self, key: impl std::hash::Hash) -> Random {
        Random(rustc_hash::FxBuildHasher.hash_one((self.seed, key)))
    }

    pub fn size(&self, declared: Sort) -> u32 {
        1 + self.random(declared).below(3) as u32
    }

    /// All values of a finite sort.
    pub fn all(&self, sort: Sort) -> Option<Vec<Value>> {
        let tuples = |sorts: &[Sort]| {
            sorts.iter().try_fold(vec![Vec::new()], |tuples: Vec<Vec<Value>>, &sort| {
                let longer = |value: Value| {
                    tuples.iter().map(move |t| t.iter().cloned().chain([value.clone()]).collect())
                };
                Some(self.all(sort)?.into_iter().flat_map(longer).collect())
            })
        };
        let sorts = &self.terms.sorts;
        match (sorts.kind(sort), sorts.container(sort)) {
            (SortKind::Bool, _) => Some(vec![Value::Bool(false), YES]),
            (SortKind::Declared(..), _) => Some((0..self.size(sort)).map(Value::Element).collect()),
            (SortKind::Datatype(..), _) if sorts.name(sort) != "List" => {
                let mut all = Vec::new();
                for (n, fields) in (0..).zip(sorts.constructors(sort)) {
                    all.extend(tuples(fields)?.into_iter().map(|t| Value::Constructed(n, t)));
                }
                Some(all)
            }
            (_, Some((index, element))) => {
                let tuples = tuples(&vec![element; self.all(index)?.len()])?;
                Some(tuples.into_iter().map(Value::Map).collect())
            }
            _ => None,
        }
    }

    pub fn any(&self, sort: Sort, random: &mut Random) -> Value {
        let mut number =
            |from: i32, to: i32| RBig::from(from + random.below((to - from + 1) as usize) as i32);
        match *self.terms.sorts.kind(sort) {
            SortKind::Int => Value::Number(number(-2, 2)),
            SortKind::Real => Value::Number(number(-6, 6) / RBig::from(4)),
            SortKind::Bag(of) => {
                Value::Map((0..self.size(of)).map(|_| Value::Number(number(0, 2))).collect())
            }
            _ => self.all(sort).map(|all| random.pick(&all)).unwrap_or_else(|| {
                let constructor = random.below(2);
                let fields = self.terms.sorts.constructors(sort)[constructor].iter();
                Value::Constructed(
                    constructor as u32,
                    fields.map(|&f| self.any(f, random)).collect(),
                )
            }),
        }
    }

    /// Any of the fitting values, or if there is none, any value at all.
    fn witness(&self, fitting: Vec<Value>, sort: Sort, key: impl std::hash::Hash) -> Value {
        let random = &mut self.random(key);
        if fitting.is_empty() { self.any(sort, random) } else { random.pick(&fitting) }
    }

    fn counterexamples(&mut self, variables: &[Term], body: Term) -> Vec<Vec<Value>> {
        let Some((&variable, rest)) = variables.split_first() else {
            return if self.holds(body) { vec![] } else { vec![vec![]] };
        };
        let mut found = Vec::new();
        for value in self.all(self.terms.sort(variable)).unwrap() {
            self.bound.push((variable, value.clone()));
            let others = self.counterexamples(rest, body).into_iter();
            found.extend(others.map(|others| [vec![value.clone()], others].concat()));
            self.bound.pop();
        }
        found
    }

    pub fn holds(&mut self, formula: Term) -> bool {
        self.value(formula) == YES
    }

    pub fn value(&mut self, term: Term) -> Value {
        let (terms, sort) = (self.terms, self.terms.sort(term));
        let (op, args) = (terms.op(term), terms.args(term));
        match op {
            _ if term.is_negated() => Value::Bool(!self.holds(!term)),
            Op::Variable(_) => self.bound.iter().rfind(|(v, _)| *v == term).unwrap().1.clone(),
            Op::Number(_) => Value::Number(terms.as_number(term).unwrap().clone()),
            Op::Forall => {
                let (body, variables) = args.split_last().unwrap();
                Value::Bool(self.counterexamples(variables, *body).is_empty())
            }
            Op::Counterexample(n) => {
                let (variables, body) = terms.prefix(args[0], usize::MAX);
                let tuples = self.counterexamples(&variables, body).into_iter();
                self.witness(tuples.map(|t| t[n as usize].clone()).collect(), sort, args[0])
            }
            _ => {
                let values: Vec<Value> = args.iter().map(|&arg| self.value(arg)).collect();
                self.apply((op, args.iter().map(|&arg| terms.sort(arg)).collect(), sort), values)
            }
        }
    }

    pub fn apply(&mut self, symbol: Symbol, args: Vec<Value>) -> Value {
        let (op, sort) = (symbol.0, symbol.2);
        let indices = || self.all(self.terms.sorts.container(sort).unwrap().0).unwrap();
        let position = |index: &Value| match index {
            Value::Element(n) => *n as usize,
            _ => panic!("containers are indexed by declared sorts"),
        };
        let zero = || match self.terms.sorts.kind(sort) {
            SortKind::Set(_) => Value::Bool(false),
            _ => Value::Number(RBig::ZERO),
        };
        let stored = |mut held: Vec<Value>, index: &Value, value: Value| {
            held[position(index)] = value;
            Value::Map(held)
        };
        match (op, &args[..]) {
            (Op::True | Op::And, _) => Value::Bool(args.iter().all(|arg| *arg == YES)),
            (Op::Equal, [a, b]) => Value::Bool(a == b),
            (Op::Ite, [condition, a, b]) => if *condition == YES { a } else { b }.clone(),
            (Op::Distinct, _) => {
                Value::Bool((0..args.len()).all(|n| !args[..n].contains(&args[n])))
            }
            (Op::Card(sort, most), _) => {
                Value::Bool(self.all(sort).is_some_and(|all| all.len() <= most as usize))
            }
            (Op::Element(n), _) => {
                let listed = self.listing.into_iter().filter(|&element| element < self.size(sort));
                self.witness(listed.map(Value::Element).skip(n as usize).take(1).collect(), sort, n)
            }
            (Op::Outside, _) => {
                let mut others = self.all(sort).unwrap();
                let has_room = others.len() > args.len();
                others.retain(|value| has_room && !args.contains(value));
                self.witness(others, sort, &args)
            }
            (Op::Diff, [a, b]) => {
                let mut indices = self.all(sort).unwrap();
                indices.retain(|index| a.held()[position(index)] != b.held()[position(index)]);
                self.witness(indices, sort, &args)
            }
            (Op::Construct(n), _) => Value::Constructed(n, args),
            (Op::Field(n, field), [Value::Constructed(m, fields)]) if n == *m => {
                fields[field as usize].clone()
            }
            (Op::Select, [container, index]) => container.held()[position(index)].clone(),
            (Op::Store, [array, index, value]) => stored(array.held().into(), index, value.clone()),
            (Op::Fill, [value]) => Value::Map(vec![value.clone(); indices().len()]),
            (Op::Empty, _) => Value::Map(vec![zero(); indices().len()]),
            (Op::Singleton, [index, count @ ..]) => {
                let held = count.first().map_or(YES, |count| count.clone().max(zero()));
                stored(vec![zero(); indices().len()], index, held)
            }
            (
                Op::Union | Op::Intersect | Op::Minus | Op::BagSum | Op::BagRemove | Op::BagSetOf,
                _,
            ) => {
                let pairs = args[0].held().iter().zip(args[args.len() - 1].held());
                Value::Map(pairs.map(|(a, b)| pointwise(op, a, b, zero())).collect())
            }
            (Op::Add, _) => Value::Number(args.iter().fold(RBig::ZERO, |sum, a| sum + a.number())),
            (Op::Scale | Op::Mul, [a, b]) => Value::Number(a.number() * b.number()),
            (Op::Div | Op::Mod, [a, b]) if b.number().is_zero() => {
                let by_zero = match (op, self.terms.sorts.kind(sort)) {
                    (Op::Mod, _) => Op::ModByZero,
                    (_, SortKind::Int) => Op::DivByZero,
                    _ => Op::DivideByZero,
                };
                self.apply((by_zero, vec![sort], sort), vec![a.clone()])
            }
            (Op::Div, [a, b]) if sort == REAL => Value::Number(a.number() / b.number()),
            (Op::Div | Op::Mod, [a, b]) => {
                let [a, b] = [a, b].map(|n| i128::try_from(n.number().numerator()).unwrap());
                Value::Number(if op == Op::Div { a.div_euclid(b) } else { a.rem_euclid(b) }.into())
            }
            (Op::Cardinality, [container]) => {
                let count = |held: &Value| match held {
                    Value::Bool(is_member) => RBig::from(u8::from(*is_member)),
                    _ => held.number(),
                };
                Value::Number(container.held().iter().map(count).fold(RBig::ZERO, |a, b| a + b))
            }
            (Op::AtMost, [a, b]) => Value::Bool(a.number() <= b.number()),
            (Op::ToReal, [a]) => a.clone(),
            (Op::Floor, [a]) => Value::Number(a.number().floor().into()),
            _ => {
                let value = self.any(sort, &mut self.random((op, &args)));
                self.tables.entry(symbol).or_default().entry(args).or_insert(value).clone()
            }
        }
    }
}

fn pointwise(op: Op, a: &Value, b: &Value, zero: Value) -> Value {
    match op {
        Op::Union => a.max(b).clone(),
        Op::Intersect => a.min(b).clone(),
        Op::BagSum => Value::Number(a.number() + b.number()),
        Op::BagSetOf => a.clone().min(Value::Number(RBig::ONE)),
        Op::Minus if matches!(a, Value::Number(_)) => {
            Value::Number(a.number() - b.number()).max(zero)
        }
        _ if *b == zero => a.clone(),
        _ => zero,
    }
}
