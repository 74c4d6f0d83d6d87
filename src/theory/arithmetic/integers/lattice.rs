//! Other coordinates for the integer points, in which given equations each fix one coordinate.
//!
//! Euclid's algorithm on an equation's coefficients is a sequence of unimodular changes of
//! coordinates, as in the Hermite normal form. The unknowns are integers exactly if all coordinates
//! are. A coordinate has the number of the unknown that it began as.

use rustc_hash::FxHashMap;

use crate::numbers::Integer;
use crate::numbers::collect;
use crate::theory::arithmetic::linear::{Form, add_multiple, make_primitive};
use crate::theory::arithmetic::simplex::Simplex;
use crate::theory::arithmetic::variable::{PerVariable, Variable};

pub(super) struct Lattice {
    /// Each free coordinate as a sum of unknowns. Empty for any other variable.
    pub coordinates: PerVariable<Form>,
    /// How each integer unknown depends on the free coordinates.
    pub expansions: PerVariable<Form>,
    /// The unknowns whose expansion has, or once had, the coordinate.
    users: PerVariable<Vec<Variable>>,
    /// The equation that a real unknown was solved from.
    solved_reals: FxHashMap<Variable, Form>,
    /// About the number of forms handled so far.
    pub work: usize,
}

fn coefficient(form: &Form, variable: Variable) -> Option<&Integer> {
    form.binary_search_by_key(&variable, |entry| entry.0).ok().map(|at| &form[at].1)
}

impl Lattice {
    pub fn new(simplex: &Simplex) -> Lattice {
        let own = |v| (simplex.is_integer[v] && !simplex.is_slack(v)).then_some(v).into_iter();
        let units = || simplex.variables().map(|v| own(v).map(|v| (v, Integer::ONE)).collect());
        Lattice {
            coordinates: units().collect(),
            expansions: units().collect(),
            users: simplex.variables().map(|variable| own(variable).collect()).collect(),
            solved_reals: FxHashMap::default(),
            work: simplex.variables().count(),
        }
    }

    /// How a sum of unknowns depends on the free coordinates.
    pub fn free_part<'a>(&self, sum: impl Iterator<Item = (Variable, &'a Integer)>) -> Form {
        combine(&self.expansions, sum)
    }

    /// A sum of free coordinates as a sum of unknowns.
    pub fn in_unknowns(&self, part: &Form) -> Form {
        combine(&self.coordinates, part.iter().map(|(coordinate, factor)| (*coordinate, factor)))
    }

    /// Takes the variable to be constant, and returns the coordinate that this fixes, if any.
    pub fn fix(&mut self, simplex: &Simplex, variable: Variable) -> Option<Form> {
        let mut row = if simplex.is_integer[variable] {
            self.free_part(simplex.summands(variable))
        } else {
            let sum = self.without_reals(simplex, variable)?;
            self.free_part(sum.iter().map(|(unknown, factor)| (*unknown, factor)))
        };
        loop {
            let cost = |entry: &&(Variable, Integer)| (entry.1.abs(), self.users[entry.0].len());
            let (pivot, divisor) = row.iter().min_by_key(cost)?.clone();
            if row.len() == 1 {
                for user in std::mem::take(&mut self.users[pivot]) {
                    self.expansions[user].retain(|entry| entry.0 != pivot);
                }
                return Some(std::mem::take(&mut self.coordinates[pivot]));
            }
            let others = row.iter().filter(|entry| entry.0 != pivot);
            let quotients: Form =
                others.map(|(other, a)| (*other, a.nearest_quotient(&divisor))).collect();
            self.absorb(pivot, &quotients);
            add_multiple(&mut row, &-&divisor, &quotients);
        }
    }

    /// Adds a sum of other coordinates to a coordinate.
    fn absorb(&mut self, coordinate: Variable, sum: &Form) {
        let addition = self.in_unknowns(sum);
        add_multiple(&mut self.coordinates[coordinate], &Integer::ONE, &addition);
        let mut users = std::mem::take(&mut self.users[coordinate]);
        users.sort_unstable();
        users.dedup();
        self.work += users.len() * sum.len() / 4;
        users.retain(|&user| {
            let expansion = &mut self.expansions[user];
            let Some(factor) = coefficient(expansion, coordinate).map(|c| -c) else { return false };
            for &(other, _) in sum.iter().filter(|entry| coefficient(expansion, entry.0).is_none())
            {
                self.users[other].push(user);
            }
            add_multiple(expansion, &factor, sum);
            true
        });
        self.users[coordinate] = users;
    }

    /// Eliminates the real unknowns from an equation, unless it can be solved for a new one.
    fn without_reals(&mut self, simplex: &Simplex, variable: Variable) -> Option<Form> {
        let mut sum: Form = simplex.summands(variable).map(|(v, a)| (v, a.clone())).collect();
        while let Some((real, factor)) = sum.iter().find(|e| self.solved_reals.contains_key(&e.0)) {
            let equation = &self.solved_reals[real];
            let (factor, scale) = (-factor, coefficient(equation, *real)?);
            sum.iter_mut().for_each(|entry| entry.1.multiply(scale));
            add_multiple(&mut sum, &factor, equation);
            sum.first()?;
            make_primitive(&mut sum);
        }
        let Some(&(real, _)) = sum.iter().rfind(|entry| !simplex.is_integer[entry.0]) else {
            return Some(sum);
        };
        self.solved_reals.insert(real, sum);
        None
    }
}

fn combine<'a>(
    forms: &PerVariable<Form>,
    sum: impl Iterator<Item = (Variable, &'a Integer)>,
) -> Form {
    let mut total = Form::new();
    for (variable, factor) in sum {
        total.extend(forms[variable].iter().map(|(other, a)| (*other, factor * a)));
    }
    collect::<_, Integer>(&mut total);
    total
}
