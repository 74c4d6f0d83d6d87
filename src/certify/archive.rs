//! The older steps of the proof log, packed into blocks. Once they are more than a few they lie in a
//! temporary file, so a long search holds none of its proof in memory but the recent steps.

use std::io;

use nocert_certs::{Rule, Term};
use serde::{Deserialize, Serialize};

use super::Fact;
use super::spool::Spool;
use crate::tuning::Log;

/// A step of the log, apart from it.
pub(super) struct Logged {
    pub fact: Fact,
    /// Whether its clause has one literal, so that no chain need name it.
    pub is_unit: bool,
    pub cited: Vec<Fact>,
    pub justification: Justification,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Justification {
    Assertion(u32, Term),
    Supposition(Term),
    Record(Rule),
    /// The clause.
    Chain(Vec<Term>),
    /// The position of a prover, and its terms.
    Deferred(u16, Vec<Term>),
}

struct Block {
    first: Fact,
    /// Where its bytes begin. They end where those of the next one do.
    start: usize,
}

#[derive(Default)]
pub(super) struct Archive {
    tuning: Log,
    blocks: Vec<Block>,
    bytes: Spool,
    /// The scope of the last block, while that is being filled.
    open: Option<usize>,
}

/// A step that has been found in a block, with its justification still packed.
pub(super) struct Packed<'a> {
    pub fact: Fact,
    is_unit: bool,
    cited: &'a [u8],
    justification: &'a [u8],
}

impl Packed<'_> {
    #[inline]
    pub fn cited(&self) -> impl Iterator<Item = Fact> {
        self.cited.as_chunks().0.iter().map(|&bytes| Fact(u32::from_le_bytes(bytes)))
    }

    pub fn unpack(&self) -> Logged {
        let decoded =
            bincode::serde::decode_from_slice(self.justification, bincode::config::legacy());
        let justification = decoded.expect("the archive wrote these bytes").0;
        Logged {
            fact: self.fact,
            is_unit: self.is_unit,
            cited: self.cited().collect(),
            justification,
        }
    }
}

/// The steps of a block, oldest first.
pub(super) fn steps(mut block: &[u8]) -> impl Iterator<Item = Packed<'_>> {
    std::iter::from_fn(move || {
        let header = block.split_off(..12)?.as_chunks().0;
        let [fact, cited, length] = [0, 1, 2].map(|at| u32::from_le_bytes(header[at]) as usize);
        let (cited, justification) =
            (block.split_off(..4 * cited)?, block.split_off(..length >> 1)?);
        Some(Packed { fact: Fact(fact as u32), is_unit: length & 1 == 1, cited, justification })
    })
}

impl Archive {
    pub fn new(tuning: &Log) -> Archive {
        Archive { tuning: tuning.clone(), ..Archive::default() }
    }

    /// Adds a step that was logged at this depth of scopes. No block has steps of two scopes.
    pub fn push(&mut self, step: &Logged, depth: usize) {
        let filled = self.blocks.last().map_or(0, |last| self.bytes.size() - last.start);
        if self.open != Some(depth) || filled >= self.tuning.block_bytes {
            self.seal();
            self.blocks.push(Block { first: step.fact, start: self.bytes.size() });
            self.open = Some(depth);
        }
        let bytes = &mut self.bytes.tail;
        let header = bytes.len();
        for word in [step.fact.0, step.cited.len() as u32, 0]
            .into_iter()
            .chain(step.cited.iter().map(|fact| fact.0))
        {
            bytes.extend(word.to_le_bytes());
        }
        let written = bincode::serde::encode_into_std_write(
            &step.justification,
            bytes,
            bincode::config::legacy(),
        );
        let length = written.expect("writing plain data to memory cannot fail") as u32;
        bytes[header + 8..header + 12]
            .copy_from_slice(&(length << 1 | u32::from(step.is_unit)).to_le_bytes());
    }

    /// Ends the block that is being filled.
    pub fn seal(&mut self) {
        if self.open.take().is_some() && self.has_spilled() {
            self.bytes.spill_if_due(0);
        }
    }

    pub fn has_spilled(&self) -> bool {
        self.blocks.len() > self.tuning.resident_blocks
    }

    /// Drops the steps from this one on, which begins a scope.
    pub fn truncate(&mut self, first: Fact) {
        debug_assert!(self.open.is_none(), "a collection seals its last block");
        let kept = self.blocks.partition_point(|block| block.first < first);
        self.bytes.truncate(self.start_of(kept));
        self.blocks.truncate(kept);
    }

    /// The position of the block that has the fact.
    pub fn block_of(&self, fact: Fact) -> usize {
        self.blocks.partition_point(|block| block.first <= fact) - 1
    }

    pub fn first_of(&self, block: usize) -> Fact {
        self.blocks[block].first
    }

    pub fn read<'a>(&'a self, block: usize, buffer: &'a mut Vec<u8>) -> io::Result<&'a [u8]> {
        self.bytes.slice(self.start_of(block)..self.start_of(block + 1), buffer)
    }

    fn start_of(&self, block: usize) -> usize {
        self.blocks.get(block).map_or(self.bytes.size(), |block| block.start)
    }
}
