//! Small proofs, put together from the checker's rules.
//!
//! Most of them derive an equation as a clause of one literal, which the SAT core need never see.

use nocert_certs::{Apart, Multiple, Op, Rule, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE, Terms};
use smallvec::SmallVec;

use super::{Fact, Gates, Proof};
use crate::numbers::{Integer, Linear, Rational};

/// A proved equation. There is no fact if its sides are one term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Equation {
    pub left: Term,
    pub right: Term,
    pub fact: Option<Fact>,
}

impl Equation {
    pub fn reflexive(term: Term) -> Equation {
        Equation { left: term, right: term, fact: None }
    }

    /// The same equation between the negations of two formulas.
    pub fn negated_if(self, negate: bool) -> Equation {
        let (left, right) = (self.left.negated_if(negate), self.right.negated_if(negate));
        Equation { left, right, ..self }
    }
}

type Facts = SmallVec<[Fact; 8]>;

fn facts(equations: &[Equation]) -> Facts {
    equations.iter().filter_map(|equation| equation.fact).collect()
}

pub(crate) struct Steps<'a> {
    pub terms: &'a mut Terms,
    pub proof: &'a mut Proof,
}

impl Steps<'_> {
    /// The term equals the circuit of its operator, on the right sides of the equations in place of
    /// the arguments that are their left sides.
    pub fn circuit(&mut self, term: Term, arguments: &[Equation]) -> Equation {
        let changed = arguments.iter().filter(|equation| equation.fact.is_some());
        let mut replaced: Vec<(Term, Term)> = changed.map(|e| (e.left, e.right)).collect();
        replaced.sort_unstable();
        replaced.dedup();
        let replace = |&arg: &Term| {
            replaced.binary_search_by_key(&arg, |pair| pair.0).map_or(arg, |at| replaced[at].1)
        };
        let args: SmallVec<[Term; 3]> = self.terms.args(term).iter().map(replace).collect();
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        let right = Gates(self.terms).circuit(op, &args, sort);
        if right == term {
            return Equation::reflexive(term);
        }
        let mut clause = SmallVec::<[Term; 4]>::from_slice(&[self.terms.equal(term, right)]);
        clause.extend(replaced.iter().map(|&(old, new)| !self.terms.equal(old, new)));
        let record = self.proof.record(Rule::Circuit { term, replaced }, &clause);
        Equation { left: term, right, fact: Some(self.discharge(record, facts(arguments))) }
    }

    /// The word equals the list of its own `Bit` atoms.
    pub fn own_bits(&mut self, word: Term) -> Equation {
        let (bits, sort) = (Gates(self.terms).bits(word), self.terms.sort(word));
        let right = self.terms.build(Op::Bits, &bits, sort);
        let term = self.terms.equal(word, right);
        let fact = self.proof.record(Rule::Circuit { term, replaced: Vec::new() }, &[term]);
        Equation { left: word, right, fact: Some(fact) }
    }

    /// The record that `left − right` is the sum of the given equations, each times its factor.
    pub fn polynomial(
        &mut self,
        (left, right): (Term, Term),
        given: &[(Term, Equation)],
        mut opened: Vec<Term>,
    ) -> Fact {
        opened.sort_unstable();
        let (mut clause, mut multiples) = (vec![self.terms.equal(left, right)], Vec::new());
        for &(factor, Equation { left, right, .. }) in given {
            clause.push(!self.terms.equal(left, right));
            multiples.push(Multiple { factor, left, right });
        }
        self.proof.record(Rule::Polynomial { left, right, given: multiples, opened }, &clause)
    }

    /// The record that two numbers are one polynomial, but perhaps for a multiple of a difference.
    /// Sums are opened, and these products.
    pub fn identity(
        &mut self,
        (left, right): (Term, Term),
        given: Option<Multiple>,
        products: &[Term],
    ) -> Fact {
        let (mut pending, mut opened) = (vec![left, right], rustc_hash::FxHashSet::default());
        pending.extend(
            given.iter().flat_map(|multiple| [multiple.factor, multiple.left, multiple.right]),
        );
        while let Some(term) = pending.pop() {
            let is_opened = matches!(self.terms.op(term), Op::Add | Op::Scale | Op::ToReal)
                || products.contains(&term);
            if is_opened && opened.insert(term) {
                pending.extend(self.terms.args(term));
            }
        }
        let (mut opened, mut clause) =
            (Vec::from_iter(opened), vec![self.terms.equal(left, right)]);
        opened.sort_unstable();
        clause
            .extend(given.iter().map(|multiple| !self.terms.equal(multiple.left, multiple.right)));
        self.proof
            .record(Rule::Identity { left, right, given: Vec::from_iter(given), opened }, &clause)
    }

    /// As [`Steps::polynomial`], where the given equations are proved.
    pub fn sum_of(
        &mut self,
        (left, right): (Term, Term),
        given: &[(Term, Equation)],
        opened: Vec<Term>,
    ) -> Equation {
        let record = self.polynomial((left, right), given, opened);
        let units = given.iter().filter_map(|(_, equation)| equation.fact).collect();
        Equation { left, right, fact: Some(self.discharge(record, units)) }
    }

    /// `left = right`, which follows from the equations and perhaps the congruence of two terms.
    pub fn join(
        &mut self,
        (left, right): (Term, Term),
        known: &[Equation],
        congruent: Option<(Term, Term)>,
    ) -> Equation {
        if left == right {
            return Equation::reflexive(left);
        } else if let Some(&same) = known.iter().find(|e| (e.left, e.right) == (left, right)) {
            return same;
        } else if self.terms.sort(left) == BOOL {
            let halves: Vec<Fact> = known.iter().flat_map(|&e| self.implications(e)).collect();
            return self.equivalent(left, right, &halves);
        }
        let goal = self.terms.equal(left, right);
        let record = self.merges(goal, &[], known, congruent);
        Equation { left, right, fact: Some(self.discharge(record, facts(known))) }
    }

    /// The record that the goal, an equation, follows from the supposed ones and the known ones.
    pub fn merges(
        &mut self,
        goal: Term,
        supposed: &[Term],
        known: &[Equation],
        congruent: Option<(Term, Term)>,
    ) -> Fact {
        let mut clause = SmallVec::<[Term; 8]>::from_slice(&[goal]);
        clause.extend(supposed.iter().map(|&equation| !equation));
        let proved = known.iter().filter(|equation| equation.fact.is_some());
        clause.extend(proved.map(|equation| !self.terms.equal(equation.left, equation.right)));
        let merges: SmallVec<[_; 2]> = congruent.into_iter().chain([(goal, TRUE)]).collect();
        self.proof.merges(&clause, &merges, Apart::Values(TRUE, FALSE))
    }

    /// The record that two terms are equal by the supposed equations, and transitivity.
    pub fn merge_sides(&mut self, (a, b): (Term, Term), supposed: &[Term]) -> Fact {
        let goal = self.terms.equal(a, b);
        let clause: SmallVec<[Term; 8]> =
            [goal].into_iter().chain(supposed.iter().map(|&equation| !equation)).collect();
        match goal {
            FALSE => self.proof.merges(&clause, &[], Apart::Values(a, b)),
            _ => self.proof.merges(&clause, &[(goal, TRUE)], Apart::Values(TRUE, FALSE)),
        }
    }

    /// A step of the log for a clause that defines a connective.
    pub fn restate(&mut self, definition: Fact) -> Fact {
        let (rule, clause) = super::definitions::definition(self.terms, definition);
        self.proof.record(rule, &clause)
    }

    /// Steps for all the [clauses](super::defining_clauses) that define a connective.
    pub fn define(&mut self, gate: Term) -> Vec<Fact> {
        let clauses = super::defining_clauses(self.terms, gate.atom());
        clauses.into_iter().map(|(definition, _)| self.restate(definition)).collect()
    }

    /// The first literal of the record, whose other literals these units refute.
    fn discharge(&mut self, record: Fact, mut units: Facts) -> Fact {
        if units.is_empty() && self.proof.is_lasting(record) {
            return record;
        }
        units.push(record);
        self.proof.chain(&[self.proof.clause(record)[0]], &units)
    }

    /// The clauses that say that each of two equal formulas implies the other.
    pub fn implications(&mut self, equation: Equation) -> SmallVec<[Fact; 2]> {
        let Equation { left, right, fact } = equation;
        match fact {
            Some(fact) if left.atom() != TRUE && right.atom() != TRUE => {
                let mut half = |a: Term, b: Term| {
                    let iff = self.iff(a, !b);
                    self.proof.chain(&[!a, b], &[fact, iff])
                };
                SmallVec::from_buf([half(left, right), half(right, left)])
            }
            _ => fact.into_iter().collect(),
        }
    }

    /// The equation of two formulas, each of which implies the other by unit propagation.
    pub fn equivalent(&mut self, left: Term, right: Term, clauses: &[Fact]) -> Equation {
        let goal = self.terms.equal(left, right);
        let fact = if right.atom() == TRUE {
            self.propagate(&[goal], clauses)
        } else {
            let with_iff = |iff: Fact| [clauses, &[iff]].concat();
            let (both, neither) = (self.iff(left, right), self.iff(!left, !right));
            let forward = self.propagate(&[goal, !left], &with_iff(both));
            self.propagate(&[goal], &[&[forward], &with_iff(neither)[..]].concat())
        };
        Equation { left, right, fact: Some(fact) }
    }

    /// A clause that follows from these few short ones by unit propagation.
    pub fn propagate(&mut self, goal: &[Term], clauses: &[Fact]) -> Fact {
        self.try_propagating(goal, clauses).expect("the clause follows by unit propagation")
    }

    /// The same, unless the clause has the literal `true`.
    pub fn unless_true(&mut self, goal: &[Term], clauses: &[Fact]) -> Option<Fact> {
        (!goal.contains(&TRUE)).then(|| self.propagate(goal, clauses))
    }

    /// A clause that follows from these few short ones, if need be by splitting cases.
    pub fn split(&mut self, goal: &[Term], mut clauses: Vec<Fact>) -> Fact {
        loop {
            match self.try_propagating(goal, &clauses) {
                Ok(fact) => return fact,
                Err(open) => {
                    let case =
                        [goal, &[open.expect("the clause follows from the others")]].concat();
                    clauses.push(self.split(&case, clauses.clone()));
                }
            }
        }
    }

    /// The error is a literal that propagation leaves open, if there is one.
    pub fn try_propagating(
        &mut self,
        goal: &[Term],
        clauses: &[Fact],
    ) -> Result<Fact, Option<Term>> {
        let (mut refuted, mut hints) = ([goal, &[FALSE]].concat(), Facts::new());
        loop {
            let (before, mut undecided) = (hints.len(), None);
            for &fact in clauses {
                let clause = self.proof.clause(fact);
                let mut open = clause.iter().filter(|literal| !refuted.contains(literal));
                let Some(&unit) = open.next() else {
                    hints.push(fact);
                    return Ok(self.proof.chain(goal, &hints));
                };
                if clause.iter().any(|&literal| refuted.contains(&!literal)) {
                    continue;
                } else if open.all(|&other| other == unit) {
                    hints.push(fact);
                    refuted.push(!unit);
                } else {
                    undecided = Some(unit);
                }
            }
            if hints.len() == before {
                return Err(undecided);
            }
        }
    }

    /// The right side of an equation between formulas, whose left side holds.
    pub fn transfer(&mut self, equation: Equation, holds: Fact) -> Fact {
        let mut clauses = self.implications(equation);
        clauses.push(holds);
        self.propagate(&[equation.right], &clauses)
    }

    /// A conjunct of a conjunction that holds.
    pub fn conjunct(&mut self, conjunction: Term, holds: Fact, conjunct: Term) -> Fact {
        if conjunct == conjunction {
            return holds;
        }
        let record = self.proof.conjunct(conjunction, conjunct);
        self.proof.chain(&[conjunct], &[holds, record])
    }

    /// The clause that not all of these literals hold, whose weighted sum is a contradiction.
    pub fn farkas(&mut self, sum: &[(Term, Rational)]) -> Fact {
        debug_assert!(sum.iter().all(|entry| !entry.1.is_negative()), "no factor is negative");
        let clause: SmallVec<[Term; 32]> = sum.iter().map(|&(literal, _)| !literal).collect();
        let multiple = sum.iter().fold(Integer::ONE, |all, entry| all.lcm(&entry.1.denominator()));
        let multiple = Rational::from(&multiple);
        let factors = sum.iter().map(|(_, factor)| factor * &multiple);
        let narrow = factors.clone().map(|factor| match factor {
            Rational::Small(factor, _) => u32::try_from(factor).ok(),
            Rational::Large(_) => None,
        });
        if let Some(factors) = narrow.collect::<Option<SmallVec<[u32; 32]>>>() {
            return self.proof.farkas(&clause, &factors);
        }
        let sum = sum.iter().zip(factors).map(|(entry, factor)| (entry.0, (&factor).into()));
        self.proof.record(Rule::Farkas(sum.collect()), &clause)
    }

    /// As [`Steps::farkas`], with factors for the inequalities as they are written. The checker
    /// takes each with coprime integer coefficients.
    pub fn written_sum(&mut self, mut sum: Vec<(Term, Rational)>) -> Fact {
        for (literal, factor) in &mut sum {
            if let &[a, b] = self.terms.args(*literal) {
                *factor = &*factor * &Linear::difference(self.terms, a, b).scale();
            }
        }
        self.farkas(&sum)
    }

    /// As [`Steps::farkas`], with every factor 1.
    pub fn plain_sum(&mut self, literals: &[Term]) -> Fact {
        self.farkas(&literals.iter().map(|&literal| (literal, Rational::ONE)).collect::<Vec<_>>())
    }

    /// The literal `a ≤ b`, and the fact that `a = b` implies it.
    pub fn half(&mut self, a: Term, b: Term) -> (Term, Fact) {
        let clause = [self.terms.at_most(a, b), !self.terms.equal(a, b)];
        (clause[0], self.proof.record(Rule::EqualBounds(a, b), &clause))
    }

    /// `a > b ∨ b > a ∨ a = b`.
    pub fn trichotomy(&mut self, a: Term, b: Term) -> Fact {
        let clause = [!self.terms.at_most(a, b), !self.terms.at_most(b, a), self.terms.equal(a, b)];
        self.proof.record(Rule::Trichotomy(a, b), &clause)
    }

    /// `a ≠ b ∨ b ≠ c ∨ a = c`, for terms that are no formulas.
    pub fn transitivity(&mut self, a: Term, b: Term, c: Term) -> Fact {
        let clause = [!self.terms.equal(a, b), !self.terms.equal(b, c), self.terms.equal(a, c)];
        self.proof.merges(&clause, &[(clause[2], TRUE)], Apart::Values(TRUE, FALSE))
    }

    /// The `distinct` holds, or two of its arguments are equal.
    pub fn some_equal(&mut self, distinct: Term) -> Fact {
        let (args, mut clause) = (self.terms.args(distinct).to_vec(), vec![distinct]);
        for (at, &a) in args.iter().enumerate() {
            clause.extend(args[..at].iter().map(|&b| self.terms.equal(a, b)));
        }
        self.proof.record(Rule::SomeEqual(distinct), &clause)
    }

    /// The resolvent of a clause with the literal and a clause with its negation.
    pub fn resolve(&mut self, with: Fact, literal: Term, without: Fact) -> Fact {
        let rest = |fact, gone| self.proof.clause(fact).iter().copied().filter(move |&l| l != gone);
        let clause: SmallVec<[Term; 32]> =
            rest(with, literal).chain(rest(without, !literal)).collect();
        self.proof.chain(&clause, &[with, without])
    }

    /// `¬a ∨ ¬b ∨ a = b`.
    pub fn iff(&mut self, a: Term, b: Term) -> Fact {
        let clause = [!a, !b, self.terms.equal(a, b)];
        self.proof.record(Rule::Iff(a, b), &clause)
    }
}
