//! The clauses of connectives, quantifiers and equations.

use nocert_certs::{Apart, Op, Rule, Sort, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cnf::{Literal, Origin};
use super::domains::{Tuple, position};
use super::encoder::{Encoder, nth};
use super::problem::Kind;
use crate::certify::containers::select;
use crate::formulas::{Substitution, prefix};
use crate::model::sort_size;

/// So many nested disjunctions are merged into one clause. Each may be shared, and is then copied.
const MAX_NESTED: usize = 16;
/// What an instance adds to the weight of an attempt, at least.
const INSTANCE_WEIGHT: usize = 20;

impl Encoder<'_> {
    /// Makes the formula hold if its literal is true.
    pub(super) fn define(&mut self, formula: Term) {
        let (atom, holds) = (formula.atom(), !formula.is_negated());
        let (literal, args) = (self.atom(formula), Tuple::from_slice(self.terms.args(atom)));
        if self.all.cnf.is_true(!literal) {
            return;
        }
        match (self.terms.op(atom), &args[..]) {
            (Op::And, _) if holds => {
                args.iter().for_each(|&part| self.imply(formula, &[part], Origin::Conjunct))
            }
            (Op::And, _) => self.define_disjunction(formula),
            (Op::Ite, &[condition, a, b]) => {
                for (then, branch) in [(true, a), (false, b)] {
                    let cases = [condition.negated_if(then), branch.negated_if(!holds)];
                    self.lemma(formula, &cases, Rule::Branch { ite: formula, then });
                }
            }
            (Op::Equal, &[a, b]) => self.define_equation(formula, a, b),
            (Op::Distinct, _) if self.affords(args.len() * args.len() * INSTANCE_WEIGHT) => {
                self.define_distinct(formula, &args)
            }
            (Op::Forall, _) if holds => self.instantiate(atom),
            (Op::Forall, _) => self.name_counterexample(atom),
            (Op::AtMost, _) => self.define_comparison(formula),
            (Op::Card(sort, most), _) => {
                let size = |sort: Sort| self.all.domains.size(sort).map_or(1, u64::from);
                if (sort_size(&self.terms.sorts, sort, &size) <= most.into()) != holds {
                    self.all.cnf.add(&[!literal], Origin::Size);
                }
            }
            _ => {}
        }
    }

    fn define_disjunction(&mut self, formula: Term) {
        let (mut pending, mut cases) =
            (Tuple::from_slice(&[!formula]), SmallVec::<[Term; 8]>::new());
        let mut room = 0..MAX_NESTED;
        while let Some(denial) = pending.pop() {
            match self.terms.args_of(Op::And, denial) {
                Some(parts) if room.next().is_some() => pending.extend_from_slice(parts),
                _ => cases.push(!denial),
            }
        }
        self.imply(formula, &cases, Origin::Conjunction);
    }

    fn define_distinct(&mut self, formula: Term, args: &[Term]) {
        let mut equations = Vec::new();
        for (j, &b) in (0..).zip(args) {
            for (i, &a) in (0..j).zip(args) {
                let equation = self.terms.equal(a, b);
                match formula.is_negated() {
                    true => equations.push(equation),
                    false => self.lemma(formula, &[!equation], Rule::DistinctPair(formula, i, j)),
                }
            }
        }
        if formula.is_negated() {
            self.lemma(formula, &equations, Rule::SomeEqual(!formula));
        }
    }

    fn instantiate(&mut self, forall: Term) {
        let (variables, body) = prefix(self.terms, forall, usize::MAX);
        let sorts: Vec<Sort> =
            variables.iter().map(|&variable| self.terms.sort(variable)).collect();
        let tuples = self.all.domains.tuples(self.terms, &sorts);
        if !self.affords(tuples.count().saturating_mul(INSTANCE_WEIGHT)) {
            return;
        }
        let (mut template, mut instances) =
            (Template::new(self.terms, &variables, body), Vec::new());
        for (number, values) in (0..).zip(tuples.iter()) {
            let instance = template.at(self.terms, &values);
            self.imply(forall, &[instance], Origin::Instance(number));
            instances.extend((variables.len() == 1).then_some(instance));
            if !self.affords(template.parts.len()) {
                return;
            }
        }
        self.sum_loads(&instances);
    }

    /// A witness has cells like a constant, so it needs no case for each element.
    fn name_counterexample(&mut self, forall: Term) {
        let (variables, body) = prefix(self.terms, forall, usize::MAX);
        let witness = |(n, &variable): (u32, &Term)| {
            self.terms.build(Op::Counterexample(n), &[forall], self.terms.sort(variable))
        };
        let witnesses: Vec<Term> = (0..).zip(&variables).map(witness).collect();
        let instance = Substitution::new(&variables, &witnesses).apply(self.terms, body);
        self.lemma(!forall, &[!instance], Rule::Counterexamples(forall));
    }

    fn define_equation(&mut self, formula: Term, a: Term, b: Term) {
        let (holds, sort) = (!formula.is_negated(), self.terms.sort(a));
        match self.problem.kind(sort) {
            Kind::Finite if sort == BOOL => {
                for negated in [false, true] {
                    let (a, b) = (a.negated_if(negated), b.negated_if(negated != holds));
                    self.lemma(formula, &[!a, !b], Rule::Iff(a, b));
                }
            }
            Kind::Finite => self.equate_finite(formula, a, b),
            Kind::Container(index) if holds => {
                for &value in self.all.domains.of(self.terms, index).iter() {
                    let [left, right] = [a, b].map(|side| select(self.terms, side, value));
                    let (equal, replaced) = (self.terms.equal(left, right), vec![(a, b)]);
                    self.lemma(formula, &[equal], Rule::Congruence { term: left, replaced });
                }
            }
            Kind::Container(index) => {
                let witness = self.terms.build(Op::Diff, &[a, b], index);
                let [left, right] = [a, b].map(|side| select(self.terms, side, witness));
                let equal = self.terms.equal(left, right);
                self.lemma(formula, &[!equal], Rule::Extensionality(a, b));
            }
            Kind::Record | Kind::Shaped => self.equate_fields(formula, a, b),
            Kind::Integer if holds => {
                for (a, b) in [(a, b), (b, a)] {
                    let half = self.terms.at_most(a, b);
                    self.lemma(formula, &[half], Rule::EqualBounds(a, b));
                }
            }
            Kind::Integer => {
                let cases = [!self.terms.at_most(a, b), !self.terms.at_most(b, a)];
                self.lemma(formula, &cases, Rule::Trichotomy(a, b));
            }
        }
    }

    fn equate_finite(&mut self, formula: Term, a: Term, b: Term) {
        let (holds, literal) = (!formula.is_negated(), self.atom(formula));
        if let Some((term, value)) = self.as_valuation(formula.atom()) {
            return self.link_value(term, value, literal);
        } else if position(self.terms, a).is_some() {
            return self.all.cnf.add(&[!literal.atom()], Origin::Different);
        }
        // One side of an equation that is known to hold can do without a row of its own.
        let is_bare = |side: Term| !self.all.literals.contains_key(&side) && self.is_open(side);
        let bare = [(b, a), (a, b)].into_iter().find(|sides| is_bare(sides.0));
        if let Some((term, other)) = bare.filter(|_| holds && self.all.cnf.is_true(literal)) {
            let result = self.row(other);
            return self.link(term, result, literal);
        }
        let count = self.all.domains.of(self.terms, self.terms.sort(a)).len();
        let rows = [self.row(a), self.row(b)];
        for [a, b] in (0..count).map(|value| rows.map(|first| nth(first, false, value))) {
            let cnf = &mut self.all.cnf;
            if holds {
                cnf.add(&[!literal, !a, b], Origin::Transitivity);
                cnf.add(&[!literal, !b, a], Origin::Transitivity);
            } else {
                cnf.add(&[!a, !b, !literal], Origin::Transitivity);
            }
        }
    }

    /// Two terms of a datatype are equal exactly if they have one constructor and equal fields.
    fn equate_fields(&mut self, formula: Term, a: Term, b: Term) {
        let [(left, is_left), (right, is_right)] = [a, b].map(|side| self.shape(side));
        let given = [formula, is_left, is_right];
        let fields: Vec<(Term, Term)> = self
            .terms
            .args(left)
            .iter()
            .copied()
            .zip(self.terms.args(right).iter().copied())
            .collect();
        let absurd = Apart::Values(TRUE, FALSE);
        match self.terms.op(left) {
            _ if left == right && !formula.is_negated() => {}
            op if op != self.terms.op(right) && formula.is_negated() => {}
            op if op != self.terms.op(right) => {
                self.merge(&given, &[], Vec::new(), Apart::Values(left, right))
            }
            _ if formula.is_negated() => {
                let cases: Vec<Term> =
                    fields.iter().map(|&(a, b)| !self.terms.equal(a, b)).collect();
                self.merge(&given, &cases, vec![(left, right), (!formula, TRUE)], absurd);
            }
            Op::Construct(constructor) => {
                for (field, &(a, b)) in (0..).zip(&fields).filter(|(_, pair)| pair.0 != pair.1) {
                    let mut given = given.to_vec();
                    let [first, second] = [(left, a), (right, b)].map(|(construct, argument)| {
                        let sort = self.terms.sort(argument);
                        let selected =
                            self.terms.build(Op::Field(constructor, field), &[construct], sort);
                        let equation = self.terms.equal(selected, argument);
                        self.state(equation, Rule::Field { construct, field });
                        given.push(equation);
                        selected
                    });
                    let equal = self.terms.equal(a, b);
                    self.merge(&given, &[equal], vec![(first, second), (equal, TRUE)], absurd);
                }
            }
            _ => unreachable!("a shape has a constructor"),
        }
    }

    /// The shape of a term, and the equation with it, which is true at level 0 in the end.
    fn shape(&mut self, term: Term) -> (Term, Term) {
        let shape = self.problem.shape(self.terms, term);
        let equation = self.terms.equal(term, shape);
        if self.problem.kind(self.terms.sort(term)) == Kind::Record {
            self.state(equation, Rule::Cases(term));
        }
        (shape, equation)
    }

    /// Adds the one literal of a rule, which needs no definition.
    fn state(&mut self, formula: Term, rule: Rule) {
        let literal = self.atom(formula);
        if !self.all.cnf.is_true(literal) {
            let origin = self.all.cnf.rule(rule);
            self.all.cnf.add(&[literal], origin);
        }
    }

    /// Adds that one of the cases holds if all the given formulas do, by these merges.
    fn merge(&mut self, given: &[Term], cases: &[Term], merges: Vec<(Term, Term)>, apart: Apart) {
        let clause = given.iter().map(|&formula| !formula).chain(cases.iter().copied()).collect();
        let mut literals: Vec<Literal> = given.iter().map(|&formula| !self.atom(formula)).collect();
        literals.extend(cases.iter().map(|&case| self.literal(case)));
        let origin = self.all.cnf.rule(Rule::Merges { clause, merges, apart });
        self.all.cnf.add(&literals, origin);
    }
}

/// The body of a quantifier, from which one instance after another is made. Only the subterms whose
/// variables have changed are built again.
struct Template {
    body: Term,
    /// The subterms that have a variable, each after its arguments.
    parts: Vec<Part>,
    /// The image of each, and the values that it is for.
    images: Vec<Term>,
    values: Tuple,
}

struct Part {
    term: Term,
    /// The position of the last variable that it has.
    variable: usize,
    /// For each argument, its place among the parts.
    places: SmallVec<[Option<u32>; 2]>,
}

impl Template {
    fn new(terms: &Terms, variables: &[Term], body: Term) -> Template {
        let (mut parts, mut places) = (Vec::new(), FxHashMap::default());
        let is_open =
            |term: Term| terms.free_variables(term).iter().any(|free| variables.contains(free));
        // A closed part of the body may bind the same variables again.
        for term in if is_open(body) { terms.subterms(&[body]) } else { Vec::new() } {
            let free = terms.free_variables(term);
            if let Some(variable) = variables.iter().rposition(|variable| free.contains(variable)) {
                let of_args = terms.args(term).iter().map(|arg| places.get(&arg.atom()).copied());
                parts.push(Part { term, variable, places: of_args.collect() });
                places.insert(term, parts.len() as u32 - 1);
            }
        }
        Template { body, images: vec![TRUE; parts.len()], parts, values: Tuple::new() }
    }

    fn at(&mut self, terms: &mut Terms, values: &[Term]) -> Term {
        let same = values.iter().zip(&self.values).take_while(|(new, old)| new == old).count();
        self.values = values.into();
        for (place, part) in self.parts.iter().enumerate().filter(|(_, part)| part.variable >= same)
        {
            let image = |(&arg, place): (&Term, &Option<u32>)| {
                place.map_or(arg, |at| self.images[at as usize].negated_if(arg.is_negated()))
            };
            let args: Tuple = terms.args(part.term).iter().zip(&part.places).map(image).collect();
            self.images[place] = match terms.op(part.term) {
                Op::Variable(_) => values[part.variable],
                op => terms.build(op, &args, terms.sort(part.term)),
            };
        }
        self.images.last().map_or(self.body, |image| image.negated_if(self.body.is_negated()))
    }
}
