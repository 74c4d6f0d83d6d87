//! A bounded sort, spelled out: each term equals one of the first few `@element`s.
//!
//! The elements are interchangeable, so they are taken in the order of their first appearance in a
//! sequence of terms. That is what makes lower bounds provable where resolution alone is hopeless.

use nocert_certs::{Op, Rule, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use crate::engine::{Context, Lemmas, Owner, View};

/// What has been said about the elements of one declared sort.
#[derive(Clone, Default)]
pub(super) struct Listing {
    /// Its position among the proof's listings, once it has a term.
    position: Option<usize>,
    /// How many terms at the start of the sequence were known to differ when it was chosen.
    clique: usize,
    /// The elements so far. Each differs from the earlier ones if the sort has room for it.
    elements: Vec<Term>,
    /// For each term of the sequence, the number of elements for which it has its precedence.
    preceded: Vec<usize>,
    listed: FxHashSet<(Term, u32)>,
}

impl Listing {
    pub fn name_elements(&mut self, lemmas: &mut Lemmas, sort: Sort, count: u32) {
        for position in self.elements.len() as u32..count {
            let (element, no_room) =
                (lemmas.terms.element(sort, position), lemmas.terms.card(sort, position));
            lemmas.want(element);
            for &earlier in self.elements.iter().take_while(|_| !lemmas.monitor.is_stopped()) {
                let differ = !lemmas.terms.equal(earlier, element);
                lemmas.lemma(Rule::ElementsDiffer(earlier, element), &[no_room, differ]);
            }
            self.elements.push(element);
        }
    }

    fn among(&self, lemmas: &mut Lemmas, term: Term, count: usize) -> Vec<Term> {
        self.elements[..count].iter().map(|&element| lemmas.terms.equal(term, element)).collect()
    }

    /// Adds that the term is one of the first `bound` elements if the sort has no more.
    pub fn list(&mut self, lemmas: &mut Lemmas, term: Term, bound: u32) {
        if self.listed.insert((term, bound)) && !lemmas.monitor.is_stopped() {
            let sort = lemmas.terms.sort(term);
            self.name_elements(lemmas, sort, bound);
            let mut clause = self.among(lemmas, term, bound as usize);
            clause.push(!lemmas.terms.card(sort, bound));
            lemmas.owned_by(Owner::Term(term), |lemmas| {
                lemmas.lemma(Rule::Listed { term, size: bound }, &clause)
            });
        }
    }

    /// Whether some member of the term's class is one of the elements, or is said to equal one.
    pub fn covers(&self, view: View, term: Term, bound: u32) -> bool {
        let members = view.egraph.members(view.egraph.class_of(term));
        members.map(|member| view.egraph.term(member)).any(|member| {
            matches!(view.terms.op(member), Op::Element(position) if position < bound)
                || self.listed.contains(&(member, bound))
        })
    }

    /// Lengthens the sequence by these terms as far as is of use, and breaks symmetry along it.
    pub fn break_symmetry(
        &mut self,
        lemmas: &mut Lemmas,
        terms: &[Term],
        clique: usize,
        bound: u32,
    ) {
        let Some(&first) = terms.first() else { return };
        let (sort, bound) = (lemmas.terms.sort(first), bound as usize);
        let listing = *self.position.get_or_insert_with(|| {
            self.clique = clique;
            lemmas.proof.symmetries.listings.push(Vec::new());
            lemmas.proof.symmetries.listings.len() - 1
        });
        let mut sequence = std::mem::take(&mut lemmas.proof.symmetries.listings[listing]);
        let known: FxHashSet<Term> = sequence.iter().copied().collect();
        let room =
            (bound + lemmas.tuning.cardinality.extra_positions).saturating_sub(sequence.len());
        sequence.extend(terms.iter().filter(|term| !known.contains(term)).take(room));
        self.preceded.resize(sequence.len(), 0);
        for (position, &term) in sequence.iter().enumerate() {
            if lemmas.monitor.is_stopped() {
                break;
            }
            let (listing, done) = (listing as u32, self.preceded[position]);
            if (done..bound).contains(&position) {
                let clause = self.among(lemmas, term, position + 1);
                lemmas.lemma(Rule::FirstAppearance { listing, position: position as u32 }, &clause);
            }
            // The clique takes the first elements, so those have appeared anyway.
            for element in done.max(self.clique + 1).max(2)..bound.min(position + 1) {
                let mut clause = vec![
                    lemmas.terms.card(sort, element as u32),
                    !lemmas.terms.equal(term, self.elements[element]),
                ];
                clause.extend(
                    sequence[..position]
                        .iter()
                        .map(|&earlier| lemmas.terms.equal(earlier, self.elements[element - 1])),
                );
                lemmas.lemma(
                    Rule::Precedence {
                        listing,
                        position: position as u32,
                        element: element as u32,
                    },
                    &clause,
                );
            }
            self.preceded[position] = done.max(bound);
        }
        lemmas.proof.symmetries.listings[listing] = sequence;
    }

    /// Makes the decisions on equalities of the sort follow the colouring.
    pub fn steer(&self, context: &mut Context, graph: &Graph, colours: &[u32], bound: u32) {
        let vertex = |context: &Context, term: Term| {
            graph.vertices.get(&context.egraph().node(term)?).copied()
        };
        let sequence =
            self.position.map_or(Vec::new(), |at| context.proof().symmetries.listings[at].clone());
        let in_order = sequence
            .iter()
            .filter_map(|&term| vertex(context, term))
            .chain(0..colours.len() as u32);
        let mut renamed: FxHashMap<u32, u32> = FxHashMap::default();
        for vertex in in_order {
            let next = renamed.len() as u32;
            renamed.entry(colours[vertex as usize]).or_insert(next);
        }
        let element_of = |context: &Context, term: Term| match context.terms().op(term) {
            Op::Element(position) => Some(if position < bound { position } else { 0 }),
            _ => vertex(context, term).map(|vertex| renamed[&colours[vertex as usize]]),
        };
        let sort = context.terms().sort(self.elements[0]);
        let formulas: Vec<Term> = context
            .egraph()
            .nodes()
            .iter()
            .copied()
            .map(|node| context.egraph().term(node))
            .collect();
        for formula in formulas {
            if let Some(&[a, b]) = context.terms().args_of(Op::Equal, formula)
                && context.terms().sort(a) == sort
                && let (Some(a), Some(b)) = (element_of(context, a), element_of(context, b))
            {
                context.lemmas().prefer(formula.negated_if(a != b));
            }
        }
        for size in 1..bound {
            let is_smaller = context.terms_mut().card(sort, size);
            context.lemmas().prefer(!is_smaller);
        }
    }
}
