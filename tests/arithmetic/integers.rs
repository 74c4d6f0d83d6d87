//! Random integer problems in a box, against trying every point of the box.

use dashu_base::{Abs, DivEuclid, RemEuclid};
use dashu_int::IBig;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::{answers, declare, numeral, sum, unknowns};

const UNKNOWNS: usize = 3;
const WIDTH: i128 = 5;

#[derive(Clone, Debug)]
enum Expression {
    Number(i128),
    Unknown(usize),
    Sum(Box<[Expression; 2]>),
    Times(i128, Box<Expression>),
    Quotient(Box<Expression>, i128),
    Remainder(Box<Expression>, i128),
    Absolute(Box<Expression>),
    Choice(Box<Comparison>, Box<[Expression; 2]>),
}

#[derive(Clone, Debug)]
struct Comparison(&'static str, Expression, Expression);

impl Expression {
    fn text(&self) -> String {
        match self {
            Expression::Number(value) => numeral(value),
            Expression::Unknown(i) => format!("x{i}"),
            Expression::Sum(parts) => format!("(+ {} {})", parts[0].text(), parts[1].text()),
            Expression::Times(factor, a) => format!("(* {} {})", numeral(factor), a.text()),
            Expression::Quotient(a, divisor) => format!("(div {} {})", a.text(), numeral(divisor)),
            Expression::Remainder(a, divisor) => format!("(mod {} {})", a.text(), numeral(divisor)),
            Expression::Absolute(a) => format!("(abs {})", a.text()),
            Expression::Choice(test, ways) => {
                format!("(ite {} {} {})", test.text(), ways[0].text(), ways[1].text())
            }
        }
    }

    fn value(&self, point: &[i128]) -> IBig {
        match self {
            Expression::Number(value) => (*value).into(),
            Expression::Unknown(i) => point[*i].into(),
            Expression::Sum(parts) => parts[0].value(point) + parts[1].value(point),
            Expression::Times(factor, a) => factor * a.value(point),
            Expression::Quotient(a, divisor) => a.value(point).div_euclid(IBig::from(*divisor)),
            Expression::Remainder(a, divisor) => {
                a.value(point).rem_euclid(IBig::from(*divisor)).into()
            }
            Expression::Absolute(a) => a.value(point).abs(),
            Expression::Choice(test, ways) => ways[usize::from(!test.holds(point))].value(point),
        }
    }
}

impl Comparison {
    fn text(&self) -> String {
        format!("({} {} {})", self.0, self.1.text(), self.2.text())
    }

    fn holds(&self, point: &[i128]) -> bool {
        let order = self.1.value(point).cmp(&self.2.value(point));
        match self.0 {
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            "=" => order.is_eq(),
            _ => order.is_ne(),
        }
    }
}

fn comparison(
    side: impl Strategy<Value = Expression> + Clone,
) -> impl Strategy<Value = Comparison> {
    let relation = prop::sample::select(&["<", "<=", "=", "distinct"][..]);
    (relation, side.clone(), side).prop_map(|(relation, a, b)| Comparison(relation, a, b))
}

fn expression(number: BoxedStrategy<i128>) -> BoxedStrategy<Expression> {
    let leaf = prop_oneof![
        1 => number.clone().prop_map(Expression::Number),
        2 => (0..UNKNOWNS).prop_map(Expression::Unknown),
    ];
    let divisor = number.clone().prop_map(|value| if value == 0 { 2 } else { value });
    let grow = move |inner: BoxedStrategy<Expression>| {
        let (one, two) =
            (inner.clone().prop_map(Box::new), [inner.clone(), inner.clone()].prop_map(Box::new));
        let wrapped = (comparison(inner.clone()), inner.clone(), number.clone()).prop_map(
            |(test, a, modulus)| {
                let less = Expression::Sum([a.clone(), Expression::Number(modulus)].into());
                Expression::Choice(test.into(), [a, less].into())
            },
        );
        prop_oneof![
            1 => wrapped,
            4 => two.clone().prop_map(Expression::Sum),
            4 => (number.clone(), one.clone()).prop_map(|(factor, a)| Expression::Times(factor, a)),
            1 => (one.clone(), divisor.clone()).prop_map(|(a, d)| Expression::Quotient(a, d)),
            1 => (one.clone(), divisor.clone()).prop_map(|(a, d)| Expression::Remainder(a, d)),
            1 => one.prop_map(Expression::Absolute),
            3 => (comparison(inner), two).prop_map(|(test, ways)| Expression::Choice(test.into(), ways)),
        ]
    };
    leaf.prop_recursive(3, 12, 2, grow).boxed()
}

fn small() -> BoxedStrategy<i128> {
    (-6..=6i128).boxed()
}

/// Small numbers, and numbers around those at which words and their products overflow.
fn near_the_edge() -> BoxedStrategy<i128> {
    let centre =
        prop::sample::select(&[0, 0, 0, 1 << 31, 1 << 32, 1 << 62, 1 << 63, -1 << 63, 1 << 64][..]);
    (centre, -2..=2i128).prop_map(|(centre, offset)| centre + offset).boxed()
}

fn clauses(number: BoxedStrategy<i128>) -> impl Strategy<Value = Vec<Vec<Comparison>>> {
    vec(vec(comparison(expression(number)), 1..3), 1..7)
}

fn in_box(corner: &[i128]) -> (String, Vec<Vec<i128>>) {
    let (mut script, mut points) = (declare("Int", unknowns(corner.len())), vec![Vec::new()]);
    for (i, &low) in corner.iter().enumerate() {
        script += &format!("(assert (<= {} x{i} {}))\n", numeral(low), numeral(low + WIDTH - 1));
        let extend =
            |point: Vec<i128>| (low..low + WIDTH).map(move |x| [&point[..], &[x]].concat());
        points = points.into_iter().flat_map(extend).collect();
    }
    (script, points)
}

/// Asks after each clause, so that later atoms meet a solver that has run already.
fn agrees_with_the_box(corner: &[i128], clauses: &[Vec<Comparison>]) {
    let ((mut script, mut points), mut expected) = (in_box(corner), Vec::new());
    for clause in clauses {
        let literals: Vec<String> = clause.iter().map(Comparison::text).collect();
        script += &format!("(assert (or false {}))\n(check-sat)\n", literals.join(" "));
        points.retain(|point| clause.iter().any(|literal| literal.holds(point)));
        expected.push(!points.is_empty());
    }
    assert_eq!(answers(&script), expected, "{script}");
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(300))]

    #[test]
    fn small_numbers(corner in vec(small(), UNKNOWNS), clauses in clauses(small())) {
        agrees_with_the_box(&corner, &clauses);
    }

    #[test]
    fn numbers_near_the_edge_of_a_word(
        corner in vec(near_the_edge(), UNKNOWNS),
        clauses in clauses(near_the_edge()),
    ) {
        agrees_with_the_box(&corner, &clauses);
    }

    /// Thin slabs have rational solutions but few integer ones, so they need branches and cuts.
    #[test]
    fn thin_slabs(slabs in vec((vec(-30..=30i128, 5), -20..=20i128, 0..12i128), 1..4)) {
        let (mut script, mut points) = in_box(&[-2; 5]);
        for (row, low, width) in &slabs {
            script += &format!("(assert (<= {} {} {}))\n", numeral(low), sum(row), numeral(low + width));
            let value = |point: &[i128]| row.iter().zip(point).map(|(a, x)| a * x).sum::<i128>();
            points.retain(|point| (*low..=low + width).contains(&value(point)));
        }
        prop_assert_eq!(answers(&(script + "(check-sat)")), [!points.is_empty()]);
    }

    /// A unimodular change of coordinates turns a box into a prism that is unbounded along two axes.
    #[test]
    fn unbounded_prisms(
        slabs in vec((vec(-9..=9i128, 3), -9..=9i128, 0..4i128), 1..4),
        shears in vec((0..5usize, 0..5usize, -3..=3i128), 12),
    ) {
        let (_, mut points) = in_box(&[-2; 3]);
        let sides = (0..3).map(|i| ((0..3).map(|j| i128::from(i == j)).collect(), -2, WIDTH - 1));
        let mut script = declare("Int", unknowns(5));
        for (row, low, width) in sides.chain(slabs) {
            let value = |point: &[i128]| row.iter().zip(point).map(|(a, x)| a * x).sum::<i128>();
            points.retain(|point| (low..=low + width).contains(&value(point)));
            let mut sheared = [&row[..], &[0, 0]].concat();
            for &(to, from, factor) in shears.iter().filter(|shear| shear.0 != shear.1) {
                sheared[to] += factor * sheared[from];
            }
            script += &format!("(assert (<= {} {} {}))\n", numeral(low), sum(&sheared), numeral(low + width));
        }
        prop_assert_eq!(answers(&(script + "(check-sat)")), [!points.is_empty()]);
    }
}
