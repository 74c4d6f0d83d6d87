//! Local search on words, after Niemetz, Preiner and Biere's propagation-based method.
//!
//! A move picks a goal that is false and passes a target value down to one leaf, inverting each
//! operator on the way. A move that breaks more weight of goals than it mends is taken back, and its
//! goal gets heavier (the breakout method). It proves nothing: a success only tells the SAT core
//! what to decide.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_base::BitTest;
use dashu_int::UBig;
use nocert_certs::Op;
use smallvec::SmallVec;

use super::graph::{Graph, Kind, NodeId};
use super::inverse::Operand;
use crate::monitor::Monitor;
use crate::numbers::Random;
use crate::numbers::words::{self, ones};
use crate::tuning;

#[derive(Default)]
pub(super) struct Guesser {
    random: Random,
    parents: Vec<SmallVec<[NodeId; 2]>>,
    /// For each node, the bits that may change. The others are the same whatever the leaves are.
    free: Vec<UBig>,
    /// For each node, its weight as a goal.
    weights: Vec<i64>,
    /// The nodes that the last move has changed, with the values that they had.
    overwritten: Vec<(NodeId, UBig)>,
    stale: BinaryHeap<Reverse<NodeId>>,
    /// The work done, in units of about one operator on short words.
    pub spent: u64,
}

impl Guesser {
    /// Changes the leaves until the goals hold, or the budget is spent.
    pub fn search(
        &mut self,
        tuning: &tuning::BitVectors,
        graph: &mut Graph,
        goals: &[NodeId],
        budget: u64,
        monitor: &Monitor,
    ) -> bool {
        self.catch_up(graph, tuning.first_weight);
        let end = self.spent + budget;
        let (mut is_goal, mut failing) = (vec![false; graph.nodes.len()], Vec::new());
        goals.iter().for_each(|&goal| is_goal[goal] = true);
        for id in (0..is_goal.len()).rev() {
            if is_goal[id] && graph[id].kind == Kind::Operator(Op::And) {
                is_goal[id] = false;
                graph[id].args.iter().for_each(|&arg| is_goal[arg] = true);
            } else if is_goal[id] && !graph.holds(id) {
                failing.push(id);
            }
        }
        while !failing.is_empty() {
            let at = self.random.below(failing.len());
            if graph.holds(failing[at]) {
                failing.swap_remove(at);
            } else if self.spent > end || monitor.is_stopped() || self.free[failing[at]].is_zero() {
                return false;
            } else if let Some((leaf, value)) = self.descend(graph, failing[at], tuning.noise) {
                self.assign(graph, leaf, value);
                let (goal, changed) = (failing[at], self.overwritten.iter().map(|old| old.0));
                let flipped = changed.filter(|&id| is_goal[id]);
                if self.is_worth_it(tuning, graph, goal, flipped.clone()) {
                    failing.extend(flipped.filter(|&id| !graph.holds(id)));
                } else {
                    self.weights[goal] += 1;
                    self.overwritten.drain(..).for_each(|(id, old)| graph.values[id] = old);
                }
            }
        }
        true
    }

    /// Whether to keep a move for this goal, which has changed the truth of those.
    fn is_worth_it(
        &self,
        tuning: &tuning::BitVectors,
        graph: &Graph,
        goal: NodeId,
        flipped: impl Iterator<Item = NodeId>,
    ) -> bool {
        let gain = |id: NodeId| if graph.holds(id) { self.weights[id] } else { -self.weights[id] };
        let hope =
            if graph.holds(goal) { 0 } else { self.weights[goal] / tuning.attempts_per_success };
        flipped.map(gain).sum::<i64>() + hope >= 0
    }

    /// Forgets the nodes of the graph's innermost scope.
    pub fn retract(&mut self, graph: &Graph) {
        for id in (graph.nodes.outer_len()..self.free.len()).rev() {
            graph[id].args.iter().for_each(|&arg| _ = self.parents[arg].pop());
        }
        self.parents.truncate(graph.nodes.outer_len());
        self.free.truncate(graph.nodes.outer_len());
        self.weights.truncate(graph.nodes.outer_len());
    }

    fn catch_up(&mut self, graph: &Graph, first_weight: i64) {
        for id in self.free.len()..graph.nodes.len() {
            self.parents.push(SmallVec::new());
            self.weights.push(first_weight);
            graph[id].args.iter().for_each(|&arg| self.parents[arg].push(id));
            self.free.push(self.free_bits(graph, id));
        }
    }

    fn free_bits(&self, graph: &Graph, id: NodeId) -> UBig {
        let (args, width) = (&graph[id].args, graph[id].width);
        let (free, value) = (|at: usize| &self.free[args[at]], |at: usize| &graph.values[args[at]]);
        match graph[id].kind {
            Kind::Leaf => words::ones(graph[id].width),
            _ if args.iter().all(|&arg| self.free[arg].is_zero()) => UBig::ZERO,
            Kind::Defined | Kind::Operator(Op::BvNot) => free(0).clone(),
            Kind::Operator(Op::Bit(n)) => free(0).bit(n as usize).into(),
            Kind::Operator(Op::Extract(_, low)) => words::wrap(free(0) >> low as usize, width),
            Kind::Operator(Op::Concat) => free(0) << graph[args[1]].width as usize | free(1),
            Kind::Operator(Op::Ite) => free(1) | free(2) | (value(1) ^ value(2)),
            Kind::Operator(Op::BvXor) => free(0) | free(1),
            Kind::Operator(Op::BvAnd) => {
                (free(0) | free(1)) & (free(0) | value(0)) & (free(1) | value(1))
            }
            Kind::Operator(Op::BvOr) => {
                let may_be_zero = |at| free(at) | (value(at) ^ ones(width));
                (free(0) | free(1)) & may_be_zero(0) & may_be_zero(1)
            }
            Kind::Operator(op @ (Op::BvShl | Op::BvLshr | Op::BvAshr)) if free(1).is_zero() => {
                words::evaluate(op, free(0), value(1), width)
            }
            _ => ones(width),
        }
    }

    /// A leaf, and a value for it that works towards making the goal true.
    fn descend(&mut self, graph: &Graph, goal: NodeId, noise: usize) -> Option<(NodeId, UBig)> {
        let (mut id, mut target) = (goal, UBig::ONE);
        loop {
            self.charge(graph, id, 4);
            let (current, free) = (&graph.values[id], &self.free[id]);
            // Inverses alone can go round in circles, where no value gives the target.
            if graph[id].width > 1 && self.random.below(noise) == 0 {
                target = self.random.word(graph[id].width);
            }
            target = current ^ ((current ^ target) & free);
            if target == *current {
                if free.is_zero() {
                    return None;
                }
                target ^= self.random.one_of(free);
            }
            (id, target) = match (graph[id].kind, &graph[id].args[..]) {
                (Kind::Leaf, _) => return Some((id, target)),
                (Kind::Not | Kind::Operator(Op::BvNot), &[arg]) => {
                    (arg, target ^ ones(graph[id].width))
                }
                (Kind::Operator(Op::Bit(low) | Op::Extract(_, low)), &[arg]) => {
                    (arg, &graph.values[arg] ^ ((target ^ current) << low as usize))
                }
                (Kind::Operator(Op::And), args) => {
                    let is_open = |arg: &&NodeId| {
                        graph.values[**arg] != target && !self.free[**arg].is_zero()
                    };
                    let open: SmallVec<[NodeId; 8]> =
                        args.iter().filter(is_open).copied().collect();
                    (*open.get(self.random.below(open.len().max(1)))?, target)
                }
                (Kind::Operator(Op::Ite), &[condition, a, b]) => {
                    self.branch(graph, [condition, a, b], target)
                }
                (Kind::Operator(op), &[a, b]) => self.operand(graph, op, [a, b], &target),
                (_, args) => (args[0], target),
            };
        }
    }

    fn branch(
        &mut self,
        graph: &Graph,
        [condition, a, b]: [NodeId; 3],
        target: UBig,
    ) -> (NodeId, UBig) {
        let (taken, other) = if graph.holds(condition) { (a, b) } else { (b, a) };
        let can_reach = |id: NodeId| {
            let changes = &graph.values[id] ^ &target;
            &changes & &self.free[id] == changes
        };
        let quarters = match (can_reach(taken), can_reach(other)) {
            _ if self.free[condition].is_zero() => 0,
            (false, true) => 4,
            (true, false) => 0,
            _ if self.free[taken].is_zero() => 4,
            _ if graph.values[other] == target => 3,
            _ => 1,
        };
        if self.random.below(4) < quarters {
            (condition, (!graph.holds(condition)).into())
        } else {
            (taken, target)
        }
    }

    /// An operand that can give the target alone, with the value that does it. Failing that, either
    /// operand, with a value that would let the other do it.
    fn operand(
        &mut self,
        graph: &Graph,
        op: Op,
        args: [NodeId; 2],
        target: &UBig,
    ) -> (NodeId, UBig) {
        let first = self.random.below(2);
        let open: SmallVec<[usize; 2]> =
            [first, 1 - first].into_iter().filter(|&at| !self.free[args[at]].is_zero()).collect();
        let operand = |at: usize| Operand {
            op,
            is_first: at == 0,
            current: &graph.values[args[at]],
            free: &self.free[args[at]],
            other: &graph.values[args[1 - at]],
            width: graph[args[1]].width,
        };
        if open.len() == 1 || self.random.below(50) > 0 {
            for &at in &open {
                if let Some(value) = operand(at).inverse(target, &mut self.random) {
                    return (args[at], value);
                }
            }
        }
        (args[open[0]], operand(open[0]).consistent(target, &mut self.random))
    }

    /// Sets the leaf and updates what depends on it.
    fn assign(&mut self, graph: &mut Graph, leaf: NodeId, value: UBig) {
        self.overwritten.clear();
        let mut next = Some((leaf, value));
        while let Some((id, value)) = next {
            self.charge(graph, id, 1);
            if graph.values[id] != value {
                self.overwritten.push((id, std::mem::replace(&mut graph.values[id], value)));
                self.stale.extend(self.parents[id].iter().map(|&parent| Reverse(parent)));
            }
            while self.stale.peek() == Some(&Reverse(id)) {
                self.stale.pop();
            }
            next = self.stale.pop().map(|Reverse(id)| (id, graph.evaluate(id)));
        }
    }

    fn charge(&mut self, graph: &Graph, id: NodeId, times: u64) {
        let node = &graph[id];
        let limbs = u64::from(
            node.args.first().map_or(node.width, |&arg| graph[arg].width.max(node.width)) / 128,
        );
        let is_quadratic = matches!(node.kind, Kind::Operator(Op::BvMul | Op::BvUdiv | Op::BvUrem));
        let extra = if is_quadratic { 1 + limbs * limbs / 8 } else { node.args.len() as u64 / 8 };
        self.spent += times * (1 + limbs.min(1) + limbs / 16 + extra);
    }
}
