//! What each atom says about its variable, and the atoms of each variable in order.

use std::ops::Range;

use nocert_certs::Term;

use super::variable::{PerVariable, Side, Variable};
use crate::certify::Fact;
use crate::numbers::{DeltaRational, Rational};
use crate::scoped::Scoped;

pub(super) struct Atom {
    pub variable: Variable,
    /// For an inequality, the polarity that bounds the variable from above.
    pub literal: Term,
    /// The lower and the upper bound that the atom can state. A true equation states both.
    pub limits: [DeltaRational; 2],
    pub equation: Option<Equation>,
}

pub(super) struct Equation {
    /// The two terms, so ordered that their difference grows with the variable.
    pub terms: [Term; 2],
    pub proofs: Proofs,
    /// Whether the search has its three facts as clauses, and the halves as atoms.
    pub is_split: bool,
    /// Whether a decision ignores that it holds. Not so for those that a candidate model suggested.
    pub is_shunned: bool,
    /// In how many sums it has been.
    pub uses: u32,
}

/// The facts that define an equation, each once it has been needed in this epoch of the log.
#[derive(Default)]
pub(super) struct Proofs {
    pub epoch: u32,
    /// For each side: the inequality, and the fact that the equation implies it.
    pub halves: [Option<(Term, Fact)>; 2],
    /// Both inequalities imply the equation.
    pub trichotomy: Option<Fact>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct AtomId(u32);

impl Atom {
    #[inline]
    pub fn limit(&self, side: Side) -> &DeltaRational {
        &self.limits[side as usize]
    }

    /// The literal that states the bound on this side.
    #[inline]
    pub fn stating(&self, side: Side) -> Term {
        self.literal.negated_if(side == Side::Lower && self.equation.is_none())
    }

    /// Whether a bound on this side contradicts the atom's bound on the other.
    #[inline]
    pub fn is_refuted_by(&self, side: Side, bound: &DeltaRational) -> bool {
        side.beyond(self.limit(!side), bound)
    }
}

#[derive(Default)]
pub(super) struct Atoms {
    atoms: Vec<Atom>,
    by_term: Vec<Option<AtomId>>,
    /// The inequalities and the equations of each variable, in ascending order.
    inequalities: PerVariable<Vec<AtomId>>,
    equations: PerVariable<Vec<AtomId>>,
    /// The number of atoms when each scope was opened.
    scopes: Vec<usize>,
}

impl Scoped for Atoms {
    fn open_scope(&mut self) {
        self.scopes.push(self.atoms.len());
    }

    fn close_scope(&mut self) {
        let count = self.scopes.pop().expect("a scope is open");
        while self.atoms.len() > count {
            let atom = &self.atoms[self.atoms.len() - 1];
            let lists =
                if atom.equation.is_some() { &mut self.equations } else { &mut self.inequalities };
            let list = &mut lists[atom.variable];
            // It is the newest, so it stands last among its equals.
            list.remove(
                list.partition_point(|other| self.atoms[other.0 as usize].limits <= atom.limits)
                    - 1,
            );
            self.by_term[atom.literal.index()] = None;
            self.atoms.pop();
        }
    }
}

impl Atoms {
    pub fn add_variable(&mut self) {
        self.inequalities.push(Vec::new());
        self.equations.push(Vec::new());
    }

    pub fn truncate_variables(&mut self, count: usize) {
        self.inequalities.truncate(count);
        self.equations.truncate(count);
    }

    pub fn insert(&mut self, atom: Atom) -> AtomId {
        let (id, index) = (AtomId(self.atoms.len() as u32), atom.literal.index());
        if self.by_term.len() <= index {
            self.by_term.resize(index + 1, None);
        }
        self.by_term[index] = Some(id);
        let lists =
            if atom.equation.is_some() { &mut self.equations } else { &mut self.inequalities };
        let list = &mut lists[atom.variable];
        let is_below = |other: &AtomId| self.atoms[other.0 as usize].limits <= atom.limits;
        list.insert(list.partition_point(is_below), id);
        self.atoms.push(atom);
        id
    }

    #[inline]
    pub fn find(&self, literal: Term) -> Option<AtomId> {
        self.by_term.get(literal.index()).copied().flatten()
    }

    #[inline]
    pub fn of(&self, variable: Variable) -> impl Iterator<Item = &Atom> {
        self.inequalities[variable].iter().chain(&self.equations[variable]).map(|&id| &self[id])
    }

    /// The atoms of the variable that a bound refutes on the other side, and an older one did not.
    #[inline]
    pub fn refuted<'a>(
        &'a self,
        variable: Variable,
        side: Side,
        bound: &'a DeltaRational,
        older: Option<&'a DeltaRational>,
    ) -> impl Iterator<Item = &'a Atom> {
        let part = move |list: &'a Vec<AtomId>| {
            if list.is_empty() {
                return [].iter();
            }
            let edge = |bound| {
                list.partition_point(|&id| {
                    self[id].is_refuted_by(side, bound) == (side == Side::Lower)
                })
            };
            let range: Range<usize> = match side {
                Side::Lower => older.map_or(0, edge)..edge(bound),
                Side::Upper => edge(bound)..older.map_or(list.len(), edge),
            };
            list[range].iter()
        };
        part(&self.inequalities[variable])
            .chain(part(&self.equations[variable]))
            .map(|&id| &self[id])
    }

    /// The equations that give the variable this value.
    #[inline]
    pub fn equations_at(&self, variable: Variable, value: &DeltaRational) -> &[AtomId] {
        self.at(&self.equations[variable], value)
    }

    /// A literal that says `variable ≤ value`, if there is one.
    pub fn at_most(&self, variable: Variable, value: &DeltaRational) -> Option<Term> {
        self.at(&self.inequalities[variable], value).first().map(|&id| self[id].literal)
    }

    #[inline]
    fn at<'a>(&self, list: &'a [AtomId], value: &DeltaRational) -> &'a [AtomId] {
        let rest = &list[list.partition_point(|&id| self[id].limit(Side::Upper) < value)..];
        &rest[..rest.iter().take_while(|&&id| self[id].limit(Side::Upper) == value).count()]
    }
}

/// The lower bound that `x ≤ value` states when false, and the upper that it states when true.
pub(super) fn limits(value: &Rational, is_strict: bool, is_integer: bool) -> [DeltaRational; 2] {
    let near = |delta| DeltaRational { real: value.clone(), delta: Rational::whole(delta) };
    let [lower, upper] = if is_strict { [near(0), near(-1)] } else { [near(1), near(0)] };
    if is_integer { [lower.ceiling().into(), upper.floor().into()] } else { [lower, upper] }
}

impl std::ops::Index<AtomId> for Atoms {
    type Output = Atom;

    #[inline]
    fn index(&self, id: AtomId) -> &Atom {
        &self.atoms[id.0 as usize]
    }
}

impl std::ops::IndexMut<AtomId> for Atoms {
    #[inline]
    fn index_mut(&mut self, id: AtomId) -> &mut Atom {
        &mut self.atoms[id.0 as usize]
    }
}
