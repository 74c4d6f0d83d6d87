//! Turns the refutation of an attempt into steps of the session's log.
//!
//! Its *guard* is the formula that each sort has just the size of the attempt. Every derived clause
//! gets the guard's negation as one more literal, so the empty clause becomes that negation.

use std::io;

use nocert_certs::{Apart, Op, Rule, Sort, Term};
use nocert_checker::terms::{BOOL, FALSE, INT, TRUE};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::cells::cell;
use super::cnf::{Atom, Inputs, Literal, Origin};
use super::domains::{Domains, Tuple, position};
use super::problem::{Kind, Problem};
use super::ranking::{self, Ranking};
use super::sums::Sum;
use crate::certify::{Fact, Proof, Steps};
use crate::formulas::prefix;
use crate::numbers::Rational;
use crate::search::SideEngines;
use crate::theory::counting::listed::{self, Laws};

/// Facts that make a clause follow: all but the last become units under the guard.
type Hints = SmallVec<[Fact; 2]>;

pub(super) struct Refutation {
    pub log: Proof,
    pub empty: Fact,
    /// What it took to find.
    pub effort: u64,
    pub inputs: Inputs,
    pub domains: Domains,
    pub sums: Vec<Sum>,
    pub ranking: Ranking,
}

impl Refutation {
    /// Hints that lead to a conflict from the literals `|S| ≤ size` and `|S| > size − 1`. The log may
    /// be collected meanwhile. The error is that of reading the attempt's own.
    pub fn prove(
        mut self,
        steps: &mut Steps,
        problem: &Problem,
        laws: &mut Laws,
    ) -> io::Result<Vec<Fact>> {
        let mut parts = Vec::new();
        for &(sort, size) in &self.domains.sizes {
            parts.extend([steps.terms.card(sort, size), !steps.terms.card(sort, size - 1)]);
        }
        let (guard, log) = (steps.terms.and(&parts), std::mem::take(&mut self.log));
        let (needed, empty) = (log.steps_under(self.empty)?, self.empty);
        let mut lengths = vec![0; self.ranking.comparisons.len()];
        log.visit_chains(&needed, |_, _, cited| self.note_compared(cited, &mut lengths))?;
        let mut prover = Prover::new(steps, problem, self, guard, laws);
        prover.rank(&lengths);
        log.visit_chains(&needed, |fact, clause, cited| prover.translate(fact, clause, cited))?;

        let mut hints = Vec::new();
        if let Some(parts) = prover.steps.terms.args_of(Op::And, guard) {
            hints.push(prover.steps.proof.conjunction(guard, parts));
        }
        hints.extend(&prover.proved[&empty].0);
        Ok(hints)
    }

    /// Raises the number of pairs of each comparison that the refutation is known to use.
    fn note_compared(&self, cited: &[Fact], lengths: &mut [usize]) {
        for number in cited.iter().filter_map(|fact| fact.number_if_unlogged()) {
            if let ([first, ..], Origin::Pair | Origin::LexLeader(_)) = self.inputs.clause(number)
                && let Atom::Ordered { comparison, position } = self.inputs.atoms[first.index()]
            {
                let length = &mut lengths[comparison as usize];
                *length = (*length).max(position as usize + 1);
            }
        }
    }
}

struct Prover<'a, 'b> {
    steps: &'a mut Steps<'b>,
    problem: &'a Problem,
    of: Refutation,
    guard: Term,
    laws: &'a mut Laws,
    /// The formula of each variable that has been given one.
    formulas: Vec<Option<Term>>,
    /// For each fact of the attempt, its hints, and whether its clause has one literal.
    proved: FxHashMap<Fact, (Hints, bool)>,
    /// Formulas that the guard implies.
    implied: FxHashMap<Term, Fact>,
    /// For each sum that is in use, the term of what is left of it from each position on.
    rests: FxHashMap<u32, Vec<Term>>,
    /// For each comparison, the formula of each [`Atom::Ordered`] that is in use, and its rule.
    comparisons: Vec<(Vec<Term>, Option<Rule>)>,
}

impl<'a, 'b> Prover<'a, 'b> {
    fn new(
        steps: &'a mut Steps<'b>,
        problem: &'a Problem,
        of: Refutation,
        guard: Term,
        laws: &'a mut Laws,
    ) -> Self {
        let (proved, implied, rests, comparisons) = Default::default();
        let formulas = vec![None; of.inputs.atoms.len()];
        Prover { steps, problem, of, guard, laws, formulas, proved, implied, rests, comparisons }
    }

    /// Declares as much of the ranking as so many pairs of each comparison need.
    fn rank(&mut self, lengths: &[usize]) {
        let (Refutation { ranking, domains, .. }, terms) = (&mut self.of, &mut *self.steps.terms);
        let listings = &mut self.steps.proof.symmetries.listings;
        let mut list: Vec<Term> =
            domains.sizes.iter().map(|&(sort, size)| terms.card(sort, size)).collect();
        let start = list.len();
        for (comparison, &length) in ranking.comparisons.iter().zip(lengths) {
            let (pairs, mut ordered) = (&comparison.pairs[..length], vec![TRUE]);
            let position = pairs.last().map(|last| start as u32 + last.0);
            while position.is_some_and(|position| list.len() as u32 <= position) {
                list.push(ranking::formula(terms, domains, ranking.formulas[list.len() - start]));
            }
            for &(at, image) in pairs.iter().rev() {
                let (own, image) =
                    (list[start + at as usize], ranking::formula(terms, domains, image));
                let rest = ordered[ordered.len() - 1];
                let cases =
                    [[!own, image], [!own, rest], [image, rest]].map(|case| terms.or(&case));
                ordered.push(terms.and(&cases));
            }
            ordered.reverse();
            let (listing, swaps) = (listings.len() as u32, comparison.swaps.clone());
            let places = comparison.places.clone();
            let rule =
                position.map(|position| Rule::LexLeader { listing, position, swaps, places });
            self.comparisons.push((ordered, rule));
        }
        listings.extend((list.len() > start).then_some(list));
    }

    fn formula(&mut self, literal: Literal) -> Term {
        let terms = &mut *self.steps.terms;
        let formula = *self.formulas[literal.index()].get_or_insert_with(|| {
            match self.of.inputs.atoms[literal.index()] {
                Atom::Formula(formula) => formula,
                Atom::Is(term, value) | Atom::AtMost(term, value) => {
                    !ranking::formula(terms, &mut self.of.domains, (term, value as usize))
                }
                Atom::Ordered { comparison, position } => {
                    let ordered = &self.comparisons[comparison as usize].0;
                    ordered.get(position as usize).copied().unwrap_or(TRUE)
                }
                Atom::Rest { sum, position, most } => {
                    let rests = self.rests.entry(sum).or_insert_with(|| {
                        let mut rests = vec![terms.number(0, INT)];
                        for summand in self.of.sums[sum as usize].summands.iter().rev() {
                            let parts = [summand.term(terms), rests[rests.len() - 1]];
                            rests.push(terms.build(Op::Add, &parts, INT));
                        }
                        rests.reverse();
                        rests
                    });
                    let most = terms.number(most, INT);
                    terms.at_most(rests[position as usize], most)
                }
            }
        });
        formula.negated_if(literal.is_negated())
    }

    fn translate(&mut self, fact: Fact, clause: &[Literal], cited: &[Fact]) {
        let explained = cited[0].number_if_unlogged().map(|number| self.of.inputs.clause(number));
        if let Some(([], origin)) = explained {
            let hints = self.justify(clause, origin);
            self.proved.insert(fact, (hints, false));
            return;
        }
        // With the guard a unit is a hint like any other, and has to come before its uses.
        let (mut units, mut others) = (Vec::new(), Vec::new());
        for (at, &fact) in cited.iter().enumerate() {
            let (hints, is_unit) = self.proved(fact);
            if *is_unit && at + 1 < cited.len() { &mut units } else { &mut others }
                .extend_from_slice(hints);
        }
        units.extend(others);
        let formulas: SmallVec<[Term; 32]> =
            clause.iter().map(|&literal| self.formula(literal)).collect();
        let chain = self.chain(&formulas, &units);
        self.proved.insert(fact, (smallvec![chain], clause.len() == 1));
        if self.steps.proof.wants_collection(0) {
            self.steps.proof.collect(std::iter::empty());
        }
    }

    fn proved(&mut self, fact: Fact) -> &(Hints, bool) {
        if let Some(number) = fact.number_if_unlogged().filter(|_| !self.proved.contains_key(&fact))
        {
            let (clause, origin) = self.of.inputs.clause(number);
            let clause = SmallVec::<[Literal; 8]>::from_slice(clause);
            let is_unit = clause.iter().filter(|&&literal| literal != FALSE).count() == 1;
            let hints = self.justify(&clause, origin);
            self.proved.insert(fact, (hints, is_unit));
        }
        &self.proved[&fact]
    }

    /// The clause, or else the guard is false.
    fn chain(&mut self, clause: &[Term], hints: &[Fact]) -> Fact {
        let guarded: SmallVec<[Term; 32]> = clause.iter().copied().chain([!self.guard]).collect();
        self.steps.proof.chain(&guarded, hints)
    }

    fn justify(&mut self, literals: &[Literal], origin: Origin) -> Hints {
        let clause: SmallVec<[Term; 8]> =
            literals.iter().map(|&literal| self.formula(literal)).collect();
        let (first, last) = (clause[0], clause[clause.len() - 1]);
        let valuation = |at: usize| match self.of.inputs.atoms[literals[at].index()] {
            Atom::Is(term, value) => (term, value as usize),
            _ => unreachable!("the literal is one of a row"),
        };
        let hints = match origin {
            Origin::Premise(fact) => smallvec![fact],
            Origin::Rule(at) => smallvec![
                self.steps.proof.record(self.of.inputs.rules[at as usize].clone(), &clause)
            ],
            Origin::Size => smallvec![self.size(first)],
            Origin::Conjunct => smallvec![self.steps.proof.conjunct(!first, last)],
            Origin::Conjunction => smallvec![self.conjunction(&clause)],
            Origin::Instance(number) => {
                let (variables, _) = prefix(self.steps.terms, !first, usize::MAX);
                let sorts: Vec<Sort> =
                    variables.iter().map(|&variable| self.steps.terms.sort(variable)).collect();
                let values =
                    self.of.domains.tuples(self.steps.terms, &sorts).nth(number as usize).to_vec();
                smallvec![
                    self.steps.proof.record(Rule::Instance { forall: !first, values }, &clause)
                ]
            }
            Origin::Covered => self.covered(valuation(0).0),
            Origin::Unique => {
                let ((term, i), (_, j)) = (valuation(0), valuation(1));
                let values = self.of.domains.of(self.steps.terms, self.steps.terms.sort(term));
                self.apart(&clause, values[i], values[j])
            }
            Origin::Different => {
                let [a, b] = [0, 1].map(|at| self.steps.terms.args(first)[at]);
                match self.steps.terms.op(a) {
                    Op::Element(_) => smallvec![self.elements_differ(a, b)],
                    _ => self.apart(&clause, a, b),
                }
            }
            Origin::Transitivity => {
                smallvec![self.steps.proof.merges(
                    &clause,
                    &[(last, TRUE)],
                    Apart::Values(TRUE, FALSE)
                )]
            }
            Origin::Cell(term) => smallvec![self.reading(term, literals, &clause)],
            Origin::Bound(sum) => smallvec![self.bound(sum, &clause)],
            Origin::Summand => smallvec![self.summand(literals[0], &clause)],
            Origin::Narrowed => unreachable!("a refutation that has this is dropped"),
            Origin::Farkas => {
                smallvec![
                    self.steps
                        .written_sum(clause.iter().map(|&case| (!case, Rational::ONE)).collect())
                ]
            }
            Origin::LexLeader(comparison) => {
                let rule =
                    self.comparisons[comparison as usize].1.clone().expect("it has been noted");
                let parts = self
                    .steps
                    .terms
                    .args_of(Op::And, self.guard)
                    .map_or(vec![self.guard], Vec::from);
                let clause: Vec<Term> = parts.iter().map(|&part| !part).chain([first]).collect();
                let mut hints: Hints =
                    parts.iter().filter_map(|&part| self.part_of_guard(part)).collect();
                hints.push(self.steps.proof.record(rule, &clause));
                hints
            }
            Origin::Pair => {
                let (denial, proof) =
                    (self.steps.terms.and(&[!clause[1], !last]), &mut *self.steps.proof);
                let mut hints = vec![proof.conjunction(denial, &[!clause[1], !last])];
                hints.extend((first != denial).then(|| proof.conjunct(!first, !denial)));
                smallvec![proof.chain(&clause, &hints)]
            }
        };
        // The hints may be cited after a collection.
        hints.iter().for_each(|&fact| self.steps.proof.keep(fact));
        hints
    }

    fn part_of_guard(&mut self, part: Term) -> Option<Fact> {
        let (guard, proof) = (self.guard, &mut *self.steps.proof);
        (part != guard)
            .then(|| *self.implied.entry(part).or_insert_with(|| proof.conjunct(guard, part)))
    }

    /// A literal about the size of a sort, which the sizes make true.
    fn size(&mut self, conclusion: Term) -> Fact {
        if let Some(&fact) = self.implied.get(&conclusion) {
            return fact;
        }
        let (is_lower, terms) = (conclusion.is_negated(), &mut *self.steps.terms);
        let bound = |&(sort, size): &(Sort, u32)| {
            terms.card(sort, size - u32::from(is_lower)).negated_if(is_lower)
        };
        let bounds: Vec<Term> =
            self.of.domains.sizes.iter().map(bound).filter(|&bound| bound != TRUE).collect();
        let mut hints: Vec<Fact> =
            bounds.iter().filter_map(|&bound| self.part_of_guard(bound)).collect();
        let clause: Vec<Term> = bounds.iter().map(|&bound| !bound).chain([conclusion]).collect();
        hints.push(self.steps.proof.record(Rule::Size { conclusion, bounds }, &clause));
        let fact = self.chain(&[conclusion], &hints);
        *self.implied.entry(conclusion).or_insert(fact)
    }

    fn elements_differ(&mut self, a: Term, b: Term) -> Fact {
        let terms = &mut *self.steps.terms;
        let differ = !terms.equal(a, b);
        if let Some(&fact) = self.implied.get(&differ) {
            return fact;
        }
        let (a, b) = if position(terms, a) < position(terms, b) { (a, b) } else { (b, a) };
        let no_room =
            terms.card(terms.sort(b), position(terms, b).expect("it is an element") as u32);
        let hints = [
            self.size(!no_room),
            self.steps.proof.record(Rule::ElementsDiffer(a, b), &[no_room, differ]),
        ];
        let fact = self.chain(&[differ], &hints);
        *self.implied.entry(differ).or_insert(fact)
    }

    /// A clause that denies equations which would join two values.
    fn apart(&mut self, clause: &[Term], a: Term, b: Term) -> Hints {
        if !matches!(self.steps.terms.op(a), Op::Element(_)) {
            return smallvec![self.steps.proof.merges(clause, &[], Apart::Values(a, b))];
        }
        let equations: Tuple = clause.iter().map(|&denial| !denial).collect();
        smallvec![self.elements_differ(a, b), self.steps.merge_sides((a, b), &equations)]
    }

    /// The term has one of the values of its sort, which is not `Bool`.
    fn covered(&mut self, term: Term) -> Hints {
        let (sort, terms) = (self.steps.terms.sort(term), &mut *self.steps.terms);
        let values = self.of.domains.of(terms, sort);
        let mut clause: Vec<Term> = values.iter().map(|&value| terms.equal(term, value)).collect();
        let Some(size) = self.of.domains.size(sort) else {
            return smallvec![self.steps.proof.record(Rule::Cases(term), &clause)];
        };
        let is_small = terms.card(sort, size);
        clause.push(!is_small);
        let listed = self.steps.proof.record(Rule::Listed { term, size }, &clause);
        self.part_of_guard(is_small).into_iter().chain([listed]).collect()
    }

    /// The first literal is a conjunction, and the others deny its leaves.
    fn conjunction(&mut self, clause: &[Term]) -> Fact {
        let (Steps { terms, proof }, mut pending, mut hints) =
            (&mut *self.steps, vec![clause[0]], Vec::new());
        while let Some(conjunction) = pending.pop() {
            let parts = terms.args(conjunction);
            hints.push(proof.conjunction(conjunction, parts));
            let is_nested = |&&part: &&Term| {
                terms.args_of(Op::And, part).is_some() && !clause[1..].contains(&!part)
            };
            pending.extend(parts.iter().filter(is_nested));
        }
        hints.reverse();
        if let [only] = hints[..] { only } else { proof.chain(clause, &hints) }
    }

    /// As [`Origin::Cell`].
    fn reading(&mut self, term: Term, literals: &[Literal], clause: &[Term]) -> Fact {
        let terms = &mut *self.steps.terms;
        let (mut values, mut denials) =
            (self.problem.holes(terms, term).0, literals.iter().zip(clause));
        for hole in values.iter_mut() {
            if position(terms, *hole).is_some() {
                continue;
            }
            let (literal, &denial) = denials.next().expect("each open hole has a literal");
            *hole = match self.of.inputs.atoms[literal.index()] {
                Atom::Is(_, value) if terms.sort(*hole) != BOOL => {
                    self.of.domains.of(terms, terms.sort(*hole))[value as usize]
                }
                _ => TRUE.negated_if(denial == *hole),
            };
        }
        let mut merges = SmallVec::<[(Term, Term); 4]>::new();
        cell(terms, term, &values, &mut |part, image| merges.push((part, image)));
        let [from, to] = [clause[clause.len() - 2], clause[clause.len() - 1]];
        match terms.sort(term) {
            BOOL => {}
            INT => merges.push((!from, to)),
            _ => merges.push((to, TRUE)),
        }
        self.steps.proof.merges(clause, &merges, Apart::Values(TRUE, FALSE))
    }

    /// The first literal denies a comparison, and the second bounds its sum.
    fn bound(&mut self, sum: u32, clause: &[Term]) -> Fact {
        let proper = clause.iter().filter(|&&literal| literal != FALSE);
        let mut inequalities: Vec<_> = proper.map(|&literal| (!literal, Rational::ONE)).collect();
        let mut hints = Vec::new();
        for (set, factor) in self.of.sums[sum as usize].counted.clone() {
            let (inequality, fact) = self.count(set, factor < 0);
            inequalities.push((inequality, Rational::whole(factor.abs())));
            hints.push(fact);
        }
        hints.push(self.steps.written_sum(inequalities));
        if let [only] = hints[..] { only } else { self.chain(clause, &hints) }
    }

    /// The inequality that bounds the count of a set by its summands, from above or from below.
    fn count(&mut self, set: Term, is_upper: bool) -> (Term, Fact) {
        let Kind::Container(sort) = self.problem.kind(self.steps.terms.sort(set)) else {
            unreachable!("only containers are counted")
        };
        let elements = self.of.domains.of(self.steps.terms, sort);
        let inequality = listed::inequality(self.steps.terms, set, &elements, is_upper);
        if let Some(&fact) = self.implied.get(&inequality) {
            return (inequality, fact);
        }
        let (mut hints, unlisted) =
            self.laws.prove::<SideEngines>(self.steps, set, &elements, is_upper);
        if let Some(unlisted) = unlisted {
            hints.extend(self.covered(unlisted));
        }
        let fact = self.chain(&[inequality], &hints);
        (inequality, *self.implied.entry(inequality).or_insert(fact))
    }

    /// As [`Origin::Summand`], by cases if the summand has a condition.
    fn summand(&mut self, node: Literal, clause: &[Term]) -> Fact {
        let Atom::Rest { sum, position, .. } = self.of.inputs.atoms[node.index()] else {
            unreachable!("the clause is that of a node")
        };
        let summand = self.of.sums[sum as usize].summands[position as usize];
        let (ite, steps) = (summand.leaf, &mut *self.steps);
        let sum = |case: Term| {
            let mut sum =
                vec![(!clause[0], Rational::ONE), (case, Rational::whole(summand.factor.abs()))];
            sum.extend((clause[2] != FALSE).then_some((!clause[2], Rational::ONE)));
            sum
        };
        if summand.condition.is_none() {
            return steps.written_sum(sum(!clause[1]));
        }
        let [condition, a, b] = [0, 1, 2].map(|at| steps.terms.args(ite)[at]);
        let mut lemmas = Vec::new();
        for (then, value) in [(true, a), (false, b)] {
            if clause[1] == FALSE || Some(condition.negated_if(!then)) == summand.condition {
                let branch = [condition.negated_if(then), steps.terms.equal(ite, value)];
                let (half, fact) = if summand.factor > 0 {
                    steps.half(value, ite)
                } else {
                    steps.half(ite, value)
                };
                lemmas.extend([
                    steps.proof.record(Rule::Branch { ite, then }, &branch),
                    fact,
                    steps.written_sum(sum(half)),
                ]);
            }
        }
        steps.split(clause, lemmas)
    }
}
