//! The commands that declare or define functions.

use nocert_certs::{Op, Sort, Term, Theory};

use super::scope::{Declaration, Meaning};
use super::syntax::Expr;
use super::term::Bindings;
use super::{Command, Parsed, Premise, Reader};
use crate::terms::{BOOL, Function};
use crate::theory::datatypes;

/// The head of a recursive definition, which is its name, its parameters and its sort; and its body.
type Recursive<'a> = ([Expr<'a>; 3], Expr<'a>);

impl Reader {
    /// Gives the name one more meaning, unless it has one with the same signature.
    pub(crate) fn bind_function(&mut self, name: Expr, meaning: Meaning) -> Parsed {
        let spelling = name.spelling();
        let others = self.scope.meanings(name.name()?);
        let clashes = |other: &Meaning| {
            !matches!(other, Meaning::Tester(..))
                && self.signature(other) == self.signature(&meaning)
        };
        let taken = others.iter().any(clashes) || self.logic.reserves_function(spelling);
        self.terms.work.spend(16 * others.len()).map_err(|message| name.error(message))?;
        ensure!(!taken, at: name, "`{spelling}` already exists");
        self.notes.push(super::Note::Declaration(name.span(), false));
        self.scope.declare(Declaration::Function(name.name()?, meaning));
        Ok(())
    }

    pub(super) fn declare(&mut self, name: Expr, domain: Vec<Sort>, range: Expr) -> Parsed {
        let function = Function { name: name.spelling().into(), domain, range: self.sort(range)? };
        self.terms.functions.push(function);
        self.bind_function(name, Meaning::Function(self.terms.functions.len() as u32 - 1))
    }

    /// The variables that `((NAME SORT) …)` declares for a definition.
    pub(super) fn parameters(&mut self, list: Expr) -> Parsed<Bindings> {
        list.items()?.map(|parameter| self.variable(parameter, None)).collect()
    }

    pub(super) fn define(&mut self, [name, range, body]: [Expr; 3], bindings: Bindings) -> Parsed {
        let variables: Vec<Term> = bindings.iter().map(|binding| binding.1).collect();
        let range = self.sort(range)?;
        let term = self.term(body, bindings, true)?;
        let term = self.with_sort(body, term, range)?;
        self.bind_function(name, Meaning::Definition(variables.into(), term))
    }

    /// Declares the functions, and asserts of each that `∀x. f(x) = body`.
    pub(super) fn define_recursive(
        &mut self,
        command: Expr,
        group: &[Recursive],
    ) -> Parsed<Command> {
        let first = self.terms.functions.len() as u32;
        let mut all = Vec::new();
        for &([name, parameters, range], _) in group {
            let bindings = self.parameters(parameters)?;
            let domain = bindings.iter().map(|binding| self.terms.sort(binding.1)).collect();
            self.declare(name, domain, range)?;
            let sorts = parameters.items()?.flat_map(Expr::items).filter_map(Iterator::last);
            let sorts = sorts.map(Expr::canonical).collect::<Vec<_>>().join(" ");
            let name = name.text();
            let range = range.canonical();
            self.declarations += &format!("(declare-fun {name} ({sorts}) {range})\n");
            all.push(bindings);
        }
        for ((n, bindings), &([name, parameters, _], body)) in (first..).zip(all).zip(group) {
            let mut args: Vec<Term> = bindings.iter().map(|binding| binding.1).collect();
            let range = self.terms.functions[n as usize].range;
            let value = self.term(body, bindings, false)?;
            let value = self.with_sort(body, value, range)?;
            let applied = self.terms.build(Op::Function(n), &args, range);
            let mut term = self.terms.equal(self.supported(name, applied)?, value);
            if !args.is_empty() {
                args.push(term);
                term = self.terms.build(Op::Forall, &args, BOOL);
                self.note_quantifier(term, parameters)?;
            }
            let (span, line) = (command.span(), self.line(command));
            self.scope.assertions.push(Premise {
                term,
                span,
                line,
                name: None,
                is_definition: true,
            });
        }
        Ok(Command::Assertion)
    }

    pub(super) fn declare_datatype(&mut self, command: Expr) -> Parsed {
        self.terms.enter(Theory::Datatypes);
        datatypes::declare_one(self, command)
    }

    pub(super) fn declare_datatypes(&mut self, command: Expr) -> Parsed {
        self.terms.enter(Theory::Datatypes);
        datatypes::declare_group(self, command)
    }

    /// What tells one meaning of a name from another: its datatype, if any, and its sorts.
    fn signature(&self, meaning: &Meaning) -> (Option<(u32, bool)>, Vec<Sort>) {
        match meaning {
            Meaning::Function(n) => (None, self.terms.functions[*n as usize].sorts().collect()),
            Meaning::Definition(parameters, body) => {
                (None, parameters.iter().chain([body]).map(|&t| self.terms.sort(t)).collect())
            }
            Meaning::Constructor(n, _) => (Some((*n, true)), Vec::new()),
            Meaning::Tester(n, _) | Meaning::Selector(n, ..) => (Some((*n, false)), Vec::new()),
        }
    }
}
