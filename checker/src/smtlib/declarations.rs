//! Sorts as written, and the commands that declare or define sorts, functions and datatypes.

use nocert_certs::{Op, Sort, SortKind, Term, Text};

use super::scope::{Declaration, Meaning, SortMeaning};
use super::syntax::{Expr, Items, Name};
use super::term::Bindings;
use super::{Command, ErrorKind, Parsed, Premise, Reader};
use crate::limits::MAX_RECURSION;
use crate::terms::{BOOL, Constructor, Datatype, Function, ROUNDING_MODE};

/// The head of a recursive definition, which is its name, its parameters and its sort; and its body.
type Recursive<'a> = ([Expr<'a>; 3], Expr<'a>);

/// One datatype of a declaration: its name, its parameters and its constructors.
type DatatypeSyntax<'a> = (Expr<'a>, Vec<Name>, Items<'a>);

impl Reader {
    /// A sort that terms can have.
    pub(super) fn sort(&mut self, expr: Expr) -> Parsed<Sort> {
        let sort = self.sort_over(expr, &[], 0)?;
        self.terms.sorts.complete(sort).map_err(|message| expr.error(message))?;
        Ok(sort)
    }

    /// A sort that may mention the parameters.
    fn sort_over(&mut self, expr: Expr, parameters: &[Name], depth: u16) -> Parsed<Sort> {
        let fail = |message: String| expr.error(message);
        ensure!(depth <= MAX_RECURSION, at: expr, "sorts nest more than {MAX_RECURSION} deep");
        if let Some(mut indices) = expr.after("_") {
            let name = indices.next().unwrap_or(expr);
            return match (name.spelling(), indices.exactly()) {
                ("BitVec", Some([width])) => {
                    self.terms.sorts.make(SortKind::BitVec(width.numeral()?)).map_err(fail)
                }
                _ => self.unknown_sort(name, expr),
            };
        }
        let (head, items) = expr.applied()?;
        let args = items.into_iter().map(|item| self.sort_over(item, parameters, depth + 1));
        let args = args.collect::<Result<Vec<_>, _>>()?;
        let name = head.name()?;
        let parameter = parameters.iter().position(|&parameter| parameter == name);
        let kind = match (parameter, self.scope.sorts.get(&name), head.spelling(), &args[..]) {
            (Some(n), _, _, []) => SortKind::Parameter(n as u32),
            (None, Some(&SortMeaning::Declared(n)), ..) => SortKind::Declared(n, args),
            // In the form from before 2.6, a datatype that is being declared needs no arguments.
            (None, Some(&SortMeaning::Datatype(n)), _, []) if n >= self.complete_datatypes => {
                let own =
                    0..self.terms.sorts.datatypes[n as usize].arity.min(parameters.len()) as u32;
                let own = own.map(|n| self.terms.sorts.intern(SortKind::Parameter(n)));
                SortKind::Datatype(n, own.collect::<Result<_, _>>().map_err(fail)?)
            }
            (None, Some(&SortMeaning::Datatype(n)), ..) => SortKind::Datatype(n, args),
            (None, Some(&SortMeaning::Definition(arity, body)), ..) if arity == args.len() => {
                return self.terms.sorts.instantiate(body, &args).map_err(fail);
            }
            (None, None, "Bool", []) => SortKind::Bool,
            (None, None, "Int", []) => SortKind::Int,
            (None, None, "Real", []) => SortKind::Real,
            (None, None, "Array", &[index, element]) => SortKind::Array(index, element),
            (None, None, "Set", &[element]) => SortKind::Set(element),
            (None, None, "Bag", &[element]) => SortKind::Bag(element),
            (None, None, "RoundingMode", []) => SortKind::Datatype(ROUNDING_MODE, Vec::new()),
            (None, None, name, _) if !["Array", "Set", "Bag"].contains(&name) => {
                return self.unknown_sort(head, expr);
            }
            (_, _, name, _) => return Err(fail(format!("wrong number of arguments to `{name}`"))),
        };
        self.terms.sorts.intern(kind).map_err(fail)
    }

    /// A declaration may name a sort that is not built. A term that is used may not have it.
    fn unknown_sort(&mut self, name: Expr, whole: Expr) -> Parsed<Sort> {
        let error = name.unknown("sort", name.spelling());
        let kind = SortKind::Unsupported(Text(whole.text().into()));
        let sort =
            (error.kind == ErrorKind::Unsupported).then(|| self.terms.sorts.intern(kind).ok());
        sort.flatten().ok_or(error)
    }

    fn bind_sort(&mut self, name: Expr, meaning: SortMeaning) -> Parsed {
        let spelling = name.spelling();
        let taken =
            self.scope.sorts.contains_key(&name.name()?) || self.logic.reserves_sort(spelling);
        ensure!(!taken, at: name, "the sort `{spelling}` already exists");
        self.scope.declare(Declaration::Sort(name.name()?, meaning));
        Ok(())
    }

    /// Gives the name one more meaning, unless it has one with the same signature.
    pub(super) fn bind_function(&mut self, name: Expr, meaning: Meaning) -> Parsed {
        let (spelling, others) = (name.spelling(), self.scope.meanings(name.name()?));
        let clashes = |other: &Meaning| {
            !matches!(other, Meaning::Tester(..))
                && self.signature(other) == self.signature(&meaning)
        };
        let taken = others.iter().any(clashes) || self.logic.reserves_function(spelling);
        self.terms.work.spend(16 * others.len()).map_err(|message| name.error(message))?;
        ensure!(!taken, at: name, "`{spelling}` already exists");
        self.scope.declare(Declaration::Function(name.name()?, meaning));
        Ok(())
    }

    pub(super) fn declare_sort(&mut self, command: Expr) -> Parsed {
        let (name, arity) = match command.shaped("") {
            Ok([_, name]) => (name, 0),
            Err(_) => {
                let [_, name, arity] = command.shaped("(declare-sort NAME NUMERAL)")?;
                (name, arity.numeral()?)
            }
        };
        let n = self.terms.sorts.declared.len() as u32;
        self.bind_sort(name, SortMeaning::Declared(n))?;
        self.terms.sorts.declared.push((name.spelling().into(), arity as usize));
        if arity == 0 {
            let sort = self.terms.sorts.make(SortKind::Declared(n, Vec::new()));
            self.scope.declared_sorts.push(sort.map_err(|message| name.error(message))?);
        }
        Ok(())
    }

    pub(super) fn define_sort(&mut self, command: Expr) -> Parsed {
        let [_, name, parameters, body] = command.shaped("(define-sort NAME (NAME …) SORT)")?;
        let parameters = parameter_names(parameters)?;
        let body = self.sort_over(body, &parameters, 0)?;
        self.bind_sort(name, SortMeaning::Definition(parameters.len(), body))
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
        let (range, term) = (self.sort(range)?, self.term(body, bindings, true)?);
        let term = self.with_sort(body, term, range)?;
        self.bind_function(name, Meaning::Definition(variables.into(), term))
    }

    /// Declares the functions, and asserts of each that `∀x. f(x) = body`.
    pub(super) fn define_recursive(
        &mut self,
        command: Expr,
        group: &[Recursive],
    ) -> Parsed<Command> {
        let (first, mut all) = (self.terms.functions.len() as u32, Vec::new());
        for &([name, parameters, range], _) in group {
            let bindings = self.parameters(parameters)?;
            let domain = bindings.iter().map(|binding| self.terms.sort(binding.1)).collect();
            self.declare(name, domain, range)?;
            let sorts = parameters.items()?.flat_map(Expr::items).filter_map(Iterator::last);
            let sorts = sorts.map(Expr::canonical).collect::<Vec<_>>().join(" ");
            let (name, range) = (name.text(), range.canonical());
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
            self.scope.assertions.push(Premise { term, span: command.span(), is_definition: true });
        }
        Ok(Command::Assertion)
    }

    pub(super) fn declare_datatype(&mut self, command: Expr) -> Parsed {
        let [_, name, body] = command.shaped("(declare-datatype NAME (CONSTRUCTOR …))")?;
        self.add_datatypes(vec![datatype_syntax(name, body)?])
    }

    pub(super) fn declare_datatypes(&mut self, command: Expr) -> Parsed {
        let form = "(declare-datatypes ((NAME NUMERAL) …) (DATATYPE …))";
        let [_, heads, bodies] = command.shaped(form)?;
        let mut group = Vec::new();
        if heads.items()?.all(|head| head.name().is_ok()) {
            // The form from before SMT-LIB 2.6: `(PARAMETER …) ((NAME CONSTRUCTOR …) …)`.
            for body in bodies.items()? {
                let (name, constructors) = body.split()?;
                group.push((name, parameter_names(heads)?, constructors));
            }
            return self.add_datatypes(group);
        }
        let is_paired = heads.items()?.count() == bodies.items()?.count();
        ensure!(is_paired, at: command, "expected `{form}`, with one datatype for each name");
        for (head, body) in heads.items()?.zip(bodies.items()?) {
            let [name, arity] = head.shaped("(NAME NUMERAL)")?;
            let syntax = datatype_syntax(name, body)?;
            let count = syntax.1.len() as u32;
            ensure!(count == arity.numeral()?, at: arity, "the datatype has {count} parameters");
            group.push(syntax);
        }
        self.add_datatypes(group)
    }

    fn add_datatypes(&mut self, group: Vec<DatatypeSyntax>) -> Parsed {
        let first = self.terms.sorts.datatypes.len() as u32;
        for (n, (name, parameters, _)) in (first..).zip(&group) {
            self.bind_sort(*name, SortMeaning::Datatype(n))?;
            let (name, arity) = (name.spelling().into(), parameters.len());
            self.terms.sorts.datatypes.push(Datatype { name, arity, constructors: Vec::new() });
        }
        for (n, (_, parameters, constructors)) in (first..).zip(&group) {
            for constructor in *constructors {
                self.add_constructor(n, parameters, constructor)?;
            }
        }
        self.complete_datatypes = self.terms.sorts.datatypes.len() as u32;
        for (n, (name, parameters, _)) in (first..).zip(&group) {
            // Whether a datatype is well founded does not depend on its arguments.
            let sample = SortKind::Datatype(n, vec![BOOL; parameters.len()]);
            self.terms.sorts.make(sample).map_err(|message| name.error(message))?;
        }
        Ok(())
    }

    fn add_constructor(&mut self, n: u32, parameters: &[Name], expr: Expr) -> Parsed {
        let (name, selectors) = expr.applied()?;
        let (mut fields, mut names) = (Vec::new(), Vec::new());
        for selector in selectors {
            let [name, sort] = selector.shaped("(SELECTOR SORT)")?;
            fields.push((name.spelling().into(), self.sort_over(sort, parameters, 0)?));
            names.push(name);
        }
        let constructors = &mut self.terms.sorts.datatypes[n as usize].constructors;
        let position = constructors.len() as u32;
        constructors.push(Constructor { name: name.spelling().into(), fields });
        self.bind_function(name, Meaning::Constructor(n, position))?;
        let tester = self.names.intern(&[b"is-", name.spelling().as_bytes()].concat());
        self.scope.declare(Declaration::Function(tester, Meaning::Tester(n, position)));
        let bind = |(field, name)| self.bind_function(name, Meaning::Selector(n, position, field));
        (0..).zip(names).try_for_each(bind)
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

fn datatype_syntax<'a>(name: Expr<'a>, body: Expr<'a>) -> Parsed<DatatypeSyntax<'a>> {
    if body.after("par").is_none() {
        return Ok((name, Vec::new(), body.items()?));
    }
    let [_, parameters, constructors] = body.shaped("(par (NAME …) (CONSTRUCTOR …))")?;
    Ok((name, parameter_names(parameters)?, constructors.items()?))
}

fn parameter_names(list: Expr) -> Parsed<Vec<Name>> {
    let mut names = Vec::new();
    for item in list.items()? {
        let fits = !names.contains(&item.name()?) && names.len() < MAX_RECURSION.into();
        ensure!(fits, at: item, "this parameter is named twice, or is one too many");
        names.push(item.name()?);
    }
    Ok(names)
}
