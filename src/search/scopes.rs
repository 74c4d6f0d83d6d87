//! `push` and `pop`. The premises of a scope hold at level 0, and closing it drops all that came in
//! it. What was propagated before it stays, so a query costs what is new in it.

use super::Engine;
use crate::engine::Workspace;
use crate::sat::Host;

impl Engine {
    pub fn open_scope(&mut self, workspace: &mut Workspace) {
        let (mut solver, control) = self.parts(workspace);
        if control.refuted.is_none() && solver.services.sat.has_eliminated() {
            control.restore(&mut solver);
        }
        if control.refuted.is_none() {
            let asserted = &solver.services.premises.asserted;
            let new = (asserted.len() - asserted.outer_len()) as u64;
            solver.begin(&[], solver.services.tuning.search.effort_per_premise * new);
            control.settle(&mut solver);
        }
        if control.is_settled(&solver) {
            solver.each_theory(|theory, context| theory.before_scope(context));
            control.settle(&mut solver);
        }
        if let Some((_, later)) = &mut control.refuted {
            return *later += 1;
        } else if solver.services.budget.is_stopped() {
            // It has work left undone, and will neither search again nor close the scope.
            return;
        }
        self.services.open_scope();
        for theory in &mut self.theories {
            theory.push_level();
            theory.open_scope();
        }
    }

    pub fn close_scope(&mut self, workspace: &mut Workspace) {
        let (mut solver, control) = self.parts(workspace);
        match &mut control.refuted {
            Some((_, later @ 1..)) => return *later -= 1,
            refuted => *refuted = None,
        }
        solver.backtrack(0);
        let (depth, observed) = self.services.close_scope();
        for theory in &mut self.theories {
            theory.backtrack(depth, observed);
            theory.close_scope();
        }
    }
}
