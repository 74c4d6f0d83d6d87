//! Each builder means what its documentation says, and each kind of value can be read.

use std::collections::BTreeSet;

use nocert::typed::{
    Any, Bool, Datatype, Definition, Int, Kind, Outcome, Real, Solver, Sort, Term,
};

use crate::{Tried, answers};

/// Compares terms with what they should print as, once evaluated.
struct Table {
    solver: Solver,
    /// All that the terms are written with.
    words: BTreeSet<String>,
}

impl Table {
    fn new() -> Table {
        let mut solver = Solver::new();
        assert_eq!(solver.check(), Ok(Outcome::Sat));
        Table { solver, words: BTreeSet::new() }
    }

    #[track_caller]
    fn is<K: Kind>(&mut self, term: Term<K>, expected: impl ToString) {
        let model = self.solver.model().unwrap();
        let value = model.eval(&term).unwrap();
        assert_eq!(value.to_string(), expected.to_string(), "{term}");
        assert_eq!(model.eval(&value.to_term()).unwrap(), value);
        let text = format!("{term} {}", value.to_term()).replace("(as ", "(");
        let heads = text.split('(').skip(1).filter_map(|rest| rest.split([' ', ')']).next());
        self.words.extend(heads.map(String::from));
    }

    /// A declaration of an operator's name would change the meaning of the text.
    fn refuses_its_operators_as_names(mut self) {
        for word in ["", "_", "Array", "Set", "Bag"] {
            self.words.remove(word);
        }
        assert!(self.words.len() >= 7);
        for word in &self.words {
            assert!(self.solver.declare_const(word, &Sort::int()).is_err(), "{word}");
        }
    }
}

#[test]
fn formulas() {
    let mut table = Table::new();
    for (a, b) in [(false, false), (false, true), (true, false), (true, true)] {
        let p = Term::bool(a);
        table.is(!&p, !a);
        table.is(&p & b, a & b);
        table.is(&p | b, a | b);
        table.is(&p ^ b, a ^ b);
        table.is(p.implies(b), !a | b);
        table.is(p.eq(b), a == b);
        table.is(p.ne(b), a != b);
        table.is(p.ite(Term::int(1), 2), if a { 1 } else { 2 });
        for given in [&[][..], &[a], &[a, b, a]] {
            table.is(Term::all(given), given.iter().all(|&holds| holds));
            table.is(Term::any(given), given.iter().any(|&holds| holds));
            let terms = given.iter().map(|&holds| Term::bool(holds));
            table.is(Term::<Bool>::distinct(terms), given.len() < 2);
        }
    }
    table.refuses_its_operators_as_names();
}

#[test]
fn numbers() {
    let mut table = Table::new();
    for (a, b) in [(7i64, 2i64), (-7, 2), (7, -2), (-7, -7)] {
        let x = Term::int(a);
        table.is(&x + b, a + b);
        table.is(&x - b, a - b);
        table.is(b - &x, b - a);
        table.is(b * x.clone(), a * b);
        table.is(-&x, -a);
        table.is(x.abs(), a.abs());
        table.is(x.div_euclid(b), a.div_euclid(b));
        table.is(x.rem_euclid(b), a.rem_euclid(b));
        table.is(x.lt(b), a < b);
        table.is(x.le(b), a <= b);
        table.is(x.gt(b), a > b);
        table.is(x.ge(b), a >= b);
        table.is([&x, &x, &x].into_iter().sum::<Term<Int>>(), 3 * a);
        table.is((x.to_real() / b).floor(), (a as f64 / b as f64).floor());
        table.is((x.to_real() / b).is_int(), a % b == 0);
        table.is(x.to_bit_vec(8), a as u8);
    }
    table.is(Term::numeral("-18446744073709551616") + 1, -i128::from(u64::MAX));
    table.is(Term::decimal("-0.25") + Term::real(1) / 3, "1/12");
    table.is(std::iter::empty::<Term<Real>>().sum::<Term<Real>>(), 0);

    let model = table.solver.model().unwrap();
    let ratio = model.eval(&(Term::real(-6) / 8)).unwrap();
    let (above, below) = ratio.fraction();
    assert_eq!((above.to_i64(), below.to_i64(), ratio.to_f64()), (Some(-3), Some(4), -0.75));
    assert_eq!(model.eval(&Term::int(u64::MAX)).unwrap().to_i64(), None);
    table.refuses_its_operators_as_names();
}

#[test]
fn words() {
    let mut table = Table::new();
    let samples = [1u8, 3, 100, 127, 128, 200, 255];
    for (a, b) in samples.into_iter().flat_map(|a| samples.map(|b| (a, b))) {
        let (x, sa, sb) = (Term::bit_vec(a, 8), a as i8, b as i8);
        table.is(&x + b, a.wrapping_add(b));
        table.is(&x - sb, a.wrapping_sub(b));
        table.is(&x * b, a.wrapping_mul(b));
        table.is(&x & b, a & b);
        table.is(&x | b, a | b);
        table.is(&x ^ b, a ^ b);
        table.is(!&x, !a);
        table.is(-&x, a.wrapping_neg());
        table.is(&x << b, a.unbounded_shl(b.into()));
        table.is(x.lshr(b), a.unbounded_shr(b.into()));
        table.is(x.ashr(b).signed(), sa.unbounded_shr(b.into()));
        table.is(x.udiv(b), a / b);
        table.is(x.urem(b), a % b);
        table.is(x.sdiv(b).signed(), sa.wrapping_div(sb));
        table.is(x.srem(b).signed(), sa.wrapping_rem(sb));
        let (wide_a, wide_b) = (i32::from(sa), i32::from(sb));
        table.is(x.smod(b).signed(), (wide_a % wide_b + wide_b) % wide_b);
        let relations = [
            (x.ult(b), a < b),
            (x.ule(b), a <= b),
            (x.ugt(b), a > b),
            (x.uge(b), a >= b),
            (x.slt(b), sa < sb),
            (x.sle(b), sa <= sb),
            (x.sgt(b), sa > sb),
            (x.sge(b), sa >= sb),
            (x.uadd_overflows(b), a.overflowing_add(b).1),
            (x.sadd_overflows(b), sa.overflowing_add(sb).1),
            (x.usub_overflows(b), a.overflowing_sub(b).1),
            (x.ssub_overflows(b), sa.overflowing_sub(sb).1),
            (x.umul_overflows(b), a.overflowing_mul(b).1),
            (x.smul_overflows(b), sa.overflowing_mul(sb).1),
            (x.sdiv_overflows(b), sa.overflowing_div(sb).1),
        ];
        relations.into_iter().for_each(|(formula, holds)| table.is(formula, holds));
        table.is(x.concat(Term::bit_vec(b, 8)), u16::from_be_bytes([a, b]));
        table.is(x.extract(6, 2), a >> 2 & 31);
        table.is(x.zero_extend(8).unsigned(), a);
        table.is(x.sign_extend(8), sa as u16);
        table.is(x.rotate_left(b.into()), a.rotate_left(b.into()));
        table.is(x.rotate_right(b.into()), a.rotate_right(b.into()));
    }
    let wide = table.solver.model().unwrap().eval(&Term::bit_vec(-2, 100)).unwrap();
    assert_eq!((wide.to_u64(), wide.to_i64()), (None, Some(-2)));
    table.refuses_its_operators_as_names();
}

#[test]
fn containers() -> Tried {
    let mut table = Table::new();
    let array = Sort::array(&Sort::int(), &Sort::bit_vec(4)).filled(9).store(5, 1).store(-2, 3);
    table.is(array.select(5), 1);
    table.is(array.select(6), 9);
    table.is(array.store(7, 9).eq(&array), true);

    let set = |members: &[i32]| {
        members.iter().fold(Sort::set(&Sort::int()).empty(), |set, member| set.insert(member))
    };
    let (s, t) = (set(&[3, 1, 2, 3]), set(&[2, 3, 4]));
    table.is((&s | &t).eq(set(&[1, 2, 3, 4])), true);
    table.is((&s & &t).eq(set(&[2, 3])), true);
    table.is(&s - &t, "(set.union (as set.empty (Set Int)) (set.singleton 1))");
    table.is(s.contains(1) & !s.contains(4), true);
    table.is((&s & &t).is_subset(&t) & !s.is_subset(&t), true);
    table.is(s.card(), 3);

    let empty = Sort::bag(&Sort::bool()).empty();
    let (a, b) = (empty.insert(true, 5).insert(false, 1), empty.insert(true, 2).insert(false, -1));
    table.is((&a + &b).count(true), 7);
    table.is((&a - &b).count(true), 3);
    table.is((&a | &b).count(true), 5);
    table.is((&a & &b).count(true), 2);
    table.is(a.without(&b).card(), 1);
    table.is(a.dedup().card(), 2);
    table.is(b.is_subbag(&a) & !a.is_subbag(&b), true);

    let model = table.solver.model()?;
    let array = model.eval(&array)?;
    assert_eq!(format!("{} {:?}", array.default(), array.entries()), "9 [(-2, 3), (5, 1)]");
    assert_eq!(format!("{:?}", model.eval(&s)?.members()), "[1, 2, 3]");
    assert_eq!(format!("{:?}", model.eval(&a)?.counts()), "[(false, 1), (true, 5)]");
    assert!(model.eval(&empty)?.counts().is_empty());
    assert_ne!(model.eval(&s)?, model.eval(&t)?);
    table.refuses_its_operators_as_names();
    Ok(())
}

#[test]
fn datatypes_refer_to_each_other() -> Tried {
    let (mut tree, mut forest) = (Definition::new("Tree"), Definition::new("a forest"));
    let node = tree.constructor("node", &[("label", &Sort::int()), ("children", &forest.sort())]);
    let none = forest.constructor("none", &[]);
    let more = forest.constructor("one more", &[("first", &tree.sort()), ("rest", &forest.sort())]);
    let mut solver = Solver::new();
    solver.declare_datatypes(&[&tree, &forest])?;
    let root = solver.declare_const("root", &tree.sort())?;
    let children: Term<Datatype> = node.field("children", &root);
    let leaf = node.apply(&[&-1, &none.apply(&[])]);
    solver.assert(node.field::<Int>("label", &root).eq(5) & more.test(&children))?;
    solver.assert(children.eq(more.apply(&[&leaf, &none.apply(&[])])))?;
    assert_eq!(solver.check()?, Outcome::Sat);

    let value = solver.model()?.eval(&root.cast::<Any>())?;
    assert_eq!(value.to_string(), "(node 5 (|one more| (node (- 1) none) none))");
    let fields = value.cast::<Datatype>()?.fields();
    assert_eq!(fields[1].cast::<Datatype>()?.constructor(), "one more");
    assert!(fields[1].cast::<Int>().is_err());
    assert_eq!(solver.check_assuming([root.cast::<Any>().ne(&value)])?, Outcome::Unsat);
    assert_eq!(answers(&solver), ["sat", "unsat"]);
    Ok(())
}
