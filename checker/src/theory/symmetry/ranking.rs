//! Lex-leader constraints (Crawford, Ginsberg, Luks and Roy), for elements and symbols alike.
//!
//! A *ranking* is the sizes of some sorts and a sequence of formulas. It ranks the models of those
//! sizes, each with its lists of elements, by the truth values of the formulas: lexicographically,
//! with false first. No model has the sizes of two rankings.
//!
//! Take any model of the premises. If it has the sizes of a ranking, take in its place one of the
//! least rank among the models of the premises on the same sets. Exchanging two of its elements in
//! their list, or the meanings of symbols that the premises treat alike, gives another of those. Its
//! truth values are those of the renamed formulas, and they are not below the least. The same holds
//! of an exchange at some [places](super::places) only.

use nocert_certs::{Op, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::invariance::{Forms, Renaming, head};
use super::places::Places;
use crate::Checked;
use crate::replay::Premises;
use crate::rules::Derived;
use crate::terms::{BOOL, TRUE, Terms};

pub(super) struct Rankings {
    all: Vec<Ranking>,
    premises: Vec<Term>,
    forms: Forms,
    /// The swaps of declared symbols that have been found to leave the premises as they are.
    symmetric: FxHashSet<Vec<(Op, Op)>>,
    /// The places, each list with its sort, by which the premises have been found well coloured.
    fitting: FxHashSet<(Sort, Vec<(Term, u32)>)>,
}

struct Ranking {
    sizes: Vec<(Sort, u32)>,
    formulas: Vec<Term>,
}

impl Ranking {
    /// Each literal `|U| ≤ k` at the start of the list stands for the size k of `U`.
    fn new(terms: &mut Terms, list: &[Term]) -> Checked<Ranking> {
        let size = |&term: &Term| match terms.op(term) {
            Op::Card(sort, size) if !term.is_negated() => Some((sort, size)),
            _ => None,
        };
        let sizes: Vec<(Sort, u32)> = list.iter().map_while(size).collect();
        let ranking = Ranking { formulas: list[sizes.len()..].to_vec(), sizes };
        let are_declared = ranking.sorts().all(|sort| terms.sorts.is_declared(sort));
        let differ = FxHashSet::from_iter(ranking.sorts()).len() == ranking.sizes.len();
        ensure!(are_declared && differ, "the sizes are not those of different declared sorts");
        let are_formulas = ranking.formulas.iter().all(|&formula| terms.sort(formula) == BOOL);
        ensure!(are_formulas, "a term of a ranking is no formula");
        for part in terms.subterms(&ranking.formulas) {
            terms.work.spend(8 + ranking.sizes.len())?;
            match terms.op(part) {
                Op::Element(_) => ranking.check_element(terms, part)?,
                Op::Forall | Op::Counterexample(_) | Op::Outside | Op::Diff => {
                    return Err("a ranking has a quantifier, or a witness but `@element`".into());
                }
                _ => {}
            }
        }
        Ok(ranking)
    }

    fn sorts(&self) -> impl Iterator<Item = Sort> {
        self.sizes.iter().map(|size| size.0)
    }

    fn check_element(&self, terms: &Terms, element: Term) -> Checked {
        let is_below = |&(sort, size): &(Sort, u32)| matches!(head(terms, element), (Op::Element(n), own) if own == sort && n < size);
        ensure!(
            self.sizes.iter().any(is_below),
            "a term is no element below a size of the ranking"
        );
        Ok(())
    }
}

impl Rankings {
    pub fn new(terms: &mut Terms, premises: Premises, lists: Vec<Vec<Term>>) -> Checked<Rankings> {
        let premises: Vec<Term> = premises.iter().collect();
        let has_witness = premises.iter().any(|&premise| terms.contents(premise).witness);
        ensure!(!has_witness, "a premise beside a ranking mentions a witness");
        let all =
            lists.iter().map(|list| Ranking::new(terms, list)).collect::<Checked<Vec<_>>>()?;
        let have_same_sorts = all.windows(2).all(|pair| pair[0].sorts().eq(pair[1].sorts()));
        let differ = FxHashSet::from_iter(all.iter().map(|one| &one.sizes)).len() == all.len();
        ensure!(have_same_sorts && differ, "one model may have the sizes of two rankings");
        Ok(Rankings {
            all,
            forms: Forms::new(terms, &premises)?,
            premises,
            symmetric: FxHashSet::default(),
            fitting: FxHashSet::default(),
        })
    }

    /// A sort does not have its size, or `L₀` holds: the formulas `φᵢ` of the ranking, up to this
    /// position of its list, are lexicographically at most their images `ψᵢ` under the swaps.
    ///
    /// `Lᵢ` is `(¬φᵢ ∨ ψᵢ) ∧ (¬φᵢ ∨ Lᵢ₊₁) ∧ (ψᵢ ∨ Lᵢ₊₁)`, or just `Lᵢ₊₁` if `ψᵢ` is `φᵢ`. The last is true.
    pub fn lex_leader(
        &mut self,
        terms: &mut Terms,
        listing: u32,
        position: u32,
        swaps: &[(Term, Term)],
        places: &[(Term, u32)],
    ) -> Derived {
        let ranking = self.all.get(listing as usize).ok_or("there is no such ranking")?;
        let last = (position as usize).checked_sub(ranking.sizes.len());
        let formulas = last.and_then(|last| ranking.formulas.get(..=last));
        let formulas =
            formulas.ok_or_else(|| format!("there is no formula at position {position}"))?;

        let mut renaming = Renaming::default();
        let mut symbols = Vec::new();
        for &(a, b) in swaps {
            terms.work.spend(8 + ranking.sizes.len() + terms.args(a).len())?;
            if let (Op::Function(f), Op::Function(g)) = (terms.op(a), terms.op(b)) {
                let [f, g] = [f, g].map(|n| terms.functions[n as usize].sorts());
                ensure!(f.eq(g), "two swapped symbols differ in their sorts");
                symbols.push((terms.op(a), terms.op(b)));
            } else {
                ranking.check_element(terms, a)?;
                ranking.check_element(terms, b)?;
                ensure!(terms.sort(a) == terms.sort(b), "two swapped elements differ in sort");
            }
            renaming.extend([(head(terms, a), terms.op(b)), (head(terms, b), terms.op(a))]);
        }
        ensure!(renaming.len() == 2 * swaps.len(), "a symbol or an element is swapped twice");
        let is_one_of_elements = swaps.len() == 1 && symbols.is_empty();
        ensure!(places.is_empty() || is_one_of_elements, "places need just one swap, of elements");
        if !symbols.is_empty() && !self.symmetric.contains(&symbols) {
            let unchanged = self.forms.are_kept_by(terms, &renaming)?;
            ensure!(unchanged, "the premises change when the symbols are swapped");
            self.symmetric.insert(symbols);
        }

        let images = if places.is_empty() {
            images(terms, formulas, &renaming)?
        } else {
            let sort = terms.sort(swaps[0].0);
            let inside = Places::new(terms, sort, places)?;
            if !self.fitting.contains(&(sort, places.to_vec())) {
                inside.check_premises(terms, &self.premises)?;
                self.fitting.insert((sort, places.to_vec()));
            }
            inside.images(terms, formulas, &renaming)?
        };

        let mut rest = TRUE;
        for (&formula, image) in formulas.iter().zip(images).rev() {
            if formula != image {
                let cases = [[!formula, image], [!formula, rest], [image, rest]];
                let cases = cases.map(|case| terms.or(&case));
                rest = terms.and(&cases);
            }
        }
        let mut clause = vec![rest];
        for &(sort, size) in &ranking.sizes {
            clause.extend([!terms.card(sort, size), terms.card(sort, size - 1)]);
        }
        Ok(clause)
    }
}

/// The terms, renamed.
fn images(terms: &mut Terms, roots: &[Term], renaming: &Renaming) -> Derived {
    let mut images: FxHashMap<Term, Term> = FxHashMap::default();
    let image = |images: &FxHashMap<Term, Term>, term: &Term| {
        images[&term.atom()].negated_if(term.is_negated())
    };
    for term in terms.subterms(roots) {
        terms.work.spend(8 + terms.args(term).len())?;
        let (op, sort) = head(terms, term);
        let args: Vec<Term> = terms.args(term).iter().map(|arg| image(&images, arg)).collect();
        images.insert(term, terms.build(*renaming.get(&(op, sort)).unwrap_or(&op), &args, sort));
    }
    Ok(roots.iter().map(|root| image(&images, root)).collect())
}
