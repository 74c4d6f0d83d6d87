//! Which premises a refutation uses: those that it cites, and those under the shared steps that it cites.

use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ground {
    Premise(u32),
    Step(u32),
}

/// A step of a segment.
#[derive(Clone, Copy)]
struct Shared {
    /// Where its grounds end. They begin where those of the step before end.
    end: usize,
    reach: usize,
    /// The last user that has it among its grounds.
    user: u64,
}

/// The *user* is the step of a segment that is being checked, or else a whole refutation.
#[derive(Default)]
pub(crate) struct Usage {
    steps: Vec<Shared>,
    /// Those of each shared step, and then those of the user.
    grounds: Vec<Ground>,
    user: u64,
    /// The user rests on no premise from this position on.
    pub reach: usize,
    /// Whether it rests on a symmetry of the premises, and so on them all.
    pub is_total: bool,
}

impl Usage {
    /// Keeps this many shared steps, and turns to the next user.
    pub fn begin(&mut self, steps: usize) {
        self.steps.truncate(steps);
        self.grounds.truncate(self.start(self.steps.len()));
        (self.user, self.reach, self.is_total) = (self.user + 1, 0, false);
    }

    fn start(&self, step: usize) -> usize {
        step.checked_sub(1).map_or(0, |before| self.steps[before].end)
    }

    pub fn has_shared_steps(&self) -> bool {
        !self.steps.is_empty()
    }

    /// Makes the user a shared step.
    pub fn share(&mut self) {
        self.steps.push(Shared { end: self.grounds.len(), reach: self.reach, user: 0 });
        self.begin(self.steps.len());
    }

    pub fn cite_premise(&mut self, position: u32) {
        self.reach = self.reach.max(position as usize + 1);
        self.grounds.push(Ground::Premise(position));
    }

    /// Notes a step, unless it is one of the refutation's own.
    pub fn cite_step(&mut self, step: usize) {
        if let Some(shared) = self.steps.get_mut(step).filter(|shared| shared.user != self.user) {
            shared.user = self.user;
            self.reach = self.reach.max(shared.reach);
            self.grounds.push(Ground::Step(step as u32));
        }
    }

    /// The positions of the premises that the user cites, directly or not, in order.
    pub fn premises(&self) -> impl Iterator<Item = usize> + use<> {
        let mut pending = self.grounds[self.start(self.steps.len())..].to_vec();
        let mut found = BTreeSet::new();
        while let Some(ground) = pending.pop() {
            if let (true, Ground::Step(step)) = (found.insert(ground), ground) {
                let step = step as usize;
                pending.extend(&self.grounds[self.start(step)..self.steps[step].end]);
            }
        }
        found.into_iter().map_while(|ground| match ground {
            Ground::Premise(position) => Some(position as usize),
            Ground::Step(_) => None,
        })
    }
}
