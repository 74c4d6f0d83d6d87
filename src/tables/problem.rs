//! The problems whose models are tables of finitely many cells, once the declared sorts have sizes.

use nocert_certs::{Op, Sort, SortKind, Term};
use nocert_checker::terms::{BOOL, INT, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::finer::{self, FinerSort};
use crate::certify::Fact;
use crate::formulas::conjuncts;
use crate::symmetry::{Fingerprint, Swap};
use crate::theory::quantifiers::closure;
use crate::tuning::Tables;

/// Cells are reached by recursion, through at most so many selectors and reads.
const MAX_PATH: u16 = 64;
/// The checker goes through the premises once for each.
const MAX_FINER_SORTS: usize = 16;

/// How the values of a sort lie in cells.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// One cell: `Bool`, a declared sort or an enumeration.
    Finite,
    /// A set, multiset or array: cells for each value of this index sort.
    Container(Sort),
    /// Cells for each field of the only constructor.
    Record,
    /// Any other datatype. The premises must say which constructor each of its terms has.
    Shaped,
    /// One cell, for a range of values that grows as needed. Sums and counts have none of their own.
    Integer,
}

pub(crate) struct Problem {
    pub(super) premises: Vec<(Term, Fact)>,
    /// The declared sorts.
    pub sorts: Vec<Sort>,
    /// For each of them, the least bound that a premise states, and that premise.
    pub(super) bounds: Vec<Option<(u32, (Term, Fact))>>,
    pub has_counts: bool,
    /// Whether some cell may hold a negative number.
    pub(super) has_negatives: bool,
    kinds: FxHashMap<Sort, Kind>,
    /// For each term of a [`Kind::Shaped`] sort, its constructor applied to its own selectors.
    shapes: FxHashMap<Term, Term>,
    /// The declared symbols. Those that only closure axioms have come last.
    pub(super) symbols: Vec<u32>,
    /// How many come before those.
    pub(super) ranked: usize,
    pub(super) swaps: Vec<Swap>,
    pub(super) finer_sorts: Vec<FinerSort>,
}

impl Problem {
    /// `None` if some term has no cells, or if there are only constants, which a graph suits better.
    pub fn new(terms: &mut Terms, premises: Vec<(Term, Fact)>) -> Option<Problem> {
        let formulas: Vec<Term> = premises.iter().map(|premise| premise.0).collect();
        let parts = terms.subterms(&formulas);
        let mentioned = parts.iter().map(|&part| match terms.op(part) {
            Op::Card(sort, _) => sort,
            _ => terms.sort(part),
        });
        let mut reachable = terms.sorts.reachable(mentioned);
        reachable.sort_by_key(|&sort| (terms.sorts.rank(sort), sort));
        let mut kinds = FxHashMap::from_iter([(BOOL, Kind::Finite), (INT, Kind::Integer)]);
        for &sort in &reachable {
            kinds.insert(sort, kind(terms, &kinds, sort)?);
        }
        reachable.retain(|&sort| terms.sorts.is_declared(sort));
        let mut problem = Problem {
            bounds: vec![None; reachable.len()],
            sorts: reachable,
            has_counts: parts.iter().any(|&part| terms.op(part) == Op::Cardinality),
            has_negatives: parts.iter().any(|&part| {
                terms.sort(part) == INT && matches!(terms.op(part), Op::Function(_) | Op::Scale)
                    || matches!(terms.sorts.kind(terms.sort(part)), SortKind::Array(_, INT))
                    || terms.as_number(part).is_some_and(|number| *number < 0.into())
            }),
            kinds,
            shapes: shapes(terms, &formulas),
            premises,
            symbols: Vec::new(),
            ranked: 0,
            swaps: Vec::new(),
            finer_sorts: Vec::new(),
        };
        let mut paths = FxHashMap::default();
        if !parts.iter().all(|&part| problem.admits(terms, part, &mut paths)) {
            return None;
        }
        let others = problem.note_bounds(terms);
        let others = terms.subterms(&others);
        let is_plain = |&part: &Term| {
            matches!(problem.kind(terms.sort(part)), Kind::Finite | Kind::Integer)
                && match terms.op(part) {
                    Op::Function(_) => terms.args(part).is_empty(),
                    op => op != Op::Forall,
                }
        };
        if problem.sorts.is_empty() || others.iter().all(is_plain) {
            return None;
        }
        problem.symbols = symbols(terms, &others);
        problem.ranked = problem.symbols.len();
        let is_ranked: FxHashSet<u32> = problem.symbols.iter().copied().collect();
        problem.symbols.extend(symbols(terms, &parts).iter().filter(|n| !is_ranked.contains(n)));
        Some(problem)
    }

    /// Lets the search use the symmetries of symbols and of finer sorts. The checker will test them on
    /// these formulas, so they must be all the premises of the refutation, apart from bounds on sizes.
    pub(super) fn find_swaps(&mut self, terms: &Terms, stated: &[Term], tuning: &Tables) {
        let mut fingerprint = Fingerprint::new(terms, stated);
        self.swaps = fingerprint.swaps(&self.symbols[..self.ranked], tuning.symmetry_work);
        let has_cells = |n: u32| {
            let domain = &terms.functions[n as usize].domain;
            domain.iter().all(|sort| self.kinds.get(sort) == Some(&Kind::Finite))
        };
        self.swaps.retain(|swap| swap.iter().all(|pair| has_cells(pair.0)));
        self.swaps.retain(|_| tuning.symbol_symmetry.allows());

        let ranked: FxHashSet<&u32> = self.symbols[..self.ranked].iter().collect();
        self.finer_sorts = finer::infer(terms, stated, tuning.symmetry_work / MAX_FINER_SORTS);
        self.finer_sorts.retain(|finer| {
            let mut symbols = finer.symbols.iter().map(|place| place.0);
            symbols.clone().all(has_cells) && symbols.any(|symbol| ranked.contains(&symbol))
        });
        self.finer_sorts.retain(|_| tuning.finer_sorts.allows());
        self.finer_sorts.sort_by_key(|finer| std::cmp::Reverse(finer.symbols.len()));
        self.finer_sorts.truncate(MAX_FINER_SORTS);
    }

    /// The finer sorts of a declared sort, with `None` for all of it if they leave out a place. If one
    /// has all the places, that is the same as `None`.
    pub(super) fn parts(&self, terms: &Terms, sort: Sort) -> Vec<Option<&FinerSort>> {
        let finer: Vec<_> = self.finer_sorts.iter().filter(|finer| finer.sort == sort).collect();
        let is_covered = |&symbol: &u32| {
            let function = &terms.functions[symbol as usize];
            let sorts = [&function.range].into_iter().chain(&function.domain);
            (0..).zip(sorts).all(|(place, &own)| {
                finer.iter().any(|finer| finer.has(Op::Function(symbol), place))
                    || !terms.sorts.reachable([own]).contains(&sort)
            })
        };
        match self.symbols[..self.ranked].iter().all(is_covered) {
            true if finer.len() < 2 => vec![None],
            true => finer.into_iter().map(Some).collect(),
            false => finer.into_iter().map(Some).chain([None]).collect(),
        }
    }

    /// Whether the premises bound each declared sort, so that finitely many sizes settle the problem.
    pub fn is_bounded(&self) -> bool {
        self.bounds.iter().all(Option::is_some)
    }

    pub(super) fn kind(&self, sort: Sort) -> Kind {
        self.kinds[&sort]
    }

    pub(super) fn is_finite(&self, sort: Sort) -> bool {
        self.kind(sort) == Kind::Finite
    }

    /// The application of a constructor that a term of a datatype is known to equal.
    pub(super) fn shape(&self, terms: &mut Terms, term: Term) -> Term {
        match self.kind(terms.sort(term)) {
            _ if matches!(terms.op(term), Op::Construct(_)) => term,
            Kind::Record => terms.rebuilt(term, 0),
            _ => self.shapes[&term],
        }
    }

    /// Whether the term has cells, given that its arguments do. `paths` has the number of selectors
    /// and reads that lead to each of those.
    fn admits(&self, terms: &Terms, term: Term, paths: &mut FxHashMap<Term, u16>) -> bool {
        let (op, args, kind) = (terms.op(term), terms.args(term), self.kind(terms.sort(term)));
        let kind_of = |arg: Term| self.kind(terms.sort(arg));
        let inner = args.iter().filter(|&&arg| kind_of(arg) != Kind::Finite);
        let path = match op {
            Op::Field(..) | Op::Construct(_) => {
                inner.filter_map(|arg| paths.get(arg)).max().map_or(1, |n| n + 1)
            }
            _ => 0,
        };
        paths.extend((path > 0).then_some((term, path)));
        let has_shape = self.shapes.contains_key(&term);
        path <= MAX_PATH
            && match (op, kind) {
                (Op::Construct(_), _) => true,
                (Op::Function(_), Kind::Shaped) => args.is_empty() && has_shape,
                (Op::Field(constructor, _), _) => {
                    let is_own = match kind_of(args[0]) {
                        Kind::Record => !matches!(terms.op(args[0]), Op::Construct(_)),
                        _ => self
                            .shapes
                            .get(&args[0])
                            .is_some_and(|&shape| terms.op(shape) == Op::Construct(constructor)),
                    };
                    is_own && (kind != Kind::Shaped || has_shape)
                }
                (_, Kind::Shaped) => false,
                (Op::Cardinality, _) => kind_of(args[0]) != Kind::Container(BOOL),
                (Op::Number(_) | Op::Add | Op::Scale, _) => true,
                (Op::Function(_), _) => args.iter().all(|&arg| kind_of(arg) == Kind::Finite),
                (Op::Variable(_), _) => kind == Kind::Finite,
                (Op::True | Op::And | Op::Ite | Op::Equal | Op::Distinct, _) => true,
                (Op::Forall | Op::Card(..) | Op::AtMost, _) => true,
                (Op::Select | Op::Store | Op::Fill | Op::Empty | Op::Singleton, _) => true,
                (Op::Union | Op::Intersect | Op::Minus, _) => true,
                (Op::BagSum | Op::BagRemove | Op::BagSetOf, _) => true,
                _ => false,
            }
    }

    /// Returns the premises that are no bounds.
    fn note_bounds(&mut self, terms: &Terms) -> Vec<Term> {
        let mut others = Vec::new();
        for &premise in &self.premises {
            let bound = closure::upper_bound(terms, premise.0);
            let place = |(sort, size)| Some((self.sorts.iter().position(|&s| s == sort)?, size));
            match bound.and_then(place) {
                Some((at, size)) if self.bounds[at].is_none_or(|known| size < known.0) => {
                    self.bounds[at] = Some((size, premise))
                }
                Some(_) => {}
                None => others.push(premise.0),
            }
        }
        others
    }
}

/// The kind of a sort, given those of the sorts of lower rank.
fn kind(terms: &Terms, known: &FxHashMap<Sort, Kind>, sort: Sort) -> Option<Kind> {
    let sorts = &terms.sorts;
    let has_cells = |part: &Sort| known.get(part).is_some_and(|&kind| kind != Kind::Shaped);
    if sorts.rank(sort) > MAX_PATH {
        return None;
    }
    match sorts.kind(sort) {
        SortKind::Bool | SortKind::Declared(..) => Some(Kind::Finite),
        SortKind::Int => Some(Kind::Integer),
        SortKind::Set(_) | SortKind::Bag(_) | SortKind::Array(..) => {
            let (index, element) = sorts.container(sort)?;
            let is_row = known.get(&index) == Some(&Kind::Finite) && has_cells(&element);
            is_row.then_some(Kind::Container(index))
        }
        SortKind::Datatype(..) => match sorts.constructors(sort) {
            all if all.iter().all(Vec::is_empty) => Some(Kind::Finite),
            // Fields are compared by merges, and an equation of formulas or of numbers may fold away.
            all if all.iter().flatten().any(|&field| field == BOOL || field == INT) => None,
            [fields] if fields.iter().all(has_cells) => Some(Kind::Record),
            _ => Some(Kind::Shaped),
        },
        _ => None,
    }
}

/// Each term whose constructor a premise tests, and that constructor on the term's selectors.
fn shapes(terms: &mut Terms, premises: &[Term]) -> FxHashMap<Term, Term> {
    let mut shapes = FxHashMap::default();
    for premise in conjuncts(terms, premises) {
        let Some(&[a, b]) = terms.args_of(Op::Equal, premise) else { continue };
        for (term, shape) in [(a, b), (b, a)] {
            if let Op::Construct(constructor) = terms.op(shape)
                && !matches!(terms.op(term), Op::Construct(_))
                && terms.rebuilt(term, constructor) == shape
            {
                shapes.entry(term).or_insert(shape);
            }
        }
    }
    shapes
}

/// The declared symbols of these terms, in the order of their declarations.
fn symbols(terms: &Terms, parts: &[Term]) -> Vec<u32> {
    let number = |&part: &Term| if let Op::Function(n) = terms.op(part) { Some(n) } else { None };
    let mut symbols: Vec<u32> = parts.iter().filter_map(number).collect();
    symbols.sort_unstable();
    symbols.dedup();
    symbols
}
