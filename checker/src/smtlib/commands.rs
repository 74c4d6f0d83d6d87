//! The commands, and what each does to the scope.

use super::logic::{self, Logic};
use super::scope::Scope;
use super::syntax::{Expr, Items, Kind};
use super::{Command, Premise, ReadError, Reader};
use crate::terms::BOOL;

/// The commands that ask for something and change nothing, and whether each takes an argument.
const REQUESTS: [(&str, Option<Kind>); 9] = [
    ("echo", Some(Kind::String)),
    ("get-assertions", None),
    ("get-assignment", None),
    ("get-info", Some(Kind::Keyword)),
    ("get-model", None),
    ("get-option", Some(Kind::Keyword)),
    ("get-proof", None),
    ("get-unsat-assumptions", None),
    ("get-unsat-core", None),
];

/// The other commands that neither declare nor assert.
const CONTROLS: [&str; 7] =
    ["set-logic", "set-info", "set-option", "get-value", "reset", "reset-assertions", "exit"];

impl Reader {
    pub(super) fn run(&mut self, command: Expr) -> Result<Command, ReadError> {
        let (head, args) = command.split()?;
        let name = head.text();
        let signature = ["declare-", "define-sort", "set-logic", "push", "pop", "reset"];
        if signature.iter().any(|start| name.starts_with(start)) {
            self.note_declaration(command);
        }
        match name {
            "assert" => {
                let [_, formula] = command.shaped("(assert FORMULA)")?;
                let premise = self.premise(formula)?;
                self.scope.assertions.push(premise);
            }
            "check-sat" | "check-sat-assuming" => return self.check_sat(command, name, args),
            "declare-const" => {
                let [_, name, sort] = command.shaped("(declare-const NAME SORT)")?;
                self.declare_function(name, None, sort)?;
            }
            "declare-fun" => {
                let [_, name, domain, sort] = command.shaped("(declare-fun NAME (SORT …) SORT)")?;
                self.declare_function(name, Some(domain), sort)?;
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
            "define-fun-rec" | "define-funs-rec" => {
                return Err(head.error("recursive function definitions are not supported"));
            }
            "declare-sort" => self.declare_sort(command)?,
            "define-sort" => self.define_sort(command)?,
            "declare-datatype" => self.declare_datatype(command)?,
            "declare-datatypes" => self.declare_datatypes(command)?,
            "push" => self.scope.push(levels(command, args)?),
            "pop" => self.scope.pop(levels(command, args)?).map_err(|m| command.error(m))?,
            _ => return self.run_control(command, head, args),
        }
        Ok(Command::Change)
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
                self.logic = Logic(args.last().map(|name| name.spelling().into()));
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
                    self.note_declaration(command);
                }
                Ok(request)
            }
            ("get-value", 1, Some(Kind::Open)) => {
                let [_, list] = command.shaped("(get-value (TERM …))")?;
                let read = |item: Expr| {
                    let term = self.term(item, Vec::new())?;
                    Ok(Premise { term, span: item.span(), name: None })
                };
                match list.items()?.map(read).collect::<Result<_, ReadError>>() {
                    // No answer rests on these terms, so a theory that is not built can wait.
                    Err(error) if error.message.contains(logic::NOT_SUPPORTED) => {
                        self.locals.clear();
                        Ok(request)
                    }
                    terms => terms.map(Command::GetValue),
                }
            }
            ("reset", 0, _) => {
                (self.scope, self.logic, self.status) = (Scope::default(), Logic::default(), None);
                Ok(Command::Reset)
            }
            ("reset-assertions", 0, _) => {
                self.scope.reset_assertions();
                Ok(Command::ResetAssertions)
            }
            ("exit", 0, _) => {
                self.exited = true;
                Ok(Command::Done)
            }
            (name, 0 | 1, argument) if REQUESTS.contains(&(name, argument)) => Ok(request),
            (name, ..) if CONTROLS.contains(&name) || REQUESTS.iter().any(|r| r.0 == name) => {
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
        self.query(command.span(), assumptions).map(Command::Query).map_err(|m| command.error(m))
    }

    fn premise(&mut self, formula: Expr) -> Result<Premise, ReadError> {
        let term = self.term(formula, Vec::new())?;
        if self.terms.sort(term) != BOOL {
            let sort = self.terms.sorts.name(self.terms.sort(term));
            return Err(formula.error(format!("expected a formula, but this has sort {sort}")));
        }
        let attributes = formula.after("!").into_iter().flatten();
        let name = attributes.skip_while(|item| item.text() != ":named").nth(1).map(Expr::span);
        Ok(Premise { term, span: formula.span(), name })
    }

    fn set_global(&mut self, value: Expr) -> Result<(), ReadError> {
        let global = value.text().parse().map_err(|_| value.expected("`true` or `false`"))?;
        if global != self.scope.global && self.scope.depth() > 0 {
            return Err(value.error("set `:global-declarations` before any `push`"));
        }
        self.scope.global = global;
        Ok(())
    }

    /// Keeps the command's tokens, spaced in one fixed way.
    fn note_declaration(&mut self, command: Expr) {
        let mut previous = Kind::Open;
        for token in command.syntax.tokens {
            if previous != Kind::Open && token.kind != Kind::Close {
                self.declarations.push(' ');
            }
            self.declarations.push_str(token.span.of(command.syntax.text));
            previous = token.kind;
        }
        self.declarations.push('\n');
    }
}

fn levels(command: Expr, args: Items) -> Result<u32, ReadError> {
    match args.count() {
        0 => Ok(1),
        _ => command.shaped::<2>("(push NUMERAL)` or `(pop NUMERAL)")?[1].numeral(),
    }
}
