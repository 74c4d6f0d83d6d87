//! Model-based instantiation: the instances that the candidate model falsifies.
//!
//! The model satisfies every instance so far, so each of these is new. If there are none, it is a
//! model of the quantifiers too. A quantifier over an infinite sort holds only if its body does
//! whatever that variable is, which is all that the checker can see; it is tried on a sample.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, INT, REAL};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dense::Tables;
use super::instances::{Instances, Tenure};
use super::names::Names;
use super::program::{Domain, Evaluation, Place, Program, Step, Structure};
use crate::engine::Context;
use crate::formulas::{is_witness, prefix};
use crate::model::{Model, Value, symbol};

/// A sort with more values than this is treated as infinite.
const MAX_VALUES: u64 = 1 << 20;
/// So is one with this many, for as long as the budget is too small to list them.
const FEW_VALUES: u64 = 1 << 8;
const EFFORT_PER_VALUE: u64 = 16;
/// How many of its first values are tried, beside those that terms have.
const SAMPLE: u64 = 3;
const MAX_LANDMARKS: usize = 8;
/// About how many subterms the instances of one quantifier may have in one round.
const MAX_ROUND_STEPS: usize = 20_000;
const STEPS_PER_EFFORT: u64 = 8;

/// The candidate model, as a structure to evaluate in.
struct Falsifier<'a> {
    context: Context<'a>,
    model: &'a mut Model,
    names: Names,
    tables: Tables,
    domains: FxHashMap<Sort, Domain<Value>>,
    /// Whether a sort was only sampled for lack of budget.
    has_postponed: bool,
    /// Whether the model falsifies an instance that it has, by a quantifier inside that.
    suspects_inner: bool,
    steps: u64,
}

impl Structure for Falsifier<'_> {
    type Value = Value;
    const TRUE: Value = Value::TRUE;
    const FALSE: Value = Value::FALSE;

    fn ground(&mut self, term: Term) -> Option<Value> {
        is_witness(self.context.terms.op(term)).then(|| self.model.witness(term))?
    }

    #[inline]
    fn apply(&mut self, step: &Step, args: &[Value]) -> Option<Value> {
        match step.op {
            Op::Equal => Some(Value::FALSE),
            Op::Function(n) => match &self.tables.functions[n as usize] {
                Some(dense) => Some(self.tables.look_up(dense, args)),
                None => self.model.apply(&self.context.terms, step.term, args),
            },
            _ => self.model.apply(&self.context.terms, step.term, args),
        }
    }

    #[inline]
    fn constant(&mut self, step: &Step) -> Option<Value> {
        let Op::Function(n) = step.op else { return None };
        let is_constant = !self.tables.varies[n as usize];
        is_constant.then(|| self.model.apply(&self.context.terms, step.term, &[]))?
    }

    fn domain(&mut self, sort: Sort) -> Domain<Value> {
        if let Some(domain) = self.domains.get(&sort) {
            return domain.clone();
        }
        let size = self.model.values.size(&self.context.terms.sorts, sort);
        let is_dear = (FEW_VALUES..=MAX_VALUES).contains(&size)
            && EFFORT_PER_VALUE * size > self.context.budget.left();
        self.has_postponed |= is_dear;
        let domain =
            if is_dear || size > MAX_VALUES { [None].into() } else { self.values(sort, size) };
        self.domains.entry(sort).or_insert(domain).clone()
    }

    #[inline]
    fn spend(&mut self, steps: u64) -> bool {
        self.steps += steps;
        self.context.budget.spend(self.steps / STEPS_PER_EFFORT);
        self.steps %= STEPS_PER_EFFORT;
        !self.context.budget.is_used_up() && !self.context.budget.is_stopped()
    }
}

impl Falsifier<'_> {
    /// The values that terms have, and then the others among the first few of the sort.
    fn values(&mut self, sort: Sort, first: u64) -> Domain<Value> {
        let named = self.names.named.get(&sort).map_or(&[][..], Vec::as_slice);
        let is_named: FxHashSet<&Value> = named.iter().collect();
        let others =
            (0..first).map(|at| self.model.values.nth(&self.context.terms.sorts, sort, at));
        self.context.budget.spend(first * if first < FEW_VALUES { 1 } else { EFFORT_PER_VALUE });
        named.iter().copied().chain(others.filter(|v| !is_named.contains(v))).map(Some).collect()
    }

    /// Has the next sample include closed terms of the body, and the numbers beside them.
    fn share_landmarks(&mut self, program: &Program, sort: Sort) {
        let closed = program.steps.iter().rev().filter(|step| step.is_closed && step.sort == sort);
        for step in closed.take(MAX_LANDMARKS) {
            self.context.lemmas().share(step.term);
            self.context.lemmas().demand(step.term);
            let is_number = sort == INT || sort == REAL;
            for offset in [-1, 1].into_iter().filter(|_| is_number) {
                let offset = self.context.terms.number(offset, sort);
                let neighbour = self.context.terms.build(Op::Add, &[step.term, offset], sort);
                self.context.lemmas().share(neighbour);
                self.context.lemmas().demand(neighbour);
            }
        }
    }

    fn ranges(&mut self, program: &Program) -> Vec<(Place, Domain<Value>)> {
        program.order.iter().map(|&v| (v, self.domain(program.step(v).sort))).collect()
    }

    /// Whether the quantifier is true, as far as the checker can tell.
    fn truth(&mut self, program: &Program) -> Option<bool> {
        let ranges = self.ranges(program);
        Evaluation::new(program, self).search(program.body, &ranges, &mut |_, is_false| !is_false)
    }

    /// Makes some instances that are not true in the model. Returns whether the quantifier is known
    /// to hold.
    fn check(&mut self, instances: &mut Instances, forall: Term) -> bool {
        let position = instances.quantifier(&self.context, forall);
        let program = &*instances.program(&mut self.context, position);
        let (quantifier, is_nested) = (
            &instances.quantifiers[position],
            program.steps.iter().any(|step| step.op == Op::Forall),
        );
        let mut ranges = self.ranges(program);
        let is_sampled = ranges.iter().any(|range| range.1[0].is_none());
        if is_sampled && self.truth(program) == Some(true) {
            return true;
        }
        for (variable, domain) in ranges.iter_mut().filter(|range| range.1[0].is_none()) {
            self.share_landmarks(program, program.step(*variable).sort);
            *domain = self.values(program.step(*variable).sort, SAMPLE);
        }
        let sorts: Vec<Sort> = program.variables.iter().map(|&v| program.step(v).sort).collect();
        let mut first = |&sort: &Sort| self.domain(sort)[0].or_else(|| self.values(sort, 1)[0]);
        let firsts: Vec<Option<Value>> = sorts.iter().map(&mut first).collect();
        let mut made: FxHashMap<Vec<Value>, usize> = FxHashMap::default();
        for at in quantifier.instances.iter().filter(|_| is_nested).map(|&at| at as usize) {
            let value = |&term: &Term| self.model.value(&self.context.terms, term, &[]);
            let tuple: Option<Vec<Value>> = instances.all[at].values.iter().map(value).collect();
            made.extend(tuple.map(|tuple| (tuple, at)));
            self.context.budget.spend(2);
        }
        // A quantifier that has needed many instances is likely to need many more.
        let earlier = quantifier.instances.len();
        let most = (MAX_ROUND_STEPS / program.steps.len()).max(earlier / 16);
        let (mut room, mut tuples, mut suspects) =
            (2 + most.min(earlier / 2), Vec::new(), Vec::new());
        let mut visit = |evaluation: &mut Evaluation<Self>, _| {
            let value = |(&variable, &first)| evaluation.current(variable).or(first);
            let tuple: Vec<Value> = program.variables.iter().zip(&firsts).flat_map(value).collect();
            match made.get(&tuple) {
                Some(&known) => suspects.push(known),
                None => {
                    tuples.push(tuple);
                    room -= 1;
                }
            }
            room > 0
        };
        let truth = Evaluation::new(program, self).search(program.body, &ranges, &mut visit);
        for tuple in tuples {
            let typed = tuple.into_iter().zip(sorts.iter().copied());
            self.suspects_inner |=
                self.names.instantiate(&mut self.context, instances, self.model, position, typed);
        }
        self.suspects_inner |= !suspects.is_empty();
        suspects
            .into_iter()
            .for_each(|at| instances.require(&mut self.context, at, Tenure::Lasting));
        truth == Some(true) && !is_sampled
    }

    /// Whether a variable with too many values has been met, or is among those of these quantifiers.
    fn has_large_sort(&mut self, quantifiers: &[Term]) -> bool {
        let terms = &self.context.terms;
        let mut variables =
            quantifiers.iter().flat_map(|&forall| prefix(terms, forall, usize::MAX).0);
        variables.any(|v| self.model.values.size(&terms.sorts, terms.sort(v)) > MAX_VALUES)
            || self.domains.values().any(|domain| domain[0].is_none())
    }

    /// A premise that is not true in three values, as the checker evaluates it.
    fn unclear_premise(&mut self) -> Option<Term> {
        self.context.premises.all().find(|&premise| {
            self.context.terms.contents(premise).quantifier
                && self.truth(&Program::new(&self.context.terms, &[], premise)) != Some(true)
        })
    }
}

/// Accepts the model, or gives the search more to do, or says why it can do neither. The quantifiers
/// come with their signs. Those inside instances are checked only if an outer one needs that.
pub(super) fn check(
    context: &mut Context,
    instances: &mut Instances,
    model: &mut Model,
    quantifiers: &[Term],
) -> Result<(), String> {
    let (failing, holding): (Vec<Term>, Vec<Term>) =
        quantifiers.iter().partition(|literal| literal.is_negated());
    let outer = instances.outermost(context);
    let (outermost, inner): (Vec<Term>, Vec<Term>) =
        holding.iter().partition(|forall| outer.contains(forall));
    let verified = std::mem::take(&mut model.verified);
    choose_defaults(context, instances, model, &outermost);
    let (names, tables, domains) = (
        Names::new(context, instances, model),
        Tables::new(context.terms, model),
        FxHashMap::default(),
    );
    let mut falsifier = Falsifier {
        context: context.reborrow(),
        model,
        names,
        tables,
        domains,
        has_postponed: false,
        suspects_inner: false,
        steps: 0,
    };
    let mut open = None;
    for (position, &forall) in outermost.iter().chain(&inner).enumerate() {
        if (position >= outermost.len() && !falsifier.suspects_inner)
            || (open.is_some() && !falsifier.spend(0))
        {
            break;
        } else if !verified.contains(&forall) && !falsifier.check(instances, forall) {
            open.get_or_insert(forall);
        }
    }
    let failing: Vec<Term> = failing.into_iter().map(Term::atom).collect();
    if open.is_none() && !falsifier.context.has_pending_work() && falsifier.has_large_sort(&failing)
    {
        open = falsifier.unclear_premise();
    }
    let Some(open) = open else { return Ok(()) };
    if !falsifier.spend(0) || (falsifier.has_postponed && !falsifier.context.has_pending_work()) {
        falsifier.context.pause();
    }
    if falsifier.context.has_pending_work() {
        return Ok(());
    }
    let parts = falsifier.context.terms.subterms(&[open]).into_iter();
    let terms = &falsifier.context.terms;
    let variables = parts.filter(|&part| matches!(terms.op(part), Op::Variable(_)));
    let mut sorts = variables.map(|variable| terms.sort(variable));
    Err(match sorts.find(|&sort| falsifier.model.values.size(&terms.sorts, sort) > MAX_VALUES) {
        Some(sort) => format!(
            "no refutation, and a quantifier over {} has too many values to check a model",
            terms.sorts.name(sort)
        ),
        None => "the witnesses of a quantifier nest too deep".into(),
    })
}

/// Where no atom says otherwise, makes a predicate true if the quantifiers only ever ask for that,
/// and else false, which leads to the least model of Horn axioms.
fn choose_defaults(
    context: &mut Context,
    instances: &mut Instances,
    model: &mut Model,
    all: &[Term],
) {
    let mut defaults = FxHashMap::default();
    for &forall in all {
        let quantifier = instances.quantifier(context, forall);
        let program = instances.program(context, quantifier);
        for (step, [_, gains_if_false]) in program.steps.iter().zip(program.signs()) {
            if let Some(symbol) =
                symbol(context.terms, step.term).filter(|_| step.sort == BOOL && !step.is_closed)
            {
                *defaults.entry(symbol).or_insert(true) &= !gains_if_false;
            }
        }
    }
    for (symbol, default) in defaults {
        model.tables.entry(symbol).or_default().default = Some(default.into());
    }
    for table in model.tables.values_mut() {
        table.rows.retain(|_, result| Some(*result) != table.default);
    }
}
