//! Pairs each query of a problem with its entry in the certificate.

use nocert_certs::{Certificate, Entry};

use crate::claims::Claims;
use crate::limits::{Limits, Work};
use crate::smtlib::Reader;
use crate::terms::{Loaded, Mark};
use crate::verdict::{CheckError, Verdict};

/// Verifies a certificate against the text of its problem, and returns a verdict for each query.
pub fn check(
    text: &str,
    certificate: &Certificate,
    limits: Limits,
) -> Result<Vec<Verdict>, CheckError> {
    let mut verifier = Verifier::new(limits);
    let verdicts = certificate.entries.iter().map(|entry| verifier.verify_next(text, entry));
    let verdicts = verdicts.collect::<Result<Vec<_>, _>>()?;
    match verifier.reader.next_query(text).map_err(CheckError::Problem)? {
        Some(_) => Err(rejected(verdicts.len() + 1, "the certificate has no entry for it")),
        None if verdicts.is_empty() => Err(CheckError::NoQuery),
        None => Ok(verdicts),
    }
}

/// Verifies entries one at a time, reading the problem as far as each needs.
pub struct Verifier {
    reader: Reader,
    queries: usize,
    /// A place in the text and its line, so that lines are counted once.
    line: (usize, usize),
    /// The store before the last entry. Its terms are dropped, so nothing passes to the next.
    before_entry: Option<Mark>,
}

impl Verifier {
    pub fn new(limits: Limits) -> Verifier {
        Verifier { reader: Reader::new(limits), queries: 0, line: (0, 1), before_entry: None }
    }

    /// Verifies the entry for the next query. Each call takes the same text, which may have grown.
    pub fn verify_next(&mut self, text: &str, entry: &Entry) -> Result<Verdict, CheckError> {
        if let Some(mark) = self.before_entry.take() {
            self.reader.terms.truncate(mark);
        }
        let Some(query) = self.reader.next_query(text).map_err(CheckError::Problem)? else {
            return Err(match self.queries {
                0 => CheckError::NoQuery,
                count => rejected(
                    count + 1,
                    "the certificate has an entry, but the problem has no such query",
                ),
            });
        };
        self.queries += 1;
        let start = query.span.start as usize;
        self.line = (start, self.line.1 + text[self.line.0..start].matches('\n').count());
        if entry.query != query.digest {
            let reason = "the certificate is stale: it is for another problem, or an earlier version of this one";
            return Err(rejected(self.queries, reason));
        } else if entry.declarations.0 != query.declarations {
            return Err(rejected(self.queries, "the certificate misquotes the declarations"));
        }
        let terms = &mut self.reader.terms;
        self.before_entry = Some(terms.mark());
        terms.work = Work::new(&terms.limits, terms.count() + entry.tables.terms.len());
        let checked = Loaded::new(terms, &entry.tables).and_then(|loaded| {
            let mut claims =
                Claims { terms, loaded: &loaded, query: &query, text, records: Default::default() };
            Ok((claims.check(&entry.claim)?, claims.records))
        });
        match checked {
            Ok((finding, records)) => Ok(Verdict {
                line: self.line.1,
                finding,
                sorts: query.sorts.iter().map(|&sort| terms.sorts.name(sort)).collect(),
                records: records
                    .into_iter()
                    .map(|(theory, count)| (theory.name(), count))
                    .collect(),
                status: query.status.map(|span| span.of(text).into()),
            }),
            Err(_) if terms.work.is_exhausted() => {
                Err(CheckError::OverLimit { query: self.queries })
            }
            Err(reason) => Err(rejected(self.queries, &reason)),
        }
    }
}

fn rejected(query: usize, reason: &str) -> CheckError {
    CheckError::Rejected { query, reason: reason.into() }
}
