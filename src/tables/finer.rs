//! Finer sorts (Claessen and Sörensson, in Paradox).
//!
//! Two places of a declared sort belong together if a term of the premises links them, or an equation
//! does. Each class of places is a sort of its own, whose elements can be exchanged while all other
//! places keep theirs. A class that reaches an operator of some theory is *pinned*, and is not.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct FinerSort {
    pub sort: Sort,
    /// Declared symbols, with 0 for the result and i for the i-th argument.
    pub symbols: Vec<(u32, u32)>,
    /// Outermost quantifiers, with the number of a variable.
    pub variables: Vec<(Term, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Symbol(u32, u32),
    Variable(Term, u32),
    /// All the places of the theories' operators.
    Pinned,
}

/// A union-find on the places of the declared sorts, which are numbered as they are met.
#[derive(Default)]
struct Classes {
    places: Vec<(Sort, Place)>,
    numbers: FxHashMap<(Sort, Place), usize>,
    parents: Vec<usize>,
}

impl Classes {
    fn number(&mut self, sort: Sort, place: Place) -> usize {
        *self.numbers.entry((sort, place)).or_insert_with(|| {
            self.places.push((sort, place));
            self.parents.push(self.parents.len());
            self.parents.len() - 1
        })
    }

    fn root(&mut self, mut number: usize) -> usize {
        while self.parents[number] != number {
            self.parents[number] = self.parents[self.parents[number]];
            number = self.parents[number];
        }
        number
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b)] = a.min(b);
    }

    /// Joins the places that these terms link. Arguments come first.
    fn link(&mut self, terms: &Terms, parts: &[Term], quantifier: Option<Term>) {
        let mut own: FxHashMap<Term, usize> = FxHashMap::default();
        for &term in parts.iter().filter(|&&term| terms.op(term) != Op::Forall) {
            let (op, sort, args) = (terms.op(term), terms.sort(term), terms.args(term));
            let shared = args.iter().find_map(|arg| own.get(arg)).copied();
            let place = |classes: &mut Classes, sort, at| match (op, shared, quantifier) {
                (Op::Function(symbol), ..) => classes.number(sort, Place::Symbol(symbol, at)),
                (Op::Equal | Op::Distinct | Op::Ite, Some(shared), _) => shared,
                (Op::Variable(n), _, Some(of)) => classes.number(sort, Place::Variable(of, n)),
                _ => classes.number(sort, Place::Pinned),
            };
            for (at, &arg) in (1..).zip(args) {
                if let Some(&number) = own.get(&arg) {
                    let other = place(self, terms.sort(arg), at);
                    self.join(number, other);
                }
            }
            if terms.sorts.is_declared(sort) {
                own.insert(term, place(self, sort, 0));
            }
        }
    }
}

/// The classes of places that are not pinned, or none if that takes more than so many visits of terms.
/// As for the checker, a variable is one place in all of an outermost quantifier.
pub(super) fn infer(terms: &Terms, premises: &[Term], mut work: usize) -> Vec<FinerSort> {
    let mut classes = Classes::default();
    let (mut pending, mut seen, mut ground) = (premises.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop().map(Term::atom) {
        if !seen.insert(term) {
            continue;
        }
        let parts = match terms.op(term) {
            Op::Forall => terms.subterms(&[term]),
            _ => {
                pending.extend(terms.args(term));
                ground.push(term);
                Vec::new()
            }
        };
        let Some(left) = work.checked_sub(1 + parts.len()) else { return Vec::new() };
        work = left;
        classes.link(terms, &parts, Some(term));
    }
    ground.sort_unstable();
    classes.link(terms, &ground, None);

    let mut found: Vec<Option<FinerSort>> = Vec::new();
    for number in 0..classes.places.len() {
        let (root, (sort, place)) = (classes.root(number), classes.places[number]);
        let fresh = FinerSort { sort, symbols: Vec::new(), variables: Vec::new() };
        found.push((root == number).then_some(fresh));
        match (place, &mut found[root]) {
            (Place::Symbol(symbol, at), Some(class)) => class.symbols.push((symbol, at)),
            (Place::Variable(of, n), Some(class)) => class.variables.push((of, n)),
            (_, class) => *class = None,
        }
    }
    let mut found: Vec<FinerSort> = found.into_iter().flatten().collect();
    found.iter_mut().for_each(|class| class.symbols.sort_unstable());
    found
}

impl FinerSort {
    pub fn has(&self, op: Op, place: u32) -> bool {
        matches!(op, Op::Function(symbol) if self.symbols.binary_search(&(symbol, place)).is_ok())
    }
}
