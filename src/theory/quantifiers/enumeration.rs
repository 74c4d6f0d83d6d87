//! Evaluates quantifiers in a candidate model, tuple by tuple, and makes the instances that fail.
//!
//! A large quantifier is only tried on a sample: the values that terms have.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dense::Tables;
use super::instances::{Instances, Tenure};
use super::names::Names;
use super::program::{Domain, Evaluation, Place, Step, Structure};
use crate::engine::Context;
use crate::formulas::{is_application, is_witness};
use crate::model::{Model, Value};

/// More tuples than this of truth values, words and other built-in values are not enumerated.
const MAX_BUILT_IN_TUPLES: u64 = 1 << 12;
/// Nor is a sort with more values than this.
const MAX_VALUES: u64 = 1 << 20;
/// How many steps of evaluation take as long as one propagation.
const STEPS_PER_EFFORT: u64 = 8;

/// Whether a quantifier in the formula has too many tuples to be evaluated.
pub(crate) fn is_large(terms: &Terms, model: &mut Model, formula: Term) -> bool {
    let (mut pending, mut seen) = (vec![(formula.atom(), 1u64)], FxHashSet::default());
    while let Some((term, mut tuples)) = pending.pop() {
        if !terms.contents(term).quantifier
            || is_witness(terms.op(term))
            || !seen.insert((term, tuples))
        {
            continue;
        }
        if let Some([variables @ .., body]) = terms.args_of(Op::Forall, term) {
            for sort in variables
                .iter()
                .filter(|variable| terms.free_variables(*body).contains(variable))
                .map(|&variable| terms.sort(variable))
            {
                let size = model.values.size(&terms.sorts, sort);
                let is_built_in = !terms
                    .sorts
                    .reachable([sort])
                    .iter()
                    .any(|&part| terms.sorts.is_declared(part));
                tuples =
                    tuples.saturating_mul(if is_built_in || size > MAX_VALUES { size } else { 1 });
            }
        }
        if tuples > MAX_BUILT_IN_TUPLES {
            return true;
        }
        pending.extend(terms.args(term).iter().map(|arg| (arg.atom(), tuples)));
    }
    false
}

pub(super) struct Outcome {
    /// Whether nothing has been found against the quantifiers.
    pub holds: bool,
    /// Whether the model falsifies an instance that it has, by a quantifier inside that.
    pub suspects_inner: bool,
}

/// Returns also the quantifiers that are large and have passed their sample.
pub(super) fn check(
    context: &mut Context,
    instances: &mut Instances,
    model: &mut Model,
    names: &mut Names,
    quantifiers: &[Term],
) -> (Outcome, Vec<Term>) {
    let (tables, domains, outcome) = (
        Tables::new(context.terms(), model),
        FxHashMap::default(),
        Outcome { holds: true, suspects_inner: false },
    );
    let mut enumerator = Enumerator {
        context: context.reborrow(),
        model,
        names,
        tables,
        domains,
        outcome,
        steps: 0,
        allowance: 0,
    };
    let mut sampled = Vec::new();
    for &forall in quantifiers {
        if !enumerator.outcome.holds && enumerator.context.budget().is_used_up() {
            break;
        }
        let is_large = is_large(enumerator.context.terms(), enumerator.model, forall);
        match enumerator.check(instances, forall, is_large) {
            Some(false) => enumerator.outcome.holds = false,
            _ if is_large => sampled.push(forall),
            truth => enumerator.outcome.holds &= truth.is_some(),
        }
    }
    (enumerator.outcome, sampled)
}

/// The candidate model, as a structure to evaluate in.
struct Enumerator<'a> {
    context: Context<'a>,
    model: &'a mut Model,
    names: &'a mut Names,
    tables: Tables,
    domains: FxHashMap<Sort, Domain<Value>>,
    outcome: Outcome,
    steps: u64,
    /// The steps that are left for this quantifier.
    allowance: u64,
}

impl Structure for Enumerator<'_> {
    type Value = Value;
    const TRUE: Value = Value::TRUE;
    const FALSE: Value = Value::FALSE;

    fn ground(&mut self, term: Term) -> Option<Value> {
        is_witness(self.context.terms().op(term)).then(|| self.model.witness(term))?
    }

    #[inline]
    fn apply(&mut self, step: &Step, args: &[Value]) -> Option<Value> {
        match step.op {
            Op::Equal => Some(Value::FALSE),
            Op::Function(n) => match &self.tables.functions[n as usize] {
                Some(dense) => Some(self.tables.look_up(dense, args)),
                None => self.model.apply(self.context.terms(), step.term, args),
            },
            _ => self.model.apply(self.context.terms(), step.term, args),
        }
    }

    #[inline]
    fn constant(&mut self, step: &Step) -> Option<Value> {
        let Op::Function(n) = step.op else { return None };
        (!self.tables.varies[n as usize])
            .then(|| self.model.apply(self.context.terms(), step.term, &[]))?
    }

    fn domain(&mut self, sort: Sort) -> Domain<Value> {
        if let Some(domain) = self.domains.get(&sort) {
            return domain.clone();
        }
        let size = self.model.values.size(&self.context.terms().sorts, sort);
        let is_built_in = !self
            .context
            .terms()
            .sorts
            .reachable([sort])
            .iter()
            .any(|&part| self.context.terms().sorts.is_declared(part));
        let domain = if size > if is_built_in { MAX_BUILT_IN_TUPLES } else { MAX_VALUES } {
            [None].into()
        } else {
            self.values(sort, size)
        };
        self.domains.entry(sort).or_insert(domain).clone()
    }

    #[inline]
    fn spend(&mut self, steps: u64) -> bool {
        (self.steps, self.allowance) = (self.steps + steps, self.allowance.saturating_sub(steps));
        self.context.spend(self.steps / STEPS_PER_EFFORT);
        self.steps %= STEPS_PER_EFFORT;
        self.allowance > 0
            && !self.context.budget().is_used_up()
            && !self.context.budget().is_stopped()
    }
}

impl Enumerator<'_> {
    /// The values that terms have, and then the others among the first few of the sort.
    fn values(&mut self, sort: Sort, first: u64) -> Domain<Value> {
        let named = self.names.named.get(&sort).map_or(&[][..], Vec::as_slice);
        let is_named: FxHashSet<&Value> = named.iter().collect();
        self.context.spend(4 * first);
        let others =
            (0..first).map(|at| self.model.values.nth(&self.context.terms().sorts, sort, at));
        named
            .iter()
            .copied()
            .chain(others.filter(|value| !is_named.contains(value)))
            .map(Some)
            .collect()
    }

    /// Makes some instances that are not true in the model.
    fn check(&mut self, instances: &mut Instances, forall: Term, is_large: bool) -> Option<bool> {
        let position = instances.quantifier(&self.context, forall);
        let program = &*instances.program(&mut self.context, position);
        let mut ranges: Vec<(Place, Domain<Value>)> = program
            .order
            .iter()
            .map(|&variable| (variable, self.domain(program.step(variable).sort)))
            .collect();
        let is_nested = program.steps.iter().any(|step| step.op == Op::Forall);
        if is_large {
            // Terms are a good guess for the argument of a function, and not for a variable of arithmetic.
            let is_argument = |variable: Place| {
                program.body_places().any(|place| {
                    is_application(program.step(place).op)
                        && program.step(place).free.contains(&variable)
                })
            };
            if is_nested || !ranges.iter().all(|range| is_argument(range.0)) {
                return None;
            }
            for (variable, domain) in ranges.iter_mut().filter(|range| range.1[0].is_none()) {
                let sort = program.step(*variable).sort;
                *domain = self.values(sort, u64::from(!self.names.named.contains_key(&sort)));
            }
        }
        let tuning = &self.context.tuning().quantifiers;
        self.allowance = if is_large { tuning.sample_steps } else { u64::MAX };
        let sorts: Vec<Sort> =
            program.variables.iter().map(|&variable| program.step(variable).sort).collect();
        let mut first = |&sort: &Sort| self.domain(sort)[0].or_else(|| self.values(sort, 1)[0]);
        let firsts: Vec<Option<Value>> = sorts.iter().map(&mut first).collect();
        let (earlier, mut made) =
            (&instances.quantifiers[position].instances, FxHashMap::<Vec<Value>, usize>::default());
        for at in earlier.iter().filter(|_| is_nested).map(|&at| at as usize) {
            let value = |&term: &Term| self.model.value(self.context.terms(), term, &[]);
            made.extend(
                instances.all[at]
                    .values
                    .iter()
                    .map(value)
                    .collect::<Option<Vec<Value>>>()
                    .map(|tuple| (tuple, at)),
            );
            self.context.spend(2);
        }

        // A quantifier that has needed many instances is likely to need many more.
        let most = (tuning.max_round_steps / program.steps.len()).max(earlier.len() / 16);
        let (room, mut tuples, mut suspects) =
            (2 + most.min(earlier.len() / 2), Vec::new(), Vec::new());
        let mut visit = |evaluation: &mut Evaluation<Self>, is_false: bool| {
            let value = |(&variable, &first)| evaluation.current(variable).or(first);
            let tuple: Vec<Value> = program.variables.iter().zip(&firsts).flat_map(value).collect();
            match made.get(&tuple) {
                Some(&known) => suspects.push(known),
                None => tuples.extend((is_false || !is_large).then_some(tuple)),
            }
            tuples.len() < room
        };
        let truth = Evaluation::new(program, self).search(program.body, &ranges, &mut visit);
        for tuple in tuples {
            let typed = tuple.into_iter().zip(sorts.iter().copied());
            self.outcome.suspects_inner |=
                self.names.instantiate(&mut self.context, instances, self.model, position, typed);
        }
        self.outcome.suspects_inner |= !suspects.is_empty();
        suspects
            .into_iter()
            .for_each(|at| instances.require(&mut self.context, at, Tenure::Lasting));
        truth
    }
}
