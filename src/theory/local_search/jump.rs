//! Feasibility jump (Luteberget and Sartor), on clauses. A move gives one variable of a false clause
//! the value at which the false clauses weigh least. Where no move gains, those get heavier.

use nocert_certs::Term;

use super::clauses::{Clauses, Relation};
use crate::monitor::Monitor;
use crate::numbers::Random;

const NOT_FALSE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Status {
    true_literals: u32,
    weight: u32,
    /// Its place among the false clauses.
    position: u32,
}

#[derive(Clone, Copy)]
struct Move {
    variable: usize,
    change: i64,
    /// How much less the false clauses weigh after it.
    gain: i64,
}

pub(super) struct Walk {
    clauses: Clauses,
    values: Vec<i64>,
    statuses: Vec<Status>,
    falsified: Vec<u32>,
    random: Random,
    /// For one variable: the changes from which on a clause's weight is won or lost.
    edges: Vec<(i64, i64)>,
    /// The same for one clause, and its count of true literals.
    turns: Vec<(i64, i32)>,
    /// About how many literals have been looked at.
    pub steps: u64,
}

impl Walk {
    pub fn new(clauses: Clauses) -> Walk {
        let status = Status { true_literals: 0, weight: 1, position: NOT_FALSE };
        let (values, mut statuses) =
            (vec![0; clauses.variables.len()], vec![status; clauses.members.len()]);
        for literal in &clauses.literals {
            statuses[literal.clause as usize].true_literals += u32::from(literal.holds());
        }
        let (falsified, random, edges, turns, steps) = Default::default();
        let mut walk = Walk { clauses, values, statuses, falsified, random, edges, turns, steps };
        (0..walk.statuses.len() as u32).for_each(|clause| walk.relist(clause));
        walk
    }

    pub fn values(&self) -> impl Iterator<Item = (Term, i64)> {
        self.clauses.variables.iter().map(|variable| variable.leaf).zip(self.values.iter().copied())
    }

    /// Whether all clauses become true within about this many steps. The weights are halved at
    /// one in so many local minima.
    pub fn run(&mut self, steps: u64, minima_per_smoothing: usize, monitor: &Monitor) -> bool {
        let end = self.steps + steps;
        while !self.falsified.is_empty() && self.steps < end && monitor.stopped().is_none() {
            let jump = self.sample();
            if jump.is_none_or(|jump| jump.gain <= 0) {
                self.steps += self.falsified.len() as u64;
                for &clause in &self.falsified {
                    let weight = &mut self.statuses[clause as usize].weight;
                    *weight = weight.saturating_add(1);
                }
                if self.random.below(minima_per_smoothing) == 0 {
                    self.steps += self.statuses.len() as u64 / 8;
                    self.statuses
                        .iter_mut()
                        .for_each(|status| status.weight = status.weight.div_ceil(2));
                }
            }
            jump.filter(|jump| jump.gain >= 0).into_iter().for_each(|jump| self.make(jump));
        }
        self.falsified.is_empty()
    }

    /// The best move of some variable of some false clause.
    fn sample(&mut self) -> Option<Move> {
        let clause = self.falsified[self.random.below(self.falsified.len())];
        let members = &self.clauses.members[clause as usize];
        let variable = members[self.random.below(members.len())] as usize;
        self.find_edges(variable);
        let (range, value) = (&self.clauses.variables[variable].range, self.values[variable]);
        let (least, most) = (range.start() - value, range.end() - value);
        self.edges.extend([(0, 0), (1, 0)]);
        self.edges.sort_unstable_by_key(|edge| edge.0);
        let present: i64 =
            self.edges.iter().take_while(|edge| edge.0 <= 0).map(|edge| edge.1).sum();
        let (mut best, mut ties, mut gain, mut from) = (None::<Move>, 0, -present, least);
        for &(edge, weight) in self.edges.iter().chain(&[(most + 1, 0)]) {
            let to = most.min(edge - 1);
            if from <= to && from != 0 && best.is_none_or(|best| gain >= best.gain) {
                ties = if best.is_some_and(|best| gain == best.gain) { ties + 1 } else { 1 };
                if self.random.below(ties) == 0 {
                    best = Some(Move { variable, change: 0.clamp(from, to), gain });
                }
            }
            (gain, from) = (gain + weight, from.max(edge));
        }
        best
    }

    fn find_edges(&mut self, variable: usize) {
        let Walk { clauses, statuses, edges, turns, .. } = self;
        let occurrences = &clauses.variables[variable].occurrences;
        let literal = |occurrence: &(u32, i32)| &clauses.literals[occurrence.0 as usize];
        edges.clear();
        self.steps += 8 + occurrences.len() as u64;
        for in_clause in occurrences.chunk_by(|a, b| literal(a).clause == literal(b).clause) {
            let status = statuses[literal(&in_clause[0]).clause as usize];
            let own = in_clause.iter().filter(|occurrence| literal(occurrence).holds()).count();
            if status.true_literals > own as u32 {
                continue;
            }
            // How many of the literals hold, beginning far below the present value.
            let mut count = 0;
            turns.clear();
            for occurrence in in_clause {
                let (sum, factor) = (literal(occurrence).sum, i64::from(occurrence.1));
                match literal(occurrence).relation {
                    Relation::AtMost if factor > 0 => {
                        count += 1;
                        turns.push(((-sum).div_euclid(factor) + 1, -1));
                    }
                    Relation::AtMost => turns.push((-(-sum).div_euclid(-factor), 1)),
                    relation => {
                        let sign = if relation == Relation::Equal { 1 } else { -1 };
                        count += i32::from(sign < 0);
                        if sum % factor == 0 {
                            turns.extend([(-sum / factor, sign), (-sum / factor + 1, -sign)]);
                        }
                    }
                }
            }
            turns.sort_unstable();
            for &(change, turn) in turns.iter() {
                let won = i64::from(count + turn > 0) - i64::from(count > 0);
                edges.extend((won != 0).then_some((change, won * i64::from(status.weight))));
                count += turn;
            }
        }
        self.steps += 2 * edges.len() as u64;
    }

    fn make(&mut self, Move { variable, change, .. }: Move) {
        self.values[variable] += change;
        for at in 0..self.clauses.variables[variable].occurrences.len() {
            let (literal, factor) = self.clauses.variables[variable].occurrences[at];
            let literal = &mut self.clauses.literals[literal as usize];
            let (held, clause) = (literal.holds(), literal.clause);
            literal.sum += change * i64::from(factor);
            if literal.holds() != held {
                let count = &mut self.statuses[clause as usize].true_literals;
                *count = if held { *count - 1 } else { *count + 1 };
                self.relist(clause);
            }
        }
    }

    fn relist(&mut self, clause: u32) {
        let Status { true_literals, position, .. } = self.statuses[clause as usize];
        if true_literals == 0 {
            self.statuses[clause as usize].position = self.falsified.len() as u32;
            self.falsified.push(clause);
        } else if position != NOT_FALSE {
            let last = self.falsified[self.falsified.len() - 1];
            self.falsified.swap_remove(position as usize);
            self.statuses[last as usize].position = position;
            self.statuses[clause as usize].position = NOT_FALSE;
        }
    }
}
