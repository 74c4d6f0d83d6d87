//! What a sentence about one binary relation says, found by evaluating it on a few elements.
//!
//! So it does not matter how the variables are named, or in what form the clauses are written.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, Terms};

use super::program::{Domain, Evaluation, Program, Step, Structure};
use crate::formulas::prefix;

/// A longer sentence is not looked at.
const MAX_STEPS: usize = 200;

/// A relation on at most three elements, as far as it is known.
type Pairs = [[Option<bool>; 3]; 3];

struct Relation {
    size: u8,
    pairs: Pairs,
}

impl Structure for Relation {
    /// The elements are 0, 1 and 2.
    type Value = u8;
    const FALSE: u8 = 3;
    const TRUE: u8 = 4;

    fn ground(&mut self, _: Term) -> Option<u8> {
        None
    }

    fn apply(&mut self, step: &Step, args: &[u8]) -> Option<u8> {
        Some(Self::truth(match (step.op, args) {
            (Op::Function(_), &[a, b]) => self.pairs[usize::from(a)][usize::from(b)]?,
            (Op::Equal, _) => false,
            _ => (1..args.len()).all(|at| !args[..at].contains(&args[at])),
        }))
    }

    fn domain(&mut self, _: Sort) -> Domain<u8> {
        (0..self.size).map(Some).collect()
    }

    fn spend(&mut self, _: u64) -> bool {
        true
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Law {
    Transitive,
    Irreflexive,
    Reflexive,
    Antisymmetric,
    /// Of two different elements, one is related to the other.
    Total,
}

impl Law {
    pub const ALL: [Law; 5] =
        [Law::Transitive, Law::Irreflexive, Law::Reflexive, Law::Antisymmetric, Law::Total];

    /// A number of different elements, and pairs of them that break the law.
    fn breach(self) -> (usize, &'static [(usize, usize, bool)]) {
        match self {
            Law::Transitive => (3, &[(0, 1, true), (1, 2, true), (0, 2, false)]),
            Law::Irreflexive => (1, &[(0, 0, true)]),
            Law::Reflexive => (1, &[(0, 0, false)]),
            Law::Antisymmetric => (2, &[(0, 1, true), (1, 0, true)]),
            Law::Total => (2, &[(0, 1, false), (1, 0, false)]),
        }
    }
}

/// Each tuple of this length of the numbers below a size.
fn tuples(size: usize, length: usize) -> impl Iterator<Item = Vec<usize>> {
    let digits =
        move |code: usize| (0..length).map(|at| code / size.pow(at as u32) % size).collect();
    (0..size.pow(length as u32)).map(digits)
}

/// A closed formula whose only symbol is a relation between elements of a declared sort.
pub(super) struct Sentence {
    pub relation: u32,
    pub sort: Sort,
    program: Program,
}

impl Sentence {
    pub fn new(terms: &Terms, formula: Term) -> Option<Sentence> {
        let (variables, body) = prefix(terms, formula, usize::MAX);
        let (mut pending, mut relation, mut visited) = (vec![body], None, 0);
        pending.extend(&variables);
        let mut sort = None;
        while let Some(term) = pending.pop() {
            let fits = match (terms.op(term), terms.args(term)) {
                (Op::Function(n), &[a, b]) if terms.sort(term) == BOOL => {
                    *relation.get_or_insert(n) == n
                        && terms.sort(a) != BOOL
                        && terms.sort(b) != BOOL
                }
                (Op::Variable(_), _) => *sort.get_or_insert(terms.sort(term)) == terms.sort(term),
                (op, _) => matches!(
                    op,
                    Op::And | Op::Equal | Op::Ite | Op::Distinct | Op::Forall | Op::True
                ),
            };
            visited += 1;
            if !fits || visited > MAX_STEPS {
                return None;
            }
            pending.extend(terms.args(term));
        }
        let (relation, sort) = (relation?, sort.filter(|&sort| terms.sorts.is_declared(sort))?);
        Some(Sentence { relation, sort, program: Program::new(terms, &variables, body) })
    }

    /// For each variable, the element of a breach of the law to put in for it, so that this one
    /// instance rules the breach out.
    pub fn enforces(&self, law: Law) -> Option<Vec<usize>> {
        let (program, (size, breach)) = (&self.program, law.breach());
        if program.variables.len() > 4 || program.steps.iter().any(|step| step.op == Op::Forall) {
            return None;
        }
        let mut relation = Relation { size: size as u8, pairs: Pairs::default() };
        breach.iter().for_each(|&(a, b, holds)| relation.pairs[a][b] = Some(holds));
        let mut evaluation = Evaluation::new(program, &mut relation);
        tuples(size, program.variables.len()).find(|tuple| {
            for (&variable, &element) in program.variables.iter().zip(tuple) {
                evaluation.bind(variable, Some(element as u8));
            }
            evaluation.truth(program.body) == Some(false)
        })
    }

    /// Whether it is universal and has a counterexample of at most three elements if it has any.
    fn is_narrow(&self) -> bool {
        let (program, signs) = (&self.program, self.program.signs());
        // For each step, how many elements it takes to show it false, and to show it true.
        let mut widths = vec![[0, 0]; program.steps.len()];
        for place in program.body_places() {
            let args = program.args(place);
            let of =
                |arg: &u32, sign: usize| widths[*arg as usize >> 1][sign ^ (*arg as usize & 1)];
            widths[place as usize >> 1] = match (program.step(place).op, args) {
                (Op::Forall, _) if signs[place as usize >> 1][1] => return false,
                (Op::Forall, [bound @ .., body]) => [bound.len() + of(body, 0), 0],
                (Op::And, _) => [
                    args.iter().map(|arg| of(arg, 0)).max().unwrap_or(0),
                    args.iter().map(|arg| of(arg, 1)).sum(),
                ],
                _ => [0, 1].map(|sign| args.iter().map(|arg| of(arg, sign)).sum()),
            };
        }
        program.order.len() + widths[program.body as usize >> 1][program.body as usize & 1] <= 3
    }

    fn holds(&self, relation: &mut Relation) -> bool {
        let ranges: Vec<_> =
            self.program.order.iter().map(|&v| (v, relation.domain(self.sort))).collect();
        let mut evaluation = Evaluation::new(&self.program, relation);
        evaluation.search(self.program.body, &ranges, &mut |_, _| false) == Some(true)
    }
}

/// Whether sentences about one relation say just what the laws do.
///
/// Both sides are universal, with counterexamples of at most three elements. So they have the same
/// models if they have the same models of at most three elements.
pub(super) fn amount_to(sentences: &[Sentence], laws: &[Law]) -> bool {
    let agree = |size: usize, bits: Vec<usize>| {
        let mut pairs = Pairs::default();
        (0..size * size).for_each(|at| pairs[at / size][at % size] = Some(bits[at] == 1));
        let is_broken = |law: &Law| {
            let (count, breach) = law.breach();
            let is_breach =
                |t: &[usize]| breach.iter().all(|&(a, b, r)| pairs[t[a]][t[b]] == Some(r));
            tuples(size, count).any(|t| is_breach(&t) && (count != 2 || t[0] != t[1]))
        };
        let mut relation = Relation { size: size as u8, pairs };
        sentences.iter().all(|sentence| sentence.holds(&mut relation)) != laws.iter().any(is_broken)
    };
    sentences.iter().all(Sentence::is_narrow)
        && (1..=3).all(|size| tuples(2, size * size).all(|bits| agree(size, bits)))
}
