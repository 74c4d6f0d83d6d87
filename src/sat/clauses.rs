//! The clause arena: each clause of three or more literals is a short header and its literals, side by side.

use super::literal::Lit;
use super::prefetch::prefetch;
use crate::certify::Fact;

/// The position of a clause's header in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClauseId(pub(super) u32);

const LENGTH: usize = 0;
const FACT: usize = 1;
/// The glue, shifted past two bits that count down from the clause's last use.
const QUALITY: usize = 2;
/// Where the last search for a literal to watch ended.
const SEARCH: usize = 3;
const HEADER: usize = 4;

/// What a clause has for its glue once it is deleted.
const DELETED: u32 = u32::MAX >> 2;

/// The header's words are stored as literals too, so that a clause is a plain slice.
#[derive(Default)]
pub(super) struct Clauses {
    words: Vec<Lit>,
}

impl Clauses {
    /// Adds a clause. Glue 0 marks one that is never forgotten.
    pub fn push(&mut self, literals: &[Lit], fact: Fact, glue: u32, used: u32) -> ClauseId {
        let id = ClauseId(self.words.len() as u32);
        self.words.extend([literals.len() as u32, fact.0, glue << 2 | used, 2].map(Lit));
        self.words.extend_from_slice(literals);
        id
    }

    /// Whether positions are about to run out.
    pub fn is_full(&self) -> bool {
        self.words.len() > 7 << 28
    }

    #[inline]
    fn header(&self, id: ClauseId, word: usize) -> u32 {
        self.words[id.0 as usize + word].0
    }

    /// Starts to load the clause, which may soon be read. Any position is harmless.
    #[inline(always)]
    pub fn prefetch(&self, id: ClauseId) {
        prefetch(&self.words, id.0 as usize + SEARCH);
    }

    #[inline]
    pub fn literals(&self, id: ClauseId) -> &[Lit] {
        let start = id.0 as usize + HEADER;
        &self.words[start..start + self.header(id, LENGTH) as usize]
    }

    /// The literals, and the position at which to go on looking for one to watch.
    #[inline]
    pub fn literals_mut(&mut self, id: ClauseId) -> (&mut [Lit], &mut u32) {
        let (start, length) = (id.0 as usize, self.header(id, LENGTH) as usize);
        let (header, literals) = self.words[start..start + HEADER + length].split_at_mut(HEADER);
        (literals, &mut header[SEARCH].0)
    }

    #[inline]
    pub fn fact(&self, id: ClauseId) -> Fact {
        Fact(self.header(id, FACT))
    }

    /// The number of decision levels among the literals of a learned clause.
    #[inline]
    pub fn glue(&self, id: ClauseId) -> u32 {
        self.header(id, QUALITY) >> 2
    }

    /// For how many more reductions the clause counts as recently used.
    pub fn used(&self, id: ClauseId) -> u32 {
        self.header(id, QUALITY) & 3
    }

    #[inline]
    pub fn set_quality(&mut self, id: ClauseId, glue: u32, used: u32) {
        self.words[id.0 as usize + QUALITY] = Lit(glue << 2 | used);
    }

    /// Every clause from this one on, oldest first.
    pub fn ids(&self, first: ClauseId) -> impl Iterator<Item = ClauseId> {
        let within = |at: u32| ((at as usize) < self.words.len()).then_some(ClauseId(at));
        let next = move |&id: &ClauseId| within(id.0 + HEADER as u32 + self.header(id, LENGTH));
        std::iter::successors(within(first.0), next)
    }

    /// The position of the next clause.
    pub fn end(&self) -> ClauseId {
        ClauseId(self.words.len() as u32)
    }

    pub fn truncate(&mut self, end: ClauseId) {
        self.words.truncate(end.0 as usize);
    }

    pub fn delete(&mut self, id: ClauseId) {
        self.set_quality(id, DELETED, 0);
    }

    #[inline]
    pub fn is_deleted(&self, id: ClauseId) -> bool {
        self.glue(id) == DELETED
    }

    /// Closes the gaps of the deleted clauses from this one on. No watch may refer to any of those.
    pub fn compact(&mut self, first: ClauseId) {
        let (mut from, mut to) = (first.0 as usize, first.0 as usize);
        while from < self.words.len() {
            let size = HEADER + self.words[from + LENGTH].index();
            if !self.is_deleted(ClauseId(from as u32)) {
                self.words.copy_within(from..from + size, to);
                to += size;
            }
            from += size;
        }
        self.words.truncate(to);
        if to < from / 4 * 3 {
            self.words.shrink_to_fit();
        }
    }
}
