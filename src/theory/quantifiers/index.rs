//! The congruence closure at a complete assignment, as tables to match triggers in.
//!
//! Each function has a row for each of its applications up to congruence: the class of the result,
//! then those of the arguments. Each sort has a table of its classes. The tables are also a partial
//! structure, in which an instance can be seen to be true or false before it is made.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, FALSE, TRUE, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::instances::Instances;
use super::program::{Domain, Step, Structure};
use crate::engine::Core;
use crate::theory::equality::{Node, is_application};

/// The name of a table: an operator, its sort, and the sort of its first argument.
pub(super) type Head = (Op, Sort, Sort);

pub(super) fn head(terms: &Terms, term: Term) -> Head {
    match terms.args(term).first() {
        Some(&first) => (terms.op(term), terms.sort(term), terms.sort(first)),
        None => classes_of(terms.sort(term)),
    }
}

fn classes_of(sort: Sort) -> Head {
    (Op::Variable(0), sort, sort)
}

pub(super) struct Row {
    table: u32,
    cells: std::ops::Range<u32>,
    pub generation: u16,
    is_listed: bool,
}

pub(super) struct Index<'a> {
    core: &'a Core,
    tables: FxHashMap<Head, u32>,
    /// The same for the declared functions, by number.
    functions: Vec<Option<u32>>,
    pub rows: Vec<Row>,
    cells: Vec<Node>,
    by_arguments: HashTable<u32>,
    /// The rows to match, old ones first: by table, and by table, column and class.
    by_table: Vec<Vec<u32>>,
    by_cell: FxHashMap<(u32, u32, Node), SmallVec<[u32; 4]>>,
    apart: FxHashSet<(Node, Node)>,
    /// By root, the oldest term of the class, after its generation.
    names: Vec<Option<(u16, Term)>>,
}

impl<'a> Index<'a> {
    /// Only the terms that are needed are there to be matched. The others serve to evaluate.
    pub fn new(core: &'a Core, instances: &Instances, is_needed: impl Fn(Term) -> bool) -> Self {
        let (egraph, terms) = (&core.egraph, &core.terms);
        let (tables, rows, cells, by_arguments, by_table, by_cell, apart) = Default::default();
        let (names, functions) = (vec![None; egraph.count()], vec![None; terms.functions.len()]);
        let mut index = Index {
            core,
            tables,
            functions,
            rows,
            cells,
            by_arguments,
            by_table,
            by_cell,
            apart,
            names,
        };
        for (root, term) in [(Node::TRUE, TRUE), (Node::FALSE, FALSE)] {
            index.names[root.index()] = Some((0, term));
            index.add_row(classes_of(BOOL), &[root], 0, true);
        }
        let mut dated = Vec::new();
        for term in egraph.nodes_from(2).map(|node| egraph.term(node)) {
            match terms.args_of(Op::Equal, term) {
                Some(&[a, b]) if terms.sort(a) != BOOL && core.sat.is_true(!term) => {
                    let (a, b) = (egraph.class_of(a), egraph.class_of(b));
                    index.apart.insert((a.min(b), a.max(b)));
                }
                None if !term.is_negated() => dated.push((instances.generation(term), term)),
                _ => {}
            }
        }
        dated.sort_unstable();
        let mut is_listed = vec![false; egraph.count()];
        for (generation, term) in dated {
            let (root, is_needed) = (egraph.class_of(term), is_needed(term));
            index.names[root.index()].get_or_insert((generation, term));
            if is_needed
                && root > Node::FALSE
                && !std::mem::replace(&mut is_listed[root.index()], true)
            {
                index.add_row(classes_of(terms.sort(term)), &[root], generation, true);
            }
            if is_application(terms.op(term)) && !terms.args(term).is_empty() {
                let args = terms.args(term).iter().map(|&arg| egraph.class_of(arg));
                let cells: SmallVec<[Node; 8]> = [root].into_iter().chain(args).collect();
                index.add_row(head(terms, term), &cells, generation, is_needed);
            }
        }
        index
    }

    fn add_row(&mut self, head: Head, cells: &[Node], generation: u16, is_needed: bool) {
        let count = self.tables.len() as u32;
        let table = *self.tables.entry(head).or_insert(count);
        if let Op::Function(n) = head.0 {
            self.functions[n as usize] = Some(table);
        }
        self.by_table.resize(self.tables.len(), Vec::new());
        let row = self.find(table, &cells[1..]).unwrap_or_else(|| {
            let (row, start) = (self.rows.len() as u32, self.cells.len() as u32);
            self.cells.extend(cells);
            let range = start..self.cells.len() as u32;
            self.rows.push(Row { table, cells: range, generation, is_listed: false });
            let hash = |&row: &u32| {
                let Row { table, cells, .. } = &self.rows[row as usize];
                FxBuildHasher
                    .hash_one((table, &self.cells[cells.start as usize + 1..cells.end as usize]))
            };
            if cells.len() > 1 {
                self.by_arguments.insert_unique(hash(&row), row, hash);
            }
            row
        });
        if is_needed && !std::mem::replace(&mut self.rows[row as usize].is_listed, true) {
            self.by_table[table as usize].push(row);
            for (column, &cell) in (0..).zip(cells).filter(|_| cells.len() > 1) {
                self.by_cell.entry((table, column, cell)).or_default().push(row);
            }
        }
    }

    fn find(&self, table: u32, args: &[Node]) -> Option<u32> {
        let same =
            |&row: &u32| self.rows[row as usize].table == table && self.cells(row)[1..] == *args;
        self.by_arguments.find(FxBuildHasher.hash_one((table, args)), same).copied()
    }

    /// The number of a table that has rows to match.
    pub fn table(&self, head: Head) -> Option<u32> {
        self.tables.get(&head).copied().filter(|&table| !self.rows_of(table).is_empty())
    }

    pub fn rows_of(&self, table: u32) -> &[u32] {
        &self.by_table[table as usize]
    }

    pub fn rows_with(&self, table: u32, column: u32, class: Node) -> &[u32] {
        self.by_cell.get(&(table, column, class)).map_or(&[], |rows| rows)
    }

    #[inline]
    pub fn cells(&self, row: u32) -> &[Node] {
        let range = &self.rows[row as usize].cells;
        &self.cells[range.start as usize..range.end as usize]
    }

    pub fn name(&self, root: Node) -> Option<Term> {
        self.names[root.index()].map(|name| name.1)
    }

    fn are_apart(&self, a: Node, b: Node) -> bool {
        let value = |root| self.core.egraph.value(root).map(|term| self.core.terms.op(term));
        a.max(b) <= Node::FALSE
            || self.apart.contains(&(a.min(b), a.max(b)))
            || value(a).zip(value(b)).is_some_and(|(a, b)| a != b)
    }
}

/// The index as a structure, with a count of the work done in it.
pub(super) struct Known<'a> {
    pub index: &'a Index<'a>,
    pub steps: u64,
    /// The count at which there is no time for more.
    pub end: u64,
}

impl Structure for Known<'_> {
    type Value = Node;
    const TRUE: Node = Node::TRUE;
    const FALSE: Node = Node::FALSE;

    fn ground(&mut self, term: Term) -> Option<Node> {
        let core = self.index.core;
        match core.sat.value(term) {
            Some(holds) => Some(if holds { Node::TRUE } else { Node::FALSE }),
            None => core.egraph.node(term).map(|node| core.egraph.root(node)),
        }
    }

    #[inline]
    fn apply(&mut self, step: &Step, args: &[Node]) -> Option<Node> {
        let index = self.index;
        let table = match (step.op, args) {
            (Op::Equal, &[a, b]) => return index.are_apart(a, b).then_some(Node::FALSE),
            (_, []) => return None,
            (Op::Function(n), _) => index.functions[n as usize]?,
            _ => *index.tables.get(&head(&index.core.terms, step.term))?,
        };
        Some(index.cells(index.find(table, args)?)[0])
    }

    fn domain(&mut self, _: Sort) -> Domain<Node> {
        [None].into()
    }

    #[inline]
    fn spend(&mut self, steps: u64) -> bool {
        self.steps += steps;
        self.steps < self.end
    }
}
