//! Completes the tables of a candidate model by terms, so that it has a chance with quantifiers over
//! infinitely many values. What comes out is only a guess, and is checked like any model.
//!
//! A clause `f(x) = t ∨ φ` suggests `t` for `f` where `φ` fails. Failing that, a function of numbers
//! may become a [step function](super::projection).

use std::collections::BTreeMap;
use std::iter::successors;

use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{BOOL, TRUE, Terms, UNBOUNDED};
use rustc_hash::{FxHashMap, FxHashSet};

use super::invocation::{Case, cases};
use super::projection::{Indices, steps};
use super::reach::Graph;
use crate::formulas::{
    Substitution, conjuncts, is_constant, is_numeric, is_witness, prefix, replace,
};
use crate::model::{Kind, Model, Symbol, Value, parameters, sort_size, symbol, table_term};
use crate::tuning;

/// Why a problem with a recursive definition has no answer.
pub(crate) const BY_RECURSION: &str =
    "no refutation, and a model cannot give a function by recursion";
/// Definitions may rest on each other this deep.
const MAX_DEPTH: usize = 64;

/// That a function, or an array, is `value` at its `variables` if the condition holds.
#[derive(Clone)]
struct Suggestion {
    /// Where it comes from: a quantifier, or else `true`.
    forall: Term,
    head: Term,
    variables: Vec<Term>,
    condition: Term,
    value: Term,
    /// Whether that is all that the quantifier says.
    is_whole: bool,
}

#[derive(Clone, Default)]
pub(super) struct Completion {
    suggestions: BTreeMap<u32, Vec<Suggestion>>,
    /// The functions that have been begun, and whether they are done.
    begun: FxHashMap<u32, bool>,
    /// Whether a suggestion has led back to its own function.
    pub is_recursive: bool,
    /// The arrays that now have a rule.
    pub arrays: Vec<Term>,
    /// The quantifiers whose functions go by cases. Those are slow to evaluate, so they get no sample.
    pub by_cases: Vec<Term>,
}

/// The declared function, or the array constant, that the term applies to different variables.
pub(super) fn head(terms: &Terms, term: Term) -> Option<(u32, &[Term])> {
    let (op, variables) = match (terms.op(term), terms.args(term)) {
        (Op::Select, [array, index @ ..])
            if is_constant(terms, *array)
                && matches!(terms.sorts.kind(terms.sort(*array)), SortKind::Array(..)) =>
        {
            (terms.op(*array), index)
        }
        (op, args) => (op, args),
    };
    let is_variable = |(at, arg): (usize, &Term)| {
        matches!(terms.op(*arg), Op::Variable(_))
            && !arg.is_negated()
            && !variables[..at].contains(arg)
    };
    let Op::Function(n) = op else { return None };
    (!variables.is_empty() && variables.iter().enumerate().all(is_variable))
        .then_some((n, variables))
}

/// Each head in the literal, with a value for it that makes the literal true, and whether no other does.
fn solutions(terms: &mut Terms, literal: Term) -> Vec<(Term, Term, bool)> {
    let (atom, is_negated) = (literal.atom(), literal.is_negated());
    match (terms.op(atom), terms.args(atom)) {
        (Op::Equal, &[a, b]) if !is_negated || terms.sort(a) == BOOL => {
            vec![(a, b.negated_if(is_negated), true), (b, a.negated_if(is_negated), true)]
        }
        (Op::AtMost, &[a, b]) if !is_negated => vec![(a, b, false), (b, a, false)],
        (Op::AtMost, &[a, b]) => {
            let mut shifted = |term: Term, by: i32| {
                let offset = terms.number(by, terms.sort(term));
                terms.build(Op::Add, &[term, offset], terms.sort(term))
            };
            vec![(a, shifted(b, 1), false), (b, shifted(a, -1), false)]
        }
        _ => vec![(atom, TRUE.negated_if(is_negated), true)],
    }
}

/// Whether some of these axioms define a function on an infinite sort by cases and in terms of itself.
pub(crate) fn has_recursive_definition(terms: &mut Terms, axioms: &[Term]) -> bool {
    let mut completion = Completion::default();
    for &axiom in axioms {
        if terms.args_of(Op::Forall, axiom).is_some() {
            completion.read(terms, axiom);
        }
    }
    let is_infinite =
        |&variable: &Term| sort_size(&terms.sorts, terms.sort(variable), &|_| 1) == UNBOUNDED;
    let is_definition = |suggestion: &&Suggestion| {
        suggestion.is_whole
            && matches!(terms.op(suggestion.value), Op::Ite | Op::And)
            && suggestion.variables.iter().any(is_infinite)
    };
    let bodies: Vec<(u32, Term)> = completion
        .suggestions
        .iter()
        .filter_map(|(&function, all)| Some((function, all.iter().find(is_definition)?.value)))
        .collect();
    let defined = |term: Term| match terms.op(term) {
        Op::Function(function) => bodies.binary_search_by_key(&function, |body| body.0).ok(),
        _ => None,
    };
    let calls = bodies.iter().enumerate().flat_map(|(caller, body)| {
        terms
            .subterms(&[body.1])
            .into_iter()
            .filter_map(defined)
            .map(move |callee| (caller, callee))
    });
    let graph = Graph::new(bodies.len(), calls);
    (0..bodies.len()).any(|function| graph.reaches(function, function))
}

impl Completion {
    /// Notes what the clauses of a quantifier that holds suggest.
    pub fn read(&mut self, terms: &mut Terms, forall: Term) {
        let clauses = conjuncts(terms, &[prefix(terms, forall, usize::MAX).1]);
        for &clause in clauses
            .iter()
            .filter(|&&clause| terms.contents(clause).free_variable)
            .collect::<Vec<_>>()
        {
            let denied = conjuncts(terms, &[!clause]);
            let mut all: Vec<_> = denied
                .iter()
                .flat_map(|&denial| {
                    solutions(terms, !denial).into_iter().map(move |found| (denial, found))
                })
                .collect();
            // An equation says most, and a predicate that should be true more than one that should not.
            all.sort_by_key(|&(_, (_, value, _))| (value.atom() == TRUE, value != TRUE));
            let covers = |variables: &[Term]| {
                terms.free_variables(clause).iter().all(|free| variables.contains(free))
            };
            let best = all.into_iter().find_map(|(denial, found)| {
                Some((denial, found, head(terms, found.0).filter(|head| covers(head.1))?))
            });
            if let Some((denial, (head, value, is_exact), (function, variables))) = best {
                let (variables, rest) = (
                    variables.to_vec(),
                    Vec::from_iter(denied.iter().copied().filter(|&other| other != denial)),
                );
                let (condition, is_whole) =
                    (terms.and(&rest), is_exact && clauses.len() == 1 && rest.is_empty());
                self.suggestions.entry(function).or_default().push(Suggestion {
                    forall,
                    head,
                    variables,
                    condition,
                    value,
                    is_whole,
                });
            }
        }
    }

    /// Notes the [cases](super::invocation) of a quantifier whose clauses suggest nothing.
    pub fn read_cases(
        &mut self,
        terms: &mut Terms,
        tuning: &tuning::Quantifiers,
        model: &mut Model,
        forall: Term,
    ) {
        if self.suggestions.values().flatten().any(|suggestion| suggestion.forall == forall) {
            return;
        }
        let cases = cases(terms, tuning, model, forall);
        for &Case { condition, ref results } in &cases {
            for &(application, value) in results {
                let (function, variables) = head(terms, application).expect("it is a head");
                self.suggestions.entry(function).or_default().push(Suggestion {
                    forall,
                    head: application,
                    variables: variables.to_vec(),
                    condition,
                    value,
                    is_whole: false,
                });
            }
        }
        self.by_cases.extend((!cases.is_empty()).then_some(forall));
    }

    /// Of two arrays that differ only by some stores, one follows the other, so that this stays so
    /// when both change. The one that is stored to leads, unless only the other has a suggestion.
    pub fn read_equations(&mut self, terms: &mut Terms, indices: &Indices) {
        let mut leaders: FxHashMap<Term, Term> = FxHashMap::default();
        for &(array, stores) in &indices.equations {
            let inner = |&term: &Term| terms.args_of(Op::Store, term).map(|args| args[0]);
            let mut chain: Vec<Term> = successors(Some(stores), inner).collect();
            let base = chain.pop().expect("the chain has a start");
            let leads = self.has_suggestion(terms, array) && !self.has_suggestion(terms, base);
            let (leader, follower) = if leads { (array, base) } else { (base, array) };
            if !is_constant(terms, base)
                || leaders.contains_key(&follower)
                || successors(Some(&leader), |&next| leaders.get(next)).any(|&it| it == follower)
            {
                continue;
            }
            let (Op::Function(function), &SortKind::Array(domain, range)) =
                (terms.op(follower), terms.sorts.kind(terms.sort(follower)))
            else {
                unreachable!("it is an array constant")
            };
            leaders.insert(follower, leader);
            let variables = parameters(terms, &[domain]);
            let [head, mut value] = [follower, leader]
                .map(|read| terms.build(Op::Select, &[read, variables[0]], range));
            for store in chain {
                let index = terms.args(store)[1];
                let is_there = terms.equal(variables[0], index);
                let held = terms.build(Op::Select, &[follower, index], range);
                value = terms.ite(is_there, held, value);
            }
            let (forall, condition) = (TRUE, TRUE);
            let only = Suggestion { forall, head, variables, condition, value, is_whole: false };
            self.suggestions.insert(function, vec![only]);
        }
    }

    /// Whether some suggestion is not all that its quantifier says.
    pub fn has_doubtful(&self) -> bool {
        self.suggestions.values().flatten().any(|suggestion| !suggestion.is_whole)
    }

    fn has_suggestion(&self, terms: &Terms, term: Term) -> bool {
        matches!(terms.op(term), Op::Function(n) if self.suggestions.contains_key(&n))
    }

    /// Gives the model the suggested rules. Arrays get none unless `may_change_arrays`.
    pub fn apply(&mut self, terms: &mut Terms, model: &mut Model, may_change_arrays: bool) {
        self.suggestions.retain(|_, all| may_change_arrays || terms.op(all[0].head) != Op::Select);
        for function in self.suggestions.keys().copied().collect::<Vec<u32>>() {
            self.define(terms, model, function, 0);
        }
    }

    /// Returns whether the function's table is final.
    fn define(
        &mut self,
        terms: &mut Terms,
        model: &mut Model,
        function: u32,
        depth: usize,
    ) -> bool {
        let Some(suggestions) = self.suggestions.remove(&function) else {
            self.is_recursive |= self.begun.get(&function) == Some(&false);
            return self.begun.get(&function) != Some(&false);
        };
        self.begun.insert(function, false);
        let domain: Vec<Sort> =
            suggestions[0].variables.iter().map(|&variable| terms.sort(variable)).collect();
        let (parameters, head) = (parameters(terms, &domain), suggestions[0].head);
        let array = terms.args_of(Op::Select, head).map(|args| args[0]);
        let symbol = (Op::Function(function), domain.first().copied().filter(|_| array.is_none()));
        let mut rule = match array.and_then(|array| model.value(terms, array, &[])) {
            Some(map) => model.values.term(terms, model.values.entries(map).0),
            None => model.table(terms, symbol).default,
        };
        let mut exact = None;
        for suggestion in suggestions.iter().rev().filter(|_| depth < MAX_DEPTH) {
            let expanded = [suggestion.condition, suggestion.value]
                .map(|term| self.expand(terms, model, term, depth + 1));
            if let [Some(condition), Some(value)] = expanded {
                let mut renaming = Substitution::new(&suggestion.variables, &parameters);
                let [condition, value] = [condition, value].map(|term| renaming.apply(terms, term));
                (rule, exact) = (
                    terms.ite(condition, value, rule),
                    suggestion.is_whole.then_some(suggestion.forall),
                );
            }
        }
        self.begun.insert(function, true);
        match array {
            Some(array) => {
                let rule = with_exceptions(terms, model, array, parameters[0], rule);
                model.define_array(terms, array, rule);
                self.arrays.push(array);
            }
            None if model.define_by_rule(terms, symbol, &parameters, rule) => {}
            None => exact = None,
        }
        model.verified.extend(exact);
        true
    }

    /// The term with the model's tables and values in place of the declared symbols.
    fn expand(
        &mut self,
        terms: &mut Terms,
        model: &mut Model,
        root: Term,
        depth: usize,
    ) -> Option<Term> {
        let mut expand = |terms: &mut Terms, term: Term| {
            let (op, args) = (terms.op(term), terms.args(term).to_vec());
            let (op, args) = match (op, &args[..]) {
                _ if !terms.contents(term).free_variable => {
                    return model.evaluate(terms, term).map(Some);
                }
                (Op::Forall, _) => return None,
                (Op::Select, &[array, index]) if is_constant(terms, array) => {
                    let Op::Function(n) = terms.op(array) else { return None };
                    self.define(terms, model, n, depth).then_some(())?;
                    if !model.is_by_rule(terms, array) {
                        return Some(None);
                    }
                    ((terms.op(array), None), vec![index])
                }
                (Op::Function(n), _) => self
                    .define(terms, model, n, depth)
                    .then(|| ((op, Some(terms.sort(args[0]))), args))?,
                _ => return (!is_witness(op)).then_some(None),
            };
            let (table, values) = (
                model.table(terms, op),
                args.into_iter().map(|arg| {
                    self.expand(terms, model, arg, depth + 1).filter(|_| depth < MAX_DEPTH)
                }),
            );
            let values: Vec<Term> = values.collect::<Option<_>>()?;
            let (body, parameters) = (table_term(terms, &table), parameters(terms, &table.domain));
            Some(Some(Substitution::new(&parameters, &values).apply(terms, body)))
        };
        replace(terms, root, &mut expand)
    }

    /// Makes step functions of the functions and arrays that these quantifiers read at variable
    /// numbers or words, but for those with a suggestion. Returns whether there are any.
    pub fn project(
        &mut self,
        terms: &mut Terms,
        model: &mut Model,
        quantifiers: &[Term],
        indices: &Indices,
    ) -> bool {
        let (mut symbols, mut sorts) = (Vec::<Symbol>::new(), FxHashSet::default());
        for term in terms
            .subterms(quantifiers)
            .into_iter()
            .filter(|&term| terms.contents(term).free_variable)
        {
            let is_varied = |&arg: &Term| {
                is_numeric(terms, terms.sort(arg)) && terms.contents(arg).free_variable
            };
            match (terms.op(term), terms.args(term)) {
                (Op::Function(n), args)
                    if !self.suggestions.contains_key(&n) && args.iter().any(is_varied) =>
                {
                    symbols.extend(symbol(terms, term))
                }
                (Op::Select, &[array, index])
                    if is_varied(&index)
                        && matches!(terms.sorts.kind(terms.sort(array)), SortKind::Array(..)) =>
                {
                    _ = sorts.insert(terms.sort(array))
                }
                _ => {}
            }
        }
        symbols.sort_unstable_by_key(|symbol| if let Op::Function(n) = symbol.0 { n } else { 0 });
        symbols.dedup();
        for &symbol in &symbols {
            let rows = model.tables.get(&symbol).into_iter().flat_map(|table| &table.rows);
            let rows: Vec<(Vec<Value>, Value)> =
                rows.map(|(args, &result)| (args.to_vec(), result)).collect();
            let domain = model.table(terms, symbol).domain;
            if let Some((parameters, rule)) = Some(parameters(terms, &domain))
                .and_then(|all| Some((all.clone(), steps(terms, model, &all, rows)?)))
            {
                model.define_by_rule(terms, symbol, &parameters, rule);
            }
        }
        let known = self.arrays.len();
        for &array in indices
            .arrays
            .iter()
            .filter(|&&array| sorts.contains(&terms.sort(array)))
            .filter(|&&array| !self.has_suggestion(terms, array))
            .collect::<Vec<_>>()
        {
            let Some(map) = model
                .value(terms, array, &[])
                .filter(|&map| matches!(model.values.kind(map), Kind::Map(..)))
            else {
                continue;
            };
            let (domain, _) = terms.sorts.container(terms.sort(array)).expect("it is an array");
            let rows = indices
                .points(terms, model, domain)
                .into_iter()
                .map(|index| (vec![index], model.values.select(map, index)))
                .collect();
            let parameters = parameters(terms, &[domain]);
            if let Some(rule) = steps(terms, model, &parameters, rows) {
                model.define_array(terms, array, rule);
                self.arrays.push(array);
            }
        }
        !symbols.is_empty() || self.arrays.len() > known
    }
}

/// The rule for an array, but for the entries of its present value that say otherwise.
fn with_exceptions(
    terms: &mut Terms,
    model: &mut Model,
    array: Term,
    index: Term,
    rule: Term,
) -> Term {
    let Some(map) = model.value(terms, array, &[]) else { return rule };
    let mut entries = model.values.entries(map).1.to_vec();
    entries.retain(|&(key, held)| model.value_of_rule(terms, rule, &[(index, key)]) != Some(held));
    entries.into_iter().fold(rule, |rest, (key, held)| {
        let [key, held] = [key, held].map(|value| model.values.term(terms, value));
        let is_there = terms.equal(index, key);
        terms.ite(is_there, held, rest)
    })
}
