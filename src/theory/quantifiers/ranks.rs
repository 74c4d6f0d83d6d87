//! A long order in a model, written as a comparison of ranks.
//!
//! Its table has a row for each pair, and to evaluate transitivity takes a step for each triple. The
//! ranks take a case for each element, and transitivity follows from arithmetic.

use nocert_certs::{Model, Op, Table, Term};
use nocert_checker::terms::{FALSE, INT, Terms};

use super::laws::{Law, Sentence};
use crate::formulas::conjuncts;
use crate::model::parameters;
use crate::tuning::Tuning;

/// Gives each large transitive relation a definition in place of its rows, if ranks can say it.
/// Returns the axioms of those relations, which are now to be proved and not evaluated.
pub(crate) fn define_by_ranks(
    terms: &mut Terms,
    tuning: &Tuning,
    model: &mut Model,
    premises: &[Term],
) -> Vec<Term> {
    let mut proved = Vec::new();
    for table in model.tables.iter_mut().filter(|table| table.default == FALSE) {
        let size =
            model.sizes.iter().find(|entry| table.domain == [entry.0; 2]).map(|entry| entry.1);
        let is_long = |&size: &u32| {
            table.rows.len() as u64 * u64::from(size) >= tuning.quantifiers.min_ranked
        };
        let Some(size) = size.filter(is_long) else { continue };
        let about_it = |formula: Term| {
            let sentence =
                terms.args_of(Op::Forall, formula).and_then(|_| Sentence::new(terms, formula))?;
            (Op::Function(sentence.relation) == table.op).then_some((formula, sentence))
        };
        let axioms: Vec<_> = conjuncts(terms, premises).into_iter().filter_map(about_it).collect();
        if axioms.iter().any(|axiom| axiom.1.enforces(Law::Transitive).is_some())
            && let Some((ranks, is_strict)) = ranks(terms, table, size as usize)
            && tuning.quantifiers.ranks.allows()
        {
            let sides = parameters(terms, &table.domain);
            let [a, b] = [0, 1].map(|side| rank_of(terms, sides[side], &ranks));
            table.default = if is_strict { !terms.at_most(b, a) } else { terms.at_most(a, b) };
            table.rows.clear();
            proved.extend(axioms.iter().map(|axiom| axiom.0));
        }
    }
    proved
}

/// The number of elements below each one, if the rows are just the pairs in which that rises, or just
/// those in which it does not fall. Also whether it is the former.
fn ranks(terms: &Terms, table: &Table, size: usize) -> Option<(Vec<usize>, bool)> {
    let position = |element: Term| match terms.op(element) {
        Op::Element(position) => Some(position as usize),
        _ => None,
    };
    let pairs = table.rows.iter().map(|(key, _)| position(key[0]).zip(position(key[1])));
    let (pairs, mut ranks) = (pairs.collect::<Option<Vec<_>>>()?, vec![0; size]);
    pairs.iter().for_each(|&(_, above)| ranks[above] += 1);
    let is_strict = pairs.iter().all(|(a, b)| a != b);
    let precedes = |a: usize, b: usize| a < b || (a == b && !is_strict);
    let mut sorted = ranks.clone();
    sorted.sort_unstable();
    let is_exact = pairs.iter().all(|&(a, b)| precedes(ranks[a], ranks[b]))
        && ranks.iter().all(|&rank| sorted.partition_point(|&other| precedes(other, rank)) == rank);
    is_exact.then_some((ranks, is_strict))
}

fn rank_of(terms: &mut Terms, variable: Term, ranks: &[usize]) -> Term {
    let mut rank = terms.number(ranks[0], INT);
    for (position, &own) in (0..).zip(ranks).skip(1) {
        let (element, own) =
            (terms.element(terms.sort(variable), position), terms.number(own, INT));
        let is_it = terms.equal(variable, element);
        rank = terms.ite(is_it, own, rank);
    }
    rank
}
