//! The queries about the sizes of uninterpreted sorts: mincard, minmods and arrangements.
//!
//! Each is a `(check-sat)` in the text, and its entry in the certificate proves the whole result.

use nocert_checker::Finding;

use super::model::read;
use super::node::Shape;
use super::{AnyTerm, Solver, text};
use crate::{Error, Minimal};

/// One way in which some terms can be equal and unequal: a row of [`Solver::arrangements`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Arrangement {
    /// The classes of equal terms, each with the positions of its terms in ascending order.
    pub classes: Vec<Vec<usize>>,
    /// The sizes of a smallest model that has this arrangement, or `None` if no model has it.
    pub sizes: Option<Vec<u32>>,
}

/// These are queries like [`check`](Solver::check): they can be interrupted, and the certificate
/// proves their results. Sizes are listed for the uninterpreted sorts in scope, in the order of their
/// declarations. If a query finds no answer, the error is [`Error::Unknown`].
impl Solver {
    /// The least number such that some model has no larger sort, or `None` if there is no model. It
    /// is 0 if no sort is declared.
    ///
    /// Afterwards there is a [`model`](Solver::model) that is proved smallest, or else a
    /// [`core`](Solver::core).
    pub fn mincard(&mut self) -> Result<Option<u32>, Error> {
        match self.query("(check-sat)", Minimal::Always)? {
            Finding::Sat { sizes, minimal: true } => Ok(Some(sizes.into_iter().max().unwrap_or(0))),
            Finding::Unsat => Ok(None),
            Finding::Unknown { reason } => Err(Error::Unknown(reason)),
            _ => Err(Error::Unknown("a model was found, but is not proved smallest".into())),
        }
    }

    /// All the minimal vectors of sizes, in ascending order: those of the models in which no sort can
    /// shrink unless another grows. There is none if there is no model.
    pub fn minmods(&mut self) -> Result<Vec<Vec<u32>>, Error> {
        let (finding, ()) = self.watched(|dialogue| {
            dialogue.call_claim(|combiner, input, query| {
                Ok((combiner.minmods(input, query)?.entry, ()))
            })
        })?;
        match finding {
            Finding::Minmods { vectors } => Ok(vectors),
            other => Err(unknown(other)),
        }
    }

    /// Decides the assertions under each arrangement of these terms, which is a partition of the
    /// terms of each sort into classes of equal ones.
    ///
    /// # Errors
    ///
    /// If there are more than `max_rows` arrangements. Ten terms of one sort have 115,975.
    pub fn arrangements(
        &mut self,
        terms: &[&dyn AnyTerm],
        max_rows: u64,
    ) -> Result<Vec<Arrangement>, Error> {
        let mut given = Vec::new();
        for term in terms {
            let written = text::apart(&self.scope, None, &term.node(&Shape::Int))?;
            given.push(read(&mut self.dialogue.script.input.reader, &written)?);
        }
        let (finding, (arranged, rows)) = self.watched(|dialogue| {
            dialogue.call_claim(|combiner, input, query| {
                let table = combiner.arrangements(input, query, Some(given.clone()), max_rows)?;
                Ok((table.entry, (table.terms, table.rows.unwrap_or_default())))
            })
        })?;
        let Finding::Arrangements { .. } = finding else { return Err(unknown(finding)) };
        // The table has each term once, even if it was given twice.
        let column = |term| arranged.iter().position(|other| other == term);
        let columns: Vec<usize> = given.iter().filter_map(column).collect();
        let row = |(firsts, sizes): (Vec<u32>, _)| {
            let mut classes = vec![Vec::new(); arranged.len()];
            (0..).zip(&columns).for_each(|(at, &column)| classes[firsts[column] as usize].push(at));
            classes.retain(|class| !class.is_empty());
            Arrangement { classes, sizes }
        };
        Ok(rows.into_iter().map(row).collect())
    }
}

fn unknown(finding: Finding) -> Error {
    let Finding::Unknown { reason } = finding else { unreachable!("nothing else was claimed") };
    Error::Unknown(reason)
}
