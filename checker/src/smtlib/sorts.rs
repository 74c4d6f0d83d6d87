//! Sorts as written, and the commands that declare or define them.

use nocert_certs::{Sort, SortKind, Text};

use super::scope::{Declaration, SortMeaning};
use super::syntax::{Expr, Items, Kind, Name};
use super::tables::{self, SortForm};
use super::unsupported::{self, Form};
use super::{Parsed, ReadError, Reader};
use crate::Checked;
use crate::limits::MAX_RECURSION;

impl Reader {
    /// A sort that terms can have.
    pub(crate) fn sort(&mut self, expr: Expr) -> Parsed<Sort> {
        let sort = self.sort_over(expr, &[], 0)?;
        self.terms.sorts.complete(sort).map_err(|message| expr.error(message))?;
        Ok(sort)
    }

    /// A sort that may mention the parameters.
    pub(crate) fn sort_over(
        &mut self,
        expr: Expr,
        parameters: &[Name],
        depth: u16,
    ) -> Parsed<Sort> {
        let fail = |message: String| expr.error(message);
        ensure!(depth <= MAX_RECURSION, at: expr, "sorts nest more than {MAX_RECURSION} deep");
        if let Some(items) = expr.after("_") {
            let kind = self.indexed_sort(expr, items)?;
            return self.terms.sorts.make(kind).map_err(fail);
        }
        let (head, items) = expr.applied()?;
        let args = items.into_iter().map(|item| self.sort_over(item, parameters, depth + 1));
        let args = args.collect::<Parsed<Vec<_>>>()?;
        let name = head.name()?;
        let parameter = parameters.iter().position(|&parameter| parameter == name);
        let kind = match (parameter, self.scope.sorts.get(&name).copied(), &args[..]) {
            (Some(n), _, []) => SortKind::Parameter(n as u32),
            (None, Some(SortMeaning::Declared(n)), _) => SortKind::Declared(n, args),
            // In the form from before 2.6, a datatype that is being declared needs no arguments.
            (None, Some(SortMeaning::Datatype(n)), []) if n >= self.complete_datatypes => {
                let arity = self.terms.sorts.datatypes[n as usize].arity.min(parameters.len());
                let own =
                    (0..arity as u32).map(|n| self.terms.sorts.intern(SortKind::Parameter(n)));
                SortKind::Datatype(n, own.collect::<Checked<_>>().map_err(fail)?)
            }
            (None, Some(SortMeaning::Datatype(n)), _) => SortKind::Datatype(n, args),
            (None, Some(SortMeaning::Definition(arity, body)), _) if arity == args.len() => {
                return self.terms.sorts.instantiate(body, &args).map_err(fail);
            }
            (None, None, _) => self.applied_sort(expr, head, &args)?,
            _ => return Err(wrong_form(expr, head)),
        };
        self.terms.sorts.intern(kind).map_err(fail)
    }

    /// `NAME` or `(NAME SORT …)`, where the script has not declared the name.
    fn applied_sort(&mut self, whole: Expr, name: Expr, args: &[Sort]) -> Parsed<SortKind> {
        let Some((theory, symbol)) = tables::sort(name.spelling()) else {
            let fits = |form| form == Form::AnySorts || form == Form::Sorts(args.len());
            return unsupported_sort(whole, name, fits);
        };
        self.terms.enter(theory);
        match symbol.form {
            SortForm::Applied(arity, kind) if arity == args.len() => Ok(kind(args)),
            _ => Err(wrong_form(whole, name)),
        }
    }

    /// `(_ NAME NUMERAL …)`.
    fn indexed_sort(&mut self, whole: Expr, mut items: Items) -> Parsed<SortKind> {
        let name = items.next().unwrap_or(whole);
        let count = items.count();
        let Some((theory, symbol)) = tables::sort(name.spelling()) else {
            let are_numerals = items.all(|index| index.kind() == Kind::Numeral);
            return unsupported_sort(whole, name, |form| {
                are_numerals && form == Form::Numerals(count)
            });
        };
        self.terms.enter(theory);
        match symbol.form {
            SortForm::Indexed(arity, kind) if arity == count => {
                Ok(kind(&items.map(Expr::numeral).collect::<Parsed<Vec<_>>>()?))
            }
            _ => Err(wrong_form(whole, name)),
        }
    }

    pub(crate) fn bind_sort(&mut self, name: Expr, meaning: SortMeaning) -> Parsed {
        let spelling = name.spelling();
        let taken =
            self.scope.sorts.contains_key(&name.name()?) || self.logic.reserves_sort(spelling);
        ensure!(!taken, at: name, "the sort `{spelling}` already exists");
        self.notes.push(super::Note::Declaration(name.span(), true));
        self.scope.declare(Declaration::Sort(name.name()?, meaning));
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
}

/// A declaration may name a sort that is not built. A term that is used may not have it.
fn unsupported_sort(whole: Expr, name: Expr, fits: impl Fn(Form) -> bool) -> Parsed<SortKind> {
    match unsupported::sort_form(name.spelling()) {
        Some(form) if fits(form) => Ok(SortKind::Unsupported(Text(whole.text().into()))),
        Some(_) => Err(wrong_form(whole, name)),
        None => Err(name.unknown_sort(name.spelling())),
    }
}

fn wrong_form(whole: Expr, name: Expr) -> ReadError {
    whole.error(format!("wrong number of arguments or indices to `{}`", name.spelling()))
}

/// The parameters of a sort definition or a datatype.
pub(crate) fn parameter_names(list: Expr) -> Parsed<Vec<Name>> {
    let mut names = Vec::new();
    for item in list.items()? {
        let fits = !names.contains(&item.name()?) && names.len() < MAX_RECURSION.into();
        ensure!(fits, at: item, "this parameter is named twice, or is one too many");
        names.push(item.name()?);
    }
    Ok(names)
}
