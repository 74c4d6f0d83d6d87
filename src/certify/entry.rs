//! Writes the entry for each query, as bytes, so that a large proof is never held in another form.
//!
//! A step that follows from the assertions alone goes into a segment, which stays until its scope
//! is closed. So a later query that needs the step neither writes it nor has it checked again.

use std::io;

use nocert_certs::{Rule, Term, Text};
use nocert_checker::smtlib::Query;
use nocert_checker::terms::Terms;

use super::archive::{Justification, Logged};
use super::evidence::{Bound, Evidence, Explanation, Found, Refuted, Score};
use super::spool::Spool;
use super::tables::{Extent, List, Tables, put};
use super::writer::{Positions, Writer};
use super::{Fact, Proof};
use crate::input::Hints;
use crate::tuning::Log;

/// A segment that the checker has: the depth of its scope, and how far all reaches with it.
struct Segment {
    depth: usize,
    tables: Extent,
    steps: u32,
}

/// What the checker has been given so far.
pub(crate) struct Exporter {
    /// As [`Log::spool_bytes`].
    spool_bytes: usize,
    /// Whether entries say that a running dialogue wrote them.
    is_open: bool,
    tables: Tables,
    positions: Positions,
    segments: Vec<Segment>,
}

/// What one entry is written from.
pub(crate) struct Source<'a> {
    pub terms: &'a mut Terms,
    pub proof: &'a Proof,
    pub hints: &'a Hints,
    pub query: &'a Query,
    pub assertions: usize,
    /// Whether another refutation may follow that has a use for the same steps.
    pub is_shared: bool,
}

/// The payload of a frame, in pieces.
pub(crate) type Payload = Vec<Spool>;

fn part(parts: &mut Payload, value: &impl serde::Serialize) {
    let mut bytes = Vec::new();
    put(&mut bytes, value);
    parts.push(bytes.into());
}

impl Exporter {
    pub fn new(is_open: bool) -> Exporter {
        Exporter::spooling(is_open, Log::default().spool_bytes)
    }

    /// The same, with another size of the pieces in which a long entry moves to its file.
    pub fn spooling(is_open: bool, spool_bytes: usize) -> Exporter {
        let (segments, positions) = Default::default();
        Exporter { spool_bytes, is_open, tables: Tables::new(spool_bytes), positions, segments }
    }

    /// Forgets the segments of the scopes from this depth on, and the terms from this count on.
    pub fn retract(&mut self, depth: usize, terms: usize) {
        let kept = self.segments.iter().rposition(|segment| segment.depth < depth);
        self.segments.truncate(kept.map_or(0, |last| last + 1));
        self.back_to_segments();
        self.tables.forget_terms(terms);
        self.positions.forget_terms(terms);
    }

    fn back_to_segments(&mut self) {
        let top = self.segments.last();
        self.tables.truncate(top.map_or(Extent::default(), |top| top.tables));
        self.positions.truncate(top.map_or(0, |top| top.steps));
    }

    /// An entry that claims nothing and changes no segment.
    pub fn unknown(&self, query: &Query, reason: &str) -> Payload {
        let context = nocert_certs::Context {
            is_open: self.is_open,
            kept: self.segments.len() as u32,
            ..Default::default()
        };
        let (declarations, claim) =
            (Text(query.declarations.clone()), nocert_certs::Claim::Unknown(Text(reason.into())));
        let mut parts = Vec::new();
        part(
            &mut parts,
            &(query.digest, declarations, context, nocert_certs::Tables::default(), claim),
        );
        parts
    }

    /// The error is that of reading the log's temporary file. No segment is kept after one.
    pub fn entry(&mut self, mut source: Source, evidence: &Evidence) -> io::Result<Payload> {
        let written = self.write_entry(&mut source, evidence);
        match written {
            Ok(_) => self.back_to_segments(),
            Err(_) => *self = Exporter::spooling(self.is_open, self.spool_bytes),
        }
        written
    }

    fn write_entry(&mut self, source: &mut Source, evidence: &Evidence) -> io::Result<Payload> {
        let (mut models, mut roots, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        evidence.walk(&mut models, &mut roots);
        let (query, kept) = (source.query, self.segments.len());
        part(&mut parts, &(query.digest, query.declarations.as_bytes(), self.is_open, kept));
        let segments =
            if source.is_shared { self.write_segments(source, &roots)? } else { Vec::new() };
        part(&mut parts, &(self.segments.len() - kept));
        parts.extend(segments);

        let count =
            models.iter().rposition(|found| found.evaluation.is_some()).map_or(0, |last| last + 1);
        part(&mut parts, &count);
        let log = match evidence {
            Evidence::Explained(explanation) => &explanation.log,
            _ => source.proof,
        };
        for found in &models[..count] {
            let Some((formulas, refuted)) = &found.evaluation else {
                part(&mut parts, &nocert_certs::Evaluation::default());
                continue;
            };
            self.terms(source, formulas, &mut parts);
            self.apart(source, log, refuted, &mut parts)?;
        }
        let mut claim = Vec::new();
        self.claim(source, evidence, &mut claim)?;
        let names = |forall| {
            let names = source.hints.attributes(source.terms, forall)?.names.iter();
            Some(names.map(|name| Text(name.clone())).collect())
        };
        part(&mut parts, &self.tables.take_names(names));
        self.tables.finish(&mut parts);
        parts.extend(claim);
        Ok(parts)
    }

    /// One segment for each scope that has new steps which follow from the assertions alone.
    fn write_segments(&mut self, source: &mut Source, roots: &[Fact]) -> io::Result<Payload> {
        let (proof, mut parts) = (source.proof, Vec::new());
        let needed = proof.needed(roots, |fact| self.positions.enter(fact))?;
        for facts in needed.chunk_by(|&a, &b| proof.depth_of(a) == proof.depth_of(b)) {
            let mut writer = self.writer(source, (0, &[]));
            proof.visit(facts, |step| {
                if !is_local(&step)
                    && !step.cited.iter().any(|&fact| writer.positions.is_waiting(fact))
                {
                    writer.write(step)?;
                }
                Ok(())
            })?;
            let mut steps = writer.steps;
            if steps.length > 0 {
                self.tables.finish(&mut parts);
                steps.finish(&mut parts);
                // It is dropped with any segment below it, even one of a deeper scope.
                let below = self.segments.last().map_or(0, |below| below.depth);
                let (depth, tables) = (proof.depth_of(facts[0]).max(below), self.tables.extent());
                self.segments.push(Segment { depth, tables, steps: self.positions.count });
            }
        }
        for fact in needed {
            if self.positions.is_waiting(fact) {
                self.positions.dismiss(fact);
            }
        }
        Ok(parts)
    }

    fn writer<'a>(
        &'a mut self,
        source: &'a mut Source,
        premises: (usize, &'a [Term]),
    ) -> Writer<'a> {
        Writer {
            store: source.terms,
            tables: &mut self.tables,
            positions: &mut self.positions,
            provers: &source.proof.provers,
            premises,
            steps: List::new(self.spool_bytes),
            listings: Vec::new(),
            has_orderings: false,
        }
    }

    /// Each choice is written as its number in the format, and then its fields.
    fn claim(
        &mut self,
        source: &mut Source,
        evidence: &Evidence,
        parts: &mut Payload,
    ) -> io::Result<()> {
        match evidence {
            Evidence::Unknown(reason) => part(parts, &(0u32, reason.as_bytes())),
            Evidence::Sat(_) | Evidence::Unsat(_) => self.answer(source, evidence, 1, parts)?,
            Evidence::Minmods(models, refuted) => {
                part(parts, &(3u32, models.len()));
                models.iter().for_each(|found| self.model(source, found, parts));
                self.refutation(source, source.assertions, refuted, parts)?;
            }
            Evidence::Arrangements(terms, rows) => {
                part(parts, &4u32);
                self.terms(source, terms, parts);
                part(parts, &rows.len());
                for (firsts, answer) in rows {
                    part(parts, firsts);
                    self.answer(source, answer, 0, parts)?;
                }
            }
            Evidence::Bounded(found, scores, floor) => {
                part(parts, &5u32);
                self.solution(source, found, parts)?;
                part(parts, &scores.len());
                scores.iter().try_for_each(|score| self.score(source, score, parts))?;
                part(parts, &floor.as_ref().map(|floor| floor.0));
                if let Some((_, refuted)) = floor {
                    self.refutation(source, source.assertions, refuted, parts)?;
                }
            }
            Evidence::Explained(explanation) => self.explanation(source, explanation, parts)?,
        }
        Ok(())
    }

    fn score(&mut self, source: &mut Source, score: &Score, parts: &mut Payload) -> io::Result<()> {
        part(parts, &(self.term(source, score.value), score.bound.is_some()));
        if let Some(Bound { limit, is_strict, refuted }) = &score.bound {
            part(parts, &(self.term(source, *limit), is_strict));
            self.refutation(source, source.assertions, refuted, parts)?;
        }
        let mut moves = score.approach.clone();
        for (constant, to) in moves.iter_mut().flatten() {
            (*constant, *to) = (self.term(source, *constant), self.term(source, *to));
        }
        part(parts, &moves);
        Ok(())
    }

    fn explanation(
        &mut self,
        source: &mut Source,
        Explanation { log, core, refuted, necessary, nonvacuous }: &Explanation,
        parts: &mut Payload,
    ) -> io::Result<()> {
        part(parts, &(6u32, core));
        match core {
            Some(_) => self.apart(source, log, refuted, parts)?,
            None => self.refutation(source, source.assertions, refuted, parts)?,
        }
        part(parts, &necessary.len());
        for (position, found) in necessary {
            part(parts, position);
            self.model(source, found, parts);
        }
        part(parts, &nonvacuous.is_some());
        nonvacuous.iter().for_each(|found| self.model(source, found, parts));
        Ok(())
    }

    /// `sat` is the choice of this number, and `unsat` the next.
    fn answer(
        &mut self,
        source: &mut Source,
        answer: &Evidence,
        sat: u32,
        parts: &mut Payload,
    ) -> io::Result<()> {
        match answer {
            Evidence::Sat(found) => {
                part(parts, &sat);
                self.solution(source, found, parts)
            }
            Evidence::Unsat(refuted) => {
                part(parts, &(sat + 1));
                self.refutation(source, source.assertions, refuted, parts)
            }
            _ => unreachable!("a row is sat or unsat"),
        }
    }

    fn solution(
        &mut self,
        source: &mut Source,
        found: &Found,
        parts: &mut Payload,
    ) -> io::Result<()> {
        part(parts, &found.classes.len());
        found.classes.iter().for_each(|class| self.terms(source, class, parts));
        self.model(source, found, parts);
        part(parts, &found.minimality.is_some());
        let mut minimality = found.minimality.iter();
        minimality
            .try_for_each(|refuted| self.refutation(source, source.assertions, refuted, parts))
    }

    /// A refutation of this log that has neither the assertions nor the steps of the segments.
    fn apart(
        &mut self,
        source: &mut Source,
        log: &Proof,
        refuted: &Refuted,
        parts: &mut Payload,
    ) -> io::Result<()> {
        let shared = std::mem::take(&mut self.positions);
        self.refutation(
            &mut Source { terms: source.terms, proof: log, ..*source },
            0,
            refuted,
            parts,
        )?;
        self.positions = shared;
        Ok(())
    }

    fn term(&mut self, source: &Source, mut term: Term) -> Term {
        self.tables.term(source.terms, &mut term);
        term
    }

    fn terms(&mut self, source: &Source, terms: &[Term], parts: &mut Payload) {
        let mut terms = terms.to_vec();
        self.tables.all(source.terms, &mut terms);
        part(parts, &terms);
    }

    fn model(&mut self, source: &Source, found: &Found, parts: &mut Payload) {
        let mut model = found.model.clone();
        self.tables.model(source.terms, &mut model);
        part(parts, &model);
    }

    fn refutation(
        &mut self,
        source: &mut Source,
        assertions: usize,
        refuted: &Refuted,
        parts: &mut Payload,
    ) -> io::Result<()> {
        let (proof, before) = (source.proof, self.positions.count);
        let needed = proof.needed(&[refuted.empty], |fact| self.positions.enter(fact))?;
        let mut writer = self.writer(source, (assertions, &refuted.further));
        proof.visit(&needed, |step| writer.write(step))?;
        if needed.is_empty() {
            writer.conclude(refuted.empty);
        }
        let Writer { mut steps, listings, has_orderings, .. } = writer;
        self.positions.truncate(before);
        part(parts, &listings.len());
        for (listing, last) in listings {
            self.terms(
                source,
                &proof.symmetries.listings[listing as usize][..=last as usize],
                parts,
            );
        }
        let orderings = if has_orderings { &proof.symmetries.orderings[..] } else { &[] };
        part(parts, &orderings.len());
        for ordering in orderings {
            self.terms(source, &ordering.constants, parts);
            self.terms(source, &ordering.terms, parts);
        }
        steps.finish(parts);
        Ok(())
    }
}

/// Whether the step holds for one refutation only.
fn is_local(step: &Logged) -> bool {
    matches!(
        step.justification,
        Justification::Supposition(_)
            | Justification::Record(
                Rule::FirstAppearance { .. }
                    | Rule::Precedence { .. }
                    | Rule::Ordered { .. }
                    | Rule::LexLeader { .. }
            )
    )
}
