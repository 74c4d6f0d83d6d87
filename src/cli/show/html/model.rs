//! A model in pictures: the elements of each sort, then the constants, then each function as arrows
//! if it is small enough for those, and otherwise as a table.

use maud::{Markup, html};
use nocert_certs::{Op, Sort, Table, Term};
use nocert_checker::terms::{BOOL, TRUE};

use super::super::account::ShownModel;
use super::page::{LONG, SHORT, clip, code, counted, omission};
use super::query::Scene;
use super::svg::{self, Arrow, Direction};
use super::values::{Value, Values, constant};

const MOST_SORTS: usize = 24;
const MOST_ELEMENTS: usize = 48;
const MOST_CONSTANTS: usize = 200;
const MOST_FUNCTIONS: usize = 60;
/// How many rows a table has, and how many rows and columns a grid.
const MOST_ROWS: usize = 32;
const MOST_COLUMNS: usize = 16;
/// With more points of one sort or more arrows than this, a table is easier to read.
const MOST_POINTS: usize = 10;
const MOST_ARROWS: usize = 16;
/// How many lines of the model as SMT-LIB are shown.
const MOST_LINES: usize = 100;

/// A function of one or two arguments at every one of them.
struct Graph {
    /// The values of each argument.
    axes: Vec<Vec<Value>>,
    /// With the last argument changing fastest.
    results: Vec<Term>,
}

impl Scene<'_> {
    pub fn model(self, shown: &ShownModel) -> Markup {
        let (page, model) = (self.page, &shown.model);
        let values = &mut Values::new(self.terms, model);
        let sorts =
            page.part(&model.sizes, MOST_SORTS, |&(sort, size)| self.sort(values, sort, size));
        let (mut constants, mut structures, mut functions) = (Vec::new(), Vec::new(), Vec::new());
        for table in &model.tables {
            match (self.terms.op(constant(table)), self.terms.args(constant(table))) {
                _ if !table.domain.is_empty() => functions.push(table),
                (Op::Element(position), _) if (position as usize) < MOST_ELEMENTS => {}
                (_, []) => constants.push(table),
                _ => structures.push(table),
            }
        }
        let has_names =
            constants.len() + structures.len() + functions.len() > 0 && values.has_names();
        let constants = page.part(constants, MOST_CONSTANTS, |table| {
            let name = code(&values.printer.applied(table, &[]), SHORT);
            html! { li { (name) " = " (chip(&values.value(constant(table)))) } }
        });
        let structures = page.part(structures, MOST_FUNCTIONS, |table| {
            let picture = svg::value(&values.value(constant(table)));
            self.figure(values, table, picture)
        });
        let functions = page.part(functions, MOST_FUNCTIONS, |table| {
            let picture = self.function(values, table);
            self.figure(values, table, picture)
        });
        let lines: Vec<&str> = shown.smtlib.lines().collect();
        html! {
            @if model.sizes.is_empty() && model.tables.is_empty() {
                p { "The problem declares nothing, so the model is empty." }
            }
            div.figures { (sorts.html) }
            (omission(sorts.omitted, "sort", "sorts"))
            @if has_names {
                p.legend { "Below, an element goes by the first name that denotes it." }
            }
            @if !constants.html.0.is_empty() { ul.constants { (constants.html) } }
            div.figures { (structures.html) (functions.html) }
            (omission(constants.omitted + structures.omitted, "constant", "constants"))
            (omission(functions.omitted, "function", "functions"))
            details {
                summary { "The model as SMT-LIB" }
                pre { @for line in lines.iter().take(MOST_LINES) { (clip(line, LONG)) "\n" } }
                (omission(lines.len().saturating_sub(MOST_LINES), "line", "lines"))
            }
        }
    }

    fn sort(self, values: &Values, sort: Sort, size: u32) -> Markup {
        let elements = self.page.part(0..size, MOST_ELEMENTS, |position| {
            let name = values.printer.element(sort, position);
            svg::element(&name, values.colour(sort, position), values.names(sort, position))
        });
        html! {
            figure {
                figcaption {
                    strong { (code(&values.printer.sort(sort), SHORT)) }
                    " has " (counted(size as usize, "element", "elements"))
                }
                div.elements { (elements.html) }
                (omission(elements.omitted, "element", "elements"))
            }
        }
    }

    /// The picture of a symbol, under its name and its sorts.
    fn figure(self, values: &Values, table: &Table, picture: Markup) -> Markup {
        let (name, domain, range) = match table.op {
            Op::Function(n) => {
                let function = &self.terms.functions[n as usize];
                (values.printer.applied(table, &[]), &function.domain, function.range)
            }
            _ => {
                let name = values.printer.applied(table, &["_".into()]);
                (name, &table.domain, self.terms.sort(table.default))
            }
        };
        let domain: Vec<String> = domain.iter().map(|&sort| values.printer.sort(sort)).collect();
        let arrow = if domain.is_empty() { "" } else { " → " };
        let sorts = format!("{}{arrow}{}", domain.join(" × "), values.printer.sort(range));
        html! {
            figure {
                figcaption {
                    strong { (code(&name, SHORT)) } " : " (code(&sorts, SHORT))
                    @if !matches!(table.op, Op::Function(_)) { ", where it is unspecified" }
                }
                (picture)
            }
        }
    }

    fn function(self, values: &mut Values, table: &Table) -> Markup {
        let Some(graph) = self.graph(values, table) else { return self.rows(values, table) };
        self.arrows(values, table, &graph).unwrap_or_else(|| grid(values, &graph))
    }

    fn graph(self, values: &Values, table: &Table) -> Option<Graph> {
        let most = match (table.op, table.domain.len()) {
            _ if self.terms.contents(table.default).free_variable => return None,
            (Op::Function(_), 1) => MOST_ROWS,
            (Op::Function(_), 2) => MOST_COLUMNS,
            _ => return None,
        };
        let axes: Vec<_> =
            table.domain.iter().map(|&s| values.points(s, most)).collect::<Option<_>>()?;
        let mut results = vec![table.default; axes.iter().map(Vec::len).product()];
        for (args, result) in &table.rows {
            let cell = args.iter().zip(&axes).try_fold(0, |cell, (&arg, axis)| {
                Some(cell * axis.len() + values.position(arg).filter(|&at| at < axis.len())?)
            });
            results[cell?] = *result;
        }
        Some(Graph { axes, results })
    }

    /// A function of one argument, or a relation on one sort.
    fn arrows(self, values: &Values, table: &Table, graph: &Graph) -> Option<Markup> {
        let (range, mut points) = (self.terms.sort(table.default), graph.axes[0].clone());
        let count = Some(points.len()).filter(|&count| count <= MOST_POINTS)?;
        let results = graph.results.iter().map(|&result| values.position(result));
        let results = results.collect::<Option<Vec<_>>>()?.into_iter().enumerate();
        let pairs: Vec<(usize, usize)> = match (&table.domain[..], range) {
            (&[from, to], BOOL) if from == to => {
                results.filter(|cell| cell.1 == 1).map(|(at, _)| (at / count, at % count)).collect()
            }
            (&[from], _) if from == range => results.collect(),
            ([_], _) if range != BOOL => {
                // A value that nothing reaches would be placed among the arguments.
                let mut reached: Vec<usize> = results.clone().map(|pair| pair.1).collect();
                reached.sort_unstable();
                reached.dedup();
                let range = values.points(range, MOST_ELEMENTS)?;
                for &at in &reached {
                    points.push(range.get(at)?.clone());
                }
                results
                    .map(|(from, to)| (from, count + reached.partition_point(|&at| at < to)))
                    .collect()
            }
            _ => return None,
        };
        let fits = (1..=MOST_ARROWS).contains(&pairs.len())
            && pairs.iter().all(|pair| pair.1 < points.len());
        let arrows = pairs.iter().map(|&(from, to)| Arrow { from, to, label: String::new() });
        fits.then(|| {
            html! {
                (svg::arrows(&points, &Vec::from_iter(arrows), Direction::Rightward))
                @if range == BOOL {
                    p.legend { "It holds where an arrow leads from the 1st argument to the 2nd." }
                }
            }
        })
    }

    /// The rows as the certificate has them, and what holds for all other arguments.
    fn rows(self, values: &mut Values, table: &Table) -> Markup {
        let rows = self.page.part(&table.rows, MOST_ROWS, |(args, result)| {
            let args: Vec<String> = args.iter().map(|&arg| values.value(arg).text).collect();
            let applied = code(&values.printer.applied(table, &args), SHORT);
            html! { tr { th scope="row" { (applied) } td { "= " (chip(&values.value(*result))) } } }
        });
        let (applied, rule) = values.printer.otherwise(table);
        html! {
            table.rows {
                (rows.html)
                @if rows.omitted > 0 {
                    tr { td colspan="2" { (omission(rows.omitted, "row", "rows")) } }
                }
                tr {
                    th scope="row" { (code(&applied, SHORT)) }
                    td {
                        "= "
                        @if self.terms.contents(table.default).free_variable {
                            (code(&rule, LONG))
                        } @else {
                            (chip(&values.value(table.default)))
                        }
                        span.legend {
                            @if table.rows.is_empty() { " always" } @else { " otherwise" }
                        }
                    }
                }
            }
        }
    }
}

/// A row for each first argument, and a column for each second one.
fn grid(values: &mut Values, Graph { axes, results }: &Graph) -> Markup {
    html! {
        div.scroll {
            table.grid {
                @if let Some(columns) = axes.get(1) {
                    thead {
                        tr {
                            td.legend { "1st \\ 2nd" }
                            @for point in columns { th scope="col" { (chip(point)) } }
                        }
                    }
                }
                tbody {
                    @for (point, row) in axes[0].iter().zip(results.chunks(results.len() / axes[0].len())) {
                        tr {
                            th scope="row" { (chip(point)) }
                            @for &result in row {
                                td.holds[result == TRUE].fails[result == !TRUE] {
                                    (chip(&values.value(result)))
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}

/// A value within a line of text.
pub(super) fn chip(value: &Value) -> Markup {
    let class = value.colour.map(|_| format!("chip {}", svg::colour(value.colour)));
    html! { code class=[class] { (clip(&value.text, SHORT)) } }
}
