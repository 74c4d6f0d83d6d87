//! A script as the solver reads it: the checker's reader, and the hints that it passes over.

mod hints;

use nocert_certs::{Sort, Term};
use nocert_checker::smtlib::{Command, Premise, Query, Reader, Span};
use nocert_checker::{Limits, ReadError};

pub(crate) use hints::{Attributes, Hints, Label};

use crate::scoped::Scoped;

#[derive(Clone)]
pub(crate) struct Input {
    pub reader: Reader,
    pub hints: Hints,
    /// How many scopes the last retraction has left as they were. There is no number after a reset.
    pub intact_scopes: Option<usize>,
    /// One for each `push` that is in force.
    scopes: Vec<Scope>,
}

#[derive(Clone, Copy)]
struct Scope {
    /// The number of levels with it, and of assertions before it.
    depth: u64,
    assertions: usize,
}

/// All that a query is about. Making one costs in proportion to the whole context.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub query: Query,
    /// The assertions in force, then the assumptions.
    pub premises: Vec<Premise>,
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
        Input {
            reader: Reader::new(limits),
            hints: Hints::default(),
            intact_scopes: None,
            scopes: Vec::new(),
        }
    }

    /// As [`Reader::next_command`].
    pub fn next_command(&mut self, text: &str) -> Result<Option<(Command, Span)>, ReadError> {
        let assertions = self.reader.assertions().len();
        let read = self.reader.next_command(text)?;
        match read {
            Some((Command::Push, _)) => self.open_scope(assertions),
            Some((Command::Retraction(unused), span)) => {
                let mut first = assertions;
                while let Some(scope) =
                    self.scopes.pop_if(|scope| scope.depth > self.reader.depth())
                {
                    self.hints.close_scope();
                    first = scope.assertions;
                }
                let is_pop = command_name(span, text) == "pop";
                self.intact_scopes = is_pop.then_some(self.scopes.len());
                if !is_pop && unused.is_some() {
                    self.hints = Hints::default();
                }
                // Some of the levels of one `push` may be left, and are empty now.
                self.open_scope(first);
            }
            _ => self.hints.absorb(&self.reader.terms, text, &mut self.reader.notes),
        }
        Ok(read)
    }

    /// Opens one for the reader's levels that have none.
    fn open_scope(&mut self, assertions: usize) {
        if self.reader.depth() > self.scopes.last().map_or(0, |scope| scope.depth) {
            self.scopes.push(Scope { depth: self.reader.depth(), assertions });
            self.hints.open_scope();
        }
    }

    /// The number of assertions outside the scope at this position, if there is one.
    pub fn assertions_before_scope(&self, position: usize) -> Option<usize> {
        Some(self.scopes.get(position)?.assertions)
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
            functions: self.reader.functions(),
            sorts: self.reader.sorts(&assumptions),
            query,
        }
    }
}

/// The name of a command that the reader has accepted.
pub(crate) fn command_name(command: Span, text: &str) -> &str {
    let lines = command.of(text).split(['\n', '\r']).flat_map(|line| line.split(';').take(1));
    lines
        .flat_map(|line| line.split([' ', '\t', '\x0c', '(', ')']))
        .find(|word| !word.is_empty())
        .unwrap_or_default()
}
