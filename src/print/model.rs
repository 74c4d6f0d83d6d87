//! A model as the response to `get-model`, and as small tables.

use nocert_certs::{Model, Op, Sort, Table};
use nocert_checker::smtlib::printable;
use nocert_checker::terms::Function;

use super::shape::division;
use super::{Dialect, Printer, aligned};

impl Printer<'_> {
    /// One `define-fun` for each function. SMT-LIB has no words for the sizes of sorts, or for the
    /// values of built-in functions where they are unspecified, so those are comments.
    pub fn model(&mut self, model: &Model) -> String {
        let comment = |text: &str| format!("  ; {}\n", printable(text));
        let mut text = String::from("(\n");
        for &(sort, size) in &model.sizes {
            text += &match self.dialect {
                Dialect::Own => comment(&self.elements(sort, size)),
                _ => self.universe(sort, size),
            };
        }
        for table in &model.tables {
            text += &match table.op {
                Op::Function(n) => format!("  {}\n", self.definition(n, table)),
                _ => self.rows(table).iter().map(|row| comment(&row.join(" "))).collect(),
            };
        }
        text + ")"
    }

    /// The elements of a sort, as a peer lists them.
    fn universe(&self, sort: Sort, size: u32) -> String {
        let (name, elements) =
            (self.sort(sort), (0..size).map(|position| self.element(sort, position)));
        if self.dialect == Dialect::Cvc5 {
            let listed: String = elements
                .map(|element| {
                    format!("; rep: (as {} {})\n", printable(&element), printable(&name))
                })
                .collect();
            return format!("; cardinality of {} is {size}\n{listed}", printable(&name));
        }
        let declared: String = elements
            .clone()
            .map(|element| format!("  (declare-fun {element} () {name})\n"))
            .collect();
        let cases: Vec<String> = elements.map(|element| format!("(= x {element})")).collect();
        let closure = if let [only] = &cases[..] {
            only.clone()
        } else {
            format!("(or {})", cases.join(" "))
        };
        format!(
            "  ;; universe for {}:\n{declared}  (forall ((x {name})) {closure})\n",
            printable(&name)
        )
    }

    /// The layout of z3's `model.v2`, which Boogie reads.
    pub fn arrows(&mut self, model: &Model) -> String {
        let mut text = String::new();
        for table in &model.tables {
            let Op::Function(n) = table.op else { continue };
            let Function { name, domain, .. } = &self.terms.functions[n as usize];
            let variables: Vec<_> = (0..domain.len()).map(|at| format!("(:var {at})")).collect();
            if domain.len() < table.domain.len() || domain.is_empty() {
                let value = self.body(table, &variables, Printer::line).join(" ");
                text += &match domain.is_empty() {
                    true => format!("{name} -> {value}\n"),
                    false => format!("{name} -> {{\n  else -> {value}\n}}\n"),
                };
                continue;
            }
            let otherwise = self.with_parameters(table.default, &variables, Printer::line);
            text += &format!("{name} -> {{\n");
            for (args, value) in &table.rows {
                let args: Vec<String> = args.iter().map(|&arg| self.line(arg)).collect();
                text += &format!("  {} -> {}\n", args.join(" "), self.line(*value));
            }
            text += &format!("  else -> {otherwise}\n}}\n");
        }
        text
    }

    /// A line for each sort and constant, then a table for each function.
    pub fn model_tables(&mut self, model: &Model) -> String {
        let sizes = model.sizes.iter().map(|&(sort, size)| vec![self.elements(sort, size)]);
        let mut text = aligned(&sizes.collect::<Vec<_>>(), 0);
        let (constants, functions): (Vec<_>, Vec<_>) =
            model.tables.iter().partition(|table| table.domain.is_empty());
        let rows: Vec<_> = constants.into_iter().flat_map(|table| self.rows(table)).collect();
        text += &aligned(&rows, 0);
        for table in functions {
            text += &aligned(&self.rows(table), 0);
        }
        text
    }

    fn elements(&self, sort: Sort, size: u32) -> String {
        let [first, last] = [0, size.saturating_sub(1)].map(|at| self.element(sort, at));
        match (self.sort(sort), size) {
            (sort, 1) => format!("{sort} has 1 element: {first}"),
            (sort, 2) => format!("{sort} has 2 elements: {first} and {last}"),
            (sort, _) => format!("{sort} has {size} elements: {first} to {last}"),
        }
    }

    /// For each row of the table and for its default, an application and `= value`.
    fn rows(&mut self, table: &Table) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        for (args, value) in &table.rows {
            let args: Vec<_> = args.iter().map(|&arg| self.line(arg)).collect();
            rows.push(vec![self.applied(table, &args), format!("= {}", self.line(*value))]);
        }
        if rows.is_empty() || !table.domain.is_empty() {
            let (others, value) = self.otherwise(table);
            rows.push(vec![others, format!("= {value}")]);
        }
        rows
    }

    /// What a table says of the arguments that have no row: an application, and its value.
    pub fn otherwise(&mut self, table: &Table) -> (String, String) {
        let parameters = match self.terms.contents(table.default).free_variable {
            true => self.letters(table),
            false => vec!["_".into(); table.domain.len()],
        };
        let value = self.with_parameters(table.default, &parameters, Printer::line);
        let place = if matches!(table.op, Op::Field(..)) { " on other constructors" } else { "" };
        (self.applied(table, &parameters), value + place)
    }

    /// The table's symbol at these arguments. Those beyond its own are indices of an array.
    pub fn applied(&self, table: &Table, args: &[String]) -> String {
        let (head, close) = match table.op {
            Op::Function(n) => (self.symbol(&self.terms.functions[n as usize].name), ")"),
            Op::Field(n, field) => (self.selector(table.domain[0], n, field), ")"),
            op => (division(op).into(), " 0)"),
        };
        let (own, indices) = args.split_at(self.arity(table).min(args.len()));
        let applied =
            if own.is_empty() { head } else { format!("({head} {}{close}", own.join(" ")) };
        indices.iter().fold(applied, |array, index| format!("(select {array} {index})"))
    }
}
