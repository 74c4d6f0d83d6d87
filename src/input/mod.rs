//! A script as the solver reads it: the checker's reader, and the hints that it passes over.

mod hints;

use nocert_certs::{Sort, Term};
use nocert_checker::smtlib::{Command, Premise, Query, Reader, Span};
use nocert_checker::{Limits, ReadError};

pub(crate) use hints::Hints;

use crate::scoped::Scoped;

#[derive(Clone)]
pub(crate) struct Input {
    pub reader: Reader,
    pub hints: Hints,
    /// For each `push` that is in force, the depth and the number of assertions before it.
    levels: Vec<(u64, usize)>,
}

/// All that a query is about. Making one costs in proportion to the whole context.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub query: Query,
    /// The assertions in force, then the assumptions.
    pub premises: Vec<Premise>,
    /// How many of them no `pop` can remove.
    pub permanent: usize,
    pub functions: Vec<u32>,
    /// The sorts that have a size in a model.
    pub sorts: Vec<Sort>,
}

impl Snapshot {
    pub fn terms(&self) -> Vec<Term> {
        self.premises.iter().map(|premise| premise.term).collect()
    }
}

impl Input {
    pub fn new(limits: Limits) -> Input {
        Input { reader: Reader::new(limits), hints: Hints::default(), levels: Vec::new() }
    }

    /// As [`Reader::next_command`].
    pub fn next_command(&mut self, text: &str) -> Result<Option<(Command, Span)>, ReadError> {
        let before = (self.reader.depth(), self.reader.assertions().len());
        let read = self.reader.next_command(text)?;
        match read {
            Some((Command::Push, _)) if self.reader.depth() > before.0 => {
                self.levels.push(before);
                self.hints.open_scope();
            }
            Some((Command::Retraction(_), _)) => {
                while self.levels.pop_if(|level| level.0 >= self.reader.depth()).is_some() {
                    self.hints.close_scope();
                }
            }
            _ => self.hints.absorb(&self.reader.terms, text, &mut self.reader.notes),
        }
        Ok(read)
    }

    pub fn next_query(&mut self, text: &str) -> Result<Option<Query>, ReadError> {
        while let Some((command, _)) = self.next_command(text)? {
            if let Command::Query(query) = command {
                return Ok(Some(query));
            }
        }
        Ok(None)
    }

    /// The query must be the last command that was read.
    pub fn snapshot(&self, query: Query) -> Snapshot {
        let assumptions: Vec<Term> = query.assumptions.iter().map(|given| given.term).collect();
        let assertions = self.reader.assertions();
        Snapshot {
            premises: [assertions, &query.assumptions].concat(),
            permanent: self.levels.first().map_or(assertions.len(), |level| level.1),
            functions: self.reader.functions(),
            sorts: self.reader.sorts(&assumptions),
            query,
        }
    }
}

/// Where the `:named` name of the whole formula stands.
pub(crate) fn name_of(hints: &Hints, premise: &Premise) -> Option<Span> {
    let first = hints.named.partition_point(|named| named.1.start < premise.span.start);
    let inside = hints.named[first..].iter().take_while(|named| named.1.end <= premise.span.end);
    inside.filter(|named| named.0 == premise.term).map(|named| named.1).next()
}
