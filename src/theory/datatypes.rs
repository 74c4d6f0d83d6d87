//! Datatypes. The congruence closure knows that constructors clash, and selectors make them
//! injective. What is left is to split on constructors and to find cycles.

use nocert_certs::{Op, Rule, SortKind, Term};
use rustc_hash::FxHashMap;

use crate::certify::Fact;
use crate::engine::{
    Assembly, Context, Contract, Lemmas, Node, Separation, Signature, Theory, View,
};
use crate::model::{Kind, Value, base_constructor};
use crate::scoped::ScopedVec;

/// Datatypes are strongly polite in the sorts of their fields: the witness names the fields of each
/// term, and values of a recursive datatype can also differ by their depth.
pub(super) const SIGNATURE: Signature = Signature {
    name: "datatypes",
    defines: |kind| matches!(kind, SortKind::Datatype(..)),
    has: |terms, term| matches!(terms.op(term), Op::Construct(_) | Op::Field(..)),
    contract: |sorts, sort| match sorts.kind(sort) {
        SortKind::Datatype(..) => Contract::of_compound(sorts, sort),
        _ => Contract::STRONGLY_POLITE,
    },
    ..Signature::EMPTY
};

#[derive(Default)]
pub(super) struct Datatypes {
    /// The applications of constructors, and of selectors.
    constructs: ScopedVec<Term>,
    selections: ScopedVec<Term>,
}

crate::scoped::by_fields!(Datatypes: constructs, selections);

/// Adds the lemma that some constructor builds the term.
fn split(lemmas: &mut Lemmas, term: Term) {
    if matches!(lemmas.terms.op(term), Op::Construct(_)) {
        return;
    }
    lemmas.once(("cases", term, term), |lemmas| {
        let sort = lemmas.terms.sort(term);
        let count = lemmas.terms.sorts.constructors(sort).len() as u32;
        let case = |constructor: u32| {
            let rebuilt = lemmas.terms.rebuilt(term, constructor);
            lemmas.terms.equal(term, rebuilt)
        };
        let clause: Vec<Term> = (0..count).map(case).collect();
        lemmas.lemma(Rule::Cases(term), &clause);
        if lemmas.terms.sorts.is_recursive(sort) {
            lemmas.prefer(clause[base_constructor(&lemmas.terms.sorts, sort)]);
        }
    });
}

/// The application of a constructor that the term is equal to.
fn construct(view: View, term: Term) -> Option<Term> {
    view.egraph.value(view.egraph.class_of(term))
}

impl Theory for Datatypes {
    fn register(&mut self, context: &mut Context, term: Term) {
        let lemmas = &mut context.lemmas();
        match lemmas.terms.op(term) {
            Op::Construct(constructor) => {
                for (field, held) in (0..).zip(lemmas.terms.args(term).to_vec()) {
                    let selected = lemmas.terms.build(
                        Op::Field(constructor, field),
                        &[term],
                        lemmas.terms.sort(held),
                    );
                    lemmas.share(selected);
                    let equal = lemmas.shared_equality(selected, held);
                    lemmas.lemma(Rule::Field { construct: term, field }, &[equal]);
                }
                return self.constructs.push(term);
            }
            Op::Field(..) => {
                self.selections.push(term);
                split(lemmas, lemmas.terms.args(term)[0]);
            }
            _ => {}
        }
        let constructors = lemmas.terms.sorts.constructors(lemmas.terms.sort(term));
        if (1..=lemmas.tuning.datatypes.max_eager_cases).contains(&constructors.len())
            && constructors.iter().all(Vec::is_empty)
        {
            split(lemmas, term);
        }
    }

    /// Walks down from each constructor, and refutes the cycles that it meets.
    fn final_check(&mut self, context: &mut Context) -> Result<(), Fact> {
        let egraph = context.egraph();
        // For each class reached, its place on the path, until it is left.
        let mut reached: FxHashMap<Node, Option<usize>> = FxHashMap::default();
        // Constructor terms, each with the number of its fields that have been entered.
        let mut path: Vec<(Term, u32)> = Vec::new();
        for &start in self.constructs.iter() {
            let is_recursive = context.terms().sorts.is_recursive(context.terms().sort(start));
            let mut next = (is_recursive && context.relevancy().counts(start)).then_some(start);
            while let Some(term) = next {
                let root = egraph.class_of(term);
                match (reached.get(&root), egraph.value(root)) {
                    (Some(&Some(place)), _) => refute_cycle(&mut context.lemmas(), &path[place..]),
                    (None, Some(construct)) => {
                        reached.insert(root, Some(path.len()));
                        path.push((construct, 0));
                    }
                    _ => {}
                }
                let is_done = |(term, entered): &mut (Term, u32)| {
                    *entered as usize == context.terms().args(*term).len()
                };
                while let Some((done, _)) = path.pop_if(is_done) {
                    reached.insert(egraph.class_of(done), None);
                }
                next = path.last_mut().map(|(construct, entered)| {
                    *entered += 1;
                    context.terms().args(*construct)[*entered as usize - 1]
                });
            }
        }
        Ok(())
    }

    fn fix_values(&self, assembly: &mut Assembly) {
        let View { terms, egraph, relevancy, .. } = assembly.view;
        let mut constructs: Vec<Term> =
            self.constructs.iter().copied().filter(|&term| relevancy.counts(term)).collect();
        constructs.sort_unstable();
        for term in constructs {
            if terms.args(term).iter().all(|&arg| assembly.is_known(egraph.class_of(arg))) {
                assembly.of_term(term);
            }
        }
    }

    fn interpret(&self, assembly: &mut Assembly, root: Node) -> Option<Value> {
        let View { terms, egraph, .. } = assembly.view;
        let mut pending = vec![egraph.value(root)?];
        loop {
            let (term, height) = (pending[pending.len() - 1], pending.len());
            let Op::Construct(constructor) = terms.op(term) else { return None };
            for root in terms.args(term).iter().map(|&arg| egraph.class_of(arg)) {
                pending.extend(egraph.value(root).filter(|_| !assembly.is_known(root)));
            }
            if pending.len() == height {
                let fields = terms.args(term).iter().map(|&arg| assembly.of_term(arg)).collect();
                let value = assembly
                    .values
                    .intern(terms.sort(term), Kind::Constructed(constructor, fields));
                assembly.set(egraph.class_of(term), value);
                pending.pop();
                if pending.is_empty() {
                    return Some(value);
                }
            }
        }
    }

    /// A selector of another constructor's value is a function like any other.
    fn audit(&self, assembly: &mut Assembly) {
        let view = assembly.view;
        for &term in self.selections.iter().filter(|&&term| view.relevancy.counts(term)) {
            let (op @ Op::Field(own, _), &[whole]) = (view.terms.op(term), view.terms.args(term))
            else {
                continue;
            };
            if construct(view, whole).map(|built| view.terms.op(built)) != Some(Op::Construct(own))
            {
                assembly.tabulate((op, Some(view.terms.sort(whole))), term);
            }
        }
    }

    fn separate(&mut self, context: &mut Context, a: Term, b: Term) -> Separation {
        let view = context.view();
        if view.terms.sorts.constructors(view.terms.sort(a)).is_empty() {
            return Separation::Split;
        }
        match [a, b].map(|term| construct(view, term)) {
            [Some(left), Some(right)] => {
                let mut fields = view.terms.args(left).iter().zip(view.terms.args(right));
                let differing =
                    fields.find(|&(&x, &y)| view.egraph.class_of(x) != view.egraph.class_of(y));
                return differing.map_or(Separation::Done, |(&x, &y)| Separation::Instead(x, y));
            }
            [None, _] => split(&mut context.lemmas(), a),
            [_, None] => split(&mut context.lemmas(), b),
        }
        Separation::Done
    }

    fn witness(&mut self, lemmas: &mut Lemmas, a: Term, b: Term) {
        if !lemmas.terms.sorts.constructors(lemmas.terms.sort(a)).is_empty() {
            [a, b].into_iter().for_each(|side| split(lemmas, side));
        }
    }
}

fn refute_cycle(lemmas: &mut Lemmas, path: &[(Term, u32)]) {
    let links: Vec<(Term, u32)> =
        path.iter().map(|&(construct, entered)| (construct, entered - 1)).collect();
    let mut clause = Vec::new();
    for (&(construct, field), &(next, _)) in links.iter().zip(links.iter().cycle().skip(1)) {
        clause.push(!lemmas.terms.equal(lemmas.terms.args(construct)[field as usize], next));
    }
    lemmas.lemma(Rule::Cycle(links), &clause);
}
