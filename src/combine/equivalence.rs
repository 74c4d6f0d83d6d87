//! Shiny and strongly polite theories are the same (Casal and Rasga), and here is each from the
//! other.
//!
//! Both traits stand for a theory together with one quantifier-free formula φ. Sorts are numbered
//! from 0, and a vector of sizes has an entry for each. An arrangement of variables gives, for each
//! variable, the position of the first variable of its class.
//!
//! ```
//! use nocert::equivalence::{Shiny, minmods_from_witness, witness_from_minmods};
//!
//! /// `x ≠ y`, or else there are three elements.
//! struct Example;
//!
//! impl Shiny for Example {
//!     type Error = std::convert::Infallible;
//!
//!     fn variables(&self) -> Vec<usize> {
//!         vec![0, 0]
//!     }
//!
//!     fn minmods(&mut self, arrangement: &[u32]) -> Result<Vec<Vec<u32>>, Self::Error> {
//!         Ok(vec![vec![if arrangement == [0, 1] { 2 } else { 3 }]])
//!     }
//! }
//!
//! let Ok(mut witness) = witness_from_minmods(&mut Example);
//! assert_eq!(minmods_from_witness(&mut witness, 1), Ok(vec![vec![2]]));
//! ```

use super::arrangements::{all, extensions};
use crate::theory::quantifiers::needs::Needs;

/// A formula of a theory that is smooth and stably finite, and computes minmods.
pub trait Shiny {
    type Error;

    /// The sort of each variable of φ.
    fn variables(&self) -> Vec<usize>;

    /// minmods(φ ∧ δ), for an arrangement δ of all the variables. It is empty if there is no model.
    fn minmods(&mut self, arrangement: &[u32]) -> Result<Vec<Vec<u32>>, Self::Error>;
}

/// The strong witness of a formula, in a smooth theory.
pub trait StronglyPolite {
    type Error;

    /// The sort of each variable of the witness.
    fn variables(&self) -> Vec<usize>;

    /// Whether the witness has a model with this arrangement of its first few variables.
    fn admits(&mut self, arrangement: &[u32]) -> Result<bool, Self::Error>;
}

/// `φ ∧ ⋀ (δ → ⋁ "these many fresh variables of each sort differ")`, as in Proposition 3.1.
///
/// Its variables are those of φ, then for each sort as many fresh ones as any vector asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StrongWitness {
    /// The sort of each variable of φ.
    pub variables: Vec<usize>,
    /// Each arrangement δ under which φ has a model, with minmods(φ ∧ δ).
    pub cases: Vec<(Vec<u32>, Vec<Vec<u32>>)>,
}

/// A strong witness from minmods: Casal and Rasga's Proposition 3.1, and for one sort Algorithm 6 of
/// Casal's thesis. It visits every arrangement of the variables.
pub fn witness_from_minmods<T: Shiny>(formula: &mut T) -> Result<StrongWitness, T::Error> {
    let (variables, mut cases) = (formula.variables(), Vec::new());
    for arrangement in all(&variables) {
        let vectors = formula.minmods(&arrangement)?;
        if !vectors.is_empty() {
            cases.push((arrangement, vectors));
        }
    }
    Ok(StrongWitness { variables, cases })
}

/// minmods from a strong witness: Casal and Rasga's Algorithm 2. They are the minimal numbers of
/// classes among the arrangements that the witness admits.
///
/// Arrangements are built a variable at a time, so one that fails takes its extensions with it.
pub fn minmods_from_witness<T: StronglyPolite>(
    witness: &mut T,
    sorts: usize,
) -> Result<Vec<Vec<u32>>, T::Error> {
    let (variables, mut minimal, mut pending) =
        (witness.variables(), Vec::<Vec<u32>>::new(), vec![Vec::new()]);
    let covers = |a: &[u32], b: &[u32]| a.iter().zip(b).all(|(a, b)| a >= b);
    while let Some(arrangement) = pending.pop() {
        let mut sizes = vec![0; sorts];
        for (position, _) in (0..).zip(&arrangement).filter(|&(position, &first)| position == first)
        {
            sizes[variables[position as usize]] += 1;
        }
        sizes.iter_mut().for_each(|size| *size = (*size).max(1));
        if minimal.iter().any(|known| covers(&sizes, known)) || !witness.admits(&arrangement)? {
            continue;
        } else if arrangement.len() < variables.len() {
            pending.extend(extensions(&variables, &arrangement).into_iter().rev());
        } else {
            minimal.retain(|known| !covers(known, &sizes));
            minimal.push(sizes);
        }
    }
    minimal.sort_unstable();
    Ok(minimal)
}

impl Needs {
    /// Those of a strong witness for the candidate, by [`minmods_from_witness`]. The sorts of its
    /// variables are positions among these declared sorts, which are written as in SMT-LIB.
    ///
    /// # Errors
    ///
    /// Those of the witness.
    ///
    /// # Panics
    ///
    /// If a variable's sort is not among the positions.
    pub fn from_witness<T: StronglyPolite>(
        sorts: &[&str],
        witness: &mut T,
    ) -> Result<Needs, T::Error> {
        Ok(Needs::from_minmods(sorts, minmods_from_witness(witness, sorts.len())?))
    }

    /// The strong witness of Proposition 3.1. A candidate has settled its arrangement, so there is
    /// one case, and all the variables are fresh.
    pub fn witness(&self) -> StrongWitness {
        StrongWitness { variables: Vec::new(), cases: vec![(Vec::new(), self.minmods().to_vec())] }
    }
}

impl StrongWitness {
    /// How many fresh variables each sort has.
    pub(crate) fn fresh(&self) -> Vec<u32> {
        let vectors = self.cases.iter().flat_map(|case| &case.1);
        let widen = |most: Vec<u32>, vector: &Vec<u32>| {
            vector
                .iter()
                .enumerate()
                .map(|(sort, &size)| size.max(*most.get(sort).unwrap_or(&0)))
                .collect()
        };
        vectors.fold(Vec::new(), widen)
    }
}

impl StronglyPolite for StrongWitness {
    type Error = std::convert::Infallible;

    fn variables(&self) -> Vec<usize> {
        let fresh = self
            .fresh()
            .into_iter()
            .enumerate()
            .flat_map(|(sort, count)| vec![sort; count as usize]);
        self.variables.iter().copied().chain(fresh).collect()
    }

    /// By smoothness, φ ∧ δ has a model as soon as enough fresh variables differ.
    fn admits(&mut self, arrangement: &[u32]) -> Result<bool, Self::Error> {
        let (own, mut rest) = arrangement.split_at(self.variables.len().min(arrangement.len()));
        let mut fresh = Vec::new();
        for count in self.fresh() {
            let (these, later) = rest.split_at(rest.len().min(count as usize));
            fresh.push(these);
            rest = later;
        }
        let differ = |(classes, &count): (&&[u32], &u32)| {
            let first = &classes[..classes.len().min(count as usize)];
            first.iter().enumerate().all(|(at, class)| !first[..at].contains(class))
        };
        let mut vectors =
            self.cases.iter().filter(|case| case.0.starts_with(own)).flat_map(|case| &case.1);
        Ok(vectors.any(|vector| fresh.iter().zip(vector).all(differ)))
    }
}
