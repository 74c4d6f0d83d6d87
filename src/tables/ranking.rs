//! Symmetry breaking by lex-leader constraints, for elements and for symbols.
//!
//! The cells are ranked by the largest element in them, and each by its values from the first. Swaps of
//! neighbouring elements then give the least-number heuristic, and on a matrix of sets the swaps of
//! elements and of symbols sort its columns and its rows. So do the swaps in the two
//! [finer sorts](super::finer) of a relation.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{INT, TRUE, Terms};
use rustc_hash::FxHashMap;

use super::cnf::{Atom, Origin};
use super::domains::{Domains, Tuple, position};
use super::encoder::Encoder;
use super::finer::FinerSort;
use super::problem::Kind;
use crate::certify::containers::select;

/// What a cell adds to the weight of an attempt, at least.
const CELL_WEIGHT: usize = 12;

/// That a cell does not have the value at this position, or is above that threshold.
pub(super) type Denial = (Term, usize);

#[derive(Default)]
pub(super) struct Ranking {
    /// The formulas, in order. The last value of a cell needs none.
    pub formulas: Vec<Denial>,
    pub comparisons: Vec<Comparison>,
}

/// That the formulas are not above their images under some swaps.
pub(super) struct Comparison {
    /// Terms whose operators are exchanged.
    pub swaps: Vec<(Term, Term)>,
    /// Where they are exchanged, if not everywhere.
    pub places: Vec<(Term, u32)>,
    /// The position of each formula that changes, and its image.
    pub pairs: Vec<(u32, Denial)>,
}

pub(super) fn formula(terms: &mut Terms, domains: &mut Domains, (cell, value): Denial) -> Term {
    let value = domains.of(terms, terms.sort(cell))[value];
    if terms.sort(cell) == INT { !terms.at_most(cell, value) } else { !terms.equal(cell, value) }
}

/// One more than the position of the largest element in a cell.
fn band(terms: &Terms, cell: Term) -> u32 {
    match terms.op(cell) {
        Op::Element(position) => position + 1,
        _ => terms.args(cell).iter().map(|&arg| band(terms, arg)).max().unwrap_or(0),
    }
}

fn renamed(terms: &mut Terms, renaming: &FxHashMap<(Op, Sort), Op>, term: Term) -> Term {
    let (op, sort, old) = (terms.op(term), terms.sort(term), Tuple::from_slice(terms.args(term)));
    let args: Tuple = old.iter().map(|&arg| renamed(terms, renaming, arg)).collect();
    match renaming.get(&(op, sort)) {
        None if args == old => term,
        image => terms.build(*image.unwrap_or(&op), &args, sort),
    }
}

/// As [`renamed`], but for the elements at the places of a finer sort alone.
fn renamed_in(
    finer: &FinerSort,
    terms: &mut Terms,
    renaming: &FxHashMap<(Op, Sort), Op>,
    term: Term,
) -> Term {
    let (op, sort, old) = (terms.op(term), terms.sort(term), Tuple::from_slice(terms.args(term)));
    let image = |(place, &arg): (u32, &Term)| match finer.has(op, place) {
        true => renamed(terms, renaming, arg),
        false => renamed_in(finer, terms, renaming, arg),
    };
    let args: Tuple = (1..).zip(&old).map(image).collect();
    if args == old { term } else { terms.build(op, &args, sort) }
}

impl Encoder<'_> {
    /// The symbol, applied to each tuple of values.
    pub(super) fn applications(&mut self, symbol: u32, most: usize) -> Vec<Term> {
        let function = self.terms.functions[symbol as usize].clone();
        let tuples = self.all.domains.tuples(self.terms, &function.domain);
        let apply = |values: Tuple| self.terms.build(Op::Function(symbol), &values, function.range);
        tuples.iter().take(most).map(apply).collect()
    }

    /// Gives the cells of the symbols their variables and their formulas.
    pub(super) fn list_cells(&mut self) {
        let (mut cells, most) = (Vec::new(), self.tuning.max_literals / CELL_WEIGHT + 1);
        for &symbol in &self.problem.symbols[..self.problem.ranked] {
            let mut pending = self.applications(symbol, most);
            pending.reverse();
            while let Some(term) = pending.pop() {
                if !self.affords(CELL_WEIGHT * (cells.len() + pending.len() + 1)) {
                    return;
                }
                match self.problem.kind(self.terms.sort(term)) {
                    Kind::Container(sort) => {
                        let indices = self.all.domains.of(self.terms, sort);
                        pending
                            .extend(indices.iter().rev().map(|&at| select(self.terms, term, at)));
                    }
                    Kind::Record | Kind::Shaped => {
                        let shape = self.problem.shape(self.terms, term);
                        pending.extend(self.terms.args(shape).iter().rev());
                    }
                    _ => cells.push(term),
                }
            }
        }
        cells.sort_by_cached_key(|&cell| band(self.terms, cell));
        for cell in cells {
            let count = self.all.domains.of(self.terms, self.terms.sort(cell)).len();
            if !self.affords(count) {
                return;
            }
            self.row(cell);
            self.all.ranking.formulas.extend((0..count - 1).map(|value| (cell, value)));
        }
    }

    pub(super) fn rank(&mut self) {
        for (sort, size) in self.all.domains.sizes.clone() {
            let elements = self.all.domains.of(self.terms, sort);
            if size > 1 && self.tuning.element_symmetry.allows() {
                for finer in self.problem.parts(self.terms, sort) {
                    for pair in elements.windows(2) {
                        self.compare(vec![(pair[0], pair[1])], finer);
                    }
                }
            }
        }
        for swap in &self.problem.swaps {
            let mut named = |symbol: u32| self.applications(symbol, 1)[0];
            let swaps = swap.iter().map(|&(a, b)| (named(a), named(b))).collect();
            self.compare(swaps, None);
        }
    }

    fn compare(&mut self, swaps: Vec<(Term, Term)>, finer: Option<&FinerSort>) {
        if !self.affords(self.all.ranking.formulas.len()) {
            return;
        }
        let both_ways = swaps.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        let terms = &mut *self.terms;
        let renaming =
            both_ways.map(|(a, b)| ((terms.op(a), terms.sort(a)), terms.op(b))).collect();
        let (mut pairs, mut first) = (Vec::new(), 0);
        for formulas in self.all.ranking.formulas.chunk_by(|a, b| a.0 == b.0) {
            let cell = formulas[0].0;
            let image = match finer {
                Some(finer) => renamed_in(finer, terms, &renaming, cell),
                None => renamed(terms, &renaming, cell),
            };
            let is_inside = finer.is_none_or(|finer| finer.has(terms.op(cell), 0));
            let values = self.all.domains.of(terms, terms.sort(cell));
            for (at, &(_, value)) in (first..).zip(formulas) {
                let own = values[value];
                let other = if is_inside { renamed(terms, &renaming, own) } else { own };
                let other = (image, position(terms, other).unwrap_or(value));
                pairs.extend((other != (cell, value)).then_some((at, other)));
            }
            first += formulas.len() as u32;
            if pairs.len() >= self.tuning.max_compared {
                break;
            }
        }
        let comparison = self.all.ranking.comparisons.len() as u32;
        let mut ordered: Vec<_> = (0..pairs.len() as u32)
            .map(|position| self.all.cnf.variable(Atom::Ordered { comparison, position }, false))
            .collect();
        ordered.push(TRUE);
        self.all.cnf.add(&ordered[..1], Origin::LexLeader(comparison));
        for (&(at, image), next) in pairs.iter().zip(ordered.windows(2)) {
            let [own, image] = [self.all.ranking.formulas[at as usize], image]
                .map(|(cell, value)| !self.is(cell, value));
            for [a, b] in [[!own, image], [!own, next[1]], [image, next[1]]] {
                self.all.cnf.add(&[!next[0], a, b], Origin::Pair);
            }
        }
        let mut places = Vec::new();
        if let Some(FinerSort { symbols, variables, .. }) = finer {
            places.extend(symbols.iter().map(|&(n, place)| (self.applications(n, 1)[0], place)));
            places.extend(variables);
        }
        self.all.ranking.comparisons.push(Comparison { swaps, places, pairs });
    }
}
