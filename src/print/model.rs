//! A model as the response to `get-model`, and as small tables.

use nocert_certs::{Model, Op, Sort, Table};
use nocert_checker::smtlib::printable;

use super::shape::division;
use super::{Printer, WIDTH, aligned};

impl Printer<'_> {
    /// One `define-fun` for each function. SMT-LIB has no words for the sizes of sorts, or for the
    /// values of built-in functions where they are unspecified, so those are comments.
    pub fn model(&mut self, model: &Model) -> String {
        let comment = |text: &str| format!("  ; {}\n", printable(text));
        let mut text = String::from("(\n");
        for &(sort, size) in &model.sizes {
            text += &comment(&self.elements(sort, size));
        }
        for table in &model.tables {
            text += &match table.op {
                Op::Function(n) => format!("  {}\n", self.definition(n, table)),
                _ => self.rows(table).iter().map(|row| comment(&row.join(" "))).collect(),
            };
        }
        text + ")"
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
        let (head, close) = match table.op {
            Op::Function(n) => (self.symbol(&self.terms.functions[n as usize].name), ")"),
            Op::Field(n, field) => (self.selector(table.domain[0], n, field), ")"),
            op => (division(op).into(), " 0)"),
        };
        let applied = |args: Vec<String>| match args.is_empty() {
            true => head.clone(),
            false => format!("({head} {}{close}", args.join(" ")),
        };
        let mut rows = Vec::new();
        for (args, value) in &table.rows {
            let args = args.iter().map(|&arg| self.line(arg)).collect();
            rows.push(vec![applied(args), format!("= {}", self.line(*value))]);
        }
        if rows.is_empty() || !table.domain.is_empty() {
            let others = applied(vec!["_".into(); table.domain.len()]);
            let place =
                if matches!(table.op, Op::Field(..)) { " on other constructors" } else { "" };
            rows.push(vec![others, format!("= {}{place}", self.line(table.default))]);
        }
        rows
    }

    fn definition(&mut self, function: u32, table: &Table) -> String {
        let function = &self.terms.functions[function as usize];
        let parameters: Vec<String> = (1..=table.domain.len())
            .map(|position| format!("{}x{position}", self.vocabulary().unused_prefix))
            .collect();
        let declared = parameters.iter().zip(&table.domain);
        let declared: Vec<_> =
            declared.map(|(x, &sort)| format!("({x} {})", self.sort(sort))).collect();
        let (name, range) = (self.symbol(&function.name), self.sort(function.range));
        let mut lines = vec![format!("(define-fun {name} ({}) {range}", declared.join(" "))];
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
        lines.push(self.term(table.default, 4) + &")".repeat(lines.len()));
        let fits = lines.iter().map(|line| line.len() + 1).sum::<usize>() < WIDTH;
        lines.join(if fits { " " } else { "\n    " })
    }
}
