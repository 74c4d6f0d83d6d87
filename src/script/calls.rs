//! A dialogue whose client is a program in this process, which wants results and not their text.

use nocert_certs::Term;
use nocert_checker::Finding;
use nocert_checker::limits::Work;
use nocert_checker::smtlib::{Command, Reader, Span};

use super::{Dialogue, Script, decode};
use crate::certify::Payload;
use crate::combine::{Combiner, Minimal, Outcome, Refusal};
use crate::error::Error;
use crate::input::{Input, Snapshot};
use crate::model::Model;

/// In each of these methods, a command that is refused leaves no trace in the text but a blank line.
impl Dialogue {
    /// Reads one command, which must then be carried out.
    fn accept(&mut self, command: &str) -> Result<Command, Error> {
        self.start = self.script.text.len();
        self.script.text.extend([command, "\n"]);
        match self.script.read() {
            Ok(read) => Ok(read.expect("the text has a command").0),
            Err(refusal) => Err(self.take_back(refusal)),
        }
    }

    fn take_back(&mut self, refusal: Refusal) -> Error {
        self.blank();
        Error::input(&refusal.message)
    }

    /// Carries out one command.
    pub fn call(&mut self, command: &str) -> Result<(), Error> {
        self.call_if(command, |_| Ok(()))
    }

    /// Carries out one command, unless `admit` objects once it is read.
    pub fn call_if<Found>(
        &mut self,
        command: &str,
        admit: impl FnOnce(&Script) -> Result<Found, Error>,
    ) -> Result<Found, Error> {
        let command = self.accept(command)?;
        let found = admit(&self.script).inspect_err(|_| self.blank())?;
        // The reader from before a refusal would not know what this command declares.
        if self.script.origin.take().is_some() {
            self.script.standing = None;
        }
        self.script.perform(command).map(|_| found).map_err(|refusal| self.take_back(refusal))
    }

    /// Reads a list of terms that is no part of the script.
    pub fn call_terms(&mut self, list: &str) -> Result<Vec<(Term, Span)>, Error> {
        self.start = self.script.text.len();
        let reader = &mut self.script.input.reader;
        reader.terms.work = Work::new(&reader.terms.limits, list.len());
        let terms = reader.read_terms(list, Span::default(), |_, _| None);
        terms.map_err(|error| self.take_back(error.into()))
    }

    /// Answers one query, with this effort for a smallest model.
    pub fn call_query(&mut self, query: &str, minimal: Minimal) -> Result<Finding, Error> {
        self.script.combiner.settings.minimal = minimal;
        self.call(query)?;
        self.last_finding()
    }

    /// Asks `(check-sat)`, and answers it by the entry that `claim` makes.
    pub fn call_claim<Details>(
        &mut self,
        claim: impl FnOnce(&mut Combiner, &mut Input, &Snapshot) -> Result<(Payload, Details), Refusal>,
    ) -> Result<(Finding, Details), Error> {
        let Command::Query(query) = self.accept("(check-sat)")? else { unreachable!("it is one") };
        let script = &mut self.script;
        let snapshot = script.input.snapshot(query);
        let claimed =
            claim(&mut script.combiner, &mut script.input, &snapshot).and_then(|claimed| {
                let decoded =
                    decode(&claimed.0).map_err(|message| Refusal::of(&snapshot.query, message))?;
                Ok((claimed, decoded))
            });
        let ((mut entry, details), decoded) = match claimed {
            Ok(claimed) => claimed,
            Err(refusal) => return Err(self.take_back(refusal)),
        };
        let verdict = script.auditor.verify(&script.text, &decoded).unwrap_or_else(|error| {
            let answer = script.withdraw(&snapshot.query, &error);
            entry = answer.entry;
            script.claim(&snapshot.query, &answer.outcome)
        });
        script.verdicts.push(verdict);
        script.frames.push(entry);
        (script.standing, script.origin) = (None, None);
        Ok((self.last_finding()?, details))
    }

    fn last_finding(&mut self) -> Result<Finding, Error> {
        let verdict = self.script.verdicts.last().expect("a query was answered");
        let rejection = self.script.rejection.take();
        rejection.map_or(Ok(verdict.finding.clone()), |reason| Err(Error::Rejected(reason)))
    }

    /// The model of the last answer if that stands and is `sat`, with the reader whose terms it is of.
    pub fn model(&mut self) -> Option<(&mut Reader, &mut Model)> {
        let Some((_, Outcome::Sat { model, .. })) = &mut self.script.standing else { return None };
        let input = self.script.origin.as_mut().map_or(&mut self.script.input, |old| &mut old.0);
        Some((&mut input.reader, model))
    }

    /// The name of the assertion in force at this position, if it has one.
    pub fn assertion_name(&self, position: usize) -> Option<&str> {
        let Script { input, text, .. } = &self.script;
        Some(input.reader.assertions()[position].name?.of(text).trim_matches('|'))
    }

    /// The positions of the assertions and of the assumptions that the last answer rests on, if that
    /// stands and is `unsat`.
    pub fn core(&self) -> Option<(Vec<usize>, Vec<usize>)> {
        let first = self.script.input.reader.assertions().len();
        let (assertions, assumptions): (Vec<usize>, Vec<usize>) =
            self.script.core()?.1.into_iter().partition(|&position| position < first);
        Some((assertions, assumptions.iter().map(|position| position - first).collect()))
    }
}
