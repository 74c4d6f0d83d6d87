//! A model as the response to `get-model`, and as small tables.

use nocert_certs::{Model, Op, Sort, Table};
use nocert_checker::smtlib::printable;

use super::shape::division;
use super::{Dialect, Printer, WIDTH, aligned};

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
            let (name, otherwise) =
                (&self.terms.functions[n as usize].name, self.line(table.default));
            if table.domain.is_empty() {
                text += &format!("{name} -> {otherwise}\n");
                continue;
            }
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

    fn parameter(&self, position: usize) -> String {
        match self.dialect {
            Dialect::Own => format!("{}x{}", self.vocabulary().unused_prefix, position + 1),
            Dialect::Z3 => self.unused(format!("x!{position}")),
            Dialect::Cvc5 => self.unused(format!("_arg_{}", position + 1)),
        }
    }

    fn definition(&mut self, function: u32, table: &Table) -> String {
        let function = &self.terms.functions[function as usize];
        let parameters: Vec<String> =
            (0..table.domain.len()).map(|position| self.parameter(position)).collect();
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
