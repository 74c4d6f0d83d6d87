//! The names that a script gave to its bound variables.
//!
//! A variable is only a number in the store, so names are kept for each quantifier. An instance of
//! an outer quantifier, or the use of a definition, makes new quantifiers that the script never
//! wrote. Those are known by their skeleton: the parts of the body that lead to their own variables.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use nocert_certs::{Op, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Printer;
use crate::input::Hints;

#[derive(Default)]
pub(crate) struct VariableNames {
    by_term: FxHashMap<Term, Vec<String>>,
    by_skeleton: FxHashMap<u64, Vec<String>>,
}

impl VariableNames {
    /// Those of the quantifiers that the solver has read.
    pub fn of(terms: &Terms, hints: &Hints) -> VariableNames {
        let mut quantifiers: Vec<_> = hints.quantifiers.iter().collect();
        quantifiers.sort_unstable_by_key(|(forall, _)| **forall);
        let mut names = VariableNames::default();
        for (&forall, attributes) in quantifiers {
            names.add(terms, forall, attributes.names.iter().map(String::as_str));
        }
        names
    }

    /// Takes the names as a script writes them. They may come from a certificate, so those that no
    /// script could have are passed over.
    pub fn add<'a>(&mut self, terms: &Terms, forall: Term, written: impl Iterator<Item = &'a str>) {
        if let Some(names) = self.add_lookalike(terms, forall, written) {
            self.by_term.insert(forall.atom(), names);
        }
    }

    /// The same for a quantifier in another store, with the same declarations. Returns the names.
    pub fn add_lookalike<'a>(
        &mut self,
        terms: &Terms,
        forall: Term,
        written: impl Iterator<Item = &'a str>,
    ) -> Option<Vec<String>> {
        let bare = |name: &'a str| {
            let bare = name.strip_prefix('|').and_then(|rest| rest.strip_suffix('|'));
            Some(bare.unwrap_or(name)).filter(|bare| !bare.contains('|')).map(String::from)
        };
        let names = written.map(bare).collect::<Option<Vec<_>>>()?;
        terms.args_of(Op::Forall, forall.atom()).filter(|args| args.len() == names.len() + 1)?;
        self.by_skeleton.insert(skeleton(terms, forall), names.clone());
        Some(names)
    }

    fn get(&self, terms: &Terms, forall: Term) -> Option<&[String]> {
        let alike = || self.by_skeleton.get(&skeleton(terms, forall));
        Some(self.by_term.get(&forall.atom()).or_else(alike)?)
    }
}

/// A hash that substitution for the quantifier's free variables does not change. It depends neither
/// on the store nor on the order of arguments, which differs between stores.
fn skeleton(terms: &Terms, forall: Term) -> u64 {
    let (&body, variables) = terms.args(forall).split_last().expect("a quantifier has a body");
    let mut hashes: FxHashMap<Term, u64> = FxHashMap::default();
    hashes.extend(variables.iter().map(|&own| (own, FxBuildHasher.hash_one(terms.op(own)))));
    // Only the parts with one of the variables are visited, so that nesting does not cost its square.
    let has_own = |part: &Term| terms.free_variables(*part).iter().any(|v| hashes.contains_key(v));
    let (mut parts, mut pending) = (BTreeSet::new(), vec![body]);
    while let Some(part) = pending.pop() {
        if has_own(&part) && parts.insert(part.atom()) {
            pending.extend(terms.args(part));
        }
    }
    for part in parts {
        let args = terms.args(part).iter().filter_map(|arg| hashes.get(&arg.atom()).copied());
        if let Some(args) = args.reduce(u64::wrapping_add) {
            hashes.insert(part, FxBuildHasher.hash_one((terms.op(part), args)));
        }
    }
    let declared = variables.iter().map(|&own| (terms.op(own), terms.sorts.name(terms.sort(own))));
    FxBuildHasher.hash_one((declared.collect::<Vec<_>>(), hashes.get(&body.atom())))
}

impl<'t> Printer<'t> {
    pub fn with_variable_names(self, names: &'t VariableNames) -> Printer<'t> {
        Printer { variable_names: Some(names), ..self }
    }

    /// A name for each variable of the quantifier. It is the script's, with a suffix if that would
    /// capture a symbol of the body, or be captured by a `let`.
    pub(super) fn name_variables(&mut self, forall: Term) -> Vec<String> {
        let (terms, mut chosen) = (self.terms, Vec::new());
        let variables = &terms.args(forall)[..terms.args(forall).len() - 1];
        let given = self.variable_names.and_then(|names| names.get(terms, forall));
        let given = given.filter(|names| names.len() == variables.len());
        // In a survey no name is ever free again, so the low suffixes are likely to be taken.
        let (mut taken, first_suffix) = match self.survey.as_mut().map(|survey| &mut survey.taken) {
            Some(taken) => (std::mem::take(taken), self.depth),
            None => (self.symbols_under(forall), 1),
        };
        for position in 0..variables.len() {
            let stem = match given {
                Some(names) => names[position].clone(),
                None => self.fresh_name("x"),
            };
            let suffixed = (first_suffix..).map(|count| format!("{stem}_{count}"));
            let mut names =
                [stem.clone()].into_iter().chain(suffixed).map(|name| self.symbol(&name));
            let name = names.find(|name| !self.is_let_name(name) && !taken.contains(name));
            let name = name.expect("only so many names are taken");
            taken.insert(name.clone());
            chosen.push(name);
        }
        self.survey.iter_mut().for_each(|survey| survey.taken = std::mem::take(&mut taken));
        chosen
    }

    /// Whatever the body of the quantifier is written with. A `let` inside it can bring a `not`.
    pub(super) fn symbols_under(&self, forall: Term) -> FxHashSet<String> {
        let body = self.terms.args(forall).last().expect("a quantifier has a body");
        let mut symbols = FxHashSet::from_iter([String::from("not")]);
        for (term, shape) in self.walk(&[body.negated_if(forall.is_negated())], true) {
            if !matches!(self.terms.op(term), Op::Variable(_)) || self.names.contains_key(&term) {
                symbols.insert(first_symbol(&shape.head).into());
            }
        }
        symbols
    }

    fn is_let_name(&self, name: &str) -> bool {
        let number = name.strip_prefix(&self.vocabulary().unused_prefix);
        number.is_some_and(|number| number.parse::<usize>().is_ok())
    }
}

/// The symbol that a variable could capture in the head of a term, such as `nil` in `(as nil L)`.
fn first_symbol(head: &str) -> &str {
    let head = head.strip_prefix("(as ").unwrap_or(head);
    let end = match head.strip_prefix('|') {
        Some(rest) => rest.find('|').map(|at| at + 2),
        None => head.find(' '),
    };
    &head[..end.unwrap_or(head.len())]
}
