//! What an entry claims, as plain data. The names of the fields are those of the JSON form.

use std::collections::BTreeMap;

use nocert_certs::{
    Bounded, Claim, Entry, Evaluation, Explanation, Model, Op, Refutation, Row, Score, Solution,
    SortKind, Table, Term,
};
use nocert_checker::smtlib::{Query, Span, printable};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::passages::Passages;
use super::proof::{Assertion, Basis, Proof, Steps};
use super::reading::Source;
use super::shelf::Shelf;
use crate::print::{Audience, Printer, classes};

#[derive(Serialize)]
pub(super) struct Account {
    pub query: usize,
    pub line: Option<usize>,
    /// Where the query stands in the problem.
    #[serde(skip)]
    pub span: Option<Span>,
    /// The last assertions and assumptions, for a page to show beside a model.
    #[serde(skip)]
    pub premises: Passages,
    #[serde(flatten)]
    pub claim: Shown,
}

#[derive(Serialize)]
#[serde(tag = "claim", rename_all = "lowercase")]
pub(super) enum Shown {
    Unknown {
        reason: String,
    },
    Sat {
        arrangement: Vec<Vec<String>>,
        model: Box<ShownModel>,
        minimality: Option<Proof>,
        #[serde(flatten)]
        bounds: Box<Bounds>,
    },
    Unsat {
        refutation: Proof,
        #[serde(flatten)]
        needs: Needs,
    },
    Minmods {
        models: Vec<ShownModel>,
        completeness: Proof,
    },
    Arrangements {
        rows: Vec<ShownRow>,
    },
}

/// How good the model of a `sat` is.
#[derive(Default, Serialize)]
pub(super) struct Bounds {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub objectives: Vec<ShownScore>,
    /// No model has at most this many elements in every sort.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub floor: Option<(u32, Proof)>,
}

impl Bounds {
    /// What the refutation of a bound supposes, and what that of a floor does.
    pub const BETTER: &str = "such a model, as good on any earlier objective";
    pub const SMALLER: &str = "a model with no more in any sort";
}

#[derive(Serialize)]
pub(super) struct ShownScore {
    pub value: String,
    pub bound: Option<ShownBound>,
    /// Each constant that moves, and where to.
    pub approach: Option<Vec<(String, String)>>,
}

#[derive(Serialize)]
pub(super) struct ShownBound {
    pub limit: String,
    pub strict: bool,
    pub refutation: Proof,
}

impl ShownBound {
    /// What the refutation rules out.
    pub fn beyond(&self) -> String {
        format!("{} {}", if self.strict { "as good as" } else { "better than" }, self.limit)
    }
}

/// The models that show what the refutation of an `unsat` cannot do without.
#[derive(Default, Serialize)]
pub(super) struct Needs {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub necessary: Vec<Need>,
    /// Of all but the goal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nonvacuous: Option<Box<ShownModel>>,
}

/// A member of a core, and a model of the other members.
#[derive(Serialize)]
pub(super) struct Need {
    pub position: u32,
    pub assertion: Option<Assertion>,
    pub model: ShownModel,
}

impl Need {
    pub fn place(&self) -> String {
        match &self.assertion {
            Some(assertion) => format!("line {}", assertion.line),
            None => format!("premise {}", self.position),
        }
    }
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
    pub evaluation: Option<ShownEvaluation>,
    /// Over the terms of the store.
    #[serde(skip)]
    pub model: Model,
}

/// The formulas that the checker cannot evaluate in a model, and the proof that they hold there.
#[derive(Serialize)]
pub(super) struct ShownEvaluation {
    pub formulas: Vec<String>,
    pub refutation: Proof,
}

fn as_map<S: serde::Serializer>(pairs: &[(String, u32)], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(pairs.iter().cloned())
}

/// An entry whose tables are in the store.
pub(super) struct Context<'a> {
    pub terms: &'a mut Terms,
    pub shelf: &'a Shelf,
    pub place: Option<(&'a Source<'a>, &'a Query)>,
    pub steps: Steps,
    /// Those of the models that are still to come.
    evaluations: std::slice::Iter<'a, Evaluation>,
}

impl Account {
    pub fn new(
        query: usize,
        entry: &Entry,
        (terms, shelf): (&mut Terms, &Shelf),
        place: Option<(&Source, &Query)>,
        steps: Steps,
    ) -> Result<Account, String> {
        let evaluations = entry.context.evaluations.iter();
        let claim = Context { terms, shelf, place, steps, evaluations }.claim(&entry.claim)?;
        let (line, span) = place.map(|(source, at)| (source.line(at.span), at.span)).unzip();
        let has_model = matches!((&claim, steps), (Shown::Sat { .. }, Steps::Outline(_)));
        let premises = place.filter(|_| has_model).map(|(source, at)| Passages::last(source, at));
        Ok(Account { query, line, span, premises: premises.unwrap_or_default(), claim })
    }

    pub fn has_steps(&self) -> bool {
        self.claim.proofs().iter().any(|proof| !proof.steps.is_empty())
    }
}

impl Shown {
    pub fn proofs(&self) -> Vec<&Proof> {
        match self {
            Shown::Unknown { .. } => Vec::new(),
            Shown::Sat { model, minimality, bounds, .. } => {
                let limits = bounds.objectives.iter().flat_map(|score| &score.bound);
                let limits = limits.map(|bound| &bound.refutation);
                let floor = bounds.floor.iter().map(|floor| &floor.1);
                model.proof().into_iter().chain(limits).chain(floor).chain(minimality).collect()
            }
            Shown::Unsat { refutation, needs } => {
                let models = needs.necessary.iter().map(|need| &need.model);
                let models = models.chain(needs.nonvacuous.as_deref());
                [refutation].into_iter().chain(models.filter_map(ShownModel::proof)).collect()
            }
            Shown::Minmods { models, completeness } => {
                models.iter().filter_map(ShownModel::proof).chain([completeness]).collect()
            }
            Shown::Arrangements { rows } => {
                rows.iter().flat_map(|row| row.claim.proofs()).collect()
            }
        }
    }
}

impl ShownModel {
    fn proof(&self) -> Option<&Proof> {
        Some(&self.evaluation.as_ref()?.refutation)
    }
}

impl Context<'_> {
    pub fn printer(&self) -> Printer<'_> {
        Printer::new(self.terms, Audience::Person).with_variable_names(&self.shelf.names)
    }

    fn claim(&mut self, claim: &Claim) -> Result<Shown, String> {
        Ok(match claim {
            Claim::Unknown(reason) => Shown::Unknown { reason: printable(&reason.0) },
            Claim::Sat(solution) => self.solution(solution, Bounds::default())?,
            Claim::Bounded(bounded) => self.bounded(bounded)?,
            Claim::Unsat(refutation) => self.refuted(refutation)?,
            Claim::Explained(explanation) => self.explained(explanation)?,
            Claim::Minmods { models, complete } => Shown::Minmods {
                models: models.iter().map(|model| self.model(model)).collect::<Result<_, _>>()?,
                completeness: self.proof(complete, Basis::Problem)?,
            },
            Claim::Arrangements { terms, rows } => {
                let names = self.names(terms)?;
                let mut row = |(firsts, row): &(Vec<u32>, Row)| {
                    let claim = match row {
                        Row::Sat(solution) => self.solution(solution, Bounds::default())?,
                        Row::Unsat(refutation) => self.refuted(refutation)?,
                    };
                    Ok(ShownRow { classes: classes(&names, firsts), claim })
                };
                // A report opens the `sat` rows first, so they come first to its allowance of steps.
                let mut order: Vec<usize> = (0..rows.len()).collect();
                order.sort_by_key(|&at| matches!(rows[at].1, Row::Unsat(_)));
                let shown = order.into_iter().map(|at| row(&rows[at]).map(|row| (at, row)));
                let shown = shown.collect::<Result<BTreeMap<_, _>, String>>()?;
                Shown::Arrangements { rows: shown.into_values().collect() }
            }
        })
    }

    fn names(&self, terms: &[Term]) -> Result<Vec<String>, String> {
        let mut printer = self.printer();
        Ok(self.shelf.loaded.terms(terms)?.into_iter().map(|term| printer.line(term)).collect())
    }

    fn refuted(&mut self, refutation: &Refutation) -> Result<Shown, String> {
        let refutation = self.proof(refutation, Basis::Problem)?;
        Ok(Shown::Unsat { refutation, needs: Needs::default() })
    }

    fn explained(&mut self, claim: &Explanation) -> Result<Shown, String> {
        let basis = claim.core.as_deref().map_or(Basis::Problem, Basis::Core);
        let (refutation, mut needs) = (self.proof(&claim.refutation, basis)?, Needs::default());
        for &(position, ref model) in &claim.necessary {
            let assertion = self.assertion(position, Basis::Problem);
            needs.necessary.push(Need { position, assertion, model: self.model(model)? });
        }
        let nonvacuous = claim.nonvacuous.as_ref().map(|model| self.model(model));
        needs.nonvacuous = nonvacuous.transpose()?.map(Box::new);
        Ok(Shown::Unsat { refutation, needs })
    }

    fn bounded(&mut self, claim: &Bounded) -> Result<Shown, String> {
        let objectives = claim.scores.iter().map(|score| self.score(score));
        let objectives = objectives.collect::<Result<_, _>>()?;
        let floor = claim.floor.as_ref().map(|(size, refutation)| {
            self.proof(refutation, Basis::Problem).map(|proof| (*size, proof))
        });
        self.solution(&claim.solution, Bounds { objectives, floor: floor.transpose()? })
    }

    fn score(&mut self, score: &Score) -> Result<ShownScore, String> {
        let mut shown =
            ShownScore { value: self.number(score.value)?, bound: None, approach: None };
        if let Some(bound) = &score.bound {
            let refutation = self.proof(&bound.refutation, Basis::Problem)?;
            let (limit, strict) = (self.number(bound.limit)?, bound.is_strict);
            shown.bound = Some(ShownBound { limit, strict, refutation });
        }
        let (loaded, mut printer) = (&self.shelf.loaded, self.printer());
        let mut spell = |&(constant, to): &(Term, Term)| {
            let (constant, to) = (loaded.term(constant)?, loaded.open_term(self.terms, to)?);
            let to = printer.with_variables(to, |_| Some("target".into()), Printer::line);
            Ok((printer.line(constant), to))
        };
        let moves = score.approach.as_ref().map(|moves| moves.iter().map(&mut spell).collect());
        shown.approach = moves.map(|moves: Result<_, String>| moves).transpose()?;
        Ok(shown)
    }

    fn number(&self, term: Term) -> Result<String, String> {
        let number = self.terms.as_number(self.shelf.loaded.term(term)?);
        Ok(number.ok_or("a value or a limit is no constant")?.to_string())
    }

    fn solution(&mut self, solution: &Solution, bounds: Bounds) -> Result<Shown, String> {
        let mut names = self.names(&solution.arrangement.concat())?.into_iter();
        let classes = solution.arrangement.iter();
        Ok(Shown::Sat {
            arrangement: classes.map(|class| names.by_ref().take(class.len()).collect()).collect(),
            model: Box::new(self.model(&solution.model)?),
            minimality: solution
                .minimality
                .as_ref()
                .map(|proof| self.proof(proof, Basis::SmallerModel))
                .transpose()?,
            bounds: Box::new(bounds),
        })
    }

    fn model(&mut self, model: &Model) -> Result<ShownModel, String> {
        let sizes =
            model.sizes.iter().map(|&(sort, size)| Ok((self.shelf.loaded.sort(sort)?, size)));
        let mut model = Model {
            sizes: sizes.collect::<Result<_, String>>()?,
            tables: model.tables.iter().map(|table| self.table(table)).collect::<Result<_, _>>()?,
        };
        if let Some((source, _)) = self.place {
            // The checker ignores a table for a function that is popped, whose name may be in use again.
            let in_scope = FxHashSet::from_iter(source.reader.functions());
            model
                .tables
                .retain(|table| !matches!(table.op, Op::Function(n) if !in_scope.contains(&n)));
        }
        let evaluation = self.evaluations.next().filter(|given| !given.formulas.is_empty());
        let evaluation = evaluation.map(|given| self.evaluation(given)).transpose()?;
        let mut printer = self.printer();
        Ok(ShownModel {
            sizes: model.sizes.iter().map(|&(sort, size)| (printer.sort(sort), size)).collect(),
            smtlib: Printer::new(self.terms, Audience::Program).model(&model),
            tables: printer.model_tables(&model),
            evaluation,
            model,
        })
    }

    fn evaluation(&mut self, evaluation: &Evaluation) -> Result<ShownEvaluation, String> {
        Ok(ShownEvaluation {
            formulas: self.names(&evaluation.formulas)?,
            refutation: self.proof(&evaluation.refutation, Basis::Model)?,
        })
    }

    /// The table over the terms of the store, if it has the sorts of something that has a name.
    fn table(&self, table: &Table) -> Result<Table, String> {
        let (terms, loaded) = (&*self.terms, &self.shelf.loaded);
        let domain = table.domain.iter().map(|&sort| loaded.sort(sort));
        let domain = domain.collect::<Result<Vec<_>, _>>()?;
        let range = match (table.op, &domain[..]) {
            (Op::Function(n), _) => terms.functions.get(n as usize).and_then(|function| {
                let read = |array, &at| match *terms.sorts.kind(array) {
                    SortKind::Array(index, element) if index == at => Some(element),
                    _ => None,
                };
                domain.strip_prefix(&function.domain[..])?.iter().try_fold(function.range, read)
            }),
            (Op::Field(n, field), &[sort]) => {
                let fields = terms.sorts.constructors(sort).get(n as usize);
                fields.and_then(|fields| fields.get(field as usize).copied())
            }
            (Op::DivideByZero | Op::DivByZero | Op::ModByZero, &[sort]) => Some(sort),
            _ => None,
        };
        let range = range.ok_or("a table is not for a function that a model interprets")?;
        let row =
            |(args, value): &(Vec<Term>, Term)| Ok((loaded.terms(args)?, loaded.term(*value)?));
        let rows: Vec<_> = table.rows.iter().map(row).collect::<Result<_, String>>()?;
        let default = loaded.open_term(terms, table.default)?;
        let fits = |(args, value): &(Vec<Term>, Term)| {
            args.iter().map(|&arg| terms.sort(arg)).eq(domain.iter().copied())
                && terms.sort(*value) == range
        };
        if terms.sort(default) != range || !rows.iter().all(fits) {
            return Err("a table has a value of the wrong sort".into());
        }
        Ok(Table { op: table.op, domain, rows, default })
    }
}
