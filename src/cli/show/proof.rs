//! A refutation as plain data: the premises that it uses, and each step with its clause.

use std::collections::BTreeMap;

use nocert_certs::{Op, Ordering, Refutation, Step, Term};
use nocert_checker::limits::Work;
use nocert_checker::rules::{Rules, Symmetries};
use nocert_checker::smtlib::printable;
use nocert_checker::terms::BOOL;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::account::Context;
use super::reasons::reason;
use super::shelf::clauses;
use crate::print::{Audience, Printer};

/// A refutation of at most this many steps is shown whole without being asked for.
const FEW_STEPS: usize = 80;
/// How many characters of an assertion are quoted.
const EXCERPT: usize = 80;

/// Which steps to spell out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Steps {
    None,
    IfFew,
    All,
    One(usize),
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
}

/// An assertion or assumption that the refutation uses.
#[derive(Serialize)]
pub(super) struct Assertion {
    pub line: usize,
    /// How it begins.
    pub text: String,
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

impl Context<'_> {
    pub fn proof(&mut self, refutation: &Refutation) -> Result<Proof, String> {
        let loaded = &self.shelf.loaded;
        let (listings, orderings) =
            (loaded.lists(&refutation.listings)?, loaded.orderings(refutation)?);
        self.terms.work =
            Work::new(&self.terms.limits, 2 * (self.terms.count() + refutation.steps.len()));
        let (mut rules, none) = (Rules::default(), nocert_checker::replay::Premises(&[], &[]));
        rules.begin(Symmetries::new(self.terms, none, listings.clone(), &orderings)?);
        let all = match self.shelf.is_empty() {
            true => refutation.steps[..].into(),
            false => self
                .shelf
                .inline(refutation, &clauses(self.terms, loaded, &mut rules, &refutation.steps)?),
        };
        let shown = match self.steps {
            Steps::All => 0..all.len(),
            Steps::IfFew if all.len() <= FEW_STEPS => 0..all.len(),
            Steps::One(position) if position < all.len() => position..position + 1,
            _ => 0..0,
        };
        let clauses = clauses(self.terms, loaded, &mut rules, &all[..shown.end])?;

        let mut printer = Printer::new(self.terms, Audience::Person);
        let mut list = |terms: &[Term]| {
            terms.iter().map(|&term| printer.line(term)).collect::<Vec<_>>().join(", ")
        };
        let mut symmetries: Vec<String> = Vec::new();
        for listing in &listings {
            symmetries
                .push(format!("elements are numbered as they first appear in {}", list(listing)));
        }
        for Ordering { constants, terms } in &orderings {
            let (constants, terms) = (list(constants), list(terms));
            symmetries
                .push(format!("{constants} are interchangeable, so {terms} take them in turn"));
        }
        let premises = all.iter().zip(&clauses).filter(|step| matches!(step.0, Step::Premise(..)));
        printer.follow_signs_of(&premises.flat_map(|step| step.1).copied().collect::<Vec<_>>());
        let literals = clauses[shown.clone()].iter().flatten();
        let parts: Vec<Term> = literals.flat_map(|&literal| printer.parts(literal)).collect();
        let abbreviations = printer.abbreviate(&parts);
        let mut units = FxHashMap::default();
        for (position, clause) in clauses.iter().enumerate().filter(|step| step.1.len() == 1) {
            units.entry(clause[0]).or_insert(position);
        }
        let step = |position: usize| ShownStep {
            step: position,
            clause: clauses[position].iter().map(|&literal| printer.literal(literal)).collect(),
            ground: self.ground(&mut printer, &all[position], &clauses[..=position], &units),
        };
        let steps = shown.map(step).collect();
        let (mut records, mut cover, mut used) = (BTreeMap::new(), 0, BTreeMap::new());
        for step in all.iter() {
            match step {
                Step::Premise(position, _) => {
                    used.extend(self.assertion(*position).map(|a| (position, a)))
                }
                Step::Record(rule) => *records.entry(rule.label().0.name()).or_default() += 1,
                Step::Chain { .. } => cover += 1,
            }
        }
        let assertions = used.into_values().collect();
        Ok(Proof { records, cover, assertions, symmetries, abbreviations, steps })
    }

    fn assertion(&self, position: u32) -> Option<Assertion> {
        let (source, query) = self.place?;
        let span = source
            .reader
            .assertions()
            .iter()
            .chain(&query.assumptions)
            .nth(position as usize)?
            .span;
        let words =
            span.of(&source.text).split_whitespace().flat_map(|word| word.chars().chain([' ']));
        let mut text: Vec<char> = words.take(EXCERPT + 2).collect();
        text.pop();
        if let Some(last) = text.get_mut(EXCERPT) {
            *last = '…';
        }
        Some(Assertion { line: source.line(span), text: printable(&String::from_iter(text)) })
    }

    /// Why the last of the clauses holds. `units` has the first step of each clause of one literal.
    fn ground(
        &self,
        printer: &mut Printer,
        step: &Step,
        clauses: &[Vec<Term>],
        units: &FxHashMap<Term, usize>,
    ) -> Ground {
        let now = clauses.len() - 1;
        match *step {
            Step::Premise(position, _) => match self.assertion(position) {
                None if self.place.is_some() => Ground::Supposition,
                assertion => Ground::Premise { position, line: assertion.map(|a| a.line) },
            },
            Step::Record(ref rule) => {
                let arranges = |literal: &Term| {
                    let sides = self.terms.args_of(Op::Equal, literal.atom());
                    sides.is_some_and(|sides| self.terms.sort(sides[0]) != BOOL)
                };
                let parts: (Vec<Term>, _) = clauses[now].iter().map(|&l| !l).partition(arranges);
                let [arrangement, literals] = [parts.0, parts.1]
                    .map(|part| part.into_iter().map(|literal| printer.literal(literal)).collect());
                let ((theory, name), reason) = (rule.label(), reason(rule));
                Ground::Record { theory: theory.name(), rule: name, reason, arrangement, literals }
            }
            Step::Chain { ref hints, .. } => {
                let hinted = hints.iter().filter_map(|&back| now.checked_sub(back as usize));
                let mut from: Vec<usize> = hinted.clone().collect();
                // A clause of one literal needs no hint, but a reader wants to be told of it.
                let literals = hinted.flat_map(|step| &clauses[step]);
                from.extend(literals.filter_map(|&l| units.get(&!l)).filter(|&&unit| unit < now));
                from.sort_unstable();
                from.dedup();
                Ground::Cover { from }
            }
        }
    }
}
