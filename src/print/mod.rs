//! Writes terms and models as SMT-LIB.
//!
//! A term is a graph, and written as a tree it can be exponentially long. So each large subterm
//! that occurs twice gets a name, by `let` or in a list of abbreviations. Documents are built from
//! the leaves up, in an arena: only quantifiers cause recursion.

mod definition;
mod literal;
mod model;
mod shape;
mod table;
#[cfg(test)]
mod tests;
mod variables;

use std::cell::OnceCell;

use nocert_certs::{Sort, Term};
use nocert_checker::terms::{BOOL, Terms};
use pretty::{Arena, DocAllocator, DocBuilder};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use definition::value;
pub(crate) use shape::element_named;
use shape::{Shape, Vocabulary};
pub(crate) use table::{aligned, braced, classes};
pub(crate) use variables::VariableNames;

/// The width of a page.
const WIDTH: usize = 100;
/// A subterm of fewer symbols than this is written out each time.
const SMALL: usize = 12;
/// The same for a person, if the term is no formula: a proof repeats such terms on many lines.
const SMALL_IN_PROOFS: usize = 5;
/// A term taller than this is not indented, so that its text grows in step with it.
const TALL: usize = 30;
/// The body of a quantifier is surveyed for its names and its shared subterms. Inside this many
/// quantifiers one survey serves all the rest, and nothing is indented, or the cost would be quadratic.
const DEEP: usize = 12;
/// For a person, a quantifier inside this many others is `…`.
const DEEPEST: usize = 64;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// Who reads the text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Audience {
    Program,
    /// Sorts that the context shows are left out, and control characters are escaped.
    Person,
}

/// Whose habits a program expects.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    Own,
    Z3,
    Cvc5,
}

pub(crate) struct Printer<'t> {
    terms: &'t Terms,
    dialect: Dialect,
    audience: Audience,
    /// The terms that are written as a name.
    names: FxHashMap<Term, String>,
    named: usize,
    /// How many quantifiers are around the term that is being written.
    depth: usize,
    /// The subterms of the assertions, each with the sign that it is written with there.
    familiar: FxHashSet<Term>,
    vocabulary: OnceCell<Vocabulary>,
    variable_names: Option<&'t VariableNames>,
    /// The variables in scope.
    bound: FxHashSet<Term>,
    /// That of the quantifier at depth [`DEEP`], while it is written.
    survey: Option<Survey>,
}

#[derive(Default)]
struct Survey {
    /// The names that no further variable may have.
    taken: FxHashSet<String>,
    /// The variables of the subterms that may deserve a name.
    sharing: FxHashSet<Term>,
}

impl<'t> Printer<'t> {
    pub fn new(terms: &'t Terms, audience: Audience) -> Printer<'t> {
        let (names, named, familiar, vocabulary, variable_names) = Default::default();
        let (dialect, bound, depth, survey) = (Dialect::Own, FxHashSet::default(), 0, None);
        Printer {
            terms,
            dialect,
            audience,
            names,
            named,
            familiar,
            vocabulary,
            variable_names,
            bound,
            depth,
            survey,
        }
    }

    pub fn for_program(terms: &'t Terms, dialect: Dialect) -> Printer<'t> {
        Printer { dialect, ..Printer::new(terms, Audience::Program) }
    }

    pub fn sort(&self, sort: Sort) -> String {
        self.text(self.terms.sorts.name(sort))
    }

    /// The term on as many lines as it needs. Lines after the first are indented by `indent`.
    pub fn term(&mut self, term: Term, indent: usize) -> String {
        self.render(term, indent, WIDTH)
    }

    /// The term on one line.
    pub fn line(&mut self, term: Term) -> String {
        self.render(term, 0, usize::MAX / 2)
    }

    /// Gives a lasting name to each large subterm that the roots share. Returns the names and what
    /// they stand for, each before its uses.
    pub fn abbreviate(&mut self, roots: &[Term]) -> Vec<(String, String)> {
        let shared = self.shared(roots, SMALL_IN_PROOFS, |_| false).into_iter().flatten();
        let define = |term| {
            let (text, name) = (self.line(term), self.fresh_name(""));
            self.names.insert(term, name.clone());
            (name, text)
        };
        shared.map(define).collect()
    }

    fn render(&mut self, term: Term, indent: usize, width: usize) -> String {
        let (arena, named, mut text) = (Arena::new(), self.named, String::new());
        self.bound = self.terms.free_variables(term).iter().copied().collect();
        let doc = self.with_lets(&arena, term);
        let margin = arena.text(" ".repeat(indent));
        let rendered = margin.append(doc.nest(indent as isize)).render_fmt(width, &mut text);
        rendered.expect("writing to a string cannot fail");
        self.named = named;
        text.split_off(indent)
    }

    fn fresh_name(&mut self, kind: &str) -> String {
        self.named += 1;
        match self.dialect {
            Dialect::Own => format!("{}{kind}{}", self.vocabulary().unused_prefix, self.named),
            Dialect::Z3 => self.unused(format!("a!{kind}{}", self.named)),
            Dialect::Cvc5 => self.unused(format!("_let_{kind}{}", self.named)),
        }
    }

    /// The subterms that have no name, with their shapes, arguments first.
    fn walk(&self, roots: &[Term], enters_quantifiers: bool) -> Vec<(Term, Shape)> {
        let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
        let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, None)).collect();
        while let Some((term, shape)) = pending.pop() {
            if let Some(shape) = shape {
                order.push((term, shape));
            } else if seen.insert(term) {
                let shape = self.shape(term);
                let enters = enters_quantifiers || shape.variables.is_empty();
                let args = if enters { shape.args.clone() } else { Vec::new() };
                pending.push((term, Some(shape)));
                pending.extend(args.into_iter().rev().map(|arg| (arg, None)));
            }
        }
        order
    }

    /// The subterms that deserve a name where some variables are bound, in groups that each
    /// mention only the names of earlier groups. `small` takes the place of [`SMALL`] for a term that
    /// is no formula.
    fn shared(
        &self,
        roots: &[Term],
        small: usize,
        is_bound: impl Fn(&Term) -> bool,
    ) -> Vec<Vec<Term>> {
        let order = self.walk(roots, true);
        let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
        for &term in order.iter().flat_map(|(_, shape)| &shape.args).chain(roots) {
            *uses.entry(term).or_default() += 1;
        }
        // For each term, how many symbols it is written with and how many groups it needs.
        let mut measures: FxHashMap<Term, (usize, usize)> = FxHashMap::default();
        let mut groups: Vec<Vec<Term>> = Vec::new();
        for (term, shape) in order {
            let parts = shape.args.iter().map(|arg| measures[arg]);
            let (size, group) = parts.fold((1usize, 0), |all, (size, group)| {
                (all.0.saturating_add(size), all.1.max(group))
            });
            let in_scope = self.terms.free_variables(term).iter().all(&is_bound);
            let is_large = size >= if self.terms.sort(term) == BOOL { SMALL } else { small };
            if uses[&term] > 1 && is_large && in_scope {
                groups.resize(groups.len().max(group + 1), Vec::new());
                groups[group].push(term);
                measures.insert(term, (1, group + 1));
            } else {
                measures.insert(term, (size, group));
            }
        }
        groups
    }

    fn with_lets<'a>(&mut self, arena: &'a Arena<'a>, term: Term) -> Doc<'a> {
        let groups = self.shared(&[term], SMALL, |variable| self.bound.contains(variable));
        let mut lets = arena.nil();
        for group in &groups {
            let (mut bindings, mut names) = (Vec::new(), Vec::new());
            for &shared in group {
                let (doc, name) = (self.doc(arena, shared), self.fresh_name(""));
                bindings.push(arena.text(format!("({name} ")).append(doc.nest(2)).append(")"));
                names.push((shared, name));
            }
            self.names.extend(names);
            let bindings = arena.intersperse(bindings, arena.line()).nest(6).group();
            lets = lets.append("(let (").append(bindings).append(")").append(arena.line());
        }
        let body = self.doc(arena, term);
        groups.iter().flatten().for_each(|shared| drop(self.names.remove(shared)));
        lets.append(body).append(")".repeat(groups.len())).group()
    }

    fn doc<'a>(&mut self, arena: &'a Arena<'a>, root: Term) -> Doc<'a> {
        let mut docs: FxHashMap<Term, (Doc<'a>, usize)> = FxHashMap::default();
        for (term, shape) in self.walk(&[root], false) {
            let (doc, height) = if !shape.variables.is_empty() {
                (self.quantifier(arena, term, shape), 1)
            } else if let Some(below) = shape.args.iter().map(|arg| docs[arg].1).max() {
                let args = shape.args.iter().map(|arg| docs[arg].0.clone());
                let args = match below {
                    0 => arena.concat(args.map(|arg| arena.softline().append(arg))).nest(2),
                    1..TALL => arena.concat(args.map(|arg| arena.line().append(arg))).nest(2),
                    _ => arena.concat(args.map(|arg| arena.space().append(arg))),
                };
                let doc = arena.text(format!("({}", shape.head)).append(args).append(shape.close);
                (if below < TALL { doc.group() } else { doc }, below + 1)
            } else {
                (arena.text(shape.head), 0)
            };
            docs.insert(term, (doc, height));
        }
        docs[&root].0.clone()
    }

    fn quantifier<'a>(&mut self, arena: &'a Arena<'a>, forall: Term, shape: Shape) -> Doc<'a> {
        if self.audience == Audience::Person && self.depth == DEEPEST {
            return arena.text("…");
        }
        // A variable may be bound again further in. The names of its terms mean the outer one.
        let terms = self.terms;
        let rebinds = |term| terms.free_variables(term).iter().any(|v| shape.variables.contains(v));
        let hidden: Vec<_> = match shape.variables.iter().any(|v| self.bound.contains(v)) {
            true => self.names.extract_if(|&term, _| rebinds(term)).collect(),
            false => Vec::new(),
        };
        // A survey does not look inside a term that has a name.
        if self.depth == DEEP || (self.depth > DEEP && !hidden.is_empty()) {
            self.extend_survey(forall, shape.args[0]);
        }
        let mut declared = Vec::new();
        for (&variable, name) in shape.variables.iter().zip(self.name_variables(forall)) {
            declared.push(format!("({name} {})", self.sort(terms.sort(variable))));
            self.names.insert(variable, name);
        }
        let new: Vec<_> = shape.variables.iter().filter(|&&v| self.bound.insert(v)).collect();
        let shares = |survey: &Survey| shape.variables.iter().any(|v| survey.sharing.contains(v));
        self.depth += 1;
        let body = match self.survey.as_ref().is_none_or(shares) {
            true => self.with_lets(arena, shape.args[0]),
            false => self.doc(arena, shape.args[0]),
        };
        self.depth -= 1;
        self.survey.take_if(|_| self.depth == DEEP);
        new.into_iter().for_each(|variable| _ = self.bound.remove(variable));
        shape.variables.iter().for_each(|variable| drop(self.names.remove(variable)));
        self.names.extend(hidden);
        let head = arena.text(format!("({} ({})", shape.head, declared.join(" ")));
        match self.depth < DEEP {
            true => head.append(arena.line().append(body).nest(2)).append(")").group(),
            false => head.append(" ").append(body).append(")"),
        }
    }

    fn extend_survey(&mut self, forall: Term, body: Term) {
        let (shared, symbols) = (self.shared(&[body], SMALL, |_| true), self.symbols_under(forall));
        let survey = self.survey.get_or_insert_default();
        survey.taken.extend(symbols);
        survey
            .sharing
            .extend(shared.iter().flatten().flat_map(|&term| self.terms.free_variables(term)));
    }
}
