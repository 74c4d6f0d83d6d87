//! A table as one term: its rows as a chain of `ite`, and then its default.
//!
//! The default may be a rule, a term in which `Variable(i)` is the i-th parameter. Parameters beyond
//! the function's own are indices of an array, which is written as a `lambda`, as z3 writes it.

use nocert_certs::{Op, SortKind, Table, Term};
use nocert_checker::terms::Terms;

use super::{Dialect, Printer, WIDTH};
use crate::model::{Kind, Model};

/// The value of a closed term in a model, if it has one, as `get-value` gives it.
pub(crate) fn value(
    terms: &mut Terms,
    model: &mut Model,
    term: Term,
    dialect: Dialect,
) -> Option<String> {
    if let Some(value) = model.evaluate(terms, term) {
        return Some(Printer::for_program(terms, dialect).line(value));
    }
    let array = model.value(terms, term, &[])?;
    let (Kind::Rule(rule, entries), &SortKind::Array(index, _)) =
        (model.values.kind(array).clone(), terms.sorts.kind(terms.sort(term)))
    else {
        return None;
    };
    let mut write = |value| model.values.term(terms, value);
    let rows = entries.iter().map(|&(index, held)| (vec![write(index)], write(held))).collect();
    let table = Table { op: Op::Select, domain: vec![index], rows, default: rule };
    Some(Printer::for_program(terms, dialect).body(&table, &[], Printer::line).join(" "))
}

impl Printer<'_> {
    /// How many of the table's parameters are arguments of its symbol, and not indices.
    pub(super) fn arity(&self, table: &Table) -> usize {
        match table.op {
            Op::Function(n) => self.terms.functions[n as usize].domain.len(),
            _ => table.domain.len(),
        }
    }

    fn parameter(&self, position: usize) -> String {
        match self.dialect {
            Dialect::Own => format!("{}x{}", self.vocabulary().unused_prefix, position + 1),
            Dialect::Z3 => self.unused(format!("x!{position}")),
            Dialect::Cvc5 => self.unused(format!("_arg_{}", position + 1)),
        }
    }

    /// Parameters for a person: letters that the script does not declare, while there are any.
    pub(super) fn letters(&self, table: &Table) -> Vec<String> {
        let [mut arguments, mut indices] = ["xyzuvw", "ijkl"].map(|letters| {
            letters.chars().map(String::from).filter(|name| self.unused(name.clone()) == *name)
        });
        let letter = |position| {
            let letters = if position < self.arity(table) { &mut arguments } else { &mut indices };
            letters.next().unwrap_or_else(|| self.parameter(position))
        };
        (0..table.domain.len()).map(letter).collect()
    }

    /// Writes a rule with these names for its parameters.
    pub(super) fn with_parameters(
        &mut self,
        rule: Term,
        names: &[String],
        write: impl FnOnce(&mut Self, Term) -> String,
    ) -> String {
        self.with_variables(rule, |position| names.get(position as usize).cloned(), write)
    }

    /// The same with a name for the number of each variable.
    pub fn with_variables(
        &mut self,
        rule: Term,
        name: impl Fn(u32) -> Option<String>,
        write: impl FnOnce(&mut Self, Term) -> String,
    ) -> String {
        let terms = self.terms;
        for &variable in terms.free_variables(rule) {
            if let Op::Variable(position) = terms.op(variable) {
                self.names.extend(name(position).map(|name| (variable, name)));
            }
        }
        let text = write(self, rule);
        terms.free_variables(rule).iter().for_each(|variable| drop(self.names.remove(variable)));
        text
    }

    /// The lines of what the table gives for arguments of these names. `write` writes its default.
    pub(super) fn body(
        &mut self,
        table: &Table,
        arguments: &[String],
        write: impl FnOnce(&mut Self, Term) -> String,
    ) -> Vec<String> {
        let (mut parameters, mut lines) = (arguments.to_vec(), Vec::new());
        for (position, &sort) in table.domain.iter().enumerate().skip(arguments.len()) {
            parameters.push(self.parameter(position));
            lines.push(format!("(lambda (({} {}))", parameters[position], self.sort(sort)));
        }
        for (args, value) in &table.rows {
            let tests = parameters.iter().zip(args);
            let tests: Vec<_> =
                tests.map(|(x, &arg)| format!("(= {x} {})", self.line(arg))).collect();
            let test = match &tests[..] {
                [] => "true".into(),
                [only] => only.clone(),
                _ => format!("(and {})", tests.join(" ")),
            };
            lines.push(format!("(ite {test} {}", self.line(*value)));
        }
        let default = self.with_parameters(table.default, &parameters, write);
        lines.push(default + &")".repeat(lines.len()));
        lines
    }

    pub(super) fn definition(&mut self, function: u32, table: &Table) -> String {
        let function = &self.terms.functions[function as usize];
        let parameters: Vec<String> =
            (0..function.domain.len()).map(|position| self.parameter(position)).collect();
        let declared = parameters.iter().zip(&function.domain);
        let declared: Vec<_> =
            declared.map(|(x, &sort)| format!("({x} {})", self.sort(sort))).collect();
        let (name, range) = (self.symbol(&function.name), self.sort(function.range));
        let mut lines = vec![format!("(define-fun {name} ({}) {range}", declared.join(" "))];
        lines.extend(self.body(table, &parameters, |printer, term| printer.term(term, 4)));
        let fits = lines.iter().map(|line| line.len() + 1).sum::<usize>() < WIDTH;
        lines.join(if fits { " " } else { "\n    " }) + ")"
    }
}
