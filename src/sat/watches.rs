//! The watch lists, all in one pool. A clause of two literals is only in its two watches.

use super::clauses::ClauseId;
use super::literal::Lit;
use super::prefetch::prefetch;
use crate::certify::Fact;

const BINARY: u32 = 1 << 31;
const LEARNED: u32 = 1 << 30;

/// The most literals that the flags of a watch leave room for.
pub(super) const MAX_LITERALS: usize = LEARNED as usize;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Watch {
    /// The flags, and another literal of the clause. While that is true, the clause is not read.
    head: u32,
    /// The clause, or the fact of a binary one.
    tail: u32,
}

impl Watch {
    #[inline]
    pub fn long(blocker: Lit, clause: ClauseId) -> Watch {
        Watch { head: blocker.0, tail: clause.0 }
    }

    #[inline]
    pub fn binary(other: Lit, fact: Fact, is_learned: bool) -> Watch {
        Watch { head: other.0 | BINARY | if is_learned { LEARNED } else { 0 }, tail: fact.0 }
    }

    #[inline]
    pub fn blocker(self) -> Lit {
        Lit(self.head & (LEARNED - 1))
    }

    #[inline]
    pub fn is_binary(self) -> bool {
        self.head & BINARY != 0
    }

    #[inline]
    pub fn is_learned(self) -> bool {
        self.head & LEARNED != 0
    }

    #[inline]
    pub fn clause(self) -> ClauseId {
        ClauseId(self.tail)
    }

    #[inline]
    pub fn fact(self) -> Fact {
        Fact(self.tail)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct List {
    pub start: u32,
    pub length: u32,
    capacity: u32,
}

#[derive(Default)]
pub(super) struct Watches {
    /// By literal.
    pub lists: Vec<List>,
    pub pool: Vec<Watch>,
    /// How much of the pool no list has any more.
    waste: usize,
    /// By the logarithm of their size, where the gaps in it begin.
    gaps: [Vec<u32>; 32],
}

impl Watches {
    /// Empty lists, with room for this many each.
    pub fn with_room(capacities: &[u32]) -> Watches {
        let mut end = 0;
        let list = |&capacity: &u32| {
            end += capacity;
            List { start: end - capacity, length: 0, capacity }
        };
        let lists = capacities.iter().map(list).collect();
        Watches { lists, pool: vec![Watch::default(); end as usize], ..Watches::default() }
    }

    #[inline]
    pub fn of(&self, literal: Lit) -> &[Watch] {
        let List { start, length, .. } = self.lists[literal.index()];
        &self.pool[start as usize..(start + length) as usize]
    }

    /// No other list moves.
    #[inline(always)]
    pub fn push(&mut self, literal: Lit, watch: Watch) {
        if self.is_full(literal) {
            self.lists[literal.index()] = self.relocate(self.lists[literal.index()]);
        }
        let list = &mut self.lists[literal.index()];
        self.pool[(list.start + list.length) as usize] = watch;
        list.length += 1;
    }

    /// Starts to load the list, which will soon be read.
    #[inline(always)]
    pub fn prefetch(&self, literal: Lit) {
        prefetch(&self.pool, self.lists[literal.index()].start as usize);
    }

    #[cold]
    fn relocate(&mut self, full: List) -> List {
        let List { start, length, .. } = full;
        let capacity = (length + length / 4 + 2).next_power_of_two();
        let reused = self.gaps[capacity.ilog2() as usize].pop();
        self.waste -= reused.map_or(0, |_| capacity as usize);
        let moved = reused.unwrap_or_else(|| {
            self.pool.resize(self.pool.len() + capacity as usize, Watch::default());
            self.pool.len() as u32 - capacity
        });
        self.pool.copy_within(start as usize..(start + length) as usize, moved as usize);
        self.vacate(full);
        List { start: moved, length, capacity }
    }

    fn vacate(&mut self, List { start, capacity, .. }: List) {
        self.waste += capacity as usize;
        if capacity > 1 {
            self.gaps[capacity.ilog2() as usize].push(start);
        }
    }

    /// Empties a list, and lets others have its room.
    pub fn release(&mut self, literal: Lit) {
        let list = std::mem::take(&mut self.lists[literal.index()]);
        self.vacate(list);
    }

    #[inline]
    pub fn is_full(&self, literal: Lit) -> bool {
        self.lists[literal.index()].length == self.lists[literal.index()].capacity
    }

    pub fn retain(&mut self, literal: Lit, mut keeps: impl FnMut(Watch) -> bool) {
        let list = &mut self.lists[literal.index()];
        let (watches, mut kept) =
            (&mut self.pool[list.start as usize..][..list.length as usize], 0);
        for at in 0..watches.len() {
            watches[kept] = watches[at];
            kept += usize::from(keeps(watches[at]));
        }
        list.length = kept as u32;
    }

    /// Removes a watch that is there. Those that go are mostly the latest.
    pub fn remove(&mut self, literal: Lit, is_it: impl Fn(Watch) -> bool) {
        let list = &mut self.lists[literal.index()];
        let watches = &mut self.pool[list.start as usize..][..list.length as usize];
        if let Some(at) = watches.iter().rposition(|&watch| is_it(watch)) {
            watches[at] = watches[watches.len() - 1];
            list.length -= 1;
        }
    }

    pub fn truncate(&mut self, literals: usize) {
        self.waste +=
            self.lists.drain(literals..).map(|list| list.capacity as usize).sum::<usize>();
        self.compact_if_due();
    }

    /// Closes the gaps in the pool, in place, once they are a third of it.
    pub fn compact_if_due(&mut self) {
        if 3 * self.waste > self.pool.len() + self.lists.len() {
            self.compact();
        }
    }

    /// Closes the gaps, and takes from each list the room that it is far from needing.
    pub fn compact(&mut self) {
        let mut order: Vec<u32> = (0..self.lists.len() as u32).collect();
        order.sort_unstable_by_key(|&literal| self.lists[literal as usize].start);
        let mut end = 0;
        for literal in order {
            let List { start, length, capacity } = self.lists[literal as usize];
            let list = List { start: end, length, capacity: capacity.min(length + length / 2 + 2) };
            self.pool.copy_within(start as usize..(start + length) as usize, end as usize);
            (self.lists[literal as usize], end) = (list, end + list.capacity);
        }
        self.pool.truncate(end as usize);
        self.pool.shrink_to_fit();
        (self.waste, self.gaps) = Default::default();
    }
}
