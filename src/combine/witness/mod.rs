//! The strong witness of a query, as formulas over fresh constants.
//!
//! With them added, the query has the same models. And under any arrangement of the witness's
//! variables, if the theories other than the owners have a model, they have one in which those
//! variables name every element of the declared sorts.

mod from_minmods;
mod rivals;
mod to_minmods;

use std::collections::BTreeMap;

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::{BOOL, Function, Terms};
use rustc_hash::FxHashSet;

use super::polarity::Polarities;
use super::purify::{Purified, Theory};
use super::{Contract, Refusal, promises};
use crate::formulas::{Substitution, prefix};
use crate::input::Snapshot;
pub(super) use from_minmods::enough_differ;
use rivals::Rivals;

/// The most formulas that a witness may have for one sort, and constants for one bound.
const MAX_FORMULAS: usize = 1_000_000;

/// What a strong witness adds to a query.
#[derive(Default)]
pub(crate) struct Witness {
    pub constants: Vec<Term>,
    /// The formulas, under headings that say what they are for.
    pub formulas: BTreeMap<&'static str, Vec<Term>>,
    /// The constants of declared sorts, old and new.
    variables: Vec<Term>,
    /// The names of the query's theories that may need elements which no variable names.
    pub weak_theories: Vec<String>,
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
        let constant = declare(terms, name, Vec::new(), sort);
        let constant = terms.build(constant, &[], sort);
        self.constants.push(constant);
        constant
    }

    fn add(&mut self, heading: &'static str, formula: Term) {
        self.formulas.entry(heading).or_default().push(formula);
    }
}

fn declare(terms: &mut Terms, name: String, domain: Vec<Sort>, range: Sort) -> Op {
    terms.functions.push(Function { name, domain, range });
    Op::Function(terms.functions.len() as u32 - 1)
}

fn too_large(what: &str) -> Refusal {
    let message = format!("the witness would have more than {MAX_FORMULAS} {what}");
    Refusal { message, span: None, help: None }
}

/// The closed terms of the formulas.
fn ground_terms(terms: &Terms, formulas: &[Term]) -> Vec<Term> {
    let mut all = terms.subterms(formulas);
    all.retain(|&term| !terms.contents(term).free_variable);
    all
}

/// The theories' own witnesses.
///
/// Lower bounds come first and then outer sorts, since their witnesses are terms of inner ones.
pub(crate) fn of_theories(terms: &mut Terms, query: &Snapshot) -> Result<Witness, Refusal> {
    let (mut witness, mut variables) = (Witness::new(terms), Vec::new());
    witness.weak_theories = weak_theories(terms, &query.terms());
    let formulas = lower_bounds(terms, &mut witness, query.terms())?;
    let mut by_sort: BTreeMap<(u16, Sort), Vec<Term>> = BTreeMap::new();
    for term in ground_terms(terms, &formulas) {
        let sort = terms.sort(term);
        by_sort.entry((terms.sorts.rank(sort), sort)).or_default().push(term);
    }
    for &sort in &query.sorts {
        by_sort.entry((terms.sorts.rank(sort), sort)).or_default();
    }
    let mut rivals = Rivals::new(terms, &formulas);
    while let Some(((rank, sort), members)) = by_sort.pop_last() {
        let inner = if terms.sorts.container(sort).is_some() {
            containers(terms, &mut witness, &mut rivals, sort)?
        } else if terms.sorts.is_declared(sort) {
            variables.extend(equality(terms, &mut witness, sort, &members));
            Vec::new()
        } else {
            let of_member = |&term: &Term| constructors(terms, &mut witness, term);
            let fields: Vec<Term> = members.iter().flat_map(of_member).collect();
            fields.iter().for_each(|&field| rivals.add_argument(terms, field));
            fields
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

/// The theories that have no strong witness for some declared sort. A built-in theory that only
/// bounds the sort from above does not count, as that asks for no element.
fn weak_theories(terms: &Terms, premises: &[Term]) -> Vec<String> {
    let purified = Purified::new(terms, premises);
    let is_weak = |theory: Theory, contract: Contract| {
        let only_bounds = matches!(theory, Theory::BuiltIn(_))
            && [Contract::FINITE, Contract::BOUNDABLE].contains(&contract);
        !contract.strong_witness && !only_bounds
    };
    let promises = promises::gather(terms, premises, &purified, &[]).into_iter();
    let users = promises.filter(|entry| terms.sorts.is_declared(entry.0)).flat_map(|entry| entry.1);
    let weak = users.filter(|(theory, promise)| is_weak(*theory, promise.contract));
    let mut names: Vec<String> = weak.map(|(theory, _)| purified.name(terms, theory)).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// Names the elements that make a size literal or a closed quantifier false, where a model may need
/// that. Returns the formulas, with what has been said of those elements.
fn lower_bounds(
    terms: &mut Terms,
    witness: &mut Witness,
    mut formulas: Vec<Term>,
) -> Result<Vec<Term>, Refusal> {
    let (mut examined, mut witnessed) = (0, FxHashSet::default());
    while examined < formulas.len() {
        let new = formulas[std::mem::replace(&mut examined, formulas.len())..].to_vec();
        let polarities = Polarities::new(terms, &new);
        for atom in ground_terms(terms, &new) {
            let (heading, failure) = match terms.op(atom) {
                Op::Card(..) | Op::Forall
                    if !polarities.may_need(!atom) || !witnessed.insert(atom) =>
                {
                    continue;
                }
                Op::Card(_, bound) if bound as usize >= MAX_FORMULAS => {
                    return Err(too_large("constants"));
                }
                Op::Card(sort, bound) => {
                    let elements: Vec<Term> =
                        (0..=bound).map(|_| witness.fresh(terms, sort)).collect();
                    (
                        "size bounds: the elements that exceed one",
                        terms.build(Op::Distinct, &elements, BOOL),
                    )
                }
                Op::Forall => {
                    let (variables, body) = prefix(terms, atom, usize::MAX);
                    let values: Vec<Term> = variables
                        .iter()
                        .map(|&bound| witness.fresh(terms, terms.sort(bound)))
                        .collect();
                    let instance = Substitution::new(&variables, &values).apply(terms, body);
                    ("quantifiers: a counterexample to each that is false", !instance)
                }
                _ => continue,
            };
            witness.add(heading, terms.or(&[atom, failure]));
            formulas.push(failure);
        }
    }
    Ok(formulas)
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

/// Names an index at which each two rival containers of the sort differ, if they do, and so what they
/// hold there.
fn containers(
    terms: &mut Terms,
    witness: &mut Witness,
    rivals: &mut Rivals,
    sort: Sort,
) -> Result<Vec<Term>, Refusal> {
    let (index_sort, held) = terms.sorts.container(sort).expect("the sort is one of containers");
    let mut inner = Vec::new();
    for (a, b) in rivals.take_pairs(sort, MAX_FORMULAS).ok_or_else(|| too_large("formulas"))? {
        let index = witness.fresh(terms, index_sort);
        let [left, right] =
            [a, b].map(|container| terms.build(Op::Select, &[container, index], held));
        let cases = [terms.equal(a, b), !terms.equal(left, right)];
        witness.add("containers: where two differ", terms.or(&cases));
        rivals.add_argument(terms, index);
        rivals.add_group(terms, &[left, right]);
        inner.extend([index, left, right]);
    }
    Ok(inner)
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
