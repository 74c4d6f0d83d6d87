//! The SMT-LIB 2.6 reader: text to commands to sort-checked, hash-consed terms.

mod application;
pub(crate) mod builder;
mod commands;
mod declarations;
mod encoding;
mod functions;
pub(crate) mod logic;
mod objectives;
pub(crate) mod scope;
mod sorts;
mod source;
pub(crate) mod syntax;
pub(crate) mod tables;
mod term;
mod unsupported;

use nocert_certs::{Digest, Op, Sort, SortKind, Term, TokenDigest};
use rustc_hash::FxHashSet;

pub(crate) use encoding::refuse_mixtures;
pub use encoding::{Decoder, decode};
pub use objectives::{Objective, Sense};
pub(crate) use sorts::parameter_names;
pub(crate) use source::is_unprintable;
pub use source::{ErrorKind, ReadError, Span, printable};
pub use syntax::quoted;
pub(crate) use term::Bindings;

use crate::Checked;
use crate::limits::{Limits, Work};
use crate::terms::{Mark, ROUNDING_MODE, Terms};
use builder::Builder;
use logic::Logic;
use scope::{Declaration, Meaning, Scope, SortMeaning};
use syntax::{Expr, Kind, Names, Syntax, Token};
use term::Place;

pub(crate) type Parsed<T = ()> = Result<T, ReadError>;

/// An assertion, an assumption, or the axiom of a recursive definition.
#[derive(Clone, Copy, Debug)]
pub struct Premise {
    pub term: Term,
    pub span: Span,
    pub line: usize,
    /// Where the `:named` name of the whole formula stands.
    pub name: Option<Span>,
    pub is_definition: bool,
}

/// A `check-sat` or `check-sat-assuming`. Its assertions are those that the reader then has.
#[derive(Clone, Debug)]
pub struct Query {
    pub span: Span,
    pub line: usize,
    pub digest: Digest,
    /// The commands since the last query that give names their meaning, one to a line.
    pub declarations: String,
    pub assumptions: Vec<Premise>,
    /// An earlier one counts for more than all later ones.
    pub objectives: Vec<Objective>,
    /// How many of the first assertions have been in force ever since the last query.
    pub kept: usize,
    /// The script's `:status` for this query. It serves only as an expectation.
    pub status: Option<Span>,
}

/// A command, as far as whoever runs the script has to act on it.
#[derive(Clone, Debug)]
pub enum Command {
    /// A declaration, a definition, or a command that changes nothing.
    Done,
    /// An assertion, hard or soft, or an objective.
    Assertion,
    Push,
    /// A `pop`, `reset` or `reset-assertions`, with the mark past which it leaves no term in use.
    Retraction(Option<Mark>),
    Query(Query),
    /// A command that no claim depends on: its name and its arguments, which are not read.
    Request(Span, Vec<Span>),
}

/// What the reader tells a solver of a command's terms. No claim depends on it.
#[derive(Clone, Debug)]
pub enum Note {
    /// A term, the key and the value of one of its attributes, and the terms of a `:pattern`.
    Attribute(Term, Span, Option<Span>, Vec<Term>),
    /// A quantifier, and the names of its variables.
    Quantifier(Term, Vec<Span>),
    /// A name that is declared or defined, and whether it is a sort's.
    Declaration(Span, bool),
}

/// Reads a script a command at a time. After an error it must not be used again.
#[derive(Clone, Default)]
pub struct Reader {
    pub terms: Terms,
    /// Those of the last command.
    pub notes: Vec<Note>,
    pub(crate) scope: Scope,
    /// The work of reading, which adds up over the whole script.
    work: Work,
    offset: usize,
    /// A place in the text and the line ends before it, so that lines are counted once.
    counted: (usize, usize),
    exited: bool,
    pub(crate) names: Names,
    logic: Logic,
    digest: TokenDigest,
    declarations: String,
    status: Option<Span>,
    /// z3's option for the order of objectives. As in z3, a `reset` leaves it.
    priority: Option<String>,
    /// The value of each name that `let`, a quantifier, a pattern or a definition binds just now.
    locals: Vec<Option<Term>>,
    /// How many variables the script's `define-fun`s have bound.
    definition_variables: u32,
    /// How many datatypes have all their constructors.
    pub(crate) complete_datatypes: u32,
}

impl Reader {
    pub fn new(limits: Limits) -> Reader {
        Reader { terms: Terms::new(limits), work: Work::new(&limits, 0), ..Reader::default() }
    }

    /// The next command, or `None` at the end of the text or after `exit`.
    ///
    /// Each call takes the same text, which may have grown. An error that is `incomplete` leaves
    /// the reader as it was.
    pub fn next_command(&mut self, text: &str) -> Parsed<Option<(Command, Span)>> {
        if self.exited {
            return Ok(None);
        }
        ensure!(text.len() < 1 << 31, at: Span::default(), "a script must be shorter than 2 GiB");
        let tokens = syntax::tokenize(text, self.offset, &mut self.names, &self.terms.limits)?;
        if tokens.is_empty() {
            return Ok(None);
        }
        for &Token { kind, span, .. } in &tokens {
            self.digest.push(kind as u8, &text.as_bytes()[span.start as usize..span.end as usize]);
        }
        self.work.grant(tokens.len() * 4 * Work::ALLOCATION);
        self.terms.work = self.work.clone();
        let command = Expr { syntax: &Syntax { text, tokens: &tokens }, at: 0 };
        self.offset = command.span().end as usize;
        self.notes.clear();
        let done = self.run(command)?;
        self.terms.work.spend(0).map_err(|message| command.error(message))?;
        self.work = self.terms.work.clone();
        Ok(Some((done, command.span())))
    }

    /// The next query, past any other commands.
    pub fn next_query(&mut self, text: &str) -> Parsed<Option<Query>> {
        while let Some((command, _)) = self.next_command(text)? {
            if let Command::Query(query) = command {
                return Ok(Some(query));
            }
        }
        Ok(None)
    }

    /// Reads a list of terms in the present scope, apart from the script. `extra` may give a meaning
    /// to a symbol that has none. A `:named` attribute names its term only within the list.
    pub fn read_terms(
        &mut self,
        text: &str,
        list: Span,
        mut extra: impl FnMut(&mut Terms, &str) -> Option<Term>,
    ) -> Parsed<Vec<(Term, Span)>> {
        let tokens =
            syntax::tokenize(text, list.start as usize, &mut self.names, &self.terms.limits)?;
        let syntax = &Syntax { text, tokens: &tokens };
        self.locals.clear();
        for symbol in (0..tokens.len() as u32).map(|at| Expr { syntax, at }) {
            if matches!(symbol.kind(), Kind::Symbol | Kind::Quoted)
                && self.scope.meanings(symbol.name()?).is_empty()
            {
                *self.local_mut(symbol.name()?) = extra(&mut self.terms, symbol.spelling());
            }
        }
        let read = |item: Expr| Ok((self.term_in(Place::Apart, item, Vec::new())?, item.span()));
        let terms = Expr { syntax, at: 0 }.items()?.map(read).collect();
        self.locals.clear();
        terms
    }

    /// What builds an application. `given` is the sort that `as` gives its result.
    pub(crate) fn builder(&mut self, given: Option<Sort>) -> Builder<'_> {
        Builder { terms: &mut self.terms, logic: &self.logic, given }
    }

    /// The line of an expression, from 1. It must not begin before the last one that was asked about.
    fn line(&mut self, expr: Expr) -> usize {
        let start = expr.span().start as usize;
        let ends =
            expr.syntax.text.as_bytes()[self.counted.0..start].iter().filter(|&&b| b == b'\n');
        self.counted = (start, self.counted.1 + ends.count());
        self.counted.1 + 1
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

    /// The declared functions in scope that a model interprets.
    pub fn functions(&self) -> Vec<u32> {
        let declared = self.scope.declarations.iter().filter_map(|declaration| match declaration {
            Declaration::Function(_, Meaning::Function(n)) => Some(*n),
            _ => None,
        });
        let is_built = |sort: Sort| self.terms.sorts.unsupported(sort).is_none();
        declared.filter(|&n| self.terms.functions[n as usize].sorts().all(is_built)).collect()
    }

    /// The sorts that have a size in a model: the declared sorts in scope, and then by name each
    /// instance of a sort with parameters that the functions, premises or objectives use.
    pub fn sorts(&self, assumptions: &[Term]) -> Vec<Sort> {
        let terms = &self.terms;
        let mut sorts = Vec::new();
        if terms.sorts.declared.iter().any(|&(_, arity)| arity > 0) {
            let mut roots: Vec<Term> = self.assertions().iter().map(|given| given.term).collect();
            roots.extend(assumptions);
            roots.extend(self.scope.objectives.iter().map(|objective| objective.term));
            let signatures = self.functions().into_iter().map(|n| &terms.functions[n as usize]);
            sorts = self.sorts_of(&terms.subterms(&roots), signatures.flat_map(|f| f.sorts()));
            sorts.retain(
                |&s| matches!(terms.sorts.kind(s), SortKind::Declared(_, a) if !a.is_empty()),
            );
            sorts.sort_by_cached_key(|&sort| terms.sorts.name(sort));
        }
        [&self.scope.declared_sorts[..], &sorts].concat()
    }

    /// These sorts and those that the terms have or bound, with their components.
    fn sorts_of(&self, terms: &[Term], more: impl Iterator<Item = Sort>) -> Vec<Sort> {
        let of_terms = terms.iter().map(|&term| match self.terms.op(term) {
            Op::Card(sort, _) => sort,
            _ => self.terms.sort(term),
        });
        self.terms.sorts.reachable(more.chain(of_terms))
    }

    /// Checks that the problem itself could write these terms here.
    pub(crate) fn check_in_scope(&mut self, roots: &[Term]) -> Checked {
        ensure!(roots.iter().all(|&t| !self.terms.contents(t).witness), "a witness is arranged");
        let parts = self.terms.subterms(roots);
        let functions = FxHashSet::from_iter(self.functions());
        self.terms.work.spend(parts.len())?;
        let has_function = |&part: &Term| match self.terms.op(part) {
            Op::Function(n) => functions.contains(&n),
            _ => true,
        };
        let sorts = FxHashSet::from_iter(self.scope.sorts.values());
        let has_sort = |sort| match *self.terms.sorts.kind(sort) {
            SortKind::Declared(n, _) => sorts.contains(&SortMeaning::Declared(n)),
            SortKind::Datatype(n, _) => {
                n == ROUNDING_MODE || sorts.contains(&SortMeaning::Datatype(n))
            }
            _ => true,
        };
        let has_sorts = self.sorts_of(&parts, [].into_iter()).into_iter().all(has_sort);
        ensure!(has_sorts && parts.iter().all(has_function), "an arranged term is not in scope");
        Ok(())
    }
}
