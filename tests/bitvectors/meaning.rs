//! The meaning of the operators on machine integers, and each circuit against it.

use crate::answers;

pub const OPERATORS: [&str; 17] = [
    "bvadd", "bvsub", "bvmul", "bvshl", "bvudiv", "bvurem", "bvand", "bvor", "bvxor", "bvlshr",
    "bvashr", "bvnand", "bvnor", "bvxnor", "bvsdiv", "bvsrem", "bvsmod",
];
pub const RELATIONS: [&str; 10] =
    ["=", "distinct", "bvult", "bvule", "bvugt", "bvuge", "bvslt", "bvsle", "bvsgt", "bvsge"];

/// For widths up to 32.
pub fn signed(word: u64, width: u32) -> i64 {
    (word << (64 - width)) as i64 >> (64 - width)
}

pub fn apply(operator: &str, a: u64, b: u64, width: u32) -> u64 {
    let (s, t, distance) = (signed(a, width), signed(b, width), b.min(width.into()));
    let result = match operator {
        "bvadd" => a + b,
        "bvsub" => a.wrapping_sub(b),
        "bvmul" => a * b,
        "bvshl" => a << distance,
        "bvudiv" => a.checked_div(b).unwrap_or(u64::MAX),
        "bvurem" => a.checked_rem(b).unwrap_or(a),
        "bvand" => a & b,
        "bvor" => a | b,
        "bvxor" => a ^ b,
        "bvlshr" => a >> distance,
        "bvashr" => (s >> distance) as u64,
        "bvnand" => !(a & b),
        "bvnor" => !(a | b),
        "bvxnor" => !(a ^ b),
        "bvsdiv" => s.checked_div(t).unwrap_or(if s < 0 { 1 } else { -1 }) as u64,
        "bvsrem" => s.checked_rem(t).unwrap_or(s) as u64,
        "bvsmod" if t == 0 => a,
        "bvsmod" => ((s % t + t) % t) as u64,
        _ => unreachable!(),
    };
    result & ((1 << width) - 1)
}

pub fn relate(relation: &str, a: u64, b: u64, width: u32) -> bool {
    let is_signed = relation.starts_with("bvs");
    let order = if is_signed { signed(a, width).cmp(&signed(b, width)) } else { a.cmp(&b) };
    match relation {
        "=" => order.is_eq(),
        "distinct" => order.is_ne(),
        "bvult" | "bvslt" => order.is_lt(),
        "bvule" | "bvsle" => order.is_le(),
        "bvugt" | "bvsgt" => order.is_gt(),
        _ => order.is_ge(),
    }
}

/// The term differs from the table for no values of `x` and `y`.
fn assert_table(width: u32, term: &str, entry: impl Fn(u64, u64) -> String) {
    let mut rows = String::new();
    for (a, b) in (0..1 << width).flat_map(|a| (0..1 << width).map(move |b| (a, b))) {
        let at = format!("(= x (_ bv{a} {width})) (= y (_ bv{b} {width}))");
        rows += &format!("(and {at} (distinct {term} {}))\n", entry(a, b));
    }
    let words =
        format!("(declare-const x (_ BitVec {width})) (declare-const y (_ BitVec {width}))");
    assert_eq!(answers(&format!("{words} (assert (or {rows})) (check-sat)")), [false], "{term}");
}

#[test]
fn each_operator_has_its_table_at_small_widths() {
    for width in 1..=4 {
        for operator in OPERATORS {
            let entry = |a, b| format!("(_ bv{} {width})", apply(operator, a, b, width));
            assert_table(width, &format!("({operator} x y)"), entry);
        }
        for relation in RELATIONS {
            let entry = |a, b| relate(relation, a, b, width).to_string();
            assert_table(width, &format!("({relation} x y)"), entry);
        }
    }
}

#[test]
fn operators_that_change_the_width_have_their_tables() {
    assert_table(3, "(concat x y)", |a, b| format!("(_ bv{} 6)", a << 3 | b));
    assert_table(3, "((_ extract 2 1) x)", |a, _| format!("(_ bv{} 2)", a >> 1));
    assert_table(3, "((_ zero_extend 2) x)", |a, _| format!("(_ bv{a} 5)"));
    assert_table(3, "((_ sign_extend 2) x)", |a, _| format!("(_ bv{} 5)", signed(a, 3) & 31));
    assert_table(3, "((_ repeat 2) x)", |a, _| format!("(_ bv{} 6)", a * 9));
    assert_table(3, "(bvcomp x y)", |a, b| format!("(_ bv{} 1)", u8::from(a == b)));
    assert_table(3, "(bvadd x y x)", |a, b| format!("(_ bv{} 3)", (2 * a + b) % 8));
}
