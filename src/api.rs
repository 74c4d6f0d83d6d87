//! The library: read or build a problem, solve it, look at the model, and check the certificate.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use nocert_certs::{Certificate, Op};
use nocert_checker::files;
use nocert_checker::smtlib::{Command, Decoder, Reader, quoted};
use nocert_checker::{CheckError, Finding, Limits, Verdict};

use crate::Theory;
use crate::combine::{Inquiry, Method, Minimal, Refusal};
use crate::error::Error;
use crate::monitor::Monitor;
use crate::script::{Policy, Script};
use crate::tuning::Tuning;

/// What messages call a problem that comes from no file.
const UNNAMED: &str = "<problem>";

/// How to solve.
///
/// ```
/// let mut options = nocert::Options::default();
/// options.minimal = nocert::Minimal::Always;
/// options.timeout = Some(std::time::Duration::from_secs(60));
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How to combine the theories.
    pub method: Method,
    /// How hard to look for a smallest model.
    pub minimal: Minimal,
    /// Whether each `unsat` comes with a model of all but its goal, or else with a refutation of that.
    /// [`Verdict::vacuous`] says which.
    pub nonvacuous: bool,
    /// Whether each `unsat` comes with a core in which each named assertion and each assumption is
    /// proved necessary. If the query has none of those, each assertion is.
    pub minimal_core: bool,
    /// When the search stops with an unknown answer. It counts over a whole [`Problem`], and for each
    /// query of a [`Solver`](crate::typed::Solver). Reading and verifying are not cut short.
    pub timeout: Option<Duration>,
    /// For nocert's own tests: other parameters of the search than the default ones.
    #[doc(hidden)]
    pub tuning: Option<&'static Tuning>,
}

impl Options {
    pub(crate) fn inquiry(&self) -> Inquiry {
        Inquiry { nonvacuous: self.nonvacuous, minimal_core: self.minimal_core }
    }
}

/// A well-formed SMT-LIB script. A program that builds its own terms uses a
/// [`Solver`](crate::typed::Solver) instead.
///
/// A call that fails leaves the problem as it was:
///
/// ```
/// let mut problem = nocert::Problem::parse("(declare-const x Bool)")?;
/// let error = problem.append("(assert x) (assert y)").err().unwrap();
/// assert!(error.to_string().contains("unknown symbol `y`"));
/// problem.append("(check-sat)")?;
/// assert_eq!(problem.text(), "(declare-const x Bool)\n(check-sat)\n");
/// # Ok::<(), nocert::Error>(())
/// ```
#[derive(Clone)]
pub struct Problem {
    name: String,
    text: String,
    decoder: Decoder,
    reader: Reader,
    theories: Vec<Arc<dyn Theory>>,
}

impl Default for Problem {
    fn default() -> Problem {
        Problem {
            name: UNNAMED.into(),
            text: String::new(),
            decoder: Decoder::default(),
            reader: Reader::new(Limits::default()),
            theories: Vec::new(),
        }
    }
}

impl Problem {
    /// A problem with no commands yet.
    pub fn new() -> Problem {
        Problem::default()
    }

    /// Reads a script.
    pub fn parse(text: &str) -> Result<Problem, Error> {
        let mut problem = Problem::new();
        problem.append(text)?;
        Ok(problem)
    }

    /// Reads a script from a file in UTF-8 or UTF-16.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Problem, Error> {
        let path = path.as_ref();
        let text = files::read_problem(path, &Limits::default());
        let mut problem = Problem { name: files::shown(path), ..Problem::new() };
        problem.append(&text.map_err(Error::Input)?)?;
        Ok(problem)
    }

    /// The script. Save it beside its certificate, and `nocert check` verifies the two.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Has a theory of your own help with its axioms, which every query must have.
    pub fn add_theory(&mut self, theory: impl Theory + 'static) -> &mut Problem {
        self.theories.push(Arc::new(theory));
        self
    }

    /// Adds any commands.
    pub fn append(&mut self, commands: &str) -> Result<&mut Problem, Error> {
        // Only a line break can change how later text is decoded.
        let decoder = commands.contains(['\r', '\n']).then(|| self.decoder.clone());
        let added = self.decode(commands).and_then(|commands| self.read(&commands));
        if let (Err(_), Some(decoder)) = (&added, decoder) {
            self.decoder = decoder;
        }
        added.map(|()| self)
    }

    /// Reads line ends as in a file, so that the certificate holds for the saved text.
    fn decode(&mut self, commands: &str) -> Result<String, Error> {
        let commands = commands.strip_prefix('\u{feff}').unwrap_or(commands);
        self.decoder.decode(commands.as_bytes(), &self.text).map_err(Error::Input)
    }

    fn read(&mut self, commands: &str) -> Result<(), Error> {
        let length = self.text.len();
        self.text += commands;
        self.text.extend((!self.text.ends_with('\n')).then_some('\n'));
        let mut read = || {
            if self.reader.has_exited() {
                let message = "the script has ended with `exit`".into();
                return Err(Refusal { message, span: None, help: None });
            }
            while self.reader.next_command(&self.text)?.is_some() {}
            Ok(())
        };
        let Err(refusal) = read() else { return Ok(()) };
        let error = self.refuse(&refusal);
        self.text.truncate(length);
        self.reader = Reader::new(Limits::default());
        while self.reader.next_command(&self.text).is_ok_and(|command| command.is_some()) {}
        Err(error)
    }

    fn refuse(&self, refusal: &Refusal) -> Error {
        Error::Input(refusal.render(&self.name, &self.text))
    }

    /// Answers each query. The checker has verified every answer that is not unknown.
    pub fn solve(&self, options: Options) -> Result<Solved, Error> {
        let (monitor, (running, finished)) = (Monitor::default(), mpsc::channel::<()>());
        if let Some((timeout, monitor)) = options.timeout.map(|timeout| (timeout, monitor.clone()))
        {
            monitor.set_deadline();
            std::thread::spawn(move || {
                finished.recv_timeout(timeout).ok();
                monitor.stop("timeout");
            });
        }
        let Options { method, minimal, .. } = options;
        let policy = Policy {
            method,
            minimal,
            inquiry: options.inquiry(),
            limits: Limits::default(),
            verify: true,
            keep_certificate: true,
            is_dialogue: false,
            dialect: crate::print::Dialect::Own,
            tuning: options.tuning,
        };
        let (mut script, mut answers, mut certificate) =
            (Script::new(self.text.clone(), policy, monitor), Vec::new(), Vec::new());
        script.theories.clone_from(&self.theories);
        while let Some((command, _)) = script.read().map_err(|refusal| self.refuse(&refusal))? {
            let is_query = matches!(command, Command::Query(_));
            script.perform(command).map_err(|refusal| self.refuse(&refusal))?;
            if is_query {
                answers.push(last_answer(&mut script).map_err(Error::Input)?);
                script.frames.append_to(&mut certificate).map_err(Error::Unknown)?;
            }
        }
        drop(running);
        match script.rejection {
            Some(reason) => Err(Error::Rejected(reason)),
            None if answers.is_empty() => Err(Error::Input(CheckError::NoQuery.to_string())),
            None => Ok(Solved { answers, verdicts: script.verdicts, certificate }),
        }
    }

    /// Verifies a certificate, and returns what it shows of each query. A [`Finding::Unknown`]
    /// shows nothing.
    ///
    /// To depend on the checker alone, use the crate `nocert-checker`.
    pub fn check(&self, certificate: &[u8]) -> Result<Vec<Verdict>, Error> {
        self.verify(certificate, nocert_checker::check)
    }

    /// As [`Problem::check`], with the [core](Verdict::core) of each `unsat` and the
    /// [model](Verdict::model) of each `sat`, as the checker has found them.
    pub fn audit(&self, certificate: &[u8]) -> Result<Vec<Verdict>, Error> {
        self.verify(certificate, nocert_checker::audit)
    }

    fn verify(
        &self,
        certificate: &[u8],
        check: impl Fn(&str, &Certificate, Limits) -> Result<Vec<Verdict>, CheckError>,
    ) -> Result<Vec<Verdict>, Error> {
        let decoded =
            Certificate::decode(certificate).map_err(|e| Error::Rejected(e.to_string()))?;
        check(&self.text, &decoded, Limits::default()).map_err(|error| match error {
            CheckError::Rejected { .. } | CheckError::Incomplete { .. } => {
                Error::Rejected(error.to_string())
            }
            _ => Error::Input(error.to_string()),
        })
    }
}

fn last_answer(script: &mut Script) -> Result<Answer, String> {
    let verdict = script.verdicts.last().expect("a query was answered");
    let (sizes, minimal) = match &verdict.finding {
        Finding::Sat { sizes, minimal } => (sizes.iter().copied(), *minimal),
        Finding::Unknown { reason } => return Ok(Answer::Unknown(reason.clone())),
        _ => return Ok(Answer::Unsat),
    };
    let sizes = verdict.sorts.iter().cloned().zip(sizes).collect();
    let mut values = BTreeMap::new();
    for n in script.input.reader.functions() {
        let function = script.input.reader.terms.functions[n as usize].clone();
        if function.domain.is_empty() {
            let constant = script.input.reader.terms.build(Op::Function(n), &[], function.range);
            values.insert(function.name.clone(), script.value(constant, &function.name)?);
        }
    }
    Ok(Answer::Sat(Model { sizes, minimal, values, text: script.model_text()? }))
}

/// The answers to a problem, and their certificate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    /// One for each query, in order.
    pub answers: Vec<Answer>,
    /// What the checker has found of each: its objectives, its bound on mincard, its vacuity and any
    /// minimal core.
    pub verdicts: Vec<Verdict>,
    /// The bytes of a `.ncert` file.
    pub certificate: Vec<u8>,
}

/// The answer to one query.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// The assertions hold in this model.
    Sat(Model),
    /// They hold in none.
    Unsat,
    /// There is no certified answer, for this reason.
    Unknown(String),
}

/// A model. It prints as the response to `get-model`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    sizes: BTreeMap<String, u32>,
    minimal: bool,
    values: BTreeMap<String, String>,
    text: String,
}

impl Model {
    /// The number of elements of a declared sort, written as in SMT-LIB.
    pub fn size(&self, sort: &str) -> Option<u32> {
        self.sizes.get(sort).or_else(|| self.sizes.get(&quoted(sort))).copied()
    }

    /// Whether it is proved that the largest sort has size mincard, and that no sort can shrink
    /// unless another grows.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }

    /// The value of a declared constant, as SMT-LIB.
    pub fn value(&self, constant: &str) -> Option<&str> {
        self.values.get(constant).map(String::as_str)
    }
}

impl std::fmt::Display for Model {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.text)
    }
}
