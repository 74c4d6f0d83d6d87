//! The clause arena: each clause is a short header and its literals, side by side.

use nocert_certs::Term;

use crate::certify::Fact;

/// The position of a clause's header in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClauseId(pub(super) u32);

const LENGTH: usize = 0;
const FACT: usize = 1;
/// The glue, shifted past two bits that count down from the clause's last use.
const QUALITY: usize = 2;
/// Where the last search for a literal to watch ended.
const SEARCH: usize = 3;
const HEADER: usize = 4;

/// The header's words are stored as terms too, so that a clause is a plain slice.
#[derive(Default)]
pub(super) struct Clauses {
    words: Vec<Term>,
}

impl Clauses {
    /// Adds a clause. Glue 0 marks one that is never forgotten.
    pub fn push(&mut self, literals: &[Term], fact: Fact, glue: u32, used: u32) -> ClauseId {
        let id = ClauseId(self.words.len() as u32);
        self.words.extend([literals.len() as u32, fact.0, glue << 2 | used, 2].map(Term));
        self.words.extend_from_slice(literals);
        id
    }

    /// Whether positions are about to need the bit that marks a binary clause in a watch.
    pub fn is_full(&self) -> bool {
        self.words.len() > 7 << 28
    }

    #[inline]
    fn header(&self, id: ClauseId, word: usize) -> u32 {
        self.words[id.0 as usize + word].0
    }

    #[inline]
    pub fn literals(&self, id: ClauseId) -> &[Term] {
        let start = id.0 as usize + HEADER;
        &self.words[start..start + self.header(id, LENGTH) as usize]
    }

    /// The literals, and the position at which to go on looking for one to watch.
    #[inline]
    pub fn literals_mut(&mut self, id: ClauseId) -> (&mut [Term], &mut u32) {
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
        self.words[id.0 as usize + QUALITY] = Term(glue << 2 | used);
    }

    /// Every clause, oldest first.
    pub fn ids(&self) -> impl Iterator<Item = ClauseId> {
        let within = |at: u32| ((at as usize) < self.words.len()).then_some(ClauseId(at));
        let next = move |&id: &ClauseId| within(id.0 + HEADER as u32 + self.header(id, LENGTH));
        std::iter::successors(within(0), next)
    }
}
