//! The commands that ask for something and change no assertion.

use nocert_certs::Term;
use nocert_checker::ErrorKind;
use nocert_checker::smtlib::{Premise, Query, Span};
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashSet;

use super::{Script, labels, objectives};
use crate::combine::{Combiner, Outcome, Refusal};
use crate::input::{Input, Snapshot};
use crate::model::Model;
use crate::print::{Dialect, Printer, element_named};

const UNSUPPORTED: &str = "unsupported";

/// The response to a request, or to why it cannot be met.
pub(super) fn response(result: Result<String, String>) -> String {
    result.unwrap_or_else(|message| format!("(error {})", string(&message)))
}

fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn list(items: impl IntoIterator<Item = impl AsRef<str>>, separator: &str) -> String {
    let items: Vec<_> = items.into_iter().collect();
    format!("({})", items.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(separator))
}

fn model(standing: &mut Option<(Query, Outcome)>) -> Result<(&Snapshot, &mut Model), String> {
    match standing {
        Some((
            _,
            Outcome::Sat { query, model, .. }
            | Outcome::Unknown { candidate: Some((query, model)), .. },
        )) => Ok((query, model)),
        other => Err(format!("there is no model: {}", state(other))),
    }
}

fn state(standing: &Option<(Query, Outcome)>) -> &'static str {
    match standing {
        Some((_, Outcome::Sat { .. })) => "the last answer is sat",
        Some((_, Outcome::Unsat(..))) => "the last answer is unsat",
        Some((_, Outcome::Unknown { .. })) => "the last answer is unknown",
        None => "no check-sat has followed the last change",
    }
}

/// The reason in the words that a dialect's clients look for.
fn reason_unknown(dialect: Dialect, reason: &str, is_explained: bool) -> String {
    let limit = ["timeout", "memout"].into_iter().find(|limit| reason.starts_with(limit));
    match (dialect, limit) {
        (Dialect::Z3, Some(limit)) => string(limit),
        // After `incomplete` a client asks for the counterexample, and without one reports nothing.
        (Dialect::Z3, None) if !is_explained => string("(resource limits reached)"),
        (Dialect::Z3, None) => string(&format!("(incomplete: {reason})")),
        (Dialect::Cvc5, limit) => limit.unwrap_or("incomplete").into(),
        (Dialect::Own, _) if limit == Some(reason) => reason.into(),
        (Dialect::Own, _) => string(reason),
    }
}

impl Script {
    pub(super) fn request(&mut self, name: Span, args: &[Span]) -> Result<Option<String>, Refusal> {
        let firsts: String =
            args.iter().flat_map(|arg| arg.of(&self.text).chars().next()).collect();
        let expected = match name.of(&self.text) {
            "set-option" => &firsts,
            "echo" => "\"",
            "get-info" | "get-option" => ":",
            "get-value" => "(",
            "eval" if self.policy.dialect == Dialect::Z3 && !firsts.is_empty() => &firsts,
            _ => "",
        };
        if firsts != expected {
            let message = format!("`{}` does not take these arguments", name.of(&self.text));
            return Err(Refusal { message, span: Some(self.last), help: None });
        } else if name.of(&self.text) == "get-value" {
            return self.evaluate(args[0], None);
        } else if name.of(&self.text) == "eval" && !args.is_empty() {
            return self.evaluate(self.last, Some(args[0]));
        }
        let argument = |at: usize| args.get(at).map_or("", |span| span.of(&self.text));
        Ok(Some(response(match name.of(&self.text) {
            "set-option" => match self.options.set(argument(0), argument(1)) {
                Ok(true) => return Ok(None),
                result => result.map(|_| UNSUPPORTED.into()),
            },
            "get-option" => Ok(self.options.get(argument(0)).unwrap_or(UNSUPPORTED).into()),
            "get-info" => self.info(argument(0)),
            "echo" => Ok(argument(0).into()),
            "get-assertions" => Ok(list(
                self.input.reader.assertions().iter().map(|a| a.span.of(&self.text)),
                "\n ",
            )),
            "get-model" => self.model_text(),
            "get-objectives" => self.objectives(),
            "labels" => self.labels(),
            "get-assignment" => self.assignment(),
            "get-unsat-core" => self.core_text(),
            "get-unsat-assumptions" => self.core_formulas().map(|(_, assumptions)| {
                list(assumptions.iter().map(|assumption| assumption.span.of(&self.text)), " ")
            }),
            _ => Ok(UNSUPPORTED.into()),
        })))
    }

    /// The response to `get-value` of this list, or to z3's `eval` of one term.
    fn evaluate(&mut self, list: Span, single: Option<Span>) -> Result<Option<String>, Refusal> {
        let sorts =
            model(&mut self.standing).map(|(query, _)| query.sorts.clone()).unwrap_or_default();
        let input = self.origin.as_mut().map_or(&mut self.input, |origin| &mut origin.0);
        let wrapped = single.map(|term| format!("({})", term.of(&self.text)));
        let (text, start) =
            wrapped.as_deref().map_or((&self.text[..], list), |text| (text, Span::default()));
        match input.reader.read_terms(text, start, |terms, name| element_named(terms, &sorts, name))
        {
            Ok(terms) if single.is_some() => Ok(Some(response(self.value(terms[0].0, "the term")))),
            Ok(terms) => Ok(Some(response(self.values(&terms)))),
            Err(error) if error.kind == ErrorKind::Unsupported => Ok(Some(UNSUPPORTED.into())),
            Err(error) => Err(Refusal { span: Some(single.unwrap_or(error.span)), ..error.into() }),
        }
    }

    /// z3's labels: those of `:lblpos` on true formulas, and of `:lblneg` on false ones.
    fn labels(&mut self) -> Result<String, String> {
        // Boogie asks even after a time-out.
        if let Some((_, Outcome::Unknown { candidate: None, .. })) = self.standing {
            return Ok("(labels)".into());
        }
        let (query, model) = model(&mut self.standing)?;
        let input = self.origin.as_ref().map_or(&self.input, |origin| &origin.0);
        let names =
            labels::relevant(&input.reader.terms, model, query.terms(), &input.hints.labels);
        Ok(list(["labels"].into_iter().chain(names), " "))
    }

    /// What the standing outcome is of.
    fn origin(&self) -> (&Input, &Combiner) {
        self.origin.as_ref().map_or((&self.input, &self.combiner), |origin| (&origin.0, &origin.1))
    }

    fn info(&self, key: &str) -> Result<String, String> {
        let value = match (key, &self.standing) {
            (":name", _) => string("nocert"),
            (":version", _) => string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => string("The nocert contributors"),
            (":error-behavior", _) if self.policy.is_dialogue => "continued-execution".into(),
            (":error-behavior", _) => "immediate-exit".into(),
            // Boogie asks how much of z3's resource limit is used, and nocert has no such limit.
            (":rlimit", _) if self.policy.dialect == Dialect::Z3 => "0".into(),
            (":assertion-stack-levels", _) => self.input.reader.depth().to_string(),
            (":reason-unknown", Some((_, Outcome::Unknown { reason, candidate }))) => {
                // A client that was refused a command has had an error to report.
                let is_explained = candidate.is_some() || self.doubts.of_sat().is_some();
                reason_unknown(self.policy.dialect, reason, is_explained)
            }
            (":reason-unknown", other) => {
                return Err(format!("there is no reason: {}", state(other)));
            }
            (":all-statistics", _) => {
                let counters = self.statistics().counters.into_iter();
                let pair =
                    |(name, count): (&str, u64)| format!(":{} {count}", name.replace(' ', "-"));
                return Ok(list(counters.map(pair), "\n "));
            }
            _ => return Ok(UNSUPPORTED.into()),
        };
        Ok(format!("({key} {value})"))
    }

    pub fn model_text(&mut self) -> Result<String, String> {
        let (query, model) = model(&mut self.standing)?;
        let terms =
            &mut self.origin.as_mut().map_or(&mut self.input, |origin| &mut origin.0).reader.terms;
        let claim = model.claim(terms, query);
        let mut printer = Printer::for_program(terms, self.policy.dialect);
        Ok(if self.policy.dialect == Dialect::Z3 && self.options.is(":model.v2", "true") {
            string(&printer.arrows(&claim))
        } else {
            printer.model(&claim)
        })
    }

    /// The value of a term in the standing model, as SMT-LIB.
    pub fn value(&mut self, term: Term, name: &str) -> Result<String, String> {
        // pySMT opens with this option. It cannot read the sort in `(as @U_0 U)`, and z3 writes none.
        let is_bare = self.options.is(":diagnostic-output-channel", "\"stdout\"");
        let dialect = if is_bare { Dialect::Z3 } else { self.policy.dialect };
        let input = self.origin.as_mut().map_or(&mut self.input, |origin| &mut origin.0);
        let model = model(&mut self.standing)?.1;
        if let Some(value) = crate::print::value(&mut input.reader.terms, model, term, dialect) {
            return Ok(value);
        }
        let (mut model, failure) = (model.clone(), format!("the model gives no value to {name}"));
        let term = self.combiner.clarify(input, &mut model, term);
        let term = term.map_err(|obstacle| format!("{failure}: {obstacle}"))?;
        crate::print::value(&mut input.reader.terms, &mut model, term, dialect).ok_or(failure)
    }

    fn pairs(&mut self, terms: Vec<(String, Term)>) -> Result<String, String> {
        model(&mut self.standing)?;
        let pair = |(name, term): (String, _)| Ok(format!("({name} {})", self.value(term, &name)?));
        Ok(list(terms.into_iter().map(pair).collect::<Result<Vec<_>, String>>()?, "\n "))
    }

    pub(super) fn values(&mut self, terms: &[(Term, Span)]) -> Result<String, String> {
        self.pairs(terms.iter().map(|term| (term.1.of(&self.text).into(), term.0)).collect())
    }

    fn assignment(&mut self) -> Result<String, String> {
        let input = self.origin().0;
        let formulas =
            input.hints.named.iter().filter(|named| input.reader.terms.sort(named.0) == BOOL);
        self.pairs(formulas.map(|&(term, name)| (name.of(&self.text).into(), term)).collect())
    }

    /// The named assertions that the refutation uses. z3's clients expect the assumptions among them.
    fn core_text(&self) -> Result<String, String> {
        let (assertions, mut assumptions) = self.core_formulas()?;
        assumptions.retain(|_| self.policy.dialect == Dialect::Z3);
        let names = assertions.iter().filter_map(|given| given.name);
        let members = names.chain(assumptions.iter().map(|given| given.span));
        let mut seen = FxHashSet::default();
        Ok(list(members.map(|span| span.of(&self.text)).filter(|&member| seen.insert(member)), " "))
    }

    /// The assertions and the assumptions that the refutation uses.
    fn core_formulas(&self) -> Result<(Vec<Premise>, Vec<Premise>), String> {
        let lack = || format!("there is no refutation: {}", state(&self.standing));
        let ((query, core), assertions) =
            (self.core().ok_or_else(lack)?, self.origin().0.reader.assertions());
        let assumed =
            core.iter().filter_map(|at| query.assumptions.get(at.checked_sub(assertions.len())?));
        let asserted = core.iter().filter_map(|&at| assertions.get(at));
        Ok((asserted.copied().collect(), assumed.copied().collect()))
    }

    /// If the standing answer is `unsat`: its query, and the positions of the premises that it uses.
    pub(super) fn core(&self) -> Option<(&Query, Vec<usize>)> {
        let Some((query, Outcome::Unsat(empty, needs))) = &self.standing else { return None };
        let (input, combiner) = self.origin();
        Some((query, needs.core.clone().unwrap_or_else(|| combiner.core(input, query, *empty))))
    }

    fn objectives(&self) -> Result<String, String> {
        match &self.standing {
            Some((query, Outcome::Sat { quality, .. })) => {
                Ok(objectives::response(&query.objectives, &quality.objectives))
            }
            other => Err(format!("there is no model: {}", state(other))),
        }
    }
}
