//! The commands, and what each does to the scope.

use super::logic::Logic;
use super::scope::Scope;
use super::syntax::{Expr, Items, Kind};
use super::{Command, Premise, Query, ReadError, Reader};
use crate::terms::{BOOL, Mark};

/// The commands that ask for something and change nothing.
#[rustfmt::skip]
const REQUESTS: [&str; 12] = [
    "echo", "eval", "get-assertions", "get-assignment", "get-info", "get-model", "get-option",
    "get-proof", "get-unsat-assumptions", "get-unsat-core", "get-value", "labels",
];

/// The other commands that neither declare nor assert.
const CONTROLS: [&str; 6] =
    ["set-logic", "set-info", "set-option", "reset", "reset-assertions", "exit"];

impl Reader {
    pub(super) fn run(&mut self, command: Expr) -> Result<Command, ReadError> {
        let (head, args) = command.split()?;
        let name = head.text();
        let signature = ["declare-", "define-sort", "set-logic", "push", "pop", "reset"];
        if signature.iter().any(|start| name.starts_with(start)) {
            self.declarations += &(command.canonical() + "\n");
        }
        match name {
            "assert" => {
                let [_, formula] = command.shaped("(assert FORMULA)")?;
                let premise = self.premise(formula)?;
                self.scope.assertions.push(premise);
                return Ok(Command::Assertion);
            }
            "check-sat" | "check-sat-assuming" => return self.check_sat(command, name, args),
            "declare-const" => {
                let [_, name, sort] = command.shaped("(declare-const NAME SORT)")?;
                self.declare_function(name, Vec::new(), sort)?;
            }
            "declare-fun" => {
                let [_, name, domain, sort] = command.shaped("(declare-fun NAME (SORT …) SORT)")?;
                let domain = domain.items()?.map(|sort| self.sort(sort));
                let domain = domain.collect::<Result<_, _>>()?;
                self.declare_function(name, domain, sort)?;
            }
            "define-const" => {
                let [_, name, sort, body] = command.shaped("(define-const NAME SORT TERM)")?;
                self.define_function(name, None, sort, body)?;
            }
            "define-fun" => {
                let form = "(define-fun NAME ((NAME SORT) …) SORT TERM)";
                let [_, name, parameters, sort, body] = command.shaped(form)?;
                self.define_function(name, Some(parameters), sort, body)?;
            }
            "define-fun-rec" => {
                let form = "(define-fun-rec NAME ((NAME SORT) …) SORT TERM)";
                let [_, name, parameters, sort, body] = command.shaped(form)?;
                return self.define_recursive(command, &[([name, parameters, sort], body)]);
            }
            "define-funs-rec" => {
                let [_, heads, bodies] = command.shaped("(define-funs-rec (HEAD …) (TERM …))")?;
                let heads = heads.items()?.map(|head| head.shaped("(NAME ((NAME SORT) …) SORT)"));
                let heads = heads.collect::<Result<Vec<_>, _>>()?;
                if heads.len() != bodies.items()?.count() {
                    return Err(bodies.expected("one term for each function"));
                }
                return self.define_recursive(
                    command,
                    &Vec::from_iter(heads.into_iter().zip(bodies.items()?)),
                );
            }
            "declare-sort" => self.declare_sort(command)?,
            "define-sort" => self.define_sort(command)?,
            "declare-datatype" => self.declare_datatype(command)?,
            "declare-datatypes" => self.declare_datatypes(command)?,
            "push" => {
                self.scope.push(levels(command, args)?, self.terms.mark());
                return Ok(Command::Push);
            }
            "pop" => {
                let unused = self.scope.pop(levels(command, args)?);
                return unused.map(Command::Retraction).map_err(|message| command.error(message));
            }
            _ => return self.run_control(command, head, args),
        }
        Ok(Command::Done)
    }

    fn run_control(
        &mut self,
        command: Expr,
        head: Expr,
        args: Items,
    ) -> Result<Command, ReadError> {
        let request = Command::Request(head.span(), args.map(Expr::span).collect());
        let argument = args.clone().next().map(Expr::kind);
        match (head.text(), args.count(), argument) {
            ("set-logic", 1, Some(Kind::Symbol | Kind::Quoted)) => {
                let logic = args.last().map(|name| name.spelling().into());
                // A name that one logic lets a script define could pass for the next one's own.
                if self.logic.0.is_some() && self.logic.0 != logic {
                    return Err(
                        command.error("the logic is already set; `reset` comes before another")
                    );
                }
                self.logic = Logic(logic);
                Ok(Command::Done)
            }
            ("set-info", 1 | 2, Some(Kind::Keyword)) => {
                if let Some([_, status]) = args.exactly().filter(|[key, _]| key.text() == ":status")
                {
                    self.status = Some(status.span());
                }
                Ok(Command::Done)
            }
            ("set-option", 1 | 2, Some(Kind::Keyword)) => {
                let is_global = |key: &str| matches!(key, ":global-declarations" | ":global-decls");
                if let Some([_, value]) = args.exactly().filter(|[key, _]| is_global(key.text())) {
                    self.set_global(value)?;
                    self.declarations += &(command.canonical() + "\n");
                }
                Ok(request)
            }
            ("reset", 0, _) => {
                (self.scope, self.logic, self.status) = (Scope::default(), Logic::default(), None);
                Ok(Command::Retraction(Some(Mark::START)))
            }
            ("reset-assertions", 0, _) => Ok(Command::Retraction(self.scope.reset_assertions())),
            ("exit", 0, _) => {
                self.exited = true;
                Ok(Command::Done)
            }
            // The one way in which a request gives a name a meaning.
            ("get-value", 1, Some(Kind::Open)) if command.syntax.has(":named") => {
                for item in command.shaped::<2>("(get-value (TERM …))")?[1].items()? {
                    self.term(item, Vec::new(), false)?;
                }
                Ok(request)
            }
            (name, ..) if REQUESTS.contains(&name) => Ok(request),
            (name, ..) if CONTROLS.contains(&name) => {
                Err(command.error(format!("`{name}` does not take these arguments")))
            }
            _ if head.kind() == Kind::Open => Err(head.expected("the name of a command")),
            (name, ..) => Err(head.error(format!("unknown command `{name}`"))),
        }
    }

    fn check_sat(&mut self, command: Expr, name: &str, args: Items) -> Result<Command, ReadError> {
        // z3 takes assumptions after `check-sat` itself.
        let assumed = match name {
            "check-sat" => args,
            _ => command.shaped::<2>("(check-sat-assuming (FORMULA …))")?[1].items()?,
        };
        let assumptions = assumed.map(|item| self.premise(item)).collect::<Result<_, _>>()?;
        Ok(Command::Query(Query {
            span: command.span(),
            digest: self.digest.current(),
            declarations: std::mem::take(&mut self.declarations),
            assumptions,
            kept: std::mem::replace(&mut self.scope.kept, self.scope.assertions.len()),
            status: self.status.take(),
        }))
    }

    fn premise(&mut self, formula: Expr) -> Result<Premise, ReadError> {
        let term = self.term(formula, Vec::new(), false)?;
        if self.terms.sort(term) != BOOL {
            let sort = self.terms.sorts.name(self.terms.sort(term));
            return Err(formula.error(format!("expected a formula, but this has sort {sort}")));
        }
        Ok(Premise { term, span: formula.span(), is_definition: false })
    }

    fn set_global(&mut self, value: Expr) -> Result<(), ReadError> {
        let global = value.text().parse().map_err(|_| value.expected("`true` or `false`"))?;
        if global != self.scope.global && self.scope.depth() > 0 {
            return Err(value.error("set `:global-declarations` before any `push`"));
        }
        self.scope.global = global;
        Ok(())
    }
}

fn levels(command: Expr, args: Items) -> Result<u32, ReadError> {
    match args.count() {
        0 => Ok(1),
        _ => command.shaped::<2>("(push NUMERAL)` or `(pop NUMERAL)")?[1].numeral(),
    }
}
