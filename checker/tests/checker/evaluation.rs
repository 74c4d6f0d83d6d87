//! The checker accepts a random model for a random formula exactly if the oracle finds it true.

use nocert_certs::{Certificate, Claim, Model, Op, Solution, Sort, SortKind, Table, Term};
use nocert_checker::terms::{TRUE, Terms};
use proptest::prelude::*;

use crate::notation::{SIGNATURE, Writer, assert_fails, findings};
use crate::oracle::{Oracle, Value, YES};
use crate::random::Random;

/// One of the many terms for the value.
fn spell(terms: &mut Terms, sort: Sort, value: &Value, random: &mut Random) -> Term {
    let (kind, container) = (terms.sorts.kind(sort).clone(), terms.sorts.container(sort));
    match value {
        Value::Bool(holds) => TRUE.negated_if(!holds),
        Value::Element(n) => terms.element(sort, *n),
        Value::Number(number) => terms.number(number.clone(), sort),
        Value::Constructed(n, fields) => {
            let sorts = terms.sorts.constructors(sort)[*n as usize].clone();
            let fields = sorts.into_iter().zip(fields).map(|(s, f)| spell(terms, s, f, random));
            let fields: Vec<Term> = fields.collect();
            terms.build(Op::Construct(*n), &fields, sort)
        }
        Value::Map(held) => {
            let (index, element) = container.unwrap();
            let default = spell(terms, element, &random.pick(held), random);
            let mut map = match kind {
                SortKind::Array(..) => terms.build(Op::Fill, &[default], sort),
                _ => terms.build(Op::Empty, &[], sort),
            };
            let start = random.below(held.len());
            for n in (start..held.len()).chain(0..start) {
                let (at, value) =
                    (terms.element(index, n as u32), spell(terms, element, &held[n], random));
                let more = match kind {
                    SortKind::Array(..) if value == default => continue,
                    SortKind::Array(..) => {
                        map = terms.build(Op::Store, &[map, at, value], sort);
                        continue;
                    }
                    SortKind::Set(_) if held[n] != YES => continue,
                    SortKind::Set(_) => terms.build(Op::Singleton, &[at], sort),
                    _ => terms.build(Op::Singleton, &[at, value], sort),
                };
                map = terms.build(Op::Union, &[map, more], sort);
            }
            map
        }
    }
}

/// The oracle's model as a certificate, and whether the assertion is true in it.
fn random_model(problem: &str, random: &mut Random) -> (Certificate, bool) {
    let mut writer = Writer::new(problem);
    let terms = writer.terms().clone();
    let mut oracle = Oracle::new(&terms, random.next());
    let holds = oracle.holds(writer.reader.assertions()[0].term);
    for (n, function) in (0..).zip(&terms.functions) {
        oracle
            .tables
            .entry((Op::Function(n), function.domain.clone(), function.range))
            .or_default();
    }
    let mut model = Model::default();
    for sort in writer.reader.sorts(&[]) {
        model.sizes.push((writer.listed(sort), oracle.size(sort)));
    }
    for ((op, domain, range), known) in &oracle.tables {
        let default = spell(writer.terms(), *range, &oracle.any(*range, random), random);
        let mut spell = |sort: &Sort, value| spell(writer.terms(), *sort, value, random);
        let mut rows = Vec::new();
        for (args, value) in known {
            rows.push((
                domain.iter().zip(args).map(|(s, a)| spell(s, a)).collect(),
                spell(range, value),
            ));
        }
        let domain = domain.iter().map(|&sort| writer.listed(sort)).collect();
        model.tables.push(Table { op: *op, domain, rows, default });
    }
    let claim = Claim::Sat(Solution { arrangement: Vec::new(), model, minimality: None });
    (Certificate::from(vec![writer.entry(claim)]), holds)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1500))]

    #[test]
    fn the_evaluator_agrees_with_the_oracle(seed in any::<u64>()) {
        let random = &mut Random(seed);
        let pattern = random.pick(&["?B", "(xor ?B ?B)", "(= ?A ?A)", "(= ?S ?S)", "(= ?M ?M)"]);
        let problem = format!("{SIGNATURE} (assert {}) (check-sat)", random.fill(pattern, 3));
        match random_model(&problem, random) {
            (certificate, true) => prop_assert!(findings(&problem, &certificate).is_ok(), "{}", problem),
            (certificate, false) => assert_fails(findings(&problem, &certificate), "is false"),
        }
    }
}
