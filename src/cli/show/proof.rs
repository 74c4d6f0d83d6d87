//! A refutation as plain data: the premises that it uses, and each step with its clause.

use std::collections::BTreeMap;

use nocert_certs::{Op, Ordering, Refutation, Sort, Step, Term, Theory};
use nocert_checker::smtlib::{Span, printable};
use nocert_checker::terms::BOOL;
use serde::Serialize;

use super::account::Context;
use super::derivation::Derivation;
use super::outline::{self, Demand};
use super::passages::Passages;
use super::reasons::reason;
use crate::print::Printer;

/// A refutation of at most this many steps is shown whole without being asked for.
const FEW_STEPS: usize = 80;
/// The most steps of one refutation that a report shows.
const MOST_OUTLINED: usize = 200;
/// How many formulas of a ranking are spelled out.
const RANKED_SHOWN: usize = 6;
/// How many characters of an assertion are quoted.
const EXCERPT: usize = 80;

/// Which steps to spell out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Steps {
    None,
    IfFew,
    All,
    One(usize),
    /// For a report: at most this many in all the proofs of a query.
    Outline(usize),
}

#[derive(Serialize)]
pub(super) struct Proof {
    /// How many records each theory gives.
    pub records: BTreeMap<&'static str, u64>,
    /// How many steps join them.
    pub cover: usize,
    pub assertions: Vec<Assertion>,
    pub symmetries: Vec<String>,
    pub abbreviations: Vec<(String, String)>,
    pub steps: Vec<ShownStep>,
    /// How many steps there are, shown or not, beside those that an outline folds away.
    #[serde(skip)]
    pub length: usize,
    #[serde(skip)]
    pub folded: usize,
    /// Only in an outline.
    #[serde(skip)]
    pub passages: Passages,
    /// How many records each rule gives.
    #[serde(skip)]
    pub rules: BTreeMap<(Theory, &'static str), usize>,
    /// Only in the outline of a proof of minimality.
    #[serde(skip)]
    pub demands: BTreeMap<Sort, Demand>,
}

/// An assertion or assumption that the refutation uses.
#[derive(Serialize)]
pub(super) struct Assertion {
    pub line: usize,
    /// How it begins.
    pub text: String,
    #[serde(skip)]
    pub span: Span,
}

#[derive(Serialize)]
pub(super) struct ShownStep {
    pub step: usize,
    pub clause: Vec<String>,
    #[serde(flatten)]
    pub ground: Ground,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(super) enum Ground {
    /// An assertion or assumption; or, if the problem is not at hand, any premise.
    Premise {
        position: u32,
        line: Option<usize>,
    },
    /// A premise that the checker states for the claim.
    Supposition,
    /// A size or a definition of the model, in the refutation of an evaluation.
    Model,
    /// The clause says that the partial arrangement and the other literals cannot all hold.
    Record {
        theory: &'static str,
        rule: &'static str,
        reason: &'static str,
        arrangement: Vec<String>,
        literals: Vec<String>,
    },
    Cover {
        from: Vec<usize>,
    },
}

/// What the premises of a refutation are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis<'a> {
    /// The assertions, the assumptions, and what the claim supposes.
    Problem,
    /// The same, and last that a smaller model exists.
    SmallerModel,
    /// The assertions and assumptions at these positions, and no shared step.
    Core(&'a [u32]),
    /// That some formula is false, and then the model's sizes and definitions.
    Model,
}

impl Basis<'_> {
    /// Where a premise of the refutation stands among those of the query.
    fn position(self, premise: u32) -> Option<u32> {
        match self {
            Basis::Core(core) => core.get(premise as usize).copied(),
            _ => Some(premise),
        }
    }
}

impl Context<'_> {
    pub fn proof(&mut self, refutation: &Refutation, basis: Basis) -> Result<Proof, String> {
        let shared = Some(self.shelf).filter(|_| !matches!(basis, Basis::Model | Basis::Core(_)));
        let mut derivation = Derivation::new(shared, refutation);
        let end = match self.steps {
            Steps::One(number) => number.saturating_add(1).min(derivation.end()),
            Steps::All | Steps::Outline(1..) => derivation.end(),
            Steps::IfFew if refutation.steps.len() <= FEW_STEPS => derivation.end(),
            // Only the clauses tell which of the shared steps are used.
            _ if derivation.has_shared_steps() => derivation.end(),
            _ => 0,
        };
        derivation.compute(self.terms, &self.shelf.loaded, end)?;
        let used = derivation.used();
        let telling = match self.steps {
            Steps::Outline(1..) => outline::telling(&derivation, &used),
            _ => used.clone(),
        };
        let shown = match self.steps {
            Steps::All => used.clone(),
            Steps::IfFew if used.len() <= FEW_STEPS => used.clone(),
            Steps::One(number) if number < derivation.end() => vec![number],
            Steps::Outline(most) => {
                let shown = outline::nearest(&derivation, &telling, most.min(MOST_OUTLINED));
                self.steps = Steps::Outline(most - shown.len());
                shown
            }
            _ => Vec::new(),
        };

        let (mut records, mut rules, mut cover) = (BTreeMap::new(), BTreeMap::new(), 0);
        let (mut assertions, mut premises) = (BTreeMap::new(), Vec::new());
        for &number in &used {
            match derivation.step(number) {
                Step::Premise(position, _) => {
                    assertions.extend(self.assertion(*position, basis).map(|a| (position, a)));
                    premises.extend(derivation.clause(number));
                }
                Step::Record(rule) => {
                    *rules.entry(self.shelf.loaded.label(self.terms, rule)).or_default() += 1
                }
                Step::Chain { .. } => cover += 1,
            }
        }
        for ((theory, _), &count) in &rules {
            *records.entry(Theory::name(*theory)).or_default() += count as u64;
        }
        let mut printer = self.printer();
        let demands = match (self.steps, basis) {
            (Steps::Outline(_), Basis::SmallerModel) => {
                outline::demands(self.terms, &mut printer, &derivation, &used)
            }
            _ => BTreeMap::new(),
        };
        let symmetries = self.symmetries(&mut printer, refutation)?;
        printer.follow_signs_of(&premises);
        let literals = shown.iter().flat_map(|&number| derivation.clause(number));
        let parts: Vec<Term> = literals.flat_map(|&literal| printer.parts(literal)).collect();
        let abbreviations = printer.abbreviate(&parts);
        let step = |&number: &usize| ShownStep {
            step: number,
            clause: derivation.clause(number).iter().map(|&l| printer.literal(l)).collect(),
            ground: self.ground(&mut printer, &derivation, number, basis),
        };
        let steps = shown.iter().map(step).collect();
        let assertions: Vec<Assertion> = assertions.into_values().collect();
        let passages = self.place.filter(|_| matches!(self.steps, Steps::Outline(_)));
        let passages = passages.map(|(source, _)| {
            Passages::new(source, assertions.iter().map(|used| used.span).collect())
        });
        let length = telling.len();
        Ok(Proof {
            passages: passages.unwrap_or_default(),
            folded: used.len() - length,
            records,
            cover,
            assertions,
            symmetries,
            abbreviations,
            steps,
            length,
            rules,
            demands,
        })
    }

    fn symmetries(&self, printer: &mut Printer, of: &Refutation) -> Result<Vec<String>, String> {
        let mut list = |terms: &[Term]| {
            terms.iter().map(|&term| printer.line(term)).collect::<Vec<_>>().join(", ")
        };
        let terms = &*self.terms;
        let size = |&term: &Term| match terms.op(term) {
            Op::Card(sort, size) if !term.is_negated() => {
                Some(format!("|{}| = {size}", terms.sorts.name(sort)))
            }
            _ => None,
        };
        let mut symmetries = Vec::new();
        for listing in self.shelf.loaded.lists(&of.listings)? {
            let sizes: Vec<String> = listing.iter().map_while(size).collect();
            let rest = &listing[sizes.len()..];
            symmetries.push(match rest.first().is_some_and(|&first| terms.sort(first) != BOOL) {
                true => format!("elements are numbered as they first appear in {}", list(rest)),
                false => {
                    let (shown, hidden) = rest.split_at(rest.len().min(RANKED_SHOWN));
                    let more = (!hidden.is_empty()).then(|| format!(" and {} more", hidden.len()));
                    let place =
                        (!sizes.is_empty()).then(|| format!("where {}, ", sizes.join(" and ")));
                    let (place, more) = (place.unwrap_or_default(), more.unwrap_or_default());
                    format!("{place}models are ranked by {}{more}", list(shown))
                }
            });
        }
        for Ordering { constants, terms } in self.shelf.loaded.orderings(of)? {
            let (constants, terms) = (list(&constants), list(&terms));
            symmetries
                .push(format!("{constants} are interchangeable, so {terms} take them in turn"));
        }
        Ok(symmetries)
    }

    pub fn assertion(&self, position: u32, basis: Basis) -> Option<Assertion> {
        let (source, query) = self.place.filter(|_| basis != Basis::Model)?;
        let mut premises = source.reader.assertions().iter().chain(&query.assumptions);
        let span = premises.nth(basis.position(position)? as usize)?.span;
        let words =
            span.of(source.text).split_whitespace().flat_map(|word| word.chars().chain([' ']));
        let mut text: Vec<char> = words.take(EXCERPT + 2).collect();
        text.pop();
        if let Some(last) = text.get_mut(EXCERPT) {
            *last = '…';
        }
        Some(Assertion { span, line: source.line(span), text: printable(&String::from_iter(text)) })
    }

    /// Why the clause of a step holds.
    fn ground(
        &self,
        printer: &mut Printer,
        derivation: &Derivation,
        number: usize,
        basis: Basis,
    ) -> Ground {
        match *derivation.step(number) {
            Step::Premise(0, _) if basis == Basis::Model => Ground::Supposition,
            Step::Premise(..) if basis == Basis::Model => Ground::Model,
            Step::Premise(position, _) => match self.assertion(position, basis) {
                None if self.place.is_some() => Ground::Supposition,
                assertion => Ground::Premise {
                    position: basis.position(position).unwrap_or(position),
                    line: assertion.map(|a| a.line),
                },
            },
            Step::Record(ref rule) => {
                let arranges = |literal: &Term| {
                    let sides = self.terms.args_of(Op::Equal, literal.atom());
                    sides.is_some_and(|sides| self.terms.sort(sides[0]) != BOOL)
                };
                let refuted = derivation.clause(number).iter().map(|&literal| !literal);
                let parts: (Vec<Term>, _) = refuted.partition(arranges);
                let [arrangement, literals] = [parts.0, parts.1]
                    .map(|part| part.into_iter().map(|literal| printer.literal(literal)).collect());
                let (theory, rule) = self.shelf.loaded.label(self.terms, rule);
                Ground::Record {
                    theory: theory.name(),
                    rule,
                    reason: reason(rule),
                    arrangement,
                    literals,
                }
            }
            Step::Chain { .. } => Ground::Cover { from: derivation.antecedents(number) },
        }
    }
}
