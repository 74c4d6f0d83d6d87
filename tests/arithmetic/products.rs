//! Random dialogues over products, quotients and conversions to and from words, in a box, against
//! trying every point of the box.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::{answers, declare, numeral, unknowns};

const UNKNOWNS: usize = 2;
/// Each unknown lies between this number and its opposite.
const BOUND: i64 = 4;
const BITS: u32 = 3;
const WORDS: i64 = 1 << BITS;

/// The values of the unknowns, and last that of the word `w`.
type Point = [i64; UNKNOWNS + 1];

/// An operator and its arguments. A word has its unsigned value, and a formula 0 or 1.
#[derive(Clone, Debug)]
enum Term {
    Number(i64),
    Unknown(usize),
    Word,
    Apply(&'static str, Vec<Term>),
}

impl Term {
    fn text(&self) -> String {
        match self {
            Term::Number(value) => numeral(value),
            Term::Unknown(i) => format!("x{i}"),
            Term::Word => "w".into(),
            Term::Apply(operator, args) => {
                format!(
                    "({operator} {})",
                    args.iter().map(Term::text).collect::<Vec<_>>().join(" ")
                )
            }
        }
    }

    fn value(&self, point: Point) -> i64 {
        let (operator, args) = match self {
            Term::Number(value) => return *value,
            Term::Unknown(i) => return point[*i],
            Term::Word => return point[UNKNOWNS],
            Term::Apply(operator, args) => (*operator, args),
        };
        let (a, b) = (args[0].value(point), args[args.len() - 1].value(point));
        match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "quotient" => a.checked_div_euclid(b).unwrap_or(0),
            "remainder" => a.checked_rem_euclid(b).unwrap_or(a),
            "ubv_to_int" | "bv2nat" => a,
            "sbv_to_int" => a - WORDS * i64::from(a >= WORDS / 2),
            "word" => a.rem_euclid(WORDS),
            "bvadd" => (a + b) % WORDS,
            "bvmul" => (a * b) % WORDS,
            "bvxor" => a ^ b,
            "<" | "bvult" => (a < b).into(),
            "=" => (a == b).into(),
            "distinct" => (a != b).into(),
            "or" => a | b,
            other => unreachable!("{other}"),
        }
    }
}

fn apply<const N: usize>(
    operators: &'static [&'static str],
    args: [BoxedStrategy<Term>; N],
) -> BoxedStrategy<Term> {
    (prop::sample::select(operators), args)
        .prop_map(|(op, args)| Term::Apply(op, args.into()))
        .boxed()
}

fn leaf() -> BoxedStrategy<Term> {
    prop_oneof![1 => (-9..=9i64).prop_map(Term::Number), 3 => (0..UNKNOWNS).prop_map(Term::Unknown)]
        .boxed()
}

fn product() -> BoxedStrategy<Term> {
    let grow = |inner: BoxedStrategy<Term>| {
        apply(&["+", "-", "*", "*", "quotient", "remainder"], [inner.clone(), inner])
    };
    leaf().prop_recursive(2, 6, 2, grow).boxed()
}

fn word(integer: BoxedStrategy<Term>) -> BoxedStrategy<Term> {
    let plain = prop_oneof![Just(Term::Word), apply(&["word"], [integer])].boxed();
    prop_oneof![plain.clone(), apply(&["bvadd", "bvmul", "bvxor"], [plain.clone(), plain])].boxed()
}

fn converted() -> BoxedStrategy<Term> {
    let grow = |inner: BoxedStrategy<Term>| {
        prop_oneof![
            2 => apply(&["ubv_to_int", "bv2nat", "sbv_to_int"], [word(inner.clone())]),
            1 => apply(&["+", "-"], [inner.clone(), inner]),
        ]
    };
    leaf().prop_recursive(2, 6, 2, grow).boxed()
}

fn comparison(side: BoxedStrategy<Term>) -> BoxedStrategy<Term> {
    apply(&["<", "=", "distinct"], [side.clone(), side])
}

#[derive(Clone, Debug)]
enum Step {
    Push,
    Pop,
    /// An assertion, and a query after it.
    Ask(Term),
}

fn steps(atom: BoxedStrategy<Term>) -> impl Strategy<Value = Vec<Step>> {
    let formula = prop_oneof![3 => atom.clone(), 1 => apply(&["or"], [atom.clone(), atom])];
    let step =
        prop_oneof![2 => Just(Step::Push), 2 => Just(Step::Pop), 3 => formula.prop_map(Step::Ask)];
    vec(step, 4..14)
}

fn agrees_with_the_box(steps: &[Step]) {
    let mut script = declare("Int", unknowns(UNKNOWNS));
    script += &format!(
        "(declare-const w (_ BitVec {BITS})) (assert (<= (- {BOUND}) x0 {BOUND})) (assert (<= (- {BOUND}) x1 {BOUND}))
         (define-fun quotient ((a Int) (b Int)) Int (ite (= b 0) 0 (div a b)))
         (define-fun remainder ((a Int) (b Int)) Int (ite (= b 0) a (mod a b)))
         (define-fun word ((a Int)) (_ BitVec {BITS}) ((_ int_to_bv {BITS}) a)) (check-sat)\n"
    );
    let pairs = (-BOUND..=BOUND).flat_map(|x| (-BOUND..=BOUND).map(move |y| (x, y)));
    let mut points: Vec<Point> =
        pairs.flat_map(|(x, y)| (0..WORDS).map(move |w| [x, y, w])).collect();
    let (mut saved, mut expected) = (Vec::new(), vec![true]);
    for step in steps {
        match step {
            Step::Push => {
                saved.push(points.clone());
                script += "(push 1)\n";
            }
            Step::Pop => {
                let Some(earlier) = saved.pop() else { continue };
                points = earlier;
                script += "(pop 1)\n";
            }
            Step::Ask(formula) => {
                points.retain(|&point| formula.value(point) == 1);
                expected.push(!points.is_empty());
                script += &format!("(assert {}) (check-sat)\n", formula.text());
            }
        }
    }
    assert_eq!(answers(&script), expected, "{script}");
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(300))]

    #[test]
    fn products_quotients_and_remainders(steps in steps(comparison(product()))) {
        agrees_with_the_box(&steps);
    }

    #[test]
    fn conversions(steps in steps(prop_oneof![
        2 => comparison(converted()),
        1 => apply(&["bvult", "=", "distinct"], [word(converted()), word(converted())]),
    ].boxed())) {
        agrees_with_the_box(&steps);
    }
}
