//! Objectives and soft assertions.

use super::node::Shape;
use super::symbol::{Namespace, Symbol};
use super::{AnyTerm, Bool, Operand, Solver};
use crate::Error;

/// Each of these holds until its scope is popped. A later [`check`](Solver::check) makes the first
/// objective as good as it can be, then the second among those models, and so on. The
/// [`verdict`](Solver::verdict) says what is proved of each.
///
/// ```
/// use nocert::Optimality;
/// use nocert::typed::{Outcome, Solver, Sort};
///
/// let mut solver = Solver::new();
/// let x = solver.declare_const("x", &Sort::int())?;
/// solver.assert(x.lt(10))?;
/// solver.assert_soft(x.lt(4), 3, "wishes")?;
/// solver.assert_soft(x.gt(6), 2, "wishes")?;
/// solver.maximize(&x)?;
/// assert_eq!(solver.check()?, Outcome::Sat);
///
/// let [wishes, largest] = &solver.verdict()?.objectives[..] else { panic!("there are two") };
/// assert_eq!((&*wishes.value, &*largest.value), ("2", "3"));
/// assert_eq!(largest.optimality, Optimality::Optimal);
/// # Ok::<(), nocert::Error>(())
/// ```
impl Solver {
    /// Asks for the least value of an integer, a real or a bit-vector, which counts without sign.
    pub fn minimize(&mut self, term: &dyn AnyTerm) -> Result<(), Error> {
        let term = self.write(&[term.node(&Shape::Int)])?;
        self.dialogue.call(&format!("(minimize {term})"))
    }

    /// Asks for its greatest value.
    pub fn maximize(&mut self, term: &dyn AnyTerm) -> Result<(), Error> {
        let term = self.write(&[term.node(&Shape::Int)])?;
        self.dialogue.call(&format!("(maximize {term})"))
    }

    /// Adds a formula that costs this weight if it is false. The formulas of one group are one
    /// objective, in the place of the first: that they cost little in all.
    pub fn assert_soft(
        &mut self,
        formula: impl Operand<Bool>,
        weight: u64,
        group: &str,
    ) -> Result<(), Error> {
        let group = Symbol::new(group);
        if let Some(fault) = group.fault(Namespace::Sorts) {
            return Err(Error::input(&format!("{} cannot name a group: {fault}", group.text)));
        }
        let formula = self.write(&[formula.node(&Shape::Bool)])?;
        self.dialogue.call(&format!("(assert-soft {formula} :weight {weight} :id {})", group.text))
    }
}
