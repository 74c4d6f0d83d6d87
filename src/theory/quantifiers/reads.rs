//! The reads that triggers need. A trigger sees only those that are terms, and the theory of arrays
//! makes one only where a model of the ground literals calls for it. But a quantifier about the
//! entries of an array bears on those of its stores too, and on which other arrays it can differ from.

use nocert_certs::{Op, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::{Context, Node};

/// Reads each array that these quantifiers may speak of wherever one a store away is read, and
/// at a witness of each disequality.
pub(super) fn add(context: &mut Context, quantifiers: &[Term]) {
    let (view, terms) = (context.view(), context.terms());
    let class = |term: Term| view.egraph.class_of(term);
    let (mut neighbours, mut reads) = (FxHashMap::<Node, Vec<Term>>::default(), Vec::new());
    let (mut different, mut witnessed) = (Vec::new(), FxHashSet::default());
    for term in view.unnegated_terms() {
        match (terms.op(term), terms.args(term)) {
            (Op::Store, &[array, ..]) => {
                neighbours.entry(class(term)).or_default().push(array);
                neighbours.entry(class(array)).or_default().push(term);
            }
            (Op::Select, &[array, index]) => reads.push((array, index, terms.sort(term))),
            (Op::Equal, &[a, b]) if class(term) == Node::FALSE => {
                different.extend(terms.sorts.container(terms.sort(a)).map(|_| (a.min(b), a.max(b))))
            }
            (Op::Diff, &[a, b]) => _ = witnessed.insert((a, b)),
            _ => {}
        }
    }
    if neighbours.is_empty() && different.is_empty() {
        return;
    }
    let sorts: FxHashSet<Sort> = (terms.subterms(quantifiers).into_iter())
        .filter(|&term| terms.op(term) == Op::Select && terms.contents(term).free_variable)
        .map(|read| terms.sort(terms.args(read)[0]))
        .collect();
    reads.retain(|read| sorts.contains(&terms.sort(read.0)));
    different.retain(|pair| sorts.contains(&terms.sort(pair.0)) && !witnessed.contains(pair));
    let mut seen: FxHashSet<(Node, Node)> =
        reads.iter().map(|&(array, index, _)| (class(array), class(index))).collect();
    let (known, mut next) = (reads.len(), 0);
    while next < reads.len() && reads.len() < known + view.tuning.matching.max_reads {
        let (array, index, sort) = reads[next];
        let near = neighbours.get(&class(array)).into_iter().flatten();
        let unread = near.filter(|&&other| seen.insert((class(other), class(index))));
        reads.extend(unread.map(|&other| (other, index, sort)));
        next += 1;
    }
    if (different.is_empty() && reads.len() == known) || !view.tuning.matching.reads.allows() {
        return;
    }
    different.into_iter().for_each(|(a, b)| context.lemmas().witness(a, b));
    for &(array, index, sort) in &reads[known..] {
        let read = context.terms_mut().build(Op::Select, &[array, index], sort);
        context.lemmas().share(read);
        context.lemmas().demand(read);
    }
}
