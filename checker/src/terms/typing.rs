//! Sort checking. The theory of an operator says which arguments it takes, and the sort of its
//! result.

use nocert_certs::{Op, Sort, Term};

use super::Terms;
use crate::{Checked, theory};

/// An operator and its arguments, whose sorts are yet to be checked.
pub(crate) struct Application<'a> {
    pub op: Op,
    pub args: &'a [Term],
    /// Those of the arguments.
    pub sorts: &'a [Sort],
    /// That of the result, which some operators cannot tell from their arguments.
    pub given: Option<Sort>,
}

impl Application<'_> {
    /// Whether all the arguments have one sort.
    pub fn is_alike(&self) -> bool {
        self.sorts.windows(2).all(|pair| pair[0] == pair[1])
    }
}

impl Terms {
    /// Checks the arguments and builds the term.
    pub fn apply(&mut self, op: Op, args: &[Term]) -> Checked<Term> {
        self.apply_as(op, args, None)
    }

    /// As [`Terms::apply`], with the result's sort, which some operators cannot tell from their
    /// arguments.
    pub fn apply_as(&mut self, op: Op, args: &[Term], sort: Option<Sort>) -> Checked<Term> {
        self.work.spend(1)?;
        match self.result_sort(op, args, sort)? {
            Some(result) if sort.is_none_or(|s| s == result) => Ok(self.build(op, args, result)),
            _ => Err(self.mismatch(args)),
        }
    }

    /// The message for an operator that does not take these arguments.
    pub(crate) fn mismatch(&self, args: &[Term]) -> String {
        let names = args.iter().take(8).map(|&arg| self.sorts.name(self.sort(arg)));
        let names = names.collect::<Vec<_>>().join(" ");
        match args.len() {
            0 => "cannot stand without arguments, or have this sort".into(),
            1..=8 => format!("cannot be applied to arguments of sorts ({names})"),
            _ => format!("cannot be applied to arguments of sorts ({names} …)"),
        }
    }

    /// The sort of the result, or `None` if the operator does not take these arguments.
    pub(crate) fn result_sort(
        &mut self,
        op: Op,
        args: &[Term],
        given: Option<Sort>,
    ) -> Checked<Option<Sort>> {
        let mut sorts = std::mem::take(&mut self.scratch);
        sorts.clear();
        sorts.extend(args.iter().map(|&arg| self.sort(arg)));
        let theory = self.enter(theory::of_operator(&self.sorts, op, given));
        let result = (theory.result_sort)(self, &Application { op, args, sorts: &sorts, given });
        self.scratch = sorts;
        result
    }
}
