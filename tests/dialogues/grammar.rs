//! Reads the tables. Each file of `tables/` is one theory or feature, and a dialogue takes a few of
//! them (swarm testing). To add a theory, add a file with these entries:
//!
//! | Entry | Meaning |
//! |---|---|
//! | `(chance PERCENT)` | How many dialogues take the table |
//! | `(needs TABLE …)` | They take these too |
//! | `(incomplete)` | With it, a query may be `unknown` although no limit has ended it |
//! | `(sort SORT DECLARATION …)` | A sort that a dialogue may use, and the commands that declare it |
//! | `(term WEIGHT SORT TEMPLATE)` | A way to make a term |
//! | `(assertion WEIGHT TEMPLATE)` | A formula that is asserted outright |
//! | `(request WEIGHT TEMPLATE)` | A command that changes no assertion |
//! | `(option WEIGHT TEMPLATE)` | A command for the start of a script |
//! | `(symbol WEIGHT TEMPLATE ENTRY …)` | A command that declares `$f`, and the ways to use that; or one that states an objective |
//!
//! | In a template | Stands for |
//! |---|---|
//! | `[SORT]` | A random term |
//! | `[SORT (?v SORT) …]` | One in which these variables are in scope too |
//! | `{A B …}` | One of these |
//! | `$X` | A part of a sort, the same throughout the entry. Each sort must be one of the dialogue's |
//! | `?v` | A name for a variable, which hides no other |

use std::path::{Path, PathBuf};

use crate::expression::{Bindings, Expression, parse};

/// What a template makes.
#[derive(Clone, PartialEq)]
pub enum Product {
    Term(Expression),
    Assertion,
    Request,
    Option,
    Symbol,
}

#[derive(Clone)]
pub struct Production {
    pub weight: u32,
    pub product: Product,
    pub template: Expression,
    /// Those that the dialogue must have, the most specific first.
    pub sorts: Vec<Expression>,
    /// Whether the template has no other term in it.
    pub is_leaf: bool,
    /// The ways to use the symbol that it declares.
    pub uses: Vec<Production>,
}

pub struct Sort {
    pub pattern: Expression,
    pub declarations: Vec<Expression>,
}

#[derive(Default)]
pub struct Table {
    pub name: String,
    pub chance: u32,
    pub needs: Vec<String>,
    pub is_incomplete: bool,
    pub sorts: Vec<Sort>,
    pub productions: Vec<Production>,
}

/// The tables are read at each run, so a change to one needs no build.
pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/dialogues")
}

/// In the order of their names.
pub fn tables() -> Vec<Table> {
    let files = std::fs::read_dir(folder().join("tables")).unwrap();
    let mut paths = Vec::from_iter(files.map(|file| file.unwrap().path()));
    paths.sort();
    paths.iter().map(|path| Table::read(path)).collect()
}

impl Table {
    fn read(path: &Path) -> Table {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let entries = parse(&std::fs::read_to_string(path).unwrap());
        let entries = entries.unwrap_or_else(|| panic!("the brackets of `{name}` do not match"));
        let mut table = Table { name, ..Table::default() };
        for entry in entries {
            match (entry.head(), entry.args()) {
                ("chance", [percent]) => table.chance = percent.name().parse().unwrap(),
                ("needs", names) => table.needs.extend(names.iter().map(|name| name.to_string())),
                ("incomplete", []) => table.is_incomplete = true,
                ("sort", [pattern, declarations @ ..]) => table
                    .sorts
                    .push(Sort { pattern: pattern.clone(), declarations: declarations.to_vec() }),
                _ => table.productions.push(Production::read(&entry)),
            }
        }
        table
    }
}

impl Production {
    pub fn constant(name: Expression, sort: Expression) -> Production {
        Production::read(&Expression::apply("term", [Expression::atom("4"), sort, name]))
    }

    fn read(entry: &Expression) -> Production {
        let (product, template, uses) = match (entry.head(), entry.args()) {
            ("term", [_, sort, template]) => (Product::Term(sort.clone()), template, &[][..]),
            ("assertion", [_, template]) => (Product::Assertion, template, &[][..]),
            ("request", [_, template]) => (Product::Request, template, &[][..]),
            ("option", [_, template]) => (Product::Option, template, &[][..]),
            ("symbol", [_, template, uses @ ..]) => (Product::Symbol, template, uses),
            _ => panic!("a table has no such entry as {entry}"),
        };
        let uses: Vec<Production> = uses.iter().map(Production::read).collect();
        let mut sorts = Vec::new();
        for part in template.parts() {
            if let Expression::List('[', hole) = part {
                sorts.push(hole[0].clone());
                sorts.extend(hole[1..].iter().map(|variable| variable.items()[1].clone()));
            }
        }
        let is_leaf = sorts.is_empty();
        if let Product::Term(sort) = &product {
            sorts.push(sort.clone());
        }
        sorts.extend(uses.iter().flat_map(|production| production.sorts.clone()));
        sorts.sort_by_cached_key(|sort| std::cmp::Reverse(sort.parts().len()));
        sorts.dedup();
        let weight = entry.args()[0].name().parse().unwrap();
        Production { weight, product, template: template.clone(), sorts, is_leaf, uses }
    }

    /// This way to use a symbol, for the name and the sorts that it was declared with.
    pub fn substitute(&self, bindings: &Bindings) -> Production {
        let product = match &self.product {
            Product::Term(sort) => Product::Term(sort.substitute(bindings)),
            other => other.clone(),
        };
        let sorts = self.sorts.iter().map(|sort| sort.substitute(bindings)).collect();
        Production { product, sorts, template: self.template.substitute(bindings), ..self.clone() }
    }
}
