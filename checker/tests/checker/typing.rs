//! The tables of a certificate are sort-checked row by row.

use nocert_certs::{Integer, Node, Number, NumberId, Op, Sort, SortKind, Tables, Term};
use nocert_checker::terms::Loaded;

use crate::notation::{SIGNATURE, Writer, assert_fails, number, split};

/// Loads the writer's tables with one more row.
fn load(writer: &mut Writer, op: Op, args: &[Term], sort: &str) -> Result<Term, String> {
    let sort = writer.sort(sort);
    let (sort, mut tables) = (writer.listed(sort), writer.tables());
    tables.terms.push(Node { op, sort, args: args.into() });
    load_all(writer.terms(), &tables)?.term(Term::at(tables.terms.len() - 1))
}

const SAMPLES: [(&str, &str); 14] = [
    ("p", "Bool"),
    ("a", "U"),
    ("u", "V"),
    ("1", "Int"),
    ("1.0", "Real"),
    ("xs", "List"),
    ("A", "(Array U V)"),
    ("S", "(Set U)"),
    ("M", "(Bag U)"),
    ("#b1", "(_ BitVec 1)"),
    ("#b11", "(_ BitVec 2)"),
    ("#b111", "(_ BitVec 3)"),
    ("#b1111", "(_ BitVec 4)"),
    ("(set.singleton u)", "(Set V)"),
];

/// Every way to apply the operator to up to three of the samples, as `argument … : sort`.
fn signatures(op: Op, names: &str) -> Vec<String> {
    let mut writer = Writer::new(SIGNATURE);
    let names = split(names);
    let sorts = SAMPLES.map(|(_, sort)| writer.sort(sort));
    let samples = writer.all(&names);
    let (mut found, mut tuples) = (Vec::new(), vec![Vec::<usize>::new()]);
    for _ in 0..=3 {
        for tuple in &tuples {
            let args: Vec<Term> = tuple.iter().map(|&n| samples[n]).collect();
            for (&sort, (_, name)) in sorts.iter().zip(SAMPLES) {
                if writer.terms().apply_as(op, &args, Some(sort)).is_ok() {
                    let args: Vec<&str> = tuple.iter().map(|&n| names[n]).collect();
                    found.push(format!("{}: {name}", args.join(" ")));
                }
            }
        }
        let longer = |tuple: Vec<usize>| (0..names.len()).map(move |n| [&tuple[..], &[n]].concat());
        tuples = tuples.into_iter().flat_map(longer).collect();
    }
    found
}

#[test]
fn each_operator_takes_exactly_its_signatures() {
    let containers = "p a u 1 A S M";
    let (numbers, words) = ("p 1 1.0 #b1", "p 1 #b1 #b11");
    let bitwise = "#b1 #b1: (_ BitVec 1), #b11 #b11: (_ BitVec 2)";
    let mut table = vec![
        (Op::True, "p", ": Bool"),
        (Op::And, "p a", ": Bool, p: Bool, p p: Bool, p p p: Bool"),
        (Op::Equal, "a u", "a a: Bool, u u: Bool"),
        (Op::Ite, "p a u", "p p p: Bool, p a a: U, p u u: V"),
        (
            Op::Distinct,
            "a u",
            ": Bool, a: Bool, u: Bool, a a: Bool, u u: Bool, a a a: Bool, u u u: Bool",
        ),
        (Op::Function(0), "p", ": Bool"),
        (Op::Function(12), "a u", "a: V"),
        (Op::Function(999), "a", ""),
        (Op::Forall, "p a", ""),
        (Op::Counterexample(0), "p a", ""),
        (Op::Card(Sort(0), 1), "p", ": Bool"),
        (Op::Element(0), "a", ": U, : V"),
        (Op::Outside, "a u", "a: U, u: V, a a: U, u u: V, a a a: U, u u u: V"),
        (Op::Construct(0), "a xs", ": List"),
        (Op::Construct(1), "a u xs", "a xs: List"),
        (Op::Construct(2), "a xs", ""),
        (Op::Field(1, 0), "a xs", "xs: U"),
        (Op::Field(0, 0), "xs", ""),
        (Op::Field(1, 2), "xs", ""),
        (Op::Select, containers, "A a: V, S a: Bool, M a: Int"),
        (Op::Store, containers, "A a u: (Array U V)"),
        (Op::Fill, containers, "u: (Array U V)"),
        (Op::Diff, containers, "A A: U, S S: U, M M: U"),
        (Op::Empty, containers, ": (Set U), : (Bag U), : (Set V)"),
        (Op::Singleton, "a 1", "a: (Set U), a 1: (Bag U)"),
        (Op::BagSetOf, containers, "M: (Bag U)"),
        (Op::Add, numbers, "1 1: Int, 1.0 1.0: Real, 1 1 1: Int, 1.0 1.0 1.0: Real"),
        (Op::Scale, "1 i 1.0 #b1", "1 1: Int, 1 i: Int, 1.0 1.0: Real"),
        (Op::AtMost, numbers, "1 1: Bool, 1.0 1.0: Bool"),
        (Op::ToReal, numbers, "1: Real"),
        (Op::Floor, numbers, "1.0: Int"),
        (Op::DivideByZero, numbers, "1.0: Real"),
        (Op::DivByZero, numbers, "1: Int"),
        (Op::ModByZero, numbers, "1: Int"),
        (Op::Mul, numbers, "1 1: Int, 1.0 1.0: Real"),
        (Op::Div, numbers, "1 1: Int, 1.0 1.0: Real"),
        (Op::Mod, numbers, "1 1: Int"),
        (Op::ToNat, words, "#b1: Int, #b11: Int"),
        (Op::Cardinality, containers, "S: Int, M: Int"),
        (Op::Bit(1), words, "#b11: Bool"),
        (
            Op::Concat,
            "1 #b1 #b111",
            "#b1 #b1: (_ BitVec 2), #b1 #b111: (_ BitVec 4), #b111 #b1: (_ BitVec 4)",
        ),
        (Op::Extract(2, 1), "1 #b11 #b111", "#b111: (_ BitVec 2)"),
        (Op::Extract(0, 1), "#b111", ""),
        (Op::BvNot, words, "#b1: (_ BitVec 1), #b11: (_ BitVec 2)"),
        (Op::BvUlt, words, "#b1 #b1: Bool, #b11 #b11: Bool"),
        (Op::Bits, words, "p: (_ BitVec 1), p p: (_ BitVec 2), p p p: (_ BitVec 3)"),
    ];
    let pointwise = [Op::Union, Op::Intersect, Op::Minus];
    table.extend(pointwise.map(|op| (op, containers, "S S: (Set U), M M: (Bag U)")));
    table.extend([Op::BagSum, Op::BagRemove].map(|op| (op, containers, "M M: (Bag U)")));
    let binary = [Op::BvAnd, Op::BvOr, Op::BvXor, Op::BvAdd, Op::BvSub, Op::BvMul, Op::BvUdiv];
    let others = [Op::BvUrem, Op::BvShl, Op::BvLshr, Op::BvAshr];
    table.extend(binary.into_iter().chain(others).map(|op| (op, words, bitwise)));
    for (op, samples, expected) in table {
        assert_eq!(signatures(op, samples).join(", "), expected, "{op:?}");
    }
}

#[test]
fn a_constant_is_a_value_of_its_sort() {
    for (value, sort, fits) in [
        ("1/2", "Real", true),
        ("1/2", "Int", false),
        ("-100000000000000000000", "Int", true),
        ("3", "(_ BitVec 2)", true),
        ("0", "(_ BitVec 2)", true),
        ("4", "(_ BitVec 2)", false),
        ("-1", "(_ BitVec 2)", false),
        ("1/2", "(_ BitVec 2)", false),
        ("1", "Bool", false),
        ("1", "U", false),
    ] {
        let mut writer = Writer::new(SIGNATURE);
        let sort = writer.sort(sort);
        let (sort, mut tables) = (writer.listed(sort), writer.tables());
        let op = Op::Number(NumberId(tables.numbers.len() as u32));
        tables.terms.push(Node { op, sort, args: Vec::new() });
        assert_fails(load_all(writer.terms(), &tables).map(drop), "not in the table");
        tables.numbers.push(number(&value.parse().unwrap()));
        assert_eq!(load_all(writer.terms(), &tables).is_ok(), fits, "{value}");
        let unreduced =
            Number { numerator: Integer::Small(2), denominator: Integer::Large(vec![2]) };
        *tables.numbers.last_mut().unwrap() = unreduced;
        assert_fails(load_all(writer.terms(), &tables).map(drop), "lowest terms");
    }
}

#[test]
fn arguments_are_earlier_rows_and_only_formulas_are_negated() {
    let mut writer = Writer::new(SIGNATURE);
    let (a, p) = (writer.term("a"), writer.term("p"));
    assert!(load(&mut writer, Op::Equal, &[p, !p], "Bool").is_ok());
    assert_fails(load(&mut writer, Op::Equal, &[a, !a], "Bool"), "only Booleans can be negated");
    let itself = Term::at(writer.terms().count());
    assert_fails(load(&mut writer, Op::And, &[p, itself], "Bool"), "not an earlier term");
    let tables = writer.tables();
    let loaded = load_all(writer.terms(), &tables).unwrap();
    assert_fails(loaded.term(!a), "negated but not Boolean");
    assert_fails(loaded.term(itself), "not in the table");
    assert_fails(loaded.sort(Sort(99)), "not in the table");
}

#[test]
fn quantifiers_bind_different_variables_and_rules_see_only_closed_terms() {
    let mut writer = Writer::new(SIGNATURE);
    let outer = writer.term("(forall ((s U) (t Bool)) (forall ((n U)) (= t (= s n))))");
    let [s, t, inner] = writer.terms().args(outer)[..] else { panic!() };
    let (a, p) = (writer.term("a"), writer.term("p"));
    assert!(load(&mut writer, Op::Forall, &[t, s, inner], "Bool").is_ok());
    assert_fails(load(&mut writer, Op::Forall, &[s, inner], "Bool"), "has a free variable");
    assert_fails(load(&mut writer, Op::Variable(0), &[], "U"), "has a free variable");
    assert_fails(load(&mut writer, Op::And, &[p, !t], "Bool"), "has a free variable");
    for args in [&[s, s, p][..], &[a, p], &[s, a, p], &[!t, p], &[p], &[s, a]] {
        assert_fails(load(&mut writer, Op::Forall, args, "Bool"), "cannot be applied");
    }
    assert!(load(&mut writer, Op::Counterexample(1), &[outer], "Bool").is_ok());
    for (n, forall, sort) in
        [(1, outer, "U"), (2, outer, "Bool"), (0, !outer, "U"), (0, inner, "U")]
    {
        assert_fails(
            load(&mut writer, Op::Counterexample(n), &[forall], sort),
            "cannot be applied",
        );
    }
}

#[test]
fn substitution_neither_enters_a_rebinding_nor_captures() {
    let mut writer = Writer::new(SIGNATURE);
    let outer = writer.term("(forall ((s U)) (forall ((n U)) (= s n)))");
    let (a, terms) = (writer.term("a"), writer.terms());
    let [s, inner] = terms.args(outer)[..] else { panic!() };
    let n = terms.args(inner)[0];
    assert_eq!(terms.substitute(outer, &[s], &[a]), Ok(outer));
    assert_fails(terms.substitute(inner, &[s], &[n]), "would capture");
    assert_fails(terms.substitute(inner, &[s, n], &[a, a]), "would capture");
}

#[test]
fn the_table_of_sorts_is_checked() {
    for (sorts, reason) in [
        (vec![SortKind::Parameter(0)], "not a sort"),
        (vec![SortKind::Unsupported(nocert_certs::Text("String".into()))], "not supported"),
        (vec![SortKind::Set(Sort(0))], "not in the table"),
        (vec![SortKind::BitVec(0)], "at least one bit"),
        (vec![SortKind::BitVec(u32::MAX)], "--max-width"),
        (vec![SortKind::Declared(2, vec![])], "no such sort"),
        (vec![SortKind::Datatype(2, vec![])], "no such sort"),
        (vec![SortKind::Int, SortKind::Declared(0, vec![Sort(0)])], "takes 0 arguments"),
        (vec![SortKind::Int, SortKind::Datatype(0, vec![Sort(0)])], "takes 0 arguments"),
    ] {
        let tables = Tables { sorts, ..Tables::default() };
        assert_fails(load_all(Writer::new(SIGNATURE).terms(), &tables).map(drop), reason);
    }
}

fn load_all(terms: &mut nocert_checker::terms::Terms, tables: &Tables) -> Result<Loaded, String> {
    let mut loaded = Loaded::default();
    loaded.extend(terms, tables).map(|()| loaded)
}

#[test]
fn the_word_of_an_integer_has_no_other_sort_than_a_word() {
    let mut writer = crate::notation::Writer::new("(declare-sort U 0) (declare-const i Int)");
    let integer = writer.term("i");
    for (sort, fits) in [("(_ BitVec 4)", true), ("Int", false), ("Bool", false), ("U", false)] {
        let sort = Some(writer.sort(sort));
        assert_eq!(writer.terms().apply_as(Op::ToWord, &[integer], sort).is_ok(), fits);
    }
}
