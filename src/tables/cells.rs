//! Cells, and the applications that read them.
//!
//! The *holes* of an application are its arguments of finite sorts, and those of the container or
//! record that it reads. With a value in each it is a *cell*, and with any other term it is *open*.

use nocert_certs::{Op, Rule, Sort, Term};
use nocert_checker::terms::{BOOL, FALSE, INT, TRUE, Terms};
use smallvec::SmallVec;

use super::cnf::{Literal, Origin};
use super::domains::{Tuple, position};
use super::encoder::{Encoder, Task, nth};
use super::links::{Argument, Link};
use super::problem::{Kind, Problem};
use crate::certify::containers::{is_bag, meaning, operands, select};

fn is_application(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Function(_) | Op::Select | Op::Field(..))
}

impl Problem {
    /// The holes of a term, and the term of no finite sort that it reads in the end, if there is one.
    pub(super) fn holes(&self, terms: &Terms, term: Term) -> (Tuple, Option<Term>) {
        if !is_application(terms, term) {
            return (Tuple::new(), Some(term).filter(|_| !self.is_finite(terms.sort(term))));
        }
        match terms.args(term) {
            [whole, rest @ ..] if !matches!(terms.op(term), Op::Function(_)) => {
                let (mut holes, base) = self.holes(terms, *whole);
                holes.extend_from_slice(rest);
                (holes, base)
            }
            args => (args.into(), None),
        }
    }
}

/// The application with these values in its holes. Each part that changes is noted with its image.
pub(super) fn cell(
    terms: &mut Terms,
    term: Term,
    values: &[Term],
    note: &mut impl FnMut(Term, Term),
) -> Term {
    if values.is_empty() {
        return term;
    }
    let mut args = Tuple::from_slice(values);
    if !matches!(terms.op(term), Op::Function(_)) {
        let (inner, own) = values.split_at(values.len() + 1 - terms.args(term).len());
        args = Tuple::from_slice(own);
        args.insert(0, cell(terms, terms.args(term)[0], inner, note));
    }
    let image = terms.build(terms.op(term), &args, terms.sort(term));
    note(term, image);
    image
}

/// An open application, as a place in its table.
struct Access {
    /// Where its cell is if each open hole has its first value.
    base: usize,
    open: SmallVec<[Hole; 2]>,
}

struct Hole {
    first: Literal,
    is_formula: bool,
    count: usize,
    dimension: u32,
    /// The distance in the table from one of its values to the next.
    stride: usize,
}

impl Access {
    fn count_cells(&self) -> usize {
        self.open.iter().map(|hole| hole.count).product()
    }
}

impl Encoder<'_> {
    pub(super) fn is_open(&self, term: Term) -> bool {
        let (holes, _) = self.problem.holes(self.terms, term);
        holes.iter().any(|&hole| position(self.terms, hole).is_none())
    }

    /// Makes the variables of a term say what its value is.
    pub(super) fn evaluate(&mut self, term: Term) {
        let (sort, first) = (self.terms.sort(term), self.all.literals[&term]);
        if self.is_open(term) {
            return self.link(term, first, TRUE);
        }
        let is_ite = self.terms.op(term) == Op::Ite;
        let base = self.problem.holes(self.terms, term).1.or(is_ite.then_some(term));
        self.all.tasks.extend(base.filter(|&base| self.all.filled.insert(base)).map(Task::Fill));
        let count = self.all.domains.of(self.terms, sort).len();
        let row: Vec<Literal> = (0..count).map(|value| nth(first, sort == BOOL, value)).collect();
        if sort == INT {
            row.windows(2).for_each(|pair| self.all.cnf.add(&[!pair[0], pair[1]], Origin::Farkas));
            if self.terms.args_of(Op::Select, term).is_some_and(|args| is_bag(self.terms, args[0]))
            {
                let zero = self.terms.number(0, INT);
                let is_natural = self.terms.at_most(zero, term);
                self.lemma(TRUE, &[is_natural], Rule::Count(term));
            }
        } else if sort != BOOL && self.affords(2 * count * count) {
            self.all.cnf.add(&row, Origin::Covered);
            for (at, &a) in row.iter().enumerate() {
                row[..at].iter().for_each(|&b| self.all.cnf.add(&[!b, !a], Origin::Unique));
            }
        }
    }

    /// Says what an `ite` is, or what an operator on containers puts at each index.
    pub(super) fn fill(&mut self, term: Term) {
        let (op, args) = (self.terms.op(term), Tuple::from_slice(self.terms.args(term)));
        if let (Op::Ite, &[condition, a, b]) = (op, &args[..]) {
            for (then, branch) in [(true, a), (false, b)] {
                let cases = [condition.negated_if(then), self.terms.equal(term, branch)];
                self.lemma(TRUE, &cases, Rule::Branch { ite: term, then });
            }
        } else if let Kind::Container(sort) = self.problem.kind(self.terms.sort(term))
            && operands(op, &args).is_some()
        {
            let mut indices = self.all.domains.of(self.terms, sort).to_vec();
            indices.extend(args.get(1).filter(|&at| op == Op::Store && !indices.contains(at)));
            for index in indices {
                let mut cases = Tuple::new();
                let held = match (op, &args[..]) {
                    (Op::Fill, &[element]) => element,
                    (Op::Store, &[_, at, element]) if at == index => element,
                    (Op::Store, &[array, at, _]) => {
                        cases.push(self.terms.equal(index, at));
                        select(self.terms, array, index)
                    }
                    _ => meaning(self.terms, term, index),
                };
                let read = select(self.terms, term, index);
                cases.push(self.terms.equal(read, held));
                self.lemma(TRUE, &cases, Rule::Read { container: term, index });
            }
        }
    }

    /// `None` if the table is too large.
    fn access(&mut self, term: Term) -> Option<Access> {
        let (holes, _) = self.problem.holes(self.terms, term);
        let sorts: SmallVec<[Sort; 4]> = holes.iter().map(|&hole| self.terms.sort(hole)).collect();
        let tuples = self.all.domains.tuples(self.terms, &sorts);
        let first = cell(self.terms, term, &tuples.nth(0), &mut |_, _| {});
        if !self.all.tables.contains_key(&first) {
            let start = self.all.cnf.core.links.cells.len() as u32;
            for values in tuples.iter() {
                self.affords(tuples.count()).then_some(())?;
                let cell = cell(self.terms, term, &values, &mut |_, _| {});
                let row = self.row(cell);
                self.all.cnf.core.links.cells.push(row);
            }
            self.all.tables.insert(first, start);
            if !matches!(self.terms.sort(term), BOOL | INT) {
                self.all.cnf.core.links.add_lines(start as usize, &tuples.extents());
            }
        }
        let mut access = Access { base: self.all.tables[&first] as usize, open: SmallVec::new() };
        let mut stride = tuples.count();
        for (dimension, (&hole, &sort)) in (0..).zip(holes.iter().zip(&sorts)) {
            let count = self.all.domains.of(self.terms, sort).len();
            stride /= count;
            match position(self.terms, hole) {
                Some(value) => access.base += value * stride,
                None => {
                    let (first, is_formula) = (self.row(hole), sort == BOOL);
                    access.open.push(Hole { first, is_formula, count, dimension, stride });
                }
            }
        }
        Some(access)
    }

    /// Visits each cell that the application may read, with the literals that say that it does not.
    fn for_each_cell(
        &mut self,
        access: &Access,
        mut visit: impl FnMut(&mut Self, &[Literal], Literal),
    ) {
        let mut denials: SmallVec<[Literal; 4]> = SmallVec::from_elem(FALSE, access.open.len());
        for mut number in 0..access.count_cells() {
            let mut place = access.base;
            for (denial, hole) in denials.iter_mut().zip(&access.open) {
                *denial = !nth(hole.first, hole.is_formula, number % hole.count);
                (place, number) = (place + number % hole.count * hole.stride, number / hole.count);
            }
            if !denials.iter().any(|&denial| self.all.cnf.is_true(denial)) {
                visit(self, &denials, self.all.cnf.core.links.cells[place]);
            }
        }
    }

    fn add_reading(&mut self, term: Term, denials: &[Literal], [equation, from, to]: [Literal; 3]) {
        let mut clause = SmallVec::<[Literal; 8]>::from_slice(denials);
        clause.extend([!equation, !from, to]);
        self.all.cnf.add(&clause, Origin::Cell(term));
    }

    /// Defines a literal whose atom says that the open application has the value at this position.
    pub(super) fn link_value(&mut self, term: Term, value: usize, literal: Literal) {
        let Some(access) = self.access(term) else { return };
        if self.affords(6 * access.count_cells()) {
            self.for_each_cell(&access, |encoder, denials, cell| {
                let (cell, atom) = (nth(cell, false, value), literal.atom());
                let step = if literal == atom { [TRUE, atom, cell] } else { [TRUE, cell, atom] };
                encoder.add_reading(term, denials, step);
            });
        }
    }

    /// Gives a row the value of an open application, whose term it equals by a true equation.
    pub(super) fn link(&mut self, term: Term, result: Literal, equation: Literal) {
        let Some(access) = self.access(term) else { return };
        let sort = self.terms.sort(term);
        let (is_formula, count) = (sort == BOOL, self.all.domains.of(self.terms, sort).len());
        let clauses = access.count_cells() * if is_formula { 2 } else { 2 * count };
        let can_wait =
            !matches!(sort, BOOL | INT) && access.open.iter().all(|hole| !hole.is_formula);
        if can_wait && self.tuning.links.allows() {
            let origin = self.all.cnf.inputs.state(&[], Origin::Cell(term));
            let links = &mut self.all.cnf.core.links;
            let arguments = access.open.iter().map(|hole| Argument {
                row: links.row(hole.first),
                dimension: hole.dimension,
                stride: hole.stride as u32,
            });
            let (arguments, result) = (arguments.collect(), links.row(result));
            links.is_negative = self.tuning.negative_propagation.allows();
            links.add(Link { arguments, base: access.base as u32, result, equation, origin });
        } else if self.affords(6 * clauses) {
            self.for_each_cell(&access, |encoder, denials, cell| {
                for value in usize::from(is_formula)..count {
                    let [cell, result] = [cell, result].map(|first| nth(first, is_formula, value));
                    encoder.add_reading(term, denials, [equation, cell, result]);
                    let back =
                        if is_formula { [TRUE, !cell, !result] } else { [equation, result, cell] };
                    encoder.add_reading(term, denials, back);
                }
            });
        }
    }
}
