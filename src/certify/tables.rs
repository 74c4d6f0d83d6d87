//! Moves a claim from the term store into tables of its own.

use dashu_int::IBig;
use dashu_ratio::RBig;
use nocert_certs::{
    Claim, Integer, Model, Node, Number, NumberId, Op, Refutation, Row, Solution, Sort, Step,
    Tables, Term,
};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashMap;

/// The number as a certificate writes it.
fn number(value: &RBig) -> Number {
    let integer = |value: &IBig| match i64::try_from(value) {
        Ok(small) => Integer::Small(small),
        Err(_) => Integer::Large(value.to_le_bytes().into()),
    };
    Number {
        numerator: integer(value.numerator()),
        denominator: integer(value.denominator().as_ibig()),
    }
}

/// Renumbers the claim's terms and sorts, and returns the tables that the new numbers refer to.
pub(super) fn detach(terms: &Terms, claim: &mut Claim) -> Tables {
    let (tables, sorts, numbers, pending) = Default::default();
    let positions = vec![0; terms.count()];
    let mut writer = Writer { terms, tables, positions, sorts, numbers, pending };
    match claim {
        Claim::Unknown(_) => {}
        Claim::Sat(solution) => writer.solution(solution),
        Claim::Unsat(refutation) => writer.refutation(refutation),
        Claim::Minmods { models, complete } => {
            models.iter_mut().for_each(|model| writer.model(model));
            writer.refutation(complete);
        }
        Claim::Arrangements { terms, rows } => {
            writer.all(terms);
            for (_, row) in rows {
                match row {
                    Row::Sat(solution) => writer.solution(solution),
                    Row::Unsat(refutation) => writer.refutation(refutation),
                }
            }
        }
    }
    writer.tables
}

struct Writer<'a> {
    terms: &'a Terms,
    tables: Tables,
    /// For each term of the store, one more than its position in the table, or 0.
    positions: Vec<u32>,
    sorts: FxHashMap<Sort, Sort>,
    numbers: FxHashMap<NumberId, NumberId>,
    pending: Vec<Term>,
}

impl Writer<'_> {
    fn solution(&mut self, solution: &mut Solution) {
        solution.arrangement.iter_mut().for_each(|class| self.all(class));
        self.model(&mut solution.model);
        solution.minimality.iter_mut().for_each(|refutation| self.refutation(refutation));
    }

    fn model(&mut self, model: &mut Model) {
        model.sizes.iter_mut().for_each(|(sort, _)| *sort = self.sort(*sort));
        for table in &mut model.tables {
            table.domain.iter_mut().for_each(|sort| *sort = self.sort(*sort));
            for (args, value) in &mut table.rows {
                self.all(args);
                self.term(value);
            }
            self.term(&mut table.default);
        }
    }

    fn refutation(&mut self, refutation: &mut Refutation) {
        refutation.listings.iter_mut().for_each(|listing| self.all(listing));
        for ordering in &mut refutation.orderings {
            self.all(&mut ordering.constants);
            self.all(&mut ordering.terms);
        }
        for step in &mut refutation.steps {
            match step {
                Step::Premise(_, term) => self.term(term),
                Step::Record(rule) => rule.for_each_term(|term| self.term(term)),
                Step::Chain { clause, .. } => self.all(clause),
            }
        }
    }

    fn all(&mut self, terms: &mut [Term]) {
        terms.iter_mut().for_each(|term| self.term(term));
    }

    #[inline]
    fn term(&mut self, term: &mut Term) {
        if self.positions[term.index()] == 0 {
            self.write(*term);
        }
        *term = self.written(*term);
    }

    fn written(&self, term: Term) -> Term {
        Term::at(self.positions[term.index()] as usize - 1).negated_if(term.is_negated())
    }

    /// Writes the term after those of its subterms that are missing.
    fn write(&mut self, root: Term) {
        let terms = self.terms;
        self.pending.push(root);
        while let Some(&term) = self.pending.last() {
            let height = self.pending.len();
            if self.positions[term.index()] == 0 {
                let is_missing = |arg: &&Term| self.positions[arg.index()] == 0;
                self.pending.extend(terms.args(term).iter().rev().filter(is_missing));
                if self.pending.len() > height {
                    continue;
                }
                let args = terms.args(term).iter().map(|&arg| self.written(arg)).collect();
                let node = Node { op: self.op(term), sort: self.sort(terms.sort(term)), args };
                self.tables.terms.push(node);
                self.positions[term.index()] = self.tables.terms.len() as u32;
            }
            self.pending.pop();
        }
    }

    fn op(&mut self, term: Term) -> Op {
        match self.terms.op(term) {
            Op::Card(sort, size) => Op::Card(self.sort(sort), size),
            Op::Number(id) => Op::Number(*self.numbers.entry(id).or_insert_with(|| {
                let position = NumberId(self.tables.numbers.len() as u32);
                self.tables.numbers.extend(self.terms.as_number(term).map(number));
                position
            })),
            op => op,
        }
    }

    fn sort(&mut self, sort: Sort) -> Sort {
        if let Some(&written) = self.sorts.get(&sort) {
            return written;
        }
        let mut kind = self.terms.sorts.kind(sort).clone();
        kind.arguments_mut().into_iter().for_each(|part| *part = self.sort(*part));
        let written = Sort(self.tables.sorts.len() as u32);
        self.tables.sorts.push(kind);
        self.sorts.insert(sort, written);
        written
    }
}
