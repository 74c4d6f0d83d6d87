//! The strong witness of a query, as formulas over fresh constants.
//!
//! With them added, the query has the same models. And under any arrangement of the witness's
//! variables, if the theories other than the owners have a model, they have one in which those
//! variables name every element of the declared sorts.

use std::collections::BTreeMap;

use crate::input::{Input, Snapshot};
use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, Function, Terms};

use super::arrangements::{formula, refuse_long_table};
use super::engines::Engines;
use super::equivalence::{Shiny, StronglyPolite, minmods_from_witness, witness_from_minmods};
use super::minimal::Shrinker;
use super::{Combiner, Refusal, minmods};
use crate::search::Search;

/// The most formulas that a witness may have.
const MAX_FORMULAS: usize = 1_000_000;

/// What a strong witness adds to a query.
#[derive(Default)]
pub(crate) struct Witness {
    pub constants: Vec<Term>,
    /// The formulas, under headings that say what they are for.
    pub formulas: BTreeMap<&'static str, Vec<Term>>,
    /// The constants of declared sorts, old and new. Empty in a witness from minmods.
    variables: Vec<Term>,
    /// A start that no name of the script has.
    prefix: String,
}

impl Witness {
    fn new(terms: &Terms) -> Witness {
        let datatypes = terms.sorts.datatypes.iter().flat_map(|datatype| &datatype.constructors);
        let of_datatypes =
            datatypes.flat_map(|c| c.fields.iter().map(|field| &field.0).chain([&c.name]));
        let names: Vec<&String> =
            terms.functions.iter().map(|function| &function.name).chain(of_datatypes).collect();
        let mut prefix = String::from("w!");
        while names.iter().any(|name| name.starts_with(&prefix)) {
            prefix.push('!');
        }
        Witness { prefix, ..Witness::default() }
    }

    fn fresh(&mut self, terms: &mut Terms, sort: Sort) -> Term {
        let name = format!("{}{}", self.prefix, self.constants.len() + 1);
        terms.functions.push(Function { name, domain: Vec::new(), range: sort });
        let constant = terms.build(Op::Function(terms.functions.len() as u32 - 1), &[], sort);
        self.constants.push(constant);
        constant
    }

    fn add(&mut self, heading: &'static str, formula: Term) {
        self.formulas.entry(heading).or_default().push(formula);
    }
}

/// The closed terms of the premises, by the rank of their sort.
fn ground_terms(terms: &Terms, query: &Snapshot) -> BTreeMap<(u16, Sort), Vec<Term>> {
    let mut by_sort: BTreeMap<(u16, Sort), Vec<Term>> = BTreeMap::new();
    for term in terms
        .subterms(&query.terms())
        .into_iter()
        .filter(|&term| !terms.contents(term).free_variable)
    {
        by_sort
            .entry((terms.sorts.rank(terms.sort(term)), terms.sort(term)))
            .or_default()
            .push(term);
    }
    by_sort
}

/// The theories' own witnesses.
///
/// Outer sorts come first, since their witnesses are terms of inner ones.
pub(crate) fn of_theories(terms: &mut Terms, query: &Snapshot) -> Result<Witness, Refusal> {
    let (mut witness, mut by_sort, mut variables) =
        (Witness::new(terms), ground_terms(terms, query), Vec::new());
    for &sort in &query.sorts {
        by_sort.entry((terms.sorts.rank(sort), sort)).or_default();
    }
    while let Some(((rank, sort), members)) = by_sort.pop_last() {
        let inner = if terms.sorts.container(sort).is_some() {
            if members.len().saturating_mul(members.len()) / 2 > MAX_FORMULAS {
                let message = format!("the witness would have more than {MAX_FORMULAS} formulas");
                return Err(Refusal { message, span: None, help: None });
            }
            containers(terms, &mut witness, &members)
        } else if terms.sorts.is_declared(sort) {
            variables.extend(equality(terms, &mut witness, sort, &members));
            Vec::new()
        } else {
            members.iter().flat_map(|&term| constructors(terms, &mut witness, term)).collect()
        };
        for term in inner {
            let key = (terms.sorts.rank(terms.sort(term)), terms.sort(term));
            // Values of a recursive datatype can differ by their depth, so its fields need no more.
            if key.0 < rank {
                by_sort.entry(key).or_default().push(term);
            }
        }
    }
    variables.sort_unstable();
    Ok(Witness { variables, ..witness })
}

/// Names each term by a constant. Every sort needs one element at least.
fn equality(terms: &mut Terms, witness: &mut Witness, sort: Sort, members: &[Term]) -> Vec<Term> {
    let mut name = |&term: &Term| {
        if terms.args(term).is_empty() {
            return term;
        }
        let name = witness.fresh(terms, sort);
        witness.add("equality: a name for each term", terms.equal(name, term));
        name
    };
    let names: Vec<Term> = members.iter().map(&mut name).collect();
    if names.is_empty() { vec![witness.fresh(terms, sort)] } else { names }
}

/// Names an index at which each two containers differ, if they do, and so what they hold there.
fn containers(terms: &mut Terms, witness: &mut Witness, members: &[Term]) -> Vec<Term> {
    let mut inner = Vec::new();
    for (at, &a) in members.iter().enumerate() {
        let Some((index_sort, held)) = terms.sorts.container(terms.sort(a)) else { continue };
        for &b in &members[..at] {
            let index = witness.fresh(terms, index_sort);
            let [left, right] =
                [a, b].map(|container| terms.build(Op::Select, &[container, index], held));
            let cases = [terms.equal(a, b), !terms.equal(left, right)];
            witness.add("containers: where each two differ", terms.or(&cases));
            inner.extend([index, left, right]);
        }
    }
    inner
}

/// Names the fields of a datatype's value, for whichever constructor it has.
fn constructors(terms: &mut Terms, witness: &mut Witness, term: Term) -> Vec<Term> {
    let (sort, mut inner, mut cases) = (terms.sort(term), Vec::new(), Vec::new());
    if terms.sorts.constructors(sort).iter().all(Vec::is_empty)
        || matches!(terms.op(term), Op::Construct(_))
    {
        return inner;
    }
    for (constructor, fields) in (0..).zip(terms.sorts.constructors(sort).to_vec()) {
        let fields: Vec<Term> =
            fields.into_iter().map(|field| witness.fresh(terms, field)).collect();
        let built = terms.build(Op::Construct(constructor), &fields, sort);
        cases.push(terms.equal(term, built));
        inner.extend(fields);
    }
    witness.add("datatypes: the fields of each value", terms.or(&cases));
    inner
}

/// A query in an engines, with some of its terms as variables.
struct Formula<'a, 'b> {
    engines: &'a mut Engines<'b>,
    sorts: &'a [Sort],
    variables: &'a [Term],
    /// The position of each variable's sort.
    positions: Vec<usize>,
}

impl<'a, 'b> Formula<'a, 'b> {
    fn new(
        engines: &'a mut Engines<'b>,
        sorts: &'a [Sort],
        variables: &'a [Term],
    ) -> Formula<'a, 'b> {
        let terms = &*engines.terms();
        let position =
            |&variable: &Term| sorts.iter().position(|&sort| sort == terms.sort(variable));
        Formula {
            positions: variables.iter().filter_map(position).collect(),
            engines,
            sorts,
            variables,
        }
    }

    fn solve(
        &mut self,
        arrangement: &[u32],
    ) -> Result<Option<(Term, crate::model::Model)>, String> {
        let delta = formula(self.engines.terms(), self.variables, arrangement);
        match self.engines.solve(&[delta], u64::MAX) {
            Search::Sat(model) => Ok(Some((delta, model))),
            Search::Unsat(..) => Ok(None),
            Search::Paused => Err("the problem is too large".into()),
            Search::Unknown(reason) => Err(reason),
        }
    }
}

impl Shiny for Formula<'_, '_> {
    type Error = String;

    fn variables(&self) -> Vec<usize> {
        self.positions.clone()
    }

    fn minmods(&mut self, arrangement: &[u32]) -> Result<Vec<Vec<u32>>, String> {
        let Some((delta, model)) = self.solve(arrangement)? else { return Ok(Vec::new()) };
        let (engines, sorts) = (&mut *self.engines, self.sorts);
        let found = minmods::explore(&mut Shrinker {
            engines,
            assumptions: &[delta],
            sorts,
            model,
            end: u64::MAX,
        });
        Ok(found
            .ok_or_else(|| self.engines.engine().why_undecided())?
            .vectors
            .into_iter()
            .map(|vector| vector.sizes)
            .collect())
    }
}

impl StronglyPolite for Formula<'_, '_> {
    type Error = String;

    fn variables(&self) -> Vec<usize> {
        self.positions.clone()
    }

    fn admits(&mut self, arrangement: &[u32]) -> Result<bool, String> {
        Ok(self.solve(arrangement)?.is_some())
    }
}

impl Combiner {
    /// The witness of Proposition 3.1, over the constants of declared sorts. The inner error says
    /// why it is unknown.
    pub fn witness_from_minmods(
        &mut self,
        reader: &mut Input,
        query: &Snapshot,
        max_rows: u64,
    ) -> Result<Result<Witness, String>, Refusal> {
        let mut variables: Vec<Term> =
            ground_terms(&reader.reader.terms, query).into_values().flatten().collect();
        variables.retain(|&term| {
            reader.reader.terms.args(term).is_empty()
                && query.sorts.contains(&reader.reader.terms.sort(term))
        });
        let sorts: Vec<Sort> =
            variables.iter().map(|&term| reader.reader.terms.sort(term)).collect();
        refuse_long_table(&sorts, max_rows)?;
        let found = self.search_apart(reader, &query.terms(), |engines| {
            witness_from_minmods(&mut Formula::new(engines, &query.sorts, &variables))
        });
        Ok(found.map(|found| {
            let (mut witness, terms) =
                (Witness::new(&reader.reader.terms), &mut reader.reader.terms);
            let of_sort = |(&sort, count): (&Sort, u32)| {
                (0..count).map(|_| witness.fresh(terms, sort)).collect()
            };
            let fresh: Vec<Vec<Term>> =
                query.sorts.iter().zip(found.fresh()).map(of_sort).collect();
            for (arrangement, vectors) in found.cases {
                let mut cases = vec![!formula(terms, &variables, &arrangement)];
                for vector in vectors {
                    let differ = |(names, size): (&Vec<Term>, u32)| {
                        terms.build(Op::Distinct, &names[..size as usize], BOOL)
                    };
                    let enough: Vec<Term> = fresh.iter().zip(vector).map(differ).collect();
                    cases.push(terms.and(&enough));
                }
                witness.add(
                    "each arrangement has as many elements as one of its minmods",
                    terms.or(&cases),
                );
            }
            witness
        }))
    }

    /// minmods by Algorithm 2, from the theories' own witnesses. This gives no certificate.
    pub fn minmods_from_witness(
        &mut self,
        reader: &mut Input,
        query: &Snapshot,
        witness: &Witness,
    ) -> Result<Vec<Vec<u32>>, String> {
        let premises: Vec<Term> =
            query.terms().into_iter().chain(witness.formulas.values().flatten().copied()).collect();
        self.search_apart(reader, &premises, |engines| {
            minmods_from_witness(
                &mut Formula::new(engines, &query.sorts, &witness.variables),
                query.sorts.len(),
            )
        })
    }
}
