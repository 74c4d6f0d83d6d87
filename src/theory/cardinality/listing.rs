//! A bounded sort, spelled out: each term equals one of the first few `@element`s.
//!
//! The elements are interchangeable, so they are taken in the order of their first appearance in a
//! sequence of terms. That is what makes lower bounds provable where resolution alone is hopeless.

use nocert_certs::{Op, Rule, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use crate::engine::Core;

/// This many terms past the bound take part in breaking symmetry.
const EXTRA_POSITIONS: usize = 40;

/// What has been said about the elements of one declared sort.
#[derive(Default)]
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
    fn name_elements(&mut self, core: &mut Core, sort: Sort, count: u32) {
        for position in self.elements.len() as u32..count {
            let (element, no_room) =
                (core.terms.element(sort, position), core.terms.card(sort, position));
            core.want(element);
            for &earlier in &self.elements {
                let differ = !core.terms.equal(earlier, element);
                core.lemma(Rule::ElementsDiffer(earlier, element), &[no_room, differ]);
            }
            self.elements.push(element);
        }
    }

    fn among(&self, core: &mut Core, term: Term, count: usize) -> Vec<Term> {
        self.elements[..count].iter().map(|&element| core.terms.equal(term, element)).collect()
    }

    /// Adds that the term is one of the first `bound` elements if the sort has no more.
    pub fn list(&mut self, core: &mut Core, term: Term, bound: u32) {
        if self.listed.insert((term, bound)) {
            let sort = core.terms.sort(term);
            self.name_elements(core, sort, bound);
            let mut clause = self.among(core, term, bound as usize);
            clause.push(!core.terms.card(sort, bound));
            core.lemma(Rule::Listed { term, size: bound }, &clause);
        }
    }

    /// Whether some member of the term's class is one of the elements, or is said to equal one.
    pub fn covers(&self, core: &Core, term: Term, bound: u32) -> bool {
        let members = core.egraph.members(core.egraph.class_of(term));
        members.map(|member| core.egraph.term(member)).any(|member| {
            matches!(core.terms.op(member), Op::Element(position) if position < bound)
                || self.listed.contains(&(member, bound))
        })
    }

    /// Lengthens the sequence by these terms as far as is of use, and breaks symmetry along it.
    pub fn break_symmetry(&mut self, core: &mut Core, terms: &[Term], clique: usize, bound: u32) {
        let Some(&first) = terms.first() else { return };
        let (sort, bound) = (core.terms.sort(first), bound as usize);
        self.name_elements(core, sort, bound as u32);
        let listing = *self.position.get_or_insert_with(|| {
            self.clique = clique;
            core.proof.listings.push(Vec::new());
            core.proof.listings.len() - 1
        });
        let mut sequence = std::mem::take(&mut core.proof.listings[listing]);
        let known: FxHashSet<Term> = sequence.iter().copied().collect();
        let room = (bound + EXTRA_POSITIONS).saturating_sub(sequence.len());
        sequence.extend(terms.iter().filter(|term| !known.contains(term)).take(room));
        self.preceded.resize(sequence.len(), 0);
        for (position, &term) in sequence.iter().enumerate() {
            let (listing, done) = (listing as u32, self.preceded[position]);
            if (done..bound).contains(&position) {
                let clause = self.among(core, term, position + 1);
                core.lemma(Rule::FirstAppearance { listing, position: position as u32 }, &clause);
            }
            // The clique takes the first elements, so those have appeared anyway.
            for element in done.max(self.clique + 1).max(2)..bound.min(position + 1) {
                let mut clause = vec![
                    core.terms.card(sort, element as u32),
                    !core.terms.equal(term, self.elements[element]),
                ];
                clause.extend(
                    sequence[..position]
                        .iter()
                        .map(|&earlier| core.terms.equal(earlier, self.elements[element - 1])),
                );
                core.lemma(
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
        core.proof.listings[listing] = sequence;
    }

    /// Makes the decisions on equalities of the sort follow the colouring.
    pub fn steer(&self, core: &mut Core, graph: &Graph, colours: &[u32], bound: u32) {
        let vertex =
            |core: &Core, term: Term| graph.vertices.get(&core.egraph.node(term)?).copied();
        let sequence = self.position.map_or(&[][..], |position| &core.proof.listings[position]);
        let in_order =
            sequence.iter().filter_map(|&term| vertex(core, term)).chain(0..colours.len() as u32);
        let mut renamed: FxHashMap<u32, u32> = FxHashMap::default();
        for vertex in in_order {
            let next = renamed.len() as u32;
            renamed.entry(colours[vertex as usize]).or_insert(next);
        }
        let element_of = |core: &Core, term: Term| match core.terms.op(term) {
            Op::Element(position) => Some(if position < bound { position } else { 0 }),
            _ => vertex(core, term).map(|vertex| renamed[&colours[vertex as usize]]),
        };
        let sort = core.terms.sort(self.elements[0]);
        let formulas: Vec<Term> =
            core.egraph.nodes_from(0).map(|node| core.egraph.term(node)).collect();
        for formula in formulas {
            if let Some(&[a, b]) = core.terms.args_of(Op::Equal, formula)
                && core.terms.sort(a) == sort
                && let (Some(a), Some(b)) = (element_of(core, a), element_of(core, b))
            {
                core.sat.prefer(formula.negated_if(a != b));
            }
        }
        for size in 1..bound {
            let is_smaller = core.terms.card(sort, size);
            core.sat.prefer(!is_smaller);
        }
    }
}
