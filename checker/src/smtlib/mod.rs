//! The SMT-LIB 2.6 reader: text to commands to sort-checked, hash-consed terms.

mod application;
mod arithmetic;
mod bitvectors;
mod builtins;
mod commands;
mod declarations;
mod functions;
mod logic;
mod scope;
mod source;
mod syntax;
mod term;

use nocert_certs::{Digest, Sort, SortKind, Term, TokenDigest};
use rustc_hash::FxHashMap;

pub use source::{ReadError, Span, decode, printable};
pub use syntax::quoted;

use crate::limits::{Limits, Work};
use crate::terms::Terms;
use logic::Logic;
use scope::{Declaration, Meaning, Scope, SortMeaning};
use syntax::{Expr, Names, Syntax};

/// An assertion or an assumption.
#[derive(Clone, Copy, Debug)]
pub struct Premise {
    pub term: Term,
    pub span: Span,
    /// Where its `:named` name stands.
    pub name: Option<Span>,
}

/// A `check-sat` or `check-sat-assuming`, with all that it asks about.
#[derive(Clone, Debug)]
pub struct Query {
    pub span: Span,
    pub digest: Digest,
    /// The commands since the last query that give names their meaning, one to a line.
    pub declarations: String,
    /// The assertions in force, then the assumptions.
    pub premises: Vec<Premise>,
    /// How many of the premises are assertions.
    pub assertions: usize,
    /// How many of the assertions no `pop` can remove.
    pub permanent: usize,
    /// The declared functions in scope.
    pub functions: Vec<u32>,
    /// The sorts that have a size in a model: the declared sorts in scope, and each instance of a
    /// sort with parameters that the functions or the premises use.
    pub sorts: Vec<Sort>,
    /// The script's `:status` for this query. It serves only as an expectation.
    pub status: Option<Span>,
}

/// A command, as far as whoever runs the script has to act on it.
#[derive(Clone, Debug)]
pub enum Command {
    /// The reader has done all that the command asks.
    Done,
    Query(Query),
    /// A declaration, assertion, `push` or `pop`: the last answer no longer stands.
    Change,
    Reset,
    ResetAssertions,
    GetValue(Vec<Premise>),
    /// A command that neither declares nor asserts: its name and its arguments. A `get-value` is
    /// one if it asks about a theory that is not built.
    Request(Span, Vec<Span>),
}

/// Reads a script a command at a time. After an error it must not be used again.
#[derive(Clone)]
pub struct Reader {
    pub terms: Terms,
    /// The `:pattern`s of each quantifier that has any. They are hints and have no meaning.
    pub patterns: FxHashMap<Term, Vec<Vec<Term>>>,
    /// The work of reading, which adds up over the whole script.
    work: Work,
    offset: usize,
    exited: bool,
    names: Names,
    scope: Scope,
    logic: Logic,
    digest: TokenDigest,
    declarations: String,
    status: Option<Span>,
    /// The value of each name that `let`, a quantifier, a pattern or a definition binds just now.
    locals: Vec<Option<Term>>,
    /// How many variables the script's `define-fun`s have bound.
    definition_variables: u32,
}

impl Reader {
    pub fn new(limits: Limits) -> Reader {
        Reader {
            terms: Terms::new(limits),
            patterns: FxHashMap::default(),
            work: Work::new(&limits, 0),
            offset: 0,
            exited: false,
            names: Names::default(),
            scope: Scope::default(),
            logic: Logic::default(),
            digest: TokenDigest::default(),
            declarations: String::new(),
            status: None,
            locals: Vec::new(),
            definition_variables: 0,
        }
    }

    /// The next command, or `None` at the end of the text or after `exit`.
    ///
    /// Each call takes the same text, which may have grown. An error that is `incomplete` leaves
    /// the reader as it was.
    pub fn next_command(&mut self, text: &str) -> Result<Option<(Command, Span)>, ReadError> {
        if self.exited {
            return Ok(None);
        } else if text.len() >= 1 << 31 {
            return Err(ReadError::new(Span::default(), "a script must be shorter than 2 GiB"));
        }
        let tokens = syntax::tokenize(text, self.offset, &mut self.names, &self.terms.limits)?;
        if tokens.is_empty() {
            return Ok(None);
        }
        for token in &tokens {
            self.digest.push(token.kind as u8, token.span.of(text).as_bytes());
        }
        self.work.grant(tokens.len() * 4 * Work::ALLOCATION);
        self.terms.work = self.work.clone();
        let command = Expr { syntax: &Syntax { text, tokens: &tokens }, at: 0 };
        self.offset = command.span().end as usize;
        let done = self.run(command)?;
        self.terms.work.spend(0).map_err(|message| command.error(message))?;
        self.work = self.terms.work.clone();
        Ok(Some((done, command.span())))
    }

    /// The next query, past any other commands.
    pub fn next_query(&mut self, text: &str) -> Result<Option<Query>, ReadError> {
        while let Some((command, _)) = self.next_command(text)? {
            if let Command::Query(query) = command {
                return Ok(Some(query));
            }
        }
        Ok(None)
    }

    /// Reads terms in the present scope, apart from the script.
    pub fn read_terms(&mut self, text: &str) -> Result<Vec<Term>, ReadError> {
        let text = &format!("({text}\n)");
        let tokens = syntax::tokenize(text, 0, &mut self.names, &self.terms.limits)?;
        let list = Expr { syntax: &Syntax { text, tokens: &tokens }, at: 0 };
        if list.text().len() < text.len() {
            return Err(list.error("unexpected `)`"));
        }
        list.items()?.map(|item| self.term(item, Vec::new())).collect()
    }

    /// Where the last command ended.
    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn has_exited(&self) -> bool {
        self.exited
    }

    /// The assertions in force.
    pub fn assertions(&self) -> &[Premise] {
        &self.scope.assertions
    }

    /// The number of levels pushed.
    pub fn depth(&self) -> u64 {
        self.scope.depth()
    }

    /// The terms in scope that have a `:named` attribute.
    pub fn labels(&self) -> impl Iterator<Item = (&str, Term)> {
        self.scope.declarations.iter().filter_map(|declaration| match declaration {
            Declaration::Label(name, term) => Some((name.as_str(), *term)),
            _ => None,
        })
    }

    fn query(&mut self, span: Span, assumptions: Vec<Premise>) -> Result<Query, String> {
        let premises = [&self.scope.assertions[..], &assumptions].concat();
        let (mut functions, mut sorts, mut has_parameters) = (Vec::new(), Vec::new(), false);
        for declaration in &self.scope.declarations {
            match *declaration {
                Declaration::Function(_, Meaning::Function(n)) => functions.push(n),
                Declaration::Sort(_, SortMeaning::Declared(n)) => {
                    match self.terms.sorts.declared[n as usize] {
                        (_, 0) => sorts.push(self.terms.sorts.make(SortKind::Declared(n, vec![]))?),
                        _ => has_parameters = true,
                    }
                }
                _ => {}
            }
        }
        if has_parameters {
            sorts.extend(self.instances(&functions, &premises));
        }
        Ok(Query {
            span,
            digest: self.digest.current(),
            declarations: std::mem::take(&mut self.declarations),
            assertions: self.scope.assertions.len(),
            permanent: self.scope.permanent_assertions(),
            status: self.status.take(),
            premises,
            functions,
            sorts,
        })
    }

    /// The instances of sorts with parameters that the functions and premises use, by name.
    fn instances(&self, functions: &[u32], premises: &[Premise]) -> Vec<Sort> {
        let terms = &self.terms;
        let roots: Vec<Term> = premises.iter().map(|premise| premise.term).collect();
        let of_terms = terms.subterms(&roots).into_iter().map(|term| match terms.op(term) {
            nocert_certs::Op::Card(sort, _) => sort,
            _ => terms.sort(term),
        });
        let signatures = functions.iter().map(|&n| &terms.functions[n as usize]);
        let of_functions = signatures.flat_map(|f| f.domain.iter().copied().chain([f.range]));
        let mut sorts = terms.sorts.reachable(of_functions.chain(of_terms));
        sorts.retain(|&s| matches!(terms.sorts.kind(s), SortKind::Declared(_, a) if !a.is_empty()));
        sorts.sort_by_cached_key(|&sort| terms.sorts.name(sort));
        sorts
    }
}
