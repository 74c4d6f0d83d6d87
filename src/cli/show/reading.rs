//! Reads a certificate beside its problem, and gives an account of the queries that are asked for.

use nocert_certs::{Certificate, Entry};
use nocert_checker::Limits;
use nocert_checker::smtlib::{Command, Note, Query, Reader, Span};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashMap;

use super::account::Account;
use super::passages::{name, tokens};
use super::proof::Steps;
use super::shelf::Shelf;
use crate::print::VariableNames;

/// The problem of the certificate, which knows the lines of its assertions.
pub(super) struct Source<'t> {
    pub text: &'t str,
    pub reader: Reader,
    /// For each name that is defined, and not declared anew, its last command so far.
    pub definitions: FxHashMap<&'t str, Span>,
    line_ends: Vec<u32>,
}

impl<'t> Source<'t> {
    fn new(text: &'t str, limits: Limits) -> Source<'t> {
        let line_ends = text.match_indices('\n').map(|(at, _)| at as u32).collect();
        Source { text, reader: Reader::new(limits), definitions: FxHashMap::default(), line_ends }
    }

    /// The next query, if it is the one that the entry answers. On the way it notes the names of
    /// variables, which a certificate of version 1 does not have.
    fn query(&mut self, entry: &Entry, names: &mut VariableNames) -> Option<Query> {
        loop {
            let (command, span) = self.reader.next_command(self.text).ok()??;
            if let Command::Query(query) = command {
                return Some(query).filter(|query| query.digest == entry.query);
            }
            let mut words = tokens(self.text, span).skip(1).map(|token| name(token.of(self.text)));
            match words.next().zip(words.next()) {
                Some(("define-fun" | "define-const", name)) => self.definitions.insert(name, span),
                Some(("declare-fun" | "declare-const", name)) => self.definitions.remove(name),
                _ => None,
            };
            for note in &self.reader.notes {
                if let Note::Quantifier(forall, spans) = note {
                    let written = spans.iter().map(|span| span.of(self.text));
                    names.add_lookalike(&self.reader.terms, *forall, written);
                }
            }
        }
    }

    /// The line of the span's start, from 1.
    pub fn line(&self, span: Span) -> usize {
        self.line_ends.partition_point(|&end| end < span.start) + 1
    }

    /// The line at this offset, without its end.
    pub fn line_around(&self, at: u32) -> Span {
        let index = self.line_ends.partition_point(|&end| end < at);
        let start = index.checked_sub(1).map_or(0, |before| self.line_ends[before] + 1);
        Span { start, end: self.line_ends.get(index).copied().unwrap_or(self.text.len() as u32) }
    }
}

pub(super) struct Reading<'t> {
    pub accounts: Vec<Account>,
    pub source: Option<Source<'t>>,
    /// Whether the problem has parted from the certificate, so that later accounts have no lines.
    pub is_stale: bool,
    /// Why the rest of the certificate makes no sense.
    pub fault: Option<String>,
    /// It has read the declarations in the certificate, and holds the terms of the accounts.
    reader: Reader,
}

impl<'t> Reading<'t> {
    /// `queries` are numbers of entries from 1, in order.
    pub fn new(
        certificate: &Certificate,
        problem: Option<&'t str>,
        limits: Limits,
        queries: &[usize],
        steps: Steps,
    ) -> Reading<'t> {
        let (source, reader) = (problem.map(|text| Source::new(text, limits)), Reader::new(limits));
        let mut reading =
            Reading { accounts: Vec::new(), source, is_stale: false, fault: None, reader };
        reading.fault = reading.read(certificate, queries, steps).err();
        reading
    }

    pub fn terms(&self) -> &Terms {
        &self.reader.terms
    }

    fn read(&mut self, of: &Certificate, queries: &[usize], steps: Steps) -> Result<(), String> {
        let (mut declarations, mut shelf) = (String::new(), Shelf::default());
        for (number, entry) in (1..=queries.last().copied().unwrap_or(0)).zip(&of.entries) {
            let failed = |reason: String| format!("query {number}: {reason}");
            declarations += &entry.declarations.0;
            while self.reader.next_command(&declarations).map_err(|e| failed(e.message))?.is_some()
            {
            }
            let source = self.source.as_mut().filter(|_| !self.is_stale);
            let query = source.and_then(|source| source.query(entry, &mut shelf.names));
            self.is_stale = self.source.is_some() && query.is_none();
            let terms = &mut self.reader.terms;
            shelf.open(terms, entry).map_err(failed)?;
            if queries.binary_search(&number).is_ok() {
                let place = self.source.as_ref().zip(query.as_ref());
                let account = Account::new(number, entry, (terms, &shelf), place, steps);
                self.accounts.push(account.map_err(failed)?);
            }
        }
        Ok(())
    }
}
