//! Proves the premises that the checker could not evaluate in a model, from the model's tables.

use nocert_certs::Term;
use nocert_checker::terms::Terms;

use super::engines::Engines;
use crate::certify::Refuted;
use crate::formulas::{conjuncts, is_constant};
use crate::model::{Model, by_zero, definition, symbol};
use crate::search::Search;
use crate::theory::Setup;
use crate::theory::quantifiers::is_large;

/// The conjuncts that have a large quantifier, or an array that is given by a rule.
pub(super) fn unclear(terms: &Terms, model: &mut Model, premises: &[Term]) -> Vec<Term> {
    let has_rules = model.has_arrays_by_rule();
    if !has_rules && premises.iter().all(|&premise| !terms.contents(premise).quantifier) {
        return Vec::new();
    }
    let mut formulas = conjuncts(terms, premises);
    formulas.retain(|&formula| {
        let is_by_rule = |part: Term| is_constant(terms, part) && model.is_by_rule(terms, part);
        (has_rules && terms.subterms(&[formula]).into_iter().any(is_by_rule))
            || is_large(terms, model, formula)
    });
    formulas.sort_unstable();
    formulas.dedup();
    formulas
}

/// Refutes the opposite of the formulas. The error says why that has failed.
pub(super) fn prove(
    engines: &mut Engines,
    claim: &nocert_certs::Model,
    formulas: &[Term],
) -> Result<Refuted, String> {
    let terms = engines.terms();
    let parts = terms.subterms(formulas).into_iter();
    let symbols: rustc_hash::FxHashSet<_> = parts
        .filter_map(|part| symbol(terms, part).or(by_zero(terms, part)))
        .map(|symbol| symbol.0)
        .collect();
    let mut further = vec![!terms.and(formulas)];
    further.extend(
        claim
            .sizes
            .iter()
            .flat_map(|&(sort, size)| [terms.card(sort, size), !terms.card(sort, size - 1)]),
    );
    let mut used = further.clone();
    for table in &claim.tables {
        further.push(definition(terms, table));
        used.extend(further.last().filter(|_| symbols.contains(&table.op)));
    }
    let setup = Setup::for_model(&engines.setup.tuning, engines.workspace.terms, &used);
    engines.start_from(&setup, &used);
    match engines.solve(&[], engines.setup.tuning.combine.evaluation_effort) {
        Search::Unsat(empty, _) => Ok(Refuted { empty, further }),
        Search::Unknown(reason) if engines.engine().budget().is_stopped() => Err(reason),
        _ => Err("no refutation, and a model was found that could not be proved to be one".into()),
    }
}
