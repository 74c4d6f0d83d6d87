//! The rules of bit-vectors. Each accepted clause is evaluated for every value of its variables.

use nocert_certs::{Certificate, Claim, Model, Multiple, Op, Rule, Solution, SortKind, Term};
use nocert_checker::Limits;
use nocert_checker::limits::Work;
use nocert_checker::rules::{Derived, Rules};
use nocert_checker::terms::{BOOL, FALSE, TRUE};
use proptest::prelude::*;

use crate::notation::{Writer, assert_fails, check};

const BINARY: [&str; 11] = [
    "bvand", "bvor", "bvxor", "bvadd", "bvsub", "bvmul", "bvudiv", "bvurem", "bvshl", "bvlshr",
    "bvashr",
];

/// Terms over the words `x`, `y` and `z` and the formula `p`, which are free variables.
struct Words {
    writer: Writer,
    width: u32,
}

impl Words {
    fn new(width: u32) -> Words {
        Words { writer: Writer::new(""), width }
    }

    fn term(&mut self, text: &str) -> Term {
        let word = format!("(_ BitVec {})", self.width);
        self.writer.open_term(&format!("(x {word}) (y {word}) (z {word}) (p Bool)"), text).1
    }

    /// A word whose bits are `0`, `1`, a bit of `x` or `y` or the negation of one.
    fn mixed(&mut self, choices: &[u32]) -> Term {
        let mut bits = Vec::new();
        for &choice in &choices[..self.width as usize] {
            let word = self.term(if choice & 2 == 0 { "x" } else { "y" });
            let bit =
                self.writer.reader.terms.apply(Op::Bit(choice / 8 % self.width), &[word]).unwrap();
            bits.push(if choice & 4 == 0 { bit } else { TRUE }.negated_if(choice & 1 == 1));
        }
        self.writer.reader.terms.apply(Op::Bits, &bits).unwrap()
    }

    fn clause(&mut self, rule: Rule) -> Derived {
        Rules::default().clause(&mut self.writer.reader.terms, &rule)
    }

    fn circuit(&mut self, text: &str, replaced: &[(&str, &str)]) -> Derived {
        let replaced = replaced.iter().map(|(a, b)| (self.term(a), self.term(b))).collect();
        let term = self.term(text);
        self.clause(Rule::Circuit { term, replaced })
    }

    /// The rule with every subterm opened that can be.
    fn polynomial(&mut self, left: &str, right: &str, given: &[[&str; 3]]) -> Derived {
        let given: Vec<[Term; 3]> = given.iter().map(|parts| parts.map(|t| self.term(t))).collect();
        let (left, right) = (self.term(left), self.term(right));
        let terms = &self.writer.reader.terms;
        let mut opened = terms.subterms(&[given.concat(), vec![left, right]].concat());
        let ring = [Op::BvAdd, Op::BvSub, Op::BvMul, Op::BvNot, Op::BvShl];
        opened.retain(|&term| ring.contains(&terms.op(term)));
        let given = given.iter().map(|&[factor, left, right]| Multiple { factor, left, right });
        self.clause(Rule::Polynomial { left, right, given: given.collect(), opened })
    }

    fn is_valid(&mut self, clause: &[Term]) -> bool {
        let terms = &mut self.writer.reader.terms;
        terms.work = Work::new(&terms.limits, 0);
        let mut formula = terms.or(clause);
        if let variables @ [_, ..] = terms.free_variables(formula) {
            let args = [variables, &[formula]].concat();
            formula = terms.build(Op::Forall, &args, BOOL);
        }
        // No problem can spell `@bits`, but a model's arrangement can put it in the class of `true`.
        let arrangement = vec![vec![formula, TRUE]];
        let solution = Solution { arrangement, model: Model::default(), minimality: None };
        let entries = vec![self.writer.entry(Claim::Sat(solution))];
        check("(check-sat)", &Certificate::from(entries), Limits::default()).is_ok()
    }
}

#[test]
fn a_clause_that_fails_on_one_input_is_not_valid() {
    let mut words = Words::new(3);
    let clause = ["(distinct x #b101)", "(distinct y #b110)"].map(|text| words.term(text));
    assert!(!words.is_valid(&clause));
}

#[test]
fn every_circuit_computes_its_operator_on_every_input() {
    for width in 1..=5 {
        let mut words = Words::new(width);
        let binary = BINARY.iter().chain(&["concat", "=", "bvult"]);
        let mut texts: Vec<String> = binary.map(|name| format!("({name} x y)")).collect();
        texts.extend(["(bvnot x)".into(), "(ite p x y)".into()]);
        for high in 0..width {
            texts.extend((0..=high).map(|low| format!("((_ extract {high} {low}) x)")));
        }
        for text in texts {
            let clause = words.circuit(&text, &[]).unwrap();
            assert!(clause.len() == 1 && words.is_valid(&clause), "{text} at width {width}");
        }
    }
}

#[test]
fn constants_fold_to_a_constant() {
    let mut words = Words::new(8);
    let clause = words.circuit("(bvudiv x y)", &[("x", "#x64"), ("y", "#x07")]).unwrap();
    let expected = ["(distinct x #x64)", "(distinct y #x07)", "(= (bvudiv x y) #x0e)"];
    assert_eq!(clause, expected.map(|text| words.term(text)));
}

#[test]
fn a_word_equals_its_own_bits() {
    let mut words = Words::new(2);
    let (x, terms) = (words.term("x"), &mut words.writer.reader.terms);
    let bits = [0, 1].map(|n| terms.apply(Op::Bit(n), &[x]).unwrap());
    let spelled = terms.apply(Op::Bits, &bits).unwrap();
    let term = terms.equal(x, spelled);
    assert_eq!(words.clause(Rule::Circuit { term, replaced: Vec::new() }), Ok(vec![term]));
}

/// A later checker must fold the same gates, or the steps that cite the record would not fit.
#[test]
fn a_carry_folds_where_two_inputs_are_equal_or_opposite() {
    let mut words = Words::new(2);
    let [p, q] = ["p", "(= x y)"].map(|text| words.term(text));
    for (a, b, is_below) in [(p, q, !p), (!p, q, q), (q, !p, !p)] {
        let terms = words.writer.terms();
        let args = [[p, a], [TRUE, b]].map(|bits| terms.apply(Op::Bits, &bits).unwrap());
        let term = terms.apply(Op::BvUlt, &args).unwrap();
        let expected = vec![terms.equal(term, is_below)];
        assert_eq!(words.clause(Rule::Circuit { term, replaced: Vec::new() }), Ok(expected));
    }
}

#[test]
fn bits_are_taken_from_and_put_into_the_replacements() {
    let mut words = Words::new(2);
    let [p, x, two] = ["p", "x", "#b10"].map(|text| words.term(text));
    let terms = words.writer.terms();
    let bit = terms.apply(Op::Bit(1), &[x]).unwrap();
    let word = terms.apply(Op::Bits, &[p, TRUE]).unwrap();
    for (term, (old, new), value) in [(bit, (x, two), TRUE), (word, (p, FALSE), two)] {
        let terms = words.writer.terms();
        let expected = vec![!terms.equal(old, new), terms.equal(term, value)];
        assert_eq!(words.clause(Rule::Circuit { term, replaced: vec![(old, new)] }), Ok(expected));
    }
}

#[test]
fn connectives_are_rebuilt_on_the_replacements() {
    let mut words = Words::new(2);
    for text in ["(and p (= x y))", "(= p (= x y))", "(ite p (= x y) (= y z))", "(ite p x y)"] {
        for new in ["true", "false", "(not p)", "(bvult x z)"] {
            let clause = words.circuit(text, &[("p", new)]).unwrap();
            assert!(words.is_valid(&clause), "{text} with {new}");
        }
    }
}

#[test]
fn a_circuit_needs_an_operator_on_words_and_replacements_of_the_same_sort() {
    let mut words = Words::new(2);
    assert_fails(words.circuit("(not (bvult x y))", &[]), "negated");
    assert_fails(words.circuit("(bvadd x y)", &[("x", "#b111")]), "Equal");
    assert_fails(words.circuit("x", &[]), "has no circuit");
    assert_fails(words.circuit("(distinct x y z)", &[]), "has no circuit");
    assert_fails(words.circuit("(ite p 1 2)", &[]), "not a bit-vector");
}

#[test]
fn bits_are_formulas() {
    let mut words = Words::new(1);
    let (x, terms) = (words.term("x"), &mut words.writer.reader.terms);
    let sort = terms.sorts.make(SortKind::BitVec(3)).unwrap();
    assert!(terms.apply(Op::Bits, &[]).is_err());
    assert!(terms.apply(Op::Bits, &[TRUE, x]).is_err());
    assert!(terms.apply_as(Op::Bits, &[TRUE, FALSE], Some(sort)).is_err());
}

#[test]
fn wide_circuits_and_long_polynomials_reach_the_work_limit() {
    let squares = "(let ((x (bvmul x x))) ".repeat(40) + "x" + &")".repeat(40);
    for text in ["(bvmul x y)", "(bvudiv x y)", &squares] {
        let mut words = Words::new(4000);
        let (left, right) = (words.term(text), words.term("z"));
        let terms = &mut words.writer.reader.terms;
        terms.limits.max_work = 2;
        terms.work = Work::new(&terms.limits, 0);
        let rule = if text == squares {
            let opened = terms.subterms(&[left])[1..].to_vec();
            Rule::Polynomial { left, right, given: Vec::new(), opened }
        } else {
            Rule::Circuit { term: left, replaced: Vec::new() }
        };
        assert_fails(words.clause(rule), "work limit");
    }
}

#[test]
fn polynomial_identities_hold() {
    let mut words = Words::new(3);
    for (left, right) in [
        ("(bvmul x (bvadd y z))", "(bvadd (bvmul z x) (bvmul x y))"),
        ("(bvnot x)", "(bvsub #b111 x)"),
        ("(bvmul #b100 (bvadd x x))", "#b000"),
        ("(bvshl x #b010)", "(bvmul x #b100)"),
        ("(bvshl x #b111)", "#b000"),
        ("(bvshl (bvneg x) y)", "(bvneg (bvshl x y))"),
        ("(bvshl (bvmul x z) y)", "(bvmul x (bvshl z y))"),
    ] {
        let clause = words.polynomial(left, right, &[]).unwrap();
        assert!(clause.len() == 1 && words.is_valid(&clause), "{left} = {right}");
    }
}

#[test]
fn an_odd_factor_cancels_and_an_even_one_does_not() {
    let mut words = Words::new(3);
    let given = |factor, c| [factor, format!("(bvmul {c} x)"), format!("(bvmul {c} y)")];
    let odd = given("#b011".to_string(), "#b011");
    let clause = words.polynomial("x", "y", &[odd.each_ref().map(String::as_str)]).unwrap();
    assert!(clause.len() == 2 && words.is_valid(&clause));
    for factor in 0..8 {
        let even = given(format!("#b{factor:03b}"), "#b010");
        let outcome = words.polynomial("x", "y", &[even.each_ref().map(String::as_str)]);
        assert_fails(outcome, "differ");
    }
}

#[test]
fn a_polynomial_record_needs_equal_polynomials_of_one_word_sort() {
    let mut words = Words::new(3);
    assert_fails(words.polynomial("(bvmul x x)", "x", &[]), "polynomials differ");
    assert_fails(words.polynomial("(bvshl x y)", "(bvshl y x)", &[]), "polynomials differ");
    assert_fails(words.polynomial("true", "true", &[]), "not a bit-vector");
    assert_fails(words.polynomial("#b001", "#b1", &[]), "Equal");
    assert_fails(words.polynomial("x", "y", &[["#b1", "x", "y"]]), "differ in sort");
    assert_fails(words.polynomial("x", "x", &[["#b000", "x", "#b1"]]), "Equal");
    assert_fails(words.polynomial("x", "x", &[["#b000", "#b0", "#b1"]]), "differ in sort");
    let [left, right, and, short] =
        ["(bvadd x y)", "(bvadd y x)", "(bvand x y)", "(bvnot #b1)"].map(|text| words.term(text));
    let mut with = |opened| words.clause(Rule::Polynomial { left, right, given: vec![], opened });
    assert_fails(with(vec![left]), "polynomials differ");
    assert_fails(with(vec![left, right, and]), "is no polynomial");
    assert_fails(with(vec![left, right, short]), "differ in sort");
}

#[test]
fn the_facts_of_division_hold_and_need_two_words_of_one_width() {
    for width in 1..=5 {
        let mut words = Words::new(width);
        let [x, y, p, wider] = ["x", "y", "p", "(concat x y)"].map(|text| words.term(text));
        let clause = words.clause(Rule::Division(x, y)).unwrap();
        assert!(words.is_valid(&clause));
        assert_fails(words.clause(Rule::Division(x, wider)), "BvUdiv");
        assert_fails(words.clause(Rule::Division(p, p)), "BvUdiv");
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(150))]

    #[test]
    fn circuits_fold_constant_and_repeated_bits_correctly(
        width in 1..=4u32,
        choices in any::<[[u32; 4]; 2]>(),
    ) {
        let mut words = Words::new(width);
        let args = choices.map(|choices| words.mixed(&choices));
        for name in BINARY.iter().chain(&["bvult"]) {
            let pattern = words.term(&format!("({name} x y)"));
            let terms = &mut words.writer.reader.terms;
            let term = terms.apply(terms.op(pattern), &args).unwrap();
            let clause = words.clause(Rule::Circuit { term, replaced: Vec::new() }).unwrap();
            prop_assert!(words.is_valid(&clause), "{}", name);
        }
    }
}

#[test]
fn a_range_of_words_is_valid_wherever_it_wraps() {
    for (width, pigeons) in [(2, "x y z"), (2, "x y z #b01"), (3, "x y z #b000 #b111")] {
        let mut words = Words::new(width);
        let distinct = words.term(&format!("(distinct {pigeons})"));
        for low in 0..1 << width {
            let low = words.term(&format!("(_ bv{low} {width})"));
            let clause = words.clause(Rule::Range { distinct, low }).unwrap();
            assert!(words.is_valid(&clause) && !words.is_valid(&clause[..clause.len() - 3]));
        }
    }
}

#[test]
fn the_definition_of_a_conversion_holds_of_it_and_of_no_other_value() {
    for width in 1..=4 {
        let mut words = Words::new(width);
        let number = "(- (* 3 (ubv_to_int x)) 20)";
        for (text, other) in [
            ("(ubv_to_int x)".into(), "(ubv_to_int y)".to_string()),
            (format!("((_ int_to_bv {width}) {number})"), "y".into()),
        ] {
            let (term, other) = (words.term(&text), words.term(&other));
            let clause = words.clause(Rule::Definition(term)).unwrap();
            assert!(clause.len() == 1 && words.is_valid(&clause), "{text}");
            // Said of another term, it holds only where that has the same value.
            let terms = words.writer.terms();
            let mut image = std::collections::HashMap::from([(term, other)]);
            for part in terms.subterms(&clause).into_iter().filter(|&part| part > term) {
                let args = terms.args(part).iter().map(|arg| *image.get(arg).unwrap_or(arg));
                let args: Vec<Term> = args.collect();
                image.insert(part, terms.build(terms.op(part), &args, terms.sort(part)));
            }
            let pinned = [!image[&clause[0]], terms.equal(term, other)];
            assert!(words.is_valid(&pinned), "{text}");
        }
    }
}
