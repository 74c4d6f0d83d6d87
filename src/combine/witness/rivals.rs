//! The containers that a model may need to keep apart, and that so need a witness.
//!
//! Those are the sides of an equation or a `distinct`, and any two that are arguments, indices or
//! fields: containers can differ without a disequality.

use std::collections::BTreeSet;

use nocert_certs::{Op, Sort, Term};
use nocert_checker::terms::Terms;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Rivals {
    /// By sort. Each two of one group are rivals.
    groups: FxHashMap<Sort, Vec<Vec<Term>>>,
    arguments: FxHashMap<Sort, BTreeSet<Term>>,
}

impl Rivals {
    pub fn new(terms: &Terms, formulas: &[Term]) -> Rivals {
        let mut rivals = Rivals::default();
        for term in terms.subterms(formulas) {
            let (op, args) = (terms.op(term), terms.args(term));
            if matches!(op, Op::Equal | Op::Distinct) && !terms.contents(term).free_variable {
                rivals.add_group(terms, args);
                continue;
            }
            for (position, &arg) in args.iter().enumerate() {
                // An operator of containers looks into its operands one index at a time.
                let is_operand = match op {
                    Op::Select => position == 0,
                    Op::Function(_) => false,
                    _ => terms.sort(arg) == terms.sort(term),
                };
                if !is_operand && !terms.contents(arg).free_variable {
                    rivals.add_argument(terms, arg);
                }
            }
        }
        rivals
    }

    pub fn add_group(&mut self, terms: &Terms, group: &[Term]) {
        if terms.sorts.container(terms.sort(group[0])).is_some() {
            self.groups.entry(terms.sort(group[0])).or_default().push(group.to_vec());
        }
    }

    pub fn add_argument(&mut self, terms: &Terms, term: Term) {
        if terms.sorts.container(terms.sort(term)).is_some() {
            self.arguments.entry(terms.sort(term)).or_default().insert(term);
        }
    }

    /// Each pair of rivals of the sort, unless there are more than this many.
    pub fn take_pairs(&mut self, sort: Sort, most: usize) -> Option<BTreeSet<(Term, Term)>> {
        let mut groups = self.groups.remove(&sort).unwrap_or_default();
        groups.extend(self.arguments.remove(&sort).map(Vec::from_iter));
        let mut pairs = BTreeSet::new();
        for group in groups {
            for (at, &a) in group.iter().enumerate() {
                pairs
                    .extend(group[..at].iter().filter(|&&b| b != a).map(|&b| (a.max(b), a.min(b))));
                if pairs.len() > most {
                    return None;
                }
            }
        }
        Some(pairs)
    }
}
