//! The commands, and what each does to the scope.

use super::logic::Logic;
use super::scope::Scope;
use super::syntax::{Expr, Items, Kind, Token};
use super::{Command, Note, Parsed, Premise, Query, Reader, Sense};
use crate::terms::{BOOL, Mark};

/// The commands that ask for something and change nothing.
const REQUESTS: [&str; 13] = [
    "echo",
    "eval",
    "get-assertions",
    "get-assignment",
    "get-info",
    "get-model",
    "get-objectives",
    "get-option",
    "get-proof",
    "get-unsat-assumptions",
    "get-unsat-core",
    "get-value",
    "labels",
];

/// The other commands that neither declare nor assert.
const CONTROLS: [&str; 6] =
    ["set-logic", "set-info", "set-option", "reset", "reset-assertions", "exit"];

impl Reader {
    pub(super) fn run(&mut self, command: Expr) -> Parsed<Command> {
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
            "assert-soft" => return self.assert_soft(command, args),
            "minimize" => return self.optimise(command, Sense::Minimize),
            "maximize" => return self.optimise(command, Sense::Maximize),
            "check-sat" | "check-sat-assuming" => return self.check_sat(command, name, args),
            "declare-const" => {
                let [_, name, sort] = command.shaped("(declare-const NAME SORT)")?;
                self.declare(name, Vec::new(), sort)?;
            }
            "declare-fun" => {
                let [_, name, domain, sort] = command.shaped("(declare-fun NAME (SORT …) SORT)")?;
                let domain = domain.items()?.map(|sort| self.sort(sort));
                let domain = domain.collect::<Result<_, _>>()?;
                self.declare(name, domain, sort)?;
            }
            "define-const" => {
                let [_, name, sort, body] = command.shaped("(define-const NAME SORT TERM)")?;
                self.define([name, sort, body], Vec::new())?;
            }
            "define-fun" => {
                let form = "(define-fun NAME ((NAME SORT) …) SORT TERM)";
                let [_, name, parameters, sort, body] = command.shaped(form)?;
                let parameters = self.parameters(parameters)?;
                self.define([name, sort, body], parameters)?;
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
                let is_paired = heads.len() == bodies.items()?.count();
                ensure!(is_paired, at: bodies, "expected one term for each function");
                let group: Vec<_> = heads.into_iter().zip(bodies.items()?).collect();
                return self.define_recursive(command, &group);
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

    fn run_control(&mut self, command: Expr, head: Expr, args: Items) -> Parsed<Command> {
        let request = Command::Request(head.span(), args.map(Expr::span).collect());
        let argument = args.clone().next().map(Expr::kind);
        let is_named = |token: &Token| token.span.of(command.syntax.text) == ":named";
        match (head.text(), args.count(), argument) {
            ("set-logic", 1, Some(Kind::Symbol | Kind::Quoted)) => {
                let [_, logic] = command.shaped("(set-logic NAME)")?;
                self.logic.set(logic.spelling()).map_err(|message| command.error(message))?;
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
                let is_order = |key: &str| key.eq_ignore_ascii_case(":opt.priority");
                if let Some([_, value]) = args.exactly().filter(|[key, _]| is_order(key.text())) {
                    self.priority = Some(value.spelling().into());
                }
                Ok(request)
            }
            ("reset", 0, _) => {
                self.scope = Scope::default();
                self.logic = Logic::default();
                self.status = None;
                Ok(Command::Retraction(Some(Mark::START)))
            }
            ("reset-assertions", 0, _) => Ok(Command::Retraction(self.scope.reset_assertions())),
            ("exit", 0, _) => {
                self.exited = true;
                Ok(Command::Done)
            }
            // The one way in which a request gives a name a meaning.
            ("get-value", 1, Some(Kind::Open)) if command.syntax.tokens.iter().any(is_named) => {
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

    fn check_sat(&mut self, command: Expr, name: &str, args: Items) -> Parsed<Command> {
        // z3 takes assumptions after `check-sat` itself.
        let assumed = match name {
            "check-sat" => args,
            _ => command.shaped::<2>("(check-sat-assuming (FORMULA …))")?[1].items()?,
        };
        let line = self.line(command);
        let assumptions = assumed.map(|item| self.premise(item)).collect::<Result<_, _>>()?;
        Ok(Command::Query(Query {
            span: command.span(),
            line,
            digest: self.digest.current(),
            declarations: std::mem::take(&mut self.declarations),
            assumptions,
            objectives: self.objectives(command)?,
            kept: std::mem::replace(&mut self.scope.kept, self.scope.assertions.len()),
            status: self.status.take(),
        }))
    }

    pub(super) fn premise(&mut self, formula: Expr) -> Parsed<Premise> {
        let earlier = self.notes.len();
        let term = self.term(formula, Vec::new(), false)?;
        let found = || self.terms.sorts.name(self.terms.sort(term));
        let is_formula = self.terms.sort(term) == BOOL;
        ensure!(is_formula, at: formula, "expected a formula, but this has sort {}", found());
        let name = self.notes[earlier..].iter().find_map(|note| match *note {
            Note::Attribute(of, key, name, _) if of == term => {
                name.filter(|_| key.of(formula.syntax.text) == ":named")
            }
            _ => None,
        });
        let (span, line) = (formula.span(), self.line(formula));
        Ok(Premise { term, span, line, name, is_definition: false })
    }

    fn set_global(&mut self, value: Expr) -> Parsed {
        let global = value.text().parse().map_err(|_| value.expected("`true` or `false`"))?;
        let is_early = global == self.scope.global || self.scope.depth() == 0;
        ensure!(is_early, at: value, "set `:global-declarations` before any `push`");
        self.scope.global = global;
        Ok(())
    }
}

fn levels(command: Expr, args: Items) -> Parsed<u32> {
    match args.count() {
        0 => Ok(1),
        _ => command.shaped::<2>("(push NUMERAL)` or `(pop NUMERAL)")?[1].numeral(),
    }
}
