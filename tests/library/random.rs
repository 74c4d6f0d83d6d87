//! Random dialogues about a few short words, against brute force.

use nocert::typed::{BitVec, Bool, Outcome, Solver, Sort, Term};
use proptest::prelude::*;

use crate::{Tried, answers};

const WIDTH: u32 = 2;
const UNKNOWNS: usize = 3;
/// The assignments to the unknowns. Each has their values as its digits.
const WORLDS: usize = 1 << (WIDTH as usize * UNKNOWNS);
const MASK: u8 = (1 << WIDTH) - 1;

/// A number in a step picks a term among those so far, counted from the newest.
#[derive(Clone, Debug)]
enum Step {
    Word(u8, [usize; 3]),
    Formula(u8, [usize; 2]),
    Assert(usize),
    Push,
    Pop,
    Check(Vec<usize>),
}

fn step() -> impl Strategy<Value = Step> {
    let pick = || 0..6usize;
    prop_oneof![
        5 => (0..6u8, [pick(), pick(), pick()]).prop_map(|(op, args)| Step::Word(op, args)),
        6 => (0..7u8, [pick(), pick()]).prop_map(|(op, args)| Step::Formula(op, args)),
        2 => pick().prop_map(Step::Assert),
        2 => Just(Step::Push),
        2 => Just(Step::Pop),
        3 => prop::collection::vec(pick(), 0..3).prop_map(Step::Check),
    ]
}

/// Terms, each with its value in every world. A formula's are the bits of a number.
struct Pool {
    words: Vec<(Term<BitVec>, [u8; WORLDS])>,
    formulas: Vec<(Term<Bool>, u64)>,
}

fn pick<T>(items: &[T], from_newest: usize) -> &T {
    &items[items.len() - 1 - from_newest % items.len()]
}

fn worlds(holds: impl Fn(usize) -> bool) -> u64 {
    (0..WORLDS).filter(|&world| holds(world)).map(|world| 1 << world).sum()
}

impl Pool {
    fn add_word(&mut self, op: u8, [a, b, c]: [usize; 3]) {
        let ((x, xs), (y, ys)) = (pick(&self.words, a), pick(&self.words, b));
        let (p, ps) = pick(&self.formulas, c);
        let (term, value): (_, &dyn Fn(usize) -> u8) = match op {
            0 => (x + y, &|at| xs[at] + ys[at]),
            1 => (x * y, &|at| xs[at] * ys[at]),
            2 => (x ^ y, &|at| xs[at] ^ ys[at]),
            3 => (x - 1, &|at| xs[at] + MASK),
            4 => (x.lshr(y), &|at| xs[at] >> ys[at]),
            _ => (p.ite(x, y), &|at| if ps >> at & 1 == 1 { xs[at] } else { ys[at] }),
        };
        let values = std::array::from_fn(|world| value(world) & MASK);
        self.words.push((term, values));
    }

    fn add_formula(&mut self, op: u8, [a, b]: [usize; 2]) {
        let ((x, xs), (y, ys)) = (pick(&self.words, a), pick(&self.words, b));
        let ((p, ps), (q, qs)) = (pick(&self.formulas, a), pick(&self.formulas, b));
        let divides = |at: usize| (0..=MASK).any(|z| (xs[at] * z) & MASK == ys[at]);
        let formula = match op {
            0 => (x.eq(y), worlds(|at| xs[at] == ys[at])),
            1 => (x.ult(y), worlds(|at| xs[at] < ys[at])),
            2 => (!p, !ps),
            3 => (p | q, ps | qs),
            4 => (p ^ q, ps ^ qs),
            5 => (p.implies(q), !ps | qs),
            _ => (x.sort().exists(|z| (x * z).eq(y)), worlds(divides)),
        };
        self.formulas.push(formula);
    }
}

fn play(steps: &[Step]) -> Tried {
    let mut options = nocert::Options::default();
    options.tuning = Some(nocert::tuning::Tuning::early());
    let mut solver = Solver::with_options(options);
    let mut pool = Pool { words: Vec::new(), formulas: vec![(Term::bool(true), u64::MAX)] };
    for n in 0..UNKNOWNS {
        let digit = |world: usize| (world >> (n * WIDTH as usize)) as u8 & MASK;
        let unknown = solver.declare_const(&format!("x{n}"), &Sort::bit_vec(WIDTH))?;
        pool.words.push((unknown, std::array::from_fn(digit)));
    }
    let (mut asserted, mut scopes, mut expected) = (Vec::<u64>::new(), Vec::new(), Vec::new());
    for step in steps.iter().chain([&Step::Check(Vec::new())]) {
        match step {
            &Step::Word(op, args) => pool.add_word(op, args),
            &Step::Formula(op, args) => pool.add_formula(op, args),
            &Step::Assert(at) => {
                solver.assert(&pick(&pool.formulas, at).0)?;
                asserted.push(pick(&pool.formulas, at).1);
            }
            Step::Push => {
                solver.push()?;
                scopes.push(asserted.len());
            }
            Step::Pop => {
                assert_eq!(solver.pop().is_ok(), !scopes.is_empty());
                asserted.truncate(scopes.pop().unwrap_or(asserted.len()));
            }
            Step::Check(picks) => {
                let assumed: Vec<_> = picks.iter().map(|&at| pick(&pool.formulas, at)).collect();
                expected.push(check(&mut solver, &pool, &asserted, &assumed)?);
            }
        }
    }
    assert_eq!(answers(&solver), expected);
    Ok(())
}

/// Compares the answer, and its model or core, with the truth. Returns the true answer.
fn check(
    solver: &mut Solver,
    pool: &Pool,
    asserted: &[u64],
    assumed: &[&(Term<Bool>, u64)],
) -> Result<&'static str, nocert::Error> {
    let both = |a: u64, b: u64| a & b;
    let possible = assumed.iter().map(|given| given.1).chain(asserted.to_vec()).fold(!0, both);
    let outcome = solver.check_assuming(assumed.iter().map(|given| &given.0))?;
    let expected = if possible == 0 { Outcome::Unsat } else { Outcome::Sat };
    assert_eq!(outcome, expected, "{}", solver.text());
    if possible == 0 {
        let core = solver.core()?;
        let assertions = core.assertions.iter().map(|&at| asserted[at]);
        let assumptions = core.assumptions.iter().map(|&at| assumed[at].1);
        assert_eq!(assertions.chain(assumptions).fold(!0, both), 0);
        return Ok("unsat");
    }
    let model = solver.model()?;
    let value = |word: &Term<BitVec>| model.eval(word).unwrap().to_u64().unwrap() as usize;
    let unknowns = pool.words[..UNKNOWNS].iter().rev();
    let world = unknowns.fold(0, |higher, (unknown, _)| higher << WIDTH | value(unknown));
    assert_eq!(possible >> world & 1, 1);
    for (word, values) in &pool.words {
        assert_eq!(value(word), usize::from(values[world]), "{word}");
    }
    for (formula, truth) in &pool.formulas {
        assert_eq!(model.eval(formula)?.is_true(), truth >> world & 1 == 1, "{formula}");
    }
    Ok("sat")
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(150))]

    #[test]
    fn answers_models_and_cores_agree_with_brute_force(
        steps in prop::collection::vec(step(), 1..80),
    ) {
        play(&steps).unwrap();
    }
}
