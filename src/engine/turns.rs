//! When a local search gets a turn: each time that the search proper has worked for a stretch.
//!
//! A local search proves nothing, and may fail. So its steps are in proportion to the work between
//! its turns, and it never takes more than a share of the time.

/// The turns of one local search, by a clock of its choice: effort, or propagations.
#[derive(Default)]
pub(crate) struct Turns {
    /// When the present stretch began. There is none until the clock is first read.
    since: Option<u64>,
    taken: u32,
}

impl Turns {
    /// With a first stretch that begins at this time.
    pub fn since(start: u64) -> Turns {
        Turns { since: Some(start), taken: 0 }
    }

    /// If more than the stretch has passed since the last turn, begins another and returns how much.
    #[inline]
    pub fn take(&mut self, now: u64, stretch: u64) -> Option<u64> {
        let passed = now - *self.since.get_or_insert(now);
        (passed > stretch).then(|| {
            (self.since, self.taken) = (Some(now), self.taken + 1);
            passed
        })
    }

    /// How many turns have begun.
    pub fn taken(&self) -> u32 {
        self.taken
    }
}
