//! Substitution of equivalent literals. The literals of a cycle of binary clauses are equivalent, so
//! the oldest stands in for the others.
//!
//! Each of those keeps two binary clauses, which give it its value. So the theories may go on
//! speaking of it, and [elimination](super::eliminate) removes it if they do not.

use smallvec::SmallVec;

use super::clauses::ClauseId;
use super::{Lit, Sat};
use crate::certify::{Fact, Proof};

/// By literal: the one that stands in for it, and the clause by which it implies that one.
type Substitution = Vec<Option<(Lit, Fact)>>;

impl Sat {
    /// The open literals that this one implies by a binary clause, from the watch at this position on.
    fn implied(&self, literal: Lit, from: usize) -> impl Iterator<Item = (usize, Lit, Fact)> {
        let watches = (from..).zip(&self.watches.of(!literal)[from..]);
        watches
            .filter(|(_, watch)| watch.is_binary() && self.truth(watch.blocker()).is_none())
            .map(|(at, watch)| (at, watch.blocker(), watch.fact()))
    }

    /// The open literals, each after those that it implies, except along a cycle.
    pub(super) fn implication_order(&self) -> Vec<Lit> {
        let mut is_seen: Vec<bool> = self.values.iter().map(|&value| value != 0).collect();
        let (mut order, mut path) = (Vec::new(), Vec::new());
        for root in (0..self.values.len() as u32).map(Lit) {
            path.extend(
                (!std::mem::replace(&mut is_seen[root.index()], true)).then_some((root, 0)),
            );
            while let Some((literal, from)) = path.pop() {
                match self.implied(literal, from).find(|edge| !is_seen[edge.1.index()]) {
                    Some((at, next, _)) => {
                        is_seen[next.index()] = true;
                        path.extend([(literal, at + 1), (next, 0)]);
                    }
                    None => order.push(literal),
                }
            }
        }
        order
    }

    /// By literal, the oldest of its strongly connected component (Kosaraju). The negations of the
    /// literals are the reversed graph.
    fn representatives(&self) -> Vec<Lit> {
        let mut oldest = vec![Lit::TRUE; self.values.len()];
        let mut component = Vec::new();
        for root in self.implication_order().into_iter().rev().map(|literal| !literal) {
            if oldest[root.index()] != Lit::TRUE {
                continue;
            }
            oldest[root.index()] = root;
            component.push(root);
            let (mut next, mut least) = (0, root);
            while let Some(&literal) = component.get(next) {
                for (_, other, _) in self.implied(literal, 0) {
                    if oldest[other.index()] == Lit::TRUE {
                        oldest[other.index()] = root;
                        component.push(other);
                    }
                }
                (next, least) = (next + 1, least.min(literal));
            }
            component.drain(..).for_each(|literal| oldest[literal.index()] = least);
        }
        oldest
    }

    /// Proves what each literal of the innermost scope is equivalent to. A literal that is
    /// equivalent to its own negation is left to the search.
    fn substitution(&self, proof: &mut Proof) -> Substitution {
        let oldest = self.representatives();
        let mut substitution = vec![None; self.values.len()];
        let mut pending: Vec<(Lit, Option<Fact>)> = Vec::new();
        for root in (0..self.values.len() as u32).map(Lit) {
            let is_root = |literal: Lit| oldest[literal.index()] == literal;
            pending.extend((is_root(root) && is_root(!root)).then_some((root, None)));
            while let Some((literal, reached)) = pending.pop() {
                for (_, next, edge) in self.implied(literal, 0) {
                    let slot = &mut substitution[(!next).index()];
                    if oldest[next.index()] == root && next != root && slot.is_none() {
                        let chain = |reached| self.log(proof, &[!root, next], &[reached, edge]);
                        let fact = reached.map_or(edge, chain);
                        *slot = Some((!root, fact));
                        pending.push((next, Some(fact)));
                    }
                }
            }
        }
        substitution[..2 * self.scopes.start().variables].fill(None);
        substitution
    }

    /// Rewrites the clauses of the innermost scope. The level must be 0, and the watches must be
    /// rebuilt afterwards. Returns the clauses that become units.
    pub(super) fn substitute(&mut self, proof: &mut Proof) -> Vec<Fact> {
        let substitution = self.substitution(proof);
        let gives_way = |literal: Lit| substitution[literal.index()].is_some();
        self.store_binaries(|pair, _| pair.into_iter().any(gives_way));
        let is_affected = |&id: &ClauseId| {
            !self.clauses.is_deleted(id) && self.clauses.literals(id).iter().copied().any(gives_way)
        };
        let affected: Vec<ClauseId> =
            self.clauses.ids(self.scopes.start().clauses).filter(is_affected).collect();
        let units = affected.into_iter().filter_map(|id| self.rewrite(proof, &substitution, id));
        let units = units.collect();
        for (literal, entry) in (0..).map(Lit).zip(&substitution) {
            if let &Some((oldest, fact)) = entry {
                self.attach(&[!literal, oldest], fact, 0, 0);
            }
        }
        units
    }

    fn rewrite(&mut self, proof: &mut Proof, by: &Substitution, id: ClauseId) -> Option<Fact> {
        let (glue, used, fact) =
            (self.clauses.glue(id), self.clauses.used(id), self.clauses.fact(id));
        self.clauses.delete(id);
        let mut literals = SmallVec::<[Lit; 16]>::from_slice(self.clauses.literals(id));
        let mut hints = SmallVec::<[Fact; 8]>::new();
        for literal in &mut literals {
            if let Some((oldest, implies)) = by[literal.index()] {
                *literal = oldest;
                hints.push(implies);
            }
        }
        literals.sort_unstable();
        literals.dedup();
        if literals.windows(2).any(|pair| pair[0] == !pair[1]) {
            return None;
        }
        hints.push(fact);
        let fact = self.log(proof, &literals, &hints);
        if literals.len() == 1 {
            return Some(fact);
        }
        self.attach(&literals, fact, glue, used);
        None
    }

    /// Moves the `chosen` binary clauses of the innermost scope's open literals to the arena, where
    /// nothing watches them. The choice sees whether a clause is learned.
    pub(super) fn store_binaries(&mut self, is_chosen: impl Fn([Lit; 2], bool) -> bool) {
        let first = self.scopes.start().variables;
        for literal in (0..self.values.len() as u32).map(Lit) {
            self.watches.retain(literal, |watch| {
                let pair = [literal, watch.blocker()];
                let moves = watch.is_binary()
                    && is_chosen(pair, watch.is_learned())
                    && pair[0].max(pair[1]).variable() >= first
                    && pair.iter().all(|literal| self.values[literal.index()] == 0);
                if moves && pair[0] < pair[1] {
                    self.clauses.push(&pair, watch.fact(), u32::from(watch.is_learned()), 0);
                }
                !moves
            });
        }
    }
}
