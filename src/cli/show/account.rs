//! What an entry claims, as plain data. The names of the fields are those of the JSON form.

use nocert_certs::{Claim, Entry, Model, Op, Row, Solution, Table, Term};
use nocert_checker::smtlib::{Query, printable};
use nocert_checker::terms::Terms;
use serde::Serialize;

use super::Source;
use super::proof::{Proof, Steps};
use super::shelf::Shelf;
use crate::print::{Audience, Printer, classes};

#[derive(Serialize)]
pub(super) struct Account {
    pub query: u32,
    pub line: Option<usize>,
    #[serde(flatten)]
    pub claim: Shown,
}

#[derive(Serialize)]
#[serde(tag = "claim", rename_all = "lowercase")]
pub(super) enum Shown {
    Unknown { reason: String },
    Sat { arrangement: Vec<Vec<String>>, model: ShownModel, minimality: Option<Proof> },
    Unsat { refutation: Proof },
    Minmods { models: Vec<ShownModel>, completeness: Proof },
    Arrangements { rows: Vec<ShownRow> },
}

#[derive(Serialize)]
pub(super) struct ShownRow {
    pub classes: Vec<Vec<String>>,
    #[serde(flatten)]
    pub claim: Shown,
}

#[derive(Serialize)]
pub(super) struct ShownModel {
    #[serde(serialize_with = "as_map")]
    pub sizes: Vec<(String, u32)>,
    pub smtlib: String,
    pub tables: String,
}

fn as_map<S: serde::Serializer>(pairs: &[(String, u32)], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(pairs.iter().cloned())
}

/// An entry whose tables are in the store.
pub(super) struct Context<'a> {
    pub terms: &'a mut Terms,
    pub shelf: &'a Shelf,
    pub place: Option<(&'a Source, &'a Query)>,
    pub steps: Steps,
}

impl Account {
    pub fn new(
        query: u32,
        entry: &Entry,
        (terms, shelf): (&mut Terms, &Shelf),
        place: Option<(&Source, &Query)>,
        steps: Steps,
    ) -> Result<Account, String> {
        let claim = Context { terms, shelf, place, steps }.claim(&entry.claim)?;
        Ok(Account { query, line: place.map(|(source, query)| source.line(query.span)), claim })
    }

    pub fn has_steps(&self) -> bool {
        self.claim.proofs().iter().any(|proof| !proof.steps.is_empty())
    }
}

impl Shown {
    pub fn proofs(&self) -> Vec<&Proof> {
        match self {
            Shown::Unknown { .. } => Vec::new(),
            Shown::Sat { minimality, .. } => minimality.iter().collect(),
            Shown::Unsat { refutation: proof } | Shown::Minmods { completeness: proof, .. } => {
                vec![proof]
            }
            Shown::Arrangements { rows } => {
                rows.iter().flat_map(|row| row.claim.proofs()).collect()
            }
        }
    }
}

impl Context<'_> {
    fn claim(&mut self, claim: &Claim) -> Result<Shown, String> {
        Ok(match claim {
            Claim::Unknown(reason) => Shown::Unknown { reason: printable(&reason.0) },
            Claim::Sat(solution) => self.solution(solution)?,
            Claim::Unsat(refutation) => Shown::Unsat { refutation: self.proof(refutation)? },
            Claim::Minmods { models, complete } => Shown::Minmods {
                models: models.iter().map(|model| self.model(model)).collect::<Result<_, _>>()?,
                completeness: self.proof(complete)?,
            },
            Claim::Arrangements { terms, rows } => {
                let names = self.names(terms)?;
                let row = |(firsts, row): &(Vec<u32>, Row)| {
                    let claim = match row {
                        Row::Sat(solution) => self.solution(solution)?,
                        Row::Unsat(refutation) => {
                            Shown::Unsat { refutation: self.proof(refutation)? }
                        }
                    };
                    Ok(ShownRow { classes: classes(&names, firsts), claim })
                };
                Shown::Arrangements { rows: rows.iter().map(row).collect::<Result<_, String>>()? }
            }
        })
    }

    fn names(&self, terms: &[Term]) -> Result<Vec<String>, String> {
        let mut printer = Printer::new(self.terms, Audience::Person);
        Ok(self.shelf.loaded.terms(terms)?.into_iter().map(|term| printer.line(term)).collect())
    }

    fn solution(&mut self, solution: &Solution) -> Result<Shown, String> {
        let mut names = self.names(&solution.arrangement.concat())?.into_iter();
        let classes = solution.arrangement.iter();
        Ok(Shown::Sat {
            arrangement: classes.map(|class| names.by_ref().take(class.len()).collect()).collect(),
            model: self.model(&solution.model)?,
            minimality: solution.minimality.as_ref().map(|proof| self.proof(proof)).transpose()?,
        })
    }

    fn model(&self, model: &Model) -> Result<ShownModel, String> {
        let sizes =
            model.sizes.iter().map(|&(sort, size)| Ok((self.shelf.loaded.sort(sort)?, size)));
        let model = Model {
            sizes: sizes.collect::<Result<_, String>>()?,
            tables: model.tables.iter().map(|table| self.table(table)).collect::<Result<_, _>>()?,
        };
        let mut printer = Printer::new(self.terms, Audience::Person);
        Ok(ShownModel {
            sizes: model.sizes.iter().map(|&(sort, size)| (printer.sort(sort), size)).collect(),
            smtlib: Printer::new(self.terms, Audience::Program).model(&model),
            tables: printer.model_tables(&model),
        })
    }

    /// The table over the terms of the store, if it is for something that has a name.
    fn table(&self, table: &Table) -> Result<Table, String> {
        let domain = table.domain.iter().map(|&sort| self.shelf.loaded.sort(sort));
        let domain = domain.collect::<Result<Vec<_>, _>>()?;
        let is_known = match (table.op, &domain[..]) {
            (Op::Function(n), _) => (n as usize) < self.terms.functions.len(),
            (Op::Field(n, field), &[sort]) => {
                let fields = self.terms.sorts.constructors(sort).get(n as usize);
                fields.is_some_and(|fields| (field as usize) < fields.len())
            }
            (op, _) => matches!(op, Op::DivideByZero | Op::DivByZero | Op::ModByZero),
        };
        if !is_known {
            return Err("a table is not for a function that a model interprets".into());
        }
        let row = |(args, value): &(Vec<Term>, Term)| {
            Ok((self.shelf.loaded.terms(args)?, self.shelf.loaded.term(*value)?))
        };
        let rows = table.rows.iter().map(row).collect::<Result<_, String>>()?;
        Ok(Table { op: table.op, domain, rows, default: self.shelf.loaded.term(table.default)? })
    }
}
