//! Forgeries made from the solver's certificates. Each has the right digests, so that the logic
//! itself must reject it.

use nocert_certs::{Claim, Integer, Refutation, Row, Rule, Step, Term};
use nocert_checker::smtlib::Reader;
use nocert_checker::{CheckError, Finding, Limits};

use crate::notation::{assert_fails, findings};
use crate::samples::{Sample, refutations, sample, sample_of, samples};

impl Sample {
    /// The certificate, moved onto an edited problem.
    pub fn moved(&self, old: &str, new: &str) -> Sample {
        assert!(self.problem.contains(old), "{old}");
        let mut moved = Sample { problem: self.problem.replacen(old, new, 1), ..self.clone() };
        let mut reader = Reader::new(Limits::default());
        for entry in &mut moved.certificate.entries {
            let query = reader.next_query(&moved.problem).unwrap().unwrap();
            (entry.query, entry.declarations.0) = (query.digest, query.declarations);
        }
        moved
    }

    fn forged(
        &self,
        query: usize,
        edit: impl FnOnce(&mut Claim),
    ) -> Result<Vec<Finding>, CheckError> {
        let mut certificate = self.certificate.clone();
        edit(&mut certificate.entries[query].claim);
        findings(&self.problem, &certificate)
    }
}

/// A sample, an edit of its problem, and the query that the edit makes satisfiable.
const NEIGHBOURS: [(&str, &str, &str, usize); 12] = [
    ("equality", "(xor (marked b)", "(= (marked b)", 1),
    ("equality", "(distinct a b (next a))", "(distinct a b)", 2),
    ("colouring", "(= c v1))", "(= c v1) (= c v2))", 1),
    ("involution", "(not (= (partner p) p))", "true", 0),
    ("involution", "(assert (distinct a b c d e))", "(assert (distinct a b c d))", 0),
    ("datatypes", "(cons x ys)", "(cons x (as nil (List Item)))", 1),
    ("containers", "(set.inter t (set.singleton k))", "(set.union t (set.singleton k))", 2),
    ("quantifiers", "(not (before x x))", "(before x x)", 1),
    ("arithmetic", "(>= n 0)", "(>= n (- 1))", 1),
    ("arithmetic", "(bag penny 2)", "(bag penny 1)", 2),
    ("bitvectors", "(bvand x y) #x0", "(bvand x y) #x8", 1),
    ("bitvectors", "(bvadd v #x01)", "(bvadd v #x02)", 2),
];

/// Each refutation on a satisfiable neighbour of its problem, with the number of its query. The
/// other entries claim nothing.
pub fn misplaced() -> Vec<(Sample, usize)> {
    let misplace = |(name, old, new, query)| {
        let mut moved = sample(name).moved(old, new);
        for (_, entry) in moved.certificate.entries.iter_mut().enumerate().filter(|e| e.0 != query)
        {
            (entry.claim, entry.tables) = (Claim::Unknown(Default::default()), Default::default());
        }
        (moved, query)
    };
    NEIGHBOURS.map(misplace).into()
}

#[test]
fn a_refutation_does_not_move_to_a_satisfiable_neighbour() {
    for (moved, query) in misplaced() {
        let outcome = moved.forged(query, |claim| assert!(matches!(claim, Claim::Unsat(_))));
        let reason = if moved.name == "involution" { "" } else { "is not that term" };
        assert_fails(outcome.clone(), reason);
        assert!(matches!(outcome, Err(CheckError::Rejected { query: q, .. }) if q == query + 1));
    }
}

#[test]
fn a_missing_premise_cannot_be_passed_off_as_derived() {
    let disguises: [fn(Term) -> Step; 3] = [
        |term| Step::Chain { clause: vec![term], hints: Vec::new() },
        |term| Step::Chain { clause: vec![term], hints: vec![0] },
        |term| {
            let apart = nocert_certs::Apart::Values(term, !term);
            Step::Record(Rule::Merges { clause: vec![term], merges: vec![(term, !term)], apart })
        },
    ];
    for ((moved, query), disguise) in misplaced().iter().flat_map(|m| disguises.map(|d| (m, d))) {
        let outcome = moved.forged(*query, |claim| {
            for step in &mut refutations(claim)[0].steps {
                if let Step::Premise(_, term) = *step {
                    *step = disguise(term);
                }
            }
        });
        assert!(matches!(outcome, Err(CheckError::Rejected { .. })), "{}", moved.name);
    }
}

/// Applies the edit at each of the last steps of each refutation of each sample. It says whether
/// it changed anything. Returns how many forgeries there were, and how many were accepted.
fn edit_each_step(edit: impl Fn(&mut Refutation, usize) -> bool) -> (usize, usize) {
    let (mut made, mut accepted) = (0, 0);
    for sample in samples(1) {
        for (query, entry) in sample.certificate.entries.iter().enumerate() {
            for (n, refutation) in refutations(&mut entry.claim.clone()).into_iter().enumerate() {
                for position in (0..refutation.steps.len()).rev().take(25) {
                    let mut edited = refutation.clone();
                    if edit(&mut edited, position) {
                        let outcome = sample.forged(query, |claim| *refutations(claim)[n] = edited);
                        (made, accepted) = (made + 1, accepted + usize::from(outcome.is_ok()));
                    }
                }
            }
        }
    }
    (made, accepted)
}

#[test]
fn a_step_that_is_needed_cannot_be_dropped() {
    let (made, accepted) = edit_each_step(|refutation, position| {
        // A step that says nothing keeps the later hints as they are.
        refutation.steps[position] = Step::Record(Rule::Iff(Term(0), Term(0)));
        true
    });
    assert!(made > 300 && accepted == 0, "{accepted} of {made}");
}

#[test]
fn a_step_cannot_be_cited_before_it_is_derived() {
    let (made, accepted) = edit_each_step(|refutation, position| {
        let Step::Chain { hints, .. } = &mut refutation.steps[position] else { return false };
        // Move the chain before its first hint, and let it count forwards.
        let back = hints[0];
        hints[0] = back.wrapping_neg();
        refutation.steps.swap(position, position - back as usize);
        true
    });
    assert!(made > 50 && accepted == 0, "{accepted} of {made}");
}

#[test]
fn a_chain_needs_its_conflict_and_all_its_literals() {
    let (made, accepted) =
        edit_each_step(|refutation, position| match &mut refutation.steps[position] {
            Step::Chain { hints, .. } => hints.pop().is_some(),
            _ => false,
        });
    assert!(made > 50 && accepted == 0, "{accepted} of {made}");
    let (made, accepted) =
        edit_each_step(|refutation, position| match &mut refutation.steps[position] {
            Step::Chain { clause, .. } | Step::Record(Rule::Merges { clause, .. }) => {
                clause.pop().is_some()
            }
            _ => false,
        });
    // Now and then a clause has a literal that it does not need.
    assert!(made > 50 && accepted <= made / 50, "{accepted} of {made}");
}

#[test]
fn a_coefficient_cannot_be_altered() {
    let (made, accepted) =
        edit_each_step(|refutation, position| match &mut refutation.steps[position] {
            Step::Record(Rule::Farkas(sum)) if sum.len() > 1 => {
                sum[0].1.numerator = Integer::Small(1009);
                true
            }
            _ => false,
        });
    assert!(made > 3 && accepted == 0, "{accepted} of {made}");
}

#[test]
fn symmetry_cannot_be_used_twice() {
    let listed = sample("colouring").forged(0, |claim| {
        let listings = &mut refutations(claim)[0].listings;
        listings.push(listings[0].iter().rev().copied().collect());
    });
    assert_fails(listed, "listed twice");
    let ordered = sample("involution").forged(0, |claim| {
        refutations(claim)[0].orderings.extend_from_within(..);
    });
    assert_fails(ordered, "ordered twice");
}

#[test]
fn an_ordering_does_not_survive_an_assertion_that_tells_its_constants_apart() {
    let moved =
        sample("involution").moved("(check-sat)", "(check-sat-assuming ((= (partner a) e)))");
    assert_fails(moved.forged(0, |_| {}), "the premises change");
}

#[test]
fn a_model_cannot_be_altered() {
    // No two vertices of the wheel can share a colour with the hub.
    let colouring = sample("colouring");
    for vertex in 1..=5 {
        let outcome = colouring.forged(0, |claim| {
            let Claim::Sat(solution) = claim else { panic!() };
            solution.model.tables[vertex].default = solution.model.tables[0].default;
        });
        assert_fails(outcome, "is false in the model");
    }
    for (size, reason) in [(3, "beyond its sort's size"), (5, "minimality")] {
        let outcome = colouring.forged(0, |claim| {
            let Claim::Sat(solution) = claim else { panic!() };
            solution.model.sizes[0].1 = size;
        });
        assert_fails(outcome, reason);
    }
}

#[test]
fn a_model_is_not_minimal_for_a_weaker_problem() {
    let moved = sample("colouring").moved("(distinct hub v4 v0)", "true");
    assert_fails(moved.forged(0, |_| {}), "query 1: minimality");
}

#[test]
fn a_model_that_is_minimal_only_for_its_arrangement_is_not_minimal() {
    let lifted = |keep_proof: bool| {
        sample("arrangements").forged(0, |claim| {
            let Claim::Arrangements { rows, .. } = claim else { panic!() };
            let Some((_, Row::Sat(mut solution))) = rows.pop() else { panic!() };
            solution.minimality.take_if(|_| !keep_proof);
            *claim = Claim::Sat(solution);
        })
    };
    assert_eq!(lifted(false), Ok(vec![Finding::Sat { sizes: vec![3], minimal: false }]));
    assert_fails(lifted(true), "minimality");
}

#[test]
fn no_row_of_a_table_can_be_dropped_or_swapped() {
    let table = sample("arrangements");
    type Rows = Vec<(Vec<u32>, Row)>;
    let with = |edit: &dyn Fn(&mut Rows)| {
        table.forged(0, |claim| {
            let Claim::Arrangements { rows, .. } = claim else { panic!() };
            edit(rows);
        })
    };
    for (one, other) in (0..5).flat_map(|one| (0..5).map(move |other| (one, other))) {
        let copied = with(&|rows| rows[one].1 = rows[other].1.clone());
        assert_eq!(copied.is_ok(), one == other, "the answer of row {other} in row {one}");
        assert_eq!(with(&|rows| rows[one] = rows[other].clone()).is_ok(), one == other);
        assert_fails(with(&|rows| drop(rows.remove(one))), "there are 5 arrangements");
    }
}

#[test]
fn no_minmods_vector_can_be_left_out() {
    for left_out in 0..3 {
        let outcome = sample("minmods").forged(0, |claim| {
            let Claim::Minmods { models, .. } = claim else { panic!() };
            models.remove(left_out);
        });
        assert_fails(outcome, "completeness");
    }
}

#[test]
fn a_refutation_of_smaller_or_of_completeness_is_no_refutation_of_the_problem() {
    for name in ["colouring", "minmods", "arrangements"] {
        let outcome = sample(name).forged(0, |claim| {
            *claim = Claim::Unsat(refutations(claim).remove(0).clone());
        });
        assert_fails(outcome, "is not that term");
    }
}

#[test]
fn an_assertion_cannot_be_used_after_its_pop() {
    let moved = sample("equality").moved("(check-sat)\n(pop 1)", "(pop 1)\n(check-sat)");
    assert_fails(moved.forged(0, |_| {}), "query 3: step");
}

#[test]
fn a_certificate_of_version_2_does_not_move_to_a_neighbour_with_another_answer() {
    for (name, old, new) in [
        ("segments", "(< (depth a) (depth (next a)))", "(<= (depth a) (depth (next a)))"),
        ("products", "(> m 0)", "(>= m 0)"),
        ("products", "(> n 0) (>= (mod", "(< n 0) (>= (mod"),
        ("conversions", "(<= 0 i 7)", "(<= 0 i 8)"),
        ("conversions", "(<= 1 m 4)", "(<= 1 m 5)"),
        ("definitions", "(= (f n) (+ n 1))", "(= (f n) (+ n 2))"),
        ("definitions", "(> n m)", "(> n n)"),
        ("counting", "(set.subset left all)", "true"),
        ("counting", "(set.card flags) 2", "(set.card flags) 1"),
        ("substitution", "#x7", "#x3"),
    ] {
        let moved = sample_of(2, name).moved(old, new);
        let outcome = findings(&moved.problem, &moved.certificate);
        assert!(matches!(outcome, Err(CheckError::Rejected { .. })), "{new}: {outcome:?}");
    }
}
