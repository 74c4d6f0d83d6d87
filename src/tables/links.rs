//! Applications whose arguments are not values, such as `f(f(a, b), c)` in an instance of associativity.
//!
//! Their clauses would be too many: two for each value of the arguments and of the result. So each
//! waits until its arguments have values, and is then *linked* to one cell. A value passes along the
//! link in either direction, and its clause is made only if a conflict needs it.
//!
//! An application that has a value and lacks just one argument reads a *line* of its table. Each cell of
//! the line that cannot have that value then rules out a value of the argument: negative propagation.

use nocert_certs::Term;
use smallvec::SmallVec;

use super::cnf::Literal;
use crate::certify::{Fact, Proof};
use crate::sat::{Reason, Sat};

/// A term's variables, one for each value.
pub(super) type RowId = u32;

const NONE: u32 = u32::MAX;

/// An open argument.
#[derive(Clone, Copy)]
pub(super) struct Argument {
    pub row: RowId,
    /// Its position among the holes.
    pub dimension: u32,
    /// The distance in the table from one of its values to the next.
    pub stride: u32,
}

pub(super) struct Link {
    pub arguments: SmallVec<[Argument; 2]>,
    /// Where the cell is in [`Links::cells`] if each has its first value.
    pub base: u32,
    pub result: RowId,
    /// That the application equals the term of that row. It is true at level 0.
    pub equation: Literal,
    /// What its explanations cite.
    pub origin: Fact,
}

#[derive(Default)]
struct Row {
    first: u32,
    count: u32,
    /// For each dimension of a cell's table: the first reader list of its line, and its place in the line.
    lines: SmallVec<[(u32, u32); 2]>,
    /// The links that have it as an argument or as the result.
    users: SmallVec<[u32; 4]>,
    /// The links that lead to this cell at present, and wait for its value.
    linked: Vec<u32>,
}

enum Change {
    Valued(RowId),
    Linked(RowId),
    Reading(u32),
}

/// What a link implies. It is the low bits of a tag, and the link's number is the rest.
const TO_RESULT: u32 = 0;
const TO_CELL: u32 = 1;
const TO_ARGUMENT: u32 = 2;

#[derive(Default)]
pub(super) struct Links {
    /// The first literal of each cell of each table.
    pub cells: Vec<Literal>,
    /// What the explanations cite that say that no term has two values.
    pub uniqueness: Option<Fact>,
    links: Vec<Link>,
    rows: Vec<Row>,
    /// For each row, the position of its true variable.
    values: Vec<u32>,
    /// For each line and each value, the links that read the line for it, each with its open argument.
    readers: Vec<Vec<(u32, RowId)>>,
    /// The row of each variable that is in one.
    owners: Vec<RowId>,
    /// Each change, with the position of the observed literal that caused it.
    trail: Vec<(usize, Change)>,
    head: usize,
    /// Whether there is negative propagation.
    pub is_negative: bool,
    pub visits: u64,
}

impl Links {
    pub fn add_row(&mut self, first: Literal, count: usize) {
        self.owners.resize(first.index(), NONE);
        self.owners.resize(first.index() + count, self.rows.len() as RowId);
        self.rows.push(Row { first: first.index() as u32, count: count as u32, ..Row::default() });
        self.values.push(NONE);
    }

    /// Notes the lines of the table that has the cells from this one on, and these extents.
    pub fn add_lines(&mut self, start: usize, extents: &[usize]) {
        let mut stride = self.cells.len() - start;
        for &extent in extents {
            stride /= extent;
            for first in (start..self.cells.len())
                .filter(|at| ((at - start) / stride).is_multiple_of(extent))
            {
                let line = self.readers.len();
                for place in 0..extent {
                    let row = self.row(self.cells[first + place * stride]) as usize;
                    self.rows[row].lines.push((line as u32, place as u32));
                    self.readers.resize(line + self.rows[row].count as usize, Vec::new());
                }
            }
        }
    }

    #[inline]
    pub fn row(&self, literal: Literal) -> RowId {
        self.owners[literal.index()]
    }

    /// Call this before the first propagation.
    pub fn add(&mut self, link: Link) {
        debug_assert_eq!(self.head, 0);
        let number = self.links.len() as u32;
        for row in link.arguments.iter().map(|argument| argument.row).chain([link.result]) {
            let users = &mut self.rows[row as usize].users;
            users.extend((users.last() != Some(&number)).then_some(number));
        }
        self.links.push(link);
    }

    #[inline]
    fn literal(&self, row: RowId, value: u32) -> Literal {
        Term::at((self.rows[row as usize].first + value) as usize)
    }

    /// The place of the cell that a link reads if one argument, which is returned too, has its first
    /// value. `None` if two have no value.
    #[inline]
    fn place(&self, link: &Link) -> Option<(u32, Option<Argument>)> {
        let (mut place, mut open) = (link.base, None);
        for &argument in &link.arguments {
            match self.values[argument.row as usize] {
                NONE if open.is_some() => return None,
                NONE => open = Some(argument),
                value => place += value * argument.stride,
            }
        }
        Some((place, open))
    }

    /// Goes on until it has implied something, or has seen all. The error is a false clause.
    pub fn propagate(&mut self, sat: &mut Sat, log: &mut Proof) -> Result<(), Fact> {
        while let Some(&literal) = sat.observed().get(self.head)
            && !self.links.is_empty()
        {
            if literal.is_negated() {
                self.rule_out(sat, log, !literal)?;
            } else {
                self.take(sat, log, literal)?;
            }
            self.head += 1;
            if !sat.is_propagated() {
                break;
            }
        }
        Ok(())
    }

    fn take(&mut self, sat: &mut Sat, log: &mut Proof, literal: Literal) -> Result<(), Fact> {
        let row = self.row(literal);
        let value = literal.index() as u32 - self.rows[row as usize].first;
        if self.values[row as usize] != NONE {
            let clause = [!literal, !self.literal(row, self.values[row as usize])];
            let fact = log.chain(&clause, self.uniqueness.as_slice());
            return Err(log.release(fact));
        }
        self.values[row as usize] = value;
        self.trail.push((self.head, Change::Valued(row)));
        let Row { users, linked, .. } = &self.rows[row as usize];
        let (users, linked) = (users.len(), linked.len());
        self.visits += (users + linked) as u64;
        for at in 0..linked {
            let number = self.rows[row as usize].linked[at];
            let result = self.literal(self.links[number as usize].result, value);
            self.imply(sat, log, result, 4 * number + TO_RESULT)?;
        }
        for at in 0..users {
            let number = self.rows[row as usize].users[at];
            let link = &self.links[number as usize];
            let Some((place, open)) = self.place(link) else { continue };
            let (cell, result) =
                (self.row(self.cells[place as usize]), self.values[link.result as usize]);
            match (open, self.values[cell as usize], result) {
                (Some(_), _, NONE) => {}
                (Some(_), ..) if !self.is_negative => {}
                (Some(open), ..) => self.read_line(sat, log, number, (place, open))?,
                (None, NONE, NONE) => {
                    self.rows[cell as usize].linked.push(number);
                    self.trail.push((self.head, Change::Linked(cell)));
                }
                (None, NONE, value) => {
                    self.imply(sat, log, self.literal(cell, value), 4 * number + TO_CELL)?
                }
                (None, value, _) => {
                    self.imply(sat, log, self.literal(link.result, value), 4 * number + TO_RESULT)?
                }
            }
        }
        Ok(())
    }

    /// The link has a value, and reads the line that begins at this place.
    fn read_line(
        &mut self,
        sat: &mut Sat,
        log: &mut Proof,
        number: u32,
        (place, open): (u32, Argument),
    ) -> Result<(), Fact> {
        let value = self.values[self.links[number as usize].result as usize];
        let first = &self.rows[self.row(self.cells[place as usize]) as usize];
        let list = first.lines[open.dimension as usize].0 + value;
        self.readers[list as usize].push((number, open.row));
        self.trail.push((self.head, Change::Reading(list)));
        self.visits += u64::from(self.rows[open.row as usize].count);
        for at in 0..self.rows[open.row as usize].count {
            let cell = self.cells[(place + at * open.stride) as usize];
            if sat.is_true(!Term::at(cell.index() + value as usize)) {
                self.imply(sat, log, !self.literal(open.row, at), 4 * number + TO_ARGUMENT)?;
            }
        }
        Ok(())
    }

    /// Tells the readers of a cell's lines that it does not have the value of this literal.
    #[inline]
    fn rule_out(&mut self, sat: &mut Sat, log: &mut Proof, literal: Literal) -> Result<(), Fact> {
        let cell = &self.rows[self.row(literal) as usize];
        for &(line, place) in &cell.lines {
            let readers = &self.readers[line as usize + literal.index() - cell.first as usize];
            self.visits += readers.len() as u64;
            for &(number, open) in readers {
                self.imply(sat, log, !self.literal(open, place), 4 * number + TO_ARGUMENT)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn imply(
        &self,
        sat: &mut Sat,
        log: &mut Proof,
        literal: Literal,
        tag: u32,
    ) -> Result<(), Fact> {
        match sat.value(literal) {
            Some(true) => {}
            Some(false) => return Err(self.explain(log, literal, tag)),
            None => sat.assign(literal, Reason::Theory(0, tag)),
        }
        Ok(())
    }

    pub fn explain(&self, log: &mut Proof, literal: Literal, tag: u32) -> Fact {
        let (link, own) = (&self.links[tag as usize / 4], self.row(literal));
        let (mut clause, mut place) = (SmallVec::<[Literal; 8]>::new(), link.base);
        for &Argument { row, stride, .. } in &link.arguments {
            let value = match tag % 4 {
                TO_ARGUMENT if row == own => literal.index() as u32 - self.rows[row as usize].first,
                _ => self.values[row as usize],
            };
            clause.push(!self.literal(row, value));
            place += value * stride;
        }
        let cell = self.row(self.cells[place as usize]);
        let (from, to) =
            if tag % 4 == TO_RESULT { (cell, link.result) } else { (link.result, cell) };
        let value = self.values[from as usize];
        clause.extend([!link.equation, !self.literal(from, value), self.literal(to, value)]);
        let fact = log.chain(&clause, &[link.origin]);
        log.release(fact)
    }

    /// Forgets all but so many of the observed literals.
    pub fn backtrack(&mut self, observed: usize) {
        self.head = self.head.min(observed);
        while let Some((_, change)) = self.trail.pop_if(|last| last.0 >= self.head) {
            match change {
                Change::Valued(row) => self.values[row as usize] = NONE,
                Change::Linked(cell) => _ = self.rows[cell as usize].linked.pop(),
                Change::Reading(list) => _ = self.readers[list as usize].pop(),
            }
        }
    }
}
