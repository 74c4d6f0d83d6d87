//! The commands that declare datatypes.

use nocert_certs::SortKind;

use crate::smtlib::scope::{Declaration, Meaning, SortMeaning};
use crate::smtlib::syntax::{Expr, Items, Name};
use crate::smtlib::{Parsed, Reader, parameter_names};
use crate::terms::{BOOL, Constructor, Datatype};

/// One datatype of a declaration: its name, its parameters and its constructors.
type DatatypeSyntax<'a> = (Expr<'a>, Vec<Name>, Items<'a>);

/// `declare-datatype`.
pub(crate) fn declare_one(reader: &mut Reader, command: Expr) -> Parsed {
    let [_, name, body] = command.shaped("(declare-datatype NAME (CONSTRUCTOR …))")?;
    add_datatypes(reader, vec![datatype_syntax(name, body)?])
}

/// `declare-datatypes`.
pub(crate) fn declare_group(reader: &mut Reader, command: Expr) -> Parsed {
    let form = "(declare-datatypes ((NAME NUMERAL) …) (DATATYPE …))";
    let [_, heads, bodies] = command.shaped(form)?;
    let mut group = Vec::new();
    if heads.items()?.all(|head| head.name().is_ok()) {
        // The form from before SMT-LIB 2.6: `(PARAMETER …) ((NAME CONSTRUCTOR …) …)`.
        for body in bodies.items()? {
            let (name, constructors) = body.split()?;
            group.push((name, parameter_names(heads)?, constructors));
        }
        return add_datatypes(reader, group);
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
    add_datatypes(reader, group)
}

fn add_datatypes(reader: &mut Reader, group: Vec<DatatypeSyntax>) -> Parsed {
    let first = reader.terms.sorts.datatypes.len() as u32;
    for (n, (name, parameters, _)) in (first..).zip(&group) {
        reader.bind_sort(*name, SortMeaning::Datatype(n))?;
        let name = name.spelling().into();
        let arity = parameters.len();
        reader.terms.sorts.datatypes.push(Datatype { name, arity, constructors: Vec::new() });
    }
    for (n, (_, parameters, constructors)) in (first..).zip(&group) {
        for constructor in *constructors {
            add_constructor(reader, n, parameters, constructor)?;
        }
    }
    reader.complete_datatypes = reader.terms.sorts.datatypes.len() as u32;
    for (n, (name, parameters, _)) in (first..).zip(&group) {
        // Whether a datatype is well founded does not depend on its arguments.
        let sample = SortKind::Datatype(n, vec![BOOL; parameters.len()]);
        reader.terms.sorts.make(sample).map_err(|message| name.error(message))?;
    }
    Ok(())
}

fn add_constructor(reader: &mut Reader, n: u32, parameters: &[Name], expr: Expr) -> Parsed {
    let (name, selectors) = expr.applied()?;
    let mut fields = Vec::new();
    let mut names = Vec::new();
    for selector in selectors {
        let [name, sort] = selector.shaped("(SELECTOR SORT)")?;
        fields.push((name.spelling().into(), reader.sort_over(sort, parameters, 0)?));
        names.push(name);
    }
    let constructors = &mut reader.terms.sorts.datatypes[n as usize].constructors;
    let position = constructors.len() as u32;
    constructors.push(Constructor { name: name.spelling().into(), fields });
    reader.bind_function(name, Meaning::Constructor(n, position))?;
    let tester = reader.names.intern(&[b"is-", name.spelling().as_bytes()].concat());
    reader.scope.declare(Declaration::Function(tester, Meaning::Tester(n, position)));
    let bind = |(field, name)| reader.bind_function(name, Meaning::Selector(n, position, field));
    (0..).zip(names).try_for_each(bind)
}

fn datatype_syntax<'a>(name: Expr<'a>, body: Expr<'a>) -> Parsed<DatatypeSyntax<'a>> {
    if body.after("par").is_none() {
        return Ok((name, Vec::new(), body.items()?));
    }
    let [_, parameters, constructors] = body.shaped("(par (NAME …) (CONSTRUCTOR …))")?;
    Ok((name, parameter_names(parameters)?, constructors.items()?))
}
