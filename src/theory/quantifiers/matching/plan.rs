//! A trigger as a join, and the rows that each step of it can take.
//!
//! Each relevant application is a *row*: its own node, then its arguments. A plan looks up one row
//! for each application of the trigger, and puts the cells of each into the next registers.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;
use smallvec::SmallVec;

use crate::engine::{Egraph, Node, View, head};

/// A class has about this many parents for each member.
const PARENTS_PER_MEMBER: u32 = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Free,
    /// It must be in the class of this register.
    Same(u32),
    Ground(Term),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Table {
    Applications(u32),
    /// One node of each class.
    Classes(Sort),
}

#[derive(Clone, PartialEq)]
pub(super) struct Lookup {
    pub table: Table,
    pub cells: SmallVec<[Cell; 4]>,
}

#[derive(Clone)]
pub(super) struct Plan {
    pub lookups: Vec<Lookup>,
    /// For each open argument, the register of its first place in the trigger. That is the same
    /// place in every plan, so a match that is found again has the same terms.
    pub places: Vec<(Term, u32)>,
    /// A bit for each cell of the first row that has to agree with something.
    pub joins: u32,
}

/// The bit of a cell in [`Plan::joins`].
pub(super) fn bit(cell: usize) -> u32 {
    1 << cell.min(31)
}

impl Plan {
    /// Orders the join so that each table is entered by as many known classes as can be. There is
    /// no plan while some function has had no node.
    pub fn new(
        terms: &Terms,
        egraph: &Egraph,
        atoms: &[Term],
        first: Option<usize>,
    ) -> Option<Plan> {
        let cells = |atom: Term| [atom].into_iter().chain(terms.args(atom).iter().copied());
        let is_closed = |cell: Term| !terms.contents(cell).free_variable;
        let (mut open, mut lookups): (Vec<usize>, Vec<Lookup>) =
            ((0..atoms.len()).collect(), Vec::new());
        let (mut registers, mut starts) = (Vec::<Term>::new(), vec![0; atoms.len()]);
        while !open.is_empty() {
            let promise = |&at: &usize| {
                let (atom, is_first) = (atoms[open[at]], first == Some(open[at]));
                let joined = cells(atom)
                    .filter(|cell| !is_closed(*cell) && registers.contains(cell))
                    .count();
                let is_determined =
                    cells(atom).skip(1).all(|cell| is_closed(cell) || registers.contains(&cell));
                let is_application = !matches!(terms.op(atom), Op::Variable(_));
                (
                    is_first,
                    is_application,
                    is_determined,
                    registers.contains(&atom),
                    joined,
                    cells(atom).filter(|&cell| is_closed(cell)).count(),
                )
            };
            let next = open.remove((0..open.len()).rev().max_by_key(promise)?);
            starts[next] = registers.len();
            let table = match terms.op(atoms[next]) {
                Op::Variable(_) => Table::Classes(terms.sort(atoms[next])),
                _ => Table::Applications(egraph.find_head(head(terms, atoms[next]))?),
            };
            let cell = |term: Term| {
                let earlier = registers.iter().position(|&other| other == term);
                registers.push(term);
                if is_closed(term) {
                    Cell::Ground(term)
                } else {
                    earlier.map_or(Cell::Free, |at| Cell::Same(at as u32))
                }
            };
            lookups.push(Lookup { table, cells: cells(atoms[next]).map(cell).collect() });
        }
        let mut places: Vec<(Term, u32)> = Vec::new();
        for (&atom, &start) in atoms.iter().zip(&starts) {
            for (register, cell) in (start as u32..).zip(cells(atom)) {
                let is_new = !is_closed(cell) && places.iter().all(|place| place.0 != cell);
                places.extend(is_new.then_some((cell, register)));
            }
        }
        let is_joined = |&at: &usize| {
            is_closed(registers[at])
                || registers.iter().filter(|&&other| other == registers[at]).count() > 1
        };
        let joins = (0..lookups.first().map_or(0, |first| first.cells.len()))
            .filter(is_joined)
            .fold(0, |all, at| all | bit(at));
        Some(Plan { lookups, places, joins })
    }

    /// The register that is the first to get the class of this one.
    pub fn first_register(&self, register: u32) -> u32 {
        match self.lookups.iter().flat_map(|lookup| &lookup.cells).nth(register as usize) {
            Some(&Cell::Same(first)) => first,
            _ => register,
        }
    }
}

/// The relevant applications on this branch, by head.
#[derive(Default)]
pub(super) struct Rows {
    by_head: Vec<Vec<Node>>,
    heads: Vec<u32>,
}

impl Rows {
    #[inline]
    pub fn of(&self, head: u32) -> &[Node] {
        self.by_head.get(head as usize).map_or(&[], Vec::as_slice)
    }

    pub fn len(&self) -> usize {
        self.heads.len()
    }

    pub fn push(&mut self, head: u32, node: Node) {
        self.by_head.resize(self.by_head.len().max(head as usize + 1), Vec::new());
        self.by_head[head as usize].push(node);
        self.heads.push(head);
    }

    pub fn truncate(&mut self, length: usize) {
        self.heads.drain(length..).for_each(|head| _ = self.by_head[head as usize].pop());
    }

    /// Adds the rows that may fit the registers, found by the cheapest way. Returns the work done.
    #[inline]
    pub fn candidates(
        &self,
        view: View,
        (head, cells): (u32, &[Cell]),
        registers: &[Node],
        found: &mut Vec<Node>,
    ) -> usize {
        let (egraph, all) = (view.egraph, self.of(head));
        let (mut best, mut roots) = ((all.len() as u32, None), SmallVec::<[Node; 4]>::new());
        for (at, cell) in cells.iter().enumerate() {
            let root = match *cell {
                Cell::Same(register) if (register as usize) < registers.len() => {
                    egraph.root(registers[register as usize])
                }
                Cell::Ground(term) => egraph.class_of(term),
                _ => continue,
            };
            if !if at == 0 {
                egraph.may_have_member(root, head)
            } else {
                egraph.may_have_parent(root, head)
            } {
                return 1;
            }
            roots.extend((at > 0).then_some(root));
            best = best.min((
                egraph.weight(root) / if at == 0 { PARENTS_PER_MEMBER } else { 1 },
                Some((root, at)),
            ));
        }
        let is_row = |&node: &Node| egraph.head_of(node) == Some(head) && is_row(view, node);
        match best {
            _ if all.is_empty() => {}
            _ if roots.len() + 1 == cells.len() && !egraph.is_formula(all[0]) => {
                found.extend(
                    egraph
                        .application(head, &roots)
                        .filter(|&node| view.relevancy.counts(egraph.term(node))),
                );
                return 2;
            }
            (_, None) => found.extend(all.iter().copied().filter(is_row)),
            (_, Some((root, 0))) => found.extend(egraph.members(root).filter(is_row)),
            (_, Some((root, at))) => {
                for member in egraph.members(root) {
                    found.extend(
                        egraph
                            .parents(member)
                            .filter(is_row)
                            .filter(|&parent| egraph.args(parent)[at - 1] == member),
                    );
                }
            }
        }
        1 + best.0 as usize / 4
    }
}

/// Whether an application is relevant, and no other stands for it. One that is congruent to a
/// relevant formula need not be relevant itself.
#[inline]
pub(super) fn is_row(view: View, node: Node) -> bool {
    (view.egraph.is_formula(node) || !view.egraph.is_shadowed(node))
        && view.relevancy.counts(view.egraph.term(node))
}

impl Lookup {
    /// Puts the row into the next registers, for as long as its cells fit.
    #[inline]
    pub fn fits(&self, egraph: &Egraph, row: Node, registers: &mut Vec<Node>) -> bool {
        self.cells.iter().enumerate().all(|(at, cell)| {
            let node = if at == 0 { row } else { egraph.args(row)[at - 1] };
            registers.push(node);
            match *cell {
                Cell::Free => true,
                Cell::Same(register) => {
                    egraph.root(registers[register as usize]) == egraph.root(node)
                }
                Cell::Ground(term) => egraph.class_of(term) == egraph.root(node),
            }
        })
    }
}
