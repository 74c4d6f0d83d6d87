//! The term store: sort-checked, hash-consed terms.
//!
//! A term's arguments are older than the term, so nothing here recurses on depth. The arguments of
//! `and` and `=` are kept in the order of their positions. That order differs from store to store,
//! so no rule may depend on it.

mod build;
mod load;
mod show;
mod sorts;
mod substitute;
mod typing;

use std::hash::{BuildHasher, Hash};

use dashu_ratio::RBig;
use hashbrown::HashTable;
use nocert_certs::{NumberId, Op, Sort, Term, Theory};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use load::{Loaded, read_number};
pub(crate) use show::Wording;
pub use sorts::{BOOL, Constructor, Datatype, INT, REAL, ROUNDING_MODE, Sorts, UNBOUNDED};
pub(crate) use typing::Application;

use crate::limits::{Limits, Work};
use crate::theory::Description;

pub const TRUE: Term = Term(0);
pub const FALSE: Term = Term(1);

/// A declared function or constant.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub domain: Vec<Sort>,
    pub range: Sort,
}

impl Function {
    /// Those of its arguments, and then that of its result.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> {
        self.domain.iter().copied().chain([self.range])
    }
}

/// What a term contains, at any depth.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contents {
    pub free_variable: bool,
    /// `@element`, `@outside`, `@diff` or `@counterexample`.
    pub witness: bool,
    pub element: bool,
    pub quantifier: bool,
    /// A term of a sort from a theory that is not built.
    pub unsupported: bool,
}

#[derive(Clone)]
struct Node {
    op: Op,
    sort: Sort,
    args: std::ops::Range<u32>,
    contents: Contents,
}

#[derive(Clone)]
pub struct Terms {
    pub sorts: Sorts,
    /// Every function that the script has declared, in order, in scope or not.
    pub functions: Vec<Function>,
    pub limits: Limits,
    pub work: Work,
    nodes: Vec<Node>,
    args: Vec<Term>,
    /// Each term with 32 bits of its hash, so that the table grows without reading the nodes.
    unique: HashTable<(Term, u32)>,
    numbers: Vec<RBig>,
    number_ids: FxHashMap<RBig, NumberId>,
    /// The free variables, in order, of each term that has any.
    free: FxHashMap<Term, Box<[Term]>>,
    /// Room for the sorts of some arguments, kept to save allocations.
    scratch: Vec<Sort>,
}

/// The extent of a store at some time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark {
    nodes: usize,
    numbers: usize,
}

impl Mark {
    /// That of a new store.
    pub const START: Mark = Mark { nodes: 1, numbers: 0 };
}

impl Default for Terms {
    fn default() -> Terms {
        Terms::new(Limits::default())
    }
}

impl Terms {
    pub fn new(limits: Limits) -> Terms {
        let mut terms = Terms {
            sorts: Sorts::new(limits.max_width),
            functions: Vec::new(),
            limits,
            work: Work::new(&limits, 0),
            nodes: Vec::new(),
            args: Vec::new(),
            unique: HashTable::new(),
            numbers: Vec::new(),
            number_ids: FxHashMap::default(),
            free: FxHashMap::default(),
            scratch: Vec::new(),
        };
        terms.intern(Op::True, &[], BOOL);
        terms
    }

    /// The number of terms, not counting negations.
    #[inline]
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The operator of the term, negated or not.
    #[inline]
    pub fn op(&self, term: Term) -> Op {
        self.nodes[term.index()].op
    }

    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.index()].sort
    }

    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        let range = &self.nodes[term.index()].args;
        &self.args[range.start as usize..range.end as usize]
    }

    #[inline]
    pub fn contents(&self, term: Term) -> Contents {
        self.nodes[term.index()].contents
    }

    /// The arguments, if the term has this operator and is not negated.
    #[inline]
    pub fn args_of(&self, op: Op, term: Term) -> Option<&[Term]> {
        (!term.is_negated() && self.op(term) == op).then(|| self.args(term))
    }

    /// The value of a number or bit-vector constant.
    #[inline]
    pub fn as_number(&self, term: Term) -> Option<&RBig> {
        match self.op(term) {
            Op::Number(id) => Some(self.numbered(id)),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn numbered(&self, id: NumberId) -> &RBig {
        &self.numbers[id.0 as usize]
    }

    /// Notes that the theory is used, and gives the way into its code.
    #[inline]
    pub(crate) fn enter(&mut self, theory: Theory) -> &'static Description {
        self.sorts.used.enter(theory)
    }

    pub fn free_variables(&self, term: Term) -> &[Term] {
        if self.contents(term).free_variable { &self.free[&term.atom()] } else { &[] }
    }

    /// The subterms of the roots, without negation, arguments before the terms that have them.
    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        let parts = |term| self.args(term).iter().map(|arg| arg.atom());
        let mut found = closure(roots.iter().map(|root| root.atom()), parts);
        found.sort_unstable();
        found
    }

    /// The variables of a quantifier and, until they are `enough`, of those directly inside it;
    /// and the formula that is left.
    pub fn prefix(&self, mut formula: Term, enough: usize) -> (Vec<Term>, Term) {
        let mut variables = Vec::new();
        while let Some([bound @ .., body]) = self.args_of(Op::Forall, formula)
            && variables.len() < enough
        {
            variables.extend(bound);
            formula = *body;
        }
        (variables, formula)
    }

    pub fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len(), numbers: self.numbers.len() }
    }

    /// Drops the terms and numbers that were made since the mark.
    pub fn truncate(&mut self, mark: Mark) {
        for term in (mark.nodes..self.nodes.len()).rev().map(Term::at) {
            let hash = spread(hash(self.op(term), self.args(term), self.sort(term)));
            self.unique.find_entry(hash, |known| known.0 == term).map(|entry| entry.remove()).ok();
            self.free.remove(&term);
            self.args.truncate(self.nodes[term.index()].args.start as usize);
        }
        self.nodes.truncate(mark.nodes);
        for number in self.numbers.drain(mark.numbers.min(self.numbers.len())..) {
            self.number_ids.remove(&number);
        }
    }

    fn number_id(&mut self, value: RBig) -> NumberId {
        if let Some(&id) = self.number_ids.get(&value) {
            return id;
        }
        let id = NumberId(self.numbers.len() as u32);
        self.work.note(2 * crate::numbers::bytes(&value));
        self.numbers.push(value.clone());
        self.number_ids.insert(value, id);
        id
    }

    /// The one term with these parts, taken as they are.
    fn intern(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        let hash = hash(op, args, sort);
        self.work.note(1 + args.len());
        let same = |&(term, known): &(Term, u32)| {
            known == hash && (self.op(term), self.sort(term), self.args(term)) == (op, sort, args)
        };
        if let Some(&(term, _)) = self.unique.find(spread(hash), same) {
            return term;
        }
        let term = Term::at(self.nodes.len());
        let contents = self.gather_contents(term, op, args, sort);
        let start = self.args.len() as u32;
        self.args.extend_from_slice(args);
        assert!(self.args.len().max(self.nodes.len()) < 1 << 31, "the term store is full");
        self.nodes.push(Node { op, sort, args: start..self.args.len() as u32, contents });
        self.unique.insert_unique(spread(hash), (term, hash), |&(_, hash)| spread(hash));
        self.work.note(Work::ALLOCATION + 3 * args.len());
        term
    }

    fn gather_contents(&mut self, term: Term, op: Op, args: &[Term], sort: Sort) -> Contents {
        let element = matches!(op, Op::Element(_));
        let mut all = Contents {
            free_variable: matches!(op, Op::Variable(_)),
            witness: element || matches!(op, Op::Outside | Op::Diff | Op::Counterexample(_)),
            element,
            quantifier: op == Op::Forall,
            unsupported: self.sorts.unsupported(sort).is_some(),
        };
        for part in args.iter().map(|&arg| self.contents(arg)) {
            all.free_variable |= part.free_variable;
            all.witness |= part.witness;
            all.element |= part.element;
            all.quantifier |= part.quantifier;
            all.unsupported |= part.unsupported;
        }
        if all.free_variable {
            let mut free: Vec<Term> = if args.is_empty() { vec![term] } else { Vec::new() };
            free.extend(args.iter().flat_map(|&arg| self.free_variables(arg)));
            self.work.note(4 * free.len());
            free.sort();
            free.dedup();
            if let (Op::Forall, [bound @ .., _]) = (op, args) {
                let bound: FxHashSet<&Term> = bound.iter().collect();
                free.retain(|variable| !bound.contains(variable));
            }
            all.free_variable = !free.is_empty();
            self.free.insert(term, free.into());
        }
        all
    }
}

/// The roots and their parts at any depth, each once, in order of discovery.
fn closure<T: Copy + Eq + Hash, Parts: IntoIterator<Item = T>>(
    roots: impl IntoIterator<Item = T>,
    parts: impl Fn(T) -> Parts,
) -> Vec<T> {
    let mut seen = FxHashSet::default();
    let mut next = 0;
    let mut found: Vec<T> = roots.into_iter().filter(|&root| seen.insert(root)).collect();
    while let Some(&item) = found.get(next) {
        found.extend(parts(item).into_iter().filter(|&part| seen.insert(part)));
        next += 1;
    }
    found
}

fn hash(op: Op, args: &[Term], sort: Sort) -> u32 {
    FxBuildHasher.hash_one((op, sort, args)) as u32
}

/// The 64 bits that a table wants, from the 32 that it keeps.
pub(crate) fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
