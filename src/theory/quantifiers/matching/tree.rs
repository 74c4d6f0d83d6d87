//! Code trees (de Moura and Bjørner): plans share the steps that they begin with.
//!
//! A trigger has a plan for each of its applications, which starts from that one. So the matches
//! that a new or changed row takes part in are found from that row, upwards as well as downwards.

use super::plan::{Lookup, Plan, Rows, Table};
use crate::engine::{Node, View};
use crate::scoped::{Journal, Scoped, ScopedVec};

/// One round of propagation finds no more matches after this many steps. Only a matching loop
/// through several terms gets there.
pub(super) const MAX_WORK: usize = 1 << 20;

struct Branch {
    lookup: Lookup,
    /// As [`Plan::joins`], for all the plans below.
    joins: u32,
    children: Vec<u32>,
    ends: Vec<End>,
}

/// The end of a plan.
pub(super) struct End {
    pub trigger: usize,
    pub places: Vec<(nocert_certs::Term, u32)>,
}

enum Change {
    Root(u32),
    Child(u32),
    End(u32),
}

#[derive(Default)]
pub(super) struct Trees {
    branches: ScopedVec<Branch>,
    /// By head.
    roots: Vec<Vec<u32>>,
    journal: Journal<Change>,
}

/// The state of a walk down the trees.
#[derive(Default)]
pub(super) struct Machine {
    registers: Vec<Node>,
    /// The rows that the registers hold, and those that wait for their turn.
    rows: Vec<Node>,
    candidates: Vec<Node>,
    pub work: usize,
}

impl Trees {
    pub fn insert(&mut self, trigger: usize, plan: Plan) {
        let Some(&Lookup { table: Table::Applications(head), .. }) = plan.lookups.first() else {
            return;
        };
        self.roots.resize(self.roots.len().max(head as usize + 1), Vec::new());
        let mut parent: Option<u32> = None;
        for lookup in plan.lookups {
            let siblings = parent.map_or(&self.roots[head as usize], |parent| {
                &self.branches[parent as usize].children
            });
            let known = siblings
                .iter()
                .copied()
                .find(|&sibling| self.branches[sibling as usize].lookup == lookup);
            let at = known.unwrap_or(self.branches.len() as u32);
            if known.is_none() {
                self.branches.push(Branch {
                    lookup,
                    joins: 0,
                    children: Vec::new(),
                    ends: Vec::new(),
                });
                parent
                    .map_or(&mut self.roots[head as usize], |parent| {
                        &mut self.branches[parent as usize].children
                    })
                    .push(at);
                self.journal.note(parent.map_or(Change::Root(head), Change::Child));
            }
            self.branches[at as usize].joins |= plan.joins;
            parent = Some(at);
        }
        if let Some(last) = parent {
            self.branches[last as usize].ends.push(End { trigger, places: plan.places });
            self.journal.note(Change::End(last));
        }
    }

    #[inline]
    pub fn has_head(&self, head: u32) -> bool {
        self.roots.get(head as usize).is_some_and(|roots| !roots.is_empty())
    }

    /// Reports the matches that have this row, each with its registers and rows. If just some of its
    /// cells have `changed`, only those that join on one of them.
    pub fn walk(
        &self,
        (view, rows): (View, &Rows),
        machine: &mut Machine,
        (head, row): (u32, Node),
        changed: Option<u32>,
        report: &mut impl FnMut(&End, &[Node], &[Node]),
    ) {
        for &root in &self.roots[head as usize] {
            self.enter((view, rows), machine, (root, row), changed, report);
        }
    }

    /// This recurses on the applications of one trigger, which are few.
    fn enter(
        &self,
        (view, rows): (View, &Rows),
        machine: &mut Machine,
        (at, row): (u32, Node),
        changed: Option<u32>,
        report: &mut impl FnMut(&End, &[Node], &[Node]),
    ) {
        let is_affected =
            |at: u32| changed.is_none_or(|cells| self.branches[at as usize].joins & cells != 0);
        let (branch, filled) = (&self.branches[at as usize], machine.registers.len());
        machine.work += 1;
        if is_affected(at)
            && machine.work < MAX_WORK
            && !view.monitor.is_stopped()
            && branch.lookup.fits(view.egraph, row, &mut machine.registers)
        {
            machine.rows.push(row);
            branch.ends.iter().for_each(|end| report(end, &machine.registers, &machine.rows));
            for &child in branch.children.iter().filter(|&&child| is_affected(child)) {
                let Lookup { table: Table::Applications(head), cells } =
                    &self.branches[child as usize].lookup
                else {
                    continue;
                };
                let waiting = machine.candidates.len();
                machine.work += rows.candidates(
                    view,
                    (*head, cells),
                    &machine.registers,
                    &mut machine.candidates,
                );
                for position in waiting..machine.candidates.len() {
                    self.enter(
                        (view, rows),
                        machine,
                        (child, machine.candidates[position]),
                        changed,
                        report,
                    );
                }
                machine.candidates.truncate(waiting);
            }
            machine.rows.pop();
        }
        machine.registers.truncate(filled);
    }
}

impl Scoped for Trees {
    fn open_scope(&mut self) {
        self.journal.open();
        self.branches.open_scope();
    }

    fn close_scope(&mut self) {
        for change in self.journal.close() {
            match change {
                Change::Root(head) => _ = self.roots[head as usize].pop(),
                Change::Child(parent) => _ = self.branches[parent as usize].children.pop(),
                Change::End(branch) => _ = self.branches[branch as usize].ends.pop(),
            }
        }
        self.branches.close_scope();
    }
}
