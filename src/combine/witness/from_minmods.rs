//! A strong witness from minmods: Casal and Rasga's Proposition 3.1, for a query.

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, Terms};

use super::{Witness, ground_terms};
use crate::combine::arrangements::{formula, refuse_long_table};
use crate::combine::decide::decide;
use crate::combine::engines::Engines;
use crate::combine::equivalence::{self, Shiny, StrongWitness};
use crate::combine::{Combiner, Refusal, minmods};
use crate::input::{Input, Snapshot};

/// The premises of some engines, with their constants as variables.
struct Formula<'a, 'b> {
    engines: &'a mut Engines<'b>,
    sorts: &'a [Sort],
    variables: &'a [Term],
    /// The position of each variable's sort.
    positions: Vec<usize>,
}

impl Shiny for Formula<'_, '_> {
    type Error = String;

    fn variables(&self) -> Vec<usize> {
        self.positions.clone()
    }

    fn minmods(&mut self, arrangement: &[u32]) -> Result<Vec<Vec<u32>>, String> {
        let delta = [formula(self.engines.terms(), self.variables, arrangement)];
        let decision = decide(self.engines, &delta);
        let found = minmods::from_decision(self.engines, decision, &delta, self.sorts, u64::MAX);
        self.engines.retire_others();
        Ok(found?.vectors.into_iter().map(|vector| vector.sizes).collect())
    }
}

impl Combiner {
    /// The witness over the constants of declared sorts. The inner error says why it is unknown.
    pub fn witness_from_minmods(
        &mut self,
        input: &mut Input,
        query: &Snapshot,
        max_rows: u64,
    ) -> Result<Result<Witness, String>, Refusal> {
        let (terms, sorts) = (&input.reader.terms, &query.sorts[..]);
        let placed = |term: Term| Some((term, sorts.iter().position(|&s| s == terms.sort(term))?));
        let ground = ground_terms(terms, &query.terms()).into_iter();
        let (variables, positions): (Vec<Term>, Vec<usize>) =
            ground.filter(|&term| terms.args(term).is_empty()).filter_map(placed).unzip();
        let help = Some("raise the limit with --max-rows, or leave out --from-minmods".into());
        refuse_long_table(&positions.iter().map(|&at| sorts[at]).collect::<Vec<_>>(), max_rows)
            .map_err(|refusal| Refusal { help, ..refusal })?;
        let found = self.search_apart(input, &query.terms(), |engines| {
            let variables = &variables[..];
            equivalence::witness_from_minmods(&mut Formula { engines, sorts, variables, positions })
        });
        Ok(found.map(|found| spell(&mut input.reader.terms, sorts, variables, found)))
    }
}

/// `⋀ (δ → ⋁ "these many fresh constants of each sort differ")`.
fn spell(terms: &mut Terms, sorts: &[Sort], variables: Vec<Term>, found: StrongWitness) -> Witness {
    let mut witness = Witness::new(terms);
    let of_sort = |(&sort, count)| (0..count).map(|_| witness.fresh(terms, sort)).collect();
    let fresh: Vec<Vec<Term>> = sorts.iter().zip(found.fresh()).map(of_sort).collect();
    for (arrangement, vectors) in found.cases {
        let mut cases = vec![!formula(terms, &variables, &arrangement)];
        cases.extend(vectors.iter().map(|vector| enough_differ(terms, &fresh, vector)));
        witness
            .add("each arrangement has as many elements as one of its minmods", terms.or(&cases));
    }
    witness.variables = [variables, fresh.concat()].concat();
    witness
}

/// "Of the fresh variables of each sort, as many differ as the vector has for it."
pub(in crate::combine) fn enough_differ(
    terms: &mut Terms,
    fresh: &[Vec<Term>],
    vector: &[u32],
) -> Term {
    let differ = |(names, &size): (&Vec<Term>, &u32)| {
        terms.build(Op::Distinct, &names[..size as usize], BOOL)
    };
    let enough: Vec<Term> = fresh.iter().zip(vector).map(differ).collect();
    terms.and(&enough)
}
