//! z3's `minimize`, `maximize` and `assert-soft`, and the objectives that they give a query.

use nocert_certs::{Term, Theory};
use rustc_hash::FxHashMap;

use super::syntax::{Expr, Items, Kind};
use super::tables::{self, Reading};
use super::{Command, Parsed, Reader};
use crate::terms::{INT, REAL};

/// A number or a word that the model of a query should make as small or as large as it can.
#[derive(Clone, Debug)]
pub struct Objective {
    pub term: Term,
    pub sense: Sense,
    /// The term as it is written, or the `:id` of the soft assertions.
    pub name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    Minimize,
    Maximize,
    /// The term is the weight of some soft assertions that are false, and is to be small.
    Soft,
}

impl Reader {
    pub(super) fn optimise(&mut self, command: Expr, sense: Sense) -> Parsed<Command> {
        let [_, written] = command.shaped("(minimize TERM)` or `(maximize TERM)")?;
        let term = self.term(written, Vec::new(), false)?;
        let (sort, sorts) = (self.terms.sort(term), &self.terms.sorts);
        let is_ordered = matches!(sort, INT | REAL) || sorts.width(sort).is_some();
        let found = sorts.name(sort);
        ensure!(is_ordered, at: written, "expected a number or a bit-vector, but this has sort {found}");
        self.scope.objectives.push(Objective { term, sense, name: written.canonical() });
        Ok(Command::Assertion)
    }

    /// `(assert-soft φ :weight w)` costs `(* w (to_real (ite φ 0 1)))`.
    pub(super) fn assert_soft(&mut self, command: Expr, mut args: Items) -> Parsed<Command> {
        let formula = args.next().ok_or_else(|| command.expected("`(assert-soft FORMULA …)`"))?;
        let formula = self.premise(formula)?.term;
        let (mut weight, mut id) = (None, None);
        while let Some(key) = args.next() {
            let value = args.next().ok_or_else(|| key.error("this attribute needs a value"))?;
            let is_new = match (key.text(), value.kind()) {
                (":weight", Kind::Numeral | Kind::Decimal) => {
                    weight.replace(self.term(value, Vec::new(), false)?).is_none()
                }
                (":weight", _) => return Err(value.expected("a numeral or a decimal")),
                (":id", _) => id.replace(value.name().map(|_| value.spelling())?).is_none(),
                _ => return Err(key.expected("`:weight` or `:id`")),
            };
            ensure!(is_new, at: key, "this attribute is given twice");
        }
        let [zero, one] = [0, 1].map(|n| self.terms.number(n, INT));
        let is_false = self.terms.ite(formula, zero, one);
        let is_false = self.compute(command, "to_real", &[is_false])?;
        let term = self.compute(command, "*", &[weight.unwrap_or(one), is_false])?;
        let name = id.unwrap_or_default().into();
        self.scope.objectives.push(Objective { term, sense: Sense::Soft, name });
        Ok(Command::Assertion)
    }

    /// Those in force, in order. The soft assertions of one `:id` are one, in the place of the first.
    pub(super) fn objectives(&mut self, query: Expr) -> Parsed<Vec<Objective>> {
        let mut groups: Vec<(Objective, Vec<Term>)> = Vec::new();
        let mut places = FxHashMap::default();
        for objective in &self.scope.objectives {
            let place = match objective.sense {
                Sense::Soft => *places.entry(&objective.name).or_insert(groups.len()),
                _ => groups.len(),
            };
            groups.extend((place == groups.len()).then(|| (objective.clone(), Vec::new())));
            groups[place].1.push(objective.term);
        }
        if let Some(order) = self.priority.as_ref().filter(|_| groups.len() > 1) {
            let advice = "objectives are taken in lexicographic order, which is `lex`";
            ensure!(order == "lex", at: query, "the :opt.priority `{order}` is not supported: {advice}");
        }
        let total = |(first, terms): (Objective, Vec<Term>)| match first.sense {
            Sense::Soft => Ok(Objective { term: self.compute(query, "+", &terms)?, ..first }),
            _ => Ok(first),
        };
        groups.into_iter().map(total).collect()
    }

    /// Applies an operator of arithmetic, whatever the script has declared under its name.
    fn compute(&mut self, place: Expr, name: &str, args: &[Term]) -> Parsed<Term> {
        let Some((_, Reading::Primitive(op, read))) = tables::operator(name) else {
            unreachable!("arithmetic has `{name}`")
        };
        self.terms.enter(Theory::Arithmetic);
        read(&mut self.builder(None), op, args)
            .map_err(|_| place.error("the weights are too large"))
    }
}
