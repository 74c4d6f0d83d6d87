//! Difference constraints, without pivots: Bellman-Ford with Tarjan's subtree disassembly.
//!
//! While each bounded slack is some `x − y`, its bounds are the edges of a graph. Values first fall
//! until no edge or upper bound is broken, and then rise to the lower bounds. A conflict is a
//! negative cycle, or a path from a lower bound to an upper one.

use std::collections::VecDeque;

use super::bounds::{BoundId, Sum};
use super::simplex::Simplex;
use super::variable::{PerVariable, Side, Variable, VariableSet};
use crate::numbers::{DeltaRational, Rational};

/// An unknown in the forest of the edges by which values have been moved.
#[derive(Clone, Copy, Default)]
struct Vertex {
    /// The bound that moved it, and the unknown at the other end if that is an edge.
    cause: Option<(BoundId, Option<Variable>)>,
    /// 0 outside the forest.
    depth: u32,
    /// Its neighbours in the preorder of its tree.
    previous: Option<Variable>,
    next: Option<Variable>,
    is_due: bool,
}

#[derive(Default)]
pub(super) struct Forest {
    vertices: PerVariable<Vertex>,
    touched: VariableSet,
    queue: VecDeque<Variable>,
}

impl Forest {
    pub fn add_variable(&mut self) {
        self.vertices.push(Vertex::default());
    }

    pub fn truncate(&mut self, count: usize) {
        self.vertices.truncate(count);
    }

    fn clear(&mut self) {
        self.queue.clear();
        while let Some(unknown) = self.touched.pop() {
            self.vertices[unknown] = Vertex::default();
        }
    }

    /// Takes the subtree out, since its values will move again. Returns whether it has `sought`.
    fn disassemble(&mut self, top: Variable, sought: Option<Variable>) -> bool {
        let Vertex { depth, previous, mut next, .. } = self.vertices[top];
        while let Some(below) =
            next.filter(|&below| depth > 0 && self.vertices[below].depth > depth)
        {
            if next == sought {
                return true;
            }
            next = self.vertices[below].next;
            self.vertices[below] =
                Vertex { cause: self.vertices[below].cause, ..Vertex::default() };
        }
        previous.into_iter().for_each(|previous| self.vertices[previous].next = next);
        next.into_iter().for_each(|next| self.vertices[next].previous = previous);
        false
    }

    fn plant(&mut self, unknown: Variable, bound: BoundId, parent: Option<Variable>) {
        let mut vertex = Vertex {
            cause: Some((bound, parent)),
            depth: 1,
            previous: parent,
            next: None,
            is_due: true,
        };
        if let Some(parent) = parent {
            self.touched.insert(parent);
            let above = &mut self.vertices[parent];
            above.depth = above.depth.max(1);
            (vertex.depth, vertex.next) = (above.depth + 1, above.next.replace(unknown));
            vertex.next.into_iter().for_each(|next| self.vertices[next].previous = Some(unknown));
        }
        if !std::mem::replace(&mut self.vertices[unknown], vertex).is_due {
            self.queue.push_back(unknown);
        }
        self.touched.insert(unknown);
    }

    /// This bound and those on the way up from the unknown, to `top` or else to a root.
    fn path(&self, last: BoundId, mut unknown: Variable, top: Option<Variable>) -> Sum {
        let mut sum = vec![(last, Rational::ONE)];
        while let Some((bound, parent)) =
            self.vertices[unknown].cause.filter(|_| Some(unknown) != top)
        {
            sum.push((bound, Rational::ONE));
            let Some(parent) = parent else { break };
            unknown = parent;
        }
        sum
    }
}

impl Simplex {
    /// Finds values within the bounds, of which only those of the suspects can be broken.
    pub(super) fn repair_differences(&mut self, suspects: &[Variable]) -> Result<(), Sum> {
        let mut forest = std::mem::take(&mut self.forest);
        let mut outcome = self.relax(&mut forest, suspects, Side::Upper);
        let mut sunk = forest.touched.members().to_vec();
        forest.clear();
        if outcome.is_ok() {
            sunk.extend(suspects.iter().filter(|&&suspect| !self.is_slack(suspect)));
            outcome = self.relax(&mut forest, &sunk, Side::Lower);
            forest.clear();
        }
        self.forest = forest;
        outcome
    }

    /// Moves values away from this side, until they are within the edges and the bounds on it.
    fn relax(&mut self, forest: &mut Forest, suspects: &[Variable], side: Side) -> Result<(), Sum> {
        for &suspect in suspects {
            if let [(a, _), (b, _)] = *self.definitions[suspect] {
                [a, b].into_iter().try_for_each(|from| self.follow(forest, suspect, from, side))?;
            } else if let Some(bound) = self.bounds.asserted(suspect, side) {
                self.improve(
                    forest,
                    suspect,
                    self.bounds[bound].value.clone(),
                    (bound, None),
                    side,
                )?;
            }
        }
        while let Some(from) = forest.queue.pop_front() {
            if std::mem::take(&mut forest.vertices[from].is_due) {
                self.work += self.occurrences[from].len();
                for at in 0..self.occurrences[from].len() {
                    self.follow(forest, self.occurrences[from][at], from, side)?;
                }
            }
        }
        Ok(())
    }

    /// Brings the slack's other unknown in line with this one.
    #[inline]
    fn follow(
        &mut self,
        forest: &mut Forest,
        slack: Variable,
        from: Variable,
        side: Side,
    ) -> Result<(), Sum> {
        let [(a, _), (b, _)] = *self.definitions[slack] else { return Ok(()) };
        let Some(bound) = self.bounds.asserted(slack, side.flipped_if(from == a)) else {
            return Ok(());
        };
        let (value, gap) = (&self.values[from], &self.bounds[bound].value);
        let (to, limit) = if from == a { (b, value - gap) } else { (a, value + gap) };
        self.improve(forest, to, limit, (bound, Some(from)), side)
    }

    #[inline]
    fn improve(
        &mut self,
        forest: &mut Forest,
        to: Variable,
        limit: DeltaRational,
        (bound, from): (BoundId, Option<Variable>),
        side: Side,
    ) -> Result<(), Sum> {
        if !side.beyond(&self.values[to], &limit) {
            return Ok(());
        } else if let (true, Some(from)) = (forest.disassemble(to, from), from) {
            return Err(forest.path(bound, from, Some(to)));
        }
        forest.plant(to, bound, from);
        match self.bounds.asserted(to, Side::Upper) {
            Some(upper) if side == Side::Lower && limit > self.bounds[upper].value => {
                Err(forest.path(upper, to, None))
            }
            _ => {
                self.set_value(to, limit);
                Ok(())
            }
        }
    }
}
