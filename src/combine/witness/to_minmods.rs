//! minmods from a strong witness: Casal and Rasga's Algorithm 2, for a query.
//!
//! minmods are the minimal numbers of classes among the arrangements that the witness admits. A
//! witness has far too many variables to list those. So each sort gets a new sort of *classes*, with
//! a function from variables to classes that another function undoes. The fewest elements that the
//! new sort can have are the fewest classes that the variables can have.

use nocert_certs::{Sort, SortKind, Term};
use nocert_checker::terms::Terms;

use super::{Witness, declare};
use crate::combine::decide::{Decision, decide};
use crate::combine::engines::Engines;
use crate::combine::{Combiner, Refusal, minmods};
use crate::input::{Input, Snapshot};

impl Combiner {
    /// This gives no certificate. A witness that is too weak to give minmods is refused, and the inner
    /// error says why they are unknown.
    pub fn minmods_from_witness(
        &mut self,
        input: &mut Input,
        query: &Snapshot,
        witness: &Witness,
    ) -> Result<Result<Vec<Vec<u32>>, String>, Refusal> {
        let mut premises = query.terms();
        premises.extend(witness.formulas.values().flatten());
        let terms = &mut input.reader.terms;
        let of_sort = |&sort: &Sort| classes(terms, sort, &witness.variables, &mut premises);
        let counted: Vec<Sort> = query.sorts.iter().map(of_sort).collect();
        let effort = if witness.weak_theories.is_empty() {
            u64::MAX
        } else {
            self.settings.tuning.combine.effort_if_weak
        };
        let found = self.search_apart(input, &premises, |engines| {
            let decision = decide(engines, &[]);
            minmods::from_decision(engines, decision, &[], &counted, effort)
        });
        let vectors: Vec<Vec<u32>> = match found {
            Ok(found) => found.vectors.into_iter().map(|vector| vector.sizes).collect(),
            Err(reason) if effort == u64::MAX || self.settings.monitor.stopped().is_some() => {
                return Ok(Err(reason));
            }
            Err(reason) => return Err(not_strong(witness, &reason)),
        };
        // No model has fewer elements than the variables have classes. So these are minmods if each is
        // the size of a model, which is what a strong witness promises.
        for sizes in &vectors {
            let fits = |engines: &mut Engines| {
                let bound = |(&sort, &size)| engines.terms().card(sort, size);
                let bounds: Vec<Term> = query.sorts.iter().zip(sizes).map(bound).collect();
                decide(engines, &bounds)
            };
            match self.search_apart(input, &query.terms(), fits) {
                Decision::Sat(_) => {}
                Decision::Unknown(reason) => return Ok(Err(reason)),
                Decision::Unsat(_) => {
                    let sign =
                        format!("its variables admit the sizes {sizes:?}, which no model has");
                    return Err(not_strong(witness, &sign));
                }
            }
        }
        Ok(Ok(vectors))
    }
}

/// A new sort that has an element for each class of the variables of this one, by the formulas that
/// are added to the premises.
fn classes(terms: &mut Terms, sort: Sort, variables: &[Term], premises: &mut Vec<Term>) -> Sort {
    terms.sorts.declared.push((format!("classes of {}", terms.sorts.name(sort)), 0));
    let kind = SortKind::Declared(terms.sorts.declared.len() as u32 - 1, Vec::new());
    let classes = terms.sorts.make(kind).expect("a sort without parameters is well formed");
    let class_of = declare(terms, "class of".into(), vec![sort], classes);
    let member_of = declare(terms, "member of".into(), vec![classes], sort);
    for &variable in variables {
        if terms.sort(variable) == sort {
            let class = terms.build(class_of, &[variable], classes);
            let member = terms.build(member_of, &[class], sort);
            premises.push(terms.equal(member, variable));
        }
    }
    classes
}

fn not_strong(witness: &Witness, sign: &str) -> Refusal {
    let cause = match witness.weak_theories.join(" and of ") {
        names if names.is_empty() => "it is not strong".into(),
        names => format!("the theory of {names} may need elements that it does not name"),
    };
    Refusal {
        message: format!("the witness does not give minmods: {cause} ({sign})"),
        span: None,
        help: Some("add --from-minmods, or use `nocert minmods`".into()),
    }
}
