//! Symmetry: clauses that are not true in every model, but keep a model of each size.
//!
//! Take any model of the premises. First permute the constants of each ordering, in turn, until its
//! clauses hold. That keeps the premises true and the sizes as they are. Then choose the witnesses,
//! whose meaning does not mention the lists of elements. Last, list the elements of each sort in
//! order of first appearance, which changes no term without `@element`. All clauses now hold.
//!
//! A refutation may have [rankings](ranking) in place of those listings and orderings.

mod invariance;
mod places;
mod ranking;

use nocert_certs::{Op, Ordering, Rule, Sort, Term, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Description, Memory};
use crate::Checked;
use crate::replay::Premises;
use crate::rules::{Derived, among_first, at, inapplicable};
use crate::terms::{BOOL, Terms};
use invariance::{Forms, Renaming, head};
use ranking::Rankings;

pub(super) static DESCRIPTION: Description =
    Description { clause, ..Description::empty(Theory::Symmetry, "symmetry") };

fn clause(terms: &mut Terms, memory: &mut Memory, rule: &Rule) -> Derived {
    let symmetries = &mut memory.symmetries;
    match *rule {
        Rule::FirstAppearance { listing, position } => {
            symmetries.first_appearance(terms, listing, position)
        }
        Rule::Precedence { listing, position, element } => {
            symmetries.precedence(terms, listing, position, element)
        }
        Rule::Ordered { ordering, position, other } => {
            symmetries.ordered(terms, ordering, position, other)
        }
        Rule::LexLeader { listing, position, ref swaps, ref places } => {
            let rankings = symmetries.rankings.as_mut().ok_or("there is no ranking")?;
            rankings.lex_leader(terms, listing, position, swaps, places)
        }
        _ => inapplicable(rule),
    }
}

/// The symmetries of one refutation, once they are checked.
#[derive(Default)]
pub struct Symmetries {
    listings: Vec<Vec<Term>>,
    orderings: Vec<Ordered>,
    rankings: Option<Rankings>,
}

struct Ordered {
    /// Each term, with the first constant that is still free after those that it mentions.
    choices: Vec<(Term, Term)>,
    /// For each constant, the position of the term that mentions or chooses it first.
    taken_at: FxHashMap<Term, usize>,
}

impl Symmetries {
    pub fn new(
        terms: &mut Terms,
        premises: Premises,
        listings: Vec<Vec<Term>>,
        orderings: &[Ordering],
    ) -> Checked<Symmetries> {
        if listings.iter().flatten().next().is_some_and(|&first| terms.sort(first) == BOOL) {
            ensure!(orderings.is_empty(), "an ordering stands beside a ranking");
            let rankings = Some(Rankings::new(terms, premises, listings)?);
            return Ok(Symmetries { rankings, ..Symmetries::default() });
        }
        let mut listed = FxHashSet::default();
        for listing in &listings {
            let sort = common_sort(terms, listing)?;
            ensure!(listed.insert(sort), "a sort is listed twice");
            let mentions_list = listing.iter().any(|&term| terms.contents(term).element);
            ensure!(!mentions_list, "a term that orders a listing mentions `@element`");
        }
        let mut ordered = FxHashSet::default();
        let mut mentioned = FxHashSet::default();
        let mut checked = Vec::new();
        for Ordering { constants, terms: sequence } in orderings {
            let sort = common_sort(terms, &[&constants[..], sequence].concat())?;
            ensure!(ordered.insert(sort), "the constants of a sort are ordered twice");
            // Otherwise permuting these could falsify a clause of an earlier ordering.
            let is_new = constants.iter().all(|constant| !mentioned.contains(constant));
            ensure!(is_new, "an earlier ordering mentions one of the constants");
            let has_witness = sequence.iter().any(|&term| terms.contents(term).witness);
            ensure!(!has_witness, "a term that orders constants mentions a witness");
            check_interchangeable(terms, &premises.iter().collect::<Vec<_>>(), constants)?;
            checked.push(choose(terms, constants, sequence)?);
            mentioned.extend(terms.subterms(sequence));
        }
        Ok(Symmetries { listings, orderings: checked, rankings: None })
    }

    /// `tᵢ = e₀ ∨ … ∨ tᵢ = eᵢ`: the first i + 1 terms have at most i + 1 values.
    fn first_appearance(&self, terms: &mut Terms, listing: u32, i: u32) -> Derived {
        let listing = self.listings.get(listing as usize).ok_or("there is no such listing")?;
        among_first(terms, at(listing, i)?, i + 1)
    }

    /// `|U| ≤ j ∨ tᵢ ≠ eⱼ ∨ t₀ = eⱼ₋₁ ∨ … ∨ tᵢ₋₁ = eⱼ₋₁`: no element appears before the one
    /// listed before it. The bound keeps out the `eⱼ` that are unspecified.
    fn precedence(&self, terms: &mut Terms, listing: u32, i: u32, j: u32) -> Derived {
        let listing = self.listings.get(listing as usize).ok_or("there is no such listing")?;
        let term = at(listing, i)?;
        let before = j.checked_sub(1).ok_or("nothing precedes element 0")?;
        let sort = terms.sort(term);
        let element = terms.element(sort, j);
        let before = terms.element(sort, before);
        let mut clause = vec![terms.card(sort, j), !terms.equal(term, element)];
        clause.extend(listing[..i as usize].iter().map(|&earlier| terms.equal(earlier, before)));
        Ok(clause)
    }

    /// `t ≠ d ∨ t = c`, where `t` chooses `c`, and `d` is still free after that.
    ///
    /// If `t = d`, swap `c` and `d`. That changes neither `t` nor an earlier term, which mention no
    /// free constant, and it maps the earlier clauses to each other.
    fn ordered(&self, terms: &mut Terms, ordering: u32, i: u32, other: Term) -> Derived {
        let ordering = self.orderings.get(ordering as usize).ok_or("there is no such ordering")?;
        let &(term, chosen) = ordering.choices.get(i as usize).ok_or("the term has no choice")?;
        let is_free = ordering.taken_at.get(&other).is_some_and(|&taken| taken > i as usize);
        ensure!(is_free, "the other constant is not free after this term");
        Ok(vec![!terms.equal(term, other), terms.equal(term, chosen)])
    }
}

fn common_sort(terms: &Terms, all: &[Term]) -> Checked<Sort> {
    let sort = terms.sort(at(all, 0)?);
    let alike = all.iter().all(|&term| terms.sort(term) == sort);
    ensure!(alike && terms.sorts.is_declared(sort), "the terms are not of one declared sort");
    Ok(sort)
}

fn choose(terms: &mut Terms, constants: &[Term], sequence: &[Term]) -> Checked<Ordered> {
    let mut taken_at: FxHashMap<Term, usize> = constants.iter().map(|&c| (c, usize::MAX)).collect();
    let mut choices = Vec::new();
    let mut candidates = constants.iter();
    for (position, &term) in sequence.iter().enumerate() {
        let parts = terms.subterms(&[term]);
        terms.work.spend(parts.len())?;
        for part in parts {
            taken_at.entry(part).and_modify(|taken| *taken = position.min(*taken));
        }
        let Some(&chosen) = candidates.find(|&c| taken_at[c] == usize::MAX) else { break };
        taken_at.insert(chosen, position);
        choices.push((term, chosen));
    }
    Ok(Ordered { choices, taken_at })
}

/// Checks that every permutation of the constants leaves the premises as they are. A swap and a
/// rotation generate them all.
fn check_interchangeable(terms: &mut Terms, premises: &[Term], all: &[Term]) -> Checked {
    let is_constant =
        |&c: &Term| matches!(terms.op(c), Op::Function(_)) && terms.args(c).is_empty();
    let different = all.iter().collect::<FxHashSet<_>>().len() == all.len();
    let are_constants = all.len() > 1 && different && all.iter().all(is_constant);
    ensure!(are_constants, "an ordering needs two or more different constants");
    let mut forms = Forms::new(terms, premises)?;
    let mut swapped = all.to_vec();
    let mut rotated = all.to_vec();
    swapped.swap(0, 1);
    rotated.rotate_left(1);
    for images in [swapped, rotated] {
        let renamed = |(&old, new)| (head(terms, old), terms.op(new));
        let renaming: Renaming = all.iter().zip(images).map(renamed).collect();
        let unchanged = forms.are_kept_by(terms, &renaming)?;
        ensure!(unchanged, "the premises change when the constants are permuted");
    }
    Ok(())
}
