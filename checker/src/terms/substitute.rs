//! Substitution of terms for variables.

use nocert_certs::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Terms;
use crate::Checked;

impl Terms {
    /// Replaces the free occurrences of each variable by its value, all at once.
    ///
    /// Fails, rather than rename, at a quantifier that would hide one of the variables or capture
    /// a variable of a value. The reader numbers variables so that a script never gets there.
    pub fn substitute(&mut self, body: Term, variables: &[Term], values: &[Term]) -> Checked<Term> {
        let fits = |(&variable, &value)| self.sort(variable) == self.sort(value);
        let all_fit = variables.len() == values.len() && variables.iter().zip(values).all(fits);
        ensure!(all_fit, "the values do not match the variables in number and sort");
        let mut done: FxHashMap<Term, Term> =
            variables.iter().copied().zip(values.iter().copied()).collect();
        let replaced: FxHashSet<Term> = variables.iter().copied().collect();
        let incoming: FxHashSet<Term> =
            values.iter().flat_map(|&value| self.free_variables(value)).copied().collect();
        let image = |done: &FxHashMap<Term, Term>, term: Term| {
            done.get(&term.atom()).map_or(term, |image| image.negated_if(term.is_negated()))
        };
        let mut stack = vec![(body.atom(), false)];
        let mut args = Vec::new();
        while let Some((term, arguments_done)) = stack.pop() {
            self.work.spend(4 + self.free_variables(term).len())?;
            if arguments_done {
                args.clear();
                args.extend(self.args(term).iter().map(|&arg| image(&done, arg)));
                let result = self.build(self.op(term), &args, self.sort(term));
                done.insert(term, result);
            } else if self.free_variables(term).iter().any(|free| replaced.contains(free))
                && !done.contains_key(&term)
            {
                if let Some([bound @ .., _]) = self.args_of(Op::Forall, term) {
                    let clashes = |v: &Term| replaced.contains(v) || incoming.contains(v);
                    ensure!(!bound.iter().any(clashes), "a quantifier would capture a variable");
                }
                stack.push((term, true));
                stack.extend(self.args(term).iter().map(|arg| (arg.atom(), false)));
            }
        }
        Ok(image(&done, body))
    }
}
