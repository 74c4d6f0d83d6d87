//! Datatypes. The congruence closure knows that constructors clash, and selectors make them
//! injective. What is left is to split on constructors and to find cycles.

use nocert_certs::{Op, Rule, Term};
use rustc_hash::FxHashMap;

use super::Theory;
use super::equality::Node;
use crate::certify::Fact;
use crate::engine::{Core, Once};
use crate::model::base_constructor;

/// Every term of an enumeration with at most this many values is split at once.
const MAX_EAGER_CASES: usize = 32;

#[derive(Default)]
pub(super) struct Datatypes {
    /// The applications of constructors of recursive datatypes.
    recursive: Vec<Term>,
}

/// Adds the lemma that some constructor builds the term, unless it is there.
pub(crate) fn split(core: &mut Core, term: Term) {
    if matches!(core.terms.op(term), Op::Construct(_)) || !core.is_first(Once::Cases(term)) {
        return;
    }
    let sort = core.terms.sort(term);
    let count = core.terms.sorts.constructors(sort).len();
    let mut case = |constructor: usize| {
        let rebuilt = core.terms.rebuilt(term, constructor as u32);
        core.terms.equal(term, rebuilt)
    };
    let clause: Vec<Term> = (0..count).map(&mut case).collect();
    core.lemma(Rule::Cases(term), &clause);
    if core.terms.sorts.is_recursive(sort) {
        core.sat.prefer(clause[base_constructor(&core.terms.sorts, sort)]);
    }
}

impl Theory for Datatypes {
    fn register(&mut self, core: &mut Core, term: Term) {
        let sort = core.terms.sort(term);
        match core.terms.op(term) {
            Op::Construct(constructor) => {
                for (field, held) in (0..).zip(core.terms.args(term).to_vec()) {
                    let selected = core.terms.build(
                        Op::Field(constructor, field),
                        &[term],
                        core.terms.sort(held),
                    );
                    core.share(selected);
                    let equal = core.shared_equality(selected, held);
                    core.lemma(Rule::Field { construct: term, field }, &[equal]);
                }
                if core.terms.sorts.is_recursive(sort) {
                    self.recursive.push(term);
                }
                return;
            }
            Op::Field(..) => split(core, core.terms.args(term)[0]),
            _ => {}
        }
        let constructors = core.terms.sorts.constructors(sort);
        if (1..=MAX_EAGER_CASES).contains(&constructors.len())
            && constructors.iter().all(Vec::is_empty)
        {
            split(core, term);
        }
    }

    /// Walks down from each constructor, and refutes the cycles that it meets.
    fn final_check(&mut self, core: &mut Core) -> Result<(), Fact> {
        // For each class reached, its place on the path, until it is left.
        let mut reached: FxHashMap<Node, Option<usize>> = FxHashMap::default();
        // Constructor terms, each with the number of its fields that have been entered.
        let mut path: Vec<(Term, u32)> = Vec::new();
        for &start in &self.recursive {
            let mut next = Some(start);
            while let Some(term) = next {
                let root = core.egraph.class_of(term);
                match (reached.get(&root), core.egraph.value(root)) {
                    (Some(&Some(place)), _) => refute_cycle(core, &path[place..]),
                    (None, Some(construct)) => {
                        reached.insert(root, Some(path.len()));
                        path.push((construct, 0));
                    }
                    _ => {}
                }
                while let Some((done, _)) =
                    path.pop_if(|(term, entered)| *entered as usize == core.terms.args(*term).len())
                {
                    reached.insert(core.egraph.class_of(done), None);
                }
                next = path.last_mut().map(|(construct, entered)| {
                    *entered += 1;
                    core.terms.args(*construct)[*entered as usize - 1]
                });
            }
        }
        Ok(())
    }
}

fn refute_cycle(core: &mut Core, path: &[(Term, u32)]) {
    let links: Vec<(Term, u32)> =
        path.iter().map(|&(construct, entered)| (construct, entered - 1)).collect();
    let mut clause = Vec::new();
    for (&(construct, field), &(next, _)) in links.iter().zip(links.iter().cycle().skip(1)) {
        clause.push(!core.terms.equal(core.terms.args(construct)[field as usize], next));
    }
    core.lemma(Rule::Cycle(links), &clause);
}
