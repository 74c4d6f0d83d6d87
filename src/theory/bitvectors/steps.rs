//! Small proofs, put together from the checker's rules.
//!
//! Most of them derive an equation as a clause of one literal. These equations stay in the proof
//! log: the SAT core sees only the clauses that tie an atom to its circuit.

use nocert_certs::{Apart, Multiple, Op, Rule, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE, Terms};
use smallvec::SmallVec;

use super::gates::Gates;
use crate::certify::{Fact, Proof};

/// A proved equation. There is no fact if its sides are one term.
#[derive(Clone, Copy, Debug)]
pub(super) struct Equation {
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

pub(super) struct Steps<'a> {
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
        clause.extend(facts(known).into_iter().map(|fact| !self.proof.clause(fact)[0]));
        let merges: SmallVec<[_; 2]> = congruent.into_iter().chain([(goal, TRUE)]).collect();
        self.proof.merges(&clause, &merges, Apart::Values(TRUE, FALSE))
    }

    /// The first literal of the record, whose other literals these units refute.
    fn discharge(&mut self, record: Fact, mut units: Facts) -> Fact {
        if units.is_empty() {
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
        let (mut refuted, mut hints) = ([goal, &[FALSE]].concat(), Facts::new());
        loop {
            let before = hints.len();
            for &fact in clauses {
                let mut open = self.proof.clause(fact).iter().filter(|l| !refuted.contains(l));
                let Some(&unit) = open.next() else {
                    hints.push(fact);
                    return self.proof.chain(goal, &hints);
                };
                if open.all(|&other| other == unit) && !refuted.contains(&!unit) {
                    hints.push(fact);
                    refuted.push(!unit);
                }
            }
            assert!(hints.len() > before, "the clause does not follow by unit propagation");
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

    /// `¬a ∨ ¬b ∨ a = b`.
    pub fn iff(&mut self, a: Term, b: Term) -> Fact {
        let clause = [!a, !b, self.terms.equal(a, b)];
        self.proof.record(Rule::Iff(a, b), &clause)
    }
}
