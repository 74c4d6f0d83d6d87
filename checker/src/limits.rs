//! Limits that keep untrusted input from exhausting time or memory.

use std::time::Instant;

use crate::Checked;

/// Past one of these, the input is refused. Each is far above what real problems need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "command", derive(clap::Args))]
#[cfg_attr(feature = "command", command(next_help_heading = "Limits"))]
#[non_exhaustive]
pub struct Limits {
    /// Largest problem or certificate file, in MiB
    #[cfg_attr(feature = "command", arg(long, value_name = "MIB", default_value_t = Limits::default().max_file_size))]
    pub max_file_size: u32,
    /// Deepest nesting of parentheses
    #[cfg_attr(feature = "command", arg(long, value_name = "DEPTH", default_value_t = Limits::default().max_nesting))]
    pub max_nesting: u32,
    /// Longest numeral, in digits
    #[cfg_attr(feature = "command", arg(long, value_name = "DIGITS", default_value_t = Limits::default().max_digits))]
    pub max_digits: u32,
    /// Widest bit-vector
    #[cfg_attr(feature = "command", arg(long, value_name = "BITS", default_value_t = Limits::default().max_width))]
    pub max_width: u32,
    /// Most work to read a problem or check a query, beyond the size of the input, in millions of
    /// steps
    #[cfg_attr(feature = "command", arg(long, value_name = "MILLIONS", default_value_t = Limits::default().max_work))]
    pub max_work: u32,
    /// When the work limit falls to nothing.
    #[cfg_attr(feature = "command", arg(skip))]
    #[doc(hidden)]
    pub deadline: Option<Instant>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            max_file_size: 512,
            max_nesting: 2_000_000,
            max_digits: 100_000,
            max_width: 1 << 20,
            max_work: 500,
            deadline: None,
        }
    }
}

/// The only recursion follows the nesting of sorts. It stops at this depth.
pub(crate) const MAX_RECURSION: u16 = 250;

/// Counts steps of work against [`Limits::max_work`].
#[derive(Clone, Debug, Default)]
pub struct Work {
    spent: u64,
    allowed: u64,
    deadline: Option<Instant>,
    /// How much will have been spent when the clock is next read.
    next_look: u64,
}

impl Work {
    /// What keeping one more term or value costs. It makes the work limit a memory limit too.
    pub(crate) const ALLOCATION: usize = 64;

    /// An allowance for `size` items of input, which may each cost an allocation or two.
    pub fn new(limits: &Limits, size: usize) -> Work {
        let allowed = u64::from(limits.max_work) * 1_000_000;
        let mut work = Work { spent: 0, allowed, deadline: limits.deadline, next_look: 0 };
        work.grant(size.saturating_mul(2 * Work::ALLOCATION));
        work
    }

    /// Allows more steps, in proportion to input that has been read.
    pub(crate) fn grant(&mut self, steps: usize) {
        self.allowed = self.allowed.saturating_add(steps as u64);
    }

    /// Notes work that is already done. The next [`Work::spend`] reports if it was too much.
    pub(crate) fn note(&mut self, steps: usize) {
        self.spent = self.spent.saturating_add(steps as u64);
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Checked {
        self.note(steps);
        if self.spent > self.next_look {
            self.next_look = self.spent.saturating_add(1 << 20);
            if self.deadline.is_some_and(|deadline| deadline <= Instant::now()) {
                self.allowed = 0;
            }
        }
        ensure!(!self.is_exhausted(), "the work limit is reached; raise it with --max-work");
        Ok(())
    }

    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.spent > self.allowed
    }
}
