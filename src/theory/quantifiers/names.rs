//! Terms for the values of a candidate model, to make instances with.
//!
//! Under a bound on its size, a sort's values get their names from a finite stock: its `@element`s
//! and the terms of the first generations. So there are finitely many instances, and the search for
//! a model of that size ends.

use nocert_certs::{Op, Rule, Sort, Term};
use nocert_checker::terms::{BOOL, UNBOUNDED};
use rustc_hash::FxHashMap;

use super::instances::{Instances, Tenure};
use crate::engine::{Context, outside};
use crate::model::{Model, Value};

pub(super) struct Names {
    /// For each value that a class has, the best term in that class.
    chosen: FxHashMap<Value, Term>,
    /// Those values by sort, the ones with old terms first.
    pub named: FxHashMap<Sort, Vec<Value>>,
}

impl Names {
    pub fn new(context: &Context, instances: &Instances, model: &Model) -> Names {
        let mut ranked = Vec::with_capacity(model.names.len());
        for (&value, &oldest) in &model.names {
            let sort = context.terms().sort(oldest);
            let bound = context.view().most_elements(sort).unwrap_or(0);
            let rank = |term: Term| match context.terms().op(term) {
                Op::Element(position) if position < bound => (0, position, term),
                _ => (1, u32::from(instances.generation(term)), term),
            };
            let members = context.egraph().members(context.egraph().class_of(oldest));
            let best = members.map(|member| rank(context.egraph().term(member))).min();
            ranked.extend(best.filter(|_| sort != BOOL).map(|best| (best, value, sort)));
        }
        ranked.sort_unstable();
        let mut names = Names { chosen: FxHashMap::default(), named: FxHashMap::default() };
        for ((.., term), value, sort) in ranked {
            names.chosen.insert(value, term);
            names.named.entry(sort).or_default().push(value);
        }
        names
    }

    /// Makes the instance of a quantifier at these values, or else first has them named. Returns
    /// whether it had been made before.
    pub fn instantiate(
        &mut self,
        context: &mut Context,
        instances: &mut Instances,
        model: &mut Model,
        quantifier: usize,
        tuple: impl Iterator<Item = (Value, Sort)>,
    ) -> bool {
        let values = tuple.map(|typed| self.of(context, instances, model, typed));
        let Some(values) = values.collect::<Option<Vec<Term>>>() else { return false };
        let youngest = values.iter().map(|&value| instances.generation(value)).max();
        instances.add(
            context,
            quantifier,
            &values,
            youngest.unwrap_or(0).saturating_add(1),
            Tenure::Lasting,
        )
    }

    /// A term with the value. If there is none yet, the search has been given more to do.
    pub fn of(
        &mut self,
        context: &mut Context,
        instances: &Instances,
        model: &mut Model,
        (value, sort): (Value, Sort),
    ) -> Option<Term> {
        if context.terms().sorts.is_declared(sort) {
            return self.of_element(context, instances, value, sort);
        }
        let is_infinite = model.values.size(&context.terms().sorts, sort) == UNBOUNDED;
        if let Some(&name) = self.chosen.get(&value)
            && (is_infinite || instances.generation(name) == 0)
        {
            return Some(name);
        }
        // The value as the model writes it, with each element replaced by its name.
        let (written, mut images) =
            (model.values.term(context.terms_mut(), value), FxHashMap::default());
        if !context.terms().contents(written).element {
            return Some(written);
        }
        for part in context.terms().subterms(&[written]) {
            let (op, sort) = (context.terms().op(part), context.terms().sort(part));
            let image = if let Op::Element(position) = op {
                let element = model.values.nth(&context.terms().sorts, sort, position.into());
                self.of_element(context, instances, element, sort)?
            } else {
                let image = |arg: &Term| Term::negated_if(images[&arg.atom()], arg.is_negated());
                let args: Vec<Term> = context.terms().args(part).iter().map(image).collect();
                context.terms_mut().build(op, &args, sort)
            };
            images.insert(part, image);
        }
        Some(images[&written])
    }

    fn of_element(
        &mut self,
        context: &mut Context,
        instances: &Instances,
        value: Value,
        sort: Sort,
    ) -> Option<Term> {
        let Some(&name) = self.chosen.get(&value) else {
            let named = self.named.entry(sort).or_default();
            let avoided: Vec<Term> = named.iter().map(|value| self.chosen[value]).collect();
            let name = match avoided[..] {
                [] => context.terms_mut().element(sort, 0),
                _ => outside(&mut context.lemmas(), &avoided),
            };
            context.lemmas().demand(name);
            named.push(value);
            self.chosen.insert(value, name);
            return Some(name);
        };
        let is_listed = |size| matches!(context.terms().op(name), Op::Element(at) if at < size);
        match context.view().most_elements(sort) {
            Some(size)
                if instances.generation(name) > context.tuning().quantifiers.last_generation
                    && !is_listed(size) =>
            {
                let mut clause = vec![!context.terms_mut().card(sort, size)];
                for position in 0..size {
                    let element = context.terms_mut().element(sort, position);
                    clause.push(context.terms_mut().equal(name, element));
                }
                context.lemma(Rule::Listed { term: name, size }, &clause);
                None
            }
            _ => Some(name),
        }
    }
}
